"""Days made up from monthly rows, so that each month keeps its means and its precipitation.

Even drizzle under an even sky would all be caught by the leaves, and would overrate their gain. So
the days vary as those of a built-in climate do. The dates alone fix them, whatever a run's seed.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from lignum.climate import normals
from lignum.climate.generator import anomalies
from lignum.climate.record import ABOVE_THE_AIR, OPTIONAL, Record, day_of_year
from lignum_core.arrays import Floats
from lignum_core.light.sun import mean_sun_height
from lsys.randomness import derive_keys, seed_key, uniform

# These are estimates, typical of humid temperate stations.
_WET_DAY = 6.0  # mm
_TEMPERATURE_DEVIATION = 3.0  # °C, of a day's mean about its month's
_CLEAR_SKY = 0.72  # of the light above the air


def as_days(record: Record, latitude: float) -> Record:
    """Return a record with a row for each day of its months, at a latitude in degrees."""
    lengths = np.round(record.seconds / 86400 + 0 * record.time).astype(np.int64)
    month = np.repeat(np.arange(len(lengths)), lengths)
    day = record.time[month] + np.arange(len(month)) - (np.cumsum(lengths) - lengths)[month]

    def means(values: Floats) -> Floats:
        return np.bincount(month, values) / lengths

    def smooth(monthly: Floats) -> Floats:
        """Join the middles of the months by straight lines, which roughly keep their means."""
        known = np.isfinite(monthly)
        knots = monthly.copy()
        for _ in range(4):
            lines = np.interp(day + 0.5, (record.time + lengths / 2)[known], knots[known])
            knots += monthly - means(lines)
        return lines

    def scaled(shape: Floats, monthly: Floats) -> Floats:
        shape = np.maximum(shape, 1e-12)
        return shape * (monthly / means(shape))[month]

    def draws(name: str) -> Floats:
        return uniform(derive_keys(seed_key(0), name, day.astype(np.int64)))

    rain = record.precipitation
    chance = np.clip(
        np.nan_to_num(0 * lengths + 60 if rain is None else rain) / lengths / _WET_DAY, 0.05, 0.75
    )[month]
    wet = normals.wet_days(draws("wet"), chance)
    wet |= (means(wet.astype(np.float64)) == 0)[month] & (day == record.time[month] + 14)
    clear = (
        _CLEAR_SKY * ABOVE_THE_AIR * mean_sun_height(day_of_year(day + 0.5), np.radians(latitude))
    )
    usual = np.clip(smooth(record.light) / np.maximum(clear, 1e-12), 0.1, 0.95)
    sunny = normals.clearness_of(draws("light"), usual, wet - chance) / usual
    warmth = smooth(record.temperature)
    warmth += _TEMPERATURE_DEVIATION * anomalies(draws("warmth"), normals.TEMPERATURE_PERSISTENCE)
    days: dict[str, Any] = {}
    for name in (name for name in ("daily_range", *OPTIONAL) if getattr(record, name) is not None):
        monthly = getattr(record, name)
        if name in ("daily_range", "vpd"):
            days[name] = scaled(smooth(monthly) * (1 + normals.BY_CLOUDS * (sunny - 1)), monthly)
        elif name == "precipitation":
            days[name] = scaled(
                normals.rain_of(draws("rain"), wet, chance), monthly / lengths
            ).round(9)
        else:
            days[name] = monthly[month]
    return replace(
        record.rows(month),
        **days,
        time=day,
        step=1.0,
        temperature=warmth + (record.temperature - means(warmth))[month],
        photons=scaled(smooth(record.light) * sunny, record.light),
        shortwave=None,
        is_mended=True,
    )
