"""Death by wind and by rot, and the fall of the dead."""

import numpy as np
import pytest

import lignum
from lignum_core.carbon.decay import exposure_after_a_year, rot_radius
from lignum_core.mechanics.wind import bending_stress, storm_pressure, strongest_gust
from tests.conservation import assert_carbon_is_conserved


def causes(result):
    return result.deaths.query("order == 1").cause


def test_the_stress_in_a_tube_is_that_of_beam_theory():
    """The stress is M c / I, with I = π (R⁴ - r⁴) / 4."""
    inertia = np.pi * (0.2**4 - 0.1**4) / 4
    assert bending_stress(5e4, 0.2, 0.1) == pytest.approx(5e4 * 0.2 / inertia / 1e6)


def test_drag_goes_as_the_square_of_the_gust_and_rises_with_height():
    assert storm_pressure(40, 10.0) == pytest.approx(4 * storm_pressure(20, 10.0))
    assert storm_pressure(30, 0.0) == 0 < storm_pressure(30, 2.0) < storm_pressure(30, 20.0)


def test_the_gust_of_fifty_years_is_passed_in_one_year_of_fifty():
    gusts = [strongest_gust(35, draw) for draw in (np.arange(1000) + 0.5) / 1000]
    assert sum(gust > 35 for gust in gusts) == 20


def test_heartwood_that_grows_evenly_has_half_the_age_of_its_oldest_part():
    exposure = 0.0
    for year in range(1, 401):
        exposure = exposure_after_a_year(exposure, year - 1.0, year, 0.01)
    assert exposure == pytest.approx(0.01 * 399 / 2)
    assert rot_radius(1.0, 1.0) ** 2 == pytest.approx(1 - 1 / np.e)


def test_a_storm_breaks_stems_whose_volume_counts_as_mortality():
    stand = {"grid": 2, "spacing": 1.5, "wrap": True}
    breeze, gale = (
        lignum.run("populus-deltoides", 5, manage=f"age 5: storm {gust}", **stand)
        for gust in ("36 km/h", "90 m/s")
    )
    assert causes(breeze).empty
    assert causes(gale).tolist() == ["wind"] * 4
    assert gale.summary.query("step == 10").height_m.max() < breeze.stand.mean_height_m[5] * 0.7
    assert gale.stand.mortality_m3_ha[5] > gale.stand.volume_m3_ha[4]
    assert gale.diagnosis() == "Of 4 trees, 4 broke in a storm."
    assert_carbon_is_conserved(gale.summary)


def test_a_site_can_have_its_own_storms():
    result = lignum.run("populus-deltoides", 8, spacing=1, set="site.storm=100")
    assert causes(result).tolist() == ["wind"]


@pytest.mark.medium
def test_a_rotten_tree_dies_stands_for_a_time_and_is_then_shed_whole():
    hasty = ["wood.decay=0.3", "wood.sapwood_senescence=1", "traits.max_height=4"]
    plan = "year 40: plant 1 betula-pendula"  # so that the run goes on
    result = lignum.run("betula-pendula", 40, spacing=1, set=hasty, manage=plan, keep="last")
    rows = result.summary.query("tree == 0")
    assert causes(result).tolist() == ["decay"]
    assert rows.query("alive == 0").stem_kg.iloc[0] > 0
    assert rows[["segments", "stock_kgc", "stock_kgn"]].iloc[-1].tolist() == [0, 0, 0]
    assert result.summary.query("tree == 1").alive.iloc[-1] == 1
    assert_carbon_is_conserved(result.summary)


@pytest.mark.slow
def test_a_birch_dies_long_before_an_oak():
    birch, oak = (
        lignum.run(name, 200, spacing=5, keep="last")
        for name in ("betula-pendula", "quercus-robur")
    )
    assert causes(birch).tolist() == ["decay"]
    assert 80 < birch.summary.year.max() < 160
    assert causes(oak).empty


@pytest.mark.slow
def test_a_late_heavy_thinning_lays_a_stand_open_to_a_storm_and_an_early_one_does_not():
    def felled(thinning):
        plan = f"{thinning}\nage 50: storm 35 m/s\n"
        options = {"grid": 6, "spacing": 2, "wrap": True, "keep": "last", "manage": plan}
        result = lignum.run("picea-abies", 50, **options)
        broken = (causes(result) == "wind").sum()
        return broken / (broken + result.stand.stems.iloc[-1])

    assert felled("age 50: thin 60 %") > max(felled(""), felled("age 12: thin 60 %"))
