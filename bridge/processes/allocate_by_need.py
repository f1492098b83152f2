"""`allocate` for whole lives: shoots, roots and wood get what they need, and wood the rest."""

import numpy as np

from bridge.processes.allocate import PROCESS as BY_LAMBDA
from bridge.processes.allocate import budget
from bridge.processes.organ_growth import grow_organs
from bridge.processes.phenology import season_of
from bridge.processes.process import CohortStep, Process
from bridge.processes.unfold import AFFORDED
from bridge.species.schedule import ALLOCATE
from bridge.tree import ledger
from bridge.tree.ages import HEAD_START, MOTHER
from bridge.tree.leaf_thickness import thickness_of, usual_fine_roots
from bridge.tree.ledger import LAMBDA, LEAF_GROWTH, ROOT_GROWTH, SHED
from bridge.tree.nitrogen import contents_of, soil_richness, spendable, status_of
from bridge.tree.summary import coarse_roots
from bridge.tree.tables import filled
from bridge.tree.view import TreeView
from lignum_core.arrays import Floats
from lignum_core.carbon.flushing import drawn_from_store
from lignum_core.carbon.needs import (
    Exposure,
    Needs,
    allocate_by_need,
    coarse_root_litter,
    heartwood_after,
    needs_of,
)
from lignum_core.carbon.senescence import root_litter
from lignum_core.mechanics.wind import relative_wind
from lignum_core.nitrogen.tissues import affordable_carbon, coarse_root_factor, root_factor
from lignum_core.parameters import Parameters
from lignum_core.structure.measures import tips
from lsys.strings.alphabet import Field

STOOL = 3  # a tree with so many times the reserve that its foliage needs has lost its crown


def _aged(step: CohortStep) -> TreeView:
    """Return the trees after a step's sapwood turnover and death of roots, and book the litter.

    A tree with no foliage makes no heartwood.
    """
    view = step.view
    parameters = step.parameters
    coarse = coarse_roots(step.view)
    alive = view["Root", "alive"] > 0
    litter = (
        root_litter(view["Root", "mass"] - coarse, parameters.roots.senescence, step.duration)
        * alive
    )
    dead_coarse = coarse_root_litter(coarse, view.living, parameters, step.duration) * alive
    ageing = alive & (view.trees.total_foliage() > 0)
    heartwood = heartwood_after(view.trees, parameters, np.where(ageing, step.duration, 0.0))
    view = view.with_columns("TS", heartwood=heartwood)
    after_litter = view.with_late("Root", coarse=coarse - dead_coarse).string.with_columns(
        "Root", mass=view["Root", "mass"] - litter - dead_coarse
    )
    return ledger.shed_to(view, after_litter, step.flows, parameters)


def _beyond_the_target(held: Floats, reserve: Floats, wanted: Floats, step: CohortStep) -> Floats:
    """Return the kgC to spend, for the `reserve` to move evenly to what is `wanted` by autumn.

    `held` is the reserve before the step's income. A stool draws on it only in proportion to its
    sprouts, so that it can keep its roots alive.
    """
    steps_left = len(step.species.steps) - step.part + 1
    spare = np.clip(reserve - held - (wanted - held) / steps_left, 0, np.maximum(reserve, 0))
    for_sprouts = np.maximum(reserve - held, 0) + wanted / len(step.species.steps)
    return np.where(held > STOOL * wanted, np.minimum(spare, for_sprouts), spare)


def _exposure(view: TreeView, parameters: Parameters) -> Exposure | None:
    """Return how the foliage of each segment stands to wind and light, if either matters.

    Drag goes as the square of the wind, which falls through the canopy.
    """
    shelter = parameters.foliage.shelter
    if not (parameters.wood.by_light or shelter):
        return None
    trees, light = view.trees, view["TS", "light"]
    if len(trees.leaf_area):
        lit = trees.leaves.per_segment(trees.leaf_area * view["Leaf", "light"], len(light))
        borne = trees.borne_foliage()
        light = np.divide(
            lit + trees.segments.foliage * light, borne, light.copy(), where=borne > 0
        )
    return Exposure(relative_wind(light, shelter) ** 2, light**parameters.wood.by_light)


def _needs(view: TreeView, step: CohortStep) -> Needs:
    """Return what the trees need. Their roots follow their nitrogen, or else the fertility."""
    parameters = step.parameters
    base, heading = (vectors[view.rows("TS")] for vectors in view.wood_frames)
    places = base, tips(base, heading, view["TS", "length"])
    shoots = view["TS", "demand"], view["TS", "leafiness"]
    on_fine: Floats | float = 1 / parameters.site.fertility
    on_coarse: Floats | float = 1.0
    if step.species.has_nitrogen:
        on_fine = root_factor(status_of(view, parameters), parameters.nitrogen)
        on_coarse = coarse_root_factor(soil_richness(view, parameters))
    if parameters.foliage.plasticity:
        area = view.trees.total_foliage() / parameters.foliage.specific_area
        by_area = np.maximum(parameters.roots.per_foliage * area, 1e-100)
        on_fine = on_fine * usual_fine_roots(view, parameters) / by_area
    roots = view["Root", "mass"] - coarse_roots(view), on_fine, on_coarse
    return needs_of(view.living, places, shoots, roots, parameters, _exposure(view, parameters))


