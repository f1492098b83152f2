"""Time stamps as people write them, as days (see `Record.time`)."""

import re
from datetime import UTC, date, datetime, timedelta

import numpy as np
from dateutil import parser

from lignum.files.table import Table
from lignum_core.arrays import Floats
from lsys.errors import quoted

_DAY_AND_MONTH = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?!\d)\.?,?")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d{1,2})\2(\d{1,2})")
_ORDINAL = re.compile(r"(\d{4})[-/._ ](\d{3})(?![\d.,])")
_END_OF_DAY = re.compile(r"(?<=[ T])24:00")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
YEARS = range(1800, 2500)


def _day_comes_first(table: Table, stamps: list[str], order: str, usual: str) -> bool:
    """Tell whether the day precedes the month in the file's dates.

    Any date that can be read in only one way decides for the whole file, and else `usual` does.
    """
    if order != "auto":
        return order == "day-first"
    dates = [
        (row, found) for row, text in enumerate(stamps) if (found := _DAY_AND_MONTH.match(text))
    ]
    for _, found in dates:
        if max(int(found[1]), int(found[3])) > 12:
            return int(found[1]) > 12
    if usual != "auto":
        return usual == "day-first"
    for row, found in dates:
        if int(found[1]) != int(found[3]):
            cause = f"is {quoted(found[0])} day-first or month-first? No date in the file tells"
            raise table.error(
                row, cause, "Say which: --set weather.dates=day-first, or month-first."
            )
    return True


def _with_centuries(stamps: list[str]) -> list[str]:
    """Add the century to dates that begin with a year of two digits.

    `23-05-31` has its year first if the last number changes more often than the first.
    """
    dates = [_DAY_AND_MONTH.match(text) for text in stamps]
    short = [found for found in dates if found and len(found[4]) == len(found[1]) == 2]
    firsts, lasts = ({found[group] for found in short} for group in (1, 4))
    if len(short) < len(stamps) or len(lasts) <= max(len(firsts), len({f[3] for f in short})):
        return stamps
    return [("20" if text < "70" else "19") + text for text in stamps]


def _as_iso(text: str, day_first: bool) -> str:
    """Respell a stamp's date as YYYY-MM-DD, if it has a known form."""
    if found := _DAY_AND_MONTH.match(text):
        day, month = (found[1], found[3]) if day_first else (found[3], found[1])
        year = int(found[4]) + (len(found[4]) == 2) * (2000 if int(found[4]) < 70 else 1900)
    elif found := _YEAR_FIRST.match(text):
        year, month, day = int(found[1]), found[3], found[4]
    elif found := _ORDINAL.match(text):
        year = int(found[1])
        moment = date(year, 1, 1) + timedelta(days=int(found[2]) - 1)
        if moment.year != year:
            raise ValueError(text)
        month, day = str(moment.month), str(moment.day)
    else:
        return text
    clock = re.sub(r"^([ T]+\d\d?)[.h](\d\d)\b", r"\1:\2", text[found.end() :])
    return f"{year}-{int(month):02}-{int(day):02}{clock}"


def from_360_days(year: Floats, day: Floats) -> Floats:
    """Spread the days of a climate model's years of 360 days evenly over the real ones."""
    first, last = ((year - n).astype(np.int64).astype("datetime64[Y]") for n in (1970, 1969))
    start = first.astype("datetime64[D]").astype(np.float64)
    length = last.astype("datetime64[D]").astype(np.float64) - start
    return date(1970, 1, 1).toordinal() + start + np.round(day * length / 360) - 1


def _on_our_calendar(stamps: list[str]) -> list[str]:
    """Respell months such as 200305, and the dates of a calendar that has a 30 February."""
    if all(re.fullmatch(r"(19|2[01])\d\d(0[1-9]|1[0-2])", text) for text in stamps):
        return [f"{text[:4]}-{text[4:]}-01" for text in stamps]
    if not any(text[4:10] == "-02-30" for text in stamps) or not all(
        re.match(r"\d{4}-[01]\d-(?:[0-2]\d|30)", text) for text in stamps
    ):
        return stamps
    year, month, day = np.array([text[:10].split("-") for text in stamps], np.float64).T
    days = from_360_days(year, 30 * (month - 1) + day).astype(np.int64).tolist()
    return [f"{date.fromordinal(n)}{text[10:]}" for n, text in zip(days, stamps, strict=True)]


def _moment(text: str) -> datetime:
    """Parse a stamp, which may be digits alone, a spreadsheet's day number or a Unix time."""
    if re.fullmatch(r"(19|20)\d{8}(\d\d){0,2}", text):
        if text[8:10] == "24":
            return _moment(f"{text[:8]}00{text[10:]}") + timedelta(days=1)
        return datetime.fromisoformat(f"{text[:8]}T{text[8:]}")
    if re.fullmatch(r"(19|20)\d{5}", text):
        return datetime.strptime(text, "%Y%j")
    if re.fullmatch(r"(19|20)\d{6}[: ]\d{4}", text):
        return _moment(text[:8] + text[9:])
    if re.fullmatch(r"\d{5}([.,]\d*)?", text):
        return _SPREADSHEET_EPOCH + timedelta(minutes=round(float(text.replace(",", ".")) * 1440))
    if re.fullmatch(r"1\d{9}(000)?", text):
        return datetime.fromtimestamp(int(text[:10]), UTC)
    if _END_OF_DAY.search(text):
        return _moment(_END_OF_DAY.sub("00:00", text)) + timedelta(days=1)
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        return parser.parse(text[:100], default=datetime.min, tzinfos=_numeric_zones_only)


def _numeric_zones_only(name: str | None, offset: int | None) -> int | None:
    """Give dateutil a stamp's numeric offset, so that it ignores the names of zones."""
    return offset


def read_stamps(
    table: Table, stamps: list[str], order: str, usual: str = "auto"
) -> tuple[Floats, float | None]:
    """Return the stamps as days, and the first UTC offset among them in hours, if any.

    All stamps with offsets are brought to that one.
    """
    stamps = _on_our_calendar(_with_centuries(stamps) if order == "auto" else stamps)
    day_first = _day_comes_first(table, stamps, order, usual)
    times = []
    first_offset = None
    for row, text in enumerate(stamps):
        try:
            moment = _moment(_as_iso(text, day_first))
            offset = moment.utcoffset()
        except (ValueError, OverflowError):
            moment = datetime.min
            offset = None
        if moment.year not in YEARS:
            cause = f"cannot read {quoted(text)} as a date and time"
            raise table.error(row, cause, "Write it like 2024-05-31 14:30.")
        first_offset = offset if first_offset is None else first_offset
        if offset is not None and first_offset is not None:
            moment += first_offset - offset
        seconds = 3600 * moment.hour + 60 * moment.minute + moment.second
        times.append(date.toordinal(moment) + seconds / 86400)
    return np.array(times), None if first_offset is None else first_offset.total_seconds() / 3600
