"""Precipitation, humidity, wind, pressure, CO₂ and the water table, from a file to half-hours."""

import json
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import lignum
from lignum.climate.supply import choose_weather
from lignum.runs.storage import pack_seasons, unpack_seasons
from tests.lignum.climate.made_up import (
    ES_20,
    MAY,
    assert_holds,
    daily,
    describe,
    hourly,
    read,
    species,
    table,
)
from tests.lignum.climate.test_formats import epw

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
RAIN, VPD, WIND = "total_precipitation_mm", "mean_vpd_kpa", "mean_wind_m_s"
KEYS = RAIN, VPD, WIND, "mean_pressure_kpa", "mean_co2_ppm", "mean_water_table_m"
ALL = "rain,vpd,wind,pressure,co2,water_table_m", "0.25,0.5,2,98,410,1.5"


def with_column(name, value):
    """96 hours at 20 °C."""
    return hourly(f"time,temp,rad,{name}\n", f"{{t}},20,{{w}},{value}")


def with_all(**options):
    return table(f"time,temp,rad,{ALL[0]}", f"{{0}},{{1}},{{2}},{ALL[1]}", **options)


@pytest.mark.medium
def test_the_answers_for_real_files(data):
    answers = json.loads((data / "water" / "water_answers.json").read_text())
    for name, expected in answers.items():
        found = lignum.weather(data / name)
        assert_holds(found, {key: expected[key] for key in KEYS[:3]}, 1e-3)
    assert len(answers) == 9


@pytest.mark.parametrize("name", ["hyytiala_2005-2007", "lochristi_2019", "ozark_2007-2010"])
def test_daily_flux_files_are_weather(data, name):
    path = data / "water" / "flux" / f"{name}_daily.csv"
    frame, found = pd.read_csv(path), lignum.weather(path)
    means = frame[["vpd_kpa", "wind_m_s", "pressure_kpa", "co2_ppm"]].mean()
    assert [found[key] for key in KEYS[:5]] == pytest.approx([frame.precipitation_mm.sum(), *means])


@pytest.mark.parametrize(
    ("name", "value", "key", "expected"),
    [
        ("Precipitation (in)", 0.1, RAIN, 96 * 2.54),
        ("precip_mm_d", 24, RAIN, 96),
        ("Rainf (kg m-2 s-1)", 1 / 3600, RAIN, 96),
        ("Rain rate (mm/30min)", 0.5, RAIN, 96),
        ("P (mm)", 1, RAIN, 96),
        ("rain", 0, RAIN, 0),
        ("VPD (Pa)", 800, VPD, 0.8),
        ("vpd", 0.8, VPD, 0.8),
        ("vpd", 8, VPD, 0.8),
        ("vpd", 800, VPD, 0.8),
        ("vapour pressure (hPa)", 8, VPD, ES_20 - 0.8),
        ("vp", 8, VPD, ES_20 - 0.8),
        ("RH (%)", 0.25, VPD, 0.75 * ES_20),
        ("humidity", 103, VPD, 0),
        ("Dew point (F)", 50, VPD, ES_20 - 1.228),
        ("absolute humidity (g/m3)", 17.3 / 2, VPD, ES_20 / 2),
        ("Qair (kg/kg)", 0.01447 / 2, VPD, 1.164),
        ("Wind speed (knots)", 10, WIND, 5.144),
        ("wind_10m_km_h", 36, WIND, 10),
        ("Wind speed (10 m) [m/s]", 3, WIND, 3),
        ("P (hPa)", 999, KEYS[3], 99.9),
        ("pressure", 98000, KEYS[3], 98),
        ("Barometer (inHg)", 29.92, KEYS[3], 101.32),
        ("CO2", 4.1e-4, KEYS[4], 410),
        ("water_table_m", -0.2, KEYS[5], -0.2),
        ("Depth to water (ft)", 10, KEYS[5], 3.048),
        ("Water table (cm above ground)", -150, KEYS[5], 1.5),
    ],
)
def test_names_and_units(here, name, value, key, expected):
    found = describe(here, with_column(name, value))
    assert found[key] == pytest.approx(expected, rel=3e-3)
    assert [quantity for quantity in KEYS if found[quantity] is not None] == [key]


@pytest.mark.parametrize(
    "name",
    [
        "P",
        "precipitable water (mm)",
        "precipitation_hours",
        "throughfall_mm",
        "rain_qc",
        "RH_FLAG",
        "VPD_max",
        "saturation vapour pressure",
        "WS_MAX",
        "Wind direction",
        "wind gust",
        "sea level pressure",
        "CO2 flux",
    ],
)
def test_lookalikes_are_not_taken(here, name):
    found = describe(here, with_column(name, 1))
    assert [found[key] for key in KEYS] == [None] * 6
    assert found["unused_columns"] == [name]


@pytest.mark.parametrize("code", ["", "NA", -99, -9999, 999, 999.9, 9999, 99.9])
def test_what_is_missing_is_not_zero(here, code):
    found = describe(here, with_column("rain,wind", f"{code},{code}"))
    assert (found[RAIN], found[WIND]) == (None, None)
    found = describe(
        here, with_column("rain,wind", "1,2").replace(",1,2\n", f",{code},{code}\n", 40)
    )
    assert (found[RAIN], found["missing_precipitation"], found[WIND]) == (56, 40, 2)


