"""Each option that a reader's message advises is followed, and then gives the right reading."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

import lignum
from tests.lignum.files.right_tables import daily_weather, measurements, outcome, tree_list

W, T, M = daily_weather(), tree_list().query("status == 'alive'").iloc[:, 1:-1], measurements()
T = T.rename(columns={"dbh": "dbh (cm)", "height": "height (m)"})
M = M.rename(columns={"dbh": "dbh (cm)", "height": "height (m)"})
WARMTH = {"mean_temperature_c": (W.tmin + W.tmax).mean() / 2}
LIGHT, RAIN = (
    {"mean_shortwave_mj_day": W.radiation.mean()},
    {"total_precipitation_mm": W.rain.sum()},
)
DBH = {"mean_dbh_m": T["dbh (cm)"].mean() / 100}
TRAITS = "species,leaf,sla,max_height_m,wood_density (kg/m3)\nash,broad,14,30,{}\n"
FIA = "SPCD,SUBP,AZIMUTH,DIST,DIA\n318,1,90,10,12\n318,7,10,20,14\n"
_OPTION = re.compile(r"--(column|where|set|species-as|units|plot) ('[^']*'|[^\s;]*[^\s;.,])")


class Fault(NamedTuple):
    """A table has a fault, whose advice has the `chosen` words, and blanks for the user to fill."""

    reader: str
    table: object
    chosen: str
    right: dict
    blanks: dict = {}  # noqa: RUF012


def changed(table, name, values=None, heading=None):
    table = table if values is None else table.assign(**{name: values})
    return table.rename(columns={name: heading or name})


def grid():
    xr = pytest.importorskip("xarray")
    days = W.assign(time=pd.to_datetime(W.date)).set_index("time")[["tmin", "tmax", "radiation"]]
    point = days.to_xarray().expand_dims(lat=[52.0], lon=[9.0])
    return bytes(xr.concat([point, (point * 0).assign_coords(lat=[53.0])], "lat").to_netcdf())


PLACE = {"latitude=DEGREES": "latitude=52", "longitude=DEGREES": "longitude=9"}
FAULTS = [
    Fault("weather", changed(W, "radiation", W.radiation * 100, "rad (MJ/m2)"), "J/cm2", LIGHT),
    Fault("weather", changed(W, "radiation", W.radiation / 3.6), "kWh", LIGHT),
    Fault("weather", changed(W, "radiation", W.radiation / 0.0864, "rad (MJ)"), "W/m2", LIGHT),
    Fault("weather", changed(W, "radiation", heading="Q9"), "radiation=", LIGHT, {"HEADING": "Q9"}),
    Fault("weather", changed(W, "rain", W.rain / 86400, "rain (mm)"), "mm/s", RAIN),
    Fault("weather", changed(W, "rain", W.rain / 25.4), "inches", RAIN),
    Fault("weather", changed(W, "rain", (W.rain * 10).round()), "0.1 mm", RAIN),
    Fault("weather", changed(W, "rain", heading="rain gauge B"), "gauge", RAIN),
    Fault("weather", changed(W, "rain", heading="N"), "precip", RAIN, {"HEADING": "N"}),
    Fault("weather", changed(W, "rain", 0), "none", {"total_precipitation_mm": None}),
    Fault("weather", changed(W, "wind", W.wind * 3.6), "km/h", {"mean_wind_m_s": W.wind.mean()}),
    Fault(
        "weather",
        changed(W, "co2", W.co2 * 1e3),
        "UNIT",
        {"mean_co2_ppm": W.co2.mean()},
        {"UNIT": "0.001 ppm"},
    ),
    Fault("weather", W.assign(wtd=150), ":cm", {"mean_water_table_m": 1.5}),
    Fault("weather", W.assign(wtd=-1.5), "above", {"mean_water_table_m": 1.5}),
    Fault(
        "weather",
        changed(W.assign(tmin=W.tmin + 273.15), "tmax", W.tmax + 273.15, "tmax (C)"),
        ":K",
        WARMTH,
    ),
    Fault(
        "weather",
        changed(changed(W, "tmin", heading="a"), "tmax", heading="b"),
        "temperature",
        {"mean_temperature_c": W.tmin.mean()},
        {"HEADING": "a"},
    ),
    Fault(
        "weather",
        changed(W, "date", np.arange(365) + 43466, "when"),
        "time",
        {"first": "2019-01-01"},
        {"HEADING": "when"},
    ),
    Fault(
        "weather",
        "date,tair,airtemp,srad\n2019-07-01,9,20,15\n2019-07-02,9,20,15\n",
        "=airtemp",
        {"mean_temperature_c": 20},
    ),
    Fault(
        "weather",
        "date,TA_1_1_1,TA_1_2_1,srad\n2019-07-01,9,20,15\n2019-07-02,9,20,15\n",
        "1_2_1",
        {"mean_temperature_c": 20},
    ),
    Fault(
        "weather",
        "date,tair_f,srad\n2019-01-01,32,3\n2019-01-02,32,3\n",
        ":F",
        {"mean_temperature_c": 0},
    ),
    Fault(
        "weather",
        "date,temp,srad\n01/02/2019,3,5\n02/02/2019,3,5\n",
        "day-first",
        {"first": "2019-02-01"},
    ),
    Fault("weather", changed(W, "latitude", 6931000), "site", {"latitude": 52} | WARMTH, PLACE),
    Fault(
        "weather",
        "year,yday,srad (W/m2),tmax,tmin\n2019,80,400,15,5\n2019,81,400,15,5\n",
        "site",
        {"mean_shortwave_mj_day": 17.3},
        PLACE,
    ),
    Fault(
        "weather",
        "2019-07-01,20,15\n2019-07-02,20,15\n",
        "time=",
        {"mean_temperature_c": 20},
        {
            "time=HEADING": "time=1",
            "temperature=HEADING": "temperature=2",
            "radiation=HEADING": "radiation=3",
        },
    ),
    Fault("weather", grid, "site", WARMTH, PLACE),
    Fault("stand", changed(T, "dbh (cm)", heading="dbh (m)"), "dbh:cm", DBH),
    Fault("stand", changed(T, "dbh (cm)", T["dbh (cm)"] / 2.54), "dbh:in", DBH),
    Fault("stand", changed(T, "dbh (cm)", heading="stem diam outside bark"), "outside", DBH),
    Fault(
        "stand",
        changed(T.drop(columns="height (m)"), "dbh (cm)", T["dbh (cm)"] / 2.54, "dbh"),
        "UNIT",
        DBH,
        {"UNIT": "in"},
    ),
    Fault("stand", changed(T, "dbh (cm)", heading="dbh_mm (cm)"), ":cm", DBH),
    Fault(
        "stand",
        "K1,K2\n1,2\n3,4\n",
        "HEADING",
        {"x_range": [1, 3]},
        {"x=HEADING": "x=K1", "y=HEADING": "y=K2"},
    ),
    Fault("stand", "x,y,x,tag\n1,2,7,1\n3,4,9,2\n", "x=", {"x_range": [1, 3]}),
    Fault("stand", "x,y\n25.001,60.001\n25,60\n", "longitude", {"y_range": [0, 111.2]}),
    Fault(
        "stand",
        "lon,lat\n3412000,6931000\n3412004,6931002\n",
        "x=lon",
        {"y_range": [6931000, 6931002]},
    ),
    Fault("stand", "dist,azimuth\n10,100\n10,390\n", "gon", {"x_range": [-1.564, 10]}),
    Fault("stand", FIA, "bearing", {"trees": 2, "x_range": None}),
    Fault("stand", "x,y,History\n0,0,ok\n1,1,8\n", "--where", {"trees": 1}, {"LABEL": "ok"}),
    Fault("stand", "x,y,status\n0,0,alive\n1,1,?x\n", "--where", {"trees": 1}, {"LABEL": "alive"}),
    Fault("stand", "x,y,plt\n0,0,1\n1,1,2\n", "plot=", {"plots": 2}),
    Fault("stand", "plot,dbh_cm\nA,20\nB,30\n", "--where", {"mean_dbh_m": 0.2}),
    Fault("stand", "tag,year,dbh_cm\n1,2010,20\n1,2020,30\n", "--where", {"mean_dbh_m": 0.2}),
    Fault("stand", "dbh_cm,n\n20,5\n30,2\n", "none", {"trees": 2}),
    Fault("stand", "dbh_cm,tph\n3,2000\n4,2000\n", "density=", {"stems_ha": 4000}),
    Fault("stand", "dbh_cm,repr_count\n20,5\n30,2\n", "count=", {"trees": 7}),
    Fault("stand", "x,y,kind\n0,0,sapling\n", "species=", {"species": ["sapling"]}),
    Fault("stand", "x,y,sp,sp\n0,0,sapling,b\n", "species=", {"species": ["sapling"]}),
    Fault(
        "stand",
        "x,y,sp\n0,0,ABAL\n",
        "CODE",
        {"species": ["sapling"]},
        {"CODE=SPECIES": "ABAL=sapling"},
    ),
    Fault("observations", "age,dbh\n4,12\n", ":mm", {"mean_dbh_m": 0.012}),
    Fault("observations", "age,quantity,value\n4,dbh,12\n", ":mm", {"mean_dbh_m": 0.012}),
    Fault(
        "observations",
        changed(M, "dbh (cm)", heading="dbh (m)"),
        ":cm",
        {"mean_dbh_m": M["dbh (cm)"].mean() / 100},
    ),
    Fault("observations", "t,height (m)\n10,5\n", "age=", {"mean_age": 10}, {"HEADING": "t"}),
    Fault("observations", "site,age,height (m)\na,10,5\nb,10,7\n", "--where", {"mean_height_m": 5}),
]


def advised(said, fault):
    """Return the options of the one piece of advice that has the chosen words, as keywords."""
    pieces = re.split(r"; | or (?=--)|\n", said)
    [piece, *_] = [piece for piece in pieces if "--" in piece and fault.chosen in piece]
    options = {}
    for flag, text in _OPTION.findall(piece):
        [text] = shlex.split(text)
        for blank, filled in fault.blanks.items():
            text = text.replace(blank, filled)
        options.setdefault(flag.replace("-", "_"), []).append(text)
    return options


def written(fault):
    table = fault.table() if callable(fault.table) else fault.table
    text = table.to_csv(index=False) if isinstance(table, pd.DataFrame) else table
    Path("table.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return "table.csv"


def holds(found, right):
    return all(
        found[key]
        == (
            pytest.approx(value, rel=0.01, abs=1e-9)
            if np.array(value).dtype.kind in "if"
            else value
        )
        for key, value in right.items()
    )


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: f"{fault.reader} {fault.chosen}")
def test_the_advice_gives_the_right_reading(here, fault):
    before = outcome(fault.reader, written(fault))
    assert not (before.found and holds(before.found, fault.right))
    after = outcome(fault.reader, "table.csv", **advised(before.said, fault))
    assert after.found, after.said
    assert holds(after.found, fault.right), after.found


DAYS = "date,temp,srad\n2019-07-01,20,15\n2019-07-02,20,15\n"
WARM, ONE_TREE = {"mean_temperature_c": 20}, {"trees": 1}
TALL = {"mean_age": 10, "mean_height_m": 5}
EDITS = [  # the reader, a bad table, words of the advice, and the edit that they call for
    (
        "weather",
        DAYS.replace("2019-07-02", "soon"),
        "like 2024-05-31",
        ("soon", "2019-07-02"),
        WARM,
    ),
    ("weather", DAYS.replace(",20,", ",warm,"), "like 12.5", ("warm", "20"), WARM),
    ("weather", DAYS + "2019-07-03,2", "remove the row", ("2019-07-03,2", ""), WARM),
    ("weather", DAYS.replace("07-02", "07-08"), "each day or month", ("07-08", "07-02"), WARM),
    (
        "weather",
        DAYS.replace(",20,", ",20,5,"),
        "semicolons",
        (r"(?<!20),", ";"),
        {"mean_temperature_c": 20.5},
    ),
    (
        "weather",
        "date,tmin,tmax,srad\n2019-07-01,25,15,9\n2019-07-02,25,15,9\n",
        "order",
        ("tmin,tmax", "tmax,tmin"),
        WARM,
    ),
    (
        "weather",
        "site,date,temp,srad\nA,2019-07-01,20,9\nB,2019-07-01,9,9\nA,2019-07-02,20,9\n",
        "rows of one",
        ("B,.*\n", ""),
        WARM,
    ),
    ("stand", "x;y\n1,234;2\n", "thousands", ("1,234", "1234"), {"x_range": [1234, 1234]}),
    ("stand", "x,y\n1,\n", "Give both", ("1,", "1,2"), ONE_TREE),
    ("stand", "x,y\n1,2\n1,2\n", "Remove one", ("1,2\n$", ""), ONE_TREE),
    ("stand", "dbh_cm,n\n20,1\n30,-2\n", "remove it", ("30,-2", ""), ONE_TREE),
    (
        "observations",
        "age top height\n10 5\n",
        "commas or tabs",
        (r"(?<!top) ", ","),
        {"mean_dominant_height_m": 5},
    ),
    ("observations", "age,height (m)\n3652.5,5\n", "'age (days)'", ("age", "age (days)"), TALL),
    ("observations", "age,height (m)\n,5\n", "its age", (",5", "10,5"), TALL),
    ("observations", "age,height (m)\n10,5\n10,-1\n", "cell empty", ("-1", ""), TALL),
    ("observations", "age,height (m),sd\n10,5,0\n", "cell empty", (",0", ","), TALL),
    ("observations", "age,height (m),sd (kg)\n10,5,1\n", "Head it 'sd'", (r" \(kg\)", ""), TALL),
    (
        "observations",
        "age,sd,height (m),dbh (cm)\n10,1,5,6\n",
        "'height sd'",
        ("sd", "height sd"),
        TALL,
    ),
    (
        "observations",
        "age,quantity,value,unit\n10,height_m,5,cm\n",
        "that is right",
        (",cm", ","),
        TALL,
    ),
    (
        "observations",
        "age,h (m),age,h (m)\n10,4,10,6\n",
        "below each other",
        ("(?s).+", "group,age,h (m)\na,10,4\nb,10,6\n"),
        TALL,
    ),
]


@pytest.mark.parametrize(("reader", "text", "advice", "edit", "right"), EDITS)
def test_the_edit_that_is_advised_gives_the_right_reading(reader, text, advice, edit, right):
    before = outcome(reader, text)
    assert before.found is None
    assert advice in before.said
    after = outcome(reader, re.sub(*edit, text))
    assert after.found, after.said
    assert holds(after.found, right)


def test_a_status_that_cannot_be_read_is_chosen_by_where():
    text = "x,y,q\n0,0,p\n1,1,r\n"
    said = outcome("stand", text, column={"status": "q"}).said
    options = advised(said, Fault("stand", text, "--where", {}, {"LABEL": "p"}))
    assert lignum.stand(text, **options)["trees"] == 1


def test_a_heading_that_stands_twice_is_named_by_its_number():
    text = "x,y,d,d\n0,0,7,20\n"
    assert "its number, such as 3" in outcome("stand", text, column="dbh=d").said
    assert outcome("stand", text, column="dbh=4:cm").found["mean_dbh_m"] == 0.2


@pytest.mark.filterwarnings("ignore::lignum.InputWarning")
def test_the_advice_for_traits_cylinders_and_grades(here):
    traits = TRAITS.format(0.56)
    said = outcome("new", "ash", traits=traits).said
    path = lignum.new("ash", traits=traits, **advised(said, Fault("new", "", "g/cm3", {})))
    assert re.search(r"density = 560\b", path.read_text())

    cylinders = "mother,x,y,z,dx,dy,dz,length_cm (m),radius_m\n-1,0,0,0,0,0,1,200,0.05\n"
    named = advised(
        outcome("info", cylinders).said, Fault("", "", "parent", {}, {"HEADING": "mother"})
    )
    unit = advised(outcome("info", cylinders, **named).said, Fault("", "", ":cm", {}))
    assert lignum.info(cylinders, column=named["column"] + unit["column"])["height_m"] == 2

    run, grades = lignum.run("cottonwood", 3), "grade,length_m,top_diameter_m\npole,100,0.005\n"
    said = outcome("logs", run, grades=grades).said
    logs = lignum.logs(run, grades=grades, **advised(said, Fault("", "", ":cm", {})))
    assert set(logs.length_m) == {1}


@pytest.mark.filterwarnings("ignore::lignum.InputWarning")
def test_the_advice_for_gaps_seasons_and_plots():
    gappy = W[~W.date.between("2019-06-01", "2019-06-06")]
    assert "Raise weather.longest_gap" in outcome("run", "cottonwood", years=0, weather=gappy).said
    lignum.run("cottonwood", 0, weather=gappy, set="weather.longest_gap=7")

    south = daily_weather(latitude=-40).assign(tmin=9, tmax=19)
    said = outcome("run", "cottonwood", years=0, weather=south).said
    summer = advised(said, Fault("", "", "first_day", {}))
    assert "winter" not in outcome("run", "cottonwood", years=0, weather=south, **summer).said

    said = outcome("run", "sapling", years=0, stand="dbh_cm\n20\n30\n").said
    [plot] = advised(said, Fault("", "", "--plot", {}))["plot"]
    assert lignum.run("sapling", 0, stand="dbh_cm\n20\n30\n", plot=plot).stand.stems_ha[0] == 50


def test_advice_names_its_table_where_a_command_reads_several():
    stand = "x,y,height (m)\n0,0,1800\n2,2,2000\n"
    options = {"stand": stand, "fit": {"q": (0, 1)}, "observations": "age,height (m)\n2,1\n"}
    said = outcome("calibrate", "scots-pine-1996", **options).said
    assert advised(said, Fault("", "", ":cm", {})) == {"column": ["stand.height=height:cm"]}
