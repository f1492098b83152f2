"""The carbon accounts: change of stock = assimilated - respired - shed, in every step."""

import warnings
from dataclasses import dataclass

import numpy as np

from bridge.view import TreeView
from lignum_core.arrays import Flags, Floats
from lignum_core.groups import totals
from lignum_core.parameters import Parameters
from lsys.errors import InputWarning
from lsys.rewriting import Rewrite
from lsys.string import LString

_MASS_FIELDS = {"Root": ("mass",), "TS": ("length", "radius", "foliage"), "Leaf": ("area",)}
_ROUNDING = 1e-12


@dataclass
class Flows:
    """What has happened to each tree so far in a step: carbon in kgC, light in mol, area in m²."""

    assimilated: Floats
    respired: Floats
    shed: Floats
    harvested: Floats  # a part of what is shed
    absorbed: Floats
    leaf_area: Floats
    scale: Floats  # λ

    @classmethod
    def none(cls, trees: int) -> "Flows":
        return cls(*np.zeros((7, trees)))


def module_carbon(string: LString, module: str, species: Parameters) -> Floats:
    """The structural carbon of each module of one kind."""
    columns = [string.column(module, name) for name in _MASS_FIELDS[module]]
    if module == "TS":
        length, radius, foliage = columns
        wood = species.wood.density * np.pi * radius**2 * length
        return wood + foliage / species.foliage.specific_area
    return columns[0] / species.foliage.specific_area if module == "Leaf" else columns[0]


def structure(view: TreeView, species: Parameters) -> Floats:
    """The carbon in each tree's wood, foliage and roots."""
    count = len(view.root_positions)
    parts = (
        totals(view.tree_of(module), module_carbon(view.string, module, species), count)
        for module in _MASS_FIELDS
    )
    return sum(parts, np.zeros(count))


def pay(view: TreeView, added: Floats, flows: Flows, species: Parameters) -> TreeView:
    """Take new structure out of the reserve, with its growth respiration (Lu 2006, E13)."""
    cost = added / (1 - species.growth.respiration)
    flows.respired += cost - added
    reserve = view["Root", "reserve"] - cost
    if (reserve < 0).any():
        spent_all = (reserve < 0) & (reserve > -_ROUNDING * (cost + structure(view, species)))
        reserve = np.where(spent_all, 0, reserve)
    return view.with_columns("Root", reserve=reserve)


def _moves_mass(rewrite: Rewrite) -> bool:
    pairs = (
        (rewrite.before.column(module, name), rewrite.after.column(module, name))
        for module, names in _MASS_FIELDS.items()
        for name in names
    )
    return not all(old is new or np.array_equal(old, new) for old, new in pairs)


def settle(rewrite: Rewrite, before: TreeView, flows: Flows, species: Parameters) -> TreeView:
    """Book a pass of rules. A firing's net gain of mass is paid for, and its net loss is shed."""
    same_modules = rewrite.lengths is None
    after = before.of_same_modules(rewrite.after) if same_modules else TreeView(rewrite.after)
    if not _moves_mass(rewrite):
        return after
    size = len(rewrite.before)
    old, new = np.zeros(size), np.zeros(size)
    for module in _MASS_FIELDS:
        code = before.code[module]
        old[rewrite.before.positions(code)] = module_carbon(rewrite.before, module, species)
        origins = rewrite.origins[rewrite.after.positions(code)]
        new += totals(origins, module_carbon(rewrite.after, module, species), size)
    for firing in rewrite.firings:
        for offset in range(1, len(firing.rule.predecessor)):
            heads = firing.scope.positions
            old[heads] += old[heads + offset]
            old[heads + offset] = 0
    changed = np.flatnonzero(np.abs(new - old) > _ROUNDING * old)
    change, tree, count = (new - old)[changed], before.tree_at(changed), len(flows.shed)
    flows.shed += totals(tree, np.maximum(-change, 0), count)
    after = pay(after, totals(tree, np.maximum(change, 0), count), flows, species)
    if (after["Root", "reserve"] < np.minimum(before["Root", "reserve"], 0)).any():
        _warn_of_debt(rewrite, new - old)
    return after


def _warn_of_debt(rewrite: Rewrite, gain: Floats) -> None:
    dearest = max(rewrite.firings, key=lambda firing: gain[firing.scope.positions].sum())
    text = "this rule adds more mass than the reserve can pay for, so the tree may die"
    warnings.warn(InputWarning(f"{dearest.rule.place}: {text}"), stacklevel=1)


def shed_to(view: TreeView, rest: LString, flows: Flows, species: Parameters) -> TreeView:
    """Book the loss of all that is in `view` and not in `rest`."""
    if rest is view.string:
        return view
    after = TreeView(rest)
    flows.shed += np.maximum(structure(view, species) - structure(after, species), 0)
    return after


def prune(
    view: TreeView, flows: Flows, species: Parameters, failed: Flags | None = None
) -> TreeView:
    """Make the string's cuts, take out any `failed` segments, and book what is lost."""
    return shed_to(view, view.without_cuts(failed), flows, species)
