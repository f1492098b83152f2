"""Curves and bars, each drawn on axes that it is given."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bridge.tree.view import TreeView
from lignum.figures.page import Panel
from lignum.files.observations import Observations
from lignum.files.quantities import OF_A_STAND
from lignum.files.roles import kind
from lignum.runs.quantities import over_time
from lignum.runs.rings import main_stem
from lignum.runs.run import Run
from lignum.stands.tables import by_year

_CURVES = {
    "height (m)": {"height_m": ("top", "#2d6cb0"), "crown_base_m": ("crown base", "#8fb3d9")},
    "dry mass (kg)": {
        "stem_kg": ("stem", "#544536"),
        "branch_kg": ("branches", "#b5803a"),
        "root_kg": ("roots", "#9a9a9a"),
    },
    "leaf area (m²)": {"leaf_area_m2": ("leaf area", "#3f7d2c")},
}
PANELS = list(_CURVES)
MOST_STEMS = 30
_LAYERS = 20
AGE = "age (years)"


def time_axis(run: Run) -> str:
    """Return the label of a run's time axis, which is an age only if the trees began with it."""
    return AGE if run.stand.is_as_old_as_its_clock else "years since the start"


def tidy(axes: Axes, across: str, up: str) -> None:
    """Label the axes and give them the common style, with a legend if there are several curves."""
    axes.set(xlabel=across, ylabel=up)
    axes.spines[["top", "right"]].set_visible(False)
    if across.startswith("age"):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(axis="y", alpha=0.25)
    if len(axes.get_legend_handles_labels()[0]) > 1:
        axes.legend(frameon=False)


def panels_for(
    observed: Observations | None, usual: Sequence[str]
) -> dict[str, dict[str, tuple[str, str]]]:
    """Return the curves of the `usual` panels, and of any other observed quantity, by label."""
    seen = dict.fromkeys(observed.quantity if observed else ())
    panels = {
        label: curves
        for label, curves in _CURVES.items()
        if label in usual or set(curves) & set(seen)
    }
    for name in (name for name in seen if not any(name in curves for curves in panels.values())):
        role = kind("observed").role[name]
        words = role.words.removesuffix(f" {role.unit.replace('/', ' ').lower()}")
        label = words if words == role.words else f"{words} ({role.unit})"
        panels[label] = {name: ("simulated", "#2d6cb0")}
    return panels


def draw_growth(
    axes: Axes,
    run: Run,
    label: str,
    curves: dict[str, tuple[str, str]],
    observed: Observations | None,
) -> None:
    """Draw some quantities over time, with any observations.

    A stand has the means of its living trees.
    """
    for quantity, (name, colour) in curves.items():
        ages, values = over_time(run, quantity)
        if quantity == "crown_base_m":  # a tree with no branch and no leaf has no crown
            values = np.where(values < over_time(run, "height_m")[1], values, np.nan)
        axes.plot(ages, values, color=colour, label=name)
        if observed and (rows := np.array(observed.quantity) == quantity).any():
            points = observed.age[rows], observed.value[rows], np.nan_to_num(observed.sd[rows])
            measured = f"{name}, measured".removeprefix("simulated, ")
            axes.errorbar(*points, fmt="o", color=colour, mfc="white", capsize=3, label=measured)
    axes.set_ylim(bottom=0)
    is_mean = len(run.stand) > 1 and not set(curves) & set(OF_A_STAND)
    tidy(axes, time_axis(run), "mean " * is_mean + label)


def draw_carbon(axes: Axes, run: Run) -> None:
    """Draw each year's carbon flows, of all trees together. What is kept is the change of stock."""
    years = by_year(run.steps[1:])
    assimilated, respired, shed, harvested = (
        np.array([sum(step.summary[f"{name}_kgc"].sum() for step in year) for year in years])
        for name in ("assimilated", "respired", "shed", "harvested")
    )
    middles = np.array([year[0].summary["year"][0] - 0.5 for year in years])
    axes.bar(middles, assimilated, 0.8, color="#7fb069", label="assimilated")
    below = np.zeros(len(years))
    for name, loss, colour in (
        ("respired", respired, "#d1785a"),
        ("shed", shed - harvested, "#d9b36c"),
        ("harvested", harvested, "#6b5b4b"),
    ):
        if loss.any():
            axes.bar(middles, -loss, 0.8, below, color=colour, label=name)
            below -= loss
    axes.plot(middles, assimilated + below, "k.-", linewidth=1, label="kept")
    axes.axhline(0, color="black", linewidth=0.6)
    tidy(axes, time_axis(run), "carbon (kgC a year)")


def draw_stock(axes: Axes, run: Run) -> None:
    """Draw the carbon in each part of all trees over time, in kgC."""
    parts = {"stem": "#544536", "branch": "#b5803a", "root": "#9a9a9a", "foliage": "#7fb069"}
    held = [[step.summary[f"{name}_kg"].sum() / 2 for step in run.steps] for name in parts]
    held.append([step.summary["reserve_kgc"].sum() for step in run.steps])
    axes.stackplot(run.ages, held, labels=[*parts, "reserve"], colors=[*parts.values(), "#e0c060"])
    tidy(axes, time_axis(run), "stock (kgC)")
    axes.legend(frameon=False, loc="upper left")


def draw_taper(axes: Axes, views: Sequence[TreeView]) -> None:
    """Draw diameter against height, on the axis that begins with each tree's thickest segment."""
    for count, view in enumerate(views):
        wood = view.trees.segments
        shape = view.shape
        stem = main_stem(view)
        heights = np.column_stack([shape.segment_base[stem, 2], shape.segment_tip[stem, 2]]).ravel()
        for name, radius, colour in (
            ("stem", wood.radius, "#544536"),
            ("heartwood", wood.heartwood, "#c8853a"),
        ):
            if radius[stem].any():
                alpha = 1 if len(views) == 1 else 0.45
                axes.plot(
                    np.repeat(200 * radius[stem], 2),
                    heights,
                    color=colour,
                    alpha=alpha,
                    label=None if count else name,
                )
    axes.set(xlim=(0, None), ylim=(0, None))
    tidy(axes, "diameter (cm)", "height (m)")


def light_profile(views: Sequence[TreeView]) -> list[Panel]:
    """Return the panels of the leaf area in each layer, and of its mean light."""
    height = np.concatenate(
        [
            z
            for v in views
            for z in (
                v.shape.leaf_centre[:, 2],
                (v.shape.segment_base + v.shape.segment_tip)[:, 2] / 2,
            )
        ]
    )
    area = np.concatenate([a for v in views for a in (v["Leaf", "area"], v["TS", "foliage"])])
    light = np.concatenate([v[module, "light"] for v in views for module in ("Leaf", "TS")])
    edges = np.linspace(0, max(height.max(initial=0), 0.01), _LAYERS + 1)
    in_layer, lit = (np.histogram(height, edges, weights=w)[0] for w in (area, area * light))
    middles = (edges[1:] + edges[:-1]) / 2
    thickness = edges[1]

    def draw_area(axes: Axes) -> None:
        axes.barh(middles, in_layer / thickness, 0.9 * thickness, color="#7fb069")
        tidy(axes, "leaf area (m² per m of height)", "height (m)")

    def draw_light(axes: Axes) -> None:
        axes.plot(lit / np.where(in_layer > 0, in_layer, np.nan), middles, ".-", color="#d9982b")
        axes.set(xlim=(0, 1.02), ylim=(0, edges[-1]))
        tidy(axes, "light on the foliage (1 in the open)", "")

    return [draw_area, draw_light]
