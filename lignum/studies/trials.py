"""One run of a study, and the files that travel with it to a worker."""

from __future__ import annotations

import hashlib
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from bridge.species.species import Species
from bridge.stand.stand import Stand
from lignum.catalogue import (
    Checked,
    find_parent,
    find_source,
    has_editions,
    is_builtin_source,
    load,
    pinned,
)
from lignum.climate import normals
from lignum.climate.supply import Weather, choose_weather
from lignum.editions import in_its_edition, overridden, species_behind
from lignum.files.text import InMemory, Named, read_bytes
from lignum.options import pass_on
from lignum.runs.growing import Grower
from lignum.runs.recipe import Member, Recipe
from lignum.runs.renewal import require_fit_to_regenerate
from lignum.runs.run import Run
from lignum.runs.start import warn_of_hosts
from lignum.stands.management_file import read_management_file, require_possible
from lignum.stands.places import Places, Siting, places_and_layout, read_places
from lignum.stands.planting import (
    Mixture,
    mixture_of,
    of_the_site,
    plant,
    species_files,
    warn_of_seedlings,
)
from lignum.stands.underplanting import NewTrees, read_new_trees, sources_of, with_new_trees
from lignum.version import __version__
from lignum_core.arrays import Indices
from lignum_core.site import SCALINGS
from lsys.errors import InputError, InputWarning, Place, Source
from lsys.syntax.lint import lint
from lsys.syntax.scope import DEFAULT_MAX_MODULES

Values = dict[str, float]
Measure = Callable[[Run], Values]
_WEATHERS_KEPT = 16


@dataclass(frozen=True)
class Trial:
    """This is one run.

    `species` is the name that `Files.add` gave, and `manage` that of `add_plan`.
    """

    species: str
    years: int
    overrides: tuple[str, ...] = ()
    spacing: str | None = None
    seed: int = 0
    manage: str | None = None
    regenerate: bool = False


@dataclass(frozen=True)
class Outcome:
    """This holds what was measured on a trial, or why it failed."""

    values: Values
    error: str = ""


