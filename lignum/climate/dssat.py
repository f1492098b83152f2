"""DSSAT .WTH: a day on each line, with values that end under the ends of their names."""

import re

import numpy as np

from lignum.climate.times import whole_years
from lignum.files.cells import MAX_LINES_ABOVE_HEADER, under_names
from lignum.files.choices import Choices
from lignum.files.columns import Columns
from lignum.files.roles import kind
from lignum.files.table import Table
from lsys.errors import Source

_FIRST_YEAR_BEFORE_2000 = 41
_VALUE = re.compile(r"-?(?:\d+[.,]?\d*|[.,]\d+)")  # values may touch, or carry a flag letter


def find(source: Source, choices: Choices) -> Columns | None:
    """Return the table of a DSSAT file, or None if the text is not one."""
    top = source.text.split("\n", MAX_LINES_ABOVE_HEADER)[:MAX_LINES_ABOVE_HEADER]
    first = next(
        (n for n, line in enumerate(top, 1) if re.match(r"(?i)\s*@\s*(DATE|WEYR)\b", line)), 0
    )
    if not first:
        return None
    names = re.findall(r"[A-Z]\S*", top[first - 1].upper())
    below = enumerate(source.text.split("\n")[first:], first + 1)
    lines = {n: line.partition("!")[0] for n, line in below if re.match(r"\s*[^\s!*@$]", line)}
    rows = [under_names(top[first - 1], line, _VALUE) for line in lines.values()]
    widths = [sum(map(bool, row)) for row in rows]
    is_cut = len(widths) > 1 and widths[-1] < min(widths[:-1])
    table = Table(source, names, first, rows, list(lines), " ", is_cut)
    table.require_whole()
    if names[0] == "DATE":
        fits = [bool(re.fullmatch(r"\d{4,5}|\d{7}", row[0])) for row in rows]
        table.require(np.array(fits), "cannot read this row's date", "Write YYDDD or YYYYDDD.")
        years = whole_years(np.array([float(row[0][:-3]) for row in rows]), _FIRST_YEAR_BEFORE_2000)
        rows = [
            [f"{year:.0f}", row[0][-3:], *row[1:]] for year, row in zip(years, rows, strict=True)
        ]
    header = ["year", "doy", *names[1 + (names[0] != "DATE") :]]
    weather = kind("weather")
    habits = next(known for known in weather.source if known.name == "DSSAT")
    return Columns(Table(source, header, first, rows, table.lines, " "), weather, choices, habits)
