"""The time of each row, from one column of stamps or from several of its parts."""

import calendar
import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from lignum.climate.clock import read_zone
from lignum.climate.dates import YEARS, from_360_days, read_stamps
from lignum.climate.normals import MONTH_LENGTHS
from lignum.climate.record import ANY_YEAR, MONTH, Record, Station, day_number, usual_step
from lignum.files.columns import Columns
from lignum.files.table import Table, plain_words
from lignum_core.arrays import Flags, Floats
from lignum_core.site import Weather

LONGEST_STEP_HOURS = 6
_WHOLE = ("start", "stamp", "date")
_PARTS = ("year", "month", "day", "day_of_year", "hour", "minute")
_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = {name.lower(): number for number, name in enumerate(calendar.month_abbr) if name}
_FEWEST_JOINS = 3  # between months of different years, that make a typical year


def _is_short_number(table: Table, column: int) -> bool:
    """Tell whether a column begins with a number of up to four digits, and so with no date."""
    return bool(re.fullmatch(r"\d{1,4}([.,]\d*)?", table.rows[0][column]))


def _as_named(table: Table, named: list[int]) -> dict[str, int]:
    """Give roles to a user's `A+B+...`: a date and a time, or numbers from the year down."""
    roles = ["date", "clock" if len(named) < 3 else "hour", "minute"]
    if len(named) > 1 and _is_short_number(table, named[0]):
        by_month = not np.nanmax(_part(table, named[1])) > 12
        roles = [r for r in _PARTS if r not in (["day_of_year"] if by_month else ["month", "day"])]
    return dict(zip(roles, named, strict=False))


def _time_columns(columns: Columns) -> dict[str, int]:
    """Return the columns that together give the time, by role."""
    table = columns.table
    if named := columns.named.get("time"):
        return _as_named(table, named)
    roles = [*_WHOLE, "clock", *_PARTS]
    if any(columns.named.get(role) for role in ("date", "year", "day", "day_of_year")):
        roles = [role for role in roles if role not in _WHOLE or role in columns.named]
    found = {role: column.number for role in roles if (column := columns.first(role))}
    if "hour" in found and table.header[found["hour"] + 1 :][:1] in (["mm"], ["MM"], ["m"]):
        found.setdefault("minute", found["hour"] + 1)
    for role in (role for role in ("day", "month") if role in found):
        if re.search(r"\d{5}|\d[-/:]|\d\.\d+\.", table.rows[0][found[role]]):
            found.setdefault("date", found.pop(role))
    if "day" in found and "month" not in found:
        found.setdefault("day_of_year", found.pop("day"))
    if whole := next((role for role in _WHOLE[:2] if role in found), None):
        return {whole: found[whole]}
    if "clock" in found and (
        len(found) == 1 or len(table.rows[0][found["clock"]]) > 9 + 2 * ("date" in found)
    ):
        return {"stamp": found["clock"]}  # it has the date too
    unused = {"day_of_year"} if "day" in found else {"month"} if "day_of_year" in found else set()
    unused |= set(_PARTS[:4]) if "date" in found else set()
    unused |= {"hour", "minute"} if "clock" in found else set() if "hour" in found else {"minute"}
    return {role: column for role, column in found.items() if role not in unused}


def _time_of_day(table: Table, found: dict[str, int], order: str) -> Floats | float:
    """Return each row's time of day in days, from `14:30`, `1430`, `14.5`, or hour and minute."""
    if (column := found.get("clock", found.get("hour"))) is None:
        return 0.0
    texts = table.texts(column)
    if not all(re.fullmatch(r"-?\d{1,4}([.,]\d*)?", t) for t in set(texts)) or _is_dotted(texts):
        stamps = [f"2000-01-01 {text}" for text in texts]
        return read_stamps(table, stamps, order)[0] - date(2000, 1, 1).toordinal()
    hour = np.array([float(text.replace(",", ".")) for text in texts])
    if "minute" in found:
        minute = table.numbers([found["minute"]])[0]
        is_of_ends = minute.max() == 60 or (minute[hour == 24] > 0).any()  # as in EPW
        hour += np.where(minute > 0, minute / 60 - 1, 0) if is_of_ends else minute / 60
    elif hour.max() >= 100:
        hour = hour // 100 + hour % 100 / 60
    elif hour.max() < 1:  # a spreadsheet's fraction of a day
        hour = np.round(hour * 1440) / 60
    table.require((hour >= -1) & (hour <= 25), "this time of day is out of range")
    return hour / 24


