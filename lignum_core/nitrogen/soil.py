"""Nitrogen in a plot's soil, in kg for each m² of ground.

Litter feeds an organic pool, which mineralises with warmth. The trees' fine roots share what is
mineralised, deposited and set free from fertiliser. Microbes and ground plants return most of the
rest to the pool, and some is leached.
"""

from typing import NamedTuple

import numpy as np

from lignum_core.arrays import Floats
from lignum_core.constants import CARBON_FRACTION
from lignum_core.nitrogen.settings import Nitrogen
from lignum_core.site import Site

FIRST_POOL = 0.2  # kg/m² in the organic matter that turns over
USUAL_LITTER = 0.02  # kg of nitrogen in a kg of the foliage that `nitrogen.supply` is for
RELEASE = 0.4 / (365 * 86400)  # 1/s, at which fertiliser comes within the roots' reach
IMMOBILISED = 0.75  # of that, by microbes and ground plants (recalled: Nadelhoffer et al. 1999)
Q10 = 2.5
LEACHED = 0.1  # of the mineral nitrogen that the trees leave
_DAY = 86400  # s


class SoilNitrogen(NamedTuple):
    """These are the soil's two pools, and all that it has ever lost by leaching, in kg/m²."""

    organic: float = FIRST_POOL
    mineral: float = 0.0
    leached: float = 0.0


def usual_supply(settings: Nitrogen, leaf_nitrogen: float) -> float:
    """Return the kg/m²/s that a soil mineralises at 10 °C, under foliage of this content in kg/kg.

    Richer litter decays faster (Reich et al. 1997).
    """
    return settings.supply / CARBON_FRACTION * leaf_nitrogen / USUAL_LITTER


def mineralised(organic: float, temperature: Floats, supply: float) -> float:
    """Return the kg/m² that an `organic` pool sets free in some days, with their means in °C.

    The rate rises by `Q10` with each 10 °C. `supply` is the site's fertility times the
    `usual_supply`.
    """
    rate = supply / FIRST_POOL
    return float(-organic * np.expm1(-rate * _DAY * (Q10 ** (temperature / 10 - 1)).sum()))


def richness(organic: Floats, mineral: Floats, fertility: float, supply: float) -> Floats:
    """Return what pools in kg/m² set free at 10 °C, over the usual `supply` in kg/m²/s."""
    from_fertiliser = (1 - IMMOBILISED) * RELEASE * mineral
    return fertility * organic / FIRST_POOL + from_fertiliser / max(supply, 1e-300)


def deposited(days: int, site: Site) -> float:
    """Return the kg/m² that come from the air in so many days."""
    return site.deposition / CARBON_FRACTION * _DAY * days


def shares_taken(fine_roots: Floats, area: float, settings: Nitrogen) -> Floats:
    """Return the share of the soil's offer that each tree's `fine_roots` (kgC) can take.

    Uptake saturates with the roots on the plot's `area` in m².
    """
    return fine_roots / (fine_roots.sum() + settings.half_roots * area)


def offer_of(soil: SoilNitrogen, temperature: Floats, supply: float) -> tuple[SoilNitrogen, float]:
    """Return the soil after some days, and the kg/m² of mineral nitrogen that have left its pools.

    The arguments are as for `mineralised`.
    """
    seconds = _DAY * len(temperature)
    set_free = mineralised(soil.organic, temperature, supply)
    released = float(-soil.mineral * np.expm1(-RELEASE * seconds))
    organic = soil.organic - set_free + IMMOBILISED * released
    rest = soil._replace(organic=organic, mineral=soil.mineral - released)
    return rest, set_free + (1 - IMMOBILISED) * released


def with_returns(soil: SoilNitrogen, unused: float, litter: float) -> SoilNitrogen:
    """Return the soil with the trees' `litter` and the offer that they left `unused`, in kg/m²."""
    organic = soil.organic + litter + (1 - LEACHED) * unused
    return SoilNitrogen(organic, soil.mineral, soil.leached + LEACHED * unused)
