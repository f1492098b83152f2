"""From string to tree (Lu 2006, 3.2.7).

The tree's sizes are the string's own columns, and results go back as new columns. So nothing is
lost on the way: modules and fields that the physiology does not know are simply left alone.
"""

from functools import cached_property

import numpy as np

from bridge.turtle import surviving
from bridge.walk import TREE_ACTIONS, Walk
from lignum_core.arrays import Flags, Floats, Indices, Vectors
from lignum_core.tree import Attached, Segments, Shape, Trees
from lsys.string import LString


class TreeView:
    """The trees that a string describes. Each part is worked out when first asked for."""

    def __init__(self, string: LString) -> None:
        self.string, self.code = string, string.alphabet.records

    def with_columns(self, module: str, **columns: Floats) -> "TreeView":
        """A view of the same modules with new values."""
        return self.of_same_modules(self.string.with_columns(module, **columns))

    def of_same_modules(self, string: LString) -> "TreeView":
        """A view of a string that differs in its values alone, and so has the same topology."""
        view = TreeView(string)
        view.__dict__["walk"] = self.walk.with_values(string)
        return view

    def seen_from(self, x: float, y: float) -> "TreeView":
        """The trees placed from another origin, to a micrometre, so that no map shifts a bit."""
        east, north = np.round(self["Root", "x"] - x, 6), np.round(self["Root", "y"] - y, 6)
        return self.with_columns("Root", x=east, y=north)

    def alone(self) -> "TreeView":
        """The first tree at the origin."""
        x, y = self["Root", "x"][0], self["Root", "y"][0]
        return self.seen_from(x, y) if x or y else self

    def __getitem__(self, key: tuple[str, str]) -> Floats:
        """A column, as in `view["TS", "length"]`."""
        return self.string.column(*key)

    @cached_property
    def walk(self) -> Walk:
        return Walk(self.string, TREE_ACTIONS)

    def without_cuts(self, failed: Flags | None = None) -> LString:
        """The string once its cuts are made, and any `failed` segments taken out."""
        nothing = np.zeros(len(self["TS", "length"]), bool)
        return self.string.select(
            surviving(self.walk.program, nothing if failed is None else failed)
        )

    @cached_property
    def root_positions(self) -> Indices:
        return self.string.positions(self.code["Root"])

    def tree_at(self, positions: Indices) -> Indices:
        return np.searchsorted(self.root_positions, positions, side="right") - 1

    def tree_of(self, module: str) -> Indices:
        return self.tree_at(self.string.positions(self.code[module]))

    def rows(self, module: str) -> slice:
        return self.walk.rows(self.code[module])

    @cached_property
    def trees(self) -> Trees:
        tree, carrier, order = self.walk.topology
        wood, buds, leaves = self.rows("TS"), self.rows("B"), self.rows("Leaf")
        sizes = (self["TS", name] for name in ("length", "radius", "heartwood", "foliage"))
        return Trees(
            count=len(self.root_positions),
            segments=Segments(tree[wood], carrier[wood], order[wood], *sizes),
            buds=Attached(tree[buds], carrier[buds]),
            leaves=Attached(tree[leaves], carrier[leaves]),
            leaf_area=self["Leaf", "area"],
        )

    @cached_property
    def frames(self) -> tuple[Vectors, Vectors]:
        """The base and the heading of every module; `walk.rows` picks out a symbol's."""
        return self.walk.geometry()[:2]

    @cached_property
    def shape(self) -> Shape:
        (base, heading), wood, leaves = self.frames, self.rows("TS"), self.rows("Leaf")
        outward, normal = _blade_axes(heading[leaves], np.radians(self["Leaf", "tilt"]))
        stalk_end = base[leaves] + heading[leaves] * self["Leaf", "petiole"][:, None]
        return Shape(
            origin=base[self.rows("Root")],
            segment_base=base[wood],
            segment_tip=base[wood] + heading[wood] * self["TS", "length"][:, None],
            bud_position=base[self.rows("B")],
            leaf_base=stalk_end,
            leaf_centre=stalk_end + outward * np.sqrt(self["Leaf", "area"] / np.pi)[:, None],
            leaf_midrib=outward,
            leaf_normal=normal,
        )


def _blade_axes(heading: Vectors, tilt: Floats) -> tuple[Vectors, Vectors]:
    """Midribs and normals of blades that point away along their stalks, drooping by `tilt`."""
    level = np.hypot(heading[:, 0], heading[:, 1])
    upright = level < 1e-9
    east = np.where(upright, 1, heading[:, 0] / (level + upright))
    north = heading[:, 1] / (level + upright)
    cos, sin = np.cos(tilt), np.sin(tilt)
    midrib = np.column_stack([east * cos, north * cos, -sin])
    return midrib, np.column_stack([east * sin, north * sin, cos])
