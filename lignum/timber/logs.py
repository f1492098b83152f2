"""Cutting stems into logs, and the tables of logs and of harvests."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lignum.runs.run import Run
from lignum.stands.tables import Ground
from lignum.timber.grades import Grade
from lignum.timber.stems import Stem

USUAL_STUMP = 0.2  # m


class Log(NamedTuple):
    """This is a row of the table of logs."""

    tree: int
    base_m: float
    length_m: float
    top_diameter_m: float
    volume_m3: float
    thickest_knot_m: float
    dead_knots: int
    grade: str
    living_knots: int
    thickest_dead_knot_m: float
    clear_share: float
    rot_share: float
    year: int

    def meets(self, grade: Grade) -> bool:
        """Tell whether the log is within a grade's limits on knots and rot."""
        return (
            self.thickest_knot_m <= grade.thickest_knot
            and self.thickest_dead_knot_m <= grade.thickest_dead_knot
            and self.dead_knots <= grade.dead_knots * self.length_m
            and self.clear_share >= grade.clear
            and self.rot_share <= grade.rot
        )


def _log(stem: Stem, base: float, grade: Grade) -> Log:
    """Measure the piece of a grade's length that begins at `base` m.

    Its clear wood lies outside the knot that comes nearest to the bark.
    """
    top = base + grade.length
    knots = stem.knots.between(base, top)
    volume = stem.volume(base, top, stem.radius)
    rot, unknown = (stem.volume(base, top, radius) / volume for radius in (stem.rot, stem.unknown))
    around = stem.radius[np.searchsorted(stem.ends, knots.height) - 1]
    knotty = ((knots.outer / around) ** 2).max(initial=unknown)
    return Log(
        *(stem.tree, round(base, 6), grade.length, 2 * float(stem.radius_at(top)), volume),
        thickest_knot_m=float(knots.diameter.max(initial=0)),
        dead_knots=int(knots.is_dead.sum()),
        grade=grade.grade,
        living_knots=int((~knots.is_dead).sum()),
        thickest_dead_knot_m=float(knots.diameter[knots.is_dead].max(initial=0)),
        clear_share=max(1 - float(knotty), 0),
        rot_share=rot,
        year=stem.year,
    )


def logs_of(stem: Stem, grades: Sequence[Grade], stump: float) -> Iterator[Log]:
    """Cut a stem from its `stump` in m upwards, each time into the first grade that it can give.

    Where the stem is thick enough for a grade but meets none, that grade's length is left as waste.
    """
    base = max(stump, float(stem.ends[0]))
    while fitting := [
        grade
        for grade in grades
        if base + grade.length <= stem.ends[-1]
        and 2 * stem.radius_at(base + grade.length) >= max(grade.top_diameter, 1e-6)
    ]:
        tried = ((_log(stem, base, grade), grade) for grade in fitting)
        if log := next((log for log, grade in tried if log.meets(grade)), None):
            yield log
        base += log.length_m if log else min(grade.length for grade in fitting)


def log_table(
    run: Run, stems: Iterable[Stem], grades: Sequence[Grade], stump: float
) -> pd.DataFrame:
    """Return a row for each log of some of a run's stems."""
    rows = [log for stem in stems for log in logs_of(stem, grades, stump)]
    table = pd.DataFrame(rows, columns=Log._fields).astype(Log.__annotations__)
    names = np.array(run.recipe.names, object)[run.stand.species]
    return table.assign(species=names[table.tree.to_numpy()])


def by_grade(run: Run, logs: pd.DataFrame) -> pd.DataFrame:
    """Add up a run's logs by year, species and grade."""
    groups = logs.groupby(["year", "species", "grade"]).volume_m3
    table = groups.agg(logs="size", volume_m3="sum").reset_index()
    return table.assign(volume_m3_ha=table.volume_m3 / (Ground.of(run.stand).hectares or np.nan))
