"""A study keeps the points that were drawn for it."""

import json

import pandas as pd
import pytest

import lignum
from lignum.studies.effects import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
VARY = {"wood.density": (300, 500), "photosynthesis.unshaded_rate*": (0.8, 1.2)}


def study(method, samples=2, out="s", **options):
    options |= {"seeds": 1, "years": 2, "workers": 1, "quantity": "height_m"}
    return lignum.sensitivity(
        "scots-pine-1996", VARY, method=method, samples=samples, out=out, **options
    )


def draw_otherwise(monkeypatch, method):
    """As another version of SALib would: the mirror image of a design is a design."""
    draw = METHODS[method].draw
    monkeypatch.setattr(METHODS[method], "draw", lambda self: 1 - draw(self))


@pytest.mark.medium
@pytest.mark.parametrize("method", ["morris", "sobol"])
def test_a_study_resumes_with_its_own_design(here, monkeypatch, method):
    first, journal = study(method), (here / "s" / "runs.jsonl").read_text()
    rows = pd.read_csv("s/results.csv")
    draw_otherwise(monkeypatch, method)
    pd.testing.assert_frame_equal(study(method), first)
    assert (here / "s" / "runs.jsonl").read_text() == journal
    study(method, samples=4)
    pd.testing.assert_frame_equal(pd.read_csv("s/results.csv")[: len(rows)], rows)
    pd.testing.assert_frame_equal(study(method), first)
    study(method, force=True)
    mirrored = pd.read_csv("s/results.csv")["wood.density"]
    assert mirrored.tolist() == pytest.approx((800 - rows["wood.density"]).tolist())


@pytest.mark.medium
@pytest.mark.parametrize("method", ["morris", "sobol"])
def test_a_lengthened_study_is_the_one_that_was_long_from_the_start(here, method):
    study(method)
    pd.testing.assert_frame_equal(study(method, samples=4), study(method, samples=4, out=None))


@pytest.mark.parametrize("text", ['{"points": [[0.5, 0', json.dumps({"points": [[2, 0]]}), "[]"])
def test_a_damaged_design_is_named(here, text):
    study("morris")
    (here / "s" / "design-morris-2-names-seed-0.json").write_text(text)
    with pytest.raises(lignum.InputError, match=r"(?s)seed-0.json: .*damaged.*--force"):
        study("morris")
