"""What `lignum why --id` says of each organ in a page, found for all of them at once."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from bridge.journal.entries import (
    DIED,
    FATES,
    LOST_BUDS,
    REPLACED,
    SUCCEEDED,
    WAS_LIVING,
    Entry,
)
from bridge.journal.life import BARE, BUDS, birth_years, bud_codes, life_above
from bridge.processes.light_direction import POSTURE
from bridge.tree.declared_organs import all_organs
from bridge.tree.ids import stand_ids
from bridge.tree.view import TreeView
from bridge.tree.vocabulary import IDS_IN_A_TREE
from lignum.runs.journals import entries_about
from lignum.runs.run import Run
from lignum.viewer.frames import Part
from lignum.viewer.packing import Packer, rounded
from lignum_core.arrays import Flags, Floats, Indices

EVENTS = "lost its last bud", "died", "joined", "replaced", "removed"
VALUES_READ = 500_000  # past so many, the page leaves out what the rules read
_ABSENT = -1


class _Notes(NamedTuple):
    """These are rows of the journals, in order. A last, empty row stands for no note.

    `organ` is a place among the page's organs, and `cause` one among the causes. What the rule read
    begins at `start` in the values.
    """

    organ: Indices
    event: Indices
    born: Indices
    year: Indices
    cause: Indices
    other: Indices
    read_at: Indices
    start: Indices

    def last(self, organs: int, event: int = ~0) -> Indices:
        """Return the last note on each of so many organs that has any bit of an `event`."""
        found = np.full(organs, _ABSENT)
        rows = np.flatnonzero(self.event & event)
        np.maximum.at(found, self.organ[rows], rows)
        return found


def organs_in(parts: Sequence[Part]) -> Indices:
    """Return the ids in the stand of the organs whose strings a frame lists."""
    ids = [np.empty(0, np.int64)]
    for part in (part for part in parts if part.whole):
        view = TreeView(part.string)
        ids += [stand_ids(view, np.array(part.trees), name) for name in all_organs(part.string)]
    return np.concatenate(ids)


def _found(ids: Indices, organs: Indices) -> tuple[Indices, Indices]:
    """Return the rows of the ids that are among the sorted `organs`, and their places there."""
    places = np.searchsorted(organs[:-1], ids)
    rows = np.flatnonzero(organs[places] == ids)
    return rows, places[rows]


def _fates(run: Run, trees: Indices) -> Iterator[tuple[int, Entry]]:
    """Yield the entries on the fates of some trees' organs, each with its year."""
    for step in run.steps:
        entries = entries_about(step.journal, trees)
        yield from ((step.year, entry) for entry in entries if entry.topic == FATES)


def _cause(entry: Entry) -> str:
    """Return as JSON the rule or process of an entry, with the names of what it read."""
    about = {name: entry.about.get(name) for name in ("cause", "where", "rule")}
    parameters = {name: rounded(size) for name, size in entry.about.get("parameters", {}).items()}
    return json.dumps({**about, "parameters": parameters, "reads": list(entry.values)})


