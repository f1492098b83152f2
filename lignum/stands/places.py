"""Where the trees of a stand are: in a grid, or in the rows of a stand file."""

import math
import numbers
import re
from dataclasses import dataclass, field

import numpy as np

from bridge.stand.plots import REACH, Layout
from lignum.files.table import Table, listed
from lignum.files.text import Named
from lignum.files.where import as_options
from lignum.stands.lists.reading import MAX_TREES, ListOptions, TreeList, read_tree_list
from lignum.stands.lists.sizes import Sizes
from lignum_core.arrays import Floats
from lsys.errors import InputError, Place, quoted
from lsys.randomness import derive_keys, seed_key, uniform

_LIMITS = {"--spacing": (0.05, 1e4), "--plot": (0.05, 5e4), "--grid": (1, MAX_TREES)}
_SCATTER = 0.6  # of its square, within which a tree with no position is placed

Pair = str | float | tuple[float, float]


@dataclass(frozen=True)
class Places:
    """These are the living trees. `species` has each one's name, or nothing for the run's own.

    `sizes` has their `dbh`, `height`, `crown_base` and `age`, and the `columns` that gave those.
    `table` has each tree's row of its file, and `tags` any label that it has there.
    """

    x: Floats
    y: Floats
    species: list[str]
    sizes: Sizes
    table: Table | None = None
    tags: tuple[str, ...] = ()

    def row(self, tree: int) -> Place:
        """Return the line of the file that a tree comes from."""
        assert self.table is not None
        return self.table.source.line(self.table.lines[tree])


def read_pair(value: Pair, option: str) -> tuple[float, float]:
    """Read `3`, `3x1`, `1,5 x 2 m` or a tuple, as east-west and north-south."""
    text = "x".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
    number = r"\s*(\d*[.,]?\d+(?:e[-+]?\d+)?|\d+\.)\s*m?\s*"
    found = re.fullmatch(rf"{number}(?:(?:[x*\u00d7]|by){number})?", text.lower()[:100])
    low, high = _LIMITS[option]
    whole = option == "--grid"
    if found and not isinstance(value, bool) and not re.search(r",\d{3}\b", text):
        pair = [float(part.replace(",", ".")) for part in (found[1], found[2] or found[1])]
        if all(low <= part <= high and not (whole and part % 1) for part in pair):
            return pair[0], pair[1]
    example = "trees, like 7x7" if whole else "metres, like 3 or 3x1"
    shown = value if isinstance(value, numbers.Real) else quoted(text)
    raise InputError(option, f"cannot use {shown}", f"Give {example}, from {low:g} to {high:,.0f}.")


def pair_text(value: Pair | None, option: str) -> str | None:
    """Return one spelling for all pairs that mean the same."""
    return None if value is None else "{:.12g}x{:.12g}".format(*read_pair(value, option))


def _grid(grid: Pair, spacing: Pair | None) -> tuple[Places, tuple[float, float]]:
    """Return the places of a grid, and the size of its ground in m."""
    if spacing is None:
        raise InputError("--grid", "a grid needs the distance between trees", "Add --spacing.")
    columns, rows = read_pair(grid, "--grid")
    east, north = read_pair(spacing, "--spacing")
    if columns * rows > MAX_TREES:
        cause = f"{columns * rows:,.0f} trees are more than the limit of {MAX_TREES:,}"
        raise InputError("--grid", cause, "Grow a part of the stand, with --wrap.")
    x, y = np.meshgrid(np.arange(columns) * east, np.arange(rows) * north)
    places = Places(
        np.round(x.ravel(), 9), np.round(y.ravel(), 9), [""] * x.size, Sizes.unknown(x.size)
    )
    return places, (columns * east, rows * north)


def _are_overlaid(trees: TreeList) -> bool:
    """Tell whether the plots overlap, and many a tree's nearest neighbour is of another."""
    from scipy.spatial import KDTree

    is_placed = np.isfinite(trees.x)
    points = np.column_stack([trees.x, trees.y])[is_placed]
    plot = np.unique(trees.plot[is_placed], return_inverse=True)[1]
    low, high = np.full((plot.max() + 1, 2), np.inf), np.full((plot.max() + 1, 2), -np.inf)
    np.minimum.at(low, plot, points)
    np.maximum.at(high, plot, points)
    overlap = (high - low + 0.01).prod(axis=1).sum() / (np.ptp(points, axis=0) + 0.01).prod()
    distance, nearest = KDTree(points).query(points, k=2)
    are_mixed = (plot[nearest[:, 0]] != plot[nearest[:, 1]]).mean() > 1 / 3
    return bool((overlap > 1.25 and are_mixed) or distance[:, 1].min() < 0.005)


