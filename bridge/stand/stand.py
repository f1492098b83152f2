"""A stand: every tree's string, in cohorts that are rewritten together. One tree is a stand too."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridge.species.species import Species
from bridge.stand.plots import Layout, plots_of
from bridge.tree.ages import at_step, has_individual_age, head_starts, is_unplanted
from bridge.tree.ids import has_ids, is_keyed, with_ids
from bridge.tree.state import any_alive
from lignum_core.arrays import Flags, Floats, Indices
from lignum_core.light.plot import Plot
from lignum_core.regeneration.seedlings import NO_SEEDLINGS, Seedlings
from lsys.strings.alphabet import Alphabet, Symbol
from lsys.strings.string import LString, join, respelt

TREES_IN_A_COHORT = 50  # enough to spread the cost of a pass, and few enough to share among threads


def each_tree(string: LString) -> list[LString]:
    """Split a string into one for each tree."""
    bounds = [*string.positions(string.alphabet.records["Root"]).tolist(), len(string)]
    return [string.part(start, stop) for start, stop in pairwise(bounds)]


@dataclass(frozen=True)
class Cohort:
    """A cohort is some `trees` of one `species` and `plot`, by number, and their strings in a row.

    So many of the last are `recruits`, which joined the stand while it grew. A cohort that is
    `at_rest` has only recruits of which nothing is left but a Root, and goes through no stage.
    """

    species: int
    trees: Indices
    plot: Plot | None
    string: LString
    recruits: int = 0
    at_rest: bool = False


@dataclass(frozen=True)
class Understorey:
    """This has the `seedlings` of a plot, and whether it `awaits_seed` that a plan will sow.

    `topsoil` is the water potential in MPa on each day of growth of this year so far.
    """

    seedlings: Seedlings = NO_SEEDLINGS
    topsoil: Floats = field(default_factory=lambda: np.empty(0))
    awaits_seed: bool = False


class NewTree(NamedTuple):
    """This is one tree's `string`, for a free spot within a `plot`. `x` and `y` are in m."""

    species: int
    plot: Plot
    x: float
    y: float
    string: LString


