"""Stands that renew themselves from seed."""

import numpy as np
import pandas as pd
import pytest

import lignum
from tests.conservation import assert_carbon_is_conserved

# A dwarf birch with wood that rots at once sets seed early, and its dead trees soon fall.
DWARF = ["traits.max_height=7", "wood.decay=0.1"]
GLADE = {"grid": "2x1", "spacing": 3, "plot": "6x4", "wrap": True, "seed": 2, "set": DWARF}
PLAN = "age 11: thin 70 % from below\nage 12: storm 70 m/s\n"
YEARS = 17


def glade(years, **options):
    return lignum.run("betula-pendula", years, regenerate=True, manage=PLAN, **GLADE | options)


@pytest.fixture(scope="module")
def renewed():
    return glade(YEARS, threads=1, keep="last")


def test_recruits_join_at_breast_height_and_their_mothers_had_set_seed(renewed):
    summary = renewed.summary
    first = summary.groupby("tree").first()
    recruits = first[first.step > 0]
    first_seed = summary.query("seed_kgc > 0").groupby("tree").year.min()
    assert len(recruits) >= 3
    assert (first.mother[:2] == -1).all()
    assert (recruits.height_m >= 1.3).all()
    assert (first_seed[recruits.mother].to_numpy() <= recruits.year - recruits.age).all()
    assert (summary.seed_kgc <= summary.shed_kgc).all()


def test_the_stand_keeps_its_accounts_though_trees_come_and_go(renewed):
    summary = renewed.summary
    assert_carbon_is_conserved(summary)
    total = summary.groupby("step").sum(numeric_only=True)
    carbon = total.assimilated_kgc - total.respired_kgc - total.shed_kgc
    assert total.stock_kgc.diff()[1:].tolist() == pytest.approx(carbon[1:].tolist(), abs=1e-9)
    nitrogen = total.uptake_kgn - total.shed_kgn
    assert total.stock_kgn.diff()[1:].tolist() == pytest.approx(nitrogen[1:].tolist(), abs=1e-12)
    days = renewed.daily
    balance = days.rain_mm - days.et_mm - days.drainage_mm
    assert days.water_mm.diff()[1:].tolist() == pytest.approx(balance[1:].tolist(), abs=1e-6)


@pytest.mark.medium
def test_recruits_take_their_nitrogen_from_the_soil_and_the_fallen_give_theirs_back():
    result = glade(YEARS, set=[*DWARF, "site.deposition=0"], keep="last")
    roots = result.roots
    soil = roots[["soil_organic", "soil_mineral", "leached"]].iloc[0].sum()
    held = 24 * soil + roots.counted_nitrogen.sum() + result.summary.harvested_kgn.sum()
    assert held == pytest.approx(24 * 0.2 + result.summary.query("step == 0").stock_kgn.sum())


def test_a_recruit_that_is_gone_has_no_more_rows(renewed):
    last = renewed.summary.groupby("tree").last()
    gone = last[last.step < 2 * YEARS]
    assert len(gone)
    assert (gone[["alive", "stock_kgc", "stock_kgn", "segments"]] == 0).all().all()
    assert gone.index.min() >= 2


@pytest.mark.medium
def test_threads_and_a_resume_change_nothing(renewed, tmp_path):
    glade(YEARS - 1, threads=2, out=tmp_path / "run")
    (tmp_path / "run" / "steps" / f"{2 * YEARS - 2:05}.npz").unlink()  # as if killed in mid-year
    resumed = lignum.resume(tmp_path / "run", years=YEARS)
    pd.testing.assert_frame_equal(resumed.summary, renewed.summary, check_exact=True)
    pd.testing.assert_frame_equal(resumed.seedlings, renewed.seedlings, check_exact=True)
    assert len(pd.read_csv(tmp_path / "run" / "summary.csv")) == len(renewed.summary)
    lignum.plot(tmp_path / "run", tmp_path / "stand.png", kind="stand")
    lignum.export(tmp_path / "run", tmp_path / "seedlings.csv", of="seedlings")
    assert len(pd.read_csv(tmp_path / "seedlings.csv")) == len(renewed.seedlings) > 0


def test_without_the_option_no_seed_is_set():
    result = lignum.run("betula-pendula", 5, **GLADE)
    assert result.summary.seed_kgc.sum() == 0
    assert result.seedlings.empty


def test_sown_seed_of_another_species_restocks_a_clear_felling():
    plan = "age 1: fell all\nevery year from 2 to 3: sow 5000 seeds/m2 of Betula pendula\n"
    options = {"spacing": 4, "site": "solling", "regenerate": True, "manage": plan}
    last = lignum.run("picea-abies", 8, **options).summary.query("step == 16 and alive > 0")
    assert len(last)
    assert set(last.species) == {"betula-pendula"}
    assert set(last.mother) == {-1}


@pytest.mark.parametrize(
    ("species", "options", "message"),
    [
        ("cottonwood", {"regenerate": True}, "cannot set seed"),
        ("picea-abies", {"spacing": 2, "manage": "age 1: sow 5/m2 picea-abies"}, "--regenerate"),
        ("picea-abies", {"regenerate": True, "manage": "age 1: sow 5/m2 picea-abies"}, "--plot"),
        ("picea-abies", {"regenerate": True, "plot": 2000}, "at most 100"),
    ],
)
def test_what_cannot_regenerate_is_refused(species, options, message):
    with pytest.raises(lignum.InputError, match=message):
        lignum.run(species, 1, **options)


def mixture(first, second):
    places = np.indices((4, 4)).reshape(2, -1)
    names = np.where(places.sum(axis=0) % 2, first, second)
    return pd.DataFrame({"x": 2.5 * places[0], "y": 2.5 * places[1], "species": names})


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*tested only in")
def test_birch_leads_at_first_and_spruce_takes_over():
    stand = mixture("betula-pendula", "picea-abies")
    options = {"stand": stand, "wrap": True, "site": "solling", "regenerate": True, "keep": "last"}
    summary = lignum.run("picea-abies", 150, **options).summary.query("alive > 0")
    assert (
        summary.query("step == 40").groupby("species").height_m.max().idxmax() == "betula-pendula"
    )
    old = summary.query("step == 300")
    assert (old.dbh_m**2)[old.species == "picea-abies"].sum() > (old.dbh_m**2).sum() / 2


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*tested only in")
@pytest.mark.parametrize(
    ("canopy", "sown", "comes_up"),
    [
        ("picea-abies", "5000/m2 betula-pendula", False),
        ("pinus-sylvestris", "20/m2 fagus-sylvatica", True),
        ("betula-pendula", "50/m2 acer-saccharum", True),
    ],
)
def test_what_comes_up_under_a_canopy_follows_from_the_traits(canopy, sown, comes_up):
    options = {"grid": 4, "spacing": 2.5, "wrap": True, "site": "solling", "keep": "last"}
    plan = f"every year from 35: sow {sown}"
    summary = lignum.run(canopy, 55, regenerate=True, manage=plan, **options).summary
    assert (summary.species != canopy).any() == comes_up
