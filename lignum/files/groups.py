"""Telling apart the species and the treatments of a table of measurements."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate, groupby

from lignum.files.columns import Columns
from lignum.files.table import Table, listed
from lignum.files.where import Group, as_options, labels_in
from lsys.errors import quoted

_MOST_TREATMENTS = 20  # a column with more labels is a measurement or a remark

IsTreatment = Callable[[str, Sequence[str]], bool]  # of a column's heading and labels


def _heads_blocks(cells: list[str]) -> bool:
    """Tell whether each label stands once above its rows, as merged cells are saved."""
    runs = [(bool(cell), len(list(run))) for cell, run in groupby(cells)]
    return (
        len(runs) > 2
        and runs[0][0]
        and all(count == 1 for is_label, count in runs if is_label)
        and 2 * cells.count("") >= len(cells)
    )


def with_labels_filled(columns: Columns) -> Table:
    """Give a label that is written only at the top of its block to all the block's rows."""
    cells = list(map(list, zip(*columns.table.rows, strict=True)))
    for number, heading, *_ in columns.all("group", "site") if cells else ():
        if _heads_blocks(cells[number]):
            cells[number] = list(accumulate(cells[number], lambda above, cell: cell or above))
            columns.notes.append(f"an empty cell under {quoted(heading)} repeats the one above")
    return replace(columns.table, rows=list(zip(*cells, strict=True)))


def _parts(labels: list[str], keys: list[str] | list[Group]) -> bool:
    """Tell whether labels differ among rows that have the same key."""
    return len(set(zip(labels, keys, strict=True))) > len(set(keys))


def treatments_of(columns: Columns, is_treatment: IsTreatment) -> list[Group]:
    """Return each row's labels in the columns that say how its trees were grown."""
    table, by_column = columns.table, []
    for number, heading in enumerate(table.header[:1000]):
        if number not in columns.uses and is_treatment(heading, table.texts(number)):
            columns.uses[number] = "treatment"
            by_column.append([(heading, label) for label in labels_in(table, number)])
    return list(zip(*by_column, strict=True)) or [()] * len(table.rows)


def groups_of(columns: Columns, age: int, treatments: list[Group]) -> list[Group]:
    """Return the group of each row, and note the other columns in which a group's rows differ.

    Sites, and any other few words that recur, may be groups too. Only the user can tell.
    """
    table = columns.table
    labels = {number: labels_in(table, number) for number in columns.unused()[:1000]}
    parting = []
    for column in (
        c for c in sorted(columns.all("group", "treatment"), key=lambda c: c[0]) if c[0] in labels
    ):
        of_rows = labels[column.number]
        if column.role.name == "group" or (
            len({*of_rows}) <= _MOST_TREATMENTS and _parts(of_rows, table.texts(age))
        ):
            columns.use(column)
            del labels[column.number]
            parting += [[(column.heading, label) for label in of_rows]] * (len({*of_rows}) > 1)
    groups: list[Group] = list(zip(*parting, strict=True)) or [()] * len(table.rows)
    keys = [group + treatment for group, treatment in zip(groups, treatments, strict=True)]
    role_of = {column.number: column.role.name for column in columns.guessed}
    for number, of_rows in labels.items():
        are_words = not any(re.match(r"[-+.]?\d", label) for label in of_rows)
        recur = len(set(of_rows)) <= min(_MOST_TREATMENTS, len(of_rows) / 2)
        may_part = role_of.get(number) == "site" or (
            are_words and recur and role_of.get(number) != "replicate"
        )
        if may_part and _parts(of_rows, keys):
            text = f"rows that differ in {listed([table.header[number]])} are taken together"
            columns.notes.append(
                f"{text}; {as_options([(table.header[number], of_rows[0])])} chooses among them"
            )
    return groups
