"""Which steps a run keeps, and that each of them reads back as it was."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import lignum
from bridge.simulation.loop import Loop
from tests.marks import slow

KEPT = {"steps": list(range(13)), "years": [0, 4, 8, 12], "last": [0, 12]}
PLANTINGS = {"tree": {}, "stand": {"grid": (11, 5), "spacing": 1}}  # of two cohorts
each_choice = pytest.mark.parametrize("keep", KEPT)


def bits(string):
    columns = {
        code: np.array(table).tobytes() for code, table in string.tables.items() if len(table[0])
    }
    return string.codes.tobytes(), columns


def stepped(simulation, steps, edit=lambda simulation, step: None):
    """The result after each step, from step 0."""
    results = [simulation.result()]
    for step in range(1, steps + 1):
        simulation.step()
        edit(simulation, step)
        results.append(simulation.result())
    return results


def assert_stored(folder, results, steps):
    for step in steps:
        stored, grown = lignum.load(folder, step), results[step]
        assert bits(stored.string) == bits(grown.string)
        assert stored.summary.equals(grown.summary)
        assert stored.leaves.equals(grown.leaves)


def with_strings(folder):
    def has_any(file):
        with np.load(file) as arrays:
            return "cohort_0" in arrays

    return sorted(int(file.stem) for file in Path(folder).glob("steps/*.npz") if has_any(file))


@pytest.mark.medium
@each_choice
@pytest.mark.parametrize("planting", PLANTINGS)
def test_kept_steps_read_back_bit_for_bit_and_are_not_grown_again(
    here, monkeypatch, keep, planting
):
    options = PLANTINGS[planting]
    results = stepped(lignum.Simulation("cottonwood-stand", **options), 12)
    lignum.run("cottonwood-stand", 3, out="run", keep=keep, **options)
    monkeypatch.delattr(Loop, "step")
    assert with_strings("run") == KEPT[keep]
    assert_stored("run", results, KEPT[keep])


def steer(simulation, step):
    if step == 2:
        simulation.set({"photosynthesis.co2": 700})
    if step == 6:
        simulation.remove(simulation.leaves.index[:3])


@pytest.mark.medium
@each_choice
@pytest.mark.parametrize("when", ["from the start", "on saving"])
def test_a_steered_simulation_saves_the_steps_that_it_took(here, keep, when):
    first = keep if when == "from the start" else "steps"
    results = stepped(simulation := lignum.Simulation("cottonwood", keep=first), 12, steer)
    simulation.save("run", keep=keep)
    assert with_strings("run") == KEPT[keep]
    assert_stored("run", results, KEPT[keep])


@each_choice
def test_a_resumed_run_keeps_what_an_unbroken_one_does(here, keep):
    simulation = lignum.Simulation("cottonwood", keep=keep)
    stepped(simulation, 3)
    simulation.save("run")
    lignum.resume("run", 3)
    assert with_strings("run") == KEPT[keep]
    assert_stored("run", stepped(lignum.Simulation("cottonwood"), 12), KEPT[keep])


@pytest.mark.medium
@pytest.mark.parametrize("keep", ["years", *slow("last")])
def test_resuming_can_keep_fewer_steps_but_not_more(here, command, keep):
    lignum.run("cottonwood", 2, out="run")
    command("resume", "run", "--years", 3, "--keep", keep)
    assert with_strings("run") == KEPT[keep]
    assert_stored("run", stepped(lignum.Simulation("cottonwood"), 12), KEPT[keep])
    with pytest.raises(lignum.InputError, match=f"has --keep {keep}, and lacks"):
        lignum.resume("run", keep="steps")
    with pytest.raises(lignum.InputError, match=f"has --keep {keep}, and lacks"):
        lignum.Simulation("cottonwood", keep=keep).save("other", keep="steps")


def test_the_first_format_keeps_all_its_steps(here):
    shutil.copytree(Path(__file__).parents[2] / "stored" / "format-1", "old")
    with pytest.raises(lignum.InputError, match="began in format 1"):
        lignum.resume("old", 2, keep="last")
    assert json.loads((here / "old" / "run.json").read_text())["format"] == 1


def test_years_are_those_of_the_trees_and_not_of_the_run(here):
    start = stepped(lignum.Simulation("cottonwood"), 3)[-1]
    lignum.run("cottonwood", 3, from_=start, out="run", keep="years")
    assert with_strings("run") == [0, 1, 5, 9]
    assert lignum.show("run", year=2) == str(lignum.run("cottonwood", 2).string)


@pytest.mark.parametrize("stored", [False, True])
@pytest.mark.parametrize(
    "ask",
    [
        lambda run: lignum.show(run, 6),
        lambda run: lignum.show(run, since=6),
        lambda run: lignum.show(run, 8, phase="split"),
        lambda run: lignum.load(run, 6),
        lambda run: lignum.info(run, step=6),
        lambda run: lignum.export(run, "tree.ply", step=6),
        lambda run: lignum.plot(run, "tree.png", steps=6),
        lambda run: lignum.view(run, "tree.html", steps=6),
    ],
)
def test_a_step_that_was_not_kept_is_refused_with_those_that_were(here, ask, stored):
    result = lignum.run("cottonwood", 2, out="run" if stored else None, keep="years")
    with pytest.raises(lignum.InputError, match=r"not kept\s.*kept are 0, 4 and 8\."):
        ask("run" if stored else result)


@pytest.mark.filterwarnings("error::lignum.InputWarning")
@pytest.mark.parametrize("keep", ["years", "last"])
def test_a_run_with_fewer_steps_is_drawn_and_compared(here, keep):
    lignum.run("cottonwood", 2, out="run", keep=keep)
    for kind in ("ages", "light"):
        lignum.plot("run", f"{kind}.png", kind=kind)
        assert (here / f"{kind}.png").stat().st_size > 1000
    lignum.view("run", "tree.html")
    assert "and 8 are kept" in (here / "tree.html").read_text(encoding="utf-8")
    assert "added   module" in lignum.show("run", since=0)


@pytest.mark.medium
def test_the_command_takes_keep(here, command):
    assert "steps, years, last" in command("run", "sapling", "--keep", "all", status=2).stderr
    command("run", "cottonwood", "--years", 3, "--keep", "Last", "--out", "run")
    assert "kept are 0 and 12" in command("show", "run", "--year", 1, status=2).stderr
    assert len((here / "run" / "summary.csv").read_text().splitlines()) == 1 + 13


@pytest.mark.slow
def test_twenty_years_take_a_fifth_of_the_first_releases_101_megabytes(here):
    lignum.run("cottonwood", 20, out="run")
    assert sum(file.stat().st_size for file in here.rglob("*.*")) < 101e6 / 5
