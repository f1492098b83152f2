"""Each weather format, from other people's files and from one made-up year written in all."""

import io
import json
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pytest

import lignum
from lignum.climate.supply import choose_weather
from lignum_core.light.sun import solar_hour, sun_direction
from tests.lignum.climate.made_up import (
    DAYS,
    MAY,
    PHOTONS,
    daily,
    describe,
    read,
    samples,
    species,
    table,
)

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")


POWER = """-BEGIN HEADER-
NASA/POWER Source Native Resolution Data
Dates (month/day/year): 01/01/2019 through 12/31/2019 in UTC
Location: Latitude  -12.5   Longitude 130.9
ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance (%s)
-END HEADER-
"""
DAILY = {
    "APSIM": daily(
        "[weather.met.weather]\n! a note\nLatitude = -12.5 (DECIMAL DEGREES) ! south\n"
        "year day radn maxt mint code\n() () (MJ / m2) (oC) (oC) ()\n",
        "2019 {n} 15 22 10 222 ! checked",
    ),
    "DSSAT": daily(
        "*WEATHER : made up\n@ INSI      LAT     LONG\n  XX01  -12.500 "
        " 130.900\n@DATE  SRAD  TMAX  TMIN  RAIN  DEWP\n",
        "19{n:03}  15.0N 22.0  10.0         1.0",
    ),
    "CABO": daily(
        "* made up\n 130.9 -12.5 7. -0.18 -0.55\n",
        "-999 2019 {n} 1 1 1 3 1 1\n1 2019 {n} 15000. 10.0 22.0 0.9 -99. 0.0",
    ),
    "Daymet": daily(
        "Latitude: -12.5  Longitude: 130.9\nX & Y on Lambert Conformal Conic: 1 2\n"
        "year,yday,dayl (s),srad (W/m^2),tmax (deg c),tmin (deg c)\n",
        "2019.0,{n}.0,40000,375,22,10",
    ),
    "NASA POWER": daily(
        POWER % "MJ/m^2/day" + "YEAR,DOY,ALLSKY_SFC_SW_DWN,T2M,T2M_MAX,T2M_MIN\n",
        "2019,{n},15,99,22,10",
    ),
    "table": daily(
        "Lage: Latitude 12°30'S\nDatum;Tmin [°F];Tmax [°F];Globalstrahlung [J/cm²]\n",
        "{d:%d.%m.%Y};50;71,6;1500",
    ),
}


@pytest.mark.medium
def test_the_answers_for_real_files(data):
    answers = json.loads((data / "answers.json").read_text())
    for name, expected in answers.items():
        found = (lignum.weather if name.startswith("weather") else lignum.info)(data / name)
        assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-3), name
    assert len(answers) == 14


@pytest.mark.parametrize(
    "name",
    ["epw_whiteman_missouri_tmy3.epw", "apsim_ames_iowa.met", "dssat_kellogg_michigan_2012.WTH"],
)
def test_nearby_weather_grows_much_the_same_tree(data, new_franklin, name):
    there, here = (
        lignum.run("cottonwood", 3, weather=w).summary.height_m.iloc[-1]
        for w in (data / "weather" / name, new_franklin)
    )
    assert there == pytest.approx(here, rel=0.3)


def test_days_spread_again_give_the_same_assimilation(here, new_franklin):
    [season] = choose_weather(species(), new_franklin).seasons
    light, heat = (
        ((season.direct + season.diffuse) * 1800).reshape(-1, 48),
        season.temperature.reshape(-1, 48),
    )
    rows = zip(range(111, 274), light.sum(axis=1), heat.min(axis=1), heat.max(axis=1), strict=True)
    (here / "days.csv").write_text(
        "doy,par (mol/m2/d),tmin,tmax\n" + "".join("{},{},{},{}\n".format(*row) for row in rows)
    )
    (here / "tree.txt").write_text(str(lignum.run("cottonwood", 3).string))
    spread, measured = (
        lignum.run("cottonwood", 4, weather=w, from_="tree.txt").summary.assimilated_kgc.sum()
        for w in ("days.csv", new_franklin)
    )
    assert spread == pytest.approx(measured, rel=0.1)


