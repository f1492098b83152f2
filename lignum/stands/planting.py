"""The species and the first strings of a run, for one tree or for many."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bridge.simulation.clock import Clock
from bridge.species.axiom import different_times, first_string, median_seedling, require_trees
from bridge.species.species import Species
from bridge.stand.plots import Layout, Rows
from bridge.stand.stand import Stand, each_tree
from bridge.tree.ages import on_one_clock
from bridge.tree.state import stage_of, step_of
from lignum.catalogue import Checked, find_in_folder, load, pinned, reserved_names
from lignum.editions import in_its_edition
from lignum.files.choices import NO_CHOICES, Choices
from lignum.files.table import listed
from lignum.files.text import Named
from lignum.stands.inventory.settling import settled
from lignum.stands.inventory.starting import Inventory, can_start_grown
from lignum.stands.inventory.templates import Seasons
from lignum.stands.memory import require_room_to_plant
from lignum.stands.places import Places
from lignum.trees.printed import is_printed_tree, read_mixed_trees, read_tree
from lignum_core.arrays import Indices
from lsys.errors import InputError, InputWarning, Source, quoted
from lsys.strings.string import LString, join
from lsys.syntax.scope import Surroundings

MAX_SPECIES = 200
_OF_THE_SITE = re.compile(
    r"\s*(site\.|season\.|weather\.|soil\.|light\.(sky|voxel_size|sun_bin)\b)", re.I
)


@dataclass(frozen=True)
class Mixture:
    """A mixture has its species' files with their overrides, and each tree's number among them."""

    files: list[tuple[Checked, tuple[str, ...]]]
    of_tree: Indices

    @property
    def species(self) -> list[Species]:
        return [checked.require_species() for checked, _ in self.files]

    def kind_of(self, source: Source) -> int:
        """Return the number of the species that has this file."""
        return [checked.document.sources[0].text for checked, _ in self.files].index(source.text)


def of_the_site(overrides: Iterable[str]) -> tuple[str, ...]:
    """Return the overrides that are for all the species of a stand."""
    return tuple(filter(_OF_THE_SITE.match, overrides))


def beside(run_source: Source, source: Source) -> Source:
    """Return a species that a list or a plan names. The run's species keeps the run's edition."""
    is_the_runs = run_source.name == source.name or run_source.text in (
        source.text,
        pinned(source).text,
    )
    return run_source if is_the_runs else in_its_edition(source)


def _source_named(name: str, places: Places, tree: int, run_source: Source) -> Source:
    """Find a built-in, the run's own species, or a file beside the stand file."""
    if name not in reserved_names() and name.lower() in (
        run_source.name.lower(),
        Path(run_source.name).stem.lower(),
    ):
        return run_source
    assert places.table is not None
    try:
        source = find_in_folder(
            name, Path(places.table.source.name).parent, places.row(tree), "species"
        )
    except InputError as error:
        remedy = (
            f"Say what it stands for with --species-as {quoted(f'{name}=SPECIES')}, or '*=SPECIES'."
        )
        raise InputError(error.where, error.cause, f"{error.remedy}\n{remedy}") from None
    return beside(run_source, source)


def species_files(places: Places | None, run_source: Source) -> tuple[list[Source], Indices]:
    """Return the run's own species and any others, and each tree's number among them."""
    names = places.species if places else [""]
    numbers = {"": 0}
    sources = [run_source]
    for tree, name in enumerate(names):
        if name not in numbers:
            assert places is not None
            source = _source_named(name, places, tree, run_source)
            sources += [source] * (source not in sources)
            numbers[name] = sources.index(source)
            if len(sources) > MAX_SPECIES:
                cause = f"a stand may have {MAX_SPECIES} species"
                raise InputError(places.row(tree), cause, "Use fewer.")
    return sources, np.array([numbers[name] for name in names])


