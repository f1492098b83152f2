"""Multiscale tree graphs, in which XX, YY and ZZ are the top of each segment.

The segments are the entities of the finest scale that has coordinates. Each begins at its parent's
top, and a first one at the coordinates of its axis or its plant.
"""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from lignum.files.cells import split_cells
from lignum.files.table import Table
from lignum.trees.checking import (
    METRES,
    USUAL_SLENDERNESS,
    Origin,
    Units,
    assume,
    checked,
    note,
    orders_of,
)
from lignum.trees.formats.mtg_code import ORGANS, entities_in, segments_among
from lignum.trees.formats.mtg_dates import at_last_date
from lignum.trees.skeleton import Skeleton, directions
from lignum_core.arrays import Flags, Floats, Indices, Vectors
from lsys.errors import InputError, Source

_DIAMETERS = (
    "topdiameter",
    "topdia",
    "diameter",
    "diam",
    "diametre",
    "dia",
    "width",
    "bottomdiameter",
)
_RADII = ("radius", "topradius")
FEATURES = {
    "heartwood": "Heartwood",
    "foliage": "Foliage",
    "light": "Light",
    "dead": "Dead",
    "age": "Age",
    "vigour": "Vigour",
}
_USUAL_HEIGHT = 4.0  # m


def _sections(source: Source) -> tuple[dict[str, int], int, str]:
    """Return each class's scale, the line that heads the code, and the separator."""
    lines = source.text.split("\n")
    heading = re.compile(r'(?i)\W?(?:entity-code|topo)"? *([\t;,])')
    for number, line in enumerate(lines, 1):
        if found := heading.match(line):
            classes = re.findall(
                r'(?m)^"?([A-Za-z_]+)"?[\s;,]+(\d{1,3})\b', "\n".join(lines[: number - 1])
            )
            return {name: int(scale) for name, scale in classes}, number, found[1]
    cause = "this MTG has no line of ENTITY-CODE and features"
    raise InputError(
        source.line(len(lines)), cause, "Check that it is whole, and has XX, YY and ZZ."
    )


def _table(source: Source, header_line: int, separator: str) -> Table:
    lines = source.text.split("\n")
    header = split_cells(lines[header_line - 1], separator)
    rows = []
    numbers = []
    for number, line in enumerate(lines[header_line:], header_line + 1):
        cells = [cell.partition("#")[0].strip() for cell in split_cells(line, separator)]
        if any(cells):
            rows.append(cells + [""] * (len(header) - len(cells)))
            numbers.append(number)
    return Table(source, header, header_line, rows, numbers, separator)


def _inherited(values: Floats, parent: Indices) -> Floats:
    """Fill each missing value with the parent's, or failing that a child's."""
    values = values.copy()
    for segment in np.flatnonzero(np.isnan(values) & (parent >= 0)).tolist():
        values[segment] = values[parent[segment]]
    for segment in np.flatnonzero(parent >= 0)[::-1].tolist():
        if np.isnan(values[parent[segment]]):
            values[parent[segment]] = values[segment]
    return values


def _between_measured(points: Vectors, parent: Indices, forks: Flags) -> Vectors:
    """Where nodes with no coordinates bear branches, spread them between the measured ones."""
    bears = np.isin(np.arange(len(parent)), parent[forks])
    points = points.copy()
    known = np.isfinite(points.sum(axis=1))
    for end in np.flatnonzero(known & (parent >= 0) & ~known[parent] & ~forks).tolist():
        run = [end]
        while parent[run[-1]] >= 0 and not known[parent[run[-1]]] and not forks[run[-1]]:
            run.append(parent[run[-1]])
        if (start := parent[run[-1]]) >= 0 and known[start] and bears[run[1:]].any():
            points[run] = np.linspace(points[end], points[start], len(run), endpoint=False)
    return points


def _units(source: Source, tops: Vectors, diameters: Floats) -> Units:
    """Return the units that our own files state, or else those that make the most usual tree."""
    if stated := re.search(
        r"# coordinates in (c?m|mm), diameters in (c?m|mm)\b", source.text[:1000]
    ):
        return Units(stated[1], stated[2])
    extent = max(float(np.ptp(tops[:, 2])), 1e-9)
    thickest = max(float(diameters.max()), 1e-9)

    def oddness(units: Units) -> float:
        height = extent * METRES[units.length]
        slenderness = height / (thickest * METRES[units.thickness])
        return (
            abs(np.log(slenderness / USUAL_SLENDERNESS)) + abs(np.log(height / _USUAL_HEIGHT)) / 2
        )

    choices = [("cm", "mm"), ("cm", "cm"), ("mm", "mm"), ("m", "m"), ("m", "cm"), ("m", "mm")]
    return assume(source, min(map(Units._make, choices), key=oddness))


