"""The growth loop (Lu 2006, Figure 3): the stages of the schedule, step after step."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from bridge import ledger, physiology
from bridge.ledger import Flows
from bridge.queries import TreeSurroundings
from bridge.species import Species
from bridge.state import advance_clock, any_alive, step_of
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
        flows = Flows.none(len(string.column("Root", "step")))
        for stage in self._stages(string, flows):
            if watch:
                watch(stage)
        return stage.view.string, summarise(stage.view, flows, self.species.parameters)

    def _stages(self, string: LString, flows: Flows) -> Iterator[Stage]:
        species, steps = self.species, len(self.species.steps)
        year, part = divmod(step_of(string), steps)
        view = TreeView(advance_clock(string, steps))
        if string.count(CUT):  # typed into a printed string, to prune it
            view = ledger.prune(view, flows, species.parameters)
        for visit, name in enumerate(species.steps[part]):
            if name == ASSIMILATE:
                weather = self.seasons(year + 1).share(part, steps)
                weather = weather.scaled(species.parameters.weather.light_scale)
                key = int(derive_keys(seed_key(self.seed), step_of(view.string), name)[0])
                stage = Stage(
                    name, physiology.assimilate(view, species, flows, weather, key, self.threads)
                )
            elif name == ALLOCATE:
                stage = Stage(name, physiology.allocate(view, species, flows, (part + 1) / steps))
            else:
                stage = self._apply(species.grammar.phases[name], visit, view, flows)
            view = stage.view
            yield stage
        phase = species.grammar.decomposition
        for visit in range(phase.depth if phase and any_alive(view.string) else 0):
            assert phase is not None
            stage = self._apply(phase, visit, view, flows)
            if not (stage.rewrite and stage.rewrite.firings):
                break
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
