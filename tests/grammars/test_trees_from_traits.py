"""`tree`, its components, and the species that grow on it."""

import re
from pathlib import Path

import numpy as np
import pytest

import lignum
from tests.conservation import assert_carbon_is_conserved

GRAMMARS = Path(__file__).parents[2] / "grammars"
CONIFERS = ["pinus-sylvestris", "picea-abies"]
BROADLEAVES = [
    "betula-pendula",
    "fagus-sylvatica",
    "quercus-robur",
    "acer-saccharum",
    "populus-deltoides",
]


@pytest.mark.parametrize("species", CONIFERS + BROADLEAVES)
def test_a_species_is_a_short_file_with_no_rules_and_three_tuned_values_at_most(species):
    text = (GRAMMARS / f"{species}.lsys").read_text(encoding="utf-8")
    lines = [line for line in re.sub("#.*", "", text).splitlines() if line.strip()]
    assert len(lines) <= 40
    assert "->" not in text
    assert len(re.findall("# (?:tuned|fitted)", text)) <= 3


@pytest.mark.parametrize("species", CONIFERS + BROADLEAVES)
def test_a_sapling_grows_in_every_year_and_keeps_its_accounts(species):
    summary = lignum.run(species, 6).summary
    years = summary.groupby("year").last()
    assert_carbon_is_conserved(summary)
    assert (years.height_m.diff().iloc[1:] > 0.05).all()
    assert (years.foliage_kg.iloc[-1] > 0) == (species in CONIFERS)


def test_in_the_dark_a_seedling_dies():
    summary = lignum.run("picea-abies", 8, set="weather.light_scale=0").summary
    assert summary.alive.iloc[-1] == 0


def test_vcmax_follows_leaf_nitrogen_as_kattge_et_al_found():
    """They give 5.40 + 30.38 N for temperate broadleaves, with N in g/m²."""
    derived = lignum.check("quercus-robur").derived
    assert derived["photosynthesis.vcmax"].value == pytest.approx(
        5.4 + 30.38 * 20.3 / 14.8, rel=1e-3
    )


@pytest.fixture(scope="module")
def thicket(tmp_path_factory):
    folder = tmp_path_factory.mktemp("thicket") / "run"
    return lignum.run("pinus-sylvestris", 22, spacing=1, out=folder, keep="last"), folder


def test_dead_branches_stay_below_the_crown_and_are_out_of_the_accounts(thicket):
    result, _ = thicket
    wood, last = result.segments, result.summary.iloc[-1]
    dead = wood[wood.dead > 0]
    living_branches = wood[(wood.dead == 0) & (wood.order > 1)]
    assert dead.z.min() < last.crown_base_m
    assert (dead.foliage == 0).all()
    volume = (np.pi * living_branches.radius**2 * living_branches.length).sum()
    assert last.branch_kg == pytest.approx(438 * volume)
    assert_carbon_is_conserved(result.summary)


def test_why_names_the_rule_that_killed_a_dead_branch(thicket):
    result, folder = thicket
    wood = result.segments
    limb = wood[(wood.dead > 0) & (wood.order == 2)].iloc[0]
    answer = str(lignum.why(folder, id=int(limb.name)))
    assert re.search("upkeep|old_limb|shade", answer)
    assert "light" in answer


def test_shade_leaves_are_thinner_than_sun_leaves():
    """Old needles were made while their branch still had sun, so they are left out."""
    simulation = lignum.Simulation("picea-abies", spacing=1)
    simulation.grow(12)
    tips = simulation.segments.query("foliage > 0 and order == 2 and age < 6")
    assert np.corrcoef(tips.z, tips.thickness)[0, 1] > 0.5


def test_a_broadleaved_stump_sprouts():
    simulation = lignum.Simulation("quercus-robur")
    simulation.grow(8)
    simulation.remove(simulation.segments.query("order == 1").index[1:2])
    simulation.grow(11)
    assert simulation.summary.height_m.iloc[-1] > 1


@pytest.mark.parametrize(
    ("limit", "changes"),
    [
        ("light", ["weather.light_scale=0.3"]),
        ("nitrogen", ["site.fertility=0.15", "site.deposition=0"]),
        ("temperature", ["weather.warming=-5"]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*tested only in")
def test_why_names_what_limits_a_sapling(limit, changes):
    answer = lignum.why(lignum.run("picea-abies", 6, set=changes), year=5)
    assert answer["set_by"] == "shoot"
    assert answer["limit"] == limit


@pytest.mark.filterwarnings("ignore:.*tested only in")
def test_why_names_water_in_a_dry_plantation():
    changes = ["weather.rain_scale=0.3", "soil.water_table=20", "soil.depth=1"]
    dry = lignum.run("populus-deltoides", 4, spacing=1, set=changes)
    assert lignum.why(dry, year=4)["limit"] == "water"


@pytest.mark.medium
def test_an_oak_forks_into_limbs_that_keep_up_with_its_leader():
    buds = lignum.run("quercus-robur", 22, seed=1, keep="last").buds
    forks = buds.query("is_fork > 0")
    assert len(forks) >= 2
    assert forks.z.max() > 0.85 * buds.z.max()


def test_tree_and_its_components_have_25_fitted_or_tuned_values_at_most():
    files = [GRAMMARS / "tree.lsys", *(GRAMMARS / "components").glob("*.lsys")]
    marks = [re.findall("# (?:tuned|fitted)", file.read_text(encoding="utf-8")) for file in files]
    assert 0 < sum(map(len, marks)) <= 25


@pytest.mark.medium
def test_a_seedling_that_cannot_pay_for_its_flush_saves_in_place_of_thickening():
    def spent_on_wood(reserve):
        year = lignum.run("pinus-sylvestris", 1, set={"seedling_reserve": reserve}).carbon.iloc[0]
        return year.wood_kgc / year.gpp_kgc

    assert spent_on_wood("10 gC") < spent_on_wood("100 gC") / 2


@pytest.mark.medium
def test_pruned_needles_take_their_nitrogen_with_them():
    """So what is harvested is at least as rich as the needles, weight for weight of those."""
    whole, pruned = (
        lignum.run("pinus-sylvestris", 8, manage=plan).summary.iloc[-1]
        for plan in (None, "age 8: prune to 1.5 m")
    )
    needles = whole.foliage_kg - pruned.foliage_kg
    assert pruned.harvested_kgn > 0.9 * needles * whole.leaf_nitrogen > 0
    assert pruned.reserve_kgc < whole.reserve_kgc


@pytest.mark.parametrize(("fertility", "richness"), [(1.5, 1.5), (3, 2)])
def test_shoots_feel_the_fertility_of_an_untouched_soil_up_to_twice_the_usual(fertility, richness):
    answer = lignum.why(lignum.run("picea-abies", 1, set={"site.fertility": fertility}), year=1)
    assert answer["factors"]["by_nitrogen"] == pytest.approx(2 * richness / (1 + richness))
