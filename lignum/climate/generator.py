"""Made-up weather with the statistics of a real site, so that a run needs no file."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lignum.climate.record import CLEAREST_SKY
from lignum_core import halfhours
from lignum_core.arrays import Floats, Vectors
from lignum_core.halfhours import PER_DAY, HalfHours
from lignum_core.light.sun import sun_direction
from lignum_core.parameters import Season
from lsys.randomness import derive_keys, seed_key, uniform

WARMEST_HOUR = 14.5
AIR_MASS_EXPONENT = 1.25  # a low sun shines through more air; matched to the same table
_HOURS = (np.arange(PER_DAY) + 0.5) / 2


@dataclass(frozen=True)
class Climate:
    """Daily statistics by month: light in mol/m², temperature in °C."""

    description: str
    latitude: float
    longitude: float
    first_month: int
    light: tuple[float, ...]
    light_deviation: tuple[float, ...]
    temperature: tuple[float, ...]
    temperature_deviation: tuple[float, ...]
    daily_range: tuple[float, ...]
    persistence: float  # correlation of one day with the next
    diffuse_share: float  # of the season's light

    @property
    def month_starts(self) -> list[int]:
        """The first day of the year in each month, and in the one after the last."""
        days = np.cumsum([1, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
        return list(days[self.first_month - 1 : self.first_month + len(self.light)].tolist())


CLIMATES = {
    "new-franklin": Climate(
        "New Franklin, Missouri, April to September, from one season in Lu's weather table",
        latitude=39.017,
        longitude=-92.767,
        first_month=4,
        light=(32.5, 38.6, 43.9, 43.3, 34.7, 30.7),
        light_deviation=(15.8, 16.3, 10.8, 7.6, 9.6, 8.5),
        temperature=(13.1, 16.3, 23.7, 25.7, 24.2, 20.2),
        temperature_deviation=(3.1, 4.1, 2.8, 2.3, 2.6, 3.9),
        daily_range=(13.8, 13.7, 14.0, 13.9, 12.9, 16.4),
        persistence=0.38,
        diffuse_share=0.52,
    )
}


def _anomalies(lots: Floats, persistence: float) -> Floats:
    """Standard normal values, each correlated with the day before."""
    from scipy.special import ndtri

    values: Floats = ndtri(lots)
    for day in range(1, len(values)):
        values[day] = persistence * values[day - 1] + np.sqrt(1 - persistence**2) * values[day]
    return values


def _clearness(anomalies: Floats, mean: Floats, deviation: Floats) -> Floats:
    """Values between 0 and 1 with the given moments: a beta distribution."""
    from scipy.special import betaincinv, ndtr

    concentration = mean * (1 - mean) / deviation**2 - 1
    return np.asarray(betaincinv(mean * concentration, (1 - mean) * concentration, ndtr(anomalies)))


def _under_clouds(daily: Floats, sun_height: Floats, lots: Floats) -> tuple[Floats, Floats]:
    """Each half-hour's light and clearness. Clouds pass, and each day keeps its total."""
    daily = daily[:, None]
    clearness = daily + np.minimum(daily, 1 - daily) * (2 * lots.reshape(-1, PER_DAY) - 1)
    shape = clearness * sun_height**AIR_MASS_EXPONENT
    totals = CLEAREST_SKY * daily * sun_height.sum(axis=1, keepdims=True)
    light = shape * totals / np.maximum(shape.sum(axis=1, keepdims=True), 1e-300)
    return light.ravel(), clearness.ravel()


def _direct_part(light: Floats, clearness: Floats, diffuse_share: float) -> Floats:
    """The direct share goes as clearness squared, scaled to the share of the whole season."""
    shape = light * clearness**2
    return np.minimum(shape * (1 - diffuse_share) * light.sum() / max(shape.sum(), 1e-300), light)


@lru_cache(maxsize=8)
def _sun_path(season: Season, latitude: float) -> Vectors:
    hour = np.tile(_HOURS, season.days)
    day = np.repeat(season.first_day + np.arange(season.days), PER_DAY) + hour / 24
    return sun_direction(day, hour, latitude)


def generate(climate: Climate, season: Season, latitude: float, seed: int, year: int) -> HalfHours:
    """One season, which `seed` and `year` fix. The sun is that of `latitude`, in radians."""
    days = season.first_day + np.arange(season.days)
    month = np.searchsorted(climate.month_starts, days, side="right") - 1

    def lots(name: str, count: int) -> Floats:
        return uniform(derive_keys(seed_key(seed), name, year, np.arange(count)))

    def monthly(values: tuple[float, ...]) -> Floats:
        return np.array(values)[month]

    def sun_height(latitude: float) -> Floats:
        return np.maximum(_sun_path(season, latitude)[:, 2], 0).reshape(-1, PER_DAY)

    most = CLEAREST_SKY * halfhours.SECONDS * sun_height(np.radians(climate.latitude)).sum(axis=1)
    anomalies = _anomalies(lots("light", len(days)), climate.persistence)
    daily = _clearness(
        anomalies, monthly(climate.light) / most, monthly(climate.light_deviation) / most
    )
    light, clearness = _under_clouds(
        daily, sun_height(latitude), lots("clouds", len(days) * PER_DAY)
    )
    direct = _direct_part(light, clearness, climate.diffuse_share)
    anomalies = _anomalies(lots("temperature", len(days)), climate.persistence)
    mean = monthly(climate.temperature) + monthly(climate.temperature_deviation) * anomalies
    swing = np.outer(monthly(climate.daily_range) / 2, np.cos((_HOURS - WARMEST_HOUR) * np.pi / 12))
    temperature = (mean[:, None] + swing).ravel()
    return HalfHours(_sun_path(season, latitude), direct, light - direct, temperature)
