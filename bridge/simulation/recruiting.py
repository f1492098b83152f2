"""Recruits join the stand at the end of a step, and are laid to rest once they are gone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bridge.processes.cohort_state import CohortState, Stage
from bridge.processes.process import CohortStep
from bridge.stand.stand import Cohort, Stand
from bridge.tree import ledger
from bridge.tree.ledger import ASSIMILATED, CARBON, RESPIRED
from bridge.tree.nitrogen import NITROGEN, UPTAKE
from bridge.tree.view import TreeView
from lignum_core.arrays import Flags
from lignum_core.carbon.respiration import construction_cost
from lsys.strings.string import LString, join

_KEPT_AT_REST = {"head_start", "mother", "next_id", "lineage"}  # of the late fields of Root


def _take_in(state: CohortState, filled: Cohort) -> None:
    """Give a cohort's state the trees that `filled` has after its old ones, with flows of 0."""
    if state.leafy:
        added = filled.string.part(len(state.view.string), len(filled.string))
        fallen = state.foliage.before_the_fall
        in_leaf = join([fallen.string, added]) if fallen else filled.string
        state.leafy = Stage(state.leafy.name, in_leaf)
    zeros = np.zeros(len(filled.trees) - len(state.cohort.trees))
    state.flows.update({name: np.append(flow, zeros) for name, flow in state.flows.items()})
    state.flows.trees = len(filled.trees)
    state.cohort = filled
    state.view = TreeView(filled.string)
    state.summary = None


def with_recruits(stand: Stand, steps: Sequence[CohortStep]) -> Stand:
    """Return the stand after its cohorts' `steps`, with their recruits.

    The steps of cohorts that gain trees are brought up to date. Recruits are numbered in the order
    of the cohorts, and so whichever thread was first.
    """
    period = steps[0].period
    grown = stand.with_strings([step.view.string for step in steps])
    stand = grown.with_trees(
        [tree for step in steps for tree in step.recruits],
        dict(enumerate(steps[0].environment.species)),
        period.year - 1 + period.end,
    )
    for step, cohort in zip(steps, stand.cohorts, strict=False):
        if len(cohort.trees) > len(step.cohort.trees):
            _take_in(step, cohort)
    return stand


def book_as_grown(step: CohortStep, trees: Flags) -> None:
    """Book all that some new trees hold as what they assimilated and took up as seedlings."""
    view, flows, parameters = step.view, step.flows, step.parameters
    built = ledger.structure(view, parameters) * trees
    respired = construction_cost(built, parameters.growth) - built
    flows[RESPIRED] += respired
    flows[ASSIMILATED] += ledger.stock(view, parameters, CARBON) * trees + respired
    if NITROGEN in flows.elements:
        flows[UPTAKE] += ledger.stock(view, parameters, NITROGEN) * trees


def _are_gone(step: CohortStep) -> Flags:
    """Flag the recruits that were a bare, empty Root all through the step. The first tree stays."""
    view, cohort = step.view, step.cohort
    rank = np.arange(view.count)
    gone = (rank >= max(view.count - cohort.recruits, 1)) & (view["Root", "alive"] == 0)
    gone &= np.diff(view.root_positions, append=len(view.string)) == 1
    gone &= (view["Root", "mass"] == 0) & (view["Root", "reserve"] == 0)
    for element in step.flows.elements:
        gone &= step.flows[element.shed] == 0
    return gone


def _without_roots(string: LString, trees: Flags) -> LString:
    keep = np.ones(len(string), bool)
    keep[TreeView(string).root_positions[trees]] = False
    return string.select(keep)


def _emptied(view: TreeView, trees: Flags) -> LString:
    """Return some trees' Roots, without their copies of the soil and their state."""
    keep = np.zeros(len(view.string), bool)
    keep[view.root_positions[trees]] = True
    fields = view.string.alphabet[view.code["Root"]].fields
    defaults = {
        field.name: np.full(int(trees.sum()), float(field.default))
        for field in fields
        if field.role and field.role not in _KEPT_AT_REST
    }
    return view.string.select(keep).with_columns("Root", **defaults)


def _let_go(state: CohortState, gone: Flags) -> Cohort:
    """Take some bare Roots out of a cohort's state, and return them as a cohort at rest."""
    cohort, count = state.cohort, int(gone.sum())
    roots = _emptied(state.view, gone)
    string = _without_roots(state.view.string, gone)
    if state.leafy:
        fallen = state.foliage.before_the_fall
        state.leafy = Stage(
            state.leafy.name, _without_roots(fallen.string, gone) if fallen else string
        )
    state.flows.update({name: flow[~gone] for name, flow in state.flows.items()})
    state.flows.trees -= count
    state.cohort = replace(cohort, trees=cohort.trees[~gone], recruits=cohort.recruits - count)
    state.view = TreeView(string)
    state.summary = None
    return Cohort(cohort.species, cohort.trees[gone], cohort.plot, roots, count, at_rest=True)


def with_the_gone_at_rest(stand: Stand, steps: Sequence[CohortStep]) -> Stand:
    """Return the stand after its cohorts' `steps`, in which recruits that are gone cost no more.

    They move to one cohort of their species and plot. The steps are brought up to date.
    """
    resting = {(s.cohort.species, s.cohort.plot): s for s in steps if s.cohort.at_rest}
    leaving: dict[tuple[int, object], list[Cohort]] = {}
    for step in steps:
        if step.cohort.recruits and not step.cohort.at_rest and (gone := _are_gone(step)).any():
            leaving.setdefault((step.cohort.species, step.cohort.plot), []).append(
                _let_go(step, gone)
            )
    new = []
    for parts in leaving.values():
        if old := resting.get((parts[0].species, parts[0].plot)):
            parts.insert(0, replace(old.cohort, string=old.view.string))
        trees = np.concatenate([part.trees for part in parts])
        string = join([part.string for part in parts])
        together = replace(parts[0], trees=trees, string=string, recruits=len(trees))
        if old:
            _take_in(old, together)
        else:
            new.append(together)
    cohorts = [replace(step.cohort, string=step.view.string) for step in steps]
    return replace(stand, cohorts=(*cohorts, *new))
