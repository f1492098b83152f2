"""Sweeps: their rows, their folder, and the places where they run."""

import csv
import errno
import io
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

import lignum

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
VARY = {"wood.density": [300, 420], "photosynthesis.jmax*": [0.8, 1.1]}
LONG = ["sweep", "cottonwood", "--years", "2", "--seeds", "40", "--out", "long"]


def results(folder):
    """Python's own parser reads each number back exactly."""
    rows = csv.DictReader(io.StringIO((folder / "results.csv").read_text()))
    return pd.DataFrame(
        {name: json.loads(cell or "null") for name, cell in r.items()} for r in rows
    )


@pytest.fixture(scope="module")
def long_sweep():
    return lignum.sweep("cottonwood", years=2, seeds=40, workers=1).drop(columns="error")


def test_rows_equal_single_runs_on_one_worker_and_on_two(here):
    one = lignum.sweep("cottonwood", VARY, seeds=2, seed=5, years=2, workers=1, out="one")
    two = lignum.sweep("cottonwood", VARY, seeds=2, seed=5, years=2, workers=2, out="two")
    assert one.equals(two)
    assert (here / "one/results.csv").read_bytes() == (here / "two/results.csv").read_bytes()
    assert one.seed.tolist() == [5, 6] * 4
    for row in results(here / "two").to_dict("records"):
        alone = lignum.run(
            "cottonwood", 2, seed=row["seed"], set={name: row[name] for name in VARY}
        )
        last = alone.summary.iloc[-1].to_dict()
        assert {name: row[name] for name in last} == last


@pytest.mark.medium
def test_weather_files_seasons_and_spacings_can_be_varied(here, data):
    files = [str(data / "weather" / "new_franklin.dat"), "new-franklin", "absent.epw"]
    vary = {"site.weather": files, "season.last_day": [230, 273], "spacing": ["0.5", "3x1"]}
    table = lignum.sweep("cottonwood", vary, years=1, workers=1)
    assert table.error.str.contains("could not be read").tolist() == [False] * 8 + [True] * 4
    for row in table[:8].to_dict("records"):
        overrides = {name: row[name] for name in ("site.weather", "season.last_day")}
        alone = lignum.run("cottonwood", 1, set=overrides, spacing=row["spacing"])
        assert row["stock_kgc"] == alone.summary.stock_kgc.iloc[-1]


