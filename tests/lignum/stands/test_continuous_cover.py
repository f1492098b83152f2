"""Plans that repeat, cut gaps and pollard."""

import pandas as pd
import pytest

import lignum
from lignum.stands.management_file import read_management
from lsys.errors import Source
from tests.conservation import assert_carbon_is_conserved

PLOT = {"grid": 5, "spacing": 2, "wrap": True}


def operation(line):
    return read_management(Source("plan", line), ["betula-pendula"])[0]


@pytest.mark.parametrize(
    ("when", "years"),
    [
        ("every 10 years from year 20 to 45", (20, 30, 40)),
        ("Every 200 years", (200, 400)),
        ("every year, from age 498", (498, 499, 500)),
        ("every 3rd year until 7", (3, 6)),
    ],
)
def test_a_line_can_repeat(when, years):
    assert operation(f"{when}: fell above 40 cm").ages == years


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("every 0 years: fell all", "out of range"),
        ("every 5 years from 30 to 20: fell all", "is after"),
        ("every 5 years: plant 3 betula-pendula", "come to an end"),
        ("age 3: cut 2 gaps of 5 m at 1, 1", "one place"),
        ("age 3: storm 30", "30 m/s"),
        ("age 3: storm 300 m/s", "out of range"),
        ("age 3: storm 30 m/s, only betula-pendula", "share the wind"),
        ("age 3: pollard", "pollard at 2 m"),
        ("age 3: sow 1,000 seeds/m2 of betula-pendula", "thousands"),
    ],
)
def test_a_line_that_is_in_doubt_is_refused(line, message):
    with pytest.raises(lignum.InputError, match=message):
        operation(line)


def test_seed_can_be_given_by_the_hectare():
    assert operation("age 1: sow 50000 seeds/ha of Betula pendula").amount == 5


def felled(plan, years=1):
    result = lignum.run("populus-deltoides", years, manage=plan, **PLOT)
    last = result.summary.groupby("tree").last()
    return last[last.alive == 0], result


def test_a_gap_is_round_and_goes_over_the_edge_of_a_wrapped_plot():
    cut, _ = felled("age 1: cut a gap of 4.5 m at 0, 4")
    assert set(zip(cut.x, cut.y, strict=True)) == {(0, 4), (2, 4), (8, 4), (0, 2), (0, 6)}


def test_gaps_with_no_place_are_cut_around_the_thickest_trees():
    cut, _ = felled("age 1: cut 2 gaps of 1 m")
    uncut = lignum.run("populus-deltoides", 1, **PLOT).summary.groupby("tree").last()
    assert set(cut.index) == set(uncut.dbh_m.nlargest(2).index)


def test_a_gap_off_the_plot_is_refused():
    with pytest.raises(lignum.InputError, match="on no plot"):
        felled("age 1: cut a gap of 4 m at 40, 4")


def test_a_pollard_keeps_its_bole_and_makes_a_new_crown_on_it():
    result = lignum.run("populus-deltoides", 8, manage="age 5: pollard at 2 m")
    years = result.summary.groupby("year").last()
    limbs = result.segments.query("order > 1")
    assert years.height_m[5] == pytest.approx(2)
    assert years.dbh_m[8] > years.dbh_m[5] > years.dbh_m[4]
    assert years.height_m[8] > 4
    assert limbs.z.min() == pytest.approx(2)
    assert_carbon_is_conserved(result.summary)


def test_a_tree_under_the_cut_is_not_pollarded_and_a_conifer_does_not_sprout():
    summary = lignum.run("pinus-sylvestris", 10, manage="ages 2, 7: pollard at 1.5 m").summary
    assert summary.query("harvested_kgc > 0").year.tolist() == [7]
    assert summary.alive.iloc[-1] == 0


@pytest.mark.parametrize("cut", ["pollard at 2.5 m", "coppice"])
def test_an_oak_in_the_open_lives_through_a_cut_with_longer_shoots_than_before(cut):
    summary = lignum.run("quercus-robur", 20, manage=f"age 15: {cut}", seed=1, keep="last").summary
    years = summary.groupby("year").last()
    shoots = years.height_m.diff()
    assert years.alive[20] == 1
    assert shoots[16] > shoots[14]
    assert_carbon_is_conserved(summary)


def test_the_maps_of_a_stand_have_the_coordinates_of_its_plan():
    stand = pd.DataFrame({"x": [3, 5], "y": [4, 7]})
    figure = lignum.plot(lignum.run("populus-deltoides", 1, stand=stand), kind="stand")
    maps = [axes for axes in figure.axes if axes.get_xlabel().startswith("west to east")]
    assert maps
    assert all(axes.get_xlabel().endswith("(m)") for axes in maps)
    assert any(c.get_offsets().tolist() == [[3, 4], [5, 7]] for c in maps[-1].collections)
