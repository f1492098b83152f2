import re
from functools import cache

import numpy as np
import pytest
from matplotlib.image import imread

import lignum
from bridge.tree.drawing import draw
from lignum.figures.turtle_model import turtle_model
from lignum.options import FIGURE_KINDS
from lignum.trees.outlines import leaf_outline
from lsys.turtle import OWN_TURTLE
from tests.marks import slow

QUICKLY_DRAWN = ["algae", "bush", "cottonwood", "honda-tree", "pinus-sylvestris", "scots-pine"]


@pytest.mark.parametrize(
    "name", [*QUICKLY_DRAWN, *slow(*sorted({*lignum.list_builtins()} - {*QUICKLY_DRAWN}))]
)
def test_every_built_in_draws_something(here, name):
    lignum.plot(name, "figure.png", years=2)
    below_the_title = imread("figure.png")[60:, :, :3]
    assert 0.003 < (below_the_title.min(axis=2) < 0.8).mean() < 0.6


def test_a_run_is_drawn_in_leaf_with_its_curves(command, here):
    result = lignum.run("cottonwood", 2, out="run")
    tree, heights, *_ = lignum.plot(result).axes
    assert len(tree.collections[0].get_paths()) > 1.5 * result.summary.segments.iloc[-1]
    assert heights.lines[0].get_xydata()[-1].tolist() == [2, result.summary.height_m.iloc[-1]]
    for name, start in [("a.svg", b"<?xml"), ("a.PDF", b"%PDF")]:
        command("plot", "run", "--out", name)
        assert (here / name).read_bytes().startswith(start)


def test_a_name_is_never_taken_for_mathematics(here):
    (here / "a $^^$.txt").write_text("Root TS(length=1)")
    assert lignum.plot("a $^^$.txt", "a.png").axes[0].get_title() == "a $^^$.txt"


def test_the_snowflake_closes_and_has_its_length():
    model = turtle_model(draw(lignum.derive("koch-snowflake", 3), OWN_TURTLE)).wood
    assert model.tip[-1] == pytest.approx([0, 0, 0], abs=1e-9)
    assert np.linalg.norm(model.tip - model.base, axis=1).sum() == pytest.approx(3 * 4**3)
    assert np.ptp(model.tip[:, 0]) == pytest.approx(27)


def test_pen_moves_and_polygons():
    string = lignum.derive("axiom: !(2) F(3) [! +F] f |G {.f+f}\n", 0)
    model = turtle_model(draw(string, OWN_TURTLE.under({"angle": 90})))
    assert model.wood.tip == pytest.approx(np.array([[0, 0, 3], [-1, 0, 3], [0, 0, 3]]))
    assert model.wood.radius == pytest.approx([1, 0.7, 1])
    assert model.polygons[0][-2:] == pytest.approx(np.array([[0, 0, 2], [1, 0, 2]]))


@cache
def grown(**options):
    return lignum.run("cottonwood", 3, **options)


OF_YOUNG_TREES = [kind for kind in FIGURE_KINDS if kind != "logs"]  # see tests/lignum/timber
OF_ANY_RUN = [
    kind for kind in OF_YOUNG_TREES if kind not in ("yield", "self-thinning", "diameters")
]


@pytest.mark.medium
@pytest.mark.parametrize(
    ("kind", "is_stand"),
    [*((kind, False) for kind in OF_ANY_RUN), *((k, True) for k in OF_YOUNG_TREES)],
)
def test_every_kind_draws(here, kind, is_stand):
    options = {"grid": 2, "spacing": 1} if is_stand else {}
    lignum.plot(grown(**options), "figure.png", kind=kind)
    assert 0.003 < (imread("figure.png")[60:, :, :3].min(axis=2) < 0.8).mean() < 0.7


@pytest.mark.parametrize("kind", [kind for kind in OF_ANY_RUN if kind not in ("light", "daily")])
def test_a_cutting_and_a_dead_tree_draw_too(here, kind):
    for result in (
        lignum.run("cottonwood", 0),
        lignum.run("cottonwood", set={"weather.light_scale": 0}),
    ):
        assert lignum.plot(result, "figure.svg", kind=kind).axes


