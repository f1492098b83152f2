"""Tables with a cylinder in each row: ours, SimpleForest's, and others that name their columns."""

from collections.abc import Container, Mapping
from dataclasses import replace

import numpy as np

from lignum.files import csv_text
from lignum.files.choices import Choices
from lignum.files.columns import Column, Columns
from lignum.files.finding import find_in
from lignum.files.measuring import stated_unit
from lignum.files.table import Table
from lignum.trees.checking import METRES, Origin, Units, checked, orders_of, rows_of
from lignum.trees.formats.cylinder_units import MEASURED, column_units, points
from lignum.trees.skeleton import ATTRIBUTES, Skeleton, directions
from lignum_core.arrays import Flags, Floats, Indices, Vectors
from lsys.errors import Source, quoted

_NEAREST = 32  # cylinders, among which an orphan's parent is looked for


def _has_vector(found: Container[str], vector: str) -> bool:
    """Tell whether x, y and z of a vector are all among the columns."""
    return all(f"{vector} {axis}" in found for axis in "xyz")


def _orders(skeleton: Skeleton, values: dict[str, Floats], ids: Floats) -> Indices:
    """Return the orders as the file has them, with the stem as 1.

    Failing that, an axis goes on in the cylinder that extends it, or else in the thickest child.
    """
    if "order" in values and (np.abs(values["order"]) < 1e6).all():
        return (values["order"] - values["order"].min() + 1).astype(np.int64)
    if "extension" in values:
        return orders_of(skeleton.parent, values["extension"][skeleton.parent] != ids)
    return orders_of(skeleton.parent, ~skeleton.continues())


def _by_role(columns: Columns) -> dict[str, Column]:
    """Return each role's column. An end point counts only if it is whole."""
    found = {
        role.words: c for name, role in columns.kind.role.items() if (c := columns.first(name))
    }
    if lacking := columns.lacking([column.role.name for column in found.values()]):
        cause = (
            f"cannot read the units under this header: {quoted(', '.join(columns.table.header))}"
        )
        raise columns.refusal(lacking, cause.replace("{", "{{").replace("}", "}}"))
    found = {r: c for r, c in found.items() if _has_vector(found, "end") or not r.startswith("end")}
    return {role: c for role, c in found.items() if role != "diameter" or "radius" not in found}


def _read(
    columns: Columns, found: Mapping[str, Column]
) -> tuple[dict[str, Floats], dict[str, str]]:
    """Return the numbers of each role, and the unit of each length that states one.

    A length in a unit that `METRES` lacks comes in m, and any other quantity in our own unit.
    """
    roles = [role for role in found if role != "tree"]
    values = dict(zip(roles, columns.table.numbers([found[r].number for r in roles]), strict=True))
    stated = {}
    for role, column in found.items():
        columns.use(column)
        if conversion := column.role.conversion(stated_unit(columns, column)):
            unit = next(
                (u for u, size in METRES.items() if np.isclose(size, conversion.factor)), ""
            )
            if role in MEASURED:
                stated[role] = unit or "m"
            if not (role in MEASURED and unit):
                values[role] = conversion(values[role])
    return values, stated


def _trees(table: Table, found: Mapping[str, Column]) -> Indices:
    """Number each row's tree, in the order in which the trees first appear."""
    names = table.texts(found["tree"].number) if "tree" in found else [""] * len(table.rows)
    numbers = {name: n for n, name in enumerate(dict.fromkeys(names))}
    return np.array([numbers[name] for name in names], np.int64)


def _parents(origin: Origin, ids: Floats, parents: Floats, tree: Indices) -> tuple[Indices, Flags]:
    """Return the row of each cylinder's parent, or -1, and whose parents were filtered out.

    Such a parent's id is a hole in the numbering. One past the end means that the file is cut off.
    """
    apart = tree * 1e9 if len(np.unique(ids)) < len(ids) else 0 * ids  # each tree may count afresh
    has_parent = (parents > 0) | ((parents == 0) & (ids.min() == 0))
    is_orphan = has_parent & (parents < ids.max()) & ~np.isin(parents + apart, ids + apart)
    return rows_of(
        origin, ids + apart, np.where(has_parent & ~is_orphan, parents + apart, -1)
    ), is_orphan


