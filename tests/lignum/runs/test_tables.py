"""The CSV files of a run, which gain rows as it grows."""

import csv
import errno
import io
import os
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lignum
from lignum.files import csv_text
from lignum.files.appending import GrowingFile
from lignum.runs.growing import Grower
from lignum.runs.step_files import StepFiles
from lignum.runs.table_files import _TableFile

STAND = {"species": "pinus-sylvestris@1", "grid": 2, "spacing": 1}
TEXTS = st.text('ab ,"\n=-é', max_size=4)


def by_the_csv_module(columns):
    def cell(value):
        return csv_text.as_text(value) if isinstance(value, str) else value

    text = io.StringIO()
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    known = ([cell(value) if value == value else "" for value in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows([list(columns), *known])
    return text.getvalue().encode()


@given(st.lists(st.tuples(st.floats(), st.integers(-(2**63), 2**63 - 1), TEXTS, st.booleans())))
def test_cells_are_spelt_as_the_csv_module_spells_them(rows):
    kinds = {"number": float, "count": np.int64, "text": object, "flag": bool}
    columns = {
        name: np.array([row[place] for row in rows], kind)
        for place, (name, kind) in enumerate(kinds.items())
    }
    for table in (columns, *({name: column} for name, column in columns.items())):
        assert csv_text.table(table) == by_the_csv_module(table)


def test_numbers_of_every_size_are_spelt_as_python_does():
    digits = np.append(1, np.random.default_rng(0).normal(size=500))
    columns = {"x": np.outer(10.0 ** np.arange(-20, 20), digits).ravel()}
    assert csv_text.table(columns) == by_the_csv_module(columns)


@pytest.mark.parametrize("has_links", [True, False])
def test_a_growing_file_is_whole_while_it_is_added_to(here, monkeypatch, has_links):
    def no_link(*_):
        raise OSError(errno.EPERM, "no hard links")

    def halves(before):
        yield b"x" * 100_000
        assert file.path.read_bytes() == before
        yield b"\n"

    if not has_links:
        monkeypatch.setattr(os, "link", no_link)
    file = GrowingFile(here / "table.csv")
    expected = b"name\n"
    file.begin([expected])
    for _ in range(4):
        file.append(halves(expected))
        expected += b"x" * 100_000 + b"\n"
        assert file.path.read_bytes() == expected
    file.close()
    assert os.listdir() == ["table.csv"]


def test_a_new_column_is_empty_in_earlier_rows(here):
    parts = [{"b": np.array([1])}, {}, {"a": np.array([2]), "b": np.array([3])}, {"a": np.ones(1)}]
    table = _TableFile(here / "table.csv")
    for count in range(1, 5):
        table.extend(count, parts.__getitem__)
    assert Path("table.csv").read_text() == "a,b\n,1\n2,3\n1.0,\n"


def tables_in(folder):
    return {file.name: file.read_bytes() for file in Path(folder).glob("*.csv")}


@pytest.mark.medium
def test_tables_are_the_same_however_they_came_about(here):
    def meddle(progress):
        if progress.step in (5, 7):
            Path("changed/summary.csv").write_text("mine\n")
            Path("changed/stand.csv").unlink(missing_ok=True)

    whole = lignum.run(**STAND, years=3, out="whole")
    lignum.run(**STAND, years=3, out="changed", progress=meddle)
    lignum.resume(lignum.run(**STAND, years=1, out="resumed"), 3)
    simulation = lignum.Simulation(**STAND)
    simulation.grow(3)
    simulation.save("saved")
    assert len(tables_in("whole")) == 7
    for folder in ("changed", "resumed", "saved"):
        assert tables_in(folder) == tables_in("whole")
    assert not list(here.rglob(".*"))
    pd.testing.assert_frame_equal(pd.read_csv("whole/summary.csv"), whole.summary, rtol=1e-11)


def test_a_step_is_reported_once_its_rows_are_in_the_folder(here):
    def count_rows(progress):
        rows.append(len(pd.read_csv("run/summary.csv")) - progress.step)

    rows = []
    lignum.run("sapling", 2, out="run", progress=count_rows)
    assert rows == [1] * 6


def test_ctrl_c_lets_the_step_that_is_being_written_finish(here, monkeypatch):
    pressed = threading.Event()
    save = StepFiles.save
    step = Grower.step

    def save_late(files, number, *arguments, **options):
        assert number != 2 or pressed.wait(60)
        save(files, number, *arguments, **options)

    def step_or_press(grower):
        if grower.run.last_step() == 2:
            pressed.set()
            raise KeyboardInterrupt
        step(grower)

    monkeypatch.setattr(StepFiles, "save", save_late)
    monkeypatch.setattr(Grower, "step", step_or_press)
    with pytest.raises(KeyboardInterrupt):
        lignum.run("sapling", 2, out="run")
    assert len(pd.read_csv("run/summary.csv")) == 3
    assert not list(here.rglob(".*"))
