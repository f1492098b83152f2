"""The unit of measurements that give none, from what is plausible at the trees' age and size."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lignum.files.columns import Column, Columns
from lignum.files.measuring import stated_unit
from lignum_core.arrays import Floats, Indices
from lignum_core.structure.measures import BREAST_HEIGHT
from lsys.errors import quoted

_HEIGHTS = ("dominant_height_m", "height_m")
_IMPERIAL = {"m": "ft", "kg": "lb", "m2": "ft2"}
_MOST = 0.8  # of the values must be no larger than is plausible
_FAR_TOO_LARGE, _FAR_TOO_SMALL = 1.5, 2  # times, for a unit that is stated


@dataclass(frozen=True)
class Series:
    """A series is the values under one heading, as they are written in some `rows` of a column."""

    column: Column
    rows: Indices
    written: Floats
    unit: str = ""

    @property
    def quantity(self) -> str:
        return self.column.role.name.replace("girth", "dbh_m")

    def converted(self, written: Floats, unit: str = "") -> Floats:
        """Convert values from the series' unit, or another, to that of its quantity."""
        conversion = self.column.role.conversion(unit or self.unit)
        values = conversion(written) if conversion else written
        return values / math.pi if self.column.role.name == "girth" else values


def _usual_range(
    quantity: str, age: Floats, height: Floats
) -> tuple[Floats | float, Floats | float]:
    """Return the least and the greatest plausible value, for trees of an age and a height in m.

    Where the height is NaN, they span a slow tree and the fastest. A stem is 13 to 250 times as
    long as thick, from where it is measured.
    """
    is_known = np.isfinite(height)
    short = np.where(is_known, height, np.minimum(0.1 * age, 10))
    tall = np.where(is_known, height, np.minimum(2.5 + 5 * age, 28 + 0.6 * age))
    if quantity in ("dbh_m", "base_diameter_m"):
        above = BREAST_HEIGHT * (quantity == "dbh_m")
        thinnest = np.where(
            is_known, (short - above) / 250, np.clip(0.0008 * age, 0.001 + 0.003 * above, 0.04)
        )
        stoutest = np.minimum(0.03 + 0.05 * age, 0.8 + 0.008 * age)
        return thinnest, np.minimum(np.maximum(tall - above, 0.2) / 13, stoutest)
    wood = 0.003 * short**2, 0.05 + tall**2 + 0.3 * tall**3
    ranges: dict[str, tuple[Floats | float, Floats | float]] = {
        **dict.fromkeys(_HEIGHTS, (np.minimum(0.01 + 0.04 * age, 3), np.minimum(tall, 120))),
        **dict.fromkeys(("branch_kg", "root_kg"), wood),
        **dict.fromkeys(("stem_kg", "wood_kg"), (wood[0] + 0.003 * short**3, wood[1])),
        "crown_base_m": (0.08 * short, tall),
        "crown_radius_m": (0.03 * short, 0.3 + tall),
        "foliage_kg": (0.002 * short**2, 0.05 + 1.5 * tall**2),
        "leaf_area_m2": (0.02 * short**2, 0.5 + 10 * tall**2),
        "crown_ratio": (0.02, 1),
        "shoot_length_m": (0.02, np.minimum(tall, 4)),
        "side_shoot_length_m": (0.01, np.minimum(tall, 2)),
        "ring_width_m": (0.0002, 0.03),
        "branch_diameter_m": (0.001 * short, 0.005 + 0.006 * tall),
        "thickest_branch_m": (0.001 * short, 0.008 + 0.02 * tall),
        "basal_area_m2_ha": (0, 150),
        "biomass_mg_ha": (0.1 * age, np.minimum(5 + 40 * age, 1500)),
        "leaf_area_index": (0, 15),
        "volume_m3_ha": (0, 5000),
    }
    return ranges.get(quantity, (0, math.inf))


def _heights(series: Series, age: Floats, known: list[Series]) -> Floats:
    """Return the tree height in m for each value: its row's, the mean at its age, or else NaN."""
    measured = np.full(len(age), np.nan)
    for height in (s for name in _HEIGHTS for s in known if s.quantity == name):
        measured[height.rows] = height.converted(height.written)
    has = measured > 0
    if series.quantity in _HEIGHTS or not has.any():
        return np.full(len(series.rows), np.nan)
    ages, place = np.unique(age[has], return_inverse=True)
    means = np.bincount(place, measured[has]) / np.bincount(place)
    return np.where(has, measured, np.interp(age, ages, means, np.nan, np.nan))[series.rows]


