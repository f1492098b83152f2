"""Allocation by need, on a stem of one metre with a side shoot, grown for a step."""

from functools import cache

import numpy as np
import pytest

from lignum.catalogue import builtin, load
from lignum_core.carbon.needs import Exposure, allocate_by_need, heartwood_after, needs_of
from lignum_core.groups import sum_above
from lignum_core.mechanics.strength import bending_moments
from lignum_core.structure.tree import Attached, Segments, Trees

PLAIN = ["wood.butt_swell=0", "wood.wind_load=0", "wood.branch_sapwood=1", "wood.strength=500"]
PLAIN += ["wood.foliage_per_sapwood=100", "foliage.specific_area=10", "growth.leader_first=0"]
PLAIN += ["wood.ring=0", "wood.surplus_growth=1000"]


@cache
def traits(*changes):
    values = dict(setting.split("=") for setting in (*PLAIN, *changes))
    return load(
        builtin("populus-deltoides@1"), list(map("=".join, values.items()))
    ).species.parameters


OWN = traits()
YEAR = 365 * 86400  # s
PIPE = 1 / (100 * 20)  # m² of sapwood for a m² of leaf
FOLIAGE, DEMAND = np.array([0.0, 1, 2]), np.array([0.0, 0.2, 0.1])


def tree(sapwood_over_need=1.0):
    radius = np.sqrt(sapwood_over_need * PIPE * np.array([3, 1, 2]) / np.pi)
    branching = np.zeros(3, int), np.array([-1, 0, 0]), np.array([1, 1, 2])
    nothing = Attached(np.empty(0, int), np.empty(0, int))
    return Trees(
        1,
        Segments(*branching, np.ones(3), radius, np.zeros(3), FOLIAGE),
        nothing,
        nothing,
        np.empty(0),
    )


def grown(budget, sapwood_over_need=1.0, demand=DEMAND, **wood):
    species, start = (
        traits(*(f"wood.{name}={value}" for name, value in wood.items())),
        tree(sapwood_over_need),
    )
    places = (
        np.array([[0, 0, 0], [0, 0, 1], [0, 0, 1.0]]),
        np.array([[0, 0, 1], [0, 0, 2], [0, 0, 2.0]]),
    )
    needs = needs_of(start, places, (demand, np.ones(3)), (np.zeros(1), 1, 1), species)
    return allocate_by_need(start, needs, np.array([budget]), species, np.array([YEAR / 2]))


@pytest.mark.parametrize("budget", [0, 0.01, 0.1, 5])
def test_the_budget_is_spent(budget):
    new = grown(budget)
    wood = OWN.wood.density * (np.pi * new.radius**2 * new.length - tree().segments.volume).sum()
    spent = wood + new.new_foliage.sum() / 20 + new.fine_roots + new.coarse_roots
    assert spent == pytest.approx(budget, abs=1e-12)
    assert new.coarse_roots == pytest.approx(OWN.roots.coarse * wood)


def test_in_want_every_shoot_gets_the_same_share():
    new = grown(0.02)
    assert 0 < new.share[0] < 1
    assert new.length - 1 == pytest.approx(new.share[0] * DEMAND)


def test_in_plenty_shoots_get_no_more_than_their_demand_and_rings_follow_the_foliage():
    new = grown(5)
    assert new.length - 1 == pytest.approx(DEMAND)
    assert new.radius**2 / new.radius[0] ** 2 == pytest.approx(np.array([3.3, 1.2, 2.1]) / 3.3)


def test_a_ring_is_laid_down_even_where_there_is_sapwood_to_spare():
    new = grown(5, sapwood_over_need=2, demand=np.zeros(3), ring=0.1, surplus_growth=0)
    assert np.pi * new.radius**2 == pytest.approx((2 + 0.1 * 0.5) * PIPE * np.array([3, 1, 2]))


def test_surplus_that_the_cambium_cannot_use_is_exuded():
    new = grown(5, demand=np.zeros(3), surplus_growth=0.4)
    ring = 0.4 * 0.5 * PIPE * np.array([3, 1, 2])
    assert np.pi * (new.radius**2 - tree().segments.radius ** 2) == pytest.approx(ring)
    wood = OWN.wood.density * ring.sum()
    assert new.exudates == pytest.approx(5 - wood - new.coarse_roots - new.fine_roots)


def test_in_want_new_foliage_is_supplied_by_spare_sapwood_first():
    new = grown(0.02, sapwood_over_need=1.08)  # enough for 2/5 of the leader's new foliage
    assert 0.1 < new.share[0] < 0.4
    assert new.radius == pytest.approx(tree(1.08).segments.radius)


