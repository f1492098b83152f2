"""The growth loop (Lu 2006, Figure 3). It runs the stages that each species' schedule names.

Cohorts go through their stages on their own, in threads. They meet where a stage concerns more
than one of them: at a process that reaches the whole plot, and at a user's function.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bridge.journal.journal import FELLED, Journal
from bridge.processes.cohort_state import CohortState, LastFoliage, OrganGPP, Stage
from bridge.processes.daily import Daily, of_all_plots
from bridge.processes.process import CohortStep, Environment, Process, by_plot
from bridge.simulation import storms
from bridge.simulation.clock import Clock
from bridge.simulation.recruiting import book_as_grown, with_recruits, with_the_gone_at_rest
from bridge.simulation.regeneration import Regeneration
from bridge.species.schedule import HARVEST, Period
from bridge.species.species import Species, host_of
from bridge.stand import harvest, nursery, tending
from bridge.stand.management import DEFOLIATE, ON_THE_SOIL, PLANT, SOW, STORM, Operation
from bridge.stand.stand import Stand
from bridge.tree.ledger import LEAF_AREA, ORGAN_GROWTH, Flows, yield_columns
from bridge.tree.summary import FLOWS, MoreColumns, Summary, summarise
from bridge.tree.view import TreeView
from lignum_core.arrays import Flags
from lignum_core.kernels import in_threads
from lignum_core.light.plot import GroundLight
from lsys.syntax.scope import Surroundings

# By "before STAGE", "STAGE" or "after STAGE": a function that may edit the cohorts
Hooks = Mapping[str, Callable[[Sequence[CohortStep]], None]]


@dataclass(frozen=True)
class Outcome:
    """This is a stand after a step. Each cohort has its `foliage`, and if watched its `stages`."""

    stand: Stand
    summary: Summary
    ground: tuple[GroundLight, ...]
    foliage: tuple[LastFoliage, ...]
    stages: tuple[list[Stage], ...]
    daily: Daily
    journals: tuple[Journal, ...] = ()


def _more_columns(mixture: Sequence[Species]) -> MoreColumns:
    """Return the columns that the summary has for these species, beyond those of every run."""
    processes = [process for species in mixture for process in species.processes.values()]
    elements = dict.fromkeys(element for process in processes for element in process.elements)
    booked = [flow for process in processes for flow in process.flows]
    booked += [element.shed for element in elements]
    if kinds := [kind for species in mixture for kind in species.language.organs]:
        booked += [ORGAN_GROWTH, *(name for kind in kinds for name in yield_columns(kind))]
    flows = [flow for flow in dict.fromkeys(booked) if flow not in (*FLOWS, LEAF_AREA)]
    return MoreColumns(flows, list(elements))


class Loop:
    """The loop grows a stand step by step, and carries out the `operations` of its management.

    With `regeneration`, trees set seed and seedlings join the stand.
    """

    def __init__(
        self,
        environment: Environment,
        operations: Sequence[Operation] = (),
        regeneration: Regeneration | None = None,
    ) -> None:
        self.regeneration = regeneration
        self.environment = environment
        self.operations = operations
        self.clock = Clock(environment.species)
        processes = [
            process for species in environment.species for process in species.processes.values()
        ]
        self._shared = {
            process.name for process in processes if isinstance(process, Process) and process.share
        }
        self._more_columns = _more_columns(environment.species)
        self._views: dict[int, TreeView] = {}  # as the last step left them, by their strings' id

    def step(
        self,
        stand: Stand,
        hooks: Hooks | None = None,
        *,
        watched: bool = False,
        noted: bool = False,
    ) -> Outcome:
        """Grow a stand by one structural step.

        If it is `watched`, keep each stage's string. If it is `noted`, keep each cohort's journal.
        """
        hooks = hooks or {}
        steps_done = self.clock.steps_done(stand)
        period = self.clock.period(steps_done)
        cohorts = self.cohorts(stand, period, watched=watched)
        for cohort in cohorts if noted else ():
            cohort.journal = Journal(cohort.species, cohort.cohort.trees)
        self._views = {}
        in_threads(_begin, cohorts, self.environment.threads)
        meetings = {*self._shared, *(where.split()[-1] for where in hooks)}
        while stage := self._run_to_a_meeting(cohorts, meetings):
            if before := hooks.get(f"before {stage}"):
                before(cohorts)
            if instead := hooks.get(stage):
                _replace(stage, instead, cohorts)
            else:
                self._run_together(stage, cohorts)
            if after := hooks.get(f"after {stage}"):
                after(cohorts)
        if self.regeneration:
            stand = self.regeneration.after_a_step(stand, _growing(cohorts))
        if period.end == 1:
            self._end_year(stand, cohorts)
        journals = tuple(cohort.journal.closed(cohort.view) for cohort in cohorts if cohort.journal)
        stand = self._with_comings_and_goings(stand, cohorts)
        self._views = {id(cohort.view.string): cohort.view for cohort in cohorts}
        return Outcome(
            stand.with_strings([cohort.view.string for cohort in cohorts]),
            self.summary(stand, cohorts, period.year, steps_done + 1),
            tuple(cohort.ground for cohort in cohorts if cohort.ground),
            tuple(cohort.foliage for cohort in cohorts),
            tuple(cohort.stages or [] for cohort in cohorts),
            of_all_plots([cohort.daily for cohort in cohorts if cohort.daily]),
            journals,
        )

    def _end_year(self, stand: Stand, cohorts: Sequence[CohortStep]) -> None:
        """Carry out the plan, let the year's storm blow, and plant the seedlings that are due."""
        for operation in self.operations:
            if cohorts[0].period.year in operation.ages and operation.action not in (PLANT, SOW):
                self._manage(operation, stand, cohorts)
        storms.yearly_storm(cohorts)
        for cohort in _growing(cohorts):
            _plant(cohort)

    def _with_comings_and_goings(self, stand: Stand, cohorts: list[CohortStep]) -> Stand:
        """Return the stand with this step's recruits, and add any new cohorts to the list."""
        period, first_recruit = cohorts[0].period, len(stand)
        if self.regeneration and period.end == 1:
            stand = with_the_gone_at_rest(stand, cohorts)
            cohorts += self.cohorts(stand, period)[len(cohorts) :]
        if any(cohort.recruits for cohort in cohorts):
            stand = with_recruits(stand, cohorts)
            cohorts += self.cohorts(stand, period)[len(cohorts) :]
            for step in cohorts if self.regeneration else ():
                if (trees := step.cohort.trees >= first_recruit).any():
                    book_as_grown(step, trees)
        return stand

    def cohorts(self, stand: Stand, period: Period, *, watched: bool = False) -> list[CohortStep]:
        """Return each cohort of a stand, about to go through a period."""
        environment = self.environment
        species_on_plot: dict[object, set[int]] = {}
        for cohort in stand.cohorts:
            species_on_plot.setdefault(cohort.plot or id(cohort), set()).add(cohort.species)
        return [
            CohortStep(
                *(cohort, environment.species[cohort.species]),
                self._views.get(id(cohort.string)) or TreeView(cohort.string),
                Flows(len(cohort.trees), environment.species[cohort.species].elements),
                environment=environment,
                period=period,
                part=-(
                    -period.end.numerator
                    * len(environment.species[cohort.species].steps)
                    // period.end.denominator
                ),
                threads=environment.threads if len(stand.cohorts) == 1 else 1,
                host=host_of(environment.species, species_on_plot[cohort.plot or id(cohort)]),
                stages=[] if watched else None,
            )
            for cohort in stand.cohorts
        ]

    def summary(
        self, stand: Stand, cohorts: Sequence[CohortState], year: int, step: int
    ) -> Summary:
        """Return a step's summary, with a row for each tree."""
        tables = in_threads(self._measure, cohorts, self.environment.threads)
        columns = (
            tables[0]
            if len(tables) == 1
            else {name: stand.in_order([table[name] for table in tables]) for name in tables[0]}
        )
        clock = {"year": np.full(len(stand), year), "step": np.full(len(stand), step)}
        return {"tree": np.arange(len(stand)), **clock, **columns}

    def first_summary(self, stand: Stand) -> Summary:
        """Return the summary of the stand that a run starts from."""
        steps_done = self.clock.steps_done(stand)
        cohorts = self.cohorts(stand, self.clock.period(steps_done))
        for cohort in cohorts:
            cohort.flows[LEAF_AREA] = TreeView(cohort.view.string).trees.total_foliage()
        return self.summary(stand, cohorts, int(stand.column("year").max()), steps_done)

    def _measure(self, state: CohortState) -> Summary:
        """Return a cohort's rows of the summary, which are worked out once.

        Frames are kept for a step with water, which holds those of a whole plot anyway.
        """
        if state.summary is None:
            view = state.view.traced() if state.species.has_water else state.view
            parameters = state.species.parameters
            steps = len(state.species.steps)
            state.summary = summarise(view, state.flows, parameters, steps, self._more_columns)
            if state.cohort.plot or state.cohort.trees[0]:
                state.rest(keeps_frames=state.species.has_water)
        return state.summary

    def _run_to_a_meeting(self, cohorts: Sequence[CohortStep], meetings: set[str]) -> str | None:
        """Run each cohort on, and return the stage at which they meet, or None at the end."""

        def run_ahead(cohort: CohortStep) -> None:
            while cohort.pending and cohort.pending[0] not in meetings:
                cohort.run_next()
            if cohort.schedule and not cohort.pending:
                self._measure(cohort)

        in_threads(run_ahead, cohorts, self.environment.threads)
        reached = [cohort.pending[0] for cohort in cohorts if cohort.pending]
        to_come = {
            name for cohort in cohorts for name in cohort.pending[1:] if name != cohort.pending[0]
        }
        return min(reached, key=lambda name: (name in to_come, name in self._shared), default=None)

    def _run_together(self, stage: str, cohorts: Sequence[CohortStep]) -> None:
        """Run a stage for the cohorts that are at it, after preparing what each plot shares."""

        def plot_process(cohort: CohortStep) -> Process | None:
            """Return the cohort's process for this stage, if that reaches the whole plot."""
            process = cohort.species.processes.get(stage)
            return process if isinstance(process, Process) and process.share else None

        present = [
            cohort
            for cohort in _growing(cohorts)
            if cohort.pending[:1] == (stage,) or (cohort.waits and plot_process(cohort))
        ]
        for group in by_plot(filter(plot_process, present)).values():
            process = plot_process(group[0])
            shared = process.share(group) if process and process.share else None
            for cohort in group:
                cohort.shared = shared

        def run(cohort: CohortStep) -> None:
            if process := cohort.waits and plot_process(cohort):
                cohort.become(process.run(cohort), stage)
            else:
                cohort.run_next()
            cohort.shared = None

        in_threads(run, present, self.environment.threads)

    def _manage(self, operation: Operation, stand: Stand, cohorts: Sequence[CohortStep]) -> None:
        """Carry out an operation, such as a thinning, on the trees that it chooses."""
        if operation.action == STORM:
            storms.blow(cohorts, operation.amount)
            return
        if operation.action in ON_THE_SOIL:
            for step in _growing(cohorts):
                step.reach(operation.action, tending.with_soil_supplied(step.view, operation))
            return
        kinds = operation.species or range(len(self.environment.species))
        summary = self.summary(stand, cohorts, cohorts[0].period.year, 0)
        eligible = np.isin(stand.species, kinds)
        seed = self.environment.seed
        taken = harvest.chosen(operation, summary, eligible, stand, seed)
        for step in cohorts:
            if (trees := taken[step.cohort.trees]).any():
                _cut(step, trees, operation)


