"""Where the stems of a list stand: by coordinates, by bearing and distance, or on the globe."""

import re
from itertools import product
from typing import NamedTuple

import numpy as np

from lignum.files.columns import Column, Columns
from lignum.files.measuring import Measuring, missing_codes, written_in
from lignum.files.table import is_missing, plain_words
from lignum_core.arrays import Floats
from lsys.errors import quoted

Pair = tuple[Column, Column]
_IN_A_QUADRAT = r"[lq]x|.*(?:sub|quad).*"
_OF_A_PLACE = r"tree|stem|trunk|base|loc|plot|field|map|cent|rel|abs|global|world|pos|coord|utm"
_MOST_ON_A_SPOT = 6  # stems, on average
_METRES_IN_A_DEGREE = 111_195.0  # of a great circle
# An FIA plot has subplots 2 to 4 at 120 ft from the first. Stems under 5 in are placed from the
# middle of a microplot, 12 ft east of the subplot's.
_FIA_SUBPLOTS, _FIA_MICROPLOT = 120 * 0.3048, 12 * 0.3048
_FIA_SAPLING = 5


class Positions(NamedTuple):
    """Positions are in m, and NaN where missing. If `in_subplots`, each has its own origin."""

    x: Floats
    y: Floats
    columns: tuple[int, int]
    in_subplots: bool = False


def _are_twins(x: Column, y: Column) -> bool:
    """Tell whether two names differ only by x and y, as `gx` and `gy` do."""
    spots = re.finditer("x", x.stem[:40])
    return any(f"{x.stem[: at.start()]}y{x.stem[at.end() :]}" == y.stem for at in spots)


def _is_from_a_join(x: Column) -> bool:
    """Tell whether a name such as `elevation.x` owes its ending to a join of tables."""
    return (
        x.is_weak
        and x.stem.endswith(" x")
        and len(x.stem) > 4
        and not re.search(_OF_A_PLACE, x.stem)
    )


def pairs_in(columns: Columns) -> list[Pair]:
    """Return the pairs that may give positions, the likeliest first. A quadrat's come later."""
    pairs = [
        (x, y)
        for x, y in product(columns.all("x")[:30], columns.all("y")[:30])
        if (_are_twins(x, y) or not (x.is_weak or y.is_weak)) and not _is_from_a_join(x)
    ]
    pairs.sort(
        key=lambda pair: (
            bool(re.fullmatch(_IN_A_QUADRAT, pair[0].stem)),
            abs(pair[0].rank - pair[1].rank) > 0.5,
        )
    )
    for roles in (("distance", "bearing"), ("longitude", "latitude")):
        pairs += product(columns.all(roles[0])[:5], columns.all(roles[1])[:5])
    return pairs


def is_bare_plan(columns: Columns) -> bool:
    """Tell whether a list has nothing but positions and species."""
    return len(columns.table.header) <= 2 + len(columns.all("species"))


def _chosen(columns: Columns) -> Pair | None:
    """Choose the pair to read. One gives way if it is empty, or repeats as a plot's centre does."""
    table, pairs = columns.table, pairs_in(columns)
    cells = (set(zip(table.texts(x.number), table.texts(y.number), strict=True)) for x, y in pairs)
    spots = [sum(not all(map(is_missing, spot)) for spot in distinct) for distinct in cells]
    usable = [
        (n, p) for n, p in zip(spots, pairs, strict=True) if _MOST_ON_A_SPOT * n >= len(table.rows)
    ]
    if usable:
        return next((pair for count, pair in usable if count > 1), usable[0][1])
    return (
        pairs[0]
        if pairs and (is_bare_plan(columns) or pairs[0][0].role.name in columns.named)
        else None
    )


def _read(columns: Columns, column: Column) -> Floats:
    """Read a coordinate in m or degrees, with NaN for a code that lies far from all other stems."""
    same = [
        name for name in columns.table.header if plain_words(name) == plain_words(column.heading)
    ]
    if len(same) > 1 and column.role.name not in columns.named:
        cause = f"several columns are headed {quoted(column.heading)}"
        raise columns.table.header_error(
            cause, f"Keep one, or say which, as in {columns.option(column)}"
        )
    columns.use(column)
    if column.role.unit:
        return Measuring(columns, column).read().values
    written = written_in(columns, column)[0]
    return np.where(missing_codes(written, np.abs(written) > 360), np.nan, written)


def _fia_origins(columns: Columns) -> Floats:
    """Return the point that FIA measures each stem from, in m as a complex number."""
    wanted = [column.number for role in ("dbh", "subplot") for column in columns.all(role)[:1]]
    diameter, *numbers = columns.table.numbers(wanted, strict=False)
    subplot = numbers[0] if numbers else np.ones(len(diameter))
    remedy = f"Leave the positions out with {columns.choices.option('bearing', 'none')}"
    columns.table.require(
        np.isin(subplot, (1, 2, 3, 4)), "only subplots 1 to 4 can be placed", remedy
    )
    middle = (subplot > 1) * _FIA_SUBPLOTS * 1j * np.exp(-2j * np.pi * (subplot - 2) / 3)
    return middle + _FIA_MICROPLOT * (diameter < _FIA_SAPLING)


def read_positions(columns: Columns) -> Positions | None:
    """Read the stems' positions, if there are any. Bearings run clockwise from north."""
    if (pair := _chosen(columns)) is None:
        return None
    table, numbers = columns.table, (pair[0].number, pair[1].number)
    first, second = (_read(columns, column) for column in pair)
    if pair[0].role.name == "x":
        return Positions(first, second, numbers, bool(re.fullmatch(_IN_A_QUADRAT, pair[0].stem)))
    is_polar, is_fia = pair[0].role.name == "distance", columns.source.name == "FIA"
    if is_polar:
        remedy = f"If it is in gon, say {columns.option(pair[1], 'gon')}"
        table.require(~(np.abs(second) > 360), "this bearing is over a full turn", remedy)
        places = first * 1j * np.exp(-1j * np.radians(second)) + (
            _fia_origins(columns) if is_fia else 0
        )
    else:  # on a plane that touches the globe at the south-western corner
        fits = ~((np.abs(first) > 360) | (np.abs(second) > 90))
        options = " ".join(
            columns.option(column, role=role) for column, role in zip(pair, "xy", strict=True)
        )
        table.require(
            fits, "this longitude or latitude is out of range", f"If they are metres, say {options}"
        )
        west, south = np.fmin.reduce(first), np.fmin.reduce(second)
        places = _METRES_IN_A_DEGREE * (
            (first - west) * np.cos(np.radians(south)) + 1j * (second - south)
        )
    x, y = np.round([places.real, places.imag], 3) + 0.0
    return Positions(x, y, numbers, is_polar and not is_fia)
