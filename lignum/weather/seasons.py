"""From a file's samples to whole growing seasons of half-hours in solar time."""

import warnings
from dataclasses import replace
from datetime import date

import numpy as np

from lignum.weather.record import ABOVE_THE_AIR, PHOTONS_PER_JOULE, Record, day_number, day_of_year
from lignum_core.arrays import Floats, Indices, Vectors, sum_by
from lignum_core.halfhours import PER_DAY, HalfHours
from lignum_core.light.sun import solar_hour, sun_direction
from lignum_core.parameters import Season
from lsys.errors import InputWarning

LONGEST_GAP_HOURS = 4
LONGEST_STEP_HOURS = 3
_LONGEST_GAP = LONGEST_GAP_HOURS / 24 + 1e-6


def _note(record: Record, text: str) -> None:
    warnings.warn(InputWarning(f"{record.source.name}: {text}"), stacklevel=1)


def _rows(record: Record, chosen: Indices | slice) -> Record:
    columns = {k: v[chosen] for k, v in vars(record).items() if isinstance(v, np.ndarray)}
    return replace(record, **columns)  # type: ignore[arg-type]


def _in_order(record: Record) -> Record:
    record = _rows(record, np.argsort(record.time, kind="stable"))
    if repeats := int((np.diff(record.time) == 0).sum()):
        _note(record, f"{repeats} rows repeat a time stamp; their values are averaged")
    return record


def _step(record: Record) -> float:
    steps = np.diff(np.unique(record.time))
    step = float(np.median(steps)) if len(steps) else 0.0
    if step > LONGEST_STEP_HOURS / 24 + 1e-6:
        remedy = f"Give a row at least every {LONGEST_STEP_HOURS} hours, with the time of day."
        raise record.error(1, f"the rows are {step * 24:.0f} hours apart", remedy)
    return step


def _in_solar_time(record: Record) -> Record:
    """Set the file's clock by its light, which over many days is centred on solar noon.

    That spares the questions of time zone, summer time, and which end of an interval is stamped.
    """
    hour = solar_hour(day_of_year(record.time), record.time % 1 * 24, 0.0)
    centre = np.nansum(np.maximum(record.light, 0) * np.exp(2j * np.pi * (hour - 12) / 24))
    ahead = float(np.angle(centre)) * 12 / np.pi
    if abs(ahead) > 2:
        _note(record, f"the light peaks at {12 + ahead:.1f} h, which is taken as solar noon")
    return replace(record, time=np.floor(record.time) + (hour - ahead) / 24)


def _resample(time: Floats, values: Floats, grid: Floats, *, by_slot: bool) -> Floats:
    """Average the samples of each half-hour or each stamp, and join them by straight lines."""
    valid = np.isfinite(values)
    at = (np.floor(time[valid] * PER_DAY + 1e-6) + 0.5) / PER_DAY if by_slot else time[valid]
    at, group, counts = np.unique(at, return_inverse=True, return_counts=True)
    return np.asarray(np.interp(grid, at, sum_by(group, values[valid], len(at)) / counts))


def _require_no_long_gap(record: Record, start: int, end: int, step: float) -> None:
    for name in ("temperature", "light"):
        rows = np.flatnonzero(np.isfinite(getattr(record, name)))
        rows = rows[(record.time[rows] > start) & (record.time[rows] < end)]
        times = np.concatenate([[start], record.time[rows], [end]])
        gaps = np.diff(times)
        for gap in np.flatnonzero(gaps > _LONGEST_GAP)[:1].tolist():
            cause = f"no {name} from {record.when(times[gap])} to {record.when(times[gap + 1])}"
            remedy = f"Gaps of up to {LONGEST_GAP_HOURS} hours are filled. Fill this one, or set "
            remedy += "season.first_day and season.last_day to leave it out."
            row = max(0, int(np.searchsorted(record.time, times[gap], side="right")) - 1)
            raise record.error(row, f"{cause} (solar time), within the season", remedy)
        if len(short := np.flatnonzero(gaps[1:-1] > 1.75 * step)):
            count = f"{len(short)} short gap{'s' * (len(short) > 1)} in {name}"
            _note(record, f"filled {count}, the first after {record.when(times[short[0] + 1])}")


def _diffuse_part(light: Floats, sun: Vectors, day: Floats) -> Floats:
    """By the clearness of the sky (Erbs et al. 1982, as in pvlib)."""
    from pvlib.irradiance import erbs

    zenith = np.degrees(np.arccos(np.clip(sun[:, 2], -1, 1)))
    return np.asarray(erbs(light / PHOTONS_PER_JOULE, zenith, day)["dhi"]) * PHOTONS_PER_JOULE


