"""What shapes can be coloured by, and the range that the colours span."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from bridge.tree.vocabulary import ID_ROLES
from lignum.viewer.provenance import FIELDS
from lignum_core.arrays import Floats
from lsys.strings.alphabet import TURNS, Field, Symbol
from lsys.strings.string import LString

_TAIL = 0.005
_SAMPLE = 4000
_UNITS_BEYOND_THE_LANGUAGE = {  # by role; rules see these fields as pure numbers
    "temperature": "°C",
    **dict.fromkeys(("degree_days", "season_degree_days"), "°C d"),
    "day": "d",
    **dict.fromkeys(("nitrogen", "in_leaves", "counted_nitrogen"), "kg N"),
    "leaf_nitrogen": "kg N/kg",
    **dict.fromkeys(("soil_organic", "soil_mineral", "leached"), "kg N/m2"),
    **dict.fromkeys(("borne_left", "borne_up"), "N m"),
}
_STANDS_FOR_NONE = re.compile(r"(-1|0) (at first|while it lives|if it has not)|or -1$")
Range = tuple[float, float]


class FieldScale(NamedTuple):
    """This describes a module's field, by which shapes can be coloured."""

    module: str
    name: str
    unit: str
    meaning: str


def field_key(symbol: Symbol, field: Field) -> str:
    return f"{symbol.name}.{field.name}"


def is_colourable(symbol: Symbol, field: Field) -> bool:
    """Tell whether a field can colour shapes, which turns, origins and ids cannot."""
    return symbol.name not in TURNS and field.name not in FIELDS and field.role not in ID_ROLES


def where_set(field: Field, values: Floats) -> Floats:
    """Return a field's values, with NaN for a default that only says that it is not yet set."""
    if field.role == "potential" or _STANDS_FOR_NONE.search(field.meaning):
        return np.where(values == field.default, np.nan, values)
    return values


def range_of(values: Floats) -> Range | None:
    """Return the values' range without the half per cent at each end, unless nothing else differs.

    NaN is no value.
    """
    values = np.clip(values[np.isfinite(values)], -1e30, 1e30)
    if not len(values):
        return None
    sample = np.sort(values[:: len(values) // _SAMPLE + 1])
    tail = int(_TAIL * len(sample))
    low, high = sample[[tail, -1 - tail]]
    return (float(low), float(high)) if low < high else (float(values.min()), float(values.max()))


def _columns(string: LString) -> Iterator[tuple[Symbol, Field, Floats]]:
    """Yield each colourable field of a string, with its symbol and its values."""
    for code, table in string.tables.items():
        symbol = string.alphabet[code]
        for field, values in zip(symbol.fields, table, strict=True):
            if len(values) and is_colourable(symbol, field):
                yield symbol, field, values


def unit_of(field: Field) -> str:
    """Return a field's unit, which is empty for a pure number."""
    if field.role in _UNITS_BEYOND_THE_LANGUAGE:
        return _UNITS_BEYOND_THE_LANGUAGE[field.role]
    return "" if field.unit in (None, "1") else str(field.unit)


def _scale(symbol: Symbol, field: Field) -> FieldScale:
    """Describe a field's scale, which says so if it has no unit."""
    name = field.name if symbol.named else f"value {field.name}"
    unit = unit_of(field) or ("dimensionless" if field.unit else "no declared unit")
    return FieldScale(symbol.name, name, unit, field.meaning)


def fields_in(strings: Iterable[LString]) -> tuple[dict[str, FieldScale], dict[str, Floats]]:
    """Return the fields that have left their defaults, and all values, by keys like `TS.age`."""
    scales = {}
    columns = defaultdict(list)
    for string in strings:
        for symbol, field, values in _columns(string):
            key = field_key(symbol, field)
            columns[key].append(where_set(field, values))
            if (values != field.default).any():
                scales[key] = _scale(symbol, field)
    return scales, {key: np.concatenate(parts) for key, parts in columns.items()}


def over_all_steps(ranges: Iterable[Mapping[str, Range]]) -> dict[str, Range]:
    """Return each colouring's range over all steps, from its range in each."""
    widest: dict[str, Range] = {}
    for of_a_step in ranges:
        for key, (low, high) in of_a_step.items():
            before = widest.get(key, (low, high))
            widest[key] = min(low, before[0]), max(high, before[1])
    return widest
