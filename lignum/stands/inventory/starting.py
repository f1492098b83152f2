"""The first string of each tree of an inventory: its nearest template, at the measured sizes."""

from collections.abc import Sequence

import numpy as np

from bridge.processes.water_fields import STORES
from bridge.species.species import Species
from bridge.stand.individuals import individual
from bridge.stand.plots import Layout, plots_of
from bridge.tree.ages import HEAD_START, at_step, with_head_starts
from bridge.tree.nitrogen import as_new_to_its_soil
from lignum.stands.inventory.heights import with_estimates
from lignum.stands.inventory.measuring import resized_as_measured
from lignum.stands.inventory.templates import SPACINGS, Seasons, Template, Templates
from lignum.stands.places import Places
from lignum_core.arrays import Flags, Indices
from lsys.randomness import derive_keys, seed_key, uniform
from lsys.strings.string import LString

TOLERANCE = 0.02  # of a measured size
_TOO_TALL = 1.4  # times the template
_MOST_LINES = 5


def can_start_grown(species: Species) -> bool:
    """Tell whether a species is one for whole lives, with `growth.model = needs`."""
    alphabet = species.grammar.alphabet
    return HEAD_START.name in alphabet[alphabet.records["Root"]].roles


def _mean_spacing(places: Places, layout: Layout) -> float:
    """Return the side of the square that each tree has, in m."""
    plots = [
        (len(group), plot.stocked) for group, plot in plots_of(places.x, places.y, layout) if plot
    ]
    trees, area = np.sum(plots, axis=0) if plots else (1, SPACINGS[-1] ** 2)
    return float(np.sqrt(area / trees))


def _on_fresh_soil(tree: LString) -> LString:
    """Give a tree the water that every run begins with, and not that of the template's last day."""
    root = tree.alphabet[tree.alphabet.records["Root"]]
    names = {root.roles[name] for name in STORES if name in root.roles}
    fresh = {
        field.name: np.full(1, float(field.default)) for field in root.fields if field.name in names
    }
    return as_new_to_its_soil(tree.with_columns("Root", **fresh))


class Inventory:
    """These are the trees of a list that start grown.

    `templates` has that of each, by the tree's number.
    """

    def __init__(
        self,
        places: Places,
        kinds: tuple[Sequence[Species], Indices],
        layout: Layout,
        seasons: Seasons,
    ) -> None:
        self.places = places
        self.species, self.of_tree = kinds
        self.height = np.full(len(places.x), np.nan)
        self.templates: dict[int, Template] = {}
        self._misfits = np.zeros(len(places.x), bool)
        spacing = _mean_spacing(places, layout)
        for kind, species in enumerate(self.species):
            if can_start_grown(species):
                self._choose(self.of_tree == kind, Templates(species, seasons, spacing))

    def _choose(self, trees: Flags, templates: Templates) -> None:
        """Find the height and the template of each of these trees, which are of one species."""
        sizes = self.places.sizes
        self.height[trees] = with_estimates(
            sizes.height[trees], sizes.dbh[trees], sizes.breast_height
        )
        for tree in np.flatnonzero(trees & ((self.height > 0) | (sizes.age > 0))).tolist():
            if np.isnan(self.height[tree]):
                self.height[tree] = templates.usual.at_age(sizes.age[tree]).height
            self.templates[tree] = templates.nearest(*self._wanted(tree), sizes.age[tree])

    def _wanted(self, tree: int) -> tuple[float, float, float]:
        """Return a tree's dbh, height and crown base, in m."""
        return self.places.sizes.dbh[tree], self.height[tree], self.places.sizes.crown_base[tree]

    def as_measured(self, tree: int, string: LString) -> LString:
        """Return a string with the sizes and the age that a tree with a template has in year 0."""
        sizes = self.places.sizes
        wanted = np.array(self._wanted(tree))
        string, got = resized_as_measured(string, wanted, sizes.breast_height)
        self._misfits[tree] = (np.abs(got - wanted) > TOLERANCE * wanted).any()
        string = at_step(string, 0, len(self.species[self.of_tree[tree]].steps))
        age = sizes.age[tree] if sizes.age[tree] >= 0 else self.templates[tree].age
        return _on_fresh_soil(with_head_starts(string, np.full(1, float(age))))

    def string(self, tree: int, seed: int) -> LString:
        """Return a tree's template as it was measured, and turned by chance."""
        string = self.as_measured(tree, self.templates[tree].string)
        return individual(string, uniform(derive_keys(seed_key(seed), "inventory", tree))[0])

    def warn_of_estimates(self) -> None:
        """Once the strings are made, say what was not measured, and what could not be met."""
        sizes = self.places.sizes
        reached = np.full(len(self.height), np.nan)
        reached[list(self.templates)] = [template.height for template in self.templates.values()]
        grown = ~np.isnan(reached)
        able = np.array([can_start_grown(species) for species in self.species])[self.of_tree]
        no_height = grown & ~(sizes.height > 0)
        no_dbh = (self.height > sizes.breast_height) & np.isnan(sizes.dbh)
        notes = {
            "heights are estimated from the dbh": no_height & (sizes.dbh > 0),
            "heights are estimated from the age": no_height & ~(sizes.dbh > 0),
            "the dbh is estimated from the height": no_dbh,
            "ages are estimated from the height": grown & ~(sizes.age >= 0),
            "with no size or age, a seedling is planted": able & ~grown & np.isnan(sizes.age),
            "the dbh, height and crown base cannot all be met within 2 %": self._misfits,
            "the height is far above what the species reaches on this site, so expect little "
            "growth, or death,": self.height > _TOO_TALL * reached,
        }
        for text, trees in notes.items():
            if trees.any():
                self._warn(text, np.flatnonzero(trees))

    def _warn(self, text: str, trees: Indices) -> None:
        table = self.places.table
        assert table is not None
        lines = ", ".join(str(table.lines[tree]) for tree in trees[:_MOST_LINES].tolist())
        where = f" (line{'s' * (len(trees) > 1)} {lines}{', ...' * (len(trees) > _MOST_LINES)})"
        some = where * (len(trees) < len(self.height))
        table.warn(f"{text} for {len(trees):,} of {len(self.height):,} trees{some}")