def test_the_figures_show_the_runs_own_numbers():
    years = grown().summary.groupby("year")
    bars = lignum.plot(grown(), kind="carbon").axes[0].containers[0]
    assert [bar.get_height() for bar in bars] == pytest.approx(
        years.assimilated_kgc.sum()[1:].tolist()
    )
    stem = lignum.plot(grown(), kind="taper").axes[0].lines[0].get_xydata()
    last = years.last().iloc[-1]
    assert (stem[0, 0], stem[-1, 1]) == pytest.approx((100 * last.base_diameter_m, last.height_m))
    row = lignum.plot(grown(), kind="ages").axes
    assert [axes.get_xlabel() for axes in row] == ["1 year", "2 years", "3 years"]
    pine = lignum.run("scots-pine", 4)
    layers = lignum.plot(pine, kind="light").axes[0].containers[0]
    area = sum(bar.get_width() * bar.get_height() / 0.9 for bar in layers)
    assert area == pytest.approx(pine.string.column("TS", "foliage").sum())


@pytest.mark.parametrize(
    "table",
    [
        "age,quantity,value,sd\n2,height_m,3.1,0.5\n3,dbh_m,0.025,\n",
        "Plot 4\n\nAge;Quantity;Unit;Value;SD\n2;Height;cm;310;50\n\n3;DBH;cm;2,5;\n",
        "age (yr),height (m),dbh (mm),note\n2,3.1,,a\n3,NA,25,b\n",
    ],
)
def test_field_data_are_drawn_on_the_curves(here, table):
    (here / "field.csv").write_text(table)
    height, _, dbh = lignum.plot(grown(), kind="growth", observed="field.csv").axes
    points = [axes.containers[0].lines[0].get_xydata()[0].tolist() for axes in (height, dbh)]
    assert points == [[2, pytest.approx(3.1)], [3, pytest.approx(0.025)]]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("2,hieght,3", ":2:1: unknown quantity.*height_m"),
        ("2021,height,3", "not the date"),
        ("2,height (kg),3", "unknown"),
        ("2,height,", "0 values"),
    ],
)
def test_bad_field_data(here, rows, words):
    (here / "field.csv").write_text(f"age,quantity,value\n{rows}\n")
    with pytest.raises(lignum.InputError, match=f"(?s){words}"):
        lignum.plot(grown(), observed="field.csv")


@pytest.mark.parametrize(
    ("target", "kind"), [("bush", "carbon"), ("bush", "tapper"), (["bush", "bush"], "ages")]
)
def test_a_kind_that_does_not_fit_is_refused(target, kind):
    with pytest.raises(lignum.InputError, match="--kind"):
        lignum.plot(target, kind=kind)


@pytest.mark.parametrize("lobes", range(1, 10))
def test_a_leaf_is_a_fan_of_area_one(lobes):
    corners = leaf_outline(lobes)[1:]
    slices = (corners[1:, 0] * corners[:-1, 1] - corners[:-1, 0] * corners[1:, 1]) / 2
    assert (slices > 0).all()
    assert slices.sum() == pytest.approx(1)


def test_results_and_strings_show_themselves_in_a_notebook():
    assert grown()._repr_png_().startswith(b"\x89PNG")
    html = lignum.derive("axiom: F(2)&(30)[A]\n", 0)._repr_html_()
    assert re.sub("<[^>]*>", "", html) == "5 modules:F(2)&amp;(30)[A]"


def test_trees_side_by_side_share_a_scale():
    figure = lignum.plot([lignum.run("sapling", age) for age in (1, 4)], kind="side")
    figure.draw_without_rendering()
    young, old = (np.ptp(axes.transData.transform([(0, 0), (0, 1)])[:, 1]) for axes in figure.axes)
    assert young == pytest.approx(old, rel=0.02)
