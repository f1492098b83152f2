"""Stands: neighbours, mixtures, and what holds for them as for one tree."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import lignum
from tests.conservation import assert_carbon_is_conserved

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
MIXED = "x,y,species\n0,0,\n1,0,scots-pine\n0,1,sapling\n1,1,sugar-maple\n2,0,cottonwood\n"


def wood(summary):
    last = summary[summary.step == summary.step.max()]
    return (last.stem_kg + last.branch_kg).to_numpy()


@cache
def seven_by_seven(wrap):
    return lignum.run("cottonwood-stand", 4, grid="7x7", spacing=1, wrap=wrap)


@pytest.mark.medium
def test_the_plantation_against_the_field(new_franklin):
    """Lu 2006, Tables 11, 14 and 15. These were fitted, with other seeds."""
    runs = [
        lignum.run("cottonwood-stand", 4, spacing=1, weather=new_franklin, seed=s)
        for s in range(200, 205)
    ]
    years = (
        pd.concat(run.summary.groupby("year").last() for run in runs)
        .groupby("year")
        .mean(numeric_only=True)
    )
    assert years.height_m[[1, 2, 4]].tolist() == pytest.approx([2.22, 4.33, 8.42], rel=0.1)
    assert years.stem_kg[4] + years.branch_kg[4] == pytest.approx(4.27, rel=0.15)
    assert 0.3 < 1 - years.crown_base_m[4] / years.height_m[4] < 0.6


def test_limbs_have_the_bearings_of_table_12():
    text = "extends cottonwood-stand\nmodule B(seen = -1)\n"
    text += "extend phase bend:\nB : dormant and order == 2 -> self(seen = azimuth)"
    seen = lignum.derive(text, 3, set={"internode": 0.0005}).column("B", "seen")
    shares = np.bincount(np.round(seen[seen >= 0] / 45).astype(int) % 8) / (seen >= 0).sum()
    assert shares == pytest.approx(np.array([2, 51, 41, 52, 32, 17, 14, 34]) / 243, abs=0.025)


@pytest.mark.medium
def test_edge_trees_outweigh_inner_ones():
    mass = wood(seven_by_seven(False).summary).reshape(7, 7)
    inner = mass[1:-1, 1:-1]
    assert (mass.sum() - inner.sum()) / 24 > 1.2 * inner.mean()


@pytest.mark.medium
def test_a_wrapped_plot_agrees_with_one_tree_among_its_copies():
    copies = lignum.run("cottonwood-stand", 4, spacing=1)
    for column in ("biomass_mg_ha", "mean_height_m"):
        assert seven_by_seven(True).stand[column][4] == pytest.approx(
            copies.stand[column][4], rel=0.1
        )
    assert len(set(wood(seven_by_seven(True).summary))) == 49


def test_closer_spacing_costs_wood():
    close, rows, wide = (
        wood(lignum.run("cottonwood", 4, spacing=s).summary)[0] for s in (1, "3x1", 3)
    )
    assert close < rows < wide


@pytest.mark.medium
@pytest.mark.parametrize("species", ["cottonwood", "scots-pine", "scots-pine-1996", "sugar-maple"])
def test_trees_far_apart_grow_as_they_would_alone(grow, species):
    table = "x,y,species\n612345.67,4319876.54,\n614345.67,4319876.54,scots-pine-1998\n"
    table += "612345,4317876,sapling\n"
    stand = grow(table, species, 3, seed=4).summary.groupby(["tree", "year"]).last()
    for tree, name in enumerate([species, "scots-pine-1998"]):
        alone = lignum.run(name, 3, seed=4).summary.groupby("year").last()
        assert stand.stock_kgc[tree].tolist() == alone.stock_kgc.tolist()


@pytest.mark.parametrize("species", ["cottonwood", "scots-pine", "scots-pine-1996"])
def test_a_distant_neighbour_changes_little(grow, species):
    pair, alone = grow("x,y\n0,0\n80,0\n", species, 4).summary, lignum.run(species, 4).summary
    assert pair[pair.tree == 0].height_m.iloc[-1] == pytest.approx(alone.height_m.iloc[-1], rel=0.1)


def test_map_coordinates_change_no_bit(grow):
    near, far = (
        grow(f"x,y\n{x},{y}\n{x + 0.7},{y}\n{x},{y + 1.3}\n")
        for x, y in [(0, 0), (612345.1, 4319876.3)]
    )
    assert far.summary.stock_kgc.tolist() == near.summary.stock_kgc.tolist()


@pytest.mark.parametrize("species", ["cottonwood", "sapling"])
def test_an_unshaded_tree_on_a_plot_has_the_light_of_a_lone_one(species):
    """At 20 m the stem is on a corner of the voxels, and at 20.2 m in the middle of one."""
    alone, *on_plots = (
        lignum.run(species, 1, spacing=spacing).summary.absorbed_mol[1]
        for spacing in (None, 20, 20.2)
    )
    assert on_plots == pytest.approx([alone] * 2, rel=0.06)


def test_no_output_replaces_a_table_of_the_run(grow, here):
    grow("x,y\n0,0\n1,1\n", years=1, out="run")
    table = (here / "run" / "stand.csv").read_text()
    with pytest.raises(lignum.InputError, match="own tables"):
        lignum.export("run", "run/stand.csv")
    assert (here / "run" / "stand.csv").read_text() == table


def in_a_ring(middle, others, radius):
    ring = [(radius * np.cos(a), radius * np.sin(a)) for a in np.arange(6) * np.pi / 3]
    return f"x,y,species\n0,0,{middle}\n" + "".join(f"{x},{y},{others}\n" for x, y in ring)


def test_broadleaves_shade_a_pine(grow):
    near, far = (
        grow(in_a_ring("scots-pine", "cottonwood-stand", radius), "scots-pine", 3)
        .summary.query("tree == 0")
        .absorbed_mol.sum()
        for radius in (0.4, 12)
    )
    assert near < 0.9 * far


def test_needles_shade_a_broadleaf(grow):
    """The cutting is shorter than the pines, and in its first step has the same leaves in both."""
    near, far = (
        grow(in_a_ring("cottonwood", "scots-pine", radius), years=1, set={"cutting_length": 0.02})
        .summary.query("tree == 0 and step == 1")
        .iloc[0]
        for radius in (0.4, 12)
    )
    assert near.leaf_area_m2 == far.leaf_area_m2
    assert near.absorbed_mol < 0.97 * far.absorbed_mol


@pytest.mark.parametrize("wrap", [False, True])
def test_a_mixture_conserves_carbon_and_light(grow, wrap):
    result = grow(MIXED, years=3, wrap=wrap)
    assert_carbon_is_conserved(result.summary)
    assert result.summary.step.max() == 3 * 6  # quarters and thirds of the season
    years = result.stand[1:]
    assert (years.discarded_mol_m2.between(0, years.absorbed_mol_m2 / 8)).all()
    assert (years.sidelight_mol_m2 == 0).all() == wrap
    pine = result.summary.query("species == 'scots-pine' and step > 0")
    assert (pine.assimilated_kgc > 0).all()
    assert (pine.lambda_m > 0).tolist() == ([False] * 5 + [True]) * 3


def test_black_leaves_discard_nothing_and_the_map_adds_up():
    black = {"light.absorptance": 1, "light.transmittance": 0}
    result = lignum.run("cottonwood", 3, grid="3x2", spacing="1x1.5", wrap=True, set=black)
    last = result.stand.iloc[-1]
    assert last.absorbed_mol_m2 + last.ground_mol_m2 == pytest.approx(last.arriving_mol_m2)
    ground = result.ground_light.query("year == 3")
    assert ground.light_mol_m2.mean() == pytest.approx(last.ground_mol_m2, rel=1e-6)
    assert 0.1 < ground.share.mean() < 0.9


def test_the_light_that_arrives_is_that_of_the_weather(new_franklin):
    stand = lignum.run("cottonwood", 1, spacing=2, weather=new_franklin).stand
    assert stand.arriving_mol_m2[1] == pytest.approx(6178, rel=0.01)


def test_figures_per_hectare():
    result = seven_by_seven(False)
    last, row = result.summary.query("step == 16"), result.stand.iloc[-1]
    assert row.stems_ha == pytest.approx(last.alive.sum() / 49e-4)
    assert row.basal_area_m2_ha == pytest.approx(
        (last.alive * last.dbh_m**2).sum() * np.pi / 4 / 49e-4
    )
    assert row.biomass_mg_ha == pytest.approx((last.alive * wood(last)).sum() / 4.9)
    assert row.dominant_height_m == last.height_m[last.dbh_m.idxmax()]


def test_suppressed_trees_die():
    result = lignum.run("cottonwood-stand", 6, grid="5x5", spacing=0.3, wrap=True)
    summary = result.summary
    assert_carbon_is_conserved(summary)
    dead, earlier = (
        summary.query("step == 24").alive.to_numpy() == 0,
        summary.query("step == 12").height_m.to_numpy(),
    )
    assert 0 < dead.sum() < 25
    assert earlier[dead].mean() < earlier[~dead].mean()


@pytest.mark.medium
def test_threads_and_cohorts_change_no_bit(monkeypatch):
    def grown(threads, seed=1):
        return lignum.run("cottonwood", 2, grid="11x5", spacing=0.8, seed=seed, threads=threads)

    one, three = grown(1), grown(3)
    assert one.summary.equals(three.summary)
    assert one.stand.equals(three.stand)
    assert not one.summary.equals(grown(2, seed=2).summary)
    monkeypatch.setattr("bridge.stand.stand.TREES_IN_A_COHORT", 7)
    assert wood(grown(2).summary) == pytest.approx(wood(one.summary), rel=1e-6)


def test_no_context_reaches_into_the_next_tree():
    text = "extends sapling\nmodule TS(fed = 0)\nconsider: TS\n"
    text += "extend phase autumn:\nTS < TS -> self(fed = 1)"
    assert (lignum.run(text, 1, grid="3x1", spacing=1).string.column("TS", "fed") == 0).sum() == 3


def test_each_tree_draws_its_own_axiom():
    text = "extends sapling\naxiom: Root TS(length = uniform(1, 2), radius = 0.01)"
    assert lignum.run(text, 0, grid="3x2", spacing=1).summary.height_m.nunique() == 6


@pytest.mark.medium
def test_a_stand_resumes_when_its_files_have_gone(grow, here):
    (here / "plan.txt").write_text("age 2: thin 40 % at random\nage 3: prune to 1 m")
    options = {"manage": "plan.txt", "wrap": True, "seed": 3}
    whole = grow(MIXED, years=3, out="whole", **options)
    grow(MIXED, years=1, out="parts", **options)
    for name in ("stand.csv", "plan.txt", "parts/steps/00006.npz"):
        (here / name).unlink()
    assert lignum.resume("parts", 3, threads=1).string == whole.string
    for name in ("summary.csv", "stand.csv", "ground_light.csv", "diameters.csv", "run.json"):
        assert (here / "parts" / name).read_text() == (here / "whole" / name).read_text()
    pd.testing.assert_frame_equal(pd.read_csv("whole/stand.csv"), whole.stand)
    pd.testing.assert_frame_equal(pd.read_csv("whole/ground_light.csv"), whole.ground_light)


@pytest.mark.medium
def test_a_printed_stand_grows_on_as_if_it_had_never_stopped(grow, here):
    whole = grow(MIXED, years=2, out="run")
    for step in (6, 8):
        (here / "trees.txt").write_text(lignum.show("run", step, pretty=True))
        assert grow(MIXED, years=2, from_="trees.txt").string == whole.string
    lines = lignum.show("run").split("\n")
    assert lines == [lignum.show("run", tree=tree) for tree in range(5)]
    assert "x=1,y=1" in lines[3]
    (here / "pine.txt").write_text(lines[1])
    copies = lignum.run("scots-pine", 2, from_="pine.txt", grid="2x1", spacing=2).summary
    assert copies.height_m.tolist() == [whole.summary.height_m.iloc[-4]] * 2
    assert "TS[BP]B" in lignum.show("run", 1, tree=4, phase="expand", short=True)
    assert "added" in lignum.show("run", 6, tree=1, since=5)
    for options, words in [
        ({"tree": 5}, "0 to 4"),
        ({"branch": "1"}, "--tree"),
        ({"step": 1, "tree": 1, "phase": "expand"}, "none"),
    ]:
        with pytest.raises(lignum.InputError, match=words):
            lignum.show("run", **options)


@pytest.mark.medium
def test_a_stand_too_large_is_refused_or_stops_at_a_checkpoint(here, monkeypatch):
    monkeypatch.setattr("lignum.stands.memory._WORTH_ASKING", 0)
    with monkeypatch.context() as patch:
        patch.setattr("lignum.stands.memory.available", lambda: 1_000_000)
        with pytest.raises(lignum.InputError, match="1,000,000 trees need"):
            lignum.run("cottonwood", grid=1000, spacing=1, out="vast")
        with pytest.raises(MemoryError, match="are kept in run"):
            lignum.run("cottonwood", 3, grid=3, spacing=1, out="run")
    assert not (here / "vast").exists()
    assert lignum.resume("run").string == lignum.run("cottonwood", 3, grid=3, spacing=1).string
