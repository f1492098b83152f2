"""Least squares for a model whose output is rough, as that of any one seed is."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from loky import get_reusable_executor
from scipy.linalg import hadamard
from scipy.optimize import least_squares
from scoring import Row, misfit

from lignum_core.arrays import Floats

Values = dict[str, float]
SEEDS_OF_A_CHECK = 4
FIRST_SEED = 101
HOPELESS = 0.5  # a misfit from which a row pulls ever less


class Range(NamedTuple):
    low: float
    start: float
    high: float


class Part(NamedTuple):
    """A part of a fit, such as a species, gives rows for a seed and the values that it `names`."""

    names: Sequence[str]
    measure: Callable[[Values, int], list[Row]]


class Plane(NamedTuple):
    """A plane predicts the `parts` of each row's position, from a place between 0 and 1."""

    centre: Floats
    level: pd.Series
    slopes: pd.DataFrame

    def misfits(self, place: Floats) -> Floats:
        """Return each row's cost. A claim that is made of several ages weighs as one."""
        parts = self.level.to_numpy() + (place - self.centre) @ self.slopes.to_numpy()
        claims = self.level.index.get_level_values(0)[::2]
        repeats = claims.map(Counter(claims)).to_numpy(float)
        return np.asarray(misfit(np.hypot(parts[::2], parts[1::2])) / np.sqrt(repeats))


def stored(
    folder: Path | None, measure: Callable[[Values, int], list[Row]], values: Values, seed: int
) -> list[Row]:
    """Measure a trial, unless the `folder` has it already."""
    if folder is None:
        return measure(values, seed)
    path = folder / f"{hashlib.sha256(repr((values, seed)).encode()).hexdigest()[:16]}.json"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        trial = {"values": values, "seed": seed, "rows": measure(values, seed)}
        path.write_text(json.dumps(trial, default=float))
    return [Row(*row) for row in json.loads(path.read_text())["rows"]]


def _as_series(rows: Sequence[Row]) -> pd.Series:
    """Return the two parts of each row's position, by its claim and its rank in that claim."""
    seen: Counter[str] = Counter()
    parts = {}
    for row in rows:
        seen[row.claim] += 1
        parts |= {(row.claim, seen[row.claim], half): part for half, part in enumerate(row.parts)}
    return pd.Series(parts)


def _offsets(count: int, reach: float) -> Floats:
    """Return a two-level orthogonal design for so many values, or with no `reach` the centre."""
    if not reach:
        return np.zeros((SEEDS_OF_A_CHECK, count))
    return np.asarray(reach * hadamard(2 ** count.bit_length())[:, 1 : count + 1])


def _plane(places: Floats, found: pd.DataFrame, earlier: Plane | None) -> Plane:
    """Fit a plane to what was `found` at the `places`, or move an `earlier` one through it."""
    centre, level = places.mean(axis=0), found.mean()
    if earlier:
        return Plane(centre, level.reindex(earlier.level.index).fillna(0), earlier.slopes)
    slopes = np.linalg.lstsq(places - centre, (found - level).fillna(0), rcond=None)[0]
    return Plane(centre, level, pd.DataFrame(slopes, columns=level.index))


def _best_place(
    planes: Sequence[tuple[list[int], Plane]], first: Floats, last: Floats, stays_near: float
) -> Floats:
    """Return the place of least misfit, within a quarter of each range from the `last` one."""

    def residuals(place: Floats) -> Floats:
        costs = [plane.misfits(place[columns]) for columns, plane in planes]
        return np.concatenate([*costs, stays_near * (place - first)])

    bounds = np.clip(last - 0.25, 0, 1), np.clip(last + 0.25, 0, 1)
    best = least_squares(residuals, last, bounds=bounds, loss="cauchy", f_scale=HOPELESS).x
    print(f"misfit {sum(residuals(last) ** 2):.2f}, expected {sum(residuals(best) ** 2):.2f} at")
    return np.asarray(best)


def search(
    parts: Sequence[Part],
    ranges: Mapping[str, Range],
    reaches: Sequence[float],
    stays_near: float = 0.6,
) -> Values:
    """Return the values that suit all parts best, to three figures.

    In each round, all values are varied at once by its reach, as a share of their ranges, on one
    seed. A plane through what is measured gives the next guess. A round with a reach of 0 only
    measures the guess, on new seeds, and keeps the last slopes. `stays_near` is the weight of the
    start, so that a value that no row needs stays there.
    """
    names = list(ranges)
    low, start, high = np.array(list(ranges.values())).T
    first = guess = (start - low) / (high - low)
    columns = [[names.index(name) for name in part.names] for part in parts]
    planes: list[Plane | None] = [None] * len(parts)

    def values(place: Floats, of: Sequence[int]) -> Values:
        sizes = low[of] + place * (high[of] - low[of])
        return {names[at]: float(f"{size:.3g}") for at, size in zip(of, sizes, strict=True)}

    for turn, reach in enumerate(reaches):
        designs = [np.clip(guess[of] + _offsets(len(of), reach), 0, 1) for of in columns]
        submit, seed = get_reusable_executor().submit, FIRST_SEED + 100 * turn
        trials = [
            [
                submit(part.measure, values(place, of), seed + at * (not reach))
                for at, place in enumerate(places)
            ]
            for part, of, places in zip(parts, columns, designs, strict=True)
        ]
        found = [pd.DataFrame([_as_series(trial.result()) for trial in of]) for of in trials]
        earlier = [None] * len(parts) if reach else planes
        fitted = list(map(_plane, designs, found, earlier))
        planes = [*fitted]
        guess = _best_place(list(zip(columns, fitted, strict=True)), first, guess, stays_near)
        print(values(guess, range(len(names))), flush=True)
    return values(guess, range(len(names)))
