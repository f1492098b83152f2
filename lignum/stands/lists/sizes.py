"""The measured sizes and ages of a list's stems, and the units that they are written in."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lignum.files.columns import Column, Columns
from lignum.files.measuring import missing_codes, stated_unit, written_in
from lignum.files.table import listed, words_of
from lignum_core.arrays import Flags, Floats, Indices
from lignum_core.structure.measures import BREAST_HEIGHT
from lsys.errors import quoted

SIZES = ("dbh", "height", "crown_base", "age")
US_BREAST_HEIGHT = 1.37  # m; 4.5 ft, as in the Forest Inventory and Analysis
_AS_DIAMETER = {"girth": 1 / math.pi, "radius": 2}
_SYSTEMS = {  # the units of dbh and height that go together, and how unusual each pair is
    ("cm", "m"): 0.0,
    ("mm", "m"): 0.2,
    ("m", "m"): 0.2,
    ("in", "ft"): 0.4,
    ("mm", "cm"): 0.5,
    ("cm", "cm"): 0.5,
    ("mm", "dm"): 0.9,
    ("cm", "dm"): 0.9,
}
_THINNEST, _THICKEST, _TALLEST = 0.004, 2.5, 100  # m
_SLENDERNESS = 30, 80, 170  # height over dbh: the usual one, between the ends of what is usual


class Sizes(NamedTuple):
    """Sizes are in m and years, and NaN where unknown. `columns` has the heading of each.

    The `dbh` was measured at `breast_height` above the ground.
    """

    dbh: Floats
    height: Floats
    crown_base: Floats
    age: Floats
    columns: Mapping[str, str]
    breast_height: float = BREAST_HEIGHT

    @classmethod
    def unknown(cls, trees: int) -> "Sizes":
        dbh, height, crown_base, age = np.full((len(SIZES), trees), np.nan)
        return cls(dbh, height, crown_base, age, {})

    def only(self, trees: Flags | Indices) -> "Sizes":
        dbh, height, crown_base, age = (values[trees] for values in self[:4])
        return Sizes(dbh, height, crown_base, age, self.columns, self.breast_height)


class _Measured(NamedTuple):
    """This is a column of sizes, with its numbers as written, and its unit if it states one."""

    column: Column
    written: Floats
    unit: str

    def converted(self, unit: str) -> Floats:
        conversion = self.column.role.conversion(unit)
        assert conversion is not None
        return conversion(self.written) * _AS_DIAMETER.get(self.column.role.name, 1)

    def is_imperial(self, unit: str) -> bool:
        return self.column.role.conversion(unit) in map(self.column.role.conversion, ("in", "ft"))


def _measured(columns: Columns, candidates: list[Column]) -> _Measured | None:
    """Read the first column that has any value. Zero, a negative number and nines are none."""
    for column in candidates:
        written, unread = written_in(columns, column, strict=False)
        written[written < 0 if column.role.name == "crown_base" else written <= 0] = np.nan
        written[is_code := missing_codes(written)] = np.nan
        is_radius = column.role.name == "radius" and not column.units  # in m, or else of a plot
        if np.isfinite(written).any() and not (is_radius and np.nanmedian(written) > 0.6):
            columns.notes += unread
            text = f"codes under {quoted(column.heading)} that count as missing"
            columns.note_rows(np.flatnonzero(is_code).tolist(), text)
            return _Measured(column, written, "m" if is_radius else stated_unit(columns, column))
    return None


def _all_measured(columns: Columns) -> dict[str, _Measured]:
    """Find each size. CBH is the crown base height beside a dbh, and otherwise the girth."""
    roles = {name: columns.all(name) for name in (*SIZES, "crown_ratio")}
    if not roles["dbh"] and "girth" not in columns.named:
        girths = [column for column in roles["crown_base"] if column.stem == "cbh"]
        roles["crown_base"] = [column for column in roles["crown_base"] if column not in girths]
        roles["dbh"] = [columns.as_role(column.number, "girth") for column in girths]
    roles["dbh"] += columns.all("girth", "radius")
    return {name: found for name, of in roles.items() if (found := _measured(columns, of))}


def _misfit(found: Mapping[str, _Measured], units: Mapping[str, str]) -> tuple[int, float]:
    """Return in how many ways sizes in these units are unlike any trees', and their slenderness."""
    size = {name: found[name].converted(unit) for name, unit in units.items()}
    thick, tall = (size[n][np.isfinite(size[n])] if n in size else np.empty(0) for n in SIZES[:2])
    odd: list[bool | np.bool_] = []
    if len(thick):
        odd += [not _THINNEST <= np.median(thick) <= 1, np.quantile(thick, 0.98) > _THICKEST]
    if len(tall):
        odd += [np.median(tall) > _TALLEST / 2 or np.quantile(tall, 0.98) > _TALLEST]
        odd += [len(thick) > 0 and np.median(tall) < BREAST_HEIGHT]
    slender = size["height"] / size["dbh"] if len(size) == 2 else np.empty(0)
    return sum(map(bool, odd)), float(np.nanmedian(slender)) if np.isfinite(
        slender
    ).any() else _SLENDERNESS[1]


def _ranked_units(found: Mapping[str, _Measured], known: Mapping[str, str]) -> list[dict[str, str]]:
    """Return the possible units of dbh and height beside the `known` ones, the likeliest first."""
    fits = []
    for system, unusual in _SYSTEMS.items():
        usual = {name: unit for name, unit in zip(SIZES, system, strict=False) if name in found}
        units = usual | {name: unit for name, unit in known.items() if unit}
        mixed = any(found[n].is_imperial(units[n]) != (system[0] == "in") for n in units)
        odd, slenderness = _misfit(found, units)
        fits.append(
            (10 * odd + abs(math.log(slenderness / _SLENDERNESS[1])) + unusual + mixed, units)
        )
    return [units for _, units in sorted(fits, key=lambda fit: fit[0])]


