"""What there is to draw of trees or of a plain grammar's string, for the figures and the viewer."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bridge.tree.view import TreeView
from lignum.trees.looks import Looks
from lignum.trees.outlines import (
    USUAL_NEEDLE_REACH,
    leaves_of_sprays,
    parts_of_sprays,
    unit_vectors,
)
from lignum.trees.solids import Solids, solids_of
from lignum_core.arrays import Floats, Indices, Vectors
from lignum_core.carbon.organs import COLOURS
from lignum_core.structure.foliage import Foliage

MOST_IN_SPRAYS = 40_000  # leaves or twigs in one picture
_BRUSH_FILLING = 0.6  # the share of its outline that a needled twig covers


class Wood(NamedTuple):
    """Wood is straight pieces, which taper from `radius` to `top`.

    `module` is the place in the string. A `colour` from 0 up is a pen's number, and those from -1
    down are the organs' `COLOURS` and then the `WOOD_COLOURS`. `green` is a place among the
    `GREENS`.
    """

    base: Vectors
    tip: Vectors
    radius: Floats
    top: Floats
    colour: Floats
    needles: Floats  # how far they reach from the wood
    light: Floats
    module: Indices
    green: Indices


class Blades(NamedTuple):
    """Blades are flat leaves, a row each. `module` is the place in the string."""

    base: Vectors
    midrib: Vectors
    normal: Vectors
    area: Floats
    lobes: Indices
    light: Floats
    module: Indices
    green: Indices


@dataclass(frozen=True)
class Model:
    """A model holds all the shapes of one picture."""

    wood: Wood
    blades: Blades
    polygons: list[Vectors] = field(default_factory=list)
    organs: Solids = field(default_factory=Solids)

    def __len__(self) -> int:
        others = len(self.polygons) + len(self.organs.width)
        return len(self.wood.radius) + len(self.blades.area) + others


def joined(models: Iterable[Model]) -> Model:
    """Join several models into one."""
    parts = list(models)
    wood = Wood._make(map(np.concatenate, zip(*(part.wood for part in parts), strict=True)))
    blades = Blades._make(map(np.concatenate, zip(*(part.blades for part in parts), strict=True)))
    organs = Solids._make(map(np.concatenate, zip(*(part.organs for part in parts), strict=True)))
    return Model(wood, blades, [polygon for part in parts for polygon in part.polygons], organs)


def _needle_reach(view: TreeView, looks: Looks) -> Floats:
    """Return how far the needles stand out from each segment.

    They thin out with its age. In a species from traits they go by their area instead, and hide no
    thick wood.
    """
    segments = view.trees.segments
    reach = looks.foliage.needle_reach if looks.foliage else USUAL_NEEDLE_REACH
    if not looks.from_traits:
        return reach * (segments.foliage > 0) * np.clip(1.1 - 0.12 * view["TS", "age"], 0.5, 1)
    by_area = segments.foliage / np.maximum(2 * _BRUSH_FILLING * segments.length, 1e-9)
    return np.minimum(reach, by_area) * (segments.radius < reach)


def _pens(view: TreeView, looks: Looks) -> Floats:
    """Return the `colour` of each segment. Brown wood is drawn with the first pen."""
    wood = view.trees.segments
    dead = np.maximum(view.late("TS", "dead"), view["Root", "alive"][wood.tree] == 0)
    colours = looks.wood_colours(wood.radius, dead)
    return np.where(colours > 0, -1.0 - len(COLOURS) - colours, 0.0)


def tree_model(view: TreeView, looks: Looks) -> Model:
    """Return the shapes of some trees.

    A segment tapers to the thickest that it carries.
    """
    shape = view.shape
    trees = view.trees
    segments = view.trees.segments
    carried = np.zeros(len(segments.radius) + 1)
    np.maximum.at(carried, segments.parent, segments.radius)
    top = np.clip(carried[:-1], 0.6 * segments.radius, segments.radius)
    at = [view.string.positions(view.code[name]) for name in ("TS", "Leaf")]
    lobes = np.full(len(trees.leaf_area), looks.foliage.lobes if looks.foliage else 1)
    return Model(
        Wood(
            shape.segment_base,
            shape.segment_tip,
            segments.radius,
            top,
            _pens(view, looks),
            _needle_reach(view, looks),
            view["TS", "light"],
            at[0],
            np.full(len(top), looks.green),
        ),
        Blades(
            shape.leaf_base,
            shape.leaf_midrib,
            shape.leaf_normal,
            trees.leaf_area,
            lobes,
            view["Leaf", "light"],
            at[1],
            np.full(len(lobes), looks.green),
        ),
        organs=solids_of(view),
    )


def _as_leaves(blades: Blades, foliage: Foliage, most: int) -> tuple[Blades, Indices]:
    """Replace sprays by their leaves, and return those with the spray of each."""
    spray, *leaves = leaves_of_sprays(blades.base, blades.area, foliage, most)
    return Blades._make([*leaves, *(column[spray] for column in blades[4:])]), spray


def _with_twigs(
    wood: Wood, area: Floats, foliage: Foliage, most: int, *, to_scale: bool
) -> tuple[Wood, Indices]:
    """Add the needled twigs of sprays, and return the wood with the segment of each piece.

    Twigs that are `to_scale` cover as much of the picture as their needles would.
    """
    spray, place, outward, twig_area = parts_of_sprays((wood.base, wood.tip), area, foliage, most)
    larger = np.sqrt(np.maximum(twig_area / foliage.leaf_size, 1))
    needles = (foliage.needle_reach if to_scale else wood.needles[spray]) * larger
    half = (
        twig_area / (4 * _BRUSH_FILLING * needles) if to_scale else foliage.needle_length * larger
    )
    heading = unit_vectors(unit_vectors(wood.tip - wood.base)[spray] + 0.8 * outward + [0, 0, 0.4])
    reach = heading * half[:, None]
    thin = np.full(len(spray), 1e-3)
    sizes = thin, thin, 0 * thin, needles
    base = np.maximum(place - reach, [-np.inf, -np.inf, 0])
    twigs = Wood(
        base, place + reach, *sizes, wood.light[spray], wood.module[spray], wood.green[spray]
    )
    both = Wood._make(map(np.concatenate, zip(wood, twigs, strict=True)))
    return both, np.concatenate([np.arange(len(area)), spray])


def with_sprays(
    model: Model, view: TreeView, looks: Looks, most: int = MOST_IN_SPRAYS
) -> tuple[Model, Indices, Indices]:
    """Return the model with leaves and twigs for its sprays, and each shape's segment or Leaf."""
    foliage = looks.foliage
    if not (foliage and foliage.leaf_size):
        return model, np.arange(len(model.wood.radius)), np.arange(len(model.blades.area))
    area = view["TS", "foliage"]
    wood, segments = _with_twigs(model.wood, area, foliage, most, to_scale=looks.from_traits)
    blades, leaves = _as_leaves(model.blades, foliage, most)
    return Model(wood, blades, organs=model.organs), segments, leaves


def portrayed(view: TreeView, looks: Looks, most: int = MOST_IN_SPRAYS) -> Model:
    """Return the shapes of some trees, with their sprays drawn as leaves and twigs."""
    return with_sprays(tree_model(view, looks), view, looks, most)[0]
