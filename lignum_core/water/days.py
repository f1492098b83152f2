"""The daily water balance of a plot: trees draw on one soil, which the weather fills and dries."""

from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lignum_core.arrays import Floats, Indices
from lignum_core.halfhours import PER_DAY
from lignum_core.kernels import in_threads, kernel_calling
from lignum_core.leaf.crowns import CLASSES, Crowns
from lignum_core.water import ground, roots, soil, surface, transpiration
from lignum_core.water.exposure import EXPOSURE
from lignum_core.water.ground import Days, ground_day, take_up
from lignum_core.water.hours import Hours
from lignum_core.water.hydraulics import DRYING, KG_PER_MOLE, embolised, foliage_kept, left_at_dawn
from lignum_core.water.roots import INTO_THE_WATER, add_uptake, contact, flooding, share_above
from lignum_core.water.soil import LAYERS, MPA_PER_METRE, Profile, at_rest, suction_at, wetness
from lignum_core.water.surface import Air
from lignum_core.water.transpiration import CALLED, day_of_tree
from lignum_core.water.workspace import Exposure, Supply, Work, scratch_space

kernel = kernel_calling(*CALLED, ground, roots, soil, surface, transpiration)
inlined = kernel_calling(*CALLED, roots, transpiration, makes_arrays=False)
TREES_WORTH_A_THREAD = 100  # below this, handing over each day's work costs more than it saves
CUBIC_METRES_PER_MOLE = KG_PER_MOLE / 1000

# A tree's record: its species' traits, its structure, its state, and its sums over the days.
# The traits are the settings of those names, in m, mol, s and MPa, but `lag`, `recovery` and
# `refilling` count in days, and `deepening` in m per degree-day.
TRAITS = (
    *("g0", "boundary", "interception", "root_depth", "deepening", "dry_soil", "root_conductance"),
    *("leaf_conductance", "stomata_open", "stomata_shut", "capacity_loss", "p50", "slope"),
    *("lethal_embolism", "refilling", "tolerance", "lag", "recovery"),
)
STATE = "rooting_depth", "predawn", "embolism", "flooding"  # m, MPa, and two shares
_STRUCTURE = "leaf_area", "foliage_height", "stem_resistance"  # m², m, MPa for 1 mol/s
# `kept` is the share of the foliage that drought has left, `respired` and `transpired` are in mol,
# and `lowest` is the lowest leaf potential in MPa. `stress`, the root `collar`'s potential in MPa
# and the peak `flow` in mol/s are sums weighted by degree-days, to be divided by `weight`.
_SUMS = "kept", "respired", "transpired", "lowest", "weight", "stress", "collar", "flow"
TREE = np.dtype([(name, np.float64) for name in (*TRAITS, *_STRUCTURE, *STATE, *_SUMS)] + EXPOSURE)
Records = Any  # an array of `TREE`, or in a kernel one of them


class Seasons(NamedTuple):
    """The season of each species: its `Course`, with a row per species and a column per day."""

    kind: Indices  # the species of each tree
    in_leaf: Floats  # the share of the foliage that is out
    capacity: Floats  # a factor on Vcmax, Jmax and Rd
    degree_days: Floats  # °C d, for growth


class Today(NamedTuple):
    """The soil at a day's dawn, and what each tree makes of the day if the soil can give it all."""

    layers: Floats  # a row each of the layers' wetness (0 to 1) and potential (MPa)
    resting: Floats  # the layers' contents in equilibrium with the water table, in m³/m³
    uptake: Floats  # mol of water, by tree and layer
    transpired: Floats  # mol, by tree
    gross: Floats  # mol of CO₂, by tree and class
    fluxes: Floats  # mol assimilated and mol transpired, by tree and half-hour
    leaf_area: Floats  # m² that is out, by tree


@inlined
def _set_predawn_potential(tree: Records, soil_potential: float, vapour_deficit: float) -> None:
    """Set the tree's `predawn` for the day to the potential of its foliage with no flow, in MPa.

    soil_potential: the potential that the roots feel, in MPa.
    vapour_deficit: the day's mean deficit in MPa, times the share of the foliage that is out.

    Below the potential at which its stomata shut, the tree follows the soil only as fast as it
    dries out.
    """
    lowest = min(tree.predawn, tree.stomata_shut) - DRYING * vapour_deficit
    tree.predawn = max(soil_potential - MPA_PER_METRE * tree.foliage_height, lowest)


