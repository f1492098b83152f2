"""All that a run grows from, and its record in `run.json`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from bridge.clock import Clock
from bridge.management import Operation
from bridge.species import Species, with_fields
from lignum.catalogue import load
from lignum.climate.supply import Weather
from lignum.stands.management_file import read_management
from lignum.version import __version__
from lignum_core.halfhours import HalfHours
from lsys.errors import Source

if TYPE_CHECKING:
    from bridge.loop import Simulation

PRODUCT = "lignum"
FORMAT = 1


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _text_of(source: Source) -> dict[str, str]:
    return {"name": source.name, "text": source.text}


@dataclass(frozen=True)
class Member:
    """One of a run's species, with the overrides that made it and the weather that it gets."""

    species: Species
    overrides: tuple[str, ...]
    weather: Weather

    def record(self) -> dict[str, Any]:
        own, *parents = map(_text_of, self.species.document.sources)
        weather = self.weather
        return {
            "overrides": list(self.overrides),
            "weather": {
                "name": weather.name,
                "sha256": weather.checksum,
                "latitude": weather.latitude,
                "problem": weather.problem,
            },
            "species": own,
            "extends": parents,
        }

    @classmethod
    def from_record(cls, record: dict[str, Any], seasons: tuple[HalfHours, ...]) -> Member:
        """The species comes from the stored texts, whatever has become of its files."""
        parents, overrides = (Source(**text) for text in record["extends"]), record["overrides"]
        checked = load(Source(**record["species"]), overrides, find=lambda _: next(parents))
        file = record["weather"]
        weather = Weather(
            file["name"], file["sha256"], seasons, file.get("latitude"), file.get("problem", "")
        )
        return cls(checked.require_species(), tuple(overrides), weather)


@dataclass(frozen=True)
class Recipe:
    members: tuple[Member, ...]
    seed: int
    years: int
    max_modules: int
    management: Source | None = None
    first_year: int = 1  # of the trees' lives; it gets the first season of a weather file

    def require_weather(self) -> None:
        for member in self.members:
            member.weather.require_years(self.years - self.first_year + 1)

    @property
    def species(self) -> list[Species]:
        return [member.species for member in self.members]

    @property
    def names(self) -> list[str]:
        """The species' files without their folders, unless only those tell them apart."""
        paths = [species.document.sources[0].name for species in self.species]
        stems = [os.path.splitext(os.path.basename(path))[0] for path in paths]
        return stems if len(set(stems)) == len(stems) else paths

    @property
    def name(self) -> str:
        return " and ".join(self.names) if len(self.members) < 4 else f"{len(self.members)} species"

    @cached_property
    def clock(self) -> Clock:
        return Clock(self.species)

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        return read_management(self.management, self.names) if self.management else ()

    def with_fields(self, *names: str) -> Recipe:
        """The same, with more fields on every module that has named ones. They begin as -1."""
        members = (replace(m, species=with_fields(m.species, names)) for m in self.members)
        return replace(self, members=tuple(members))

    def simulation(self, threads: int | None = None) -> Simulation:
        from bridge.loop import Simulation

        @cache
        def seasons(kind: int, year: int) -> HalfHours:
            member = self.members[kind]
            earlier = self.first_year - 1 if member.weather.seasons else 0
            return member.weather.season(member.species.parameters, self.seed, year - earlier)

        threads = threads or usable_cores()
        return Simulation(
            self.species, seasons, self.seed, threads, self.max_modules, self.operations
        )

    def record(self) -> dict[str, Any]:
        first, *others = (member.record() for member in self.members)
        return {
            "product": PRODUCT,
            "format": FORMAT,
            "version": __version__,
            "seed": self.seed,
            "years": self.years,
            "max_modules": self.max_modules,
            "first_year": self.first_year,
            **first,
            "other_species": others,
            "management": self.management and _text_of(self.management),
        }

    @classmethod
    def from_record(
        cls, record: dict[str, Any], seasons: Sequence[tuple[HalfHours, ...]]
    ) -> Recipe:
        """`seasons` has the stored weather of each species."""
        pairs = zip([record, *record.get("other_species", ())], seasons, strict=True)
        seed, years, max_modules = (int(record[name]) for name in ("seed", "years", "max_modules"))
        management = Source(**record["management"]) if record.get("management") else None
        members = tuple(Member.from_record(*pair) for pair in pairs)
        return cls(members, seed, years, max_modules, management, int(record.get("first_year", 1)))
