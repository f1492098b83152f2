"""The invariants of a run, for trees that share a soil."""

import numpy as np
import pytest

import lignum
from tests.conservation import assert_carbon_is_conserved

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
MIXTURE = (
    "x,y,species\n0,0,populus-deltoides@1\n1,0,pinus-sylvestris@1\n0,1,acer-saccharum@1\n1,1,\n"
)
CASES = {
    "alone": ("populus-deltoides@1", {}),
    "among copies, flooded": (
        "populus-deltoides@1",
        {"spacing": 1, "set": {"soil.water_table": -0.2}},
    ),
    "under snow": ("pinus-sylvestris@1", {"grid": 2, "spacing": 0.5}),
    "mixed, in sand": ("populus-deltoides@1", {"stand": MIXTURE, "set": {"soil.texture": "sand"}}),
    "thinned": (
        "acer-saccharum@1",
        {"grid": 2, "spacing": 1, "manage": "age 1: thin 50 %\nage 2: coppice\n"},
    ),
}


@pytest.fixture(scope="module", params=CASES)
def grown(request):
    species, options = CASES[request.param]
    return lignum.run(species, 3, **options)


def test_water_closes(grown):
    days = grown.daily
    gap = days.water_mm.diff() - (days.rain_mm - days.et_mm - days.drainage_mm)
    assert len(days) == 3 * 365
    assert gap.abs().sum() < 1e-9 * days.rain_mm.sum()


def test_carbon_closes(grown):
    rows = grown.summary.groupby("step").sum(numeric_only=True)
    gap = rows.stock_kgc.diff() - (rows.assimilated_kgc - rows.respired_kgc - rows.shed_kgc)
    assert gap.abs().max() < 1e-9 * rows.stock_kgc.max()


def test_the_days_add_up_to_the_summary(grown):
    columns = ["assimilated_kgc", "transpired_kg"]
    days, steps = (table.groupby("year")[columns].sum() for table in (grown.daily, grown.summary))
    assert days.to_numpy() == pytest.approx(steps.loc[1:].to_numpy(), rel=1e-9)
    assert (days > 0).all(axis=None)


def test_gpp_is_the_sum_of_its_uses(grown):
    table = grown.carbon.set_index("year")
    uses = table.drop(columns=["gpp_kgc", "shed_kgc"])
    assert uses.sum(axis=1).to_numpy() == pytest.approx(table.gpp_kgc.to_numpy(), rel=1e-9)
    assert (uses.drop(columns="reserve_kgc") > 0).all(axis=None)


def test_organs_share_out_what_their_tree_assimilated():
    sim = lignum.Simulation("pinus-sylvestris@1")
    sim.grow(3)
    sim.step()
    assert sim.segments.assimilated_kgc.sum() == pytest.approx(sim.summary.assimilated_kgc.iloc[-1])


def test_no_more_light_is_absorbed_than_arrives():
    year = lignum.run("populus-deltoides@1", 4, spacing=1).stand.iloc[-1]
    assert 0.3 < year.absorbed_mol_m2 / year.arriving_mol_m2 < 0.9
    assert 0 < year.discarded_mol_m2 < 0.25 * year.absorbed_mol_m2


def test_threads_change_no_bit():
    one, two = (
        lignum.run("populus-deltoides@1", 2, grid="11x5", spacing=1, threads=count)
        for count in (1, 2)
    )
    assert one.summary.equals(two.summary)
    assert one.daily.equals(two.daily)


@pytest.mark.medium
@pytest.mark.parametrize("species", ["populus-deltoides@1", "pinus-sylvestris@1"])
def test_resuming_and_reading_back_change_no_bit(here, species):
    whole = lignum.run(species, 3, spacing=1, out="whole")
    lignum.run(species, 2, spacing=1, out="parts")
    (here / "tree.txt").write_text(str(lignum.load("parts", 6).string))
    assert lignum.run(species, 3, spacing=1, from_="tree.txt").string == whole.string
    assert lignum.resume("parts", years=3).daily.equals(whole.daily)
    for table in ("summary.csv", "daily.csv", "carbon.csv"):
        assert (here / "parts" / table).read_bytes() == (here / "whole" / table).read_bytes()


def test_potential_falls_from_the_foot_to_every_tip_and_by_more_than_gravity():
    sim = lignum.Simulation("populus-deltoides@1")
    sim.grow(3)
    seen = []
    twin = lignum.Simulation(
        "populus-deltoides@1",
        from_=sim,
        processes={"after assimilate": lambda state: seen.append(state.segments)},
    )
    twin.step()
    wood = seen[0].assign(
        top=lambda rows: rows.z + rows.length * np.sin(np.radians(rows.elevation))
    )
    head = wood.potential + 0.00981 * wood.top
    above = wood[wood.parent >= 0]
    assert (head[above.index].to_numpy() < head[above.parent].to_numpy()).all()
    assert -1.9 < wood.potential.min() < -0.2


