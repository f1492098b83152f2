"""Which growing seasons a record holds, and their half-hours."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from lignum.climate import quality
from lignum.climate.clock import in_solar_time
from lignum.climate.disaggregation import ASSUMED_DAILY_RANGE, half_hours
from lignum.climate.gap_filling import Gap, gaps_in
from lignum.climate.monthly import as_days
from lignum.climate.optional_half_hours import with_optional_quantities
from lignum.climate.record import PHOTONS_PER_JOULE, Record, day_number, day_of_year
from lignum_core.halfhours import HalfHours
from lignum_core.light.sun import mean_sun_height
from lignum_core.parameters import Parameters
from lignum_core.site import Season, Weather
from lsys.errors import InputError

SLACK = 0.25  # days that a file may lack at either end of a season


@dataclass(frozen=True)
class Mended:
    """This is a record in solar time, with its outages missing, and a few words on its clock."""

    record: Record
    clock: str


def _note_odd_light(record: Record, latitude: float) -> None:
    """Warn of light that does not suit a latitude that was only assumed."""
    from lignum.climate.nature import light_doubt  # the built-in climates start without it

    if doubt := light_doubt(record, latitude, record.light / PHOTONS_PER_JOULE):
        record.note(f"{doubt.text}; check its unit and the latitude")


def mend(
    record: Record, settings: Weather, season: Season | None, latitude: float | None
) -> Mended:
    """Sort a record, put it in solar time and take out its outages.

    A clock that the file leaves open is set by the light of the `season`, or of all days.
    """
    record = quality.in_order(record)
    if latitude is not None and record.station.latitude is None and record.sun is None:
        _note_odd_light(record, latitude)
    if record.is_monthly:
        record.note("its rows are months, so the weather of each day is made up within them")
        record = as_days(record.rows(np.unique(record.time, return_index=True)[1]), latitude or 0)
    record = quality.with_calendar_filled(record)
    first, days = (season.first_day, season.days) if season else (1, 366)
    solar, clock = in_solar_time(record, settings, (day_of_year(record.time) - first) % 365 < days)
    solar = replace(solar, ahead=solar.time - record.time).rows(
        np.argsort(solar.time, kind="stable")
    )
    known = latitude is not None or record.sun is not None
    height = quality.sun_height(solar, latitude or 0)
    solar = quality.without_outages(solar, height if known else 0 * height)
    if known:
        quality.note_light_at_night(solar, height)
    return Mended(solar, clock)


def _season_days(record: Record, season: Season) -> dict[int, range]:
    """Return the days of each season that lies within the record, by its year."""
    first = record.time[0] - record.step / 2
    last = record.time[-1] + record.step / 2
    years = range(date.fromordinal(int(first)).year, date.fromordinal(int(last)).year + 1)
    starts = {year: day_number(year, season.first_day) for year in years}
    return {
        year: range(day, day + season.days)
        for year, day in starts.items()
        if first - SLACK <= day <= last + SLACK - season.days
    }


def twice(record: Record) -> Record:
    """Repeat a record of a whole year, so that it has every season. A shorter one stays."""
    days = round(record.time[-1] - record.time[0] + record.step)
    if days < 365:
        return record
    both = record.rows(np.tile(np.arange(len(record.time)), 2))
    return replace(both, time=np.concatenate([record.time, record.time + days]))


def covered(mended: Mended, season: Season) -> tuple[Record, dict[int, range]]:
    """Return the record, repeated if need be, and the days of its seasons by year, or raise."""
    record = mended.record if _season_days(mended.record, season) else twice(mended.record)
    if not (starts := _season_days(record, season)):
        cause = (
            f"the weather does not cover the season, days {season.first_day} to {season.last_day}"
        )
        ends = mended.record.time[[0, -1]]
        span = f"the file runs from {record.when(ends[0])} to {record.when(ends[1])}"
        remedy = "Give a longer file, or set season.first_day and season.last_day."
        early = day_of_year(record.time[:1])[0] > season.first_day
        raise record.error(0 if early else -1, f"{cause}: {span}", remedy)
    return record, starts


def span_of(record: Record, gap: Gap) -> str:
    """Spell the first and the last time that are missing in a gap."""
    first = record.when(gap.start + record.step)
    last = record.when(gap.end - record.step)
    return f"on {first}" if first == last else f"from {first} to {last}"


def gaps_within(record: Record, days: range) -> list[Gap]:
    """Return the gaps in temperature and light within some days."""
    return gaps_in(record, days.start - record.step / 2, days.stop + record.step / 2)


def long_gap(
    record: Record, days: range, longest: float, *, whole_year: bool = False
) -> InputError | None:
    """Return the error of days that have a gap too long to fill. `longest` is in days."""
    remedy = f"Gaps of up to {longest:g} days are filled. Raise weather.longest_gap, or "
    remedy += (
        "use\nother years of the file."
        if whole_year
        else "choose\nanother weather.start_year, season.first_day or season.last_day."
    )
    for gap in gaps_within(record, days):
        if gap.length > min(longest + 0.01, len(days) - 1):
            row = max(0, int(np.searchsorted(record.time, gap.start, side="right")) - 1)
            cause = f"no {gap.quantity} {span_of(record, gap)}"
            return record.error(row, cause + ", within the season" * (not whole_year), remedy)
    return None


def from_start_year(record: Record, seasons: dict[int, range], year: int) -> list[range]:
    """Return the days of the seasons from `year` on, or of all if that is 0."""
    if year and year not in seasons and record.station.has_years:
        years = f"{min(seasons)} to {max(seasons)}" if len(seasons) > 1 else f"{min(seasons)}"
        remedy = f"The file has the seasons that begin in {years}."
        raise record.error(
            0 if year < min(seasons) else -1, f"no whole season begins in {year}", remedy
        )
    return [
        days
        for season_year, days in seasons.items()
        if season_year >= year or not record.station.has_years
    ]


def note_filled_gaps(record: Record, spans: list[range]) -> None:
    """Warn of the gaps in temperature and light that are filled within these spans of days."""
    gaps = [gap for days in spans for gap in gaps_within(record, days)]
    for quantity in ("temperature", "light"):
        if filled := [gap for gap in gaps if gap.quantity == quantity]:
            longest = span_of(record, max(filled, key=lambda gap: gap.end - gap.start))
            count = f"{len(filled)} short gap{'s' * (len(filled) > 1)} in {quantity}"
            record.note(f"filled {count}, {'the longest ' * (len(filled) > 1)}{longest}")


def _note_assumptions(record: Record, season: Season, latitude: float) -> None:
    """Warn of an assumed daily range of temperature, and of a season that lies in winter."""
    if record.is_daily and record.daily_range is None:
        record.note(
            f"with no daily minimum and maximum, a range of {ASSUMED_DAILY_RANGE:g} °C is assumed"
        )
    sun = mean_sun_height(np.arange(365.0) + season.first_day, np.radians(latitude))
    if record.sun is None and season.days > 60 and sun[: season.days].mean() < 0.85 * sun.mean():
        first, last = ((day + 181) % 365 + 1 for day in (season.first_day, season.last_day))
        summer = f"--set season.first_day={first} --set season.last_day={last}"
        record.note(f"at latitude {latitude:g} the season is the winter; for the summer, {summer}")


def seasons_of(
    record: Record, parameters: Parameters, latitude: float
) -> tuple[dict[int, HalfHours], InputError | None]:
    """Return the seasons by first day, and the error of the first with a long gap.

    They begin with the start year.
    """
    season = parameters.season
    longest = parameters.weather.longest_gap / 86400
    record, by_year = covered(mend(record, parameters.weather, season, latitude), season)
    spans = []
    problem = None
    for days in from_start_year(record, by_year, parameters.weather.start_year):
        if problem := long_gap(record, days, longest):
            break
        spans.append(days)
    if problem and not spans:
        raise problem
    note_filled_gaps(record, spans)
    _note_assumptions(record, season, latitude)
    seasons = {}
    for days in spans:
        weather = half_hours(record, days.start, len(days), latitude)
        seasons[days.start] = with_optional_quantities(weather, record, days.start, longest)
    return seasons, problem
