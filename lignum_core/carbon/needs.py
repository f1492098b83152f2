"""Sharing out a step's carbon by need, for trees that live a whole life.

A tree needs the length that its rules demand for its shoots, their foliage, fine roots in
proportion to all its foliage, and wood enough to supply that foliage and to bear it. If the carbon
does not cover all this, every need is met by the same share λ, and the wood and roots that are
still lacking are needs of the next step. Only the leader fares better. What is left over thickens
each segment in proportion to the foliage above it (Pressler's law), as far as the cambium can use
it, and the roots exude the rest (Prescott et al. 2020). Coarse roots grow with the wood.
"""

from typing import NamedTuple, Protocol

import numpy as np

from lignum_core import groups
from lignum_core.arrays import Floats, Indices, Vectors
from lignum_core.carbon.settings import Growth, Roots, Wood
from lignum_core.groups import sum_above
from lignum_core.kernels import kernel_calling
from lignum_core.mechanics import strength
from lignum_core.mechanics.strength import (
    FRESH_PER_CARBON,
    GRAVITY,
    bending_moments,
    section_to_bear,
)
from lignum_core.structure.foliage import Foliage
from lignum_core.structure.tree import Segments, Trees

kernel = kernel_calling(groups, strength)
inlined = kernel_calling(makes_arrays=False, reorders=True)
BUTT_HEIGHT = 0.5  # m, over which the swell of the butt falls by e
_ITERATIONS = 4


class Traits(Protocol):
    """The sections of a species' settings that allocation by need reads."""

    foliage: Foliage
    wood: Wood
    roots: Roots
    growth: Growth


class Needs(NamedTuple):
    """What each segment needs in a step, and in `fine_roots` the kgC that each tree lacks."""

    length: Floats  # of new shoot, m
    foliage: Floats  # on that shoot, m²
    section: Floats  # that it would lack with all that foliage, m²
    spare: Floats  # section that its present foliage does not need, m²
    fine_roots: Floats
    thickening: Floats  # its claim on what is left over, m² of section
    coarse_roots: Floats  # of each tree, for each kgC of new wood


class Exposure(NamedTuple):
    """These are factors on each segment's foliage: for the wind's drag, and for its claim."""

    to_wind: Floats
    to_light: Floats


class NewSizes(NamedTuple):
    """The segments' new sizes, and each tree's new roots and exudates in kgC and its λ."""

    length: Floats  # m
    radius: Floats  # m
    new_foliage: Floats  # m²
    fine_roots: Floats
    coarse_roots: Floats
    exudates: Floats
    share: Floats


class _Tree(NamedTuple):
    """A tree has the segments from `first` up to `end`, a budget in kgC, and a time in s.

    A m³ of its new wood costs `carbon_per_volume` kgC, with the coarse roots that go with it.
    """

    number: int
    first: int
    end: int
    budget: float
    cambium_time: float
    carbon_per_volume: float


def pipe_per_foliage(species: Traits) -> float:
    """Return the m² of sapwood that supply one m² of leaf (Shinozaki et al. 1964)."""
    return 1 / (species.foliage.specific_area * species.wood.foliage_per_sapwood)


class _Rates(NamedTuple):
    """The settings that the kernels read, in kgC, m and s."""

    pipe: float  # m² of sapwood for a m² of leaf, in the stem
    pipe_in_branches: float
    density: float
    specific_area: float
    leader_first: float
    ring: float
    surplus_growth: float
    butt_swell: float
    by_load: float
    wind_load: float  # N/m²
    strength: float  # MPa

    @classmethod
    def of(cls, species: Traits) -> "_Rates":
        wood, pipe = species.wood, pipe_per_foliage(species)
        return cls(
            pipe=pipe,
            pipe_in_branches=pipe * wood.branch_sapwood,
            density=wood.density,
            specific_area=species.foliage.specific_area,
            leader_first=species.growth.leader_first,
            ring=wood.ring,
            surplus_growth=wood.surplus_growth,
            butt_swell=wood.butt_swell,
            by_load=wood.by_load,
            wind_load=1e6 * wood.wind_load,  # settings have their pressures in MPa
            strength=wood.strength,
        )


