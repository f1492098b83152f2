"""Logs, their knots and their grades."""

import numpy as np
import pandas as pd
import pytest

import lignum
from lignum.timber.grades import Grade, read_grades
from lignum.timber.logs import logs_of
from lignum.timber.stems import Knots, Stem

ONE_LOG = {"length": 2.5, "top": 0}


def cone(knots=()):
    """Make a cone of 20 m with 40 cm at its foot. Knots have height, size, state and reach."""
    ends = np.linspace(0, 20, 2001)
    radius = 0.2 * (1 - (ends[1:] + ends[:-1]) / 40)
    height, diameter, is_dead, outer = np.reshape(knots, (-1, 4)).T
    of_stem = Knots(height, diameter, is_dead > 0, outer, outer, 0 * outer, 0 * outer)
    return Stem(0, 1, ends, radius, 0 * radius, 0 * radius, of_stem)


def test_the_logs_of_a_cone_are_its_frustums():
    logs = list(logs_of(cone(), [Grade("any", 4, 0.1)], 1))
    assert [log.base_m for log in logs] == [1, 5, 9]
    for log in logs:
        foot, top = (0.2 * (1 - height / 20) for height in (log.base_m, log.base_m + 4))
        assert log.top_diameter_m == pytest.approx(2 * top)
        assert log.volume_m3 == pytest.approx(4 * np.pi * (foot**2 + foot * top + top**2) / 3)


def test_each_log_gets_the_first_grade_that_it_meets():
    stem = cone([(2, 0.02, 0, 0.09), (6, 0.02, 1, 0.13), (9, 0.07, 0, 0.1)])
    grades = [Grade("A", 4, clear=0.7), Grade("B", 4, thickest_knot=0.05), Grade("C", 3, 0.1)]
    logs = list(logs_of(stem, grades, 0))[:3]
    assert [(log.grade, log.length_m, log.dead_knots) for log in logs] == [
        ("A", 4, 0),
        ("B", 4, 1),
        ("C", 3, 0),
    ]
    assert logs[0].clear_share == pytest.approx(0.75, abs=0.002)


def test_a_piece_that_meets_no_grade_is_left_out():
    logs = logs_of(cone([(5, 0.2, 1, 0.1)]), [Grade("sound", 4, 0.15, dead_knots=0)], 0)
    assert [log.base_m for log in logs] == [0, 8]


def pines(spacing, plan=None, **options):
    return lignum.run("pinus-sylvestris", 26, spacing=spacing, manage=plan, keep="last", **options)


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    return pines(3.5, out=tmp_path_factory.mktemp("logs") / "run")


def test_the_logs_are_the_stem_less_stump_and_top(wide):
    logs, stem = wide.logs, wide.segments.query("order == 1")
    ends = np.append(0, stem.length.cumsum())
    below = np.append(0, (np.pi * stem.radius**2 * stem.length).cumsum())
    stump, top = np.interp([0.2, 0.2 + logs.length_m.sum()], ends, below)
    assert below[-1] == pytest.approx(wide.summary.stem_volume_m3.iloc[-1])
    assert logs.volume_m3.sum() == pytest.approx(top - stump, rel=1e-5)
    assert logs.top_diameter_m.min() >= 0.06


def test_every_branch_that_the_stem_has_had_is_a_knot(wide):
    logs = lignum.logs(wide, length=0.1, top=0, stump=0)
    attached = wide.segments.query("order == 2")
    attached = attached[attached.parent.isin(wide.segments.query("order == 1").index)]
    dead = wide.deaths.query("order == 2")
    on_the_tip = attached.z > attached.z.max() - 0.01
    assert logs.dead_knots.sum() == len(dead) > attached.dead.sum()
    assert logs.living_knots.sum() == (attached.dead == 0).sum() - on_the_tip.sum() * (
        logs.base_m.max() + 0.1 < attached.z.max()
    )


