"""Calibration over treatments, with priors and a hold-out, in a folder that resumes."""

import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

import lignum
from lignum.studies import fitting
from lignum.studies.reports import calibration_report

PINE = "scots-pine-1996"  # quick, and the same for every seed
RATE = "photosynthesis.unshaded_rate*"
QUICK = {"seeds": 1, "workers": 1}
SLOPES = np.array([[40.0], [10], [25]])


def linear(points):
    return (points - 0.4) @ SLOPES.T


def test_a_prior_and_the_data_combine_by_their_precisions():
    data, prior = float((SLOPES**2).sum()), 0.02**-2
    found = fitting.fit(linear, 1, fitting.Priors(np.array([0.43]), np.array([0.02])))
    assert found.point[0] == pytest.approx((0.4 * data + 0.43 * prior) / (data + prior), abs=1e-4)
    assert found.errors[0] == pytest.approx((data + prior) ** -0.5, rel=0.01)


def test_data_that_the_model_cannot_fit_do_not_overrule_a_prior():
    """Residuals of 20 SD that no value removes make the data count a 400th as much."""
    off = 20 * np.resize([1, -1], 100)
    priors = fitting.Priors(np.array([0.7]), np.array([0.02]))
    found = fitting.fit(lambda points: 30 * (points - 0.3) + off, 1, priors)
    assert found.point[0] > 0.64


def test_chance_that_moves_all_rows_as_a_parameter_would_widens_its_error():
    luck = np.random.default_rng(1).normal(0, 0.03, (200, 1))
    luck -= luck.mean()
    found = fitting.fit(linear, 1, chance=lambda _: [luck @ SLOPES.T])
    expected = np.sqrt(1 / (SLOPES**2).sum() + luck.var(ddof=1))
    assert found.errors[0] == pytest.approx(expected, rel=0.02)


def test_a_parameter_that_moves_nothing_is_drawn_from_all_of_its_bounds():
    found = fitting.fit(lambda points: linear(points[:, :1]), 2)
    assert np.quantile(found.draws[:, 1], [0.025, 0.975]) == pytest.approx([0.025, 0.975], abs=0.02)


def rows_of(labels, species=PINE, ages=(2, 3), **options):
    ends = lignum.run(species, max(ages), **options).summary.groupby("year").last()
    return [
        labels | {"age": age, "height (m)": ends.height_m[age], "stem (kg)": ends.stem_kg[age]}
        for age in ages
    ]


@pytest.fixture
def trial(here):
    """Three treatments, in a table beside its plan. The last is grown with a wrong value."""
    (here / "in").mkdir()
    (here / "in" / "prune.txt").write_text("age 1: prune to 0.15 m\n")
    truth = {RATE: 1.1}
    rows = rows_of({"Treatment": "control"}, set=truth)
    light = {"Treatment": "light", "Wood.Density (g/cm3)": 0.3}
    rows += rows_of(light, set=truth | {"wood.density": 300})
    rows += rows_of({"Treatment": "cut", "manage": "prune.txt"}, manage="in/prune.txt")
    pd.DataFrame(rows).to_csv("in/trial.csv", sep=";", decimal=",", index=False)
    return "in/trial.csv"


@pytest.mark.filterwarnings("error::lignum.InputWarning")
def test_treatments_are_fitted_together_and_held_out_rows_only_predicted(trial):
    seen = []
    options = {"hold_out": {"treatment": "cut"}, "folder": "fit", "progress": seen.append}
    found = lignum.calibrate(PINE, trial, {RATE: (0.8, 1.3)}, **options, **QUICK)
    assert found.parameters.value[0] == pytest.approx(1.1, abs=0.002)
    assert found.misfit < 0.05 < 1 < found.misfit_held_out
    residuals = pd.read_csv("fit/residuals.csv")
    cut = residuals[residuals.held_out]
    assert set(cut.manage) == {"in/prune.txt"}
    assert cut.before.tolist() == pytest.approx(cut.observed.tolist())
    assert all(0 < p.step < p.steps for p in seen[:-1])
    assert seen[-1].step == seen[-1].steps == pytest.approx(seen[0].steps, rel=0.4)
    draws = lignum.sweep(PINE, draws="fit/draws.csv", years=1, workers=1)[RATE]
    assert draws.std() == pytest.approx(found.parameters.standard_error[0], rel=0.25)


@pytest.mark.medium
def test_a_lone_tree_and_a_stand_are_fitted_together():
    truth = {"wood.density": 380}
    rows = rows_of({"spacing (cm)": "alone"}, "sapling", (1,), set=truth)
    rows += rows_of({"spacing (cm)": "30 x 20"}, "sapling", (1,), set=truth, spacing=(0.3, 0.2))
    rows[1]["stems/ha"] = 1e4 / 0.06
    found = lignum.calibrate("sapling", pd.DataFrame(rows), {"wood.density": (300, 500)}, **QUICK)
    assert found.parameters.value[0] == pytest.approx(380, rel=0.01)
    assert found.residuals.residual.iloc[-1] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("prior", ["400+-100", "400 ± 100 kg/m3", "400+/-25%"])
