"""Voxel light with one big leaf in each voxel (Lu 2006, 3.2.4).

For each direction the voxel space is cut into parallel beams, so that every voxel lies in exactly
one: the layers across the direction's main axis are each shifted by a whole number of voxels. One
pass over the occupied voxels, nearest the sky first, then carries all beams through the crown.
What a voxel intercepts is taken from its beam, so light is conserved exactly.
"""

from typing import NamedTuple

import numpy as np

from lignum_core.arrays import Floats, Indices, Vectors, sum_by
from lignum_core.kernels import in_threads, kernel, slices
from lignum_core.light.field import Canopy, Optics, Skylight, Sunlight, add_beams
from lignum_core.light.sky import Sky
from lignum_core.parameters import Light

MAX_VOXELS_ACROSS = 2000
SKY_PARTS = 8
DIRECTIONS_AT_ONCE = 8
NO_DRAW = -1
_ANGLES_OVER_A_SPHERE = np.degrees(np.arcsin(np.linspace(0.025, 0.975, 20)))
_SKY_DRAWS = 1 << 20  # sectors are numbered from here, and positions of the sun from 0


class CanopyTooLargeError(ValueError):
    """The foliage spans more voxels than the light model allows."""


class BigLeaves(NamedTuple):
    """The foliage of each voxel."""

    normal: Floats  # leaf area times the mean normal, with a row for each axis
    one_leaf: Floats  # the share of that area in one leaf of typical size
    unoriented: Floats  # the area that foliage facing all ways projects in any direction
    per_area: Floats  # 1 / leaf area, or 0


class Voxels(NamedTuple):
    """The occupied voxels. Arrays with three rows have one for each axis."""

    size: float
    place: Indices
    extent: Indices
    order: Indices  # the voxels sorted along each axis
    leaves: BigLeaves


class Beams(NamedTuple):
    """Scratch space: the state of each beam, and each voxel's beam and chance of a hit."""

    clear: Floats
    dimmed: Floats
    of_voxel: Indices
    hit: Floats


@kernel
def hit_probability(cover: float) -> float:
    """The chance that a ray meets a leaf, less than `cover` as leaves overlap (Lu, appendix)."""
    if cover <= 0.2:
        return cover
    if cover <= 0.8:
        return 0.51 * cover + 0.1
    return float(0.7 * cover / (cover + np.exp(1 - 2.63 * cover)))


@kernel
def _uniform(key: int, direction: int, voxel: int) -> float:
    """A counter-based draw from [0, 1), by the finaliser of SplitMix64."""
    counter = (np.uint64(direction) << np.uint64(40)) + np.uint64(voxel)
    bits = np.uint64(key) + counter * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@kernel
def _assign_beams(voxels: Voxels, direction: Floats, axis: int, beam: Indices) -> None:
    """Number the beam that each voxel lies in."""
    u, v = (axis + 1) % 3, (axis + 2) % 3
    layers = voxels.extent[axis]
    slope_u, slope_v = -direction[u] / direction[axis], -direction[v] / direction[axis]
    start_u = 0.5 + (layers if slope_u < 0 else 0)
    start_v = 0.5 + (layers if slope_v < 0 else 0)
    width = voxels.extent[v] + layers
    layer, across_u, across_v = voxels.place[axis], voxels.place[u], voxels.place[v]
    for voxel in range(len(beam)):
        row = across_u[voxel] + int(start_u + slope_u * layer[voxel])
        beam[voxel] = row * width + across_v[voxel] + int(start_v + slope_v * layer[voxel])


@kernel
def _hit_chances(
    leaves: BigLeaves, direction: Floats, section: float, first: int, hit: Floats
) -> None:
    """Each big leaf from the `first` on is projected along the beam, with its own normal (Lu E4).

    A leaf cannot overlap itself, so one leaf's cover counts in full and only the rest is reduced.
    """
    x, y, z = direction[0] / section, direction[1] / section, direction[2] / section
    normal, per_section = leaves.normal, 1 / section
    leaf_x, leaf_y, leaf_z = normal[0][first:], normal[1][first:], normal[2][first:]
    one_leaf, unoriented = leaves.one_leaf[first:], leaves.unoriented[first:]
    for voxel in range(len(hit)):
        projected = abs(leaf_x[voxel] * x + leaf_y[voxel] * y + leaf_z[voxel] * z)
        single = min(projected * one_leaf[voxel], 1.0)
        rest = projected - single + per_section * unoriented[voxel]
        hit[voxel] = single + (1 - single) * hit_probability(rest)


