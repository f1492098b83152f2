"""A weather file as it was read, before any mending."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from lignum_core.arrays import Floats, Indices, Vectors
from lignum_core.parameters import PHOTONS_PER_VISIBLE_JOULE
from lsys.errors import InputError, Source

VISIBLE_SHARE = 0.45  # of the energy in shortwave radiation
PHOTONS_PER_JOULE = VISIBLE_SHARE * PHOTONS_PER_VISIBLE_JOULE  # of shortwave
ABOVE_THE_AIR = 1361 * PHOTONS_PER_JOULE  # mol/m²/s across the beam
MISSING_BELOW = -900  # -999 and -9999 mark missing values
_LIMITS = {"temperature": (-80.0, 65.0, 1.0, "°C"), "light": (-1e-4, 3.3e-3, 1e6, "µmol/m²/s")}


@dataclass(frozen=True)
class Record:
    """Samples, with NaN where one is missing. Light is photon flux on the horizontal, mol/m²/s.

    `time` is in days, with `date.toordinal` at each midnight. A file that has `sun` and `diffuse`
    is in solar time, and has no year.
    """

    source: Source
    lines: Indices
    time: Floats
    temperature: Floats
    light: Floats
    diffuse: Floats | None = None
    sun: Vectors | None = None

    def error(self, row: int, cause: str, remedy: str) -> InputError:
        return InputError(self.source.line(int(self.lines[row])), cause, remedy)

    def when(self, time: float) -> str:
        """A time as the file would give it."""
        moment = datetime.min + timedelta(minutes=round((time - 1) * 1440))
        if self.sun is None:
            return f"{moment:%Y-%m-%d %H:%M}"
        return f"day {moment.timetuple().tm_yday}, {moment:%H:%M}"

    def require_plausible(self, remedy: str) -> None:
        for name, (low, high, scale, unit) in _LIMITS.items():
            values = getattr(self, name)
            for row in np.flatnonzero((values < low) | (values > high))[:1].tolist():
                raise self.error(
                    row, f"{name} of {values[row] * scale:g} {unit} is out of range", remedy
                )


def day_number(year: int, day_of_year: int) -> int:
    return date(year, 1, 1).toordinal() + day_of_year - 1


def day_of_year(time: Floats) -> Floats:
    """The day of the year at each time, from 1, with the time of day as its fraction."""
    days = (np.floor(time) - date(1970, 1, 1).toordinal()).astype("datetime64[D]")
    return (days - days.astype("datetime64[Y]")).astype(np.float64) + 1 + time % 1


def without_missing_marks(values: Floats) -> Floats:
    return np.where(values < MISSING_BELOW, np.nan, values)
