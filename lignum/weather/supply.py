"""The weather of a run: choosing its source, and handing out a season for each year."""

import hashlib
import os
from dataclasses import dataclass, field
from pathlib import Path

from bridge.species import Species
from lignum.spreadsheet import read_table
from lignum.text import decode, read_bytes
from lignum.weather import plain_csv, thesis_table
from lignum.weather.generator import CLIMATES, generate
from lignum.weather.record import Record
from lignum.weather.seasons import seasons_of
from lignum_core.halfhours import HalfHours
from lignum_core.parameters import Parameters
from lsys.errors import InputError, Place, Source


@dataclass(frozen=True)
class Weather:
    """A file's `seasons`, used in order and then over again; or with none, a built-in climate."""

    name: str
    checksum: str
    seasons: tuple[HalfHours, ...] = field(default=(), repr=False)

    def season(self, parameters: Parameters, seed: int, year: int) -> HalfHours:
        if self.seasons:
            return self.seasons[(year - 1) % len(self.seasons)]
        return generate(
            CLIMATES[self.name], parameters.season, parameters.site.latitude, seed, year
        )


def read_record(source: Source) -> Record:
    """Recognise a file's format by its content, and read it."""
    if table := read_table(source, plain_csv.is_header):
        return plain_csv.read_plain_csv(table)
    if table := thesis_table.find_table(source):
        return thesis_table.read_thesis_table(table)
    cause = (
        "found no columns of time, temperature and radiation"
        if source.text.strip()
        else "the file is empty"
    )
    remedy = "Give a header like: time, temperature (C), radiation (W/m2). Or use par (umol/m2/s)."
    raise InputError(source.line(1), cause, remedy)


def _built_in(name: str, species: Species) -> Weather:
    season, starts = species.parameters.season, CLIMATES[name].month_starts
    if not starts[0] <= season.first_day <= season.last_day < starts[-1]:
        early = not starts[0] <= season.first_day < starts[-1]
        early |= starts[0] <= season.last_day < season.first_day
        cause = f"the built-in weather has days {starts[0]} to {starts[-1] - 1}, "
        cause += f"and does not cover the season, days {season.first_day} to {season.last_day}"
        where = species.place("season.first_day" if early else "season.last_day")
        raise InputError(where, cause, "Shorten the season, or give a file with --weather.")
    return Weather(name, hashlib.sha256(repr(CLIMATES[name]).encode()).hexdigest())


def choose_weather(species: Species, given: str | os.PathLike[str] | None) -> Weather:
    """The weather that is `given`, or else the species' own, whose path starts from its file."""
    parameters = species.parameters
    if not species.needs_weather:
        if given is not None:
            cause = f"{parameters.photosynthesis.model} photosynthesis takes no weather"
            raise InputError(
                "--weather", cause, "Leave it out; weather.light_scale changes its light."
            )
        return Weather("", "")
    name = parameters.site.weather if given is None else os.fspath(given)
    if name in CLIMATES:
        return _built_in(name, species)
    named_at: Place | None = species.place("site.weather") if given is None else None
    path = (Path(named_at.source.name).parent if named_at else Path()) / os.path.expanduser(name)
    data = read_bytes(path, "weather file", named_at)
    record = read_record(decode(data, str(path)))
    seasons = seasons_of(record, parameters.season, parameters.site.latitude)
    return Weather(path.name, hashlib.sha256(data).hexdigest(), tuple(seasons))
