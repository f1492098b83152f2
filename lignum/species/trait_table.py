"""Finding the table of traits in a file, and the row of one species in it."""

from typing import NamedTuple

from lignum.files.choices import Choices
from lignum.files.columns import Columns
from lignum.files.finding import find_table
from lignum.files.table import Table, is_missing, listed, plain_words
from lignum.files.text import Named
from lignum.files.where import Where, as_options, rows_where
from lsys.errors import InputError


class Row(NamedTuple):
    """This is one row of a whole table, whose other rows tell its decimal mark."""

    columns: Columns
    number: int

    @property
    def table(self) -> Table:
        return self.columns.table

    def label(self, role: str) -> str:
        """Return the row's species, leaf or architecture as it is written, or "" if it has none."""
        column = self.columns.first(role)
        cell = self.table.rows[self.number][column.number] if column else ""
        return "" if is_missing(cell) else cell

    def error(self, cause: str, remedy: str) -> InputError:
        """Return an error that points to the row's line."""
        return self.table.error(self.number, cause, remedy)


def chosen_row(path: Named, where: Where, choices: Choices, name: str) -> Row:
    """Return a file's one row that meets the conditions, or else that of the species `name`."""
    columns = find_table(path, "traits", choices)
    table = columns.table
    if not table.rows:
        cause = "no row with a number follows this header"
        raise table.header_error(cause, "Give a species' traits in a row below it.")
    table.require_whole()
    rows = rows_where(table, where)
    names = rows.texts(column.number) if (column := columns.first("species")) else []
    if named := [n for n, text in enumerate(names) if plain_words(text) == plain_words(name) != ""]:
        rows, names = rows.only(named), []
    cause = f"{len(rows.rows):,} rows could be meant, and a species is written from one"
    if column and len(set(names)) > 1:
        example = as_options([(column.heading, names[0])])
        raise rows.header_error(
            cause, f"Choose one, as in: {example}\nThe species are {listed(names)}."
        )
    if len(rows.rows) > 1:
        raise rows.error(1, cause, "Choose one with --where COLUMN=VALUE, or average them.")
    return Row(columns, table.lines.index(rows.lines[0]))
