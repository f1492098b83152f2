"""One cohort's way through the stages of its next step, which pauses for the stand's light."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from bridge import ledger, physiology
from bridge.ledger import Flows
from bridge.queries import TreeSurroundings
from bridge.species import Species
from bridge.stand import Cohort
from bridge.state import advance_clock, stage_of, step_of
from bridge.view import TreeView
from bridge.vocabulary import ALLOCATE, ASSIMILATE
from lignum_core.assimilation import Assimilation
from lsys.alphabet import CUT
from lsys.matching import Phase
from lsys.rewriting import Rewrite, rewrite
from lsys.string import LString


@dataclass(frozen=True)
class Stage:
    """The string after one stage of a step, and the pass of rules if it was one."""

    name: str
    string: LString
    rewrite: Rewrite | None = None


class Rules(NamedTuple):
    """How rules are run. `mark` may note in a pass's string what it did in which step."""

    seed: int
    max_modules: int
    mark: Callable[[Rewrite, int], Rewrite] | None = None


class Crowns:
    """A cohort as the light meets it."""

    needs_light = True

    def __init__(self, cohort: Cohort, species: Species) -> None:
        self.cohort, self.species, self.view = cohort, species, TreeView(cohort.string)


class Turn(Crowns):
    """Runs the stages before `assimilate` at once. If `watched`, it keeps them all in `stages`."""

    def __init__(
        self, cohort: Cohort, species: Species, rules: Rules, view: TreeView, *, watched: bool
    ) -> None:
        super().__init__(cohort, species)
        self.rules, self.watched = rules, watched
        self.stages: list[Stage] = []
        self.view = view.of_same_modules(advance_clock(cohort.string, len(species.steps)))
        self.flows, self.step = Flows.none(len(cohort.trees)), step_of(self.view.string)
        self.part = (self.step - 1) % len(species.steps)
        self._names, self._done = species.steps[self.part], stage_of(cohort.string)
        self.needs_light = ASSIMILATE in self._names[self._done :]
        self._run_until(self._names.index(ASSIMILATE))

    def reach(self, name: str, view: TreeView, done: Rewrite | None = None) -> None:
        self.view = view
        if self.watched:
            self.stages.append(Stage(name, view.string, done))

    def finish(self, gain: Assimilation | None) -> None:
        """Take the rest of the step."""
        if gain:
            self.reach(ASSIMILATE, physiology.assimilate(self.view, self.species, self.flows, gain))
            self._done += 1
        self._run_until(len(self._names))
        phase = self.species.grammar.decomposition
        for visit in range(phase.depth if phase else 0):
            assert phase is not None
            view, done = self._apply(phase, visit)
            if not done.firings:
                break
            self.reach(phase.name, view, done)

    def wait(self, gain: Assimilation | None) -> None:
        """Keep what the foliage earned while other species took a step, and leave all else."""
        in_leaf, self.view = self.view, TreeView(self.cohort.string)
        self.flows, self.stages = Flows.none(len(self.cohort.trees)), []
        self.flows.leaf_area = in_leaf.trees.total_foliage()
        if gain:
            self.view = physiology.bank(self.view, in_leaf.trees, self.flows, gain)

    def _run_until(self, end: int) -> None:
        species = self.species
        for index in range(self._done, end):
            if (name := self._names[index]) == ALLOCATE:
                share = (self.part + 1) / len(species.steps)
                self.reach(name, physiology.allocate(self.view, species, self.flows, share))
            else:
                visit = self._names[:index].count(name)
                self.reach(name, *self._apply(species.grammar.phases[name], visit))
            self._done += 1

    def _apply(self, phase: Phase, visit: int) -> tuple[TreeView, Rewrite]:
        """Rewrite, book the carbon, and make the cuts at once, so that no `%` stays in a tree."""
        view, parameters = self.view, self.species.parameters
        surroundings = TreeSurroundings(
            *(self.rules.seed, self.step, phase.name, visit, self.rules.max_modules),
            view=view,
            species=self.species,
            trees=self.cohort.trees,
        )
        done = rewrite(view.string, phase, surroundings, cut=False)
        done = self.rules.mark(done, self.step) if self.rules.mark else done
        view = ledger.settle(done, view, self.flows, parameters)
        erased = done.lengths is not None and not done.lengths.all()
        if erased or view.string.count(CUT):
            view = ledger.prune(view, self.flows, parameters)
        return view, done