def _in_cohorts(trees: Indices) -> list[Indices]:
    """Split some trees evenly into as few cohorts as can hold them."""
    return np.array_split(trees, -(-len(trees) // TREES_IN_A_COHORT)) if len(trees) else []


def _set_out(tree: NewTree, species: Species, time: Fraction) -> LString:
    """Return a new tree's string at its place and, no older, on a clock at `time` in years."""
    string = tree.string
    if not (tree.plot and has_individual_age(string) and len(each_tree(string)) == 1):
        raise ValueError("a tree that joins a stand needs a plot, one Root and an age of its own")
    if string.alphabet is not species.grammar.alphabet:  # a user has changed the species since
        string = respelt(string, species.grammar.alphabet)
    string = at_step(string, int(time * len(species.steps)), len(species.steps))
    return string.with_columns("Root", x=np.full(1, float(tree.x)), y=np.full(1, float(tree.y)))


@dataclass(frozen=True)
class Stand:
    """A stand has all the trees of a run, in cohorts. They are numbered from 0.

    If it regenerates, each of its `plots` has one of the `understoreys`.
    """

    cohorts: tuple[Cohort, ...]
    understoreys: tuple[Understorey, ...] = ()

    @classmethod
    def plant(
        cls,
        places: tuple[Floats, Floats],
        species: Indices,
        tree: Callable[[int], LString],
        layout: Layout,
    ) -> "Stand":
        """Make the stand that a run starts from, with its plots.

        `tree` gives the string of each number, which is then moved to its place.
        """
        x, y = places
        cohorts = []
        for group, plot in plots_of(x, y, layout):
            for kind in np.unique(species[group]).tolist():
                of_species = group[species[group] == kind]
                for trees in _in_cohorts(of_species):
                    string = join([tree(number) for number in trees.tolist()])
                    string = string.with_columns("Root", x=x[trees], y=y[trees])
                    cohorts.append(Cohort(kind, trees, plot, string))
        return cls(tuple(cohorts))

    @classmethod
    def of(cls, string: LString, layout: Layout | None = None) -> "Stand":
        """Make a stand of the trees of one string, where they are."""
        trees = each_tree(string)
        places = (string.column("Root", "x"), string.column("Root", "y"))
        return cls.plant(
            places, np.zeros(len(trees), np.int64), trees.__getitem__, layout or Layout()
        )

    def with_trees(
        self,
        new: Sequence[NewTree],
        species: Mapping[int, Species],
        time: Fraction,
        *,
        recruited: bool = True,
    ) -> "Stand":
        """Return the stand with `new` trees, when its clock is at `time` in years.

        They get the next numbers, and ids, and keep their ages, so an axiom is 0 years old.
        Recruits first fill the cohorts of their species and plot. Trees that are added before a
        run are not `recruited`, and only form new cohorts, which come in the order of `species`.
        """
        first = len(self)
        cohorts = list(self.cohorts)
        groups: dict[tuple[int, Plot], list[int]] = {}
        for number, tree in enumerate(new, start=first):
            groups.setdefault((tree.species, tree.plot), []).append(number)

        def string_of(trees: Indices, kind: int) -> LString:
            string = join([_set_out(new[tree - first], species[kind], time) for tree in trees])
            return with_ids(string) if self.has_ids else string

        for kind, plot in sorted(groups, key=lambda group: list(species).index(group[0])):
            waiting = np.array(groups[kind, plot])
            for at, cohort in enumerate(cohorts if recruited else ()):
                taken = waiting[: max(TREES_IN_A_COHORT - len(cohort.trees), 0)]
                is_alike = (cohort.species, cohort.plot) == (kind, plot)
                if len(taken) and is_alike and not cohort.at_rest:
                    cohorts[at] = replace(
                        cohort,
                        trees=np.append(cohort.trees, taken),
                        string=join([cohort.string, string_of(taken, kind)]),
                        recruits=cohort.recruits + len(taken),
                    )
                    waiting = waiting[len(taken) :]
            for trees in _in_cohorts(waiting):
                recruits = len(trees) if recruited else 0
                cohorts.append(Cohort(kind, trees, plot, string_of(trees, kind), recruits))
        return replace(self, cohorts=tuple(cohorts))

    def __len__(self) -> int:
        return sum(len(cohort.trees) for cohort in self.cohorts)

    @property
    def alive(self) -> bool:
        return any(any_alive(cohort.string) for cohort in self.cohorts)

    @property
    def can_grow(self) -> bool:
        """Whether any tree or seedling lives, or is still to be planted or sown."""
        return (
            self.alive
            or any(is_unplanted(cohort.string).any() for cohort in self.cohorts)
            or any(len(of.seedlings.number) or of.awaits_seed for of in self.understoreys)
        )

    @property
    def is_as_old_as_its_clock(self) -> bool:
        """Whether the year is every tree's age. After an inventory or a planting it is not."""
        return not any(head_starts(cohort.string).any() for cohort in self.cohorts)

    @property
    def is_from_inventory(self) -> bool:
        """Whether some tree had an age already in year 0."""
        return any((head_starts(cohort.string) > 0).any() for cohort in self.cohorts)

    @property
    def plots(self) -> list[Plot]:
        return list(dict.fromkeys(cohort.plot for cohort in self.cohorts if cohort.plot))

    def in_order(self, columns: Sequence[NDArray[Any]]) -> NDArray[Any]:
        """Return a value for each tree, by its number, from an array for each cohort."""
        return np.concatenate(columns)[self._order]

    @cached_property
    def _order(self) -> Indices:
        return np.argsort(np.concatenate([cohort.trees for cohort in self.cohorts]))

    def column(self, name: str) -> Floats:
        """Return a field of each tree's Root."""
        return self.in_order([cohort.string.column("Root", name) for cohort in self.cohorts])

    @property
    def species(self) -> Indices:
        """The number of each tree's species."""
        return self.in_order([np.full(len(c.trees), c.species) for c in self.cohorts])

    @property
    def is_recruit(self) -> Flags:
        """Flag the trees that joined the stand while it grew."""
        return self.in_order(
            [np.arange(len(cohort.trees))[::-1] < cohort.recruits for cohort in self.cohorts]
        )

    def strings(self) -> Iterator[LString]:
        """Return each tree's string, in order."""
        found = {
            number: string
            for cohort in self.cohorts
            for number, string in zip(cohort.trees.tolist(), each_tree(cohort.string), strict=True)
        }
        return (found[number] for number in sorted(found))

    def only(self, tree: int) -> "Stand":
        """Return a stand of this one tree, which keeps its number."""
        cohort = next(cohort for cohort in self.cohorts if tree in cohort.trees)
        string = each_tree(cohort.string)[cohort.trees.tolist().index(tree)]
        return Stand((replace(cohort, trees=np.array([tree]), string=string, recruits=0),))

    def with_strings(self, strings: Sequence[LString]) -> "Stand":
        """Return the stand with another string for each cohort."""
        pairs = zip(self.cohorts, strings, strict=True)
        return replace(self, cohorts=tuple(replace(c, string=string) for c, string in pairs))

    def with_ids(self) -> "Stand":
        return self.with_strings([with_ids(cohort.string) for cohort in self.cohorts])

    @property
    def has_ids(self) -> bool:
        return has_ids(self.cohorts[0].string)

    @property
    def is_keyed(self) -> bool:
        """Whether its organs have ids and lineages, which those of an old run folder may lack."""
        return all(is_keyed(cohort.string) for cohort in self.cohorts)


def as_one_string(stand: Stand) -> LString:
    """Join all trees in order. In a mixture, each kind of module has the fields of all species."""
    if len(stand.cohorts) == 1:
        return stand.cohorts[0].string
    alphabets = list({id(c.string.alphabet): c.string.alphabet for c in stand.cohorts}.values())
    if len(alphabets) > 1:
        records: dict[str, Symbol] = {}
        for symbol in (s for alphabet in alphabets for s in alphabet.symbols if s.named):
            known = records.get(symbol.name, symbol)
            added = tuple(f for f in symbol.fields if f.name not in known.field_names)
            records[symbol.name] = replace(
                known, fields=tuple(sorted(known.fields + added, key=lambda f: bool(f.role)))
            )
        names = {name for alphabet in alphabets for name in alphabet.names}
        common = Alphabet(names, records.values())
        stand = stand.with_strings([respelt(c.string, common) for c in stand.cohorts])
    return join(list(stand.strings()))
