"""The trees that `info`, `export`, `plot` and `view` are given: of a run, a file or a grammar."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from bridge.species.species import Species
from bridge.stand.stand import Stand
from bridge.tree.ledger import LEAF_AREA
from bridge.tree.state import any_alive, has_foliage
from lignum.api.inputs import TableLike, TreesLike, at_site, by_table, is_frame, opened, run_or_file
from lignum.api.run import run
from lignum.catalogue import Overrides, find_source, is_builtin, load
from lignum.editions import chosen_edition, find_edition, overridden
from lignum.figures.targets import Derivation, Still, Target
from lignum.files.choices import Choices
from lignum.files.text import InMemory, Named, is_file
from lignum.options import pass_on, require_whole
from lignum.runs.folder import RunFolder, is_run
from lignum.runs.history import History, chosen_step, chosen_trees, in_leaf
from lignum.runs.run import Run
from lignum.trees.from_string import skeleton_of
from lignum.trees.looks import Looks
from lignum.trees.printed import is_printed_tree, printed_text, read_trees
from lignum.trees.reading import find_skeleton, no_tree, read_skeleton
from lignum.trees.skeleton import Skeleton
from lignum.trees.to_string import as_it_is
from lsys.errors import InputError, InputWarning
from lsys.strings.string import LString

_GRAMMAR_LINE = r"(?im)^[ \t]*(?:axiom|premise|lsystem)\b|^[^<#\n]{1,40}(?:->|→)".encode()


def each_named(species: Named | Sequence[Named] | None) -> list[Named]:
    """Return none, one or several species as a list."""
    if not species:
        return []
    return [species] if isinstance(species, str | os.PathLike) else list(species)


@dataclass(frozen=True)
class Request:
    """These options say which step and tree are meant, and how a file is grown or read."""

    step: int | None = None
    tree: int | None = None
    species: Named | Sequence[Named] | None = None
    units: str | None = None
    years: int | None = None
    seed: int = 0
    overrides: Overrides = None
    weather: TableLike | None = None
    site: Named | None = None
    columns: Mapping[str, Choices] = field(default_factory=lambda: by_table(None))

    def known_species(self, path: Named) -> list[Species]:
        """Load the species that are named, in the editions that the trees of a file need."""
        names = each_named(self.species)
        printed = printed_text(path) if names else ""
        return [load(find_edition(name, (), printed)).require_species() for name in names]


def _note_fallen_leaves(run: History, step: int, remedy: str) -> None:
    """Say why trees that had a leaf area in a step have none at its end."""
    stand = run.snapshot(step).stand
    area = (run.steps[step] if isinstance(run, Run) else run.measures(step)).summary[LEAF_AREA]
    if any(
        area[cohort.trees].any() and any_alive(cohort.string) and not has_foliage(cohort.string)
        for cohort in stand.cohorts
    ):
        text = f"the leaves have fallen by the end of step {step}, so they are not counted here. "
        earlier = f", and --step {step - 1} is the step before" * (step - 1 in run.kept_steps())
        warnings.warn(InputWarning(f"{text}{remedy}{earlier}."), stacklevel=1)


def trees_of_file(
    target: Named, request: Request, species: list[Species] | None = None
) -> LString | Skeleton:
    """Read a file as a string if its trees are printed, and otherwise as a skeleton.

    A caller that has loaded the request's `species` passes them on.
    """
    if request.step is not None:
        raise InputError("--step", "only a run has steps", "Leave it out.")
    if is_printed_tree(target):
        return read_trees(target, species or request.known_species(target))
    return read_skeleton(target, request.units, request.columns["cylinders"])


def open_skeleton(
    target: Run | Named, request: Request, if_fallen: str = ""
) -> tuple[Skeleton, list[Species]]:
    """Return the trees, and any species that are known for them.

    A run's trees are in leaf; or with a remedy `if_fallen`, as they are at the end of the step.
    """
    if isinstance(target, Run) or os.path.isdir(target):
        history = opened(target)
        step = chosen_step(history, request.step)
        stand = chosen_trees(
            history.snapshot(step).stand if if_fallen else in_leaf(history, step), request.tree
        )
        if if_fallen:
            _note_fallen_leaves(history, step, if_fallen)
        return skeleton_of(stand), history.recipe.after(step).species
    species = request.known_species(target)
    found = trees_of_file(target, request, species)
    if isinstance(found, LString):
        return skeleton_of(chosen_trees(Stand.of(found), request.tree)), species
    if request.tree is None:
        return found, species
    trees = found.each_tree()
    if not 0 <= request.tree < len(trees):
        remedy = f"Choose from 0 to {len(trees) - 1}."
        raise InputError("--tree", f"there is no tree {request.tree}", remedy)
    return trees[request.tree], species


def table_of_trees(target: object) -> object:
    """Return a target if it may be a table of cylinders, and else None."""
    if isinstance(target, str) and "\n" in target:
        return target
    is_path = isinstance(target, str | os.PathLike) and is_file(target)
    return target if is_frame(target) or (is_path and not is_grammar(Path(str(target)))) else None


def _has_a_grammar_suffix(path: Named) -> bool:
    return Path(path).suffix.lower() in (".lsys", ".lpy", ".l")


def is_grammar(target: Run | Named) -> bool:
    """Tell whether this is a grammar or a species, and not a run or a file of trees."""
    if isinstance(target, Run | InMemory) or os.path.isdir(target):
        return False
    name = os.fspath(target)
    if not is_file(target):
        return "\n" in name or is_builtin(name.lower()) or is_file(f"{name}.lsys")
    if _has_a_grammar_suffix(target):
        return not is_printed_tree(target)
    with suppress(OSError), open(name, "rb") as file:
        return bool(re.search(_GRAMMAR_LINE, file.read(4000)))
    return False


def _still(path: Named, request: Request) -> Still | None:
    """Read a file's trees to draw as they are, or return None if it has none."""
    species = request.known_species(path)
    name = Path(path).name.strip("<>")
    looks = Looks.of(species[0].parameters) if species else Looks()
    if is_printed_tree(path):
        return Still(name, read_trees(path, species), looks)
    if (
        _has_a_grammar_suffix(path)
        or (trees := find_skeleton(path, request.units, request.columns["cylinders"])) is None
    ):
        return None
    return Still(name, as_it_is(trees), looks, frozenset(trees.known))


