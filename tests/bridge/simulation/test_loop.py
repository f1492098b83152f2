"""The invariants of the loop, and what rules can do in a species."""

import re

import numpy as np
import pytest

import lignum
from lignum.catalogue import builtin
from tests.conservation import assert_carbon_is_conserved

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
BARE = (
    "extends cottonwood\nschedule:\n  rules\n  assimilate, allocate\nphase rules:\n{}\naxiom: {}\n"
)
WOOD = 175 * np.pi  # kgC in a cylinder of 1 m by 1 m


@pytest.mark.parametrize(
    ("species", "overrides"),
    [
        ("cottonwood", {}),
        ("cottonwood-2006", {}),
        ("sapling", {}),
        ("cottonwood", {"light.model": "leaf-rays"}),
        ("scots-pine-1996", {"light.model": "shoot-rays"}),
        ("scots-pine", {"weather.light_scale": 0.05}),
        ("cottonwood", {"weather.light_scale": 0.3}),
        ("cottonwood", {"weather.light_scale": 0}),
        ("cottonwood", {"growth.shortest_shoot": 0.2}),
        ("cottonwood", {"deep_shade": 0.9, "growth.reserve": 0.1}),
    ],
)
def test_carbon_is_conserved(species, overrides):
    summary = lignum.run(species, 5, set=overrides, seed=3).summary
    assert_carbon_is_conserved(summary)
    assert (summary.reserve_kgc >= 0).all()


def after_rules(rules, axiom):
    step = list(lignum.derivation(BARE.format(rules, axiom), 1))[1]
    return step.rewrites[0].after


def test_what_one_rule_adds_is_paid_and_what_another_removes_is_shed():
    rules = "Leaf -> *\nB -> TS(length = 1, radius = 0.01) B"
    axiom = "Root(reserve = 1) TS(length = 1, radius = 0.02) [Leaf(area = 0.03)] B"
    free = {"wood.respiration": 0, "weather.light_scale": 0}
    last = lignum.run(BARE.format(rules, axiom), 1, set=free).summary.iloc[-1]
    assert last.shed_kgc == pytest.approx(0.03 / 30)
    assert last.reserve_kgc == pytest.approx(1 - WOOD * 1e-4 / 0.75)
    assert last.respired_kgc == pytest.approx(WOOD * 1e-4 / 3)


def test_joining_two_segments_costs_nothing():
    rules = "TS TS(length = more) -> self(length = length + more)"
    axiom = "Root(reserve = 1) TS(length = 1, radius = 0.02) TS(length = 2, radius = 0.02)"
    last = lignum.run(BARE.format(rules, axiom), 1, set={"wood.respiration": 0}).summary.iloc[-1]
    assert (last.segments, last.shed_kgc, last.reserve_kgc) == (1, 0, 1)


def test_upkeep_in_the_units_of_the_file():
    """A year of 0.015 /yr on sapwood and root, 0.0005 /d of root death and 0.3 /yr of heartwood."""
    axiom = "Root(reserve = 1, mass = 4 kg) TS(length = 200 cm, radius = 0.05, heartwood = 0.03)"
    result = lignum.run(BARE.format("", axiom), 1)
    last = result.summary.iloc[-1]
    assert last.respired_kgc == pytest.approx(0.015 * (WOOD * 2 * 0.04**2 + 2))
    assert last.root_kg == pytest.approx(4 * (1 - 0.0005 * 365))
    assert last.stem_kg == pytest.approx(350 * np.pi * 0.05**2 * 2)
    assert result.string.column("TS", "heartwood") ** 2 == pytest.approx(0.03**2 + 0.3 * 0.04**2)


def test_the_same_values_in_other_units_grow_the_same_tree():
    other = ["wood.density=175 kgC m-3", "light.voxel_size=20 cm", "roots.senescence=18.25 %/yr"]
    other += ["photosynthesis.jmax=0.14 mmol m⁻² s⁻¹", "insertion=0.767944870877505 rad"]
    heights = [lignum.run("cottonwood", 2, set=s).summary.height_m.tolist() for s in (other, None)]
    assert heights[0] == pytest.approx(heights[1], rel=1e-6)


