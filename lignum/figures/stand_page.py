"""A stand: a strip of its trees from the side, the light on its ground, and its yearly figures."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bridge.stand import Stand
from bridge.view import TreeView
from lignum.figures.model import Model, joined, tree_model
from lignum.figures.side_view import draw_side_view
from lignum.result import Result
from lignum.stands.tables import by_year, ground_maps

MOST_TREES, STRIP = 40, 30.0  # drawn from the side, within so many m
_CURVES = {
    "height (m)": {"dominant_height_m": "dominant", "mean_height_m": "mean"},
    "dry mass (Mg/ha)": {"biomass_mg_ha": "standing", "harvest_mg_ha": "harvested"},
    "stems per ha": {"stems_ha": "stems"},
}


def _front_trees(stand: Stand) -> list[int]:
    """The southernmost of the trees near the one that is farthest to the south-west."""
    x, y = stand.column("x"), stand.column("y")
    corner = np.argmin(x + y)
    near = np.flatnonzero(np.hypot(x - x[corner], y - y[corner]) <= STRIP)
    return near[np.argsort(y[near], kind="stable")][:MOST_TREES].tolist()


def _model(result: Result, stand: Stand, trees: list[int]) -> Model:
    west, south = stand.column("x").min(), stand.column("y").min()
    cohorts, species = (stand.only(tree).cohorts[0] for tree in trees), result._recipe.species
    return joined(
        tree_model(
            TreeView(c.string).seen_from(west, south),
            species[c.species].parameters.foliage.needle_reach,
        )
        for c in cohorts
    )


def draw_ground_light(axes: Axes, result: Result) -> None:
    """The last year's map of the largest plot, with the stems on it. Dead ones are crosses."""
    last, maps = result._steps[-1].summary, ground_maps(by_year(result._steps)[-1])
    x, y = result._stand.column("x"), result._stand.column("y")
    west, south = x.min(), y.min()
    if maps:
        light = max(maps, key=lambda light: light.plot.area)
        east, north = light.plot.west - west + light.east, light.plot.south - south + light.north
        share = 100 * light.on_map / (light.above or 1)
        mesh = axes.pcolormesh(
            east, north, share, cmap="cividis", vmin=0, vmax=100, rasterized=True
        )
        axes.figure.colorbar(mesh, ax=axes, label="light on the ground (% of the open)", shrink=0.8)
        spare = 0 if light.plot.wraps else max(0, 15 - last["height_m"].max())
        axes.set(
            xlim=(east[0] + spare, east[-1] - spare), ylim=(north[0] + spare, north[-1] - spare)
        )
    alive, size = last["alive"] > 0, float(np.clip(600 / len(x), 0.05, 12))
    axes.scatter(
        x[alive] - west, y[alive] - south, size, "white" if maps else "#356b2a", linewidths=0
    )
    axes.scatter(x[~alive] - west, y[~alive] - south, size, "#e4572e", marker="x", linewidths=0.6)
    axes.set(aspect="equal", xlabel="west to east (m)", ylabel="south to north (m)")


def _draw_years(panels: list[Axes], years: pd.DataFrame) -> None:
    for axes, (label, curves) in zip(panels, _CURVES.items(), strict=True):
        for (column, name), colour in zip(curves.items(), ("#2d6cb0", "#b5803a"), strict=False):
            axes.plot(years["year"], years[column], ".-", color=colour, label=name)
        axes.set(xlabel="age (years)", ylabel=label, ylim=(0, None))
        axes.spines[["top", "right"]].set_visible(False)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if len(curves) > 1:
            axes.legend(frameon=False)


def stand_page(result: Result, stand: Stand, title: str) -> Figure:
    """`stand` is the result's own, in leaf."""
    figure, trees = Figure((12, 8.5), layout="constrained"), _front_trees(stand)
    grid = figure.add_gridspec(2, 6, height_ratios=[2.5, 1])
    side, ground = figure.add_subplot(grid[0, :3]), figure.add_subplot(grid[0, 3:])
    draw_side_view(side, _model(result, stand, trees))
    side.set_aspect("equal", adjustable="box")
    side.set(xlabel="west to east (m)", ylabel="height (m)", ylim=(0, None))
    side.set_title(f"{len(trees)} of {len(stand):,} trees, from the south")
    side.spines[["top", "right"]].set_visible(False)
    draw_ground_light(ground, result)
    _draw_years([figure.add_subplot(grid[1, n : n + 2]) for n in (0, 2, 4)], result.stand)
    figure.suptitle(title, parse_math=False)
    return figure
