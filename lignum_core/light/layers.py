"""Carrying a stand's beams down to the ground, one layer of voxels after another.

A beam lands on each voxel's floor. A low beam crosses several voxels of a layer, so it makes that
many *visits* to the layer, and in each visit every voxel meets exactly one beam. What a voxel
intercepts is taken from that beam, so light is conserved whether or not the edges wrap.

Beams are kept in square pages, which are handed out when a beam on them first meets foliage. Empty
ground thus takes no memory. Finding the beams and changing them are separate loops, since a
processor overlaps the turns of a loop better when it knows early where each will write.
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

Ints = NDArray[np.int32]


class Layers(NamedTuple):
    """Cells, which are the foliage of one kind in one voxel, sorted by kind and then by layer."""

    column: Ints  # counted from `corner`
    row: Ints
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
    pages: int  # that the beams could touch


class Pages(NamedTuple):
    """Scratch space. `table` has each page's slot, from 1; `beams` are clear and dimmed in turn."""

    table: Ints
    page_in_slot: Indices
    beams: Floats

    @classmethod
    def blank(cls, pages: int, slots: int) -> "Pages":
        beams = np.tile([1.0, 0.0], slots * _PAGE)
        return cls(np.zeros(pages, np.int32), np.empty(slots, np.int64), beams)


@kernel
def _visits(east: float, north: float, layers: int) -> tuple[Indices, Indices]:
    """`Path.first_visit` and the plain shifts, for beams that drift so many voxels in a layer."""
    per_layer, first_visit = max(abs(east), abs(north), 1.0), np.empty(layers + 1, np.int64)
    for layer in range(layers + 1):
        first_visit[layer] = np.ceil(layer * per_layer)
    shift = np.empty((2, first_visit[layers]), np.int64)
    for visit in range(first_visit[layers]):
        height = (visit + 0.5 * (per_layer == 1)) / per_layer
        shift[0, visit], shift[1, visit] = (
            np.floor(east * height + 0.5),
            np.floor(north * height + 0.5),
        )
    return first_visit, shift


def path_of(direction: Floats, layers: Layers, floor: Floor) -> Path:
    """The path of the beams from one direction."""
    (x, y, z), (wide, deep, high) = direction.tolist(), floor.edges
    first_visit, shift = _visits(
        -x / z * high / wide, -y / z * high / deep, layers.start.shape[1] - 1
    )
    if layers.wraps:
        shift %= [[floor.columns], [floor.rows]]
        west, south, columns, rows = 0, 0, floor.columns, floor.rows
    else:
        (west, east), (south, north) = (sorted(ends) for ends in shift[:, [0, -1]].tolist())
        shift -= [[west], [south]]
        columns, rows = east - west + layers.extent[0], north - south + layers.extent[1]
    across, along = (columns >> PAGE_BITS) + 1, (rows >> PAGE_BITS) + 1
    return Path(first_visit, shift, (west, south), across, across * along)


@kernel
def _meet_beams(
    cells: tuple[Ints, Ints],
    shift: tuple[int, int],
    period: tuple[int, int],
    across: int,
    beam: Indices,
) -> None:
    """Number the beam that each of some cells meets, page after page, as if all pages were kept."""
    column, row = cells
    for cell in range(len(column)):
        x, y = column[cell] + shift[0], row[cell] + shift[1]
        x, y = x - period[0] if x >= period[0] else x, y - period[1] if y >= period[1] else y
        page = (y >> PAGE_BITS) * across + (x >> PAGE_BITS)
        beam[cell] = page * _PAGE + (y & (PAGE_SIDE - 1)) * PAGE_SIDE + (x & (PAGE_SIDE - 1))


@kernel
def _find_slots(beam: Indices, pages: Pages, used: int) -> int:
    """Turn those numbers into places in the slots. The result is as for `descend`."""
    table, page_in_slot, _ = pages
    for cell in range(len(beam)):
        page = np.uint64(beam[cell] >> 2 * PAGE_BITS)
        if table[page] == 0:
            if used == len(page_in_slot):
                return -1
            page_in_slot[used] = page
            used += 1
            table[page] = used
        beam[cell] = (table[page] - 1) * _PAGE + (beam[cell] & (_PAGE - 1))
    return used


