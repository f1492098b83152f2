"""Trees as parts of a frame: in full while there is room, and simplified beyond that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bridge.processes.cohort_state import OrganGPP
from bridge.processes.patches import trees_of_patches
from bridge.stand.stand import each_tree
from bridge.tree.ids import stand_ids
from bridge.tree.view import TreeView
from lignum.figures.model import Model, Wood, tree_model, with_sprays
from lignum.trees.looks import Looks
from lignum.trees.solids import SLICES, Solids
from lignum.viewer.frames import VALUES, Part, simplified, with_drawn_modules_only
from lignum_core.arrays import Floats, Indices
from lignum_core.structure.topology import mean_light_above, vigour_index
from lsys.strings.string import LString, join


@dataclass(frozen=True)
class Group:
    """A group is trees in one string, with their numbers, and perhaps what each patch absorbs."""

    string: LString
    trees: Indices
    looks: Looks
    absorbed: Floats | None = None
    production: OrganGPP | None = None

    def shapes(self) -> Indices:
        """Count the segments and leaves of each tree."""
        view = TreeView(self.string)
        return np.bincount(
            np.append(view.tree_of("TS"), view.tree_of("Leaf")), minlength=len(self.trees)
        )

    def only(self, chosen: np.ndarray) -> "Group":
        """Return the group with only the trees that `chosen` flags."""
        if chosen.all():
            return self
        string = join(
            [tree for tree, kept in zip(each_tree(self.string), chosen, strict=True) if kept]
        )
        absorbed = (
            None
            if self.absorbed is None
            else self.absorbed[chosen[trees_of_patches(TreeView(self.string).trees)]]
        )
        return Group(string, self.trees[chosen], self.looks, absorbed, self.production)


def _photosynthesis(view: TreeView, group: Group) -> tuple[Floats, Floats]:
    """Return the step's GPP in gC per m² of foliage, for each segment and each leaf.

    A segment has that of all that it carries. It is NaN where there is no foliage, or none that was
    there when the step's GPP was found.
    """
    rates = []
    for module, area in (("Leaf", view["Leaf", "area"]), ("TS", view["TS", "foliage"])):
        rate = np.full(len(area), np.nan)
        if group.production is not None and len(area):
            gross = group.production.of(stand_ids(view, group.trees, module))
            is_known = (area > 0) & ((gross > 0) | (view[module, "age"] > 0))
            np.divide(1000 * gross, area, out=rate, where=is_known)
        rates.append(rate)
    known = mean_light_above(view.trees, *(1.0 * np.isfinite(organ_rates) for organ_rates in rates))
    above = mean_light_above(view.trees, *map(np.nan_to_num, rates))
    above = above / np.where(known > 0, known, np.nan)
    return np.where(view["TS", "foliage"] > 0, rates[1], above), rates[0]


def _values(view: TreeView, group: Group) -> tuple[Floats, Floats]:
    """Return a row of `VALUES` for each segment and for each leaf.

    Wood has the light of the foliage that it carries, if any, and a leaf the rest from its segment.
    Dead wood has only an age and an order.
    """
    trees = view.trees
    wood = view.trees.segments
    count = len(view.trees.leaf_area)
    of_leaves = view["Leaf", "light"]
    of_needles = view["TS", "light"]
    if group.absorbed is not None:
        of_leaves = group.absorbed[:count]
        of_needles = group.absorbed[count : count + len(wood.radius)]
    light = np.where(wood.foliage > 0, of_needles, mean_light_above(trees, of_leaves, of_needles))
    is_leafy = mean_light_above(trees, np.ones(count), np.ones(len(light))) > 0
    light = np.where(is_leafy, light, np.nan)
    sapwood = 100 * (1 - (wood.heartwood / np.maximum(wood.radius, 1e-12)) ** 2)
    vigour = vigour_index(wood.parent, np.pi * wood.radius**2)
    has_water = "potential" in view.string.alphabet[view.code["TS"]].roles
    potential = view.late("TS", "potential") if has_water else np.zeros(len(light))
    potential = np.where(potential < 0, potential, np.nan)  # it is 0 until it has been found
    gpp, gpp_of_leaves = _photosynthesis(view, group)
    age = view["TS", "age"]
    tree = group.trees[wood.tree]
    dead = (view.late("TS", "dead") > 0) | (view["Root", "alive"][wood.tree] == 0)
    for of_the_living in (light, vigour, sapwood, potential, gpp):
        of_the_living[dead] = np.nan
    of_wood = np.column_stack([light, vigour, age, wood.order, sapwood, potential, gpp, dead, tree])
    borne = np.vstack([of_wood, [0, 1, 0, 1, 100, np.nan, 0, 0, 0]])[trees.leaves.segment]
    leaf_values = {
        "light": of_leaves,
        "age": view["Leaf", "age"],
        "photosynthesis": gpp_of_leaves,
        "tree": group.trees[trees.leaves.tree],
    }
    for name, values in leaf_values.items():
        borne[:, VALUES.index(name)] = values
    return of_wood, borne


def _axes(view: TreeView) -> Indices:
    """Return each segment's axis, as its first segment."""
    wood = view.trees.segments
    first = np.where(
        (wood.parent >= 0) & (wood.order == wood.order[wood.parent]),
        wood.parent,
        np.arange(len(wood.order)),
    )
    while not np.array_equal(first, first[first]):
        first = first[first]
    return first


