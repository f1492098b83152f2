"""Shoots, whorls, branches and rings, as a table of observations may have them."""

import numpy as np
import pytest

import lignum
from lignum.files.observations import read_observations
from lignum.runs.quantities import over_time
from lignum.runs.rings import stem_analysis
from lignum.studies.measures import at_ages, key_of

PINE = "scots-pine-1996"


def branch(length, radius):
    return f"[&(60) TS(length = {length}, radius = {radius}) B]"


def test_the_branches_of_a_tree_that_is_written_out(here):
    """The lower shoot has a whorl of three and one branch between whorls; the upper has two."""
    stem = "TS(length = 0.5, radius = 0.02, age = {})"
    axiom = f"Root {stem.format(2)} {branch(0.1, 0.002)} {stem.format(2)} {branch(0.3, 0.006) * 3}"
    axiom += f" {stem.format(1)} {branch(0.1, 0.005) * 2} B"
    (here / "mine.lsys").write_text(f"extends {PINE}\naxiom: {axiom}\n")
    expected = {"branches_per_whorl": 2.5, "branch_diameter_m": 0.01, "thickest_branch_m": 0.012}
    expected["side_shoot_length_m"] = 0.2
    found = at_ages([(name, 0) for name in expected], lignum.run("mine.lsys", 1)._run)
    assert {name: found[key_of(name, 0)] for name in expected} == pytest.approx(expected)


def test_shoots_and_rings_are_those_of_a_stem_analysis():
    run = lignum.run("scots-pine", 10)._run
    rings = stem_analysis(run).rings
    last = rings["year"] == 10
    at_breast = last & (rings["base_m"] < 1.3) & (rings["top_m"] >= 1.3)
    leader = (rings["top_m"] - rings["base_m"])[last][-1]
    assert over_time(run, "ring_width_m")[1][-1] == pytest.approx(
        rings["ring_width_m"][at_breast][0]
    )
    assert over_time(run, "shoot_length_m")[1][-1] == pytest.approx(leader, rel=0.01)


def test_a_thinning_is_not_taken_for_growth():
    options = {"grid": "2x2", "spacing": 3}
    whole = lignum.run("sapling", 2, **options).summary
    run = lignum.run("sapling", 2, manage="age 2: thin 50 % from below\n", **options)
    alive = run.summary.query("step == 6").alive.to_numpy() > 0
    gains = np.diff(whole.query("step in (3, 6)").height_m.to_numpy().reshape(2, 4), axis=0)[0]
    assert alive.sum() == 2
    assert over_time(run._run, "shoot_length_m")[1][-1] == pytest.approx(gains[alive].mean())


def test_they_are_read_and_drawn(here):
    header = "age,Leader length (cm),ring width (mm),branches per whorl,Branch diameter (mm)"
    (here / "field.csv").write_text(
        f"{header},side shoot (cm),largest branch (cm)\n3,25,2,4,6,12,1\n"
    )
    found = read_observations("field.csv")
    assert dict(zip(found.quantity, found.value, strict=True)) == pytest.approx(
        {"shoot_length_m": 0.25, "ring_width_m": 0.002, "branches_per_whorl": 4}
        | {"branch_diameter_m": 0.006, "side_shoot_length_m": 0.12, "thickest_branch_m": 0.01}
    )
    figure = lignum.plot(lignum.run(PINE, 3), kind="growth", observed="field.csv")
    assert {"ring width (m)", "branches per whorl"} <= {axes.get_ylabel() for axes in figure.axes}
