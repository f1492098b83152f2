"""A plot's stores of water through one day: what falls, evaporates, drains and is taken up."""

from typing import NamedTuple

import numpy as np

from lignum_core.arrays import Floats
from lignum_core.kernels import kernel_calling
from lignum_core.water import soil, surface
from lignum_core.water.soil import (
    LAYERS,
    Profile,
    at_rest,
    capillary_rise,
    irrigate,
    percolate,
    stored,
    wetness,
    withdraw,
)
from lignum_core.water.surface import EXTINCTION, Air, intercept, melt

kernel = kernel_calling(soil, surface)
SNOW, ON_FOLIAGE = LAYERS, LAYERS + 1  # in a plot's stores, after the layers' contents


class Days(NamedTuple):
    """A plot's account of each day. Water is in m on its ground."""

    leaf_area: Floats  # m²
    rain: Floats  # with any irrigation
    evaporation: Floats
    drainage: Floats  # with runoff, and less what rises from the water table
    water: Floats  # at the day's end
    predawn: Floats  # MPa, the mean of the trees by their leaf area
    topsoil: Floats  # MPa, of the second layer at dawn
    by_half_hour: Floats  # mol assimilated, and mol transpired
    gross: Floats  # mol over all the days, by tree and class


@kernel
def ground_day(
    profile: Profile,
    stores: Floats,
    resting: Floats,
    air: Air,
    day: int,
    foliage: Floats,
    days: Days,
) -> None:
    """Apply one day's rain, snow, evaporation and drainage to the `stores`, and book it in `days`.

    stores: the layers' contents in m³/m³, then the snow and the water on the foliage in m.
    resting: the layers' contents in equilibrium with the water table, in m³/m³.
    foliage: the leaf area index in m²/m², and the water that the foliage can hold in m.
    """
    cover = 1 - np.exp(-EXTINCTION * foliage[0])
    is_watered = np.isnan(air.precipitation[day])
    rain = 0.0 if is_watered else air.precipitation[day]
    demand = air.by_radiation[day]
    stores[ON_FOLIAGE], throughfall, evaporated = intercept(
        stores[ON_FOLIAGE], foliage[1], cover, rain, demand + air.by_wind[day]
    )
    stores[SNOW], inflow = melt(stores[SNOW], throughfall, air.temperature[day])
    drained = percolate(profile, stores, resting, inflow + air.irrigation[day])
    if stores[SNOW] == 0:
        demand *= profile.evaporation * (1 - cover) * wetness(profile, stores[0])
        evaporated += withdraw(profile, stores, 0, demand)
    drained -= capillary_rise(profile, stores, resting, air.water_table[day])
    days.rain[day] = air.irrigation[day] + (irrigate(profile, stores) if is_watered else rain)
    days.evaporation[day] = evaporated
    days.drainage[day] = drained
    days.water[day] = stored(profile, stores) + stores[SNOW] + stores[ON_FOLIAGE]


@kernel
def take_up(profile: Profile, stores: Floats, asked: Floats, metres_per_mole: float) -> float:
    """Take the trees' water from the layers, and return the share of it that was there.

    stores: the layers' contents, in m³/m³.
    asked: the water that is asked of each layer, in mol.
    metres_per_mole: the depth in m that one mol makes on the plot's ground.
    """
    wanted = taken = 0.0
    for layer in range(LAYERS):
        wanted += asked[layer] * metres_per_mole
        taken += withdraw(profile, stores, layer, asked[layer] * metres_per_mole)
    return taken / wanted if wanted > 0 else 1.0


def first_stores(profile: Profile, water_table: float) -> Floats:
    """Return the stores of a soil at field capacity, or as wet as its water table keeps it.

    `water_table` is a depth in m. The stores are the layers' contents in m³/m³, and then the snow
    and the water on the foliage in m.
    """
    stores = np.zeros(LAYERS + 2)
    at_rest(profile, water_table, stores)
    stores[:LAYERS] = np.maximum(stores[:LAYERS], profile.field_capacity)
    return stores
