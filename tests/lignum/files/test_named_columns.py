"""`--column` on each command, rows that stand for several trees, tags, and the kinds' data."""

import inspect
import json
import re
from pathlib import Path

import pandas as pd
import pytest

import lignum
from lignum.files import roles
from lignum.files.quantities import QUANTITIES
from tests.lignum.files.right_tables import daily_weather, outcome

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
KINDS = sorted(path.stem for path in (Path(roles.__file__).parent / "kinds").glob("*.toml"))
TAGGED = "tag,x,y\n=A1,0,0\n007,2,2\n"


def test_every_function_that_takes_a_table_takes_column():
    for name in lignum.__all__:
        if callable(function := getattr(lignum, name)) and name.islower():
            parameters = inspect.signature(function).parameters
            takes_table = any(
                re.search("TableLike|TreesLike|DataFrame", str(p)) for p in parameters.values()
            )
            assert not takes_table or "column" in parameters, name


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_names_only_roles_and_units_that_it_has(name):
    kind = roles.kind(name)
    named = [
        role
        for ways in (*kind.needs.values(), kind.prefers)
        for way in ways
        for role in way.split()
    ]
    named += [other for role in kind.role.values() for other in role.displaces]
    named += [role for source in kind.source for role in (*source.columns.values(), *source.units)]
    assert set(named) - {""} <= set(kind.role)
    units = [(role, unit) for role in kind.role.values() for unit in (*role.usual, *role.rare)]
    units += [
        (kind.role[r], u) for source in kind.source for r, us in source.units.items() for u in us
    ]
    assert [unit for role, unit in units if not role.conversion(unit)] == []
    assert name != "observed" or set(QUANTITIES) <= set(kind.role)


def test_a_run_names_the_columns_of_its_weather_and_of_its_list(here):
    clean = daily_weather()
    odd = clean.assign(radiation=100 * clean.radiation).rename(
        columns={"radiation": "Q #2; x, (y)"}
    )
    named = ["radiation=Q #2; x, (y):J/cm2", "x=2:cm", "stand.y=N"]
    grown = lignum.run("cottonwood", 1, weather=odd, stand="id,O,N\n1,0,0\n2,300,4\n", column=named)
    plain = lignum.run("cottonwood", 1, weather=clean, stand="id,x,y\n1,0,0\n2,3,4\n")
    pd.testing.assert_frame_equal(grown.summary, plain.summary)


def test_a_sweep_passes_them_to_its_runs(here):
    odd = daily_weather().rename(columns={"radiation": "Q"})
    heights = [
        lignum.sweep("cottonwood", years=1, weather=weather, workers=1, **more).height_m[0]
        for weather, more in ((odd, {"column": {"radiation": "Q"}}), (daily_weather(), {}))
    ]
    assert heights[0] == heights[1]


def test_the_command_line_numbers_the_columns_of_a_list_with_no_header(here, command):
    (here / "l.txt").write_text("pine 1 2 200\npine 3 4 300\n")
    options = ("--column", "x=2", "--column", "y=3", "--column", "dbh=4:mm")
    found = json.loads(command("stand", "l.txt", "--json", *options).stdout)
    assert (found["trees"], found["mean_dbh_m"]) == (2, 0.25)


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ("dbh", "Write ROLE=HEADING"),
        ("dhb=x", "unknown role 'dhb'.*'dbh'"),
        ("dbh=y:kg", "'kg' as a unit of dbh"),
        ("dbh=z", "no column is named 'z'"),
        (["x=y", "x=x"], "given twice"),
        ("rain=x", "unknown role 'rain'"),
        ("dbh=mass", "cannot read the unit of 'mass .kg.'"),
    ],
)
def test_mistakes(column, words):
    with pytest.raises(lignum.InputError, match=f"(?s){words}"):
        lignum.stand("x,y,mass (kg)\n1,2,3\n", column=column)


def test_a_run_with_no_table_refuses_them():
    with pytest.raises(lignum.InputError, match="none is read"):
        lignum.info(lignum.run("sapling", 0), column="parent=2")


