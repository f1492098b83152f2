"""A year of seed and seedlings: trees pay for seed, and the tallest seedlings become trees."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bridge.processes.light_probes import from_the_corner, shade_of, skylight_at
from bridge.processes.process import CohortStep, by_plot
from bridge.species.species import Species
from bridge.stand.individuals import individual
from bridge.stand.management import SOW, Operation
from bridge.stand.stand import NewTree, Stand, Understorey
from bridge.tree.ages import MOTHER, ages, head_starts, with_head_starts
from bridge.tree.ledger import SEED, SHED
from bridge.tree.nitrogen import NITROGEN, as_taken_from_its_soil, contents_of, spendable
from bridge.tree.summary import sizes_of
from bridge.tree.view import TreeView
from lignum_core.arrays import Floats, Indices
from lignum_core.groups import greatest
from lignum_core.regeneration import seedlings, seeds
from lignum_core.regeneration.seedlings import Seedlings
from lignum_core.regeneration.seeds import Squares
from lignum_core.structure.measures import HEIGHT
from lsys.randomness import derive_keys, seed_key, uniform
from lsys.strings.string import LString

SEEDLING_HEIGHT = 0.5  # m, at which the light of a square is read


class Sapling(NamedTuple):
    """This is the `string` that a seedling becomes, after so many `years` of growth in the open."""

    string: LString
    years: float


def sets_seed(species: Species) -> bool:
    """Tell whether a species has the traits, the water and the age that regeneration needs."""
    return species.has_traits and species.has_water and species.parameters.growth.model == "needs"


def _pay_for_seed(step: CohortStep) -> Floats:
    """Take the year's seed from the trees' stores, and return their heights in m."""
    view, parameters, flows = step.view.traced(), step.parameters, step.flows
    height = sizes_of(view)[HEIGHT]
    light = greatest(view.tree_of("B"), view["B", "light"], view.count, 0.0)
    carbon = seeds.seed_share(height, light, parameters.traits) * view["Root", "reserve"].clip(0)
    flows[SEED] += carbon
    flows[SHED] += carbon
    if step.species.has_nitrogen:
        bound = np.minimum(contents_of(parameters).fine_roots * carbon, spendable(view, parameters))
        flows[NITROGEN.shed] += bound
        view = view.with_late("Root", nitrogen=view.late("Root", "nitrogen") - bound)
    step.reach("seed", view.with_columns("Root", reserve=view["Root", "reserve"] - carbon))
    return height


class _PlotYear:
    """This is the end of a year on one plot, whose cohorts' trees have these `heights` in m."""

    def __init__(self, cohorts: Sequence[CohortStep], heights: dict[CohortStep, Floats]) -> None:
        self.first = first = cohorts[0]
        assert first.cohort.plot is not None
        self.plot, self.squares = first.cohort.plot, Squares.of(first.cohort.plot)
        self.cohorts, self.heights = cohorts, heights
        self.species = first.environment.species

    def _draws(self, what: str, kind: int, items: Indices) -> Floats:
        """Return a number from 0 to 1 for each item, by the seed, the plot and the year."""
        keys = int(self.first.cohort.trees[0]), self.first.period.year, what, kind
        return uniform(derive_keys(seed_key(self.first.environment.seed), *keys, items))

    def _trees(self, kind: int, column: Callable[[CohortStep], Floats | Indices]) -> Floats:
        """Return a column for all the plot's trees of one species."""
        parts = [column(step) for step in self.cohorts if step.cohort.species == kind]
        return np.concatenate([np.empty(0), *parts])

    def _places(self, kind: int) -> Floats:
        """Return those trees' places, in m from the plot's corner."""
        x = self._trees(kind, lambda step: step.view["Root", "x"] - self.plot.west)
        y = self._trees(kind, lambda step: step.view["Root", "y"] - self.plot.south)
        return np.column_stack([x, y]).round(6)

    def light(self) -> Floats:
        """Return the relative light of each square, under the trees in leaf."""
        shade = shade_of(from_the_corner({step: step.in_leaf for step in self.cohorts}), True)
        middles = self.squares.places(np.arange(self.squares.total))
        places = np.column_stack([middles, np.full(len(middles), SEEDLING_HEIGHT)])
        host = self.species[self.first.host]
        return skylight_at(places, shade, host, self.first.environment.threads)

    def germinants(self, kind: int, sown: float) -> Seedlings:
        """Return what comes up of a species' seed of this year, and of so many `sown` on a m²."""
        seed_mass, squares = self.species[kind].parameters.traits.seed_mass, self.squares
        every = np.arange(squares.total)
        crop = seeds.seed_count(self._trees(kind, lambda step: step.flows[SEED]), seed_mass)
        fallen, mother = (
            np.full(squares.total, sown * squares.sides.prod()),
            np.full_like(every, -1),
        )
        if len(bearing := np.flatnonzero(crop)):
            height = np.average(self._trees(kind, self.heights.__getitem__), weights=crop)
            sources = (
                self._places(kind)[bearing],
                crop[bearing],
                seeds.mean_flight(height, seed_mass),
            )
            local = seeds.seed_fall(squares, *sources)
            fallen += local
            likely = seeds.likely_mothers(squares, *sources, self._draws("mother", kind, every))
            numbers = self._trees(kind, lambda step: step.cohort.trees).astype(np.int64)
            is_local = self._draws("sown", kind, every) * fallen < local
            mother = np.where(is_local, numbers[bearing[likely]], -1)
        return Seedlings.of_germinants(kind, fallen * seedlings.germinating(seed_mass), mother)

    def recruits(self, kind: int, tall: Seedlings, sapling: LString) -> list[NewTree]:
        """Make a tree of one `tall` seedling on each square that has no living stem of its kind."""
        alive = self._trees(kind, lambda step: step.view["Root", "alive"]) > 0
        lives = self._draws("lives", kind, np.arange(len(tall.number))) < -np.expm1(-tall.number)
        tall = tall.only(lives & ~np.isin(tall.square, self.squares.at(self._places(kind)[alive])))
        tall = tall.only(np.unique(tall.square, return_index=True)[1])
        east, north, turn = (self._draws(what, kind, tall.square) for what in ("x", "y", "turn"))
        places = self.squares.places(tall.square, np.column_stack([east, north]))
        places += self.plot.west, self.plot.south
        steps = len(self.species[kind].steps)
        return [
            NewTree(
                kind, self.plot, x, y, individual(_as_seedling(sapling, steps, age, mother), roll)
            )
            for (x, y), age, mother, roll in zip(places, tall.age, tall.mother, turn, strict=True)
        ]


