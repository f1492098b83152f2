import numpy as np
import pytest
from matplotlib.image import imread

import lignum
from lignum.figures.model import turtle_model


@pytest.mark.parametrize("name", lignum.list_builtins())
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
    model = turtle_model(lignum.derive("koch-snowflake", 3), 60).wood
    assert model.tip[-1] == pytest.approx([0, 0, 0], abs=1e-9)
    assert np.linalg.norm(model.tip - model.base, axis=1).sum() == pytest.approx(3 * 4**3)
    assert np.ptp(model.tip[:, 0]) == pytest.approx(27)


def test_pen_moves_and_polygons():
    model = turtle_model(lignum.derive("axiom: !(2) F(3) [! +F] f |G {.f+f}\n", 0), 90)
    assert model.wood.tip == pytest.approx(np.array([[0, 0, 3], [-1, 0, 3], [0, 0, 3]]))
    assert model.wood.radius == pytest.approx([1, 0.7, 1])
    assert model.polygons[0][-2:] == pytest.approx(np.array([[0, 0, 2], [1, 0, 2]]))
