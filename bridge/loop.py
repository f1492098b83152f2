"""The growth loop (Lu 2006, Figure 3): each cohort's stages, around the light that they share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

import numpy as np

from bridge import harvest, lighting
from bridge.clock import Clock, Period
from bridge.ledger import Flows
from bridge.management import Operation
from bridge.neighbours import PlotLight
from bridge.species import Species, host_of
from bridge.stand import Cohort, Stand
from bridge.summary import Summary, summarise
from bridge.turn import Crowns, Rules, Stage, Turn
from bridge.view import TreeView
from bridge.vocabulary import ASSIMILATE, HARVEST
from lignum_core.arrays import Floats
from lignum_core.assimilation import Assimilation
from lignum_core.halfhours import HalfHours
from lignum_core.kernels import in_threads
from lignum_core.light.plot import GroundLight, Plot
from lignum_core.parameters import PHOTONS_PER_VISIBLE_JOULE
from lsys.randomness import derive_keys, seed_key
from lsys.rewriting import Rewrite
from lsys.scope import DEFAULT_MAX_MODULES

Part = TypeVar("Part")
Done = TypeVar("Done")


@dataclass(frozen=True)
class Outcome:
    """A stand after a step. If the step was watched, `stages` has those of each cohort."""

    stand: Stand
    summary: Summary
    ground: tuple[GroundLight, ...] = ()
    stages: tuple[list[Stage], ...] = ()


@dataclass(frozen=True)
class Simulation:
    """All that growth depends on, other than the strings.

    `seasons` gives the weather of a species, by its number, in year n.
    """

    species: Sequence[Species]
    seasons: Callable[[int, int], HalfHours]
    seed: int = 0
    threads: int = 1
    max_modules: int = DEFAULT_MAX_MODULES
    operations: Sequence[Operation] = ()
    mark: Callable[[Rewrite, int], Rewrite] | None = None

    @cached_property
    def clock(self) -> Clock:
        return Clock(self.species)

    @cached_property
    def _last_views(self) -> list[TreeView]:
        """The geometry that the last step measured, if the stand is small, for the next to use."""
        return []

    def measure(self, stand: Stand) -> Summary:
        """The summary of a stand that a run starts from."""

        def rows(cohort: Cohort) -> Summary:
            view, flows = TreeView(cohort.string), Flows.none(len(cohort.trees))
            flows.leaf_area = view.trees.total_foliage()
            return summarise(view, flows, self.species[cohort.species].parameters)

        year, done = int(stand.column("year").max()), self.clock.steps_done(stand)
        return _table(stand, self._each(rows, stand.cohorts), year, done)

    def step(self, stand: Stand, *, watched: bool = False) -> Outcome:
        """One structural step."""
        done = self.clock.steps_done(stand)
        period = self.clock.period(done)

        def begin(cohort: Cohort) -> Turn:
            rules = Rules(self.seed, self.max_modules, self.mark)
            known = (view for view in self._last_views if view.string is cohort.string)
            view = next(known, TreeView(cohort.string))
            return Turn(cohort, self.species[cohort.species], rules, view, watched=watched)

        turns = self._each(begin, stand.cohorts)
        lights = self._lights(turns, period)

        def finish(turn: Turn) -> Summary:
            light, steps = lights.get(turn.cohort.plot), period.ends_a_step_of(turn.species)
            gain = light.gains(turn, period.share, steers=steps) if light else None
            if steps:
                lone = not light and turn.needs_light
                turn.finish(self._alone(turn, period, len(turns) == 1) if lone else gain)
            else:
                turn.wait(gain)
            self._last_views[:] = [turn.view] if len(turns) == 1 else []
            return _rows(turn)

        rows = self._each(finish, turns)
        for operation in self.operations if period.end == 1 else ():
            if period.year in operation.ages:
                rows = self._manage(operation, stand, turns, _table(stand, rows, period.year, done))
        return Outcome(
            stand.with_strings([turn.view.string for turn in turns]),
            _table(stand, rows, period.year, done + 1),
            tuple(light.ground for light in lights.values()),
            tuple(turn.stages for turn in turns),
        )

    def absorbed(self, stand: Stand, steps_done: int) -> list[Floats]:
        """For each cohort's patches, the mol per m² of leaf that they would absorb in a step."""
        period = self.clock.period(steps_done)
        cohorts = [Crowns(cohort, self.species[cohort.species]) for cohort in stand.cohorts]
        lights = self._lights(cohorts, period)

        def gain(crowns: Crowns) -> Assimilation:
            if light := lights.get(crowns.cohort.plot):
                return light.gains(crowns, period.share, steers=False)
            return self._alone(crowns, period, True)

        return [gain(crowns).absorbed for crowns in cohorts]

    def _each(self, task: Callable[[Part], Done], parts: Sequence[Part]) -> list[Done]:
        return in_threads(task, parts, self.threads)

    def _weather(self, kind: int, period: Period) -> HalfHours:
        parameters = self.species[kind].parameters
        if self.species[kind].needs_weather:
            weather = self.seasons(kind, period.year).share(period.start, period.end)
        else:  # a species that states no radiation needs only relative light
            photons = parameters.light.radiation * PHOTONS_PER_VISIBLE_JOULE or 1.0
            weather = HalfHours.overcast(photons * period.share)
        return weather.scaled(parameters.weather.light_scale)

    def _lights(self, turns: Sequence[Crowns], period: Period) -> dict[Plot | None, PlotLight]:
        by_plot: dict[Plot, list[Crowns]] = {}
        for turn in turns:
            if turn.cohort.plot and turn.needs_light:
                by_plot.setdefault(turn.cohort.plot, []).append(turn)
        lights: dict[Plot | None, PlotLight] = {}
        for plot, own in by_plot.items():
            host = host_of(self.species, [turn.cohort.species for turn in own])
            weather = self._weather(host, period)
            lights[plot] = PlotLight(plot, own, self.species[host], weather, self.threads)
        return lights

    def _alone(self, crowns: Crowns, within: Period, may_use_threads: bool) -> Assimilation:
        """A tree with no plot has its own light model, over the whole of its own step."""
        species, cohort, steps = crowns.species, crowns.cohort, len(crowns.species.steps)
        part = math.ceil(within.end * steps)
        period = Period(within.year, Fraction(part - 1, steps), Fraction(part, steps))
        weather = self._weather(cohort.species, period) if species.needs_weather else None
        key = derive_keys(seed_key(self.seed), (within.year - 1) * steps + part, ASSIMILATE)
        key, threads = key + cohort.trees.astype(np.uint64), self.threads if may_use_threads else 1
        return lighting.gains(crowns.view.alone(), species, weather, int(key[0]), threads)

    def _manage(
        self, operation: Operation, stand: Stand, turns: Sequence[Turn], summary: Summary
    ) -> list[Summary]:
        eligible = np.isin(stand.species, operation.species or range(len(self.species)))
        ground = stand.column("x"), stand.column("y"), sum(plot.stocked for plot in stand.plots)
        taken = harvest.chosen(operation, summary, eligible, ground, self.seed)
        for turn in turns:
            if (own := taken[turn.cohort.trees]).any():
                parameters = turn.species.parameters
                turn.reach(HARVEST, harvest.cut(turn.view, own, operation, turn.flows, parameters))
        return self._each(_rows, turns)


def _rows(turn: Turn) -> Summary:
    rows = summarise(turn.view, turn.flows, turn.species.parameters)
    turn.view = TreeView(turn.view.string)  # lets go of the geometry
    return rows


def _table(stand: Stand, rows: Sequence[Summary], year: int, step: int) -> Summary:
    count = len(stand)
    columns = {name: stand.in_order([own[name] for own in rows]) for name in rows[0]}
    clock = {"year": np.full(count, year), "step": np.full(count, step)}
    return {"tree": np.arange(count), **clock, **columns}
