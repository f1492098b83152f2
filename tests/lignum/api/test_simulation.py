"""Stepping, reading and editing a simulation, and a user's own processes."""

import copy
import json
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest

import lignum
from tests.bridge.simulation.test_loop import WOOD
from tests.conservation import assert_carbon_is_conserved
from tests.marks import slow

MIXED = pd.DataFrame(
    {"x": [0, 1, 0], "y": [0, 0, 1], "species": ["cottonwood", "scots-pine", "sapling"]}
)
KINDS = {
    "tree": ("cottonwood", {}),
    "pine": ("scots-pine", {}),
    "grid": ("cottonwood-stand", {"grid": 2, "spacing": 1, "manage": "age 1: fell tree 2\n"}),
    "mixture": ("cottonwood", {"stand": MIXED}),
}
each_kind = pytest.mark.parametrize("kind", KINDS)


def simulation(kind="tree", steps=0, **options):
    sim = lignum.Simulation(KINDS[kind][0], seed=1, **KINDS[kind][1], **options)
    for _ in range(steps):
        sim.step()
    return sim


def assert_same(one, other):
    assert one.string == other.string
    pd.testing.assert_frame_equal(one.summary, other.summary, check_exact=True)


def acclimate(sim):
    leaves = sim.leaves
    sim.update(leaves.assign(capacity=0.4 + 0.6 * leaves.light)[["capacity"]])


@each_kind
def test_stepping_gives_what_run_gives(kind):
    whole, sim = lignum.run(KINDS[kind][0], 2, seed=1, **KINDS[kind][1]), simulation(kind, 1)
    sim.grow(1)
    while len(sim.summary) < len(whole.summary):
        sim.step()
    assert_same(sim, whole)
    pd.testing.assert_frame_equal(sim.result().leaves, whole.leaves)


@each_kind
def test_functions_that_only_look_change_nothing(kind):
    stages = ["assimilate", "allocate"] + ["spring", "split", "autumn"] * (kind != "pine")
    seen = []
    looking = {
        f"{when} {s}": lambda sim: seen.append(len(sim.segments))
        for s in stages
        for when in ("before", "after")
    }
    watched, plain = simulation(kind, processes=looking), simulation(kind)
    for sim in (watched, plain):
        sim.grow(2)
    assert_same(watched, plain)
    assert len(seen) >= 4 * plain.summary.step.max()


@pytest.mark.medium
@each_kind
@pytest.mark.parametrize(
    "twin_of",
    [lignum.Simulation.copy, *slow(copy.deepcopy), lambda s: pickle.loads(pickle.dumps(s))],
)
def test_a_twin_goes_on_as_its_original_and_apart_from_it(kind, twin_of):
    sim = simulation(kind, 2, processes={"after assimilate": lambda sim: acclimate(sim)})
    twin, cut = twin_of(sim), twin_of(sim)
    cut.remove(cut.buds.index)
    for each in (cut, sim, twin):
        each.grow(3)
    assert_same(twin, sim)
    assert cut.string != sim.string


@pytest.mark.parametrize("kind", ["tree", "grid", "mixture"])
def test_an_id_is_for_life_and_is_never_used_again(kind):
    sim, gone, present, born = simulation(kind), set(), set(), {}
    while sim.summary.year.max() < 4:
        sim.step()
        tables = {name: getattr(sim, name) for name in ("segments", "leaves", "buds")}
        ids = [organ_id for table in tables.values() for organ_id in table.index]
        assert len(set(ids)) == len(ids) and not gone & set(ids)
        gone, present = gone | (present - set(ids)), set(ids)
        for name, table in tables.items():
            assert set(table.parent) <= {-1, *tables["segments"].index}
            birth = (
                sim.roots.set_index("tree").step[table.tree].to_numpy()
                / np.array([4, 1, 3, 4])[table.tree * (kind == "mixture")]
                - table.age
            ).round(6)
            for organ_id, facts in zip(
                table.index, zip(table.tree, birth, strict=True), strict=True
            ):
                assert born.setdefault(organ_id, (name, *facts)) == (name, *facts)
    assert len(gone) > 50


