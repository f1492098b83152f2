"""What it costs to stay alive: maintenance, and the ageing of sapwood and roots.

Rates are per second of the whole year. A step's `duration` is its share of the year, so that the
steps of the growing season also pay for the winter.
"""

import numpy as np

from lignum_core.arrays import Floats
from lignum_core.parameters import Parameters
from lignum_core.tree import Segments, Trees


def maintenance(trees: Trees, root_mass: Floats, species: Parameters, duration: float) -> Floats:
    """Respiration of each tree in kgC (Lu 2006, E13; Perttunen et al. 1996, eq. 8)."""
    segments = trees.segments
    sapwood = species.wood.density * trees.total(segments.sapwood_area * segments.length)
    foliage = trees.total_foliage() / species.foliage.specific_area
    rate = species.wood.respiration * sapwood + species.roots.respiration * root_mass
    return duration * (rate + species.foliage.respiration * foliage)


def aged_heartwood(segments: Segments, senescence: float, duration: float) -> Floats:
    """Heartwood radii after a share of the sapwood has died (Perttunen et al. 1996, eq. 17)."""
    died = senescence * duration * segments.sapwood_area
    return np.minimum(np.sqrt(segments.heartwood**2 + died / np.pi), segments.radius)


def root_litter(root_mass: Floats, senescence: float, duration: float) -> Floats:
    """The roots that die, in kgC (Lu 2006, 3.2.6.3)."""
    return min(senescence * duration, 1.0) * root_mass