def mixture_of(
    places: Places | None,
    run_species: Checked,
    overrides: tuple[str, ...],
    kinds: tuple[list[Source], Indices] | None = None,
    load: Callable[[Source, tuple[str, ...]], Checked] = load,
    later: Sequence[Source] = (),
) -> Mixture:
    """Load the species of a stand.

    Overrides are for the run's own species, but those of the site and the sky are for all.

    A caller that has the `kinds` from `species_files`, and a way to `load` them, needs no disk. The
    species that are planted `later` are in the mixture too.
    """
    run_source = run_species.document.sources[0]
    sources, numbers = kinds or species_files(places, run_source)
    texts = [source.text for source in sources]
    sources = [
        *sources,
        *{other.text: other for other in later if other.text not in texts}.values(),
    ]
    planted = [[other.text for other in sources].index(source.text) for source in later]
    present, first, of_tree = np.unique(
        np.append(numbers, np.array(planted, np.int64)), return_index=True, return_inverse=True
    )
    shared = of_the_site(overrides)
    if present[0] and shared != overrides:
        cause = f"this is for {run_source.name}, and the stand has no such tree"
        raise InputError("--set", cause, "Give one of the stand's species as SPECIES.")
    files = [
        (load(sources[n], shared), shared) if n else (run_species, overrides)
        for n in present.tolist()
    ]
    for (checked, _), tree in zip(files, first.tolist(), strict=True):
        if checked.species is None and tree < len(numbers) and places and places.table:
            cause = f"{places.species[tree]} is a plain grammar, with no physiology"
            raise InputError(places.row(tree), cause, "Name a species; see `lignum list`.")
    return Mixture(files, of_tree[: len(numbers)])


class Start(NamedTuple):
    """A start is a file of trees to grow on, with the units of its numbers if it gives none."""

    path: Named
    units: str | None = None
    choices: Choices = NO_CHOICES


def warn_of_seedlings(places: Places | None, mixture: Mixture, start: Start | None) -> None:
    """Say which trees do not begin with the sizes and ages of their list."""
    unable = [species for species in mixture.species if start or not can_start_grown(species)]
    if places and places.table and places.sizes.columns and unable:
        names = listed(Path(species.document.sources[0].name).stem for species in unable)
        trees = "the trees" + f" of {names}" * (len(unable) < len(mixture.files))
        begin = "those of --from" if start else "seedlings"
        columns = listed(places.sizes.columns.values())
        remedy = "; only species for whole lives start at their measured sizes" * (not start)
        places.table.warn(f"{trees} begin as {begin}, whatever they have under {columns}{remedy}")


def _foliated(start: Start, species: list[Species]) -> list[LString]:
    """Return each tree of another program's file, as its own species or else as the first."""
    from lignum.trees.foliation import foliate
    from lignum.trees.reading import read_skeleton

    skeleton = read_skeleton(*start)
    trees = [replace(tree, age=skeleton.age) for tree in skeleton.each_tree()]
    kinds = species if len(species) == len(trees) else species[:1] * len(trees)
    strings, assumed = zip(*map(foliate, trees, kinds), strict=True)
    whose = "the first tree gets" if len(trees) > 1 else "it gets"
    text = "\n  ".join([f"{os.fspath(start.path)}: to grow on, {whose}", *assumed[0]])
    warnings.warn(InputWarning(text), stacklevel=1)
    return list(strings)


