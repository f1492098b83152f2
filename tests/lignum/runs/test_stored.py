"""What earlier releases stored must still open. `tests/stored` is never rewritten."""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import lignum

STORED = Path(__file__).parents[2] / "stored"


def each(kind):
    folders = sorted(STORED.glob(f"{kind}-*"))
    assert folders
    return pytest.mark.parametrize("stored", folders, ids=lambda path: path.name)


@each("format")
def test_a_tree_is_shown_and_grown_on(here, stored):
    shutil.copytree(stored, "old")
    (here / "species.lsys").write_text(
        json.loads((stored / "run.json").read_text())["species"]["text"]
    )
    assert lignum.show("old") == (stored / "tree.txt").read_text().strip()
    resumed = lignum.resume("old", 2)
    table = pd.read_csv(stored / "summary.csv")
    assert resumed.summary[table.columns][: len(table)].to_numpy() == pytest.approx(
        table.to_numpy()
    )
    assert lignum.run("species.lsys", 2, from_="old/tree.txt").string == resumed.string


@each("water")
def test_a_tree_with_water_keeps_its_soil_and_its_days(here, stored):
    shutil.copytree(stored, "old")
    assert lignum.show("old") == (stored / "tree.txt").read_text().strip()
    resumed = lignum.resume("old", 2)
    for name in ("summary", "daily", "carbon"):
        table = pd.read_csv(stored / f"{name}.csv")
        kept = getattr(resumed, name)[table.columns][: len(table)]
        pd.testing.assert_frame_equal(kept, table, check_dtype=False)
    days = resumed.daily
    gains = days.rain_mm - days.et_mm - days.drainage_mm
    assert days.water_mm.diff()[1:].tolist() == pytest.approx(gains[1:].tolist(), abs=1e-6)


@each("organs")
def test_a_tree_keeps_its_own_organs_and_their_yield(here, stored):
    shutil.copytree(stored, "old")
    berries = pd.read_csv(stored / "berries.csv", index_col="id")
    kept = lignum.load("old").organs("Berry")[berries.columns]
    pd.testing.assert_frame_equal(kept, berries, check_dtype=False)
    table = pd.read_csv(stored / "summary.csv")
    kept = lignum.resume("old", 2).summary[table.columns][: len(table)]
    pd.testing.assert_frame_equal(kept, table, check_dtype=False)


@each("stand")
def test_a_stand_keeps_its_species_weather_plot_and_plan(here, stored):
    """Its plan fells tree 2 at age 1, which is stored, and tree 3 at age 2."""
    shutil.copytree(stored, "old")
    assert lignum.show("old") == (stored / "trees.txt").read_text().strip()
    resumed = lignum.resume("old", 2)
    for name in ("summary", "stand", "ground_light"):
        table = pd.read_csv(stored / f"{name}.csv")
        kept = getattr(resumed, name)[table.columns][: len(table)]
        pd.testing.assert_frame_equal(kept, table, check_dtype=False)
    assert resumed.summary.alive.tail(4).tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize(
    "text", sorted(STORED.glob("*/step-*.txt")), ids=lambda path: path.parent.name
)
def test_a_step_that_is_given_by_those_before_prints_as_it_did(text):
    assert lignum.show(text.parent, int(text.stem[5:])) == text.read_text().strip()


def acclimate(sim):
    leaves = sim.leaves
    sim.update(leaves.assign(capacity=0.4 + 0.6 * leaves.light)[["capacity"]])


@each("steered")
def test_a_steered_run_keeps_its_leaves_and_settings_and_needs_its_function(here, stored):
    """Two leaves were cut after step 2, and CO2 was raised after step 3."""
    shutil.copytree(stored, "old")
    assert lignum.show("old") == (stored / "tree.txt").read_text().strip()
    leaves = pd.read_csv(stored / "leaves.csv", index_col="id")
    pd.testing.assert_frame_equal(
        lignum.load("old").leaves[leaves.columns], leaves, check_dtype=False
    )
    with pytest.raises(lignum.InputError, match="acclimate at 'after assimilate'"):
        lignum.resume("old", 2)
    options = {"processes": {"after assimilate": acclimate}}
    resumed = lignum.resume("old", 2, **options)
    species = json.loads((stored / "run.json").read_text())["species"]["text"]
    options |= {"seed": 1, "set": {"photosynthesis.co2": 700}, "from_": "old/tree.txt"}
    assert lignum.run(species, 2, **options).string == resumed.string


def test_no_stored_run_names_a_path():
    for record in STORED.glob("*/run.json"):
        assert not re.search(r'"name": "[^"]*[/\\]', record.read_text())


