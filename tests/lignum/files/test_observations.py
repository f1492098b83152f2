"""Tables of measurements: their names, units and groups."""

import json
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest

import lignum
from lignum.files.observations import read_observations

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
PINE = "scots-pine-1996"


def read(text, **options):
    """The means that are known, without their prefix."""
    found = lignum.observations(text + "\n", **options)
    return {k[5:]: v for k, v in found.items() if k.startswith("mean_") and v is not None}


def said(text, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        lignum.observations(text + "\n", **options)
    return "\n".join(str(warning.message) for warning in caught)


NAMES = {
    ("height_m", 8): "Mean height (m)|H (m)|ht_m|Ht.m|TotalHeight [m]|tree height, metres|Höhe (m)",
    ("height_m", 0.08): "HeightCm|heightcm|Avg. Ht (cm)|height_mean_cm|h in cm",
    ("height_m", 2.4384): "height (feet)|HT_FT",
    ("dbh_m", 0.08): "D13 (cm)|d1.3 (cm)|D1,3 cm|d130_cm|DBHcm|d.b.h. (cm)|BHD [cm]|QMD (cm)"
    "|Diameter at breast height (cm)|diameter at 1.3 m (cm)|DBH 1.3m (cm)|Stem diameter (cm)",
    ("dbh_m", 0.2032): "dbh (in)|DBH in inches|DIA_in",
    ("dbh_m", 0.08 / np.pi): "girth (cm)|Circumference at 1.3 m (cm)",
    ("base_diameter_m", 0.008): "root collar diameter (mm)|RCD_mm|Basal diam. (mm)",
    ("crown_base_m", 8): "height to live crown (m)|Crown base height (m)",
    ("dominant_height_m", 8): "Top height (m)|Hdom (m)|H100 (m)",
    ("stem_kg", 8): "stem dry weight (kg)|Stem biomass (kg/tree)|stem (kg DM tree-1)",
    ("foliage_kg", 0.008): "needle mass (g)|Leaf DW (g)|mass of leaves (g)",
    ("leaf_area_m2", 8): "Leaf area (m²)|leaf area (m^2)|LeafArea (sq m)",
    ("stems_ha", 8): "stems_ha|Trees per hectare|N/ha|Density (stems ha⁻¹)|TPH|stems_ha (1/ha)",
    ("stems_ha", 8 / 0.40468564224): "trees per acre",
    ("basal_area_m2_ha", 8): "BA (m2/ha)|G (m² ha-1)|Stand basal area (m2 per ha)",
    ("basal_area_m2_ha", 8 * 0.229568): "basal area (sq ft/acre)",
    ("biomass_mg_ha", 8): "AGB (Mg/ha)|Above-ground biomass (t ha-1)",
    ("leaf_area_index", 8): "LAI (m2/m2)|Mean LAI",
}


@pytest.mark.parametrize(
    ("name", "quantity", "value"),
    [(name, *meaning) for meaning, names in NAMES.items() for name in names.split("|")],
)
def test_names_and_units(name, quantity, value):
    assert read(f"age;{name}\n10;8") == pytest.approx({"age": 10, quantity: value}, rel=1e-5)


@pytest.mark.parametrize(
    "name",
    [
        *("height increment (m)", "height se", "max height", "height (yards)", "dbh class"),
        *("crown diameter (m)", "stem (Mg/ha)", "stem volume", "wood density", "DM", "ha", "N"),
        *("stem", "leaf", "root diameter (mm)", "fresh stem mass (kg)", "volume sd"),
    ],
)
def test_other_measurements_are_named_and_left_out(name):
    text = f"age,crown radius (m),{name}\n10,1.5,8"
    assert read(text) == {"age": 10, "crown_radius_m": 1.5}
    assert f"not used: '{name}'" in said(text)


def test_the_plainest_name_wins():
    text = "year,H,D,age,height (m),dbh (cm)\n2019,7,8,10,6,5"
    assert read(text) == {"age": 10, "height_m": 6, "dbh_m": 0.05}
    assert "not used: 'year', 'H', 'D'" in said(text)


@pytest.mark.parametrize(
    ("name", "years"),
    [
        *((name, 18) for name in ("age yrs", "Stand age [a]", "AgeYears", "years after planting")),
        *((name, 1.5) for name in ("age (months)", "age_mo", "Months since planting", "months")),
        ("age in weeks", 18 * 7 / 365.25),
        ("Age (days)", 18 / 365.25),
    ],
)
def test_ages(name, years):
    assert read(f"{name},height (m)\n18,0.4")["age"] == pytest.approx(years)


@pytest.mark.parametrize(
    "text",
    [
        "age,height (m),height sd,dbh (cm),stems_ha\nmonths,m,cm,cm,-\n60,6,40,5,900",
        "age,height_m,height sd,dbh,stems/ha\n(mo),metres,(cm),[cm],1/ha\n60,6,40,5,900",
        "age (yr);Height (cm);SD;DBH (mm);N (ha-1)\nyears;cm;cm;mm;\n5;600;40;50;900",
        "age height (m) height_sd (m) dbh (cm) stems_ha\n5 6 0.4 5 900",
        "age,quantity,value,sd,unit\n5,H (m),6,0.4,m\n5,D13,5,,cm\n5,stems_ha,900,,1/ha",
        "age,variable,value (cm),sd,unit\n5,ht,600,40,\n5,dbh,5,,\n5,trees,900,,n/ha",
    ],
    ids=range(6),
)
def test_units_wherever_they_stand(here, text):
    (here / "field.csv").write_text(text)
    found = read_observations("field.csv")
    assert found.quantity == ["height_m", "dbh_m", "stems_ha"]
    assert [*found.age, *found.value, found.sd[0]] == pytest.approx([5, 5, 5, 6, 0.05, 900, 0.4])


@pytest.mark.parametrize(
    ("text", "expected", "words"),
    [
        ("age,H,D13\n30,15,16", {"height_m": 15, "dbh_m": 0.16}, "'D13' in cm"),
        ("age,ht,dbh\n30,1500,160", {"height_m": 15, "dbh_m": 0.16}, "'ht' in cm"),
        ("age,height,dbh\n30,15,0.16", {"height_m": 15, "dbh_m": 0.16}, "'dbh' in m"),
        ("age,dbh\n60,24", {"dbh_m": 0.24}, "'dbh' in cm"),
        ("age,height\n20,0.4", {"height_m": 0.4}, "'height' in m"),
        ("age,height,rcd\n2,45,6", {"height_m": 0.45, "base_diameter_m": 0.006}, "'rcd' in mm"),
        ("age,h (m),stem mass\n3,2,350", {"height_m": 2, "stem_kg": 0.35}, "'stem mass' in g"),
        ("age,h (m),stem mass\n70,22,350", {"height_m": 22, "stem_kg": 350}, "'stem mass' in kg"),
        ("age,crown ratio\n30,45", {"crown_ratio": 0.45}, "in percent"),
        (
            "age,quantity,value\n20,height,9\n40,height,15\n30,dbh,130",
            {"height_m": 12, "dbh_m": 0.13},
            "'dbh' in mm",
        ),
    ],
)
def test_the_only_plausible_unit_is_taken_aloud(text, expected, words):
    found = read(text)
    assert {name: found[name] for name in found if name != "age"} == pytest.approx(expected)
    assert words in said(text)


def test_an_sd_has_the_unit_that_was_inferred(here):
    (here / "field.csv").write_text("age,height (m),dbh,dbh sd\n30,15,16,2\n")
    assert read_observations("field.csv").sd[1] == pytest.approx(0.02)


def test_a_stated_unit_is_kept_but_doubted():
    assert read(text := "age,dbh_m\n30,16")["dbh_m"] == 16
    assert "'dbh_m' is far too large" in said(text)
    assert said("age,height_m,dbh_m\n30,15,0.16") == ""


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("age,dbh\n4,12", "'dbh' has no unit, and it could be in cm or mm.*dbh_m=dbh:mm"),
        ("age,height\n1,5\n2,10\n3,15", "'height' has no unit, and it could be in m or cm"),
        ("age,height\n15,41\n20,52\n25,61", "'height' has no unit, and its values suit none"),
        ("age,height,dbh (in)\n20,30,6", "'height' has no unit, and it could be in m or ft"),
        ("age,height,dbh (cm)\n2,25,6", "'height' has no unit"),
        ("age,stem mass\n3,20", "'stem mass' has no unit, and it could be in kg or g"),
        ("age,height (m)\nyr,cm\n2,3", ":1:1: 'height \\(m\\) \\(cm\\)' has two units, m and cm"),
        ("age,quantity,value,unit\n2,height_m,3,cm", ":2:1: .* has two units"),
        ("age,height\nseasons,m\n2,3", "no column has an age.*'age \\(seasons\\)'"),
        ("age,height\nyr,yards\n2,3", "no column has a known quantity.*'height \\(yards\\)'"),
        ("Trial 4\ndate,height (m)\n2020-10-01,3", ":2:1: no column has an age.*'date', 'hei"),
        ("age of it,my height gain\n2,3", "has an age or a known quantity.*'age of it', 'my h"),
        ("age top height\n2 3", "fewer cells than the header"),
        ("age,height,age,height\n2,3,4,5", "several columns 'age'"),
        ("age,height\n,3", "no row that has a value has an age"),
        ("age,height\n2,-3", ":2:1: the value of 'height' is negative"),
        ("age,height", "0 values"),
        ("", "empty"),
    ],
)
def test_refusals_name_the_cause(text, words):
    with pytest.raises(lignum.InputError, match=f"(?s){words}"):
        read(text)


