"""What a string must be like to stand for trees, and the clock that it carries."""

import numpy as np

from bridge.species import Species
from lsys.brackets import depths
from lsys.errors import InputError, Place
from lsys.scope import Surroundings
from lsys.string import LString


def step_of(string: LString) -> int:
    """The number of structural steps that are complete."""
    return int(string.column("Root", "step")[0]) - (stage_of(string) > 0)


def stage_of(string: LString) -> int:
    return int(string.column("Root", "stage")[0])


def at_stage(string: LString, stage: int) -> LString:
    """Mark a string as taken from within its step, so that a run can go on from there."""
    return string.with_columns("Root", stage=np.full_like(string.column("Root", "stage"), stage))


def any_alive(string: LString) -> bool:
    return bool(string.column("Root", "alive").any())


def require_rooted(string: LString, where: Place | str) -> LString:
    roots = string.positions(string.alphabet.records["Root"])
    if len(roots) == 0 or roots[0] != 0 or depths(string.codes)[roots].any():
        remedy = "Begin like this, with Root outside all brackets: Root TS(length = 0.2) B"
        raise InputError(where, "a tree must begin with Root", remedy)
    return string


def _require_clock(string: LString, species: Species, where: Place | str) -> None:
    step, year = string.column("Root", "step"), string.column("Root", "year")
    steps, stage = len(species.steps), stage_of(string)
    if (step != int(step[0])).any() or (year != np.ceil(step / steps)).any():
        cause = f"year {year[0]:g} and step {step[0]:g} do not fit {steps} steps a year"
        raise InputError(where, cause, f"In Root, set step to {steps} times the years grown.")
    if stage and (step[0] == 0 or stage > len(species.steps[step_of(string) % steps])):
        raise InputError(where, "this step has no such stage", "In Root, leave out stage.")


def require_trees(string: LString, species: Species, where: Place | str) -> LString:
    """Refuse a string that the loop cannot start from."""
    require_rooted(string, where)
    _require_clock(string, species, where)
    x, y, alive = (string.column("Root", name) for name in ("x", "y", "alive"))
    if (string.column("TS", "heartwood") > string.column("TS", "radius")).any():
        raise InputError(where, "a heartwood is wider than its segment", "Both are radii, in m.")
    if len(np.unique(x + 1j * y)) < len(x):
        raise InputError(where, "two trees stand on one spot", "Keep one Root, or set x and y.")
    if not np.isin(alive, (0, 1)).all():
        raise InputError(where, "a tree is alive or it is not", "In Root, set alive to 1 or 0.")
    return string


def first_string(species: Species, surroundings: Surroundings) -> LString:
    """The species' axiom."""
    grammar = species.grammar
    return require_trees(grammar.start(surroundings), species, grammar.axiom_place)


def advance_clock(string: LString, steps_a_year: int) -> LString:
    """Count one more step, and age every segment, bud and leaf by it, unless one is under way."""
    if stage_of(string):
        return at_stage(string, 0)
    step = string.column("Root", "step") + 1
    string = string.with_columns("Root", step=step, year=np.ceil(step / steps_a_year))
    for module in ("TS", "B", "Leaf"):
        steps = np.round(string.column(module, "age") * steps_a_year + 1, 9)
        string = string.with_columns(module, age=steps / steps_a_year)
    return string
