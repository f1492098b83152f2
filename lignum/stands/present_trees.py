"""A step's summary without the rows of recruits that are gone, which would pile up."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bridge.stand.stand import Stand
from bridge.tree.summary import Summary

ByTree = Mapping[str, NDArray[Any]]  # columns with a value for each tree, by its number


@dataclass(frozen=True, eq=False)
class PresentTrees(Mapping[str, NDArray[Any]]):
    """This holds `rows` for some of so many `trees`. A column comes out with 0 for the others."""

    rows: Summary
    trees: int

    def __getitem__(self, name: str) -> NDArray[Any]:
        column = self.rows[name]
        if name == "tree":
            return np.arange(self.trees)
        whole = np.full(self.trees, column[0] if name in ("year", "step") else 0, column.dtype)
        whole[self.rows["tree"]] = column
        return whole

    def __iter__(self) -> Iterator[str]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


def without_the_gone(summary: Summary, stand: Stand) -> ByTree:
    """Return a stand's summary, which holds no rows for its cohorts at rest."""
    if not any(cohort.at_rest for cohort in stand.cohorts):
        return summary
    present = np.sort(np.concatenate([c.trees for c in stand.cohorts if not c.at_rest]))
    return PresentTrees({name: column[present] for name, column in summary.items()}, len(stand))
