"""The growth loop (Lu 2006, Figure 3): the stages of the schedule, step after step."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from bridge import ledger, physiology
from bridge.ledger import Flows
from bridge.queries import TreeSurroundings
from bridge.species import Species
from bridge.state import advance_clock, stage_of, step_of
from bridge.summary import Summary, summarise
from bridge.view import TreeView
from bridge.vocabulary import ALLOCATE, ASSIMILATE
from lignum_core.halfhours import HalfHours
from lsys.alphabet import CUT
from lsys.matching import Phase
from lsys.randomness import derive_keys, seed_key
from lsys.rewriting import Rewrite, rewrite
from lsys.scope import DEFAULT_MAX_MODULES
from lsys.string import LString


@dataclass(frozen=True)
class Stage:
    """The string after one stage of a step, and the pass of rules if it was one."""

    name: str
    view: TreeView
    rewrite: Rewrite | None = None


@dataclass(frozen=True)
class Simulation:
    """All that growth depends on, other than the string. `seasons` gives the weather of year n."""

    species: Species
    seasons: Callable[[int], HalfHours]
    seed: int = 0
    threads: int = 1
    max_modules: int = DEFAULT_MAX_MODULES

    def measure(self, string: LString) -> Summary:
        """The summary of a string that a run starts from."""
        view = TreeView(string)
        flows = Flows.none(view.trees.count)
        flows.leaf_area = view.trees.total_foliage()
        return summarise(view, flows, self.species.parameters)

    def step(
        self, string: LString, watch: Callable[[Stage], None] | None = None
    ) -> tuple[LString, Summary]:
        """One structural step. `watch` is shown each stage on the way."""
        view = TreeView(advance_clock(string, len(self.species.steps)))
        flows = Flows.none(len(view.root_positions))
        for stage in self._stages(view, stage_of(string), flows):
            view = stage.view
            if watch:
                watch(stage)
        return view.string, summarise(view, flows, self.species.parameters)

    def _stages(self, view: TreeView, done: int, flows: Flows) -> Iterator[Stage]:
        species, steps = self.species, len(self.species.steps)
        year, part = divmod(step_of(view.string) - 1, steps)
        for index, name in list(enumerate(species.steps[part]))[done:]:
            if name == ASSIMILATE:
                weather = self._weather(year + 1, part)
                key = int(derive_keys(seed_key(self.seed), step_of(view.string), name)[0])
                stage = Stage(
                    name, physiology.assimilate(view, species, flows, weather, key, self.threads)
                )
            elif name == ALLOCATE:
                stage = Stage(name, physiology.allocate(view, species, flows, (part + 1) / steps))
            else:
                visit = species.steps[part][:index].count(name)
                stage = self._apply(species.grammar.phases[name], visit, view, flows)
            view = stage.view
            yield stage
        if species.grammar.decomposition:
            yield from self._decompose(species.grammar.decomposition, view, flows)

    def _weather(self, year: int, part: int) -> HalfHours | None:
        if not self.species.needs_weather:
            return None
        weather = self.seasons(year).share(part, len(self.species.steps))
        return weather.scaled(self.species.parameters.weather.light_scale)

    def _decompose(self, phase: Phase, view: TreeView, flows: Flows) -> Iterator[Stage]:
        for visit in range(phase.depth):
            stage = self._apply(phase, visit, view, flows)
            if not (stage.rewrite and stage.rewrite.firings):
                return
            view = stage.view
            yield stage

    def _apply(self, phase: Phase, visit: int, view: TreeView, flows: Flows) -> Stage:
        """Rewrite, book the carbon, and make the cuts at once, so that no `%` stays in a tree."""
        parameters, step = self.species.parameters, step_of(view.string)
        surroundings = TreeSurroundings(
            self.seed, step, phase.name, visit, self.max_modules, view=view, species=self.species
        )
        done = rewrite(view.string, phase, surroundings, cut=False)
        view = ledger.settle(done, view, flows, parameters)
        erased = done.lengths is not None and not done.lengths.all()
        if erased or view.string.count(CUT):
            view = ledger.prune(view, flows, parameters)
        return Stage(phase.name, view, done)
