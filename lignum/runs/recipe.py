"""All that a run grows from, and its record in `run.json`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from typing import Any

from bridge.processes.process import Environment
from bridge.rules.booking import Mark
from bridge.simulation.clock import Clock
from bridge.simulation.loop import Loop
from bridge.simulation.regeneration import Regeneration
from bridge.simulation.saplings import sapling_of
from bridge.species.species import Species, host_of, with_fields
from bridge.stand.management import Operation
from lignum.catalogue import load
from lignum.climate import normals
from lignum.climate.supply import Weather, choose_weather
from lignum.runs.keeping import EVERY_STEP, checked_keep
from lignum.stands.inventory.site_index import judged_fertility
from lignum.stands.inventory.templates import Seasons, past_seasons
from lignum.stands.management_file import read_management
from lignum.stands.places import Places
from lignum.stands.planting import of_the_site
from lignum.version import __version__
from lignum_core.arrays import Indices
from lignum_core.halfhours import HalfHours
from lignum_core.site import SCALINGS
from lsys.errors import InputError, Place, Source

PRODUCT = "lignum"
FORMAT = 2
_START_ANEW = "Start another from this one: lignum.Simulation(SPECIES, from_=simulation, set=...)"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _text_of(source: Source) -> dict[str, str]:
    return {"name": source.name, "text": source.text}


@dataclass(frozen=True)
class Member:
    """A member is one of a run's species, with the overrides that made it and its weather."""

    species: Species
    overrides: tuple[str, ...]
    weather: Weather

    def record(self) -> dict[str, Any]:
        """Return the member's part of `run.json`."""
        species_file, *parents = map(_text_of, self.species.document.sources)
        weather = self.weather
        return {
            "overrides": list(self.overrides),
            "weather": {
                "name": weather.name,
                "sha256": weather.checksum,
                "latitude": weather.latitude,
                "problem": weather.problem,
                "normals_edition": normals.EDITION,
            },
            "species": species_file,
            "extends": parents,
        }

    @classmethod
    def from_record(cls, record: dict[str, Any], seasons: tuple[HalfHours, ...]) -> Member:
        """Make the member from the stored texts, whatever has become of its files."""
        parents = (Source(**text) for text in record["extends"])
        overrides = record["overrides"]
        checked = load(Source(**record["species"]), overrides, find=lambda _: next(parents))
        file = record["weather"]
        edition = file.get("normals_edition", 1)
        name = file["name"] if seasons else normals.in_edition(file["name"], edition)
        weather = Weather(
            name, file["sha256"], seasons, file.get("latitude"), file.get("problem", "")
        )
        return cls(checked.require_species(), tuple(overrides), weather)

    def with_site(self, overrides: tuple[str, ...]) -> Member:
        """Return the member with further overrides that have no bearing on its weather."""
        source, *parents = self.species.document.sources
        every = self.overrides + overrides
        checked = load(source, every, find=lambda _: parents.pop(0))
        return Member(checked.require_species(), every, self.weather)

    def changed(self, overrides: Sequence[str]) -> Member:
        """Return the member with further overrides, which must spare a run's clock and files."""
        source, *parents = self.species.document.sources

        def find(name: Place) -> Source:
            if name.source.text in overrides and name.source.text not in self.overrides:
                raise InputError(name, "a run under way cannot take another file", _START_ANEW)
            return parents.pop(0)

        every = (*self.overrides, *overrides)
        species = load(source, every, find=find).require_species()
        if len(species.steps) != len(self.species.steps):
            raise InputError("set", "this changes the number of steps in a year", _START_ANEW)
        if _weather_settings(species, self.weather) != _weather_settings(
            self.species, self.weather
        ):
            raise InputError("set", "this changes which weather is read, or how", _START_ANEW)
        return Member(
            species,
            every,
            self.weather
            if self.weather.seasons
            else choose_weather(species, self.weather.name or None),
        )


def _weather_settings(species: Species, weather: Weather) -> object:
    """Return the settings that went into a run's weather when it began."""
    parameters = species.parameters
    of_file = {
        name: value for name, value in vars(parameters.weather).items() if name not in SCALINGS
    }
    reading = (parameters.site, parameters.season, of_file) if weather.seasons else ()
    return species.needs_weather, species.needs_weather and parameters.site.weather, reading


