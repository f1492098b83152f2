"""Made-up weather with rain and humidity, from a station's monthly normals.

A Markov chain decides which days are wet. Those are darker, and a dark day is moister and has a
smaller range of temperature. Over many years each month keeps its normals.
"""

import tomllib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lignum.climate import generator
from lignum.climate.disaggregation import temperature_about, temperature_weights
from lignum.climate.distributions import gamma_quantiles, normal_quantiles, normal_shares
from lignum.climate.record import ABOVE_THE_AIR, PHOTONS_PER_JOULE
from lignum_core.arrays import Flags, Floats, Indices
from lignum_core.halfhours import PER_DAY, SECONDS, HalfHours, saturation
from lignum_core.light.sun import day_length
from lsys.arrays import Keys
from lsys.randomness import derive_keys, seed_key, uniform

MONTH_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_WET_PERSISTENCE = 0.25  # P(wet after wet) less P(wet after dry) (Geng et al. 1986)
# These are estimates, typical of humid temperate and boreal stations.
_GAMMA_SHAPE = 0.7  # of a wet day's amount
_WET_YEARS = 0.12  # standard deviation of the logarithm of a year's chance of rain
_WET_DARKENING = 0.25  # of a clear sky's light
_LIGHT_PERSISTENCE = 0.25  # correlation of a day with the next
TEMPERATURE_PERSISTENCE = 0.7  # correlation of a day with the next
BY_CLOUDS = 0.7  # the share of the range, and of the air's dryness, that goes with the light
_CLEAR_SKY = 0.76 * ABOVE_THE_AIR  # under the sun at the zenith
_AIR_MASS_EXPONENT = 1.12
_DRAWS = "wet year", "wet", "rain", "light", "temperature", "clouds"

Months = tuple[float, ...]


@dataclass(frozen=True)
class Normals:
    """A station has these monthly normals, in the units that `normals.toml` gives."""

    description: str
    latitude: float
    longitude: float
    temperature: Months
    daily_range: Months
    temperature_deviation: Months
    precipitation: Months
    wet_days: Months
    shortwave: Months
    relative_humidity: Months
    wind: Months


def _read(values: dict[str, Any]) -> Normals:
    """Make a station's normals from its table in `normals.toml`."""
    months: dict[str, Any] = {
        name: tuple(value) for name, value in values.items() if isinstance(value, list)
    }
    return Normals(**values | months)


_TEXT = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
NORMALS = {name: _read(values) for name, values in tomllib.loads(_TEXT).items()}
EDITION = 2  # of the normals; a run's record names it
CURRENT_NAMES = tuple(sorted(name for name in NORMALS if "@" not in name))


def in_edition(name: str, edition: int) -> str:
    """Return today's name for the climate that had this name in an edition of the normals."""
    return f"{name}@{edition}" if f"{name}@{edition}" in NORMALS else name


def _monthly_means(days: Floats) -> Floats:
    """Average the values of 365 days by month."""
    return np.add.reduceat(days.T, np.cumsum(MONTH_LENGTHS) - MONTH_LENGTHS, -1) / MONTH_LENGTHS


@lru_cache(maxsize=1)
def _smoothing() -> Floats:
    """Return a matrix from 12 months to 365 days on straight lines that keep monthly means."""
    middles = np.cumsum(MONTH_LENGTHS) - MONTH_LENGTHS / 2
    days = np.arange(365) + 0.5
    lines = np.column_stack([np.interp(days, middles, month, period=365) for month in np.eye(12)])
    return lines @ np.linalg.inv(_monthly_means(lines).T)


@lru_cache(maxsize=8)
def _clear_sky(first_day: int, days: int, latitude: float) -> Floats:
    """Return a clear sky's light in mol/m²/s, with a row of half-hours for each day."""
    height = np.maximum(generator.sun_path(first_day, days, latitude)[:, 2], 0)
    return _CLEAR_SKY * height.reshape(-1, PER_DAY) ** _AIR_MASS_EXPONENT


def _usual_clearness(normals: Normals) -> Floats:
    """Return each month's light, as a share of a clear sky's."""
    clear = _clear_sky(1, 365, np.radians(normals.latitude)).sum(axis=1) * SECONDS
    return np.array(normals.shortwave) * 1e6 * PHOTONS_PER_JOULE / _monthly_means(clear)


class _Usual(NamedTuple):
    """This is the same in every year, for each day or each half-hour of some days."""

    chance: Floats  # of rain
    rain: Floats  # mm on a wet day
    clearness: Floats
    temperature: Floats  # °C
    temperature_deviation: Floats  # °C
    daily_range: Floats  # °C
    dryness: Floats  # 1 less the relative humidity
    wind: Floats  # m/s
    sunlit: Indices  # the half-hours in which the sun is up
    above_the_air: Floats  # their light in mol/m²/s, as the clearness index takes it
    temperature_weights: Floats


def _with_ends(days: Floats) -> Floats:
    """Repeat the first day's value and the last's."""
    return np.concatenate([days[:1], days, days[-1:]])


@lru_cache(maxsize=8)
def _usual(normals: Normals, first_day: int, days: int, latitude: float) -> _Usual:
    """Spread a station's normals over so many days, under the sun of a `latitude` in radians."""
    calendar = first_day + np.arange(days, dtype=np.float64)
    day = (calendar.astype(int) - 1 - 181 * (latitude * normals.latitude < 0)) % 365
    month = np.repeat(np.arange(12), MONTH_LENGTHS)[day]
    height = generator.sun_path(first_day, days, latitude)[:, 2]
    sunlit = np.flatnonzero(height > 0)

    def smooth(values: Months | Floats) -> Floats:
        return (_smoothing() * values).sum(axis=1)[day]

    return _Usual(
        chance=(normals.wet_days / MONTH_LENGTHS)[month],
        rain=np.divide(normals.precipitation, normals.wet_days)[month],
        clearness=smooth(_usual_clearness(normals)),
        temperature=smooth(normals.temperature),
        temperature_deviation=smooth(normals.temperature_deviation),
        daily_range=smooth(normals.daily_range),
        dryness=1 - smooth(normals.relative_humidity) / 100,
        wind=np.array(normals.wind)[month],
        sunlit=sunlit,
        above_the_air=ABOVE_THE_AIR * np.maximum(height[sunlit], 0.065),
        temperature_weights=temperature_weights(_with_ends(day_length(calendar, latitude))),
    )


