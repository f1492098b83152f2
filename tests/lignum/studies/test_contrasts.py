"""Sweeps by year, over species and over draws, and the contrasts of their settings."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lignum
from lignum.runs.replicates import mean_and_margin
from lignum.studies.contrasts import contrasts_of
from lignum.studies.reports import contrasts_report

PINE = "scots-pine-1996"
QUICK = {"years": 2, "workers": 1}


def test_the_years_are_those_of_a_run_and_the_contrasts_those_of_a_paired_t_test(here):
    vary = {"wood.density": [450, 350]}
    table = lignum.sweep("sapling", vary, seeds=3, every="year", spacing=1, out="s", **QUICK)
    run = lignum.run("sapling", 2, seed=2, spacing=1, set={"wood.density": 350})
    assert table.year.tolist() == [1, 2] * 6
    assert table.height_m.tolist()[-2:] == run.summary.height_m[[3, 6]].tolist()
    assert table.volume_m3_ha.tolist()[-2:] == run.stand.volume_m3_ha.tolist()[-2:]
    contrasts = pd.read_csv("s/contrasts.csv").set_index(["year", "quantity"])
    assert set(contrasts["wood.density"]) == {350}
    for year, rows in table.groupby("year"):
        first, later = rows.stem_kg.to_numpy().reshape(2, 3)
        found = contrasts.loc[year, "stem_kg"]
        assert [found.low, found.high] == pytest.approx(
            list(stats.ttest_rel(later, first).confidence_interval())
        )
        assert [found["first"], found["mean"]] == pytest.approx([first.mean(), later.mean()])
    axes = lignum.plot("s", quantity="stem_kg").axes[0]
    assert axes.lines[1].get_ydata() == pytest.approx(contrasts["mean"][:, "stem_kg"].tolist())
    with pytest.raises(lignum.InputError, match="was made with --every year"):
        lignum.sweep("sapling", vary, spacing=1, out="s", **QUICK)
    lignum.sweep("sapling", {"wood.density": [450]}, every="year", spacing=1, out="s", **QUICK)
    assert not (here / "s" / "contrasts.csv").exists()


def test_a_run_whose_trees_died_still_counts():
    rows = [("a", 0, 1, 1), ("a", 0, 2, 2), ("a", 1, 1, 1), ("a", 1, 2, 2)]
    rows += [("b", 0, 1, 0), ("b", 1, 1, 1), ("b", 1, 2, 4)]
    table = pd.DataFrame(rows, columns=["plan", "seed", "year", "volume"]).assign(error="")
    assert contrasts_of(table)[["mean", "pairs"]].to_numpy().tolist() == [[0.5, 2], [2, 2]]


def test_more_draws_do_not_narrow_the_interval():
    draws = stats.norm.ppf((np.arange(2000) + 0.5) / 2000, 5, 2)
    mean, margin = mean_and_margin(draws.reshape(-1, 1, 1))
    assert [*mean, *margin] == pytest.approx([5, 1.96 * 2], rel=0.01)


@pytest.mark.medium
def test_species_are_compared_on_one_site(command, here):
    options = ["--site", "solling", "--years", 2, "--seeds", 2, "--workers", 1, "--out", "s"]
    done = command("sweep", "sapling", "--vary", "species=sapling,fagus-sylvatica", *options)
    beech = lignum.run("fagus-sylvatica", 2, site="solling", seed=1).summary
    assert pd.read_csv("s/results.csv").stem_kg.iloc[-1] == pytest.approx(beech.stem_kg.iloc[-1])
    assert "| fagus-sylvatica | stem_kg" in done.stderr
    assert "different sites" not in done.stderr
    with pytest.warns(lignum.InputWarning, match="different sites"):
        lignum.sweep("sapling", {"species": ["sapling", "cottonwood"]}, years=1, workers=1)


@pytest.mark.parametrize(
    "text",
    [
        "wood.density,photosynthesis.unshaded_rate*\n350.5,1.1\n450,0.9\n",
        "Draws\n\n;Wood.Density (g/cm3);photosynthesis.unshaded_rate*\n1;0,3505;1,1\n2;0,45;0,9\n",
    ],
)
def test_each_draw_is_run_with_each_setting(here, text):
    (here / "draws.csv").write_text(text)
    table = lignum.sweep(PINE, {"q": [0.1, 0.15]}, draws="draws.csv", out="s", **QUICK)
    values = {"q": 0.15, "wood.density": 350.5, "photosynthesis.unshaded_rate*": 1.1}
    assert table[["q", "draw"]].to_numpy().tolist() == [[0.1, 1], [0.1, 2], [0.15, 1], [0.15, 2]]
    assert table.stem_kg[2] == pytest.approx(lignum.run(PINE, 2, set=values).summary.stem_kg[2])
    contrast = pd.read_csv("s/contrasts.csv").set_index("quantity").loc["stem_kg"]
    differences = table.stem_kg[2:].to_numpy() - table.stem_kg[:2].to_numpy()
    assert (contrast.pairs, contrast.difference) == (2, pytest.approx(differences.mean()))
    assert len(lignum.plot("s").axes[0].lines) == 1


@pytest.mark.parametrize("text", ["q\n0.1\n0.15\n", "q\n0,1\n0,15\n", '"q"\n"1" 0.1\n"2" 0.15\n'])
def test_draws_of_one_name_with_nothing_varied_are_settings(here, text):
    (here / "draws.csv").write_text(text)
    assert lignum.sweep(PINE, draws="draws.csv", out="s", **QUICK).q.tolist() == [0.1, 0.15]
    assert set(pd.read_csv("s/contrasts.csv").q) == {0.15}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"every": "day"}, "Say --every year"),
        ({"draws": "q,wood.densty\n0.1,400\n"}, "Did you mean 'wood.density'"),
        ({"draws": "a1,b1\n0.1,400\n"}, "no column is named as a setting"),
        ({"draws": "q,wood.density\n0.1,400\n0.2,\n"}, "has no value"),
        ({"draws": "q\n0.1\n", "vary": "q=0.1,0.2"}, "by --vary as well"),
        ({"draws": "q\n0.1\n", "set": "q=0.1"}, "by --set as well"),
        ({"vary": "species=sapling,no-such-tree"}, "no such file"),
        ({"vary": f"species=sapling,{PINE}", "stand": "x,y\n0,0\n1,1\n"}, "already gives"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(lignum.InputError, match=message):
        lignum.sweep(PINE, **options, **QUICK)


def test_the_first_name_is_also_compared_within_each_value_of_the_others(here):
    vary = {"wood.density": [400, 300], "q": [0.1, 0.15]}
    table = lignum.sweep(PINE, vary, out="s", **QUICK)
    within = pd.read_csv("s/contrasts-within.csv").query("quantity == 'stem_kg'")
    dense, light = table.stem_kg.to_numpy().reshape(2, 2)
    assert within.q.tolist() == vary["q"]
    assert within.difference.tolist() == pytest.approx((light - dense).tolist())
    assert "from wood.density 400 in the same conditions" in contrasts_report(table)


def test_a_sweep_warns_of_an_untested_climate_as_a_run_does():
    with pytest.warns(lignum.InputWarning, match="picea-abies was tested only in the climate"):
        lignum.sweep("picea-abies", "weather.warming=0,5", years=1, workers=1)


def test_a_site_does_not_take_a_users_fertility_in_silence(here):
    (here / "mine.lsys").write_text("extends picea-abies\nsite.fertility = 0.4\n")
    for grow in (lignum.run, lignum.sweep):
        with pytest.warns(lignum.InputWarning, match="--set site.fertility=0.4"):
            grow("mine.lsys", years=1, site="solling")


def test_common_names_of_species_and_short_names_of_parameters_get_a_hint():
    with pytest.raises(lignum.InputError, match="Did you mean 'picea-abies'"):
        lignum.sweep("sapling", "species=spruce,beech")
    with pytest.raises(lignum.InputError, match=r"preformed-shoots\.leader"):
        lignum.sweep("picea-abies", "leader=0.3,0.4")
