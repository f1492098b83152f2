"""`lignum new --traits`."""

import re
import warnings

import pandas as pd
import pytest

import lignum
from lignum.catalogue import find_source, load
from lsys.errors import InputError

FIR = {
    "species": "Abies alba",
    "leaf": "needle",
    "architecture": "massart",
    "leaf_life_yr": 8,
    "sla_m2_kg": 5,
    "leaf_n_kg_kg": 0.012,
    "leaf_length_m": 0.025,
    "wood_density_kg_m3": 380,
    "p50_mpa": -3.7,
    "shade_tolerance": 4.6,
    "max_height_m": 50,
    "seed_mass_kg": 6e-5,
}
LIME = {**FIR, "species": "Tilia cordata", "leaf": "broad", "leaf_life_yr": 0.5, "sla_m2_kg": 25}

pytestmark = pytest.mark.usefixtures("here")


def written(traits, name="mine", **options):
    """Return the new file's text, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        text = lignum.new(name, traits=traits, **options).read_text(encoding="utf-8")
    return text, "\n".join(str(warning.message) for warning in caught)


def fir(without="", **cells):
    return pd.DataFrame([{k: v for k, v in FIR.items() if k not in without.split()} | cells])


def test_a_whole_row_gives_a_species_with_its_values():
    text, said = written(fir(), site="hyytiala")
    assert (said, list(lignum.check("mine.lsys"))) == ("", [])
    assert {"extends tree", "use hyytiala", "use massart", "use needles"} < set(text.splitlines())
    values = load(find_source("mine.lsys")).species.parameters
    assert (values.traits.leaf, values.site.weather) == ("needle", "hyytiala")
    assert (values.traits.max_height, values.hydraulics.p50) == pytest.approx((50, -3.7))
    assert {"nitrogen = 12 mg/g", "seed_mass = 60 mg"} < {s[:32].strip() for s in text.split("\n")}


@pytest.mark.parametrize(
    ("old", "heading", "cell", "line"),
    [
        ("sla_m2_kg", "LMA (g m-2)", 250, "specific_area = 4 m2/kg"),
        ("sla_m2_kg", "Specific leaf area [cm²/g]", 45, "specific_area = 4.5 m2/kg"),
        ("sla_m2_kg", "SLA (mm2 mg-1)", 6, "specific_area = 6 m2/kg"),
        ("leaf_n_kg_kg", "Leaf N (%)", 1.4, "nitrogen = 14 mg/g"),
        ("leaf_life_yr", "LeafLifespan_months", 30, "leaf_life = 2.5 yr"),
        ("wood_density_kg_m3", "Wood density g/cm3", 0.41, "density = 410 kg/m3"),
        ("max_height_m", "Hmax (ft)", 100, "max_height = 30.48 m"),
        ("shade_tolerance", "Shade tolerance (1-5)", 4, "shade_tolerance = 4 "),
        ("leaf_length_m", "leaf_length_m (m)", 0.02, "leaf_length = 0.02 m"),
        ("p50_mpa", "Ψ50 (kPa)", -3200, "p50 = -3.2 MPa"),
    ],
)
def test_headings_give_units(old, heading, cell, line):
    text, said = written(fir(old, **{heading: cell}))
    assert line in text
    assert said == ""


@pytest.mark.parametrize(
    ("table", "line", "warning"),
    [
        (fir(p50_mpa=3.1), "p50 = -3.1 MPa .*negative", "3.1 is taken as its negative"),
        (fir("wood_density_kg_m3", WD=0.4), "density = 400 kg/m3", "taken to be in g/cm3"),
        (fir(max_height_m=None), "max_height = 40 m +# assumed", "height = 40 m: assumed"),
        (fir(max_height_m=-9999), "max_height = 40 m +# assumed", "height = 40 m: assumed"),
        (fir(architecture="Attims' model"), "use rauh", "rauh, as the nearest to 'Attims"),
        (fir("leaf"), "use needles", "the name is a conifer's"),
        (fir(bark="grey", notes=""), "use needles", "not used: 'bark', 'notes'"),
        (fir("leaf_n_kg_kg", **{"N (g/m2)": 2}), "nitrogen = 13 ", "its unit is none like mg/g"),
    ],
)
def test_what_is_assumed_is_said(table, line, warning):
    text, said = written(table)
    assert re.search(line, text)
    assert warning in said


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (fir(wood_density_kg_m3=0.38), r":2:.*from 200 to 900 kg/m3(.|\n)*Is it in g/cm3\?"),
        (fir(leaf_n_kg_kg=1.2), r"Is it in %\?"),
        (fir("leaf_length_m", leaf_length=25), r"Is it in cm or mm\?"),
        (fir(sla_m2_kg="4 to 6"), "'4 to 6' under 'sla_m2_kg' is no number"),
        (fir(leaf="evergreen"), "no kind of leaf"),
        (fir("leaf", species="Quercus ilex"), "column headed 'leaf'"),
        (fir(architecture="corner"), "no stem with limbs"),
        (fir(architecture="oval"), "no architectural model"),
        (fir()[["species", "leaf", "max_height_m"]], "only greatest height, which is too little"),
        (pd.DataFrame([FIR, LIME]), "--where 'species=Abies alba'"),
        ("x,y\n1,2\n", "no line here is a header of traits"),
    ],
)
def test_bad_tables_are_refused_and_leave_no_file(here, table, message):
    with pytest.raises(InputError, match=message):
        written(table)
    assert not list(here.iterdir())


def test_a_row_is_chosen_by_where_or_by_the_name(here):
    table = pd.DataFrame([FIR, LIME])
    title = "SLA, leaf N, wood density\n\n"
    (here / "t.csv").write_text(title + table.to_csv(sep=";", decimal=",", index=False), "utf-16")
    table.to_excel("t.xlsx", index=False)
    for text, _ in written("t.csv", "tilia-cordata"), written("t.xlsx", where=["leaf=broad"]):
        assert text.startswith("# Tilia cordata, ")
        assert "leaf_life = 0.5 yr" in text


def test_a_tables_text_stays_in_a_comment():
    text, _ = written(fir(species="Fir */\r\nparam steps = 9\u2028use troll"))
    assert [line[0] for line in text.splitlines() if "steps" in line or "troll" in line] == ["#"]
    assert "troll" not in load(find_source("mine.lsys")).document.components


def test_a_sites_file_is_named_from_the_new_file(here):
    (here / "out").mkdir()
    (here / "bog.lsys").write_text("extends solling\nsoil.depth = 0.4 m\n")
    assert 'use "../bog.lsys"' in written(fir(), "out/fir", site="bog")[0]
    assert load(find_source("out/fir.lsys")).species.parameters.soil.depth == 0.4


@pytest.mark.parametrize("options", [{"site": "solling"}, {"like": "rauh", "traits": "t.csv"}])
def test_options_that_do_not_go_together(options):
    with pytest.raises(InputError, match="--traits"):
        lignum.new("mine", **options)


@pytest.mark.parametrize("table", ["species.csv", "databases.csv"])
def test_the_reference_tables(data, table):
    assert "use needles" in written(data / "traits" / table, "picea-abies")[0]
    assert "density = 597 kg/m3" in written(data / "traits" / table, "fagus-sylvatica")[0]
