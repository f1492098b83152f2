"""Exact shading of points by leaf ellipses and by shoot cylinders.

For each direction, everything is projected onto the plane across the beam, and the points are
sorted into a grid on it. Each shading body then tests only the points under its own outline, so
the cost follows the number of hits and not the number of pairs.
"""

from typing import NamedTuple

import numpy as np

from lignum_core.arrays import Floats, Indices, Vectors
from lignum_core.kernels import kernel
from lignum_core.parameters import Foliage

POINTS_PER_CELL = 2
_TINY = 1e-12


class Ellipses(NamedTuple):
    """Leaves. Of a beam through one, `gap` misses the blade, and `passed` gets through in all."""

    centre: Vectors
    major: Vectors  # the semi-axes, in m
    minor: Vectors
    gap: Floats
    passed: Floats

    @classmethod
    def of_blades(
        cls,
        blades: tuple[Vectors, Vectors, Vectors],
        area: Floats,
        foliage: Foliage,
        transmittance: float,
    ) -> "Ellipses":
        """From bases, midribs and normals. Each leaf fills part of an ellipse along its midrib."""
        (base, midrib, normal), gap = blades, np.full(len(area), 1 - foliage.filling)
        major = midrib * np.sqrt(area / (np.pi * foliage.filling * foliage.aspect))[:, None]
        minor = np.cross(normal, major) * foliage.aspect
        return cls(base + major, major, minor, gap, gap + foliage.filling * transmittance)


class Cylinders(NamedTuple):
    """Shoots: a core of wood in a mantle of foliage, with `density` m² of it in each m³."""

    base: Vectors
    axis: Vectors  # unit vectors
    length: Floats
    wood_radius: Floats
    foliage_radius: Floats
    density: Floats

    @classmethod
    def of_shoots(
        cls,
        base: Vectors,
        axis: Vectors,
        length: Floats,
        radius: Floats,
        area: Floats,
        foliage: Foliage,
    ) -> "Cylinders":
        """Needles of this `area` stand out from the wood, and make a mantle around it."""
        mantle = radius + foliage.needle_reach * (area > 0)
        return cls(
            base,
            axis,
            length,
            radius,
            mantle,
            area / np.maximum(np.pi * mantle**2 * length, 1e-300),
        )


class Grid(NamedTuple):
    """Points across a beam (u, v) and along it (w), sorted by cell, row after row."""

    u: Floats
    v: Floats
    w: Floats
    point: Indices
    start: Indices  # of each cell
    origin: tuple[float, float]
    shape: tuple[int, int]
    per_metre: float


@kernel
def _frame(direction: Floats) -> Floats:
    """Rows u, v and w: two unit vectors across a beam, and one towards its source."""
    x, y, z = direction[0], direction[1], direction[2]
    level = np.sqrt(x * x + y * y)
    east, north = (x / level, y / level) if level > _TINY else (1.0, 0.0)
    frame = np.empty((3, 3))
    frame[0, 0], frame[0, 1], frame[0, 2] = -north, east, 0.0
    frame[1, 0], frame[1, 1], frame[1, 2] = -z * east, -z * north, level
    frame[2, 0], frame[2, 1], frame[2, 2] = x, y, z
    return frame


@kernel
def _seen(frame: Floats, vectors: Vectors, row: int) -> tuple[float, float, float]:
    x, y, z = vectors[row, 0], vectors[row, 1], vectors[row, 2]
    return (
        frame[0, 0] * x + frame[0, 1] * y,
        frame[1, 0] * x + frame[1, 1] * y + frame[1, 2] * z,
        frame[2, 0] * x + frame[2, 1] * y + frame[2, 2] * z,
    )


@kernel
def _grid(frame: Floats, points: Vectors) -> Grid:
    """A counting sort of the points into square cells."""
    count = len(points)
    seen, ordered = np.empty((3, count)), np.empty((3, count))
    low_u = low_v = np.inf
    high_u = high_v = -np.inf
    for point in range(count):
        u, v, w = _seen(frame, points, point)
        seen[0, point], seen[1, point], seen[2, point] = u, v, w
        low_u, high_u, low_v, high_v = min(low_u, u), max(high_u, u), min(low_v, v), max(high_v, v)
    wide, high, cells = high_u - low_u, high_v - low_v, count / POINTS_PER_CELL
    per_metre = 1 / max(np.sqrt(wide * high / cells), (wide + high) / cells, 1e-6)
    columns, rows = int(wide * per_metre) + 1, int(high * per_metre) + 1
    start, cell = np.zeros(columns * rows + 2, np.int64), np.empty(count, np.int64)
    for point in range(count):
        row = int((seen[1, point] - low_v) * per_metre)
        cell[point] = row * columns + int((seen[0, point] - low_u) * per_metre)
        start[cell[point] + 2] += 1
    for index in range(2, len(start)):
        start[index] += start[index - 1]
    order = np.empty(count, np.int64)
    for point in range(count):
        at = start[cell[point] + 1]
        start[cell[point] + 1] += 1
        order[at] = point
        ordered[0, at], ordered[1, at], ordered[2, at] = (
            seen[0, point],
            seen[1, point],
            seen[2, point],
        )
    origin, shape = (low_u, low_v), (columns, rows)
    return Grid(ordered[0], ordered[1], ordered[2], order, start, origin, shape, per_metre)