@pytest.mark.parametrize(
    ("text", "plot", "stems"),
    [
        ("dbh_cm,Tree_Count\n30,1\n10,6\n20,2.6\n", 10, 10),
        ("DBH,Ht,TPA\n12,70,40.47\n8,50,80.94\n", 20, 12),
        ("dbh_cm,trees/ha\n30,125\n10,125\n", 20, 10),
        ("x,y,n_trees\n0,0,3\n9,9,1\n", 10, 4),
        ("N,dbh_cm\n1,30\n2,10\n3,20\n", 10, 3),
        ("dbh_cm,stems_ha\n30,900\n10,900\n20,900\n", 10, 3),
    ],
)
def test_rows_stand_for_their_trees(text, plot, stems):
    assert lignum.run("sapling", 0, stand=text, plot=plot).stand.stems[0] == stems


def test_means_are_of_trees_and_not_of_rows():
    for heading in ("count", "tph"):
        found = lignum.stand(f"dbh_cm,{heading}\n30,10\n10,30\n")
        assert found["mean_dbh_m"] == pytest.approx(0.15)


def test_tags_stay_with_their_trees_through_a_resume(here):
    lignum.run("sapling", 1, stand=TAGGED, out="run")
    summary = lignum.resume("run", 2).summary
    assert summary.groupby("tree").tag.unique().map(list).tolist() == [["=A1"], ["007"]]
    assert pd.read_csv("run/summary.csv", dtype=str).tag[:2].tolist() == ["'=A1", "007"]


def test_a_summary_is_a_list_of_the_trees_that_live_at_its_end(here):
    plan = "age 2: thin 50 % from below\n"
    run = lignum.run("cottonwood", 3, grid=2, spacing=2, manage=plan, out="run")
    last = run.summary.query("step == step.max() and alive == 1")
    found, said = outcome("stand", "run/summary.csv")
    assert (found["trees"], found["mean_dbh_m"]) == (2, pytest.approx(last.dbh_m.mean()))
    assert found["mean_height_m"] == pytest.approx(last.height_m.mean())
    assert "not used" not in said


def test_cylinders_whose_parents_were_filtered_out_join_the_nearest_wood(here):
    text = (
        "id,parent,x,y,z,dx,dy,dz,length_m,radius_m\n1,0,0,0,0,0,0,1,1,.05\n2,1,0,0,1,0,0,1,1,.04\n"
    )
    text += "5,4,0.3,0,1,1,0,0,0.5,.01\n6,5,0.8,0,1,1,0,0,0.5,.01\n"
    assert "parent is not in the file" in outcome("info", text).said
    assert pd.read_csv(lignum.export(text, "out.csv")).parent.tolist() == [-1, 0, 0, 2]


def test_the_cases_of_other_peoples_tables(data, monkeypatch):
    monkeypatch.chdir(data / "cases" / "tables")
    for case in json.loads(Path("cases.json").read_text(encoding="utf-8")):
        reader, file, *flags = [argument for argument in case["args"] if argument != "--json"]
        options = {flag[2:]: flags[1::2] for flag in flags[:1]}
        found, said = outcome(reader, file, **options)
        assert found, said
        for key, value in case["json"].items():
            assert found[key] == pytest.approx(value, rel=0.01), file


def test_the_tables_of_other_models():
    fvs = "Year,TreeId,SpeciesFIA,TPA,DBH,Ht\n2020,1,318,20,10,60\n2030,1,318,19,11,63\n"
    found = lignum.stand(fvs)
    assert (found["species"], found["mean_dbh_m"]) == (["acer-saccharum"], pytest.approx(0.2794))
    assert found["stems_ha"] == pytest.approx(19 / 0.404686, rel=1e-5)
    found = lignum.stand("Species,N,DBH,Height,Z50\nPicea abies,168,30,2000,100\n")
    assert (found["stems_ha"], found["mean_height_m"]) == (168, 20)


def test_minus_one_is_a_dry_day_where_no_day_has_zero():
    days = daily_weather()
    found = lignum.weather(days.assign(rain=days.rain.where(days.rain > 0, -1)))
    assert found["missing_precipitation"] == 0