def test_rules_read_what_the_tree_knows():
    axiom = "Root(reserve = 2) TS(length = 1) [-(60) TS(length = 2, radius = 0.01) "
    axiom += "Leaf(area = 0.01, light = 0.2) Leaf(area = 0.03) B] B"
    names = (
        "order, height, elevation, azimuth, foliage_above, light_above, buds_above, wood_above, "
    )
    names += "year, step, season_step, tree_height, tree_buds, tree_foliage, affordable_foliage"
    string = after_rules(f"module Note\nTS : order > 1 -> self Note({names})", axiom)
    values = [float(value) for value in re.search(r"Note\((.*?)\)", str(string))[1].split(",")]
    assert values == pytest.approx(
        [2, 1, 30, 90, 0.04, 0.8, 1, WOOD * 2e-4, 1, 1, 1, 2, 2, 0.04, 45]
    )


def test_measures_of_a_known_tree():
    axiom = "Root TS(length = 1, radius = 0.05) [&(90) TS(length = 3, radius = 0.01)] "
    axiom += "TS(length = 1, radius = 0.04) [&(30) TS(length = 1, radius = 0.01) B] TS(length = 2)"
    row = lignum.run(BARE.format("", axiom), 0).summary.iloc[0]
    names = ["height_m", "base_diameter_m", "dbh_m", "crown_base_m", "crown_radius_m", "branch_kg"]
    assert row[names].tolist() == pytest.approx([4, 0.1, 0.08, 2, 3, 350 * np.pi * 4e-4])


SIGNAL = """extends cottonwood
module TS(signal = 0), Flower(size = 0)
ignore: Leaf Flower
extend phase bend:
  Root < TS : not signal -> self(signal = 1)
  TS(signal = below) < TS : below and not signal -> self(signal = 1) Flower(size = step)
"""


def test_a_signal_climbs_one_segment_a_step_and_its_flowers_stay():
    string = lignum.run(SIGNAL, 2, set={"branching": 0}).string
    signal = string.column("TS", "signal")
    assert signal.tolist() == [1] * 8 + [0] * (len(signal) - 8)
    assert string.column("Flower", "size").tolist() == [2, 3, 4, 5, 6, 7, 8]
    assert len(re.findall(r"signal=1,id=\d+\)Flower", str(string))) == 7


def test_fields_that_no_rule_reads_change_nothing():
    plain, marked = "cottonwood", "extends cottonwood\nmodule TS(mark = 3), B(mark = 4)\n"
    assert lignum.run(marked, 2).summary.equals(lignum.run(plain, 2).summary)


def test_decomposition_ends_each_step():
    text = BARE.format("decomposition:\nmaximum depth: 2\nB -> BP self", "Root(reserve = 1) B")
    assert [module[:2] for module in lignum.derive(text, 1)] == ["Ro", "BP", "BP", "B("]


def test_several_trees_share_the_loop_and_keep_their_own_accounts():
    cutting = "TS(length = 0.2, radius = 0.005) B"
    roots = ["Root(reserve = 3 gC)", "Root(x = 20)", "Root(x = 40, reserve = 3 gC)"]
    axiom = "".join(root + cutting for root in roots)
    summary = lignum.run(f"extends cottonwood\naxiom: {axiom}\n", 2).summary
    assert_carbon_is_conserved(summary)
    last = summary[summary.step == 8]
    assert last.alive.tolist() == [1, 0, 1]
    assert last.height_m.iloc[0] != last.height_m.iloc[2] > 2


