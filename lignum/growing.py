"""`run` and `resume`."""

import os
import shutil
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bridge.stand import Stand
from lignum.catalogue import Named, Overrides, find_source, load, override_texts
from lignum.climate.supply import choose_weather
from lignum.options import pass_on, require_whole
from lignum.progress import Observer, Progress
from lignum.runs.folder import RunFolder, require_free
from lignum.runs.recipe import Member, Recipe
from lignum.runs.result import Result, describe
from lignum.runs.tables import RunTables
from lignum.stands.management_file import read_management_file, require_possible
from lignum.stands.memory import require_room_to_grow
from lignum.stands.places import Pair, places_and_layout
from lignum.stands.planting import Mixture, Start, mixture_of, plant, warn_of_hosts
from lignum.stands.tables import Columns, Measures
from lignum.trees.printed import is_printed_tree
from lsys.errors import InputError, InputWarning
from lsys.lint import lint
from lsys.scope import DEFAULT_MAX_MODULES

DEFAULT_YEARS = 4


def _line(steps: Sequence[Measures], stand: Stand, year_ends: bool) -> str | None:
    summary = steps[-1].summary
    if summary["alive"].any():
        return describe(steps, stand) if year_ends else None
    when = f"year {summary['year'][0]}, step {summary['step'][0]}"
    if summary["harvested_kgc"].any() or len(stand) > 1:
        return f"{describe(steps, stand)}\nNo tree is left alive after {when}."
    in_debt = summary["reserve_kgc"][0] < 0
    why = "its rules spent more than it had" if in_debt else "it could not pay for its maintenance"
    return f"{describe(steps, stand)}\nThe tree died in {when}: {why}."


def _counted_from(first: int, summary: Columns) -> Columns:
    return {**summary, "step": summary["step"] - first}


def _at_the_start(recipe: Recipe, start: Stand) -> Measures:
    return Measures(
        _counted_from(recipe.clock.steps_done(start), recipe.simulation().measure(start))
    )


def stored_result(folder: RunFolder, step: int) -> Result:
    """A run as it stood after one of its steps."""
    start = folder.stand(0)
    steps = [_at_the_start(folder.recipe, start)]
    steps += [folder.measures(number) for number in range(1, step + 1)]
    stands = start, folder.stand(step - 1) if step else None, folder.stand(step)
    return Result(folder.recipe, steps, stands, folder.path)


def _grow(
    so_far: Result, folder: RunFolder | None, threads: int | None, progress: Observer | None
) -> Result:
    recipe, steps, previous, stand = (
        so_far._recipe,
        list(so_far._steps),
        so_far._previous,
        so_far._stand,
    )
    simulation, yearly = recipe.simulation(threads), recipe.clock.steps_a_year
    first = recipe.clock.steps_done(stand) - (len(steps) - 1)
    last, tables = recipe.years * yearly - first, folder and RunTables(folder.path, stand, recipe)
    if tables:
        tables.save(steps, year_ends=(first + len(steps) - 1) % yearly == 0 or not stand.alive)
    while len(steps) <= last and stand.alive:
        previous, year_ends = stand, (first + len(steps)) % yearly == 0
        try:
            require_room_to_grow(stand)
            outcome = simulation.step(stand)
        except MemoryError as error:
            raise _stopped(error, len(steps) - 1, folder) from None
        stand = outcome.stand
        steps.append(Measures(_counted_from(first, outcome.summary), outcome.ground))
        if folder and tables:
            folder.save_step(len(steps) - 1, stand, steps[-1])
            tables.save(steps, year_ends=year_ends or not stand.alive)
        if progress:
            progress(Progress(len(steps) - 1, last, _line(steps, stand, year_ends)))
    return Result(recipe, steps, (so_far._first, previous, stand), so_far.folder)


def _stopped(error: MemoryError, done: int, folder: RunFolder | None) -> MemoryError:
    kept = (
        f"Steps 0 to {done} are kept in {folder.path}: resume it with more memory."
        if folder
        else "Grow fewer trees, or fewer years."
    )
    return MemoryError(f"out of memory after step {done}: {error}\n{kept}")


def _require_younger(steps: int, recipe: Recipe, where: str) -> None:
    age = steps / recipe.clock.steps_a_year
    if recipe.years < age:
        cause = f"the tree is already {age:g} years old, and --years is the age to grow it to"
        raise InputError(where, cause, f"Give more than {age:g}.")


