"""The cottonwood against the field data and the responses of Lu 2006."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import lignum
from bridge.tree.view import TreeView

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
FIELD_HEIGHTS = {2: (3.1, 0.46), 3: (4.85, 0.5), 4: (5.25, 1.56), 5: (7.1, 1.5)}  # Table 4


@cache
def mean_by_year(*overrides, weather=None, years=4):
    runs = (
        lignum.run("cottonwood", years, weather=weather, seed=s, set=overrides) for s in range(8)
    )
    means = pd.concat(run.summary.groupby("year").last() for run in runs).groupby("year").mean()
    return means.assign(wood_kg=means.stem_kg + means.branch_kg)


@pytest.mark.medium
def test_heights_are_within_one_deviation_of_the_field(new_franklin):
    grown = mean_by_year(weather=new_franklin, years=5)
    for age, (height, deviation) in FIELD_HEIGHTS.items():
        assert grown.height_m[age] == pytest.approx(height, abs=deviation)
    assert 2 < grown.wood_kg[4] < 10  # Table 5 has 5.57 kg in a tree of 7.34 m


@pytest.mark.slow
def test_the_built_in_weather_grows_the_same_heights(new_franklin):
    real, made_up = (mean_by_year(weather=w, years=5).height_m for w in (new_franklin, None))
    assert made_up.tolist() == pytest.approx(real.tolist(), rel=0.15)


@pytest.mark.slow
def test_shorter_in_less_light():
    full, less, half = (
        mean_by_year(f"weather.light_scale={s}").height_m[4] for s in (1, 0.75, 0.5)
    )
    assert 0.95 * full > less > half / 0.95 > 0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "column"),
    [
        ("photosynthesis.jmax*=0.75", "wood_kg"),
        ("photosynthesis.rd*=1.25", "wood_kg"),
        ("wood.density*=1.25", "height_m"),
    ],
)
def test_responses_of_table_6(change, column):
    assert mean_by_year(change)[column][4] < 0.95 * mean_by_year()[column][4]


@pytest.mark.slow
@pytest.mark.parametrize("change", ["light.voxel_size*=0.5", "light.sky=18x36", "internode*=0.2"])
def test_resolution_hardly_matters(change):
    heights = mean_by_year(change).height_m.tolist()
    assert heights == pytest.approx(mean_by_year().height_m.tolist(), rel=0.15)


@pytest.mark.medium
def test_in_the_dark_it_dies_and_says_so(command, here):
    done = command("run", "cottonwood", "--set", "weather.light_scale=0", "--out", "dark")
    assert "died in year 1" in done.stdout
    summary = pd.read_csv(here / "dark" / "summary.csv")
    assert summary.alive.tolist() == [1, 0]
    assert summary.assimilated_kgc.sum() == 0


@pytest.mark.parametrize("seed", range(3))
def test_at_ten_years_it_has_the_habit_of_a_cottonwood(seed):
    result = lignum.run("cottonwood", 10, seed=seed)
    view, years = TreeView(result.string), result.summary.groupby("year").last()
    segments, shape = view.trees.segments, view.shape
    stem, rise = segments.order == 1, (shape.segment_tip - shape.segment_base)[:, 2]
    assert shape.segment_tip[stem, 2].max() > shape.segment_tip[~stem, 2].max()
    assert (np.diff(segments.radius[stem]) <= 1e-12).all()
    assert segments.radius[stem][0] > 10 * segments.radius[stem][-1]
    assert (
        rise[segments.order == 2].sum()
        > np.sin(np.radians(45)) * segments.length[segments.order == 2].sum()
    )
    assert years.crown_base_m[10] > years.crown_base_m[3] + 0.5
    assert 0.1 < years.crown_radius_m[10] / years.height_m[10] < 0.4


def test_lateral_buds_sleep_until_spring_and_leaves_fall_in_autumn():
    views = [TreeView(step.string) for step in lignum.derivation("cottonwood", 5)]
    assert [view.trees.segments.order.max() for view in views] == [1, 1, 1, 1, 1, 2]
    assert [len(view.trees.leaf_area) > 0 for view in views] == [0, 1, 1, 1, 0, 1]
