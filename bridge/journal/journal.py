"""The journal of one cohort's step. It only looks at the trees, so it can change no result."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bridge.journal import leaders
from bridge.journal.entries import (
    BRANCH,
    DEATHS,
    DIED,
    FATES,
    GONE,
    STEM_SEGMENT,
    STRESS,
    TREE,
    Columns,
    Entry,
)
from bridge.journal.fates import Fates, fates_between
from bridge.journal.life import birth_years, bud_codes
from bridge.journal.readings import Applied, about_rule, values_read
from bridge.rules.machine import OLD_ROW
from bridge.species.species import Species
from bridge.tree.declared_organs import all_organs
from bridge.tree.ids import ids_of, stand_ids
from bridge.tree.timber import timber_columns
from bridge.tree.view import TreeView
from bridge.tree.vocabulary import IDS_IN_A_TREE
from lignum_core.arrays import Flags, Indices
from lsys.syntax.rules import Rule

STARVED, DROUGHT, FELLED, WIND, DECAY = "starved", "drought", "felled", "wind", "decay"


class Journal:
    """A journal gathers `entries` on what each stage and each pass takes from some `trees`."""

    def __init__(self, species: Species, trees: Indices) -> None:
        self.trees = trees
        self.entries: list[Entry] = []
        self._buds = bud_codes(species.grammar)
        self._steps_a_year = len(species.steps)
        self._cause = ""
        self._of_trees: dict[int, str] = {}

    def blame(self, cause: str) -> None:
        """Name the cause of what the present stage takes, in place of the stage's name."""
        self._cause = cause

    def blame_for_trees(self, cause: str, trees: Flags) -> None:
        """Name the cause, should any of these trees die in the present stage. Others starve."""
        self._of_trees |= dict.fromkeys(np.flatnonzero(trees).tolist(), cause)

    def note_stage(self, before: TreeView, after: TreeView, stage: str) -> None:
        """Note what a process, a forester or a user has done."""
        if before is not after:
            self.entries += leaders.extensions(before, after, self.trees, stage)
            causes = self._note_dead_trees(before, after)
            for fates in fates_between(before, after, self._buds):
                for cause, share in self._by_cause(before, fates, causes):
                    self._add(before, fates, share, {"cause": cause or self._cause or stage}, {})
        self._cause = ""
        self._of_trees = {}

    def note_pass(self, applied: Applied, after: TreeView) -> None:
        """Note what a pass of rules has done. `after` has the trees once its cuts are made."""
        before = applied.surroundings.view
        if len(applied.rule_pass.firings):
            self.entries += leaders.demands(applied, after, self.trees)
        for fates in fates_between(before, after, self._buds, applied.rule_pass):
            for rule, share in applied.by_rule(fates.firing):
                if rule is None:
                    self._add(before, fates, share, {"cause": applied.phase.name}, {})
                    continue
                firings = fates.firing[share]
                values = values_read(rule, applied.scope(rule, firings))
                read_at = _matched_ids(applied, rule, firings)
                self._add(before, fates, share, about_rule(rule), values, read_at)

    def closed(self, view: TreeView) -> "Journal":
        """Return the journal at the end of its step, with the trees' water stress in it."""
        if "stress" in view.string.alphabet[view.code["Root"]].roles:
            stress = view.late("Root", "stress")[: len(self.trees)].astype(np.float32)
            columns: Columns = {"id": self.trees * IDS_IN_A_TREE, "stress": stress}
            self.entries.append(Entry(STRESS, {}, columns, {}))
        return self

    def _note_dead_trees(self, before: TreeView, after: TreeView) -> dict[str, list[int]]:
        """Note the trees that have died, and return them by cause."""
        causes: dict[str, list[int]] = {}
        if before["Root", "alive"] is not after["Root", "alive"]:
            for tree in np.flatnonzero(before["Root", "alive"] > after["Root", "alive"]).tolist():
                causes.setdefault(self._of_trees.get(tree, STARVED), []).append(tree)
        for cause, dead in causes.items():
            ids = self.trees * IDS_IN_A_TREE
            with_wood, first = np.unique(before.tree_of("TS"), return_index=True)
            ids[with_wood] = stand_ids(before, self.trees, "TS")[first]
            event, part = (np.full(len(dead), code) for code in (DIED, TREE))
            self._add_deaths(cause, ids[dead], event, part, {})
        return causes

    @staticmethod
    def _by_cause(
        view: TreeView, fates: Fates, causes: dict[str, list[int]]
    ) -> Iterator[tuple[str, Flags]]:
        """Yield flags on the organs that ended with their trees, by cause, and on the others."""
        others = np.ones(len(fates.rows), bool)
        for cause, dead in causes.items():
            share = np.isin(view.tree_of(fates.module)[fates.rows], dead)
            others &= ~share
            if share.any():
                yield f"tree {cause}", share
        if others.any():
            yield "", others

    def _add(
        self,
        view: TreeView,
        fates: Fates,
        share: Flags,
        about: dict[str, Any],
        values: Columns,
        read_at: Indices | None = None,
    ) -> None:
        """Add a `share` of some fates, which have one cause."""
        module = fates.module
        rows = fates.rows[share]
        in_tree = ids_of(view.string, module)[rows].astype(np.int64)
        ids = self.trees[view.tree_of(module)[rows]] * IDS_IN_A_TREE + in_tree
        columns: Columns = {
            "id": ids,
            "event": fates.event[share].astype(np.uint8),
            "born": birth_years(view, module, rows, self._steps_a_year).astype(np.int16),
            "other": fates.other[share].astype(np.int32),
        }
        if read_at is not None and values:
            columns["read_at"] = (read_at * (read_at != in_tree)).astype(np.int32)
        self.entries.append(Entry(FATES, {**about, "module": module}, columns, values))
        if module == "TS":
            _, parent, order = view.walk.topology[:, view.rows("TS")]
            on_stem = (order[parent[rows]] == 1) | (parent[rows] < 0)
            if (ends := on_stem & (columns["event"] & (DIED | GONE) > 0)).any():
                part = np.where(order[rows[ends]] == 1, STEM_SEGMENT, BRANCH)
                event, wood = columns["event"][ends], timber_columns(view, rows[ends])
                self._add_deaths(about["cause"], ids[ends], event, part, wood)

    def _add_deaths(
        self, cause: str, ids: Indices, event: Indices, part: Indices, wood: Columns
    ) -> None:
        columns: Columns = {"id": ids, "event": event, "part": part}
        self.entries.append(Entry(DEATHS, {"cause": cause}, columns, wood))


def _matched_ids(applied: Applied, rule: Rule, firings: Indices) -> Indices | None:
    """Return the ids in their trees of the modules on which a rule fired, if those have ids."""
    string = applied.surroundings.view.string
    if (module := string.alphabet[rule.predecessor[0]].name) not in all_organs(string):
        return None
    return ids_of(string, module)[applied.rule_pass.firings[firings, OLD_ROW]].astype(np.int64)