def _read(run: Run, organs: Indices) -> tuple[_Notes, list[dict[str, Any]], Floats]:
    """Return the notes on some organs, their causes, and the values that their rules read."""
    causes: dict[str, int] = {}
    tables = []
    values = [np.empty(0)]
    start = 0
    for year, entry in _fates(run, np.unique(organs // IDS_IN_A_TREE)):
        rows, places = _found(entry.columns["id"], organs)
        if not len(rows):
            continue
        columns: dict[str, Any] = {name: column[rows] for name, column in entry.columns.items()}
        columns |= {
            "organ": places,
            "year": year,
            "cause": causes.setdefault(_cause(entry), len(causes)),
            "start": start + len(entry.values) * np.arange(len(rows)),
        }
        tables.append(np.broadcast_arrays(*(columns.get(name, 0) for name in _Notes._fields)))
        values.append(np.ravel([column[rows] for column in entry.values.values()], order="F"))
        start += len(values[-1])
    notes = _Notes(*np.hstack([*tables, np.zeros((len(_Notes._fields), 1), np.int64)]))
    return notes, list(map(json.loads, causes)), np.concatenate(values)


def _standing(run: Run, organs: Indices) -> tuple[Indices, Indices]:
    """Return the year of birth of each organ that is there at the end, and what life it carries."""
    born, life = np.full((2, len(organs)), _ABSENT)
    trees = np.unique(organs // IDS_IN_A_TREE)
    for cohort in (c for c in run.stand.cohorts if np.isin(c.trees, trees).any()):
        species = run.species[cohort.species]
        view = TreeView(cohort.string)
        carried = life_above(view, bud_codes(species.grammar))
        for module in all_organs(cohort.string):
            rows, places = _found(stand_ids(view, cohort.trees, module), organs)
            born[places] = birth_years(view, module, rows, len(species.steps))
            life[places] = carried[rows] if module == "TS" else BUDS
    return born, life


def _endings(notes: _Notes, life: Indices) -> Indices:
    """Return the note on what ended each organ. A segment may have died long before it went."""
    last = notes.last(len(life))
    died = notes.last(len(life), DIED)
    went_alive = (notes.event[last] & WAS_LIVING > 0) | (died == _ABSENT)
    return np.select([life == BARE, life != _ABSENT, went_alive], [died, _ABSENT, last], died)


def _kinds(notes: _Notes, endings: Indices, is_joining: Flags) -> Indices:
    """Return what each ending is among the `EVENTS`. `is_joining` has a flag for each cause."""
    event = notes.event[endings]
    goes_on = event & SUCCEEDED > 0
    tests = [goes_on & is_joining[notes.cause[endings]], goes_on & (event & REPLACED > 0)]
    return np.select(tests, [*map(EVENTS.index, ("joined", "replaced"))], EVENTS.index("died"))


def _events(notes: _Notes, life: Indices, is_joining: Flags) -> tuple[Indices, Indices]:
    """Return the notes that `lignum why` tells of, and what each is among the `EVENTS`."""
    endings = _endings(notes, life)
    kinds = _kinds(notes, endings, is_joining)
    has_buds = np.where(life == _ABSENT, kinds != EVENTS.index("died"), life == BUDS)
    last_bud = np.where(has_buds, _ABSENT, notes.last(len(life), LOST_BUDS))
    removal = np.where(life == _ABSENT, notes.last(len(life)), _ABSENT)
    for rows in (last_bud, removal):
        rows[rows == endings] = _ABSENT
    before, after = (np.full(len(life), EVENTS.index(e)) for e in ("lost its last bud", "removed"))
    told = np.concatenate([last_bud, endings, removal])
    return told[told != _ABSENT], np.concatenate([before, kinds, after])[told != _ABSENT]


def _values_of(starts: Indices, counts: Indices, values: Floats) -> Floats:
    """Return so many values from each start on, end to end."""
    return values[np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())]


def of_organs(run: Run, organs: Indices) -> str:
    """Pack the births of some organs, given by their sorted ids, and the events that ended them."""
    packer = Packer()
    notes, causes, values = _read(run, organs)
    born, life = _standing(run, organs)
    born = np.where(life == _ABSENT, notes.born[notes.last(len(organs))], born)
    is_joining = np.array([*(c["cause"] == POSTURE and not c["rule"] for c in causes), False])
    rows, kinds = _events(notes, life, is_joining)
    told = _Notes._make(column[rows] for column in notes)
    has_successor = (told.event & SUCCEEDED > 0) & (kinds == EVENTS.index("died"))
    other = np.where(has_successor, 0, told.other)
    counts = np.array([len(cause["reads"]) for cause in causes], np.int64)[told.cause]
    counts *= np.cumsum(counts) <= VALUES_READ
    packer.add("organs", np.column_stack([*np.divmod(organs, IDS_IN_A_TREE), born]))
    columns = told.organ, kinds, told.year, told.cause, other, told.read_at, counts
    packer.add("events", np.column_stack(columns))
    packer.add("values", _values_of(told.start, counts, values))
    return packer.text(causes=causes, kinds=EVENTS)
