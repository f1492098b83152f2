"""A run's CSV files, which gain rows as it grows, and are never read back."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from lignum.files import csv_text
from lignum.files.appending import GrowingFile
from lignum.runs.deaths import Death, DeathRegister, death_table
from lignum.runs.journals import has_journals
from lignum.runs.run import Run
from lignum.runs.tables import (
    CARBON,
    DAILY,
    DEATHS,
    DIAMETERS,
    GROUND_LIGHT,
    STAND,
    SUMMARY,
    TABLES,
    daily_table,
    growth_respiration,
    is_stand,
    labels_of,
    with_labels,
)
from lignum.stands import tables
from lignum.stands.carbon import carbon_table, with_steps_before
from lignum.stands.tables import Columns, Ground


def _with_any_new_columns(names: Columns, parts: Iterable[Columns]) -> Columns:
    """Return the names of a table's columns as keys. A part that has new ones sets their order."""
    for part in parts:
        if not part.keys() <= names.keys():
            names = part | names
    return names


class _TableFile:
    """This is the file of a table that comes in parts, one for each step or year."""

    def __init__(self, path: Path) -> None:
        self.file = GrowingFile(path)
        self._names: Columns = {}
        self._parts = 0

    def forget(self) -> None:
        """Have the next `extend` write the whole table anew."""
        self._names = {}
        self._parts = 0

    def extend(self, count: int, part: Callable[[int], Columns]) -> None:
        """Bring the file up to `count` parts, of which `part` makes one by its number.

        It is written anew at first, if it gains a column, and if another program has changed it.
        """
        new = list(map(part, range(self._parts, count)))
        names = _with_any_new_columns(self._names, new)
        if len(names) == len(self._names) and self.file.is_as_written():
            self.file.append(_rows(names, new))
        elif names:
            parts = chain(map(part, range(self._parts)), new)
            self.file.begin(chain([csv_text.header(names)], _rows(names, parts)))
        self._names = names
        self._parts = count


def _rows(names: Columns, parts: Iterable[Columns]) -> Iterator[bytes]:
    return (csv_text.rows(tables.with_columns_of(names, part)) for part in parts if part)


class RunTables:
    """This writes a run's tables. It works out and spells each step and each year only once."""

    def __init__(self, folder: Path) -> None:
        self._tables = {name: _TableFile(folder / name) for name in TABLES}
        self._stand_basis = 0.0, 0
        self._register = DeathRegister()
        self._deaths: list[Death] = []
        self._death_parts: list[Columns] = []

    def save(self, run: Run, *, year_ends: bool) -> None:
        """Add the steps that the files lack and, if a year ends, the years."""
        steps = run.steps
        labels = labels_of(run.stand, run.recipe)
        self._tables[SUMMARY].extend(len(steps), lambda n: with_labels(steps[n].rows, labels))
        if year_ends:
            self._save_years(run)
        if year_ends and has_journals(steps):
            self._save_deaths(run)
        if year_ends and is_stand(run.stand):
            self._save_stand(run)

    def _save_years(self, run: Run) -> None:
        """Add to the tables of days and of carbon."""
        years = with_steps_before(run.steps)
        respired_share = growth_respiration(run.stand, run.recipe)

        def days(number: int) -> Columns:
            table = daily_table(years[number][1:])
            return table if len(table["day"]) else {}

        self._tables[DAILY].extend(len(years), days)
        self._tables[CARBON].extend(len(years), lambda n: carbon_table([years[n]], respired_share))

    def _save_deaths(self, run: Run) -> None:
        """Add to the table of deaths. It is outdated if a bare branch has sprouted again."""
        deaths = self._register.deaths(run)
        if deaths[: len(self._deaths)] != self._deaths:
            self._tables[DEATHS].forget()
            self._deaths = []
            self._death_parts = []
        self._death_parts.append(death_table(deaths[len(self._deaths) :]))
        self._deaths = deaths
        self._tables[DEATHS].extend(len(self._death_parts), self._death_parts.__getitem__)

    def _save_stand(self, run: Run) -> None:
        """Add to the tables of the stand, of the light on its ground, and of diameters.

        Their earlier rows are outdated if the area changes, or if the year of step 0 goes on.
        """
        years = tables.by_year(run.steps)
        ground = Ground.of(run.stand)
        if (basis := (ground.hectares, len(years[0]))) != self._stand_basis:
            self._stand_basis = basis
            for name in (STAND, GROUND_LIGHT, DIAMETERS):
                self._tables[name].forget()

        def row(number: int) -> Columns:
            before = years[number - 1][-1] if number else run.steps[0]
            values = tables.stand_row(years[number], before, ground)
            return {name: np.array([value]) for name, value in values.items()}

        self._tables[STAND].extend(len(years), row)
        if ground.hectares:
            self._tables[GROUND_LIGHT].extend(len(years), lambda n: tables.ground_table(years[n]))
            self._tables[DIAMETERS].extend(
                len(years), lambda n: tables.diameter_table(years[n], ground)
            )

    def close(self) -> None:
        """Remove the hidden files that the tables grow by."""
        for table in self._tables.values():
            table.file.close()
