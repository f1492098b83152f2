"""Tests of a weather file's values against what weather is like anywhere that trees grow."""

import numpy as np

from lignum.climate.record import ABOVE_THE_AIR, PHOTONS_PER_JOULE, Record, day_of_year
from lignum.files.measuring import Doubt
from lignum_core.arrays import Floats, sum_by
from lignum_core.light.sun import mean_sun_height

MJ_A_DAY = 0.0864  # in 1 W/m²
_SOLAR_CONSTANT = ABOVE_THE_AIR / PHOTONS_PER_JOULE  # W/m²
_SUMMERS = {1: (152, 237), -1: (335, 420)}  # days of the year, by hemisphere
_WET = 0.02, 0.9, 40  # mm on a wet day: the least possible mean, and the usual ones
_YEARLY_RAIN = 100, 5000  # mm, between which nearly all forests lie


def _by_day(record: Record, values: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each day with a known value, the sum of its values, and their count."""
    known = np.isfinite(values)
    days, day = np.unique(np.floor(record.time[known]), return_inverse=True)
    return days, sum_by(day, values[known], len(days)), np.bincount(day).astype(np.float64)


def light_doubt(record: Record, latitude: float | None, shortwave: Floats) -> Doubt | None:
    """Compare W/m² with the light above the air, or with no latitude, with what any place has."""
    days, sums, counts = _by_day(record, np.maximum(shortwave, 0))
    light = sums / np.maximum(counts, 1 / record.step)
    above = np.full(len(days), 0.35 * _SOLAR_CONSTANT)
    if latitude is not None:
        middle = day_of_year(days + max(record.step, 1) / 2)
        above = _SOLAR_CONSTANT * mean_sun_height(middle, np.radians(latitude))
    if (share := light.sum() / max(above.sum(), 1)) > (1 if latitude is None else 0.85):
        where = "" if latitude is None else f" at latitude {latitude:g}"
        return Doubt(
            f"there is more light than a clear sky gives{where}", share > 1.3 and len(days) > 6
        )
    whole = (counts >= 0.5 * counts.max()) & (above > 0.1 * _SOLAR_CONSTANT)
    if whole.sum() < 2 or not light.any():
        return None
    brightest = np.quantile(light[whole] / above[whole], 0.95)
    has_summer = latitude is not None or len(days) * max(record.step, 1) > 300
    least, usual = (0.06, 0.25 if record.is_monthly else 0.35) if has_summer else (0.004, 0.03)
    text = f"even the brightest days have only {brightest:.1%} of the light above the air"
    return (
        Doubt(text, bool(brightest < least))
        if brightest < (usual if whole.sum() > 6 else least)
        else None
    )


def temperature_doubt(record: Record, warmer: float, celsius: Floats) -> Doubt | None:
    """Doubt a frozen summer, and a mean that is too hot. Maxima are so much `warmer` than means.

    With no latitude, a summer is known by its light.
    """
    known = np.isfinite(celsius)
    if (mean := celsius[known].mean()) > 38 + warmer:
        return Doubt(f"no place has a mean of {mean:.0f} °C", True)
    day = day_of_year(record.time)
    for side, (first, last) in _SUMMERS.items():
        summer = known & ((day - first) % 365 <= last - first)
        light = record.light[summer] / PHOTONS_PER_JOULE if record.has_light else np.empty(0)
        is_bright = np.nansum(light) * MJ_A_DAY > 12 * np.isfinite(light).sum()
        latitude = record.station.latitude
        is_summer = is_bright if latitude is None else side * latitude > 0
        if is_summer and summer.any() and (mean := celsius[summer].mean() - warmer) < 0:
            return Doubt(f"the summer has a mean of {mean + warmer:.0f} °C", bool(mean < -5))
    return None


def warmth_without_light(record: Record) -> str:
    """Say so if some month is far warmer than its light could make it."""
    known = np.isfinite(record.temperature + record.light)
    month = ((record.time[known] - record.time.min()) // 30.44).astype(np.int64)
    counts = np.bincount(month)
    is_long = counts * record.step >= 7
    warmth, light = (
        np.bincount(month, values[known])[is_long] / counts[is_long]
        for values in (record.temperature, record.light / PHOTONS_PER_JOULE * MJ_A_DAY)
    )
    is_odd = (light < 8) & (warmth > (13 if light.max(initial=0) < 8 else 22))
    return "".join(
        f"a month has {warmth[n]:.0f} °C on {light[n]:.1f} MJ/m² a day"
        for n in np.flatnonzero(is_odd)[:1]
    )


def rain_doubt(record: Record, millimetres: Floats) -> Doubt | None:
    """Doubt the mean amount of a wet day, and that of a year."""
    days, sums, counts = _by_day(record, millimetres)
    wet = sums[sums > 0] / (10 if record.is_monthly else 1)  # a month has some ten wet days
    if not len(wet) or record.is_mended:
        return None
    text = f"its wet days have {wet.mean():.2g} mm on average"
    if wet.mean() < _WET[0] and (wet.max() < 0.01 or len(wet) > 4):
        return Doubt(text, True)
    yearly = sums.sum() / (counts.sum() * record.step) * 365.25
    if len(days) * max(record.step, 1) > 300 and not _YEARLY_RAIN[0] < yearly < _YEARLY_RAIN[1]:
        return Doubt(f"it gives {yearly:,.0f} mm a year, which few forests get")
    return Doubt(text) if len(wet) > 4 and not _WET[1] < wet.mean() < _WET[2] else None


def vapour_doubt(saturated: Floats, kilopascals: Floats) -> Doubt | None:
    """Doubt a vapour pressure or its deficit that is next to nothing beside that of saturation."""
    both = np.isfinite(saturated + kilopascals)
    share = kilopascals[both].sum() / max(saturated[both].sum(), 1e-9)
    text = f"it is only {share:.1%} of the vapour pressure at saturation"
    return Doubt(text, bool(share < 0.002)) if 0 < share < 0.07 else None
