"""`why` and the table of deaths, on small trees whose fates are written into their rules."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import lignum
from lignum.runs.tree_years import limit_of
from lignum.runs.why_text import as_text

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
STORED = Path(__file__).parents[2] / "stored"
TREE = 10**9

# The stem has the segments 1 and 6, and the bud 9. One branch has the segments 2 and 3, the bud 7
# and the leaf 10. The other has the segments 4 and 5, the bud 8 and the leaf 11.
BASE = """language: 2
extends sapling
param shade = 0.3
module TS(mark = 0), B(mark = 0)
axiom: Root(reserve = 1) TS(length = 1, radius = 0.01)
    [&(60) TS(length = 0.2, radius = 0.002, mark = 1) TS(length = 0.2, radius = 0.002, mark = 2)
           Leaf(area = 0.01) B(mark = 1)]
    [^(60) TS(length = 0.2, radius = 0.002, mark = 3) TS(length = 0.2, radius = 0.002, mark = 4)
           Leaf(area = 0.01) B(mark = 2)]
    TS(length = 1, radius = 0.01) B
phase dim:
    B : mark == 1 -> self(light = 0.25)
"""
SHADE = "rule shaded: B : year == 2 and light < shade -> *\n"
FALL = "rule fall: Leaf : year == 2 -> *\n"
DROP = "rule drop_bare: TS : year == 4 and buds_above == 0 -> %\n"


def species(rules, schedule="assimilate, allocate, dim, rules"):
    return f"{BASE}schedule: {schedule}\nphase rules:\n{rules}\n"


def rows(deaths):
    return [tuple(row) for row in deaths[["tree", "id", "order", "year", "cause"]].to_numpy()]


def pick(answer, names):
    return tuple(answer[name] for name in names.split())


@pytest.mark.parametrize("context", ["", "Root > Gap -> self"], ids=["opcodes", "arrays"])
def test_a_branch_is_ended_by_the_rule_that_took_its_last_bud(context):
    run = lignum.run(species(FALL + SHADE + DROP + "TS -> self(age = age)\n" + context), 5)
    assert rows(run.deaths) == [(0, 2, 2, 2, "shaded")]
    life = lignum.why(run, id=2)
    assert pick(life, "born died fate cause read_at") == (0, 2, "died", "shaded", 7)
    assert (life["values"], life["parameters"]) == ({"year": 2, "light": 0.25}, {"shade": 0.3})
    assert pick(life["removed"], "year cause") == (4, "drop_bare")
    assert pick(lignum.why(run, id=10), "module died cause") == ("Leaf", 2, "fall")
    assert pick(lignum.why(run, id=4), "died fate cause") == (None, "lives", None)


def test_foliage_that_outlives_the_last_bud_does_not_hide_the_shade():
    run = lignum.run(species(SHADE + "Leaf : year == 3 -> self(area = 0)"), 3)
    life = lignum.why(run, id=2)
    assert life["died"] == 3
    assert life["cause"].endswith(":16")
    assert pick(life["last_bud"], "year cause") == (2, "shaded")
    assert "It lost its last bud in year 2: shaded" in as_text(life)


def test_organs_go_with_a_branch_that_is_cut_or_are_turned_into_others():
    rules = """rule snap: TS : mark == 3 and year == 2 -> %
rule renew: B : mark == 1 -> TS(length = 0.1) B
rule swap: TS : mark == 1 -> TS(length = 0.2)
B -> self(mark = mark)"""
    run = lignum.run(species(rules), 2)
    assert rows(run.deaths) == [(0, 4, 2, 2, "snap")]
    for organ in (5, 8, 11):
        life = lignum.why(run, id=organ)
        assert pick(life, "died fate other cause") == (2, "went with its branch", 4, "snap")
    assert pick(lignum.why(run, id=2), "fate other cause") == ("replaced", 12, "swap")
    assert pick(lignum.why(run, id=7), "fate other cause") == ("replaced", 13, "renew")
    assert pick(lignum.why(run, id=13), "born died") == (1, None)


def test_a_rule_that_keeps_a_segment_but_kills_what_it_carries_is_the_cause():
    rules = """rule wither: TS : mark == 2 and year == 2 -> self(dead = 1)
