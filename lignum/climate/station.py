"""Where a weather table says that it is from: above its header, or in its columns."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from lignum.climate.record import Station
from lignum.files.cells import MAX_LINES_ABOVE_HEADER, split_cells
from lignum.files.columns import Columns
from lignum.files.finding import stated_facts
from lignum.files.table import Table, plain_words
from lsys.errors import InputError

_ROWS_WITH_NOTES = 10
_DEGREES = (
    r"[^\w\n(-]{0,6}(?:\((?P<unit>[^)]*)\)[^\w\n"
    r"-]{0,4})?(?P<first>[NSEW] ?)?(?P<degrees>-?\d+(?:[.,]\d+)?)"
    r"(?:(?:\s*°\s*|[ :](?=[\d .:]+[NSEW]\b))(?P<minutes>\d\d?(?:\.\d+)?)"
    r"(?:['\u2032 :]+(?P<seconds>\d\d?(?:\.\d+)?))?)?"
    r"[ °'\u2032\u2033\"]*(?:deg\w* )?(?P<last>(?:[NSEW]|north|south|east|west)\b)?"
)
_NORTH, _EAST = (rf"[-+]?\d+(?:\.\d+)?(?: ?°)?(?: ?[{sides}]\b)?" for sides in ("NS", "EW"))
_AND = r"\.?\s*(?:[,/&]|and)?\s*"
_ARE = r"\b\.?\)?\s*(?:\([^)]*\))?[\s:=(\[,;]*"
_RESPELLINGS = {
    rf"\blat(?:itude)?{_AND}lon(?:g|gitude)?{_ARE}({_NORTH})[\s,;/]+({_EAST})": r"lat \1 lon \2",
    rf"\blon(?:g|gitude)?{_AND}lat(?:itude)?{_ARE}({_EAST})[\s,;/]+({_NORTH})": r"lat \2 lon \1",
    r"(?<![\d.])(\d+\.\d+ ?°? ?[NS])[\s,;/]+(\d+\.\d+ ?°? ?[EW])\b": r"lat \1 lon \2",
    r"^\s*([-+]?\d+\.\d+) [a-z ]*\b(latitude|longitude)\b[^\d]*$": r"\2 \1",
    rf"^\s*({_NORTH})\s+({_EAST})(?= syn pan\b)": r"lat \1 lon \2",  # SILO's P51
    r"_(lat|lon|latitude|longitude)\b": r" \1",
}


def _degrees_after(text: str, word: str) -> float:
    """Return the signed degrees that follow the pattern `word` in a text, or NaN."""
    found = re.search(rf"(?i)\b(?:{word})\b{_DEGREES}", text)
    if not found:
        return math.nan
    degrees = float(found["degrees"].replace(",", "."))
    degrees += math.copysign(
        float(found["minutes"] or 0) / 60 + float(found["seconds"] or 0) / 3600, degrees
    )
    sides = (plain_words(found[group] or "").split()[-1:] for group in ("first", "last", "unit"))
    signed = "-" in (found["unit"] or "")  # as in (+N, -S)
    return (
        -abs(degrees)
        if not signed and any(set(s) & {"s", "w", "south", "west"} for s in sides)
        else degrees
    )


def _respelt(line: str) -> str:
    """Put each number after its own word, which in `Lat, Long: -27.5 151.0` it is not."""
    line = line[:2000]
    for pattern, plain in _RESPELLINGS.items():
        line = re.sub(pattern, plain, line, flags=re.IGNORECASE)
    return line


def _in_small_tables(table: Table, lines: Sequence[str]) -> Iterator[str]:
    """Yield the coordinates that stand under their names, among some lines."""
    for names, values in pairwise(lines):
        if "lat" in names.lower() and "lon" in names.lower():
            for separator in (table.separator, *([] if re.search(r"\d", names) else [" "])):
                above, below = (
                    split_cells(line.lstrip("#@ "), separator) for line in (names, values)
                )
                for name, value in zip(above[:1000], below, strict=False):
                    yield re.sub(r"(?i)^w(?:th)?(?=lat|long)", "", f"{name} {value}")


def _in_last_cells(table: Table) -> list[str]:
    """Return the notes such as `latitude= -27.2` that end the first rows of SILO's CSV."""
    last = table.lines[:_ROWS_WITH_NOTES][-1]
    rows = table.source.text.split("\n", last)[table.header_line : last]
    return re.findall(r"(?im)\b(?:lat|long)itude= *-?[\d.]+(?=\W*$)", "\n".join(rows))


def facts_of(columns: Columns) -> dict[str, str]:
    """Return what a table's source states above it in a fixed place, by name."""
    found = filter(None, stated_facts(columns.source, columns.table))
    return {name: text.replace(",", ".") for fact in found for name, text in fact.items() if text}


def station_of(columns: Columns, facts: Mapping[str, str], site: Station) -> Station:
    """Return the position in degrees: the user's `site`, or else what the table states, if any.

    NaN, -99 and a longitude of exactly 0 stand for none.
    """
    table = columns.table
    lines = [
        re.sub("[\u2212\u2013]", "-", line) for line in table.preamble[:MAX_LINES_ABOVE_HEADER]
    ]
    texts = [f"{name} {facts[name]}" for name in ("latitude", "longitude") if name in facts]
    texts += _in_small_tables(table, list(filter(str.strip, lines)))
    for column in columns.all("latitude", "longitude"):
        side = "".join(re.findall(r" ?\(.*\)", column.heading))
        texts.append(f"{column.role.name}{side} {table.rows[0][column.number]}")
    text = "\n".join([*texts, *map(_respelt, lines), *_in_last_cells(table)]).replace("\u2212", "-")
    north, east = _degrees_after(text, "lat|latitude"), _degrees_after(text, "lon|long|longitude")
    if (north > 90 or -98.5 < north < -90 or east > 360) and site.latitude is None:
        line = next(
            (n for n, line in enumerate(lines, 1) if "lat" in line.lower()), table.header_line
        )
        cause = f"latitude {north:.10g}, longitude {east:.10g} is no place on earth"
        remedy = "Give degrees: --set site.latitude=DEGREES --set site.longitude=DEGREES"
        raise InputError(table.source.line(max(line, 1)), cause, remedy)
    is_known = abs(north) <= 90 and (north, east) != (0, 0)
    has_east = is_known and -180 <= east <= 360 and east not in (0, -99)
    if is_known and site.latitude is not None and abs(north - site.latitude) > 2:
        columns.notes.append(
            f"its latitude is {north:g}, but site.latitude = {site.latitude:g} is used"
        )
    latitude = north if is_known and site.latitude is None else site.latitude
    return Station(
        latitude,
        east - 360 * (east > 180) if has_east and site.longitude is None else site.longitude,
    )
