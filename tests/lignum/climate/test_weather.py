"""Plain tables of weather: their totals, their mending and their refusal."""

import re
from datetime import datetime, timedelta

import numpy as np
import pytest

import lignum
from lignum.climate.supply import choose_weather
from lignum_core.light.sun import sun_direction
from tests.lignum.climate.made_up import (
    read,
    samples,
    species,
    table,
)

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")


def test_the_table_of_the_thesis(new_franklin):
    with pytest.warns(lignum.InputWarning, match="day 165"):
        [season] = choose_weather(species(), new_franklin).seasons
    light = season.direct + season.diffuse
    assert season.days == 163
    assert light.sum() * 1800 == pytest.approx(6178, rel=0.005)
    assert season.diffuse.sum() / light.sum() == pytest.approx(0.52, abs=0.01)
    assert season.temperature.reshape(-1, 48)[165 - 111].min() > 10  # the outage is mended
    east = season.sun[:, 0].reshape(-1, 48)
    assert (east[:, 12:23] > 0).all()
    assert (east[:, 25:36] < 0).all()


def test_a_plain_csv_keeps_its_totals(here):
    """Half a cosine wave of 1050.5 W/m² averages 1050.5/π, and a joule has 2.06 µmol."""
    [season] = read(here, table())
    assert (season.direct + season.diffuse).mean() == pytest.approx(
        1050.5 / np.pi * 2.06e-6, rel=0.01
    )
    assert season.temperature.mean() == pytest.approx(18.25, abs=0.01)
    assert 0.1 < season.diffuse.sum() / season.direct.sum() < 0.5
    assert season.days == 11


def commas(text):
    return text.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        table().encode("utf-16"),
        table("Time,Temperature (°C),Radiation [W/m²]").replace("\n", "\r\n").encode("cp1252"),
        "Station 7, by the river\n\n" + table().replace("\n", "\n,,\n\n", 9),
        commas(table()),
        commas(table(row="{0:%d/%m/%Y %H:%M},{1},{2}")).replace("1050,5", "1.050,5"),
        table(row='"{0:%d.%m.%Y %H:%M}","{1}","{2:,}"'),
        table("TIMESTAMP\tTA\tSW_IN", "{0:%Y%m%d%H%M}\t{1}\t{2}"),
        table("ghi,note,air_temp_c,date,time", "{2},ok,{1},{0:%m/%d/%y},{0:%I:%M %p}"),
        table("date time temp rad", "{0:%Y/%m/%d %H:%M} {1} {2}"),
        table(row="{0:%Y-%m-%dT%H:%M:%S}-06:00,{1},{2}"),
        table("time temp rad", "{0:%Y-%m-%d %H:%M} {1} {2}"),
        table(row="{0:%y-%m-%d %H:%M},{1},{2}"),
        table(row="{0:%Y%m%d%H},{1},{2}"),
        table(row="{0:%d %b %Y %H:%M},{1},{2}"),
        table("time,temperature,radiation\n,degC,W m-2"),
        "\n".join(["time,temperature,radiation", *table().splitlines()[:0:-1]]),
        "time,temperature (F),par\n"
        + "".join(f"{t},{c * 1.8 + 32},{w * 0.45 * 4.57}\n" for t, c, w in samples()),
    ],
    ids=lambda content: repr(content[:45]),
)
def test_the_same_table_as_people_save_it(here, content):
    [clean], [other] = read(here, table()), read(here, content)
    for name in ("direct", "diffuse", "temperature"):
        assert getattr(other, name) == pytest.approx(getattr(clean, name), rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("minutes", [10, 30, 180])
def test_any_step_and_any_clock_give_the_same_day(here, minutes):
    rows = (f"{time + timedelta(hours=6)},{c},{w}" for time, c, w in samples(minutes=minutes))
    [clean], [other] = read(here, table()), read(here, "\n".join(["time,t,rg", *rows]))
    light = [season.direct + season.diffuse for season in (clean, other)]
    assert light[1] == pytest.approx(light[0], abs=0.1 * light[0].max())


def test_years_are_used_in_order_and_a_season_may_cross_the_new_year(here):
    text = table(days=400, start=datetime(2020, 12, 20))
    seasons = read(here, text, ["season.first_day=360", "season.last_day=10"])
    assert [season.days for season in seasons] == [16, 16]


def test_short_gaps_are_filled_and_reported(here):
    with pytest.warns(lignum.InputWarning, match="1 short gap in temperature"):
        [season] = read(here, re.sub(r"(05-08 0[56]:00),[^,]+", r"\1,-9999", table()))
    assert season.temperature.min() > 12


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table(days=8), r"w.csv:193:1: the weather does not cover the season.* 2021-05-10 23:00"),
        (
            re.sub(r"2021-05-0[6-9].*\n", "", table()),
            r":73:1: no temperature from 2021-05-06 00:00 to 2021-05-09 23:00",
        ),
        (table()[:-9], "w.csv:337:1: the file is cut off"),
        (table().replace("05-04 01:00", "05-44 01:00"), "w.csv:27:1: cannot read"),
        (table().replace("12.25", "warm", 1), "w.csv:2:1: 'warm' under 'temperature' is no number"),
        (table().replace("12.25", "285.4"), "w.csv:2:1: '285.4' under 'temperature' is out of"),
        (table().replace("1050.5", "2100"), "out of range"),
        (table().replace(".", ","), "w.csv:2:1: this row has 5 cells"),
        (table("time,temperature,radiation (lux)"), "w.csv:1:1: .*cannot read 'lux'"),
        (table("time,airtemp,tair,radiation", "{0},{1},{1},{2}"), "could both be"),
        (table(row="{0:%d/%m/%Y %H:%M},{1},{2}", days=5), "day-first or month-first"),
        (table(minutes=720), "12 hours apart"),
        ("time,temperature,radiation\n", "no rows"),
        ("a,b\n1,2\n", "found no columns"),
        ("", "empty"),
        (b"PK\x03\x04", "not a plain text file"),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_bad_weather_is_refused(here, content, words):
    with pytest.raises(lignum.InputError, match=words):
        read(here, content)