@inlined
def _end_day(
    tree: Records, peak: Floats, stress: float, season: tuple[float, float], water_table: float
) -> None:
    """Update a tree's embolism, foliage, rooting depth and sums at the end of a day.

    peak: the day's greatest fall in potential across the roots, the wood and the leaves, in MPa.
    stress: the share of the day's transpiration that stomatal closure has prevented.
    season: the share of the foliage that is out, and the day's degree-days in °C d.
    water_table: its depth, in m.
    """
    in_leaf, degree_days = season
    stem_potential = tree.predawn - peak[0] - peak[1]
    embolism = 0.0
    if in_leaf > 0:
        tree.lowest = min(tree.lowest, stem_potential - peak[2])
        embolism = embolised(stem_potential, tree.p50, tree.slope)
    tree.embolism = max(tree.embolism * (1 - tree.refilling), embolism)
    tree.kept = min(tree.kept, foliage_kept(embolism, tree.lethal_embolism))
    weight = degree_days + 1e-9
    tree.weight += weight
    tree.stress += weight * stress
    tree.collar += weight * (tree.predawn + MPA_PER_METRE * tree.foliage_height - peak[0])
    tree.flow += weight * peak[1] / max(tree.stem_resistance, 1e-300)
    deeper = tree.rooting_depth + tree.deepening * degree_days * (1 - stress)
    tree.rooting_depth = max(
        tree.rooting_depth, min(deeper, tree.root_depth, water_table + INTO_THE_WATER)
    )


@kernel
def _trees_day(
    trees: Records,
    canopy: Crowns,
    seasons: Seasons,
    weather: tuple[Hours, Air],
    bounds: Floats,
    today: Today,
    part: tuple[int, int, int],
    work: Work,
) -> None:
    """Take some trees through one day, and note in `today` what they ask of the soil.

    bounds: the depths between which the soil's layers lie, in m.
    part: the day's number, the first of the trees, and the one after the last.

    The `trees` are updated in place, and `work` is scratch space.
    """
    day, first, end = part
    hours, air = weather
    water_table, layers = air.water_table[day], today.layers
    layer_conductance = np.empty(LAYERS)
    peak = np.empty(3)
    deficit = 0.0
    for time in range(PER_DAY):
        deficit += 0.1 / PER_DAY * hours.deficit[day, time]  # in MPa, for air of 0.1 MPa
    for number in range(first, end):
        tree = trees[number]
        kind = seasons.kind[number]
        if tree.leaf_area == 0 and number:
            continue
        unfolded = seasons.in_leaf[kind, day]
        deepest = min(tree.rooting_depth, bounds[-1])
        in_leaf = unfolded * tree.kept
        root_contact, soil_potential = contact(
            bounds, layers, deepest, tree.dry_soil, layer_conductance
        )
        drowned = 1 - share_above(water_table, deepest)
        tree.flooding = flooding(tree.flooding, drowned, tree.tolerance, tree.lag, tree.recovery)
        working = 1 - tree.flooding
        area = max(tree.leaf_area, 1e-12)
        _set_predawn_potential(tree, soil_potential, deficit * (unfolded + in_leaf) / 2)
        # `peak` holds the three resistances, until the flow turns them into falls in potential.
        peak[0] = 1 / (tree.root_conductance * area * root_contact)
        peak[1] = tree.stem_resistance / max(1 - tree.embolism, 0.01)
        peak[2] = 1 / (tree.leaf_conductance * area)
        supply = Supply(
            kind,
            in_leaf,
            seasons.capacity[kind, day],
            tree.g0,
            tree.boundary,
            tree.predawn,
            peak[0] + peak[1] + peak[2],
            tree.stomata_open,
            tree.stomata_shut,
            tree.capacity_loss,
            working,
            Exposure(tree.free, tree.per_photon, tree.sides, tree.forced[:], tree.infrared[:]),
        )
        sums = work, today.gross[number], today.fluxes[number]
        respired, transpired, wanted, flow = day_of_tree(canopy, number, hours, day, supply, sums)
        tree.respired += respired
        flow = min(flow, max(tree.predawn - tree.stomata_shut, 0.01) / supply.resistance)
        for part_of_path in range(3):
            peak[part_of_path] *= flow
        add_uptake(
            layer_conductance,
            layers[1],
            soil_potential - peak[0],
            transpired,
            today.uptake[number],
        )
        stress = 1 - transpired / wanted if wanted > 0 else 0.0
        _end_day(tree, peak, stress, (unfolded, seasons.degree_days[kind, day]), water_table)
        tree.predawn -= flow * supply.resistance * left_at_dawn(supply.resistance, area)
        today.transpired[number] = transpired
        today.leaf_area[number] = in_leaf * tree.leaf_area


@kernel
def _dawn(profile: Profile, stores: Floats, air: Air, day: int, today: Today) -> None:
    """Note in `today` the state of the soil at the beginning of a day."""
    if day == 0 or air.water_table[day] != air.water_table[day - 1]:
        at_rest(profile, air.water_table[day], today.resting)
    for layer in range(LAYERS):
        today.layers[0, layer] = wetness(profile, stores[layer])
        today.layers[1, layer] = -MPA_PER_METRE * suction_at(profile.texture, stores[layer])


