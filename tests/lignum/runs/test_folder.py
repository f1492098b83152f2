"""Run folders: resuming, surviving a kill, and never destroying anything."""

import itertools
import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress

import pandas as pd
import pytest

import lignum
from tests.lignum.climate.made_up import MAY, table
from tests.lignum.runs.test_keeping import with_strings
from tests.marks import slow


def test_a_resumed_run_equals_an_unbroken_one_even_if_its_files_have_gone(here):
    (here / "base.lsys").write_text('extends cottonwood\nsite: weather = "w.csv"')
    (here / "mine.lsys").write_text("extends base\nparam insertion = 60")
    (here / "w.csv").write_text(table())
    whole = lignum.run("mine.lsys", 3, seed=7, set=MAY, out="whole")
    lignum.run("mine.lsys", 1, seed=7, set=MAY, out="parts")
    for name in ("base.lsys", "mine.lsys", "w.csv"):
        (here / name).unlink()
    (here / "parts").rename("moved")
    assert lignum.resume("moved", 3, threads=1).string == whole.string
    for name in ("summary.csv", "run.json"):
        assert (here / "moved" / name).read_text() == (here / "whole" / name).read_text()
    pd.testing.assert_frame_equal(pd.read_csv("whole/summary.csv"), whole.summary, rtol=1e-12)


class Killed(BaseException):
    pass


def is_killed(monkeypatch, allowed, work, *arguments, **options):
    """After so many file operations nothing works, not even cleaning up."""
    calls = itertools.count()

    def counted(operation):
        def perform(*arguments, **options):
            if next(calls) >= allowed:
                raise Killed
            return operation(*arguments, **options)

        return perform

    with monkeypatch.context() as patch, suppress(Killed):
        for name in ("replace", "rename", "unlink", "rmdir", "mkdir"):
            patch.setattr(os, name, counted(getattr(os, name)))
        work(*arguments, **options)
        return False
    return True


@pytest.mark.medium
@pytest.mark.parametrize("replacing", [False, *slow(True)])
def test_stopping_before_any_file_operation_leaves_a_run_that_resumes(here, monkeypatch, replacing):
    new, old = (lignum.run("sapling", 1, seed=seed).string for seed in (0, 1))
    for allowed in itertools.count():
        out = here / str(allowed)
        if replacing:
            lignum.run("sapling", 1, seed=1, out=out)
        if not is_killed(monkeypatch, allowed, lignum.run, "sapling", 1, out=out, force=True):
            break
        if out.exists():
            result = lignum.resume(out)
            assert result.string == [new, old][json.loads((out / "run.json").read_text())["seed"]]
            assert len(pd.read_csv(out / "summary.csv")) == 4
    assert allowed > 15


@pytest.mark.slow
@pytest.mark.parametrize("keep", ["years", "steps", "last"])
def test_a_kill_loses_at_most_the_step_in_hand(here, monkeypatch, keep):
    whole = lignum.run("sapling", 2, out="whole", keep=keep)
    for allowed in itertools.count():
        out, taken = here / str(allowed), []
        options = {"out": out, "keep": keep, "progress": taken.append}
        if not is_killed(monkeypatch, allowed, lignum.run, "sapling", 2, **options):
            break
        if taken:
            assert len(lignum.load(out).summary) > taken[-1].step
            assert lignum.resume(out).string == whole.string
            assert with_strings(out) == with_strings("whole")
    assert allowed > 25


@pytest.mark.slow
def test_a_kill_while_steps_are_dropped_loses_none_that_is_to_be_kept(here, monkeypatch):
    lignum.run("sapling", 2, out="whole")
    years = [lignum.show("whole", year=year) for year in (1, 2)]
    for allowed in itertools.count():
        out = shutil.copytree("whole", str(allowed))
        if not is_killed(monkeypatch, allowed, lignum.resume, out, keep="years"):
            break
        assert [lignum.show(out, year=year) for year in (1, 2)] == years
        lignum.resume(out, keep="years")
        assert with_strings(out) == [0, 3, 6]
    assert allowed > 10


@pytest.mark.medium
@pytest.mark.parametrize("step", [3, *slow(0, 13)])
def test_a_killed_process_resumes_to_the_same_string(here, step):
    line = [sys.executable, "-m", "lignum", "run", "cottonwood", "--years", "7", "--out", "run"]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while not (here / "run" / "steps" / f"{step:05}.npz").exists():
            assert process.poll() is None
            time.sleep(0.001)
        process.kill()
    assert lignum.resume("run").string == lignum.run("cottonwood", 7).string


def test_nothing_is_overwritten_unasked(here):
    first = lignum.run("cottonwood", 2, out="run")
    notes = [here / "run" / "notes.txt", here / "run" / "steps" / "notes.txt"]
    for note in notes:
        note.write_text("mine")
    (here / "run" / "steps" / "00001.npz").unlink()
    with pytest.raises(lignum.InputError, match="--force"):
        lignum.run("cottonwood", 1, out="run")
    for broken in ("nonsense", "extends cottonwood\nphase bend:\nTS -> self(bend = 1 / age)"):
        with pytest.raises(lignum.InputError):
            lignum.run(broken, 1, out="run", force=True)
    with pytest.raises(lignum.InputError, match="already 2 years old"):
        lignum.resume("run", 1)
    assert lignum.show("run") == str(first.string)
    second = lignum.run("cottonwood", 1, out="run", force=True)
    assert lignum.show("run") == str(second.string)
    assert [note.read_text() for note in notes] == ["mine", "mine"]


def test_a_folder_that_is_not_a_run_is_never_overwritten(here):
    (here / "thesis").mkdir()
    (here / "thesis" / "run.json").write_text('{"format": 1}')
    for out in ("thesis", "thesis/run.json"):
        with pytest.raises(lignum.InputError, match="not a run"):
            lignum.run("cottonwood", 1, out=out, force=True)
    assert os.listdir("thesis") == ["run.json"]


def test_python_writes_nothing_unless_asked(here):
    lignum.run("cottonwood", 1)
    assert os.listdir() == []


def test_a_newer_format_is_refused(here):
    lignum.run("cottonwood", 0, out="run")
    record = here / "run" / "run.json"
    record.write_text(record.read_text().replace('"format": 2', '"format": 99'))
    with pytest.raises(lignum.InputError, match="Upgrade"):
        lignum.show("run")


@pytest.mark.medium
@pytest.mark.filterwarnings("ignore:the leaves have fallen")
def test_info_says_that_a_run_is_unfinished_and_how_to_go_on(here, command, recwarn):
    def stop(progress):
        if progress.step == 2:
            with pytest.warns(lignum.InputWarning, match="unfinished.*still being written"):
                lignum.info("my run")
            raise Killed

    with suppress(Killed):
        lignum.run("sapling", 2, out="my run", progress=stop)
    done = command("info", "my run", "--json")
    assert "unfinished: it has 2 of the 6 steps" in done.stderr
    assert "lignum resume 'my run'" in done.stderr and json.loads(done.stdout)["segments"]
    lignum.info(lignum.resume("my run").folder)
    assert not any("unfinished" in str(warning.message) for warning in recwarn)
