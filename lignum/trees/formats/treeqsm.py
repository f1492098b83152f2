"""TreeQSM's cylinders. Its versions agree on the first ten columns, which are all that is needed:
radius, length, start, axis, parent, and the cylinder that extends this one. Rows count from 1.
"""

import re

import numpy as np

from lignum.files.spreadsheet import all_numbers, bare_table
from lignum.trees.checking import METRES, Units, assume, checked, orders_of
from lignum.trees.formats.cylinders import rows_of
from lignum.trees.skeleton import Skeleton, directions
from lsys.errors import Source

_WIDTH = 10


def read(source: Source, units: Units | None) -> Skeleton | None:
    cylinders = Source(source.name, re.split(r"(?im)^#\s*branch data", source.text, maxsplit=1)[0])
    table = bare_table(cylinders, lambda cells: len(cells) >= _WIDTH and all_numbers(cells))
    if table is None:
        return None
    values = np.array(table.numbers(range(_WIDTH)))
    radius, length, (parents, extension) = values[0], values[1], values[8:]
    axis, size = directions(values[5:8].T)
    if not (np.abs(size - 1) < 0.05).mean() >= 0.5:
        return None
    table.require_whole()
    ids = np.arange(1.0, len(radius) + 1)
    remedy = "The file seems to be cut off. Fetch it again."
    table.require(
        ~(extension > len(ids)), "the cylinder that extends this one is not in the file", remedy
    )
    parent, units = rows_of(table, ids, parents), units or assume(source, Units("m", "m"))
    forks = extension[parent] != ids
    order = orders_of(parent, forks) + _in_loose_branch(parent)
    base, scale = values[2:5].T * METRES[units.length], METRES[units.length]
    skeleton = Skeleton(
        0 * parent, parent, order, base, axis, length * scale, radius * METRES[units.thickness]
    )
    return checked(skeleton, source, table.lines)


def _in_loose_branch(parent: np.ndarray) -> np.ndarray:
    """1 for the cylinders that do not lead back to the first one, which begins the stem."""
    ground = len(parent)
    loose = (parent < 0) & (np.arange(ground) > 0)
    return (
        orders_of(np.append(np.where(loose, ground, parent), -1), np.append(loose, False))[:-1] - 1
    )
