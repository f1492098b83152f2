"""`info`."""

import os
import warnings

from lignum.api.inputs import TreesLike, by_table, run_or_file
from lignum.api.targets import Request, open_skeleton, table_of_trees
from lignum.files.choices import NamedColumns
from lignum.files.text import Named
from lignum.runs.folder import RunFolder
from lignum.runs.unfinished import unfinished
from lsys.errors import InputWarning

_IF_FALLEN = "`lignum export RUN --of leaves --to FILE.csv` lists them"


def _warn_if_unfinished(folder: RunFolder) -> None:
    if text := unfinished(folder):
        warnings.warn(InputWarning(text), stacklevel=1)


def info(
    tree: TreesLike,
    *,
    species: Named | None = None,
    units: str | None = None,
    column: NamedColumns = None,
    step: int | None = None,
) -> dict[str, float]:
    """Measure a run's trees after a `step`, by default its last, or a file's or a string's.

    The keys are `segments`, `leaves`, `total_length_m`, `height_m`, `wood_volume_m3` and
    `max_order`. A run folder that is unfinished gets a warning, which says how to go on.
    """
    request = Request(
        step, species=species, units=units, columns=by_table(column, cylinders=table_of_trees(tree))
    )
    target = run_or_file(tree, "tree")
    measures = open_skeleton(target, request, _IF_FALLEN)[0].measures()
    if isinstance(target, str | os.PathLike) and os.path.isdir(target):
        _warn_if_unfinished(RunFolder.open(target))
    return measures
