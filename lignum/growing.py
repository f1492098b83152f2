"""`run` and `resume`."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from bridge.state import any_alive, first_string, step_of
from lignum.catalogue import Named, Overrides, find_source, load, override_texts
from lignum.options import pass_on, require_whole
from lignum.printed_tree import read_tree
from lignum.recipe import Recipe
from lignum.result import Result, describe
from lignum.run_folder import RunFolder, require_free
from lignum.weather.supply import choose_weather
from lsys.errors import InputError
from lsys.lint import lint
from lsys.scope import DEFAULT_MAX_MODULES, Surroundings
from lsys.string import LString

if TYPE_CHECKING:
    from bridge.summary import Summary

DEFAULT_YEARS = 4


@dataclass(frozen=True)
class Progress:
    """How far a run is: `step` of `steps`, and a line on the tree if a year has just ended."""

    step: int
    steps: int
    line: str | None = None


Observer = Callable[[Progress], None]


def _line(summary: Summary, year_ends: bool) -> str | None:
    if summary["alive"].any():
        return describe(summary) if year_ends else None
    when = f"year {summary['year'][0]}, step {summary['step'][0]}"
    in_debt = summary["reserve_kgc"][0] < 0
    why = "its rules spent more than it had" if in_debt else "it could not pay for its maintenance"
    return f"{describe(summary)}\nThe tree died in {when}: {why}."


def _counted_from(first: int, summary: Summary) -> Summary:
    return {**summary, "step": summary["step"] - first}


def stored_result(folder: RunFolder, step: int) -> Result:
    """A run as it stood after one of its steps."""
    start = folder.string(0)
    summaries = [_counted_from(step_of(start), folder.recipe.simulation().measure(start))]
    summaries += [folder.summary(number) for number in range(1, step + 1)]
    strings = folder.string(step - 1) if step else None, folder.string(step)
    return Result(folder.recipe, summaries, strings, folder.path)


def _grow(
    so_far: Result, folder: RunFolder | None, threads: int | None, progress: Observer | None
) -> Result:
    recipe, summaries = so_far._recipe, list(so_far._summaries)
    simulation, yearly = recipe.simulation(threads), len(recipe.species.steps)
    previous, string = so_far._previous, so_far.string
    first = step_of(string) - (len(summaries) - 1)
    steps = recipe.years * yearly - first
    if folder:
        folder.save_table(summaries)
    while len(summaries) <= steps and any_alive(string):
        previous, (string, summary) = string, simulation.step(string)
        summaries.append(_counted_from(first, summary))
        if folder:
            folder.save_step(len(summaries) - 1, string, summaries[-1])
            folder.save_table(summaries)
        if progress:
            line = _line(summaries[-1], step_of(string) % yearly == 0)
            progress(Progress(len(summaries) - 1, steps, line))
    return Result(recipe, summaries, (previous, string), so_far.folder)


def _require_younger(steps: int, recipe: Recipe, where: str) -> None:
    age = steps / len(recipe.species.steps)
    if recipe.years < age:
        cause = f"the tree is already {age:g} years old, and --years is the age to grow it to"
        raise InputError(where, cause, f"Give more than {age:g}.")


def run(
    species: Named,
    years: int | None = None,
    *,
    weather: Named | None = None,
    seed: int = 0,
    set: Overrides = None,
    from_: Named | None = None,
    threads: int | None = None,
    out: Named | None = None,
    force: bool = False,
    max_modules: int = DEFAULT_MAX_MODULES,
    progress: Observer | None = None,
) -> Result:
    """Grow a species to the age of `years`. Nothing is written unless `out` names a run folder.

    `set` overrides values of the file: `{"light.sky": "9x24", "wood.density*": 1.25}`. `from_` is
    a file with a printed L-string to start from. `years` is 4 if not given, or one more than that
    tree's age. `progress` is called after each step.
    """
    require_whole(years=years, seed=seed, threads=threads, max_modules=max_modules)
    overrides, seed, max_modules = tuple(override_texts(set)), int(seed), int(max_modules)
    checked = load(find_source(species), overrides)
    kind = checked.require_species()
    start = (
        read_tree(from_, kind)
        if from_
        else first_string(kind, Surroundings(seed, max_modules=max_modules))
    )
    if years is None:
        years = step_of(start) // len(kind.steps) + 1 if from_ else DEFAULT_YEARS
    recipe = Recipe(kind, overrides, choose_weather(kind, weather), seed, int(years), max_modules)
    _require_younger(step_of(start), recipe, os.fspath(from_ or species))
    if out is not None:
        require_free(Path(out), force=force)
    if not from_:  # an edited tree may hold modules that no rule makes
        lint(checked.document, checked.grammar, checked.problems)
    pass_on(checked.problems.warnings)
    if out is not None:
        return _run_in_folder(Path(out), recipe, start, threads, progress)
    summary = _counted_from(step_of(start), recipe.simulation().measure(start))
    return _grow(Result(recipe, [summary], (None, start), None), None, threads, progress)


def _run_in_folder(
    path: Path, recipe: Recipe, start: LString, threads: int | None, progress: Observer | None
) -> Result:
    """A rule can still fail on the way. Steps that were grown by then are kept for a look."""
    is_new = not os.path.exists(path)
    if not is_new and recipe.years and any_alive(start):
        recipe.simulation(threads).step(start)  # a run that fails at once must not replace another
    folder = RunFolder.create(path, recipe, start)
    try:
        return _grow(stored_result(folder, 0), folder, threads, progress)
    except InputError as error:
        if done := folder.last_step():
            remedy = f"{error.remedy}\nSteps 0 to {done} are kept in {path}."
            raise InputError(error.where, error.cause, remedy) from None
        if is_new:
            shutil.rmtree(path)
        raise


def resume(
    run: Named,
    years: int | None = None,
    *,
    threads: int | None = None,
    progress: Observer | None = None,
) -> Result:
    """Finish an interrupted run, or extend a finished one to the age of `years`."""
    require_whole(years=years, threads=threads)
    folder = RunFolder.open(run)
    step = folder.last_sound_step()
    if years is not None and years != folder.recipe.years:
        folder = replace(folder, recipe=replace(folder.recipe, years=int(years)))
        _require_younger(
            step_of(folder.string(0)) + folder.last_step(), folder.recipe, os.fspath(run)
        )
        folder.save_recipe()
    folder.remove_leftovers()
    return _grow(stored_result(folder, step), folder, threads, progress)
