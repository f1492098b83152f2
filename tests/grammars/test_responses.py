"""How the species for whole lives answer an edge, a cut and new light."""

import numpy as np
import pandas as pd
import pytest

import lignum

COTTONWOOD, PINE, MAPLE = "populus-deltoides@1", "pinus-sylvestris@1", "acer-saccharum@1"


def cut(species, age, share, seed=0):
    """A tree whose stem is cut at a share of its height, or at least above its first segment."""
    simulation = lignum.Simulation(species, seed=seed)
    simulation.grow(age)
    stem = simulation.segments.query("order == 1")
    height = simulation.summary.height_m.iloc[-1]
    simulation.remove(stem[stem.z > share * height].index[:1])
    assert simulation.buds.query("order == 1").empty
    return simulation


def assert_the_ledger_closes(summary):
    flows = summary.assimilated_kgc - summary.respired_kgc - summary.shed_kgc
    assert (summary.stock_kgc.diff() - flows).abs().max() < 1e-9 * summary.stock_kgc.max()


@pytest.mark.medium
@pytest.mark.filterwarnings("ignore:.*ages are estimated")
@pytest.mark.parametrize(
    ("species", "years", "east"), [(COTTONWOOD, 2, 1), (MAPLE, 3, -1), (PINE, 5, -1)]
)
def test_a_sapling_at_the_edge_leans_toward_the_opening(species, years, east):
    wall = [(-2 * east, y, 7, 9) for y in (-3, -1, 1, 3)]
    trees = pd.DataFrame([(0, 0, 1.5, 1), *wall], columns=["x", "y", "height_m", "dbh_cm"])
    simulation = lignum.Simulation(species, stand=trees)
    leader = "tree == 0 and order == 1"
    before = simulation.buds.query(leader).iloc[0]
    simulation.grow(years)
    moved = simulation.buds.query(leader).iloc[0] - before
    assert 2 < np.degrees(np.arctan2(east * moved.x, moved.z)) < 25
    assert abs(moved.y) < abs(moved.x)


@pytest.mark.parametrize(("age", "seed"), [(7, 1), (12, 2)])
def test_a_topped_pine_has_an_upright_leader_within_five_years(age, seed):
    simulation = cut(PINE, age, 0.6, seed)
    height = simulation.summary.height_m.iloc[-1]
    simulation.grow(age + 5)
    buds = simulation.buds
    [leader] = buds.query("order == 1").itertuples()
    assert leader.elevation > 80 and leader.z > height + 1
    assert leader.z == pytest.approx(buds.z.max())
    assert_the_ledger_closes(simulation.summary)


@pytest.mark.parametrize(("species", "age"), [(COTTONWOOD, 2), (COTTONWOOD, 6), (MAPLE, 10)])
def test_a_broadleaved_stump_sprouts(species, age):
    simulation = cut(species, age, 0, seed=age)
    assert simulation.buds.empty and len(simulation.segments) == 1
    simulation.grow(age + 3)
    [leader] = simulation.buds.query("order == 1").itertuples()
    assert leader.z > 1.3 and leader.elevation > 75
    assert_the_ledger_closes(simulation.summary)


def test_a_pine_stump_dies():
    simulation = lignum.Simulation(PINE)
    simulation.grow(6)
    simulation.remove(simulation.segments.index[1:])
    simulation.grow(8)
    assert simulation.summary.query("year == 7").alive.tolist() == [0]


def test_latent_buds_wake_after_a_heavy_thinning():
    closed = lignum.Simulation(COTTONWOOD, grid=3, spacing=1, wrap=True)
    closed.grow(6)
    thinned = closed.copy()
    thinned.remove(thinned.segments.query("tree > 0").index)
    for simulation in (closed, thinned):
        simulation.grow(7)
    few, many = (len(result.buds.query("tree == 0 and shade < 1")) for result in (closed, thinned))
    assert many > few + 3