@dataclass
class Files:
    """This holds all that a study's trials read. `weather` is a file to replace the species' own.

    Files are taken from the disk only by `add` and `gather`, so a worker never looks at its own.
    """

    weather: str | None = None
    version: str = __version__
    siting: Siting = field(default_factory=Siting)  # with no spacing, which is each trial's own
    places: Places | None = None  # of its tree list
    kinds: tuple[list[Source], Indices] | None = None  # the species of those places
    site: tuple[str, ...] = ()  # the fertility that they tell of, which is the same in all trials
    new_trees: dict[str | None, list[NewTrees]] = field(default_factory=dict)  # of each plan
    stored_texts: Mapping[str, str] = field(default_factory=dict)  # of the study that is resumed
    normals_edition: int = normals.EDITION
    _sources: dict[str, Source] = field(default_factory=dict)
    _tables: dict[str, bytes] = field(default_factory=dict)
    _gathering: bool = False

    @classmethod
    def with_weather(cls, weather: Named | None) -> Files:
        tables = {weather.name: weather.data} if isinstance(weather, InMemory) else {}
        return cls(None if weather is None else os.fspath(weather), _tables=tables)

    def go_on_with(self, record: Mapping[str, Any]) -> None:
        """Take the built-in species and climates as the study of this record had them."""
        texts = record.get("texts")
        pairs = texts.items() if isinstance(texts, dict) else ()
        self.stored_texts = {name: text for name, text in pairs if isinstance(text, str)}
        edition = record.get("normals_edition")
        self.normals_edition = edition if isinstance(edition, int) else 1

    def _as_stored(self, source: Source) -> Source:
        """Return a built-in with the text that the resumed study has for it."""
        if source.name in self.stored_texts and is_builtin_source(source):
            return Source(source.name, self.stored_texts[source.name])
        return source

    def _parent(self, name: Place) -> Source:
        """Read a file that another one names, in the edition that any resumed study has."""
        found = find_parent(name)
        stored = self.stored_texts
        if has_editions(found) and found.name not in stored and pinned(found).name in stored:
            found = pinned(found)
        return self._as_stored(found)

    def add(
        self, species: Named, overrides: Sequence[str] = (), varied: Iterable[str] = ()
    ) -> tuple[str, Species]:
        """Take in a species, and refuse it as `run` would. What is `varied` may fix its edition."""
        source = find_source(species)
        if not self.stored_texts or species_behind(source) not in self.stored_texts:
            source = in_its_edition(source, overridden([*overrides, *varied]))
        source = self._as_stored(source)
        self._sources[source.name] = source
        checked = self.gather(source.name, overrides)
        lint(checked.document, checked.grammar, checked.problems)
        pass_on(checked.problems.warnings)
        return source.name, checked.require_species()

    def add_stand(self, siting: Siting, base: Trial) -> None:
        """Take in the options of a stand, and any tree list with its species."""
        if siting.stand is not None:
            name = os.fspath(siting.stand)
            data = read_bytes(siting.stand, "stand file")
            self._tables[name] = data
            siting = replace(siting, stand=InMemory(name, data))
        self.siting = replace(siting, spacing=None)
        self.places = read_places(siting, base.species)
        if self.places:
            sources, of_tree = species_files(self.places, self._sources[base.species])
            self.kinds = list(map(self._as_stored, sources)), of_tree
            self._sources |= {source.name: source for source in self.kinds[0]}
            self.gather(base.species, base.overrides)
            mixture, recipe = _recipe_of(self, replace(base, manage=None), self.places)
            warn_of_seedlings(self.places, mixture, None)
            self.site = recipe.judged_fertility(self.places, mixture.of_tree)

    def add_plan(self, plan: Named, species: str, overrides: Sequence[str]) -> str:
        """Take in a management file, and the species and tree lists that it plants."""
        source = read_management_file(plan)
        key = os.fspath(plan)
        self._sources[key] = source
        self.new_trees[key] = [
            replace(new, sources=list(map(self._as_stored, new.sources)))
            for new in read_new_trees(source, self._sources[species])
        ]
        if planted := sources_of(self.new_trees[key]):
            self._sources |= {species_file.name: species_file for species_file in planted}
            self.gather(species, overrides)
        return key

    def plan(self, name: str | None) -> Source | None:
        """Return the management file that `add_plan` gave this name, or None for no name."""
        if name is not None and name not in self._sources:
            raise _absent(name)
        return None if name is None else self._sources[name]

    def gather(self, species: str, overrides: Sequence[str]) -> Checked:
        """Take in any further files that these overrides name."""
        self._gathering = True
        try:
            checked = self.load(species, overrides)
            self.weather_of(checked.require_species())
            planted = [source for new in self.new_trees.values() for source in sources_of(new)]
            for source in [*(self.kinds[0][1:] if self.kinds else ()), *planted]:
                if other := self.load(source.name, of_the_site(overrides)).species:
                    self.weather_of(other)
            return checked
        finally:
            self._gathering = False

    def load(self, species: str, overrides: Iterable[str]) -> Checked:
        return load(self._sources[species], overrides, find=self._find)

    def weather_of(self, species: Species) -> Weather:
        """Return a species' weather. A file is read again only for another site or season."""
        if not species.needs_weather:
            return choose_weather(species, None)
        key = tuple(
            (name, *(assignment.value.verbatim for assignment in assignments))
            for name, assignments in species.document.settings.items()
            if name.startswith(("site.", "season.", "weather."))
            and name.split(".")[1] not in SCALINGS
        )
        if (weather := self._weathers.get(key)) is None:
            weather = choose_weather(species, self.weather, self._read)
            if not weather.seasons:
                name = normals.in_edition(weather.name, self.normals_edition)
                weather = replace(weather, name=name)
            if len(self._weathers) < _WEATHERS_KEPT:
                self._weathers[key] = weather
        return weather

    def checksums(self) -> dict[str, str]:
        """Return the SHA-256 of each file, by its name."""
        texts = {source.name: source.text.encode() for source in self._sources.values()}
        return {
            name: hashlib.sha256(data).hexdigest() for name, data in (texts | self._tables).items()
        }

    def texts(self) -> dict[str, str]:
        return {source.name: source.text for source in self._sources.values()}

    @cached_property
    def _weathers(self) -> dict[object, Weather]:
        return {}

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_weathers"}

    def _find(self, name: Place) -> Source:
        """Return the file that another one names. Only while gathering is it read from disk."""
        key = f"{name.source.name}\n{name.verbatim}"
        if self._gathering and key not in self._sources:
            self._sources[key] = self._parent(name)
        if key not in self._sources:
            raise _absent(name)
        return self._sources[key]

    def _read(self, path: Named, what: str, named_at: Place | None) -> bytes:
        """Return the bytes of a table. Only while gathering are they read from disk."""
        key = Path(path).as_posix()
        if self._gathering and key not in self._tables:
            self._tables[key] = read_bytes(path, what, named_at)
        if key not in self._tables:
            raise _absent(named_at or key)
        return self._tables[key]


