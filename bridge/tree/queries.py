"""What rules can ask of the tree. `vocabulary.QUERIES` lists the names."""

from dataclasses import dataclass

import numpy as np

from bridge.tree.axes import axes_in, on_axis
from bridge.tree.leaf_thickness import usual_area
from bridge.tree.loads import loads_of
from bridge.tree.nitrogen import soil_richness
from bridge.tree.summary import sizes_of
from bridge.tree.turtle import ROOT
from bridge.tree.view import TreeView
from bridge.tree.vocabulary import BOTANICAL_QUERIES
from lignum_core.arrays import Flags, Floats, Indices
from lignum_core.groups import greatest, sum_above, totals
from lignum_core.mechanics.sag import moments_at_bases
from lignum_core.parameters import Parameters
from lignum_core.structure.axes import Axes, leader_lengths
from lignum_core.structure.measures import BREAST_DIAMETER
from lignum_core.structure.topology import mean_light_above
from lsys.arrays import Keys
from lsys.randomness import derive_keys, seed_key
from lsys.syntax.scope import Surroundings

_AXES = {"x": 0, "y": 1, "z": 2, "height": 2}


def of_module(view: TreeView, name: str, code: int) -> Floats:
    """Answer a query about the order, place or heading of each module of one symbol."""
    rows = view.walk.rows(code)
    if name == "order":
        return np.asarray(view.walk.topology[2, rows], np.float64)
    frames = view.wood_frames if code == view.code["TS"] else view.frames
    base = frames[0][rows]
    heading = frames[1][rows]
    if name in _AXES:
        return base[:, _AXES[name]]
    if name == "reach":
        foot = frames[0][view.rows("Root")][view.walk.topology[0, rows]]
        reach: Floats = np.hypot(base[:, 0] - foot[:, 0], base[:, 1] - foot[:, 1])
        return reach.round(6)
    if name == "elevation":
        return np.degrees(np.arcsin(np.maximum(np.minimum(heading[:, 2], 1), -1)))
    return np.degrees(np.arctan2(heading[:, 0], heading[:, 1])) % 360


def _of_branch(view: TreeView, name: str, parameters: Parameters) -> Floats:
    """Answer a query about each segment together with all that it carries."""
    trees = view.trees
    parent = trees.segments.parent
    size = len(trees.segments.parent)
    if name == "wood_above":
        return sum_above(parent, parameters.wood.density * view.living.segments.volume)
    if name == "bark_above":
        return sum_above(parent, 2 * np.pi * view.living.segments.radius * trees.segments.length)
    if name == "bending_moment":
        heading = view.wood_frames[1][view.rows("TS")]
        loads = loads_of(view, parameters)
        return moments_at_bases(parent, trees.segments.length, heading, loads)
    if name == "buds_above":
        return sum_above(parent, trees.buds.per_segment(np.ones(len(trees.buds.tree)), size))
    if name == "foliage_above":
        return trees.foliage_above()
    return mean_light_above(trees, view["Leaf", "light"], view["TS", "light"])


def _of_tree(view: TreeView, name: str, parameters: Parameters, steps_a_year: int) -> Floats:
    """Answer a query about each tree as a whole. The last case is `affordable_foliage`."""
    if name in ("year", "step", "reserve"):
        return view["Root", name]
    if name in view.string.alphabet[view.code["Root"]].roles:
        return view.late("Root", name)
    if name == "fertility":
        return np.full(view.count, parameters.site.fertility)
    if name == "soil_richness":
        return soil_richness(view, parameters)
    if name == "crown_light":
        on_ground = view.trees.segments.parent < 0
        return greatest(view.tree_of("TS"), view["TS", "light"] * on_ground, view.count, 0.0)
    if name == "tree_light":
        return greatest(view.tree_of("B"), view["B", "light"], view.count, 0.0)
    if name == "season_step":
        return (view["Root", "step"] - 1) % steps_a_year + 1
    if name == "tree_height":
        base, heading = view.wood_frames
        rows = view.rows("TS")
        tops = base[rows, 2] + heading[rows, 2] * view["TS", "length"]
        return greatest(view.tree_of("TS"), tops, view.count, 0.0)
    if name == "tree_foliage":
        return view.trees.total_foliage()
    if name == "tree_buds":
        tree = view.tree_of("B")
        return totals(tree, np.ones(len(tree)), view.count)
    area_per_carbon = parameters.foliage.specific_area * (1 - parameters.growth.respiration)
    return np.maximum(view["Root", "reserve"], 0) * area_per_carbon


@dataclass(kw_only=True)
class TreeSurroundings(Surroundings):
    """What a pass of rules over living trees can ask about them."""

    view: TreeView
    parameters: Parameters
    steps_a_year: int
    trees: Indices  # their numbers in the stand

    def __post_init__(self) -> None:
        self._answers: dict[tuple[str, int], Floats] = {}
        self._axes: Axes | None = None
        self._dbh: Floats | None = None

    def keys(self, positions: Indices, lineages: Indices | None = None) -> Keys:
        """Return the random keys of the modules at some positions.

        Each tree has its own stream, in which positions count from its Root.
        """
        view = self.view
        streams = derive_keys(seed_key(self.seed), self.trees, self.step, self.phase, self.visit)
        tree = view.tree_at(positions)
        counters = positions - view.root_positions[tree] if lineages is None else lineages
        return derive_keys(streams[tree], counters)

    def owners(self, positions: Indices) -> Indices | None:
        """Return the tree at each position, or None if there is only one tree."""
        return self.view.tree_at(positions) if len(self.trees) > 1 else None

    def _tree_of(self, code: int) -> Indices:
        """Return the tree of each module of one symbol."""
        if self.view.walk.symbols.actions[code] >= ROOT:
            return self.view.walk.topology[0, self.view.walk.rows(code)]
        return self.view.tree_at(self.view.string.positions(code))

    def _botanical(self, name: str, code: int) -> Floats:
        """Answer one of the `BOTANICAL_QUERIES`. All symbols share one sweep of the trees."""
        view = self.view
        if name == "dbh":
            self._dbh = sizes_of(view)[BREAST_DIAMETER] if self._dbh is None else self._dbh
            return self._dbh[self._tree_of(code)]
        self._axes = self._axes or axes_in(view, self.steps_a_year)
        if name == "leader_length":
            return leader_lengths(view.trees.segments, self._axes, view.count)[self._tree_of(code)]
        return on_axis(view, self._axes, name, code)

    def query(self, name: str, code: int) -> Floats:
        """Return a query's value for each module of one symbol. It is worked out once a pass."""
        if (name, code) not in self._answers:
            if name in ("order", "reach", "elevation", "azimuth", *_AXES):
                answer = of_module(self.view, name, code)
            elif name in BOTANICAL_QUERIES:
                answer = self._botanical(name, code)
            elif name == "foliage_mass":
                foliage = self.parameters.foliage
                answer = usual_area(self.view.string, "TS") / foliage.specific_area
            elif name.endswith("_above") or name == "bending_moment":
                answer = _of_branch(self.view, name, self.parameters)
            else:
                of_trees = _of_tree(self.view, name, self.parameters, self.steps_a_year)
                answer = of_trees[self._tree_of(code)]
            self._answers[name, code] = answer
        return self._answers[name, code]

    def inert(self, code: int) -> Flags | None:
        """Flag the modules of one symbol that are on dead trees, or return None if all live."""
        dead = self.view["Root", "alive"] == 0
        return dead[self._tree_of(code)] if dead.any() else None