@each("study")
def test_a_sweep_grows_only_what_it_lacks(here, stored):
    shutil.copytree(stored, "old")
    texts = json.loads((stored / "study.json").read_text())["texts"]
    (here / "mine.lsys").write_text(texts["mine.lsys"], encoding="utf-8", newline="")
    rows = lignum.sweep("mine.lsys", {"wood.density": [300, 400, 500]}, years=1, out="old")
    table = pd.read_csv(stored / "results.csv").drop(columns="error")
    pd.testing.assert_frame_equal(rows[table.columns][:2], table, check_dtype=False)
    assert len((here / "old" / "runs.jsonl").read_text().splitlines()) == len(rows) == 3


def with_its_species(here, stored):
    shutil.copytree(stored, "old")
    text = json.loads((stored / "study.json").read_text())["texts"]["mine.lsys"]
    (here / "mine.lsys").write_text(text, encoding="utf-8", newline="")


@each("yearly")
def test_a_yearly_sweep_is_read_from_its_journal(here, stored):
    with_its_species(here, stored)
    options = {"years": 2, "every": "year", "out": "old", "progress": pytest.fail}
    lignum.sweep("mine.lsys", {"wood.density": [300, 400]}, **options)
    for name in ("results.csv", "contrasts.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(here / "old" / name), pd.read_csv(stored / name))


@pytest.mark.medium
@each("calibration")
def test_a_calibration_goes_on_and_its_draws_are_swept(here, stored):
    with_its_species(here, stored)
    fit = {"photosynthesis.unshaded_rate*": "1+-0.1"}
    found = lignum.calibrate("mine.lsys", "old/field.csv", fit, seeds=1, workers=1, folder="old")
    before = pd.read_csv(stored / "parameters.csv")
    assert found.parameters.value[0] == pytest.approx(before.value[0], rel=0.01)
    assert (here / "old/runs.jsonl").read_text().startswith((stored / "runs.jsonl").read_text())
    assert len(lignum.sweep("mine.lsys", draws=stored / "draws.csv", years=1, workers=1)) == 100


@each("traits")
def test_a_tree_from_traits_keeps_its_components_and_its_journal(here, stored):
    shutil.copytree(stored, "old")
    assert lignum.show("old") == (stored / "tree.txt").read_text().strip()
    resumed = lignum.resume("old", 3)
    table = pd.read_csv(stored / "summary.csv")
    assert resumed.summary.height_m.iloc[-1] > table.height_m.iloc[-1]
    said, told = json.loads((stored / "why.json").read_text()), lignum.why("old", year=2)
    assert (told["limit"], told["got_m"]) == (said["limit"], pytest.approx(said["got_m"]))


@each("forest")
def test_a_regenerating_stand_keeps_its_seedlings(here, stored):
    shutil.copytree(stored, "old")
    lignum.export("old", "seedlings.csv", of="seedlings")
    before = pd.read_csv(stored / "seedlings.csv")
    pd.testing.assert_frame_equal(pd.read_csv("seedlings.csv")[before.columns], before)
    assert lignum.resume("old", 3).stand.year.tolist() == [0, 1, 2, 3]


@pytest.mark.filterwarnings("error::lignum.InputWarning")
def test_a_step_that_now_grows_otherwise_is_pointed_out(here):
    lignum.run("cottonwood", 1, out="run")
    lignum.show("run", 2, phase="split")
    record = json.loads((here / "run" / "run.json").read_text())
    (here / "run" / "run.json").write_text(json.dumps(record | {"overrides": ["wood.density*=2"]}))
    lignum.show("run", 2)
    with pytest.warns(lignum.InputWarning, match="unlike the stored one"):
        lignum.show("run", 2, phase="split")
    lignum.export("run", "tree.ply")  # the tree in leaf is stored
    shutil.copytree(STORED / "format-1", "old")
    record = json.loads((here / "old" / "run.json").read_text())
    (here / "old" / "run.json").write_text(json.dumps(record | {"overrides": ["wood.density*=2"]}))
    with pytest.warns(lignum.InputWarning, match="unlike the stored one"):
        lignum.export("old", "tree.ply")


@pytest.mark.filterwarnings("ignore:this step is grown again")
def test_the_first_formats_steps_have_no_ids_until_they_are_grown_on(here):
    shutil.copytree(STORED / "format-1", "old")
    lignum.resume("old", 2)
    assert lignum.show("old", 4) == (STORED / "format-1" / "tree.txt").read_text().strip()
    assert "id=" not in lignum.show("old", 4, phase="allocate") + lignum.show("old", 4, since=1)
    assert "id=" in lignum.show("old", 5, phase="allocate")
    with pytest.warns(lignum.InputWarning, match="before organs had ids"):
        leaves = lignum.load("old", 4).leaves
    assert leaves.index.is_unique and leaves.assimilated_kgc.sum() > 0
