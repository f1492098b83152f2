"""From samples at any step to half-hours of direct light, diffuse light and temperature."""

from dataclasses import replace
from datetime import date

import numpy as np

from lignum.climate.gap_filling import resample, with_long_gaps_filled
from lignum.climate.quality import sun_height
from lignum.climate.record import (
    ABOVE_THE_AIR,
    CLEAREST_SKY,
    PHOTONS_PER_JOULE,
    Record,
    day_of_year,
)
from lignum_core.arrays import Floats, Vectors
from lignum_core.halfhours import PER_DAY, HalfHours
from lignum_core.light.sun import day_length, mean_sun_height, sun_direction

ASSUMED_DAILY_RANGE = 10.0  # °C
_HARGREAVES = 0.175  # per √°C: midway between the 0.16 inland and 0.19 on coasts of FAO-56
_RANGES = 2.0, 15.0  # °C
_LAG_HOURS = 1.86  # of the maximum, for air at 1.5 m
_NIGHT_DECAY = 2.2  # for air at 1.5 m
_DEAD_OF_NIGHT = 10.25 / 24  # from noon
_GOLDEN = (5**0.5 - 1) / 2


def _with_totals(shape: Floats, light: Floats) -> Floats:
    """Spread each day's total of `light` over its half-hours as `shape` is, if that has any."""
    days = light.reshape(-1, PER_DAY)
    shaped = shape.reshape(-1, PER_DAY)
    totals = shaped.sum(axis=1, keepdims=True)
    scaled = shaped * days.sum(axis=1, keepdims=True) / np.maximum(totals, 1e-300)
    return np.where(totals > 0, scaled, days).ravel()


def _diffuse_part(light: Floats, sun: Vectors, grid: Floats) -> Floats:
    """Return the diffuse light, by the clearness of the sky (Erbs et al. 1982, as in pvlib)."""
    from pvlib.irradiance import erbs

    zenith = np.degrees(np.arccos(np.clip(sun[:, 2], -1, 1)))
    return (
        np.asarray(erbs(light / PHOTONS_PER_JOULE, zenith, day_of_year(grid))["dhi"])
        * PHOTONS_PER_JOULE
    )


def _days_light(daily: Floats, height: Floats) -> Floats:
    """Spread each day's mean light over its half-hours, under passing clouds.

    Light goes as s(1 + 0.4 s) for a sun of height s (Spitters et al. 1986). Leaves make more of an
    even light than of a changing one. So the clearness swings about the day's, in a fixed pattern,
    as far as it can between darkness and a clear sky.
    """
    clear = CLEAREST_SKY * np.repeat(height.reshape(-1, PER_DAY).mean(axis=1), PER_DAY)
    swing = np.clip(clear / np.maximum(daily, 1e-300) - 1, 0, 0.8)
    clouds = 1 + swing * (2 * (np.arange(len(daily)) * _GOLDEN % 1) - 1)
    return _with_totals(height * (1 + 0.4 * height) * clouds, daily)


def temperature_weights(daylight: Floats) -> Floats:
    """Return what each half-hour's temperature takes from daily extremes (Parton and Logan 1981).

    It follows a sine from sunrise to sunset, and decays through the night. `daylight` is in hours
    for each day, with one more at each end. The five weights, by day and half-hour, are those of
    yesterday's minimum and range, today's minimum and range, and tomorrow's minimum.
    """
    hour = np.arange(PER_DAY) / 2 + 0.25
    daylight = np.clip(daylight, 4, 20)[:, None]
    since_sunrise = hour + 24 * np.arange(2)[:, None, None] - (12 - daylight / 2)  # today, tomorrow
    warmth = np.sin(np.pi * np.minimum(since_sunrise, daylight) / (daylight + 2 * _LAG_HOURS))
    night = np.clip((since_sunrise - daylight) / (24 - daylight), 0, 1)
    left = (np.exp(-_NIGHT_DECAY * night) - np.exp(-_NIGHT_DECAY)) / (1 - np.exp(-_NIGHT_DECAY))
    course = np.array([left, left * warmth, 1 - left])
    before_sunrise = since_sunrise[0, 1:-1] < 0
    weights = np.zeros((5, *before_sunrise.shape))
    weights[:3] = course[:, 1, :-2] * before_sunrise
    weights[2:] += course[:, 0, 1:-1] * ~before_sunrise
    return weights


def _days_temperature(mean: Floats, daily_range: Floats, weights: Floats) -> Floats:
    """Return a row of half-hours for each day, from values with one more day at each end."""
    low = mean - daily_range / 2
    extremes = np.array([low[:-2], daily_range[:-2], low[1:-1], daily_range[1:-1], low[2:]])
    return np.asarray(np.einsum("kd,kdh->dh", extremes, weights))


