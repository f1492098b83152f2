"""A tree that dies or stalls says why."""

import pytest

import lignum
from lsys.errors import InputError

# 1 m² of leaf, on a stem that grows no longer
STILL = """
photosynthesis: model = linear, efficiency = 0.001 kgC/MJ
light: radiation = 1000 MJ/m2
foliage: specific_area = 10 m2/kg
wood: density = 400 kg/m3, foliage_per_sapwood = 5000, respiration = 0, sapwood_senescence = 0
roots: per_foliage = 0, respiration = 1 /yr, senescence = 0
growth: respiration = 0, reserve = 10
param root_mass = 0.04
axiom: Root(reserve = 1, mass = root_mass) TS(length = 1.1, radius = 0.01) Leaf(area = 1) B
schedule: assimilate, allocate, change
phase change:
  TS : year > 99 -> self(demand = 1)
"""


def lines_of(species, years, **options):
    lines = []
    result = lignum.run(
        species, years, progress=lambda progress: lines.append(progress.line), **options
    )
    return result, [sentence for line in lines if line for sentence in line.split("\n")[1:]]


@pytest.mark.medium
def test_a_stalled_tree_says_so_once(command, here):
    result, lines = lines_of(STILL, 8)
    gpp = 1e3 * result.summary.assimilated_kgc.iloc[-1]
    expected = (
        "The tree has stalled at 1.10 m: maintenance takes most of its carbon; "
        f"in its last year it assimilated {gpp:.1f} gC, and spent 40 gC on maintenance."
    )
    assert lines == [expected] == [result.diagnosis()] and expected in repr(result)
    (here / "still.lsys").write_text(STILL)
    assert command("run", "still.lsys", "--years", 8).stdout.count(expected) == 1


def test_a_growing_tree_says_nothing():
    result, lines = lines_of("sapling", 4)
    assert lines == [] and result.diagnosis() is None


def test_a_tree_whose_rules_ask_for_no_growth_is_not_said_to_lack_carbon():
    result = lignum.run(
        "populus-deltoides@1",
        4,
        set={"extension": 0.01, "shade_power": 2, "wilting": -0.1, "slack": 0},
    )
    assert "it has carbon to grow, but its rules add no height" in result.diagnosis()


def test_a_stand_has_one_line_and_each_tree_its_own():
    result, lines = lines_of(
        STILL, 5, grid=2, spacing=5, set={"root_mass": 0.7}, manage="age 1: thin 25 %\n"
    )
    assert lines[1:] == ["Of 4 trees, 3 starved."]
    fates = sorted(result.diagnosis(tree)[7:] for tree in range(4))
    assert fates[0].startswith("died in year 2, step 2: it starved; in its last year")
    assert fates[3] == "was felled in year 1, step 1."
    with pytest.raises(InputError, match="there is no tree 4"):
        result.diagnosis(4)


@pytest.mark.parametrize("species", ["sapling", "cottonwood"])
def test_a_bare_stump_dies(species):
    simulation = lignum.Simulation(species)
    simulation.grow(2)
    simulation.remove([*simulation.segments.index[1:], *simulation.buds.index])
    simulation.grow(5)
    assert "died in year 4" in (why := simulation.diagnosis()) and "no leaf and no bud" in why


def test_a_bud_of_the_species_own_keeps_a_leafless_tree_alive():
    text = STILL.replace("Leaf(area = 1) B", "Eye") + "  Eye : year == 4 -> Leaf(area = 1)\n"
    result = lignum.run(f"module Eye\n{text}", 5, set={"root_mass": 0})
    assert result.summary.alive.all() and result.summary.assimilated_kgc.iloc[-1] > 0


def test_drought_is_told_from_starvation():
    dry = {"weather.rain_scale": 0, "soil.depth": 0.3, "soil.water_table": 100}
    for more, cause, in_a_word in [
        ({"hydraulics.p50": -12}, "starved in a drought;", "starved"),
        ({"hydraulics.p50": -0.5}, "dried out;", "drought"),
    ]:
        result = lignum.run("populus-deltoides@1", 9, set=dry | more)
        assert cause in result.diagnosis()
        assert result.deaths.query("order == 1").cause.tolist() == [in_a_word]
    assert (
        "starved;"
        in lignum.run("pinus-sylvestris@1", 9, set={"weather.light_scale": 0.02}).diagnosis()
    )


def test_the_step_that_took_the_last_bud_is_named():
    species = STILL + "  B : year == 2 -> *\n  Leaf : year == 3 -> *\n"
    assert "having lost its last bud in step 2;" in lignum.run(species, 7).diagnosis()


def test_a_stem_that_buckles_says_so_once():
    result, lines = lines_of("generic-broadleaf", 5, set={"posture.stiffness": 7})
    assert len(lines) == 1 and "has bent over" in lines[0]
    assert "posture.stiffness, which is 7 MPa" in result.diagnosis()


def test_a_tree_that_is_cut_back_has_not_bent_over():
    result = lignum.run("generic-broadleaf", 4, manage="age 4: coppice")
    assert result.summary.height_m.iloc[-1] == pytest.approx(0.1) and result.diagnosis() is None


def test_a_stall_for_lack_or_excess_of_water_says_so():
    dry = lignum.run("pinus-sylvestris@1", 4, set={"weather.rain_scale": 0})
    assert "has stalled" in dry.diagnosis() and "it lacks water" in dry.diagnosis()
    flooded = lignum.run("acer-saccharum@1", 5, set={"soil.water_table": -0.1}).diagnosis()
    assert "a flood stops its roots" in flooded