def test_the_tables_of_a_known_tree():
    axiom = "Root(x = 5) TS(length = 1) [-(90) TS(length = 2) Leaf(area = 0.01 * pi) B] B"
    sim = lignum.Simulation(f"extends cottonwood\naxiom: {axiom}\n")
    stem, branch = sim.segments.index
    places = ["parent", "order", "x", "y", "z"]
    assert sim.segments[places].to_numpy() == pytest.approx(
        np.array([[-1, 1, 5, 0, 0], [stem, 2, 5, 0, 1]])
    )
    assert sim.leaves[places].to_numpy() == pytest.approx(np.array([[branch, 2, 7.1, 0, 1]]))
    assert sim.buds[places].to_numpy() == pytest.approx(
        np.array([[branch, 2, 7, 0, 1], [stem, 1, 5, 0, 1]])
    )
    assert {"lot", "capacity", "assimilated_kgc"} < set(
        sim.segments
    ) and sim.segments.index.name == "id"


@pytest.mark.parametrize("kind", ["tree", "pine", "grid"])
def test_the_organs_production_adds_up_to_the_trees(kind):
    seen = []

    def add_up(sim):
        organs = pd.concat([sim.leaves, sim.segments])
        seen.append(organs.groupby("tree").assimilated_kgc.sum().tolist())

    sim = simulation(kind, 3, processes={"after assimilate": add_up})
    assert np.ravel(seen) == pytest.approx(sim.summary.query("step > 0").assimilated_kgc)


def test_a_result_has_the_leaves_that_fell_in_memory_on_disk_and_pickled(here):
    result = lignum.run("cottonwood", 2, out="run")
    assert "Leaf" not in str(result.string)
    assert result.leaves.assimilated_kgc.sum() == pytest.approx(
        result.summary.assimilated_kgc.iloc[-1]
    )
    for other in (lignum.load("run"), pickle.loads(pickle.dumps(result))):
        assert_same(other, result)
        pd.testing.assert_frame_equal(other.leaves, result.leaves)
    written = pd.read_csv(lignum.export("run", "leaves.csv", of="leaves"), index_col="id")
    pd.testing.assert_frame_equal(written, result.leaves)
    assert_same(lignum.load("run", 4), lignum.run("cottonwood", 1))


def test_an_update_pays_for_each_gain_and_sheds_each_loss():
    axiom = "Root(reserve = 1) TS(length = 1, radius = 0.02) TS(length = 1, radius = 0.01) B"
    sim = lignum.Simulation(f"extends cottonwood\naxiom: {axiom}\n")
    sim.update(sim.segments.assign(length=[0.5, 3]))
    row = sim.summary.iloc[-1]
    assert row.height_m == 3.5
    assert [row.shed_kgc, row.respired_kgc] == pytest.approx([WOOD * 2e-4, WOOD * 2e-4 / 3])
    assert row.reserve_kgc == pytest.approx(1 - WOOD * 2e-4 / 0.75)
    with pytest.warns(lignum.InputWarning, match="more mass than the reserve"):
        sim.update(sim.segments.radius * 10)


@each_kind
def test_remove_takes_all_that_an_organ_carries_and_no_more(kind):
    sim = simulation(kind)
    sim.grow(3)
    sim.step()
    before = pd.concat([sim.segments, sim.leaves, sim.buds])
    doomed = {
        *sim.segments.query("tree == 0").index[5::7],
        *sim.leaves.index[::3],
        *sim.buds.index[::5],
    }
    sim.remove(doomed)
    while more := set(before.index[before.parent.isin(doomed)]) - doomed:
        doomed |= more
    after = pd.concat([sim.segments, sim.leaves, sim.buds])
    pd.testing.assert_frame_equal(after, before.drop(list(doomed)))
    assert sim.summary.groupby("tree").segments.last().sum() == len(sim.segments)
    sim.step()
    assert_carbon_is_conserved(sim.summary)


def test_an_edit_after_the_fall_reaches_the_tree_in_leaf():
    sim = simulation()
    sim.grow(3)
    leaves = sim.result().leaves
    sim.remove(sim.segments.query("order == 2 and z < 3"))
    sim.update(sim.segments.assign(lot=7))
    after = sim.result()
    assert 0 < len(after.leaves) < len(leaves) and set(after.leaves.parent) <= set(
        after.segments.index
    )
    assert (after.segments.lot[sim.segments.index] == 7).all()


def vandalise(sim):
    draw = np.random.default_rng(len(sim.string))
    leaves, segments = sim.leaves, sim.segments
    sim.update(leaves.area * draw.uniform(0.5, 1.2, len(leaves)))
    sim.update(
        segments.assign(
            radius=segments.radius * 1.001, length=segments.length * draw.uniform(0.9, 1.01)
        )
    )
    sim.update(sim.roots.mass * 0.99)
    sim.remove(segments.query("order > 1").index[::9])
    sim.set({"wood.density*": draw.uniform(0.98, 1.01)})


