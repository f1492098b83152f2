"""Planting during a run, and trees of several ages."""

import numpy as np
import pandas as pd
import pytest

import lignum

POPLAR, PINE = "populus-deltoides@1", "pinus-sylvestris@1"
PLAN = f"year 1: plant 3 Pinus sylvestris@1\nyear 2: thin 50 % from above, only {POPLAR}\n"
TREES = pd.DataFrame({"x": [0, 3, 0, 3], "y": [0, 0, 3, 3], "height_m": [3, 4, 5, 6.0]})
OPTIONS = {"stand": TREES, "plot": 6, "wrap": True, "manage": PLAN, "threads": 1}
GRID = {"grid": 2, "spacing": 2, "threads": 1}
pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")


@pytest.fixture(scope="module")
def underplanted():
    return lignum.run(POPLAR, 3, **OPTIONS)


def test_seedlings_come_in_their_year_and_grow(underplanted):
    pines = underplanted.summary.query("species == @PINE").groupby("step").mean(numeric_only=True)
    assert list(underplanted.stand.stems) == [4, 7, 5, 5]
    assert list(pines.alive[[3, 4]]) == [0, 1]
    assert list(pines.age[[3, 4, 12]]) == [0, 0, 2]
    assert pines.height_m[12] > 2 * pines.height_m[4] > 0
    assert underplanted.segments.index.is_unique
    assert set(underplanted.rings(4).year) == {1, 2, 3}


def test_carbon_and_water_close_through_planting_and_thinning(underplanted):
    summary, days = underplanted.summary, underplanted.daily
    gained = summary.assimilated_kgc - summary.respired_kgc - summary.shed_kgc
    error = summary.groupby("tree").stock_kgc.diff() - gained
    assert error.abs().max() < 1e-10
    assert summary.harvested_kgc.sum() > 0
    error = days.water_mm.diff() - (days.rain_mm - days.et_mm - days.drainage_mm)
    assert error.abs().max() < 1e-6


@pytest.mark.medium
def test_a_run_that_is_stopped_before_the_planting_resumes_to_the_same_bits(here, underplanted):
    def stop(progress):
        if progress.step == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lignum.run(POPLAR, 3, out="run", progress=stop, **OPTIONS)
    resumed = lignum.resume("run", threads=1)
    pd.testing.assert_frame_equal(resumed.summary, underplanted.summary, check_exact=True)
    assert resumed.string == underplanted.string


def test_a_cleared_plot_waits_for_the_trees_of_a_file(here):
    (here / "New.csv").write_text("x,y\n0,0\n1,1\n")
    (here / "plan.txt").write_text("year 1: fell all\nyear 2: plant New.csv\n")
    result = lignum.run(POPLAR, 3, manage="plan.txt", **GRID)
    assert list(result.stand.stems) == [4, 0, 2, 2]
    last = result.summary.tail(2)
    np.testing.assert_allclose(last[["x", "y", "age"]], [[0.1, 0, 1], [1, 1, 1]])
    assert (last.height_m > 0.5).all()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plant", "neither a file nor a number"),
        ("plant absent.csv", "neither a file nor a number"),
        (f"plant 0 {PINE}", "cannot plant 0 trees"),
        ("plant 5 pinus-silvestris", "unknown species"),
        ("plant 5 scots-pine", "no age of its own"),
        ("plant far.csv", "1 of these trees would stand outside the plot"),
    ],
)
def test_a_planting_that_cannot_be_is_refused_at_its_line(here, line, message):
    (here / "far.csv").write_text("x,y\n1,1\n50,1\n")
    (here / "plan.txt").write_text(f"year 1: thin 10 %\nyear 2: {line}\n")
    with pytest.raises(lignum.InputError, match=rf"plan.txt:2.*{message}"):
        lignum.Simulation(POPLAR, manage="plan.txt", **GRID)


def test_printed_trees_of_two_ages_grow_together(here):
    def printed(species):
        young, old = (str(lignum.run(species, age, threads=1).string) for age in (1, 2))
        (here / "trees.txt").write_text(young + "\n" + old.replace("Root(", "Root(x=3,", 1))
        return "trees.txt"

    assert list(lignum.run(PINE, 3, from_=printed(PINE)).summary.age.tail(2)) == [2, 3]
    with pytest.raises(lignum.InputError, match="Only species for whole lives can differ in age"):
        lignum.run("scots-pine", 3, from_=printed("scots-pine"))
