"""`Simulation`: a run in the user's hands."""

from __future__ import annotations

import inspect
import math
import pickle
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import AsyncGeneratorType, CoroutineType, GeneratorType
from typing import TYPE_CHECKING, Any

from bridge.simulation import editing
from bridge.species.schedule import ASSIMILATE
from bridge.stand.stand import as_one_string
from bridge.tree.ledger import ASSIMILATED
from lignum.api.inputs import (
    Grown,
    TableLike,
    TreesLike,
    as_file,
    at_site,
    by_table,
    is_frame,
    optional_file,
    printed,
    run_or_file,
)
from lignum.api.organ_ids import columns_in, ids_in
from lignum.api.result import Result
from lignum.catalogue import Overrides, override_texts
from lignum.editions import lacking_edition
from lignum.files.choices import Choices, NamedColumns
from lignum.files.text import Named
from lignum.files.where import Where
from lignum.options import require_whole
from lignum.runs.claiming import claimed_for_a_new_run
from lignum.runs.folder import RunFolder, is_run
from lignum.runs.growing import Grower
from lignum.runs.keeping import EVERY_STEP, checked_keep, no_more_than
from lignum.runs.organs import declared_organ_frame, organ_frame
from lignum.runs.recipe import Recipe
from lignum.runs.recording import writing_to
from lignum.runs.report import in_brief
from lignum.runs.run import Run
from lignum.runs.start import Planting, start_growing
from lignum.runs.table_files import RunTables
from lignum.stands.lists.reading import ListOptions
from lignum.stands.lists.species_names import SpeciesAs
from lignum.stands.management_file import read_management_file
from lignum.stands.places import Pair, Siting
from lignum.stands.planting import Start
from lsys.errors import InputError, InputWarning, quoted
from lsys.strings.string import LString
from lsys.syntax.scope import DEFAULT_MAX_MODULES

if TYPE_CHECKING:
    import pandas as pd

Processes = Mapping[str, Callable[["Simulation"], object]]
_DEFERRED_CALLS = GeneratorType, CoroutineType, AsyncGeneratorType


def _is_deferred(function: object) -> bool:
    """Tell whether a call only makes a generator or a coroutine, and runs none of the body."""
    tests = inspect.isgeneratorfunction, inspect.iscoroutinefunction, inspect.isasyncgenfunction
    return any(test(function) for test in tests)


def _never_runs(where: str, call: object = None) -> InputError:
    if isinstance(call, CoroutineType):
        call.close()  # Python would otherwise add a warning that it was never awaited
    cause = f"the process at '{where}' is a generator or a coroutine, so its body would never run"
    remedy = "Write a plain function of the simulation, with no yield and no async."
    return InputError("processes", cause, remedy)


def checked_processes(processes: Processes | None) -> dict[str, Callable[[Simulation], object]]:
    """Check a user's functions, and key them by "before STAGE", "STAGE" or "after STAGE"."""
    if not isinstance(processes or {}, Mapping):
        raise TypeError('processes takes a mapping, like {"after assimilate": function}')
    found = {}
    for written, function in (processes or {}).items():
        *when, stage = str(written).split() or [""]
        where = " ".join([*map(str.lower, when), stage])
        if where not in (stage, f"before {stage}", f"after {stage}") or where in found:
            remedy = "Write 'before STAGE', 'after STAGE' or 'STAGE', each at most once."
            raise InputError(
                "processes", f"cannot place a function at {quoted(str(written))}", remedy
            )
        if isinstance(function, _DEFERRED_CALLS):
            raise _never_runs(where, function)
        if not callable(function):
            raise TypeError(
                f"the process at '{where}' must be a function, not {type(function).__name__}"
            )
        if _is_deferred(function) or _is_deferred(type(function).__call__):
            raise _never_runs(where)
        found[where] = function
    return found


def names_of(processes: Processes) -> dict[str, str]:
    """Return the name that a run folder records for each function, by where it stands."""
    named = {where: getattr(function, "func", function) for where, function in processes.items()}
    return {
        where: getattr(function, "__name__", type(function).__name__)
        for where, function in named.items()
    }