def test_traces_are_dry_and_one_storm_is_no_code(here):
    text = daily("date,temp,srad,rain\n", "{d},16,15,T").replace(",T", ",99.9", 1)
    assert [describe(here, text)[key] for key in (RAIN, "missing_precipitation")] == [99.9, 0]


def test_an_epw_of_zeros_has_no_rain(here):
    rest = ",0,0,0,0,2.5" + ",0" * 11 + ",{},1\n"
    assert describe(here, epw().replace(",0\n", ",0" + rest.format(0)))[RAIN] is None
    text = epw().replace(",0\n", ",0" + rest.format(999)).replace(",999,1\n", ",4,1\n", 5)
    assert [describe(here, text)[key] for key in (RAIN, WIND)] == [20, 2.5]


def test_a_gauge_that_adds_up(here):
    rows = hourly("time,temp,rad,rain\n", "{t},20,{w},{n}")
    text = re.sub(r"(?m),(\d+)$", lambda found: f",{int(found[1]) // 10 * 2}", rows)
    assert describe(here, text)[RAIN] == 18


def test_rain_that_is_spread_over_its_day_is_no_running_total(here):
    """As `lignum weather --out` writes a daily file's, with a last digit that wavers."""
    header, *rows = hourly("time,temp,rad,rain\n", "{t},20,{w},").splitlines()
    rain = np.repeat([0, 1, 0, 2], 24) * np.tile([0.5, 0.500001, 0.5], 32)
    lines = [f"{row}{amount:.6f}" for row, amount in zip(rows, rain, strict=True)]
    assert describe(here, "\n".join([header, *lines]))[RAIN] == pytest.approx(36, abs=0.01)


def test_a_deficit_that_the_humidity_belies(here):
    found = describe(here, with_column("vpd (hPa),rh", "1.169,50"))
    assert found[VPD] == pytest.approx(ES_20 / 2, rel=1e-3)
    assert any("vpd (hPa) is not used" in text for text in found["warnings"])


def test_settings_name_columns_and_units(here):
    text = with_column("a,b,c", "2,10,50")
    names = "precipitation_column=a", "precipitation_unit=0.1 mm", "humidity_column=b"
    names += "humidity_unit=C", "water_table_column=c", "water_table_unit=cm"
    found = describe(here, text, *(f"weather.{name}" for name in names))
    assert [found[key] for key in (RAIN, VPD, KEYS[5])] == pytest.approx([19.2, 1.11, 0.5], 1e-3)
    for wrong, words in [("wind_column=d", "no column is named"), ("wind_unit=ell", "'ell'")]:
        with pytest.raises(lignum.InputError, match=words):
            describe(here, text, f"weather.{wrong}")


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("rain (buckets)", 1, "cannot read 'buckets' as its unit"),
        ("RH", 6400, "'6400' under 'RH' is out of range"),
        ("pressure (kPa)", 983, "say --column pressure=pressure:hPa"),
        ("wind", "calm", "'calm' under 'wind' on line 2 is no number"),
        ("wind", 0, "nothing but zeros"),
        ("co2", '"1,234"', ""),
    ],
)
def test_a_flaw_neither_stops_nor_changes_a_run(here, name, value, words):
    [clean] = read(here, table())
    text = table(f"time,temperature,radiation,{name}", f"{{0}},{{1}},{{2}},{value}")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        [flawed] = read(here, text, [*MAY, "site.latitude=39.017"])
    assert not caught
    for quantity in ("sun", "direct", "diffuse", "temperature"):
        assert np.array_equal(getattr(flawed, quantity), getattr(clean, quantity))
    assert words in " ".join(describe(here, text)["warnings"])


@pytest.mark.parametrize("minutes", [10, 30, 60, 180, 1440])
def test_half_hours_are_in_the_cores_units(here, minutes):
    text = with_all(minutes=minutes) if minutes < 1440 else None
    [season] = read(here, text or daily(f"date,temp,srad,{ALL[0]}\n", f"{{d}},16,15,{ALL[1]}"))
    assert season.precipitation * minutes * 60 == pytest.approx(0.25e-3, rel=1e-3)
    assert season.vpd.reshape(-1, 48).mean(axis=1) == pytest.approx(0.5e-3)
    others = season.wind, season.pressure, season.co2, season.water_table
    for values, expected in zip(others, (2, 0.098, 410e-6, 1.5), strict=True):
        assert values == pytest.approx(np.full(11 * 48, expected))
    assert len(season.between(2, 5).wind) == 3 * 48


def test_a_shower_falls_in_its_own_hour(here):
    text = table("time,temp,rad,rain", "{0},{1},{2},0")
    [season] = read(here, re.sub(r"(05-06 15:00.*),0", r"\1,8", text))
    depth = season.precipitation * 1800e3
    assert depth[48 + 29 : 48 + 31] == pytest.approx([4, 4], abs=0.05)
    assert depth.sum() == pytest.approx(8)


