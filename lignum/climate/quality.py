"""Finding what is wrong with a record in solar time: repeats, outages and odd amounts."""

from dataclasses import replace
from datetime import date

import numpy as np

from lignum.climate.record import Record, day_of_year
from lignum_core.arrays import Flags, Floats
from lignum_core.light.sun import mean_sun_height, sun_direction

_HIGH_SUN = np.sin(np.radians(15))  # under which no cloud is dark enough to give exactly 0
_JUMP = 3.0  # °C


def in_order(record: Record) -> Record:
    """Sort a record by time, and warn of repeated stamps."""
    record = record.rows(np.argsort(record.time, kind="stable"))
    repeats = np.flatnonzero(np.diff(record.time) < 1e-7)
    if len(repeats):
        first = record.when(record.time[repeats[0]])
        record.note(
            f"{len(repeats)} rows repeat a time stamp, from {first}; their values are averaged"
        )
    return record


def sun_height(record: Record, latitude: float) -> Floats:
    """Return the sine of the sun's elevation, averaged over each row's interval."""
    if record.sun is not None:
        return np.maximum(record.sun[:, 2], 0)
    if record.is_daily:
        return mean_sun_height(day_of_year(record.time), np.radians(latitude))
    moments = (record.time[:, None] + record.step * np.linspace(-0.4, 0.4, 5)).ravel()
    height = sun_direction(day_of_year(moments), moments % 1 * 24, np.radians(latitude))[:, 2]
    return np.maximum(height, 0).reshape(-1, 5).mean(axis=1)


def _false_zeros(record: Record) -> Flags:
    """Flag the runs of exactly 0 °C that the temperature jumps into and out of."""
    temperature = record.temperature
    zero = (temperature == 0) & (True if record.daily_range is None else record.daily_range == 0)
    real = np.flatnonzero(np.isfinite(temperature) & ~zero)
    if not len(real):
        return zero
    after = np.searchsorted(real, np.arange(len(zero)))
    sides = temperature[real[np.clip([after - 1, after], 0, len(real) - 1)]]
    return zero & (np.abs(sides).min(axis=0) > _JUMP) & (sides[0] * sides[1] > 0)


def without_outages(record: Record, height: Floats) -> Record:
    """Turn zeros that cannot be true into missing values. The result has its light in `photons`."""
    cold = _false_zeros(record)
    light = np.maximum(record.light, 0)
    if record.is_mended:
        return replace(record, photons=light, shortwave=None)
    dark = (light == 0) & ((height > _HIGH_SUN / (3 if record.is_daily else 1)) | cold)
    if not record.is_daily:  # an outage goes on through that day's dawn or dusk, and the night
        run = np.cumsum(light > 0) + 1j * np.floor(record.time)
        dark = (light == 0) & np.isin(run, run[dark])
    rows = np.flatnonzero(cold | dark)
    if len(rows):
        record.note(
            f"{len(rows)} rows of zeros count as outages, from {record.when(record.time[rows[0]])}"
        )
    temperature = np.where(cold, np.nan, record.temperature)
    light = np.where(dark, np.nan, light)
    vpd = None if record.vpd is None else np.where(cold, np.nan, record.vpd)
    return replace(record, temperature=temperature, photons=light, shortwave=None, vpd=vpd)


def with_calendar_filled(record: Record) -> Record:
    """Repeat the day before, but dry, for the days that a climate model's calendar lacks.

    Those are 29 February, or five or six days at even intervals through each year.
    """
    day = np.floor(record.time + 1e-6)
    days = np.unique(day)
    lacking = days[:-1][np.diff(days) == 2] + 1
    apart = np.diff(lacking)
    are_leap_days = all(f"{date.fromordinal(int(n)):%m%d}" in ("0229", "1231") for n in lacking)
    if not len(lacking) or not (
        are_leap_days or (len(apart) > 3 and np.isin(apart, range(59, 75)).all())
    ):
        return record
    record.note(
        f"its calendar lacks {len(lacking)} days, each of which repeats the day before, dry"
    )
    again = np.flatnonzero(np.isin(day + 1, lacking))
    is_added = np.arange(len(day) + len(again)) >= len(day)
    record = record.rows(np.append(np.arange(len(day)), again))
    rain = None if record.precipitation is None else record.precipitation * ~is_added
    record = replace(record, time=record.time + is_added, precipitation=rain)
    return record.rows(np.argsort(record.time, kind="stable"))


def note_light_at_night(record: Record, height: Floats) -> None:
    """Warn if much light falls when the sun's `height` is 0."""
    at_night = np.nansum(record.light[height == 0]) / max(np.nansum(record.light), 1e-300)
    if at_night > 0.05 and not record.is_daily:
        record.note(f"{at_night:.0%} of the light falls at night; check the clock and the latitude")
