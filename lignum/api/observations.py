"""`observations`."""

from typing import Any

import numpy as np

from lignum.api.inputs import TableLike, as_file, by_table
from lignum.files.choices import NamedColumns
from lignum.files.observations import Grouped, read_groups
from lignum.files.quantities import QUANTITIES
from lignum.files.where import Group, Where


def _means(found: Grouped, values: list[int]) -> dict[str, Any]:
    """Return the means of the observations that `values` numbers, and their count of rows.

    A row counts once in the mean age, however many values it has.
    """
    read = found.observations
    first = np.unique(found.row[values], return_index=True)[1]
    samples: dict[str, list[float]] = {name: [] for name in QUANTITIES}
    for number in values:
        samples[read.quantity[number]].append(read.value[number])
    return {
        "rows": len(first),
        "mean_age": float(read.age[values][first].mean()),
        **{
            f"mean_{name}": float(np.mean(sample)) if sample else None
            for name, sample in samples.items()
        },
    }


def observations(
    file: TableLike, *, where: Where = None, column: NamedColumns = None
) -> dict[str, Any]:
    """Say how a table of measurements is read. See docs/pictures.md.

    `where` chooses rows, like `{"species": "poplar"}` or `["species=poplar"]`. The means are of all
    those rows, with the age in years, and `by_group` has them for each species or treatment.
    """
    found = read_groups(
        as_file(file, "observations"), where, by_table(column, observed=file)["observed"]
    )
    members: dict[Group, list[int]] = {}
    for number, group in enumerate(found.group):
        members.setdefault(group, []).append(number)
    return {
        "groups": len(members),
        **_means(found, list(range(len(found.row)))),
        "columns": dict(found.columns),
        "by_group": [{"where": dict(group), **_means(found, members[group])} for group in members],
    }
