"""All that a run grows from, and its record in `run.json`."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from bridge.species import Species
from lignum.catalogue import load
from lignum.version import __version__
from lignum.weather.supply import Weather
from lignum_core.halfhours import HalfHours
from lsys.errors import Source

if TYPE_CHECKING:
    from bridge.loop import Simulation

PRODUCT = "lignum"
FORMAT = 1


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Recipe:
    species: Species
    overrides: tuple[str, ...]
    weather: Weather
    seed: int
    years: int
    max_modules: int

    @property
    def name(self) -> str:
        return os.path.splitext(os.path.basename(self.species.document.sources[0].name))[0]

    def simulation(self, threads: int | None = None) -> Simulation:
        from bridge.loop import Simulation

        seasons = cache(partial(self.weather.season, self.species.parameters, self.seed))
        return Simulation(
            self.species, seasons, self.seed, threads or usable_cores(), self.max_modules
        )

    def record(self) -> dict[str, Any]:
        own, *parents = ({"name": s.name, "text": s.text} for s in self.species.document.sources)
        return {
            "product": PRODUCT,
            "format": FORMAT,
            "version": __version__,
            "seed": self.seed,
            "years": self.years,
            "max_modules": self.max_modules,
            "overrides": list(self.overrides),
            "weather": {"name": self.weather.name, "sha256": self.weather.checksum},
            "species": own,
            "extends": parents,
        }

    @classmethod
    def from_record(cls, record: dict[str, Any], seasons: tuple[HalfHours, ...]) -> Recipe:
        """The species comes from the stored texts, whatever has become of its files."""
        parents = (Source(**parent) for parent in record["extends"])
        checked = load(
            Source(**record["species"]), record["overrides"], find=lambda _: next(parents)
        )
        return cls(
            checked.require_species(),
            tuple(record["overrides"]),
            Weather(record["weather"]["name"], record["weather"]["sha256"], seasons),
            *(int(record[name]) for name in ("seed", "years", "max_modules")),
        )
