"""Scenes for `lignum light`: tables of shoots, of leaves, or of points of foliage."""

from collections.abc import Sequence

import numpy as np

from lignum.files.choices import NO_CHOICES, Choices
from lignum.files.finding import find_in
from lignum.files.measuring import values_of
from lignum.files.roles import kind
from lignum.files.table import Table
from lignum_core.arrays import Floats, Vectors
from lignum_core.light.field import Canopy
from lignum_core.light.rays import Cylinders, Ellipses
from lsys.errors import Source


def _unit_vectors(table: Table, vectors: Vectors, name: str) -> Vectors:
    """Scale vectors to length 1, or raise an error at a row whose vector is zero."""
    size = np.linalg.norm(vectors, axis=1)
    table.require(size > 1e-9, f"the {name} has no direction")
    return vectors / size[:, None]


def _shoots(table: Table, values: Floats) -> Cylinders:
    """Check the rows of shoots, and turn them into cylinders."""
    length, wood, mantle, area = values[:, 6:].T.copy()
    volume = np.pi * mantle**2 * length
    table.require((values[:, 6:] >= 0).all(axis=1), "a size is negative")
    table.require(
        (area == 0) | ((volume > 0) & (mantle >= wood)),
        "the foliage has no room around the wood",
    )
    axis = _unit_vectors(table, values[:, 3:6], "axis")
    return Cylinders(
        values[:, :3].copy(), axis, length, wood, mantle, area / np.maximum(volume, 1e-300)
    )


def _leaves(table: Table, values: Floats) -> Ellipses:
    """Check the rows of leaves, and turn them into ellipses."""
    semi_major, semi_minor, filling, transmission = values[:, 9:].T
    table.require((values[:, 9:] >= 0).all(axis=1), "a size or a share is negative")
    table.require((values[:, 11:] <= 1).all(axis=1), "filling and transmission are at most 1")
    normal = _unit_vectors(table, values[:, 3:6], "normal")
    major = _unit_vectors(table, values[:, 6:9], "major axis")
    table.require(
        np.abs((normal * major).sum(axis=1)) < 0.05,
        "the major axis is not across the normal",
    )
    minor = _unit_vectors(table, np.cross(normal, major), "minor axis")
    axes = np.cross(minor, normal) * semi_major[:, None], minor * semi_minor[:, None]
    return Ellipses(values[:, :3].copy(), *axes, 1 - filling, 1 - filling + filling * transmission)


def _values(sheets: Sequence[Source], choices: Choices, form: int) -> tuple[Table, Floats] | None:
    """Return a table of shoots, leaves or points, by its `form` from 0, with its values."""
    [forms] = kind("scene").needs.values()
    roles = forms[form].split()
    columns = find_in(sheets, "scene", choices)
    if not columns or not columns.table.rows or any(len(columns.all(role)) != 1 for role in roles):
        return None
    values = np.column_stack([values_of(columns, role) for role in roles])
    columns.account()
    return columns.table, values


def find_points(sheets: Sequence[Source], choices: Choices) -> Canopy | None:
    """Read a table with a row for each piece of foliage that faces all ways, in m and m²."""
    if not (found := _values(sheets, choices, 2)):
        return None
    table, values = found
    table.require(values[:, 3] >= 0, "the area is negative")
    table.require(values[:, 2] >= 0, "the foliage is under the ground, which is at z = 0")
    return Canopy(values[:, :3].copy(), values[:, 3].copy(), np.zeros((len(values), 3)))


def find_scene(
    sheets: Sequence[Source], choices: Choices = NO_CHOICES
) -> Cylinders | Ellipses | None:
    """Read a table with a row for each shoot, from its base, or each leaf, from its centre."""
    if shoots := _values(sheets, choices, 0):
        return _shoots(*shoots)
    leaves = _values(sheets, choices, 1)
    return leaves and _leaves(*leaves)
