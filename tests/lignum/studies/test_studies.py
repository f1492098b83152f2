"""Sensitivity, calibration and validation."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lignum
from lignum.files.observations import read_observations
from lignum.studies import fitting, published
from lignum.studies.effects import Morris, Sobol, percent_change
from lignum.studies.reports import validation_report
from lignum.studies.spans import Span

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
ROOT = Path(__file__).parents[3]
PINE = "scots-pine-1996"  # quick, and the same for every seed


def test_the_interval_is_that_of_a_paired_t_test_when_the_usual_is_constant():
    changed = np.array([2.1, 2.6, 2.2, 2.9, np.nan])
    low, high = stats.ttest_rel(changed[:4], [2.0] * 4).confidence_interval()
    expected = 50 * (low + high) / 2, 50 * (high - low) / 2
    assert percent_change(changed, np.full(5, 2.0)) == pytest.approx(expected)


def effects_on(method, function, samples):
    design = method([Span(name, 0, 2) for name in "abc"], samples, 0)
    points = pd.DataFrame(design.choices()).astype(float)
    assert len(points) == design.size()
    return pd.DataFrame(design.effects(function(points).to_numpy()[:, None]))


def test_morris_and_sobol_give_the_closed_forms_of_a_linear_model():
    def linear(x):
        return 2 * x.a - x.b

    assert effects_on(Morris, linear, 6).mu.tolist() == pytest.approx([4, -2, 0])
    shares = effects_on(Sobol, linear, 500)
    assert shares["first"].tolist() == pytest.approx([0.8, 0.2, 0], abs=0.02)
    assert shares.total.tolist() == pytest.approx([0.8, 0.2, 0], abs=0.02)


@pytest.mark.slow
def test_height_responds_in_the_directions_of_table_6():
    """At a yearly rate, a quarter of wood respiration is lost in the noise, so it goes further."""
    vary = ["photosynthesis.jmax", "photosynthesis.rd", "wood.density", "wood.respiration*=0:40"]
    effects = lignum.sensitivity(
        "cottonwood", vary, seeds=4, years=3, quantity="height_m", workers=1
    )
    assert np.sign(effects.percent[:7]).tolist() == [1, -1, -1, 1, -1, 1, -1]
    assert (effects.percent[:7].abs() > 3).all()


def test_pairs_are_the_runs_that_they_name():
    effects = lignum.sensitivity(PINE, method="paired", seeds=1, years=4, workers=1)
    assert len(effects) == 6 * 4  # as in Tables 7 and 8
    last, usual = effects.iloc[-2], lignum.run(PINE, 4).summary.height_m.iloc[-1]
    assert (last.change, last.second_change) == ("-25 %", "+25 %")
    both = {f"{last.parameter}*": 0.75, f"{last.second_parameter}*": 1.25}
    height = lignum.run(PINE, 4, set=both).summary.height_m.iloc[-1]
    assert last.percent == pytest.approx(100 * (height / usual - 1))


@pytest.mark.parametrize("method", ["single", "paired", "morris", "sobol"])
def test_each_method_leaves_its_runs_its_table_and_a_figure(here, method):
    samples = 4 if method in ("morris", "sobol") else None
    vary = ["wood.density=300:500 kg/m3", "foliage.lobes=1:5"]  # lobes are only drawn
    options = {"samples": samples, "seeds": 1, "years": 3, "quantity": "height_m", "workers": 1}
    effects = lignum.sensitivity(PINE, vary, method=method, out="s", **options)
    assert (here / "s" / "sensitivity.png").read_bytes().startswith(b"\x89PNG")
    assert pd.read_csv(here / "s" / "sensitivity.csv").shape == effects.shape
    assert pd.read_csv(here / "s" / "results.csv").error.isna().all()
    size = effects[{"morris": "mu_star", "sobol": "total"}.get(method, "percent")]
    assert ((size == 0) == (effects.parameter == "foliage.lobes")).all()


def test_the_fit_gives_the_closed_form_of_linear_least_squares():
    slopes = np.array([[40.0, 5], [10, 60], [25, -30]])
    found = fitting.fit(lambda points: (points - [0.3, 0.85]) @ slopes.T, 2)
    assert found.point == pytest.approx([0.3, 0.85], abs=1e-3)
    assert found.errors == pytest.approx(np.diag(np.linalg.inv(slopes.T @ slopes)) ** 0.5, rel=0.01)


def observe(path, species, years, truth):
    ends = lignum.run(species, years, set=truth).summary.groupby("year").last()[1:]
    quantities = ["height_m", "base_diameter_m", "stem_kg", "leaf_area_m2"]
    long = ends[quantities].rename_axis("age").reset_index().melt("age", var_name="quantity")
    long.to_csv(path, index=False)


@pytest.mark.slow
def test_calibration_recovers_two_known_parameters(command, here):
    observe(here / "field.csv", "cottonwood", 3, {"wood.density": 410, "photosynthesis.jmax": 158})
    bounds = ["--fit", "wood.density=250:550", "--fit", "photosynthesis.jmax=100:200"]
    done = command("calibrate", "cottonwood", "field.csv", *bounds, "--seeds", 1, "--workers", 1)
    text = (here / "cottonwood-fitted.lsys").read_text()
    assert "\nextends cottonwood\n" in text
    assert list(map(float, re.findall(r"= ([\d.]+)", text))) == pytest.approx([410, 158], rel=0.05)
    height = lignum.run("cottonwood-fitted.lsys", 3).summary.height_m.iloc[-1]
    assert re.search(rf"\| 3 +\| height_m .*\| {height:.2f} +\| \S+ +\|\n", done.stdout)


@pytest.mark.medium
def test_it_names_what_the_data_cannot_pin_down(here):
    (here / "in").mkdir()
    (here / "in" / "my pine.lsys").write_text(f"extends {PINE}\n")
    observe(here / "field.csv", PINE, 4, {"photosynthesis.unshaded_rate*": 1.1, "q": 0.15})
    fit = {"photosynthesis.unshaded_rate*": (0.8, 1.3), "foliage.lobes": (1, 9)}
    options = {"seeds": 1, "workers": 1, "set": {"q": 0.15}, "out": "out/fit.lsys"}
    found = lignum.calibrate("in/my pine.lsys", "field.csv", fit, **options)
    assert found.parameters.value[0] == pytest.approx(1.1, rel=0.01)
    assert ["do not pin it down" in doubt for doubt in found.parameters.doubt] == [False, True]
    assert found.misfit < 0.1 < found.misfit_before
    assert (
        lignum.run(found.path, 4).summary.leaf_area_m2.iloc[-1] == found.residuals.fitted.iloc[-1]
    )
    with pytest.raises(lignum.InputError, match="exists already"):
        lignum.calibrate("in/my pine.lsys", "field.csv", fit, **options)
    with pytest.raises(lignum.InputError, match="must extend this one"):
        lignum.calibrate("out/fit.lsys", "field.csv", fit, force=True, **options)
    narrow = {"photosynthesis.unshaded_rate*": (0.7, 0.9)}
    found = lignum.calibrate(PINE, "field.csv", narrow, seeds=1, workers=1, set={"q": 0.15})
    assert "upper bound" in found.parameters.doubt[0]


@pytest.mark.parametrize(
    ("fit", "message"),
    [
        ("wood.density", "Write wood.density=LOW:HIGH"),
        ("wood.density=500:300", "lower one first"),
        ("wood.density=1:300", "out of range"),
        ("wood.density=300:1,000", "cannot read the bounds"),
        ("wood.density=300:500 m", "wrong unit"),
        ("light.model=1:2", "light.model cannot be"),
        (None, "0 parameters"),
    ],
)
def test_bounds_that_are_refused(fit, message):
    with pytest.raises(lignum.InputError, match=re.escape(message)):
        lignum.calibrate("cottonwood", "published", fit)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (
            "Trial 7\r\n\r\nAGE;Quantity;Value;SD\r\n2;Height "
            "(m);3,1;0,5\r\n;;;\r\n3;DBH (cm);4,5;\r\n",
            "utf-16",
        ),
        (
            "value\tunit\tage\tquantity\tsd\tnote\n310\tcm\t2\theight\t50\tÅs\n45\tmm\t3\tdbh\t\t\n",
            "cp1252",
        ),
    ],
)
def test_observations_as_spreadsheets_save_them(here, text, encoding):
    (here / "field.csv").write_bytes(text.encode(encoding))
    found = read_observations("field.csv")
    assert (found.age.tolist(), found.quantity) == ([2, 3], ["height_m", "dbh_m"])
    assert [*found.value, *found.sd] == pytest.approx([3.1, 0.045, 0.5, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("age,quantity,value,sd (cm)", "2,height (m),3.1,50"),
        ("age,quantity,value,Std. Dev.", "2,height (cm),310,50"),
        ("age,height (cm),sd", "2,310,50"),
        ("age,height (m),SD (cm),dbh,sd", "2,3.1,50,0.02,0.01"),
        ("age,height (cm),dbh,SD of height", "2,310,0.02,50"),
        ("age,height sd (mm),height (m),dbh", "2,500,3.1,0.02"),
    ],
)
def test_an_sd_is_found_however_it_is_headed(here, header, row):
    (here / "field.csv").write_text(f"{header}\n{row}\n")
    found = read_observations("field.csv")
    assert (found.value[0], found.sd[0]) == pytest.approx((3.1, 0.5))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("dbh (in)", 1.27),
        ("DBH in cm", 0.5),
        ("crown ratio (%)", 0.5),
        ("LAI", 50),
        ("biomass (kg/ha)", 0.05),
    ],
)
def test_other_units_of_observations(here, name, value):
    (here / "field.csv").write_text(f"age,{name}\n2,50\n")
    assert read_observations("field.csv").value[0] == pytest.approx(value)


def test_an_sd_in_per_cent_is_not_taken_for_metres(here):
    (here / "field.csv").write_text("age,quantity,value,sd (%)\n1,height,1.6,10\n")
    with pytest.raises(lignum.InputError, match="cannot be in 'percent'"):
        read_observations("field.csv")


@pytest.mark.medium
def test_centimetres_under_the_name_of_metres_are_pointed_out(here):
    (here / "field.csv").write_text("age,height,base diameter (m)\n3,0.8,1.5\n")
    with pytest.warns(lignum.InputWarning, match="base_diameter_m is 1.5 on average.*its unit"):
        lignum.calibrate(PINE, "field.csv", {"q": (0, 0.2)}, seeds=1, workers=1)


def test_the_sensitivity_of_a_stands_quantity():
    """Stems per hectare go as the inverse square of the spacing."""
    options = {"quantity": "stems_ha", "years": 1, "seeds": 2, "workers": 1}
    with pytest.raises(lignum.InputError, match="is a stand's"):
        lignum.sensitivity("cottonwood", **options)
    effects = lignum.sensitivity("cottonwood", "spacing=1:4", spacing=2, **options)
    assert effects.percent.tolist() == pytest.approx([-75, 300])


@pytest.mark.medium
def test_unused_columns_dead_trees_and_a_worse_fit_are_reported(here):
    (here / "field.csv").write_text("age,height,stem mas (g)\n3,0.8,20\n")
    fit, options = {"photosynthesis.unshaded_rate": (0, 0.1)}, {"seeds": 1, "workers": 1}
    with pytest.warns(lignum.InputWarning) as said:
        lignum.calibrate(PINE, "field.csv", fit, **options)
        lignum.sensitivity(PINE, {"photosynthesis.unshaded_rate": (0, 5)}, years=2, **options)
    texts = " ".join(str(warning.message) for warning in said)
    for words in ("not used: 'stem mas (g)'", "trees die", "better as it was", "died in 1 of 3"):
        assert words in texts
    with pytest.raises(lignum.InputError, match="an input of the fit"):
        lignum.calibrate(PINE, "field.csv", fit, out="field.csv", force=True, **options)
    with pytest.raises(lignum.InputError, match="same at both ends"):
        lignum.sensitivity(PINE, "whorl_turn", **options)
    (here / "validation.md").write_text("My notes")
    with pytest.raises(lignum.InputError, match="not ours"):
        lignum.validate(only=PINE, out=".")


def test_the_manual_holds_what_validate_prints():
    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    assert len(re.findall(r"\| (?:fitted|predicted) ", page)) == len(published.comparisons())
    report = validation_report(lignum.validate(only="Scots pine at 10 years", workers=1))
    assert report[report.index("## ") : report.index("Targets:")] in page


@pytest.mark.medium
def test_validate_exits_1_only_for_a_miss(here, monkeypatch):
    from typer.testing import CliRunner

    from lignum.cli.application import application

    arguments = ["validate", "--only", PINE, "--workers", "1", "--out", "v"]
    easier = [replace(c, target=(-1e6, 1e6)) for c in published.comparisons()]
    monkeypatch.setattr("lignum.api.validate.comparisons", lambda: easier)
    assert CliRunner().invoke(application(arguments), arguments).exit_code == 0
    assert (here / "v" / "validation.png").exists()
    harder = [replace(c, target=(1e6, 2e6)) for c in published.comparisons()]
    monkeypatch.setattr("lignum.api.validate.comparisons", lambda: harder)
    done = CliRunner().invoke(application(arguments), arguments)
    assert (done.exit_code, "MISSED" in done.output) == (1, True)


def test_the_held_out_stand_is_in_no_fit():
    assert {c.fit_sd for c in published.comparisons() if c.spacing == "3"} == {None}
    assert published.fitted_to("cottonwood-stand").age.max() == 4