def _features(table: Table, width: int) -> dict[str, Floats]:
    """Read the features by lower-case name, with a last row of NaN for entities that have none."""
    wanted = {
        "xx",
        "yy",
        "zz",
        "basex",
        "basey",
        "basez",
        *_DIAMETERS,
        *_RADII,
        *map(str.lower, FEATURES.values()),
    }
    columns = {
        name.lower(): n
        for n, name in enumerate(table.header)
        if n >= width and name.lower() in wanted
    }
    if not {"xx", "yy", "zz"} <= set(columns) or not set(columns) & {*_DIAMETERS, *_RADII}:
        cause = "this MTG has no coordinates, or no diameters"
        raise table.header_error(cause, "It needs the features XX, YY, ZZ and TopDiameter.")
    values = {
        k: np.append(v, np.nan)
        for k, v in zip(columns, table.numbers(list(columns.values())), strict=True)
    }
    values["size"] = next(
        values[k] * (1 + (k in _RADII)) for k in (*_DIAMETERS, *_RADII) if k in values
    )
    return values


def _require_last_row(table: Table, sizes: Floats) -> None:
    """Refuse a file that stops within a line, short of the size that the line above has."""
    last = table.source.text.rpartition("\n")[2]
    is_short = bool(last) and last.count(table.separator) < len(table.header) - 1
    lacks_size = np.isnan(sizes[-1]) and np.isfinite(sizes[-2:-1]).all()
    replace(table, ends_early=bool(is_short and lacks_size)).require_whole()


def read(source: Source, units: Units | None) -> Skeleton | None:
    """Read an MTG, or return None if the text is not one."""
    if not (form := re.search(r'(?im)^"?code\s*:?["\s;,]*form-([ab])', source.text[:100_000])):
        return None
    if form[1].lower() == "b":
        raise InputError(source.line(1), "this MTG is in FORM-B", "Save it again in FORM-A.")
    scales, header_line, separator = _sections(source)
    table = _table(source, header_line, separator)
    table.require_whole()
    width = next((n for n, name in enumerate(table.header) if n and name), len(table.header))
    values = _features(table, width)
    entities = entities_in(table, scales, width)
    _require_last_row(table, values["size"][:-1])
    values = at_last_date(values, entities, table)
    points, bases = (
        np.column_stack([values.get(name, np.nan * values["xx"]) for name in names])
        for names in (("xx", "yy", "zz"), ("basex", "basey", "basez"))
    )
    placed = np.isfinite(points.sum(axis=1))
    counts = Counter(e.scale for e in entities if placed[e.row] and not ORGANS.match(e.name))
    if not counts:
        raise table.header_error(
            "no entity has coordinates", "Give XX, YY and ZZ for each segment."
        )
    segments = segments_among(
        entities, max(scale for scale, n in counts.items() if 4 * n >= max(counts.values())), placed
    )
    row, parent, forks, start = np.array(
        [(e.row, at.segment, at.forks, at.start_row) for e, at in segments]
    ).T
    tops = _between_measured(np.where(placed[row, None], points[row], np.nan), parent, forks > 0)
    tops = np.column_stack([_inherited(axis, parent) for axis in tops.T])
    diameters = _inherited(np.where(values["size"][row] > 0, values["size"][row], np.nan), parent)
    if incomplete := int((~placed[row] | np.isnan(values["size"][row])).sum()):
        note(
            source.name,
            f"{incomplete} segments lack coordinates or a diameter, and take their neighbours'",
        )
    base = np.where(
        parent[:, None] < 0, np.where(placed[start, None], points[start], tops), tops[parent]
    )
    base = np.where(np.isfinite(bases[row]), bases[row], base)
    units = units or _units(
        source, np.nan_to_num(np.vstack([base, tops])), np.nan_to_num(diameters)
    )
    axis, length = directions((tops - base) * METRES[units.length])
    known = {k: values[name.lower()][row] for k, name in FEATURES.items() if name.lower() in values}
    plants = [id(at.within[0]) if at.within else 0 for _, at in segments]
    numbers = {
        plant: n for n, plant in enumerate(dict.fromkeys(np.array(plants)[parent < 0].tolist()))
    }
    tree = _inherited(
        np.where(parent < 0, [numbers.get(plant, 0) for plant in plants], np.nan), parent
    ).astype(np.int64)
    radius = diameters * METRES[units.thickness] / 2
    skeleton = Skeleton(
        tree,
        parent,
        orders_of(parent, forks > 0),
        base * METRES[units.length],
        axis,
        length,
        radius,
        known,
    )
    return checked(skeleton, Origin.of(source, [entity.line for entity, _ in segments]))
