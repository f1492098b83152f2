"""Light for a file that has none: from hours of sunshine, or from the range of temperature."""

from dataclasses import replace

import numpy as np

from lignum.climate.clock import hours_after_noon
from lignum.climate.quality import sun_height
from lignum.climate.record import ABOVE_THE_AIR, PHOTONS_PER_JOULE, Record, day_of_year
from lignum.files.columns import Columns
from lignum.files.measuring import Measuring
from lignum_core.arrays import Floats
from lignum_core.light.sun import day_length

ANGSTROM = 0.25, 0.5  # the shares of the light above the air under cloud, and added by sun
HARGREAVES = 0.16  # per √°C, inland
_WARMEST_HOUR = 2.5  # after solar noon


def _daily_ranges(record: Record) -> Floats:
    """Return the range of temperature on each row's day, or NaN if that day has gaps."""
    day = np.unique(np.floor(record.time), return_inverse=True)[1]
    low, high = np.full((2, day.max() + 1), np.nan)
    np.fmin.at(low, day, record.temperature)
    np.fmax.at(high, day, record.temperature)
    is_whole = np.bincount(day, np.isfinite(record.temperature)) * record.step > 0.7
    return np.where(is_whole, high - low, np.nan)[day]


def with_estimated_light(
    record: Record, columns: Columns, latitude: float, angstrom: tuple[float, float] | None
) -> Record:
    """Add shortwave to a record, at a latitude in degrees, or raise an error if nothing tells it.

    Its share of the light above the air is a + b n/N with n of N possible hours of sunshine, or
    else k √(Tmax - Tmin), at most that of a clear sky (Allen et al. 1998, eqs 35 and 50).
    """
    middle = record.time + record.seconds / 86400 / 2 * record.is_daily
    swing = record.daily_range if record.is_daily else _daily_ranges(record)
    if record.is_daily and (column := columns.first("sunshine")):
        days = record.seconds / 86400
        hours = Measuring(columns, column, ceiling=24 * days).read().values / days
        sunny = hours / np.maximum(day_length(day_of_year(middle), np.radians(latitude)), 1e-9)
        cloudy, added = angstrom or ANGSTROM
        share, basis = cloudy + added * np.clip(sunny, 0, 1), f"from {column.heading}"
        columns.use(column)
    elif swing is not None and (swing > 0).any():
        share = np.minimum(HARGREAVES * np.sqrt(swing), sum(ANGSTROM))
        basis = "from the range of temperature"
    else:
        raise columns.refusal(["radiation"])
    if not record.is_daily:
        above_lowest = record.temperature - np.nanmin(record.temperature)
        middle = middle - (hours_after_noon(middle, above_lowest, middle) - _WARMEST_HOUR) / 24
    record.columns["radiation"] = f"estimated {basis}"
    if not angstrom:
        text = f"it has no radiation, so the light is estimated {basis}, at latitude {latitude:g}"
        columns.notes.append(f"{text}; if it has, say {columns.choices.option('radiation')}")
    above = ABOVE_THE_AIR / PHOTONS_PER_JOULE * sun_height(replace(record, time=middle), latitude)
    nearness = 1 + 0.033 * np.cos(2 * np.pi * day_of_year(middle) / 365)  # of the sun, eq. 23
    return replace(record, shortwave=share * above * nearness)