@pytest.mark.medium
def test_wide_spacing_gives_thicker_knots_and_early_pruning_clear_wood(wide):
    close, pruned = pines(1.5), pines(3.5, "age 11: prune to 2.8 m")
    butts = [lignum.logs(run, **ONE_LOG).iloc[0] for run in (close, wide, pruned)]
    assert butts[1].thickest_knot_m > 1.3 * butts[0].thickest_knot_m
    assert butts[1].clear_share < 0.2 < 0.5 < butts[2].clear_share
    assert butts[2].dead_knots < butts[1].dead_knots


@pytest.mark.medium
def test_a_felled_tree_gives_the_logs_that_it_had_standing(wide):
    felled = pines(3.5, "age 26: fell all")
    pd.testing.assert_frame_equal(lignum.logs(felled, felled=True), wide.logs)
    assert felled.logs.empty
    assert felled.harvests.volume_m3_ha.sum() == pytest.approx(
        wide.logs.volume_m3.sum() * 1e4 / 3.5**2
    )
    assert felled.harvests.volume_m3.sum() < felled.summary.harvested_m3.sum()


def test_wood_from_before_the_run_does_not_count_as_clear(wide):
    grown_on = lignum.run("pinus-sylvestris", 27, from_=wide, manage="age 27: prune to 6 m")
    assert lignum.logs(grown_on, **ONE_LOG).clear_share[0] < 0.1


def test_a_folder_gives_the_same_logs_and_a_picture_of_them(wide, tmp_path):
    lignum.export(wide.folder, tmp_path / "logs.csv", of="logs")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "logs.csv"), wide.logs, check_dtype=False)
    board = lignum.plot(wide.folder, kind="logs").axes[-1]
    assert len(board.collections[0].get_offsets()) > 0
    with pytest.raises(lignum.InputError, match="no log 40"):
        lignum.plot(wide, kind="logs", log=40)


def test_a_user_can_give_other_grades(wide):
    rules = pd.DataFrame({"grade": ["pole", "fuel"], "length_m": [5, 1], "top_diameter_cm": [8, 3]})
    logs = lignum.logs(wide, grades=rules)
    assert logs.grade.tolist() == ["pole"] + ["fuel"] * (len(logs) - 1)
    assert logs.top_diameter_m.min() >= 0.03
    assert lignum.plot(wide, kind="logs", grades=rules).get_suptitle().endswith("grade pole")


def test_a_table_of_grades_is_read_as_a_spreadsheet_saves_it(tmp_path):
    text = "Sorten\n\n"
    text += "Grade;Length (m);Top diameter (cm);Clear (%);Dead knots/m\nA;4,3;20;50;\nB;3;;;2\n"
    (tmp_path / "grades.csv").write_text(text, encoding="utf-16")
    assert read_grades(tmp_path / "grades.csv") == [
        Grade("A", 4.3, 0.2, clear=0.5),
        Grade("B", 3, dead_knots=2),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("grade,length_m,top_diameter\nA,4,20", "top_diameter_"),
        ("grade,length_m,top_diameter_m\nA,4,20", "say --column top_diameter=top_diameter_m:cm"),
        ("grade,length_m,Max knot (mm)\nA,4,10", "thickest_knot_cm"),
        ("grade,length_m,species\nA,4,birch", "all species"),
        ("grade,length_m,length_cm\nA,4,400", "two columns"),
        ("grade,length_m,rot_percent\nA,4,1\nB,,2", "no length"),
        ("class,size\nA,4", "names a grade"),
    ],
)
def test_a_table_of_grades_that_is_in_doubt_is_refused(tmp_path, text, message):
    (tmp_path / "grades.csv").write_text(text + "\n")
    with pytest.raises(lignum.InputError, match=message):
        read_grades(tmp_path / "grades.csv")


def test_a_top_in_centimetres_is_refused(wide):
    with pytest.raises(lignum.InputError, match="15 m is out of range"):
        lignum.logs(wide, top=15)
