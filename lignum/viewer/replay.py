"""A run's steps for the page: as stored, or grown again to find their rules and their light."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bridge.processes.cohort_state import OrganGPP
from bridge.simulation.absorption import absorbed_light
from bridge.simulation.loop import Loop, Outcome
from bridge.stand.stand import Stand
from bridge.tree.declared_organs import all_organs
from bridge.tree.ids import has_ids, with_ids
from lignum.runs.recipe import Recipe
from lignum.runs.run import Run
from lignum.runs.snapshot import Snapshot
from lignum.viewer.provenance import FIELDS, Origins, RuleBook
from lignum_core.arrays import Floats
from lsys.strings.string import LString, respelt


class ShownStep(NamedTuple):
    """This has a step's trees before any leaves fell, which was after `phase`.

    For each cohort it may have the `production` of its organs, and what they have `absorbed`.
    """

    number: int
    stand: Stand
    phase: str
    production: Sequence[OrganGPP]
    absorbed: Sequence[Floats] = ()


def as_stored(run: Run, step: int) -> ShownStep:
    """Return a step as it was stored, with no marks of rules and no absorbed light."""
    stored = run.snapshot(step)
    production = [foliage.production for foliage in stored.foliage]
    return ShownStep(step, stored.in_leaf, stored.stage_in_leaf, production)


def _with_ids_of(string: LString, twin: LString) -> LString:
    """Give a string of format 1, which has no ids, those of its regrown twin."""
    if has_ids(string):
        return string
    for module, role in (("Root", "next_id"), *((organ, "id") for organ in all_organs(string))):
        name = string.late(module, role)
        string = string.with_columns(module, **{name: twin.column(module, name)})
    return string


def _marked(stand: Stand, recipe: Recipe, like: Stand | None) -> Stand:
    """Return a stored stand in the recipe's alphabets, with the marks of a regrown `like`."""
    strings = []
    for number, cohort in enumerate(stand.cohorts):
        string = respelt(cohort.string, recipe.species[cohort.species].grammar.alphabet)
        if like is None:
            string = string if has_ids(string) else with_ids(string)
            string = Origins.at_the_start(string).into_fields(string)
        elif number < len(like.cohorts) and np.array_equal(
            like.cohorts[number].string.codes, string.codes
        ):
            twin = like.cohorts[number].string
            string = Origins.in_fields(twin).into_fields(_with_ids_of(string, twin))
        strings.append(string)
    return stand.with_strings(strings)


def _in_leaf_with_marks(
    stored: Snapshot, marked: Stand, again: Outcome, recipe: Recipe
) -> Snapshot:
    """Return a stored step's trees in leaf, with the marks of their rules.

    Format 1 has no trees in leaf, and gets those that were grown `again`, if they are alike.
    """
    if stored.foliage:
        like = Snapshot(again.stand, again.foliage).in_leaf
        return Snapshot(_marked(stored.in_leaf, recipe, like))
    foliage = (
        regrown
        if np.array_equal(cohort.string.codes, twin.string.codes)
        else regrown._replace(before_the_fall=None)
        for regrown, cohort, twin in zip(
            again.foliage, marked.cohorts, again.stand.cohorts, strict=True
        )
    )
    return Snapshot(marked, tuple(foliage))


def _replayed(run: Run, book: RuleBook) -> Iterator[tuple[ShownStep, Loop]]:
    """Yield each kept step with the marks of its rules, and the loop that has its species.

    Which rules made a step's modules is not known if it was steered, or the one before is not kept.
    """
    recipe = run.recipe.after(0).with_fields(*FIELDS)
    stand = _marked(run.snapshot(0).stand, recipe, None)
    loop = recipe.loop(mark=book.mark)
    yield ShownStep(0, stand, "", ()), loop
    for before, step in pairwise(run.kept_steps()):
        if run.recipe.after(step) is not run.recipe.after(before):
            recipe = run.recipe.after(step).with_fields(*FIELDS)
            loop = recipe.loop(mark=book.mark)
        if before < step - 1 or run.is_steered(step):
            stored = run.snapshot(step)
            production = [foliage.production for foliage in stored.foliage]
            in_leaf = _marked(stored.in_leaf, recipe, stand)
            yield ShownStep(step, in_leaf, stored.stage_in_leaf, production), loop
            stand = _marked(stored.stand, recipe, stand)
            continue
        again = loop.step(stand)
        stored = run.snapshot(step) if run.folder else Snapshot(again.stand, again.foliage)
        stand = _marked(stored.stand, recipe, again.stand)
        shown = _in_leaf_with_marks(stored, stand, again, recipe)
        production = [foliage.production for foliage in stored.foliage]
        phase = stored.stage_in_leaf or shown.stage_in_leaf
        yield ShownStep(step, shown.in_leaf, phase, production), loop


def can_absorb(run: Run) -> bool:
    """Tell whether the run's light model gives the light that each organ absorbs."""
    return bool(run.stand.plots) or all(
        s.parameters.light.model != "foliage-above"
        for n in range(len(run.steps))
        for s in run.recipe.after(n).species
    )


def grown_again(run: Run, book: RuleBook) -> Iterator[ShownStep]:
    """Yield each kept step with the marks of its rules and, if known, its absorbed light."""
    absorbs = can_absorb(run)
    start = run.first_step()
    for step, loop in _replayed(run, book):
        cohorts = loop.cohorts(step.stand, loop.clock.period(max(start + step.number - 1, start)))
        yield step._replace(absorbed=absorbed_light(cohorts)) if absorbs else step
