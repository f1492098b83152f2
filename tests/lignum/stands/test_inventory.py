"""Starting from measured trees."""

import warnings

import numpy as np
import pandas as pd
import pytest

import lignum
from lignum.stands import memory
from lignum.stands.inventory.heights import naslund, with_estimates

POPLAR, SIZES = "populus-deltoides@1", ["dbh_m", "height_m", "crown_base_m"]
ON_A_PLOT = {"plot": 9, "wrap": True, "threads": 1}
pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")


def started(species, trees, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        simulation = lignum.Simulation(species, stand=trees, **ON_A_PLOT | options)
    return simulation, "\n".join(str(warning.message) for warning in caught)


def row_of(**columns):
    trees = pd.DataFrame(columns)
    return trees.assign(x=2.0 * trees.index, y=trees.index % 2 * 3.0)


def at(summary, step):
    return summary[summary.step == step].set_index("tree")


@pytest.fixture(scope="module")
def from_seed():
    """Nine cottonwoods on a poor site, to be measured at age 5."""
    options = {"grid": 3, "spacing": 3, "set": {"site.fertility": 0.5}}
    return lignum.run(POPLAR, 10, **options, **ON_A_PLOT).summary


@pytest.fixture(scope="module")
def restarted(from_seed):
    simulation, said = started(POPLAR, at(from_seed, 20)[["x", "y", "age", *SIZES]])
    simulation.grow(5)
    return simulation.summary, said


def test_the_fertility_that_grew_a_stand_is_found_again(restarted):
    judged = float(restarted[1].split("site.fertility is judged to be ")[1].split(",")[0])
    assert judged == pytest.approx(0.5, rel=0.15)


def test_a_poor_site_is_judged_poor_and_its_trees_start_grown(restarted):
    assert "site.fertility is judged to be 0." in restarted[1]
    assert "seedling" not in restarted[1]


def test_measured_trees_go_on_as_those_from_seed_do(from_seed, restarted):
    summary = restarted[0]
    for name in ("height_m", "dbh_m", "stem_volume_m3"):
        gained = at(summary, 20)[name] - at(summary, 0)[name]
        expected = at(from_seed, 40)[name] - at(from_seed, 20)[name]
        assert gained.mean() == pytest.approx(expected.mean(), rel=0.25), name
    assert set(zip(at(summary, 20).year, at(summary, 20).age, strict=True)) == {(5, 10)}


@pytest.mark.medium
@pytest.mark.parametrize("species", [POPLAR, "pinus-sylvestris@1", "acer-saccharum@1"])
def test_each_tree_has_its_measured_sizes_and_its_own_age(species):
    trees = row_of(
        dbh_m=[0.02, 0.04, 0.09, 0.06],
        height_m=[2.0, 4.0, 4.0, 3.5],
        crown_base_m=[0.4, 2.5, 0.5, 1.3],
        age=[4, 9, 12, 7],
    )
    simulation, said = started(species, trees, set={"site.fertility": 1})
    np.testing.assert_allclose(simulation.summary[list(trees)], trees, rtol=1e-6)
    assert (simulation.summary.segments > 10).all()
    assert said == ""


@pytest.mark.medium
def test_trees_of_one_size_differ():
    simulation, _ = started(POPLAR, row_of(dbh_m=[0.05] * 2, height_m=[5.0] * 2))
    one, other = (buds for _, buds in simulation.buds.groupby("tree"))
    assert not np.allclose(one.lot, other.lot)
    assert not np.allclose(one.x, other.x - 2, atol=0.05)


@pytest.mark.medium
def test_what_is_estimated_or_cannot_be_met_is_said():
    nan = np.nan
    trees = row_of(dbh_cm=[5, 6, nan, nan, 4], height_m=[5, nan, 4, nan, 1.0])
    simulation, said = started(POPLAR, trees, plot=12)
    for text in (
        "heights are estimated from the dbh for 1 of 5 trees (line 3)",
        "the dbh is estimated from the height for 1 of 5 trees (line 4)",
        "a seedling is planted for 1 of 5 trees (line 5)",
        "cannot all be met within 2 % for 1 of 5 trees (line 6)",
        "ages are estimated from the height for 4 of 5 trees",
    ):
        assert text in said
    assert 5 < simulation.summary.height_m[1] < 6.5
    assert list(simulation.summary.age[:4] > 0) == [True, True, True, False]


def test_missing_heights_follow_the_curve_of_the_sample_trees():
    dbh = np.linspace(0.05, 0.5, 30)
    height = 1.3 + naslund(dbh, 0.02, 0.15)
    np.testing.assert_allclose(with_estimates(np.where(dbh < 0.3, height, np.nan), dbh), height)


def test_a_plan_for_an_inventory_counts_years_and_not_ages():
    with pytest.raises(lignum.InputError, match="ages of their own"):
        started(POPLAR, row_of(height_m=[3.0, 4.0]), manage="age 20: thin 50 %\n")


def test_grown_trees_that_would_not_fit_in_the_memory_are_refused(monkeypatch):
    """As seedlings, they would fit."""
    monkeypatch.setattr(memory, "available", lambda: 60_000_000)
    trees = pd.DataFrame({"dbh_cm": [12.0] * 1000, "height_m": 9.0})
    with pytest.raises(lignum.InputError, match=r"1,000 trees need .* enough for about \d+ of"):
        started(POPLAR, trees, plot=100)


@pytest.mark.slow
def test_a_study_starts_as_a_run_does():
    trees = row_of(dbh_m=[0.04, 0.05], height_m=[4.0, 4.5], age=[3, 3])
    options = {"stand": trees, "manage": "year 1: plant 2 acer-saccharum@1\n", "plot": 9}
    run = lignum.run(POPLAR, 2, threads=1, **options).stand.iloc[-1]
    study = lignum.sweep(POPLAR, vary={"wobble": [6]}, years=2, workers=1, **options)
    assert study.volume_m3_ha.item() == pytest.approx(run.volume_m3_ha, rel=1e-9)


@pytest.mark.slow
def test_observations_are_said_to_count_from_the_inventory():
    options = {"stand": row_of(height_m=[2.0, 2.5], age=[2, 2]), "plot": 9}
    observed = pd.DataFrame({"age": [1], "height_m": [3.5]})
    result, since = lignum.run(POPLAR, 1, **options), "ages are taken as years since then"
    with pytest.warns(lignum.InputWarning, match=since):
        lignum.plot(result, kind="growth", observed=observed)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", f".*{since}")
        lignum.plot(lignum.run(POPLAR, 1), kind="growth", observed=observed)
        with pytest.raises(lignum.InputWarning, match=since):  # before the first run is grown
            lignum.calibrate(POPLAR, observed, {"wobble": (2, 8)}, workers=1, **options)


def test_an_fia_diameter_is_met_at_four_and_a_half_feet():
    feet = np.arange(6, 14.0)
    trees = row_of(DIA=feet / 10, HT=feet, INVYR=2019)
    simulation, said = started(POPLAR, trees, plot=20, units="xy=m")
    wood = simulation.segments
    rise = wood.length * np.sin(np.radians(wood.elevation))
    at_breast_height = wood[(wood.z < 1.37) & (wood.z + rise >= 1.37)]
    inches = 2 * at_breast_height.groupby("tree").radius.max() / 0.0254
    assert inches.tolist() == pytest.approx(trees.DIA.tolist())
    assert (simulation.summary.dbh_m > 1.001 * 0.0254 * trees.DIA).any()
    assert "cannot all be met" not in said


def test_a_sapling_with_an_fia_diameter_is_taller_than_where_that_was_measured():
    simulation, _ = started(POPLAR, row_of(DIA=[0.1, 0.2], INVYR=2019), units="xy=m")
    assert (simulation.summary.height_m > 1.37).all()