@kernel
def _span(middle: float, reach: float, per_metre: float, cells: int) -> tuple[int, int]:
    """The first cell within `reach` of `middle`, and the one after the last."""
    first = min(max((middle - reach) * per_metre, 0.0), float(cells))
    return int(first), int(min(max((middle + reach) * per_metre + 1, 0.0), float(cells)))


@kernel
def shade_by_ellipses(
    points: Vectors, leaves: Ellipses, directions: Vectors, clear: Floats, total: Floats
) -> None:
    """Perttunen et al. 2001, eqs 4 and 5. Each direction gets a row of `clear` and of `total`.

    `total` is the share of the beam that reaches each point, and `clear` what met no blade.
    """
    gaps, passed = np.empty(len(points)), np.empty(len(points))
    for row in range(len(directions)):
        frame = _frame(directions[row])
        us, vs, ws, order, start, (low_u, low_v), (columns, rows), per_metre = _grid(frame, points)
        gaps.fill(1.0)
        passed.fill(1.0)
        for leaf in range(len(leaves.gap)):
            u, v, w = _seen(frame, leaves.centre, leaf)
            au, av, aw = _seen(frame, leaves.major, leaf)
            bu, bv, bw = _seen(frame, leaves.minor, leaf)
            outline, gap, passes = au * bv - av * bu, leaves.gap[leaf], leaves.passed[leaf]
            if abs(outline) <= _TINY * (au * au + av * av + bu * bu + bv * bv):  # edge-on
                continue
            left, right = _span(u - low_u, np.sqrt(au * au + bu * bu), per_metre, columns)
            bottom, top = _span(v - low_v, np.sqrt(av * av + bv * bv), per_metre, rows)
            inverse = 1 / outline
            for line in range(bottom * columns, top * columns, columns):
                for at in range(np.uint64(start[line + left]), np.uint64(start[line + right])):
                    along = ((us[at] - u) * bv - (vs[at] - v) * bu) * inverse
                    across = ((vs[at] - v) * au - (us[at] - u) * av) * inverse
                    ahead = w + along * aw + across * bw - ws[at]
                    hit = (along * along + across * across <= 1) & (ahead > 1e-9)
                    gaps[at] *= gap if hit else 1.0
                    passed[at] *= passes if hit else 1.0
        for at in range(len(points)):
            clear[row, order[at]], total[row, order[at]] = gaps[at], passed[at]


@kernel
def _chord(
    beside: float, along: float, behind: float, tilt: tuple[float, float], size: tuple[float, float]
) -> float:
    """The length of a ray within a cylinder.

    The ray starts `beside` and `along` the axis's shadow from its base, and `behind` the base
    towards the light. `tilt` is the sine and cosine of the angle between axis and ray, and `size`
    the radius and length.
    """
    (sine, cosine), (radius, length) = tilt, size
    if abs(beside) >= radius:
        return 0.0
    half = np.sqrt(radius * radius - beside * beside)
    enter, leave = (along * cosine - half) / sine, (along * cosine + half) / sine
    foot, top = -along * sine / cosine, (length - along * sine) / cosine
    return float(max(min(leave, max(foot, top)) - max(enter, min(foot, top), behind), 0.0))


@kernel
def shade_by_cylinders(
    points: Vectors,
    own: Indices,
    shoots: Cylinders,
    directions: Vectors,
    extinction: Floats,
    depth: Floats,
) -> None:
    """Perttunen et al. 1998, eqs 5 and 6. Each direction gets a row of optical `depth`.

    `extinction` has K for each direction and shoot. Wood makes the depth infinite. No point is
    shaded by its `own` shoot.
    """
    sums = np.empty(len(points))
    for row in range(len(directions)):
        frame = _frame(directions[row])
        us, vs, ws, order, start, (low_u, low_v), (columns, rows), per_metre = _grid(frame, points)
        sums.fill(0.0)
        for shoot in range(len(shoots.length)):
            u, v, w = _seen(frame, shoots.base, shoot)
            du, dv, dw = _seen(frame, shoots.axis, shoot)
            length, wood = shoots.length[shoot], shoots.wood_radius[shoot]
            radius, sine = max(shoots.foliage_radius[shoot], wood), np.sqrt(du * du + dv * dv)
            eu, ev = (du / sine, dv / sine) if sine > _TINY else (1.0, 0.0)
            tilt = max(sine, _TINY), dw if abs(dw) > _TINY else _TINY
            opacity, half = extinction[row, shoot] * shoots.density[shoot], length / 2
            left, right = _span(u + half * du - low_u, half * abs(du) + radius, per_metre, columns)
            bottom, top = _span(v + half * dv - low_v, half * abs(dv) + radius, per_metre, rows)
            farthest = w + max(length * dw, 0.0) + radius
            for line in range(bottom * columns, top * columns, columns):
                for at in range(np.uint64(start[line + left]), np.uint64(start[line + right])):
                    beside = (us[at] - u) * ev - (vs[at] - v) * eu
                    if (abs(beside) >= radius) | (ws[at] > farthest) or own[order[at]] == shoot:
                        continue
                    along, behind = (us[at] - u) * eu + (vs[at] - v) * ev, ws[at] - w
                    sums[at] += opacity * _chord(beside, along, behind, tilt, (radius, length))
                    if _chord(beside, along, behind, tilt, (wood, length)) > 0:
                        sums[at] = np.inf
        for at in range(len(points)):
            depth[row, order[at]] = sums[at]