def _as_seedling(sapling: LString, steps: int, age: int, mother: int) -> LString:
    """Give a sapling of so many `steps` in a year the `age` and the `mother` of a seedling."""
    sapling = with_head_starts(sapling, head_starts(sapling) + age - ages(sapling, steps))
    view = TreeView(as_taken_from_its_soil(sapling))
    return view.with_late("Root", **{MOTHER.name: np.full(1, float(mother))}).string


class Regeneration:
    """This renews the plots of a stand. `sapling` gives that of a species, by its number."""

    def __init__(self, sapling: Callable[[int], Sapling], operations: Sequence[Operation]) -> None:
        self._sapling = sapling
        self._sowings = [operation for operation in operations if operation.action == SOW]

    def after_a_step(self, stand: Stand, cohorts: Sequence[CohortStep]) -> Stand:
        """Return the stand with its new understoreys. Any recruits are handed to the cohorts."""
        period = cohorts[0].period
        bearers = [step for step in cohorts if period.end == 1 and sets_seed(step.species)]
        heights = {step: _pay_for_seed(step) for step in bearers}
        plots = by_plot(cohorts)
        awaits = any(max(sowing.ages) > period.year - (period.end < 1) for sowing in self._sowings)
        understoreys = []
        for plot, old in zip(
            stand.plots, stand.understoreys or len(plots) * [Understorey()], strict=True
        ):
            days = [step.topsoil for step in plots[plot] if step.topsoil is not None]
            new = replace(old, topsoil=np.concatenate([old.topsoil, *days]), awaits_seed=awaits)
            if period.end == 1:
                rows = self._renewed(_PlotYear(plots[plot], heights), new)
                new = Understorey(rows, awaits_seed=awaits)
            understoreys.append(new)
        return replace(stand, understoreys=tuple(understoreys))

    def _sown(self, kind: int, year: int) -> float:
        """Return the seeds of a species that the plan sows on a m² in a year."""
        return sum(op.amount for op in self._sowings if kind in op.species and year in op.ages)

    def _renewed(self, plot: _PlotYear, understorey: Understorey) -> Seedlings:
        """Return a plot's seedlings after a year, less those that have become trees."""
        old = understorey.seedlings
        light = plot.light() if len(old.number) else np.empty(0)
        parts = []
        for kind, species in enumerate(plot.species):
            if len((rows := old.only(old.species == kind)).number):
                parameters, sapling = species.parameters, self._sapling(kind)
                stress = seedlings.topsoil_stress(understorey.topsoil, parameters.hydraulics)
                ground = light, stress, float(plot.squares.sides.prod())
                rows = seedlings.a_year_older(rows, ground, parameters.traits, sapling.years)
                is_tall = rows.progress >= sapling.years
                plot.first.recruits += tuple(
                    plot.recruits(kind, rows.only(is_tall), sapling.string)
                )
                parts.append(rows.only(~is_tall))
            if sets_seed(species):
                parts.append(plot.germinants(kind, self._sown(kind, plot.first.period.year)))
        return Seedlings.joined(parts)