def overlay_of(trees: TreeList) -> tuple[str, str] | None:
    """Return the cause and the remedy, if the list has plots that cannot be grown as one stand."""
    plots = [trees.plots[number] for number in np.unique(trees.plot).tolist()]
    names = listed(" ".join(f"{heading}={label}" for heading, label in plot) for plot in plots)
    if len(plots) == 1 or (trees.has_positions and not _are_overlaid(trees)):
        return None
    cause = f"its {len(plots):,} plots would be laid on top of each other"
    return cause, f"Choose one of {names}, as in {as_options(plots[0])}"


def scattered(count: int, size: tuple[float, float], draw: int = 0) -> tuple[Floats, Floats]:
    """Place each tree somewhere in a square of its own, in no order, whatever the run's seed."""
    columns = min(count, max(1, round(math.sqrt(count * size[0] / size[1]))))
    rows = -(-count // columns)
    order, east, north = (
        uniform(derive_keys(seed_key(draw), purpose, np.arange(columns * rows)))
        for purpose in ("square", "east", "north")
    )
    row, column = np.divmod(np.argsort(order)[:count], columns)
    x = (column + 0.5 + _SCATTER * (east[:count] - 0.5)) * size[0] / columns
    y = (row + 0.5 + _SCATTER * (north[:count] - 0.5)) * size[1] / rows
    return np.round(x, 3), np.round(y, 3)


def listed_places(trees: TreeList, size: tuple[float, float] | None) -> Places:
    """Return a list's places. Trees with none go among the others, or over `size` in m."""
    table, x, y = trees.table, trees.x.copy(), trees.y.copy()
    if overlay := overlay_of(trees):
        raise table.header_error(*overlay)
    corner = (0.0, 0.0)
    if trees.has_positions:
        corner = np.nanmin(x), np.nanmin(y)
        spans = np.nanmax(x) - corner[0], np.nanmax(y) - corner[1]
        size = spans if min(spans) >= 1 else size and (0.99 * size[0], 0.99 * size[1])
    if (loose := np.isnan(x)).any():
        which = f"{loose.sum():,} of the trees" if trees.has_positions else "the trees"
        if size is None:
            remedy = "Give the size of their plot in metres, as in --plot 20x20"
            raise table.header_error(f"{which} have no positions", remedy)
        x[loose], y[loose] = np.add(scattered(int(loose.sum()), size), np.array(corner)[:, None])
        table.warn(f"{which} have no positions, and are placed over {size[0]:g} by {size[1]:g} m")
    return Places(x, y, trees.species, trees.sizes, table, tuple(trees.tags))


@dataclass(frozen=True)
class Siting:
    """These are the options of `run` that say where the trees stand."""

    spacing: Pair | None = None
    stand: Named | None = None
    grid: Pair | None = None
    plot: Pair | None = None
    wrap: bool = False
    reading: ListOptions = field(default_factory=ListOptions)


def read_places(siting: Siting, run_species: str) -> Places | None:
    """Return the places of the tree list, if there is one."""
    if siting.stand is None:
        for name in (name for name, value in vars(siting.reading).items() if value):
            option = f"--{name.replace('_', '-')}"
            raise InputError(option, "this is for a tree list, and there is none", "Add --stand.")
        return None
    if siting.spacing is not None or siting.grid is not None:
        remedy = "Leave out --spacing and --grid. For endless copies of the stand, add --wrap."
        raise InputError("--stand", "the file already gives the trees' places", remedy)
    size = None if siting.plot is None else read_pair(siting.plot, "--plot")
    trees = read_tree_list(
        siting.stand, siting.reading, run_species, size and math.prod(size) / 1e4
    )
    return listed_places(trees, size)


def places_and_layout(
    siting: Siting, of_list: Places | None = None
) -> tuple[Places | None, Layout]:
    """Return the trees' places and their ground.

    With no places, the trees stay where their string has them.
    """
    spacing = siting.spacing
    grid = siting.grid
    wrap = siting.wrap
    size = None if siting.plot is None else read_pair(siting.plot, "--plot")
    if of_list:
        return of_list, Layout(size, wrap)
    if grid is not None:
        places, grid_size = _grid(grid, spacing)
        in_touch = max(read_pair(spacing or 0, "--spacing")) <= REACH
        return places, Layout(size or (grid_size if wrap or in_touch else None), wrap)
    if spacing is None:
        return None, Layout(size, wrap)
    if size:
        raise InputError("--plot", "--spacing already gives a tree's ground", "Leave one out.")
    return None, Layout(read_pair(spacing, "--spacing"), wraps=True)