@kernel
def _sapwood_needed(order: int, foliage_above: float, rates: _Rates) -> float:
    """Return the m² of sapwood that a segment needs for the m² of foliage on and above it.

    Branches have another ratio of sapwood to foliage than the stem (Mäkelä 1997).
    """
    return foliage_above * (rates.pipe_in_branches if order > 1 else rates.pipe)


@kernel
def _aged_heartwood(wood: Segments, foliage_above: Floats, rates: _Rates, dying: Floats) -> Floats:
    """Return the heartwood radii in m, once each tree's `dying` share of unused sapwood dies."""
    radii = np.empty(len(foliage_above))
    for segment in range(len(radii)):
        radius, heartwood = wood.radius[segment], wood.heartwood[segment]
        used = _sapwood_needed(wood.order[segment], foliage_above[segment], rates)
        died = max(radius**2 - heartwood**2 - used / np.pi, 0) * dying[wood.tree[segment]]
        radii[segment] = min(np.sqrt(heartwood**2 + died), radius) if died > 0 else heartwood
    return radii


def heartwood_after(trees: Trees, species: Traits, duration: Floats | float) -> Floats:
    """Return the heartwood radii in m, after each tree's sapwood has aged for a `duration` in s.

    Only sapwood that no foliage uses turns to heartwood, and it does so exponentially, at the rate
    `wood.sapwood_senescence`, which is here in 1/s.
    """
    dying = np.full(trees.count, -np.expm1(-species.wood.sapwood_senescence * duration))
    return _aged_heartwood(trees.segments, trees.foliage_above(), _Rates.of(species), dying)


def coarse_root_litter(coarse: Floats, trees: Trees, species: Traits, duration: float) -> Floats:
    """Return the kgC of each tree's `coarse` roots (kgC) that die in a `duration` in s.

    Roots that served wood which is gone die at the rate of unused sapwood.
    """
    in_use = species.roots.coarse * species.wood.density * trees.total(trees.segments.volume)
    return np.maximum(coarse - in_use, 0) * -np.expm1(-species.wood.sapwood_senescence * duration)


@kernel
def _no_thinner_than_above(parent: Indices, section: Floats, swell: Floats) -> Floats:
    """Raise each `section` (m²) in place to that of any segment that it carries, and return them.

    Near the ground the stem is also thicker than further up, by the ratio of the factors in
    `swell`.
    """
    for segment in range(len(parent) - 1, -1, -1):
        below = parent[segment]
        if below >= 0:
            flare = swell[below] / swell[segment] if swell[segment] > 1 else 1.0
            section[below] = max(section[below], flare * section[segment])
    return section


@kernel
def _claim(pipes: float, moment: float, rates: _Rates) -> float:
    """Return a segment's claim on a surplus, in m² of section.

    It lies between the m² of `pipes` for the foliage that feeds it (Pressler's law), and the
    section that bears its bending `moment` in N m (Metzger 1893), as `wood.by_load` says.
    """
    if rates.by_load == 0 or pipes == 0:
        return pipes
    bearing = section_to_bear(moment, rates.strength, 1e-12)
    return float(pipes * np.exp(rates.by_load * np.log(bearing / pipes)))


@kernel
def _wood_needed(
    wood: Segments,
    places: tuple[Vectors, Vectors],
    foliage: Floats,
    above_now: Floats,
    exposure: Exposure,
    rates: _Rates,
) -> tuple[Floats, Floats, Floats]:
    """Return the `section`, `spare` and `thickening` of `Needs`, in m².

    foliage: the m² that each segment will bear, if its shoot grows.
    above_now: the m² that are on and above it now.
    """
    base, tip = places
    count = len(foliage)
    drag, weight, feeding = np.empty(count), np.empty(count), np.empty(count)
    for segment in range(count):
        volume = np.pi * wood.radius[segment] ** 2 * wood.length[segment]
        carbon = rates.density * volume + foliage[segment] / rates.specific_area
        drag[segment] = rates.wind_load * foliage[segment] * exposure.to_wind[segment]
        feeding[segment] = foliage[segment] * exposure.to_light[segment]
        weight[segment] = GRAVITY * FRESH_PER_CARBON * carbon
    moment = bending_moments(wood.parent, base, tip, drag, weight)
    above = sum_above(wood.parent, foliage)
    feeding = sum_above(wood.parent, feeding)
    section, spare, thickening, swell = (
        np.empty(count),
        np.empty(count),
        np.empty(count),
        np.ones(count),
    )
    for segment in range(count):
        order, heartwood = wood.order[segment], np.pi * wood.heartwood[segment] ** 2
        if order == 1:
            swell[segment] += rates.butt_swell * np.exp(-abs(base[segment, 2]) / BUTT_HEIGHT)
        pipes = _sapwood_needed(order, above[segment], rates)
        for_now = heartwood + _sapwood_needed(order, above_now[segment], rates)
        spare[segment] = section_to_bear(moment[segment], rates.strength, for_now)
        section[segment] = max(heartwood + pipes, spare[segment])
        claim = _claim(_sapwood_needed(order, feeding[segment], rates), moment[segment], rates)
        thickening[segment] = swell[segment] * claim
    _no_thinner_than_above(wood.parent, section, swell)
    _no_thinner_than_above(wood.parent, spare, swell)
    for segment in range(count):
        present = np.pi * wood.radius[segment] ** 2
        section[segment] = max(section[segment] - present, 0)
        spare[segment] = max(present - spare[segment], 0)
    return section, spare, thickening


