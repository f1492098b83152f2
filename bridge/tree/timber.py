"""What a sawyer needs to know of a stem's segments and of the branches that leave it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bridge.tree.ids import ids_of
from bridge.tree.rot import rot_radii
from bridge.tree.view import TreeView
from lignum_core.arrays import Indices


def timber_columns(view: TreeView, rows: Indices) -> dict[str, NDArray[Any]]:
    """Return some segments' sizes in m and their angles in radians. Run folders store these names.

    `carrier` is the id in its tree of the segment below, or 0 on the ground.
    """
    wood = view.trees.segments
    base, heading = (vectors[view.rows("TS")][rows] for vectors in view.wood_frames)
    below = wood.parent[rows]
    angles = {
        "azimuth": np.arctan2(heading[:, 0], heading[:, 1]),
        "elevation": np.arcsin(np.clip(heading[:, 2], -1, 1)),
    }
    return {
        "carrier": (ids_of(view.string, "TS")[below] * (below >= 0)).astype(np.int32),
        "carrier_radius": wood.radius[below].astype(np.float32),
        "radius": wood.radius[rows].astype(np.float32),
        "length": wood.length[rows].astype(np.float32),
        "height": base[:, 2].astype(np.float32),
        "rot": rot_radii(view, rows).astype(np.float32),
        **{name: angle.astype(np.float16) for name, angle in angles.items()},
    }