def test_a_prior_is_cut_to_the_range_of_its_setting(here, prior):
    observed = pd.DataFrame({"age": [0], "height (m)": [0.3]})
    found = lignum.calibrate(PINE, observed, {"wood.density": prior}, out="f.lsys", **QUICK)
    row = found.parameters.iloc[0]
    assert (row.value, row.standard_error) == pytest.approx((400, 100), rel=0.03)
    assert row.low > 0
    assert "with a prior of 400 +- 100; the data add little" in found.path.read_text()


@pytest.mark.medium
def test_a_killed_calibration_goes_on_to_the_same_answer(here, command):
    pd.DataFrame(rows_of({}, "sapling", (2,), seed=9)).to_csv("field.csv", index=False)
    line = ["calibrate", "sapling", "field.csv", "--fit", "wood.density=400+-60", "--seeds", "2"]
    line += ["--folder", "fit", "--workers", "1"]
    journal = here / "fit" / "runs.jsonl"
    process = subprocess.Popen([sys.executable, "-m", "lignum", *line], stdout=subprocess.DEVNULL)
    while not journal.exists() or journal.read_bytes().count(b"\n") < 10:
        assert process.poll() is None
        time.sleep(0.01)
    process.kill()
    process.wait()
    assert not (here / "fit" / "draws.csv").exists()
    assert "given a tenth of their value" in command(*line).stdout
    options = {"fit": {"wood.density": "400+-60"}, "seeds": 2, "workers": 1}
    lignum.calibrate("sapling", "field.csv", folder="whole", **options)
    for name in ("runs.jsonl", "parameters.csv", "residuals.csv", "draws.csv"):
        assert (here / "fit" / name).read_text() == (here / "whole" / name).read_text()
    lignum.calibrate("sapling", "field.csv", folder="fit", out="sapling-fitted.lsys", **options)
    (here / "sapling-fitted.lsys").write_text("extends sapling  # my own work\n")
    with pytest.raises(lignum.InputError, match="exists already"):
        lignum.calibrate("sapling", "field.csv", folder="fit", out="sapling-fitted.lsys", **options)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("spacing\n2,0.6,1\n2,0.6,2x", {}, r"(?s):3.*with spacing '2x'"),
        ("spacing\n2,0.6,1\n2,0.6,#DIV/0!", {}, "with spacing '#DIV/0!'"),
        ("wood.density\n2,0.6,400\n2,0.6,4", {}, r"(?s):3.*out of range"),
        ("q\n2,0.6,0.1\n2,0.6,0.2", {}, "both fitted and a column"),
        ("spacing\n2,0.6,1\n2,0.6,2", {"spacing": 1}, "by --spacing as well"),
        ("spacing,species\n2,0.6,1,pine\n2,0.6,2,fir", {}, "2 groups"),
        ("treatment\n2,0.6,wet\n2,0.6,dry", {}, "tells how each was grown"),
        ("spacing,stems/ha\n2,0.6,1,1e4\n2,0.6,none,1e4", {}, "needs a stand"),
        ("plot\n2,0.6,1", {"hold_out": "plot=1"}, "leaves no rows"),
        ("plot\n2,0.6,1", {"hold_out": "plot=2"}, "--hold-out: no row"),
        ("plot\n2,0.6,1", {"fit": "q=0.1+-0"}, "an SD above 0"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(lignum.InputError, match=message):
        lignum.calibrate(PINE, f"age,height (m),{text}\n", **{"fit": "q=0:0.2"} | options, **QUICK)


def test_a_spacing_in_words_is_a_label_for_where():
    table = "age,height (m),spacing\n1,0.5,wide\n1,0.4,close\n"
    found = lignum.calibrate(PINE, table, "q=0:0.2", where="spacing=wide", spacing=3, **QUICK)
    assert found.residuals.observed.tolist() == [0.5]


@pytest.mark.medium
def test_each_row_may_have_its_own_weather(here):
    days = pd.date_range("2021-01-01", "2021-12-31").strftime("%Y-%m-%d")
    dull = pd.DataFrame({"date": days, "tmin": 14, "tmax": 27, "radiation (MJ/m2/d)": 9})
    dull.to_csv("dull.csv", index=False)
    rows = rows_of({"weather": "dull.csv"}, "sapling", (1,), weather="dull.csv")
    table = pd.DataFrame(rows + rows_of({"weather": ""}, "sapling", (1,)))
    found = lignum.calibrate("sapling", table, "wood.density=400:500", **QUICK)
    assert found.misfit_before == pytest.approx(0, abs=1e-6)
    with pytest.raises(lignum.InputError, match=r"with weather 'lost\.csv'"):
        lignum.calibrate("sapling", table.replace("dull.csv", "lost.csv"), "wood.density=400:500")


@pytest.mark.medium
def test_a_quantity_that_is_not_matched_is_named():
    table = pd.DataFrame(rows_of({"spacing": "2 x 2"}) + rows_of({"spacing": "none"}))
    table["stem (kg)"] *= 2
    found = lignum.calibrate(PINE, table, "foliage.lobes=1:5", hold_out="spacing=2x2", **QUICK)
    assert "does not match stem_kg, so" in calibration_report(found)