def _adopted(skeleton: Skeleton, ids: Floats, orphans: Indices) -> Skeleton:
    """Join each orphan to the nearest tip among the cylinders of its tree that have lower ids."""
    from scipy.spatial import KDTree

    parent = skeleton.parent.copy()
    order = np.lexsort((ids, skeleton.tree))
    before = np.roll(order, 1)[np.argsort(order)]
    nearest = KDTree(np.nan_to_num(skeleton.tip)).query(
        np.nan_to_num(skeleton.base[orphans]), min(_NEAREST, len(ids))
    )[1]
    choices = np.column_stack([nearest, before[orphans]])
    fits = (ids[choices] < ids[orphans, None]) & (
        skeleton.tree[choices] == skeleton.tree[orphans, None]
    )
    parent[orphans] = np.where(
        fits.any(axis=1), choices[np.arange(len(orphans)), fits.argmax(axis=1)], -1
    )
    return replace(skeleton, parent=parent)


def _shape(
    origin: Origin, values: dict[str, Floats], units: dict[str, str]
) -> tuple[Vectors, Vectors, Floats, Floats]:
    """Return each cylinder's base, axis, length and radius, in m."""
    base = points(values, units, "start")
    if _has_vector(values, "end"):
        axis, length = directions(points(values, units, "end") - base)
    else:
        axis, size = directions(np.column_stack([values[f"axis {a}"] for a in "xyz"]))
        length = values["length"] * METRES[units["length"]]
        origin.require((size > 0) | (length == 0), "this segment has no direction")
    role, share = ("radius", 1) if "radius" in values else ("diameter", 0.5)
    return base, axis, length, values[role] * share * METRES[units[role]]


def read(source: Source, units: Units | None, choices: Choices) -> Skeleton | None:
    """Read a table of cylinders, or return None if the text has none."""
    if (columns := find_in([source], "cylinders", choices)) is None:
        return None
    table = columns.table
    table.require_whole()
    found = _by_role(columns)
    origin = Origin.of(source, table.lines)
    values, stated = _read(columns, found)
    tree = _trees(table, found)
    ids = values.get("id", np.arange(1.0, len(tree) + 1))
    parent, is_orphan = _parents(origin, ids, values["parent"], tree)
    unit_of = column_units(source.name, values, stated, parent, units)
    base, axis, length, radius = _shape(origin, values, unit_of)
    known = {name: values[name] for name in ("foliage", *ATTRIBUTES) if name in values}
    if "heartwood" in values:
        known["heartwood"] = values["heartwood"] * METRES[unit_of["heartwood"]]
        is_wider = known["heartwood"] > radius * 1.001
        origin.require(~is_wider, "the heartwood is wider than the wood")
    skeleton = Skeleton(tree, parent, np.ones_like(tree), base, axis, length, radius, known)
    if len(orphans := np.flatnonzero(is_orphan)):
        text = "cylinders whose parent is not in the file, which are joined to the nearest wood"
        columns.note_rows(orphans.tolist(), text)
        skeleton = _adopted(skeleton, ids, orphans)
    columns.account(lambda _: False)
    return checked(replace(skeleton, order=_orders(skeleton, values, ids)), origin)


def write(skeleton: Skeleton) -> bytes:
    names = {
        "light": "light",
        "age": "age_yr",
        "vigour": "vigour",
        "heartwood": "heartwood_radius_m",
        "dead": "dead",
    }
    columns = {
        "id": np.arange(len(skeleton)),
        "parent": skeleton.parent,
        **dict(zip(("x", "y", "z"), skeleton.base.T, strict=True)),
        **dict(zip(("dx", "dy", "dz"), skeleton.axis.T, strict=True)),
        "length_m": skeleton.length,
        "radius_m": skeleton.radius,
        "order": skeleton.order,
        "tree": skeleton.tree,
        **{
            column: skeleton.known[name] for name, column in names.items() if name in skeleton.known
        },
        "foliage_m2": skeleton.all_foliage(),
    }
    return csv_text.table(columns)
