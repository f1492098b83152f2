"""The methods of `sensitivity`: each makes choices, and turns their runs into effects."""

from __future__ import annotations

import itertools
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from lignum.runs.replicates import CONFIDENCE
from lignum.studies.designs import Choice
from lignum.studies.folder import StudyFolder
from lignum.studies.spans import Span
from lignum_core.arrays import Floats

Effect = dict[str, Any]


class Method(Protocol):
    """A method chooses the values to grow, and turns their runs into effects."""

    seeds: ClassVar[int]

    def __init__(self, spans: Sequence[Span], samples: int | None, seed: int) -> None: ...

    def size(self) -> int:
        """Return the number of choices."""

    def kept_in(self, folder: StudyFolder | None) -> Self:
        """Return the same method, with its random draws taken from, and left in, a study."""

    def choices(self) -> list[Choice]: ...

    def effects(self, values: Floats) -> Iterator[Effect]:
        """Yield the effects on a quantity whose `values` have choices as rows, seeds as columns."""


def percent_change(changed: Floats, usual: Floats) -> tuple[float, float]:
    """Return the change of the mean, and the half-width of its confidence interval.

    Both have the same seeds, so this is the ratio estimator of paired samples (Cochran 1977, 6.9).
    """
    from scipy.special import stdtrit

    both = np.isfinite(changed) & np.isfinite(usual)
    changed = changed[both]
    usual = usual[both]
    count = int(both.sum())
    if not count or not usual.mean():
        return np.nan, np.nan
    ratio = changed.mean() / usual.mean()
    spread = np.std(changed - ratio * usual, ddof=1) if count > 1 else np.nan
    error = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * spread / np.sqrt(count) / usual.mean()
    return 100 * (ratio - 1), 100 * abs(error)


def _move(span: Span, value: float) -> str:
    """Spell one end of a span: a factor as a change in per cent, and a value with its unit."""
    return f"{100 * (value - 1):+.4g} %" if span.name.endswith("*") else span.text(value)


@dataclass(frozen=True)
class _Design:
    spans: Sequence[Span]
    samples: int | None
    seed: int
    folder: StudyFolder | None = None

    def kept_in(self, folder: StudyFolder | None) -> Self:
        return replace(self, folder=folder)


class Single(_Design):
    """This method grows each parameter at both ends of its span (Lu 2006, Table 6)."""

    seeds: ClassVar[int] = 10
    together: ClassVar[int] = 1

    def _cases(self) -> list[tuple[tuple[Span, float], ...]]:
        """List the spans that move together in each run, with the end that each takes."""
        groups = itertools.combinations(self.spans, self.together)
        return [
            case
            for group in groups
            for case in itertools.product(*(((s, s.high), (s, s.low)) for s in group))
        ]

    def size(self) -> int:
        return 1 + len(self._cases())

    def choices(self) -> list[Choice]:
        return [{}, *({span.name: span.text(end) for span, end in case} for case in self._cases())]

    def effects(self, values: Floats) -> Iterator[Effect]:
        for case, changed in zip(self._cases(), values[1:], strict=True):
            effect: Effect = {}
            for prefix, (span, end) in zip(("", "second_"), case, strict=False):
                effect |= {f"{prefix}parameter": span.label, f"{prefix}change": _move(span, end)}
            percent, interval = percent_change(changed, values[0])
            yield effect | {"percent": percent, "percent_ci": interval}


class Paired(Single):
    """This method grows each two parameters at the four pairs of ends (Lu 2006, Tables 7 and 8)."""

    together: ClassVar[int] = 2


class _Sampled(_Design, ABC):
    """This is a design of SALib's in the unit cube. Each point is the mean of the same seeds."""

    seeds: ClassVar[int] = 2

    @property
    def problem(self) -> dict[str, Any]:
        names = [span.label for span in self.spans]
        return {"num_vars": len(names), "names": names, "bounds": [[0.0, 1.0]] * len(names)}

    @abstractmethod
    def draw(self) -> Floats:
        """Draw a point for each choice. More samples add rows at the end."""

    @cached_property
    def points(self) -> Floats:
        """Return the points, which a study stores, as SALib's draws differ between versions."""
        name = f"{type(self).__name__.lower()}-{len(self.spans)}-names-seed-{self.seed}"
        return self.folder.design(name, self.draw()) if self.folder else self.draw()

    def choices(self) -> list[Choice]:
        return [
            {s.name: s.text(s.at(share)) for s, share in zip(self.spans, point, strict=True)}
            for point in self.points
        ]

    def _rows(self, found: dict[str, Any], columns: dict[str, str]) -> Iterator[Effect]:
        """Yield SALib's indices for each parameter. `columns` maps our names to its names."""
        for number, span in enumerate(self.spans):
            indices = {ours: float(found[theirs][number]) for ours, theirs in columns.items()}
            yield {"parameter": span.label, **indices}


class Morris(_Sampled):
    """This method gives elementary effects (Morris 1991), in the quantity's unit per whole span."""

    def size(self) -> int:
        return (self.samples or 10) * (len(self.spans) + 1)

    def draw(self) -> Floats:
        from SALib.sample import morris

        return morris.sample(self.problem, self.samples or 10, seed=self.seed + 1)

    def effects(self, values: Floats) -> Iterator[Effect]:
        from SALib.analyze import morris

        found = morris.analyze(self.problem, self.points, values.mean(axis=1), seed=self.seed + 1)
        columns = {"mu": "mu", "mu_star": "mu_star", "mu_star_ci": "mu_star_conf", "sigma": "sigma"}
        return self._rows(found, columns)


class Sobol(_Sampled):
    """This method gives each parameter's share of the variance (Sobol' 2001).

    `first` is that of the parameter alone, and `total` includes its interactions.
    """

    @property
    def _samples(self) -> int:
        """Round the samples up to a power of two, as only then are Sobol' points balanced."""
        return 1 << ((self.samples or 64) - 1).bit_length()

    def size(self) -> int:
        return self._samples * (len(self.spans) + 2)

    def draw(self) -> Floats:
        from SALib.sample import sobol

        return sobol.sample(
            self.problem, self._samples, calc_second_order=False, seed=self.seed + 1
        )

    def effects(self, values: Floats) -> Iterator[Effect]:
        from SALib.analyze import sobol

        means = values.mean(axis=1)
        columns = {"first": "S1", "first_ci": "S1_conf", "total": "ST", "total_ci": "ST_conf"}
        if not np.ptp(means):
            return self._rows(dict.fromkeys(columns.values(), np.zeros(len(self.spans))), columns)
        with warnings.catch_warnings(action="ignore"):  # of resamples with no variance
            found = sobol.analyze(self.problem, means, calc_second_order=False, seed=self.seed + 1)
        return self._rows(found, columns)


METHODS: dict[str, type[Method]] = {
    "single": Single,
    "paired": Paired,
    "morris": Morris,
    "sobol": Sobol,
}
