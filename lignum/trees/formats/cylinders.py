"""Tables with a cylinder in each row: ours, SimpleForest's, and others that name their columns."""

import re
from dataclasses import replace

import numpy as np

from lignum.files import csv_text
from lignum.files.spreadsheet import Table, plain_words, read_table
from lignum.trees.checking import METRES, Units, assume, checked, orders_of
from lignum.trees.skeleton import Skeleton, directions
from lignum_core.arrays import Floats, Indices
from lsys.errors import Source

_NAMES = {  # without spaces; an earlier name wins
    "id": "id|cylid|cylinderid",
    "parent": "parent|parentid",
    "tree": "tree|treeid",
    **{f"start {a}": f"start{a}|startpoint{a}|{a}|{a}0|start{n}" for n, a in enumerate("xyz", 1)},
    **{f"end {a}": f"end{a}|{a}1" for a in "xyz"},
    **{f"axis {a}": f"d{a}|axis{a}|axisdirection{a}|axis{n}" for n, a in enumerate("xyz", 1)},
    "length": "length",
    "radius": "radius|radiuscyl",
    "diameter": "diameter",
    "order": "order|branchorder|branchingorder",
    "extension": "extension",
    "heartwood": "heartwoodradius",
    "foliage": "foliagem2",
    "light": "light",
    "age": "ageyr|age",
    "vigour": "vigour",
}
_UNIT = re.compile(rf"(.*?)(?: ({'|'.join(METRES)}))?")


def _columns(header: list[str]) -> dict[str, tuple[int, str | None]]:
    """Each role's column and unit."""
    split = (_UNIT.fullmatch(plain_words(name)) for name in header[:1000])
    named = {m[1].replace(" ", ""): (n, m[2]) for n, m in reversed(list(enumerate(split))) if m}
    choices = {
        role: [named[k] for k in names.split("|") if k in named] for role, names in _NAMES.items()
    }
    return {role: found[0] for role, found in choices.items() if found}


def _has(found: dict[str, object], vector: str) -> bool:
    return all(f"{vector} {axis}" in found for axis in "xyz")


def _is_header(cells: list[str]) -> bool:
    found: dict[str, object] = dict(_columns(cells))
    placed = _has(found, "start") and (
        _has(found, "end") or (_has(found, "axis") and "length" in found)
    )
    return placed and "parent" in found and ("radius" in found or "diameter" in found)


def rows_of(table: Table, ids: Floats, parents: Floats) -> Indices:
    """The row of each parent; -1 for one that is empty, negative, or 0 where ids begin at 1."""
    order = np.argsort(ids, kind="stable")
    twice = np.zeros(len(ids), bool)
    twice[order[1:]] = np.diff(ids[order]) == 0
    table.require(np.isfinite(ids) & ~twice, "this id is missing, or was used before")
    row = order[np.minimum(np.searchsorted(ids[order], parents), len(ids) - 1)]
    exists = ids[row] == parents
    remedy = "Check that the file is whole. A first segment has the parent -1."
    table.require(exists | ~(parents > 0), "this segment's parent is not in the file", remedy)
    return np.where(exists, row, -1)


def _orders(skeleton: Skeleton, values: dict[str, Floats], ids: Floats) -> Indices:
    """As the file has them, with the stem as 1; or else the thickest child continues an axis."""
    if "order" in values and (np.abs(values["order"]) < 1e6).all():
        return (values["order"] - values["order"].min() + 1).astype(np.int64)
    if "extension" in values:
        return orders_of(skeleton.parent, values["extension"][skeleton.parent] != ids)
    return orders_of(skeleton.parent, ~skeleton.continues())


def _units(source: Source, found: dict[str, tuple[int, str | None]], given: Units | None) -> Units:
    length, thickness = (
        next((found[role][1] for role in roles if role in found and found[role][1]), None)
        for roles in (("start x", "length"), ("radius", "diameter"))
    )
    if given or (length and thickness):
        return given or Units(length or "m", thickness or "m")
    return assume(source, Units(length or "m", thickness or length or "m"))


def read(source: Source, units: Units | None) -> Skeleton | None:
    if (table := read_table(source, _is_header)) is None:
        return None
    table.require_whole()
    found = _columns(list(table.header))
    units, trees = _units(source, found, units), found.pop("tree", None)
    values = dict(zip(found, table.numbers([column for column, _ in found.values()]), strict=True))

    def vectors(name: str) -> Floats:
        return np.column_stack([values[f"{name} {axis}"] for axis in "xyz"]) * METRES[units.length]

    ids = values.get("id", np.arange(1.0, len(table.rows) + 1))
    axis, length = directions(
        vectors("end") - vectors("start") if _has(dict(found), "end") else vectors("axis")
    )
    if not _has(dict(found), "end"):
        table.require((length > 0) | (values["length"] == 0), "this segment has no direction")
        length = values["length"] * METRES[found["length"][1] or units.length]
    radius = (values["radius"] if "radius" in values else values["diameter"] / 2) * METRES[
        units.thickness
    ]
    names = [name for name in ("heartwood", "foliage", "light", "age", "vigour") if name in values]
    known: dict[str, Floats] = {name: values[name] for name in names}
    if "heartwood" in known:
        known["heartwood"] = known["heartwood"] * METRES[found["heartwood"][1] or units.thickness]
        table.require(
            ~(known["heartwood"] > radius * 1.001), "the heartwood is wider than the wood"
        )
    numbers = (
        {name: n for n, name in enumerate(dict.fromkeys(table.texts(trees[0])))} if trees else {}
    )
    tree = (
        np.array([numbers[name] for name in table.texts(trees[0])])
        if trees
        else np.zeros(len(ids), np.int64)
    )
    apart = tree * 1e9 if len(np.unique(ids)) < len(ids) else 0 * ids  # each tree may count afresh
    parents = np.where(
        (values["parent"] > 0) | ((values["parent"] == 0) & (ids.min() == 0)),
        values["parent"] + apart,
        -1,
    )
    parent = rows_of(table, ids + apart, parents)
    skeleton = Skeleton(
        tree, parent, np.ones_like(tree), vectors("start"), axis, length, radius, known
    )
    return checked(replace(skeleton, order=_orders(skeleton, values, ids)), source, table.lines)


def write(skeleton: Skeleton) -> bytes:
    names = {
        "light": "light",
        "age": "age_yr",
        "vigour": "vigour",
        "heartwood": "heartwood_radius_m",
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
