"""The rot in a tree's stem, and the fields of Root that `decay` keeps."""

import numpy as np

from bridge.tree.view import TreeView
from lignum_core.arrays import Floats, Indices
from lignum_core.carbon.decay import rot_radius
from lsys.strings.alphabet import Field

FIELDS = [
    Field("rot", 0, "1", "mean age of its stem's heartwood, times `wood.decay`", (0, 1e4)),
    Field(
        "heartwood_volume", 0, "m3", "in its stem, when that was reckoned", (0, 1e9), protected=True
    ),
    Field("snag", 0, "1", "share of its time as a dead tree that is over", (0, 2), protected=True),
]


def rot_radii(view: TreeView, rows: Indices) -> Floats:
    """Return the radius in m of the rot in some segments. Only a stem has any."""
    wood = view.trees.segments
    if "rot" not in view.string.alphabet[view.code["Root"]].roles:
        return np.zeros(len(rows))
    heartwood = wood.heartwood[rows] * (wood.order[rows] == 1)
    return rot_radius(heartwood, view.late("Root", "rot")[wood.tree[rows]])