def test_rules_read_the_season_and_a_parameter_of_the_same_name_wins():
    text = """extends populus-deltoides@1
module B(seen_day = 0, seen_warmth = 0, seen_stress = 0)
extend phase branch:
  B -> self(seen_day = day, seen_warmth = temperature, seen_stress = stress)
"""
    sim = lignum.Simulation(text + "param stress = 0.125\n")
    sim.step()
    bud = sim.buds.query("order == 1").iloc[0]
    assert (bud.seen_day, bud.seen_stress) == (sim.result().daily.day.iloc[-1], 0.125)
    assert 0 < bud.seen_warmth < 15


def test_the_days_of_a_species_without_water(here):
    grown = lignum.run("cottonwood", 2, out="run")
    assert list(grown.daily) == ["year", "day", "leaf_area_m2", "assimilated_kgc"]
    assert grown.daily.day.tolist() == 2 * list(range(111, 274))
    by_year = grown.daily.groupby("year").assimilated_kgc.sum()
    assert by_year.tolist() == pytest.approx(grown.carbon.gpp_kgc.tolist(), rel=1e-12)
    assert grown.daily.assimilated_kgc[:40].std() > 0.1 * grown.daily.assimilated_kgc[:40].mean()
    assert lignum.run("scots-pine", 1, out="pine").daily.empty
    assert not (here / "pine" / "daily.csv").exists()


@pytest.mark.parametrize(
    ("species", "values", "words"),
    [
        ("populus-deltoides@1", {"soil.depth": 0}, "soil.depth = 0 m is out of range"),
        ("populus-deltoides@1", {"soil.water_table": 150}, "soil.water_table"),
        ("populus-deltoides@1", {"soil.texture": "peat"}, "Choose from: sand"),
        ("populus-deltoides@1", {"hydraulics.p50": 2}, "hydraulics.p50"),
        ("populus-deltoides@1", {"hydraulics.stomata_shut": -0.5}, "not below"),
        ("populus-deltoides@1", {"weather.rain_scale": -1}, "rain_scale"),
        ("pinus-sylvestris@1", {"light.model": "leaf-rays"}, "leaf-rays needs leaves"),
        ("cottonwood", {"stomata.model": "medlyn"}, "needs season.by = weather"),
    ],
)
def test_bad_values_are_named(species, values, words):
    with pytest.raises(lignum.InputError, match=words):
        lignum.run(species, 1, set=values)


def test_a_water_table_that_looks_like_centimetres_is_pointed_out():
    with pytest.warns(lignum.InputWarning, match="write 80 cm"):
        lignum.run("populus-deltoides@1", 1, set={"soil.water_table": 80})


@pytest.mark.parametrize(
    "change",
    [{"soil.depth": 20}, {"soil.depth": 0.3}, {"soil.texture": "clay"}, {"soil.water_table": 0.2}],
)
def test_water_closes_through_a_change_of_the_soil(change):
    simulation = lignum.Simulation("pinus-sylvestris@1")
    simulation.grow(1)
    simulation.set(change)
    simulation.grow(2)
    days = simulation.result().daily
    gap = days.water_mm.diff() - (days.rain_mm - days.et_mm - days.drainage_mm)
    assert gap.abs().sum() < 1e-9 * days.rain_mm.sum()


def test_a_tree_that_has_lost_touch_with_the_soil_does_not_recover_by_dawn():
    dry, moist = (
        lignum.run("pinus-sylvestris@1", 6, set={"weather.rain_scale": rain}) for rain in (0, 1)
    )
    assert dry.daily.predawn_mpa.min() < -0.8 and moist.daily.predawn_mpa.min() > -0.05


@pytest.mark.parametrize("stand", [{}, {"spacing": 1}])
def test_foliage_that_intercepts_nothing_is_unshaded_and_starves(stand):
    simulation = lignum.Simulation("pinus-sylvestris@1", set={"light.extinction": 0}, **stand)
    simulation.step()
    assert simulation.buds.light.tolist() == [1]
    assert simulation.summary.assimilated_kgc.sum() == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("species", ["cottonwood", "populus-deltoides@1"])
def test_a_users_assimilate_cannot_respire_more_than_the_tree_has(species):
    def respire(simulation):
        simulation.update(simulation.segments.assign(assimilated_kgc=-40.0)[["assimilated_kgc"]])

    summary = lignum.run(species, 1, processes={"assimilate": respire}).summary
    assert not summary.alive.iloc[-1] and (summary.reserve_kgc >= 0).all()
    assert_carbon_is_conserved(summary)


@pytest.mark.medium
def test_sharing_the_days_among_threads_changes_no_bit(monkeypatch):
    monkeypatch.setattr("lignum_core.water.days.TREES_WORTH_A_THREAD", 2)
    one, three = (lignum.run("pinus-sylvestris@1", 2, grid=3, spacing=1, threads=n) for n in (1, 3))
    assert one.summary.equals(three.summary) and one.daily.equals(three.daily)