def test_rows_with_no_age_are_counted():
    assert read(text := "age,height (m)\n2,1\n,9\n4,2\nNA,9") == {"age": 3, "height_m": 1.5}
    assert "having no age: 2, the first on line 3" in said(text)


TRIAL = """Species,N treatment,block,age,height (m)
Scots pine,0,1,3,0.6
scots  pine,0.0,2,3,0.8
Scots pine,150,1,3,1.1
birch,0,1,3,2
birch,150,1,3,"""


def test_groups_are_told_apart():
    found = lignum.observations(TRIAL)
    assert found["groups"] == 3
    assert [(*group["where"].values(), group["mean_height_m"]) for group in found["by_group"]] == [
        ("Scots pine", "0", 0.7),
        ("Scots pine", "150", 1.1),
        ("birch", "0", 2),
    ]


@pytest.mark.parametrize(
    ("column", "labels", "groups"),
    [
        ("clone", "AABB", 2),
        ("SpeciesCode", "1122", 2),
        ("trt", ["", "", "N", "N"], 2),
        ("species", ["oak", "", "ash", ""], 2),
        ("spacing (m)", "1133", 2),
        ("irrigation (mm)", "1212", 1),  # it goes with the age
        ("tree", "1122", 1),
    ],
)
def test_what_makes_a_group(column, labels, groups):
    rows = (f"{label},{age},3" for label, age in zip(labels, "2323", strict=True))
    assert lignum.observations("\n".join([f"{column},age,height", *rows]))["groups"] == groups


