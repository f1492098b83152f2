"""The template of `lignum new`, and the apple that extends it."""

import numpy as np
import pytest

import lignum
from tests.lignum.api.test_declared_organs import assert_closed

pytestmark = pytest.mark.filterwarnings("error::lignum.InputWarning")


@pytest.mark.medium
def test_the_template_has_the_proportions_of_an_open_grown_tree_for_thirty_years(here):
    sim, heights = lignum.Simulation(lignum.new("mine")), []
    for age in (5, 15, 30):
        sim.grow(age)
        now, wood = sim.summary.iloc[-1], sim.segments
        width = (np.ptp(wood.x) + np.ptp(wood.y)) / 2
        assert now.alive and 0.25 * age < now.height_m < 0.8 * age
        assert 20 < now.height_m / now.dbh_m < 100
        assert 0.4 < width / now.height_m < 1.3
        assert 1.5 < now.leaf_area_m2 / (np.pi * width**2 / 4) < 9
        stem = wood[wood.order == 1]
        assert np.hypot(stem.x, stem.y).max() < 0.15 * now.height_m and wood.z.min() >= 0
        heights.append(now.height_m)
    assert (heights[2] - heights[1]) / 15 < (heights[1] - heights[0]) / 10
    assert_closed(sim.summary)


@pytest.mark.parametrize("height", [0.1, 1.5])
def test_the_template_grows_a_new_stem_after_a_cut(height):
    sim = lignum.Simulation("generic-broadleaf")
    sim.grow(4)
    sim.remove(sim.segments.query(f"order == 1 and z > {height}").index)
    sim.grow(9)
    [leader] = sim.buds.query("order == 1").itertuples()
    assert leader.z > height + 1 and leader.elevation > 60


def test_a_schedule_of_ones_own_may_leave_out_posture():
    schedule = "schedule: spring, assimilate, expand, allocate, split, autumn"
    wood = lignum.run(f"extends generic-broadleaf\n{schedule}\n", 3).segments
    assert len(wood) > 5 and not wood.posed_length.any()


@pytest.fixture(scope="module")
def apple():
    sim = lignum.Simulation("malus-domestica")
    sim.grow(7)
    return sim


def next_year(apple, values=None):
    twin = apple.copy()
    twin.set(values or {})
    twin.grow(8)
    return twin.result()


def test_spurs_flower_and_then_bear_fruit_and_rest_for_a_year(apple):
    twin, buds = apple.copy(), apple.buds
    twin.step()
    assert set(twin.organs("Flower").parent) == set(buds.query("floral > 0").parent)
    assert buds.query("floral > 0").spur.all()
    twin.grow(8)
    bearing = twin.buds.parent.isin(twin.result().organs("Fruit").parent)
    assert bearing.sum() > 50 and not twin.buds.floral[bearing].any()
    assert twin.buds.floral[~bearing].any() and twin.organs("Fruit").empty
    assert_closed(twin.summary)


def test_thinning_makes_the_rest_larger_and_leaves_more_for_wood(apple):
    full, half, none = (next_year(apple, {"thinning": share}) for share in (0, 0.5, 1))
    many, few = (result.organs("Fruit").mass for result in (full, half))
    assert few.mean() > 1.3 * many.mean() and few.sum() < many.sum()
    assert 0.08 < many.mean() * 2 / 0.15 < 0.25  # kg of a fresh apple
    wood = [result.summary.branch_kg.iloc[-1] for result in (full, half, none)]
    assert wood[0] < wood[1] < wood[2]


def test_thinning_by_hand_does_so_too(apple):
    twin = apple.copy()
    twin.step()
    twin.step()
    twin.remove(twin.organs("Fruit").index[::2])
    twin.step()
    thinned, full = (result.organs("Fruit").mass for result in (twin.result(), next_year(apple)))
    assert thinned.mean() > 1.1 * full.mean()


def test_a_heavy_crop_bends_the_limbs(apple):
    """Dry fruit costs the same carbon, and has 15 % of the weight."""
    heavy, light = (next_year(apple, {"fruit.dry_matter": share}) for share in (15, 100))
    drop = (light.segments.z - heavy.segments.z).reindex(apple.segments.index).dropna()
    assert drop.mean() > 0.03 and drop.max() > 0.2 and drop.min() > -0.05


def test_the_apple_says_that_it_is_not_validated():
    assert "not validated" in lignum.list_builtins()["malus-domestica"]


def test_a_users_file_wins_over_a_later_built_in_of_its_name(here):
    """But not within another built-in, and it may extend the one that it hides."""
    (here / "generic-broadleaf.lsys").write_text("axiom: A\n")
    (here / "sapling.lsys").write_text("axiom: A\n")
    (here / "malus-domestica.lsys").write_text("extends malus-domestica\naxiom: Root B(spur = 1)\n")
    assert str(lignum.derive("generic-broadleaf", 0)) == "A"
    assert str(lignum.derive("sapling", 0)).startswith("Root")
    assert lignum.Simulation("malus-domestica").buds.spur.tolist() == [1]
    assert "phase spring" in lignum.new("mine").read_text()


def test_every_other_species_of_a_tree_list_still_takes_in_apples(here):
    (here / "trees.csv").write_text("x,y,species\n0,0,Malus domestica\n")
    assert lignum.stand("trees.csv")["species"] == ["malus-domestica"]
    assert lignum.stand("trees.csv", species_as="*=sapling")["species"] == ["sapling"]
