"""A right table with one thing spoiled is read rightly, refused, or warned of by name."""

from typing import NamedTuple

import numpy as np
import pytest

from tests.lignum.files.right_tables import daily_weather, measurements, outcome, tree_list

SEEDS = range(3)
WEATHER_UNITS = {"tmin": "C", "tmax": "C", "radiation": "MJ/m2", "rain": "mm", "vpd": "kPa"}
WEATHER_UNITS |= {"wind": "m/s", "co2": "ppm"}


def of_weather(table):
    return {
        "mean_temperature_c": ((table.tmin + table.tmax) / 2).mean(),
        "mean_shortwave_mj_day": table.radiation.mean(),
        "total_precipitation_mm": table.rain.sum(),
        "mean_vpd_kpa": table.vpd.mean(),
        "mean_wind_m_s": table.wind.mean(),
        "mean_co2_ppm": table.co2.mean(),
    }


def of_trees(table):
    living = table[(table.status == "alive") & (table.x + table.y).notna()]
    return {
        "trees": len(living),
        "plots": 2,
        "x_range": [living.x.min(), living.x.max()],
        "mean_dbh_m": living.dbh.mean() / 100,
        "mean_height_m": living.height.mean(),
    }


def of_measurements(table):
    return {
        "mean_height_m": table.height.mean(),
        "mean_dbh_m": table.dbh.mean() / 100,
        "mean_leaf_area_index": table.lai.mean(),
    }


class Sample(NamedTuple):
    make: object
    truth: object
    units: dict
    factors: dict  # that other usual units would bring, for columns that share a unit


SAMPLES = {
    "weather": Sample(
        daily_weather,
        of_weather,
        WEATHER_UNITS,
        {
            "tmin tmax": [(1.8, 32), (1, 273.15), 10, (1 / 1.8, -32 / 1.8)],
            "radiation": [1 / 3.6, 2.06, 11.57, 23.9, 100, 278, 1e3, 1e6, 1 / 24],
            "rain": [1 / 86400, 1e-3, 1 / 25.4, 1 / 24, 0.1, 10, 25.4],
            "vpd": [0.1, 10, 1000],
            "wind": [3.6, 2.237, 10, 86.4],
            "co2": [1e-6, 0.1, 1000],
        },
    ),
    "stand": Sample(
        tree_list,
        of_trees,
        {"x": "m", "y": "m", "dbh": "cm", "height": "m"},
        {"dbh": [0.01, 10, 1 / 2.54, np.pi], "height": [3.281, 10, 100], "x y": [10, 100, 1e-3]},
    ),
    "observations": Sample(
        measurements,
        of_measurements,
        {"height": "m", "dbh": "cm"},
        {"dbh": [0.01, 0.1, 10], "height": [3.281, 10, 100], "lai": [10, 100]},
    ),
}


def as_text(table, sample, *, with_units):
    named = {name: f"{name} ({unit})" for name, unit in sample.units.items() if with_units}
    return table.rename(columns=named).to_csv(index=False)


def is_right(found, truth):
    return all(
        found[key] is not None and found[key] == pytest.approx(value, rel=0.002)
        for key, value in truth.items()
    )


def assert_not_silently_wrong(reader, text, truth, names):
    found, said = outcome(reader, text)
    assert not found or is_right(found, truth) or any(name in said for name in names), said


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("reader", SAMPLES)
def test_the_right_table_is_read_with_no_doubt(reader, seed):
    sample = SAMPLES[reader]
    table = sample.make(seed)
    found, said = outcome(reader, as_text(table, sample, with_units=True))
    assert is_right(found, sample.truth(table))
    assert [line for line in said.splitlines() if "left out as dead" not in line] == []


@pytest.mark.parametrize("with_units", [False, True])
@pytest.mark.parametrize(
    ("reader", "names"),
    [(reader, names) for reader in SAMPLES for names in SAMPLES[reader].factors],
)
def test_another_unit(reader, names, with_units):
    sample = SAMPLES[reader]
    for seed, change in enumerate(sample.factors[names]):
        table = sample.make(seed)
        factor, offset = change if isinstance(change, tuple) else (change, 0)
        spoiled = table.assign(**{name: table[name] * factor + offset for name in names.split()})
        text = as_text(spoiled, sample, with_units=with_units)
        quoted = [f"'{name}" for name in names.split()]
        assert_not_silently_wrong(reader, text, sample.truth(table), quoted)


@pytest.mark.medium
@pytest.mark.parametrize("reader", SAMPLES)
def test_another_heading(reader):
    sample = SAMPLES[reader]
    for seed, name in enumerate(sample.make().columns.drop("latitude", errors="ignore")):
        table = sample.make(seed)
        for other in ("qwv", f"{name}_f", f"{name}.x", name[::-1] + "2", f"old {name}"):
            text = as_text(table.rename(columns={name: other}), sample, with_units=seed % 2)
            assert_not_silently_wrong(reader, text, sample.truth(table), [f"'{other}"])


@pytest.mark.parametrize("code", [-99, -999, -9999, -99.9, 999, 9999, "NA", "", "n.d.", "#N/A"])
@pytest.mark.parametrize("reader", SAMPLES)
def test_a_code_for_missing_values(reader, code):
    sample = SAMPLES[reader]
    for seed, name in enumerate(" ".join(sample.factors).split()):
        table = sample.make(seed)
        rows = np.random.default_rng(seed).choice(len(table) - 2, 3, replace=False) + 1
        is_lost = np.isin(table.index, rows)
        spoiled = table.assign(**{name: table[name].astype(object).mask(is_lost, code)})
        truth = sample.truth(table.assign(**{name: table[name].mask(is_lost)}))
        text = as_text(spoiled, sample, with_units=True)
        assert_not_silently_wrong(reader, text, truth, [f"'{name}"])


@pytest.mark.parametrize("heading", ["status", "History", "mort_code", "zustand", "Q7"])
@pytest.mark.parametrize(
    ("alive", "dead"),
    [("L", "D"), (1, 2), (0, 1), (1, 8), ("", "x"), ("lebend", "tot"), ("elossa", "kelo")],
)
def test_a_code_for_the_dead(heading, alive, dead):
    table = tree_list()
    codes = table.status.map({"alive": alive, "dead": dead})
    spoiled = table.drop(columns="status").assign(**{heading: codes})
    text = as_text(spoiled, SAMPLES["stand"], with_units=True)
    assert_not_silently_wrong("stand", text, of_trees(table), [f"'{heading}'"])


@pytest.mark.parametrize("gap", ["", "\n", "\nSecond table\n"])
@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize("reader", SAMPLES)
def test_a_second_table(reader, is_first, gap):
    sample = SAMPLES[reader]
    table = sample.make()
    others = [
        "corner,x,y\n1,0,0\n2,40,20\n3,0,20\n",
        "depth,clay\n10,22\n30,25\n",
        as_text(sample.make(7).iloc[:5, :-1], sample, with_units=True),
    ]
    for other in others:
        parts = [as_text(table, sample, with_units=True), other]
        text = gap.join(parts if is_first else parts[::-1])
        assert_not_silently_wrong(reader, text, sample.truth(table), ["of its tables"])
