"""`--where COLUMN=VALUE`: choosing the rows of any table by what their cells say."""

import re
import shlex
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from lignum.files.choices import columns_called
from lignum.files.table import Table, is_missing, listed
from lsys.errors import InputError, nearest, quoted
from lsys.units import NUMBER

Where = Mapping[str, object] | Sequence[str] | None
Group = tuple[tuple[str, str], ...]  # each column's name, and the label under it


def label_key(text: str) -> str:
    """Return a key that all spellings of a label share: any letter case, and a number by value."""
    plain = " ".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".")
    plain = re.sub(r"(?<=\d) ?[x\u00d7] ?(?=\d)", "x", plain)
    number = plain.replace(",", ".")
    if re.fullmatch(NUMBER, number):
        return repr(float(number))
    return "" if is_missing(plain) and plain != "none" else plain


def labels_in(table: Table, column: int) -> list[str]:
    """Return each row's label, as it is first spelt in the column."""
    cells = table.texts(column)
    keys = {text: label_key(text) for text in dict.fromkeys(cells)}
    first = {key: text for text, key in reversed(keys.items())}
    return [first[keys[text]] for text in cells]


def as_options(group: Iterable[tuple[str, str]]) -> str:
    """Spell the options that choose a group's rows, as they are typed in a shell."""
    return " ".join(f"--where {shlex.quote(f'{name}={label}')}" for name, label in group)


def conditions(where: Where, option: str = "--where") -> list[tuple[str, str]]:
    """Return each condition as a column and a value.

    A mapping may have a list of values for a column.
    """
    if isinstance(where, Mapping):
        return [
            (str(column), "" if value is None else str(value))
            for column, wanted in where.items()
            for value in (
                wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
            )
        ]
    texts = [where] if isinstance(where, str) else list(where or ())
    for text in texts:
        if not isinstance(text, str):
            raise TypeError(f"where takes a mapping or strings, not {type(text).__name__}")
        if not re.match(r"[^=]*[^=\s!<>]\s*=", text):
            remedy = f"Write COLUMN=VALUE, as in: {option} species=poplar"
            raise InputError(option, f"cannot read {quoted(text)}", remedy)
    return [(c.strip(), v.strip(" =")) for c, _, v in (text.partition("=") for text in texts)]


def column_named(table: Table, name: str, option: str = "--where") -> int:
    """Return the index of the column that a user names."""
    if found := columns_called(name, table.header):
        return found[0]
    remedy = f"{nearest(name, table.header, ' ')} Its columns are {listed(table.header)}."
    cause = f"{table.source.name} has no column {quoted(name)}"
    raise InputError(option, cause, remedy.strip())


def rows_meeting(table: Table, where: Where, option: str = "--where") -> Sequence[int]:
    """Return the rows that meet every condition.

    A column that is named twice may have either value.
    """
    wanted: dict[int, list[str]] = {}
    for name, value in conditions(where, option):
        wanted.setdefault(column_named(table, name, option), []).append(value)
    rows: Sequence[int] = range(len(table.rows))
    for done, (column, values) in enumerate(wanted.items()):
        cells = [table.rows[row][column] for row in rows]
        keys = {text: label_key(text) for text in dict.fromkeys(cells)}
        for value in (value for value in values if label_key(value) not in keys.values()):
            none = f"no {'such ' * bool(done)}row of {table.source.name}"
            cause = f"{none} has {quoted(value)} under {quoted(table.header[column])}"
            labels = labels_in(table.only(rows), column)
            raise InputError(option, cause, f"Choose from {listed(labels)}.")
        chosen = set(map(label_key, values))
        rows = [row for row, text in zip(rows, cells, strict=True) if keys[text] in chosen]
    return rows


def rows_where(table: Table, where: Where) -> Table:
    return table.only(rows_meeting(table, where)) if where else table