@pytest.mark.parametrize("name", DAILY)
def test_daily_formats_keep_their_totals(here, name):
    found = describe(here, DAILY[name])
    assert [found[key] for key in ("format", "rows", "first", "last", "latitude")] == [
        name,
        365,
        "2019-01-01",
        "2019-12-31",
        -12.5,
    ]
    [season] = read(here, DAILY[name])
    assert (season.direct + season.diffuse).reshape(-1, 48).sum(axis=1) * 1800 == pytest.approx(
        15 * PHOTONS
    )
    heat = season.temperature
    assert (heat.mean(), np.ptp(heat)) == pytest.approx((16, 12), abs=0.3)
    assert 26 <= heat[:48].argmax() <= 29
    assert season.sun[24, 1] > 0.4  # in May the noon sun stands to the north


@pytest.mark.parametrize("name", DAILY)
def test_a_file_that_is_cut_off_is_refused(here, name):
    text = DAILY[name]
    with pytest.raises(lignum.InputError, match="cut off"):
        describe(here, text[: text.index("\n", len(text) // 2) + 12])


def test_cabo_hours_of_sunshine(here):
    """At the equator in March the top of the air gets 37.4 MJ/m², and a day has 12 hours."""
    text = "0.1 0 7 0.25 0.5\n" + "".join(
        f"1 2019 {day} 6.0 10 22 0.9 1 0\n" for day in (79, 80, 81)
    )
    assert describe(here, text)["mean_shortwave_mj_day"] == pytest.approx(0.5 * 37.4, rel=0.01)


def hours(zone, stamps, longitude=130.9):
    """Each hour's stamp, and the mean of 800 W/m² times the sun's height at 12.5° S."""
    universal = (np.arange(365 * 24 * 4) + 0.5) / 4 - zone
    day = 1 + universal / 24
    height = sun_direction(
        day, solar_hour(day, universal % 24, np.radians(longitude)), np.radians(-12.5)
    )[:, 2]
    means = 800 * np.maximum(height, 0).reshape(-1, 4).mean(axis=1)
    return [
        (datetime(2019, 1, 1) + timedelta(hours=n + (stamps == "end")), w)
        for n, w in enumerate(means)
    ]


def epw():
    head = (
        "LOCATION,Made up,,,,1,-12.5,130.9,9.5,5\nCOMMENTS 1,\n"
        "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n"
    )
    rows = (
        f"{1990 - t.month},{t.month},{t.day},{t.hour + 1},60,?,20,0,0,0,0,0,0,{w},0,{w / 4},0\n"
        for t, w in hours(9.5, "start")
    )
    return head + "".join(rows)


def hourly(head, row, zone, stamps):
    return head + "".join(row.format(t=t, w=w, r=w / 5) + "\n" for t, w in hours(zone, stamps))


HOURLY = {
    "EPW": epw,
    "NASA POWER": lambda: hourly(
        POWER % "Wh/m^2" + "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M\n",
        "{t:%Y,%m,%d,%H},{w},20",
        0,
        "start",
    ),
    "TOA5": lambda: hourly(
        '"TOA5","mast"\n"TIMESTAMP","PTemp_C","SR01Dn_Avg","SR01Up_Avg","IR01Up_Avg","AirTC_Avg"\n'
        '"TS","Deg C","W/m^2","W/m^2","W/m^2","Deg C"\n"","Smp","Avg","Avg","Avg","Avg"\n',
        '"{t}",31,{r},{w},400,20',
        9.5,
        "end",
    ),
    "AmeriFlux": lambda: hourly(
        "# Site: XX\nTIMESTAMP_START,TS_1_1_1,TA_1_1_1,TA_1_2_1,SW_OUT,SW_IN_1_1_1\n",
        "{t:%Y%m%d%H%M},9,-9999,20,{r},{w}",
        9.5,
        "start",
    ),
    "TMY3": lambda: (
        '1,"MADE UP",XX,9.5,-12.5,130.9,5\n'
        "Date (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),GHI (W/m^2),GHI source,Dry-bulb (C)\n"
        + "".join(
            f"{t:%m/%d}/{1980 + t.month * 7 % 13},{t.hour + 1:02}:00,1400,{w},1,20\n"
            for t, w in hours(9.5, "start")
        )
    ),
    "table": lambda: hourly(
        "latitude,longitude,elevation\n-12.5,130.9,5\n\n"
        "time,temperature_2m (°C),shortwave_radiation (W/m²)\n",
        "{t:%Y-%m-%dT%H:%M}Z,20,{w}",
        0,
        "end",
    ),
}


@pytest.mark.parametrize("name", HOURLY)
def test_any_clock_puts_the_light_under_the_sun(here, name):
    assert describe(here, HOURLY[name]())["format"] == name
    stated = ["site.latitude=-12.5"] * (name in ("TOA5", "AmeriFlux"))
    [season] = choose_weather(species(*MAY, *stated), "w.csv").seasons
    expected = 800e-6 * PHOTONS * np.maximum(season.sun[:, 2], 0)
    assert season.direct + season.diffuse == pytest.approx(expected, abs=0.015 * expected.max())
    assert season.temperature == pytest.approx(20)
    assert name != "EPW" or season.diffuse == pytest.approx(season.direct / 3)


def test_a_typical_year_is_one_year_and_a_credit_is_no_row(here):
    rows = (f"{2005 + day.month * 5 % 12}{day:%m%d},16,{day.month}\n" for day in DAYS)
    text = "date,temp,srad\n" + "".join(rows) + "\nMade up (c) Nobody, 2001-2020\n"
    assert [describe(here, text)[key] for key in ("first", "last")] == ["--01-01", "--12-31"]
    [season] = read(here, text)
    assert (season.direct + season.diffuse).sum() * 1800 == pytest.approx(11 * 5 * PHOTONS)


def test_the_same_days_of_several_years_stay_apart(here):
    rows = (f"{y}-05-{day:02},16,15\n" for y in range(2010, 2015) for day in range(4, 17))
    assert len(read(here, "date,temp,srad\n" + "".join(rows))) == 5


def test_dssat_may_be_indented(here):
    found = describe(here, DAILY["DSSAT"].replace("\n", "\n "))
    assert (found["format"], found["latitude"], found["rows"]) == ("DSSAT", -12.5, 365)


def test_an_epw_that_ends_early_or_has_the_wrong_zone(here):
    text = epw()
    with pytest.raises(lignum.InputError, match="cut off"):
        describe(here, text[: text.index("1983,7,1,")])
    found = describe(here, text.replace("130.9,9.5", "130.9,3.5"))
    assert "6.0 h after solar noon" in found["warnings"][0]
    assert found["clock"].startswith("set by the light")


def test_a_zone_with_summer_time(here):
    rows = (
        f"{t + timedelta(hours=-4 if 69 <= t.timetuple().tm_yday < 307 else -5)},20,{w}\n"
        for t, w in hours(0, "start", -75)
    )
    stated = (
        "site.latitude=-12.5",
        "site.longitude=-75",
        "weather.time_zone=America/New_York",
        "weather.stamps=start",
    )
    [season] = read(
        here,
        "time,temp,rad\n" + "".join(rows),
        [*stated, "season.first_day=40", "season.last_day=100"],
    )
    light = (season.direct + season.diffuse).reshape(-1, 48)
    assert light[[5, 55], :24].sum(axis=1) == pytest.approx(
        light[[5, 55], 24:].sum(axis=1), rel=0.02
    )


def test_one_year_serves_a_season_across_the_new_year_and_winter_is_pointed_out(here):
    text = DAILY["DSSAT"].replace("-12.500", "-37.500")
    [season] = read(here, text, ["season.first_day=293", "season.last_day=90"])
    assert season.days == 163
    with pytest.warns(lignum.InputWarning, match="first_day=293 --set season.last_day=90"):
        read(here, text, [])


def test_polar_day(here):
    [season] = read(
        here,
        DAILY["DSSAT"].replace("-12.500", " 78.200"),
        ["season.first_day=160", "season.last_day=170"],
    )
    assert (season.direct + season.diffuse).min() > 0
    assert (season.direct + season.diffuse).mean() * 86400 == pytest.approx(15 * PHOTONS)


def test_the_users_position_wins_and_a_copied_one_does_not(here):
    (here / "w.csv").write_text(DAILY["DSSAT"])
    lignum.new("mine", like="cottonwood")
    for kind, overrides, latitude in [
        ("mine", [], -12.5),
        ("mine", ["site.latitude=5"], 5),
        ("extends mine\nsite: latitude = 8 deg", [], 8),
    ]:
        lignum.run(kind, 0, weather="w.csv", set=overrides, out="run", force=True)
        assert (
            json.loads((here / "run" / "run.json").read_text())["weather"]["latitude"] == latitude
        )


def test_years_from_a_start_year_up_to_a_long_gap(here):
    days = [date(2001, 1, 1) + timedelta(days=n) for n in range(5 * 365)]
    rows = (f"{d},{d.year - 1990},10,22\n" for d in days if (d.year, d.month) != (2004, 6))
    seasons = read(here, "date,srad,tmin,tmax\n" + "".join(rows), ["weather.start_year=2002"])
    assert [(s.direct + s.diffuse).mean() * 86400 / PHOTONS for s in seasons] == pytest.approx(
        [12, 13]
    )
    lignum.run("cottonwood", 3, weather="w.csv", out="run")
    for start in (
        lambda: lignum.resume("run", 4),
        lambda: lignum.run("cottonwood", 4, weather="w.csv"),
    ):
        with pytest.raises(lignum.InputError, match="from 2004-06-01 to 2004-06-30"):
            start()
    with pytest.raises(lignum.InputError, match="2001 to 2005"):
        lignum.run("cottonwood", weather="w.csv", set={"weather.start_year": 1999})
    assert lignum.weather("w.csv")["seasons"] == [2001, 2002, 2003, 2005]


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (
            table("når;T ute;sol;lys", "{0:%m/%d/%Y %H:%M};{1};0;{2}"),
            "time_column=når|temperature_column=t ute|radiation_column=lys",
        ),
        (
            table("", "7 {0:%Y %j %H%M} {1} {2}"),
            "time_column=2+3+4|temperature_column=5|radiation_column=6",
        ),
        (
            table("a,b,c,d", "{0:%d/%m/%Y,%H.%M},{1},{2}"),
            "time_column=a+b|temperature_column=c|radiation_column=d|dates=day-first",
        ),
        (table("time,temp,rad (MJ)"), "radiation_unit=Wh/m2"),
        (table("year,month,day,hour,minute,temp,rad", "{0:%Y,%m,%d,%H,%M},{1},{2}"), "dates=auto"),
    ],
    ids=range(5),
)
def test_options_say_what_a_file_does_not(here, text, settings):
    [clean], [other] = (
        read(here, table()),
        read(here, text, [*MAY, *(f"weather.{s}" for s in settings.split("|"))]),
    )
    assert other.direct == pytest.approx(clean.direct)
    assert other.temperature == pytest.approx(clean.temperature)


def test_an_excel_sheet_among_others(here):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on the station"])
    sheet = book.create_sheet("hours")
    for row in [
        ["Station 7"],
        [],
        ["Date", "Time", "Air temperature (°C)", "Solar radiation (W/m²)"],
    ]:
        sheet.append(row)
    for time, warmth, light in samples():
        sheet.append([time.date(), time.time(), warmth, light])
    book.save(data)
    [clean], [other] = read(here, table()), read(here, data.getvalue())
    assert other.direct == pytest.approx(clean.direct)
    with pytest.raises(lignum.InputError, match="workbook"):
        read(here, data.getvalue()[:3000])


@pytest.mark.medium
def test_the_command(command, here):
    (here / "w.WTH").write_text(DAILY["DSSAT"])
    assert json.loads(command("weather", "w.WTH", "--json").stdout)["mean_par_mol_day"] is None
    assert "SRAD, in MJ/m2/d" in command("weather", "w.WTH").stdout