def needs_of(
    trees: Trees,
    places: tuple[Vectors, Vectors],
    shoots: tuple[Floats, Floats],
    roots: tuple[Floats, Floats | float, Floats | float],
    species: Traits,
    exposure: Exposure | None = None,
) -> Needs:
    """Return the shoots, foliage, wood and fine roots that the trees need in this step.

    places: the segments' bases and tips, in m.
    shoots: each segment's demand for new length in m, and the m² of leaf on each m of it.
    roots: each tree's kgC of fine roots, and factors on the fine and coarse ones that it needs.
    exposure: that of the foliage, if not all of it is in the open.

    A segment needs the greater of two sections: its heartwood plus the sapwood for its foliage
    (Shinozaki et al. 1964), and the section that bears wind and weight (Eloy et al. 2017).
    """
    length, leafiness = shoots
    new_foliage = length * leafiness
    foliage = trees.borne_foliage() + new_foliage
    exposure = exposure or Exposure(*np.ones((2, len(foliage))))
    section, spare, thickening = _wood_needed(
        trees.segments, places, foliage, trees.foliage_above(), exposure, _Rates.of(species)
    )
    present, on_fine, on_coarse = roots
    roots_per_foliage = species.roots.per_foliage * on_fine
    fine = roots_per_foliage / species.foliage.specific_area * trees.total(foliage) - present
    coarse = np.full(trees.count, species.roots.coarse) * on_coarse
    return Needs(length, new_foliage, section, spare, np.maximum(fine, 0), thickening, coarse)


@kernel
def _affordable_share(budget: float, cost: float) -> float:
    """Return the share of a `cost` that a `budget` pays for, from 0 to 1. Both are in kgC."""
    return min(budget / max(cost, 1e-300), 1.0) if budget > 0 else 0.0


@inlined
def _new_section(needs: Needs, segment: int, unbuilt: float, ring: float) -> float:
    """Return the m² by which a segment would thicken at λ = 1, if spare sapwood serves first.

    A tree that makes only a share λ of its new foliage lacks λ section - (1 - λ) spare, but no less
    than λ times its least `ring` for each m² of claim. `unbuilt` is (1 - λ) / λ.
    """
    lacking = needs.section[segment] - unbuilt * needs.spare[segment]
    return max(lacking, ring * needs.thickening[segment])


@inlined
def _shares_of_needs(
    wood: Segments, needs: Needs, tree: _Tree, unbuilt: float, rates: _Rates
) -> tuple[float, float]:
    """Return the share λ of its needs that a tree meets, and the share that its leader gets.

    By apical control, the leader gets the share that all would get evenly, raised to the power
    1 - `growth.leader_first`. The other needs share the rest.
    """
    leader_cost, other_cost = 0.0, needs.fine_roots[tree.number]
    for segment in range(np.uint64(tree.first), np.uint64(tree.end)):
        section = _new_section(needs, segment, unbuilt, rates.ring * tree.cambium_time)
        shoot_volume = (np.pi * wood.radius[segment] ** 2 + section) * needs.length[segment]
        shoot_cost = (
            tree.carbon_per_volume * shoot_volume + needs.foliage[segment] / rates.specific_area
        )
        leader_cost += shoot_cost if wood.order[segment] == 1 else 0.0
        other_cost += shoot_cost if wood.order[segment] > 1 else 0.0
        other_cost += tree.carbon_per_volume * section * wood.length[segment]
    even_share = _affordable_share(tree.budget, leader_cost + other_cost)
    leader_share = min(
        even_share ** (1 - rates.leader_first), _affordable_share(tree.budget, leader_cost)
    )
    return _affordable_share(tree.budget - leader_share * leader_cost, other_cost), leader_share


