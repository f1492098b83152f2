"""The weather table of Lu 2006: eight columns of numbers for each half-hour of one season."""

import re

import numpy as np

from lignum.spreadsheet import MAX_LINES_ABOVE_HEADER, Table, is_comment, split_cells
from lignum.weather.record import Record, day_number, without_missing_marks
from lsys.errors import InputError, Source

COLUMNS = ("day", "solar hour", "sun elevation", "sun azimuth", "direct light", "diffuse light")
COLUMNS_READ = (*COLUMNS, "temperature")
WIDTH = 8  # the last column, vapour deficit, is not used
_ANY_YEAR = 2001
_LIMITS = ((1, 366), (-1, 25), (-1.6, 1.6), (0, 6.3))


def _separator(line: str) -> str | None:
    """The separator, if this line is a row of the table."""
    for separator in (";", "\t", " ", ",", "|"):
        cells = [cell for cell in split_cells(line, separator) if cell]
        numeric = all(re.fullmatch(r"[-+\u2212]?[\d.,]+([eE][-+]?\d+)?", cell) for cell in cells)
        if len(cells) == WIDTH and numeric and re.fullmatch(r"\d{1,3}([.,]0*)?", cells[0]):
            return separator
    return None


def find_table(source: Source) -> Table | None:
    """The rows from the first that looks like one of this table's, if any does."""
    lines = source.text.split("\n")
    for first, line in enumerate(lines[:MAX_LINES_ABOVE_HEADER]):
        if separator := _separator(line):
            rows = {
                n: split_cells(text, separator) for n, text in enumerate(lines[first:], first + 1)
            }
            rows = {n: row for n, row in rows.items() if any(row) and not is_comment(row)}
            for number in (n for n, row in rows.items() if len(row) < WIDTH or any(row[WIDTH:])):
                cause = f"this row has {len(rows[number])} values, and the table needs {WIDTH}"
                raise InputError(source.line(number), cause, "Complete the row, or remove it.")
            return Table(source, COLUMNS_READ, first, list(rows.values()), list(rows), separator)
    return None


def read_thesis_table(table: Table) -> Record:
    """Azimuths run from north and fold back after noon. A row of zeros is an outage."""
    columns = table.numbers(range(len(COLUMNS_READ)))
    for name, values, (low, high) in zip(COLUMNS, columns, _LIMITS, strict=False):
        for row in np.flatnonzero(~((values >= low) & (values <= high)))[:1].tolist():
            remedy = f"The columns are {', '.join(COLUMNS_READ)} and vapour deficit; angles in rad."
            raise table.error(row, f"a {name} of {values[row]:g} is out of range", remedy)
    day, hour, elevation, azimuth, direct, diffuse, temperature = map(
        without_missing_marks, columns
    )
    azimuth = np.where((hour > 12) & (azimuth <= np.pi), 2 * np.pi - azimuth, azimuth)
    level = np.cos(elevation)
    outage = np.where((direct == 0) & (diffuse == 0) & (temperature == 0), np.nan, 1)
    new_years = np.concatenate([[0], np.cumsum(np.diff(day) < -300)])
    record = Record(
        table.source,
        np.array(table.lines),
        time=day_number(_ANY_YEAR, 0) + day + 365 * new_years + hour / 24,
        temperature=temperature * outage,
        light=(direct + diffuse) * 1e-6 * outage,
        diffuse=diffuse * 1e-6 * outage,
        sun=np.column_stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)]),
    )
    record.require_plausible("Light must be in µmol/m²/s, and temperature in °C.")
    return record