@pytest.mark.medium
@pytest.mark.filterwarnings("ignore::lignum.InputWarning")
@each_kind
@pytest.mark.parametrize(
    "where", ["assimilate", "after allocate", *slow("before assimilate", "allocate")]
)
def test_the_ledger_closes_whatever_a_process_does(kind, where):
    sim = simulation(kind, processes={where: vandalise})
    sim.grow(2)
    vandalise(sim)
    sim.grow(3)
    assert_carbon_is_conserved(sim.summary)


def test_ones_own_assimilate_books_what_it_says():
    def assimilate(sim):
        sim.update(sim.leaves.assign(assimilated_kgc=lambda leaves: 0.1 * leaves.area))

    summary = simulation(steps=3, processes={"assimilate": assimilate}).summary
    assert summary.assimilated_kgc.tolist() == pytest.approx((0.1 * summary.leaf_area_m2).tolist())
    assert summary.height_m.iloc[-1] > summary.height_m.iloc[0]
    assert_carbon_is_conserved(summary)


MISTAKES = {
    "no organ has the id 999999": lambda s: s.remove([s.buds.index[0], 999_999]),
    "ids are whole numbers": lambda s: s.remove(["a"]),
    "roots, which cannot be removed": lambda s: s.remove(0),
    "Did you mean 'capacity'": lambda s: s.update(s.leaves.assign(capcity=1.0)),
    "have no column 'area'": lambda s: s.update(s.buds.assign(area=1.0)[["dormant", "area"]]),
    "length is nan": lambda s: s.update(s.segments.length.shift()),
    "area is out of range": lambda s: s.update(-s.leaves.area),
    "heartwood would be wider": lambda s: s.update(s.segments.assign(heartwood=1.0)),
    "z is read-only": lambda s: s.update(s.segments.assign(z=3.0, length=0.1)),
    "order: read-only": lambda s: s.update(s.segments[["order"]]),
    "reserve is read-only": lambda s: s.update(s.roots.assign(reserve=9.0)),
    "assimilated_kgc is read-only": lambda s: s.update(s.leaves.assign(assimilated_kgc=9.0)),
    "is given twice": lambda s: s.update(pd.concat([s.leaves.area] * 2)),
    "does not hold numbers": lambda s: s.update(s.leaves.assign(area="large")),
    "Did you mean 'wood.density'": lambda s: s.set({"branching": 1, "wood.densty": 1}),
    "density is out of range|out of range": lambda s: s.set({"wood.density": -1}),
    "which weather is read": lambda s: s.set({"site.weather": "other.csv"}),
    "cannot take another file": lambda s: s.set({"light.gap": "gap.csv"}),
}


@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_is_named_and_changes_nothing(words):
    armed = []

    def process(sim):
        if armed:
            sim.set({"branching": 0})
            sim.remove(sim.buds.index[:1])
            MISTAKES[words](sim)

    sim = simulation(steps=2, processes={"after allocate": process})
    twin = sim.copy()
    with pytest.raises(lignum.InputError, match=words):
        MISTAKES[words](sim)
    armed.append(True)
    with pytest.raises(lignum.InputError, match=words):
        sim.step()
    armed.clear()
    for each in (sim, twin):
        each.grow(2)
    assert_same(sim, twin)


@pytest.mark.parametrize(
    ("processes", "error", "words"),
    [
        ({"after asimilate": print}, lignum.InputError, "Did you mean 'assimilate'"),
        ({"during allocate": print}, lignum.InputError, "before STAGE"),
        ({"allocate": 3}, TypeError, "must be a function"),
        ([print], TypeError, "takes a mapping"),
        ({"allocate": lignum.Simulation.step}, lignum.InputError, "for whole steps"),
        ({"allocate": lambda sim: sim.leaves}, lignum.InputWarning, "pass it to sim.update"),
    ],
)
@pytest.mark.filterwarnings("error::lignum.InputWarning")
def test_a_process_that_cannot_work_is_refused(processes, error, words):
    with pytest.raises(error, match=words):
        lignum.run("cottonwood", 1, processes=processes)


def test_set_acts_from_the_next_stage_as_the_option_does():
    values = {"photosynthesis.co2": 700, "insertion": 20, "season.last_day": 250}
    sim = simulation()
    sim.set(values)
    sim.grow(2)
    assert_same(sim, lignum.run("cottonwood", 2, seed=1, set=values))
    dark = simulation(
        steps=1, processes={"before assimilate": lambda s: s.set({"weather.light_scale": 0})}
    )
    assert dark.summary.assimilated_kgc.sum() == 0