rule decay: TS : mark == 1 and year == 4 -> %
TS -> self(mark = mark)
B -> self(mark = mark)"""
    run = lignum.run(species(rules), 4)
    assert rows(run.deaths) == [(0, 2, 2, 2, "wither")]
    assert pick(lignum.why(run, id=7), "died cause read_at") == (2, "wither", 3)


def test_a_stub_that_sprouts_again_is_struck_off_even_across_a_resume(here):
    text = species(FALL + SHADE + "TS : mark == 2 and year == 4 -> self B")
    lignum.run(text, 3, out="resumed", keep="last")
    assert rows(pd.read_csv("resumed/deaths.csv")) == [(0, 2, 2, 2, "shaded")]
    lignum.resume("resumed", 4)
    lignum.run(text, 4, out="whole")
    for folder in ("resumed", "whole"):
        assert Path(folder, "deaths.csv").read_text() == "tree,id,order,year,cause\n"
        assert lignum.why(folder, id=2)["died"] is None
        assert pick(lignum.why(folder, id=7), "died cause") == (2, "shaded")


def test_foresters_and_edits_are_causes(here):
    Path("plan.txt").write_text("age 1: thin 50 % from below\nage 2: prune to 1.5 m\n")
    stand = lignum.run(species("B -> self"), 2, grid="2x1", spacing=2, manage="plan.txt")
    assert rows(stand.deaths) == [
        (0, 1, 1, 1, "felled"),
        (0, 2, 2, 1, "tree felled"),
        (0, 4, 2, 1, "tree felled"),
        (1, TREE + 2, 2, 2, "prune"),
        (1, TREE + 4, 2, 2, "prune"),
    ]
    assert lignum.why(stand, tree=1, id=2) == lignum.why(stand, id=TREE + 2)
    assert pick(lignum.why(stand, tree=0), "year died cause") == (1, 1, "felled")

    simulation = lignum.Simulation(species("B -> self"))
    simulation.step()
    simulation.remove([4])
    simulation.step()
    assert pick(lignum.why(simulation, id=4), "died cause") == (1, "edit")


def test_a_tree_in_the_dark_starves():
    text = species("B -> self").replace("reserve = 1", "reserve = 0")
    deaths = lignum.run(text, 3, set={"weather.light_scale": 0.001}).deaths
    assert rows(deaths)[0] == (0, 1, 1, 1, "starved")


def test_a_year_has_the_leaders_demand_and_its_named_factors():
    rules = """rule shoot: B -> let by_light = 1 / order;
    if year == 2 { let by_water = 0.5; TS(demand = 0.2 * by_light * by_water) self }
    else { TS(demand = 0.2 * by_light) self }"""
    run = lignum.run(
        species(rules, "assimilate, dim, rules, allocate"),
        3,
        set={"growth.model": "needs", "wood.surplus_growth": 0},
    )
    year = lignum.why(run, year=2)
    assert pick(year, "set_by limit") == ("shoot", "water")
    assert pick(year, "asked_m got_m") == pytest.approx((0.1, 0.1))
    assert year["factors"] == {"order": 1, "year": 2, "by_light": 1, "by_water": 0.5}
    assert run.segments.loc[year["leader"], "length"] == pytest.approx(0.1)
    last = lignum.why(run)
    assert [year["limit"] for year in last["years"]] == ["none", "water", "none"]
    assert as_text(last).splitlines()[2].split()[:5] == ["2", "2.3", "0.1", "0.1", "water"]


@pytest.mark.parametrize(
    ("factors", "met", "limit"),
    [
        ({"light": 0.1}, 1, None),
        ({"by_light": 0.9, "by_nitrogen": 0.7}, 1, "nitrogen"),
        ({"by_light": 1, "by_water": 0.9}, 1, "none"),
        ({"by_light": 1, "by_water": 0.9}, 0.5, "water"),
        ({"by_light": 1, "by_water": 0.97}, 0.5, "light"),
    ],
)
def test_the_limit_is_the_least_factor_or_else_a_lack_of_carbon(factors, met, limit):
    assert limit_of(factors, met) == limit


@pytest.mark.medium
def test_every_organ_of_a_crowded_poplar_is_accounted_for(here, command):
    simulation = lignum.Simulation("populus-deltoides@1", spacing=2, set={"deep_shade": 0.7})
    last_seen = {}
    for step in range(12):
        simulation.step()
        for table in (simulation.segments, simulation.buds, simulation.leaves):
            last_seen |= dict.fromkeys(table.index[::25], step // 4 + 1)
    there = {*simulation.segments.index, *simulation.buds.index}
    for organ, year in last_seen.items():
        life = lignum.why(simulation, id=organ)
        assert life["died"] is None if organ in there else life["born"] <= year <= life["died"]

    simulation.save("run", keep="last")
    lives = [lignum.why(simulation, id=branch) for branch in lignum.load("run").deaths.id]
    life = next(life for life in lives if "deep_shade" in life["parameters"])
    assert json.loads(command("why", "run", "--id", life["id"], "--json").stdout) == life
    assert 0 < life["values"]["light"] < 1
    assert "buds_above" in life["removed"]["values"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"id": 12}, "has had no organ 12"),
        ({"id": TREE + 1}, "no such tree"),
        ({"id": 1, "year": 1}, "Leave out --year or --id"),
        ({"tree": 1}, "there is no tree 1"),
        ({"year": 2}, "did not grow in year 2"),
        ({"year": 1.5}, "not a whole number"),
    ],
)
def test_a_bad_question_is_refused(options, words):
    with pytest.raises(lignum.InputError, match=words):
        lignum.why(lignum.run(species("B -> self"), 1), **options)


@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_a_folder_with_no_journal_says_so(here, name):
    shutil.copytree(STORED / name, "old")
    resumed = lignum.resume("old", 2)
    assert not Path("old/deaths.csv").exists()
    for ask in (lambda: lignum.why("old"), lambda: resumed.deaths):
        with pytest.raises(lignum.InputError, match="earlier release"):
            ask()
