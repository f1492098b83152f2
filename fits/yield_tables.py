"""How yield tables' heights go on from one age to the next, as rows for a fit."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
from scoring import SHARED, Row

AGES = 10, 20, 40, 70, 100
FACTOR = 1.3  # by which a gain may differ from the tables'


def height_gains(genus: str, heights: pd.Series) -> Iterator[Row]:
    """Compare each gain of our `heights` by age with that of the site class of the same height."""
    tables = pd.read_csv(SHARED / "data" / "field" / "yield_tables.csv")
    of_genus = tables[tables.species.str.startswith(genus)]
    by_age = of_genus.pivot_table("height_m", "age_yr", "yield_class")
    for first, last in pairwise(age for age in AGES if age in by_age.index):
        classes = by_age.loc[[first, last]].T.dropna().sort_values(first)
        if len(classes) >= 2 and last in heights.index:
            gain = np.interp(heights[first], classes[first], classes[last] - classes[first])
            ratio = (heights[last] - heights[first]) / gain
            yield Row(f"yield tables: height from {first} to {last}", ratio, 1 / FACTOR, FACTOR)
