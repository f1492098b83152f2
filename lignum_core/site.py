"""The settings of a site: its position and season, how its weather is read, what was tested."""

from dataclasses import dataclass
from typing import Any

from lignum_core.settings import (
    BY_NEED,
    FARQUHAR,
    NITROGEN,
    WATER,
    WEATHER_FILE,
    choice_of,
    either,
    setting,
)

BY_DATES, BY_WEATHER = choice_of("season.by", "dates"), choice_of("season.by", "weather")
SCALINGS = ("light_scale", "warming", "rain_scale")  # act on weather that is already read
_NEEDS_A_FILE = FARQUHAR, WEATHER_FILE


def _text_for_file(meaning: str) -> Any:
    """Declare a text that says how a weather file is to be read."""
    return setting(meaning, default="", kind="text", needs=_NEEDS_A_FILE)


def _choice_for_file(meaning: str, *choices: str) -> Any:
    """Declare a choice of how a weather file is to be read, which is `auto` by default."""
    return setting(
        meaning, default="auto", kind="choice", choices=("auto", *choices), needs=_NEEDS_A_FILE
    )


@dataclass(frozen=True)
class Site:
    """The section `site` gives the place where the trees grow, its weather and its fertility."""

    latitude: float = setting("north of the equator", "deg", (-90, 90), needs=[FARQUHAR])
    longitude: float = setting("east of Greenwich", "deg", (-180, 180), needs=_NEEDS_A_FILE)
    weather: str = setting(
        "built-in climate or weather file", default="new-franklin", kind="text", needs=[FARQUHAR]
    )
    fertility: float = setting(
        "1 on an ordinary site. With nitrogen it scales the soil's supply; without, a richer site "
        "has better leaves and needs fewer fine roots",
        limits=(0.1, 5),
        default=1,
        needs=[either(WATER, BY_NEED)],
    )
    deposition: float = setting(
        "of nitrogen from the air", "g/m2/yr", (0, 20), 0.5, needs=[NITROGEN]
    )
    storm: float = setting(
        "the gust at 10 m that is passed once in 50 years; 0 for no storms", "m/s", (0, 100), 0
    )


@dataclass(frozen=True)
class Season:
    """The section `season` says which days of the year's weather are used."""

    by: str = setting(
        "fixed days in leaf, or whole years of weather from midwinter on",
        default="dates",
        kind="choice",
        choices=("dates", "weather"),
        needs=[FARQUHAR],
    )
    first_day: int = setting(
        "first day of the year in leaf", "", (1, 366), kind="whole", needs=[FARQUHAR, BY_DATES]
    )
    last_day: int = setting(
        "last day of the year in leaf", "", (1, 366), kind="whole", needs=[FARQUHAR, BY_DATES]
    )

    @property
    def days(self) -> int:
        """The number of days of weather in a common year."""
        if self.by == "weather":
            return 365
        return self.last_day - self.first_day + 1 + 365 * (self.last_day < self.first_day)


@dataclass(frozen=True)
class Weather:
    """The section `weather` changes the weather, and says how a file of it is to be read."""

    light_scale: float = setting("factor on all light, as under a shade cloth", "", (0, 10), 1)
    warming: float = setting(
        "added to the air, at the same relative humidity", "°C", (-30, 30), 0, needs=[FARQUHAR]
    )
    rain_scale: float = setting(
        "factor on all precipitation", "", (0, 10), 1, needs=[FARQUHAR, BY_WEATHER]
    )
    start_year: int = setting(
        "of a file's first season; 0 for its earliest",
        "",
        (0, 2500),
        0,
        kind="whole",
        needs=_NEEDS_A_FILE,
    )
    longest_gap: float = setting("that is filled in a file", "d", (0, 60), 3, needs=_NEEDS_A_FILE)
    time_zone: str = _text_for_file("of its clock: -6, UTC, America/Chicago or solar")
    stamps: str = _choice_for_file(
        "the part of an interval that its times mark", "start", "middle", "end"
    )
    dates: str = _choice_for_file("how it writes 01/02/2024", "day-first", "month-first")
    columns: str = _text_for_file("as `--column` gives them: ROLE=HEADING:UNIT; ROLE=HEADING")
    time_column: str = _text_for_file("its name or number; join several by +")
    temperature_column: str = _text_for_file("of air temperature")
    tmin_column: str = _text_for_file("of the daily minimum")
    tmax_column: str = _text_for_file("of the daily maximum")
    radiation_column: str = _text_for_file("of shortwave radiation")
    par_column: str = _text_for_file("of photosynthetic light")
    precipitation_column: str = _text_for_file("of rain and snow")
    vpd_column: str = _text_for_file("of the vapour pressure deficit")
    humidity_column: str = _text_for_file("of any other measure of humidity")
    wind_column: str = _text_for_file("of wind speed")
    pressure_column: str = _text_for_file("of air pressure")
    co2_column: str = _text_for_file("of CO2 in the air")
    water_table_column: str = _text_for_file("of the depth of the water table")
    temperature_unit: str = _text_for_file("C, F or K")
    radiation_unit: str = _text_for_file("such as W/m2, MJ/m2/d or J/cm2")
    par_unit: str = _text_for_file("such as umol/m2/s or mol/m2/d")
    precipitation_unit: str = _text_for_file("such as mm, in, mm/h or kg/m2/s")
    vpd_unit: str = _text_for_file("kPa, hPa or Pa")
    humidity_unit: str = _text_for_file("such as %, kPa of vapour, C of dew point, g/kg or g/m3")
    wind_unit: str = _text_for_file("such as m/s, km/h, km/d, mph or knots")
    pressure_unit: str = _text_for_file("such as kPa, hPa or inHg")
    co2_unit: str = _text_for_file("such as ppm or mol/mol")
    water_table_unit: str = _text_for_file("such as m, cm or m above ground")


@dataclass(frozen=True)
class Tested:
    """The section `tested` says for what ages, uses and climates a species has been tested."""

    years: int = setting("a run past this age warns; 0 for no limit", "", (0, 500), 0, kind="whole")
    stands: str = setting(
        "`no` makes a run in a stand warn", default="yes", kind="choice", choices=("yes", "no")
    )
    climates: str = setting(
        "built-in climates, with spaces between; a run far from them warns", default="", kind="text"
    )
    successor: str = setting("the species that those warnings name", default="", kind="text")
