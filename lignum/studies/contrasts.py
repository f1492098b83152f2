"""Each setting's difference from the first, paired by seed."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lignum.runs.replicates import as_array, is_yearly, mean_and_margin, varied_names

if TYPE_CHECKING:
    import pandas as pd

_NOT_RESULTS = ("seed", "tree", "year", "step", "error", "mother", "x", "y")


def contrasts_of(table: pd.DataFrame) -> pd.DataFrame | None:
    """Return a row for each later setting, year and quantity, or None if there is no contrast."""
    import pandas as pd

    settings, repeats = varied_names(table)
    runs = table[table["error"].fillna("") == ""]
    groups = list(runs.groupby(settings, sort=False, dropna=False)) if settings else []
    if len(groups) < 2:
        return None
    years = sorted(set(runs["year"])) if is_yearly(runs) else [runs["year"].max()]
    results = runs.loc[:, "seed":].select_dtypes("number")
    quantities = [name for name in results if name not in _NOT_RESULTS]
    first = as_array(groups[0][1], runs, quantities, years, "draw" in repeats)
    parts = []
    for setting, group in groups[1:]:
        later = as_array(group, runs, quantities, years, "draw" in repeats)
        difference, margin = mean_and_margin(later - first)
        reference = mean_and_margin(first + 0 * later)[0]
        columns = {
            "first": reference,
            "mean": reference + difference,
            "difference": difference,
            "low": difference - margin,
            "high": difference + margin,
            "pairs": np.isfinite(later - first).sum(axis=(0, 1)),
        }
        labels = dict(zip(settings, setting, strict=True))
        labels |= {"year": np.repeat(years, len(quantities)).astype(int)}
        labels |= {"quantity": quantities * len(years)}
        parts.append(pd.DataFrame(labels | {name: v.ravel() for name, v in columns.items()}))
    contrasts = pd.concat(parts, ignore_index=True)
    return contrasts[contrasts["pairs"] > 0].reset_index(drop=True)


def contrasts_within(table: pd.DataFrame) -> pd.DataFrame | None:
    """Return the contrasts in the first varied name, within each combination of the others.

    It is None if there are no others.
    """
    import pandas as pd

    settings = varied_names(table)[0]
    others = [name for name in settings[1:] if table[name].nunique() > 1]
    if not others or settings[0] == "draw":
        return None
    groups = table.groupby(others, sort=False, dropna=False)
    parts = [part for _, group in groups if (part := contrasts_of(group)) is not None]
    return pd.concat(parts, ignore_index=True) if parts else None