def _start(
    from_: TreesLike | None, units: str | None, choices: Choices
) -> tuple[Start | None, Run | None]:
    """Return the trees to start from, if any are given, and the run that grew them, if any did."""
    if from_ is None:
        if units is not None:
            raise InputError(
                "--units", "these are for a tree file, and there is none", "Add --from."
            )
        return None, None
    target = run_or_file(from_, "from_")
    if not isinstance(target, Run) and is_run(target):
        folder = RunFolder.open(target)
        target = Run.stored(folder, folder.last_step())
    if isinstance(target, Run):
        return Start(printed(as_one_string(target.stand), "from_"), units), target
    return Start(target, units, choices), None


class Simulation(Grown):
    """This is a tree or a stand that grows step by step, and can be read and changed on the way.

    It takes the options of `lignum.run`, but `years`, `out`, `force` and `progress`. A mistake
    raises `InputError` and leaves the simulation as it was. See docs/python.md.
    """

    _start_anew: Callable[..., Grower] | None = None  # None in a twin, and after an edit

    def __init__(
        self,
        species: Named,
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
        keep: str = EVERY_STEP,
        max_modules: int = DEFAULT_MAX_MODULES,
        processes: Processes | None = None,
    ) -> None:
        require_whole(seed=seed, threads=threads, max_modules=max_modules)
        processes = checked_processes(processes)
        management = None if manage is None else read_management_file(as_file(manage, "manage"))
        plan = Recipe((), int(seed), 0, int(max_modules), management, keep=checked_keep(keep))
        plan = replace(plan, processes=names_of(processes), regenerate=bool(regenerate))
        is_for_list = stand is not None and (from_ is None or "=" in (units or ""))
        named = by_table(column, weather=weather, stand=stand, cylinders=from_)
        reading = ListOptions(where, species_as, units if is_for_list else None, named["stand"])
        siting = Siting(spacing, optional_file(stand, "stand"), grid, plot, wrap, reading)
        planting = Planting(
            siting, *_start(from_, None if is_for_list else units, named["cylinders"])
        )
        given = tuple(at_site(site, set, named["weather"])), optional_file(weather, "weather")
        self._start_anew = partial(start_growing, species, *given, planting, plan, threads)
        self._adopt(self._start_anew(), processes)

    def _adopt(self, grower: Grower, processes: Processes) -> None:
        """Adopt a grower, and have it call the user's functions with this simulation."""
        self._grower = grower
        self._processes = processes
        grower.functions = {where: partial(self._call, where) for where in processes}

    @classmethod
    def _going_on(cls, run: Run, threads: int | None, processes: Processes) -> Simulation:
        """Make a simulation that goes on from the end of a run."""
        simulation = cls.__new__(cls)
        simulation._adopt(Grower(run, threads), processes)
        return simulation

    def _call(self, where: str) -> None:
        """Call the user's function that stands at `where`, and check what it returns."""
        returned = self._processes[where](self)
        if isinstance(returned, _DEFERRED_CALLS):
            raise _never_runs(where, returned)
        if is_frame(returned):
            text = f"the function at '{where}' returns a table in vain; pass it to sim.update"
            warnings.warn(InputWarning(text), stacklevel=1)

    def _between_steps(self, what: str) -> Grower:
        """Return the grower, or refuse `what` if it is asked for within a step."""
        if self._grower.place:
            cause = f"this is for whole steps, and '{self._grower.place}' is within one"
            raise InputError(what, cause, "Call it from the loop that steps the simulation.")
        return self._grower

    @property
    def _run(self) -> Run:
        return self._between_steps("a simulation's result").run

    def step(self) -> None:
        """Take one structural step. Once no tree lives there is none, and a warning says so."""
        if self._between_steps("step").run.stand.can_grow:
            self._grower.step()
        else:
            warnings.warn(
                InputWarning("no tree is alive, so there is no step to take"), stacklevel=2
            )

    def grow(self, years: int) -> None:
        """Step to the end of that year of the trees' lives, or until none lives."""
        if years is None:
            raise TypeError("grow takes the age to grow to, in whole years")
        require_whole(years=years)
        grower = self._between_steps("grow")
        planned = self._grower.run.recipe.years
        grower.aim_at(int(years), "grow")
        try:
            grower.grow()
        except BaseException:
            reached = max(planned, math.ceil(grower.run.ages[-1]))
            grower.run = replace(grower.run, recipe=grower.run.recipe.amended(years=reached))
            raise

    @property
    def string(self) -> LString:
        """This holds all trees' strings as they stand, end to end."""
        return as_one_string(self._grower.stand())

    @property
    def summary(self) -> pd.DataFrame:
        """This table has a row for each tree and finished step, with the columns of summary.csv."""
        return Result(self._grower.run).summary

    @property
    def segments(self) -> pd.DataFrame:
        """This table has a row for each segment, by its `id`. x, y and z are its base."""
        return organ_frame(self._grower.cohorts(), "segments")

    @property
    def leaves(self) -> pd.DataFrame:
        """This table has a row for each leaf, by its `id`.

        x, y and z are the middle of its blade.
        """
        return organ_frame(self._grower.cohorts(), "leaves")

    @property
    def buds(self) -> pd.DataFrame:
        """This table has a row for each bud, by its `id`."""
        return organ_frame(self._grower.cohorts(), "buds")

    @property
    def roots(self) -> pd.DataFrame:
        """This table has a row for each tree's `Root`, which holds its reserve and its clock."""
        return organ_frame(self._grower.cohorts(), "roots")

    def organs(self, kind: str) -> pd.DataFrame:
        """Return a row for each organ of a declared kind, such as "Fruit", by its `id`."""
        return declared_organ_frame(self._grower.cohorts(), kind)

    def update(self, table: pd.DataFrame) -> None:
        """Write a table's columns into the organs of its index.

        As for a rule, an organ's gain of mass is paid from the reserve, and its loss is shed. In a
        function that replaces `assimilate`, `assimilated_kgc` can be written too.
        """
        ids, columns = columns_in(table)
        with self._grower.editing() as cohorts:
            editing.update(
                cohorts, ids, columns, [ASSIMILATED] * (self._grower.place == ASSIMILATE)
            )
        self._start_anew = None

    def remove(self, ids: Iterable[int] | int) -> None:
        """Cut these organs and all that they carry, which is booked as shed."""
        chosen = ids_in(ids)
        with self._grower.editing() as cohorts:
            editing.remove(cohorts, chosen)
        self._start_anew = None

    def set(self, values: Overrides) -> None:
        """Override settings and parameters as `set=` does, from the next stage on."""
        overrides = tuple(override_texts(values))
        if lacking := lacking_edition(self._grower.run.recipe.species[0].document, overrides):
            self._adopt(self._in_first_edition(overrides, *lacking), self._processes)
        elif overrides:
            self._grower.set(overrides)

    def _in_first_edition(self, overrides: tuple[str, ...], name: str, edition: str) -> Grower:
        """Start anew with overrides that need the first edition, unless the trees have changed."""
        run = self._grower.run
        if not self._start_anew or self._grower.place or run.last_step():
            cause = f"only {edition} has the parameter '{name}', and this run is under way"
            raise InputError("set", cause, f"Start the simulation with {edition}.")
        grower = self._start_anew(overrides)
        for _, earlier in run.recipe.changes:
            grower.set(earlier)
        grower.set(overrides)
        return grower

    def copy(self) -> Simulation:
        """Return an independent twin, with the same functions."""
        return self._going_on(
            self._between_steps("copy").run, self._grower.threads, self._processes
        )

    def result(self) -> Result:
        """Return the run so far, which later steps and edits leave as it is."""
        return Result(self._run)

    def save(self, folder: Named, *, force: bool = False, keep: str | None = None) -> Path:
        """Write a run folder. `force` replaces a run that is there.

        It has the steps that the simulation keeps, or with `keep` fewer.
        """
        run = self._between_steps("save").run
        path = Path(folder)
        keep = no_more_than(run.recipe.keep, keep)
        with claimed_for_a_new_run(path, force=force) as lock:
            run.saved(lock, keep)
            with writing_to(path), closing(RunTables(path)) as tables:
                tables.save(run, year_ends=True)
        return path

    def __copy__(self) -> Simulation:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        """cloudpickle takes the lambdas and a notebook's functions that pickle does not."""
        import cloudpickle

        return _unpickled, (self._run, self._grower.threads, cloudpickle.dumps(self._processes))

    def _repr_html_(self) -> str | None:
        """Within a step there is no run to draw."""
        return None if self._grower.place else super()._repr_html_()

    def __repr__(self) -> str:
        run = self._grower.run
        return f"<simulation of {run.recipe.name}, {in_brief(run)}>"


def _unpickled(run: Run, threads: int | None, processes: bytes) -> Simulation:
    return Simulation._going_on(run, threads, pickle.loads(processes))
