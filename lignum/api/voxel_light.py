"""`light` with the voxel model: the budget of a table of foliage on a plot."""

import math
import os
import warnings
from dataclasses import replace

from bridge.species.species import Species
from lignum.api.inputs import TreesLike, run_or_file
from lignum.catalogue import Overrides, builtin, load, override_texts
from lignum.editions import find_edition
from lignum.files.choices import Choices
from lignum.files.light_scene import find_points
from lignum.files.text import Named, read_bytes
from lignum.files.workbook import texts_in
from lignum.runs.run import Run
from lignum.stands.places import read_pair
from lignum_core.light.budget import light_budget
from lignum_core.light.field import Canopy
from lignum_core.light.plot import Plot
from lignum_core.light.settings import Light
from lignum_core.light.voxel_space import CanopyTooLargeError
from lsys.errors import InputError, InputWarning

DEFAULT_SPECIES = "sapling"  # whose light has all the defaults
LOWEST_SUN = 88  # degrees from the zenith; a lower sun counts as diffuse in a run
_OPTICS = "absorptance", "reflectance", "transmittance", "ground_albedo"
_OF_THE_BUDGET = ("voxel_size", "sky", "extinction", *_OPTICS)


def _canopy(scene: TreesLike, choices: Choices) -> Canopy:
    """Return the foliage of a table of points."""
    given = run_or_file(scene, "scene")
    name = given.name if isinstance(given, Run) else os.fspath(given)
    if not isinstance(given, Run) and not os.path.isdir(given):
        sheets = texts_in(read_bytes(given, "scene"), name)
        if canopy := find_points(sheets, choices):
            return canopy
    remedy = "Give rows of x, y, z, area, in m and m2, or leave out --model."
    raise InputError(name, "found no table of foliage for the voxel model", remedy)


def _scattering(species: Species) -> Light:
    """Return a species' light with scattering on, even if its leaves reflect nothing."""
    light = species.parameters.light
    for name, (*_, last) in species.document.settings.items():
        is_override = last.name.source not in species.document.sources
        if is_override and name.removeprefix("light.") not in _OF_THE_BUDGET:
            remedy = f"Set only these of light: {', '.join(_OF_THE_BUDGET)}."
            raise InputError(last.name, f"{name} has no effect on a scene", remedy)
    if "light.reflectance" in species.document.settings:
        light = replace(light, absorptance=1 - light.reflectance - light.transmittance)
    return replace(light, reflectance=max(1 - light.absorptance - light.transmittance, 1e-300))


def voxel_light(
    scene: TreesLike,
    ground: tuple[str | tuple[float, float] | None, bool],
    sun: float | None,
    species: Named | None,
    overrides: Overrides,
    threads: int,
    choices: Choices,
) -> dict[str, float]:
    """Return the shares of the light that are absorbed, reflected and reach the ground.

    `ground` is the plot's size, and whether it wraps.
    """
    size, wraps = ground
    if size is None:
        raise InputError("--plot", "the voxel model needs a plot", "Give its size, like 4x4.")
    if sun is not None and not (isinstance(sun, int | float) and 0 <= sun <= LOWEST_SUN):
        remedy = f"Give the sun's angle from the zenith, from 0 to {LOWEST_SUN} degrees."
        raise InputError("--sun", f"{sun} is out of range", remedy)
    width, depth = read_pair(size, "--plot")
    texts = override_texts(overrides)
    source = find_edition(species, texts) if species else builtin(DEFAULT_SPECIES)
    light = _scattering(load(source, texts).require_species())
    plot = Plot(0.0, 0.0, width, depth, bool(wraps), 1, width * depth)
    zenith = None if sun is None else math.radians(sun)
    canopy = _canopy(scene, choices)
    if 2 * (canopy.area**2).sum() > light.voxel_size**2 * canopy.area.sum():
        cause = (
            "the pieces of foliage cover over half a voxel's face, so they catch too little light"
        )
        warnings.warn(InputWarning(f"light.voxel_size: {cause}; use larger voxels"), stacklevel=3)
    try:
        return light_budget(canopy, plot, light, zenith, threads)._asdict()
    except CanopyTooLargeError as error:
        remedy = "Give places in m from the plot's corner, or use larger voxels."
        raise InputError("light.voxel_size", str(error), remedy) from None
