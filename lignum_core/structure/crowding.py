"""How much of the space around each spray is claimed, by its tree and by others.

The claims are spread over a mesh and read back from it, both by quadratic B-splines (Hockney and
Eastwood 1988). So a reading is smooth in all places, and hardly depends on the mesh's nodes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lignum_core.arrays import Floats, Indices, Vectors

MESH = 0.7  # m between nodes, so that sprays feel each other over about a metre
_NEIGHBOURS = np.array([-1, 0, 1])


class Crowding(NamedTuple):
    """These are the m³ that are claimed for each m³ of space: by all trees, and by other trees."""

    by_all: Floats
    by_neighbours: Floats


def _outer(join: np.ufunc, first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    """Join each value of a row of `first` with each of the same row of `second`."""
    return np.asarray(join(first[:, :, None], second[:, None]).reshape(len(first), -1))


def _claimed(tree: Indices, axes: list[Indices], weights: Floats, volumes: Floats) -> Floats:
    """Return the m³ that each spray reads, from the claims of those with its number in `tree`."""
    nodes = tree[:, None]
    for along in axes:
        nodes = _outer(np.add, nodes * (np.ptp(along) + 1), along - along.min())
    if nodes.max() > 8 * nodes.size:  # most of the mesh is empty
        nodes = np.unique(nodes, return_inverse=True)[1].reshape(nodes.shape)
    claims = np.bincount(nodes.ravel(), (weights * volumes[:, None]).ravel())
    return np.asarray((claims[nodes] * weights).sum(axis=1))


def crowding_of(
    places: Vectors, volumes: Floats, tree: Indices, period: tuple[float, float] | None
) -> Crowding:
    """Return the crowding around each of some sprays.

    places, volumes: where the sprays are in m, and the m³ that each would fill if it were alone.
    tree: the number of each one's tree.
    period: the width and the depth in m of a plot that wraps, where a tree's copies are neighbours.
    """
    if not len(volumes):
        return Crowding(np.zeros(0), np.zeros(0))
    counts = [max(round(side / MESH), 1) for side in period or ()]
    steps = np.array([*(np.divide(period, counts) if period else (MESH, MESH)), MESH])
    nearest = np.round(places / steps)
    weights = np.ones((len(volumes), 1))
    for off in (places / steps - nearest).T:
        spline = np.column_stack([(0.5 - off) ** 2 / 2, 0.75 - off**2, (0.5 + off) ** 2 / 2])
        weights = _outer(np.multiply, weights, spline)
    axes = [along[:, None] + _NEIGHBOURS for along in nearest.astype(np.int64).T]
    by_all = by_itself = _claimed(tree, axes, weights, volumes)
    if period or tree.any():
        wrapped = [along % count for along, count in zip(axes, counts, strict=False)]
        by_all = _claimed(0 * tree, wrapped + axes[len(wrapped) :], weights, volumes)
    return Crowding(by_all / steps.prod(), np.maximum(by_all - by_itself, 0) / steps.prod())
