"""Each source's own names, units and layout, in made-up files with the same weather."""

import json
import math
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import lignum
from tests.lignum.climate.made_up import (
    ES_10,
    ES_20,
    ES_22,
    HOURS,
    PHOTONS,
    assert_holds,
    daily,
    describe,
    hourly,
    sunlight,
)

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")


def hours_of(head, row):
    return head + "".join(row(t, sunlight(t.hour)) + "\n" for t in HOURS)


def since_midnight(t, amount):
    return sum(amount(hour) for hour in range(1, (t.hour or 24) + 1))


HOBO = "{} (LGR S/N: 77, SEN S/N: 78{})"
HOURLY = {
    "HOBO": hourly(
        '"Plot Title: nursery"\n"#","Date Time, GMT-05:00",'
        + ",".join(
            f'"{HOBO.format(*column)}"'
            for column in [
                ("Temp, °F", ", LBL: SoilT"),
                ("Temp, °F", ", LBL: 5 cm"),
                ("Temp, °F", ""),
                ("Temp, °F", ", LBL: AirTemp"),
                ("RH, %", ""),
                ("Solar Radiation, W/m²", ""),
                ("Rain, mm", ""),
                ("Gust Speed, m/s", ""),
                ("Wind Speed, m/s", ""),
                ("Pressure, mbar", ""),
            ]
        )
        + "\n",
        "{n},{t:%m/%d/%y %I:%M:%S %p},50,51,52,68,50,{w},0.5,9,2,980",
    ),
    "ZENTRA": hourly(
        "z6-1,Port 1,Port 1,Port 1,Port 1,Port 1,Port 1,Port 1,Port 1,Port 8,Port 8\n"
        "# Records: 96" + ",ATMOS 41" * 8 + ",Barometer,Barometer\n"
        "Timestamps, W/m² Solar Radiation, mm/h Max Precip Rate, mm Precipitation, m/s Gust Speed,"
        " m/s Wind Speed, °C Air Temperature, kPa Vapor Pressure, kPa Atmospheric Pressure,"
        " kPa Reference Pressure, °C Logger Temperature\n",
        "{t:%m/%d/%Y %I:%M:%S %p},{w},6,0.5,9,2,20,1.169,98,97,30",
    ),
    "MIDC": hourly(
        "DATE (MM/DD/YYYY),PST,Global 40-South PSP [W/m^2],Global Horiz (Accumulated) [kWhr/m^2],"
        "Global Horiz [W/m^2],Direct Normal [W/m^2],Tower Dry Bulb Temp [deg C],Tower RH [%],"
        "Peak Wind Speed @ 6ft [m/s],Avg Wind Speed @ 6ft [m/s],Station Pressure [mBar],"
        "Precipitation (Accumulated) [mm],Precipitation [mm]\n",
        "{t:%m/%d/%Y,%H:%M},{w}.9,1,{w},900,20,50,9,2,980,7,0.5",
    ),
    "KNMI": hours_of(
        "# SOURCE: KNMI\n# Comment: the date, temperature and light are made up\n"
        "# STN      LON(east)   LAT(north)     ALT(m)  NAME\n"
        "# 999:  5.500  52.250  2.00  NOWHERE\n"
        "# STN,YYYYMMDD,   HH,   DD,   FH,   FF,    T,   TD,    Q,   DR,   RH,    P,    U,    M\n"
        "#\n",
        lambda t, w: (
            f"  999,{t:%Y%m%d},{t.hour + 1:5},  200,   20,   30,  200,   93,"
            f"{w * 0.36:5.0f},    5,    5, 9800,   50,    0"
        ),
    ),
    "USCRN": hourly(
        "",
        "12345 {t:%Y%m%d %H%M %Y%m%d %H%M} 2.6 0.5 52.25 21.0 20.0 23.0 19.0 0.5 {w} 0 900 0 0 0 C "
        "30.0 0 31.0 0 29.0 0 50 0" + " -99.000" * 5 + " -9999.0" * 5,
    ),
    "ERA5": hours_of(
        "valid_time,u10,v10,d2m,t2m,sp,ssrd,strd,tp,latitude,longitude\n",
        lambda t, w: f"{t},-1.2,1.6,282.42,293.15,98000,{3600 * w},1e6,0.0005,52.25,5.5",
    ),
    "PVGIS": hourly(
        "Latitude (decimal degrees): 52.250\nLongitude (decimal degrees): 5.500\n"
        "month,year\n5,2019\n"
        "time(UTC),T2m,RH,G(h),Gb(n),Gd(h),IR(h),WS10m,WD10m,SP\n",
        "{t:%Y%m%d:%H%M},20,50,{w},0,{w},300,2,10,98000",
    )
    + "\nT2m: 2-m air temperature (degree Celsius)\nWD10m: direction (0 = N, 90 = E)\n\nPVGIS\n",
    "Open-Meteo": hourly(
        "latitude,longitude,elevation,utc_offset_seconds,timezone\n52.25,5.5,3,0,GMT\n\n"
        "time,temperature_2m (°C),shortwave_radiation (W/m²)\n2019-05-16T10:15,5,5\n\n"
        "time,temperature_2m (°C),shortwave_radiation (W/m²),relative_humidity_2m (%),rain (mm),"
        "precipitation (mm),wind_speed_10m (km/h),pressure_msl (hPa),surface_pressure (hPa)\n",
        "{t:%Y-%m-%dT%H:%M},20,{w},50,0.1,0.5,7.2,1013,980",
    )
    + "\ntime,a (mm),b,c,d,e,f,g,h\n2019-05-13,1,1,1,1,1,1,1,1\n2019-05-14,1,1,1,1,1,1,1,1\n",
    "TOA5": hourly(
        '"TOA5","mast"\n"TIMESTAMP","AirTC_Avg","RH_Max","RH","SlrW_Avg","Rain_in_Tot",'
        '"WS_mph_S_WVT","BP_mmHg"\n"TS","Deg C","%","%","W/m^2","inch","miles/hour","mmHg"\n'
        '"","Avg","Max","Smp","Avg","Tot","WVc","Smp"\n',
        '"{t}",20,90,50,{w},0.019685,4.474,735.06',
    ),
    "AmeriFlux": hourly(
        "TIMESTAMP_START,TA_1_1_1,SW_IN,P_RAIN,P,PA,H2O,WS_MAX,WS_1_1_1\n",
        "{t:%Y%m%d%H%M},20,{w},0.1,0.5,98,11.93,9,2",
    ),
    "NASA POWER": hourly(
        "-BEGIN HEADER-\nNASA/POWER\nPRECTOTCORR  Precipitation Corrected (mm/day)\n"
        "QV2M  Specific Humidity (g/kg)\n-END HEADER-\n"
        "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M,PRECTOTCORR,QV2M,WS2M,PS\n",
        "{t:%Y,%m,%d,%H},{w},20,12,7.453,2,98",
    ),
}


