"""Trees that a process adds to a stand while it grows."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import lignum
from bridge.processes import table
from bridge.processes.process import Process
from bridge.species.axiom import first_string
from bridge.species.language import Language
from bridge.stand.stand import NewTree
from lignum.runs import diagnosis
from lignum.studies import measures
from lsys.syntax.scope import Surroundings

POPLAR = "populus-deltoides@1"
SEEDING = f"""extends {POPLAR}
schedule:
  steps times: phenology, sprout, flush, seed, assimilate, extend, allocate, split, branch
  posture, autumn, shed
"""
SEEDLINGS = {2: 1, 4: 3, 5: 1, 7: 1, 12: 2}  # by step; a year has four
TREES = [4, 4, 5, 5, 8, 9, 9, 10, 10, 10, 10, 10, 12]
PLAN = "year 2: thin every 2nd row\nyear 3: thin 30 % from below\n"
pytestmark = pytest.mark.filterwarnings("ignore:.*made and tested only")


def seed(step):
    """Sow seedlings from the cohort of tree 0, off the rows."""
    if step.cohort.trees[0] == 0:
        plot = step.cohort.plot
        for rank in range(SEEDLINGS.get(step.number, 0)):
            string = first_string(step.species, Surroundings(0, step.number, visit=rank))
            x = plot.west + 0.31 * step.number
            y = plot.south + (0.9 * step.number + 1.3 * rank) % plot.depth
            step.recruits += (NewTree(step.cohort.species, plot, x, y, string),)
    return step.view


@pytest.fixture(scope="module", autouse=True)
def seeding_language():
    """With cohorts of six, some recruits fill one and others begin one."""
    process = Process(name="seed", does="Adds seedlings.", source="a test", run=seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "LANGUAGE", Language([*table.PROCESSES, process]))
        patch.setattr("bridge.stand.stand.TREES_IN_A_COHORT", 6)
        yield


@pytest.fixture(scope="module")
def options(tmp_path_factory):
    species = tmp_path_factory.mktemp("species") / "seeding.lsys"
    species.write_text(SEEDING)
    return {"species": species, "grid": 2, "spacing": 2, "wrap": True, "manage": PLAN, "threads": 1}


@pytest.fixture(scope="module")
def grown(options, tmp_path_factory):
    return lignum.run(years=3, out=tmp_path_factory.mktemp("runs") / "run", **options)


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.summary, other.summary, check_exact=True)
    assert str(one.string) == str(other.string)


def assert_closed(result):
    summary, carbon = result.summary, result.carbon
    gained = summary.assimilated_kgc - summary.respired_kgc - summary.shed_kgc
    assert (summary.groupby("tree").stock_kgc.diff() - gained).abs().max() < 1e-12
    uses = carbon.drop(columns=["year", "gpp_kgc", "shed_kgc"]).sum(axis=1)
    np.testing.assert_allclose(uses, carbon.gpp_kgc, rtol=1e-10)


def test_a_tree_has_rows_from_the_step_in_which_it_joins(grown):
    summary = grown.summary
    assert list(summary.groupby("step").size()) == TREES
    first = summary.groupby("tree").head(1).query("tree >= 4")
    assert list(first.step) == [2, 4, 4, 4, 5, 7, 12, 12]
    assert (first.alive == 1).all()
    assert (first.stock_kgc > 0).all()
    assert not first[["age", "assimilated_kgc", "respired_kgc", "shed_kgc"]].any(axis=None)
    assert first.x.is_monotonic_increasing
    oldest = summary.query("tree == 4")
    assert list(oldest.age) == list(np.arange(11) / 4)
    assert oldest.height_m.max() > 2 * oldest.height_m.iloc[0]
    assert grown.segments.index.is_unique
    assert list(grown.roots.index // 10**9) == list(range(12))


def test_recruits_fill_the_cohorts_that_have_room(grown):
    cohorts = grown._run.stand.cohorts
    assert [list(cohort.trees) for cohort in cohorts] == [list(range(6)), list(range(6, 12))]


def test_carbon_and_water_close(grown):
    assert_closed(grown)
    days = grown.daily
    assert (
        days.water_mm.diff() - (days.rain_mm - days.et_mm - days.drainage_mm)
    ).abs().max() < 1e-6


def test_rows_are_those_of_the_first_trees_and_other_thinnings_take_recruits(grown):
    felled = grown.summary.query("harvested_kgc > 0")
    assert list(felled.query("year == 2").tree) == [2, 3]
    assert felled.query("year == 3").tree.between(4, 9).all()
    assert list(grown.stand.stems) == list(grown.summary.groupby("step").alive.sum()[::4])


def test_the_files_hold_the_tables(grown):
    assert_same(lignum.load(grown.folder), grown)
    for name in ("summary", "stand", "carbon", "diameters"):
        stored = pd.read_csv(grown.folder / f"{name}.csv")
        pd.testing.assert_frame_equal(stored, getattr(grown, name), check_dtype=False)


@pytest.mark.medium
@pytest.mark.parametrize(("stop_at", "keep"), [(5, "steps"), (7, "years")])
def test_a_resumed_run_has_the_same_bits_in_any_threads(here, grown, options, stop_at, keep):
    def stop(progress):
        if progress.step == stop_at:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lignum.run(years=3, out="run", progress=stop, keep=keep, **options | {"threads": 2})
    assert_same(lignum.resume("run", threads=2), grown)
    assert (here / "run/summary.csv").read_bytes() == (grown.folder / "summary.csv").read_bytes()
    lignum.view("run")


def test_a_recruit_can_be_edited_in_the_step_in_which_it_joins(here, options):
    simulation = lignum.Simulation(**options)
    simulation.grow(1)
    wood = simulation.segments
    simulation.update(wood[wood.index // 10**9 == 7][["length"]] / 2)
    simulation.set({"wobble": 5})
    simulation.step()
    assert simulation.summary.query("tree == 7").shed_kgc.iloc[0] > 0
    assert_closed(simulation.result())
    assert_same(lignum.load(simulation.save("run")), simulation.result())
    lignum.view(simulation)


@pytest.mark.medium
def test_each_step_shows_the_trees_that_it_had(here, grown):
    folder = grown.folder
    assert [lignum.show(folder, step).count("Root") for step in range(13)] == TREES
    assert lignum.show(folder, 4, phase="split").count("Root") == 5
    assert "added" in lignum.show(folder, 7, tree=4, since=2)
    with pytest.raises(lignum.InputError, match="tree 4 had not joined the stand by step 1"):
        lignum.show(folder, 7, tree=4, since=1)
    with pytest.raises(lignum.InputError, match="there is no tree 5"):
        lignum.show(folder, 3, tree=5)
    assert (
        lignum.info(folder, step=2)["segments"] == grown.summary.query("step == 2").segments.sum()
    )
    assert len(pd.read_csv(lignum.export(folder, "roots.csv", step=4, of="roots"))) == 8
    assert grown.rings(4).year.min() == 1
    assert set(grown.rings(11).year) == {3}


@pytest.mark.parametrize("kind", ["overview", "ages", "carbon", "diameters", "yield"])
def test_figures_are_drawn(grown, kind):
    assert lignum.plot(grown, kind=kind).axes


def test_studies_and_the_diagnosis_take_every_tree(grown):
    run = grown._run
    assert (
        measures.at_the_end(measures.mean_of_the_living, run)["alive"] == grown.stand.stems.iloc[-1]
    )
    assert measures.at_ages([("height_m", 0.5)], run)["height_m at 0.5"] > 0
    lines = [diagnosis.of_tree(run, tree) for tree in range(12)]
    assert sum("was felled" in (line or "") for line in lines) == 4


def test_a_recruit_that_dies_in_its_first_year_is_diagnosed(options):
    simulation = lignum.Simulation(**options)
    simulation.grow(1)
    simulation.remove([segment for segment in simulation.segments.index if segment // 10**9 == 7])
    simulation.step()
    assert "died in year 2, step 5: it had no leaf" in diagnosis.of_tree(simulation._run, 7)


def test_a_tree_with_no_age_of_its_own_cannot_join():
    run = lignum.Simulation("sapling", grid=2, spacing=2)._run
    tree = NewTree(0, run.stand.plots[0], 1, 1, next(run.stand.strings()))
    with pytest.raises(ValueError, match="an age of its own"):
        run.stand.with_trees([tree], {0: run.species[0]}, Fraction(0))
