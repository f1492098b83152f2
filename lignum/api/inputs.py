"""What Python callers may give in place of a file or a run folder."""

from __future__ import annotations

import os
import sys
from abc import ABC, abstractmethod
from collections import defaultdict
from typing import TYPE_CHECKING, Union

from lignum.catalogue import Overrides, override_texts
from lignum.files.choices import NO_CHOICES, Choices, NamedColumns, share_out
from lignum.files.text import InMemory, Named
from lsys.errors import InputError
from lsys.strings.string import LString

if TYPE_CHECKING:  # `derive` needs this file, and should start without all that a run imports
    import pandas as pd

    from lignum.runs.history import History
    from lignum.runs.run import Run

TableLike = Union[Named, "pd.DataFrame"]
TreesLike = Union[TableLike, LString, "Grown"]


class Grown(ABC):
    """This is the base of `Result` and `Simulation`, each of which has a run."""

    @property
    @abstractmethod
    def _run(self) -> Run:
        """Return the steps so far."""

    def diagnosis(self, tree: int | None = None) -> str | None:
        """Say why a tree has died or stalled, in one line; None if it is growing.

        Of a stand with no `tree` given, how many trees have met each fate.
        """
        from lignum.runs import diagnosis
        from lignum.runs.history import chosen_trees

        if tree is None:
            return diagnosis.of_run(self._run)
        chosen_trees(self._run.stand, tree)
        return diagnosis.of_tree(self._run, int(tree))

    def _repr_html_(self) -> str | None:
        from lignum.viewer import notebook

        return notebook.of_run(self._run)


def _is_of_trees(string: LString) -> bool:
    """Tell whether a string is that of a species' trees, and not of a plain grammar."""
    alphabet = string.alphabet
    return "Root" in alphabet.records and bool(alphabet[alphabet.records["Root"]].roles)


def _trees_in_3d(string: LString) -> str:
    """Return the HTML that shows a string's trees in a notebook, or "" if it has none."""
    if not _is_of_trees(string):
        return ""
    from lignum.viewer import notebook

    return notebook.of_trees(string)


LString.illustrators.append(_trees_in_3d)


def is_frame(value: object) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def _csv(table: pd.DataFrame) -> bytes:
    """Return a table as CSV. An index that only numbers the rows is left out."""
    index = table.index
    says_more = any(index.names) or index.dtype.kind not in "iu"
    repeats = any(name in table.columns for name in index.names)
    label = (
        None
        if any(index.names) or index.nlevels > 1
        else "time"
        if hasattr(index, "year")
        else "row"
    )
    text = table.to_csv(index=says_more and not repeats, index_label=label, lineterminator="\n")
    return text.encode()


def as_file(value: object, argument: str) -> Named:
    """Return a path as it is, and a DataFrame or a text of several lines as a file in memory."""
    if isinstance(value, str) and ("\n" in value or value.startswith("Root(")):
        return InMemory(f"<{argument}>", value.encode())
    if isinstance(value, str | os.PathLike):
        return value
    if is_frame(value):
        return InMemory(f"<{argument}>", _csv(value))
    raise TypeError(f"{argument} takes a path or a DataFrame, not {type(value).__name__}")


def optional_file(value: object, argument: str) -> Named | None:
    return None if value is None else as_file(value, argument)


def by_table(column: NamedColumns, **files: object) -> defaultdict[str, Choices]:
    """Share `--column` out among a command's tables, which are named by kind, in order.

    Of a file that is None, only the weather has columns, since a species may name its own.
    """
    given = [table for table, file in files.items() if file is not None]
    home = ["weather"] * ("weather" in files and "weather" not in given)
    return defaultdict(Choices, share_out(column, *given, *home))


def at_site(site: Named | None, overrides: Overrides, weather: Choices = NO_CHOICES) -> list[str]:
    """Return the overrides of any site, then the user's, and then any of the weather's columns."""
    named = "; ".join(map(str, weather.given)).replace('"', " ")
    overrides = [*override_texts(overrides), *[f'weather.columns="{named}"'] * bool(named)]
    if site is None:
        return overrides
    if not isinstance(site, str | os.PathLike):
        raise TypeError(f"site takes a name or a path, not {type(site).__name__}")
    from lignum.climate.sites import site_overrides  # a plain grammar starts without it

    return [*site_overrides(site), *overrides]


def printed(string: LString, argument: str) -> InMemory:
    """Return a string of trees as the file that printing it would give."""
    if not _is_of_trees(string):
        cause = "this is the string of a plain grammar, and no tree"
        raise InputError(argument, cause, "To draw it, give the grammar itself.")
    return InMemory(f"<{argument}>", str(string).encode(), string)


def run_or_file(value: object, argument: str) -> Run | Named:
    """Return the run of a `Result` or a `Simulation`, or else a path or a file in memory."""
    if isinstance(value, Grown):
        return value._run
    if isinstance(value, LString):
        return printed(value, argument)
    if isinstance(value, str | os.PathLike) or is_frame(value):
        return as_file(value, argument)
    kinds = "a path, a Result, a Simulation, an LString or a DataFrame"
    raise TypeError(f"{argument} takes {kinds}, not {type(value).__name__}")


def history_of(value: object, argument: str) -> History:
    """Return the steps of a `Result`, a `Simulation` or a run folder."""
    if isinstance(value, Grown):
        return value._run
    if isinstance(value, str | os.PathLike):
        return opened(value)
    kinds = "a run folder, a Result or a Simulation"
    raise TypeError(f"{argument} takes {kinds}, not {type(value).__name__}")


def whole_run(value: object, argument: str, step: int | None = None) -> Run:
    """Return the run of a `Result`, a `Simulation` or a folder, up to a kept `step` or its last."""
    from lignum.runs.folder import RunFolder
    from lignum.runs.history import chosen_step
    from lignum.runs.run import Run

    history = history_of(value, argument)
    last = chosen_step(history, step)
    return Run.stored(history, last) if isinstance(history, RunFolder) else history.until(last)


def opened(target: Run | Named) -> History:
    """Open a run folder, or return a run in memory as it is."""
    from lignum.runs.folder import RunFolder

    return RunFolder.open(target) if isinstance(target, str | os.PathLike) else target
