"""The files of a run's steps: each one's measurements and, if it is kept, its strings.

Where every step is kept, a step's strings are given by those of the step before. Every eighth
stands alone, which bounds the time to read one and what a damaged file takes with it. So does the
last of a finished run, which is read most.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bridge.species.species import Species
from lignum.files.writing import reason
from lignum.runs import storage
from lignum.runs.compression import compress, expand
from lignum.runs.matching import NO_WORDS, Pool, Words
from lignum.runs.snapshot import Snapshot
from lignum.runs.storage import COHORT, IN_LEAF, Arrays
from lignum.stands.present_trees import PresentTrees
from lignum.stands.tables import Measures
from lsys.errors import InputError, printable

OWN_STEP = re.compile(r"[0-9]{5,}\.npz")
STEPS_IN_A_CHAIN = 8
_RESTORE = "Restore it from a copy."
_OR_RESUME = "Restore it from a copy, or let `lignum resume` grow the run again from before it."


@contextmanager
def reading(path: Path, *, can_be_grown: bool = False) -> Iterator[None]:
    """Report any failure to read a file as damage to the run."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile and numpy raise a dozen kinds for a damaged file
        detail = reason(error) if isinstance(error, OSError) else printable(str(error)[:80])
        cause = f"this part of the run is damaged or missing ({detail})"
        raise InputError(str(path), cause, _OR_RESUME if can_be_grown else _RESTORE) from None


class _Link(NamedTuple):
    """A link is a step that was just read, with each cohort's words for the next."""

    step: int = -2
    words: Sequence[Words] = ()
    cohorts: Sequence[dict[str, Arrays]] = ()


def _words_of(cohort: int, earlier: Sequence[Words]) -> Words:
    """Return a cohort's words in the step before. One that is new in this step has none."""
    return earlier[cohort] if cohort < len(earlier) else NO_WORDS


def _as_records(columns: Arrays) -> np.ndarray:
    kinds = [(name, column.dtype) for name, column in columns.items()]
    records = np.empty(len(next(iter(columns.values()))), kinds)
    for name, column in columns.items():
        records[name] = column
    return records


def _pack_measures(measures: Measures) -> Arrays:
    days = {"daily": _as_records(measures.daily)} if measures.daily else {}
    journal = {"journal": np.frombuffer(measures.journal, np.uint8)} if measures.journal else {}
    rows = measures.rows
    return {
        "summary": _as_records(rows),
        **({"trees": measures.trees} if len(rows["alive"]) < measures.trees else {}),
        **days,
        **journal,
        **storage.pack_ground(measures.ground),
    }


def _compressed(snapshot: Snapshot, earlier: dict[int, Pool]) -> tuple[Arrays, dict[int, Pool]]:
    """Return the arrays of a step's strings, and each cohort's pool for the next step.

    The `earlier` pools are used up one by one, which lets the strings of their step go.
    """
    flags = {"follows": bool(earlier), "steered": snapshot.steered}
    arrays: dict[str, object] = {name: True for name, holds in flags.items() if holds}
    pools = {}
    for number, parts in enumerate(storage.pack_snapshot(snapshot)):
        pool = earlier.pop(number, Pool())
        for name, part in parts.items():
            arrays[f"{name}_{number}"], pool = compress(part, pool)
        pools[number] = pool
    return arrays, pools


class StepFiles:
    """These are the files in a run's `steps`.

    If `chained`, strings may refer to the step before.
    """

    def __init__(self, folder: Path, *, chained: bool) -> None:
        self.folder = folder
        self.chained = chained
        self._link = _Link()
        self._pools: dict[int, dict[int, Pool]] = {}  # of the step last written, by cohort

    def _file(self, step: int) -> Path:
        return self.folder / f"{step:05}.npz"

    @contextmanager
    def _opened(self, step: int) -> Iterator[Arrays]:
        file = self._file(step)
        with reading(file, can_be_grown=step > 0), storage.read_arrays(file) as arrays:
            yield arrays

    def last(self) -> int:
        files = self.folder.glob("*.npz")
        return max((int(file.stem) for file in files if OWN_STEP.fullmatch(file.name)), default=0)

    def remove_after(self, step: int) -> None:
        for later in range(self.last(), step, -1):
            self._file(later).unlink(missing_ok=True)

    def save(
        self, step: int, measures: Measures, snapshot: Snapshot | None, *, alone: bool = False
    ) -> None:
        """Write a step, `alone` if it must not refer to the one before.

        With no `snapshot`, any strings that the step had are dropped.
        """
        earlier = self._pools.pop(step - 1, {})
        if alone or step % STEPS_IN_A_CHAIN == 1:
            earlier.clear()
        self._link = _Link()
        strings, pools = _compressed(snapshot, earlier) if snapshot else ({}, {})
        storage.write_arrays(self._file(step), {**strings, **_pack_measures(measures)})
        self._pools = {step: pools} if self.chained else {}

    def _expanded(self, step: int) -> _Link:
        """Read a step's strings as arrays, and first any steps that they refer to."""
        if self._link.step == step and self._link.cohorts:
            return self._link
        with self._opened(step) as arrays:
            earlier = self._expanded(step - 1).words if "follows" in arrays else ()
            cohorts = storage.cohorts_of_format_1(arrays)
            latest = []
            while f"{COHORT}_{len(cohorts)}" in arrays:
                number = len(cohorts)
                words = _words_of(number, earlier)
                parts: dict[str, Arrays] = {}
                for name in (part for part in (IN_LEAF, COHORT) if f"{part}_{number}" in arrays):
                    parts[name], words = expand(arrays[f"{name}_{number}"], words)
                cohorts.append(parts)
                latest.append(words)
        self._link = _Link(step, latest, cohorts)
        return self._link

    def snapshot(self, step: int, species: Sequence[Species]) -> Snapshot | None:
        """Return the stand after a step, or None if its strings were not kept."""
        if not (cohorts := self._expanded(step).cohorts):
            return None
        file = self._file(step)
        with reading(file, can_be_grown=step > 0):
            return storage.unpack_snapshot(cohorts, self.is_steered(step), species, str(file))

    def _has(self, step: int, name: str) -> bool:
        with self._opened(step) as arrays:
            return name in arrays

    def is_steered(self, step: int) -> bool:
        return self._has(step, "steered")

    def follows(self, step: int) -> bool:
        """Tell whether a step's strings are given by those of the step before."""
        return self._has(step, "follows")

    def has_strings(self, step: int) -> bool:
        return self._has(step, f"{COHORT}_0")

    def measures(self, step: int) -> Measures | None:
        """Return a step's measurements. Format 1 has none for step 0."""
        with self._opened(step) as arrays:
            if (table := arrays["summary"]).dtype.names is None and step == 0:
                return None
            summary = {name: table[name] for name in table.dtype.names}
            summary.setdefault("harvested_kgc", np.zeros(len(table)))
            days = arrays["daily"] if "daily" in arrays else np.empty(0, [])
            daily = {name: days[name] for name in days.dtype.names or ()}
            journal = arrays["journal"].tobytes() if "journal" in arrays else b""
            by_tree = PresentTrees(summary, int(arrays["trees"])) if "trees" in arrays else summary
            return Measures(by_tree, storage.unpack_ground(arrays), daily, journal)
