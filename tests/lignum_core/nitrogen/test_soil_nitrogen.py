import math
from types import SimpleNamespace

import numpy as np
import pytest

from lignum_core.nitrogen.soil import (
    SoilNitrogen,
    mineralised,
    offer_of,
    shares_taken,
    with_returns,
)
from lignum_core.nitrogen.tissues import affordable_carbon, capacity_factor

DAY = 86400


def test_mineralisation_is_a_decay_that_is_two_and_a_half_times_as_fast_at_20_as_at_10_degrees():
    supply = 0.002 / DAY  # a hundredth of the first pool in a day
    assert mineralised(0.2, np.full(30, 10.0), supply) == pytest.approx(0.2 * (1 - math.exp(-0.3)))
    assert mineralised(0.2, np.full(12, 20.0), supply) == pytest.approx(0.2 * (1 - math.exp(-0.3)))


def test_the_soil_loses_only_what_is_taken():
    before = SoilNitrogen(0.2, 0.015, 0.001)
    soil, offer = offer_of(before, np.linspace(0, 20, 100), 1e-10)
    after = with_returns(soil, unused=0.3 * offer, litter=0.002)
    assert sum(after) == pytest.approx(sum(before) - 0.7 * offer + 0.002, rel=1e-12)


def test_roots_share_half_of_the_offer_at_the_half_saturating_mass():
    shares = shares_taken(np.array([0.1, 0.3]), 10, SimpleNamespace(half_roots=0.04))
    assert shares == pytest.approx([0.125, 0.375])


def test_raised_co2_costs_a_poor_leaf_more_capacity_and_a_sated_one_less():
    nitrogen, status = SimpleNamespace(resorption=0.5, on_capacity=1), np.array([0.5, 1, 1.5])
    assert capacity_factor(status, nitrogen, 1) == pytest.approx([0.75, 1, 1.25])
    assert capacity_factor(status, nitrogen, 0.81) == pytest.approx([0.75 * 0.9, 1, 1.25 / 0.9])


def test_foliage_and_roots_have_the_first_claim_on_nitrogen():
    rich = np.full(2, 1.0), np.full(2, 0.02)
    assert affordable_carbon(np.array([0.01, 0.03]), rich, 0.002) == pytest.approx([0.5, 6])
