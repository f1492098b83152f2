"""The tree files of treetools and raycloudtools, in metres: a tree on each line.

A line has any attributes of the whole tree, and then the fields of each node in turn. The first
node is the foot. Every other ends a cylinder of its radius, which begins at the node `parent_id`.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lignum.files.cells import MAX_LINES_ABOVE_HEADER, split_cells
from lignum.files.workbook import MAX_COLUMNS
from lignum.trees.checking import METRES, Origin, Units, checked, note, orders_of
from lignum.trees.skeleton import Skeleton, directions
from lignum_core.arrays import Floats
from lsys.errors import InputError, Place, Source, quoted

_NODE = ["x", "y", "z", "radius"]
_HEADER = re.compile(r'(?i)\bx"? *([,;\t|]) *"?y"? *\1 *"?z"? *\1 *"?radius\b')


class _Layout(NamedTuple):
    """A layout says where a line's foot and second node begin, and how each node's fields lie."""

    foot: int
    second: int
    width: int
    parent: int


def _layout(names: list[str], header: Place) -> _Layout | None:
    """Find the layout of the lines from the header's names, or None if it is not this format.

    Early versions list the foot's fields and then the other nodes', which may differ.
    """
    starts = [n for n in range(len(names)) if names[n : n + len(_NODE)] == _NODE]
    fields = names[starts[-1] :] if starts else []
    if "parent_id" in fields:
        second = starts[-1] if len(starts) > 1 else len(names)
        return _Layout(starts[0], second, len(fields), fields.index("parent_id"))
    if starts and header.source.text.lstrip('"').startswith("#"):
        cause = "this tree file has no parent_id, and so only the places of trunks"
        raise InputError(header, cause, "Give one with branches, as `rayextract trees` writes.")
    return None


def _numbers(cells: list[str], source: Source, line: int) -> Floats:
    try:
        return np.array([float(cell.replace(",", ".")) for cell in cells])
    except ValueError as error:
        cause = f"{quoted(str(error).partition(': ')[2][1:-1])} is no number"
        raise InputError(source.line(line), cause, "Give every value of every node.") from None


def _nodes(cells: list[str], layout: _Layout, source: Source, line: int) -> Floats:
    """Return a row of x, y, z, radius and parent for each node of a line."""
    if len(cells) == MAX_COLUMNS and source.name.endswith("]"):
        cause = f"a sheet is read only to column {MAX_COLUMNS:,}, and this tree may go on"
        raise InputError(source.line(line), cause, "Give the text file.")
    if len(cells) < layout.second or (len(cells) - layout.second) % layout.width:
        cause = f"this tree has {len(cells):,} values, which make no whole nodes of {layout.width}"
        raise InputError(source.line(line), cause, "Check that the file is whole.")
    others = np.column_stack(
        [
            _numbers(cells[layout.second + field :: layout.width], source, line)
            for field in (0, 1, 2, 3, layout.parent)
        ]
    )
    return np.vstack([[*_numbers(cells[layout.foot :][:4], source, line), -1], others])


def _lines(source: Source, header_line: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and the cells of each line of data under the header."""
    for number, line in enumerate(source.text.split("\n")[header_line:], header_line + 1):
        cells = split_cells(line.strip().rstrip(f"{separator} "), separator)
        if any(cells) and not cells[0].startswith(("#", "```")):
            yield number, cells


def _skeleton(trees: dict[int, Floats], source: Source, units: Units) -> Skeleton:
    """Join the nodes into cylinders.

    `trees` has the nodes of each line. The thickest child continues an axis.
    """
    counts = np.array([len(nodes) - 1 for nodes in trees.values()])
    tree = np.repeat(np.arange(len(trees)), counts)
    origin = Origin.of(source, np.repeat(list(trees), counts).tolist())
    ends = np.vstack([nodes[1:] for nodes in trees.values()])
    before = (counts.cumsum() - counts)[tree]
    cause = "a parent_id of this tree is not one of its nodes"
    is_node = (ends[:, 4] >= 0) & (ends[:, 4] <= counts[tree]) & (ends[:, 4] == ends[:, 4].round())
    origin.require(is_node, cause, "Check that the file is whole. Only the foot has -1.")
    node = ends[:, 4].astype(np.int64)
    scale = METRES[units.length]
    base = np.vstack(list(trees.values()))[before + tree + node, :3] * scale
    parent = np.where(node > 0, before + node - 1, -1)
    radius = ends[:, 3] * METRES[units.thickness]
    axis, length = directions(ends[:, :3] * scale - base)
    skeleton = Skeleton(tree, parent, np.ones_like(tree), base, axis, length, radius)
    return checked(replace(skeleton, order=orders_of(parent, ~skeleton.continues())), origin)


def _header(source: Source) -> tuple[int, str, list[str]] | None:
    """Find the header's line, separator and names. The earliest files have it only in a comment."""
    top = source.text[:100_000].split("\n")[:MAX_LINES_ABOVE_HEADER]
    for number, line in enumerate(top, 1):
        if not line.lstrip('" ').startswith("#") and (found := _HEADER.search(line)):
            return number, found[1], re.findall(r"[^\s,;|\"]+", line.lower())
    if top[0].startswith("#") and "'x,y,z,radius,parent_id, '" in top[0]:
        return 1, ",", [*_NODE, "parent_id"]
    return None


def read(source: Source, units: Units | None) -> Skeleton | None:
    """Read a file of treetools, or return None if the text is not one."""
    if (header := _header(source)) is None:
        return None
    header_line, separator, names = header
    if (layout := _layout(names, source.line(header_line))) is None:
        return None
    lines = {
        number: _nodes(cells, layout, source, number)
        for number, cells in _lines(source, header_line, separator)
    }
    if not (trees := {number: nodes for number, nodes in lines.items() if len(nodes) > 1}):
        cause = "no line under this header has more than one node"
        raise InputError(source.line(header_line), cause, "Give all nodes of a tree on one line.")
    if len(trees) < len(lines):
        note(source.name, f"{len(lines) - len(trees)} trees have only a foot, and are left out")
    return _skeleton(trees, source, units or Units("m", "m"))
