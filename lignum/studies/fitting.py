"""Least squares in the unit cube, for residuals that are rough at small scales.

A small change of a parameter can wake another bud, so a tree's size is smooth only from afar.
Slopes are therefore taken over a wide step at first, and over narrower ones as the fit closes in.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import qmc

from lignum_core.arrays import Floats

Residuals = Callable[[Floats], Floats]  # a row of residuals for each row of points
Chance = Callable[[Floats], Sequence[Floats]]  # independent moves of the residuals at a point
STEPS = (0.1, 0.04, 0.015)
_STARTS_PER_PARAMETER = 8
_INSIDE = 1e-6  # scipy cannot start on a bound
_FIRST_MOVE = 3
_ROUNDS = 8  # evaluations of least squares with each step
_USUAL_ROUNDS = 2.5
_CANDIDATES = 100_000
_LEAST_DRAWS = 2000
_FLAT = 1  # the precision in a direction that nothing constrains, so that the bounds do


@dataclass(frozen=True)
class Fit:
    """A fit has the best `point`, and a row for each of many `draws` of where the truth may be."""

    point: Floats
    draws: Floats

    @property
    def errors(self) -> Floats:
        return np.std(self.draws, axis=0)

    @property
    def correlation(self) -> Floats:
        return np.atleast_2d(np.corrcoef(self.draws, rowvar=False))


@dataclass(frozen=True)
class Priors:
    """These are the `mean` and `sd` of each normal prior in the cube; a flat one has no end."""

    mean: Floats
    sd: Floats

    @classmethod
    def flat(cls, size: int) -> "Priors":
        return cls(np.full(size, 0.5), np.full(size, np.inf))

    def joined(self, residuals: Residuals, scatter: float, points: Floats) -> Floats:
        """Return the residuals of the data, weakened by their `scatter`, and of the priors."""
        known = np.isfinite(self.sd)
        if not known.any():
            return residuals(points)
        of_priors = ((points - self.mean) / self.sd)[:, known]
        return np.hstack([residuals(points) / np.sqrt(scatter), of_priors])


def _slopes(residuals: Residuals, point: Floats, step: float) -> Floats:
    """Return the Jacobian by central differences, cut short at the faces of the cube."""
    moves = step * np.eye(len(point))
    above, below = np.minimum(point + moves, 1), np.maximum(point - moves, 0)
    higher, lower = np.split(residuals(np.vstack([above, below])), 2)
    return (higher - lower).T / np.diag(above - below)


def _refined(residuals: Residuals, point: Floats, step: float) -> Floats:
    """Improve a point by least squares, with slopes taken over this `step`.

    scipy solves for the move from `point`, so that its first one is only a few steps long.
    """
    point = np.clip(point, _INSIDE, 1 - _INSIDE)
    found = least_squares(
        lambda move: residuals(point + move[None])[0],
        np.zeros(len(point)),
        jac=lambda move: _slopes(residuals, point + move, step),
        bounds=(-point, 1 - point),
        x_scale=_FIRST_MOVE * step,
        ftol=1e-3,
        max_nfev=_ROUNDS,
    )
    return point + found.x


def _scatter(misfit: Floats, size: int, by_chance: float = 0) -> float:
    """Return how many times the residuals' variance is what the SDs and chance explain, or 1."""
    return max(1.0, (float(misfit @ misfit) - by_chance) / max(1, len(misfit) - size))


def _draws(residuals: Residuals, point: Floats, priors: Priors, moves: Sequence[Floats]) -> Floats:
    """Draw from the posterior of the model that is linear about a point, within the cube.

    The SDs are widened if the misfit is beyond them. Each set of `moves` is carried to the
    parameters by the fit's own gain, as in a sandwich estimate. The moves are few, so their part
    has Student's distribution.
    """
    slopes = _slopes(residuals, point, STEPS[0])
    unexplained = [move - move @ np.linalg.pinv(slopes).T @ slopes.T for move in moves]
    by_chance = sum(float((move**2).sum()) / (len(move) - 1) for move in unexplained)
    scatter = _scatter(residuals(point[None])[0], len(point), by_chance)
    covariance = np.linalg.inv(slopes.T @ slopes / scatter + np.diag(priors.sd**-2 + _FLAT))
    rng = np.random.default_rng(0)
    draws = (
        point + rng.standard_normal((_CANDIDATES, len(point))) @ np.linalg.cholesky(covariance).T
    )
    if moves:
        shifts = np.vstack(moves) @ slopes @ covariance / scatter
        root = np.linalg.qr(shifts, mode="r")
        sizes = np.sqrt(rng.chisquare(len(moves[0]) - 1, (_CANDIDATES, 1)))
        draws += rng.standard_normal((_CANDIDATES, len(root))) @ root / sizes
    beyond = np.abs(draws - np.clip(draws, 0, 1)).sum(axis=1)
    kept = np.argsort(beyond, kind="stable")[: max(_LEAST_DRAWS, int((beyond == 0).sum()))]
    return np.clip(draws[kept], 0, 1)


def _starts(priors: Priors) -> Floats:
    """Return evenly spread points, after the priors' means."""
    size = len(priors.mean)
    power = (_STARTS_PER_PARAMETER * size - 1).bit_length()
    return np.vstack([priors.mean, qmc.Sobol(size, seed=0).random_base2(power)])


def expected_points(size: int) -> int:
    """Return about how many points a fit of so many parameters tries."""
    return len(_starts(Priors.flat(size))) + round(len(STEPS) * _USUAL_ROUNDS * (2 * size + 1))


def fit(
    residuals: Residuals, size: int, priors: Priors | None = None, chance: Chance = lambda _: ()
) -> Fit:
    """Find the point of least squares in a unit cube of `size` dimensions.

    It begins from the best of some evenly spread points, so that only the bounds and the priors
    matter. Data that the model cannot fit within their SDs count for less against the priors.
    """
    priors = priors or Priors.flat(size)
    starts = _starts(priors)
    point = starts[np.argmin((priors.joined(residuals, 1, starts) ** 2).sum(axis=1))]
    scatter = 1.0
    for step in STEPS:
        point = _refined(partial(priors.joined, residuals, scatter), point, step)
        scatter = _scatter(residuals(point[None])[0], size)
    return Fit(point, _draws(residuals, point, priors, chance(point)))