@pytest.mark.medium
def test_the_string_is_the_whole_state(here):
    (here / "signal.lsys").write_text(SIGNAL)
    for species in ("cottonwood", "cottonwood-2006", "signal.lsys"):
        (here / "tree.txt").write_text(str(lignum.run(species, 2, seed=5).string))
        continued = lignum.run(species, 3, seed=5, from_="tree.txt")
        unbroken = lignum.run(species, 3, seed=5)
        assert continued.string == unbroken.string
        assert continued.summary.step.tolist() == [0, 1, 2, 3, 4]
        assert continued.summary.stock_kgc.tolist() == unbroken.summary.stock_kgc.tolist()[8:]


def test_a_seed_fixes_the_tree_on_any_number_of_threads():
    fine = {"light.sky": "9x24"}
    one, two, other = (
        lignum.run("cottonwood", 5, seed=seed, threads=threads, set=fine).string
        for seed, threads in [(1, 1), (1, 2), (2, 2)]
    )
    assert one == two != other


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("B : not dormant", "B : not dormnt", "Did you mean 'dormant'"),
        ("[BP] self", "[BP] slef", "Did you mean 'self'"),
        ("Leaf -> *", "Laef -> *", "Did you mean 'Leaf'"),
        ("self(dormant = 0,", "self(asleep = 0,", "unknown field 'asleep' on B"),
        ("voxel_size = 0.2 m", "voxel_size = 0.2 kg", "wrong unit"),
        ("voxel_size = 0.2 m", "voxel_size = 0,2 m", "decimal point"),
        ("voxel_size = 0.2 m", "voxelsize = 0.2 m", "Did you mean 'voxel_size'"),
        ("= 350 kg/m3", "= -350 kg/m3", "out of range"),
        ("= 350 kg/m3", "= heavy", "not a number"),
        ("= 0.04 m ", "= 0.04 kg ", "wrong unit"),
        ("= 0.055 m ", "= 0.055 kg ", "wrong unit"),
        ("= 0.055 m ", "= 0 m ", "out of range"),
        ("= 6x6", "= 6", "9x24"),
        ("= voxel\n", "= rays\n", "monte-carlo"),
        ("foliage:", "foilage:", "Did you mean 'foliage'"),
        ("last_day = 273", "last_day = 330", "does not cover the season"),
        ('"new-franklin"', '"nowhere.csv"', "no such file"),
        ("  spring\n", "  sprung\n", "Did you mean 'spring'"),
        ("Leaf -> *", "Root -> *", "removes a Root"),
        ("Leaf -> *", "Root -> self(reserve = 9)", "only read"),
        ("Leaf -> *", "Leaf -> self(area = -area)", "out of range in step 4"),
        ("radius = cutting_radius)", "radius = 1 mm, heartwood = 2 mm)", "heartwood is wider"),
        ("radius = cutting_radius) B", "radius = 1 mm) B Root B", "two trees"),
        ("axiom: Root(reserve = cutting_reserve)", "axiom:", "must begin with Root"),
    ],
)
def test_a_mistake_in_a_species_is_placed(here, old, new, words):
    text = builtin("cottonwood").text
    line = text[: text.index(old)].count("\n") + 1
    (here / "mine.lsys").write_text(text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(lignum.InputError, match=rf"(?s)^mine.lsys:{line}:\d+: .*{words}"):
        lignum.run("mine.lsys", 1)


def test_a_rule_that_never_fires_changes_no_draw():
    text = "extends cottonwood\nextend phase autumn:\nB : year > 100 -> B(dormant = random())\n"
    assert lignum.run(text, 3).string == lignum.run("cottonwood", 3).string


def test_a_rule_that_overspends_is_named_and_the_tree_dies():
    text = BARE.format("B -> TS(length = 1, radius = 0.1) B", "Root(reserve = 1) B")
    with pytest.warns(lignum.InputWarning, match="<text>:6:1: this rule adds more mass"):
        summary = lignum.run(text, 3).summary
    assert summary.alive.tolist() == [1, 0]
    assert_carbon_is_conserved(summary)