@kernel
def _dusk(
    trees: Records,
    air: Air,
    ground: tuple[Profile, Floats, float],
    day: int,
    today: Today,
    days: Days,
) -> None:
    """Take the trees' water from the soil, book their day and the ground's, and clear `today`.

    Where the soil cannot give all that is asked, assimilation falls by the same share as
    transpiration. Sums are made in the order of the trees, and so do not depend on threads.
    """
    profile, stores, area = ground
    asked, foliage = np.zeros(LAYERS), np.zeros(2)
    for number in range(len(trees)):
        for layer in range(LAYERS):
            asked[layer] += today.uptake[number, layer]
            today.uptake[number, layer] = 0.0
    share_met = take_up(profile, stores, asked, CUBIC_METRES_PER_MOLE / area)
    midnight = np.uint64(day * PER_DAY)
    for number in range(len(trees)):
        tree = trees[number]
        if tree.leaf_area == 0 and number:
            continue
        tree.transpired += share_met * today.transpired[number]
        days.leaf_area[day] += today.leaf_area[number]
        days.predawn[day] += max(tree.leaf_area, 1e-12) * tree.predawn
        foliage[1] += tree.interception * today.leaf_area[number] / area
        for shade in range(CLASSES):
            days.gross[number, shade] += share_met * today.gross[number, shade]
            today.gross[number, shade] = 0.0
        for row in range(2):
            for time in range(np.uint64(PER_DAY)):
                days.by_half_hour[row, midnight + time] += (
                    share_met * today.fluxes[number, row, time]
                )
                today.fluxes[number, row, time] = 0.0
    days.topsoil[day] = today.layers[1, 1]
    foliage[0] = days.leaf_area[day] / area
    ground_day(profile, stores, today.resting, air, day, foliage, days)


@kernel
def _on_one_thread(
    trees: Records,
    canopy: Crowns,
    seasons: Seasons,
    weather: tuple[Hours, Air],
    ground: tuple[Profile, Floats, float],
    accounts: tuple[Today, Days],
    work: Work,
) -> None:
    """Run the daily loop of `through_days`. `work` is scratch space."""
    profile, stores, _ = ground
    today, days = accounts
    first = len(trees) - len(trees)  # a literal 0 would compile a second copy
    for day in range(len(days.water)):
        _dawn(profile, stores, weather[1], day, today)
        part = day, first, len(trees)
        _trees_day(trees, canopy, seasons, weather, profile.bounds, today, part, work)
        _dusk(trees, weather[1], ground, day, today, days)


def _shares_of_trees(trees: Records, threads: int) -> list[tuple[int, int]]:
    """Cut the trees into a run for each thread that is worth it, with as many in leaf in each."""
    in_leaf = np.flatnonzero(trees["leaf_area"])
    count = max(1, min(threads, len(in_leaf) // TREES_WORTH_A_THREAD))
    starts = [int(in_leaf[n * len(in_leaf) // count]) for n in range(1, count)]
    return list(pairwise([0, *starts, len(trees)]))


def through_days(
    trees: Records,
    canopy: Crowns,
    seasons: Seasons,
    weather: tuple[Hours, Air],
    ground: tuple[Profile, Floats, float],
    threads: int = 1,
) -> Days:
    """Take the `trees` and the soil through the days of the `weather`, and return their account.

    trees: a `TREE` record for each tree, which is updated in place.
    canopy: each tree's leaves, in shade classes.
    weather: the half-hours that the leaves see, and the days that the ground sees.
    ground: the soil, its stores as in `first_stores`, which are updated in place, and its area in
        m².
    """
    air, count, (profile, stores, _) = weather[1], len(trees), ground
    by_day = np.zeros((7, len(air.temperature)))
    days = Days._make(
        [*by_day, np.zeros((2, by_day.shape[1] * PER_DAY)), np.zeros((count, CLASSES))]
    )
    shapes = (
        (2, LAYERS),
        LAYERS,
        (count, LAYERS),
        count,
        (count, CLASSES),
        (count, 2, PER_DAY),
        count,
    )
    today = Today._make(map(np.zeros, shapes))
    trees["kept"] = 1
    shares = [(span, scratch_space()) for span in _shares_of_trees(trees, threads)]

    def trees_day(day: int, share: tuple[tuple[int, int], Work]) -> None:
        _trees_day(
            trees, canopy, seasons, weather, profile.bounds, today, (day, *share[0]), share[1]
        )

    if len(shares) == 1:
        _on_one_thread(trees, canopy, seasons, weather, ground, (today, days), shares[0][1])
    for day in range(len(days.water) if len(shares) > 1 else 0):
        _dawn(profile, stores, air, day, today)
        in_threads(partial(trees_day, day), shares, threads)
        _dusk(trees, air, ground, day, today, days)
    days.predawn[:] /= max(trees["leaf_area"].sum(), 1e-12)
    return days
