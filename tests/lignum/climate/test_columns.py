"""Which column of a weather table is taken for what, and in which unit."""

import re

import pytest

import lignum
from lignum.files.roles import kind
from tests.lignum.climate.made_up import (
    PHOTONS,
    assert_holds,
    daily,
    describe,
    hourly,
    table,
)

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")


@pytest.mark.parametrize(
    ("unit", "watts"),
    [
        ("W m-2", 1),
        ("kW/m²", 1e3),
        ("Wh/m^2", 2),
        ("MJ/m2", 1e6 / 1800),
        ("MJ m-2 d-1", 1e6 / 86400),
        ("MJ/hr", 1e6 / 3600),
        ("kW-hr/m^2/day", 1e3 / 24),
        ("J/cm2", 1e4 / 1800),
        ("langley/day", 41840 / 86400),
        ("µmol/s/m²", 1 / PHOTONS),
        ("mmol/m2", 1e3 / 1800 / PHOTONS),
    ],
)
def test_units_of_a_half_hour(unit, watts):
    assert kind("weather").role["radiation"].conversion(unit)(1, 1800) == pytest.approx(watts)


@pytest.mark.parametrize(
    "name",
    [
        "SW_IN_POT",
        "SW_OUT",
        "TA_F_QC",
        "soil temp",
        "panel_temp_Avg",
        "T_SONIC",
        "net radiation",
        "LW_IN",
        "dew point temperature",
        "direct_radiation",
        "solar zenith",
        "PPFD_OUT",
        "CLRSKY_SFC_SW_DWN",
        "R",
        "RsNet_Avg (W/m2)",
        "SWnet (W/m2)",
        "SWout (W/m2)",
        "Hi Solar Rad (W/m2)",
        "AirTC_Std (C)",
        "TAir_C_TMx (C)",
    ],
)
def test_lookalike_columns_are_not_taken(name):
    found = kind("weather").match(name)
    assert found is None or found.role.name == "dew_point"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date,Temp (min) [C],Temp (max) [C],srad", "10,22,15"),
        ("date,Air temperature (°C) max,Air temperature (°C) min,srad", "22,10,15"),
        ("date,Temp (soil) (C),Temp (air) (C),Radiation (net),Radiation (global)", "5,16,9,15"),
        ("date,Temp -5cm,Temp 2m,srad", "5,16,15"),
        (
            "time,temperature_2m_max (°C),temperature_2m_min (°C),shortwave_radiation_sum (MJ/m²)",
            "22,10,15",
        ),
        ('date,"Temp, °F (LGR S/N: 1)",Sol Rad (W/sq.m)', "60.8,173.6111"),
        ("date,TA_1_1_1,TA_PI_F_1_1_1,G(h)", "5,16,15"),
        ("date,temp,srad\n,-,-", "16,15"),
        ("date,T_Avg,TAir_C_Avg,srad", "3,16,15"),
        ("date,T_Avg,AirT_F_Avg,srad", "3,60.8,15"),
        ("date,T_Avg,AirTC_25ft_Avg,srad", "3,16,15"),
        ("date,Temp,Air temp shielded (C),srad", "3,16,15"),
        ("date,TAir_C_Max,TAir_C_Min,srad\n,Deg C,Deg C,MJ/m2\n,Max,Min,Tot", "22,10,15"),
        ("date,TA_PI_1_1_A,SW_IN_PI_1_1_A", "16,15"),
        ("date,temp (0.1 °C),srad (0.01 MJ/m2)", "160,1500"),
        ("date,temp,SWUp,SWDn\n,C,MJ/m2,MJ/m2", "16,15,3"),
        ("date,temp,SWUp,SWDn\n,C,MJ/m2,MJ/m2", "16,3,15"),
        ("date,temp,RsNet_Avg,SUp_Avg,SDn_Avg\n,C,MJ/m2,MJ/m2,MJ/m2", "16,12,3,15"),
        (",Hi,Temp,Low,Hi Solar,Solar,In\nDate,Temp,Out,Temp,Rad.,Rad.,Temp", "19,16,9,20,15,21"),
        ("Our station,,,\ndate,temp,temp,srad", "16,16,15"),
        ("time,dayl (s),srad (W/m2),tmax (degrees C),tmin (degrees C)", "40000,375,22,10"),
    ],
)
def test_names_with_qualifiers(here, header, row):
    found = describe(here, daily(header + "\n", "{d}," + row) + "Total,1,1\n")
    assert (found["mean_temperature_c"], found["mean_shortwave_mj_day"]) == pytest.approx((16, 15))


@pytest.mark.parametrize(
    "title",
    [
        "Latitude: 33 54 00 S  Longitude: 70 36 00 W",
        "Latitude: \u221233.9, Longitude: \u221270.6",
        "Latitude (S): 33.9, Longitude (°W): 70.6",
        "lat S33.9 lon W70.6",
        "Lat 33°54'S, Long 70°36'00\"W",
        "Latitude (+N, -S) = -33.9; Longitude 289.4",
        "Latitude (°S),Longitude (°W)\n33.9,70.6",
    ],
)
def test_the_hemisphere_is_kept(here, title):
    found = describe(here, daily(f"{title}\ndate,temp,srad\n", "{d},16,15"))
    assert (found["latitude"], found["longitude"]) == pytest.approx((-33.9, -70.6))


