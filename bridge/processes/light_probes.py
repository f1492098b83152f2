"""The light at the places of modules: buds with `light.buds = place`, and a species' own."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bridge.processes.patches import Places, as_drawn, as_sprays
from bridge.processes.process import CohortStep
from bridge.species.lit_modules import LIGHT
from bridge.species.species import Species
from bridge.tree.view import TreeView
from lignum_core.arrays import Floats, Indices, Vectors
from lignum_core.kernels import kernel
from lignum_core.light.big_leaves import mean_extinction
from lignum_core.light.probes import MESH, Shade
from lignum_core.light.scattering import BLADE_PROJECTION
from lignum_core.light.settings import VOXEL_MODELS
from lignum_core.light.sky import Sky, overcast_sky, sky_of

Readings = dict[str, Floats]  # the relative light of each module, by the modules' name
PROBE_SKY = 3, 4  # zones and sectors; few, since each is a pass over all the foliage
_LIKE_VOXELS = 2 * MESH  # m; the map blurs about as voxels of this size do


def probed_modules(species: Species) -> list[str]:
    """Return the names of the modules whose `light` is read at their own places."""
    light = species.parameters.light
    buds = ["B"] * (light.buds == "place" and light.model in VOXEL_MODELS)
    return buds + [s.name for s in species.grammar.alphabet.symbols if LIGHT in s.roles]


@kernel
def _level_with_shoots(
    canopy: tuple[Vectors, Floats], points: tuple[Indices, Floats], foot: Floats, rise: Floats
) -> None:
    """Move each point of foliage to the height of its shoot, and take the area of any other.

    canopy: the points' centres in m and their areas, which are changed in place.
    points: each one's patch, and its share of that. A patch begins at its `foot` and has a `rise`.
    """
    centre, area = canopy
    patch, share = points
    passed = 0.0  # the shares of each spray add up to 1
    for point in range(len(patch)):
        passed += share[point]
        spray = patch[point]
        if spray < len(foot):
            along = passed - share[point] / 2
            centre[point, 2] = foot[spray] + (along - np.floor(along)) * rise[spray]
        else:
            area[point] = 0.0


def _shoots(view: TreeView) -> tuple[Floats, Floats]:
    """Return the height in m at which each spray begins, and its rise. A leaf's has no rise."""
    base, heading = (vectors[:, 2] for vectors in view.frames)
    leaves, wood = view.rows("Leaf"), view.rows("TS")
    stalk_ends = base[leaves] + view["Leaf", "petiole"] * heading[leaves]
    rises = np.zeros(len(stalk_ends)), view["TS", "length"] * heading[wood]
    return np.concatenate([stalk_ends, base[wood]]), np.concatenate(rises)


def _foliage(view: TreeView, species: Species, scatters: bool) -> tuple[Vectors, Floats]:
    """Return the places of points of foliage in m, and the m² of beam that each takes away.

    A spray is spread sideways only, so that none of it rises above its shoot. Light that a leaf
    scatters lowers its extinction by the root of its absorptance (Goudriaan 1977).
    """
    light, foliage = species.parameters.light, species.parameters.foliage
    if species.has_water:
        places: Places = view["Root", "x"], view["Root", "y"]
        canopy, points = as_sprays(view, places, foliage, _LIKE_VOXELS)
        _level_with_shoots(
            (canopy.centre, canopy.area), (points.patch, points.share), *_shoots(view)
        )
        silhouette = mean_extinction(light) * canopy.area
    else:
        canopy = as_drawn(view)
        is_blade = canopy.normal.any(axis=1)
        silhouette = np.where(is_blade, BLADE_PROJECTION, mean_extinction(light)) * canopy.area
    stopped = math.sqrt(light.absorptance) if scatters else 1 - light.transmittance
    return canopy.centre, stopped * silhouette


def _weights(sky: Sky, has_water: bool, host: Species) -> Floats:
    """Return the weight of each of the sky's sectors in the light that a species' rules read."""
    if has_water:
        in_the_open = float(overcast_sky(*PROBE_SKY).radiation.sum())
        return sky.radiation * (host.parameters.weather.light_scale / in_the_open)
    level = sky.radiation * sky.directions[:, 2]
    return level / max(float(level.sum()), 1e-300)


def shade_of(views: Mapping[CohortStep, TreeView], scatters: bool) -> Shade:
    """Return the foliage of one plot's cohorts, whose `views` are `from_the_corner`."""
    plot = next(iter(views)).cohort.plot
    parts = [_foliage(view, step.species, scatters) for step, view in views.items()]
    centre, silhouette = map(np.concatenate, zip(*parts, strict=True)) if parts[1:] else parts[0]
    return Shade(centre, silhouette, (plot.width, plot.depth) if plot and plot.wraps else None)


def from_the_corner(views: Mapping[CohortStep, TreeView]) -> dict[CohortStep, TreeView]:
    """Return the trees of one plot as placed from its corner, or a lone tree at the origin."""
    plot = next(iter(views)).cohort.plot
    return {
        step: view.seen_from(plot.west, plot.south) if plot else view.alone()
        for step, view in views.items()
    }


def skylight_at(places: Vectors, shade: Shade, host: Species, threads: int) -> Floats:
    """Return the relative light that a bud of a species with water would read at some places."""
    sky = sky_of(replace(host.parameters.light, sky=PROBE_SKY))
    light = shade.light_at(places, sky.directions, _weights(sky, True, host), threads)
    return np.round(light, 6).clip(0, 1)


def read_probes(
    views: Mapping[CohortStep, TreeView], host: Species, scatters: bool, threads: int
) -> dict[CohortStep, Readings]:
    """Return the readings of the cohorts that share a `host`'s sky, given their trees' `views`."""
    readings: dict[CohortStep, Readings] = {step: {} for step in views}
    alike: dict[bool, list[tuple[CohortStep, str]]] = {}
    for step in views:
        for module in () if step.waits else probed_modules(step.species):
            alike.setdefault(step.species.has_water, []).append((step, module))
    if not alike:
        return readings
    views = from_the_corner(views)
    shade = shade_of(views, scatters)
    sky = sky_of(replace(host.parameters.light, sky=PROBE_SKY))
    for has_water, probed in alike.items():
        places = [views[step].frames[0][views[step].rows(module)] for step, module in probed]
        weights = _weights(sky, has_water, host)
        light = shade.light_at(np.concatenate(places), sky.directions, weights, threads)
        light = np.round(light, 6).clip(0, 1)
        parts = np.split(light, np.cumsum([*map(len, places)])[:-1])
        for (step, module), part in zip(probed, parts, strict=True):
            readings[step][module] = part
    return readings


def with_probed_light(view: TreeView, readings: Readings) -> TreeView:
    """Write the readings into their modules."""
    for module, light in readings.items():
        view = view.with_columns(module, light=light)
    return view
