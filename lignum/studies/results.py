"""Reading a sweep's table back, to draw it."""

from __future__ import annotations

import math
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from lignum.files.finding import find_table
from lignum.files.table import Table, is_missing
from lignum.files.text import Named
from lignum.files.where import Where, rows_where
from lignum.studies.folder import RESULTS, stored_record
from lignum_core.arrays import Floats
from lsys.errors import InputError
from lsys.units import NUMBER

if TYPE_CHECKING:
    import pandas as pd


def is_study(target: object) -> bool:
    """Tell whether a target is a study's folder, or the results.csv in one."""
    return isinstance(target, str | os.PathLike) and stored_record(_folder(target)) is not None


def _folder(target: Named) -> Path:
    return Path(target).parent if Path(target).name == RESULTS else Path(target)


def results_file(target: Named) -> Path:
    folder = _folder(target)
    if (stored_record(folder) or {}).get("command") != "sweep":
        raise InputError(str(folder), "this study is no sweep", "Its figure is sensitivity.png.")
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
    """Read the columns of numbers, in either decimal mark. Those of mostly words are left out."""
    lenient = dict(zip(columns, table.numbers(columns, strict=False), strict=True))
    numeric = [n for n in columns if _is_of_numbers(table.texts(n), lenient[n])]
    return dict(zip((table.header[n] for n in numeric), table.numbers(numeric), strict=True))


def read_results(file: Named, where: Where) -> pd.DataFrame:
    """Read the rows `where` of a sweep's table, also after a spreadsheet has saved it."""
    import pandas as pd

    columns = find_table(file, "results")
    table = rows_where(columns.table, where)
    names = list(table.header)
    seed, error = (columns.all(role)[-1].number for role in ("seed", "error"))
    varied = {names[n]: _varied(table, n) for n in range(seed + 1)}
    measured = _measured(table, [n for n in range(seed + 1, len(names)) if n != error])
    errors = [None if is_missing(text) else text for text in table.texts(error)]
    return pd.DataFrame({**varied, **measured, "error": errors})
