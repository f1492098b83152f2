"""The weather of a run: choosing its source, and handing out a season for each year."""

import hashlib
import math
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bridge.species.species import Species
from lignum.catalogue import is_builtin
from lignum.climate import normals, whole_years
from lignum.climate.clock import read_zone
from lignum.climate.generator import CLIMATES, Climate, generate
from lignum.climate.record import Record, Station
from lignum.climate.seasons import seasons_of
from lignum.files.text import InMemory, Named, read_bytes
from lignum_core.halfhours import HalfHours
from lignum_core.parameters import Parameters
from lsys.errors import InputError, InputWarning, Place

BUILT_IN: dict[str, Climate | normals.Normals] = {**CLIMATES, **normals.NORMALS}
_SAME_CLIMATE = 1.0  # degrees of latitude


@dataclass(frozen=True)
class Weather:
    """A run has a file's `seasons`, in order and then over again, or else a built-in climate.

    If the file goes on with a season that cannot be used, `problem` says why.
    """

    name: str
    checksum: str
    seasons: tuple[HalfHours, ...] = field(default=(), repr=False)
    latitude: float | None = None  # degrees, of the sun's path, unless that is the species' own
    problem: str = ""

    def season(self, parameters: Parameters, seed: int, year: int) -> HalfHours:
        """Return a year's days in leaf, or if `season.by` is weather, all from midwinter on."""
        season = parameters.season
        latitude = parameters.site.latitude
        if self.seasons:
            return self.seasons[(year - 1) % len(self.seasons)]
        if self.name in CLIMATES:
            return generate(CLIMATES[self.name], season, latitude, seed, year)
        latitude = latitude if self.latitude is None else math.radians(self.latitude)
        first = (
            season.first_day if season.by == "dates" else whole_years.first_day_of_year(latitude)
        )
        return normals.generate(
            normals.NORMALS[self.name], first, season.days, latitude, seed, year
        )

    def require_years(self, years: int) -> None:
        """Raise an error if so many years reach an unusable season, and warn if seasons repeat."""
        if self.problem and years > len(self.seasons):
            raise InputError(
                "", self.problem, f"The {len(self.seasons)} years before it can be grown."
            )
        if years > len(self.seasons) > 1:
            text = f"{self.name}: its {len(self.seasons)} seasons are used over again"
            warnings.warn(InputWarning(text), stacklevel=1)


def _set_by_the_user(species: Species, name: str) -> float | None:
    """Return the site's latitude or longitude in degrees if the user has set it, or None.

    A built-in species' position, or a copy of it, is that of its climate.
    """
    value = round(math.degrees(getattr(species.parameters.site, name)), 9)
    source = species.place(f"site.{name}").source
    home = species.parameters.site.weather
    homes = map(BUILT_IN.get, (*CLIMATES, home, normals.in_edition(home, 1)))
    inherited = any(value == getattr(climate, name) for climate in homes if climate)
    return value if source.name == "--set" or not (inherited or is_builtin(source.name)) else None


def _is_the_users(species: Species, name: str) -> bool:
    """Tell whether a setting comes from an override."""
    return species.place(name).source not in species.document.sources


def read_for(species: Species, data: bytes, name: str) -> Record:
    """Read a file's record, with any position and clock of the user's in place of its own."""
    from lignum.climate.reading import read_record  # the built-in climates start without it

    settings = species.parameters.weather
    north, east = (_set_by_the_user(species, axis) for axis in ("latitude", "longitude"))
    zone = None
    if settings.time_zone:
        zone = read_zone(settings.time_zone, species.place("weather.time_zone"))
    site = Station(north, east, zone, None if settings.stamps == "auto" else settings.stamps)
    return read_record(
        data, name, settings, site, round(math.degrees(species.parameters.site.latitude), 9)
    )


def _note_unused(record: Record, species: Species) -> None:
    """Say so if this file leaves a setting nothing to act on."""
    if species.parameters.weather.start_year and not record.station.has_years:
        record.note("it has no years, so weather.start_year has no effect")
    if record.sun is not None and _set_by_the_user(species, "latitude") is not None:
        record.note("it gives the sun's position itself, so site.latitude has no effect")


def latitude_of(record: Record, species: Species) -> float:
    """Return the record's latitude in degrees, or else the species'."""
    if record.station.latitude is not None:
        return record.station.latitude
    latitude = round(math.degrees(species.parameters.site.latitude), 9)
    if record.sun is None:
        record.note(
            f"it gives no position, so latitude {latitude:g} is "
            "assumed; --set site.latitude changes it"
        )
    return latitude


def _no_whole_years(name: str, where: Place | str) -> InputError:
    """Return the error for a built-in climate that has only a growing season."""
    remedy = f"Choose one of {', '.join(normals.CURRENT_NAMES)}, or give a file with --weather."
    return InputError(where, f"the built-in climate {name} has no winter and no rain", remedy)


