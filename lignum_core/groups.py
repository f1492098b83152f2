"""Sums and maxima for each tree or segment, in kernels, so that threads need not wait for them."""

import numpy as np

from lignum_core.arrays import Floats, Indices
from lignum_core.kernels import kernel


@kernel
def totals(group: Indices, values: Floats, groups: int) -> Floats:
    """The sum of the values in each group, added in their order. Group -1 is left out."""
    found = np.zeros(groups)
    for item in range(len(group)):
        if group[item] >= 0:
            found[group[item]] += values[item]
    return found


@kernel
def greatest(group: Indices, values: Floats, groups: int, least: float) -> Floats:
    """The greatest value in each group, and no less than `least`."""
    found = np.empty(groups)
    for own in range(groups):
        found[own] = least
    for item in range(len(group)):
        if group[item] >= 0 and values[item] > found[group[item]]:
            found[group[item]] = values[item]
    return found
