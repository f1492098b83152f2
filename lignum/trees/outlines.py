"""The shapes that pictures and meshes give to foliage. The light models have their own."""

from functools import cache

import numpy as np

from lignum_core.arrays import Floats, Vectors

USUAL_NEEDLE_REACH = 0.035  # m
_HALF_OF_A_HEART = np.array([[-0.02, 0.33], [0.14, 0.55], [0.45, 0.52], [0.9, 0.23]])


def _palmate(lobes: int) -> Floats:
    """Points and notches by turns, around the end of the stalk."""
    angle = np.linspace(1, -1, 2 * lobes - 1) * np.radians(min(22.5 * lobes - 10, 130))
    reach = (1 - 0.13 * angle**2) * np.where(np.arange(len(angle)) % 2, 0.58, 1)
    return np.column_stack([reach * np.cos(angle), reach * np.sin(angle)])


@cache
def leaf_outline(lobes: int) -> Floats:
    """Corners along the midrib and across it, from the stalk on. The area within them is 1."""
    heart = np.vstack([_HALF_OF_A_HEART, [1.35, 0], _HALF_OF_A_HEART[::-1] * [1, -1]])
    x, y = np.vstack([[0, 0], heart if lobes == 1 else _palmate(lobes)]).T
    return np.column_stack([x, y]) / np.sqrt(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)


def blade_corners(
    base: Vectors, midrib: Vectors, normal: Vectors, area: Floats, lobes: int
) -> Floats:
    """For each leaf, the corners of its outline in space."""
    x, y = leaf_outline(lobes).T
    outline = x[:, None] * midrib[:, None] + y[:, None] * np.cross(normal, midrib)[:, None]
    return base[:, None] + np.sqrt(area)[:, None, None] * outline
