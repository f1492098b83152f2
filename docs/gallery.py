"""Draws the manual's pictures of trees: `python -m docs.gallery [NAME ...]`."""

import io
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

import lignum
from docs.tools.exhibits import EXHIBITS, SEVEN_SPECIES, Panel

DOCS = Path(__file__).parent
SEED = 3
DPI = 110
MARGIN = 0.7  # inches, for the scale and the titles
NARROWEST = 1.5  # inches, which a title needs


def grown(panels: Sequence[Panel]) -> Iterator[lignum.Result | lignum.LString]:
    """Grow each panel's trees, going on from the panel before if it has the same ones."""
    recipe = None
    for panel in panels:
        if recipe != (panel.text, panel.planting):
            recipe = panel.text, panel.planting
            simulation = lignum.Simulation(panel.text, seed=SEED, **panel.planting)
        simulation.grow(panel.years)
        yield simulation.string if panel.bare else simulation.result()


def _extent(trees: lignum.Result | lignum.LString) -> tuple[float, float, float]:
    """Return the western, eastern and upper limits of the trees' picture, in m."""
    axes = Figure().subplots()
    lignum.plot(trees, kind="side", ax=axes)
    return *axes.get_xlim(), axes.get_ylim()[1]


def _tidy(axes: Axes, title: str, *, has_scale: bool) -> None:
    axes.set(xlabel="", xticks=[], ylabel="height (m)" if has_scale else "")
    axes.set_title(title, fontsize=10)
    axes.spines["left"].set_visible(has_scale)
    axes.tick_params(left=has_scale, labelleft=has_scale)


def row(panels: Sequence[Panel], height: float, width: float = 10) -> Figure:
    """Draw panels side by side on one scale, in at most about `width` by `height` inches."""
    trees = list(grown(panels))
    extents = [_extent(tree) for tree in trees]
    top = max(top for _, _, top in extents)
    inches_per_metre = min(height / top, width / sum(east - west for west, east, _ in extents))
    widths = [max(NARROWEST, inches_per_metre * (east - west)) for west, east, _ in extents]
    whole_width = sum(widths) + MARGIN
    whole_height = inches_per_metre * top + MARGIN
    figure = Figure((whole_width, whole_height), dpi=2 * DPI)
    left = MARGIN
    for panel, tree, (west, east, _), inches in zip(panels, trees, extents, widths, strict=True):
        box = left / whole_width, 0.04, inches / whole_width, 1 - MARGIN / whole_height
        axes = figure.add_axes(box)
        lignum.plot(tree, kind="side", ax=axes)
        middle = (west + east) / 2
        half = inches / inches_per_metre / 2
        axes.set(xlim=(middle - half, middle + half), ylim=(0, top))
        _tidy(axes, panel.title, has_scale=left == MARGIN)
        left += inches
    return figure


def save(figure: Figure, path: Path) -> None:
    """Write a figure as a small WebP file, drawn at twice its size so that twigs stay smooth."""
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=2 * DPI)
    Image.open(drawn).convert("RGB").reduce(2).save(path, quality=80, method=6)


def logs() -> Figure:
    """Draw the logs of a pine that was pruned and thinned."""
    plan = "age 15: prune to 4.5 m\nage 45: thin 45 %\n"
    result = lignum.run(
        "pinus-sylvestris", 80, grid=3, spacing=3, wrap=True, manage=plan, seed=1, keep="last"
    )
    return lignum.plot(result, kind="logs", log=2)


def main(names: Sequence[str]) -> None:
    drawings = {name: partial(row, shown.panels, shown.height) for name, shown in EXHIBITS.items()}
    drawings["seven-species"] = partial(row, SEVEN_SPECIES, height=3.3, width=14)
    drawings["logs"] = logs
    for name in names or drawings:
        save(drawings[name](), DOCS / "gallery" / f"{name}.webp")


if __name__ == "__main__":
    main(sys.argv[1:])