def _growing(cohorts: Sequence[CohortStep]) -> list[CohortStep]:
    return [step for step in cohorts if not step.cohort.at_rest]


def _cut(step: CohortStep, trees: Flags, operation: Operation) -> None:
    """Take from some of a cohort's trees the foliage or the wood that an operation names."""
    view, flows, parameters = step.view, step.flows, step.parameters
    if step.journal:
        step.journal.blame(operation.action)
    if operation.action == DEFOLIATE:
        rest = tending.with_defoliation(view, trees, operation.amount, flows, parameters)
        step.reach(DEFOLIATE, rest)
    else:
        if step.journal:
            step.journal.blame_for_trees(FELLED, trees)
        step.reach_with_ids(HARVEST, harvest.cut(view, trees, operation, flows, parameters))
        step.remember_cut(view.string)


def _plant(step: CohortStep) -> None:
    """Set out the seedlings that are due, after the year's other operations."""
    before = step.view.string
    seed = step.environment.seed
    if ranks := np.flatnonzero(nursery.due(before, step.period.year)).tolist():
        draws = {rank: Surroundings(seed, visit=int(step.cohort.trees[rank])) for rank in ranks}
        step.reach_with_ids(PLANT, TreeView(nursery.planted(before, step.species, draws)))
        step.remember_cut(before)


def _begin(cohort: CohortStep) -> None:
    """Begin a cohort's step if this period ends one of its species' steps. Otherwise it waits."""
    if len(cohort.species.steps) % cohort.period.end.denominator == 0:
        cohort.begin()


def _replace(
    stage: str, instead: Callable[[Sequence[CohortStep]], None], cohorts: Sequence[CohortStep]
) -> None:
    """Run a user's function in place of a stage, and then settle what it has done."""
    due = [cohort for cohort in cohorts if cohort.pending[:1] == (stage,)]
    for cohort in cohorts:
        if (process := cohort.species.processes.get(stage)) and LEAF_AREA in process.flows:
            cohort.flows[LEAF_AREA] = cohort.view.trees.total_foliage()
            cohort.production = OrganGPP()
    instead(cohorts)
    for cohort in due:
        process = cohort.species.processes.get(stage)
        settle = process.settle if isinstance(process, Process) else None
        cohort.reach(stage, settle(cohort) if settle else cohort.view)
        cohort.go_to(cohort.done + 1)
