"""Deriving a plain grammar, step by step."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from lsys.grammar import Grammar
from lsys.matching import Phase
from lsys.rewriting import Rewrite, rewrite
from lsys.scope import Surroundings
from lsys.string import LString
from lsys.trace import trace_lines


@dataclass(frozen=True)
class Step:
    """The string after a step, and the passes that made it."""

    number: int
    string: LString
    rewrites: tuple[Rewrite, ...] = field(default=(), repr=False)

    def trace(self) -> str:
        """Which rule fired on which module, with which values, and how often each rule fired."""
        return "\n".join(line for done in self.rewrites for line in trace_lines(done, self.number))


def decompose(string: LString, phase: Phase | None, surroundings: Surroundings) -> list[Rewrite]:
    """Apply a phase until no rule fires, or its maximum depth is reached."""
    rewrites: list[Rewrite] = []
    while phase and len(rewrites) < phase.depth:
        here = replace(surroundings, phase=phase.name, visit=len(rewrites))
        latest = rewrite(string, phase, here, cut=False)
        if not latest.firings:
            break
        rewrites.append(latest)
        string = latest.after
    return rewrites


def _turns(grammar: Grammar) -> list[tuple[str, ...]]:
    """The phases of each step in a cycle: a line of the schedule, or else one phase in turn."""
    scheduled = [line.stages for line in grammar.schedule for _ in range(line.times)]
    return scheduled or [(name,) for name in grammar.phases] or [()]


def derive_steps(grammar: Grammar, surroundings: Surroundings) -> Iterator[Step]:
    """The axiom as step 0, and every step after it."""
    string = grammar.start(surroundings)
    yield Step(0, string)
    for number, names in enumerate(itertools.cycle(_turns(grammar)), start=1):
        rewrites, now = [], replace(surroundings, step=number)
        phases = [grammar.phases[name] for name in names] or [Phase("", grammar.axiom_place, ())]
        for index, phase in enumerate(phases):
            here = replace(now, phase=phase.name, visit=names[:index].count(phase.name))
            rewrites.append(rewrite(string, phase, here, cut=True))
            string = rewrites[-1].after
        rewrites += decompose(string, grammar.decomposition, now)
        string = rewrites[-1].after
        yield Step(number, string, tuple(rewrites))
