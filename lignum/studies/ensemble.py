"""Choices times seeds, grown into one tidy table. Sweeps and sensitivity studies are made of it."""

from __future__ import annotations

import re
import time
import warnings
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from bridge.species.species import Species
from bridge.species.unused import circumstances
from bridge.stand.stand import Stand
from lignum.catalogue import Overrides, override_texts, unused_of
from lignum.files import csv_text
from lignum.files.text import Named
from lignum.options import pass_on, require_whole
from lignum.progress import Observer, Progress
from lignum.runs.run import Run
from lignum.runs.start import DEFAULT_YEARS
from lignum.runs.untested import beyond_its_climates, beyond_its_tests
from lignum.stands.places import Siting, pair_text
from lignum.studies.designs import WEATHER, Choice, Varied, chosen, is_spacing, option_named
from lignum.studies.folder import RESULTS, StudyFolder, stored_record
from lignum.studies.measures import by_year
from lignum.studies.trials import Files, Measure, Outcome, Trial, files_of, start_of
from lignum.studies.workers import require_few_runs, require_one_place, started_workers
from lsys.errors import InputError, InputWarning
from lsys.syntax.declarations import ANGLE_NAMES
from lsys.units import NUMBER

if TYPE_CHECKING:
    import pandas as pd

DRAW = " draw"  # a choice's row in a table of draws; no parameter can have this name
Table = dict[str, NDArray[Any]]
_LOOKED_AT = 8  # choices of a study, for signs that it goes beyond a species' tests
_SHARE_FOR_WRITING = 0.02  # of the time, at most, goes to rewriting results.csv


@dataclass(frozen=True)
class Setup:
    """This holds what all the runs of a study of one species share, and where they run."""

    files: Files
    species: Species
    base: Trial
    seeds: range
    workers: int | None
    scheduler: str | None

    @classmethod
    def of(
        cls,
        species: Named,
        years: int | None,
        *,
        seeds: int,
        seed: int,
        weather: Named | None,
        set: Overrides,
        siting: Siting,
        manage: Named | None,
        workers: int | None,
        scheduler: str | None,
        regenerate: bool = False,
        varied: Varied = None,
        resumed: Named | None = None,
    ) -> Setup:
        """Check a study's options, and gather the files that its runs read.

        If the folder `resumed` holds a study, its built-in species are taken from there.
        """
        require_whole(years=years, seeds=seeds, seed=seed)
        require_whole(seed=seed + seeds - 1)
        require_one_place(workers, scheduler)
        overrides = tuple(override_texts(set))
        names = [varied] if isinstance(varied, str) else list(varied or ())
        record = stored_record(Path(resumed)) if resumed else None
        files, name, compiled = files_of(species, overrides, weather, names, record)
        age = DEFAULT_YEARS if years is None else int(years)
        plan = None if manage is None else files.add_plan(manage, name, overrides)
        spacing = pair_text(siting.spacing, "--spacing")
        base = Trial(name, age, overrides, spacing, manage=plan, regenerate=bool(regenerate))
        files.add_stand(siting, base)
        return cls(files, compiled, base, range(seed, seed + seeds), workers, scheduler)

    @property
    def has_distinct_trees(self) -> bool:
        return (
            self.files.places is not None
            or self.files.siting.grid is not None
            or self.base.regenerate
        )

    @property
    def is_stand(self) -> bool:
        return self.has_distinct_trees or bool(self.base.spacing or self.files.siting.plot)

    def require_stand(self, choice: Choice) -> Stand | None:
        """Return the stand as it starts, so that one that no run could have is refused at once.

        It is None for a lone tree with no plan. `choice` may give a spacing.
        """
        if self.files.siting == Siting() and not (self.base.manage or self.base.regenerate):
            return None
        spacing = {name: value for name, value in choice.items() if is_spacing(name, self.species)}
        return start_of(self.files, chosen(self.base, spacing, self.species))[1]

    def warn_of_unused(self, varied: Collection[str]) -> None:
        """Warn of the settings and parameters, set or `varied`, that have no effect in any run."""
        species = self.species
        names = [name.rstrip("*") for name in varied]
        names += ["site.weather"] * any(option_named(name, species) == WEATHER for name in names)
        on_plot = self.is_stand or any(is_spacing(name, species) for name in names)
        from_file = bool(self.files.weather_of(species).seasons) or "site.weather" in names
        case = circumstances(species, on_plot=on_plot, weather_file=from_file)
        unused = unused_of(species, on_plot=on_plot, weather_file=from_file)
        pass_on(
            warning
            for warning in unused.values()
            if not any(name in warning.cause.partition("needs")[2] for name in names)
        )
        for name in (name for name in names if not option_named(name, species)):
            unread = (
                None if name in (*species.grammar.used, *ANGLE_NAMES) else "a rule that reads it"
            )
            settings = species.language.settings
            unmet_need = unread
            if unread and name in settings:
                unmet_need = species.language.unmet_need(name, case)
            if unmet_need and not any(other in unmet_need for other in names if other in settings):
                text = f"{name} is varied, but has no effect here: it needs {unmet_need}"
                warnings.warn(InputWarning(text), stacklevel=1)

    def warn_of_untested(self, choices: Sequence[Choice]) -> None:
        """Warn as `run` does if a species is taken beyond its tests, once for each species.

        Only some of the choices are looked at, evenly spread, with the first and the last.
        """
        places = np.unique(np.linspace(0, len(choices) - 1, _LOOKED_AT).round()).astype(int)
        texts: dict[object, str] = {}
        for trial in (self.trial(choices[place]) for place in places):
            with suppress(InputError), warnings.catch_warnings(action="ignore"):
                run = Run.starting(*start_of(self.files, trial))
                for beyond in (beyond_its_tests, beyond_its_climates):
                    if text := beyond(run):
                        texts[trial.species, beyond] = text
        for text in texts.values():
            warnings.warn(InputWarning(text), stacklevel=1)

    def trial(self, choice: Choice) -> Trial:
        """Return the trial of a choice, but for its seed."""
        values = {name: value for name, value in choice.items() if name != DRAW}
        return chosen(self.base, values, self.species)

    def trials(self, choices: Sequence[Choice]) -> list[Trial]:
        """List a trial for each seed of the first choice, then of the second, and so on."""
        require_few_runs(len(choices) * len(self.seeds))
        unseeded = map(self.trial, choices)
        return [replace(trial, seed=seed) for trial in unseeded for seed in self.seeds]