def _mean_sun_height(record: Record, step: float, latitude: float) -> Floats:
    """The sine of the sun's elevation, averaged over each sample's interval."""
    moments = (record.time[:, None] + step * np.linspace(-0.4, 0.4, 5)).ravel()
    height = sun_direction(day_of_year(moments), moments % 1 * 24, latitude)[:, 2]
    return np.where(
        np.isnan(record.light), np.nan, np.maximum(height, 0).reshape(-1, 5).mean(axis=1)
    )


def _following_the_sun(light: Floats, coarse: Floats, fine: Floats) -> Floats:
    """Give back the peak and the sharp dawn that straight lines lose, keeping each day's total.

    `coarse` is the sun's height as those lines would have it, and `fine` its true height.
    """
    days = light.reshape(-1, PER_DAY)
    shaped = (light * fine / np.maximum(coarse, 1e-3)).reshape(-1, PER_DAY)
    totals = shaped.sum(axis=1, keepdims=True)
    scaled = shaped * days.sum(axis=1, keepdims=True) / np.maximum(totals, 1e-300)
    return np.where(totals > 0, scaled, days).ravel()


def _note_odd_days(record: Record, start: int, light: Floats, sun: Vectors) -> None:
    daily = light.reshape(-1, PER_DAY).sum(axis=1)
    above_the_air = ABOVE_THE_AIR * np.maximum(sun[:, 2], 0).reshape(-1, PER_DAY).sum(axis=1)
    if len(dark := np.flatnonzero((daily == 0) & (above_the_air > ABOVE_THE_AIR))):
        first = record.when(start + dark[0])
        _note(record, f"{len(dark)} days have no light at all, from {first}; is that an outage?")
    if daily.sum() > 0.85 * above_the_air.sum():
        _note(
            record, "there is more light than a clear sky gives; check its unit and site.latitude"
        )


def _season(record: Record, start: int, days: int, step: float, latitude: float) -> HalfHours:
    _require_no_long_gap(record, start, start + days, step)
    grid = start + (np.arange(days * PER_DAY) + 0.5) / PER_DAY
    record = _rows(record, slice(*np.searchsorted(record.time, [start - 1, start + days + 1])))
    by_slot = record.sun is not None or step < 0.9 / PER_DAY

    def resampled(values: Floats) -> Floats:
        return _resample(record.time, values, grid, by_slot=by_slot)

    light = resampled(np.maximum(record.light, 0))
    if record.sun is None or record.diffuse is None:
        sun = sun_direction(day_of_year(grid), grid % 1 * 24, latitude)
        if not by_slot:
            coarse = resampled(_mean_sun_height(record, step, latitude))
            light = _following_the_sun(light, coarse, np.maximum(sun[:, 2], 0))
        diffuse = _diffuse_part(light, sun, day_of_year(grid))
    else:
        sun = np.column_stack([resampled(axis) for axis in record.sun.T])
        sun /= np.sqrt((sun**2).sum(axis=1, keepdims=True))
        diffuse = resampled(record.diffuse)
    diffuse = np.clip(diffuse, 0, light)
    _note_odd_days(record, start, light, sun)
    return HalfHours(sun, light - diffuse, diffuse, resampled(record.temperature))


def seasons_of(record: Record, season: Season, latitude: float) -> list[HalfHours]:
    """Every season that lies within the file, in order."""
    record = _in_order(record)
    step, first, last = _step(record), record.time[0], record.time[-1]
    span = f"the file runs from {record.when(first)} to {record.when(last)}"
    years = range(date.fromordinal(int(first)).year, date.fromordinal(int(last)).year + 1)
    starts = [day_number(year, season.first_day) for year in years]
    record = record if record.sun is not None else _in_solar_time(record)
    earliest, latest = record.time[0] - _LONGEST_GAP, record.time[-1] + _LONGEST_GAP
    covered = [start for start in starts if earliest <= start and start + season.days <= latest]
    if not covered:
        cause = (
            f"the weather does not cover the season, days {season.first_day} to {season.last_day}"
        )
        remedy = "Give a longer file, or set season.first_day and season.last_day."
        raise record.error(0 if starts[0] < earliest else -1, f"{cause}: {span}", remedy)
    return [_season(record, start, season.days, step, latitude) for start in covered]
