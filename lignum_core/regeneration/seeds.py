"""How much seed a tree sets, and where it falls.

Seed mass is in kgC. The relations have published shapes, and their constants are our own.
"""

from typing import NamedTuple

import numpy as np

from lignum_core.arrays import Floats, Indices
from lignum_core.constants import CARBON_FRACTION
from lignum_core.light.plot import Plot
from lignum_core.traits import Traits

MILLIGRAM = 1e-6 * CARBON_FRACTION  # kgC
SQUARE = 2.0  # m, about the side of a square of the map
IN_SEEDS = 0.25  # of the carbon for seed; the rest is in flowers, cones and husks
FIRST_SEED, FULL_CROP = 0.2, 0.5  # shares of the greatest height (after Wright et al. 2005)
NEAREST_MOTHERS = 32


class Squares(NamedTuple):
    """A `plot` is cut into `columns` by `rows` squares, numbered row by row from the south-west."""

    plot: Plot
    columns: int
    rows: int

    @classmethod
    def of(cls, plot: Plot) -> "Squares":
        return cls(plot, *(max(1, round(side / SQUARE)) for side in (plot.width, plot.depth)))

    @property
    def total(self) -> int:
        return self.columns * self.rows

    @property
    def sides(self) -> Floats:
        """The width and the depth of a square, in m."""
        return np.array([self.plot.width / self.columns, self.plot.depth / self.rows])

    def places(self, squares: Indices, within: Floats | float = 0.5) -> Floats:
        """Return rows of m east and north of the plot's corner, by default of the middles."""
        corners = np.column_stack([squares % self.columns, squares // self.columns])
        return np.asarray((corners + within) * self.sides)

    def at(self, places: Floats) -> Indices:
        """Return the square of each place, which is in m from the plot's corner."""
        column, row = np.clip(places // self.sides, 0, (self.columns - 1, self.rows - 1)).T
        return np.asarray(row * self.columns + column, np.int64)


def seed_share(height: Floats, light: Floats, traits: Traits) -> Floats:
    """Return the share of its reserve that a tree spends on seed in a year.

    It rises with the `height` in m, and goes as the relative `light` of the tree's top.
    """
    maturity = (height / traits.max_height - FIRST_SEED) / (FULL_CROP - FIRST_SEED)
    return np.asarray(traits.seed_effort * np.clip(maturity, 0, 1) * light)


def seed_count(carbon: Floats, seed_mass: float) -> Floats:
    """Return the number of seeds that so many kgC pay for."""
    return IN_SEEDS * carbon / seed_mass


def mean_flight(height: float, seed_mass: float) -> float:
    """Return the mean distance in m that seed flies from a `height` in m.

    A heavier seed falls faster, by about the fifth root of its mass (Greene and Johnson 1993).
    """
    return float(1.5 * height * (seed_mass / MILLIGRAM) ** -0.2)


def seed_shadow(squared_distance: Floats, flight: float) -> Floats:
    """Return the share of a tree's seed that falls on a m², at a distance whose square is in m².

    This is the 2Dt of Clark et al. (1999) with p = 1, and a mean distance of `flight` m.
    """
    scale = (2 * flight / np.pi) ** 2
    return 1 / (np.pi * scale * (1 + squared_distance / scale) ** 2)


def seed_fall(squares: Squares, places: Floats, seeds: Floats, flight: float) -> Floats:
    """Return the number of seeds on each square, from trees at some `places` with so many `seeds`.

    On a plot that wraps, all of them land. An open plot loses those that fly past its edges.
    """
    shape = np.array([squares.rows, squares.columns])
    padded = shape * (1 if squares.plot.wraps else 2)
    north, east = (
        np.minimum(np.arange(count), count - np.arange(count)) * side
        for count, side in zip(padded, squares.sides[::-1], strict=True)
    )
    shadow = seed_shadow(north[:, None] ** 2 + east**2, flight) * squares.sides.prod()
    shadow /= shadow.sum() if squares.plot.wraps else max(shadow.sum(), 1)
    sources = np.bincount(squares.at(places), seeds, squares.total).reshape(shape)
    size = tuple(padded.tolist())
    fallen = np.fft.irfft2(np.fft.rfft2(sources, size) * np.fft.rfft2(shadow), size)
    return np.maximum(fallen[: squares.rows, : squares.columns], 0).ravel()


def likely_mothers(
    squares: Squares, places: Floats, seeds: Floats, flight: float, draws: Floats
) -> Indices:
    """Draw one of the trees for each square, by the seed that it drops there.

    The arguments are as for `seed_fall`, and each square has one of the `draws`, from 0 to 1.
    """
    from scipy.spatial import KDTree

    plot = squares.plot
    period = np.array([plot.width, plot.depth]) if plot.wraps else None
    trees = KDTree(places if period is None else places % period % period, boxsize=period)
    ranks = np.arange(min(len(seeds), NEAREST_MOTHERS)) + 1
    distance, near = trees.query(squares.places(np.arange(squares.total)), ranks)
    weights = np.cumsum(seeds[near] * seed_shadow(distance**2, flight), axis=1)
    chosen = (weights < draws[:, None] * weights[:, -1:]).sum(axis=1)
    return np.asarray(near[np.arange(len(near)), chosen])
