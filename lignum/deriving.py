"""`derive` and `derivation`, for plain grammars and for species."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

from bridge.stand import Stand
from bridge.state import first_string
from lignum.catalogue import Checked, Named, Overrides, find_source, load, override_texts
from lignum.options import pass_on, require_whole
from lsys.derivation import Step, derive_steps, last_string
from lsys.errors import InputError
from lsys.lint import lint
from lsys.scope import DEFAULT_MAX_MODULES, Surroundings
from lsys.string import LString

if TYPE_CHECKING:
    from bridge.loop import Simulation


def _structural_steps(simulation: Simulation, string: LString) -> Iterator[Step]:
    from lignum.runs.storage import as_one_string

    yield Step(0, string)
    stand = Stand.of(string)
    for number in itertools.count(1):
        stages = []
        if stand.alive:
            outcome = simulation.step(stand, watched=True)
            stand, stages = outcome.stand, list(itertools.chain(*outcome.stages))
        rewrites = tuple(stage.rewrite for stage in stages if stage.rewrite)
        yield Step(number, as_one_string(stand), rewrites)


def _step_count(checked: Checked, steps: int | None) -> int:
    usual = len(checked.species.steps) if checked.species else 1
    return next(n for n in (steps, checked.grammar.length, usual) if n is not None)


def _read(grammar: Named, overrides: Overrides, axiom: str | None) -> Checked:
    checked = load(find_source(grammar), override_texts(overrides), axiom)
    if axiom is None:
        lint(checked.document, checked.grammar, checked.problems)
    return checked


def steps_of(
    checked: Checked, steps: int | None, surroundings: Surroundings, weather: Named | None = None
) -> Iterator[Step]:
    """Step 0 and the `steps` after it: by default the file's own number, one year's, or one."""
    if species := checked.species:
        from lignum.climate.supply import choose_weather
        from lignum.runs.recipe import Member, Recipe

        member = Member(species, (), choose_weather(species, weather))
        recipe = Recipe((member,), surroundings.seed, 0, surroundings.max_modules)
        start = first_string(species, surroundings)
        endless = _structural_steps(recipe.simulation(), start)
    elif weather is not None:
        raise InputError("--weather", "a plain grammar has no use for weather", "Leave it out.")
    else:
        endless = derive_steps(checked.grammar, surroundings)
    return itertools.islice(endless, _step_count(checked, steps) + 1)


def derivation(
    grammar: Named,
    steps: int | None = None,
    *,
    axiom: str | None = None,
    seed: int = 0,
    set: Overrides = None,
    weather: Named | None = None,
    max_modules: int = DEFAULT_MAX_MODULES,
) -> Iterator[Step]:
    """Each step of a derivation from step 0, with its `number`, `string` and `trace()`.

    `grammar` is a path, a built-in name, or a text of several lines. On a species, a step is a
    structural step of the whole loop.
    """
    require_whole(steps=steps, seed=seed, max_modules=max_modules)
    checked = _read(grammar, set, axiom)
    pass_on(checked.problems.warnings)
    return steps_of(checked, steps, Surroundings(int(seed), max_modules=max_modules), weather)


def derive(
    grammar: Named,
    steps: int | None = None,
    *,
    axiom: str | None = None,
    seed: int = 0,
    set: Overrides = None,
    weather: Named | None = None,
    max_modules: int = DEFAULT_MAX_MODULES,
) -> LString:
    """The last string of a `derivation`, often found without making those before it."""
    require_whole(steps=steps, seed=seed, max_modules=max_modules)
    checked = _read(grammar, set, axiom)
    pass_on(checked.problems.warnings)
    surroundings = Surroundings(int(seed), max_modules=max_modules)
    if checked.species or weather is not None:
        return deque(steps_of(checked, steps, surroundings, weather), maxlen=1)[0].string
    return last_string(checked.grammar, _step_count(checked, steps), surroundings)
