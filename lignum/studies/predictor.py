"""The runs of a calibration, and what they predict for each observation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from lignum.progress import Observer, Progress
from lignum.studies.designs import Choice
from lignum.studies.ensemble import Setup
from lignum.studies.folder import StudyFolder
from lignum.studies.measures import at_ages, key_of
from lignum.studies.spans import Span
from lignum.studies.treatments import Design
from lignum.studies.trials import Outcome, Trial
from lignum.studies.workers import Workers
from lignum_core.arrays import Flags, Floats

USUAL_SD = 0.1  # of the observed value
LEAST_SEEDS_FOR_SPREAD = 12
_DIGITS = 4  # of every value that is tried, so that the file grows just what was fitted
_FAILED = 1e3  # the residual of a run that fails


def _rounded(span: Span, share: float) -> float:
    """Return the value at a share of a span, rounded to about a thousandth of the span."""
    places = _DIGITS - 1 - math.ceil(math.log10(span.high - span.low))
    return min(max(round(span.at(share), places), span.low), span.high)


@dataclass
class Predictor:
    """This grows the treatments with given values, and grows no run twice.

    The search is the same each time, so with the runs that a `folder` holds it retraces its steps.
    `error` is why a run last failed.
    """

    setup: Setup
    spans: Sequence[Span]
    design: Design
    workers: Workers
    folder: StudyFolder | None
    progress: Observer | None
    expected_settings: int
    error: str = ""
    _used: dict[Trial, Outcome] = field(default_factory=dict)

    @cached_property
    def sd(self) -> Floats:
        """Each observation's SD.

        One that has none gets a tenth of its value, or a hundredth of that quantity's greatest
        fitted value if that is more.
        """
        observed = self.design.observed
        names, floor = np.array(observed.quantity), np.zeros(len(observed.value))
        for name in set(observed.quantity):
            fitted = observed.value[(names == name) & ~self.design.held_out]
            greatest = (fitted if len(fitted) else observed.value[names == name]).max()
            floor[names == name] = 0.1 * (greatest or 1.0)
        usual = USUAL_SD * np.maximum(observed.value, floor)
        return np.where(np.isnan(observed.sd), usual, observed.sd)

    @cached_property
    def _stored(self) -> dict[Trial, Outcome]:
        return self.folder.finished() if self.folder else {}

    @cached_property
    def _wanted(self) -> list[tuple[str, float]]:
        observed = self.design.observed
        return list(zip(observed.quantity, observed.age.tolist(), strict=True))

    @property
    def seeds_for_spread(self) -> range:
        seeds = self.setup.seeds
        return range(seeds.start, max(seeds.stop, seeds.start + LEAST_SEEDS_FOR_SPREAD))

    def choice(self, point: Floats) -> Choice:
        """Return the parameters' values at a point of the unit cube."""
        pairs = zip(self.spans, point.tolist(), strict=True)
        return {span.name: span.text(_rounded(span, share), 12) for span, share in pairs}

    def report(self, waiting: int = 0, *, is_last: bool = False) -> None:
        """Tell the progress. The total is an estimate until the search ends."""
        fitted = len(set(self.design.treatment[~self.design.held_out].tolist()))
        expected = self.expected_settings * fitted * len(self.setup.seeds)
        expected += len(self.design.treatments) * len(self.seeds_for_spread)
        done = len(self._used)
        if self.progress:
            total = done if is_last else max(expected, done + waiting + len(self.setup.seeds))
            self.progress(Progress(done, total))

    def _trials(self, choice: Choice, treatment: int, seeds: range) -> list[Trial]:
        trial = self.setup.trial({**choice, **self.design.treatments[treatment]})
        return [replace(trial, years=self.design.years(treatment), seed=seed) for seed in seeds]

    def _grow(self, trials: Sequence[Trial]) -> None:
        """Grow the trials that are not yet known, and keep each in the folder as it finishes."""
        wanted = list(dict.fromkeys(self._wanted))
        keys = {key_of(*pair) for pair in wanted}
        for trial in trials:
            if (stored := self._stored.pop(trial, None)) and keys <= stored.values.keys():
                self._used[trial] = stored
        waiting = [trial for trial in dict.fromkeys(trials) if trial not in self._used]
        finished = self.workers.each(waiting, partial(at_ages, wanted))
        for count, (number, outcome) in enumerate(finished, 1):
            if self.folder:
                self.folder.save(waiting[number], outcome)
            self._used[waiting[number]] = outcome
            self.error = outcome.error or self.error
            self.report(len(waiting) - count)

    def predictions(self, choices: Sequence[Choice], rows: Flags, seeds: range) -> Floats:
        """Return the values of some `rows` of the observations, by choice, seed and row."""
        of_row = self.design.treatment[rows]
        keys = np.array([key_of(*pair) for pair in self._wanted])[rows]
        trials = {
            (number, treatment): self._trials(choice, treatment, seeds)
            for number, choice in enumerate(choices)
            for treatment in np.unique(of_row).tolist()
        }
        self._grow([trial for of_seeds in trials.values() for trial in of_seeds])
        values = np.empty((len(choices), len(seeds), len(keys)))
        for (number, treatment), of_seeds in trials.items():
            names = keys[of_row == treatment].tolist()
            found = [[self._used[t].values.get(name, np.nan) for name in names] for t in of_seeds]
            values[number][:, of_row == treatment] = found
        return values

    def trees_die(self, choice: Choice) -> bool:
        """Tell whether all trees died in any run of a choice that has been grown."""
        treatments = range(len(self.design.treatments))
        trials = (t for n in treatments for t in self._trials(choice, n, self.setup.seeds))
        return not all(self._used[trial].values.get("alive", 1) for trial in trials)

    def residuals(self, points: Floats) -> Floats:
        """Return a row of residuals for each point of the unit cube, in standard deviations."""
        rows = ~self.design.held_out
        choices = [self.choice(point) for point in points]
        means = self.predictions(choices, rows, self.setup.seeds).mean(axis=1)
        errors = means - self.design.observed.value[rows]
        return np.nan_to_num(errors / self.sd[rows], nan=_FAILED)

    def chance(self, point: Floats) -> list[Floats]:
        """Return the ways in which chance may have moved the residuals, by seed and row, in SD.

        The first is the error of the mean of the seeds. The others are the observed trees' luck,
        which in each treatment is that of one run. Several rows of one quantity and age are of
        several trees, whose luck averages out.
        """
        rows = ~self.design.held_out
        values = self.predictions([self.choice(point)], rows, self.seeds_for_spread)[0]
        values = values[np.isfinite(values).all(axis=1)] / self.sd[rows]
        if len(values) < 2:
            return []
        departures = values - values.mean(axis=0)
        treatment = self.design.treatment[rows]
        keys = np.array(
            [f"{n} {w}" for n, w in zip(self.design.treatment, self._wanted, strict=True)]
        )
        _, key, repeats = np.unique(keys[rows], return_inverse=True, return_counts=True)
        luck = departures / np.sqrt(repeats[key])
        of_the_mean = departures / math.sqrt(len(self.setup.seeds))
        return [of_the_mean, *(luck * (treatment == number) for number in np.unique(treatment))]
