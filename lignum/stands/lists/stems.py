"""From a list's rows to its trees: stems that belong together, and trees that share a spot."""

import math

import numpy as np

from lignum.files.columns import Columns
from lignum.files.table import is_missing
from lignum.stands.lists.living import keys_of
from lignum.stands.lists.sizes import Sizes
from lignum_core.arrays import Floats, Indices

ONE_SPOT = 0.01  # m
_ONE_STOOL = 5.0  # m; stems of one number that stand farther apart are different trees
_NUDGE, _GOLDEN_ANGLE = 0.1, math.pi * (3 - math.sqrt(5))  # m, rad


def spots_of(x: Floats, y: Floats) -> list[complex]:
    """Return each place as a complex number, rounded so that stems on one spot are equal."""
    return (np.round(x / ONE_SPOT) + 1j * np.round(y / ONE_SPOT)).tolist()


def first_stems(
    columns: Columns,
    plots: Indices,
    places: tuple[Floats, Floats],
    species: list[str],
) -> Indices:
    """Return, for each row, the first row of its tree.

    Rows of one tree's number are its stems if they share a spot, or if the list numbers the stems.
    In a list with no numbers, they are those of one species on one spot.
    """
    table = columns.table
    tree, stem, subplot = (columns.all(role)[:1] for role in ("tree", "stem", "subplot"))
    for column in (*tree, *stem):
        columns.use(column)
    numbers = table.texts(tree[0].number) if tree else [""] * len(table.rows)
    points = (places[0] + 1j * places[1]).tolist()
    spots = spots_of(*places)
    subplots = keys_of(table, subplot if np.isnan(places[0]).all() else [])
    first = np.arange(len(points))
    seen: dict[object, int] = {}
    for row, (plot, number) in enumerate(zip(plots.tolist(), numbers, strict=True)):
        if stem and not is_missing(number):
            other = seen.setdefault((plot, subplots[row], number), row)
            first[row] = row if abs(points[row] - points[other]) > _ONE_STOOL else other
        elif not math.isnan(abs(points[row])):
            first[row] = seen.setdefault((plot, spots[row], number, species[row]), row)
    further = np.flatnonzero(first != np.arange(len(first))).tolist()
    columns.note_rows(further, "rows that are taken as further stems of a tree")
    return first


def of_trees(stems: Sizes, tree: Indices) -> Sizes:
    """Return the sizes of trees from those of their stems.

    A tree has the basal area of all its stems, the greatest height and the lowest crown.
    """
    trees = Sizes.unknown(int(tree.max(initial=-1)) + 1)
    squares = np.bincount(tree, np.nan_to_num(stems.dbh) ** 2)
    trees.dbh[squares > 0] = np.sqrt(squares[squares > 0])
    np.fmax.at(trees.height, tree, stems.height)
    np.fmin.at(trees.crown_base, tree, stems.crown_base)
    np.fmax.at(trees.age, tree, stems.age)
    return trees._replace(columns=stems.columns, breast_height=stems.breast_height)


def moved_apart(x: Floats, y: Floats, plots: Indices) -> tuple[Floats, Floats, list[int]]:
    """Move the later trees of one spot onto a small spiral around the first.

    Return the x and y of all, and which were moved.
    """
    x = x.copy()
    y = y.copy()
    moved = []
    earlier: dict[object, int] = {}
    for tree, spot in enumerate(zip(plots.tolist(), spots_of(x, y), strict=True)):
        earlier[spot] = count = earlier.get(spot, -1) + 1
        if count:
            x[tree] += _NUDGE * math.sqrt(count) * math.cos(count * _GOLDEN_ANGLE)
            y[tree] += _NUDGE * math.sqrt(count) * math.sin(count * _GOLDEN_ANGLE)
            moved.append(tree)
    return x, y, moved