@kernel
def _intercept(
    places: Indices,
    passes: tuple[float, float],
    beams: Floats,
    light: tuple[Floats, Floats, Floats],
) -> None:
    """Add the beams at these `places` to their cells' `light`, and take from them what is hit."""
    (clear, dimmed, hits), (passed, survival) = light, passes
    for cell in range(len(hits)):
        beam = np.uint64(2 * places[cell])
        whole, once, hit = beams[beam], beams[beam + np.uint64(1)], hits[cell]
        clear[cell] += whole
        dimmed[cell] += once
        beams[beam] = whole * (1 - hit)
        beams[beam + np.uint64(1)] = once * (1 - hit + hit * survival) + whole * hit * passed


@kernel
def _scale(values: Floats, factor: float) -> None:
    for index in range(len(values)):
        values[index] *= factor


@kernel
def descend(
    layers: Layers, floor: Floor, path: Path, pages: Pages, light: tuple[Floats, Floats, Floats]
) -> int:
    """Fill in each cell's `clear` and `dimmed` from the chances of a `hit`, the three of `light`.

    Kinds that share a voxel take turns to meet the beam first. The result is the number of slots
    used, or -1 if there were too few. Where cells outnumber beams, every page gets a slot at once.
    """
    (clear, dimmed, hits), start, across = light, layers.start, path.pages_across
    period = (floor.columns, floor.rows) if layers.wraps else (_NEVER, _NEVER)
    crowded, met = path.pages * _PAGE <= len(hits), np.empty(len(hits), np.int64)
    used = path.pages if crowded else 0
    if used > len(pages.page_in_slot):
        return -1
    for page in range(used):
        pages.page_in_slot[page] = page
    for layer in range(len(path.first_visit) - 2, -1, -1):
        first, end = path.first_visit[layer], path.first_visit[layer + 1]
        for visit in range(end - 1, first - 1, -1):
            shift = path.shift[0, visit], path.shift[1, visit]
            for turn in range(len(start)):
                kind = (turn + visit + across) % len(start)
                low, high = start[kind, layer], start[kind, layer + 1]
                own, beam = (clear[low:high], dimmed[low:high], hits[low:high]), met[: high - low]
                _meet_beams(
                    (layers.column[low:high], layers.row[low:high]), shift, period, across, beam
                )
                if not crowded:
                    used = _find_slots(beam, pages, used)
                if used < 0:
                    return -1
                if visit == end - 1:
                    own[0].fill(0.0)
                    own[1].fill(0.0)
                _intercept(beam, (layers.passes[kind, 0], layers.passes[kind, 1]), pages.beams, own)
                if visit == first and end - first > 1:
                    _scale(own[0], 1 / (end - first))
                    _scale(own[1], 1 / (end - first))
    return used


@kernel
def _square(place: int, side: int, floor: Floor) -> int:
    """The map's column or row for a `place` along a `side` of the plot, or -1 off the map."""
    on_map = -floor.margin <= place < side + floor.margin
    return (place + floor.margin) // floor.block if on_map else -1


@kernel
def land(layers: Layers, floor: Floor, path: Path, pages: Pages, used: int, shadow: Floats) -> None:
    """Add up what the beams have lost, and blank their pages.

    `shadow` gets the loss in whole beams for each square of the map, then for the plot, then for
    all the ground around it.
    """
    table, page_in_slot, beams = pages
    squares_across = -(-(floor.columns + 2 * floor.margin) // floor.block)
    squares, on_plot, around = np.empty((2, PAGE_SIDE), np.int64), 0.0, 0.0
    shadow.fill(0.0)
    for slot in range(used):
        page = page_in_slot[slot]
        table[page] = 0
        west = (page % path.pages_across << PAGE_BITS) + path.lowest[0] + layers.corner[0]
        south = (page // path.pages_across << PAGE_BITS) + path.lowest[1] + layers.corner[1]
        for step in range(PAGE_SIDE):  # divisions are slow, so they are not left to each beam
            squares[0, step] = _square(west + step, floor.columns, floor)
            squares[1, step] = _square(south + step, floor.rows, floor)
        for inside in range(_PAGE):
            beam = np.uint64(2 * (slot * _PAGE + inside))
            lost = 1 - beams[beam] - layers.transmittance * beams[beam + np.uint64(1)]
            beams[beam], beams[beam + np.uint64(1)] = 1.0, 0.0
            x, y = inside & (PAGE_SIDE - 1), inside >> PAGE_BITS
            if 0 <= west + x < floor.columns and 0 <= south + y < floor.rows:
                on_plot += lost
            else:
                around += lost
            if squares[0, x] >= 0 and squares[1, y] >= 0:
                shadow[np.uint64(squares[1, y] * squares_across + squares[0, x])] += lost
    shadow[-2], shadow[-1] = on_plot, around