def _cell(text: str) -> object:
    """Return a varied value as a number if it is one, as None if it is empty, or else as text."""
    if re.fullmatch(r"[-+]?\d{1,15}", text):
        return int(text)
    return float(text) if re.fullmatch(NUMBER, text) else text or None


def _table(
    choices: Sequence[Choice], trials: Sequence[Trial], done: Mapping[Trial, Outcome]
) -> Table:
    """Return a row for each trial that is done, or for each of its years.

    A varied name that is also a measure gets `varied_`.
    """
    seeds = len(trials) // len(choices)
    rows = [
        (choices[number // seeds], trial, Outcome(values, done[trial].error))
        for number, trial in enumerate(trials)
        if trial in done
        for values in by_year(done[trial].values)
    ]
    measures = dict.fromkeys(name for *_, outcome in rows for name in outcome.values)
    columns: dict[str, list[object]] = {}
    for name in dict.fromkeys(name for choice in choices for name in choice):
        title = f"varied_{name}" if name in (*measures, "seed", "error") else name.strip()
        columns[title] = [_cell(choice.get(name, "")) for choice, _, _ in rows]
    columns["seed"] = [trial.seed for _, trial, _ in rows]
    columns |= {name: [outcome.values.get(name) for *_, outcome in rows] for name in measures}
    columns["error"] = [outcome.error for *_, outcome in rows]
    return {name: np.array(cells, object) for name, cells in columns.items()}


def _report_failures(outcomes: Sequence[Outcome]) -> None:
    errors = [outcome.error for outcome in outcomes if outcome.error]
    if len(errors) == len(outcomes):
        raise InputError("", f"no run succeeded: {errors[0]}")
    if errors:
        text = f"{len(errors):,} of {len(outcomes):,} runs failed; the column `error` says why. "
        warnings.warn(InputWarning(f"{text}The first: {errors[0]}"), stacklevel=1)


def grow_all(
    setup: Setup,
    choices: Sequence[Choice],
    measure: Measure,
    folder: StudyFolder | None,
    progress: Observer | None,
) -> pd.DataFrame:
    """Grow whichever runs the folder does not yet hold, and return the table of them all."""
    import pandas as pd

    trials = setup.trials(choices)
    done = folder.finished() if folder else {}
    waiting = [t for t in dict.fromkeys(trials) if t not in done]
    next_writing = 0.0

    def write() -> float:
        """Write results.csv, and return the time at which it may next be written."""
        start = time.monotonic()
        if folder:
            folder.write(RESULTS, csv_text.table(_table(choices, trials, done)))
        return start + (time.monotonic() - start) / _SHARE_FOR_WRITING

    with started_workers(setup.files, setup.workers, setup.scheduler, len(waiting)) as workers:
        try:
            for count, (number, outcome) in enumerate(workers.each(waiting, measure), 1):
                if folder:
                    folder.save(waiting[number], outcome)
                done[waiting[number]] = outcome
                next_writing = write() if time.monotonic() >= next_writing else next_writing
                if progress:
                    progress(Progress(len(trials) - len(waiting) + count, len(trials)))
        finally:
            write()
    _report_failures([done[trial] for trial in trials])
    table = _table(choices, trials, done)
    return pd.DataFrame({name: cells.tolist() for name, cells in table.items()})
