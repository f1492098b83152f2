"""Whole figures: a tree beside its growth curves, a tree alone, a turtle drawing."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lignum.figures.model import Model
from lignum.figures.side_view import draw_side_view

_CURVES = {
    "height (m)": {"height_m": ("top", "#2d6cb0"), "crown_base_m": ("crown base", "#8fb3d9")},
    "dry mass (kg)": {
        "stem_kg": ("stem", "#544536"),
        "branch_kg": ("branches", "#b5803a"),
        "root_kg": ("roots", "#9a9a9a"),
    },
    "leaf area (m²)": {"leaf_area_m2": ("leaf area", "#3f7d2c")},
}


def _draw_tree(axes: Axes, model: Model, title: str) -> None:
    draw_side_view(axes, model)
    points = np.concatenate([model.base, model.tip, [[0, 0, 0.1]]])
    top, middle = 1.05 * points[:, 2].max() + 0.1, points[0, 0]
    reach = max(0.4 * top, np.abs(points[:-1, 0] - middle).max(initial=0) + 0.2)
    axes.set_aspect("equal", adjustable="box")
    axes.set(xlim=(middle - reach, middle + reach), ylim=(min(0, points[:, 2].min()), top))
    axes.set(xlabel="west to east (m)", ylabel="height (m)")
    axes.set_title(title, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)


def _draw_curves(panels: list[Axes], summary: pd.DataFrame, ages: np.ndarray) -> None:
    for axes, (label, curves) in zip(panels, _CURVES.items(), strict=True):
        for column, (name, colour) in curves.items():
            shown = summary[column]
            if column == "crown_base_m":  # a tree with no branch and no leaf has no crown
                shown = shown.where(shown < summary["height_m"])
            axes.plot(ages, shown, color=colour, label=name)
        axes.set(ylabel=label, ylim=(0, None))
        axes.spines[["top", "right"]].set_visible(False)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(axis="y", alpha=0.25)
        if len(curves) > 1:
            axes.legend(frameon=False, loc="best")
    panels[-1].set_xlabel("age (years)")


def run_page(model: Model, title: str, summary: pd.DataFrame, ages: np.ndarray) -> Figure:
    """`summary` has one tree's rows, and `ages` its age in each."""
    figure = Figure((11, 7), layout="constrained")
    grid = figure.add_gridspec(len(_CURVES), 2, width_ratios=[1.25, 1])
    _draw_tree(figure.add_subplot(grid[:, 0]), model, title)
    _draw_curves([figure.add_subplot(grid[row, 1]) for row in range(len(_CURVES))], summary, ages)
    return figure


def tree_page(model: Model, title: str) -> Figure:
    figure = Figure((6.5, 7), layout="constrained")
    _draw_tree(figure.add_subplot(), model, title)
    return figure


def turtle_page(model: Model, title: str) -> Figure:
    figure = Figure((7, 7), layout="constrained")
    axes = figure.add_subplot()
    draw_side_view(axes, model, thinnest=float(np.clip(40 / np.sqrt(len(model.base) + 1), 0.3, 2)))
    axes.set_title(title, parse_math=False)
    axes.set_axis_off()
    return figure
