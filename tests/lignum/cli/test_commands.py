"""The command line, and looking into runs."""

import json
import os
import re
import subprocess
import sys

import pandas as pd
import pytest

import lignum


@pytest.fixture(scope="module")
def grown(tmp_path_factory):
    return lignum.run("cottonwood", 3, out=tmp_path_factory.mktemp("runs") / "three years")


def test_run_prints_a_line_a_year_and_leaves_a_folder(command, here):
    done = command("run", "cottonwood", "--years", 2, "--threads", 2, "--set", "light.sky=4x4")
    assert [line[:7] for line in done.stdout.splitlines()] == ["year 1:", "year 2:"]
    assert "\x1b" not in done.stdout + done.stderr
    summary = pd.read_csv(here / "runs" / "cottonwood_001" / "summary.csv")
    assert summary.year.tolist() == [0, 1, 1, 1, 1, 2, 2, 2, 2]
    assert command("resume", "runs/cottonwood_001", "--years", 3).stdout.startswith("year 3:")


@pytest.mark.medium
def test_derive_prints_each_structural_step_of_a_species(command, grown):
    lines = command("derive", "cottonwood", "-n", 4).stdout.splitlines()
    assert lines == [lignum.show(grown.folder, step) for step in range(5)]


@pytest.mark.medium
def test_derive_options(command):
    assert command("derive", "algae", "-n", 5, "--count").stdout == "1\n2\n3\n5\n8\n13\n"
    assert command("derive", "algae", "-n", 2, "--last", "--axiom", "BB").stdout == "ABAB\n"
    assert "#   module 1, algae:7: A -> AB" in command("derive", "algae", "-n", 1, "--trace").stdout


@pytest.mark.medium
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "cotonwood"], "Did you mean 'cottonwood'"),
        (["run", "algae"], "plain grammar"),
        (["run", "cottonwood", "--weather", "none.csv"], "none.csv: cannot read"),
        (["run", "cottonwood", "--set", "wood.densty=400"], "Did you mean 'wood.density'"),
        (["run", "cottonwood", "--set", "vcmax=4"], "photosynthesis.vcmax"),
        (["run", "cottonwood", "--set", "light.voxel_size=0"], "out of range"),
        (["run", "cottonwood", "--set", "wood.density*=+25%"], "a factor, not a change"),
        (["run", "cottonwood", "--years", "-1"], "out of range"),
        (["run", "cottonwood", "--from", "none.txt"], "none.txt"),
        (["run", "cottonwood", "--max-modules", "20"], "limit of 20"),
        (["show", "nowhere"], "no such run"),
        (["plot", "algae", "--out", "a.gif"], ".png"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_nothing(command, arguments, words):
    done = command(*arguments, *["--out", "out"] * (arguments[0] == "run"), status=2)
    assert words in done.stderr
    assert (done.stdout, os.listdir()) == ("", [])


def test_a_closed_pipe_is_not_an_error():
    line = [sys.executable, "-m", "lignum", "derive", "algae", "-n", "28"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"A"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_text_commands_import_nothing_heavy(grown):
    script = "import lignum.cli, sys; lignum.derive('algae'); lignum.check('cottonwood'); "
    script += "lignum.show(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", script, grown.folder], text=True
    ).split()
    assert not {"numba", "scipy", "pandas", "matplotlib", "pvlib"} & set(loaded)


@pytest.mark.medium
def test_editing_a_grammar_compiles_nothing(command, here, grown):
    command("new", "mine")
    text = (here / "mine.lsys").read_text().replace("/(divergence)", "$ +(5) /(90) Knot(size = 1)")
    (here / "mine.lsys").write_text(text + "module Knot(size = 0)\nlight: model = monte-carlo\n")
    assert "Compiling" not in command("run", "mine.lsys", "--years", 3).stderr


@pytest.mark.medium
def test_new_never_overwrites_and_check_sets_the_status(command, here):
    command("new", "oak")
    assert "file exists" in command("new", "oak", status=2).stderr
    (here / "bad.lsys").write_text("axiom: A(\nB -> C(x)\n")
    done = command("check", "oak.lsys", "bad.lsys", status=2)
    assert done.stdout.splitlines() == ["oak.lsys: ok", "bad.lsys: 2 errors"]