@dataclass(frozen=True)
class Recipe:
    """A recipe has all that a run grows from.

    Its `members` are as the run began, and `after` has them with a user's later `changes`.
    """

    members: tuple[Member, ...]
    seed: int
    years: int
    max_modules: int
    management: Source | None = None
    first_year: int = 1  # of the trees' lives; it gets the first season of a weather file
    processes: Mapping[str, str] = field(default_factory=dict)  # the names of a user's functions
    edited: tuple[int, ...] = ()  # the steps after which a user changed the trees
    # Each change is the step that some overrides came in or after, and those overrides.
    changes: tuple[tuple[int, tuple[str, ...]], ...] = ()
    keep: str = EVERY_STEP
    regenerate: bool = False
    tags: tuple[str, ...] = ()  # that a tree list gave its trees

    def require_weather(self) -> None:
        """Refuse to grow for more years than the weather has."""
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

    def past_seasons(self) -> Seasons:
        """Return the weather in which an inventory's trees are taken to have grown."""
        host = self.members[host_of(self.species, range(len(self.members)))]
        return past_seasons(host.species, host.weather)

    def judged_fertility(self, places: Places | None, of_tree: Indices) -> tuple[str, ...]:
        """Return the override that an inventory's heights and ages call for, if any."""

        def changed(kind: int, overrides: tuple[str, ...]) -> Species:
            return self.members[kind].with_site(overrides).species

        return judged_fertility(places, self.species, of_tree, changed, self.past_seasons())

    def with_fields(self, *names: str) -> Recipe:
        """Return the recipe with more fields on every module that has named ones.

        They begin as -1.
        """
        members = (replace(m, species=with_fields(m.species, names)) for m in self.members)
        return replace(self, members=tuple(members))

    @cached_property
    def _stages_of_change(self) -> list[Recipe]:
        """The recipe after none of the changes, after one, and so on."""
        recipes = [replace(self, changes=()) if self.changes else self]
        for _, overrides in self.changes:
            recipes.append(recipes[-1]._with_overrides(overrides))
        return recipes

    def _with_overrides(self, overrides: tuple[str, ...]) -> Recipe:
        """Override the first species, and in the others the settings of the site."""
        first, *others = self.members
        shared = of_the_site(overrides)
        others = [member.changed(shared) for member in others] if shared else others
        return replace(self, members=(first.changed(overrides), *others))

    def after(self, step: int) -> Recipe:
        """Return the recipe with the species that the trees have after a step, for the next."""
        return self._stages_of_change[sum(since <= step for since, _ in self.changes)]

    def changed(self, step: int, overrides: tuple[str, ...]) -> Recipe:
        """Return the recipe with overrides that a user gave in or after a step."""
        recipe = replace(self, changes=(*self.changes, (step, overrides)))
        stages = self._stages_of_change[: len(self.changes) + 1]  # so that none is compiled twice
        vars(recipe)["_stages_of_change"] = [*stages, stages[-1]._with_overrides(overrides)]
        return recipe

    def amended(self, **values: Any) -> Recipe:
        """Return the recipe with other values that growth does not depend on."""
        recipe = replace(self, **values)
        vars(recipe)["_stages_of_change"] = self._stages_of_change
        return recipe

    def until(self, step: int) -> Recipe:
        """Return the recipe without what a user did after a step."""
        changes = tuple(change for change in self.changes if change[0] <= step)
        return self.amended(changes=changes, edited=tuple(n for n in self.edited if n <= step))

    def loop(self, threads: int | None = None, mark: Mark | None = None) -> Loop:
        """Make the loop that grows these species in their weather."""

        @lru_cache(maxsize=2 * len(self.members))
        def seasons(kind: int, year: int) -> HalfHours:
            member = self.members[kind]
            earlier = self.first_year - 1 if member.weather.seasons else 0
            return member.weather.season(member.species.parameters, self.seed, year - earlier)

        limits = threads or usable_cores(), self.max_modules
        environment = Environment(self.species, seasons, self.seed, *limits, mark)
        return Loop(environment, self.operations, self._regeneration() if self.regenerate else None)

    def _regeneration(self) -> Regeneration:
        seasons = self.past_seasons()
        sapling = cache(lambda kind: sapling_of(self.species[kind], seasons))
        return Regeneration(sapling, self.operations)

    def record(self) -> dict[str, Any]:
        """Return the content of `run.json`."""
        first, *others = (member.record() for member in self.members)
        return {
            "product": PRODUCT,
            "format": FORMAT,
            "version": __version__,
            "seed": self.seed,
            "years": self.years,
            "max_modules": self.max_modules,
            "first_year": self.first_year,
            "keep": self.keep,
            **({"regenerate": True} if self.regenerate else {}),
            **({"tags": list(self.tags)} if self.tags else {}),
            **first,
            "other_species": others,
            "management": self.management and _text_of(self.management),
            "processes": dict(self.processes),
            "edited_steps": list(self.edited),
            "changes": [
                {"step": step, "overrides": list(overrides)} for step, overrides in self.changes
            ],
        }

    @classmethod
    def from_record(
        cls, record: dict[str, Any], seasons: Sequence[tuple[HalfHours, ...]]
    ) -> Recipe:
        """Make the recipe of a `run.json`. `seasons` has the stored weather of each species."""
        pairs = zip([record, *record.get("other_species", ())], seasons, strict=True)
        seed, years, max_modules = (int(record[name]) for name in ("seed", "years", "max_modules"))
        management = Source(**record["management"]) if record.get("management") else None
        members = tuple(Member.from_record(*pair) for pair in pairs)
        return cls(
            *(members, seed, years, max_modules, management, int(record.get("first_year", 1))),
            processes=dict(record.get("processes", {})),
            edited=tuple(record.get("edited_steps", ())),
            changes=tuple(
                (change["step"], tuple(change["overrides"])) for change in record.get("changes", ())
            ),
            keep=checked_keep(record.get("keep", EVERY_STEP)),
            regenerate=bool(record.get("regenerate")),
            tags=tuple(record.get("tags", ())),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the record, as compiled rules cannot be pickled and are made again from text."""
        return Recipe.from_record, (
            self.record(),
            [member.weather.seasons for member in self.members],
        )