@pytest.mark.parametrize("column", ["site", "soil"])
def test_other_labels_are_pointed_out(column):
    text = f"{column},age,height (m)\nclay,2,1\nclay,3,2\nsand,2,1\nsand,3,1"
    assert f"rows that differ in '{column}' are taken together" in said(text)
    assert said(text, where={column: "clay"}) == ""


@pytest.mark.parametrize(
    ("where", "height"),
    [
        ({"species": "SCOTS PINE", "n_treatment": 0}, 0.7),
        (["Species = birch"], 2),
        ("block=2", 0.8),
        ({"species": "Scots pine", "N treatment": [0, 150.0], "block": 1}, 0.85),
    ],
)
def test_where_chooses_rows(where, height):
    assert read(TRIAL, where=where)["height_m"] == pytest.approx(height)


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("specis=birch", "no column 'specis'.*Did you mean 'Species'.*'block'"),
        ("species=oak", "no row .* has 'oak' under 'Species'.*'Scots pine', 'birch'"),
        (["species=birch", "block=2"], "no such row .* has '2' under 'block'"),
        ("birch", "COLUMN=VALUE"),
        ("age>=3", "COLUMN=VALUE"),
    ],
)
def test_where_that_chooses_nothing(where, words):
    with pytest.raises(lignum.InputError, match=f"(?s){words}"):
        read(TRIAL, where=where)