@pytest.mark.parametrize("name", HOURLY)
def test_hourly_sources(here, name):
    found = describe(here, HOURLY[name])
    expected = {
        "rows": 96,
        "step_minutes": 60,
        "mean_temperature_c": 20,
        "mean_shortwave_mj_day": 3600 * 3600e-6,
        "mean_vpd_kpa": ES_20 / 2,
        "total_precipitation_mm": None if name == "PVGIS" else 48,
        "mean_wind_m_s": None if name == "USCRN" else 2,
        "mean_pressure_kpa": None if name == "USCRN" else 98,
    }
    assert found["format"] == name
    assert_holds(found, expected, 2e-3)
    assert found["latitude"] == (52.25 if "52.25" in HOURLY[name] else None)


VAPOUR = 1.0  # kPa
DEFICIT = (ES_10 + ES_22) / 2 - VAPOUR
DAILY = {
    "KNMI": daily(
        "SOURCE: KNMI\nTN = Minimum temperature (in 0.1 degrees Celsius)\n\n"
        "# STN,YYYYMMDD,   FG,   TG,   TN,  TNH,   TX, T10N,    Q,   RH,   PG,   UG\n\n",
        "  999,{d:%Y%m%d},   20,  155,  100,    5,  220,   70, 1500,   30,10100,   52",
    ),
    "USCRN": daily(
        "",
        "12345 {d:%Y%m%d} 2.6 -80.5 35.25 22.0 10.0 16.0 15.5 3.0 15.00 C 30.0 5.0 17.0 "
        "85.0 36.2 60.0" + " -99.000" * 10,
    ),
    "MONICA": daily(
        "DE-date;tavg;tmin;tmax;wind;globrad;precip;relhumid\n;C_deg;C_deg;C_deg;m/s;J/cm²;mm;%\n",
        "{d:%d.%m.%Y};15.5;10;22;2;1500;3;51.65",
    ),
    "SILO": daily(
        '"17701231" 365 31/12/1770 -99.9 999 -99.9 999 9999.9 999 999.9 999\n'
        "\" * Data Drill for Lat, Long: -33.50 148.25 (DECIMAL DEGREES), 33 30'S 148 15'E\"\n"
        "Date Day Date2 T.Max Smx T.Min Smn Rain Srn Radn Ssl VP Svp RHmaxT RHminT MSLPres Sp\n"
        "(yyyymmdd) () (ddmmyyyy) (oC) () (oC) () (mm) () (MJ/m2) () (hPa) () (%) (%) (hPa) ()\n",
        "{d:%Y%m%d} {n} {d:%d-%m-%Y} 22 25 10 25 3 25 15 42 10 25 38 81 1010 25",
    ),
    "table": daily(
        "Daily temperature and radiation by date\n -33.5000000 Station latitude (decimal degrees)\n"
        "Year-DOY Srad Tmax Tmin Vapr Tdew RHmax RHmin Wndsp Rain MorP\n",
        "{d:%Y-%j} 15 22 10 NaN 6.97 90 30 2 3 M",
    ),
    "DSSAT": daily(
        "*WEATHER : made up\0\0\0\0\n@DATE  SRAD  TMAX  TMIN  RAIN  DEWP  WIND\n",
        "19{n:03}  15.0  22.0  10.0   3.0  6.97 172.8" + "\0" * 90,
    ),
    "CABO": daily(" 130.9 -12.5 7. -0.18 -0.55\n", "1 2019 {n} 15000. 10.0 22.0 1.0 2.0 3.0"),
    "Daymet": daily(
        "year,yday,dayl (s),prcp (mm/day),srad (W/m^2),swe (kg/m^2),tmax (deg c),tmin (deg c),"
        "vp (Pa)\n",
        "2019,{n},40000,3,375,50,22,10,1000",
    ),
    "APSIM": daily("year day radn maxt mint rain vp\n", "2019 {n} 15 22 10 3 10"),
    "E-OBS": daily("time,tg,tn,tx,rr,qq,hu,fg\n", "{d},15,10,22,3,173.61,51.65,2"),
    "DWD": daily(
        "STATIONS_ID;MESS_DATUM;FM;RSK;VPM;TMK;TXK;TNK;FG_STRAHL;eor\n",
        "1;{d:%Y%m%d};2;3;10;15;22;10;1500;eor",
    ),
    "CMIP": daily(
        "time,tasmin,tasmax,rsds,pr,hurs,sfcWind\n", "{d},283.15,295.15,173.61,3.4722e-5,51.65,2"
    ),
}


