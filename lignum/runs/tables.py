"""The CSV files of a run folder. They are rewritten after each step, and never read back."""

from collections.abc import Sequence
from pathlib import Path

from bridge.stand import Stand
from lignum.files import csv_text
from lignum.files.writing import write_atomically
from lignum.runs.recipe import Recipe
from lignum.runs.result import is_stand, labels_of
from lignum.stands import tables
from lignum.stands.tables import Ground, Measures

SUMMARY, STAND, GROUND_LIGHT = TABLES = "summary.csv", "stand.csv", "ground_light.csv"


class RunTables:
    """Keeps the text of earlier steps and years, so that each is spelt out only once."""

    def __init__(self, folder: Path, stand: Stand, recipe: Recipe) -> None:
        self.folder, self.labels = folder, labels_of(stand, recipe)
        self.ground = Ground.of(stand) if is_stand(stand) else None
        self._steps: list[bytes] = []
        self._maps: list[bytes] = []

    def save(self, steps: Sequence[Measures], *, year_ends: bool) -> None:
        self._steps += [csv_text.rows(s.summary | self.labels) for s in steps[len(self._steps) :]]
        header = csv_text.header(steps[-1].summary | self.labels)
        write_atomically(self.folder / SUMMARY, b"".join([header, *self._steps]))
        if self.ground and year_ends:
            write_atomically(
                self.folder / STAND, csv_text.table(tables.stand_table(steps, self.ground))
            )
        if self.ground and self.ground.hectares and year_ends:
            maps = [tables.ground_table(year) for year in tables.by_year(steps)[len(self._maps) :]]
            self._maps += map(csv_text.rows, maps)
            write_atomically(
                self.folder / GROUND_LIGHT, b"".join([csv_text.header(maps[0]), *self._maps])
            )
