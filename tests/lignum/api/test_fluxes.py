import numpy as np
import pandas as pd
import pytest

import lignum

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
EVEN = {"leaf_area_index": 3.5, "height": 18}


def gap(table):
    return (table.water_mm.diff() - (table.rain_mm - table.et_mm - table.drainage_mm)).abs().max()


@pytest.mark.parametrize("species", ["hyytiala-forest", "ozark-forest"])
def test_half_hours_add_up_to_days_and_water_closes_in_both(species):
    days, halves = (lignum.fluxes(species, every=period, **EVEN) for period in ("day", "half-hour"))
    assert len(halves) == 48 * len(days) == 48 * 365
    assert max(gap(days), gap(halves)) < 1e-9
    assert halves.gpp_gc_m2.sum() == pytest.approx(days.gpp_gc_m2.sum())
    assert days.leaf_area_index.max() == pytest.approx(3.5)
    assert not halves.gpp_gc_m2[halves.date.dt.hour == 0].any()


@pytest.mark.parametrize(
    ("species", "column", "measured"),
    [
        ("hyytiala-forest", "gpp_gc_m2", 1050),
        ("hyytiala-forest", "et_mm", 300),
        ("ozark-forest", "gpp_gc_m2", 1486),
        ("ozark-forest", "et_mm", 809),
    ],
)
def test_a_usual_year_is_like_that_of_the_tower(species, column, measured):
    """Yearly sums of Ilvesniemi et al. 2009 and 2010, and US-MOz's for 2007-2010, to 25 %.

    The weather is the built-in one, and not that of the towers' years.
    """
    days = lignum.fluxes(species, **EVEN)
    assert days[column].sum() == pytest.approx(measured, rel=0.25)


def test_gpp_saturates_with_leaf_area():
    gpp = [
        lignum.fluxes("ozark-forest", leaf_area_index=lai, height=10).gpp_gc_m2.sum()
        for lai in (0, 1, 2, 3)
    ]
    assert gpp[0] == 0 < gpp[3] - gpp[2] < gpp[2] - gpp[1] < gpp[1]


@pytest.mark.parametrize("species", ["picea-abies", "fagus-sylvatica"])
def test_an_even_canopy_has_its_leaf_area_and_the_usual_roots_and_nitrogen(species):
    days = lignum.fluxes(species, **EVEN)
    plain = lignum.fluxes(species, set={"hydraulics.uptake": "leaf area"}, **EVEN)
    unmoved = lignum.fluxes(species, set={"nitrogen.on_capacity": 0}, **EVEN)
    assert days.leaf_area_index.max() == pytest.approx(3.5)
    assert days.et_mm.tolist() == pytest.approx(plain.et_mm.tolist())
    assert days.gpp_gc_m2.tolist() == pytest.approx(unmoved.gpp_gc_m2.tolist())


def test_the_leaves_of_an_even_canopy_have_acclimated_to_their_light():
    """Thickness gives the capacity (light / 0.45)^0.25, which plain acclimation can give too."""
    capacities = {"vcmax": 40, "jmax": 80, "rd": 0.6}

    def gpp(plasticity, acclimation, factor):
        leaf = {f"photosynthesis.{name}": factor * value for name, value in capacities.items()}
        shade = {"foliage.plasticity": plasticity, "photosynthesis.acclimation": acclimation}
        return lignum.fluxes("ozark-forest", set=leaf | shade, **EVEN).gpp_gc_m2.sum()

    assert gpp(0.25, 0, 1) == pytest.approx(gpp(0, 0.25, 0.45**-0.25), rel=1e-4)


def test_copies_of_a_grown_tree_assimilate_as_it_did(here):
    grown = lignum.run("populus-deltoides@1", 6, spacing=2, out="run")
    days = lignum.fluxes("populus-deltoides@1", from_="run", spacing=2, out="fluxes.csv")
    assert days.gpp_gc_m2.sum() == pytest.approx(1e3 * grown.carbon.gpp_kgc.iloc[-1] / 4, rel=0.2)
    assert pd.read_csv("fluxes.csv").et_mm.tolist() == pytest.approx(days.et_mm.tolist())


def test_a_file_that_begins_in_summer_is_in_leaf():
    dates = pd.date_range("2020-07-01", "2020-07-20")
    table = pd.DataFrame(
        {
            "date": dates,
            "tair_c": 24.0,
            "shortwave_mj_m2_d": 22.0,
            "vpd_kpa": 1.0,
            "precipitation_mm": 0.0,
        }
    )
    days = lignum.fluxes("ozark-forest", weather=table, **EVEN)
    assert days.date.tolist() == dates.tolist()
    assert (days.leaf_area_index > 3.4).all()
    assert (np.diff(days.water_mm) < 0).all()


@pytest.mark.parametrize(
    ("species", "options", "words"),
    [
        ("cottonwood", EVEN, "no stomata"),
        ("ozark-forest", {"height": 10}, "do not describe one stand"),
        ("ozark-forest", EVEN | {"spacing": 2}, "do not describe one stand"),
        ("ozark-forest", EVEN | {"leaf_area_index": -1}, "--leaf-area-index"),
        ("ozark-forest", EVEN | {"height": float("nan")}, "--height"),
        ("ozark-forest", EVEN | {"every": "week"}, "day or half-hour"),
        (
            "ozark-forest",
            {"from_": "Root(mass=1)TS(length=1,radius=0.01)B", "spacing": 1},
            "no foliage",
        ),
    ],
)
def test_mistakes(species, options, words):
    with pytest.raises(lignum.InputError, match=words):
        lignum.fluxes(species, **options)


@pytest.mark.parametrize("species", ["pinus-sylvestris@1", "populus-deltoides@1"])
def test_gpp_rises_with_co2_and_levels_off(species):
    co2 = np.array([280, 380, 550, 1000, 2000, 5000])
    years = (lignum.fluxes(species, set={"photosynthesis.co2": ppm}, **EVEN) for ppm in co2)
    gain_per_ppm = np.diff([days.gpp_gc_m2.sum() for days in years]) / np.diff(co2)
    assert (gain_per_ppm > 0).all() and (np.diff(gain_per_ppm) < 0).all()
