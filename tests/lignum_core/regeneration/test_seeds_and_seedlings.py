"""Seed shadows and seedlings, against closed forms and plain twins."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import quad

from lignum_core.light.plot import Plot
from lignum_core.regeneration import seedlings, seeds
from lignum_core.regeneration.seeds import MILLIGRAM, Squares


def squares_of(width, depth, wraps):
    return Squares.of(Plot(0, 0, width, depth, wraps, 100, width * depth))


def traits(seed_mg=10, least_light=0.2):
    return SimpleNamespace(seed_mass=seed_mg * MILLIGRAM, least_light=least_light)


def test_a_seed_shadow_holds_all_the_seed_at_its_mean_distance():
    def ring(radius):
        return 2 * np.pi * radius * seeds.seed_shadow(radius**2, 17.0)

    assert quad(ring, 0, np.inf)[0] == pytest.approx(1)
    assert quad(lambda radius: radius * ring(radius), 0, np.inf)[0] == pytest.approx(17)


def test_the_fall_on_an_open_plot_is_the_sum_of_its_trees_shadows():
    squares = squares_of(30, 14, wraps=False)
    middles = squares.places(np.arange(squares.total))
    places, crops = middles[[3, 50, 97]], np.array([100.0, 30, 7])
    plain = sum(
        crop * 4 * seeds.seed_shadow(((middles - place) ** 2).sum(axis=1), 12.0)
        for place, crop in zip(places, crops, strict=True)
    )
    assert seeds.seed_fall(squares, places, crops, 12.0) == pytest.approx(plain)


@pytest.mark.parametrize("flight", [0.3, 5, 80])
def test_a_wrapped_plot_keeps_all_its_seed(flight):
    fall = seeds.seed_fall(squares_of(20, 9, True), np.array([[19.0, 1]]), np.array([50.0]), flight)
    assert fall.sum() == pytest.approx(50)
    assert fall.argmax() == 9


def test_mothers_are_drawn_by_the_seed_that_they_drop():
    squares, places = squares_of(2, 2, False), np.array([[1.0, 1], [1, 1]])
    draws = (np.arange(100) + 0.5) / 100
    chosen = [seeds.likely_mothers(squares, places, np.array([3.0, 1]), 5, d[None]) for d in draws]
    assert np.bincount(np.concatenate(chosen)).tolist() == [75, 25]


def test_a_large_seed_is_rarer_flies_less_far_and_bears_more_shade():
    birch, oak = (mass * MILLIGRAM for mass in (0.24, 3600))
    assert seeds.seed_count(1.0, birch) / seeds.seed_count(1.0, oak) == pytest.approx(15_000)
    assert seeds.mean_flight(20, birch) > 5 * seeds.mean_flight(20, oak)
    small, large = (seedlings.survival(0.15, 0, 1.0, traits(mg)) for mg in (0.24, 3600))
    assert large > 5 * small


def test_half_as_many_saplings_live_at_the_least_light_whatever_their_seed():
    for mass in (0.24, 3600):
        assert seedlings.survival(0.2, 0, 0.0, traits(mass)) == pytest.approx(0.45)


def test_seedlings_take_twice_as_long_in_a_quarter_of_the_light_and_drought_kills_germinants():
    def a_year_on(stress):
        rows = seedlings.Seedlings.of_germinants(0, np.full(2, 10.0), np.zeros(2, int))
        return seedlings.a_year_older(rows, (np.array([1, 0.25]), stress, 4), traits(), 5)

    assert a_year_on(0).progress.tolist() == [1, 0.5]
    assert a_year_on(0.5).number == pytest.approx(a_year_on(0).number / 2)
    assert not len(a_year_on(1).number)
