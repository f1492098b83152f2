"""Scenes for `lignum light`: tables of shoots or of leaves."""

from functools import partial

import numpy as np

from lignum.files.spreadsheet import Table, plain_words, read_table
from lignum_core.arrays import Floats, Vectors
from lignum_core.light.rays import Cylinders, Ellipses
from lsys.errors import InputError, Source, quoted

SHOOT_COLUMNS = (
    "x",
    "y",
    "z",
    "dx",
    "dy",
    "dz",
    "length_m",
    "wood_radius_m",
    "foliage_radius_m",
    "foliage_area_m2",
)
LEAF_COLUMNS = (
    "x",
    "y",
    "z",
    "nx",
    "ny",
    "nz",
    "mx",
    "my",
    "mz",
    "semi_major_m",
    "semi_minor_m",
    "filling",
    "transmission",
)
_FARTHEST = 1e8


def _places(header: list[str], names: tuple[str, ...]) -> list[int] | None:
    words = [plain_words(name) for name in header]
    wanted = [plain_words(name) for name in names]
    return (
        [words.index(name) for name in wanted] if all(words.count(n) == 1 for n in wanted) else None
    )


def _unit(table: Table, vectors: Vectors, name: str) -> Vectors:
    size = np.linalg.norm(vectors, axis=1)
    table.require(size > 1e-9, f"the {name} has no direction")
    return vectors / size[:, None]


def _shoots(table: Table, values: Floats) -> Cylinders:
    length, wood, mantle, area = values[:, 6:].T.copy()
    volume = np.pi * mantle**2 * length
    table.require((values[:, 6:] >= 0).all(axis=1), "a size is negative")
    table.require(
        (area == 0) | ((volume > 0) & (mantle >= wood)),
        "the foliage has no room around the wood",
    )
    axis = _unit(table, values[:, 3:6], "axis")
    return Cylinders(
        values[:, :3].copy(), axis, length, wood, mantle, area / np.maximum(volume, 1e-300)
    )


def _leaves(table: Table, values: Floats) -> Ellipses:
    semi_major, semi_minor, filling, transmission = values[:, 9:].T
    table.require((values[:, 9:] >= 0).all(axis=1), "a size or a share is negative")
    table.require((values[:, 11:] <= 1).all(axis=1), "filling and transmission are at most 1")
    normal, major = (
        _unit(table, values[:, 3:6], "normal"),
        _unit(table, values[:, 6:9], "major axis"),
    )
    table.require(
        np.abs((normal * major).sum(axis=1)) < 0.05,
        "the major axis is not across the normal",
    )
    minor = _unit(table, np.cross(normal, major), "minor axis")
    axes = np.cross(minor, normal) * semi_major[:, None], minor * semi_minor[:, None]
    return Ellipses(values[:, :3].copy(), *axes, 1 - filling, 1 - filling + filling * transmission)


def find_scene(source: Source) -> Cylinders | Ellipses | None:
    """A row for each shoot, from its base, or for each leaf, from its centre."""
    for names, build in ((SHOOT_COLUMNS, _shoots), (LEAF_COLUMNS, _leaves)):
        table = read_table(source, partial(_is_header, names))
        if table and table.rows:
            columns = _places(list(table.header), names) or []
            values = np.column_stack(table.numbers(columns))
            for row, place in np.argwhere(np.isnan(values))[:1].tolist():
                if text := table.texts(columns[place])[row]:
                    raise table.error(row, f"{quoted(text)} is no number", "Give every value.")
            table.require(
                (np.abs(values) < _FARTHEST).all(axis=1), "a value is missing or too large"
            )
            return build(table, values)
    return None


def no_scene(source: Source) -> InputError:
    remedy = f"Shoots need the columns {', '.join(SHOOT_COLUMNS)}.\n"
    remedy += f"Leaves need {', '.join(LEAF_COLUMNS)}."
    return InputError(source.line(1), "found no tree, and no table of shoots or leaves", remedy)


def _is_header(names: tuple[str, ...], cells: list[str]) -> bool:
    return _places(cells, names) is not None
