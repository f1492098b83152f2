"""The cottonwood plantings of Lu (2006), as rows for a fit."""

from collections.abc import Callable, Iterator, Sequence

import pandas as pd
from scoring import SHARED, Row

_OPEN_GROWN = {2: (3.1, 0.46), 3: (4.85, 0.5), 4: (5.25, 1.56), 5: (7.1, 1.5)}  # Lu Table 4
_IN_THE_STAND = {1: 2.22, 2: 4.33, 4: 8.42}  # Lu Table 15
WEATHER = SHARED / "data" / "weather" / "new_franklin.dat"


class Plantings:
    """The plantings are grown by `run`, which takes what `lignum.run` does but the species."""

    def __init__(self, run: Callable[..., pd.DataFrame], seeds: Sequence[int]) -> None:
        self._run, self._seeds = run, seeds

    def _grown(self, years: int, fertility: float, spacing: float | None) -> pd.DataFrame:
        options = {"weather": WEATHER, "spacing": spacing, "set": [f"site.fertility={fertility}"]}
        runs = [self._run(years, seed=seed, **options) for seed in self._seeds]
        return pd.concat(runs).select_dtypes("number").groupby("step").mean().groupby("year").last()

    def alone(self, fertility: float) -> Iterator[Row]:
        heights = self._grown(5, fertility, None).height_m
        for age, (mean, sd) in _OPEN_GROWN.items():
            yield Row(f"Lu, open-grown: height at {age}", heights[age], mean - sd, mean + sd)

    def stands(self, fertility: float) -> Iterator[Row]:
        """Score the stand at 1 m, which has this `fertility`, and the one at 3 m."""
        dense = self._grown(4, fertility, 1)
        for age, height in _IN_THE_STAND.items():
            yield Row(f"Lu, 1 m: height at {age}", dense.height_m[age], 0.9 * height, 1.1 * height)
        shoot = dense.stem_kg[4] + dense.branch_kg[4]
        yield Row("Lu, 1 m: shoot at 4", shoot, 0.85 * 4.26, 1.15 * 4.26)
        yield Row("Lu, 1 m: roots at 4", dense.root_kg[4], 0.966 / 1.5, 0.966 * 1.5)
        height = self._grown(7, 1, 3).height_m[7]
        yield Row("Lu, 3 m: height at 7", height, 0.8 * 14.16, 1.2 * 14.16)
