"""The entries of a journal. Run folders store these names and numbers, so none may change."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

# The topics
FATES = "fates"  # organs that went, and segments that lost their last bud or foliage
DEATHS = "deaths"  # those of the fates that concern a stem or a first-order branch, and dead trees
DEMANDS = "demands"  # what the rule that set a leader's demand read
EXTENSIONS = "extensions"  # the length that a leader asked for and got
STRESS = "stress"  # each tree's water stress

# The bits of an `event`
GONE = 1  # it is no longer in the string
LOST_BUDS = 2  # a segment carried a bud before, and carries none now
DIED = 4  # a segment carried a bud or foliage before, and carries neither now
SUCCEEDED = 8  # it is gone, but a successor or what it carried is still there
WAS_LIVING = 16  # a segment carried a bud or foliage before
REPLACED = 32  # a rule turned it into other modules

# What a row of the deaths is about
STEM_SEGMENT, TREE, BRANCH = range(3)

Columns = dict[str, NDArray[Any]]


class Entry(NamedTuple):
    """An entry has rows on one `topic`, all of one cause, which `about` describes.

    `columns` begin with `id`. `values` have, for each row, what a rule read and worked out, or in
    the deaths the `timber_columns` of a segment.
    """

    topic: str
    about: dict[str, Any]
    columns: Columns
    values: Columns
