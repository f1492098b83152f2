"""The trees that a management file plants: their species, and their places on the plot."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np

from bridge.species.axiom import first_string
from bridge.species.species import Species
from bridge.stand.nursery import due, unplanted
from bridge.stand.stand import NewTree, Stand
from bridge.tree.ages import has_individual_age
from lignum.catalogue import find_in_folder, is_builtin
from lignum.files.table import listed
from lignum.files.text import is_file
from lignum.stands.lists.reading import MAX_TREES, ListOptions, read_tree_list
from lignum.stands.management_file import planting_lines, sown_species
from lignum.stands.memory import require_room_to_plant
from lignum.stands.places import Places, listed_places, scattered
from lignum.stands.planting import Mixture, beside, species_files
from lignum_core.arrays import Floats, Indices
from lignum_core.light.plot import Plot
from lsys.errors import InputError, Place, Source, quoted
from lsys.strings.string import LString
from lsys.syntax.scope import Surroundings

_ASIDE = 0.1  # m; so far from a stem or a stump is a seedling set, whose spot that has
_COUNTED = re.compile(r"(\d{1,3}(?:[ ,]\d{3}){1,2}|\d{1,9})\s+(.+)")


@dataclass(frozen=True)
class NewTrees:
    """These are the trees that a `line` plants in each of its `years`.

    `kinds` has each one's number among the `sources`. Trees with no `places` are spread over the
    plot.
    """

    line: Place
    years: tuple[int, ...]
    sources: list[Source]
    kinds: Indices
    places: tuple[Floats, Floats] | None = None


def _counted(
    line: Place, years: tuple[int, ...], count: int, name: str, run_source: Source
) -> NewTrees:
    """Return the trees of a line like 'plant 200 pinus-sylvestris'."""
    if not 0 < count <= MAX_TREES:
        raise InputError(line, f"cannot plant {count:,} trees", f"Give 1 to {MAX_TREES:,}.")
    latin = "-".join(name.lower().split())
    name = latin if is_builtin(latin) else name
    if not is_builtin(name) and name in (run_source.name, Path(run_source.name).stem):
        return NewTrees(line, years, [run_source], np.zeros(count, np.int64))
    source = find_in_folder(name, Path(line.source.name).parent, line, "species")
    return NewTrees(line, years, [beside(run_source, source)], np.zeros(count, np.int64))


def _listed(line: Place, years: tuple[int, ...], path: Path, run_source: Source) -> NewTrees:
    """Return the trees of a line like 'plant trees.csv'."""
    trees = read_tree_list(path, ListOptions(), run_source.name)
    places = (
        listed_places(trees, None)
        if trees.has_positions
        else Places(trees.x, trees.y, trees.species, trees.sizes, trees.table)
    )
    if columns := listed(trees.sizes.columns.values()):
        trees.table.warn(f"seedlings are planted, whatever the rows have under {columns}")
    sources, kinds = species_files(places, run_source)
    present, kinds = np.unique(kinds, return_inverse=True)
    spots = (places.x, places.y) if trees.has_positions else None
    return NewTrees(line, years, [sources[number] for number in present.tolist()], kinds, spots)


def read_new_trees(plan: Source | None, run_source: Source) -> list[NewTrees]:
    """Return the trees that a plan plants. A species that it sows is planted in no year.

    Files are found from the plan's folder, and `run_source` is the run's species.
    """
    found = []
    for line, years, what in planting_lines(plan) if plan else ():
        path = Path(line.source.name).parent / what.strip("\"'")
        if is_file(path):
            found.append(_listed(line, years, path, run_source))
        elif counted := _COUNTED.fullmatch(what):
            count = int(re.sub(r"\D", "", counted[1]))
            found.append(_counted(line, years, count, counted[2], run_source))
        else:
            cause = f"{quoted(what)} is neither a file nor a number of trees and their species"
            remedy = "Write it like 'plant 200 pinus-sylvestris' or 'plant trees.csv'."
            raise InputError(line, cause, remedy)
    sown = sown_species(plan) if plan else ()
    return [*found, *(_counted(line, (), 1, name, run_source) for line, name in sown)]


def sources_of(new: Sequence[NewTrees]) -> list[Source]:
    return [source for planting in new for source in planting.sources]


def _spots(new: NewTrees, year: int, plot: Plot) -> tuple[Floats, Floats]:
    """Return the x and y of a year's new trees in m, or refuse them if they are off the plot."""
    if new.places is None:
        x, y = scattered(len(new.kinds), (plot.width, plot.depth), 10_000 * new.line.line + year)
        return np.round(plot.west + x, 3), np.round(plot.south + y, 3)
    x, y = new.places
    east = plot.west + plot.width
    north = plot.south + plot.depth
    if outside := int(((x < plot.west) | (x > east) | (y < plot.south) | (y > north)).sum()):
        reach = f"x = {plot.west:g} to {east:g} m and y = {plot.south:g} to {north:g} m"
        cause = f"{outside:,} of these trees would stand outside the plot, which has {reach}"
        raise InputError(new.line, cause, "Move them, or give a larger --plot.")
    return x, y


