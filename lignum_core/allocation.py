"""Sharing out a step's carbon: Np = iWn(λ) + iWo(λ) + iWr(λ) (Lu 2006, E15).

Each new shoot grows λ times its demand. Its leaves need roots, and sapwood all the way down to the
ground (the pipe model). λ is the value at which all this costs what the tree has. The balance can
fail in four ways, and then what is not spent stays with the tree:

- No bud has any demand, so nothing depends on λ.
- The cost jumps past the budget where one more shoot reaches the shortest length.
- The strongest shoot reaches the longest length.
- The sapwood that the present leaves lack already costs more. It is then built in part.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lignum_core.arrays import Floats, Indices
from lignum_core.kernels import kernel
from lignum_core.parameters import Parameters
from lignum_core.tree import Trees

TOLERANCE = 1e-10  # m, on the strongest shoot


class Wood(NamedTuple):
    """One tree's segments before growth. Areas are cross-sections, and all is in m or m²."""

    parent: Indices
    length: Floats
    area: Floats
    heartwood_area: Floats
    foliage: Floats
    demand: Floats
    leafiness: Floats  # leaf area per length of new shoot


class Prices(NamedTuple):
    wood: float  # kgC per m³
    foliage: float  # kgC per m² of new leaf, with its roots
    pipe: float  # m² of sapwood per m² of leaf
    shortest: float
    matches_sapwood: bool = False  # whether spare sapwood above must be matched too
    stoutness: float = 0.0  # radius per length of a new shoot
    primary_heartwood: float = 0.0
    foliage_per_surface: float = 0.0  # m² of leaf per m² of a new shoot
    foliage_by_length: Floats = np.zeros((2, 0))  # lengths, and the leaf area from each one up
    longest: float = 100.0  # m


@dataclass(frozen=True)
class Growth:
    """The segments' new sizes, and for each tree λ and its new roots in kgC."""

    length: Floats
    radius: Floats
    heartwood: Floats
    new_foliage: Floats
    new_roots: Floats
    scale: Floats


@kernel
def shoot_foliage(length: float, leafiness: float, prices: Prices) -> float:
    """The leaf area of a new shoot, in the three ways that the papers give it.

    It may go with its length (Lu 2006), with its surface (Perttunen et al. 1996, eq. 13), or in
    steps (2001, Table 3).
    """
    in_steps = 0.0
    for step in range(prices.foliage_by_length.shape[1]):
        if length > 0 and length >= prices.foliage_by_length[0, step]:
            in_steps = prices.foliage_by_length[1, step]
    surface = 2 * np.pi * prices.stoutness * length**2
    return length * leafiness + prices.foliage_per_surface * surface + in_steps


@kernel
def _shoots_foliage(gain: Floats, leafiness: Floats, prices: Prices) -> Floats:
    foliage = np.empty(len(gain))
    for segment in range(len(gain)):
        foliage[segment] = shoot_foliage(gain[segment], leafiness[segment], prices)
    return foliage


@kernel
def grow(scale: float, wood: Wood, prices: Prices, gain: Floats, area: Floats) -> float:
    """The cost in kgC of growth at λ = `scale`. Fills in each length `gain` and new `area`.

    Trial growth and real growth are this one routine. A segment's sapwood must serve its own
    foliage and match what is above it (Perttunen et al. 1996, eq. 16; 2001, eqs 18 and 20), and
    no segment becomes thinner than one that it carries, unless it was so, as in a scan.
    """
    parent, length, old_area, heartwood_area, foliage, demand, leafiness = wood
    carried = np.zeros(len(parent))
    for segment in range(len(parent)):
        area[segment] = old_area[segment]
    cost = 0.0
    for segment in range(len(parent) - 1, -1, -1):
        added = scale * demand[segment]
        gain[segment] = added if added >= prices.shortest else 0.0
        new_foliage = shoot_foliage(gain[segment], leafiness[segment], prices) if added else 0.0
        new_length = length[segment] + gain[segment]
        carried[segment] += prices.pipe * (foliage[segment] + new_foliage)
        shoot_area = np.pi * (prices.stoutness * gain[segment]) ** 2  # 1996, eqs 11 and 12
        heartwood = max(heartwood_area[segment], prices.primary_heartwood * shoot_area)
        area[segment] = max(area[segment], shoot_area, heartwood + carried[segment])
        if prices.matches_sapwood and new_length > 0:
            carried[segment] = area[segment] - heartwood
        volume = area[segment] * new_length - old_area[segment] * length[segment]
        cost += prices.wood * volume + prices.foliage * new_foliage
        below = parent[segment]
        if below >= 0:
            carried[below] += carried[segment]
            swollen = length[segment] > 0 and old_area[segment] > old_area[below]
            if new_length > 0 and not swollen:
                area[below] = max(area[below], area[segment])
    return cost


