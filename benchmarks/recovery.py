"""Whether `lignum calibrate` finds hidden values again, within the intervals that it states.

    python benchmarks/recovery.py [sapling | pine] [REPEATS]

Each repeat hides new values, and grows one tree in each of three treatments on seeds that the fit
does not use. It measures them with an error, and fits. The status is 1 if so few intervals hold the
truth that true 95 % intervals would do so once in a hundred times. docs/studies.md has the figures.
"""

import sys
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binom

import lignum

QUANTITIES = "height_m", "base_diameter_m", "stem_kg"
ERROR = 0.03  # of each measurement
SEEDS = 4
_OBSERVED_SEEDS = 1000


class Case(NamedTuple):
    species: str
    ages: tuple[int, ...]
    bounds: dict[str, tuple[float, float]]
    spacing: float


CASES = {
    "sapling": Case(
        "sapling", (2, 3), {"wood.density": (300, 600), "photosynthesis.jmax": (80, 160)}, 0.5
    ),
    "pine": Case(
        "pinus-sylvestris",
        (5, 8),
        {"wood.density": (350, 550), "site.fertility": (0.6, 1.4)},
        1,
    ),
}


def made_up(case: Case, truth: dict[str, float], rng: np.random.Generator) -> pd.DataFrame:
    """Measure a lone tree, one in a stand, and one in shade."""
    rows: list[dict[str, Any]] = []
    for spacing, light in (None, 1), (case.spacing, 1), (None, 0.7):
        options: dict[str, Any] = {
            "spacing": spacing,
            "set": truth | {"weather.light_scale": light},
        }
        seed = _OBSERVED_SEEDS + int(rng.integers(1_000_000))
        summary = lignum.run(case.species, max(case.ages), seed=seed, **options).summary
        sizes = summary.groupby("year").last().loc[list(case.ages), list(QUANTITIES)].stack()
        rows += [
            {"spacing": spacing, "weather.light_scale": light, "age": age, "quantity": quantity}
            | {"value": size * rng.normal(1, ERROR), "sd": ERROR * size}
            for (age, quantity), size in sizes.items()
        ]
    return pd.DataFrame(rows)


def repeat(case: Case, number: int) -> pd.DataFrame:
    """Hide values in the middle half of the bounds, and return the fit's table with them."""
    rng = np.random.default_rng(number)
    truth = {
        n: low + (high - low) * rng.uniform(0.25, 0.75) for n, (low, high) in case.bounds.items()
    }
    observed = made_up(case, truth, rng)
    found = lignum.calibrate(case.species, observed, case.bounds, seeds=SEEDS, seed=20 * number)
    return found.parameters.assign(truth=list(truth.values()))


def main(name: str = "sapling", repeats: str = "20") -> int:
    warnings.simplefilter("ignore", lignum.InputWarning)
    fits = pd.concat(repeat(CASES[name], number) for number in range(int(repeats)))
    fits["holds"] = fits.truth.between(fits.interval_low, fits.interval_high)
    fits["error"] = fits.value / fits.truth - 1
    fits["in_standard_errors"] = (fits.value - fits.truth) / fits.standard_error
    for parameter, rows in fits.groupby("parameter", sort=False):
        error, scaled = np.sqrt((rows[["error", "in_standard_errors"]] ** 2).mean())
        print(
            f"{parameter}: {rows.holds.sum()} of {len(rows)} intervals hold the truth; "
            f"the error's root mean square is {error:.1%}, or {scaled:.2f} standard errors"
        )
    return int(binom.cdf(fits.holds.sum(), len(fits), 0.95) < 0.01)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