def test_info_agrees_with_the_summary(command, here, grown):
    last, info = grown.summary.iloc[-1], json.loads(command("info", grown.folder, "--json").stdout)
    assert (info["segments"], info["height_m"]) == (last.segments, last.height_m)
    assert info["wood_volume_m3"] == pytest.approx((last.stem_kg + last.branch_kg) / 350)
    (here / "tree.txt").write_text("Root TS(length=2) [&(90) TS(length=1, radius=1) Leaf]")
    assert list(lignum.info("tree.txt").values()) == pytest.approx([2, 1, 3, 2, 3.14159265, 2])


def test_show_replays_the_phases_of_a_step(grown):
    shown = {
        p: lignum.show(grown.folder, 2, phase=p, short=True) for p in ("expand", "split", "bend")
    }
    assert shown["expand"].endswith("TS[BP]B")
    assert "BP" not in shown["split"]
    assert lignum.show(grown.folder, 2, phase="bend") == lignum.show(grown.folder, 2)
    with pytest.raises(lignum.InputError, match="Its phases are: assimilate, expand"):
        lignum.show(grown.folder, 2, phase="autumn")


def test_what_changed_between_two_steps(grown):
    text, segments = lignum.show(grown.folder, 7, since=5), grown.summary.segments
    before, after, added, removed, changed = map(int, re.search(r"\nTS (.*)", text)[1].split())
    assert (before, after, added, removed, changed) == (
        segments[5],
        segments[7],
        after - before,
        0,
        before,
    )
    assert len(re.findall(r"\nadded .*: TS\(", text)) == added
    fallen = lignum.show(grown.folder, 7, short=True).count("Leaf")
    assert len(re.findall(r"\nremoved .*: Leaf", lignum.show(grown.folder, 8, since=7))) == fallen


@pytest.mark.medium
def test_a_branch_cut_in_an_editor_is_gone(command, here, grown):
    whole, branch = lignum.show(grown.folder), lignum.show(grown.folder, branch="1")
    (here / "cut.txt").write_text(whole.replace(branch, ""), encoding="utf-16")
    (here / "marked.txt").write_text(whole.replace(branch, "[%" + branch[1:]))
    command("run", "cottonwood", "--from", "cut.txt", "--out", "cut")
    summary, marked = pd.read_csv("cut/summary.csv"), lignum.run("cottonwood", from_="marked.txt")
    assert summary.segments[0] == whole.count("TS") - branch.count("TS") < whole.count("TS")
    assert summary.year.tolist() == [3, 4, 4, 4, 4]
    assert lignum.show("cut") == str(marked.string)
    assert lignum.info("marked.txt") == lignum.info("cut.txt")
    assert lignum.show("cut", year=3) == lignum.show("cut", 0)
    (here / "short.txt").write_text(lignum.show(grown.folder, short=True))
    with pytest.raises(lignum.InputError, match="without --short"):
        lignum.run("cottonwood", from_="short.txt")


@pytest.mark.parametrize(
    ("step", "phase"),
    [(5, "spring"), (6, "assimilate"), (6, "expand"), (8, "allocate"), (8, "bend")],
)
def test_a_string_from_within_a_step_goes_on_as_if_unbroken(here, grown, step, phase):
    (here / "tree.txt").write_text(lignum.show(grown.folder, step, phase=phase))
    continued = lignum.run("cottonwood", 3, from_="tree.txt")
    assert continued.string == grown.string
    assert continued.summary.step.tolist() == list(range(14 - step))


def test_a_printed_tree_is_measured_without_its_species(here, grown):
    text = lignum.show(grown.folder)
    (here / "tree.txt").write_text(text)
    (here / "typo.txt").write_text(text.replace("length", "lenght", 1))
    assert "lot=" in text
    assert lignum.info("tree.txt") == lignum.info(grown.folder)
    with pytest.raises(lignum.InputError, match="unknown field 'lenght'"):
        lignum.info("typo.txt")
