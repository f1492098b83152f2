"""Sweeps, sensitivity and calibration on distinct trees, and the figure of a sweep."""

import pickle
import shutil
from functools import partial

import pandas as pd
import pytest

import lignum
from lignum.stands.places import Siting
from lignum.studies.ensemble import Setup
from lignum.studies.measures import at_the_end, mean_of_the_living
from lignum.studies.trials import attempt

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
GRID = {"grid": "2x2", "spacing": 1, "workers": 1}


@pytest.fixture
def files(here):
    (here / "trial").mkdir()
    (here / "trial" / "base.lsys").write_text("extends sapling\nwood.density *= 0.8")
    (here / "trial" / "mine.lsys").write_text("extends base")
    (here / "trial" / "list.csv").write_text("x,y,sp\n0,0,\n1,0,mine\n0,1,mine\n1,1,\n")
    (here / "half.txt").write_text("age 1: thin 50 %")


@pytest.mark.medium
def test_a_sweep_of_plans_gives_what_each_run_gives_and_is_drawn(here, files):
    options = {"stand": "trial/list.csv", "wrap": True, "years": 2}
    vary = {"manage": ["none", "half.txt", "absent.txt"]}
    rows = lignum.sweep("sapling", vary, workers=1, out="plans", **options)
    for row, plan in enumerate([None, "half.txt"]):
        years = lignum.run("sapling", manage=plan, **options).stand
        assert rows.volume_m3_ha[row] == years.volume_m3_ha[2]
        assert rows.height_m[row] == pytest.approx(years.mean_height_m[2])
        assert rows.total_harvest_m3_ha[row] == years.harvest_m3_ha.sum()
    assert rows.alive[:2].tolist() == [4, 2]
    assert "absent.txt" in rows.error[2]
    for target in ("plans", rows):
        drawn = lignum.plot(target).axes[0].lines[0].get_ydata()
        assert list(drawn) == pytest.approx(rows.volume_m3_ha[:2].tolist())
    with pytest.raises(lignum.InputError, match="other wrap"):
        lignum.sweep("sapling", vary, out="plans", **options | {"wrap": False})
    (here / "half.txt").write_text("age 1: thin 25 %")
    with pytest.raises(lignum.InputError, match=r"half\.txt changed"):
        lignum.sweep("sapling", vary, out="plans", **options)


def test_a_worker_needs_no_disk_for_a_stand(here, files):
    usual = dict.fromkeys(["weather", "set", "workers", "scheduler"]) | {"seeds": 1, "seed": 0}
    setup = Setup.of(
        "sapling", 1, siting=Siting(stand="trial/list.csv"), manage="half.txt", **usual
    )
    sent = pickle.dumps(setup.files)
    shutil.rmtree("trial")
    (here / "half.txt").unlink()
    assert (
        attempt(pickle.loads(sent), setup.base, partial(at_the_end, mean_of_the_living)).values[
            "alive"
        ]
        == 2
    )


def test_weather_files_are_varied_for_every_species_of_a_stand(here):
    days = pd.DataFrame({"date": pd.date_range("2001-01-01", "2001-12-31"), "tmin": 12, "tmax": 24})
    for name, radiation in (("dull.csv", 6), ("bright.csv", 10)):
        days.assign(**{"radiation (MJ/m2)": radiation}).to_csv(name, index=False)
    stand = "x,y,species\n0,0,\n1,0,cottonwood\n"
    rows = lignum.sweep("sapling", ["weather=dull.csv,bright.csv"], stand=stand, years=1, workers=1)
    same = lignum.run("sapling", 1, stand=stand, weather="dull.csv").stand
    assert rows.volume_m3_ha[0] == same.volume_m3_ha[1] < rows.volume_m3_ha[1]


@pytest.mark.medium
def test_sensitivity_and_calibration_take_a_managed_stand(files):
    options = {"manage": "half.txt", "seeds": 1, **GRID}
    effects = lignum.sensitivity(
        "sapling", ["wood.density"], quantity="total_yield_m3_ha", years=1, **options
    )
    assert effects.percent[0] < 0 < effects.percent[1]
    truth = lignum.sweep("sapling", years=1, set={"wood.density": 260}, **options).volume_m3_ha[0]
    observed = f"age,volume (m3/ha)\n1,{truth}\n"
    found = lignum.calibrate("sapling", observed, {"wood.density": (200, 350)}, **options)
    assert found.parameters.value.iloc[0] == pytest.approx(260, rel=0.03)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"manage": "age 1: fell tree 9\n", **GRID}, "no tree 9"),
        ({"manage": "half.txt", "vary": ["manage=none,half.txt"]}, "--manage as well"),
        ({"stand": "trial/list.csv", "vary": ["spacing=1,2"]}, "already gives"),
        ({"grid": 2}, "Add --spacing"),
    ],
)
def test_a_stand_that_no_run_could_have_is_refused_at_once(here, files, options, words):
    with pytest.raises(lignum.InputError, match=words):
        lignum.sweep("sapling", out="none", **options)
    assert not (here / "none").exists()


def test_a_sweep_has_a_line_for_each_value_of_its_other_names(here):
    vary = {"wood.density": [200, 300], "spacing": [1, 2]}
    rows = lignum.sweep("sapling", vary, years=1, workers=1, out="two")
    axes = lignum.plot("two", quantity="stem_kg").axes[0]
    assert [line.get_label() for line in axes.lines] == ["spacing 1", "spacing 2"]
    line = lignum.plot("two", quantity="stem_kg", where=["wood.density=300"]).axes[0].lines[0]
    assert line.get_xydata() == pytest.approx(rows[["spacing", "stem_kg"]][2:].to_numpy())
