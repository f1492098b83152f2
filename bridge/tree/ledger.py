"""The accounts of each element: change of stock = gained - spent - shed, in every step.

An element's stock is what a tree's organs hold of it, and its reserve. New organs are paid for from
the reserve, and what leaves the tree is shed. Every species has `CARBON`, and a process may declare
more elements.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from bridge.tree.declared_organs import carbon_in, kinds_of
from bridge.tree.leaf_thickness import foliage_carbon, usual_area
from bridge.tree.view import TreeView
from lignum_core.arrays import Flags, Floats, Indices
from lignum_core.carbon.organs import Organ
from lignum_core.carbon.respiration import construction_cost
from lignum_core.constants import CARBON_FRACTION
from lignum_core.groups import totals
from lignum_core.kernels import kernel
from lignum_core.parameters import Parameters
from lsys.strings.string import LString

_MASS_FIELDS = {"Root": ("mass",), "TS": ("length", "radius", "foliage"), "Leaf": ("area",)}
ROUNDING = 1e-12


# What a step books for each tree, by its column in the summary. Harvest is part of what is shed.
ASSIMILATED, RESPIRED, SHED = "assimilated_kgc", "respired_kgc", "shed_kgc"
ABSORBED, LAMBDA, HARVESTED = "absorbed_mol", "lambda_m", "harvested_kgc"
LEAF_AREA = "leaf_area_m2"  # with which it assimilated
LEAF_GROWTH, ROOT_GROWTH = "leaf_growth_kgc", "root_growth_kgc"  # the rest of what is built is wood
HARVESTED_VOLUME = "harvested_m3"  # of stems
SEED = "seed_kgc"  # a part of what is shed
ORGAN_GROWTH = "organ_growth_kgc"  # of the organs that a species declares
YIELD = "yield_"  # begins the names of the flows of those that leave the tree


class Element(NamedTuple):
    """Something that trees are built of. `unit` ends its columns' names, as in `shed_kgc`.

    `reserve` is its store among the fields of Root. `in_organs` gives how much each module of one
    of the `mass_fields` holds. If building takes more than the new organs hold, `overhead` has the
    flow that books the rest, and a function for the whole cost.
    """

    unit: str
    reserve: str
    in_organs: Callable[[LString, str, Parameters], Floats]
    overhead: tuple[str, Callable[[Floats, Parameters], Floats]] | None = None

    @property
    def shed(self) -> str:
        return f"shed_{self.unit}"

    @property
    def stock(self) -> str:
        return f"stock_{self.unit}"

    def reserve_in(self, string: LString) -> str:
        """Return the name that its reserve has in a string, where a user's field may hide it."""
        roles = string.alphabet[string.alphabet.records["Root"]].roles
        return roles.get(self.reserve, self.reserve)


@kernel
def _segment_carbon(
    sizes: tuple[Floats, Floats, Floats], dead: Floats, density: float, specific_area: float
) -> Floats:
    length, radius, foliage = sizes
    carbon = np.empty(len(length))
    for row in range(len(length)):
        wood = density * np.pi * radius[row] ** 2 * length[row] * (dead[row] == 0)
        carbon[row] = wood + foliage[row] / specific_area
    return carbon


def organ_carbon(string: LString, module: str, parameters: Parameters) -> Floats:
    """Return the structural carbon of each module of one kind in kgC. Dead wood has none."""
    foliage = parameters.foliage
    if module == "TS":
        length, radius = string.column("TS", "length"), string.column("TS", "radius")
        sizes = length, radius, usual_area(string, "TS")
        dead = string.column("TS", string.late("TS", "dead"))
        return _segment_carbon(sizes, dead, parameters.wood.density, foliage.specific_area)
    if module == "Leaf":
        return usual_area(string, "Leaf") / foliage.specific_area
    return string.column(module, "mass")


def _carbon_cost(added: Floats, parameters: Parameters) -> Floats:
    return construction_cost(added, parameters.growth)


CARBON = Element("kgc", "reserve", organ_carbon, overhead=(RESPIRED, _carbon_cost))


class Flows(dict[str, Floats]):
    """What has happened so far in a step to each of some trees. Every flow begins at 0."""

    def __init__(self, trees: int, elements: Sequence[Element]) -> None:
        self.trees, self.elements = trees, elements

    def __missing__(self, name: str) -> Floats:
        return self.setdefault(name, np.zeros(self.trees))


def mass_fields(string: LString) -> dict[str, tuple[str, ...]]:
    """Return the modules that have mass, and the fields that it depends on."""
    of_wood = *_MASS_FIELDS["TS"], string.late("TS", "dead")
    return {**_MASS_FIELDS, "TS": of_wood, **dict.fromkeys(kinds_of(string), ("mass",))}


def modules_changed(before: LString, after: LString) -> list[str]:
    """Return the kinds of module whose mass may differ between two strings."""
    return [
        module
        for module, names in mass_fields(before).items()
        if any(before.column(module, name) is not after.column(module, name) for name in names)
        and (len(before.column(module, names[0])) or len(after.column(module, names[0])))
    ]


