"""`logs`."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from lignum.api.inputs import Grown, TableLike, as_file, by_table, whole_run
from lignum.files.choices import NO_CHOICES, Choices, NamedColumns
from lignum.files.text import Named
from lignum.files.writing import write_output
from lignum.runs.folder import require_not_of_a_run

if TYPE_CHECKING:
    import pandas as pd

    from lignum.timber.grades import Grade

HIGHEST_STUMP = 10  # m


def grades_of(table: TableLike | None, choices: Choices = NO_CHOICES) -> Sequence[Grade]:
    """Return the grades in a user's table, or the usual ones."""
    from lignum.timber.grades import USUAL_GRADES, read_grades

    return USUAL_GRADES if table is None else read_grades(as_file(table, "grades"), choices)


def logs(
    run: Named | Grown,
    *,
    grades: TableLike | None = None,
    column: NamedColumns = None,
    length: float | Sequence[float] | None = None,
    top: float | None = None,
    stump: float | None = None,
    felled: bool = False,
    out: Named | None = None,
) -> pd.DataFrame:
    """Cut the stems of a run's living trees into logs, and return a row for each.

    Args:
        run: A run folder, a Result or a Simulation.
        grades: A file or a DataFrame of grading rules, in place of ours. See docs/timber.md.
        column: Which heading of that table has a role, and in which unit.
        length: The logs' length in m, or several, in place of those of the grades.
        top: The least top diameter in m.
        stump: The height of the first cut in m. By default 0.2.
        felled: Cut the stems that the plan took, each as it was in its `year`, and not the living.
        out: A CSV file to write the table to.
    """
    from lignum.timber.grades import require_metres, with_sizes
    from lignum.timber.logs import USUAL_STUMP, log_table
    from lignum.timber.stems import Timber

    lengths = [float(length)] if isinstance(length, numbers.Real | float) else length
    sized = with_sizes(
        grades_of(grades, by_table(column, grades=grades)["grades"]),
        [] if lengths is None else list(lengths),
        top,
    )
    stump = require_metres("--stump", USUAL_STUMP if stump is None else stump, 0, HIGHEST_STUMP)
    if out is not None:
        require_not_of_a_run(Path(out))
    grown = whole_run(run, "run")
    timber = Timber(grown)
    table = log_table(grown, timber.felled() if felled else timber.standing(), sized, stump)
    if out is not None:
        write_output(Path(out), table.to_csv(index=False, lineterminator="\n").encode())
    return table