def _within_nitrogen(
    view: TreeView, needs: Needs, budget: Floats, parameters: Parameters
) -> Floats:
    """Return no more of each tree's `budget` in kgC than its store of nitrogen suffices for."""
    contents = contents_of(parameters)
    foliage = view.trees.total(needs.foliage) / parameters.foliage.specific_area
    bound = contents.foliage * foliage + contents.fine_roots * needs.fine_roots
    rich = foliage + needs.fine_roots, bound
    return np.minimum(budget, affordable_carbon(spendable(view, parameters), rich, contents.wood))


def _saving_for_foliage(
    view: TreeView, needs: Needs, budget: Floats, parameters: Parameters
) -> Floats:
    """Return less of the `budget` in kgC for a tree that could not afford its last flush.

    It meets its needs, but of the surplus it spends only the share that it could afford then.
    """
    if AFFORDED.name not in view.string.alphabet[view.code["Root"]].roles:
        return budget
    wood = parameters.wood.density * view.trees.total(needs.section * view["TS", "length"])
    surplus = np.maximum(budget - wood * (1 + needs.coarse_roots) - needs.fine_roots, 0)
    return budget - surplus * (1 - view.late("Root", AFFORDED.name))


def _budget(view: TreeView, step: CohortStep) -> Floats:
    """Return the carbon that each tree can build into new structure, in kgC.

    With `growth.storage_time`, the carbon beyond the tree's reserve is drawn on slowly, and the
    more slowly in a drought. It is not drawn on while the tree is bare.
    """
    if not step.species.has_water:
        return budget(view, step)
    parameters = step.parameters
    reserve = view["Root", "reserve"]
    wanted = (
        parameters.growth.reserve * view.trees.total_foliage() / parameters.foliage.specific_area
    )
    held = reserve - view.late("Root", "income")
    if storage_time := parameters.growth.storage_time:
        turnover = step.duration * np.sqrt(1 - view.late("Root", "stress")) / storage_time
        spare = drawn_from_store(held - wanted, reserve - held, turnover)
        spare *= view.trees.total_foliage() > 0
    else:
        spare = _beyond_the_target(held, reserve, wanted, step)
    is_warm = season_of(step).now.degree_days.any()
    return spare * (1 - parameters.growth.respiration) * view["Root", "alive"] * is_warm


def allocate(step: CohortStep) -> TreeView:
    """Age the trees, and spend their budget on what shoots, roots and wood need.

    With water, nothing grows in a step with no degree-days. A new shoot that gets no length is
    taken out again.
    """
    parameters = step.parameters
    view = _aged(step)
    flows = step.flows
    trees = view.living
    before = view
    coarse = coarse_roots(view)
    needs = _needs(view, step)
    view, left = grow_organs(view, _budget(view, step), flows)
    left = _saving_for_foliage(view, needs, left, parameters)
    if step.species.has_nitrogen:
        left = _within_nitrogen(view, needs, left, parameters)
    stress = view.late("Root", "stress") if step.species.has_water else np.zeros(trees.count)
    grown = allocate_by_need(trees, needs, left, parameters, step.duration * (1 - stress))
    flows[LAMBDA] = grown.share
    roots = grown.fine_roots + grown.coarse_roots
    flows[LEAF_GROWTH] += trees.total(grown.new_foliage) / parameters.foliage.specific_area
    flows[ROOT_GROWTH] += roots + grown.exudates
    flows[SHED] += grown.exudates
    thickness = thickness_of(view.string, "TS")
    view = view.with_columns("Root", mass=view["Root", "mass"] + roots)
    view = view.with_late("Root", coarse=coarse + grown.coarse_roots).with_sizes(
        length=grown.length,
        radius=view.where_living("radius", grown.radius),
        foliage=trees.segments.foliage + grown.new_foliage / thickness,
        **dict.fromkeys(("demand", "leafiness"), filled(0, len(grown.length))),
    )
    view = ledger.pay_for_growth(
        before, ledger.pay(view, grown.exudates, flows, parameters), flows, parameters
    )
    failed = (grown.length == 0) & (view["TS", "age"] == 0)
    return ledger.prune(view, flows, parameters, failed) if failed.any() else view


PROCESS = Process(
    name=ALLOCATE,
    chosen_by=("growth.model", "needs"),
    does=(
        "Ages fine roots and unused sapwood. Lengthens each `TS` by its `demand` in metres, gives "
        "it `foliage`, and adds the fine roots, sapwood and strength that the tree needs; or, if "
        "the reserve falls short, a share λ of all that. The rest thickens the wood. Coarse roots "
        "grow with the wood. Clears `demand` and `leafiness`."
    ),
    source="Shinozaki et al. 1964; Mäkelä 1997; Eloy et al. 2017; see carbon.md",
    settings=[
        *("wood.foliage_per_sapwood", "wood.sapwood_senescence", "wood.strength", "wood.wind_load"),
        *(
            "wood.butt_swell",
            "wood.by_load",
            "wood.by_light",
            "growth.storage_time",
            "wood.ring",
            "wood.surplus_growth",
            "roots.per_foliage",
            "roots.senescence",
            "roots.coarse",
        ),
        *("growth.reserve", "growth.leader_first", "site.fertility", "wood.branch_sapwood"),
    ],
    new_fields={
        "Root": [
            Field("coarse", 0, "kgC", "the part of `mass` that is coarse roots", (0, 1e9)),
            HEAD_START,
            MOTHER,
        ]
    },
    reads=[*BY_LAMBDA.reads, "TS.bend", "Root.coarse"],
    needs=BY_LAMBDA.needs,
    writes=[*BY_LAMBDA.writes, "Root.coarse"],
    flows=BY_LAMBDA.flows,
    run=allocate,
)
