"""One writer at a time in a folder, and nothing left over from a killed one."""

import errno
import json
import os
import platform
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

import lignum

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
on_posix = pytest.mark.skipif(os.name != "posix", reason="it needs fork or SIGSTOP")
STUDY = {"years": 1, "workers": 1, "seeds": 2, "out": "out"}
WRITERS = {
    "run": lambda **more: lignum.run("sapling", 1, out="out", force=True, **more),
    "resume": lambda **more: lignum.resume("out", 2, **more),
    "sweep": lambda **more: lignum.sweep("sapling", force=True, **STUDY, **more),
    "sensitivity": lambda **more: lignum.sensitivity(
        "sapling", "wood.density", force=True, **STUDY, **more
    ),
    "validate": lambda **more: lignum.validate(
        only="sugar-maple", seeds=1, workers=1, out="out", **more
    ),
    "save": lambda: lignum.Simulation("sapling").save("out", force=True),
}


class Seen(Exception):
    """The test has seen enough of a writer."""


def hidden(folder):
    return sorted(path.name for path in folder.rglob(".*"))


def while_writing(writer, look):
    def stop(_):
        if Path("out").exists():
            look()
            raise Seen

    with pytest.raises(Seen):
        WRITERS[writer](progress=stop)


@contextmanager
def process_of(script):
    """A process that has printed a line, and is killed at the end."""
    line = [sys.executable, "-c", f"import lignum, os, time\n{script}"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline()
        finally:
            process.kill()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("lignum.files.locking._PATIENCE", 0, raising=False)


@pytest.fixture
def no_locks(monkeypatch):
    def unsupported(_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr("lignum.files.locking._lock_file", unsupported)


@pytest.mark.parametrize("first", [name for name in WRITERS if name != "save"])
def test_every_writer_keeps_out_every_other(here, impatient, first):
    def try_all():
        for name, second in WRITERS.items():
            if name != "resume" or first in ("run", "resume"):
                with pytest.raises(lignum.InputError, match=rf"in use.*process {os.getpid()}"):
                    second()

    if first == "resume":
        WRITERS["run"]()
    while_writing(first, try_all)
    assert hidden(here) == []


def test_two_calibrations_do_not_share_a_file(here, impatient):
    def fit(**more):
        observed = "age,height (m)\n1,0.3\n"
        options = {"seeds": 1, "workers": 1, "out": "fit.lsys", "force": True}
        lignum.calibrate("sapling", observed, "wood.density=300:450", **options, **more)

    with pytest.raises(lignum.InputError, match="in use"):
        fit(progress=lambda _: fit())
    assert os.listdir() == []


@pytest.mark.medium
@on_posix
def test_a_paused_run_is_read_but_not_replaced(here, command):
    pause = "lambda p: p.step == 2 and (print(flush=True), os.kill(os.getpid(), signal.SIGSTOP))"
    script = f"import signal\nlignum.run('sapling', 2, seed=1, out='out', progress={pause})"
    with process_of(script) as (process, _):
        said = command("run", "sapling", "--out", "out", "--force", status=2).stderr
        assert f"process {process.pid}" in said and len(said.splitlines()) == 2
        assert len(lignum.load("out").summary) == 3
        process.send_signal(signal.SIGCONT)
        assert process.wait() == 0
    assert lignum.load("out").string == lignum.run("sapling", 2, seed=1).string
    assert hidden(here) == []


@pytest.mark.medium
@on_posix
def test_a_child_that_outlives_a_killed_run_has_no_lock(here):
    fork = "lambda _: (os.fork() or print(os.getpid(), flush=True), time.sleep(60))"
    with process_of(f"lignum.run('sapling', 1, out='out', progress={fork})") as (_, child):
        pass
    try:
        assert lignum.resume("out").string == lignum.run("sapling", 1).string
    finally:
        os.kill(int(child), signal.SIGKILL)
    assert hidden(here) == []


@pytest.mark.slow
def test_workers_that_outlive_a_killed_sweep_have_no_lock(here):
    wait = "lambda _: (print(flush=True), time.sleep(60))"
    script = f"lignum.sweep('sapling', years=1, seeds=2, workers=2, out='out', progress={wait})"
    with process_of(script) as (process, _):
        workers = psutil.Process(process.pid).children()
        for worker in workers:
            worker.suspend()
    try:
        assert len(lignum.sweep("sapling", **STUDY)) == 2
    finally:
        for worker in workers:
            with suppress(psutil.NoSuchProcess):
                worker.resume()
    assert hidden(here) == []


@pytest.mark.medium
@pytest.mark.parametrize(("replacing", "then"), [(False, "out"), (False, "other"), (True, "out")])
def test_the_draft_of_a_run_stays_while_it_lives_and_goes_after_a_kill(here, replacing, then):
    if replacing:
        WRITERS["run"]()
    script = "import numpy\nnumpy.savez = lambda *_, **__: (print(flush=True), time.sleep(60))\n"
    with process_of(f"{script}lignum.run('sapling', 0, out='out', force=True)"):
        drafts = hidden(here)
        lignum.run("sapling", 0, out="beside")
        assert hidden(here) == drafts != []
        with pytest.raises(lignum.InputError, match="in use"):
            WRITERS["run"]()
    lignum.resume("out") if replacing else lignum.run("sapling", 0, out=then)
    assert hidden(here) == []


def test_drafts_of_earlier_releases_go_and_a_users_folders_stay(here):
    for name in (".4999999.partial/steps", ".mine.partial/steps", ".2024.partial/notes"):
        (here / name).mkdir(parents=True)
    lignum.run("sapling", 0, out="out")
    assert hidden(here) == [".2024.partial", ".mine.partial"]


def test_a_run_whose_folder_is_deleted_writes_nothing_into_its_successor(here):
    def replace_it(_):
        shutil.rmtree("out")
        shutil.copytree("second", "out")

    second = lignum.run("sapling", 1, seed=1, out="second")
    with pytest.raises(OSError, match=r"moved, deleted or taken over|being used"):
        lignum.run("sapling", 2, out="out", progress=replace_it)
    assert os.name != "posix" or lignum.load("out").summary.equals(second.summary)


def test_a_reader_leaves_an_incoming_run_to_its_writer(here, impatient):
    def read():
        shutil.copytree("next", "out/.incoming", ignore=shutil.ignore_patterns("*.csv"))
        with pytest.raises(lignum.InputError, match="Try again"):
            lignum.load("out")

    following = lignum.run("sapling", 1, seed=1, out="next")
    while_writing("run", read)
    assert lignum.load("out").string == following.string


def test_without_locks_a_living_writer_is_still_known(here, impatient, no_locks):
    def second():
        with pytest.raises(lignum.InputError, match="in use"):
            WRITERS["run"]()

    while_writing("run", second)
    Path("out/.lignum.lock").write_text(json.dumps([4999999, platform.node(), time.time()]))
    lignum.resume("out")
    assert hidden(here) == []


def test_without_locks_another_computers_run_is_taken_over_and_stops(here, no_locks):
    def take_over(_):
        Path("out/.lignum.lock").write_text(json.dumps([7, "another-computer", time.time()]))

    with pytest.raises(OSError, match="taken over"):
        WRITERS["run"](progress=take_over)
    with pytest.warns(lignum.InputWarning, match="no locks, so process 7 on another-computer"):
        lignum.resume("out")
    assert hidden(here) == []


@pytest.mark.slow
def test_runs_that_start_together_get_a_folder_each(here):
    line = [sys.executable, "-m", "lignum", "run", "sapling", "--years", "1", "--seed"]
    processes = [subprocess.Popen([*line, str(seed)]) for seed in range(3)]
    assert [process.wait() for process in processes] == [0, 0, 0]
    seeds = [json.loads(file.read_text())["seed"] for file in here.glob("runs/*/run.json")]
    assert sorted(seeds) == [0, 1, 2]
    assert hidden(here) == []