@inlined
def _grow_tree(wood: Segments, needs: Needs, tree: _Tree, rates: _Rates, new: NewSizes) -> None:
    """Fill in one tree's part of `new`. λ and the use of spare sapwood are found by iteration."""
    share, leader_share = _shares_of_needs(wood, needs, tree, 0.0, rates)
    unbuilt, guess = 0.0, share
    for _ in range(_ITERATIONS if 0 < share < 1 else 0):
        unbuilt = 1 / max(guess, 1e-6) - 1
        share, leader_share = _shares_of_needs(wood, needs, tree, unbuilt, rates)
        guess = np.sqrt(guess * share)
    segments = range(np.uint64(tree.first), np.uint64(tree.end))
    foliage = volume = claimed_volume = 0.0
    for segment in segments:  # until the surplus is known, `new.radius` holds the added section
        met = leader_share if wood.order[segment] == 1 else share
        added = share * _new_section(needs, segment, unbuilt, rates.ring * tree.cambium_time)
        longer = met * needs.length[segment]
        new.length[segment] = wood.length[segment] + longer
        new.new_foliage[segment] = met * needs.foliage[segment]
        new.radius[segment] = added
        foliage += new.new_foliage[segment]
        volume += added * new.length[segment] + np.pi * wood.radius[segment] ** 2 * longer
        claimed_volume += needs.thickening[segment] * new.length[segment]
    fine_roots = share * needs.fine_roots[tree.number]
    surplus = (
        tree.budget - fine_roots - foliage / rates.specific_area - tree.carbon_per_volume * volume
    )
    claims = tree.carbon_per_volume * claimed_volume
    offered = max(surplus, 0) / claims if claims > 0 else 0.0
    ring = min(offered, rates.surplus_growth * tree.cambium_time)
    for segment in segments:
        added, radius = new.radius[segment] + ring * needs.thickening[segment], wood.radius[segment]
        new.radius[segment] = (
            max(np.sqrt(radius**2 + added / np.pi), radius) if added > 0 else radius
        )
    coarse_per_volume = tree.carbon_per_volume - rates.density
    new.coarse_roots[tree.number] = coarse_per_volume * (volume + ring * claimed_volume)
    new.fine_roots[tree.number] = fine_roots
    new.exudates[tree.number] = (offered - ring) * claims
    new.share[tree.number] = share


@kernel
def _grow_trees(
    wood: Segments, needs: Needs, means: tuple[Floats, Floats], rates: _Rates, new: NewSizes
) -> None:
    budget, cambium_time = means
    end = 0
    for number in range(len(budget)):
        first = end
        while end < len(wood.tree) and wood.tree[end] == number:
            end += 1
        cost = rates.density * (1 + needs.coarse_roots[number])
        tree = _Tree(number, first, end, budget[number], cambium_time[number], cost)
        _grow_tree(wood, needs, tree, rates, new)


def allocate_by_need(
    trees: Trees, needs: Needs, budget: Floats, species: Traits, cambium_time: Floats
) -> NewSizes:
    """Share out each tree's `budget` among its `needs`, and return the sizes that result.

    budget: each tree's kgC for new structure, after growth respiration.
    cambium_time: the seconds for which its cambium works, which is the step's share of the year
        less the part in which drought or a flood stops it (Muller et al. 2011).

    A surplus thickens the wood by Pressler's law, and what the cambium cannot use is exuded
    (Prescott et al. 2020).
    """
    sizes = 3 * [len(needs.length)] + 4 * [trees.count]
    new = NewSizes._make(map(np.empty, sizes))
    _grow_trees(trees.segments, needs, (budget, cambium_time), _Rates.of(species), new)
    return new
