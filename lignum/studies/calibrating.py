"""`calibrate`: fit some parameters to observations, and say how well they are known."""

from __future__ import annotations

import math
import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from lignum.catalogue import Named, Overrides
from lignum.files.writing import write_output
from lignum.observations import OF_A_STAND, Observations, read_observations
from lignum.progress import Observer, Progress
from lignum.stands.places import Pair
from lignum.studies import published
from lignum.studies.designs import (
    Choice,
    Span,
    Varied,
    declared_unit,
    is_spacing,
    read_spans,
    require_usable,
)
from lignum.studies.ensemble import Setup
from lignum.studies.fitted_file import fitted_text, require_writable
from lignum.studies.measures import at_ages, key_of
from lignum.studies.workers import Workers, hired, outcomes
from lignum_core.arrays import Floats
from lsys.errors import InputError, InputWarning

if TYPE_CHECKING:
    import pandas as pd

    from lignum.studies.fitting import Fit

MAX_FITTED = 20
USUAL_SD = 0.1  # of the observed value
_DIGITS = 4  # of every value that is tried, so that the file grows just what was fitted
_FAILED = 1e3  # the residual of a run that fails
_LOOSE = 0.2  # a standard error of this share of the bounds is most of a flat prior's 0.29
_TRADING = 0.95
_WORSE = 0.1  # SD
_AT_A_BOUND = 0.01
_FAR_OFF = 8  # times; a wrong unit is ten at least


@dataclass(frozen=True)
class Calibration:
    """`parameters` and `residuals` are tables, and `path` is the species file, if one was written.

    The misfits are root mean squares of the residuals, in standard deviations.
    """

    parameters: pd.DataFrame
    residuals: pd.DataFrame
    misfit_before: float
    misfit: float
    path: Path | None


def _deviations(observed: Observations) -> Floats:
    """With no SD, a tenth of the value, or of a tenth of that quantity's greatest if it is less."""
    names = np.array(observed.quantity)
    greatest = {name: observed.value[names == name].max() or 1.0 for name in set(observed.quantity)}
    floor = 0.1 * np.array([greatest[name] for name in observed.quantity])
    return np.where(
        np.isnan(observed.sd), USUAL_SD * np.maximum(observed.value, floor), observed.sd
    )


@dataclass
class _Model:
    """The mean of the seeds at each observation. No choice is grown twice."""

    setup: Setup
    spans: Sequence[Span]
    observed: Observations
    workers: Workers
    progress: Observer | None
    error: str = ""
    deadly: list[tuple[str, ...]] = field(default_factory=list)
    _known: dict[tuple[str, ...], Floats] = field(default_factory=dict)

    def choice(self, point: Floats) -> Choice:
        pairs = zip(self.spans, point.tolist(), strict=True)
        return {span.name: span.text(_rounded(span, share), 12) for span, share in pairs}

    def predictions(self, choices: Sequence[Choice]) -> Floats:
        new = {key: c for c in choices if (key := tuple(c.values())) not in self._known}
        wanted = list(zip(self.observed.quantity, self.observed.age.tolist(), strict=True))
        measure = partial(at_ages, list(dict.fromkeys(wanted)))
        done = outcomes(self.workers, self.setup.trials(list(new.values())), measure)
        self.error = next((outcome.error for outcome in done if outcome.error), self.error)
        values = [[own.values.get(key_of(*each), np.nan) for each in wanted] for own in done]
        shape = len(new), len(self.setup.seeds), len(wanted)
        self._known |= zip(new, np.reshape(values, shape).mean(axis=1), strict=True)
        alive = np.reshape([own.values.get("alive", 1) for own in done], shape[:2])
        self.deadly += [key for key, lives in zip(new, alive, strict=True) if not all(lives)]
        if self.progress and new:
            self.progress(Progress(len(self._known) * len(self.setup.seeds), 0))
        return np.array([self._known[tuple(choice.values())] for choice in choices])

    def residuals(self, points: Floats) -> Floats:
        errors = self.predictions([self.choice(point) for point in points]) - self.observed.value
        return np.nan_to_num(errors / _deviations(self.observed), nan=_FAILED)


def _rounded(span: Span, share: float) -> float:
    """To about a thousandth of the bounds."""
    places = _DIGITS - 1 - math.ceil(math.log10(span.high - span.low))
    return min(max(round(span.at(share), places), span.low), span.high)


def _doubts(fit: Fit, spans: Sequence[Span]) -> list[str]:
    """For each parameter, why the data do not pin it down, if they do not."""
    doubts = []
    for number, (share, error) in enumerate(zip(fit.point, fit.errors, strict=True)):
        tied = np.flatnonzero(np.abs(fit.correlation[number]) > _TRADING).tolist()
        others = " and ".join(spans[other].label for other in tied if other != number)
        reasons = {
            f"at its {'lower' if share < 0.5 else 'upper'} bound": min(share, 1 - share)
            < _AT_A_BOUND,
            "the data do not pin it down": error > _LOOSE,
            f"it trades off with {others}": others,
        }
        doubts.append("; ".join(reason for reason, holds in reasons.items() if holds))
    return doubts


def _warn_of_a_poor_fit(model: _Model, fit: Fit, earlier: float, misfit: float) -> None:
    if tuple(model.choice(fit.point).values()) in model.deadly:
        warnings.warn(InputWarning("with the fitted values, trees die"), stacklevel=1)
    if misfit > earlier + _WORSE:
        text = "the species fitted better as it was; are its own values within the bounds?"
        warnings.warn(InputWarning(text), stacklevel=1)