@lru_cache(maxsize=8)
def _keys(seed: int) -> Keys:
    """Return a key for each series of `_DRAWS`."""
    return np.concatenate([derive_keys(seed_key(seed), name) for name in _DRAWS])


def wet_days(draws: Floats, chance: Floats) -> Flags:
    """Flag the wet days, by a first-order Markov chain in which a share `chance` is wet.

    Most draws settle a day whatever came before. Any other day is like the last that was settled.
    """
    margin = draws - (1 - _WET_PERSISTENCE) * chance
    wet = margin < 0
    wet[0] = draws[0] < chance[0]
    is_settled = wet | (margin >= _WET_PERSISTENCE)
    return wet[np.maximum.accumulate(np.arange(len(wet)) * is_settled)]


def rain_of(draws: Floats, wet: Flags, mean: Floats) -> Floats:
    """Return each day's rain, from a gamma distribution about the `mean` of a wet day."""
    rain = np.zeros(len(wet))
    rain[wet] = gamma_quantiles(_GAMMA_SHAPE, draws[wet]) * mean[wet] / _GAMMA_SHAPE
    return rain


def clearness_of(draws: Floats, usual: Floats, wetter: Floats) -> Floats:
    """Return each day's share of a clear sky. `wetter` is 1 or 0, less the usual chance of rain."""
    mean = np.clip(usual - _WET_DARKENING * wetter, 0.1, 0.95)
    spread = np.minimum(0.8 * mean, 1 - mean)
    return mean + spread * (2 * normal_shares(generator.anomalies(draws, _LIGHT_PERSISTENCE)) - 1)


def _diffuse(light: Floats, usual: _Usual) -> Floats:
    """Return the diffuse part of the light, by the clearness index.

    Its share lies on straight lines through the curve of Erbs et al. (1982).
    """
    by_day = light[usual.sunlit]
    index = by_day / usual.above_the_air
    share = np.interp(index, [0, 0.25, 0.4, 0.7, 0.78], [1, 0.975, 0.845, 0.24, 0.165])
    diffuse = np.zeros(len(light))
    diffuse[usual.sunlit] = by_day * share
    return diffuse


def _deficit(temperature: Floats, humidity: Floats) -> Floats:
    """Return the VPD in kPa, if one vapour pressure a day gives its mean relative `humidity`.

    The pressure is raised until the half-hours that it saturates stay the same.
    """
    saturated = saturation(temperature).reshape(-1, PER_DAY)
    inverse = 1 / saturated
    vapour = PER_DAY * humidity / np.einsum("dh->d", inverse)
    days = np.arange(len(vapour))
    while len(days):
        is_dry = (saturated[days] > vapour[days, None]).astype(np.float64)
        needed = PER_DAY * (humidity[days] - 1) + np.einsum("dh->d", is_dry)
        raised = needed / np.maximum(np.einsum("dh,dh->d", is_dry, inverse[days]), 1e-300)
        rises = raised > vapour[days] * (1 + 1e-14)
        days = days[rises]
        vapour[days] = raised[rises]
    saturated -= vapour[:, None]
    return np.maximum(saturated, 0, out=saturated).ravel()


def generate(
    normals: Normals, first_day: int, days: int, latitude: float, seed: int, year: int
) -> HalfHours:
    """Generate so many days, which `seed` and `year` fix, under the sun of a `latitude` in radians.

    In the other hemisphere than the station's, the normals are those of half a year away.
    """
    usual = _usual(normals, first_day, days, latitude)
    keys = derive_keys(_keys(seed), year)
    of_year, of_wet, of_rain, of_light, of_warmth = uniform(
        derive_keys(keys[:-1, None], np.arange(days))
    )
    this_year = np.exp(_WET_YEARS * normal_quantiles(of_year[:1]) - _WET_YEARS**2 / 2)
    wet = wet_days(of_wet, usual.chance * this_year)
    rain = rain_of(of_rain, wet, usual.rain)

    clearness = clearness_of(of_light, usual.clearness, wet - usual.chance)
    clear = _clear_sky(first_day, days, latitude)
    of_clouds = uniform(derive_keys(keys[-1:], np.arange(clear.size)))
    light = (clear * generator.under_clouds(clearness, clear, of_clouds)).ravel()
    diffuse = _diffuse(light, usual)

    sunny = 1 + BY_CLOUDS * (clearness / usual.clearness - 1)
    warmth = generator.anomalies(of_warmth, TEMPERATURE_PERSISTENCE)
    temperature = temperature_about(
        _with_ends(usual.temperature + usual.temperature_deviation * warmth),
        _with_ends(usual.daily_range * sunny),
        usual.temperature_weights,
    )
    return HalfHours(
        *(generator.sun_path(first_day, days, latitude), light - diffuse, diffuse, temperature),
        precipitation=(rain * 1e-3 / 86400).repeat(PER_DAY),
        vpd=_deficit(temperature, 1 - usual.dryness * sunny) * 1e-3,
        wind=usual.wind.repeat(PER_DAY),
        first_day=first_day,
    )
