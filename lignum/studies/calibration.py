"""What a fit to observations finds, and how well its parameters are known."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lignum.files.observations import Observations
from lignum.studies.spans import Span, declared_unit
from lignum_core.arrays import Floats
from lsys.errors import InputError, InputWarning

if TYPE_CHECKING:
    import pandas as pd

    from lignum.studies.fitting import Fit
    from lignum.studies.predictor import Predictor

DRAWS = 100
_INTERVAL = 0.025, 0.975
_LOOSE = 0.2  # a standard error of this share of the bounds is most of a flat prior's 0.29
_AS_THE_PRIOR = 0.9  # of its SD
_AGAINST_THE_PRIOR = 2.5  # SD
_TRADING = 0.95
_WORSE = 0.1  # SD
_AT_A_BOUND = 0.01
_FAR_OFF = 8  # times; a wrong unit is ten at least


@dataclass(frozen=True)
class Calibration:
    """`parameters`, `residuals` and `draws` are tables, and `path` is any species file written.

    The misfits are root mean squares of the residuals, in standard deviations. `misfit` and
    `misfit_before` are of the fitted rows, and `misfit_held_out` is NaN if there are no others.
    """

    parameters: pd.DataFrame
    residuals: pd.DataFrame
    misfit_before: float
    misfit: float
    path: Path | None
    draws: pd.DataFrame | None = None
    misfit_held_out: float = math.nan


def _doubts(fit: Fit, spans: Sequence[Span]) -> list[str]:
    """Say for each parameter why the data do not pin it down, or "" if they do."""
    doubts = []
    for number, (share, error) in enumerate(zip(fit.point, fit.errors, strict=True)):
        tied = np.flatnonzero(np.abs(fit.correlation[number]) > _TRADING).tolist()
        others = " and ".join(spans[other].label for other in tied if other != number)
        span = spans[number]
        mean, sd = span.prior or (math.nan, math.nan)
        away = abs(span.at(share) - mean) / sd
        reasons = {
            f"{away:.1f} SD from its prior": away > _AGAINST_THE_PRIOR,
            "the data add little to its prior": error * (span.high - span.low) > _AS_THE_PRIOR * sd,
            f"at its {'lower' if share < 0.5 else 'upper'} bound": min(share, 1 - share)
            < _AT_A_BOUND,
            "the data do not pin it down": error > _LOOSE,
            f"it trades off with {others}": others,
        }
        doubts.append("; ".join(reason for reason, holds in reasons.items() if holds))
    return doubts


def _warn_of_a_poor_fit(model: Predictor, fit: Fit, earlier: float, misfit: float) -> None:
    if model.trees_die(model.choice(fit.point)):
        warnings.warn(InputWarning("with the fitted values, trees die"), stacklevel=1)
    if misfit > earlier + _WORSE:
        text = "the species fitted better as it was; are its own values within the bounds?"
        warnings.warn(InputWarning(text), stacklevel=1)


def _warn_of_misfits(observed: Observations, fitted: Floats) -> None:
    """Warn of each quantity that is so far from its fit that its unit may be wrong."""
    for name in dict.fromkeys(observed.quantity):
        rows = np.array(observed.quantity) == name
        theirs, ours = observed.value[rows].sum(), fitted[rows].sum()
        if theirs > 0 and math.isfinite(ours) and not 1 / _FAR_OFF < ours / theirs < _FAR_OFF:
            text = f"the observed {name} is {theirs / rows.sum():.3g} on average, and the fitted "
            text += f"{ours / rows.sum():.3g}; check its unit"
            text += ", and that a whole age is after leaf fall" * (name == "foliage_kg")
            warnings.warn(InputWarning(text), stacklevel=1)


def _parameters(model: Predictor, fit: Fit) -> pd.DataFrame:
    import pandas as pd

    spans = model.spans
    low, high = np.quantile(fit.draws, _INTERVAL, axis=0)
    ends = np.minimum(low, fit.point), np.maximum(high, fit.point)
    lower, upper = ([s.at(x) for s, x in zip(spans, end, strict=True)] for end in ends)
    prior_mean, prior_sd = np.array([span.prior or (np.nan, np.nan) for span in spans]).T
    columns = {
        "parameter": [span.name for span in spans],
        "value": [float(text.split()[0]) for text in model.choice(fit.point).values()],
        "unit": [span.unit for span in spans],
        "standard_error": fit.errors * [span.high - span.low for span in spans],
        "low": [span.low for span in spans],
        "high": [span.high for span in spans],
        "doubt": _doubts(fit, spans),
        "interval_low": lower,
        "interval_high": upper,
    }
    return pd.DataFrame(columns | {"prior_mean": prior_mean, "prior_sd": prior_sd})


def _draws(model: Predictor, fit: Fit) -> pd.DataFrame:
    """Tabulate some draws. A heading has a unit only if a bare number would have another."""
    import pandas as pd

    columns = {}
    for span, shares in zip(model.spans, fit.draws[:DRAWS].T, strict=True):
        is_bare = span.unit in ("", declared_unit(span.name, model.setup.species))
        values = [float(span.text(span.at(share), 6).split()[0]) for share in shares]
        columns[span.name if is_bare else f"{span.name} ({span.unit})"] = values
    return pd.DataFrame(columns)


def _root_mean_square(values: Floats) -> float:
    return float(np.sqrt((values**2).mean())) if len(values) else math.nan


def calibration_of(model: Predictor, fit: Fit) -> Calibration:
    """Tabulate a fit's parameters and residuals, and warn if it is poor."""
    import pandas as pd

    design, observed = model.design, model.design.observed
    choices, every = [{}, model.choice(fit.point)], np.ones_like(design.held_out)
    before, after = model.predictions(choices, every, model.setup.seeds).mean(axis=1)
    if np.isnan(after[~design.held_out]).any():
        raise InputError("--fit", f"no values within the bounds can be grown: {model.error}")
    treatments = [design.treatments[number] for number in design.treatment]
    columns: dict[str, Any] = {n: [t.get(n, "") for t in treatments] for n in design.names}
    columns |= {"age": observed.age, "quantity": observed.quantity, "observed": observed.value}
    columns |= {"sd": model.sd, "before": before, "fitted": after}
    columns |= {"residual": after - observed.value, "held_out": design.held_out}
    columns |= {"sd_assumed": np.isnan(observed.sd)}
    scaled = (np.array([before, after]) - observed.value) / model.sd
    earlier, misfit = map(_root_mean_square, scaled[:, ~design.held_out])
    _warn_of_a_poor_fit(model, fit, earlier, misfit)
    _warn_of_misfits(observed, after)
    held_out = _root_mean_square(scaled[1, design.held_out])
    tables = _parameters(model, fit), pd.DataFrame(columns)
    return Calibration(*tables, earlier, misfit, None, _draws(model, fit), held_out)
