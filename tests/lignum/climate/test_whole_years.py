"""Whole years of weather: from normals, from files, and with warming or other rain."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lignum
from lignum.api.inputs import as_file
from lignum.catalogue import builtin, load
from lignum.climate.normals import NORMALS
from lignum.climate.supply import choose_weather, every_day
from lignum_core.halfhours import saturation
from tests.marks import slow

MM = 1800e3  # in a half-hour, of 1 m/s


def species(*overrides, latitude=38.8):
    settings = [
        "stomata.model=medlyn",
        "season.by=weather",
        "site.weather=missouri",
        f"site.latitude={latitude}",
        *overrides,
    ]
    return load(builtin("cottonwood"), settings).require_species()


def table(first="2011-01-01", last="2012-12-31", **columns):
    dates = pd.date_range(first, last)
    n = np.arange(len(dates))
    usual = {
        "tair_c": 15.0 + 3 * (n % 4),
        "shortwave_mj_m2_d": 5.0 + 5 * (n % 3),
        "vpd_kpa": 0.5 + 0.1 * (n % 3),
        "precipitation_mm": 7.0 * (n % 5 == 0),
    }
    return pd.DataFrame({"date": dates, **usual, **columns})


def said_and_made(make, frame, *overrides, **site):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        made = make(species(*overrides, **site), as_file(frame, "weather"))
    return [str(warning.message) for warning in caught], made


def daily(values):
    return values.reshape(-1, 48).mean(axis=1)


@pytest.mark.parametrize("name", NORMALS)
def test_a_built_in_climate_keeps_its_normals(name):
    normals = NORMALS[name]
    kind = species(f"site.weather={name}", latitude=normals.latitude)
    years = [choose_weather(kind, None).season(kind.parameters, 1, year) for year in range(300)]
    month = pd.DatetimeIndex(years[0].dates).month

    def by_month(days):
        return pd.Series(days.mean(axis=0)).groupby(month)

    rain = np.array([daily(year.precipitation) * 48 * MM for year in years])
    light = np.array([daily(year.direct + year.diffuse) for year in years])
    temperature = np.array([daily(year.temperature) for year in years])
    humidity = np.array([daily(100 - 1e5 * y.vpd / saturation(y.temperature)) for y in years])
    assert list(by_month(rain).sum()) == pytest.approx(normals.precipitation, rel=0.12)
    assert list(by_month(rain > 0).sum()) == pytest.approx(normals.wet_days, rel=0.1)
    assert list(by_month(temperature).mean()) == pytest.approx(normals.temperature, abs=0.6)
    assert list(by_month(humidity).mean()) == pytest.approx(normals.relative_humidity, abs=2.5)
    megajoules = by_month(light * 86400 / (0.45 * 4.57)).mean()
    assert list(megajoules) == pytest.approx(normals.shortwave, rel=0.04, abs=0.1)
    assert 0.1 < rain.sum(axis=1).std() / rain.sum(axis=1).mean() < 0.25
    wet, july = rain[:, month == 7] > 0, month == 7
    assert light[:, july][wet].mean() < 0.8 * light[:, july][~wet].mean()
    assert humidity[:, july][wet].mean() > humidity[:, july][~wet].mean() + 3


def test_a_southern_year_begins_in_july_and_is_warm_in_january():
    kind = species(latitude=-38.8)
    with pytest.warns(lignum.InputWarning, match="moves the sun's path"):
        year = choose_weather(kind, None).season(kind.parameters, 0, 1)
    assert (year.first_day, year.days) == (182, 365)
    summer = year.between(180, 220)
    assert summer.first_day == 362
    assert list(summer.day_of_year[:6]) == [362, 363, 364, 365, 1, 2]
    assert summer.temperature.mean() > year.between(0, 40).temperature.mean() + 15


def test_a_climate_of_whole_years_also_serves_fixed_dates():
    overrides = ["site.weather=missouri", "season.first_day=100", "season.last_day=300"]
    kind = load(builtin("cottonwood"), overrides).require_species()
    season = choose_weather(kind, None).season(kind.parameters, 0, 1)
    assert (season.first_day, season.days) == (100, 201)


def test_a_built_in_climate_brings_its_own_sun():
    found = lignum.weather("hyytiala", years=30)
    assert (found["latitude"], found["rows"], found["warnings"]) == (61.847, 30 * 365 * 48, [])
    assert found["total_precipitation_mm"] / 30 == pytest.approx(690, rel=0.1)
    days, dates = every_day(load(builtin("cottonwood"), []).require_species(), "hyytiala")
    assert len(dates) == 365
    assert np.degrees(np.arcsin(days.sun[:, 2].max())) == pytest.approx(90 - 61.85 + 23.44, abs=0.3)


def test_a_climate_without_a_winter_is_refused():
    with pytest.raises(lignum.InputError, match=r"(?s)no winter.*missouri"):
        choose_weather(species(), "new-franklin")


@pytest.mark.parametrize(
    ("latitude", "expected"), [(38.8, [(1, 365), (1, 366)]), (-20, [(182, 366)])]
)
def test_a_file_gives_its_whole_years(latitude, expected):
    said, weather = said_and_made(choose_weather, table(), latitude=latitude)
    assert [(year.first_day, year.days) for year in weather.seasons] == expected
    assert said == []


def test_one_calendar_year_is_a_ring_in_the_south():
    frame = table(last="2011-12-31")
    [year] = said_and_made(choose_weather, frame, latitude=-20)[1].seasons
    assert daily(year.temperature)[:365] == pytest.approx(np.roll(frame.tair_c, -181))


def test_daily_rows_keep_their_means_and_get_a_course():
    frame = table(co2_ppm=410, wind_m_s=2, pressure_kpa=99)
    _, (days, dates) = said_and_made(every_day, frame)
    assert (dates == frame.date.to_numpy()).all()
    assert daily(days.temperature) == pytest.approx(frame.tair_c)
    assert daily(days.vpd) * 1e3 == pytest.approx(frame.vpd_kpa)
    assert daily(days.precipitation) * 48 * MM == pytest.approx(frame.precipitation_mm)
    assert (days.co2[0], days.wind[0], days.pressure[0]) == pytest.approx((410e-6, 2, 0.099))
    ranges = np.ptp(days.temperature.reshape(-1, 48), axis=1)[90:270]
    assert ranges[2::3].mean() > ranges[::3].mean() + 2
    light = days.direct + days.diffuse
    assert 1.4 < np.average(days.vpd, weights=light) / days.vpd.mean() < 2.5


def test_every_day_of_hourly_rows_keeps_the_rain_at_both_ends():
    times = pd.date_range("2011-06-01", periods=240, freq="h")
    light = np.maximum(0, 700 * np.cos((times.hour - 14) * np.pi / 12))
    frame = pd.DataFrame({"time": times, "tair_c": 15, "sw_in": light, "precipitation_mm": 1.0})
    _, (days, dates) = said_and_made(every_day, frame)
    assert (len(dates), str(dates[0])) == (10, "2011-06-01")
    assert days.precipitation.sum() * MM == pytest.approx(240)


def test_a_summer_is_completed_from_the_climate():
    frame = table("2011-05-01", "2011-09-30", water_table_m=2.5)
    said, weather = said_and_made(choose_weather, frame)
    [year], [text] = weather.seasons, said
    assert "only 2011-05-01 to 2011-09-30" in text
    assert "missouri" in text
    assert daily(year.between(120, 273).temperature) == pytest.approx(frame.tair_c)
    assert year.between(0, 45).temperature.mean() < 7
    assert year.between(0, 120).precipitation.any()
    assert (year.water_table == 2.5).all()


def test_no_rain_and_no_humidity_are_each_said_once():
    frame = table("2011-05-01", "2011-09-30").drop(columns=["precipitation_mm", "vpd_kpa"])
    said, weather = said_and_made(choose_weather, frame)
    assert [sum(word in text for text in said) for word in ("watered", "dew point")] == [1, 1]
    [year] = weather.seasons
    assert year.precipitation is None
    assert not year.between(120, 273).vpd.reshape(-1, 48).min(axis=1).any()


@pytest.mark.parametrize(
    ("column", "rows", "value"),
    [
        ("precipitation_mm", slice(40, 42), -5),
        ("precipitation_mm", slice(40, 90), np.nan),
        ("vpd_kpa", slice(40, 90), np.nan),
        ("water_table_m", slice(None), 250),
    ],
)
def test_a_flaw_names_its_column(column, rows, value):
    frame = table(water_table_m=2.0)
    frame.loc[rows, column] = value
    said, weather = said_and_made(choose_weather, frame)
    assert any(column in text for text in said)
    assert np.isfinite(weather.seasons[0].vpd + weather.seasons[0].precipitation).all()


def test_unusable_rain_is_not_taken_for_none():
    with pytest.raises(lignum.InputError, match="'-3' under 'precipitation_mm' is out of range"):
        said_and_made(choose_weather, table(precipitation_mm=-3))


@pytest.mark.parametrize("written", ["3", "3 °C", "3 K", "3 degC"])
def test_warming_keeps_the_relative_humidity(written):
    kind = species(f"weather.warming={written}", "weather.rain_scale=50%")
    year = choose_weather(kind, None).season(kind.parameters, 0, 1)
    warm = year.scaled(kind.parameters.weather)
    assert warm.temperature == pytest.approx(year.temperature + 3)
    assert warm.vpd / saturation(warm.temperature) == pytest.approx(
        year.vpd / saturation(year.temperature)
    )
    assert (warm.precipitation == year.precipitation / 2).all()
    same = year.scaled(replace(kind.parameters.weather, warming=0, rain_scale=1))
    assert all(np.array_equal(vars(same)[name], values) for name, values in vars(year).items())


def test_the_written_weather_is_warmed(here):
    values = {"season.by": "weather", "site.latitude": 38.8}
    changed = {"weather.warming": 2, "weather.rain_scale": 0.5}
    assert lignum.weather(table(), set=values | changed, out="w.csv")["seasons"] == [2011, 2012]
    written = pd.read_csv("w.csv")
    assert written.temperature_c.mean() == pytest.approx(table().tair_c.mean() + 2)
    assert written.precipitation_mm.sum() == pytest.approx(table().precipitation_mm.sum() / 2, 1e-4)


def test_years_of_two_lengths_are_stored_and_warming_changes_in_mid_run(here):
    values = {"stomata.model": "medlyn", "season.by": "weather", "site.latitude": 38.8}
    options = {"set": values, "weather": table()}
    lignum.run("cottonwood", 1, out="first", **options)
    whole = lignum.run("cottonwood", 2, **options).summary
    assert lignum.resume("first", 2).summary.equals(whole)
    sim = lignum.Simulation("cottonwood", **options)
    sim.grow(1)
    sim.set({"weather.warming": 4})
    sim.grow(2)
    assert sim.summary.query("year < 2").equals(whole.query("year < 2"))
    assert not sim.summary.equals(whole)


@pytest.mark.medium
@pytest.mark.filterwarnings("ignore:site.latitude")
@pytest.mark.parametrize("values", [*slow({}), {"site.latitude": -38.9}], ids=["north", "south"])
def test_a_written_climate_reads_back_whole_through_a_leap_year(here, values):
    written = lignum.weather("missouri", years=4, set=values, out="w.csv")
    days = pd.to_datetime(pd.read_csv("w.csv").solar_time).dt.normalize().unique()
    assert len(days) == (days[-1] - days[0]).days + 1 == 3 * 365 + 366
    back = lignum.weather("w.csv", set={"season.by": "weather"})
    assert (back["warnings"], back["seasons"]) == ([], [2001, 2002, 2003, 2004])
    assert back["total_precipitation_mm"] == pytest.approx(written["total_precipitation_mm"], 1e-4)