def _test_units(columns: Columns, found: Mapping[str, _Measured], units: dict[str, str]) -> None:
    """Warn of sizes that are unlike a tree's, and refuse those that no tree can have."""

    def is_usual(units: Mapping[str, str]) -> bool:
        odd, slenderness = _misfit(found, units)
        is_young = (
            "height" in units and np.nanmedian(found["height"].converted(units["height"])) < 8
        )
        return not odd and _SLENDERNESS[0] <= slenderness <= _SLENDERNESS[2] * (
            3 if is_young else 1
        )

    if is_usual(units):
        return
    changes = [{name: unit} for name in units for unit in columns.kind.role[name].rare]
    changes = [change for change in changes if is_usual(units | change)] or _ranked_units(
        found, {}
    )[:1]
    changes.sort(
        key=lambda change: abs(math.log(_misfit(found, units | change)[1] / _SLENDERNESS[1]))
    )
    options = (" ".join(columns.option(found[n].column, u) for n, u in c.items()) for c in changes)
    headings = listed(found[name].column.heading for name in units)
    cause = f"the sizes under {headings} are unlike a tree's"
    advice = f"if a unit is wrong, say {' or '.join(options)}"
    largest = {"dbh": 2 * _THICKEST, "height": 1.3 * _TALLEST}
    for name, unit in units.items():
        if np.nanmedian(found[name].converted(unit)) > largest[name]:
            raise columns.table.header_error(cause, f"Correct them, or {advice}")
    columns.notes.append(f"{cause}; {advice}")


def _units(columns: Columns, found: Mapping[str, _Measured]) -> dict[str, str]:
    """Return the units of dbh and height: as stated, as their source has them, or the likeliest.

    ForestGEO measures stems from 10 mm, so none is under 10 in mm.
    """
    source = columns.source
    known = {name: found[name].unit for name in SIZES[:2] if name in found}
    bare = [name for name, unit in known.items() if not unit]
    known |= {name: source.units[name][0] for name in bare if len(source.units.get(name, ())) == 1}
    if bare == [*known] == ["dbh"]:
        thin = (found["dbh"].written < source.habits.get("thinnest_mm", np.inf)).sum()
        known["dbh"] = known["dbh"] or "mm" * bool(
            thin <= 0.02 * np.isfinite(found["dbh"].written).sum()
        )
    ranked = _ranked_units(found, known)
    custom = {name: known[name] or next(iter(source.units.get(name, ())), "") for name in known}
    is_customary = custom in ranked and (len(custom) == 1 or _misfit(found, custom)[1] > 35)
    units = custom if is_customary and not _misfit(found, custom)[0] else ranked[0]
    if bare and "is_certain" not in source.habits:
        which = " and ".join(
            f"{quoted(found[n].column.heading)} in {_spelt(units[n])}" for n in bare
        )
        options = " ".join(columns.option(found[name].column, "UNIT") for name in bare)
        columns.notes.append(f"with no unit given, it takes {which}; {options} says otherwise")
    _test_units(columns, found, units)
    return units


def _spelt(unit: str) -> str:
    return "inches" if unit == "in" else unit


def _breast_height(dbh: _Measured, unit: str) -> float:
    """Return the height in m that a dbh's heading names, or else that which goes with its unit."""
    words = words_of(dbh.column.heading)
    is_us = re.search(r"(?<!\d)(?:1 ?37|4 5 ?(?:ft|feet))(?!\d)", words)
    is_metric = re.search(r"(?<!\d)1 ?30?(?!\d)", words)
    return US_BREAST_HEIGHT if is_us or (dbh.is_imperial(unit) and not is_metric) else BREAST_HEIGHT


def read_sizes(columns: Columns) -> Sizes:
    """Read the sizes of each row. A crown base is in the height's unit, unless it has its own."""
    found = _all_measured(columns)
    units = _units(columns, found)
    units |= {"age": "yr", "crown_base": units.get("height", "m")}
    read = dict(zip(SIZES, Sizes.unknown(len(columns.table.rows))[:4], strict=True))
    ratio = found.pop("crown_ratio", None)
    for name, (column, _, unit) in found.items():
        read[name] = found[name].converted(unit or units[name])
        columns.use(column, f"{column.role.words} in {_spelt(unit or units[name])}")
    if ratio and "height" in found and "crown_base" not in found:
        share = ratio.written / (100 if np.nanmax(ratio.written) > 1 else 1)
        read["crown_base"] = np.where(share <= 1, read["height"] * (1 - share), np.nan)
        found["crown_base"] = ratio
        columns.use(ratio.column)
    too_high = np.flatnonzero(read["crown_base"] > read["height"])
    read["crown_base"][too_high] = np.nan
    columns.note_rows(
        too_high.tolist(), "crown bases above the tree's top, which are taken as unknown"
    )
    breast_height = _breast_height(found["dbh"], units["dbh"]) if "dbh" in found else BREAST_HEIGHT
    if breast_height != BREAST_HEIGHT:
        columns.uses[found["dbh"].column.number] += f" at {breast_height} m"
    headings = {name: found[name].column.heading for name in SIZES if name in found}
    return Sizes(
        read["dbh"], read["height"], read["crown_base"], read["age"], headings, breast_height
    )