def _is_dotted(texts: list[str]) -> bool:
    """Tell whether `14.30` is half past two: hundredths of an hour would not stop at 59."""
    minutes = {text[-2:] for text in texts}
    return all(re.fullmatch(r"\d\d?\.[0-5]\d", text) for text in texts) and bool(
        minutes - {"00", "25", "50"}
    )


def whole_years(year: Floats, first_before_2000: int = 70) -> Floats:
    """Give centuries to years of two digits, and to those that a weather generator counts."""
    if not np.fmax.reduce(year) < YEARS.start:
        return year
    year = np.where(
        np.isnan(year),
        year,
        np.unwrap(np.nan_to_num(year), period=100) if year.max() < 100 else year,
    )
    year += 100 * (np.fmin.reduce(year) < 0)
    return year + (1900 if np.fmax.reduce(year) >= first_before_2000 else 2000)


def _part(table: Table, column: int) -> Floats:
    """Read a part of the dates. Months may have their English names."""
    months = [_MONTHS.get(text[:3].lower()) for text in table.texts(column)]
    return np.array(months, np.float64) if all(months) else table.numbers([column])[0]


def _days_from_parts(table: Table, parts: dict[str, Floats], at_midnight: Flags) -> Floats:
    """Return days as in `Record.time`, from any year, and a month and any day or a day of the year.

    The midnight that ends a year may still have that year, and day 366, 367 or 1.
    """
    by_month = "month" in parts
    ones = np.ones(len(table.rows))
    day = parts.get("day" if by_month else "day_of_year", ones)
    month = parts.get("month", ones)
    new_years = np.cumsum(np.diff(31 * month + day, prepend=0) < -300)
    year = whole_years(parts.get("year", ones * ANY_YEAR + new_years))
    if not by_month:
        turned = (np.diff(day, prepend=day[0]) < -360) & (np.diff(year, prepend=0) == 0)
        year = year + (turned & at_midnight & (day == 1) & (np.diff(day, append=365) != 0))
    fits = (year >= YEARS.start) & (year < 9000) & np.isin(month, range(1, 13)) & (day >= 1)
    table.require(fits, "cannot read this row's date")
    has_short_years = day.max() == 360 and (np.diff(day) == -359).any()
    if (has_short_years or ((month == 2) & (day == 30)).any()) and not (
        by_month and day.max() > 30
    ):
        return from_360_days(year, 30 * (month - 1) + day)
    first = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    start, end = (
        m.astype("datetime64[D]").astype(np.int64) for m in (first, first + (1 if by_month else 12))
    )
    spare_day = ("year" not in parts) | (at_midnight & (not by_month))
    table.require(day < end - start + 1 + spare_day, "the calendar has no such day")
    return _EPOCH + start + day - 1


def _read_times(columns: Columns, found: dict[str, int], order: str) -> tuple[Floats, float | None]:
    """Return days as in `Record.time`, and the hours ahead of UTC if the stamps say."""
    table = columns.table
    hours = np.broadcast_to(_time_of_day(table, found, order), len(table.rows))
    if (whole := next((found[role] for role in _WHOLE if role in found), None)) is None:
        parts = {role: _part(table, found[role]) for role in _PARTS[:4] if role in found}
        days, zone = _days_from_parts(table, parts, (hours == 0) & hours.any()), None
    else:
        spelt = re.search(r"\b(dd mm|mm dd) yy|$", plain_words(table.header[whole]))
        usual = {"dd mm": "day-first", "mm dd": "month-first"}.get(spelt[1] if spelt else "")
        usual = usual or columns.source.habits.get("dates", "auto")
        days, zone = read_stamps(table, table.texts(whole), order, usual)
    ends_its_day = (hours == 1).all()  # a daily row at 24:00 is of the day that it names
    has_clock = "clock" in found or "hour" in found
    return np.floor(days) + hours * (not ends_its_day) if has_clock else days, zone


