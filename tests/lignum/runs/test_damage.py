"""A disk that fills up, and files that are damaged."""

import errno
import io
import itertools
import os
import sys
from pathlib import Path

import pandas as pd
import pytest

import lignum
from lignum.cli.application import application
from lignum.runs.folder import RunFolder
from tests.marks import slow


def fill_disk(patch, files):
    """After so many files, each gets only its first bytes."""
    opened, usual = itertools.count(), Path.open

    class Full(io.FileIO):
        def write(self, data):
            if self.tell() + len(data) > 100:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return super().write(data)

    def open_file(path, mode="r", *arguments, **options):
        if mode in ("wb", "ab") and next(opened) >= files:
            return io.BufferedWriter(Full(path, mode))
        return usual(path, mode, *arguments, **options)

    patch.setattr(Path, "open", open_file)


def status_of(line):
    with pytest.raises(SystemExit) as stop:
        application(line.split())(line.split())
    return stop.value.code


@pytest.mark.medium
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("keep", ["steps", *slow("last")])
def test_a_disk_that_fills_at_any_file_gives_one_error_and_a_run_that_resumes(
    here, monkeypatch, capsys, keep
):
    whole = lignum.run("sapling", 1, grid=2, spacing=1)
    for files in itertools.count():
        line = f"run sapling --years 1 --grid 2 --spacing 1 --keep {keep} --out {files}"
        with monkeypatch.context() as patch:
            fill_disk(patch, files)
            if (status := status_of(line)) == 0:
                break
        said = capsys.readouterr().err
        assert "no space left on device" in said and len(said.splitlines()) == 2
        assert not list(here.rglob("*.partial"))
        if files < 3:  # not even step 0 fits
            assert os.listdir() == []
            continue
        assert status == 1 and "`lignum resume`" in said
        assert lignum.resume(str(files)).string == whole.string
        assert len(pd.read_csv(f"{files}/summary.csv")) == len(whole.summary)
    assert files > 10


def test_resuming_on_a_full_disk_harms_nothing(here, monkeypatch):
    first = lignum.run("sapling", 1, out="run")
    with monkeypatch.context() as patch:
        fill_disk(patch, 0)
        with pytest.raises(OSError, match="run: cannot write the run") as failure:
            lignum.resume("run", 2, keep="last")
    assert failure.value.errno == errno.ENOSPC
    assert lignum.show("run") == str(first.string)
    assert lignum.resume("run", 2).string == lignum.run("sapling", 2).string


@pytest.mark.parametrize("keep", ["steps", "years", "last"])
@pytest.mark.parametrize("content", [None, b"", b"PK", bytes(5000)])
def test_a_damaged_step_is_named_and_grown_again(here, keep, content):
    whole, file = lignum.run("cottonwood", 2, out="run", keep=keep), Path("run/steps/00008.npz")
    file = file.with_stem("00006") if content is None else file
    file.unlink() if content is None else file.write_bytes(content)
    with pytest.raises(lignum.InputError, match=rf"{file.name}: .* damaged.*\s.*lignum resume"):
        lignum.load("run")
    assert lignum.resume("run").summary.equals(whole.summary)
    assert lignum.load("run").string == whole.string


def test_damage_reaches_no_further_than_its_chain(here):
    whole = lignum.run("cottonwood", 3, out="run")
    before = lignum.show("run", 5)
    Path("run/steps/00006.npz").write_bytes(b"PK")
    with pytest.raises(lignum.InputError, match=r"00006\.npz: .* damaged"):
        lignum.show("run", 8)
    assert (lignum.show("run", 5), lignum.show("run")) == (before, str(whole.string))


@pytest.mark.parametrize("name", ["weather.npz", "steps/00000.npz"])
def test_what_cannot_be_grown_again_must_be_restored(here, name):
    lignum.run("sapling", 1, out="run")
    Path("run", name).write_bytes(b"PK")
    with pytest.raises(lignum.InputError, match="damaged") as failure:
        lignum.resume("run")
    assert failure.value.remedy == "Restore it from a copy."


@pytest.mark.medium
def test_no_changed_byte_gives_another_tree_or_a_traceback(here):
    lignum.run("cottonwood", 1, out="run", keep="last", processes={"after split": lambda _: None})
    recipe, file = RunFolder.open("run").recipe, Path("run/steps/00004.npz")

    def content():
        folder = RunFolder(Path("run"), recipe)
        snapshot, summary = folder.snapshot(4), folder.measures(4).summary
        strings = (stand.cohorts[0].string for stand in (snapshot.stand, snapshot.in_leaf))
        return (
            *strings,
            snapshot.steered,
            {name: column.tolist() for name, column in summary.items()},
        )

    sound, expected, refused = file.read_bytes(), content(), 0
    places = [*range(300), *range(300, len(sound) - 400, 23), *range(len(sound) - 400, len(sound))]
    for place in places:
        file.write_bytes(sound[:place] + bytes([sound[place] ^ 0x41]) + sound[place + 1 :])
        try:
            assert content() == expected
        except lignum.InputError as error:
            assert "damaged" in str(error)
            refused += 1
    assert refused > len(places) / 2


def test_steps_that_follow_from_lost_edits_are_removed(here):
    simulation = lignum.Simulation("cottonwood")
    simulation.grow(1)
    simulation.remove(simulation.buds.index[:1])
    simulation.grow(3)
    simulation.save("run")
    Path("run/steps/00003.npz").write_bytes(b"PK")
    with pytest.warns(lignum.InputWarning, match="edits from step 4"), pytest.raises(SystemExit):
        lignum.resume("run", progress=lambda _: sys.exit())
    assert lignum.resume("run").string == lignum.run("cottonwood", 3).string
