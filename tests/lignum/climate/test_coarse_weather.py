"""Monthly and six-hourly rows, files with no light, and the calendars of climate models."""

import numpy as np
import pandas as pd
import pytest

import lignum
from lignum.climate.supply import every_day
from tests.lignum.climate.made_up import PHOTONS, describe, read, species
from tests.lignum.climate.test_weather import clear_sky
from tests.lignum.files.right_tables import daily_weather, outcome

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
DAYS = daily_weather().set_index(pd.date_range("2019", periods=365)).drop(columns="date")
MONTHS = DAYS.resample("MS").mean().assign(rain=DAYS.rain.resample("MS").sum())


def half_hours(here, table):
    (here / "w.csv").write_text(
        table if isinstance(table, str) else table.to_csv(index_label="date")
    )
    weather, dates = every_day(species(), "w.csv")
    columns = {
        "temperature": weather.temperature,
        "radiation": (weather.direct + weather.diffuse) * 86400 / PHOTONS,
        "rain": weather.precipitation * 86400e3,
        "vpd": weather.vpd * 1e3,
    }
    days = {name: values.reshape(-1, 48).mean(axis=1) for name, values in columns.items()}
    return pd.DataFrame(days, pd.DatetimeIndex(dates))


def test_each_month_keeps_its_means_and_its_rain_in_days_that_vary(here):
    days = half_hours(here, MONTHS)
    means = days.resample("MS").mean()
    assert means.temperature.tolist() == pytest.approx(((MONTHS.tmin + MONTHS.tmax) / 2).tolist())
    assert means.radiation.tolist() == pytest.approx(MONTHS.radiation.tolist())
    assert means.vpd.tolist() == pytest.approx(MONTHS.vpd.tolist())
    assert days.rain.resample("MS").sum().tolist() == pytest.approx(MONTHS.rain.tolist())
    assert 0.2 < (days.rain > 1e-6).mean() < 0.6
    assert days.radiation["2019-07"].std() > 2


@pytest.mark.parametrize(
    "table",
    [
        MONTHS.set_index(MONTHS.index.strftime("%Y-%m")),
        MONTHS.set_index(MONTHS.index.strftime("%Y%m")),
        MONTHS.set_index(MONTHS.index + pd.offsets.MonthEnd()),
        MONTHS.assign(year=2019, month=MONTHS.index.strftime("%b")).to_csv(index=False),
        MONTHS.assign(month=MONTHS.index.month).to_csv(index=False),
        MONTHS.assign(radiation=DAYS.radiation.resample("MS").sum()),
        MONTHS.assign(rain=DAYS.rain.resample("MS").mean()).rename(columns={"rain": "rain (mm/d)"}),
    ],
    ids=range(7),
)
def test_months_as_people_write_them(here, table):
    text = table if isinstance(table, str) else table.to_csv(index_label="date")
    found = describe(here, text)
    assert found["rows"] == 12
    assert found["total_precipitation_mm"] == pytest.approx(DAYS.rain.sum())
    assert found["mean_shortwave_mj_day"] == pytest.approx(MONTHS.radiation.mean())
    assert len(found["seasons"]) == 1


def test_a_missing_month_is_a_gap(here):
    with pytest.raises(lignum.InputError, match="from 2019-06-01 to 2019-06-30"):
        half_hours(here, MONTHS.drop("2019-06-01"))


def test_six_hours_get_their_shape_back(here):
    [season] = read(here, clear_sky(6))
    expected = 900 * PHOTONS * 1e-6 * np.maximum(season.sun[:, 2], 0)
    assert season.direct + season.diffuse == pytest.approx(expected, abs=0.03 * expected.max())


def test_light_from_the_range_of_temperature(here):
    """Lyon has 22.3 MJ/m² a day in July, from a range of 11.8 °C (FAO-56, example 15, recalled)."""
    text = "lat 45.72\ndate,tmin,tmax\n2019-07-14,14.8,26.6\n2019-07-15,14.8,26.6\n"
    found = describe(here, text)
    assert found["mean_shortwave_mj_day"] == pytest.approx(22.3, rel=0.01)
    assert any("light is estimated from the range" in text for text in found["warnings"])


def test_light_from_hours_of_sunshine(here):
    """Rio de Janeiro has 14.5 MJ/m² a day from 220 hours in May (FAO-56, example 10, recalled)."""
    text = "lat -22.9\nmonth,temp,sunshine\n4,25,\n5,24,220\n6,23,\n"
    assert describe(here, text)["mean_shortwave_mj_day"] == pytest.approx(14.5, rel=0.02)


def test_hours_with_no_light_get_it_under_the_sun(here):
    times = pd.date_range("2019-05-01", periods=24 * 20, freq="h")
    warmth = 15 + 6 * np.cos((times.hour - 20.5) * np.pi / 12)  # the clock is 6 hours ahead
    [season] = read(here, pd.DataFrame({"time": times, "temp": warmth}).to_csv(index=False))
    light = (season.direct + season.diffuse).reshape(-1, 48)
    assert light.argmax(axis=1) == pytest.approx(23.5, abs=0.5)
    assert season.temperature.reshape(-1, 48)[5].argmax() == pytest.approx(28.5, abs=1)


@pytest.mark.medium
@pytest.mark.parametrize("calendar", ["360_day", "noleap", "all_leap", "julian"])
def test_calendars_give_whole_years_with_their_rain(here, calendar):
    xr = pytest.importorskip("xarray")
    time = xr.date_range("2071", "2074", calendar=calendar, use_cftime=True, inclusive="left")
    values = {"tas": (288.15, "K"), "rsds": (100, "W m-2"), "pr": (2 / 86400, "kg m-2 s-1")}
    series = {n: ("time", np.full(len(time), v), {"units": u}) for n, (v, u) in values.items()}
    found = describe(
        here, bytes(xr.Dataset(series, {"time": time}).to_netcdf()), "season.by=weather"
    )
    assert (found["seasons"], found["gaps"]) == ([2071, 2072, 2073], 0)
    assert found["total_precipitation_mm"] == pytest.approx(2 * len(time), rel=0.002)


@pytest.mark.parametrize("head", ["date", "year,month,day", "year,doy"])
def test_a_table_of_360_days(here, head):
    form = {"date": "{y}-{m:02}-{d:02}", "year,month,day": "{y},{m},{d}", "year,doy": "{y},{n}"}
    days = ((y, n) for y in (2071, 2072) for n in range(360))
    rows = (form[head].format(y=y, m=n // 30 + 1, d=n % 30 + 1, n=n + 1) for y, n in days)
    text = f"{head},temp,srad,rain\n" + "".join(f"{row},15,9,2\n" for row in rows)
    weather = half_hours(here, text)
    assert (len(weather), weather.rain.sum()) == (731, pytest.approx(1440))


def test_the_faults_of_other_peoples_files(data):
    folder = data.parent / "faults"
    means = {"era5_daily_mean.nc": 14.69, "daymet_nodayl.nc": 15.2, "dwd.txt": 5.72}
    for name, light in means.items():
        assert lignum.weather(folder / name)["mean_shortwave_mj_day"] == pytest.approx(light, 0.04)


def test_the_rain_of_greensboro_is_doubted():
    import pvlib

    said = outcome("weather", f"{pvlib.__path__[0]}/data/723170TYA.CSV").said
    assert "'Lprecip depth (mm)' in mm: it gives 7,3" in said
