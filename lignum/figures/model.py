"""What there is to draw of a tree or of a plain grammar's string."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bridge import turtle
from bridge.view import TreeView
from bridge.walk import DRAWING_ACTIONS, Walk
from lignum_core.arrays import Floats, Vectors
from lsys.string import LString

# Half of a broad, pointed blade of area 1, from the stalk to the tip: along the midrib, and across.
_HALF_BLADE = np.array([[0, 0], [-0.02, 0.33], [0.14, 0.55], [0.45, 0.52], [0.9, 0.23], [1.35, 0]])
_BLADE = np.vstack([_HALF_BLADE, _HALF_BLADE[-2:0:-1] * [1, -1]])
# Half of a shoot of length 1, whose needles point forwards.
_TEETH = [point for at in np.arange(6) / 7 for point in ([at, 0.2], [at + 0.25, 1])]
_HALF_BRUSH = np.array([*_TEETH, [0.85, 0.15], [1, 0]])
_BRUSH = np.vstack([_HALF_BRUSH, _HALF_BRUSH[-2::-1] * [1, -1]])


@dataclass(frozen=True)
class Model:
    """Straight pieces of wood, each with a colour's number, and leaves, each with its light."""

    base: Vectors
    tip: Vectors
    radius: Floats
    colour: Floats
    blades: Sequence[Vectors] | Floats  # polygons
    light: Floats


def joined(models: Iterable[Model]) -> Model:
    parts = list(models)
    base, tip, radius, colour, light = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("base", "tip", "radius", "colour", "light")
    )
    return Model(base, tip, radius, colour, [b for part in parts for b in part.blades], light)


def unit_vectors(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)


def _blades(stalk_end: Vectors, midrib: Vectors, normal: Vectors, area: Floats) -> Floats:
    across, size = np.cross(normal, midrib), np.sqrt(area)[:, None, None]
    outline = _BLADE[:, :1] * midrib[:, None] + _BLADE[:, 1:] * across[:, None]
    return np.asarray(stalk_end[:, None] + size * outline)


def _brushes(view: TreeView, reach: float) -> Floats:
    """Each needled shoot as a ragged outline that faces the viewer, thinner as it loses needles."""
    segments, shape = view.trees.segments, view.shape
    leafy = segments.foliage > 0
    base, along = shape.segment_base[leafy], (shape.segment_tip - shape.segment_base)[leafy]
    width = reach * np.clip(1.1 - 0.15 * view["TS", "age"][leafy], 0.4, 1) + segments.radius[leafy]
    across = unit_vectors(np.cross(along, [0.01, 1, 0.01])) * width[:, None]
    along = along + unit_vectors(along) * reach
    return base[:, None] + _BRUSH[:, :1] * along[:, None] + _BRUSH[:, 1:] * across[:, None]


def tree_model(view: TreeView, needle_reach: float = 0.035) -> Model:
    shape, trees = view.shape, view.trees
    leaves = _blades(shape.leaf_base, shape.leaf_midrib, shape.leaf_normal, trees.leaf_area)
    of_needles = (
        0.65 * view["TS", "light"][trees.segments.foliage > 0]
    )  # they are darker than leaves
    light = np.concatenate([view["Leaf", "light"], of_needles])
    blades, radius = [*leaves, *_brushes(view, needle_reach)], trees.segments.radius
    return Model(shape.segment_base, shape.segment_tip, radius, 0 * radius, blades, light)


def _polygons(walk: Walk, base: Vectors, tip: Vectors) -> Iterator[Vectors]:
    """Between `{` and `}`, each `.` and the end of each F or f is a corner."""
    string = walk.string
    marks: list[tuple[int, str, Floats]] = []
    for code in np.flatnonzero(string.alphabet.flags("{}.Ff")).tolist():
        name, rows = string.alphabet[code].name, walk.rows(code)
        marks += zip(
            string.positions(code).tolist(),
            itertools.repeat(name),
            (tip if name in "Ff" else base)[rows],
            strict=False,
        )
    started: list[list[Floats]] = []
    for _, name, point in sorted(marks, key=lambda mark: mark[0]):
        if name == "{":
            started.append([point])
        elif started and name != "}":
            started[-1].append(point)
        elif started:
            yield np.array(started.pop())


def turtle_model(string: LString, angle: float) -> Model:
    """The turtle's drawing. Lines are as thin as can be, unless the string gives widths."""
    walk = Walk(string, DRAWING_ACTIONS, angle)
    base, heading, pen = walk.geometry()
    (length, area), is_line = np.zeros((2, len(base))), np.zeros(len(base), bool)
    width = np.where(pen[:, 0] < 0, -pen[:, 0] * 0.7 * (pen[:, 0] != -1).any(), pen[:, 0])
    for code in np.flatnonzero(
        np.isin(walk.actions, [turtle.SEGMENT, turtle.MOVE, turtle.LEAF])
    ).tolist():
        rows, table = walk.rows(code), string.table(code)
        if walk.actions[code] == turtle.LEAF:
            area[rows] = np.abs(table[0]) if table else 0.25
            continue
        length[rows], is_line[rows] = walk.operands(code)[0], walk.actions[code] == turtle.SEGMENT
        width[rows] = 2 * table[1] if len(table) > 1 else width[rows]
    tip, leaves = base + heading * length[:, None], area > 0
    normal = unit_vectors(np.cross(heading[leaves], np.cross([0.05, -1, 0.05], heading[leaves])))
    blades = list(_blades(base[leaves], heading[leaves], normal, area[leaves]))
    blades += _polygons(walk, base, tip) if string.alphabet.flags("{").any() else []
    light = np.full(len(blades), 0.8)
    return Model(base[is_line], tip[is_line], width[is_line] / 2, pen[is_line, 1], blades, light)