def structure(
    view: TreeView,
    parameters: Parameters,
    element: Element = CARBON,
    modules: Iterable[str] | None = None,
) -> Floats:
    """Return how much of an element each tree has in all its organs, or in some `modules`."""
    total = np.zeros(view.count)
    for module in mass_fields(view.string) if modules is None else modules:
        amounts = element.in_organs(view.string, module, parameters)
        total += amounts if module == "Root" else totals(view.tree_of(module), amounts, view.count)
    return total


def stock(view: TreeView, parameters: Parameters, element: Element) -> Floats:
    """Return how much of an element each tree has in its organs and its reserve."""
    return structure(view, parameters, element) + view["Root", element.reserve_in(view.string)]


def pay(
    view: TreeView, added: Floats, flows: Flows, parameters: Parameters, element: Element = CARBON
) -> TreeView:
    """Take new structure out of the reserve, with any overhead (for carbon, Lu 2006, E13)."""
    cost, name = added, element.reserve_in(view.string)
    if element.overhead:
        flow, cost_of = element.overhead
        cost = cost_of(added, parameters)
        flows[flow] += cost - added
    reserve = view["Root", name] - cost
    if reserve.min() < 0:
        rounding = ROUNDING * (cost + structure(view, parameters, element))
        reserve = np.where((reserve < 0) & (reserve > -rounding), 0, reserve)
    return view.with_columns("Root", **{name: reserve})


def book(
    view: TreeView,
    changes: tuple[Indices, Floats],
    flows: Flows,
    parameters: Parameters,
    element: Element,
) -> TreeView:
    """Pay for each gain and shed each loss. `changes` has their trees and their amounts."""
    tree, change = changes
    flows[element.shed] += totals(tree, np.maximum(-change, 0), flows.trees)
    return pay(view, totals(tree, np.maximum(change, 0), flows.trees), flows, parameters, element)


def book_each_organ(
    before: TreeView, after: TreeView, flows: Flows, parameters: tuple[Parameters, Parameters]
) -> TreeView:
    """Book the change in each organ, between the same modules with old and new `parameters`."""
    old, new = parameters
    for element in flows.elements:
        for module in mass_fields(after.string):
            change = element.in_organs(after.string, module, new)
            change = change - element.in_organs(before.string, module, old)
            after = book(after, (after.tree_of(module), change), flows, new, element)
    return after


def _net_gains(
    before: TreeView, after: TreeView, flows: Flows, parameters: Parameters
) -> Iterable[tuple[Element, Floats]]:
    """Yield each element, with how much more of it each tree's organs hold `after`."""
    modules = modules_changed(before.string, after.string)
    for element in flows.elements:
        old, new = (structure(view, parameters, element, modules) for view in (before, after))
        yield element, new - old


def pay_for_growth(
    before: TreeView, after: TreeView, flows: Flows, parameters: Parameters
) -> TreeView:
    """Pay for all that each tree has gained."""
    for element, gain in _net_gains(before, after, flows, parameters):
        after = pay(after, gain, flows, parameters, element)
    return after


def book_growth(before: TreeView, after: TreeView, flows: Flows, parameters: Parameters) -> None:
    """Note the foliage and the roots that rules or a user have added."""
    old, new = (foliage_carbon(view, parameters.foliage) for view in (before, after))
    flows[LEAF_GROWTH] += np.maximum(new - old, 0)
    flows[ROOT_GROWTH] += np.maximum(after["Root", "mass"] - before["Root", "mass"], 0)


def yield_columns(kind: str) -> list[str]:
    return [f"{YIELD}{kind.lower()}_{ending}" for ending in ("kg", "fresh_kg", "count")]


def book_yield(kind: str, organ: Organ, carbon: Floats, count: Indices, flows: Flows) -> None:
    """Note the organs of one kind that have left each tree. Their `carbon` is booked as shed."""
    amounts = carbon / CARBON_FRACTION, organ.fresh_mass(carbon), count.astype(np.float64)
    for name, amount in zip(yield_columns(kind), amounts, strict=True):
        flows[name] += amount


def overdraws(before: TreeView, after: TreeView) -> bool:
    """Return whether a tree's reserve of carbon has gone into debt, or deeper into it."""
    return bool(
        after["Root", "reserve"].min() < 0
        and (after["Root", "reserve"] < np.minimum(before["Root", "reserve"], 0)).any()
    )


def shed_to(view: TreeView, rest: LString, flows: Flows, parameters: Parameters) -> TreeView:
    """Book the loss of all that is in `view` and not in `rest`, and return a view of the rest."""
    if rest is view.string:
        return view
    after = view.of_same_modules(rest) if rest.codes is view.string.codes else TreeView(rest)
    for element, gain in _net_gains(view, after, flows, parameters):
        flows[element.shed] += np.maximum(-gain, 0)
    for kind, organ in kinds_of(rest).items():
        had, has = (np.bincount(v.tree_of(kind), minlength=view.count) for v in (view, after))
        book_yield(kind, organ, carbon_in(view, kind) - carbon_in(after, kind), had - has, flows)
    return after


def prune(
    view: TreeView, flows: Flows, parameters: Parameters, failed: Flags | None = None
) -> TreeView:
    """Make the string's cuts, take out any `failed` segments, and book what is lost."""
    return shed_to(view, view.without_cuts(failed), flows, parameters)