def _warn_of_misfits(observed: Observations, fitted: Floats) -> None:
    for name in dict.fromkeys(observed.quantity):
        own = np.array(observed.quantity) == name
        theirs, ours = observed.value[own].sum(), fitted[own].sum()
        if theirs > 0 and not 1 / _FAR_OFF < ours / theirs < _FAR_OFF:
            text = f"the observed {name} is {theirs / own.sum():.3g} on average, and the fitted "
            text += f"{ours / own.sum():.3g}; check its unit"
            text += ", and that a whole age is after leaf fall" * (name == "foliage_kg")
            warnings.warn(InputWarning(text), stacklevel=1)


def _calibration(model: _Model, fit: Fit) -> Calibration:
    import pandas as pd

    spans, observed, sd = model.spans, model.observed, _deviations(model.observed)
    before, after = model.predictions([{}, model.choice(fit.point)])
    if np.isnan(after).any():
        raise InputError("--fit", f"no values within the bounds can be grown: {model.error}")
    parameters = {
        "parameter": [span.name for span in spans],
        "value": [float(text.split()[0]) for text in model.choice(fit.point).values()],
        "unit": [span.unit for span in spans],
        "standard_error": fit.errors * [span.high - span.low for span in spans],
        "low": [span.low for span in spans],
        "high": [span.high for span in spans],
        "doubt": _doubts(fit, spans),
    }
    residuals = {"age": observed.age, "quantity": observed.quantity, "observed": observed.value}
    residuals |= {"sd": sd, "before": before, "fitted": after, "residual": after - observed.value}
    scaled = (np.array([before, after]) - observed.value) / sd
    earlier, misfit = np.sqrt((scaled**2).mean(axis=1)).tolist()
    _warn_of_a_poor_fit(model, fit, earlier, misfit)
    _warn_of_misfits(observed, after)
    return Calibration(pd.DataFrame(parameters), pd.DataFrame(residuals), earlier, misfit, None)


def _spans(fit: Varied, setup: Setup, observed: Observations) -> list[Span]:
    spans = read_spans(fit, setup.species, "--fit")
    if not 0 < len(spans) <= MAX_FITTED:
        remedy = f"Give 1 to {MAX_FITTED}, as in: --fit wood.density=300:450"
        raise InputError("--fit", f"there are {len(spans)} parameters to fit", remedy)
    if any(is_spacing(span.label, setup.species) for span in spans):
        raise InputError("--fit", "spacing is no part of a species", "Give it with --spacing.")
    if setup.base.spacing is None and (of_stands := set(observed.quantity) & set(OF_A_STAND)):
        raise InputError("--spacing", f"{min(of_stands)} needs a stand", "Give its spacing.")
    for span in spans:
        if any(re.match(rf"\s*{re.escape(span.label)}\s*\*?=", o) for o in setup.base.overrides):
            raise InputError("--fit", f"{span.label} is both set and fitted", "Leave one out.")
    require_usable(spans, setup.files, setup.base, setup.species, "--fit")
    return [replace(s, unit=s.unit or declared_unit(s.name, setup.species)) for s in spans]


def calibrate(
    species: Named,
    observations: Named,
    fit: Varied,
    *,
    seeds: int = 8,
    seed: int = 0,
    weather: Named | None = None,
    set: Overrides = None,
    spacing: Pair | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: Named | None = None,
    force: bool = False,
    progress: Observer | None = None,
) -> Calibration:
    """Fit the mean of some seeds to a table of observations. See docs/studies.md.

    `fit` is like `{"wood.density": (300, 450)}`. `out` is a species file to write.
    """
    from lignum.studies import fitting

    is_published = os.fspath(observations) == published.NAME
    observed = published.fitted_to(species) if is_published else read_observations(observations)
    setup = Setup.of(
        species,
        math.ceil(observed.age.max()),
        seeds=seeds,
        seed=seed,
        weather=weather,
        set=set,
        spacing=spacing,
        workers=workers,
        scheduler=scheduler,
    )
    spans, path = _spans(fit, setup, observed), None if out is None else Path(out)
    source = "the published figures" if is_published else Path(observations).name
    title = f"{Path(setup.base.species).stem}, fitted to {source} by `lignum calibrate`"
    title += f", at a spacing of {setup.base.spacing} m." if setup.base.spacing else "."
    text_of = partial(fitted_text, setup.species, path or Path(), title, setup.base.overrides)
    if path:
        draft = text_of([(f"{span.name}={span.text(span.low)}", "") for span in spans])
        require_writable(
            setup.species, path, draft, force, [observations, *setup.files.checksums()]
        )
    with hired(setup.files, workers, scheduler, runs=2 * len(spans) * seeds) as crew:
        model = _Model(setup, spans, observed, crew, progress)
        found = fitting.fit(model.residuals, len(spans))
        result = _calibration(model, found)
    if path:
        lines = [f"{name}={value}" for name, value in model.choice(found.point).items()]
        remarks = [
            f"fitted from {row.low:g} to {row.high:g}{'; ' * bool(row.doubt)}{row.doubt}"
            for row in result.parameters.itertuples()
        ]
        write_output(path, text_of(list(zip(lines, remarks, strict=True))).encode())
    return replace(result, path=path)
