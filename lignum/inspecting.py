"""`show`: looking into a run."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np

from bridge.stand import Stand, each_tree
from bridge.state import at_stage, stage_of
from bridge.vocabulary import HARVEST
from lignum.catalogue import Named
from lignum.runs.folder import RunFolder
from lignum.runs.recipe import Recipe
from lsys.errors import InputError, InputWarning, nearest, quoted
from lsys.layout import lay_out
from lsys.string import LString, join

if TYPE_CHECKING:
    from bridge.turn import Stage


def chosen_step(folder: RunFolder, step: int | None, option: str = "--step") -> int:
    last = folder.last_step()
    if step is not None and not 0 <= step <= last:
        raise InputError(option, f"{folder.path} has no step {step}", f"Choose from 0 to {last}.")
    return last if step is None else step


def chosen_trees(stand: Stand, tree: int | None) -> Stand:
    if tree is not None and not 0 <= tree < len(stand):
        raise InputError(
            "--tree", f"there is no tree {tree}", f"Choose from 0 to {len(stand) - 1}."
        )
    return stand if tree is None else stand.only(tree)


def _end_of_year(folder: RunFolder, year: int, step: int | None) -> int:
    yearly, first = folder.recipe.clock.steps_a_year, folder.first_step()
    years = range(-(-first // yearly), (first + folder.last_step()) // yearly + 1)
    if step is not None or year not in years:
        remedy = f"Choose from {years.start} to {years.stop - 1}, and leave out --step."
        raise InputError("--year", f"cannot show the end of year {year}", remedy)
    return year * yearly - first


def _alike(one: LString, other: LString) -> bool:
    """But for rounding, which differs between processors."""
    return np.array_equal(one.codes, other.codes) and all(
        np.allclose(column, its_twin, rtol=1e-6, atol=1e-12)
        for code, table in one.tables.items()
        for column, its_twin in zip(table, other.table(code), strict=True)
    )


def _stages(recipe: Recipe, before: Stand, after: Stand) -> tuple[list[Stage], ...]:
    """Each cohort's stages of a step. They are not stored, but grown again."""
    outcome = recipe.simulation().step(before, watched=True)
    pairs = zip(outcome.stand.cohorts, after.cohorts, strict=True)
    if not all(_alike(again.string, stored.string) for again, stored in pairs):
        text = "this step is grown again to look inside it, and comes out unlike the stored one; "
        text += "the run was made by another release or processor"
        warnings.warn(InputWarning(text), stacklevel=1)
    return outcome.stages


def has_foliage(string: LString) -> bool:
    return bool(string.column("Leaf", "area").any() or string.column("TS", "foliage").any())


def before_the_fall(stages: list[Stage], after: LString) -> tuple[LString, str]:
    """A step's last string with foliage, and its stage's name if that is not the string `after`.

    Trees that were cut in the step are as the cut left them.
    """
    leafy = next((stage for stage in reversed(stages) if has_foliage(stage.string)), None)
    if leafy is None or leafy.name == HARVEST or has_foliage(after):
        return after, ""
    if stages[-1].name != HARVEST:
        return leafy.string, leafy.name
    uncut = next(stage.string for stage in reversed(stages) if stage.name != HARVEST)
    trees = zip(*map(each_tree, (leafy.string, uncut, after)), strict=True)
    kept = [own if np.array_equal(old.codes, new.codes) else new for own, old, new in trees]
    return join(kept), leafy.name * any(map(has_foliage, kept))


def in_leaf(recipe: Recipe, before: Stand | None, after: Stand) -> Stand:
    """A stand as it was before the leaves fell."""
    if before is None or all(has_foliage(cohort.string) for cohort in after.cohorts):
        return after
    pairs = zip(_stages(recipe, before, after), after.cohorts, strict=True)
    return after.with_strings([before_the_fall(own, c.string)[0] for own, c in pairs])


def _after_stage(stages: list[Stage], phase: str, before: LString) -> LString:
    counts = [count for count, stage in enumerate(stages, start=1) if stage.name == phase]
    if not counts:
        return before
    string = stages[counts[-1] - 1].string
    finished = counts[-1] == len(stages) or phase == HARVEST
    return string if finished else at_stage(string, stage_of(before) + counts[-1])


def _after_phase(folder: RunFolder, step: int, phase: str, tree: int | None) -> Stand:
    """Trees that have no such phase in this step are as they were before it."""
    if step == 0:
        raise InputError(
            "--phase", "step 0 is the start, and has no phases", "Choose a later step."
        )
    before = folder.stand(step - 1)
    chosen_trees(before, tree)
    stages = _stages(folder.recipe, before, folder.stand(step))
    pairs = list(zip(stages, before.cohorts, strict=True))
    names = {
        s.name: 0 for own, cohort in pairs if tree is None or tree in cohort.trees for s in own
    }
    if phase not in names:
        remedy = (
            nearest(phase, names, " ").strip() + f" Its phases are: {', '.join(names) or 'none'}."
        )
        raise InputError("--phase", f"step {step} has no phase {quoted(phase)}", remedy.strip())
    return before.with_strings([_after_stage(own, phase, cohort.string) for own, cohort in pairs])


def show(
    run: Named,
    step: int | None = None,
    *,
    year: int | None = None,
    phase: str | None = None,
    tree: int | None = None,
    branch: str | None = None,
    since: int | None = None,
    short: bool = False,
    pretty: bool = False,
    colour: bool = False,
) -> str:
    """The L-string after a `step` of a run (by default the last), or after one `phase` of it.

    `year` picks the last step of that year, and `branch` one branch, as "3.2". With `since`, the
    text says what changed after that step. Each tree of a stand begins a new line.
    """
    folder = RunFolder.open(run)
    step = chosen_step(folder, step) if year is None else _end_of_year(folder, year, step)
    stand = folder.stand(step) if phase is None else _after_phase(folder, step, phase, tree)
    stand, branch = chosen_trees(stand, tree), None if branch is None else str(branch)
    if len(stand) > 1 and (branch or since is not None):
        raise InputError("--branch" if branch else "--since", "this is for one tree", "Add --tree.")
    if since is not None:
        from lignum.runs.changes import changes

        if phase or branch or since > step:
            remedy = "Give it an earlier step than --step, and no --phase or --branch."
            raise InputError("--since", "this compares two whole steps", remedy)
        return changes(folder, tree or 0, chosen_step(folder, since, "--since"), step, short=short)
    texts = (
        lay_out(s, short=short, pretty=pretty, colour=colour, branch=branch)
        for s in stand.strings()
    )
    if pretty and len(stand) > 1:
        return "\n".join(f"# tree {number}\n{text}" for number, text in enumerate(texts))
    return "\n".join(texts)
