"""From samples at any step to half-hours of direct light, diffuse light and temperature."""

import numpy as np

from lignum.climate.mending import sun_height
from lignum.climate.record import PHOTONS_PER_JOULE, Record, day_of_year
from lignum_core.arrays import Floats, Vectors, sum_by
from lignum_core.halfhours import PER_DAY, HalfHours
from lignum_core.light.sun import day_length, sun_direction

ASSUMED_DAILY_RANGE = 10.0  # °C
WARMEST_HOUR = 14.5
_LONGEST_LINE = 4.01 / 24  # a longer gap gets the course of the days around it
_DAYS_AROUND = 7


def _resample(time: Floats, values: Floats, grid: Floats, *, by_slot: bool = False) -> Floats:
    """Average the samples of each half-hour or each stamp, and join them by straight lines."""
    valid = np.isfinite(values)
    at = (np.floor(time[valid] * PER_DAY + 1e-6) + 0.5) / PER_DAY if by_slot else time[valid]
    at, group, counts = np.unique(at, return_inverse=True, return_counts=True)
    return np.asarray(np.interp(grid, at, sum_by(group, values[valid], len(at)) / counts))


def _with_long_gaps_filled(values: Floats, sampled: Floats, grid: Floats) -> Floats:
    """Each such half-hour gets its mean over the nearest days that have it."""
    bounds = np.concatenate([[-np.inf], sampled, [np.inf]])
    after = np.searchsorted(bounds, grid)
    near = np.minimum(grid - bounds[after - 1], bounds[after] - grid) < 0.51 / PER_DAY
    known = ((bounds[after] - bounds[after - 1] <= _LONGEST_LINE) | near).reshape(-1, PER_DAY)
    days = values.reshape(-1, PER_DAY).copy()
    for day, slot in np.argwhere(~known).tolist():
        others = np.flatnonzero(known[:, slot])
        if len(nearest := others[np.argsort(np.abs(others - day), kind="stable")[:_DAYS_AROUND]]):
            days[day, slot] = days[nearest, slot].mean()
    return days.ravel()


def _with_totals(shape: Floats, light: Floats) -> Floats:
    """Each day's `light`, spread as `shape` is if that has any."""
    days, shaped = light.reshape(-1, PER_DAY), shape.reshape(-1, PER_DAY)
    totals = shaped.sum(axis=1, keepdims=True)
    scaled = shaped * days.sum(axis=1, keepdims=True) / np.maximum(totals, 1e-300)
    return np.where(totals > 0, scaled, days).ravel()


def _diffuse_part(light: Floats, sun: Vectors, grid: Floats) -> Floats:
    """By the clearness of the sky (Erbs et al. 1982, as in pvlib)."""
    from pvlib.irradiance import erbs

    zenith = np.degrees(np.arccos(np.clip(sun[:, 2], -1, 1)))
    return (
        np.asarray(erbs(light / PHOTONS_PER_JOULE, zenith, day_of_year(grid))["dhi"])
        * PHOTONS_PER_JOULE
    )


def _from_days(record: Record, grid: Floats, sun: Vectors, latitude: float) -> HalfHours:
    """Light goes as s(1 + 0.4 s) for a sun of height s (Spitters et al. 1986).

    Temperature runs in half cosines from the minimum at sunrise to the maximum, and on to the next.
    """
    noons, height = np.arange(np.floor(grid[0]) - 1, grid[-1] + 1) + 0.5, np.maximum(sun[:, 2], 0)
    daily = np.repeat(_resample(record.time, record.light, noons[1:-1]), PER_DAY)
    light = _with_totals(height * (1 + 0.4 * height), daily)
    mean, swing = (
        _resample(record.time, record.temperature, noons),
        np.full(len(noons), ASSUMED_DAILY_RANGE),
    )
    if record.daily_range is not None:
        swing = _resample(record.time, record.daily_range + 0 * record.temperature, noons)
    sunrise = np.clip(12 - day_length(day_of_year(noons), np.radians(latitude)) / 2, 2, 10)
    turns = np.column_stack([noons + (sunrise - 12) / 24, noons + (WARMEST_HOUR - 12) / 24]).ravel()
    extremes = np.column_stack([mean - swing / 2, mean + swing / 2]).ravel()
    turn, along = np.divmod(np.interp(grid, turns, np.arange(len(turns))), 1)
    temperature = np.interp(turn + (1 - np.cos(np.pi * along)) / 2, np.arange(len(turns)), extremes)
    diffuse = np.clip(_diffuse_part(light, sun, grid), 0, light)
    return HalfHours(sun, light - diffuse, diffuse, temperature)


def _from_hours(record: Record, grid: Floats, sun: Vectors, latitude: float) -> HalfHours:
    """Straight lines lose the peak and the sharp dawn, so the light is bent to follow the sun."""
    by_slot = record.sun is not None or record.step < 0.9 / PER_DAY

    def resampled(values: Floats) -> Floats:
        lines = _resample(record.time, values, grid, by_slot=by_slot)
        return _with_long_gaps_filled(lines, record.time[np.isfinite(values)], grid)

    light = resampled(record.light)
    if record.sun is not None:
        sun = np.column_stack([resampled(axis) for axis in record.sun.T])
        sun /= np.sqrt((sun**2).sum(axis=1, keepdims=True))
    elif not by_slot:
        coarse = resampled(sun_height(record, latitude) + 0 * record.light)
        light = _with_totals(light * np.maximum(sun[:, 2], 0) / np.maximum(coarse, 1e-3), light)
    share, lit = record.diffuse_share, record.light > 0
    if share is not None and np.isfinite(share[lit]).sum() > 0.9 * lit.sum():
        diffuse = light * _resample(record.time, share, grid, by_slot=by_slot)
    else:
        diffuse = _diffuse_part(light, sun, grid)
    diffuse = np.clip(diffuse, 0, light)
    return HalfHours(sun, light - diffuse, diffuse, resampled(record.temperature))


def half_hours(record: Record, start: int, days: int, latitude: float) -> HalfHours:
    """So many days of a mended record in solar time, at a `latitude` in degrees."""
    grid = start + (np.arange(days * PER_DAY) + 0.5) / PER_DAY
    record = record.rows(slice(*np.searchsorted(record.time, [start - 2, start + days + 2])))
    sun = sun_direction(day_of_year(grid), grid % 1 * 24, np.radians(latitude))
    return (_from_days if record.is_daily else _from_hours)(record, grid, sun, latitude)
