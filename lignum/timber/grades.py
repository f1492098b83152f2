"""The rules by which logs are cut and graded, and the table in which a user gives others."""

import math
import os
import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from lignum.files.messages import warn
from lignum.files.observed_table import with_units_row
from lignum.files.spreadsheet import Table, is_missing, plain_words, read_table
from lignum.files.text import Named, read_bytes
from lignum.files.workbook import texts_in
from lsys.errors import InputError, quoted

MAX_RULES = 200
SHORTEST, LONGEST, THICKEST = 0.1, 50, 2  # m


class Grade(NamedTuple):
    """A log has this `grade` if it has this `length`, and is within the limits. Sizes are in m.

    `top_diameter` and `clear` are least values, and the others greatest ones. `dead_knots` is per m
    of length, and `clear` and `rot` are shares of the wood.
    """

    grade: str
    length: float
    top_diameter: float = 0
    thickest_knot: float = math.inf
    thickest_dead_knot: float = math.inf
    dead_knots: float = math.inf
    clear: float = 0
    rot: float = math.inf


USUAL_GRADES = (  # our own, in the manner of the European classes for round wood
    Grade("A", 4, 0.2, clear=0.4, rot=0.02),
    Grade("B", 4, 0.16, thickest_knot=0.04, thickest_dead_knot=0.03, rot=0.05),
    Grade("C", 4, 0.14, thickest_knot=0.08, rot=0.15),
    Grade("pulp", 3, 0.06),
    Grade("pulp", 2, 0.06),
)
_LENGTHS = {"m": 1, "cm": 0.01, "mm": 0.001}
_SHARES = {"percent": 0.01, "share": 1}
_UNITS: dict[str, tuple[dict[str, float], float, float]] = {  # with the least and the most
    "length": (_LENGTHS, SHORTEST, LONGEST),
    **dict.fromkeys(
        ("top_diameter", "thickest_knot", "thickest_dead_knot"), (_LENGTHS, 0, THICKEST)
    ),
    "dead_knots": ({"per_m": 1}, 0, 1000),
    **dict.fromkeys(("clear", "rot"), (_SHARES, 0, 1)),
}
_HEADINGS = {
    f"{name}_{unit}": (name, size)
    for name, (units, _, _) in _UNITS.items()
    for unit, size in units.items()
}
_EXAMPLE = "grade, length_m, top_diameter_cm, thickest_knot_cm"
_REMEDY = (
    f"Use {_EXAMPLE}, thickest_dead_knot_cm, dead_knots_per_m, clear_percent or rot_percent. "
    "Sizes may be in m, cm or mm, and a table holds for all species."
)
_MEANT_AS_A_LIMIT = re.compile(r"knot|diam|length|clear|species|(^|_)(rot|m|cm|mm|percent)(_|$)")


def _spelt(heading: str) -> str:
    """Return a heading like `Top diameter (cm)` as top_diameter_cm."""
    words = plain_words(re.sub(r"\(?1?/ ?m\)?$", " per m", heading.replace("%", " percent")))
    return "_".join(dict.fromkeys(words.split()))  # a row of units may repeat the heading's


def _is_header(cells: list[str]) -> bool:
    names = [_spelt(cell) for cell in cells]
    return "grade" in names and any(name.startswith("length") for name in names)


def _columns(table: Table) -> dict[str, tuple[int, float]]:
    """Return the column of each limit with the size of its unit, or refuse the header."""
    found: dict[str, tuple[int, float]] = {}
    for column, heading in enumerate(map(_spelt, table.header)):
        if not heading and (column == 0 or not any(table.texts(column))):
            continue  # the rows' numbers, or padding
        if heading != "grade" and heading not in _HEADINGS:
            cause = f"the heading {quoted(table.header[column])} is not known"
            if get_close_matches(heading, _HEADINGS) or _MEANT_AS_A_LIMIT.search(heading):
                raise table.header_error(cause, _REMEDY)
            warn(table, f"{cause}, and its column is not used")
            continue
        name, size = _HEADINGS.get(heading, (heading, 1))
        if name in found:
            raise table.header_error(f"there are two columns for {name}", "Remove one.")
        found[name] = column, size
    return found


def _grades_in(table: Table) -> list[Grade]:
    columns = _columns(table)
    names = table.texts(columns.pop("grade")[0])
    table.require(~np.array([*map(is_missing, names)]), "this row has no grade")
    limits = {}
    numbers = table.numbers([column for column, _ in columns.values()])
    for (name, (column, size)), values in zip(columns.items(), numbers, strict=True):
        _, least, most = _UNITS[name]
        limits[name] = values * size
        cause = f"{quoted(table.header[column])} is not from {least / size:g} to {most / size:g}"
        table.require(~((limits[name] < least) | (limits[name] > most)), cause, "Check its unit.")
    table.require(~np.isnan(limits["length"]), "this row has no length")
    return [
        Grade(grade, **{n: float(of[row]) for n, of in limits.items() if not np.isnan(of[row])})
        for row, grade in enumerate(names)
    ]


def read_grades(file: Named) -> list[Grade]:
    """Read a table with a row for each grade and length, the best first."""
    sheets = texts_in(read_bytes(file, "table of grades"), os.fspath(file))
    if not (table := next(filter(None, (read_table(sheet, _is_header) for sheet in sheets)), None)):
        remedy = f"Give a row for each grade and length, under headings such as:\n{_EXAMPLE}"
        raise InputError(sheets[0].line(1), "no line here names a grade and a length", remedy)
    table = with_units_row(table)
    table.require_whole()
    if len(table.rows) > MAX_RULES:
        raise table.error(MAX_RULES, f"a table may have {MAX_RULES} grades", "Give fewer.")
    return _grades_in(table)


def require_metres(option: str, value: float, least: float, most: float) -> float:
    """Return an option's value in m, or refuse it."""
    if not least <= value <= most:
        raise InputError(option, f"{value:g} m is out of range", f"Give {least:g} to {most:g} m.")
    return float(value)


def with_sizes(grades: Sequence[Grade], lengths: Sequence[float], top: float | None) -> list[Grade]:
    """Return the grades at other `lengths`, and with another least `top` diameter, both in m.

    The thinnest grades take that top, and no other goes below it.
    """
    if top is not None:
        top = require_metres("--top", top, 0, THICKEST)
        thinnest = min(grade.top_diameter for grade in grades)
        grades = [
            grade._replace(top_diameter=top)
            if grade.top_diameter in (thinnest, min(grade.top_diameter, top))
            else grade
            for grade in grades
        ]
    longest_first = sorted({require_metres("--length", n, SHORTEST, LONGEST) for n in lengths})[
        ::-1
    ]
    resized = (g._replace(length=n) for g in grades for n in longest_first or [g.length])
    return list(dict.fromkeys(resized))
