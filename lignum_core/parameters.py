"""Every value that a species sets, defined once with its unit, range, meaning and source.

Each class is a section of the species file. `unit`, `limits` and `default` are as users write
them; the attributes hold the core's units (m, kgC, s, rad, mol).
"""

import math
from dataclasses import dataclass, field
from typing import Any

CARBON_FRACTION = 0.5  # kgC per kg of dry mass
CARBON_PER_MOLE = 0.012011  # kgC per mol of CO2
PHOTONS_PER_VISIBLE_JOULE = 4.57e-6  # mol

Curve = tuple[tuple[float, ...], tuple[float, ...]]  # its x and its y


@dataclass(frozen=True)
class Setting:
    """`kind` is number, whole, choice, grid, curve or text; a curve's `limits` are for its y.

    With no `default` the species must set it, unless it is `only_for` another leaf model.
    """

    meaning: str
    unit: str = ""
    limits: tuple[float, float] = (0, 1)
    default: float | str | None = None
    source: str = ""
    kind: str = "number"
    choices: tuple[str, ...] = ()
    only_for: str = ""


def setting(*values: Any, **named: Any) -> Any:
    return field(metadata={"setting": Setting(*values, **named)})


def _words(meaning: str) -> Any:
    return setting(meaning, default="", kind="text")


def _choice(meaning: str, *choices: str) -> Any:
    return setting(meaning, default="auto", kind="choice", choices=("auto", *choices))


_LONG = "Long 1991, via Lu 2006"
_RATE = "umol/m2/s"


@dataclass(frozen=True)
class Site:
    latitude: float = setting("north of the equator", "deg", (-90, 90), only_for="farquhar")
    longitude: float = setting("east of Greenwich", "deg", (-180, 180), only_for="farquhar")
    weather: str = setting("built-in climate or weather file", default="new-franklin", kind="text")


@dataclass(frozen=True)
class Season:
    first_day: int = setting(
        "first day of the year in leaf", "", (1, 366), kind="whole", only_for="farquhar"
    )
    last_day: int = setting(
        "last day of the year in leaf", "", (1, 366), kind="whole", only_for="farquhar"
    )

    @property
    def days(self) -> int:
        return self.last_day - self.first_day + 1 + 365 * (self.last_day < self.first_day)


@dataclass(frozen=True)
class Weather:
    light_scale: float = setting("factor on all light, as under a shade cloth", "", (0, 10), 1)
    start_year: int = setting(
        "of a file's first season; 0 for its earliest", "", (0, 2500), 0, kind="whole"
    )
    longest_gap: float = setting("that is filled in a file", "d", (0, 60), 3)
    time_zone: str = _words("of its clock: -6, UTC, America/Chicago or solar")
    stamps: str = _choice("the part of an interval that its times mark", "start", "middle", "end")
    dates: str = _choice("how it writes 01/02/2024", "day-first", "month-first")
    time_column: str = _words("its name or number; join several by +")
    temperature_column: str = _words("of air temperature")
    tmin_column: str = _words("of the daily minimum")
    tmax_column: str = _words("of the daily maximum")
    radiation_column: str = _words("of shortwave radiation")
    par_column: str = _words("of photosynthetic light")
    temperature_unit: str = _words("C, F or K")
    radiation_unit: str = _words("such as W/m2, MJ/m2/d or J/cm2")
    par_unit: str = _words("such as umol/m2/s or mol/m2/d")


@dataclass(frozen=True)
class Light:
    model: str = setting(
        "how foliage shades foliage",
        default="voxel",
        kind="choice",
        choices=("voxel", "monte-carlo", "leaf-rays", "shoot-rays", "foliage-above"),
    )
    voxel_size: float = setting("edge of a voxel", "m", (0.01, 5), 0.2, "Lu 2006, 3.4.2")
    sky: tuple[int, int] = setting("zones x mean sectors a zone", "", (1, 90), "6x6", kind="grid")
    sun_bin: float = setting("sun positions this close share a beam", "deg", (0.01, 30), 5)
    absorptance: float = setting("absorbed at the first hit", "", (0, 1), 0.8, "Lu 2006, 3.2.4.3")
    transmittance: float = setting("passed at the first hit", "", (0, 1), 0.1, "Lu 2006, 3.2.4.3")
    second_absorptance: float = setting(
        "absorbed at later hits", "", (0, 1), 0.9, "Lu 2006, 3.2.4.3"
    )
    second_transmittance: float = setting("passed at later hits", "", (0, 1), 0, "Lu 2006, 3.2.4.3")
    radiation: float = setting(
        "the season's visible light in the open", "MJ/m2", (0, 1e4), only_for="linear"
    )
    extinction: Curve = setting(
        "K of foliage on a segment, by the beam's angle from side-on", "", (0, 2), 0.5, kind="curve"
    )
    gap: Curve = setting(
        "% of the sky blocked, by elevation; or a file", "", (0, 100), 0, kind="curve"
    )
    gap_light: float = setting("scales the gap to pass this much; 0 leaves it", "%", (0, 100), 0)


