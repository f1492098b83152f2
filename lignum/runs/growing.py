"""A run that goes on: its steps, a user's functions within them, and a user's edits."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from bridge.journal.journal import Journal
from bridge.processes.cohort_state import CohortState
from bridge.processes.process import CohortStep
from bridge.simulation import editing
from bridge.species.schedule import ASSIMILATE
from bridge.stand.stand import Stand
from bridge.tree.state import at_stage
from lignum.options import pass_on, require_whole
from lignum.progress import Observer, Progress
from lignum.runs.history import History, with_foliage
from lignum.runs.journals import packed
from lignum.runs.keeping import in_words
from lignum.runs.recording import Recorder, writing_to
from lignum.runs.report import progress_line
from lignum.runs.run import Run
from lignum.runs.snapshot import Snapshot
from lignum.runs.underground import under_the_ground
from lignum.runs.untested import beyond_its_climates, beyond_its_tests
from lignum.runs.unused import unused_changes
from lignum.stands.memory import require_room_to_grow
from lignum.stands.present_trees import without_the_gone
from lignum.stands.tables import Measures
from lignum_core.kernels import INTERRUPTS
from lsys.errors import InputError, InputWarning

Function = Callable[[], object]  # a user's, with its simulation given


def require_younger(run: History, years: int, where: str) -> None:
    """Refuse to grow a run to fewer `years` than it has."""
    age = (run.first_step() + run.last_step()) / run.recipe.clock.steps_a_year
    if years < age:
        cause = f"the tree is already {age:g} years old, and --years is the age to grow it to"
        raise InputError(where, cause, f"Give more than {age:g}.")


class Grower:
    """A grower takes a run through its steps and edits.

    `run` is replaced whole after each, so a failure leaves it as it was.

    `functions` are by where they stand, as "after assimilate". `if_no_needles` are warnings that
    wait for the first year to show whether any segment bears foliage.
    """

    def __init__(
        self, run: Run, threads: int | None, functions: Mapping[str, Function] | None = None
    ) -> None:
        self.run = run
        self.threads = threads
        self.functions = functions or {}
        self.if_no_needles: Sequence[InputError] = ()
        self._has_warned = self._has_warned_of_climate = self._is_underground = False
        self.place = ""  # where the user's function stands that is running now
        self._in_step: Sequence[CohortStep] = ()
        self.loop = run.recipe.after(run.last_step()).loop(threads)

    def aim_at(self, years: int, where: str) -> None:
        """Set the age to grow to."""
        require_younger(self.run, years, where)
        recipe = self.run.recipe.amended(years=years)
        recipe.require_weather()
        self.run = replace(self.run, recipe=recipe)
        if not self._has_warned and (text := beyond_its_tests(self.run)):
            self._has_warned = True
            warnings.warn(InputWarning(text), stacklevel=1)
        if not self._has_warned_of_climate and (text := beyond_its_climates(self.run)):
            self._has_warned_of_climate = True
            warnings.warn(InputWarning(text), stacklevel=1)

    def step(self) -> None:
        """Take one step, or if that fails leave the run as it was."""
        before = self.run, self.loop
        try:
            with INTERRUPTS.on():
                self._step()
        except BaseException:
            self.run, self.loop = before
            raise
        finally:
            self.place = ""
            self._in_step = ()
        if any(cohort.string.column("TS", "foliage").any() for cohort in self.run.stand.cohorts):
            self.if_no_needles = ()
        if self.if_no_needles and self.run.year_has_ended:
            waiting = self.if_no_needles
            self.if_no_needles = ()
            pass_on(waiting)

    def _step(self) -> None:
        stand = self.run.stand
        number = self.run.last_step() + 1
        year = self.loop.clock.period(self.loop.clock.steps_done(stand)).year
        if year > self.run.recipe.years:
            require_whole(years=year)
            self.aim_at(year, "step")
        require_room_to_grow(stand)
        hooks = {where: partial(self._call, where) for where in self.functions}
        outcome = self.loop.step(stand if stand.is_keyed else stand.with_ids(), hooks, noted=True)
        summary = {**outcome.summary, "step": np.full(len(outcome.stand), number)}
        snapshot = Snapshot(outcome.stand, outcome.foliage, steered=bool(hooks))
        present = without_the_gone(summary, outcome.stand)
        measures = Measures(present, outcome.ground, outcome.daily, packed(outcome.journals))
        self.run = self.run.followed_by(snapshot, measures)

    def grow(self, progress: Observer | None = None) -> Run:
        """Step to the recipe's age, or until no tree lives. A run with a folder is kept in it."""
        if self.run.folder:
            self._grow_into(self.run.folder, progress)
        while not self.run.is_finished:
            self._step_or_stop()
            report_step(self.run, progress)
        if not self._is_underground and (text := under_the_ground(self.run)):
            self._is_underground = True
            warnings.warn(InputWarning(text), stacklevel=1)
        return self.run

    def _step_or_stop(self) -> None:
        try:
            self.step()
        except MemoryError as error:
            raise _stopped(error, self.run) from None

    def _grow_into(self, folder: Path, progress: Observer | None) -> None:
        """Grow each step while the one before is written, and report it once it is in the folder.

        A user's functions may rely on the order of their calls and the reports, so they wait.
        """
        unreported: list[Progress] = []

        def report_once_written() -> None:
            recorder.wait()
            if progress and unreported:
                progress(unreported.pop())

        with closing(Recorder(folder, self.run)) as recorder:
            with writing_to(folder):
                recorder.save_tables(self.run)
            while not self.run.is_finished:
                try:
                    self._step_or_stop()
                except Exception:
                    report_once_written()
                    raise
                report_once_written()
                recorder.add_last_step(self.run)
                report_step(self.run, unreported.append if progress else None)
                if self.functions:
                    report_once_written()
            report_once_written()

    def _call(self, where: str, cohorts: Sequence[CohortStep]) -> None:
        """Call a user's function. Before `assimilate`, it sees the production of the last step."""
        last = self.run.snapshot(self.run.last_step())
        for cohort, foliage in zip(
            cohorts, () if where == ASSIMILATE else last.foliage, strict=False
        ):
            if ASSIMILATE in cohort.pending:
                cohort.production = foliage.production
        self.place = where
        self._in_step = cohorts
        self.functions[where]()

    def cohorts(self) -> Sequence[CohortState]:
        """Return the trees as they stand, within a step or after one."""
        return self._in_step or with_foliage(self.run, self.run.last_step()).cohorts(
            self.run.species
        )

    def stand(self) -> Stand:
        """Return the stand as it is.

        Within a step its strings say how many stages are done, so a run can go on from them.
        """
        if not self._in_step:
            return self.run.stand
        return self.run.stand.with_strings(
            [at_stage(step.view.string, step.done if step.pending else 0) for step in self._in_step]
        )

    @contextmanager
    def editing(self) -> Iterator[Sequence[CohortState]]:
        """Yield the trees, to change. After a step, the change is booked in that step's row."""
        if self._in_step:
            yield self._in_step
            return
        cohorts = self.cohorts()
        step = self.run.last_step()
        measures = self.run.steps[-1]
        for state in cohorts:
            state.journal = Journal(state.species, state.cohort.trees)
            state.flows.update(
                {name: column[state.cohort.trees] for name, column in measures.summary.items()}
            )
        yield cohorts
        if all(state.view.string is state.cohort.string for state in cohorts):
            return
        stand = self.run.stand.with_strings([state.view.string for state in cohorts])
        summary = self.loop.summary(stand, cohorts, int(measures.summary["year"][0]), step)
        present = without_the_gone(summary, stand)
        edits = packed([state.journal for state in cohorts if state.journal])
        journal = measures.journal + edits if measures.journal or not step else b""
        self.run = Run(
            self.run.recipe.amended(edited=tuple(sorted({*self.run.recipe.edited, step}))),
            (*self.run.steps[:-1], replace(measures, summary=present, journal=journal)),
            {
                **self.run.held,
                step: Snapshot(stand, tuple(state.foliage for state in cohorts), True),
            },
        )

    def set(self, overrides: tuple[str, ...]) -> None:
        """Change the species from the next stage on."""
        step = self.run.last_step() + bool(self._in_step)
        recipe = self.run.recipe.changed(step, overrides)
        loop = recipe.after(step).loop(self.threads)
        pass_on(unused_changes(recipe.after(step), overrides, self.run.stand))
        with self.editing() as cohorts:
            for state in cohorts:
                editing.change_species(state, loop.environment.species[state.cohort.species])
        for in_step in self._in_step:
            in_step.environment = loop.environment
        self.run = replace(self.run, recipe=recipe.amended(edited=self.run.recipe.edited))
        self.loop = loop


def report_step(run: Run, progress: Observer | None) -> None:
    if progress:
        progress(Progress(run.last_step(), run.last_planned, progress_line(run)))


def _stopped(error: MemoryError, run: Run) -> MemoryError:
    """Return the error for a run that is out of memory, with what can be done."""
    kept = (
        f"Steps {in_words(run.kept_steps())} are kept in {run.folder}: resume it with more memory."
        if run.folder
        else "Grow fewer trees, or fewer years."
    )
    return MemoryError(f"out of memory after step {run.last_step()}: {error}\n{kept}")
