"""A stem cut into logs, the knots in one of them, and a board that is sawn from it."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, Rectangle

from lignum.figures.charts import tidy
from lignum.figures.page import Blank, Page
from lignum.runs.history import chosen_trees
from lignum.runs.rings import thickest_tree
from lignum.runs.run import Run
from lignum.timber.grades import Grade
from lignum.timber.logs import USUAL_STUMP, Log, logs_of
from lignum.timber.stems import Knots, Stem, Timber
from lignum_core.arrays import Floats
from lsys.errors import InputError

_WOOD, _BARK, _ROT, _SOUND, _DEAD = "#f1dfbb", "#6b4f2e", "#b9ada0", "#c8863c", "#2b2118"
_BY_RANK = ("#2f7d4f", "#7fb069", "#e6c35c", "#b8b8b8")  # the best grade first
BOARD_FROM_THE_PITH = 0.5  # of the radius at the log's top
STEEPEST = np.radians(70)


def draw_stem(axes: Axes, stem: Stem, logs: list[Log], grades: Sequence[Grade]) -> None:
    """Draw the stem's outline, with its logs by their grades."""
    colours = dict(zip(dict.fromkeys(rule.grade for rule in grades), _BY_RANK, strict=False))
    height = np.linspace(stem.ends[0], stem.ends[-1], 200)
    radius = 100 * stem.radius_at(height)
    axes.fill_betweenx(height, -radius, radius, color=_WOOD, linewidth=0)
    for number, log in enumerate(logs, start=1):
        height = np.linspace(log.base_m, log.base_m + log.length_m, 20)
        radius = 100 * stem.radius_at(height)
        colour = colours.get(log.grade, _BY_RANK[-1])
        label = f"{number}: {log.grade}"
        axes.fill_betweenx(height, -radius, radius, fc=colour, ec="white")
        axes.text(radius.max() + 1, height.mean(), label, va="center", fontsize=8, parse_math=False)
    reach = 150 * stem.radius.max() + 3
    axes.set(xlim=(-reach, reach), ylim=(0, None))
    tidy(axes, "radius (cm)", "along the stem (m)")


def _wedges(knots: Knots, reach: Floats) -> list[Floats]:
    """Return each knot as seen along the log, out to a `reach` in m, as a triangle in cm."""
    out = np.column_stack([np.sin(knots.azimuth), np.cos(knots.azimuth)])
    across = out[:, ::-1] * [1, -1] * (_diameters_at(knots, reach) / 2)[:, None]
    end = out * reach[:, None]
    return list(100 * np.stack([0 * end, end - across, end + across], axis=1))


def _diameters_at(knots: Knots, radius: Floats) -> Floats:
    """Return the knots' diameters in m. Each widens evenly from the pith while its branch lives."""
    return knots.diameter * np.minimum(radius / np.maximum(knots.sound, 1e-9), 1)


def _board(log: Log) -> tuple[float, float]:
    """Return the m from the pith to the board's face, which is on the north, and half its width."""
    radius = log.top_diameter_m / 2
    return BOARD_FROM_THE_PITH * radius, radius * float(np.sqrt(1 - BOARD_FROM_THE_PITH**2))


def draw_end(axes: Axes, stem: Stem, log: Log) -> None:
    """Draw the log from its top end, with all its knots and the line of the saw."""
    knots = stem.knots.between(log.base_m, log.base_m + log.length_m)
    butt = 100 * float(stem.radius_at(log.base_m))
    axes.add_patch(Circle((0, 0), butt, fc=_WOOD, ec=_BARK))
    axes.add_patch(Circle((0, 0), 50 * log.top_diameter_m, fill=False, ec=_BARK, linewidth=0.5))
    axes.add_patch(Circle((0, 0), butt * np.sqrt(log.rot_share), fc=_ROT))
    for reach, colour in ((knots.outer, _DEAD), (knots.sound, _SOUND)):
        axes.add_collection(PolyCollection(_wedges(knots, reach), fc=colour, alpha=0.4, lw=0))
    face, half = 100 * np.array(_board(log))
    axes.plot([-half, half], [face, face], color="#1f5fa8", linewidth=1.5)
    axes.set(aspect="equal", xlim=(-1.05 * butt, 1.05 * butt), ylim=(-1.05 * butt, 1.35 * butt))
    tidy(axes, "the log's butt and top, and the saw cut (cm)", "")
    kinds = {"sound knot": _SOUND, "dead knot": _DEAD, "rot": _ROT}
    handles = [Patch(color=colour, label=label) for label, colour in kinds.items()]
    axes.legend(handles=handles, frameon=False, fontsize=8, ncols=3, loc="upper center")