def clear_sky(hours, strength=900):
    """Means over `hours` of light that goes as the sun's height at 39° N."""
    hour = (np.arange(14 * 144) + 0.5) / 6
    height = sun_direction(123 + hour / 24, hour % 24, np.radians(39.017))[:, 2]
    means = strength * np.maximum(height, 0).reshape(-1, round(6 * hours)).mean(axis=1)
    times = (datetime(2021, 5, 3) + timedelta(hours=hours * row) for row in range(len(means)))
    return "time,temp,radiation\n" + "".join(
        f"{t},20,{w}\n" for t, w in zip(times, means, strict=True)
    )


@pytest.mark.parametrize("hours", [0.5, 1, 3])
def test_coarse_means_get_their_shape_back(here, hours):
    [season] = read(here, clear_sky(hours))
    expected = 900 * 0.45 * 4.57e-6 * np.maximum(season.sun[:, 2], 0)
    assert season.direct + season.diffuse == pytest.approx(expected, abs=0.02 * expected.max())


def test_implausible_light_is_pointed_out(here):
    with pytest.warns(lignum.InputWarning, match="check its unit"):
        read(here, clear_sky(1, strength=1500))
    with pytest.warns(lignum.InputWarning, match="brightest days have only"):
        read(here, clear_sky(1, strength=250))


@pytest.mark.parametrize(
    ("rows", "becomes", "words"),
    [
        (r"(05-0[89] .*),.*", r"\1,0", "rows of zeros count as outages, from 2021-05-08"),
        (r"(05-08 1[0-2]:00),.*", r"\1,0,0", "3 rows of zeros"),
        (r"2021-05-0[89].*\n", "", "filled 1 short gap in light, from 2021-05-08 00:00"),
        (r"(05-08 03:00),[^,]*", r"\1,285.4", "1 values out of range"),
        (r"(2021-05-08 12:00.*\n)", r"\1\1", "1 rows repeat"),
    ],
)
def test_what_is_mended_is_reported_and_comes_out_as_it_was(here, rows, becomes, words):
    [clean] = read(here, table())
    with pytest.warns(lignum.InputWarning, match=words):
        [mended] = read(here, re.sub(rows, becomes, table()))
    assert mended.temperature == pytest.approx(clean.temperature, abs=0.8)
    light = [season.direct + season.diffuse for season in (clean, mended)]
    assert light[1] == pytest.approx(light[0], abs=0.07 * light[0].max())
