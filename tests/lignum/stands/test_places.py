"""Where a stand's trees are put, by its file and its options, and what is refused."""

import numpy as np
import pandas as pd
import pytest

import lignum

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")


@pytest.mark.parametrize("row", ["A1,,,scots-pine", "A1,-,-,", "NA,NA,NA,NA", ",?,?,sapling"])
@pytest.mark.parametrize("line", [2, 4])
def test_a_first_or_last_tree_with_no_place_is_not_dropped(grow, row, line):
    lines = ["id,x,y,species", "A2,1,1,", "A3,2,2,"]
    lines.insert(line - 1, row)
    with pytest.raises(lignum.InputError, match=f"csv:{line}:1: x or y is missing"):
        grow("\n".join(lines), years=0)


def test_notes_and_units_are_no_trees(grow):
    result = grow("id,x,y,species\n,m,m,\nA2,1,1,\nA3,2,1,\nMeasured in 2020,,,\n", years=0)
    assert (result.stand.stems[0], result.stand.area_ha[0]) == (2, pytest.approx(2e-4))


def test_a_label_with_a_bracketed_c_is_no_credit(grow):
    assert grow("id,x,y\nrow (b) 1,0,0\nrow (c) 1,1,1\n", years=0).stand.stems[0] == 2


def test_species_under_another_heading_are_pointed_out(grow):
    with pytest.warns(lignum.InputWarning, match="'speices' is not used"):
        grow("x,y,speices\n0,0,Scots pine\n1,1,\n", years=0)


def test_wrapping_rows_that_lie_askew_is_pointed_out(grow):
    rows = "".join(f"{i + j},{i - j}\n" for i in range(4) for j in range(4))
    with pytest.warns(lignum.InputWarning, match="bare corners"):
        grow("x,y\n" + rows, years=0, wrap=True)


@pytest.mark.parametrize(
    ("table", "square_metres"),
    [("0,0\n1,0\n0,3\n1,3\n", 12), ("0,0\n2,0\n4,0\n", 12), ("0,0\n2,0\n900,0\n902,0\n", 16)],
)
def test_the_ground_of_a_stand_file(grow, table, square_metres):
    stand = grow(f"x,y\n{table}", years=0).stand
    assert stand.stems_ha[0] == pytest.approx(1e4 * table.count("\n") / square_metres)


@pytest.mark.parametrize("angle", [0, 30, -40])
@pytest.mark.parametrize("rows", [1, 6])
def test_surveyed_rows_are_neither_straight_nor_square_to_the_compass(grow, here, angle, rows):
    draw, (along, across) = np.random.default_rng(0), np.indices((8, rows)).reshape(2, -1)
    places = (2 * along + 3j * across + draw.normal(0, 0.02, (len(along), 2)) @ [1, 1j]) * np.exp(
        1j * np.radians(angle)
    )
    (here / "plan.txt").write_text("age 1: thin every 3rd row")
    result = grow(
        "x,y\n" + "".join(f"{p.real},{p.imag}\n" for p in places), "sapling", 1, manage="plan.txt"
    )
    assert result.stand.stems_ha[0] == pytest.approx(1e4 / (6 if rows > 1 else 4), rel=0.06)
    assert (result.summary.groupby("tree").last().alive == 0).tolist() == (across % 3 == 2).tolist()


@pytest.mark.parametrize(
    "table",
    [
        "X;Y;Species\n0;0;Cottonwood\n\n;;\n1,5;2;Scots pine\n",
        "Trial 4\n\nid,Easting (m),Northing (m),note,SPECIES\n7,0,0,a,\n8,1.5,2,,scots_pine\n",
        "species\tx_cm\ty_cm\tx_error\ncottonwood\t0\t0\t1\nscots-pine\t150\t200\t1\n",
        "x y species\n0 0 cottonwood\n1.5 2 scots-pine\n",
    ],
)
def test_stand_files_as_people_save_them(grow, table):
    summary = grow(table, years=0).summary
    assert summary[["x", "y", "species"]].to_numpy().tolist() == [
        [0, 0, "cottonwood"],
        [1.5, 2, "scots-pine"],
    ]


def test_a_species_file_is_found_beside_the_stand_file_and_its_name_stays_text(here):
    (here / "trial").mkdir()
    (here / "trial" / "=mine.lsys").write_text("extends sapling")
    (here / "trial" / "s.csv").write_text("x,y,species\n0,0,=mine\n1,0,\n")
    lignum.run("cottonwood", 0, stand="trial/s.csv", out="run")
    assert pd.read_csv("run/summary.csv").species.tolist() == ["'=mine", "cottonwood"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("x,y\n0,0\n1,0\n\n0.0,0\n", r"stand.csv:5:.*one spot.*line 2"),
        (
            "x,y,species\n0,0,\n1,0,scots-pien\n",
            r"stand.csv:3:.*unknown species.*Did you mean 'scots-pine'",
        ),
        ("x,y,species\n0,0,algae\n", r"stand.csv:2:.*plain grammar"),
        ("x,y\n0,0\n1,\n", r"stand.csv:3:.*missing"),
        ("x,y\n0,0\n1,east\n", r"stand.csv:3:.*no number"),
        ("x (deg),y (deg)\n0,0\n", r"stand.csv:1:.*'x .deg.'"),
        ("x,y\n-92.76701,39.01702\n-92.76702,39.01702\n", "not degrees"),
        ("x,y\n", "no trees follow"),
        ("", "empty"),
    ],
)
def test_a_mistake_in_a_stand_file_names_its_row(grow, table, message):
    with pytest.raises(lignum.InputError, match=f"(?s){message}"):
        grow(table)


@pytest.mark.parametrize(
    "options",
    [
        *({"spacing": value} for value in (0, -1, "3x", "nan", "1x1x1", 1e9, "1,000", True)),
        {"grid": "3x3"},
        {"grid": "2.5x2", "spacing": 1},
        {"grid": "2000x2000", "spacing": 1},
        {"grid": 3, "spacing": 1, "plot": 2},
        {"stand": "stand.csv", "spacing": 1},
        {"wrap": True},
    ],
)
def test_options_that_make_no_stand_are_refused(options):
    with pytest.raises(lignum.InputError, match=r"^--"):
        lignum.run("cottonwood", 1, **options)
