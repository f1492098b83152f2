"""A curve over angles, from a table of two columns: a gap's mask, or an extinction curve."""

import numpy as np

from lignum.files.choices import NO_CHOICES, Choices
from lignum.files.finding import find_in
from lignum.files.measuring import values_of
from lignum_core.settings import Curve
from lsys.errors import InputError, Source


def read_curve_file(
    source: Source, role: str, example: str, highest: float, choices: Choices = NO_CHOICES
) -> Curve:
    """Read a curve over angles from 0 to 90 degrees, whose `role` runs from 0 to `highest`."""
    remedy = f"Give a header like '{example}', and a row for each angle from 0 to 90 degrees."
    columns = find_in([source], "curve", choices)
    if columns is None or not columns.table.rows or not columns.first(role):
        raise InputError(source.line(1), "found no table of angles and values", remedy)
    table = columns.table
    angle, value = (values_of(columns, name, needed=False) for name in ("angle", role))
    fits = (angle >= 0) & (angle <= 90.001) & (value >= 0) & (value <= highest)
    table.require(
        fits, f"this row needs an angle from 0 to 90 and a value from 0 to {highest:g}", remedy
    )
    order = np.argsort(angle, kind="stable")
    for row in order[1:][np.diff(angle[order]) == 0][:1].tolist():
        raise table.error(row, "this angle is given twice", "Give one mean for all azimuths.")
    if 0 < angle.max() < 1.6:
        raise table.error(int(angle.argmax()), "the angles seem to be in radians", remedy)
    if highest == 100 and 0 < value.max() <= 1:
        raise table.error(int(value.argmax()), "the values seem to be fractions", "Give per cent.")
    columns.account()
    return tuple(angle[order].tolist()), tuple(value[order].tolist())
