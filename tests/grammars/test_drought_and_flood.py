"""What the whole-life species make of drought, floods, warmth and frost."""

import numpy as np
import pandas as pd
import pytest

import lignum
from tests.marks import slow

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
COTTONWOOD, PINE, MAPLE = "populus-deltoides@1", "pinus-sylvestris@1", "acer-saccharum@1"


def weather(years, *, warmth=13.0, swing=14.0, rain=2.8, first="2001-01-01", **more):
    """A day's row for a continental site, with its rain on every fourth day."""
    dates = pd.date_range(first, periods=365 * years + years // 4)
    season = -np.cos(2 * np.pi * (dates.day_of_year - 12) / 365)
    temperature = warmth + swing * season
    columns = {
        "date": dates,
        "tair_c": temperature,
        "shortwave_mj_m2_d": 14.5 + 7.5 * season,
        "vpd_kpa": 0.2 * np.exp(0.06 * temperature),
        "precipitation_mm": 4 * rain * (np.arange(len(dates)) % 4 == 0),
    }
    return pd.DataFrame(columns | more)


def wood(result):
    return (result.summary.stem_kg + result.summary.branch_kg).groupby(result.summary.year).last()


def gain(result, year):
    return wood(result)[year] - wood(result)[year - 1]


def lowest(result, year):
    return result.summary.query("year == @year").lowest_potential_mpa.min()


@pytest.mark.parametrize(
    ("species", "spacing"), [(COTTONWOOD, None), (COTTONWOOD, 2), ("populus-deltoides", 2)]
)
def test_a_third_of_the_rain_gives_less_wood_and_a_lower_potential(species, spacing):
    wet, dry = (
        lignum.run(
            species, 6, spacing=spacing, set={"soil.water_table": 50, "weather.rain_scale": k}
        )
        for k in (1, 1 / 3)
    )
    assert wood(dry)[6] < 0.9 * wood(wet)[6]
    assert lowest(dry, 6) < lowest(wet, 6) - 0.1


def flooded(species, days, years=5):
    table = weather(years, water_table_m=3.5)
    since = (table.date - pd.Timestamp("2004-06-15")).dt.days
    table.loc[since.between(0, days - 1), "water_table_m"] = -0.5
    return lignum.run(species, years, weather=table)


def test_a_summer_flood_slows_a_cottonwood_and_is_no_drought():
    """Cao and Conner 1999."""
    dry_feet, flood = flooded(COTTONWOOD, 0), flooded(COTTONWOOD, 42)
    assert flood.summary.alive.all()
    assert 0.5 < gain(flood, 4) / gain(dry_feet, 4) < 0.95
    assert lowest(flood, 4) >= lowest(dry_feet, 4) - 0.02
    share = (
        (flood.daily.transpired_kg / dry_feet.daily.transpired_kg)
        .groupby(flood.daily.year)
        .get_group(4)
    )
    first_day, third_week, just_after = share.iloc[[166, 186, 210]]
    assert first_day > just_after > third_week - 0.05


@pytest.mark.slow
def test_a_flood_harms_a_maple_more_than_a_cottonwood():
    kept = {
        species: gain(flooded(species, 42, 4), 4) / gain(flooded(species, 0, 4), 4)
        for species in (COTTONWOOD, MAPLE)
    }
    assert kept[MAPLE] < kept[COTTONWOOD]


@pytest.mark.medium
@pytest.mark.parametrize("depth", [1.0, *slow(1.5)])
@pytest.mark.parametrize(
    ("species", "rain"),
    [
        (COTTONWOOD, 0.5),
        ("populus-deltoides", 0.5),
        pytest.param(COTTONWOOD, 1.5, marks=pytest.mark.slow),
    ],
)
def test_in_sand_a_water_table_that_drops_far_does_far_more_harm(species, depth, rain):
    """Scott et al. 1999."""

    def after(drop):
        table = weather(5, rain=rain, water_table_m=depth)
        table.loc[table.date >= "2005-05-01", "water_table_m"] += drop
        return gain(
            lignum.run(species, 5, weather=table, spacing=3, set={"soil.texture": "sand"}), 5
        )

    steady = after(0)
    assert 1 - after(2) / steady > max(0.2, 3 * (1 - after(0.5) / steady))


@pytest.mark.parametrize("species", [COTTONWOOD, PINE])
def test_years_with_no_rain_take_conductivity_then_leaves_and_then_the_tree(species):
    sim = lignum.Simulation(species, spacing=1, set={"soil.water_table": 50, "soil.depth": 0.6})
    sim.grow(3 if species == COTTONWOOD else 8)
    sim.set({"weather.rain_scale": 0})
    sim.grow(12)
    assert not sim.summary.alive.iloc[-1]
    assert sim.summary.lowest_potential_mpa.min() < {COTTONWOOD: -1.44, PINE: -3.09}[species]


def bud_burst(result):
    return result.daily.query("leaf_area_m2 > 0").day.iloc[0]


def test_warming_brings_bud_burst_forward():
    usual, warm = (
        lignum.run(COTTONWOOD, 1, set={"weather.warming": warming}) for warming in (0, 3)
    )
    assert 85 < bud_burst(usual) < 120
    assert 3 < bud_burst(usual) - bud_burst(warm) < 30


def test_in_the_south_the_leaves_are_out_over_new_year():
    table = weather(2, swing=-12)
    table["shortwave_mj_m2_d"] = 29 - table.shortwave_mj_m2_d
    days = lignum.run(COTTONWOOD, 1, weather=table, set={"site.latitude": -38}).daily.set_index(
        "day"
    )
    assert days.index[0] == 182
    assert days.leaf_area_m2[1] > 0 == days.leaf_area_m2[200]


@pytest.mark.parametrize("species", [COTTONWOOD, PINE, MAPLE])
def test_nothing_grows_in_a_year_of_frost(species):
    summary = lignum.run(species, 1, weather=weather(1, warmth=-8, swing=7.5)).summary
    assert (summary[["height_m", "stem_kg", "branch_kg"]].diff().dropna() <= 0).all(axis=None)
    assert summary.leaf_growth_kgc.sum() == summary.root_growth_kgc.sum() == 0


def test_weather_with_no_rain_is_watered_and_says_so():
    with pytest.warns(lignum.InputWarning, match="well watered"):
        days = lignum.run(
            COTTONWOOD, 2, weather=weather(2).drop(columns="precipitation_mm"), spacing=1
        ).daily
    assert days.predawn_mpa.min() > -0.2
    assert days.rain_mm.sum() >= days.et_mm.sum()


@pytest.mark.parametrize(("species", "survives"), [(COTTONWOOD, False), (MAPLE, True)])
def test_maple_lives_in_deep_shade_where_cottonwood_dies(species, survives):
    summary = lignum.run(species, 15, set={"weather.light_scale": 0.05}).summary
    assert summary.alive.iloc[-1] == survives