@kernel
def hit_chances_by_layer(
    leaves: BigLeaves, direction: Floats, start: Indices, sections: Floats, hit: Floats
) -> None:
    """As above, where each layer of each row of `start` meets beams of its own section."""
    for kind in range(len(start)):
        for layer in range(len(sections)):
            first, end = start[kind, layer], start[kind, layer + 1]
            _hit_chances(leaves, direction, sections[layer], first, hit[first:end])


@kernel
def expose_layers(leaves: BigLeaves, start: Indices, sections: Floats, hit: Floats) -> None:
    """Turn those chances into the section of beam that each m² of leaf intercepts."""
    for kind in range(len(start)):
        for layer in range(len(sections)):
            first, end, section = start[kind, layer], start[kind, layer + 1], sections[layer]
            own, per_area = hit[first:end], leaves.per_area[first:end]
            for voxel in range(len(own)):
                own[voxel] *= section * per_area[voxel]


@kernel
def _carry(
    order: Indices, backwards: bool, survival: float, beams: Beams, clear: Floats, dimmed: Floats
) -> None:
    """Note the chances of no hit and of one hit so far as each beam enters each voxel."""
    beam_clear, beam_dimmed, of_voxel, hits = beams
    for turn in range(len(order)):
        voxel = np.uint64(order[len(order) - 1 - turn if backwards else turn])
        beam, hit = np.uint64(of_voxel[voxel]), hits[voxel]
        whole, once = beam_clear[beam], beam_dimmed[beam]
        clear[voxel], dimmed[voxel] = whole, once
        beam_clear[beam] = whole * (1 - hit)
        beam_dimmed[beam] = once * (1 - hit + hit * survival) + whole * hit
    for beam in of_voxel:
        beam_clear[np.uint64(beam)], beam_dimmed[np.uint64(beam)] = 1.0, 0.0


@kernel
def sweep(
    voxels: Voxels,
    directions: Vectors,
    survival: float,
    draw: tuple[int, int],
    beams: Beams,
    light: tuple[Floats, Floats, Floats],
) -> None:
    """Fill a row of `light` (clear, dimmed, exposure) for each direction.

    `draw` is a key and the first direction's number. With a key, each voxel hits or misses its
    beam at random, which is the thesis's Monte Carlo; with NO_DRAW, the chances are carried.
    """
    key, first = draw
    for row in range(len(directions)):
        direction = directions[row]
        x, y, z = abs(direction[0]), abs(direction[1]), abs(direction[2])
        axis = 2 if z >= x and z >= y else 0 if x >= y else 1
        section = voxels.size**2 * abs(direction[axis])
        _assign_beams(voxels, direction, axis, beams.of_voxel)
        _hit_chances(voxels.leaves, direction, section, 0, beams.hit)
        exposure, hit, per_area = light[2][row], beams.hit, voxels.leaves.per_area
        for voxel in range(len(hit)):
            exposure[voxel] = hit[voxel] * section * per_area[voxel]
        for voxel in range(len(hit) if key != NO_DRAW else 0):
            hit[voxel] = _uniform(key, first + row, voxel) < hit[voxel]
        backwards = direction[axis] > 0
        _carry(voxels.order[axis], backwards, survival, beams, light[0][row], light[1][row])


def mean_extinction(settings: Light) -> float:
    """The area that a m² of foliage facing all ways projects in any direction."""
    return float(np.interp(_ANGLES_OVER_A_SPHERE, *settings.extinction).mean())


def foliage_sums(canopy: Canopy, cell: Indices, cells: int) -> Floats:
    """For each cell: its leaf area, that of its blades, their squares, and area times normal."""
    blades = canopy.area * canopy.normal.any(axis=1)
    terms = canopy.area, blades, blades**2, *(canopy.area * axis for axis in canopy.normal.T)
    return np.array([sum_by(cell, term, cells) for term in terms])