@kernel
def _next_share(x: Floats, excess: Floats) -> float:
    """How far from the newest λ towards the bracket's other end to try next (Chandrupatla 1997).

    Both arrays hold the newest point, that end, and the point dropped last. Inverse quadratic
    interpolation is used where the three look smooth, and bisection at a jump.
    """
    a, b, c = excess[0], excess[1], excess[2]
    place, rise = (x[0] - x[1]) / (x[2] - x[1]), (a - b) / (c - b)
    if not (rise * rise < place and (1 - rise) * (1 - rise) < 1 - place):
        return 0.5
    stretch = (x[2] - x[0]) / (x[1] - x[0])
    return float(a / (b - a) * c / (b - c) + stretch * a / (c - a) * b / (c - b))


@kernel
def balance(wood: Wood, prices: Prices, budget: float, gain: Floats, area: Floats) -> float:
    """The greatest λ that `budget` pays for; `gain` and `area` hold that growth."""
    upkeep, strongest = grow(0.0, wood, prices, gain, area), 0.0
    for segment in range(len(area)):
        strongest = max(strongest, wood.demand[segment])
        if upkeep >= budget:
            lack = area[segment] - wood.area[segment]
            area[segment] = wood.area[segment] + lack * (budget / upkeep if budget > 0 else 0.0)
    if upkeep >= budget or strongest < 1e-100:
        return 0.0
    x, excess, highest = np.zeros(3), np.zeros(3), prices.longest / strongest
    x[0], excess[1] = min(0.5, prices.longest) / strongest, upkeep - budget
    excess[0] = grow(x[0], wood, prices, gain, area) - budget
    while excess[0] <= 0:
        if x[0] >= highest:
            return highest
        x[0], x[1], excess[1] = min(4 * x[0], highest), x[0], excess[0]
        excess[0] = grow(x[0], wood, prices, gain, area) - budget
    share, tolerance = excess[0] / (excess[0] - excess[1]), TOLERANCE / strongest
    while abs(x[1] - x[0]) > tolerance:
        least = 0.5 * tolerance / abs(x[1] - x[0])
        trial = x[0] + (min(max(share, least), 1 - least) if share > 0 else 0.5) * (x[1] - x[0])
        found = grow(trial, wood, prices, gain, area) - budget
        if (found <= 0) != (excess[0] <= 0):
            x[0], x[1], excess[0], excess[1] = x[1], x[0], excess[1], excess[0]
        x[0], x[2], excess[0], excess[2] = trial, x[0], found, excess[0]
        share = _next_share(x, excess)
    affordable = float(min(x[0], x[1]))
    grow(affordable, wood, prices, gain, area)
    return affordable


def _prices(species: Parameters) -> Prices:
    shoots, leaf_carbon = species.shoots, 1 / species.foliage.specific_area
    return Prices(
        wood=species.wood.density,
        foliage=leaf_carbon * (1 + species.roots.per_foliage),
        pipe=leaf_carbon / species.wood.foliage_per_sapwood,
        shortest=species.growth.shortest_shoot,
        matches_sapwood=species.wood.pipes == "sapwood",
        stoutness=1 / shoots.slenderness if shoots.slenderness else 0.0,
        primary_heartwood=shoots.primary_heartwood,
        foliage_per_surface=shoots.foliage_per_surface / leaf_carbon,
        foliage_by_length=np.array(shoots.foliage_by_length, np.float64),
        longest=species.growth.longest_shoot,
    )


def allocate(
    trees: Trees, demand: Floats, leafiness: Floats, budget: Floats, species: Parameters
) -> Growth:
    """Grow each tree by its `budget`: kgC of new structure, after growth respiration."""
    segments, prices = trees.segments, _prices(species)
    old_area, heartwood_area = np.pi * segments.radius**2, np.pi * segments.heartwood**2
    columns = segments.length, old_area, heartwood_area, trees.own_foliage(), demand, leafiness
    gain, area, scale = np.empty_like(old_area), np.empty_like(old_area), np.zeros(trees.count)
    for tree, span in enumerate(trees.spans()):
        wood = Wood(segments.parent[span] - span.start, *(column[span] for column in columns))
        scale[tree] = balance(wood, prices, budget[tree], gain[span], area[span])
    foliage = _shoots_foliage(gain, leafiness, prices)
    primary = np.sqrt(prices.primary_heartwood) * prices.stoutness * gain
    return Growth(
        length=segments.length + gain,
        radius=np.where(area > old_area, np.sqrt(area / np.pi), segments.radius),
        heartwood=np.maximum(segments.heartwood, primary),
        new_foliage=foliage,
        new_roots=species.roots.per_foliage * trees.total(foliage) / species.foliage.specific_area,
        scale=scale,
    )