@pytest.mark.parametrize("name", DAILY)
def test_daily_sources(here, name):
    found = describe(here, DAILY[name])
    expected = {
        "mean_temperature_c": 16,
        "mean_shortwave_mj_day": 15,
        "total_precipitation_mm": 3 * 365,
        "mean_vpd_kpa": DEFICIT,
        "mean_wind_m_s": None if name in ("USCRN", "SILO", "Daymet", "APSIM") else 2,
    }
    assert [found[key] for key in ("format", "first", "last")] == [name, "2019-01-01", "2019-12-31"]
    assert_holds(found, expected, 0.01)
    assert name not in ("SILO", "table") or found["latitude"] == -33.5


def test_the_cases_of_other_peoples_files(data):
    folder = data / "cases" / "files"
    cases = json.loads((folder / "cases.json").read_text(encoding="utf-8"))
    cases = {case["args"][1]: case["json"] for case in cases if case["args"][0] == "weather"}
    for name, expected in cases.items():
        found = lignum.weather(folder / name)
        assert {key: found[key] for key in expected} == pytest.approx(expected, rel=0.01), name
    assert len(cases) == 17


def test_tmy3_as_pvlib_reads_it():
    import pvlib

    path = f"{pvlib.__path__[0]}/data/723170TYA.CSV"
    peer, found = pvlib.iotools.read_tmy3(path)[0], lignum.weather(path)
    assert found["mean_wind_m_s"] == pytest.approx(peer.wind_speed.mean())
    assert found["mean_pressure_kpa"] == pytest.approx(peer.pressure.mean() / 10)


@pytest.mark.parametrize("hours", [1, 3])
def test_era5_land_adds_up_from_midnight(here, hours):
    """It rains for two hours only, which is too little to tell how rain is added up."""

    def day_of(stamp):
        return (stamp - timedelta(hours=1)).day

    text = hours_of(
        "valid_time,t2m,ssrd,tp\n",
        lambda t, _: (
            f"{t},293.15,{3600 * since_midnight(t, sunlight)},"
            f"{since_midnight(t, lambda h: 0.002 * (day_of(t) == 14 and h in (20, 21)))}"
        ),
    ).splitlines()
    found = describe(
        here, "\n".join([text[0], *text[1 + hours :: hours], "2019-05-17,293.15,12960000,0"])
    )
    assert found["mean_shortwave_mj_day"] == pytest.approx(12.96)
    assert found["total_precipitation_mm"] == pytest.approx(4)


def test_every_third_hour_of_era5_still_holds_one_hour(here):
    lines = HOURLY["ERA5"].splitlines()
    found = describe(here, "\n".join([lines[0], *lines[1::3]]))
    assert found["mean_shortwave_mj_day"] == pytest.approx(12.96)
    assert found["total_precipitation_mm"] == pytest.approx(48)