def _misfits(
    series: Series, units: list[str], age: Floats, height: Floats
) -> dict[str, tuple[float, float]]:
    """Return how many times too small and too large the values are in each unit: under 1 fits."""
    low, high = _usual_range(series.quantity, age[series.rows], height)
    if not (some := series.written > 0).any():
        return dict.fromkeys(units, (1.01, 0))
    values = {unit: series.converted(np.where(some, series.written, 1), unit) for unit in units}
    return {
        unit: (float(np.median((low / v)[some])), float(np.quantile((v / high)[some], _MOST)))
        for unit, v in values.items()
    }


def _units_in_question(series: Series, others: list[Series]) -> list[str]:
    """Return a quantity's usual units, with feet, inches or pounds if another column has such."""
    role = series.column.role
    sizes = [c.factor for s in others if s.unit and (c := s.column.role.conversion(s.unit))]
    is_imperial = any(abs(math.log10(size) - round(math.log10(size))) > 0.01 for size in sizes)
    imperial = "in" if "mm" in role.usual else _IMPERIAL.get(role.unit, "")
    return [*role.usual, *[imperial] * (is_imperial and bool(imperial))]


def _with_unit(columns: Columns, series: Series, age: Floats, others: list[Series]) -> Series:
    """Give a series the one plausible unit, or test that which it states.

    Trees that have a dbh must reach breast height. Values that are small even in the largest unit
    are those of stunted trees.
    """
    column, units = series.column, _units_in_question(series, others)
    misfits = _misfits(
        series, [*units, series.unit], age, _heights(series, age, [s for s in others if s.unit])
    )
    rows = [other.rows[other.written > 0] for other in others if other.quantity == "dbh_m"]
    with_dbh = series.written[
        np.isin(series.rows, np.concatenate([[], *rows])) & (series.quantity in _HEIGHTS)
    ]
    fitting = [u for u in units if max(misfits[u]) <= 1]
    fitting = [
        u
        for u in fitting
        if not len(with_dbh) or np.median(series.converted(with_dbh, u)) >= BREAST_HEIGHT
    ]
    is_long = column.heading != columns.table.header[column.number]
    options = " or ".join(
        columns.choices.option(column.role.name, "", u) if is_long else columns.option(column, u)
        for u in fitting or ["UNIT"]
    )
    if series.unit or not units:
        small, large = misfits[series.unit]
        is_height = series.quantity in _HEIGHTS  # whose range is already that of any tree at all
        if large > (1 if is_height else _FAR_TOO_LARGE) or (
            small > _FAR_TOO_SMALL and (fitting or not is_height)
        ):
            size = "large" if large > 1 else "small"
            text = f"{quoted(column.heading)} is far too {size} for these trees"
            columns.notes.append(f"{text}; if its unit is another, say {options}")
        return series
    if len(fitting := fitting or [unit for unit in units[:1] if misfits[unit][1] <= 1]) != 1:
        doubt = f"it could be in {' or '.join(fitting)}"
        doubt = doubt if fitting else f"its values suit none of {', '.join(units)} at these ages"
        cause = f"{quoted(column.heading)} has no unit, and {doubt}"
        raise columns.table.header_error(cause, f"Write its unit after it, or say {options}")
    text = f"{quoted(column.heading)} in {fitting[0]}"
    columns.notes.append(f"where no unit is given, the only plausible one is taken: {text}")
    return replace(series, unit=fitting[0])


def with_units(columns: Columns, all_series: list[Series], age: Floats) -> list[Series]:
    """Give each series a unit. Heights are settled first, as they tell the size of all else."""
    done = [replace(series, unit=stated_unit(columns, series.column)) for series in all_series]
    for number in sorted(range(len(done)), key=lambda n: done[n].quantity not in _HEIGHTS):
        stated = [
            s if s.column.units or s.quantity in _HEIGHTS else replace(s, unit="") for s in done
        ]
        done[number] = _with_unit(columns, done[number], age, stated)
    return done