def _grown(target: Named, species: Species, request: Request) -> Run:
    """Grow a species in order to draw it. For a `step`, the run is stopped on the way."""
    years = request.years if request.step is None else -(-request.step // len(species.steps))
    grown = run(
        target,
        years,
        weather=request.weather,
        site=request.site,
        seed=request.seed,
        set=at_site(None, request.overrides, request.columns["weather"]),
    )._run
    return grown if request.step is None else grown.until(request.step)


def _require_no_growth(name: str, what: str, request: Request) -> None:
    if (
        request.years is not None
        or request.overrides
        or request.site
        or request.columns["weather"]
        or request.weather is not None
    ):
        raise InputError(
            name, f"this {what} is already grown", "Leave out --years, --set, --site and --weather."
        )


def open_target(given: TreesLike, request: Request) -> Target:
    """Return what is to be drawn: a run, a file's trees, a grown species or a derivation."""
    require_whole(steps=request.step, years=request.years, seed=request.seed)
    target = run_or_file(given, "target")
    if isinstance(target, Run):
        _require_no_growth(target.name, "run", request)
        return target if request.step is None else target.until(request.step)
    if is_run(target):
        _require_no_growth(os.fspath(target), "run", request)
        folder = RunFolder.open(target)
        return Run.stored(folder, chosen_step(folder, request.step, "--steps"))
    if is_file(target) and (still := _still(target, request)):
        return still
    if not isinstance(given, str | os.PathLike):
        raise no_tree(target)
    overrides = at_site(request.site, request.overrides, request.columns["weather"])
    source, _ = chosen_edition(find_source(given), overridden(overrides))  # `run` gives the warning
    checked = load(source, overrides)
    if checked.species:
        return _grown(given, checked.species, request)
    pass_on(checked.problems.warnings)
    return Derivation(checked, request.step, request.seed)
