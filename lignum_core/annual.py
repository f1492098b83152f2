"""Production from a whole season's radiation, for the models that need no weather."""

import numpy as np

from lignum_core.arrays import Floats
from lignum_core.assimilation import Assimilation
from lignum_core.light.field import LightField
from lignum_core.light.sky import sky_of
from lignum_core.parameters import PHOTONS_PER_VISIBLE_JOULE, Parameters

_YEAR = 365 * 86400.0


def by_light_ratio(light: Floats, species: Parameters, duration: float) -> Floats:
    """P0 times the light ratio, for each unit of foliage (Perttunen et al. 1996, eq. 7)."""
    unshaded = species.photosynthesis.unshaded_rate * species.weather.light_scale * duration
    return unshaded * light / species.foliage.specific_area


def by_absorbed_light(field: LightField, species: Parameters, share: float) -> Assimilation:
    """In proportion to intercepted radiation (Perttunen et al. 1998, eq. 3; 2001, eq. 10).

    `share` is the step's share of the year. Light is relative to that on an unshaded sensor under
    the same sky (1998, eq. 12; 2001, eq. 16).
    """
    sky = sky_of(species.light)
    skylight = field.skylight(sky)
    unshaded = (sky.radiation * (sky.directions[:, 2] if field.level_sensor else 1)).sum()
    light: Floats = np.round(skylight.incident[field.cell] / max(float(unshaded), 1e-300), 6)
    joules = species.light.radiation * species.weather.light_scale * share
    absorbed = joules * skylight.absorbed[field.cell]
    return production(absorbed * PHOTONS_PER_VISIBLE_JOULE, light, species, share)


def production(absorbed: Floats, light: Floats, species: Parameters, share: float) -> Assimilation:
    """What foliage makes of the mol `absorbed` per m², or of its relative `light`."""
    if species.photosynthesis.model == "light-ratio":
        return Assimilation(by_light_ratio(light, species, share * _YEAR), absorbed, light, 0.0)
    intercepted = absorbed / PHOTONS_PER_VISIBLE_JOULE / (species.light.absorptance or 1)
    return Assimilation(species.photosynthesis.efficiency * intercepted, absorbed, light, 0.0)
