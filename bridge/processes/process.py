"""What a process is, and what it is given: one cohort on its way through a step."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

from bridge.journal.readings import Applied
from bridge.processes.cohort_state import CohortState, Stage
from bridge.processes.daily import Daily
from bridge.rules.booking import Mark, apply_rules
from bridge.rules.passes import as_rewrite
from bridge.species.language import Declaration
from bridge.species.schedule import ASSIMILATE, DECOMPOSITION, Period
from bridge.species.species import Species
from bridge.stand.stand import NewTree
from bridge.stand.tending import after_due_defoliation
from bridge.tree.ids import with_new_ids
from bridge.tree.ledger import Flows
from bridge.tree.queries import TreeSurroundings
from bridge.tree.state import advance_clock, stage_of
from bridge.tree.view import TreeView
from lignum_core.arrays import Floats
from lignum_core.halfhours import HalfHours
from lignum_core.light.plot import GroundLight, Plot
from lignum_core.parameters import Parameters
from lsys.rewriting.rewrite import Rewrite
from lsys.syntax.layers import unmarked
from lsys.syntax.rules import Phase
from lsys.syntax.scope import DEFAULT_MAX_MODULES
from lsys.units import SECONDS_PER_YEAR


@dataclass(frozen=True, eq=False)
class Environment:
    """This holds all that growth depends on, other than the strings.

    `seasons(species, year)` gives the half-hourly weather of the species with that number.
    """

    species: Sequence[Species]
    seasons: Callable[[int, int], HalfHours]
    seed: int = 0
    threads: int = 1
    max_modules: int = DEFAULT_MAX_MODULES
    mark: Mark | None = None


@cache
def _bounds(part: int, steps: int) -> tuple[Fraction, Fraction]:
    return Fraction(part - 1, steps), Fraction(part, steps)


@dataclass(kw_only=True, eq=False)
class CohortStep(CohortState):
    """This is a cohort in a `period`. In a mixture it waits, unless the period ends its step."""

    environment: Environment
    period: Period
    part: int  # which of its species' steps of the year this is, from 1
    threads: int  # for this cohort alone
    host: int  # the species whose weather, sky and soil its plot has
    stages: list[Stage] | None = None  # all that are done, if the step is watched
    schedule: tuple[str, ...] = ()  # its stages, once the step has begun
    done: int = 0
    recruits: tuple[NewTree, ...] = ()  # a process adds them; they join when the step ends
    shared: Any = None  # what the present process has prepared for the plot
    ground: GroundLight | None = None
    topsoil: Floats | None = None  # like `ground`: its plot's, in MPa on each day of growth
    daily: Daily | None = None  # its days; or with water, like `ground`, those of its whole plot

    @property
    def parameters(self) -> Parameters:
        return self.species.parameters

    @property
    def duration(self) -> float:
        """Return the step's share of the year, in seconds."""
        return SECONDS_PER_YEAR / len(self.species.steps)

    @property
    def number(self) -> int:
        """Return which step of the trees' lives this is, from 1."""
        return (self.period.year - 1) * len(self.species.steps) + self.part

    @property
    def span(self) -> Period:
        """Return the part of the year that the step spans. In a mixture, `period` may be less."""
        return Period(self.period.year, *_bounds(self.part, len(self.species.steps)))

    @property
    def lit_period(self) -> Period:
        """Return the time to light: each period on a plot, and the whole step with no plot."""
        return self.period if self.cohort.plot else self.span

    @property
    def waits(self) -> bool:
        """Return whether the cohort sits this period out, as its step has not begun."""
        return not self.schedule

    @property
    def in_leaf(self) -> TreeView:
        """Return the trees as they last were with foliage in this step, or else as they are."""
        fallen = self.foliage.before_the_fall
        return TreeView(fallen.string) if fallen else self.view

    @property
    def pending(self) -> tuple[str, ...]:
        """Return the stages that are still to run in this step."""
        return self.schedule[self.done :]

    def begin(self) -> None:
        """Age the trees by a step. A string that was printed within one goes on from there."""
        string = self.view.string
        steps = self.species.steps
        self.view = self.view.of_same_modules(advance_clock(string, len(steps)))
        if self.cohort.at_rest:
            return
        ending = (DECOMPOSITION,) if self.species.grammar.decomposition else ()
        self.schedule = steps[self.part - 1] + ending
        self.go_to(stage_of(string))

    def go_to(self, done: int) -> None:
        """Count so many stages as done. A plan takes its share of leaves before they are lit."""
        self.done = done
        if self.pending[:1] == (ASSIMILATE,):
            self.view = after_due_defoliation(self.view, self.flows, self.parameters)

    def reach(self, name: str, view: TreeView, *rewrites: Rewrite) -> None:
        """Take the trees that a stage has made."""
        self.become(view, name)
        if self.stages is not None:
            self.stages.append(Stage(name, view.string, rewrites))

    def reach_with_ids(self, name: str, view: TreeView) -> None:
        """Take the trees that a stage has made, and give ids to any new organs that lack them."""
        string = with_new_ids(view.string, self.view.string)
        self.reach(name, view if string is view.string else view.of_same_modules(string))

    def run_next(self) -> None:
        """Run the next stage, which is a process, a phase of rules or the closing decomposition."""
        name = self.pending[0]
        grammar = self.species.grammar
        if isinstance(process := self.species.processes.get(name), Process):
            self.reach_with_ids(name, process.run(self))
        elif grammar.decomposition and len(self.pending) == 1:
            for visit in range(grammar.decomposition.depth):
                if not self._apply(grammar.decomposition, visit, if_idle=False):
                    break
        else:
            visit = self.schedule[: self.done].count(name)
            self._apply(grammar.phases[name], visit)
        self.go_to(self.done + 1)

    def dry_run(self, until: str) -> TreeView:
        """Return waiting trees as their next step will have them before a stage, as in leaf."""
        trial = replace(self, flows=Flows(self.flows.trees, self.flows.elements), stages=None)
        trial.journal = None
        trial.begin()
        while trial.pending[0] != until:
            trial.run_next()
        return trial.view

    def _apply(self, phase: Phase, visit: int, *, if_idle: bool = True) -> bool:
        """Apply a phase, and return whether any rule fired.

        If none did, it counts as a stage only `if_idle`.
        """
        environment = self.environment
        view = self.view
        rewrites = []
        fired = False
        for layer in phase.passes:
            surroundings = TreeSurroundings(
                *(environment.seed, self.number, phase.name, visit, environment.max_modules),
                view=view,
                parameters=self.parameters,
                steps_a_year=len(self.species.steps),
                trees=self.cohort.trees,
            )
            view, rule_pass = apply_rules(layer, surroundings, self.flows, environment.mark)
            if self.journal:
                self.journal.note_pass(Applied(rule_pass, layer, surroundings), view)
            fired |= bool(len(rule_pass.firings))
            if self.stages is not None:
                done = as_rewrite(rule_pass, layer, surroundings)
                rewrites.append(replace(done, after=unmarked(done.after, phase)))
        if (string := unmarked(view.string, phase)) is not view.string:
            view = view.of_same_modules(string)
        if fired or if_idle:
            self.view = view  # the journal has seen each pass, and is not to note them again
            self.reach(phase.name, view, *rewrites)
        return fired


@dataclass(frozen=True, kw_only=True)
class Process(Declaration):
    """A process is a built-in stage. `run` gives a cohort's trees after it, and books its flows.

    A process whose reach is the plot has `share` too. That is first called with all the cohorts of
    each plot, and what it returns is their `shared`. Such a process is also run on those that wait.
    Where a user's function stands in for the process, `settle` follows it.
    """

    run: Callable[[CohortStep], TreeView]
    share: Callable[[Sequence[CohortStep]], object] | None = None
    settle: Callable[[CohortStep], TreeView] | None = None


def by_plot(cohorts: Iterable[CohortStep]) -> dict[Plot, list[CohortStep]]:
    """Group the cohorts by their plot, and leave out those that have none."""
    groups: dict[Plot, list[CohortStep]] = {}
    for step in cohorts:
        if step.cohort.plot:
            groups.setdefault(step.cohort.plot, []).append(step)
    return groups
