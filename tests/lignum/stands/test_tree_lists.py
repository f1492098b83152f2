"""Tree lists in the forms of inventories, scanners and R. The rows are made up."""

import json
import math
import warnings

import numpy as np
import pandas as pd
import pytest

import lignum
from lignum.stands.places import Siting, read_places

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
FOOT, INCH = 0.3048, 0.0254
FORESTGEO = """treeID,stemID,tag,sp,quadrat,gx,gy,CensusID,dbh,hom,DFstatus,status
1,1,101,pisy,0101,2.5,3,1,25,1.3,alive,A
2,3,102,quru,0101,8,4,1,90,1.3,alive,A
3,4,103,pisy,0101,NA,NA,1,NA,NA,prior,P
1,1,101,pisy,0101,2.5,3,2,30,1.3,alive,A
1,2,101,pisy,0101,2.5,3,2,40,1.3,alive,A
2,3,102,quru,0101,8,4,2,NA,NA,dead,D
3,4,103,pisy,0101,6,9,2,10,1.3,alive,A
"""
FIA = """PLT_CN,INVYR,PLOT,SUBP,TREE,AZIMUTH,DIST,STATUSCD,SPCD,DIA,HT,CR
9,2019,7,1,1,90,10,1,318,10,60,40
9,2019,7,2,1,180,20,1,742,14,80,50
9,2019,7,2,2,10,5,2,318,9,50,
"""
TWO_PLOTS = "plot,x,y\nA,0,0\nA,4,1\nA,1,4\nB,0.5,0\nB,4,2\nB,1,3\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (FORESTGEO, {"trees": 2, "mean_dbh_m": (0.05 + 0.01) / 2, "species": ["pinus-sylvestris"]}),
        (
            FIA,
            {
                "x_range": [0, 10 * FOOT],
                "y_range": [0, 100 * FOOT],
                "mean_dbh_m": 12 * INCH,
                "mean_height_m": 70 * FOOT,
                "mean_crown_base_m": 38 * FOOT,
                "species": ["acer-saccharum", "populus-deltoides"],
            },
        ),
        (
            "Nr;Baumart;xRel;yRel;d1.3 [cm];h [m]\n1;Pinus sylvestris L.;1,5;2;30;20\n"
            "2;Fagus sylvatica;4;6,5;40;-9999\n",
            {"mean_height_m": 20, "species": ["fagus-sylvatica", "pinus-sylvestris"]},
        ),
        ("TreeID,X,Y,Radius,Error,H\n1,0,0,0.1,0.01,18\n2,3,3,0.2,0.01,24\n", {"mean_dbh_m": 0.3}),
        ("Xfield,Yfield,DBH,TH\n0,0,0.2,18\n3,3,0.4,24\n", {"mean_dbh_m": 0.3, "x_range": [0, 3]}),
        ("PX,PY,dbh,height\n0,0,200,18\n3,3,400,24\n", {"mean_dbh_m": 0.3, "mean_height_m": 21}),
        ("x,y,dbh,ht\n0,0,10,60\n3,3,14,80\n", {"mean_dbh_m": 12 * INCH}),
        ("x,y,girth (cm)\n0,0,100\n", {"mean_dbh_m": 1 / math.pi, "species": None}),
        ("x,y,dbh 2010 (cm),dbh 2020 (cm)\n0,0,10,14\n", {"mean_dbh_m": 0.14}),
        ('"x" "y" "marks.dbh"\n"7" 1 2 30\n"8" 3 5 20\n', {"y_range": [2, 5], "mean_dbh_m": 0.25}),
        ("species,dbh_cm\nPISY,20\nPISY,30\n", {"trees": 2, "x_range": None}),
        ("lon,lat\n25,60\n25.001,60.001\n", {"x_range": [0, 55.597], "y_range": [0, 111.195]}),
        ("x,y,dead\n0,0,TRUE\n1,1,FALSE\n2,2,\n", {"trees": 2, "x_range": [1, 2]}),
        ("id,x,y\n1,0,0\n2,-9999,-9999\n3,2,2\n", {"trees": 2, "x_range": [0, 2]}),
        ("x,y,genus,species\n0,0,Acer,saccharum\n", {"species": ["acer-saccharum"]}),
        ("x,y,sp\n0,0,Populus deltoides x nigra\n", {"species": ["Populus deltoides x nigra"]}),
        ("tree,x,y\n1,0,0\n2,0,0\n1,9,9\n", {"trees": 3}),
        ("x,y,dbh_cm\n0,0,3\n0,0,4\n", {"trees": 1, "mean_dbh_m": 0.05}),
        ("x,y,year\n0,0,2001\n1,1,2005\n", {"trees": 2, "unused_columns": ["year"]}),
        ("x,y,dbh\n0,0,215 mm\n1,1,305 mm\n", {"mean_dbh_m": 0.26}),
        ("x,y,status\n0,0,1\n1,1,2\n2,2,4\n", {"trees": 3, "unused_columns": ["status"]}),
        ("sp,lon,lat,dbh_cm\n" + "a,25,60,20\n" * 7, {"trees": 7, "x_range": None}),
        ("tag,stem,x,y\n1,1,2,3\n1,2,2,3\n", {"trees": 1, "x_range": [2, 2]}),
        ("x,y,sp\n0,0,fr\u00eane\n1,1,fre\u0302ne\n", {"species": ["fr\u00eane"]}),
        (TWO_PLOTS, {"trees": 6, "plots": 2}),
    ],
)
def test_lists_of_many_kinds(text, expected):
    found = lignum.stand(text)
    for name, value in expected.items():
        assert found[name] == pytest.approx(value, abs=1e-3), name


