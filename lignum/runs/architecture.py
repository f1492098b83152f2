"""The shoots, whorls and branches of a stand's trees, as they are measured in the field."""

import numpy as np

from bridge.stand.stand import Stand, as_one_string
from bridge.tree.view import TreeView
from lignum.files.quantities import OF_THE_BRANCHES
from lignum_core.arrays import Floats, Indices
from lignum_core.groups import greatest
from lignum_core.structure.tree import Segments

WHORLS = 5  # from the top that are counted, since lower ones have begun to lose branches


def _means(tree: Indices, values: Floats, trees: int) -> Floats:
    """Return each tree's mean of some values, or 0 if it has none."""
    counts = np.bincount(tree, minlength=trees)
    return np.bincount(tree, values, trees) / np.maximum(counts, 1)


def _first_segments(wood: Segments) -> Indices:
    """Return the first segment of each branch that leaves a stem."""
    return np.flatnonzero((wood.order == 2) & (wood.parent >= 0) & (wood.order[wood.parent] == 1))


def _whorl_sizes(wood: Segments, year: Indices, trees: int) -> Floats:
    """Return each tree's mean number of branches in its top whorls.

    A whorl is the node with most branches on one year's shoot of the stem.
    """
    nodes, branches = np.unique(wood.parent[_first_segments(wood)], return_counts=True)
    pairs = np.column_stack([wood.tree[nodes], year[nodes]])
    shoots, shoot = np.unique(pairs, axis=0, return_inverse=True)
    sizes = greatest(shoot.ravel(), branches.astype(float), len(shoots), 0.0)
    tree = shoots[:, 0]
    is_top = np.arange(len(tree)) - np.searchsorted(tree, tree) < WHORLS
    return _means(tree[is_top], sizes[is_top], trees)


def _side_shoot_lengths(wood: Segments, year: Indices, trees: int) -> Floats:
    """Return each tree's mean extension in the last year, of the branches on its stem that grew."""
    is_new = (wood.order == 2) & (year == 0)
    begins = is_new & ~(is_new[wood.parent] & (wood.parent >= 0))
    lengths = np.bincount(wood.tree[is_new], wood.length[is_new], trees)
    return lengths / np.maximum(np.bincount(wood.tree[begins], minlength=trees), 1)


def branch_measures(stand: Stand) -> dict[str, float]:
    """Return the means of the living trees, or if there are none, of all. Lengths are in m."""
    view = TreeView(as_one_string(stand))
    wood, trees = view.trees.segments, view.trees.count
    year = np.floor(view["TS", "age"] + 1e-6).astype(np.int64)
    first = _first_segments(wood)
    diameters = 2 * wood.radius[first]
    by_tree = (
        _side_shoot_lengths(wood, year, trees),
        _whorl_sizes(wood, year, trees),
        _means(wood.tree[first], diameters, trees),
        greatest(wood.tree[first], diameters, trees, 0.0),
    )
    alive = view["Root", "alive"] > 0
    counted = alive if alive.any() else ~alive
    return {n: float(v[counted].mean()) for n, v in zip(OF_THE_BRANCHES, by_tree, strict=True)}
