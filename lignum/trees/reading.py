"""Recognising a tree file by its content."""

import os
from functools import partial

from lignum.files.choices import NO_CHOICES, Choices
from lignum.files.finding import not_found
from lignum.files.matlab import is_matlab
from lignum.files.text import Named, read_bytes
from lignum.files.workbook import texts_in
from lignum.trees.checking import read_units
from lignum.trees.formats import cylinders, lignum_xml, mtg, treeqsm, treeqsm_mat, treetools
from lignum.trees.skeleton import Skeleton
from lsys.errors import InputError


def find_skeleton(path: Named, units: str | None, choices: Choices = NO_CHOICES) -> Skeleton | None:
    """Read the trees in a file, or None if it has none of the formats.

    With `choices` of columns, it must be a table of cylinders.
    """
    data = read_bytes(path, "tree file")
    name = os.fspath(path)
    stated = read_units(units)
    if is_matlab(data) and not choices:
        return treeqsm_mat.read(data, name, stated)
    sheets = texts_in(data, name)
    readers = (
        lignum_xml.read,
        mtg.read,
        partial(cylinders.read, choices=choices),
        treetools.read,
        treeqsm.read,
    )
    found = (
        read(sheet, stated) for sheet in sheets for read in (readers[2:3] if choices else readers)
    )
    skeleton = next((skeleton for skeleton in found if skeleton is not None), None)
    if skeleton is None and choices:
        raise not_found(sheets, "cylinders", choices)
    return skeleton


def read_skeleton(path: Named, units: str | None, choices: Choices = NO_CHOICES) -> Skeleton:
    if (skeleton := find_skeleton(path, units, choices)) is not None:
        return skeleton
    raise no_tree(path)


def no_tree(path: Named) -> InputError:
    """Return the error for a file that has none of the formats."""
    cause = "found no tree in this file" if read_bytes(path, "tree file") else "the file is empty"
    remedy = "Give a printed L-string, LIGNUM XML, an MTG, a file of TreeQSM or treetools, or a\n"
    remedy += "table with the columns id, parent, x, y, z, dx, dy, dz, length_m and radius_m.\n"
    remedy += "Other headings are named as in --column parent=HEADING."
    return InputError(f"{os.fspath(path)}:1:1", cause, remedy)
