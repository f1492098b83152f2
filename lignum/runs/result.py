"""What a run gives back."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from bridge.stand import Stand
from lignum.runs.recipe import Recipe
from lignum.runs.storage import as_one_string
from lignum.stands import tables
from lignum.stands.tables import Columns, Ground, Measures
from lignum_core.arrays import Floats
from lsys.string import LString

if TYPE_CHECKING:
    import pandas as pd


def _frame(parts: Sequence[Columns]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(
        {name: np.concatenate([part[name] for part in parts]) for name in parts[-1]}
    )


def is_stand(stand: Stand) -> bool:
    return len(stand) > 1 or bool(stand.plots)


def labels_of(stand: Stand, recipe: Recipe) -> Columns:
    """The columns that tell the trees of a stand apart."""
    if not is_stand(stand):
        return {}
    species = np.array(recipe.names, object)[stand.species]
    return {"x": stand.column("x"), "y": stand.column("y"), "species": species}


class Result:
    """A grown tree or stand: its tables, its final `string`, and its `folder` if it has one."""

    def __init__(
        self,
        recipe: Recipe,
        steps: Sequence[Measures],
        stands: tuple[Stand, Stand | None, Stand],
        folder: Path | None,
    ) -> None:
        self._recipe, self._steps = recipe, steps
        self._first, self._previous, self._stand = stands
        self.folder = folder

    @cached_property
    def string(self) -> LString:
        """All trees' strings, end to end."""
        return as_one_string(self._stand)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each tree and step, with the columns of summary.csv."""
        labels = labels_of(self._stand, self._recipe)
        return _frame([step.summary | labels for step in self._steps])

    @cached_property
    def stand(self) -> pd.DataFrame:
        """A row for each year, with the columns of stand.csv."""
        return _frame([tables.stand_table(self._steps, Ground.of(self._stand))])

    @cached_property
    def ground_light(self) -> pd.DataFrame:
        """A row for each year and square of ground, with the columns of ground_light.csv."""
        return _frame([tables.ground_table(year) for year in tables.by_year(self._steps)])

    @cached_property
    def _ages(self) -> Floats:
        """In years, after each step."""
        clock = self._recipe.clock
        first = clock.steps_done(self._first)
        periods = (clock.period(first + step) for step in range(len(self._steps)))
        return np.array([float(period.year - 1 + period.start) for period in periods])

    def _repr_png_(self) -> bytes:
        from lignum.plotting import picture, plot

        return picture(plot(self), "png", dpi=80)

    def __repr__(self) -> str:
        return f"<{self._recipe.name}, {describe(self._steps, self._stand)}>"


def _describe_tree(summary: Columns) -> str:
    row = {name: values[0] for name, values in summary.items()}
    ending = "s" * int(row["segments"] != 1) + ("" if row["alive"] else ", dead")
    return (
        f"height {row['height_m']:.2f} m, base diameter {100 * row['base_diameter_m']:.1f} cm, "
        f"leaf area {row['leaf_area_m2']:.2f} m2, wood {row['stem_kg'] + row['branch_kg']:.2f} kg, "
        f"{row['segments']} segment{ending}"
    )


def describe(steps: Sequence[Measures], stand: Stand) -> str:
    """One line on the last of some steps."""
    year, ground = tables.by_year(steps)[-1], Ground.of(stand)
    row, last = tables.year_row(year, ground), year[-1].summary
    parts = [
        _describe_tree(last)
        if len(stand) == 1
        else f"{row['stems']:,} of {len(stand):,} trees alive"
    ]
    if len(stand) > 1 and row["stems"]:
        parts.append(f"mean height {row['mean_height_m']:.2f} m")
    if len(stand) > 1 and ground.hectares:
        parts.append(f"basal area {row['basal_area_m2_ha']:.1f} m2/ha")
    if ground.hectares:
        parts.append(
            f"{row['biomass_mg_ha']:.1f} Mg/ha, leaf area index {row['leaf_area_index']:.2f}"
        )
    if harvest := 2 * last["harvested_kgc"].sum():
        parts.append(
            f"harvest {row['harvest_mg_ha']:.1f} Mg/ha"
            if ground.hectares
            else f"harvest {harvest:.2f} kg"
        )
    return f"year {row['year']}: {', '.join(parts)}"
