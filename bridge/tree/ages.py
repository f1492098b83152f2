"""Trees of different ages on one clock. A tree's age is the clock's time plus its head start."""

import numpy as np

from lignum_core.arrays import Flags, Floats, Indices
from lsys.strings.alphabet import Field
from lsys.strings.string import LString

HEAD_START = Field(
    "head_start",
    0,
    "yr",
    "the tree's age in year 0; below 0 if it is planted later",
    (-1e4, 1e4),
    protected=True,
)
MOTHER = Field("mother", -1, "1", "the tree that bore its seed, or -1", (-1, 1e9), protected=True)


def has_individual_age(string: LString) -> bool:
    """Return whether each tree has an age of its own.

    Only species for whole lives have one. The rules of the others take the year for the age.
    """
    return HEAD_START.name in string.alphabet[string.alphabet.records["Root"]].roles


def head_starts(string: LString) -> Floats:
    """Return each tree's age in year 0 of the clock, in years."""
    if not has_individual_age(string):
        return np.zeros_like(string.column("Root", "step"))
    return string.column("Root", string.late("Root", HEAD_START.name))


def with_head_starts(string: LString, years: Floats) -> LString:
    """Return the string with each tree's age in year 0 set to so many `years`."""
    return string.with_columns("Root", **{string.late("Root", HEAD_START.name): years})


def ages(string: LString, steps_a_year: int) -> Floats:
    """Return each tree's age in years, which is 0 for a tree that is not yet planted."""
    return np.maximum(string.column("Root", "step") / steps_a_year + head_starts(string), 0)


def is_unplanted(string: LString) -> Flags:
    """Flag the trees that are still to be planted."""
    due = -head_starts(string) >= np.maximum(string.column("Root", "year"), 1)
    return due & (string.column("Root", "alive") == 0)


def mothers(string: LString) -> Indices:
    """Return the number of each tree's mother, or -1 if it has none in the stand."""
    if not has_individual_age(string):
        return np.full(len(string.column("Root", "step")), -1)
    return string.column("Root", string.late("Root", MOTHER.name)).astype(np.int64)


def on_one_clock(string: LString, steps_a_year: int, step: int = 0) -> LString:
    """Return the trees on the clock of the oldest, or at a later `step`.

    The string is left as it is unless the trees have ages of their own, differ by whole years, and
    are between two steps.
    """
    tree_steps = string.column("Root", "step")
    step = max(step, int(tree_steps.max(initial=0)))
    behind = step - tree_steps
    if not behind.any() or (behind % steps_a_year).any() or not has_individual_age(string):
        return string
    return string if string.column("Root", "stage").any() else at_step(string, step, steps_a_year)


def at_step(string: LString, step: int, steps_a_year: int) -> LString:
    """Return the same trees, no older or younger, on a clock that has counted so many steps."""
    tree_steps = string.column("Root", "step")
    string = with_head_starts(string, head_starts(string) + (tree_steps - step) / steps_a_year)
    clock = np.full(len(tree_steps), float(step))
    return string.with_columns("Root", step=clock, year=np.ceil(clock / steps_a_year))