def _given_trees(start: Start, mixture: Mixture, count: int | None) -> list[LString]:
    """Return the file's trees, or with a `count` of places, one for each."""
    species = [mixture.species[kind] for kind in mixture.of_tree.tolist()]
    mixed = len(np.unique(mixture.of_tree)) > 1
    if not is_printed_tree(start.path):
        trees = _foliated(start, species)
    else:
        trees = (
            read_mixed_trees(start.path, species)
            if mixed
            else each_tree(read_tree(start.path, species[0]))
        )
    if count and len(trees) not in (count, count if mixed else 1):
        cause = f"this file has {len(trees)} trees, and the stand has {count}"
        remedy = "Give one for each place, or in a stand of one species, one to copy."
        raise InputError(os.fspath(start.path), cause, remedy)
    if mixed:
        steps = [len(kind.steps) for kind in species]
        oldest = max(step_of(tree) / yearly for tree, yearly in zip(trees, steps, strict=True))
        trees = [on_one_clock(t, n, int(oldest * n)) for t, n in zip(trees, steps, strict=True)]
    return trees * ((count or len(trees)) // len(trees))


def _require_one_time(stand: Stand, species: list[Species], where: str) -> None:
    """Refuse trees that have not all reached the same time."""
    age = Clock(species).age(stand)
    for cohort in stand.cohorts:
        steps = int(age * len(species[cohort.species].steps))
        others = cohort.string.column("Root", "step") != cohort.string.column("Root", "step")[0]
        if (
            step_of(cohort.string) != steps
            or others.any()
            or (len(species) > 1 and stage_of(cohort.string))
        ):
            raise different_times(where)


def _require_ground(x: np.ndarray, y: np.ndarray, layout: Layout) -> None:
    """Refuse ground that does not suit the trees, and warn if a wrapped plot has bare corners."""
    if layout.wraps and not layout.size and len(x) == 1:
        raise InputError("--wrap", "one tree has no edges to wrap", "Use --spacing, or add --plot.")
    spans = round(float(np.ptp(x)), 6), round(float(np.ptp(y)), 6)
    if layout.size and any(span >= side for span, side in zip(spans, layout.size, strict=True)):
        cause = f"the trees span {spans[0]:g} by {spans[1]:g} m, and do not fit within their ground"
        raise InputError("--plot", cause, "Give them more ground than that.")
    if layout.wraps and not layout.size:
        along_rows, square = (
            np.prod(Rows.of(x, y, turned=turned).with_growing_space()) for turned in (True, False)
        )
        if square > 1.1 * along_rows:
            text = "--wrap: the rows lie askew, so the plot has bare corners, and is "
            warnings.warn(InputWarning(f"{text}{1 - along_rows / square:.0%} empty"), stacklevel=1)


def _inventoried(
    inventory: Inventory,
    layout: Layout,
    seed: int,
    seedling: Callable[[int], LString],
    seasons: Seasons,
) -> Stand:
    """Make the stand of an inventory. A tree with no template is a `seedling`."""

    def string(tree: int) -> LString:
        return inventory.string(tree, seed) if tree in inventory.templates else seedling(tree)

    places = inventory.places
    require_room_to_plant(
        len(places.x), (template.string for template in inventory.templates.values())
    )
    stand = Stand.plant((places.x, places.y), inventory.of_tree, string, layout)
    grown = settled(stand, inventory.species, seasons, seed) if inventory.templates else {}
    if fitted := {n: inventory.as_measured(n, grown[n]) for n in grown if n in inventory.templates}:
        trees = dict(enumerate(stand.strings())) | fitted
        stand = Stand.plant((places.x, places.y), inventory.of_tree, trees.__getitem__, layout)
    inventory.warn_of_estimates()
    return stand


def plant(
    mixture: Mixture,
    places: Places | None,
    layout: Layout,
    start: Start | None,
    seed: int,
    max_modules: int,
    seasons: Seasons | None = None,
) -> Stand:
    """Make the first stand.

    Each tree is its species' axiom, with draws of its own, or comes from the file `start`.

    Measured trees start at their sizes, as if they had grown in these `seasons`.
    """
    species = mixture.species

    def axiom(tree: int) -> LString:
        kind = int(mixture.of_tree[tree])
        if species[kind].has_traits and len(mixture.of_tree) == 1:
            return median_seedling(species[kind])  # one tree stands for its species
        return drawn(kind, tree) if species[kind].grammar.axiom_draws else the_same(kind, 0)

    def drawn(kind: int, tree: int) -> LString:
        of_kind = species[kind]
        string = first_string(of_kind, Surroundings(seed, visit=tree, max_modules=max_modules))
        if places and len(string.column("Root", "x")) > 1:
            cause = "this axiom has several trees, and each place of the stand takes one"
            raise InputError(of_kind.grammar.axiom_place, cause, "Keep one Root.")
        return string

    the_same = cache(drawn)
    if places is None:
        string = axiom(0)
        if start:
            string = require_trees(
                join(_given_trees(start, mixture, None)), species[0], os.fspath(start.path)
            )
        _require_ground(string.column("Root", "x"), string.column("Root", "y"), layout)
        return Stand.of(string, layout)
    _require_ground(places.x, places.y, layout)
    if places.sizes.columns and not start:
        assert seasons is not None
        require_room_to_plant(len(places.x), [])
        inventory = Inventory(places, (species, mixture.of_tree), layout, seasons)
        return _inventoried(inventory, layout, seed, axiom, seasons)
    given = _given_trees(start, mixture, len(places.x)) if start else []
    require_room_to_plant(len(places.x), given)
    stand = Stand.plant(
        (places.x, places.y), mixture.of_tree, given.__getitem__ if given else axiom, layout
    )
    _require_one_time(stand, species, os.fspath(start.path) if start else "--stand")
    return stand
