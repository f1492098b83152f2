"""The Farquhar kernel against numpy, and the vector instructions in its machine code.

Both get the voxels of a random crown, the light that the voxel model finds in them and 41 days of
half-hours, with the temperature terms already worked out. All runs are on one thread.
"""

import inspect
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import numba
import numpy as np
from timing import seconds

from lignum.catalogue import builtin, load
from lignum.climate.generator import CLIMATES, generate
from lignum_core.arrays import Floats
from lignum_core.leaf.fixed_ci import light_response
from lignum_core.leaf.gross_rate import (
    HalfHourLight,
    LightResponse,
    Sums,
    _add_to_block,
    add_photosynthesis,
)
from lignum_core.light.field import Canopy, Optics
from lignum_core.light.sky import sky_of
from lignum_core.light.sun import bin_sun
from lignum_core.light.voxels import VoxelLight

LEAVES = 20_000
DAYS = 41
PACKED = re.compile(  # x86, then ARM as GNU and as Apple write it
    r"\b(v?(?:sqrt|div|mul)pd)\b.*%([xyz]mm)"
    r"|\b(f(?:sqrt|div|mul))\s+[vz]\d+(\.2?d)"
    r"|\b(f(?:sqrt|div|mul))(\.2d)"
)

Inputs = tuple[HalfHourLight, LightResponse, Floats, tuple[Floats, Floats, Floats]]


def crown() -> Canopy:
    draw = np.random.default_rng(0)
    normal = draw.normal([0, 0, 1.5], 1, (LEAVES, 3))
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    centre = draw.normal(0, [0.8, 0.8, 1.5], (LEAVES, 3))
    return Canopy(centre, draw.uniform(0.002, 0.008, LEAVES), normal)


def inputs() -> Inputs:
    """Return the half-hours of daylight in the order of the sun's bins, as a step has them."""
    species = load(builtin("cottonwood")).require_species().parameters
    weather = generate(CLIMATES["new-franklin"], species.season, species.site.latitude, 0, 1)
    weather = weather.between(20, 20 + DAYS)
    field = VoxelLight(crown(), species.light, 0, 1)
    sun = bin_sun(weather, species.light.sun_bin)
    first, passed, second = Optics.of(species.light)
    times = np.flatnonzero((sun.bin >= 0) | (sun.diffuse > 0))
    times = times[np.argsort(sun.bin[times], kind="stable")]
    beam = sun.beam[times]
    light = field.sunlight(sun.directions, 0)
    return (
        HalfHourLight(sun.bin[times], sun.diffuse[times], beam * first, beam * passed * second),
        light_response(species.photosynthesis, weather.temperature[times])[0],
        field.skylight(sky_of(species.light)).absorbed,
        (light.clear, light.dimmed, light.exposure),
    )


def by_kernel(given: Inputs, add: Callable[..., None] = add_photosynthesis) -> Floats:
    total = np.zeros(len(given[2]))
    add(*given, (0, len(total)), Sums(total, np.ones(len(total)), np.zeros(len(given[0].row))))
    return total


def by_numpy(given: Inputs) -> Floats:
    """Sum the gross rates one half-hour at a time, so that the arrays stay in the cache."""
    moments, response, sky, (clear, dimmed, exposure) = given
    total = np.zeros(len(sky))
    shaded = 1 - clear - dimmed

    def rate(light: Floats, ceiling: float, saturated: float, half_light: float) -> Floats:
        return np.minimum(saturated * light / (light + half_light), ceiling)

    fluxes = moments.row, moments.diffuse, moments.whole_beam, moments.dimmed_beam
    for row, diffuse, whole_beam, dimmed_beam, *terms in zip(*fluxes, *response, strict=True):
        shade = diffuse * sky
        if row < 0:
            total += rate(shade, *terms)
            continue
        total += shaded[row] * rate(shade, *terms)
        total += clear[row] * rate(shade + whole_beam * exposure[row], *terms)
        total += dimmed[row] * rate(shade + dimmed_beam * exposure[row], *terms)
    return total


def vector_instructions(given: Inputs) -> list[str]:
    """Return the vector instructions of a fresh copy of the kernel, as numba hides cached code."""
    options = {
        name: value
        for name, value in _add_to_block.compiled.targetoptions.items()
        if name != "nopython"
    }
    fresh = numba.njit(inspect.unwrap(_add_to_block), **options)
    by_kernel(given, fresh)
    found = PACKED.findall(fresh.inspect_asm(fresh.signatures[0]))
    return sorted({" ".join(filter(None, parts)) for parts in found})


def rows(folder: Path, yardstick: float) -> Iterator[tuple[str, str, float]]:
    """Yield the work, its times, and numpy's time over ours. Neither argument is needed here."""
    given = inputs()
    np.testing.assert_allclose(by_kernel(given), by_numpy(given), rtol=1e-12)
    ours, theirs = seconds(lambda: by_kernel(given)), seconds(lambda: by_numpy(given))
    found = ", ".join(vector_instructions(given)) or "none"
    yield (
        f"Farquhar, {len(given[2]):,} voxels x {len(given[0].row):,} half-hours, against numpy",
        f"{1e3 * ours:.1f} ms against {1e3 * theirs:.0f} ms; vector instructions: {found}",
        theirs / ours,
    )
