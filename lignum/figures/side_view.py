"""A model seen from the south, painted from back to front."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap

from lignum.figures.model import Model, unit_vectors
from lignum_core.arrays import Floats

_PEN_COLOURS = ["#544536", "#3f7d2c", "#c8372d", "#e0a526", "#2d6cb0", "#7d4a9e"]
PEN = LinearSegmentedColormap.from_list("pen", _PEN_COLOURS, N=251)
LEAF_BY_LIGHT = LinearSegmentedColormap.from_list("leaf", ["#16361a", "#356b2a", "#8dba45"])
_SEEN = [0, 2]
_MOST_AS_VECTORS = 20_000  # more shapes than this make an SVG or PDF slow to open


def _wood_outlines(model: Model) -> Floats:
    base, tip = model.base[:, _SEEN], model.tip[:, _SEEN]
    side = unit_vectors(tip - base)[:, ::-1] * [1, -1] * model.radius[:, None]
    return np.stack([base - side, base + side, tip + side, tip - side], axis=1)


def _blade_outline(blade: Floats) -> Floats:
    """Seen a little from above, since a level leaf would otherwise be a line."""
    return blade[:, _SEEN] + np.outer(blade[:, 1] - blade[0, 1], [0, 0.35])


def draw_side_view(axes: Axes, model: Model, *, thinnest: float = 0.25) -> None:
    """Paint a model to scale. No wood is drawn thinner than `thinnest` points."""
    outlines = [*_wood_outlines(model), *map(_blade_outline, model.blades)]
    sparkle = 0.15 * np.sin(12.9898 * np.arange(len(model.light)))  # tells neighbours apart
    colours = np.concatenate(
        [PEN(model.colour / (len(_PEN_COLOURS) - 1)), LEAF_BY_LIGHT(model.light + sparkle - 0.1)]
    )
    widths = np.concatenate([np.full(len(model.base), thinnest), np.zeros(len(model.light))])
    depth = np.concatenate([(model.base + model.tip)[:, 1] / 2, [b[0, 1] for b in model.blades]])
    order = np.argsort(-depth, kind="stable")
    painted = PolyCollection(
        [outlines[index] for index in order],
        facecolors=colours[order],
        edgecolors=colours[order],
        linewidths=widths[order],
        joinstyle="round",
        snap=False,
        rasterized=len(order) > _MOST_AS_VECTORS,
    )
    axes.add_collection(painted)
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
