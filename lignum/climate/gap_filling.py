"""Finding the gaps in a weather record, and filling them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lignum.climate.record import Record, usual_step
from lignum_core.arrays import Floats, sum_by
from lignum_core.halfhours import PER_DAY

_LONGEST_LINE = 4.01 / 24  # a longer gap gets the course of the days around it
_DAYS_AROUND = 7


class Gap(NamedTuple):
    """A gap has the times of the samples on either side, and the days missing between them."""

    quantity: str
    start: float
    end: float
    length: float


def gaps_in(
    record: Record, start: float, end: float, quantities: Sequence[str] = ("temperature", "light")
) -> list[Gap]:
    """Return the gaps between two times, each of which counts as a sample."""
    found = []
    inside = (record.time > start) & (record.time < end)
    for quantity in quantities:
        values = getattr(record, quantity)
        times = np.concatenate([[start], record.time[inside & np.isfinite(values)], [end]])
        long = np.flatnonzero(np.diff(times) > 1.75 * max(record.step, 1 / 96))
        sides = zip(times[long].tolist(), times[long + 1].tolist(), strict=True)
        found += [Gap(quantity, first, last, last - first - record.step) for first, last in sides]
    return sorted(found, key=lambda gap: gap.start)


def resample(time: Floats, values: Floats, grid: Floats, *, by_slot: bool = False) -> Floats:
    """Average the samples of each half-hour or each stamp, and join them by straight lines."""
    valid = np.isfinite(values)
    at = (np.floor(time[valid] * PER_DAY + 1e-6) + 0.5) / PER_DAY if by_slot else time[valid]
    at, group, counts = np.unique(at, return_inverse=True, return_counts=True)
    return np.asarray(np.interp(grid, at, sum_by(group, values[valid], len(at)) / counts))


def with_long_gaps_filled(values: Floats, sampled: Floats, grid: Floats) -> Floats:
    """Give each half-hour in a long gap its mean over the nearest days that have it."""
    bounds = np.concatenate([[-np.inf], sampled, [np.inf]])
    after = np.searchsorted(bounds, grid)
    near = np.minimum(grid - bounds[after - 1], bounds[after] - grid) < 0.51 / PER_DAY
    longest = max(_LONGEST_LINE, 1.01 * usual_step(sampled))
    known = ((bounds[after] - bounds[after - 1] <= longest) | near).reshape(-1, PER_DAY)
    days = values.reshape(-1, PER_DAY).copy()
    for day, slot in np.argwhere(~known).tolist():
        others = np.flatnonzero(known[:, slot])
        nearest = others[np.argsort(np.abs(others - day), kind="stable")[:_DAYS_AROUND]]
        if len(nearest):
            days[day, slot] = days[nearest, slot].mean()
    return days.ravel()