def _members(mixture: Mixture, weather: Named | None) -> tuple[Member, ...]:
    """Weather that is given is for the species that need it, if any does."""
    needed = any(species.needs_weather for species in mixture.species)
    return tuple(
        Member(
            kind,
            overrides,
            choose_weather(kind, weather if kind.needs_weather or not needed else None),
        )
        for kind, (_, overrides) in zip(mixture.species, mixture.files, strict=True)
    )


def _with_years(recipe: Recipe, start: Stand, years: int | None, from_: Named | None) -> Recipe:
    """Another program's tree begins with the first season of the weather, whatever its age."""
    age = int(recipe.clock.age(start))
    years = int(years) if years is not None else age + 1 if from_ else DEFAULT_YEARS
    if from_ is None or is_printed_tree(from_):
        return replace(recipe, years=years)
    if years <= age > 0:
        text = (
            f"the tree is already {age} years old, so it grows {years} more, to age {age + years}"
        )
        warnings.warn(InputWarning(f"{os.fspath(from_)}: {text}"), stacklevel=1)
    return replace(recipe, years=years + age * (years <= age), first_year=age + 1)


def run(
    species: Named,
    years: int | None = None,
    *,
    weather: Named | None = None,
    seed: int = 0,
    set: Overrides = None,
    spacing: Pair | None = None,
    stand: Named | None = None,
    grid: Pair | None = None,
    plot: Pair | None = None,
    wrap: bool = False,
    manage: Named | None = None,
    from_: Named | None = None,
    units: str | None = None,
    threads: int | None = None,
    out: Named | None = None,
    force: bool = False,
    max_modules: int = DEFAULT_MAX_MODULES,
    progress: Observer | None = None,
) -> Result:
    """Grow a species to the age of `years`. Nothing is written unless `out` names a run folder.

    `set` overrides values of the file: `{"light.sky": "9x24", "wood.density*": 1.25}`. `from_` is
    a printed L-string or a tree file to start from. `years` is 4 if not given, or one more than
    that tree's age. `progress` is called after each step. See also docs/stands.md.
    """
    require_whole(years=years, seed=seed, threads=threads, max_modules=max_modules)
    overrides, seed, max_modules = tuple(override_texts(set)), int(seed), int(max_modules)
    checked = load(find_source(species), overrides)
    checked.require_species()
    places, layout = places_and_layout(spacing, stand, grid, plot, wrap)
    mixture = mixture_of(places, checked, overrides)
    management = None if manage is None else read_management_file(manage)
    recipe = Recipe(_members(mixture, weather), seed, 0, max_modules, management)
    operations = recipe.operations
    if out is not None:
        require_free(Path(out), force=force)
    start = plant(
        mixture, places, layout, None if from_ is None else Start(from_, units), seed, max_modules
    )
    recipe = _with_years(recipe, start, years, from_)
    _require_younger(recipe.clock.steps_done(start), recipe, os.fspath(from_ or species))
    recipe.require_weather()
    if management:
        require_possible(operations, management, start, recipe.clock.age(start))
    if not from_:  # an edited tree may hold modules that no rule makes
        lint(checked.document, checked.grammar, checked.problems)
    pass_on(checked.problems.warnings)
    warn_of_hosts(start, recipe)
    if out is not None:
        return _run_in_folder(Path(out), recipe, start, threads, progress)
    return grow_in_memory(recipe, start, threads, progress)


def grow_in_memory(
    recipe: Recipe, start: Stand, threads: int | None, progress: Observer | None = None
) -> Result:
    so_far = Result(recipe, [_at_the_start(recipe, start)], (start, None, start), None)
    return _grow(so_far, None, threads, progress)


def _run_in_folder(
    path: Path, recipe: Recipe, start: Stand, threads: int | None, progress: Observer | None
) -> Result:
    """A rule can still fail on the way. Steps that were grown by then are kept for a look."""
    is_new = not os.path.exists(path)
    if not is_new and recipe.years and start.alive:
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
        _require_younger(folder.first_step() + folder.last_step(), folder.recipe, os.fspath(run))
        folder.recipe.require_weather()
        folder.save_recipe()
    folder.remove_leftovers()
    return _grow(stored_result(folder, step), folder, threads, progress)