def _on_free_spots(x: Floats, y: Floats, stand: Stand, plot: Plot) -> Floats:
    """Return each tree's x, moved towards the plot's middle while another tree has its spot."""
    taken = stand.column("x") + 1j * stand.column("y")
    way = np.where(x < plot.west + plot.width / 2, _ASIDE, -_ASIDE)
    while (clash := np.isin(x + 1j * y, taken)).any():
        x = np.where(clash, x + way, x)
    return x


def _seedling(new: NewTrees, species: Species, draws: Surroundings) -> LString:
    """Return a species' axiom, or refuse it if it cannot be planted during a run."""
    seedling = first_string(species, draws)
    if not has_individual_age(seedling) or len(seedling.column("Root", "x")) > 1:
        name = Path(species.document.sources[0].name).stem
        cause = f"{name} cannot be planted during a run, as it has no age of its own"
        remedy = "Plant a species for whole lives, which has growth.model = needs and one Root."
        raise InputError(new.line, cause, remedy)
    return seedling


def _with_one_planting(
    stand: Stand, new: NewTrees, year: int, mixture: Mixture, seed: int, now: Fraction
) -> Stand:
    """Return the stand with the trees that one line plants in one `year`."""
    if len(stand.plots) != 1:
        cause = "there is no one plot to plant these trees on"
        raise InputError(new.line, cause, "Give the size of the ground with --plot.")
    require_room_to_plant(len(stand) + len(new.kinds), (cohort.string for cohort in stand.cohorts))
    (plot,) = stand.plots
    x, y = _spots(new, year, plot)
    x = _on_free_spots(x, y, stand, plot)
    kinds = [mixture.kind_of(source) for source in new.sources]
    species = {kind: mixture.species[kind] for kind in kinds}
    first = len(stand)
    trees = []
    for row, kind in enumerate(np.array(kinds)[new.kinds].tolist()):
        seedling = _seedling(new, species[kind], Surroundings(seed, visit=first + row))
        root = unplanted(seedling, species[kind], year, now)
        trees.append(NewTree(kind, plot, x[row], y[row], root))
    return stand.with_trees(trees, species, now, recruited=False)


def with_new_trees(
    stand: Stand, new: Sequence[NewTrees], mixture: Mixture, seed: int, now: Fraction
) -> Stand:
    """Return the stand, `now` years from its beginning, with all that is to be planted later."""
    before = stand
    for planting, year in [(of_line, n) for of_line in new for n in of_line.years if n > now]:
        if any(due(cohort.string, year).any() for cohort in before.cohorts):
            cause = f"the trees of --from already include those to be planted in year {year}"
            raise InputError(planting.line, cause, "Leave this line out.")
        stand = _with_one_planting(stand, planting, year, mixture, seed, now)
    return stand
