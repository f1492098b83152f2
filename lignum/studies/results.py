"""Reading a sweep's table back, to draw it."""

from __future__ import annotations

import math
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from lignum.files.finding import find_table
from lignum.files.table import Table, is_missing, plain_words
from lignum.files.text import Named
from lignum.files.where import Where, rows_where
from lignum.runs.columns import SUMMARY
from lignum.studies.folder import RESULTS, stored_record
from lignum.studies.measures import PER_HECTARE
from lignum_core.arrays import Floats
from lsys.errors import InputError
from lsys.units import NUMBER

if TYPE_CHECKING:
    import pandas as pd

_OF_THE_SUMMARY = {name for names in SUMMARY.columns for name in names.split(", ")}
_NEVER_SWEPT = {"x", "y", "species", "tag"}  # so a column of such a name was varied
_RESULTS = {plain_words(name): name for name in {*_OF_THE_SUMMARY, *PER_HECTARE} - _NEVER_SWEPT}


def is_study(target: object) -> bool:
    """Tell whether a target is a study's folder, or the results.csv in one."""
    return isinstance(target, str | os.PathLike) and stored_record(_folder(target)) is not None


def _folder(target: Named) -> Path:
    return Path(target).parent if Path(target).name == RESULTS else Path(target)


def results_file(target: Named) -> Path:
    folder = _folder(target)
    if (stored_record(folder) or {}).get("command") != "sweep":
        raise InputError(str(folder), "this study is no sweep", "Its results are in that folder.")
    return folder / RESULTS


def _varied(table: Table, column: int) -> list[object]:
    """Read the values of a varied name: as numbers, unless any is text like `3 cm` or `voxel`."""
    texts = table.texts(column)
    if any(text and not re.fullmatch(NUMBER, text.replace(",", ".")) for text in texts):
        return [text or None for text in texts]
    values = [float(text.replace(",", ".")) if text else math.nan for text in texts]
    return [int(value) if value.is_integer() and abs(value) < 1e15 else value for value in values]


def _is_of_numbers(texts: list[str], values: Floats) -> bool:
    """Tell whether at least half of a column's filled cells are numbers."""
    return 2 * int(np.isfinite(values).sum()) >= sum(not is_missing(text) for text in texts)


def _measured(table: Table, columns: list[int]) -> dict[str, Floats]:
    """Read the columns of numbers, in either decimal mark. A user's own remarks are left out."""
    lenient = dict(zip(columns, table.numbers(columns, strict=False), strict=True))
    numeric = [
        n for n in columns if _result(table, n) or _is_of_numbers(table.texts(n), lenient[n])
    ]
    names = (_result(table, n) or table.header[n] for n in numeric)
    return dict(zip(names, table.numbers(numeric), strict=True))


def _result(table: Table, column: int) -> str | None:
    """Return the name of the result that a column holds, however it is spelt, if it is one."""
    return _RESULTS.get(plain_words(table.header[column]))


def read_results(file: Named, where: Where) -> pd.DataFrame:
    """Read the rows `where` of a sweep's table, also after a spreadsheet has saved it.

    The varied names stand before `seed`. If the columns have been sorted, they are all that are no
    results.
    """
    import pandas as pd

    columns = find_table(file, "results")
    table = rows_where(columns.table, where)
    seed, error = (columns.all(role)[-1].number for role in ("seed", "error"))
    others = [n for n, name in enumerate(table.header) if name and n not in (seed, error)]
    is_sorted = any(_result(table, n) for n in others if n < seed)
    varied = [n for n in others if (n < seed or is_sorted) and not _result(table, n)]
    settings = {table.header[n]: _varied(table, n) for n in varied}
    measured = _measured(table, [n for n in others if n not in varied])
    errors = [None if is_missing(text) else text for text in table.texts(error)]
    return pd.DataFrame({**settings, "seed": _varied(table, seed), **measured, "error": errors})
