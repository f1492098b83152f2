"""Which rows of a list are the stems that live now: those of the last census, and not dead."""

import re
from collections.abc import Sequence

from lignum.files.columns import Column, Columns
from lignum.files.table import Table, listed, plain_words
from lignum.files.where import as_options, label_key, labels_in
from lignum.stands.lists.positions import pairs_in
from lsys.errors import quoted

# ForestGEO has A, D, G (gone), M (missing) and P (prior: not yet there).
_DEAD = (
    r"[dgmp]|d[scnt]|.*\b(?:dead|died|snag|stump|gone|missing|prior|removed|harvested|felled|cut"
    r"|fallen|logged|thinned out|windthrown?|broken below|tot|abgestorben|totholz|morte?|muerto"
    r"|deadwood|kuollut)\b.*"
)
_LIVING = (
    r"[al]|a[brsu]|ok|.*\b(?:alive|live|living|healthy|ingrowth|recruit|survivor|(?:co ?)?dominant"
    r"|intermediate|suppressed|lebend|vivante?|vivo|elava)\b.*"
)
_YES = ("1.0", "true", "t", "yes", "y")
_NO = ("0.0", "false", "f", "no", "n")
_RECURRING = 0.2  # of the stems, at least, are in two censuses of a plot


def is_dead(label: str, column: Column) -> bool | None:
    """Tell whether a label means dead, or return None if it does not say.

    Numbers are FIA's: 1 lives, 2 is dead and 3 was removed.
    """
    key, words = label_key(label), plain_words(label)
    has_codes = column.rank < 0 or re.search("status|live|living|survival", column.stem)
    if words == "missing":
        return True
    if column.role.name == "dead" and key in (*_YES, *_NO, "x"):
        return key not in _NO
    if has_codes and key in (*_YES, *_NO, "2.0", "3.0"):
        return key not in _YES
    if not key or (len(key) < 3 and not has_codes):
        return None if key else False
    return False if re.fullmatch(_LIVING, words) else True if re.fullmatch(_DEAD, words) else None


def _verdicts(columns: Columns, column: Column) -> dict[str, bool | None]:
    """Return whether each label means dead, by the source's codes or else by the usual ones.

    Short codes are classes of crown or quality if none means alive, or if one is 4 to 8.
    """
    labels, habits = dict.fromkeys(columns.table.texts(column.number)), columns.source.habits
    if "dead" in habits and column.stem in columns.source.columns:
        return {label: bool(re.fullmatch(habits["dead"], label)) for label in labels}
    verdicts = {label: is_dead(label, column) for label in labels}
    codes = [label for label in verdicts if 0 < len(label) < 3 and label_key(label)]
    some_live = any(dead is False for dead in verdicts.values())
    if not some_live or any(code.isdecimal() and 3 < int(code) < 9 for code in codes):
        verdicts |= dict.fromkeys(codes)
    return verdicts


def without_the_dead(columns: Columns) -> Table:
    """Leave out the dead, by the first column of status with a known label, of the dbh's year."""
    table = columns.table
    years = [column.year for column in columns.all("dbh") if "dbh" in columns.named]
    for column in sorted(
        columns.all("status", "dead"), key=lambda c: (c.year not in years, c.rank)
    ):
        heading, cells = quoted(column.heading), table.texts(column.number)
        verdicts = _verdicts(columns, column)
        option = as_options([(column.heading, "LABEL")])
        if not any(
            dead or (dead is False and label_key(label)) for label, dead in verdicts.items()
        ):
            if column.role.name in columns.named and None in verdicts.values():
                cause = f"cannot tell which of {listed(verdicts)} under {heading} mean dead"
                raise table.header_error(cause, f"Choose the living instead, with {option}")
            continue
        columns.use(column, "status")
        if dead := [label for label in cells if verdicts[label]]:
            text = f"{len(dead):,} of {len(cells):,} rows are left out as dead or absent"
            columns.notes.append(f"{text}, having {listed(dead)} under {heading}")
        if unknown := [label for label, verdict in verdicts.items() if verdict is None]:
            text = f"trees with {listed(unknown)} under {heading} are taken to live"
            columns.notes.append(f"{text}; {option} chooses among them")
        return table.only(row for row, label in enumerate(cells) if not verdicts[label])
    return table


def keys_of(table: Table, columns: Sequence[Column]) -> list[tuple[str, ...]]:
    """Return each row's labels in some columns."""
    labels = [labels_in(table, column.number) for column in columns]
    return list(zip(*labels, strict=True)) if labels else [()] * len(table.rows)


def plot_columns(columns: Columns) -> list[Column]:
    """Return the columns that tell plots apart. FIA's PLT_CN is of one visit, so it comes last."""
    found = columns.all("plot")
    return [column for column in found if column.stem != "pltcn" or column is found[0]]


def _time(label: str) -> tuple[float, str]:
    """Return a key that sorts the labels of censuses. A date counts by its year."""
    number = re.search(r"(?<![\d.])(?:19|20)\d\d(?!\d)", label) or re.search(r"\d{1,18}", label)
    return (float(number[0]), "") if number else (0, label_key(label))


def keep_last_census(columns: Columns) -> None:
    """Keep each plot's last census. A column of years has censuses only if the same stems recur."""
    tree, subplot, stem = (columns.all(role)[:1] for role in ("tree", "subplot", "stem"))
    telling = [*tree, *subplot, *stem] if tree else [*next(iter(pairs_in(columns)), ()), *stem]
    for column in columns.all("census"):
        table = columns.table
        cells, stems = table.texts(column.number), keys_of(table, telling)
        plots = keys_of(table, plot_columns(columns))
        time_of = {label: _time(label) for label in set(cells)}
        times = [time_of[label] for label in cells]
        last = dict(sorted(zip(plots, times, strict=True)))
        rows = [row for row, time in enumerate(times) if time == last[plots[row]]]
        again = len({*zip(plots, stems, times, strict=True)}) - len(
            {*zip(plots, stems, strict=True)}
        )
        if column.rank < 1 or (telling and again >= _RECURRING * len(rows)):
            columns.use(column)
            if len(rows) < len(cells):
                text = f"of the censuses under {quoted(column.heading)}, only the last is read"
                latest = listed(cells[row] for row in rows[:1000])
                columns.notes.append(
                    f"{text} ({latest}); {as_options([(column.heading, cells[0])])} chooses another"
                )
                columns.table = table.only(rows)