@pytest.mark.medium
@pytest.mark.parametrize("kind", ["tree", "mixture", *slow("pine", "grid")])
def test_a_saved_simulation_has_every_step_and_resumes(here, kind):
    sim, strings = simulation(kind), []
    for step in range(6):
        if step == 3:
            sim.remove(sim.buds.index[:1])
        if step == 4:
            sim.set({"wood.density*": 0.9})
        strings.append(sim.string)
        sim.step()
    sim.save("run")
    assert [lignum.load("run", step).string for step in range(6)] == strings
    assert [lignum.load(sim, step).string for step in range(6)] == strings
    assert_same(lignum.load("run"), sim)
    with pytest.raises(lignum.InputError, match="already holds a run"):
        sim.save("run")
    years = int(sim.summary.year.max()) + 1
    sim.grow(years)
    assert_same(lignum.resume("run", years), sim)
    assert json.loads((here / "run" / "run.json").read_text())["edited_steps"] == [3, 4]
    assert lignum.view("run", "run.html").stat().st_size > 10_000


def test_a_run_with_a_function_says_so_and_needs_it_again(here, command):
    processes = {"after assimilate": acclimate}
    result = lignum.run("cottonwood", 1, out="run", processes=processes)
    assert json.loads((here / "run" / "run.json").read_text())["processes"] == {
        "after assimilate": "acclimate"
    }
    assert (
        "acclimate at 'after assimilate'" in command("resume", "run", "--years", 2, status=2).stderr
    )
    with pytest.raises(lignum.InputError, match="grown with a user's function"):
        lignum.resume(result, 2)
    pd.testing.assert_frame_equal(lignum.load("run").leaves, result.leaves)
    whole = lignum.run("cottonwood", 2, processes=processes)
    assert_same(lignum.resume("run", 2, processes=processes), whole)
    with pytest.raises(lignum.InputError, match="steered step 3"):
        lignum.show("run", 3, phase="expand")
    counts = lignum.show("run", 3, since=2, short=True).split("\nTS")[1].split()
    assert int(counts[2]) == whole.summary.segments.diff()[3]


@pytest.mark.filterwarnings("error::lignum.InputWarning")
def test_a_users_own_id_and_capacity_win():
    text = (
        "extends cottonwood\nmodule TS(id = 0.5, x = 2), Leaf(capacity = -3)\nparam next_id = 1\n"
    )
    result = lignum.run(text + "extend phase bend: Root : next_id -> self\n", 2)
    assert result.summary.equals(lignum.run("cottonwood", 2).summary)
    assert (
        set(result.segments.id) == {0.5}
        and set(result.segments.x) == {2}
        and result.segments.index.is_unique
    )
    assert set(result.leaves.capacity) == {-3} and set(result.leaves._capacity) == {1}
    assert (
        lignum.run(text.replace("param", "#"), 3, from_=str(result.string)).string
        == lignum.run(text.replace("param", "#"), 3).string
    )


def test_a_dead_tree_takes_no_step():
    sim = simulation(set={"weather.light_scale": 0})
    sim.grow(3)
    with pytest.warns(lignum.InputWarning, match="no tree is alive"):
        sim.step()
    assert_same(sim, lignum.run("cottonwood", 3, seed=1, set={"weather.light_scale": 0}))


def yielding(simulation):
    yield simulation.remove(simulation.leaves)


async def awaiting(simulation):
    simulation.remove(simulation.leaves)


async def yielding_and_awaiting(simulation):
    yield simulation.remove(simulation.leaves)


class Yielding:
    def __call__(self, simulation):
        yield simulation.remove(simulation.leaves)


@pytest.mark.parametrize(
    "process",
    [yielding, awaiting, yielding_and_awaiting, Yielding(), partial(yielding), yielding(None)],
)
def test_a_process_whose_body_would_never_run_is_refused(process):
    with pytest.raises(lignum.InputError, match="'after assimilate' is a generator or a coroutine"):
        lignum.Simulation("sapling", processes={"after assimilate": process})


@pytest.mark.parametrize("inner", [yielding, awaiting, yielding_and_awaiting])
def test_such_a_process_within_a_plain_function_is_refused_when_it_is_called(inner):
    simulation = lignum.Simulation("sapling", processes={"assimilate": lambda sim: inner(sim)})
    before = simulation.string
    with pytest.raises(lignum.InputError, match="would never run"):
        simulation.step()
    assert simulation.string == before