@dataclass(frozen=True)
class Photosynthesis:
    model: str = setting(
        "by half-hours of weather, by the season's absorbed light, or by relative light",
        default="farquhar",
        kind="choice",
        choices=("farquhar", "linear", "light-ratio"),
    )
    efficiency: float = setting(
        "production per light intercepted", "kgC/MJ", (0, 1), only_for="linear"
    )
    unshaded_rate: float = setting(
        "production per unshaded foliage", "1/yr", (0, 100), only_for="light-ratio"
    )
    vcmax: float = setting(
        "greatest rate of carboxylation at 25 °C", _RATE, (1, 500), only_for="farquhar"
    )
    jmax: float = setting(
        "greatest rate of electron transport at 25 °C", _RATE, (1, 1000), only_for="farquhar"
    )
    rd: float = setting("leaf respiration at 25 °C", _RATE, (0, 50), only_for="farquhar")
    q10: float = setting("rise of leaf respiration per 10 °C", "", (1, 5), 2, "Lu 2006, E12")
    co2: float = setting("CO2 in the air", "umol/mol", (50, 5000), 350, _LONG)
    o2: float = setting("O2 in the air", "mmol/mol", (1, 1000), 210, _LONG)
    kc: float = setting("Michaelis constant for CO2 at 25 °C", "umol/mol", (10, 5000), 460, _LONG)
    ko: float = setting("Michaelis constant for O2 at 25 °C", "mmol/mol", (10, 5000), 330, _LONG)
    kc_activation: float = setting("activation energy of kc", "kJ/mol", (0, 200), 65.8, _LONG)
    ko_activation: float = setting("activation energy of ko", "kJ/mol", (0, 200), 1.4, _LONG)


@dataclass(frozen=True)
class Foliage:
    specific_area: float = setting("leaf area per dry mass", "m2/kg", (0.5, 200))
    respiration: float = setting("maintenance, besides Farquhar's Rd", "1/yr", (0, 5), 0)
    filling: float = setting("share of its ellipse that a leaf fills", "", (0.05, 1), 1)
    aspect: float = setting("width of that ellipse over its length", "", (0.01, 1), 1)
    lobes: int = setting("of a leaf, in pictures only", "", (1, 9), 1, kind="whole")
    needle_length: float = setting("length of foliage on a segment", "m", (0.001, 1), 0.05)
    needle_angle: float = setting("its angle from the axis", "deg", (1, 90), 45)

    @property
    def needle_reach(self) -> float:
        return self.needle_length * math.sin(self.needle_angle)


@dataclass(frozen=True)
class Shoots:
    slenderness: float = setting(
        "length over radius of a new shoot; 0 for no such tie", "", (0, 1e4), 0
    )
    primary_heartwood: float = setting(
        "share of that shoot's section that is heartwood", "", (0, 0.99), 0
    )
    foliage_per_surface: float = setting("foliage on that shoot's surface", "kg/m2", (0, 100), 0)
    foliage_by_length: Curve = setting(
        "m2 of leaves on a new shoot of at least each length", "", (0, 100), 0, kind="curve"
    )


@dataclass(frozen=True)
class Wood:
    density: float = setting("dry mass per fresh volume", "kg/m3", (50, 1500))
    foliage_per_sapwood: float = setting("foliage that sapwood can supply", "kgC/m2", (1, 5000))
    respiration: float = setting("maintenance per mass of sapwood", "1/yr", (0, 5))
    sapwood_senescence: float = setting("sapwood that turns to heartwood", "1/yr", (0, 1))
    pipes: str = setting(
        "what above a segment its sapwood must match",
        default="foliage",
        kind="choice",
        choices=("foliage", "sapwood"),
    )


@dataclass(frozen=True)
class Roots:
    per_foliage: float = setting("new root per new foliage", "kg/kg", (0, 10))
    respiration: float = setting("maintenance per mass of root", "1/yr", (0, 5))
    senescence: float = setting("root that dies", "1/yr", (0, 1))


@dataclass(frozen=True)
class Growth:
    respiration: float = setting("share of the carbon for growth that is respired", "", (0, 0.9))
    reserve: float = setting("reserve kept by autumn, per foliage", "kgC/kgC", (0, 10), 0)
    shortest_shoot: float = setting("a shorter shoot does not grow at all", "m", (0, 1), 0)
    longest_shoot: float = setting(
        "in one step; what is left over is stored", "m", (0.01, 100), 100
    )


@dataclass(frozen=True)
class Parameters:
    """All the sections of a species."""

    site: Site
    season: Season
    weather: Weather
    light: Light
    photosynthesis: Photosynthesis
    foliage: Foliage
    shoots: Shoots
    wood: Wood
    roots: Roots
    growth: Growth
