"""A weather file as it was read, before any mending."""

import warnings
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from lignum_core import halfhours
from lignum_core.arrays import Floats, Indices, Vectors
from lignum_core.constants import PHOTONS_PER_VISIBLE_JOULE
from lsys.errors import InputError, InputWarning, Source

VISIBLE_SHARE = 0.45  # of the energy in shortwave radiation
PHOTONS_PER_JOULE = VISIBLE_SHARE * PHOTONS_PER_VISIBLE_JOULE  # of shortwave
ABOVE_THE_AIR = 1361 * PHOTONS_PER_JOULE  # mol/m²/s across the beam
CLEAREST_SKY = 0.8 * ABOVE_THE_AIR  # under the sun at the zenith
ANY_YEAR = halfhours.ANY_YEAR
SOLAR = "solar"
MONTH = 365.25 / 12  # days
OPTIONAL = ("precipitation", "vpd", "wind", "pressure", "co2", "water_table")  # a file may lack any


@dataclass(frozen=True)
class Station:
    """A station is what a file says of its place and its clock.

    `zone` is hours ahead of universal time, a zone's name, or SOLAR. `stamps` is the part of an
    interval that a row's time marks: start, middle or end.
    """

    latitude: float | None = None  # degrees
    longitude: float | None = None
    zone: float | str | None = None
    stamps: str | None = None
    has_years: bool = True


@dataclass(frozen=True)
class Record:
    """A record has a file's samples, with NaN where one is missing.

    Radiation is the mean on the horizontal. `time` is in days, with `date.toordinal` at each
    midnight, and so is the usual `step`. `remarks` are on the OPTIONAL quantities, for whoever uses
    those to warn of.
    """

    source: Source
    format: str
    station: Station
    lines: Indices
    time: Floats
    step: float
    temperature: Floats  # °C
    daily_range: Floats | None = None
    shortwave: Floats | None = None  # W/m²
    photons: Floats | None = None  # mol/m²/s
    diffuse_share: Floats | None = None
    precipitation: Floats | None = None  # mm in each row
    vpd: Floats | None = None  # kPa
    wind: Floats | None = None  # m/s
    pressure: Floats | None = None  # kPa
    co2: Floats | None = None  # µmol/mol
    water_table: Floats | None = None  # m below the ground
    sun: Vectors | None = None
    is_mended: bool = False  # whether its zeros are known to be true
    ahead: Floats | None = None  # of the file's clock, once `time` is solar
    columns: dict[str, str] = field(default_factory=dict)  # how each quantity was read
    unused_columns: tuple[str, ...] = ()
    remarks: list[str] = field(default_factory=list)
    flaws: dict[str, str] = field(default_factory=dict)  # why a quantity's column was given up

    @property
    def is_daily(self) -> bool:
        return self.step > 0.9

    @property
    def is_monthly(self) -> bool:
        return self.step == MONTH

    @property
    def seconds(self) -> Floats | float:
        """Return the length of each row's interval. A month's row has the time of its first day."""
        if not self.is_monthly:
            return 86400 * self.step
        days = (self.time - date(1970, 1, 1).toordinal()).astype("datetime64[D]")
        return 86400 * (days.astype("datetime64[M]") + 1 - days).astype(np.float64)

    @property
    def has_light(self) -> bool:
        return self.shortwave is not None or self.photons is not None

    @property
    def light(self) -> Floats:
        """Return the photon flux in mol/m²/s, as measured unless the shortwave has more values."""
        if self.shortwave is None or (
            self.photons is not None
            and np.isfinite(self.photons).sum() >= 0.99 * np.isfinite(self.shortwave).sum()
        ):
            assert self.photons is not None
            return self.photons
        return self.shortwave * PHOTONS_PER_JOULE

    def rows(self, chosen: Indices | slice) -> "Record":
        """Return the record with only the chosen rows."""
        columns: dict[str, Any] = {
            k: v[chosen] for k, v in vars(self).items() if isinstance(v, np.ndarray)
        }
        return replace(self, **columns)

    def error(self, row: int, cause: str, remedy: str) -> InputError:
        """Return an error that points to a row's line in the file."""
        return InputError(self.source.line(int(self.lines[row])), cause, remedy)

    def note(self, text: str) -> None:
        """Warn the user of something in this file."""
        warnings.warn(InputWarning(f"{self.source.name}: {text}"), stacklevel=1)

    def day(self, number: int) -> str:
        """Spell a day as its date, or as its day of the year if the record has no years."""
        calendar_day = date.fromordinal(number)
        return (
            calendar_day.isoformat()
            if self.station.has_years
            else f"day {calendar_day.timetuple().tm_yday}"
        )

    def when(self, time: float) -> str:
        """Spell a time as the file would give it."""
        if self.ahead is not None:
            time -= self.ahead[min(int(np.searchsorted(self.time, time)), len(self.time) - 1)]
            time = (
                time
                if self.sun is not None or self.is_daily
                else round(time / self.step) * self.step
            )
        moment = datetime.min + timedelta(minutes=round((time - 1) * 1440))
        day = self.day(moment.toordinal())
        return day if self.is_daily else f"{day} {moment:%H:%M}"


def day_number(year: int, day_of_year: int) -> int:
    """Return a day of a year as in `Record.time`."""
    return date(year, 1, 1).toordinal() + day_of_year - 1


def day_of_year(time: Floats) -> Floats:
    """Return the day of the year at each time, from 1, with the time of day as its fraction."""
    days = (np.floor(time) - date(1970, 1, 1).toordinal()).astype("datetime64[D]")
    return (days - days.astype("datetime64[Y]")).astype(np.float64) + 1 + time % 1


def sun_vectors(elevation: Floats, azimuth: Floats) -> Vectors:
    """Return unit vectors towards the sun, from angles in radians.

    The azimuth runs from north to east.
    """
    level = np.cos(elevation)
    return np.column_stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)])


def usual_step(time: Floats) -> float:
    """Return the median interval in days, to a whole second, or 0 if there is only one time."""
    steps = np.diff(np.unique(time))
    return round(float(np.median(steps)) * 86400) / 86400 if len(steps) else 0.0
