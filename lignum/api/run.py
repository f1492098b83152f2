"""`run`."""

import os
import warnings
from pathlib import Path

from lignum.api.inputs import TableLike, TreesLike
from lignum.api.result import Result
from lignum.api.simulation import Processes, Simulation
from lignum.catalogue import Overrides
from lignum.files.choices import NamedColumns
from lignum.files.leftovers import remove_all_but_the_lock
from lignum.files.locking import Lock
from lignum.files.text import Named
from lignum.files.where import Where
from lignum.options import require_whole
from lignum.progress import Observer
from lignum.runs.claiming import claimed_for_a_new_run, require_free
from lignum.runs.growing import Grower, report_step
from lignum.runs.keeping import EVERY_STEP, in_words
from lignum.runs.run import Run
from lignum.runs.start import DEFAULT_YEARS
from lignum.stands.lists.species_names import SpeciesAs
from lignum.stands.places import Pair
from lsys.errors import InputError, InputWarning
from lsys.syntax.scope import DEFAULT_MAX_MODULES


def _age_to_reach(run: Run, years: int | None, from_: object) -> int:
    """Return the age to grow to.

    Another program's tree, if it is older than `years`, grows so many more.
    """
    age = int(run.ages[0])
    if years is None:
        return DEFAULT_YEARS if from_ is None else age + 1
    if run.recipe.first_year == 1 or years > age:
        return int(years)
    text = f"the tree is already {age} years old, so it grows {years} more, to age {age + years}"
    warnings.warn(InputWarning(f"{_name(from_)}: {text}"), stacklevel=1)
    return age + int(years)


def _name(given: object) -> str:
    """Return how a message names the species or the tree: by its path, or else as --years."""
    is_path = isinstance(given, os.PathLike) or (isinstance(given, str) and "\n" not in given)
    return str(given) if is_path else "--years"


def _grow_in_folder(grower: Grower, lock: Lock, progress: Observer | None) -> Run:
    """Grow a run in its locked folder.

    A rule can still fail on the way. Steps that were grown by then are kept for a look.
    """
    start = grower.run
    path = lock.place
    is_new = lock.folder != path
    if not is_new and start.recipe.years > start.ages[0] and start.stand.can_grow:
        grower.step()  # a run that fails at once must not replace another
        report_step(grower.run, progress)
    grower.run = grower.run.saved(lock)
    try:
        return grower.grow(progress)
    except InputError as error:
        if grower.run.last_step():
            kept = in_words(grower.run.kept_steps())
            remedy = f"{error.remedy}\nSteps {kept} are kept in {path}."
            raise InputError(error.where, error.cause, remedy) from None
        if is_new:
            remove_all_but_the_lock(path)  # the empty folder goes with its lock
        raise


def run(
    species: Named,
    years: int | None = None,
    *,
    weather: TableLike | None = None,
    site: Named | None = None,
    seed: int = 0,
    set: Overrides = None,
    spacing: Pair | None = None,
    stand: TableLike | None = None,
    where: Where = None,
    species_as: SpeciesAs = None,
    grid: Pair | None = None,
    plot: Pair | None = None,
    wrap: bool = False,
    manage: Named | None = None,
    regenerate: bool = False,
    from_: TreesLike | None = None,
    units: str | None = None,
    column: NamedColumns = None,
    threads: int | None = None,
    out: Named | None = None,
    force: bool = False,
    keep: str = EVERY_STEP,
    max_modules: int = DEFAULT_MAX_MODULES,
    progress: Observer | None = None,
    processes: Processes | None = None,
) -> Result:
    """Grow a tree or a stand, and return its `Result`.

    Args:
        species: A built-in name such as "cottonwood", the path of a species file, or its text.
        years: The age to grow to. By default 4, or one more than the age of `from_`. With an
            inventory, the years to grow from then.
        weather: A weather file or a DataFrame, in place of the species' own weather.
        site: A built-in site such as "solling", or a site's file, in place of the species' own
            position, climate, soil and fertility. `set` and `weather` have the last word.
        seed: Fixes every random draw, and the built-in weather.
        set: Overrides of the file's settings and parameters. A name that ends in * scales its
            value: {"light.sky": "9x24", "wood.density*": 1.25}. A list of "NAME=VALUE" serves too.
        spacing: The distance between trees in metres, as 2 or (3, 1). On its own, it grows one
            tree among endless copies of itself.
        stand: A file or a DataFrame with a row for each tree: x and y in m, and any species.
            Trees of a species for whole lives start at any dbh, height and age that it gives.
        where: Chooses a plot or a census of that list, as {"plot": 3} or ["plot=3"].
        species_as: What its codes stand for, as {"PISY": "pinus-sylvestris", "*": "sapling"}.
        grid: So many distinct trees in rows and columns, as 7 or (7, 5), at `spacing`.
        plot: The stand's ground in metres, as (20, 30). By default, the trees' growing space.
        wrap: Join the plot's opposite edges, so that no tree stands at an edge.
        manage: A management file or its text, with lines like "age 4: thin 30 % from below".
        regenerate: Let grown trees set seed, and seedlings join the stand. See docs/forests.md.
        from_: Trees to start from in place of the axiom: a Result, a Simulation, an LString, a run
            folder, a printed L-string, or another program's tree as a file or a DataFrame.
        units: The units of such a tree's coordinates and diameters, if it does not say, as "cm,mm";
            or of the columns of a tree list, as "dbh=mm,height=ft".
        column: Which heading has a role in a table, and in which unit, as {"dbh": "MW:mm"}.
        threads: By default, one for each core. The result does not depend on it.
        out: A run folder to write, after every step. Without it, nothing is written.
        force: Replace the run that `out` already holds, unless that is still being written.
        keep: Whose strings are kept: "steps" for those of every step, "years" for the end of each
            year, or "last". The first and the last always are, and the tables have every step.
        max_modules: Stop with an error before a string grows past so many modules.
        progress: Called after each step, with an object that has `step`, `steps` and `line`.
        processes: Your own functions, by where they stand: "before STAGE", "after STAGE", or
            "STAGE" to replace it. Each is given the `Simulation`.

    Raises:
        InputError: For a bad file or value, with its place, its cause and a remedy.
    """
    require_whole(years=years)
    if out is not None:
        require_free(Path(out), force=force)
    grower = Simulation(
        species,
        weather=weather,
        site=site,
        seed=seed,
        set=set,
        spacing=spacing,
        stand=stand,
        where=where,
        species_as=species_as,
        grid=grid,
        plot=plot,
        wrap=wrap,
        manage=manage,
        regenerate=regenerate,
        from_=from_,
        units=units,
        column=column,
        threads=threads,
        keep=keep,
        max_modules=max_modules,
        processes=processes,
    )._grower
    grower.aim_at(
        _age_to_reach(grower.run, years, from_), _name(species if from_ is None else from_)
    )
    if out is None:
        return Result(grower.grow(progress))
    with claimed_for_a_new_run(Path(out), force=force) as lock:
        return Result(_grow_in_folder(grower, lock, progress))
