"""The two built-in stages of a step, `assimilate` and `allocate`, from string to string."""

import numpy as np

from bridge import ledger
from bridge.ledger import Flows
from bridge.species import Species
from bridge.view import TreeView
from lignum_core import allocation, upkeep
from lignum_core.arrays import Flags, Floats
from lignum_core.assimilation import Assimilation
from lignum_core.groups import totals
from lignum_core.topology import mean_light_above, vigour_index
from lignum_core.tree import Trees
from lsys.units import SECONDS_PER_YEAR


def _duration(species: Species) -> float:
    return SECONDS_PER_YEAR / len(species.steps)


def _with_light_and_vigour(view: TreeView, light: Floats, model: str) -> TreeView:
    """The ray models do not trace bare wood, which gets the mean light of the foliage above it."""
    segments, buds = view.trees.segments, view.trees.buds
    bounds = np.cumsum([len(view.trees.leaf_area), len(segments.tree), len(buds.tree)])
    of_leaves, of_segments, of_buds, _ = np.split(light, bounds)
    if model.endswith("-rays"):
        above = mean_light_above(view.trees, of_leaves, of_segments)
        of_segments = np.where(segments.foliage > 0, of_segments, np.round(above, 6))
    vigour = vigour_index(segments.parent, np.pi * segments.radius**2)
    return (
        view.with_columns("Leaf", light=of_leaves)
        .with_columns("TS", light=of_segments, vigour=vigour)
        .with_columns("B", light=of_buds, vigour=np.append(vigour, 1.0)[buds.segment])
    )


def _die(view: TreeView, dying: Flags, flows: Flows, species: Species) -> TreeView:
    """A dead tree keeps its wood and roots, and drops its leaves and buds."""
    keep = np.ones(len(view.string), bool)
    for module in ("Leaf", "B"):
        keep[view.string.positions(view.code[module])] = ~dying[view.tree_of(module)]
    bare = TreeView(view.string.select(keep))
    bare = bare.with_columns("TS", foliage=bare["TS", "foliage"] * ~dying[bare.tree_of("TS")])
    bare = bare.with_columns("Root", alive=bare["Root", "alive"] * ~dying)
    bare = ledger.shed_to(view, bare.string, flows, species.parameters)
    return ledger.prune(bare, flows, species.parameters)


def _book(trees: Trees, flows: Flows, gain: Assimilation) -> None:
    owner = np.concatenate([trees.leaves.tree, trees.segments.tree])
    area = np.concatenate([trees.leaf_area, trees.segments.foliage])
    flows.leaf_area = trees.total_foliage()
    flows.assimilated = totals(owner, area * gain.gross[: len(owner)], trees.count)
    flows.absorbed = totals(owner, area * gain.absorbed[: len(owner)], trees.count)


def bank(view: TreeView, in_leaf: Trees, flows: Flows, gain: Assimilation) -> TreeView:
    """Add the foliage's net gain to the reserve, within a step of its species."""
    _book(in_leaf, flows, gain)
    means = view["Root", "reserve"] + flows.assimilated
    flows.respired = np.clip(means, 0, gain.respired * flows.leaf_area)
    return view.with_columns("Root", reserve=means - flows.respired)


def assimilate(view: TreeView, species: Species, flows: Flows, gain: Assimilation) -> TreeView:
    """Photosynthesis and maintenance (Lu 2006, E1). The balance goes to the reserve.

    A tree that cannot pay respires what it has, and dies.
    """
    parameters, trees = species.parameters, view.trees
    _book(trees, flows, gain)
    owed = upkeep.maintenance(trees, view["Root", "mass"], parameters, _duration(species))
    alive = view["Root", "alive"] > 0
    owed = (owed + gain.respired * flows.leaf_area) * alive
    means = view["Root", "reserve"] + flows.assimilated
    paid = np.clip(means, 0, owed)
    flows.respired += paid
    view = _with_light_and_vigour(view, gain.light, parameters.light.model)
    view = view.with_columns("Root", reserve=means - paid)
    dying = alive & (means < owed)
    return _die(view, dying, flows, species) if dying.any() else view


def _aged(view: TreeView, species: Species, flows: Flows) -> TreeView:
    parameters, segments, duration = species.parameters, view.trees.segments, _duration(species)
    alive = view["Root", "alive"] > 0
    litter = upkeep.root_litter(view["Root", "mass"], parameters.roots.senescence, duration) * alive
    flows.shed += litter
    heartwood = upkeep.aged_heartwood(segments, parameters.wood.sapwood_senescence, duration)
    ageing = alive[segments.tree] & (segments.length > 0)
    view = view.with_columns("TS", heartwood=np.where(ageing, heartwood, segments.heartwood))
    return view.with_columns("Root", mass=view["Root", "mass"] - litter)


def allocate(view: TreeView, species: Species, flows: Flows, season_share: float) -> TreeView:
    """Age sapwood and roots, then spend the reserve on growth (Lu 2006, E15).

    Part of the reserve is kept back for spring, in step with `season_share`, the share of the
    year's steps that is done. A new shoot that gets no length is taken out again.
    """
    parameters, view = species.parameters, _aged(view, species, flows)
    trees, before = view.trees, ledger.structure(view, parameters)
    foliage_carbon = trees.total_foliage() / parameters.foliage.specific_area
    spare = view["Root", "reserve"] - parameters.growth.reserve * season_share * foliage_carbon
    budget = np.maximum(spare, 0) * (1 - parameters.growth.respiration) * view["Root", "alive"]
    growth = allocation.allocate(
        trees, view["TS", "demand"], view["TS", "leafiness"], budget, parameters
    )
    flows.scale, nothing = growth.scale, np.zeros_like(growth.length)
    view = view.with_columns("Root", mass=view["Root", "mass"] + growth.new_roots).with_columns(
        "TS",
        length=growth.length,
        radius=growth.radius,
        heartwood=growth.heartwood,
        foliage=trees.segments.foliage + growth.new_foliage,
        demand=nothing,
        leafiness=nothing,
    )
    view = ledger.pay(view, ledger.structure(view, parameters) - before, flows, parameters)
    failed = (growth.length == 0) & (view["TS", "age"] == 0)
    return ledger.prune(view, flows, parameters, failed) if failed.any() else view
