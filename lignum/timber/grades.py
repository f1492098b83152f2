"""The rules by which logs are cut and graded, and the table in which a user gives others."""

import math
import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from lignum.files.choices import NO_CHOICES, Choices
from lignum.files.columns import Columns
from lignum.files.finding import find_table
from lignum.files.measuring import values_of
from lignum.files.table import is_missing, plain_words
from lignum.files.text import Named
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
_MEANT_AS_A_LIMIT = re.compile(r"knot|diam|length|clear|species|\b(rot|m|cm|mm|percent)\b")


def _require_known_limits(columns: Columns) -> None:
    """Refuse a column that seems to be meant as a limit, but is not read as one."""
    for heading in (columns.table.header[number] for number in columns.unused()):
        words = plain_words(heading)
        if match := columns.kind.match(heading):
            raise columns.table.header_error(
                f"there are two columns for {match.role.name}", "Remove one."
            )
        if get_close_matches(words, columns.kind.role) or _MEANT_AS_A_LIMIT.search(words):
            raise columns.table.header_error(
                f"the heading {quoted(heading)} is not known", columns.kind.example
            )


def read_grades(file: Named, choices: Choices = NO_CHOICES) -> list[Grade]:
    """Read a table with a row for each grade and length, the best first."""
    columns = find_table(file, "grades", choices)
    table = columns.table
    table.require_whole()
    if len(table.rows) > MAX_RULES:
        raise table.error(MAX_RULES, f"a table may have {MAX_RULES} grades", "Give fewer.")
    if not (of_grades := columns.first("grade")) or not columns.first("length"):
        raise columns.refusal(list(columns.kind.needs))
    columns.use(of_grades)
    names = table.texts(of_grades.number)
    table.require(~np.array([*map(is_missing, names)]), "this row has no grade")
    limits = {n: values_of(columns, n, needed=False) for n in Grade._fields[1:] if columns.first(n)}
    _require_known_limits(columns)
    table.require(~np.isnan(limits["length"]), "this row has no length")
    columns.account()
    return [
        Grade(grade, **{n: float(of[row]) for n, of in limits.items() if not np.isnan(of[row])})
        for row, grade in enumerate(names)
    ]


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