def draw_side(axes: Axes, stem: Stem, log: Log) -> None:
    """Draw the log from the side, as if its wood were clear glass."""
    knots = stem.knots.between(log.base_m, log.base_m + log.length_m)
    along = np.linspace(0, log.length_m, 50)
    radius = 100 * stem.radius_at(log.base_m + along)
    axes.fill_between(100 * along, -radius, radius, fc=_WOOD, ec=_BARK)
    start, slope = knots.height - log.base_m, np.clip(knots.elevation, -STEEPEST, STEEPEST)
    for reach, colour in ((knots.outer, _DEAD), (knots.sound, _SOUND)):
        end, out = start + reach * np.tan(slope), reach * np.sin(knots.azimuth)
        half = _diameters_at(knots, reach) / 2
        corners = np.array([[start, 0 * out], [end - half, out], [end + half, out]])
        axes.add_collection(PolyCollection(list(100 * corners.transpose(2, 0, 1)), fc=colour))
    axes.set(aspect="equal", xlim=(-1, 100 * log.length_m + 1))
    tidy(axes, "the log and its knots, from its butt (cm)", "cm")


def draw_board(axes: Axes, stem: Stem, log: Log) -> None:
    """Draw the face of a board, with each knot where it crosses that."""
    face, half = _board(log)
    knots = stem.knots.between(log.base_m, log.base_m + log.length_m)
    reach = face / np.maximum(np.cos(knots.azimuth), 1e-6)
    across = reach * np.sin(knots.azimuth)
    slope = np.clip(knots.elevation, -STEEPEST, STEEPEST)
    along = knots.height - log.base_m + reach * np.tan(slope)
    diameter = _diameters_at(knots, reach)
    met = reach <= knots.outer
    board = Rectangle((0, -100 * half), 100 * log.length_m, 200 * half, fc=_WOOD, ec=_BARK)
    axes.add_patch(board)
    sizes = (100 * size[met] for size in (diameter / np.cos(slope), diameter * reach / face))
    ovals = EllipseCollection(
        *(*sizes, np.zeros(met.sum())),
        units="xy",
        offsets=100 * np.column_stack([along, across])[met],
        offset_transform=axes.transData,
        facecolors=np.where(reach > knots.sound, _DEAD, _SOUND)[met],
    )
    axes.add_collection(ovals).set_clip_path(board)
    axes.set(aspect="equal", xlim=(-1, 100 * log.length_m + 1), ylim=(-110 * half, 110 * half))
    tidy(axes, "the sawn board (cm)", "cm")


def _blank(title: str) -> Blank:
    figure = Figure((11, 8), layout="constrained")
    figure.suptitle(title, parse_math=False)
    axes = figure.subplot_mosaic("ab;cc;dd", height_ratios=(4, 1, 1))
    return figure, list(axes.values())


def logs_page(run: Run, tree: int | None, number: int | None, grades: Sequence[Grade]) -> Page:
    """Return the page of a living tree, by default the thickest, and of one of its logs."""
    tree = thickest_tree(run.steps[-1].summary) if tree is None else tree
    chosen_trees(run.stand, tree)
    stem = max(Timber(run).standing(tree), key=lambda stem: stem.radius[0], default=None)
    logs = list(logs_of(stem, grades, USUAL_STUMP)) if stem else []
    if not (stem and logs):
        cause = f"tree {tree} {'is too small for a log' if stem else 'has no living stem'}"
        raise InputError(run.name, cause, "Choose another with --tree, or grow it longer.")
    if (number := number or 1) > len(logs):
        raise InputError("--log", f"tree {tree} has no log {number}", f"Give 1 to {len(logs)}.")
    log = logs[number - 1]
    title = (
        f"{run.recipe.names[run.stand.species[tree]]}, tree {tree}, log {number}: grade {log.grade}"
    )
    sawn = [partial(draw, stem=stem, log=log) for draw in (draw_end, draw_side, draw_board)]
    return Page(
        [partial(draw_stem, stem=stem, logs=logs, grades=grades), *sawn], partial(_blank, title)
    )
