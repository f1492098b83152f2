"""`Result`: what a run gives back."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bridge.processes.cohort_state import CohortState
from bridge.stand.stand import as_one_string
from lignum.api.inputs import Grown
from lignum.api.logs import logs
from lignum.figures.picture import picture
from lignum.runs.deaths import DeathRegister, death_table
from lignum.runs.journals import require_journals
from lignum.runs.organs import cohorts_in_leaf, declared_organ_frame, organ_frame
from lignum.runs.renewal import seedling_table
from lignum.runs.report import in_brief
from lignum.runs.rings import stem_analysis
from lignum.runs.run import Run
from lignum.runs.tables import daily_table, growth_respiration, labels_of, with_labels
from lignum.stands import tables
from lignum.stands.carbon import carbon_table, with_steps_before
from lignum.stands.tables import Columns, Ground
from lsys.strings.string import LString

if TYPE_CHECKING:
    import pandas as pd


def _frame(parts: Sequence[Columns]) -> pd.DataFrame:
    """Stack some tables into one DataFrame, with the columns of the last."""
    import pandas as pd

    parts = [tables.with_columns_of(parts[-1], part) for part in parts]
    return pd.DataFrame(
        {name: np.concatenate([part[name] for part in parts]) for name in parts[-1]}
    )


class Result(Grown):
    """This is a grown tree or stand: its tables, its final `string`, and its `folder`, or None.

    `segments`, `leaves`, `buds` and `roots` are those of a `Simulation`, but of the trees as `plot`
    draws them: before their leaves fell.
    """

    def __init__(self, run: Run) -> None:
        self._grown_run = run
        self.folder = run.folder

    @property
    def _run(self) -> Run:
        return self._grown_run

    @cached_property
    def string(self) -> LString:
        """This holds all trees' strings, end to end."""
        return as_one_string(self._run.stand)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """This table has a row for each tree and step, with the columns of summary.csv."""
        labels = labels_of(self._run.stand, self._run.recipe)
        return _frame([with_labels(step.rows, labels) for step in self._run.steps])

    @cached_property
    def stand(self) -> pd.DataFrame:
        """This table has a row for each year, with the columns of stand.csv."""
        return _frame([tables.stand_table(self._run.steps, Ground.of(self._run.stand))])

    @cached_property
    def ground_light(self) -> pd.DataFrame:
        """This table has a row for each year and square of ground, as ground_light.csv does."""
        return _frame([tables.ground_table(year) for year in tables.by_year(self._run.steps)])

    @cached_property
    def diameters(self) -> pd.DataFrame:
        """This table has a row for each year and class of dbh, as diameters.csv does."""
        ground = Ground.of(self._run.stand)
        years = tables.by_year(self._run.steps)
        return _frame([tables.diameter_table(year, ground) for year in years])

    @cached_property
    def deaths(self) -> pd.DataFrame:
        """This table has a row for each dead tree and first-order branch, as deaths.csv does."""
        require_journals(self._run.steps, self._run.name)
        return _frame([death_table(DeathRegister().deaths(self._run))])

    @cached_property
    def logs(self) -> pd.DataFrame:
        """This table has a row for each log in the living trees. See also `lignum.logs`."""
        return logs(self)

    @cached_property
    def harvests(self) -> pd.DataFrame:
        """This table has the logs that the plan took, by year, species and grade."""
        from lignum.timber.logs import by_grade

        return by_grade(self._run, logs(self, felled=True))

    @cached_property
    def seedlings(self) -> pd.DataFrame:
        """This table has the seedlings at the end of a run that regenerates, by place and age."""
        return _frame([seedling_table(self._run.stand, self._run.recipe)])

    def rings(self, tree: int | None = None) -> pd.DataFrame:
        """Return a row for each year and segment of a stem, by default the thickest living one."""
        return _frame([stem_analysis(self._run, tree).rings])

    def knots(self, tree: int | None = None) -> pd.DataFrame:
        """Return a row for each branch that a stem has had at a year's end. `branch` is its id."""
        return _frame([stem_analysis(self._run, tree).knots])

    @cached_property
    def daily(self) -> pd.DataFrame:
        """This table has a row for each day of a run on weather, with the columns of daily.csv."""
        return _frame([daily_table(year) for year in tables.by_year(self._run.steps)])

    @cached_property
    def carbon(self) -> pd.DataFrame:
        """This table says where the carbon went in each year, with the columns of carbon.csv."""
        shares = growth_respiration(self._run.stand, self._run.recipe)
        return _frame([carbon_table(with_steps_before(self._run.steps), shares)])

    @cached_property
    def _in_leaf(self) -> list[CohortState]:
        return cohorts_in_leaf(self._run, self._run.last_step())

    @property
    def segments(self) -> pd.DataFrame:
        """This table has a row for each segment, by its `id`."""
        return organ_frame(self._in_leaf, "segments")

    @property
    def leaves(self) -> pd.DataFrame:
        """This table has a row for each leaf, by its `id`."""
        return organ_frame(self._in_leaf, "leaves")

    @property
    def buds(self) -> pd.DataFrame:
        """This table has a row for each bud, by its `id`."""
        return organ_frame(self._in_leaf, "buds")

    @property
    def roots(self) -> pd.DataFrame:
        """This table has a row for each tree's `Root`."""
        return organ_frame(self._in_leaf, "roots")

    def organs(self, kind: str) -> pd.DataFrame:
        """Return a row for each organ of a kind that the species declares, before leaf fall."""
        return declared_organ_frame(self._in_leaf, kind)

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._run,)

    def _repr_png_(self) -> bytes:
        from lignum.figures.kinds import overview

        return picture(overview(self._run, None).drawn(), "png", dpi=80)

    def __repr__(self) -> str:
        return f"<{self._run.recipe.name}, {in_brief(self._run)}>"
