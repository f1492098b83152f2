"""`--draws`: a table with a column for each varied name, and a row for each set of values."""

import re

from bridge.species.species import Species
from lignum.files.finding import find_table
from lignum.files.roles import Kind, Role
from lignum.files.table import Table, is_missing, plain_words
from lignum.files.text import Named
from lignum.studies.designs import MAX_NAMES, OPTIONS, Choice, standard_name
from lsys.errors import InputError, quoted
from lsys.units import NUMBER

_ROW_NUMBERS = ("", "draw", "row", "unnamed: 0")  # as R and pandas head them


def name_and_unit(heading: str) -> tuple[str, str]:
    """Take `wood.density (g/cm3)` apart."""
    found = re.fullmatch(r"(?s)(.*?)\s*[(\[](.*)[)\]]", heading.strip()[:200])
    return (found[1], found[2].strip()) if found else (heading.strip(), "")


def with_unit(cell: str, unit: str) -> str:
    """Spell a cell as an override's value. A bare number gets its heading's unit."""
    text = re.sub(r"^([-+]?\d+),(?=\d+(?:[eE][-+]?\d+)?(?:\s|$))", r"\1.", cell.strip())
    return f"{text} {unit}".strip() if re.fullmatch(NUMBER, text) else text


def _values(table: Table, column: int, unit: str) -> list[str]:
    """Return a column's values. It is of numbers if it has no letters but those of exponents."""
    cells = table.texts(column)
    for row in (n for n, cell in enumerate(cells) if is_missing(cell) and cell.lower() != "none"):
        cause = f"{quoted(table.header[column])} has no value"
        raise table.error(row, cause, "Give it one, or delete the row.")
    if not any(re.search(r"[a-df-zA-DF-Z]", cell) for cell in cells):
        cells = [f"{value:.12g}" for value in table.numbers([column])[0]]
    return [with_unit(cell, unit) for cell in cells]


def _kind_with(names: list[str]) -> Kind:
    """Return the kind of table whose header has any of these names."""
    role = Role(name="name", names=[re.escape(plain_words(name)) for name in names])
    example = "Head each column with a setting or a parameter, as in a calibration's draws.csv."
    needs = {"a setting or a parameter": ["name"]}
    refusal = "no column is named as {}"
    return Kind("table of draws", {"name": role}, needs, example, refusal, takes_choices=False)


def read_draws(file: Named, species: Species) -> list[Choice]:
    """Read the rows of a table such as a calibration's draws.csv."""
    names = [*species.document.parameters, *species.language.settings]
    table = find_table(file, _kind_with([*names, *OPTIONS])).table
    columns: dict[str, list[str]] = {}
    for column, heading in enumerate(table.header[: MAX_NAMES + 1]):
        written, unit = name_and_unit(heading)
        if written.lower() in _ROW_NUMBERS and written not in names:
            continue
        try:
            name = standard_name(written, species, "--draws")
        except InputError as error:
            raise table.header_error(error.cause, f"{error.remedy} Or delete the column.") from None
        if name.rstrip("*") in (other.rstrip("*") for other in columns):
            raise table.header_error(f"{name.rstrip('*')} is given twice", "Give it once.")
        columns[name] = _values(table, column, unit)
    if not (table.rows and columns) or len(table.header) > MAX_NAMES:
        cause = f"this table has {len(table.rows):,} rows of {len(table.header):,} columns"
        raise table.header_error(cause, f"Give 1 to {MAX_NAMES} names, and a row for each draw.")
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