@pytest.mark.medium
def test_a_failed_run_is_a_row_and_its_text_is_no_formula(command, here):
    values = "internode=0.05,-1,=1+1,@SUM(A1)"
    done = command(
        "sweep", "cottonwood", "--years", 1, "--vary", values, "--workers", 1, "--out", "s"
    )
    assert "3 of 4 runs failed" in done.stderr
    rows = list(csv.DictReader(io.StringIO((here / "s" / "results.csv").read_text())))
    assert [row["internode"] for row in rows] == ["0.05", "-1", "'=1+1", "'@SUM(A1)"]
    assert [bool(row["height_m"]) for row in rows] == [True, False, False, False]
    assert "out of range" in rows[1]["error"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": "wood.densty=1,2"}, "Did you mean 'wood.density'"),
        ({"vary": "density=1,2"}, "Did you mean 'wood.density'"),
        ({"vary": "wood.density"}, "no list of values"),
        ({"vary": "wood.density=300:500"}, "no list of values"),
        ({"vary": "internode=0,05,0,06"}, "decimal point"),
        ({"vary": ["internode=0.1", "internode*=2"]}, "given twice"),
        ({"vary": "wood.density=1,2"}, "no run succeeded"),
        ({"vary": "wood.density=300,400", "set": "Wood.density*=2"}, "by --set as well"),
        ({"vary": "spacing=1,2", "spacing": 3}, "by --spacing as well"),
        ({"seeds": 0}, "out of range"),
        ({"seeds": [1, 2]}, "not a whole number"),
        ({"seeds": 10**6, "vary": "wood.density=300,400"}, "the limit is"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "workers of its own"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(lignum.InputError, match=re.escape(message)):
        lignum.sweep("cottonwood", **{"years": 1, "workers": 1, **options})


def test_a_sweep_of_spacings_has_figures_per_hectare():
    rows = lignum.sweep("cottonwood", "spacing=1,2", years=1, workers=1)
    assert rows.stems_ha.tolist() == pytest.approx([10_000, 2_500])
    above_ground = rows.stem_kg + rows.branch_kg + rows.foliage_kg
    assert rows.biomass_mg_ha.tolist() == pytest.approx(list(above_ground * [10, 2.5]))


@pytest.mark.medium
@pytest.mark.parametrize("address", ["127.0.0.1", "tcp://127.0.0.1:port", "ftp://127.0.0.1:1"])
def test_a_malformed_address_gets_one_message(command, address):
    pytest.importorskip("distributed")
    done = command("sweep", "cottonwood", "--scheduler", address, "--out", "s", status=2)
    assert "no Dask scheduler answers" in done.stderr


def test_decimal_commas_between_semicolons():
    table = lignum.sweep("cottonwood", "internode=0,05; 0,06", years=0, workers=1)
    assert table.internode.tolist() == [0.05, 0.06]


def test_a_unit_at_the_end_is_that_of_all_values():
    table = lignum.sweep("cottonwood", "cutting_length=20,30 cm", years=0, workers=1)
    assert table.height_m.tolist() == pytest.approx([0.2, 0.3])


def test_a_folder_is_extended_but_never_mixed_or_taken_over(here):
    (here / "own.lsys").write_text("extends cottonwood\n")
    seen, options = [], {"years": 1, "workers": 1, "out": "s"}
    lignum.sweep("own.lsys", seeds=2, **options)
    with (here / "s" / "runs.jsonl").open("a") as journal:
        journal.write('{"run": {"spec')
    wider = lignum.sweep("own.lsys", seeds=3, progress=seen.append, **options)
    assert [each.step for each in seen] == [3]
    assert wider.equals(lignum.sweep("own.lsys", seeds=3, progress=seen.append, **options))
    assert len(seen) == 1
    with pytest.raises(lignum.InputError, match="other years"):
        lignum.sweep("own.lsys", **{**options, "years": 2})
    (here / "own.lsys").write_text("extends cottonwood\nwood.density = 500\n")
    with pytest.raises(lignum.InputError, match=r"own\.lsys changed"):
        lignum.sweep("own.lsys", **options)
    assert lignum.sweep("own.lsys", force=True, **options).height_m[0] < wider.height_m[0]
    with pytest.raises(lignum.InputError, match="not a study"):
        lignum.sweep("own.lsys", force=True, **{**options, "out": "."})


def saved(folder):
    journal = folder / "runs.jsonl"
    return journal.read_bytes().count(b"\n") if journal.exists() else 0


def under_way(folder, *options):
    """A long sweep that has saved its first runs."""
    line = [sys.executable, "-m", "lignum", *LONG, *options]
    process = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    while saved(folder) < 3:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.01)
    return process


@pytest.mark.medium
def test_a_killed_sweep_resumes_and_leaves_no_worker(here, long_sweep):
    process = under_way(here / "long", "--workers", "2")
    workers = psutil.Process(process.pid).children()
    process.kill()
    process.communicate()
    before, seen = saved(here / "long"), []
    lignum.sweep("cottonwood", years=2, seeds=40, workers=1, out="long", progress=seen.append)
    assert 0 < len(seen) == 40 - before
    assert results(here / "long").drop(columns="error").equals(long_sweep)
    assert all(w.status() == psutil.STATUS_ZOMBIE for w in psutil.wait_procs(workers, 5)[1])


@pytest.mark.slow
def test_a_local_worker_may_die(here, long_sweep):
    process = under_way(here / "long", "--workers", "2")
    max(psutil.Process(process.pid).children(), key=lambda p: p.memory_info().rss).kill()
    assert saved(here / "long") < 40
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 0
    assert results(here / "long").drop(columns="error").equals(long_sweep)


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and two worker processes on loopback, in a folder of their own."""
    distributed = pytest.importorskip("distributed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, folder = f"tcp://127.0.0.1:{port}", tmp_path_factory.mktemp("cluster")
    common = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
    lines = [f"scheduler --port {port}", *[f"worker {address} --nthreads 1 --no-nanny"] * 2]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *f"{line} {common}".split()],
            cwd=folder,
            stderr=subprocess.DEVNULL,
        )
        for line in lines
    ]
    try:
        with distributed.Client(address, timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, processes[0], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_dask_cluster_needs_no_shared_disk_and_survives_a_worker(here, cluster, long_sweep):
    address, _, workers = cluster
    days = pd.date_range("2021-01-01", "2021-12-31").strftime("%Y-%m-%d")
    table = pd.DataFrame({"date": days, "tmin": 14, "tmax": 27, "radiation (MJ/m2/d)": 9})
    (here / "mine").mkdir()
    table.to_csv(here / "mine" / "days.csv", index=False)
    (here / "mine" / "parent.lsys").write_text('extends cottonwood\nsite.weather = "days.csv"\n')
    (here / "mine" / "own.lsys").write_text("extends parent.lsys\nparam internode = 0.06\n")
    local = lignum.sweep("mine/own.lsys", VARY, years=1, workers=1)
    gone = lambda _: shutil.rmtree(here / "mine", ignore_errors=True)  # noqa: E731
    assert lignum.sweep("mine/own.lsys", VARY, years=1, scheduler=address, progress=gone).equals(
        local
    )

    process = under_way(here / "long", "--scheduler", address)
    os.kill(workers[0].pid, signal.SIGKILL)
    assert saved(here / "long") < 40
    assert process.wait() == 0, process.stderr.read()
    assert results(here / "long").drop(columns="error").equals(long_sweep)


@pytest.mark.slow
def test_a_killed_scheduler_gets_one_message_and_the_sweep_resumes(here, cluster, long_sweep):
    address, scheduler, _ = cluster
    process = under_way(here / "long", "--scheduler", address)
    scheduler.kill()
    said = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and "Traceback" not in said, said
    assert f"scheduler at {address} has stopped" in said
    assert "The same command, with --out long, resumes" in said
    lignum.sweep("cottonwood", years=2, seeds=40, workers=1, out="long")
    assert results(here / "long").drop(columns="error").equals(long_sweep)


@pytest.mark.parametrize("name", ["runs.jsonl", "results.csv"])
def test_a_sweep_that_cannot_write_says_how_to_resume(here, monkeypatch, name):
    options, seen, usual = {"years": 1, "seeds": 3, "workers": 1, "out": "s"}, [], Path.open

    def open_file(path, mode="r", *arguments, **more):
        if seen and name in path.name:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return usual(path, mode, *arguments, **more)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", open_file)
        with pytest.raises(OSError, match=r"no space left.*\s.*--out s and without --force, resu"):
            lignum.sweep("sapling", force=True, progress=seen.append, **options)
    seen.clear()
    assert len(lignum.sweep("sapling", progress=seen.append, **options)) == 3
    assert 0 < len(seen) < 3


@pytest.mark.slow
def test_a_calibration_on_a_cluster_is_that_of_one_process(here, cluster):
    (here / "cut.txt").write_text("age 1: prune to 0.3 m\n")
    table = "age,spacing,manage,height (m),branch diameter (mm)\n2,,,1.4,5\n2,1,cut.txt,1.2,4\n"
    options = {"fit": {"wood.density": "400+-60"}, "seeds": 2}
    local = lignum.calibrate("sapling", table, workers=1, **options)
    assert lignum.calibrate("sapling", table, scheduler=cluster[0], **options).draws.equals(
        local.draws
    )
