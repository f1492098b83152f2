"""What `plot` and `view` are given: a run, some trees, or a grammar to derive."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from lignum.catalogue import Checked, Named, Overrides, find_source, load, override_texts
from lignum.deriving import steps_of
from lignum.growing import run, stored_result
from lignum.inspecting import chosen_step
from lignum.options import require_whole
from lignum.runs.folder import RunFolder, is_run
from lignum.runs.history import until
from lignum.runs.result import Result
from lignum.trees.opening import as_it_is
from lignum.trees.printed import is_printed_tree, read_tree
from lignum.trees.reading import find_skeleton
from lignum_core.parameters import Foliage
from lsys.declarations import ANGLE_NAMES
from lsys.derivation import Step, decompose
from lsys.errors import InputError
from lsys.rewriting import Rewrite
from lsys.scope import Surroundings
from lsys.string import LString

DEFAULT_ANGLE = 60.0  # as in L-Py
MAX_SHAPES = 1_000_000


@dataclass(frozen=True)
class Still:
    """Trees with no history. `known` names the fields that their file gave, if it was not ours."""

    name: str
    string: LString
    foliage: Foliage | None = None
    known: frozenset[str] | None = None


@dataclass(frozen=True)
class Derivation:
    checked: Checked
    count: int | None
    seed: int

    @property
    def name(self) -> str:
        return Path(self.checked.document.start.source.name).stem

    @property
    def angle(self) -> float:
        parameters = self.checked.grammar.parameters
        return next((parameters[name] for name in ANGLE_NAMES if name in parameters), DEFAULT_ANGLE)

    def steps(self) -> Iterator[Step]:
        return steps_of(self.checked, self.count, Surroundings(self.seed))

    def interpreted(self, string: LString) -> tuple[LString, list[Rewrite]]:
        """What the turtle reads for a string, and the passes that made it."""
        grammar = self.checked.grammar
        passes = decompose(string, grammar.interpretation, Surroundings(self.seed))
        drawn = passes[-1].after if passes else string
        if grammar.alphabet.flags(["F", "G", "TS", "Leaf", "{"])[drawn.codes].sum() > MAX_SHAPES:
            cause = f"there are more than {MAX_SHAPES:,} lines to draw"
            raise InputError(self.checked.document.start, cause, "Take fewer steps.")
        return drawn, passes


Subject = Result | Still | Derivation


@dataclass(frozen=True)
class Request:
    """The options that say which step is meant, and how a file is grown or read."""

    steps: int | None = None
    years: int | None = None
    seed: int = 0
    overrides: Overrides = None
    weather: Named | None = None
    species: Named | None = None
    units: str | None = None


def _still(path: Named, request: Request) -> Still | None:
    species = load(find_source(request.species)).require_species() if request.species else None
    name, foliage = Path(path).name, species.parameters.foliage if species else None
    if is_printed_tree(path):
        return Still(name, read_tree(path, species), foliage)
    if (
        Path(path).suffix.lower() in (".lsys", ".lpy")
        or (trees := find_skeleton(path, request.units)) is None
    ):
        return None
    return Still(name, as_it_is(trees), foliage, frozenset(trees.known))


def _grown(target: Named, checked: Checked, request: Request) -> Result:
    """For `steps`, the run is stopped on the way."""
    yearly = len(checked.require_species().steps)
    years = request.years if request.steps is None else -(-request.steps // yearly)
    result = run(target, years, weather=request.weather, seed=request.seed, set=request.overrides)
    return result if request.steps is None else until(result, request.steps)


def open_subject(target: Named | Result, request: Request) -> Subject:
    require_whole(steps=request.steps, years=request.years, seed=request.seed)
    if isinstance(target, Result):
        return target if request.steps is None else until(target, request.steps)
    if is_run(target):
        if request.years is not None or request.overrides or request.weather:
            raise InputError(
                os.fspath(target),
                "this run is already grown",
                "Leave out --years, --set and --weather.",
            )
        folder = RunFolder.open(target)
        return stored_result(folder, chosen_step(folder, request.steps, "--steps"))
    if os.path.isfile(target) and (still := _still(target, request)):
        return still
    checked = load(find_source(target), override_texts(request.overrides))
    return (
        _grown(target, checked, request)
        if checked.species
        else Derivation(checked, request.steps, request.seed)
    )