def test_a_vendors_file_in_other_units(here):
    era5 = describe(here, hourly("time,t2m,ssrd,tp\n", "{t},20,{w},0.5"))
    knmi = describe(here, daily("STN,YYYYMMDD,TG,Q\n", "1,{d:%Y%m%d},16.5,1500"))
    assert [era5["mean_temperature_c"], knmi["mean_temperature_c"]] == pytest.approx([20, 16.5])
    assert era5["mean_shortwave_mj_day"] == pytest.approx(12.96)
    assert era5["total_precipitation_mm"] == pytest.approx(48)


def test_pvgis_light_on_a_plane_counts_only_if_it_is_level(here):
    text = hourly("Slope: 0 deg.\ntime,G(i),H_sun,T2m\n", "{t:%Y%m%d:%H}10,{w},30,20")
    assert describe(here, text)["mean_shortwave_mj_day"] == pytest.approx(12.96)
    with pytest.raises(lignum.InputError, match="found no columns of radiation"):
        describe(here, text.replace("Slope: 0", "Slope: 35"))


def test_pvgis_may_give_the_beam_and_the_sky_apart(here):
    text = hourly("Slope: 0 deg.\ntime,Gb(i),Gd(i),Gr(i),T2m\n", "{t:%Y%m%d:%H}10,{w},{w},0,20")
    assert describe(here, text)["mean_shortwave_mj_day"] == pytest.approx(2 * 12.96)


@pytest.mark.parametrize(
    "names",
    [
        [
            "Temp, °C (LGR S/N: 1, SEN S/N: 2)",
            HOBO.format("Temp, °C", ""),
            HOBO.format("RH, %", ""),
        ],
        [
            "Temperature (S-TMB 1:2-1), *C, a",
            "Temperature (S-THB 1:3-1), *C, a",
            "RH (S-THB 1:3-2), %",
        ],
        [HOBO.format("Temp, °C", ", LBL: 4 in"), HOBO.format("Temp, °C", ", LBL: 2m"), "X"],
    ],
)
def test_the_air_is_told_from_the_soil_by_its_probe(here, names):
    head = "Date Time," + "".join(f'"{name}",' for name in names) + "srad\n"
    assert describe(here, hourly(head, "{t},11,20,50,{w}"))["mean_temperature_c"] == 20


def test_zentras_photons(here):
    text = hourly("Timestamp, µmol·m⁻²·s⁻¹ PPFD, °F Air Temperature\n", "{t},{w},68")
    assert describe(here, text)["mean_par_mol_day"] == pytest.approx(12.96)


def test_silos_other_ways_to_give_a_position(here):
    head = "station,YYYY-MM-DD,max_temp,max_temp_source,min_temp,radiation,metadata\n"
    text = daily(head, '1,{d},22,0,10,15,""').replace('""', '"latitude= -27.25"', 1)
    p51 = daily("-27.25 151.5 syn pan pre 70 1TOWN\ndate tmax tmin rad\n", "{d:%Y%m%d} 22 10 15")
    for content in (text.replace('""', '"longitude= 151.5"', 1), p51):
        assert_holds(describe(here, content), {"latitude": -27.25, "longitude": 151.5}, 1e-9)


def test_a_soil_probe_is_never_the_air_unless_it_is_named(here):
    head = f'Date Time,"{HOBO.format("Temp, °C", ", LBL: 10cm")}",srad\n'
    text = hourly(head, "{t},11,{w}")
    with pytest.raises(lignum.InputError, match="found no columns of temperature"):
        describe(here, text)
    assert describe(here, text, "weather.temperature_column=10cm")["mean_temperature_c"] == 11


def test_columns_and_tables_that_are_not_used_are_named(here):
    assert describe(here, DAILY["KNMI"])["unused_columns"] == ["STN", "TG", "TNH", "T10N"]
    assert "only that on line 7 is used" in describe(here, HOURLY["Open-Meteo"])["warnings"][0]


def test_a_data_frame_with_its_times_in_the_index():
    index = pd.date_range("2019-05-13", periods=96, freq="h", tz="Etc/GMT+5")
    frame = pd.DataFrame(
        {"temp_air": 20.0, "ghi": np.array([sunlight(t.hour) for t in HOURS])}, index
    )
    found = lignum.weather(frame.assign(relative_humidity=50, wind_speed=math.nan))
    assert found["mean_shortwave_mj_day"] * PHOTONS == pytest.approx(12.96 * PHOTONS)
    assert (found["mean_vpd_kpa"], found["mean_wind_m_s"]) == (pytest.approx(ES_20 / 2, 1e-3), None)