def _with_organs(part: Part, organs: Solids, of_segments: Floats) -> Part:
    """Add each organ as slices of wood, with its segment's values.

    Their colours count down from -1.
    """
    organs = Solids._make(column[organs.segment >= 0] for column in organs)
    centres, radii = organs.rings()
    none = np.zeros(SLICES * len(organs.width))
    slices = Wood(
        base=centres[:, :-1].reshape(-1, 3),
        tip=centres[:, 1:].reshape(-1, 3),
        radius=radii[:, :-1].ravel(),
        top=radii[:, 1:].ravel(),
        colour=none - 1 - organs.colour.repeat(SLICES),
        needles=none,
        light=none,
        module=organs.module.repeat(SLICES),
        green=np.zeros(len(none), np.int64),
    )
    wood = Wood._make(map(np.concatenate, zip(part.model.wood, slices, strict=True)))
    values = np.vstack([part.of_wood, of_segments[organs.segment.repeat(SLICES)]])
    return replace(part, model=Model(wood, part.model.blades), of_wood=values)


def _part(group: Group, origin: tuple[float, float], share: float | None, spare: int) -> Part:
    """Return a group as a part: whole, or simplified to a `share` of its shapes.

    Whole trees may have so many `spare` shapes for the leaves and twigs of their sprays.
    """
    view = TreeView(group.string).seen_from(*origin)
    model = tree_model(view, group.looks)
    of_wood, of_leaves = _values(view, group)
    trees = tuple(group.trees.tolist())
    if share is not None:
        few = Solids._make(column[:: int(np.ceil(1 / share))] for column in model.organs)
        whole = Part(model, of_wood, of_leaves, group.string, trees=trees)
        part = simplified(whole, _axes(view), share)
        return with_drawn_modules_only(_with_organs(part, few, of_wood))
    model, wood, leaves = with_sprays(model, view, group.looks, spare)
    part = Part(model, of_wood[wood], of_leaves[leaves], group.string, trees=trees)
    return _with_organs(part, model.organs, of_wood)


def parts_of(
    groups: Sequence[Group], origin: tuple[float, float], room: tuple[int, int], first: int
) -> list[Part]:
    """Return the parts of one frame, the whole ones first.

    `room` is for so many shapes in all, and in one tree. Trees from `first` on stay whole.
    """
    trees = np.concatenate([g.trees for g in groups])
    shapes = np.concatenate([g.shapes() for g in groups])
    queue = np.argsort((trees - first) % len(trees))
    fits = np.cumsum(shapes[queue]) <= (room[0] if shapes.sum() <= room[0] else room[0] / 4)
    fits[0] |= shapes[queue[0]] <= room[1]
    whole = trees[queue[fits]]
    share = min(
        1,
        max(room[0] - shapes[queue[fits]].sum(), room[0] / 2) / max(shapes[queue[~fits]].sum(), 1),
    )
    return [
        _part(
            group.only(chosen), origin, None if in_full else share, room[0] // (2 * len(groups)) + 1
        )
        for in_full in (True, False)
        for group in groups
        if (chosen := np.isin(group.trees, whole) == in_full).any()
    ]
