"""TreeQSM's cylinders. Its versions agree on the first ten columns, which are all that is needed:
radius, length, start, axis, parent, and the cylinder that extends this one. Rows count from 1.
"""

import re

import numpy as np

from lignum.files.cells import all_numbers, bare_table
from lignum.trees.checking import METRES, Origin, Units, assume, checked, orders_of, rows_of
from lignum.trees.skeleton import Skeleton, directions
from lignum_core.arrays import Floats, Indices
from lsys.errors import Source

WIDTH = 10


def read(source: Source, units: Units | None) -> Skeleton | None:
    """Read TreeQSM's table of cylinders, or return None if the text is not one."""
    cylinders = Source(source.name, re.split(r"(?im)^#\s*branch data", source.text, maxsplit=1)[0])
    table = bare_table(cylinders, lambda cells: len(cells) >= WIDTH and all_numbers(cells))
    if table is None:
        return None
    values = np.array(table.numbers(range(WIDTH)))
    if not (np.abs(directions(values[5:8].T)[1] - 1) < 0.05).mean() >= 0.5:
        return None
    table.require_whole()
    origin = Origin.of(source, table.lines)
    remedy = "The file seems to be cut off. Fetch it again."
    cause = "the cylinder that extends this one is not in the file"
    origin.require(~(values[9] > len(table.rows)), cause, remedy)
    return tree_of(values, origin, units or assume(source, Units("m", "m")))


def tree_of(columns: Floats, origin: Origin, units: Units, order: Floats | None = None) -> Skeleton:
    """Build a tree from the ten columns, and any `order` of each cylinder, with the stem as 0."""
    radius = columns[0]
    length = columns[1]
    parents, extension = columns[8:]
    ids = np.arange(1.0, len(radius) + 1)
    scale = METRES[units.length]
    parent = rows_of(origin, ids, parents)
    if order is None or not ((order >= 0) & (order < 1e6)).all():
        order = orders_of(parent, extension[parent] != ids) + _in_loose_branch(parent) - 1.0
    skeleton = Skeleton(
        tree=0 * parent,
        parent=parent,
        order=order.astype(np.int64) + 1,
        base=columns[2:5].T * scale,
        axis=directions(columns[5:8].T)[0],
        length=length * scale,
        radius=radius * METRES[units.thickness],
    )
    return checked(skeleton, origin)


def _in_loose_branch(parent: Indices) -> Indices:
    """Return 1 for each cylinder that does not lead back to the first, which begins the stem."""
    ground = len(parent)
    loose = (parent < 0) & (np.arange(ground) > 0)
    return (
        orders_of(np.append(np.where(loose, ground, parent), -1), np.append(loose, False))[:-1] - 1
    )
