"""Carrying a stand's beams down to the ground, one layer of voxels after another.

A beam lands on each voxel's floor. A low beam crosses several voxels of a layer, so it makes that
many *visits* to the layer, and in each visit every voxel meets exactly one beam. What a voxel
intercepts is taken from that beam, so light is conserved whether or not the edges wrap.

Beams are kept in square pages, which are handed out when a beam on them first meets foliage. Empty
ground thus takes no memory.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lignum_core.arrays import Floats, Indices
from lignum_core.kernels import kernel
from lignum_core.light.plot import Floor

PAGE_BITS = 4
PAGE_SIDE = 1 << PAGE_BITS
_PAGE = PAGE_SIDE * PAGE_SIDE
_NEVER = 1 << 40


class Layers(NamedTuple):
    """Cells, which are the foliage of one kind in one voxel, sorted by kind and then by layer."""

    column: NDArray[np.int32]  # counted from `corner`
    row: NDArray[np.int32]
    start: Indices  # for each kind, where each layer begins, and where the last one ends
    corner: tuple[int, int]  # of the occupied voxels, from that of the plot
    extent: tuple[int, int]
    wraps: bool
    passes: Floats  # of each kind: its transmittance over `transmittance`, and at later hits
    transmittance: float  # the share of a beam that a dimmed one carries


class Path(NamedTuple):
    """One direction: the first visit to each layer, and for each visit the beams' shift."""

    first_visit: Indices
    shift: Indices  # two rows, in voxels from the beam's place there to where it lands
    lowest: tuple[int, int]  # what has been taken off the shifts, so that none is negative
    pages_across: int


class Pages(NamedTuple):
    """Scratch space. `table` has each page's slot, from 1; `beams` are clear and dimmed in turn."""

    table: NDArray[np.int32]
    page_in_slot: Indices
    beams: Floats

    @classmethod
    def blank(cls, pages: int, slots: int) -> "Pages":
        beams = np.tile([1.0, 0.0], slots * _PAGE)
        return cls(np.zeros(pages, np.int32), np.empty(slots, np.int64), beams)


def path_of(direction: Floats, layers: Layers, floor: Floor) -> tuple[Path, int]:
    """The path of the beams from one direction, and the number of pages that they could touch."""
    drift = -direction[:2] / direction[2] * floor.edges[2] / np.array(floor.edges[:2])
    per_layer = max(abs(drift[0]), abs(drift[1]), 1.0)
    first_visit = np.ceil(np.arange(layers.start.shape[1]) * per_layer).astype(np.int64)
    height = (np.arange(first_visit[-1]) + 0.5 * (per_layer == 1)) / per_layer
    shift = np.floor(drift[:, None] * height + 0.5).astype(np.int64)
    if layers.wraps:
        shift %= np.array([[floor.columns], [floor.rows]])
        lowest, reach = np.zeros(2, np.int64), np.array([floor.columns, floor.rows])
    else:
        lowest = shift.min(axis=1)
        shift -= lowest[:, None]
        reach = shift.max(axis=1) + layers.extent
    across, along = ((reach >> PAGE_BITS) + 1).tolist()
    return Path(first_visit, shift, (int(lowest[0]), int(lowest[1])), across), across * along


@kernel
def descend(
    layers: Layers, floor: Floor, path: Path, pages: Pages, light: tuple[Floats, Floats, Floats]
) -> int:
    """Fill in each cell's `clear` and `dimmed` from the chances of a `hit`, the three of `light`.

    Kinds that share a voxel take turns to meet the beam first. The result is the number of slots
    used, or -1 if there were too few.
    """
    clear, dimmed, hits = light
    table, page_in_slot, beams = pages
    columns, rows = (floor.columns, floor.rows) if layers.wraps else (_NEVER, _NEVER)
    column, row, across, kinds, used = (
        layers.column,
        layers.row,
        path.pages_across,
        len(layers.start),
        0,
    )
    for layer in range(len(path.first_visit) - 2, -1, -1):
        first, end = path.first_visit[layer], path.first_visit[layer + 1]
        for visit in range(end - 1, first - 1, -1):
            east, north, weight = path.shift[0, visit], path.shift[1, visit], 1 / (end - first)
            for turn in range(kinds):
                kind = (turn + visit + across) % kinds
                passed, survival = layers.passes[kind, 0], layers.passes[kind, 1]
                span = (
                    np.uint64(layers.start[kind, layer]),
                    np.uint64(layers.start[kind, layer + 1]),
                )
                for cell in range(span[0], span[1]):
                    x, y = column[cell] + east, row[cell] + north
                    x, y = x - columns if x >= columns else x, y - rows if y >= rows else y
                    page = np.uint64((y >> PAGE_BITS) * across + (x >> PAGE_BITS))
                    if table[page] == 0:
                        if used == len(page_in_slot):
                            return -1
                        page_in_slot[used] = page
                        used += 1
                        table[page] = used
                    inside = ((y & (PAGE_SIDE - 1)) << PAGE_BITS) | (x & (PAGE_SIDE - 1))
                    beam = np.uint64(2 * ((table[page] - 1) * _PAGE + inside))
                    whole, once, hit = beams[beam], beams[beam + np.uint64(1)], hits[cell]
                    fresh = visit == end - 1
                    clear[cell] = weight * whole + (0.0 if fresh else clear[cell])
                    dimmed[cell] = weight * once + (0.0 if fresh else dimmed[cell])
                    beams[beam] = whole * (1 - hit)
                    beams[beam + np.uint64(1)] = (
                        once * (1 - hit + hit * survival) + whole * hit * passed
                    )
    return used


@kernel
def land(layers: Layers, floor: Floor, path: Path, pages: Pages, used: int, shadow: Floats) -> None:
    """Add up what the beams have lost, and blank their pages.

    `shadow` gets the loss in whole beams for each square of the map, then for the plot, then for
    all the ground around it.
    """
    table, page_in_slot, beams = pages
    margin, block = floor.margin, floor.block
    squares_across = -(-(floor.columns + 2 * margin) // block)
    shadow.fill(0.0)
    for slot in range(used):
        page = page_in_slot[slot]
        table[page] = 0
        west = (page % path.pages_across << PAGE_BITS) + path.lowest[0] + layers.corner[0]
        south = (page // path.pages_across << PAGE_BITS) + path.lowest[1] + layers.corner[1]
        for inside in range(_PAGE):
            beam = 2 * (slot * _PAGE + inside)
            lost = 1 - beams[beam] - layers.transmittance * beams[beam + 1]
            beams[beam], beams[beam + 1] = 1.0, 0.0
            if lost == 0:
                continue
            x, y = west + (inside & (PAGE_SIDE - 1)), south + (inside >> PAGE_BITS)
            shadow[-2 if 0 <= x < floor.columns and 0 <= y < floor.rows else -1] += lost
            if -margin <= x < floor.columns + margin and -margin <= y < floor.rows + margin:
                shadow[(y + margin) // block * squares_across + (x + margin) // block] += lost
