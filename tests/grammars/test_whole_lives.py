"""The whole-life species, in short runs. `make fit-lives` holds them against the field."""

import numpy as np
import pytest

import lignum
from bridge.processes import patches
from tests.marks import slow

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
SPECIES = ["populus-deltoides@1", "pinus-sylvestris@1", "acer-saccharum@1", "betula-pendula@1"]
QUICK_AND_SLOW = [*SPECIES[:2], *slow(*SPECIES[2:])]  # the last two have the rules of the first
# The dry mass above the ground in kg, by dbh in cm: Forrester et al. 2017, and Siccama et al. 1994
MASS = {
    "populus-deltoides@1": (-2.311, 2.3538),
    "pinus-sylvestris@1": (-2.1575, 2.3097),
    "acer-saccharum@1": (-2.179, 2.4793),
    "betula-pendula@1": (-2.0013, 2.3683),
}
AGES = {
    "populus-deltoides@1": 16,
    "pinus-sylvestris@1": 30,
    "acer-saccharum@1": 30,
    "betula-pendula@1": 24,
}


@pytest.fixture(scope="module", params=QUICK_AND_SLOW)
def pair(request):
    """The species, a tree alone at half the age, and one in a stand."""
    species = request.param
    return (
        species,
        lignum.run(species, AGES[species] // 2, seed=5),
        lignum.run(species, AGES[species], seed=5, spacing=2.2),
    )


def test_a_stand_tree_has_the_mass_of_felled_trees_of_its_dbh(pair):
    species, _, stand = pair
    last, (level, power) = stand.summary.iloc[-1], MASS[species]
    expected = np.exp(level) * (100 * last.dbh_m) ** power
    assert 1 / 1.7 < (last.stem_kg + last.branch_kg) / expected < 1.7
    assert 0.13 < last.root_kg / (last.stem_kg + last.branch_kg) < 0.45
    assert 0.5 < last.coarse_root_kg / last.root_kg < 1


def test_an_open_tree_keeps_its_limbs_and_a_stand_tree_clears_its_bole(pair):
    alone, stand = (result.summary.iloc[-1] for result in pair[1:])
    assert alone.crown_base_m / alone.height_m < 0.2 < 0.3 < stand.crown_base_m / stand.height_m
    assert alone.height_m / alone.dbh_m < 0.8 * stand.height_m / stand.dbh_m


def test_nothing_grows_under_the_ground(pair):
    wood, leaves = pair[1].segments, pair[1].leaves
    assert (wood.z + wood.length * np.sin(np.radians(wood.elevation))).min() > 0
    assert (leaves.z > 0).all()


@pytest.mark.medium
def test_a_birchs_twigs_hang_from_rising_limbs_and_short_shoots_bear_its_leaves():
    birch = lignum.run("betula-pendula@1", 14, seed=2)
    wood = birch.segments.query("length > 0.1")
    assert wood.query("order == 2").elevation.median() > 30
    assert wood.query("order > 2").elevation.median() < -30
    late = birch.summary.query("year == 14").leaf_area_m2
    assert late.iloc[0] > 0.7 * late.max()  # the sprays of spring, before any shoot has grown


@pytest.mark.medium
def test_a_dense_planting_thins_itself_from_below():
    """The survivors of 16 trees differ by several from seed to seed, so three plots are pooled."""
    survivors = []
    for seed in range(3):
        planting = {"grid": 4, "spacing": 0.7, "wrap": True}
        summary = lignum.run("populus-deltoides@1", 10, seed=seed, **planting).summary
        young = summary.query("step == 16").set_index("tree")
        alive = summary.query("step == 40").set_index("tree").alive > 0
        assert young.height_m[alive].mean() > young.height_m[~alive].mean()
        survivors.append(alive.sum())
    assert 2 <= np.mean(survivors) <= 12


@pytest.mark.slow
def test_an_old_pine_stand_keeps_its_needles():
    """Old stands have 2 to 7 Mg/ha of them in summer (Schepaschenko et al. 2017)."""
    year = lignum.run("pinus-sylvestris@1", 75, spacing=3).summary.query("year == 75")
    assert year.alive.all() and 2 < 10 * year.foliage_kg.max() / 3**2 < 7


def test_a_pine_seedling_is_no_thicker_than_a_finger():
    """Its surplus of carbon is exuded. Nursery stock of 40 cm is about 1 cm thick."""
    assert lignum.run("pinus-sylvestris@1", 2).summary.base_diameter_m.iloc[-1] < 0.02


@pytest.mark.slow
def test_a_pine_stem_in_a_stand_tapers():
    """Wiedemann's (1943) pines hold 0.46 to 0.5 of the cylinder of their dbh and height."""
    last = lignum.run("pinus-sylvestris@1", 45, spacing=2.5).summary.iloc[-1]
    assert 0.42 < last.stem_volume_m3 / (np.pi / 4 * last.dbh_m**2 * last.height_m) < 0.57


def test_a_maple_survives_in_shade_that_kills_a_cottonwood():
    maple, cottonwood = (
        lignum.run(species, 8, set={"weather.light_scale": 0.06}).summary.alive.iloc[-1]
        for species in ("acer-saccharum@1", "populus-deltoides@1")
    )
    assert maple and not cottonwood


@pytest.mark.medium
def test_a_richer_site_grows_more():
    poor, rich = (
        lignum.run(
            "pinus-sylvestris@1", 12, spacing=2, set={"site.fertility": fertility}
        ).summary.iloc[-1]
        for fertility in (0.5, 2)
    )
    assert rich.height_m > 1.2 * poor.height_m
    assert rich.stem_kg > 1.5 * poor.stem_kg


def test_a_coppiced_cottonwood_sprouts():
    summary = lignum.run("populus-deltoides@1", 4, spacing=2, manage="age 3: coppice\n").summary
    assert summary.height_m.iloc[-5] < 0.5 < 1.2 < summary.height_m.iloc[-1]


@pytest.mark.medium
@pytest.mark.parametrize("species", QUICK_AND_SLOW)
def test_no_rule_steers_by_the_age_of_the_tree(here, monkeypatch, species):
    """The same seedling grows the same in the same weather, whatever year its clock shows.

    Lineages are hashed from the step, so all foliage is given one key for its random points.
    """
    lineage_of = patches.lineage_of
    monkeypatch.setattr(patches, "lineage_of", lambda *given: np.ones_like(lineage_of(*given)))
    lignum.weather("vermont", species=species, out="year.csv")
    young = str(lignum.derive(species, 0))
    old = young.replace("Root(", "Root(year=40,step=160,", 1)
    one, other = (
        lignum.run(species, age, from_=start, weather="year.csv").summary
        for start, age in ((young, 3), (old, 43))
    )
    assert one.stock_kgc.tolist() == other.stock_kgc.tolist()
    assert one.stock_kgc.iloc[-1] > 3 * one.stock_kgc.iloc[0]


@pytest.mark.parametrize(
    ("species", "years", "options", "words"),
    [
        ("cottonwood", 6, {}, "only to 5 years; for any age and spacing, use populus-deltoides"),
        ("cottonwood", 1, {"spacing": 1}, "only in the open; .* populus-deltoides"),
        ("sugar-maple-g3", 11, {}, "only to 10 years; .* acer-saccharum"),
    ],
)
def test_a_papers_species_warns_once_beyond_its_paper(species, years, options, words):
    sim = lignum.Simulation(species, **options)
    with pytest.warns(lignum.InputWarning, match=words) as given:
        sim.grow(years)
        sim.grow(years + 1)
    assert len(given) == 1


@pytest.mark.filterwarnings("error")
def test_within_its_paper_or_in_a_users_file_it_does_not():
    assert lignum.run("cottonwood-stand", 1, spacing=1).summary.alive.all()
    assert lignum.run("extends cottonwood\n", 1, spacing=1).summary.alive.all()
