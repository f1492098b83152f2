"""DataFrames, results, simulations and strings serve wherever a file does."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lignum
from lignum.options import FIGURE_KINDS

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
DAYS = pd.date_range("2021-01-01", periods=365)
WEATHER = pd.DataFrame(
    {"tmin": 8.0, "tmax": 24.5, "radiation (MJ/m2)": 14 + np.arange(365) % 7}, DAYS
)
HEIGHTS = pd.DataFrame({"age": [1, 2], "height_m": [1.5, 3.0]})


@pytest.mark.medium
def test_weather_and_stands_as_frames(here):
    stand = pd.DataFrame(
        {"x": [0, 0.75], "y": [0, 1 / 3], "species": ["sapling", "cottonwood"]}, [7, 3]
    )
    WEATHER.to_csv("weather.csv", index_label="date")
    stand.to_csv("stand.csv", index=False)
    of_files = lignum.run("sapling", 1, weather="weather.csv", stand="stand.csv")
    for weather in (WEATHER, WEATHER.rename_axis("date").reset_index(), WEATHER.to_period()):
        assert lignum.run("sapling", 1, weather=weather, stand=stand).summary.equals(
            of_files.summary
        )
    assert lignum.weather(WEATHER)["mean_temperature_c"] == pytest.approx(16.25)
    assert lignum.derive("sapling", 1, weather=WEATHER) == lignum.derive(
        "sapling", 1, weather="weather.csv"
    )
    swept = [
        lignum.sweep("sapling", years=1, weather=weather, workers=1)
        for weather in (WEATHER, "weather.csv")
    ]
    assert swept[0].equals(swept[1])
    with pytest.raises(lignum.InputError, match=r"^<stand>:1:1: the trees have no positions"):
        lignum.run("sapling", 1, stand=HEIGHTS)


@pytest.mark.medium
def test_observations_as_a_frame(here):
    HEIGHTS.to_csv("heights.csv", index=False)
    fits = [
        lignum.calibrate(
            "scots-pine-1996", observed, {"wood.density": (300, 500)}, seeds=1, workers=1
        )
        for observed in (HEIGHTS, HEIGHTS.set_index("age"), "heights.csv")
    ]
    assert fits[0].residuals.equals(fits[1].residuals) and fits[0].residuals.equals(
        fits[2].residuals
    )
    figure = lignum.plot("scots-pine-1996", years=2, kind="growth", observed=HEIGHTS)
    assert [1.5, 3.0] in [list(line.get_ydata()) for line in figure.axes[0].lines]


@pytest.mark.medium
@pytest.mark.parametrize("form", ["result", "simulation", "string"])
def test_trees_in_memory_give_what_their_folder_gives(here, form):
    lignum.run("scots-pine", 4, out="run")
    sim = lignum.Simulation("scots-pine")
    sim.grow(4)
    given = {"result": sim.result(), "simulation": sim, "string": sim.string}[form]
    assert lignum.show(given, pretty=True) == lignum.show("run", pretty=True)
    assert lignum.info(given) == lignum.info("run")
    assert lignum.light(given, species="scots-pine").equals(lignum.light("run"))
    assert lignum.export(given, "a.mtg").read_text() == lignum.export("run", "b.mtg").read_text()
    assert len(pd.read_csv(lignum.export(given, "a.csv", of="buds"))) == len(sim.buds)
    assert lignum.plot(given, kind="side").axes and lignum.view(given).exists()
    older = lignum.run("scots-pine", 6).string
    assert lignum.run("scots-pine", 6, from_=given).string == older
    if form != "string":
        assert lignum.resume(given, 6).string == older
        assert lignum.show(given, 2, phase="allocate") == lignum.show("run", 2, phase="allocate")
        assert lignum.show(given, since=1) == lignum.show("run", since=1)
    assert sim.summary.year.max() == 4


def test_a_table_of_cylinders_as_a_frame(here):
    table = pd.read_csv(lignum.export(lignum.run("scots-pine", 4), "tree.csv"))
    assert lignum.info(table) == lignum.info("tree.csv")
    assert (
        lignum.run("scots-pine", 5, from_=table).string
        == lignum.run("scots-pine", 5, from_="tree.csv").string
    )


@pytest.mark.parametrize(
    "options", [{"spacing": 0.5}, {"grid": "2x1", "spacing": 0.5, "wrap": True}]
)
def test_a_run_that_is_started_from_keeps_its_plot(here, options):
    young, whole = (
        lignum.run("sapling", 1, out="run", **options),
        lignum.run("sapling", 2, **options),
    )
    assert lignum.run("sapling", 2, from_=young).string == whole.string
    assert lignum.run("sapling", 2, from_="run").string == whole.string


def test_an_earlier_step_is_resumed_without_touching_its_folder(here):
    whole = lignum.run("sapling", 2, out="run")
    again = lignum.resume(lignum.load("run", 2), 3)
    assert again.folder is None and lignum.load("run").string == whole.string
    assert lignum.load(again, 6).string == whole.string


@pytest.mark.parametrize("kind", FIGURE_KINDS)
def test_plot_draws_on_the_axes_that_it_is_given(kind):
    figure = Figure()
    ours, other = figure.subplots(1, 2)
    with_logs = kind == "logs"
    run = lignum.run("populus-deltoides", 6) if with_logs else lignum.run("sapling", 2, spacing=1)
    assert lignum.plot(run, kind=kind, ax=ours) is figure
    assert ours.has_data() and not other.has_data()


def test_a_wrong_kind_of_argument_says_what_is_taken():
    for call in (
        lambda: lignum.run("sapling", stand=3),
        lambda: lignum.info(3),
        lambda: lignum.resume(HEIGHTS),
    ):
        with pytest.raises(TypeError, match=r"takes a (path|run folder)"):
            call()
    with pytest.raises(lignum.InputError, match="plain grammar"):
        lignum.info(lignum.derive("algae", 2))


@pytest.mark.medium
def test_info_and_export_say_that_the_leaves_have_fallen(command):
    command("run", "sapling", "--years", 1, "--out", "run")
    assert "the leaves have fallen" in command("info", "run").stderr
    assert "--of leaves" in command("export", "run", "--to", "tree.mtg").stderr
    assert (
        command("info", "run", "--step", 2).stderr
        == command("export", "run", "--to", "a.ply").stderr
        == ""
    )
