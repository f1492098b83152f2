"""The table of the trees and first-order branches that have died."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bridge.journal.entries import BRANCH, DIED, GONE, SUCCEEDED, TREE, WAS_LIVING
from bridge.journal.life import BARE, bud_codes, life_above
from bridge.tree.ids import stand_ids
from bridge.tree.view import TreeView
from bridge.tree.vocabulary import IDS_IN_A_TREE
from lignum.runs.journals import entries_of
from lignum.runs.run import Run
from lignum.stands.tables import Columns, Measures
from lignum_core.arrays import Indices


class Death(NamedTuple):
    """This is a row of the table. Rows sort by year and tree, and a tree before its branches."""

    year: int
    tree: int
    order: int
    id: int
    cause: str


def death_table(deaths: Sequence[Death]) -> Columns:
    """Return the columns of deaths.csv."""
    numbers = np.array([death[:4] for death in deaths], np.int64).reshape(-1, 4)
    year, tree, order, ids = numbers.T
    cause = np.array([death.cause for death in deaths], object)
    return {"tree": tree, "id": ids, "order": order, "year": year, "cause": cause}


def _living_segments(run: Run) -> Indices:
    """Return the ids of the segments that carry a bud or foliage at the end of a run."""
    ids = []
    for cohort in run.stand.cohorts:
        view = TreeView(cohort.string)
        life = life_above(view, bud_codes(run.species[cohort.species].grammar))
        ids.append(stand_ids(view, cohort.trees, "TS")[life != BARE])
    return np.concatenate(ids)


class DeathRegister:
    """A register reads each step's journal once, and knows who is dead after the last.

    A branch died when it last lost all its buds and foliage. One that sprouts again is struck off.
    """

    def __init__(self) -> None:
        self.trees: list[Death] = []
        self._branches: dict[int, Death] = {}
        self._of_stems: dict[int, Death] = {}  # a dead top is a branch once a limb takes over
        self._standing: set[int] = set()
        self._steps = 0

    def read(self, steps: Sequence[Measures]) -> None:
        """Take in the steps that are new."""
        for step in steps[self._steps :]:
            year = step.year
            for _, about, columns, _ in entries_of(step.journal):
                rows = zip(
                    *(columns[name].tolist() for name in ("id", "event", "part")), strict=True
                )
                for id, event, part in rows:
                    order = 1 if part == TREE else 2
                    death = Death(year, id // IDS_IN_A_TREE, order, id, about["cause"])
                    self._enter(death, event, part)
        self._steps = len(steps)

    def _enter(self, death: Death, event: int, part: int) -> None:
        if part == TREE:
            self.trees.append(death)
            return
        earlier = self._branches.pop(death.id, None) or self._of_stems.pop(death.id, None)
        self._standing.discard(death.id)
        if event & SUCCEEDED:
            if earlier and part == BRANCH and not event & WAS_LIVING:
                self._branches[death.id] = earlier
            return
        (self._branches if part == BRANCH else self._of_stems)[death.id] = (
            death if event & DIED or not earlier else earlier
        )
        if part == BRANCH and not event & GONE:
            self._standing.add(death.id)

    def deaths(self, run: Run) -> list[Death]:
        """Return the deaths of a run, in order."""
        self.read(run.steps)
        if self._standing:
            standing = np.fromiter(self._standing, np.int64)
            for sprouted in standing[np.isin(standing, _living_segments(run))].tolist():
                self._standing.remove(sprouted)
                del self._branches[sprouted]
        return sorted([*self.trees, *self._branches.values()])
