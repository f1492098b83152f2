"""The runs in a sweep's table: which repeat a setting, and how well they tell its mean."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from lignum_core.arrays import Floats, Indices

if TYPE_CHECKING:
    import pandas as pd

CONFIDENCE = 0.95
_OF_A_TREE = ("height_m", "base_diameter_m", "stem_kg")
_OF_A_STAND = ("volume_m3_ha", "total_yield_m3_ha", "quadratic_mean_dbh_m")


def chief_quantities(known: Collection[str]) -> tuple[str, ...]:
    """Return the quantities that are shown unless others are asked for: a stand's, or a tree's."""
    return _OF_A_STAND if set(_OF_A_STAND) <= set(known) else _OF_A_TREE


def varied_names(table: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Return the columns of a sweep that tell its settings apart, and those that repeat one.

    Draws repeat the settings, unless nothing else is varied.
    """
    names = list(table.columns[: table.columns.get_loc("seed")])
    if "draw" in names[1:]:
        return names[: names.index("draw")], ["draw", "seed"]
    return names, ["seed"]


def mean_and_margin(values: Floats) -> tuple[Floats, Floats]:
    """Return the mean over the first two axes, of draws and seeds, and half its interval.

    More seeds narrow the interval, as in a t test. More draws do not, since their spread is what
    is not known of the species. The two parts add in squares. NaN is a run that is missing.
    """
    from scipy.special import stdtrit

    def variance(means: np.ma.MaskedArray) -> tuple[Floats, Indices]:
        """Return the variance along the first axis times t², and the count."""
        count = means.count(axis=0)
        t = stdtrit(np.maximum(count - 1, 1), (1 + CONFIDENCE) / 2)
        spread = np.ma.filled(means.var(axis=0), np.nan) * count / np.maximum(count - 1, 1)
        return t**2 * spread, count

    known = np.ma.masked_invalid(values)
    of_draws, draws = variance(known.mean(axis=1))
    of_seeds, seeds = variance(known.mean(axis=0))
    margin = np.sqrt(of_draws + of_seeds / np.maximum(seeds, 1))
    return np.ma.filled(known.mean(axis=(0, 1)), np.nan), np.where(
        draws * seeds > 1, margin, np.nan
    )


def as_array(
    runs: pd.DataFrame,
    table: pd.DataFrame,
    quantities: list[str],
    years: list[int],
    over_draws: bool,
) -> Floats:
    """Arrange one setting's `runs` of a `table` by draw, seed, year and quantity.

    A run that ended early, as its trees died, keeps its last values, so that it still counts.
    """
    draws, seeds = (np.unique(table.get(name, 0)) for name in ("draw", "seed"))
    values = np.full(
        (len(draws) if over_draws else 1, len(seeds), len(years), len(quantities)), np.nan
    )
    draw = np.searchsorted(draws, runs["draw"]) if over_draws else np.zeros(len(runs), int)
    place = draw, np.searchsorted(seeds, runs["seed"]), np.searchsorted(years, runs["year"])
    values[place] = runs[quantities].to_numpy(float)
    is_there = np.zeros(values.shape[:3], bool)
    is_there[place] = True
    last = np.maximum.accumulate(is_there * np.arange(len(years)), axis=2)
    return np.take_along_axis(values, last[..., None], axis=2)


def is_yearly(table: pd.DataFrame) -> bool:
    """Tell whether a sweep's table has several rows for a run."""
    settings, repeats = varied_names(table)
    return "year" in table and bool(table.duplicated([*settings, *repeats]).any())
