"""Nitrogen in growing trees and in their soil."""

import pytest

import lignum

PLOT = {"grid": "2x2", "spacing": 1, "wrap": True, "seed": 1}


def assert_trees_keep_their_accounts(summary):
    for _, rows in summary.groupby("tree"):
        errors = (rows.stock_kgn.diff() - rows.uptake_kgn + rows.shed_kgn).iloc[1:]
        assert errors.abs().max() <= 1e-9 * rows.stock_kgn.max()
    assert summary.uptake_kgn.sum() > 0
    assert summary.shed_kgn.sum() > 0


def plan_of(folder, *lines):
    (folder / "plan.txt").write_text("\n".join(lines))
    return folder / "plan.txt"


@pytest.mark.parametrize("species", ["pinus-sylvestris", "populus-deltoides"])
def test_a_lone_tree_conserves_nitrogen(species):
    assert_trees_keep_their_accounts(lignum.run(species, 6).summary)


def test_tended_trees_conserve_nitrogen(tmp_path):
    plan = plan_of(
        tmp_path,
        "age 2: fertilise 100 kg/ha",
        "age 2: defoliate 50 %",
        "age 3: prune to 1 m",
        "age 3: thin 25 % from above",
        "age 4: coppice at 10 cm",
        "age 5: plant 1 populus-deltoides",
    )
    summary = lignum.run("populus-deltoides", 6, manage=plan, **PLOT).summary
    assert summary.harvested_kgn.sum() > 0
    assert_trees_keep_their_accounts(summary)


def in_the_plot(simulation):
    """Return the kg of nitrogen in 4 m² of soil and in the trees, with all that has left them."""
    roots = simulation.roots
    soil = roots[["soil_organic", "soil_mineral", "leached"]].iloc[0].sum()
    return 4 * soil + roots.counted_nitrogen.sum() + simulation.summary.harvested_kgn.sum()


def test_a_plot_gains_only_what_is_added_to_it(tmp_path):
    plan = plan_of(
        tmp_path, "age 2: fertilise 100 kg/ha", "age 3: thin 25 % from above", "age 3: prune to 1 m"
    )
    simulation = lignum.Simulation(
        "populus-deltoides", manage=plan, set="site.deposition=0", **PLOT
    )
    simulation.grow(1)
    before = in_the_plot(simulation)
    simulation.grow(4)
    segments = simulation.segments
    simulation.remove(segments.index[segments.order == 2][-1:])
    simulation.update(simulation.segments.assign(radius=lambda wood: 1.01 * wood.radius))
    simulation.grow(6)
    assert in_the_plot(simulation) - before == pytest.approx(4 * 0.01, abs=1e-9 * before)
    assert_trees_keep_their_accounts(simulation.summary)


@pytest.mark.medium
def test_a_resumed_run_is_the_whole_one(tmp_path):
    plan = plan_of(tmp_path, "age 2: fertilise 100 kg/ha")
    whole = lignum.run("betula-pendula", 5, manage=plan, **PLOT).summary
    lignum.run("betula-pendula", 2, manage=plan, out=tmp_path / "run", **PLOT)
    resumed = lignum.resume(tmp_path / "run", 5).summary
    assert resumed.stock_kgn.tolist() == pytest.approx(whole.stock_kgn.tolist(), rel=1e-12)


@pytest.mark.medium
def test_the_string_is_the_whole_state():
    whole = lignum.run("pinus-sylvestris", 5).summary.iloc[-1]
    young = lignum.run("pinus-sylvestris", 3)
    grown_on = lignum.run("pinus-sylvestris", 5, from_=young.string).summary.iloc[-1]
    assert grown_on.stock_kgn == pytest.approx(whole.stock_kgn, rel=1e-9)


@pytest.mark.medium
def test_a_pine_on_poor_soil_is_smaller_and_has_paler_needles():
    poor, rich = (
        lignum.run("pinus-sylvestris", 9, set={"site.fertility": fertility}).summary.iloc[-1]
        for fertility in (0.3, 3)
    )
    assert poor.leaf_nitrogen < rich.leaf_nitrogen
    assert poor.stem_kg < rich.stem_kg / 2


@pytest.mark.medium
def test_a_birch_seedling_has_a_smaller_share_of_roots_on_richer_soil():
    """Portsmuth and Niinemets (2006) found 0.58 with no fertiliser, and 0.44 with it."""

    def root_share(fertility):
        summary = lignum.run("betula-pendula", 5, set={"site.fertility": fertility}).summary
        masses = summary.tail(2)[["root_kg", "stem_kg", "branch_kg", "foliage_kg"]].max()
        return masses.root_kg / masses.sum()

    poorest, poor, rich = map(root_share, (0.1, 0.3, 3))
    assert poorest > poor > rich
    assert rich / poorest == pytest.approx(0.44 / 0.58, abs=0.12)


def test_the_leaves_keep_their_nitrogen_through_a_summer_whatever_the_roots_take_up():
    summary = lignum.run("betula-pendula", 4, set=["steps=6", "foliage.plasticity=0"]).summary
    summer = summary[summary.year == 4].iloc[1:]
    assert summer.uptake_kgn.sum() > 0
    assert summer.leaf_nitrogen.to_numpy() == pytest.approx(summer.leaf_nitrogen.iloc[0], rel=0.02)


@pytest.mark.medium
def test_a_young_maple_hardly_depends_on_the_number_of_steps():
    few, many = (
        lignum.run("acer-saccharum", 6, set={"steps": steps}).summary.stem_kg.iloc[-1]
        for steps in (2, 8)
    )
    assert many == pytest.approx(few, rel=0.2)


def test_rich_soil_does_not_harm_a_dense_cottonwood_planting():
    usual, rich = (
        lignum.run("populus-deltoides", 4, spacing=1, set={"site.fertility": fertility}).summary
        for fertility in (0.5, 3)
    )
    assert rich.stem_kg.iloc[-1] > 0.95 * usual.stem_kg.iloc[-1]
    assert rich.leaf_area_m2.max() < 8
