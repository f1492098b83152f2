"""Field measurements from a user's table, and the same quantities from a run."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lignum.catalogue import Named
from lignum.files.spreadsheet import Table, plain_words, read_table
from lignum.files.text import read_bytes
from lignum.files.workbook import texts_in
from lignum.options import MAX_YEARS
from lignum.runs.result import Result
from lignum.stands.tables import Columns, Ground, stand_table
from lignum_core.arrays import Floats
from lsys.errors import InputError, nearest, quoted

MAX_OBSERVATIONS = 100_000
OF_A_TREE = {
    **dict.fromkeys(
        ["height_m", "base_diameter_m", "dbh_m", "crown_base_m", "crown_radius_m"], "m"
    ),
    **dict.fromkeys(["stem_kg", "branch_kg", "wood_kg", "foliage_kg", "root_kg"], "kg"),
    "leaf_area_m2": "m2",
    "crown_ratio": "",
    "segments": "",
    "buds": "",
}
OF_A_STAND = {
    "stems_ha": "",
    "basal_area_m2_ha": "m2 ha",
    "biomass_mg_ha": "mg ha",
    "leaf_area_index": "",
    "dominant_height_m": "m",
}
QUANTITIES = OF_A_TREE | OF_A_STAND
_SIZES: dict[str, dict[str, float]] = {
    "m": {"m": 1, "cm": 0.01, "mm": 1e-3, "ft": 0.3048},
    "kg": {"kg": 1, "g": 1e-3},
    "m2": {"m2": 1, "cm2": 1e-4},
    "mg ha": {"mg ha": 1, "t ha": 1},
}
_ROLES = {
    "age": r"(tree )?(age|year)( (yr|years?|y))?",
    "quantity": r"quantity|variable|measure|trait",
    "value": r"value|mean|observed|measured",
    "sd": r"sd|std|st ?dev|standard deviation",
    "unit": r"units?",
}


@dataclass(frozen=True)
class Observations:
    """A row each, in the units of the quantities' names. `sd` is NaN where none is given."""

    age: Floats
    quantity: list[str]
    value: Floats
    sd: Floats


def _quantity(text: str) -> tuple[str, float] | None:
    """The quantity that a text like `DBH (cm)` names, and the size of its unit."""
    words = plain_words(text)
    for name, unit in QUANTITIES.items():
        bare = name.replace("_", " ").removesuffix(f" {unit}")
        found = re.fullmatch(rf"{bare}(?: (?:dry )?mass)?(?: (.*))?", words)
        if found and (size := {"": 1, unit: 1, **_SIZES.get(unit, {})}.get(found[1] or "")):
            return name, size
    return None


def _columns(header: list[str]) -> dict[str, int]:
    words = [plain_words(name) for name in header[:1000]]
    found = {
        role: [n for n, text in enumerate(words) if re.fullmatch(pattern, text)]
        for role, pattern in _ROLES.items()
    }
    found["age"].sort(key=lambda column: "age" not in words[column])
    return {role: columns[0] for role, columns in found.items() if columns}


def _is_header(cells: list[str]) -> bool:
    found = _columns(cells)
    return "age" in found and (
        {"quantity", "value"} <= set(found) or any(map(_quantity, cells[:1000]))
    )


def _long(table: Table, found: dict[str, int]) -> tuple[list[int], Observations]:
    units = table.texts(found["unit"]) if "unit" in found else [""] * len(table.rows)
    names, sizes = [], []
    for row, (text, unit) in enumerate(zip(table.texts(found["quantity"]), units, strict=True)):
        if (
            quantity := _quantity(f"{text} {unit}")
            or (plain_words(text).endswith(plain_words(unit)) and _quantity(text))
        ) is None or not quantity:
            raise table.error(
                row, f"unknown quantity {quoted(f'{text} {unit}')}", nearest(text, QUANTITIES)
            )
        names.append(quantity[0])
        sizes.append(quantity[1])
    age, value, *sd = table.numbers(
        [found[role] for role in ("age", "value", "sd") if role in found]
    )
    return list(range(len(age))), Observations(
        age, names, value * sizes, (sd[0] if sd else np.nan * age) * sizes
    )


def _wide(table: Table, found: dict[str, int]) -> tuple[list[int], Observations]:
    """A column for each quantity. With only one, an SD is its own."""
    named = {
        column: quantity
        for column, text in enumerate(table.header)
        if (quantity := _quantity(text))
    }
    age, *values = table.numbers([found["age"], *named])
    sizes, count = np.repeat([size for _, size in named.values()], len(age)), len(named)
    if "sd" in found and count > 1:
        raise table.header_error(
            "which quantity is the SD of?", "Use the columns age, quantity, value, sd."
        )
    sd = table.numbers([found["sd"]])[0] if "sd" in found else np.nan * sizes
    names = [name for name, _ in named.values() for _ in age]
    return list(range(len(age))) * count, Observations(
        np.tile(age, count), names, np.concatenate(values) * sizes, sd * sizes
    )


def read_observations(path: Named) -> Observations:
    """Rows with no value are left out."""
    sheets = texts_in(read_bytes(Path(path), "table of observations"), os.fspath(path))
    if (
        table := next(filter(None, (read_table(sheet, _is_header) for sheet in sheets)), None)
    ) is None:
        remedy = "Give a header like 'age, quantity, value, sd', or 'age, height (m), dbh (cm)'."
        raise InputError(sheets[0].line(1), "found no table of observations", remedy)
    found = _columns(list(table.header))
    rows, all_read = (_long if {"quantity", "value"} <= set(found) else _wide)(table, found)
    kept = np.flatnonzero(np.isfinite(all_read.value))
    if not 0 < len(kept) <= MAX_OBSERVATIONS:
        raise table.header_error(
            f"this table has {len(kept):,} values", f"Give 1 to {MAX_OBSERVATIONS:,}."
        )
    table, age, value, sd = (
        table.only(rows[n] for n in kept),
        all_read.age[kept],
        all_read.value[kept],
        all_read.sd[kept],
    )
    table.require(
        (age >= 0) & (age <= MAX_YEARS),
        "the age is missing or out of range",
        "Give the tree's age in years, not the date.",
    )
    table.require((value >= 0) & ~(sd <= 0), "the value is negative, or the SD is not above 0")
    return Observations(age, [all_read.quantity[n] for n in kept], value, sd)


def mean_of_trees(summary: Columns, quantity: str) -> float:
    """The mean of the living trees, or if there are none, of all."""
    derived = {
        "wood_kg": summary["stem_kg"] + summary["branch_kg"],
        "crown_ratio": 1 - summary["crown_base_m"] / np.maximum(summary["height_m"], 1e-9),
    }
    alive = summary["alive"] > 0
    return float((derived | summary)[quantity][alive if alive.any() else ~alive].mean())


def over_time(result: Result, quantity: str) -> tuple[Floats, Floats]:
    """The ages of a run, and a quantity at each."""
    if quantity in OF_A_STAND:
        years = stand_table(result._steps, Ground.of(result._stand))
        return np.minimum(years["year"], result._ages[-1]), years[quantity]
    return result._ages, np.array([mean_of_trees(step.summary, quantity) for step in result._steps])
