"""Trees and turtle drawings on axes, with their scales and titles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lignum.figures.charts import tidy
from lignum.figures.model import Model
from lignum.figures.painting import paint


@dataclass(frozen=True)
class Portrait:
    """A turtle's drawing has no `scale`."""

    model: Model
    title: str
    scale: bool = True

    def bounds(self) -> tuple[float, float, float, float]:
        """West, east, bottom and top, with some room."""
        wood, blades = self.model.wood, self.model.blades
        points = np.concatenate(
            [wood.base, wood.tip, blades.base, *self.model.polygons, np.zeros((0, 3))]
        )
        low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros((2, 3))
        room = 0.04 * max(high - low) + 0.08
        return low[0] - room, high[0] + room, min(low[2], 0), high[2] + room


def draw(axes: Axes, portrait: Portrait, *, from_above: bool = False) -> None:
    axes.set_title(portrait.title, parse_math=False)
    if not portrait.scale:
        thinnest = float(np.clip(40 / np.sqrt(len(portrait.model) + 1), 0.3, 2))
        paint(axes, portrait.model, from_above=from_above, thinnest=thinnest)
        axes.set_axis_off()
        return
    paint(axes, portrait.model, from_above=from_above)
    tidy(axes, "west to east (m)", "south to north (m)" if from_above else "height (m)")
    if not from_above:
        west, east, bottom, top = portrait.bounds()
        spare = max(0.55 * top - (east - west), 0) / 2
        axes.set(xlim=(west - spare, east + spare), ylim=(bottom, top))
        axes.set_aspect("equal", adjustable="box")


def side_by_side(portraits: Sequence[Portrait], *, from_above: bool = False) -> Figure:
    """Each at its own scale."""
    shapes = [1.0] * len(portraits)
    if not from_above and all(portrait.scale for portrait in portraits):
        bounds = (portrait.bounds() for portrait in portraits)
        shapes = [float(np.clip((east - west) / top, 0.55, 2)) for west, east, _, top in bounds]
    figure = Figure((5.6 * sum(shapes) + 0.9 * len(shapes), 6.8), layout="constrained")
    figure.get_layout_engine().set(h_pad=0.15)  # type: ignore[union-attr, call-arg]
    for axes, portrait in zip(
        figure.subplots(1, len(shapes), width_ratios=shapes, squeeze=False)[0],
        portraits,
        strict=True,
    ):
        draw(axes, portrait, from_above=from_above)
    return figure


def in_a_row(portraits: Sequence[Portrait], title: str) -> Figure:
    """All at one scale, on one ground."""
    bounds = np.array([portrait.bounds() for portrait in portraits])
    bottom, top = bounds[:, 2].min(), bounds[:, 3].max()
    widths = np.maximum(bounds[:, 1] - bounds[:, 0], 0.14 * (top - bottom))
    aspect = widths.sum() / (top - bottom)
    figure = Figure((min(5 * aspect, 14) + 1, min(5, 14 / aspect) + 1), layout="constrained")
    row = figure.subplots(1, len(portraits), width_ratios=widths, sharey=True, squeeze=False)[0]
    for axes, portrait, middle, width in zip(
        row, portraits, bounds[:, :2].mean(axis=1), widths, strict=True
    ):
        paint(axes, portrait.model)
        axes.set(
            xlim=(middle - width / 2, middle + width / 2),
            ylim=(bottom, top),
            xticks=[],
            xlabel=portrait.title,
        )
        axes.set_aspect("equal", adjustable="box")
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.yaxis.set_visible(axes is row[0] and portrait.scale)
    row[0].spines["left"].set_visible(portraits[0].scale)
    row[0].set_ylabel("height (m)")
    figure.suptitle(title, parse_math=False)
    return figure
