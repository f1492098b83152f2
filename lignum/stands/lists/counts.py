"""Rows that stand for several trees: by a count, or by a number of trees per hectare or acre."""

from typing import NamedTuple

import numpy as np

from lignum.files.columns import Column, Columns
from lignum.files.measuring import Measuring
from lignum_core.arrays import Floats, Indices
from lsys.errors import quoted

_MOST_BASAL_AREA = 120  # m²/ha
_SMALLEST_SAMPLE_PLOT = 400  # in a hectare


class Counts(NamedTuple):
    """Each row stands for so many `trees`, or if `per_hectare`, for so many on each hectare."""

    trees: Floats
    per_hectare: bool = False

    def whole(self, hectares: float | None) -> Indices:
        """Return whole trees for each row, whose running sum follows that of the counts.

        With no area for trees per hectare, each row is one tree.
        """
        if self.per_hectare and hectares is None:
            return (self.trees > 0).astype(np.int64)
        sums = np.cumsum(self.trees * ((hectares or 0) if self.per_hectare else 1))
        return np.diff(np.floor(np.minimum(sums, 1e15) + 0.5), prepend=0).astype(np.int64)


def _is_the_plots(column: Column, values: Floats, dbh: Floats, plot: Indices) -> bool:
    """Tell whether each row merely repeats the number or the density of its plot's trees."""
    rows = np.bincount(plot)[plot]
    is_constant = (rows > 1).any() and len(set(zip(plot, values, strict=True))) == plot.max() + 1
    if column.role.name == "count":
        return bool(is_constant and (values == rows).all() and rows.max() > 3)
    basal_areas = np.bincount(plot, np.nan_to_num(values * dbh**2 * np.pi / 4))
    is_too_dense = is_constant and np.median(values) > _SMALLEST_SAMPLE_PLOT
    return bool(is_too_dense or np.median(basal_areas) > _MOST_BASAL_AREA or np.isnan(values).any())


def _is_meant(column: Column, values: Floats, is_mapped: bool) -> bool:
    """Tell whether a column counts trees. `N` may number the rows, and a mapped tree is one."""
    steps = np.diff(values)
    is_serial = len(steps) > 1 and (steps > 0).all() and np.median(steps) == 1
    is_sure = column.role.name == "count" and column.rank < 1
    return bool(np.isfinite(values).any() and (is_sure or not (is_mapped or is_serial)))


def read_counts(columns: Columns, dbh: Floats, plot: Indices, *, is_mapped: bool) -> Counts:
    """Read how many trees each row stands for, given its dbh in m and its plot's number."""
    for column in columns.all("density", "count"):
        role, heading = column.role.name, quoted(column.heading)
        usual = ["1/acre"] * column.stem.startswith("tpa")
        values = Measuring(columns, column, strict=False, usual=usual).read().values
        if role not in columns.named and not _is_meant(column, values, is_mapped):
            continue
        if role not in columns.named and _is_the_plots(column, values, dbh, plot):
            text = f"{heading} seems to be of whole plots, so each row is one tree"
            columns.notes.append(f"{text}; if it is each row's share, say {columns.option(column)}")
            continue
        columns.table.require(~(values < 0), f"the number under {heading} is negative")
        columns.use(column, "trees per area" if role == "density" else role)
        fate = "are left out" if role == "density" else "count as one tree"
        empty = np.flatnonzero(np.isnan(values)).tolist()
        columns.note_rows(empty, f"rows with no number under {heading}, which {fate}")
        option = columns.choices.option(role, "none")
        columns.notes.append(f"rows stand for the trees under {heading}; {option} makes each one")
        return Counts(np.nan_to_num(values, nan=role == "count"), role == "density")
    if columns.source.name == "FIA" and is_mapped:
        text = "FIA samples only its subplots, so figures per hectare of the whole plot are too low"
        columns.notes.append(text)
    return Counts(np.ones(len(plot)))