def test_a_days_air_keeps_its_vapour(here):
    text = daily("date,tmin,tmax,srad,vpd\n", "{d},10,30,15,1.5")
    [season] = read(here, text)
    saturated = 0.6108 * np.exp(17.27 * season.temperature / (season.temperature + 237.3))
    assert np.ptp((saturated - season.vpd * 1e3).reshape(-1, 48), axis=1) == pytest.approx(0)
    [humid] = read(here, text.replace(",1.5", ",0.3"))
    assert (humid.vpd.min(), humid.vpd.mean()) == pytest.approx((0, 0.3e-3))


def test_the_thesis_table_as_days_gives_leaves_as_dry_an_air(here, new_franklin):
    [real] = choose_weather(species(), new_franklin).seasons
    light, heat, vpd = (
        v.reshape(-1, 48) for v in (real.direct + real.diffuse, real.temperature, real.vpd)
    )
    columns = range(111, 274), light.sum(1) * 1800, heat.min(1), heat.max(1), vpd.mean(1) * 1e3
    rows = "".join("{},{},{},{},{}\n".format(*row) for row in zip(*columns, strict=True))
    [spread] = read(here, "doy,par (mol/m2/d),tmin,tmax,vpd (kPa)\n" + rows, [])
    by_light = [np.average(s.vpd, weights=s.direct + s.diffuse) * 1e3 for s in (real, spread)]
    assert by_light == pytest.approx([1.56, 1.56], rel=0.12)


def test_a_long_gap_leaves_a_season_without_rain_and_a_water_table_is_joined_up(here):
    text = daily("date,temp,srad,rain,water_table_m\n", "{d},16,15,2,")
    text = text.replace("05-01,16,15,2,", "05-01,16,15,2,1").replace(
        "05-21,16,15,2,", "05-21,16,15,2,3"
    )
    [season] = read(here, text.replace("05-07,16,15,2", "05-07,16,15,"))
    assert season.precipitation.sum() * 1800e3 == pytest.approx(20)
    assert season.water_table[::48] == pytest.approx(1.4 + 0.1 * np.arange(11))
    gappy = re.sub(r"(05-0[5-9],16,15),2", r"\1,", text)
    assert read(here, gappy)[0].precipitation is None
    assert "no precipitation from 2019-05-05" in describe(here, gappy, *MAY)["warnings"][0]


def test_seasons_are_stored_with_what_each_has(here):
    [wet], [plain] = read(here, with_all()), read(here, table())
    assert "precipitation" not in pack_seasons([(plain,)])
    [(one, other), ()] = unpack_seasons(pack_seasons([(wet, plain), ()]))
    assert np.array_equal(one.precipitation, wet.precipitation)
    assert other.precipitation is None


def same_half_hours(one, other):
    for name, values in vars(one).items():
        if name == "calendar_year":
            continue
        expected = (
            values
            if values is None
            else pytest.approx(values, rel=1e-5, abs=1e-12 if name == "precipitation" else 1e-9)
        )
        assert getattr(other, name) == (
            pytest.approx(values, abs=1e-7) if name == "sun" else expected
        )


@pytest.mark.parametrize(
    "text", [with_all(), daily(f"date,temp,srad,{ALL[0]}\n", f"{{d}},16,15,{ALL[1]}")], ids=range(2)
)
def test_what_is_written_out_reads_back(here, text):
    [season] = read(here, text)
    lignum.weather("w.csv", set=MAY, out="used.csv")
    same_half_hours(season, *choose_weather(species(*MAY), "used.csv").seasons)
    assert lignum.weather("used.csv", set=MAY)["warnings"] == []
    assert pd.read_csv("used.csv").co2_ppm.tolist() == [410] * 11 * 48
    with pytest.raises(lignum.InputError, match="the weather file itself"):
        lignum.weather("w.csv", out="./w.csv")


def test_a_built_in_climate(command, here):
    arguments = "new-franklin", "--json", "--years", 2, "--seed", 5, "--out", "made.csv"
    found = json.loads(command("weather", *arguments).stdout)
    assert [found[key] for key in ("rows", "latitude", *KEYS)] == [
        2 * 163 * 48,
        39.017,
        *[None] * 6,
    ]
    assert found["mean_par_mol_day"] == pytest.approx(6178 / 163, rel=0.08)
    kind = species()
    for year, season in enumerate(choose_weather(kind, "made.csv").seasons, 1):
        same_half_hours(choose_weather(kind, None).season(kind.parameters, 5, year), season)
    assert year == 2
    assert "built-in climate" in command("weather", "new-franklin").stdout
    assert "only for a built-in" in command("weather", "made.csv", "--seed", 1, status=2).stderr


def test_the_light_that_is_written_out_is_scaled(here):
    found = lignum.weather("new-franklin", set={"weather.light_scale": 0.5}, out="shade.csv")
    written = pd.read_csv("shade.csv").par_umol_m2_s.mean() * 0.0864
    assert written == pytest.approx(found["mean_par_mol_day"] / 2)