@pytest.mark.parametrize(
    ("header", "row"),
    [("YYYY,MM,DD,hh,mm", "{0:%Y,%m,%d,%H,%M}"), ("YEAR,DOY,HRMIN", "{0:%Y,%j,%H%M}")],
)
def test_minutes_are_found(here, header, row):
    text = table(header + ",temp,rad", row + ",{1},{2}", minutes=30)
    assert describe(here, text)["step_minutes"] == 30


def test_units_in_tenths_can_be_given(here):
    text = daily("# STN,YYYYMMDD,TN,TX,Q\n", "260,{d:%Y%m%d},100,220,1500")
    units = "temperature_unit=0.1 C", "radiation_column=Q", "radiation_unit=J/cm2"
    found = describe(here, text, *(f"weather.{setting}" for setting in units))
    assert (found["mean_temperature_c"], found["mean_shortwave_mj_day"]) == pytest.approx((16, 15))


def test_a_choice_among_sensors_is_stated(here):
    found = describe(here, daily("date,TA_1_1_1,TA_1_8_1,srad\n", "{d},16,14,15"))
    assert any("of 2 columns of temperature, 'TA_1_1_1' is" in text for text in found["warnings"])


@pytest.mark.parametrize(("lacking", "used"), [(2, "TA_1_1_1"), (90, "TA_1_8_1")])
def test_the_top_of_a_mast_gives_way_only_if_it_has_long_gaps(here, lacking, used):
    text = daily("date,TA_1_1_1,TA_1_8_1,srad\n", "{d},16,14,15").replace(",16,", ",,", lacking)
    assert describe(here, text)["columns"]["temperature"].startswith(used)


def test_a_sensor_in_the_shade_is_not_the_sky(here):
    """15 MJ of shortwave bring 31 mol of photons."""
    text = daily("date,temp,srad,PPFD_IN_1_1_1,PPFD_IN_1_2_1\n", "{d},16,15,31,18")
    assert describe(here, text.replace(",31,", ",,", 200))["mean_par_mol_day"] == pytest.approx(31)
    found = describe(here, text.replace(",31,", ",,"))
    assert found["mean_par_mol_day"] is None
    assert any("too few for the shortwave" in text for text in found["warnings"])


@pytest.mark.parametrize("unit", ["1/10 °C", "tenths of degrees C", "°C*10", "C x 10"])
def test_other_spellings_of_tenths(here, unit):
    found = describe(here, daily(f"date,temp ({unit}),srad,rain (1/10 mm)\n", "{d},-150,5,10"))
    assert_holds(found, {"mean_temperature_c": -15, "total_precipitation_mm": 365}, 1e-9)


@pytest.mark.parametrize(
    "name",
    [
        "Rso (MJ/m2)",
        "Rs0 (MJ/m2)",
        "Rs_0",
        "Rns (MJ/m2)",
        "rsdscs (MJ/m2)",
        "Solar radiation (clear sky)",
        "Radiation (extraterrestrial) (MJ/m2)",
        "SolarClearSky (MJ/m2)",
        "Potential solar (MJ/m2)",
        "Global tilted (MJ/m2)",
    ],
)
def test_light_that_did_not_fall_on_the_ground_is_not_taken(here, name):
    text = daily(f"date,temp,{name},Glob (MJ/m2)\n", "{d},16,30,15")
    assert describe(here, text)["mean_shortwave_mj_day"] == pytest.approx(15)
    with pytest.raises(lignum.InputError, match=f"(?s)of radiation.*'{re.escape(name)}', 'X'"):
        describe(here, text.replace("Glob (MJ/m2)", "X"))


@pytest.mark.parametrize(
    "title",
    [
        "Lat, Long: -33.9 -70.6",
        "lat/lon = -33.9, -70.6",
        "Lon, Lat (degrees): -70.6; -33.9",
        "Site at 33.9°S, 70.6°W",
        "site_lat: -33.9 site_lon: -70.6",
    ],
)
def test_a_position_written_as_a_pair(here, title):
    found = describe(here, daily(f"# {title}\ndate,temp,srad\n", "{d},16,15"))
    assert (found["latitude"], found["longitude"]) == (-33.9, -70.6)


@pytest.mark.parametrize(
    ("text", "line", "lacking"),
    [
        (hourly("Date and hour,Air temp at mast,Solar thing,T in C\n", "{n},20,{w},1"), 1, "time"),
        (daily("The date, temp and radiation\n\ndate;temp;light\n", "{d};16;15"), 3, "radiation"),
        (
            daily("Our date and temp and radiation\ndate,warmth,srad\n", "{d},16,15"),
            2,
            "temperature",
        ),
        (
            hourly("doy,hour,a,b,c,d,e,f\n", "{t:%j,%H},20,{w},1,1,1,1"),
            1,
            "temperature",
        ),
    ],
    ids=range(4),
)
def test_a_refusal_names_what_is_lacking_and_lists_the_columns(here, text, line, lacking):
    with pytest.raises(lignum.InputError) as refusal:
        describe(here, text)
    assert str(refusal.value).startswith(f"w.csv:{line}:1: found no columns of {lacking}\n")
    names = re.split("[,;]", text.splitlines()[line - 1])
    assert ", ".join(f"'{name}'" for name in names) in str(refusal.value)
