"""`decay`: heartwood rots until the stem fails, and dead trees and stumps fall."""

import numpy as np

from bridge.journal.journal import DECAY
from bridge.processes.assimilate import die
from bridge.processes.process import CohortStep, Process
from bridge.tree import ledger
from bridge.tree.ages import is_unplanted
from bridge.tree.ledger import SHED
from bridge.tree.rot import FIELDS, rot_radii
from bridge.tree.summary import reported_stock
from bridge.tree.view import TreeView
from lignum_core.arrays import Flags
from lignum_core.carbon.decay import HOLLOWEST, exposure_after_a_year, standing_years
from lsys.units import SECONDS_PER_YEAR


def _without(step: CohortStep, view: TreeView, fallen: Flags) -> TreeView:
    """Leave of some trees only a Root with nothing in it, and book all the rest as shed."""
    keep = ~fallen[view.tree_at(np.arange(len(view.string)))]
    keep[view.root_positions] = True
    rest = view.string.select(keep)
    for element in step.flows.elements:
        step.flows[element.shed] += reported_stock(view, step.parameters, element) * fallen
    names = "mass", *(element.reserve_in(rest) for element in step.flows.elements)
    return TreeView(rest.with_columns("Root", **{n: view["Root", n] * ~fallen for n in names}))


def _after_the_falls(step: CohortStep, view: TreeView, rate: float) -> TreeView:
    """Let the dead fall whose time is over, and count another year for the others."""
    dead = (view["Root", "alive"] == 0) & ~is_unplanted(view.string)
    if not dead.any():
        return view
    carbon = ledger.structure(view, step.parameters)
    snag = view.late("Root", "snag")
    if (falling := dead & (snag >= 1) & (carbon > 0)).any():
        view = _without(step, view, falling)
    years = standing_years(carbon / step.parameters.wood.density, rate)
    return view.with_late("Root", snag=np.minimum(snag + dead / years, 1))


def _rotted(view: TreeView, rate: float) -> TreeView:
    wood = view.trees.segments
    volume = view.trees.total(np.pi * wood.heartwood**2 * wood.length * (wood.order == 1))
    exposure, before = (view.late("Root", name) for name in ("rot", "heartwood_volume"))
    exposure = exposure_after_a_year(exposure, before, volume, rate)
    return view.with_late("Root", rot=exposure, heartwood_volume=volume)


def _are_hollow(view: TreeView) -> Flags:
    """Flag the living trees that have too little sound wood at the ground."""
    wood = view.trees.segments
    feet = np.flatnonzero(wood.parent < 0)
    radii = rot_radii(view, feet), wood.radius[feet]
    rotten, whole = (np.bincount(wood.tree[feet], radius**2, view.count) for radius in radii)
    return (rotten > HOLLOWEST**2 * whole) & (view["Root", "alive"] > 0)


def decay(step: CohortStep) -> TreeView:
    """Take the rot and the dead trees through a year."""
    if not (rate := step.parameters.wood.decay * SECONDS_PER_YEAR):
        return step.view
    view = _rotted(_after_the_falls(step, step.view, rate), rate)
    if not (hollow := _are_hollow(view)).any():
        return view
    if step.journal:
        step.journal.blame_for_trees(DECAY, hollow)
    return die(step, view, hollow)


PROCESS = Process(
    name=DECAY,
    does=(
        "Once a year, rots the heartwood of each stem, and kills a tree whose rot passes 0.7 of "
        "its radius at the ground. Dead trees and stumps fall in time, and are then shed whole."
    ),
    source="Mattheck et al. 1994; see forests.md",
    settings=["wood.decay"],
    new_fields={"Root": FIELDS},
    reads=["TS.heartwood", "TS.radius", "TS.length"],
    writes=[*(f"Root.{field.name}" for field in FIELDS), "Root.alive", "Root.mass", "Root.reserve"],
    flows=[SHED],
    run=decay,
)
