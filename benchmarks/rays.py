"""The ray models against the authors' C++ and against Embree, and how their cost grows.

The C++ is not run here: its time is known in yardsticks, so those ratios are estimates. Embree is
run, through `embreex`. All times are CPU seconds on one thread, set-up included.
"""

from collections.abc import Iterator
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from timing import seconds

from lignum.api.light import illuminate
from lignum.catalogue import builtin, load
from lignum.files.light_scene import find_scene
from lignum.files.text import decode
from lignum_core.arrays import Flags, Vectors
from lignum_core.light.rays import Cylinders, Ellipses, shade_by_ellipses
from lignum_core.light.sky import sky_of

PINE = load(builtin("scots-pine-1998")).require_species().parameters.light
SHOOT_SKY = 6, 6
LEAF_SKY = 9, 24
CPP_SHOOTS, CPP_LEAVES = 44, 58  # in yardsticks
OFF_THE_LEAF = np.float32(1e-4)  # m; a ray of Embree would otherwise hit the leaf it starts on


def scene(path: Path) -> Cylinders | Ellipses:
    organs = find_scene([decode(path.read_bytes(), path.name)])
    assert organs is not None
    return organs


def enlarged(organs: Cylinders | Ellipses, factor: int) -> Cylinders | Ellipses:
    """Return a crown of the same shape and density, with `factor` times the organs."""
    draw = np.random.default_rng(0)
    place, *rest = (np.concatenate([column] * factor) for column in organs)
    jitter = draw.normal(0, 0.1 * organs[0].std(axis=0), place.shape)
    return type(organs)((place + jitter) * factor ** (1 / 3), *rest)


def our_seconds(organs: Cylinders | Ellipses, sky: tuple[int, int]) -> float:
    return seconds(lambda: illuminate(organs, replace(PINE, sky=sky), threads=1))


def shaded_by_embree(leaves: Ellipses, directions: Vectors) -> Flags:
    """Return whether each ray meets any leaf: Embree's cheapest question, in single precision.

    A leaf is a rhombus of its own area, in two triangles. We find every ellipse on a ray instead.
    """
    from embreex.mesh_construction import TriangleMesh
    from embreex.rtcore_scene import EmbreeScene

    centre, major, minor = leaves.centre, *(np.sqrt(np.pi / 2) * axis for axis in leaves[1:3])
    corners = np.stack([centre + major, centre + minor, centre - major, centre - minor], axis=1)
    world = EmbreeScene()
    TriangleMesh(world, corners[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3).astype(np.float32))
    rays = np.tile(directions.astype(np.float32), (len(centre), 1))  # leaf by leaf is faster
    origins = np.repeat(centre.astype(np.float32), len(directions), axis=0) + OFF_THE_LEAF * rays
    return world.run(origins, rays, query="OCCLUDED").reshape(len(centre), -1).T >= 0


def against_embree(leaves: Ellipses) -> tuple[str, str, float]:
    directions = sky_of(replace(PINE, sky=LEAF_SKY)).directions
    clear, total = np.empty((2, len(directions), len(leaves.gap)))
    shade_by_ellipses(leaves.centre, leaves, directions, clear, total)
    alike = (shaded_by_embree(leaves, directions) == (clear < 1)).mean()
    assert alike > 0.9, "the two were not given the same scene"
    theirs = seconds(lambda: shaded_by_embree(leaves, directions))
    ours = our_seconds(leaves, LEAF_SKY)
    text = f"{1e3 * ours:.1f} ms against {1e3 * theirs:.1f} ms; "
    text += f"{alike:.0%} of {clear.size:,} rays agree on sun or shade"
    return "rays on 1,000 leaves, 9 x 24 sky, against Embree", text, theirs / ours


def rows(folder: Path, yardstick: float) -> Iterator[tuple[str, str, float]]:
    """Yield the work, its times, and the baseline's time over ours. Embree needs `embreex`."""
    light = folder / "data" / "light"
    shoots = scene(light / "shoots_500.csv")
    leaves = scene(light / "leaves_1000.csv")
    cases = [
        (
            "2,000 shoots, 6 x 6 sky",
            enlarged(shoots, 4),
            enlarged(shoots, 40),
            SHOOT_SKY,
            CPP_SHOOTS,
        ),
        ("1,000 leaves, 9 x 24 sky", leaves, enlarged(leaves, 10), LEAF_SKY, CPP_LEAVES),
    ]
    for name, organs, larger, sky, cpp in cases:
        ours, theirs = our_seconds(organs, sky), cpp * yardstick
        text = f"{1e3 * ours:.1f} ms against an estimated {theirs:.0f} s; "
        text += f"ten times the organs cost {our_seconds(larger, sky) / ours:.0f} times as much"
        yield f"rays on {name}, against the C++", text, theirs / ours
    if find_spec("embreex"):
        assert isinstance(leaves, Ellipses)
        yield against_embree(leaves)
