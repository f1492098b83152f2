"""Weather formats. Each finds its table in a text, and says what the table itself does not."""

from dataclasses import dataclass, field

from lignum.climate.record import Station
from lignum.files.spreadsheet import Table
from lsys.errors import InputError, Source


@dataclass(frozen=True)
class Found:
    """A table whose header has names that `names.py` knows, with their units in brackets."""

    format: str
    table: Table
    station: Station = field(default_factory=Station)
    means_of_flux: bool = False  # whether radiation with no unit is a flux even in daily rows
    daylight_means: bool = False  # whether it is the mean from sunrise to sunset
    last_day: int = 0  # that the file promises, as in `Record.time`


def position(latitude: float, longitude: float, source: Source, line: int) -> Station:
    """In degrees. NaN, -99 and a longitude of exactly 0 stand for none."""
    if 90 < abs(latitude) < 98.5 or latitude > 90 or longitude > 360:
        cause = f"latitude {latitude:g}, longitude {longitude:g} is no place on earth"
        raise InputError(source.line(line), cause, "Correct it.")
    known = abs(latitude) <= 90 and (latitude, longitude) != (0, 0)
    east = (
        longitude - 360 * (longitude > 180) if longitude >= -180 and longitude and known else None
    )
    return Station(latitude if known else None, east)