@pytest.mark.medium
def test_groups_are_never_fitted_or_drawn_as_one(here):
    (here / "trial.csv").write_text(TRIAL)
    run, fit = lignum.run(PINE, 3), {"fit": {"q": (0, 0.2)}, "seeds": 1, "workers": 1}
    with pytest.raises(lignum.InputError, match="3 groups"):
        lignum.plot(run, observed="trial.csv")
    with pytest.raises(lignum.InputError, match="3 groups") as refusal:
        lignum.calibrate(PINE, "trial.csv", **fit)
    where = shlex.split(refusal.value.remedy.partition(": ")[2])[1::2]
    found = lignum.calibrate(PINE, "trial.csv", where=where, out="fit.lsys", **fit)
    assert found.residuals.observed.tolist() == [0.6, 0.8]
    assert "where Species=Scots pine and N treatment=0" in found.path.read_text()
    axes = lignum.plot(run, kind="growth", observed="trial.csv", where=where).axes[0]
    assert axes.containers[0].lines[0].get_xydata().tolist() == [[3, 0.6], [3, 0.8]]
    with pytest.raises(lignum.InputError, match="Add --observed"):
        lignum.plot(run, where=where)
    with pytest.raises(lignum.InputError, match="have no groups"):
        lignum.calibrate("cottonwood", "published", where=where, **fit)


@pytest.mark.medium
def test_the_command_says_what_the_function_does_of_a_dataframe(command, here):
    (here / "trial.csv").write_text(TRIAL)
    done = command("observations", "trial.csv", "--where", "block=1", "--json")
    found = lignum.observations(pd.read_csv("trial.csv", dtype=str), where={"block": 1})
    assert json.loads(done.stdout) == found
    assert (found["groups"], found["mean_age"], found["mean_dbh_m"]) == (3, 3, None)
    assert "| birch      | 0           | 1    | 3 " in command("observations", "trial.csv").stdout


def test_a_second_sheet_is_not_passed_over_in_silence(here):
    with pd.ExcelWriter("field.xlsx") as book:
        for name in ("oak", "ash"):
            table = pd.DataFrame({"age": [5], "height (m)": [3]})
            table.to_excel(book, sheet_name=name, index=False)
    with pytest.warns(lignum.InputWarning, match=r"\[oak\]: only this sheet .*\[ash\]"):
        assert lignum.observations("field.xlsx")["mean_height_m"] == 3


def test_felled_trees_in_centimetres_and_grams_with_no_units(data):
    trees = pd.read_csv(data / "field" / "trees_birch.csv").dropna(subset=["height_m", "dbh_m"])
    for _, study in trees.dropna(subset="stem_kg").groupby("study"):
        bare = {"H": study.height_m, "D": 100 * study.dbh_m, "stem mass": 1000 * study.stem_kg}
        found = lignum.observations(pd.DataFrame({"age": study.age_yr, **bare}))
        for name in ("height_m", "dbh_m", "stem_kg"):
            assert found[f"mean_{name}"] == pytest.approx(study[name].mean())


@pytest.mark.parametrize("name", ["common name", "scientific_name", "Art"])
def test_other_names_of_the_species_and_a_stray_full_stop(here, name):
    (here / "o.csv").write_text(f"{name},age,height (m)\noak,10,5\noak.,12,6\nash,10,7\n")
    assert lignum.observations("o.csv")["groups"] == 2