def _require_season(name: str, species: Species) -> None:
    """Raise an error unless a built-in climate of some months covers the species' season."""
    season = species.parameters.season
    starts = CLIMATES[name].month_starts
    if season.by == "weather":
        raise _no_whole_years(name, species.place("season.by"))
    if not starts[0] <= season.first_day <= season.last_day < starts[-1]:
        early = not starts[0] <= season.first_day < starts[-1]
        early |= starts[0] <= season.last_day < season.first_day
        cause = f"the built-in weather has days {starts[0]} to {starts[-1] - 1}, "
        cause += f"and does not cover the season, days {season.first_day} to {season.last_day}"
        where = species.place("season.first_day" if early else "season.last_day")
        raise InputError(where, cause, "Shorten the season, or give a file with --weather.")


def _built_in(name: str, species: Species) -> Weather:
    """Return a built-in climate as a run's weather, and warn if the site is far from it."""
    if name in CLIMATES:
        _require_season(name, species)
    latitude = math.degrees(species.parameters.site.latitude)
    climate_latitude = BUILT_IN[name].latitude
    checksum = hashlib.sha256(repr(BUILT_IN[name]).encode()).hexdigest()
    if abs(latitude - climate_latitude) > _SAME_CLIMATE:
        if name in normals.NORMALS and _set_by_the_user(species, "latitude") is None:
            return Weather(name, checksum, latitude=climate_latitude)
        text = (
            f"site.latitude = {latitude:g} moves the sun's path, but the weather is still that of "
            f"{name}, at latitude {climate_latitude:g}; give the site's own with --weather"
        )
        warnings.warn(InputWarning(text), stacklevel=1)
    return Weather(name, checksum)


def seasons_for(
    record: Record, parameters: Parameters, latitude: float
) -> tuple[dict[int, HalfHours], InputError | None]:
    """Return seasons or whole years by their first days, and why the next one cannot be used."""
    by_dates = parameters.season.by == "dates"
    return (seasons_of if by_dates else whole_years.years_of)(record, parameters, latitude)


def _read(
    species: Species, given: Named | None, read: Callable[[Named, str, Place | None], bytes]
) -> tuple[Record, Path, bytes]:
    """Return the record, path and bytes of the `given` weather file, or else of the species'."""
    name = species.parameters.site.weather if given is None else os.fspath(given)
    named_at: Place | None = species.place("site.weather") if given is None else None
    path = (Path(named_at.source.name).parent if named_at else Path()) / os.path.expanduser(name)
    data = read(given if isinstance(given, InMemory) else path, "weather file", named_at)
    record = read_for(species, data, str(path))
    _note_unused(record, species)
    if (
        record.co2 is not None
        and species.has_water
        and _is_the_users(species, "photosynthesis.co2")
    ):
        record.note("photosynthesis.co2 is used in place of its CO2")
        record = replace(record, co2=None)
    return record, path, data


def every_day(species: Species, given: Named | None) -> tuple[HalfHours, NDArray[np.datetime64]]:
    """Return all the days of a weather file, or one year of a built-in climate, and their dates.

    They are made as whole years are, and like those they are not yet `scaled`.
    """
    parameters = species.parameters
    name = parameters.site.weather if given is None else os.fspath(given)
    if name in CLIMATES:
        raise _no_whole_years(name, "--weather")
    if name in BUILT_IN:
        whole = Parameters(
            **vars(parameters) | {"season": replace(parameters.season, by="weather")}
        )
        days = _built_in(name, species).season(whole, 0, 1)
    else:
        record = _read(species, given, read_bytes)[0]
        if parameters.weather.start_year and record.station.has_years:
            record.note("all its days are used, so weather.start_year has no effect")
        days = whole_years.days_of(record, parameters, latitude_of(record, species))
    return days, days.dates


def choose_weather(
    species: Species,
    given: Named | None,
    read: Callable[[Named, str, Place | None], bytes] = read_bytes,
) -> Weather:
    """Return the weather that is `given`, or else the species', whose path starts from its file."""
    parameters = species.parameters
    if not species.needs_weather:
        if given is not None:
            cause = f"{parameters.photosynthesis.model} photosynthesis takes no weather"
            raise InputError(
                "--weather", cause, "Leave it out; weather.light_scale changes its light."
            )
        return Weather("", "")
    name = parameters.site.weather if given is None else os.fspath(given)
    if name in BUILT_IN:
        return _built_in(name, species)
    record, path, data = _read(species, given, read)
    latitude = latitude_of(record, species)
    seasons, problem = seasons_for(record, parameters, latitude)
    checksum = hashlib.sha256(data).hexdigest()
    return Weather(path.name, checksum, tuple(seasons.values()), latitude, str(problem or ""))