def _months(time: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Return each time's month, and its day, as numpy's dates."""
    days = (np.floor(time) - _EPOCH).astype("datetime64[D]")
    return days.astype("datetime64[M]"), days


def _as_one_year(time: Floats, step: float, fewest_joins: int) -> Floats | None:
    """Put the times into one year if they run through its months but jump by years, else None."""
    jumps = np.diff(time) - step
    jumps = jumps[np.abs(jumps) > 300]
    are_years = np.abs(jumps - 365.25 * np.round(jumps / 365.25)) < 2.5
    if len(jumps) < fewest_joins or not are_years.all() or len(time) * step > 367:
        return None
    months, days = _months(time)
    since = np.cumsum([0, *MONTH_LENGTHS])[months.astype(np.int64) % 12] + (days - months).astype(
        np.int64
    )
    since = since + 365 * np.cumsum(np.diff(since, prepend=0) < -300) + time % 1
    return day_number(ANY_YEAR, 1) + since if np.ptp(since) <= 366 else None


def _require_usable(record: Record, facts: Mapping[str, str]) -> None:
    """Raise an error for an odd step, or for rows that end before the file's last day."""
    hours = record.step * 24
    if not hours:
        raise record.error(0, "the file has only one time", "Check that it is whole.")
    if hours > LONGEST_STEP_HOURS + 1e-3 and abs(hours - 24) > 1e-3 and not record.is_monthly:
        remedy = (
            f"Give a row for each day or month, or one at least every {LONGEST_STEP_HOURS} hours."
        )
        raise record.error(1, f"the rows are {hours:.0f} hours apart", remedy)
    promised = [
        int(facts[f"last_{part}"]) for part in ("year", "month", "day") if f"last_{part}" in facts
    ]
    last = date.fromordinal(int(record.time[-1] - 1e-6 * ("last_year" not in facts)))
    if promised and not record.is_monthly and [*last.timetuple()[3 - len(promised) : 3]] < promised:
        end = "-".join(map(str, promised))
        cause = f"the file is cut off here: its header says that it runs to {end}"
        raise record.error(-1, cause, "Fetch the whole file again.")


def dated(
    columns: Columns, station: Station, site: Station, settings: Weather, facts: Mapping[str, str]
) -> Record:
    """Return a record with nothing but its times. The user's `site` overrules the file's clock."""
    table, habits = columns.table, columns.source.habits
    if not (found := _time_columns(columns)):
        raise columns.refusal(["time"])
    time, zone = _read_times(columns, found, settings.dates)
    names = " + ".join(table.header[number] for number in found.values())
    is_universal = {"utc", "gmt"} >= set(plain_words(names).split()[-1:])
    stated = "0" if is_universal else facts.get("zone") or habits.get("zone")
    zones = site.zone, zone, stated and read_zone(stated, table.source.line(1))
    stamps = site.stamps or ("start" if "start" in found else habits.get("stamps"))
    step = usual_step(time)
    has_clock = any(":" in table.rows[0][number] for number in found.values())
    if 27 < step < 32:
        time, step = _EPOCH + _months(time)[0].astype("datetime64[D]").astype(np.float64), MONTH
    elif step > 0.9 and stamps == "end" and ("ends_days" in habits or (has_clock and site.stamps)):
        time = np.floor(time - 0.5)
    typical = _as_one_year(time, step, 1 if "typical" in habits else _FEWEST_JOINS)
    has_years = typical is None and not {*found}.isdisjoint(["year", *_WHOLE])
    station = replace(
        station,
        zone=next((z for z in zones if z is not None), None),
        stamps=stamps,
        has_years=has_years,
    )
    for column in columns.all(*found):
        columns.use(column, "time") if column.number in found.values() else None
    columns.uses |= dict.fromkeys(found.values(), "time")
    time = time if typical is None else typical
    step = round(step * 1440) / 1440 if station.zone == "solar" else step
    record = Record(
        table.source,
        "",
        station,
        np.array(table.lines),
        time,
        step,
        0 * time,
        columns={"time": names},
    )
    _require_usable(record, facts)
    return record
