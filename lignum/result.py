"""What a run gives back."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from lignum.recipe import Recipe
from lsys.string import LString

if TYPE_CHECKING:
    import pandas as pd

    from bridge.summary import Summary


class Result:
    """A grown tree: its `summary`, its final `string`, and its `folder` if it was given one."""

    def __init__(
        self,
        recipe: Recipe,
        summaries: Sequence[Summary],
        strings: tuple[LString | None, LString],
        folder: Path | None,
    ) -> None:
        self._recipe, self._summaries = recipe, summaries
        self._previous, self.string = strings
        self.folder = folder

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each tree and step, with the columns of summary.csv."""
        import pandas as pd

        rows = self._summaries
        return pd.DataFrame(
            {name: np.concatenate([row[name] for row in rows]) for name in rows[-1]}
        )

    def __repr__(self) -> str:
        return f"<{self._recipe.name}, {describe(self._summaries[-1])}>"


def describe(summary: Summary) -> str:
    """One line on the first tree of a summary."""
    row = {name: values[0] for name, values in summary.items()}
    ending = "s" * int(row["segments"] != 1) + ("" if row["alive"] else ", dead")
    return (
        f"year {row['year']}: height {row['height_m']:.2f} m, "
        f"base diameter {100 * row['base_diameter_m']:.1f} cm, "
        f"leaf area {row['leaf_area_m2']:.2f} m2, wood {row['stem_kg'] + row['branch_kg']:.2f} kg, "
        f"{row['segments']} segment{ending}"
    )
