"""Rot in the heartwood of a living stem, and the time for which a dead tree stands.

The shapes are our own. A `rate` is the setting `wood.decay`, in 1/yr.
"""

import numpy as np

from lignum_core.arrays import Floats

HOLLOWEST = 0.7  # of its radius; a more hollow stem fails (Mattheck et al. 1994)
SNAG_DIAMETER = 1.2  # m, of a dead tree that would stand for 1 / `rate` years
_VOLUME_PER_CUBED_DIAMETER = 35  # of a tree that is a hundred times as tall as it is thick


def exposure_after_a_year(exposure: Floats, before: Floats, now: Floats, rate: float) -> Floats:
    """Return the mean age times the `rate` of a heartwood that had `before` m³, and has `now`.

    New heartwood has none, and so dilutes it.
    """
    return (exposure + rate) * np.minimum(before / np.maximum(now, 1e-300), 1)


def rot_radius(heartwood: Floats, exposure: Floats) -> Floats:
    """Return the radius in m of the rot in a `heartwood` of some radius in m.

    The rotten share of its section is 1 - exp(-exposure³), so young heartwood is all but sound.
    """
    return np.asarray(heartwood * np.sqrt(-np.expm1(-(exposure**3))))


def standing_years(volume: Floats, rate: float) -> Floats:
    """Return the years for which dead trees or stumps stand, by their m³ of wood and roots."""
    diameter = np.cbrt(volume / _VOLUME_PER_CUBED_DIAMETER)
    return np.maximum(diameter / SNAG_DIAMETER / rate, 1)
