"""A step's journal as bytes, as it is held in memory and in the step's file.

The first page has the deaths of the whole stand, and then each cohort has one. Each is compressed
alone, so a question about one tree costs the same in any stand.
"""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import zstandard
from numpy.typing import NDArray

from bridge.journal.entries import DEATHS, Entry
from bridge.journal.journal import Journal
from bridge.tree.vocabulary import IDS_IN_A_TREE
from lignum.stands.tables import Measures
from lsys.errors import InputError


def _planes(column: NDArray[Any]) -> bytes:
    """Return the first bytes of all the numbers, then the second bytes and so on."""
    if len(column) == 1:
        return column.tobytes()
    return np.ascontiguousarray(column).view(np.uint8).reshape(len(column), -1).T.tobytes()


def _page(entries: Sequence[Entry]) -> bytes:
    """Compress some entries. Ids are given as differences, which mostly repeat."""
    contents = []
    streams = []
    for topic, about, columns, values in entries:
        steps = columns["id"].copy()
        steps[1:] -= columns["id"][:-1]
        groups = {**columns, "id": (steps << 1) ^ (steps >> 63)}, values
        kinds = [{name: column.dtype.str for name, column in group.items()} for group in groups]
        contents.append([topic, about, len(steps), kinds])
        streams += [_planes(column) for group in groups for column in group.values()]
    return zstandard.compress(b"".join([json.dumps(contents).encode(), b"\n", *streams]), 1)


def _entries(page: bytes) -> Iterator[Entry]:
    """Undo `_page`."""
    data = zstandard.decompress(page)
    start = data.index(b"\n") + 1
    for topic, about, rows, kinds in json.loads(data[:start]):
        columns: dict[str, NDArray[Any]] = {}
        values: dict[str, NDArray[Any]] = {}
        for group, of_group in zip((columns, values), kinds, strict=True):
            for name, kind in of_group.items():
                planes = np.frombuffer(data, np.uint8, rows * np.dtype(kind).itemsize, start)
                group[name] = planes.reshape(-1, rows).T.copy().view(kind).ravel()
                start += len(planes)
        columns["id"] = np.cumsum((columns["id"] >> 1) ^ -(columns["id"] & 1))
        yield Entry(topic, about, columns, values)


def packed(journals: Sequence[Journal]) -> bytes:
    """Return the cohorts' journals as bytes. Those of a later edit can be added at the end."""
    deaths = [entry for journal in journals for entry in journal.entries if entry.topic == DEATHS]
    pages: list[tuple[list[int] | None, bytes]] = [(None, _page(deaths))] if deaths else []
    for journal in journals:
        if entries := [entry for entry in journal.entries if entry.topic != DEATHS]:
            pages.append(([int(journal.trees.min()), int(journal.trees.max())], _page(entries)))
    contents = json.dumps([[trees, len(page)] for trees, page in pages]).encode()
    return b"".join([contents, b"\n", *(page for _, page in pages)])


def _pages(journal: bytes) -> Iterator[tuple[list[int] | None, bytes]]:
    """Yield each page of a journal with its first and last tree, which a page of deaths lacks."""
    start = 0
    while start < len(journal):
        end = journal.index(b"\n", start) + 1
        contents = json.loads(journal[start:end])
        start = end
        for trees, size in contents:
            yield trees, journal[start : start + size]
            start += size


def entries_of(journal: bytes, tree: int | None = None) -> Iterator[Entry]:
    """Yield in order a step's entries that may concern a `tree`, or with none its deaths."""
    for trees, page in _pages(journal):
        if not trees if tree is None else trees and trees[0] <= tree <= trees[1]:
            yield from _entries(page)


def entries_about(journal: bytes, trees: NDArray[Any]) -> Iterator[Entry]:
    """Yield in order a step's entries that may concern any of some `trees`."""
    for ends, page in _pages(journal):
        if ends and ((ends[0] <= trees) & (trees <= ends[1])).any():
            yield from _entries(page)


class Note(NamedTuple):
    """A note is one row of an entry, with its `step` and its `year`."""

    step: int
    year: int
    topic: str
    about: dict[str, Any]
    row: dict[str, Any]
    values: dict[str, float]


def notes_on(
    steps: Sequence[Measures],
    tree: int | NDArray[Any],
    topics: Sequence[str],
    id: int | None = None,
) -> Iterator[Note]:
    """Yield in order the notes on some topics about some trees, or the organ with this `id`."""
    trees = np.atleast_1d(tree)
    for number, step in enumerate(steps):
        for topic, about, columns, values in entries_about(step.journal, trees):
            if topic not in topics:
                continue
            ids = columns["id"]
            is_wanted = np.isin(ids // IDS_IN_A_TREE, trees) if id is None else ids == id
            for at in np.flatnonzero(is_wanted):
                row = {name: column[at].item() for name, column in columns.items()}
                read = {n: float(str(v[at])) for n, v in values.items() if np.isfinite(v[at])}
                yield Note(number, step.year, topic, about, row, read)


def has_journals(steps: Sequence[Measures]) -> bool:
    """Tell whether every step that was grown has its journal."""
    return all(step.journal for step in steps[1:])


def require_journals(steps: Sequence[Measures], where: str) -> None:
    """Refuse a run of which an earlier release grew any step."""
    if not has_journals(steps):
        cause = "this run was grown by an earlier release, which did not record causes"
        raise InputError(where, cause, "Grow it again with `lignum run`.")
