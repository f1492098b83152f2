"""A stand: some of its trees, its crowns from above, the light on its ground, and its years."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure

from bridge.stand.stand import Stand
from bridge.tree.view import TreeView
from lignum.figures import portraits
from lignum.figures.charts import tidy, time_axis
from lignum.figures.model import MOST_IN_SPRAYS, Model, joined, portrayed
from lignum.figures.page import Blank, Page
from lignum.runs.run import Run
from lignum.stands.tables import Ground, by_year, ground_maps, stand_table
from lignum.trees.looks import Looks
from lignum_core.arrays import Floats

MOST_FROM_THE_SIDE = 50  # trees
MOST_FROM_ABOVE = 100  # trees
FAR_FROM_THE_ORIGIN = 1000  # m
NEAR = 30.0  # m from the south-western tree, within which others are drawn
_CURVES = {
    "height (m)": {"dominant_height_m": "dominant", "mean_height_m": "mean"},
    "dry mass (Mg/ha)": {"biomass_mg_ha": "standing", "harvest_mg_ha": "harvested"},
    "stems per ha": {"stems_ha": "stems"},
}


def model_of(run: Run, stand: Stand, *, from_above: bool = False) -> tuple[Model, int]:
    """Return the model of the trees nearest to the south-western one, and how many those are."""
    x, y = stand.column("x"), stand.column("y")
    corner = np.argmin(x + y)
    east, north = np.abs(x - x[corner]), np.abs(y - y[corner])
    nearest = np.argsort(np.maximum(east, north * (1 if from_above else 3)), kind="stable")
    trees = nearest[np.hypot(east, north)[nearest] <= NEAR][
        : MOST_FROM_ABOVE if from_above else MOST_FROM_THE_SIDE
    ]
    cohorts = (stand.only(tree).cohorts[0] for tree in trees.tolist())
    species = run.species
    models = (
        portrayed(
            TreeView(c.string).seen_from(x.min(), y.min()),
            Looks.of(species[c.species].parameters),
            MOST_IN_SPRAYS // len(trees),
        )
        for c in cohorts
    )
    return joined(models), len(trees)


def _map_origin(x: Floats, y: Floats) -> tuple[float, float]:
    """Return the point that a map counts from: 0, 0, unless the stems have a national grid's."""
    west, south = float(x.min()), float(y.min())
    return (0, 0) if max(abs(west), abs(south)) < FAR_FROM_THE_ORIGIN else (west, south)


def _label_map(axes: Axes, west: float, south: float) -> None:
    """Label a map's axes, in metres from the point (`west`, `south`)."""
    east, north = (
        f"m from {n} = {at:.10g}" if at else "m" for n, at in (("x", west), ("y", south))
    )
    axes.set(aspect="equal", xlabel=f"west to east ({east})", ylabel=f"south to north ({north})")


def draw_crowns(axes: Axes, run: Run) -> None:
    """Draw each living crown as a disc of its greatest reach, with the tallest on top."""
    last = run.steps[-1].summary
    x, y = (run.stand.column(axis) for axis in "xy")
    order = np.argsort(last["height_m"], kind="stable")
    order = order[last["alive"][order] > 0]
    origin = _map_origin(x, y)
    places = np.column_stack([x, y]) - origin
    across = np.maximum(2 * last["crown_radius_m"][order], 0.1)
    discs = EllipseCollection(
        *(across, across, 0),
        units="xy",
        offsets=places[order],
        offset_transform=axes.transData,
        array=last["height_m"][order],
        cmap="YlGn",
        edgecolors="#24421c",
        linewidths=min(0.6, 8 / np.sqrt(len(x))),
        rasterized=len(x) > 2000,
    )
    axes.add_collection(discs)
    axes.figure.colorbar(discs, ax=axes, label="height (m)", shrink=0.8)
    room = across.max(initial=1) * 0.6
    (west, south), (east, north) = places.min(axis=0) - room, places.max(axis=0) + room
    axes.set(xlim=(west, east), ylim=(south, north))
    _label_map(axes, *origin)


def draw_ground_light(axes: Axes, run: Run) -> None:
    """Draw the last year's light on the ground of the largest plot, with the stems on it.

    Dead ones are crosses.
    """
    last = run.steps[-1].summary
    maps = ground_maps(by_year(run.steps)[-1])
    x, y = run.stand.column("x"), run.stand.column("y")
    west, south = _map_origin(x, y)
    if maps:
        light = max(maps, key=lambda light: light.plot.area)
        east = light.plot.west - west + light.east
        north = light.plot.south - south + light.north
        share = 100 * light.on_map / (light.above or 1)
        mesh = axes.pcolormesh(
            east, north, share, cmap="cividis", vmin=0, vmax=100, rasterized=True
        )
        axes.figure.colorbar(mesh, ax=axes, label="light on the ground (% of the open)", shrink=0.8)
        spare = 0 if light.plot.wraps else max(0, 15 - last["height_m"].max())
        axes.set(
            xlim=(east[0] + spare, east[-1] - spare), ylim=(north[0] + spare, north[-1] - spare)
        )
    alive = last["alive"] > 0
    size = float(np.clip(600 / len(x), 0.05, 12))
    axes.scatter(
        x[alive] - west, y[alive] - south, size, "white" if maps else "#356b2a", linewidths=0
    )
    dead = ~alive & ~run.unplanted(run.last_step())
    axes.scatter(x[dead] - west, y[dead] - south, size, "#e4572e", marker="x", linewidths=0.6)
    _label_map(axes, west, south)


def _draw_years(run: Run, label: str, axes: Axes) -> None:
    """Draw the stand's yearly curves for the panel with this label."""
    years = stand_table(run.steps, Ground.of(run.stand))
    for (column, name), colour in zip(_CURVES[label].items(), ("#2d6cb0", "#b5803a"), strict=False):
        axes.plot(
            np.minimum(years["year"], run.ages[-1]), years[column], ".-", color=colour, label=name
        )
    axes.set_ylim(bottom=0)
    tidy(axes, time_axis(run), label)


def overview(run: Run, portrait: portraits.Portrait) -> Page:
    """Return the page of a stand's portrait, the light on its ground, and its yearly curves."""

    def blank() -> Blank:
        figure = Figure((12, 8.5), layout="constrained")
        grid = figure.add_gridspec(2, 6, height_ratios=[2.5, 1])
        places = grid[0, :3], grid[0, 3:], grid[1, :2], grid[1, 2:4], grid[1, 4:]
        return figure, [figure.add_subplot(place) for place in places]

    trees = partial(portraits.draw, portrait=portrait)
    ground = partial(draw_ground_light, run=run)
    return Page([trees, ground, *(partial(_draw_years, run, label) for label in _CURVES)], blank)