def test_only_sapwood_that_no_foliage_uses_turns_to_heartwood():
    assert heartwood_after(tree(), OWN, 1e12) == pytest.approx(0, abs=1e-9)
    assert heartwood_after(tree(2), OWN, 1e12) == pytest.approx(tree().segments.radius)


def plain_growth(wood, places, demand, budget, species, exposure):
    """The lengths and radii of one tree after a year with 1.5 times the usual coarse roots."""
    settings, area = species.wood, species.foliage.specific_area
    per_volume, section = (
        settings.density * (1 + 1.5 * species.roots.coarse),
        np.pi * wood.radius**2,
    )
    pipe = (
        np.where(wood.order > 1, settings.branch_sapwood, 1) / area / settings.foliage_per_sapwood
    )
    foliage = wood.foliage + demand
    weight = 9.81 * 4 * (settings.density * wood.volume + foliage / area)
    drag = 1e6 * settings.wind_load * foliage * exposure.to_wind
    moment = bending_moments(wood.parent, *places, drag, weight)
    to_bear = np.pi * np.cbrt(4 * moment / (np.pi * 1e6 * settings.strength)) ** 2

    def deficit(leaves):
        needed = np.maximum(
            np.pi * wood.heartwood**2 + pipe * sum_above(wood.parent, leaves), to_bear
        )
        for segment in range(len(needed) - 1, 0, -1):
            needed[wood.parent[segment]] = max(needed[wood.parent[segment]], needed[segment])
        return needed - section

    lacking, spare = np.maximum(deficit(foliage), 0), np.maximum(-deficit(wood.foliage), 0)
    pipes = pipe * sum_above(wood.parent, foliage * exposure.to_light)
    claim = pipes ** (1 - settings.by_load) * to_bear**settings.by_load
    roots = species.roots.per_foliage * foliage.sum() / area

    def shares(new):
        shoots = per_volume * (section + new) * demand + demand / area
        leader = shoots[wood.order == 1].sum()
        others = shoots[wood.order > 1].sum() + per_volume * new @ wood.length + roots
        even = min(budget / (leader + others), 1)
        of_leader = min(even ** (1 - species.growth.leader_first), budget / leader)
        return np.clip((budget - of_leader * leader) / others, 0, 1), of_leader

    new = np.maximum(lacking, settings.ring * YEAR * claim)
    guess = shares(new)[0]
    for _ in range(4 if 0 < guess < 1 else 0):
        new = np.maximum(lacking - (1 / guess - 1) * spare, settings.ring * YEAR * claim)
        guess = np.sqrt(guess * shares(new)[0])
    share, of_leader = shares(new)
    longer = np.where(wood.order == 1, of_leader, share) * demand
    length, thicker = wood.length + longer, section + share * new
    left = budget - share * roots - longer.sum() / area
    left -= per_volume * (thicker @ length - wood.volume.sum())
    ring = min(max(left, 0) / (per_volume * claim @ length), settings.surplus_growth * YEAR)
    return length, np.sqrt((thicker + ring * claim) / np.pi)


@pytest.mark.parametrize("budget", [2.0, 20.0, 60.0, 1e4])
@pytest.mark.parametrize("by_load", [0, 0.3])
def test_the_kernels_agree_with_their_plain_twin(budget, by_load):
    changes = "wood.wind_load=20", "wood.strength=20", "wood.ring=0.05", "wood.surplus_growth=0.5"
    changes += (f"wood.by_load={by_load}",)
    species = traits(*changes, "wood.branch_sapwood=1.5", "growth.leader_first=0.6")
    draw, count = np.random.default_rng(2), 25
    parent = np.array([-1, *(draw.integers(segment) for segment in range(1, count))])
    length, radius, foliage, demand = draw.uniform(0.1, 1, (4, count)) * [[1], [0.06], [4], [0.3]]
    order, places = 1 + (np.arange(count) > 3), tuple(draw.uniform(0, 5, (2, count, 3)))
    wood = Segments(np.zeros(count, int), parent, order, length, radius, radius / 2, foliage)
    nothing = Attached(np.empty(0, int), np.empty(0, int))
    trees = Trees(1, wood, nothing, nothing, np.empty(0))
    exposure, roots = Exposure(*draw.uniform(0.1, 1, (2, count))), (np.zeros(1), 1, 1.5)
    needs = needs_of(trees, places, (demand, np.ones(count)), roots, species, exposure)
    new = allocate_by_need(trees, needs, np.array([budget]), species, np.array([float(YEAR)]))
    expected = plain_growth(wood, places, demand, budget, species, exposure)
    assert np.array([new.length, new.radius]) == pytest.approx(np.array(expected), rel=1e-9)