def big_leaves(sums: Floats, extinction: Floats | float) -> BigLeaves:
    """The big leaf of each cell (Lu E4), from its `foliage_sums`."""
    (area, flat_area, squares), normal = sums[:3], sums[3:]
    return BigLeaves(
        normal=normal * (flat_area / np.maximum(np.sqrt((normal**2).sum(axis=0)), 1e-300)),
        one_leaf=squares / np.maximum(flat_area**2, 1e-300),
        unoriented=extinction * (area - flat_area),
        per_area=np.divide(1, area, out=np.zeros_like(area), where=area > 1e-300),
    )


def voxelise(canopy: Canopy, size: float, extinction: float) -> tuple[Voxels, Indices, Floats]:
    """The occupied voxels, each patch's voxel, and each voxel's leaf area.

    The origin is the middle of a voxel's floor, so that a stem does not stand on an edge.
    """
    index = np.floor(np.ascontiguousarray(canopy.centre.T) / size + [[0.5], [0.5], [0]])
    index -= index.min(axis=1, keepdims=True)
    if index.max() >= MAX_VOXELS_ACROSS:
        span = f"the crown spans {index.max() * size:,.0f} m"
        raise CanopyTooLargeError(f"{span}, more than {MAX_VOXELS_ACROSS} voxels of {size:g} m")
    index = index.astype(np.int64)
    extent = index.max(axis=1) + 1
    keys, cell = np.unique(np.ravel_multi_index(tuple(index), extent), return_inverse=True)
    index, sums = np.array(np.unravel_index(keys, extent)), foliage_sums(canopy, cell, len(keys))
    order = np.argsort(index.astype(np.int16), axis=1, kind="stable")
    return Voxels(size, index, extent, order, big_leaves(sums, extinction)), cell, sums[0]


class VoxelLight:
    """The light field of a canopy. `key` seeds the draws of the Monte Carlo model."""

    level_sensor = True

    def __init__(self, canopy: Canopy, settings: Light, key: int, threads: int) -> None:
        extinction = mean_extinction(settings)
        self.voxels, self.cell, self.area = voxelise(canopy, settings.voxel_size, extinction)
        self.settings, self.threads = settings, threads
        self.key = key >> 1 if settings.model == "monte-carlo" else NO_DRAW

    def _beams(self) -> Beams:
        x, y, z = self.voxels.extent.tolist()
        count, size = max((x + z) * (y + z), (x + y) * (z + max(x, y))), len(self.area)
        return Beams(np.ones(count), np.zeros(count), np.empty(size, np.int64), np.empty(size))

    def _rows(self, count: int) -> tuple[Floats, Floats, Floats]:
        clear, dimmed, exposure = np.empty((3, count, len(self.area)))
        return clear, dimmed, exposure

    def skylight(self, sky: Sky) -> Skylight:
        """The diffuse light of every voxel (Lu 3.2.4.4)."""
        settings, sectors = self.settings, len(sky.radiation)
        optics, sensed = Optics.of(settings), sky.radiation * sky.directions[:, 2]

        def add_up(part: slice) -> Floats:
            sums, beams, light = (
                np.zeros((2, len(self.area))),
                self._beams(),
                self._rows(DIRECTIONS_AT_ONCE),
            )
            for start in range(part.start, part.stop, DIRECTIONS_AT_ONCE):
                rows = slice(start, min(start + DIRECTIONS_AT_ONCE, part.stop))
                draw, survival = (self.key, _SKY_DRAWS + start), settings.second_transmittance
                sweep(self.voxels, sky.directions[rows], survival, draw, beams, light)
                weights = sensed[rows], sky.radiation[rows]
                add_beams(weights, light, optics, (0, len(self.area)), (sums[0], sums[1]))
            return sums

        parts = slices(sectors, -(-sectors // SKY_PARTS))
        incident, absorbed = np.sum(
            in_threads(add_up, parts, self.threads, sectors * len(self.area)), axis=0
        )
        return Skylight(incident, absorbed)

    def sunlight(self, directions: Vectors, first: int) -> Sunlight:
        """The direct light of every voxel, for some positions of the sun."""
        clear, dimmed, exposure = self._rows(len(directions))

        def fill(rows: slice) -> None:
            light = clear[rows], dimmed[rows], exposure[rows]
            draw, survival = (self.key, first + rows.start), self.settings.second_transmittance
            sweep(self.voxels, directions[rows], survival, draw, self._beams(), light)

        in_threads(fill, slices(len(directions), DIRECTIONS_AT_ONCE), self.threads, clear.size)
        return Sunlight(clear, dimmed, exposure)
