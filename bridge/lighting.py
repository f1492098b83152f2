"""Choosing the light model, and handing it a tree's foliage in the form that it takes.

Light is reported for *patches*: each leaf, each segment, each bud and each foot of a tree, in that
order.
"""

import warnings
from dataclasses import replace

import numpy as np

from bridge.species import Species
from bridge.view import TreeView
from lignum_core import annual, assimilation
from lignum_core.arrays import Floats
from lignum_core.assimilation import Assimilation
from lignum_core.halfhours import HalfHours
from lignum_core.light.field import Canopy, LightField, Optics
from lignum_core.light.foliage_above import light_by_foliage_above
from lignum_core.light.ray_fields import LeafLight, ShootLight
from lignum_core.light.rays import Cylinders, Ellipses
from lignum_core.light.voxels import CanopyTooLargeError, VoxelLight
from lignum_core.measures import crown_radii
from lignum_core.parameters import Foliage, Light
from lsys.errors import InputError, InputWarning
from lsys.units import SECONDS_PER_YEAR


def canopy_of(view: TreeView) -> Canopy:
    shape, trees = view.shape, view.trees
    middles = (shape.segment_base + shape.segment_tip) / 2
    centre = np.concatenate([shape.leaf_centre, middles, shape.bud_position, shape.origin])
    area, normal = np.zeros(len(centre)), np.zeros_like(centre)
    foliage = np.concatenate([trees.leaf_area, trees.segments.foliage])
    area[: len(foliage)], normal[: len(shape.leaf_normal)] = foliage, shape.leaf_normal
    return Canopy(centre, area, normal)


def ellipses_of(view: TreeView, foliage: Foliage, light: Light) -> Ellipses:
    """Each leaf fills part of an ellipse, whose long axis is its midrib."""
    shape, gap = view.shape, np.full(len(view.trees.leaf_area), 1 - foliage.filling)
    semi_major = np.sqrt(view.trees.leaf_area / (np.pi * foliage.filling * foliage.aspect))[:, None]
    major = shape.leaf_midrib * semi_major
    minor = np.cross(shape.leaf_normal, major) * foliage.aspect
    passed = gap + foliage.filling * light.transmittance
    return Ellipses(shape.leaf_base + major, major, minor, gap, passed)


def cylinders_of(view: TreeView, foliage: Foliage) -> Cylinders:
    """Needles stand out from the wood, and make a mantle around it."""
    segments, shape = view.trees.segments, view.shape
    radius = segments.radius + foliage.needle_reach * (segments.foliage > 0)
    density = segments.foliage / np.maximum(np.pi * radius**2 * segments.length, 1e-300)
    axis = view.frames[1][view.rows("TS")]
    return Cylinders(shape.segment_base, axis, segments.length, segments.radius, radius, density)


def _leaf_rays(view: TreeView, species: Species, threads: int) -> LightField:
    """Each bud is a probe. The segments, which bear no foliage here, share the foot's."""
    parameters, shape = species.parameters, view.shape
    leaves = ellipses_of(view, parameters.foliage, parameters.light)
    probes, count = np.vstack([shape.bud_position, shape.origin]), len(leaves.gap)
    wood = count + len(shape.bud_position) + view.trees.segments.tree
    cell = np.concatenate([np.arange(count), wood, count + np.arange(len(probes))])
    return LeafLight(leaves, probes, cell, Optics.of(parameters.light), threads)


def _shoot_rays(view: TreeView, species: Species, threads: int) -> LightField:
    """A bud has the light of its mother (Perttunen et al. 1998, 2.5)."""
    trees, parameters = view.trees, species.parameters
    mother = np.maximum(trees.buds.segment, 0)
    wanted = trees.segments.foliage > 0
    wanted[0] = wanted[mother] = True
    own = np.cumsum(wanted) - 1
    cell = np.concatenate(
        [np.zeros_like(trees.leaves.tree), own, own[mother], np.zeros(trees.count, int)]
    )
    shoots, light = cylinders_of(view, parameters.foliage), parameters.light
    return ShootLight(
        shoots, np.flatnonzero(wanted), cell, light.extinction, Optics.of(light), threads
    )


def _voxels(view: TreeView, canopy: Canopy, species: Species, key: int, threads: int) -> LightField:
    light, place = species.parameters.light, species.place("light.voxel_size")
    leaves = view.trees.leaf_area
    if (leaves**2).sum() > light.voxel_size**2 * leaves.sum():
        cause = "the leaves are larger than a voxel's face, so their light is underestimated"
        warnings.warn(InputWarning(f"{place}: {cause}; use larger voxels"), stacklevel=1)
    try:
        return VoxelLight(canopy, light, key, threads)
    except CanopyTooLargeError as error:
        remedy = "Use larger voxels, or check the sizes that the rules give."
        raise InputError(place, str(error), remedy) from None


def _light_field(
    view: TreeView, canopy: Canopy, species: Species, key: int, threads: int
) -> LightField:
    model, trees = species.parameters.light.model, view.trees
    if model == "leaf-rays" and trees.segments.foliage.any():
        cause = "leaf-rays needs leaves, and this tree bears foliage on its segments"
        raise InputError(species.place("light.model"), cause, "Use shoot-rays or voxel.")
    if model == "shoot-rays" and trees.leaf_area.any():
        cause = "shoot-rays needs needles on the segments, and this tree has leaves"
        raise InputError(species.place("light.model"), cause, "Use leaf-rays or voxel.")
    if model == "shoot-rays" and len(trees.segments.tree):
        return _shoot_rays(view, species, threads)
    if model in ("leaf-rays", "shoot-rays"):
        return _leaf_rays(view, species, threads)
    return _voxels(view, canopy, species, key, threads)


def _foliage_above(view: TreeView, canopy: Canopy, species: Species) -> Floats:
    """Each tree is shaded by itself alone, and a bud has the light of its mother."""
    trees, foliage = view.trees, species.parameters.foliage
    owner = np.concatenate(
        [trees.leaves.tree, trees.segments.tree, trees.buds.tree, range(trees.count)]
    )
    crown_area = np.pi * (crown_radii(trees, view.shape) + foliage.needle_reach) ** 2
    light = np.ones(len(owner))
    for tree in range(trees.count):
        own = owner == tree
        carbon = canopy.area[own] / foliage.specific_area
        light[own] = light_by_foliage_above(canopy.centre[own], carbon, crown_area[tree])
    wood = len(trees.leaves.tree)
    buds = wood + len(trees.segments.tree) + np.flatnonzero(trees.buds.segment >= 0)
    light[buds] = light[wood + trees.buds.segment[trees.buds.segment >= 0]]
    return light


def gains(
    view: TreeView,
    canopy: Canopy,
    species: Species,
    weather: HalfHours | None,
    key: int,
    threads: int,
) -> Assimilation:
    """Light and photosynthesis of every patch in one step. Only Farquhar's model has `weather`."""
    parameters, share = species.parameters, 1 / len(species.steps)
    if parameters.light.model == "foliage-above":
        light = _foliage_above(view, canopy, species)
        return annual.by_light_ratio(light, parameters, share * SECONDS_PER_YEAR)
    field = _light_field(view, canopy, species, key, threads)
    if weather is not None:
        return assimilation.assimilate(
            field, weather, parameters.light, parameters.photosynthesis, threads
        )
    gain = annual.by_absorbed_light(field, parameters, share)
    if parameters.photosynthesis.model == "light-ratio":
        ratio = annual.by_light_ratio(gain.light, parameters, share * SECONDS_PER_YEAR)
        return replace(gain, gross=ratio.gross)
    return gain
