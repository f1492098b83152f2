"""An MTG that follows a plant's growth, read as the plant stood at its last date."""

from contextlib import suppress
from datetime import datetime

import numpy as np

from lignum.files.table import Table
from lignum.trees.checking import note
from lignum.trees.formats.mtg_code import Entity
from lignum_core.arrays import Floats

_DATES = ("%d/%m/%y", "%d/%m/%Y", "%Y/%m/%d")
_LOST = set("DBP")  # the states dead, broken and pruned


def _feature(table: Table, name: str) -> list[str]:
    """Return the texts of a feature's column, which are empty if there is no such column."""
    columns = [n for n, heading in enumerate(table.header) if heading.lower() == name]
    return table.texts(columns[0]) if columns else [""] * len(table.rows)


def _date(text: str) -> datetime | None:
    for form in _DATES:
        with suppress(ValueError):
            return datetime.strptime(text.partition(" ")[0].replace("-", "/"), form)
    return None


def _by_date(rows: list[int], dates: list[str]) -> list[int]:
    """Sort rows by date. They stay in the order of the file if any has no whole date."""
    known = {row: date for row in rows if (date := _date(dates[row]))}
    return sorted(rows, key=known.__getitem__) if len(known) == len(rows) else rows


def at_last_date(
    features: dict[str, Floats], entities: list[Entity], table: Table
) -> dict[str, Floats]:
    """Give each entity's row the last value that was measured of each feature."""
    if not (followed := [entity for entity in entities if entity.again]):
        return features
    dates = _feature(table, "date")
    states = _feature(table, "state")
    lost = 0
    values = np.column_stack(list(features.values()))
    for entity in followed:
        rows = _by_date([entity.row, *entity.again], dates)
        last = np.isfinite(values[rows])[::-1].argmax(axis=0)
        values[entity.row] = values[rows[::-1]][last, np.arange(len(features))]
        lost += states[rows[-1]].isupper() and bool(_LOST & set(states[rows[-1]]))
    text = f"{len(followed)} entities were measured at several dates, and have their last values"
    kept = f"; {lost} were then dead, broken or pruned, but are kept" * bool(lost)
    note(table.source.name, text + kept)
    return dict(zip(features, values.T, strict=True))