@pytest.mark.medium
def test_the_options_settle_what_a_list_leaves_open(here, command):
    (here / "list.csv").write_text(FORESTGEO)
    options = "--where", "CensusID=1", "--species-as", "*=sapling", "--units", "dbh=cm"
    found = json.loads(command("stand", "list.csv", "--json", *options).stdout)
    assert found["species"] == ["pinus-sylvestris", "sapling"]
    assert found["mean_dbh_m"] == pytest.approx(0.575)
    said = command("stand", "list.csv")
    assert "'hom'" in said.stdout.partition("not used")[2]
    assert all(words in said.stderr for words in ("--where", "--column dbh=", "dead", "stems"))


def test_places_carry_the_sizes_and_their_columns(here):
    (here / "list.csv").write_text("x,y,D (mm),H (m),hcb,age\n0,0,200,18,9,40\n3,0,NA,20,,\n")
    sizes = read_places(Siting(stand="list.csv"), "").sizes
    np.testing.assert_allclose(sizes[:4], [[0.2, np.nan], [18, 20], [9, np.nan], [40, np.nan]])
    assert list(sizes.columns.values()) == ["D (mm)", "H (m)", "hcb", "age"]


def test_a_run_says_once_that_measured_trees_begin_as_seedlings():
    table = pd.DataFrame({"code": 1, "sp": ["a", "b"], "dbh_cm": [20, 30], "height_m": [18, 22]})
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = lignum.run("sapling", 0, stand=table, plot=(8, 5), species_as={"*": "sapling"})
    said = "\n".join(str(warning.message) for warning in caught)
    assert said.count("seedlings, whatever they have under 'dbh_cm', 'height_m'") == 1
    assert "placed over 8 by 5 m" in said
    assert "not used: 'code'" in said
    assert result.stand.stems_ha[0] == pytest.approx(2 / 40e-4)


def test_plots_grow_together_only_if_they_lie_apart():
    assert lignum.run("sapling", 0, stand=TWO_PLOTS, where={"plot": "B"}).stand.stems[0] == 3
    apart = "plot,x,y\nA,0,0\nA,0,2\nB,2,0\nB,2,2\n"
    assert lignum.run("sapling", 0, stand=apart).stand.stems[0] == 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stand": TWO_PLOTS}, "on top of each other.*--where.*plot=A"),
        ({"stand": "sp,dbh\n,20\n"}, "no positions.*--plot"),
        ({"stand": "x,y,sp\n0,0,ABAL\n"}, ":2:.*unknown species.*--species-as 'ABAL="),
        ({"stand": "x,y,status\n0,0,dead\n"}, "no tree lives"),
        ({"stand": TWO_PLOTS, "species_as": ["PIAB"]}, "CODE=SPECIES"),
        ({"stand": TWO_PLOTS, "species_as": ["PIAB=spruce"]}, "--species-as.*no such file"),
        ({"stand": TWO_PLOTS, "units": "dbh=ell"}, "--units"),
        ({"where": ["plot=1"]}, "--where.*Add --stand"),
    ],
)
def test_a_list_that_cannot_be_grown_names_the_remedy(options, message):
    with pytest.raises(lignum.InputError, match=f"(?s){message}"):
        lignum.run("sapling", 0, **options)


def test_species_as_takes_a_users_file_before_a_built_in_that_is_not_reserved(here):
    trees, means = "x,y,sp\n0,0,A\n2,2,B\n", {"A": "malus-domestica", "B": "sapling"}
    assert lignum.stand(trees, species_as=means)["species"] == ["malus-domestica", "sapling"]
    for name in means.values():
        (here / f"{name}.lsys").write_text("extends cottonwood\n")
    users_file = str(here.resolve() / "malus-domestica.lsys")
    assert lignum.stand(trees, species_as=means)["species"] == [users_file, "sapling"]


def test_a_species_that_no_run_could_grow_is_named():
    text = "x,y,species\n0,0,Betula pendula\n2,0,Betula pubescens\n"
    with pytest.warns(lignum.InputWarning, match="no built-in or file fits 'Betula pubescens';"):
        lignum.stand(text)


@pytest.mark.parametrize(
    ("heading", "use"),
    [
        ("DIA", "dbh in inches at 1.37 m"),
        ("dbh_in", "dbh in inches at 1.37 m"),
        ("DBH at 4.5 ft (in)", "dbh in inches at 1.37 m"),
        ("Diameter at 1.37m (cm)", "dbh in cm at 1.37 m"),
        ("d137 cm", "dbh in cm at 1.37 m"),
        ("girth at 1.37 m (cm)", "girth in cm at 1.37 m"),
        ("d1.3 (in)", "dbh in inches"),
        ("dbh (cm)", "dbh in cm"),
    ],
)
def test_breast_height_is_that_of_the_heading_or_of_its_unit(heading, use):
    assert lignum.stand(f"SPCD,{heading}\n318,12\n318,14\n")["columns"][heading] == use