def _absent(where: Place | str) -> InputError:
    return InputError(where, "this file could not be read", "Check its path.")


def files_of(
    species: Named,
    overrides: Sequence[str],
    weather: Named | None,
    varied: Iterable[str] = (),
    resumed: Mapping[str, Any] | None = None,
) -> tuple[Files, str, Species]:
    """Gather the files of a study of one species, with that species' name among them.

    `resumed` is the record of any study that this one goes on with.
    """
    files = Files.with_weather(weather)
    if resumed:
        files.go_on_with(resumed)
    name, compiled = files.add(species, overrides, varied)
    if not compiled.needs_weather:
        choose_weather(compiled, weather)  # which refuses any
    return files, name, compiled


def _recipe_of(files: Files, trial: Trial, places: Places | None) -> tuple[Mixture, Recipe]:
    """Compile a trial's species from the gathered files, and return them with its recipe."""
    overrides = (*files.site, *trial.overrides)
    checked = files.load(trial.species, overrides)
    checked.require_species()
    later = sources_of(files.new_trees.get(trial.manage, ()))
    mixture = mixture_of(
        places,
        checked,
        overrides,
        files.kinds,
        lambda source, species_overrides: files.load(source.name, species_overrides),
        later,
    )
    members = tuple(
        Member(species, species_overrides, files.weather_of(species))
        for species, (_, species_overrides) in zip(mixture.species, mixture.files, strict=True)
    )
    plan = files.plan(trial.manage)
    recipe = Recipe(members, trial.seed, trial.years, DEFAULT_MAX_MODULES, plan)
    return mixture, replace(recipe, regenerate=trial.regenerate)


def start_of(files: Files, trial: Trial) -> tuple[Recipe, Stand]:
    """Return the recipe and the stand that `lignum.run` would begin with, or refuse as it would."""
    places, layout = places_and_layout(replace(files.siting, spacing=trial.spacing), files.places)
    mixture, recipe = _recipe_of(files, trial, places)
    stand = plant(
        mixture, places, layout, None, trial.seed, DEFAULT_MAX_MODULES, recipe.past_seasons()
    )
    age = recipe.clock.age(stand)
    new = files.new_trees.get(trial.manage, ())
    stand = with_new_trees(stand, new, mixture, trial.seed, age)
    if recipe.management:
        require_possible(recipe.operations, recipe.management, stand, age)
    require_fit_to_regenerate(recipe, stand)
    warn_of_hosts(stand, recipe)
    return recipe, stand


def grow(files: Files, trial: Trial) -> Run:
    """Grow the same trees as `lignum.run` does, on one thread."""
    recipe, stand = start_of(files, trial)
    recipe.require_weather()
    return Grower(Run.starting(recipe, stand), threads=1).grow()


def attempt(files: Files, trial: Trial, measure: Measure) -> Outcome:
    """Grow and measure a trial. Its warnings were given once, when its files were gathered."""
    if files.version != __version__:
        raise OSError(f"a worker has lignum {__version__}, and this is {files.version}")
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return Outcome(measure(grow(files, trial)))
    except InputError as error:
        where = f"{error.where}: " if error.where and "--set" not in str(error.where) else ""
        return Outcome({}, " ".join(f"{where}{error.cause}. {error.remedy}".split()))
    except MemoryError:
        return Outcome({}, "out of memory")