def temperature_about(mean: Floats, daily_range: Floats, weights: Floats) -> Floats:
    """Return the course of `temperature_weights`, shifted so that each day has its `mean`."""
    course = _days_temperature(mean, daily_range, weights)
    course += (mean[1:-1] - np.einsum("dh->d", course) / PER_DAY)[:, None]
    return course.ravel()


def _range_by_clearness(light: Floats, day: Floats, latitude: float) -> Floats:
    """Estimate each day's range of temperature in °C from its light, within limits.

    The relation is Rs / Ra = k √(Tmax - Tmin) (Hargreaves; FAO-56, eq. 50).
    """
    above = ABOVE_THE_AIR * mean_sun_height(day, np.radians(latitude))
    return np.clip((light / np.maximum(above, 1e-5) / _HARGREAVES) ** 2, *_RANGES)


def _from_days(
    record: Record, grid: Floats, sun: Vectors, latitude: float, *, keep_daily_means: bool
) -> HalfHours:
    """Make the half-hours at the times of `grid` from a record with a row for each day."""
    noons = np.arange(np.floor(grid[0]) - 1, grid[-1] + 1) + 0.5
    daily, mean = (
        resample(record.time, samples, noons) for samples in (record.light, record.temperature)
    )
    light = _days_light(np.repeat(daily[1:-1], PER_DAY), np.maximum(sun[:, 2], 0))
    ranges = None if record.daily_range is None else record.daily_range + 0 * record.temperature
    if ranges is not None and np.isfinite(ranges).any():
        swing = resample(record.time, ranges, noons)
    elif keep_daily_means:
        swing = _range_by_clearness(daily, day_of_year(noons), latitude)
    else:
        swing = np.full(len(noons), ASSUMED_DAILY_RANGE)
    weights = temperature_weights(day_length(day_of_year(noons), np.radians(latitude)))
    if keep_daily_means:
        temperature = temperature_about(mean, swing, weights)
    else:
        temperature = _days_temperature(mean, swing, weights).ravel()
        temperature += mean[1:-1].mean() - temperature.mean()
    diffuse = np.clip(_diffuse_part(light, sun, grid), 0, light)
    return HalfHours(sun, light - diffuse, diffuse, temperature)


def _from_hours(record: Record, grid: Floats, sun: Vectors, latitude: float) -> HalfHours:
    """Make the half-hours at the times of `grid` from a record with several rows a day.

    Straight lines lose the peak and the sharp dawn, so the light is bent to follow the sun.
    """
    by_slot = record.sun is not None or record.step < 0.9 / PER_DAY

    def resampled(values: Floats) -> Floats:
        lines = resample(record.time, values, grid, by_slot=by_slot)
        return with_long_gaps_filled(lines, record.time[np.isfinite(values)], grid)

    light = resampled(record.light)
    dead_of_night = min(_DEAD_OF_NIGHT, 0.495 - record.step / 2)
    if not (np.abs(record.time[np.isfinite(record.light)] % 1 - 0.5) > dead_of_night).any():
        light = np.where(sun[:, 2] > 0, light, 0)  # the file has no rows at night
    if record.sun is not None:
        sun = np.column_stack([resampled(axis) for axis in record.sun.T])
        sun /= np.sqrt((sun**2).sum(axis=1, keepdims=True))
    elif not by_slot:
        coarse = resampled(sun_height(record, latitude) + 0 * record.light)
        light = _with_totals(light * np.maximum(sun[:, 2], 0) / np.maximum(coarse, 1e-3), light)
    share = record.diffuse_share
    lit = record.light > 0
    if share is not None and np.isfinite(share[lit]).sum() > 0.9 * lit.sum():
        diffuse = light * resample(record.time, share, grid, by_slot=by_slot)
    else:
        diffuse = _diffuse_part(light, sun, grid)
    diffuse = np.clip(diffuse, 0, light)
    return HalfHours(sun, light - diffuse, diffuse, resampled(record.temperature))


def half_hours(
    record: Record, start: int, days: int, latitude: float, *, keep_daily_means: bool = False
) -> HalfHours:
    """Return so many days of a mended record in solar time, at a `latitude` in degrees.

    Daily rows keep their mean temperature over all the days, or with `keep_daily_means` on each.
    A daily range that they lack is then estimated from the light.
    """
    grid = start + (np.arange(days * PER_DAY) + 0.5) / PER_DAY
    record = record.rows(slice(*np.searchsorted(record.time, [start - 2, start + days + 2])))
    sun = sun_direction(day_of_year(grid), grid % 1 * 24, np.radians(latitude))
    if record.is_daily:
        weather = _from_days(record, grid, sun, latitude, keep_daily_means=keep_daily_means)
    else:
        weather = _from_hours(record, grid, sun, latitude)
    first = date.fromordinal(start)
    return replace(weather, first_day=first.timetuple().tm_yday, calendar_year=first.year)
