"""`plot`: choosing what to draw, and writing the file."""

from __future__ import annotations

import io
import os
from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING

from lignum.catalogue import Checked, Named, Overrides, find_source, load, override_texts
from lignum.deriving import steps_of
from lignum.growing import stored_result
from lignum.inspecting import chosen_step, in_leaf, last_in_leaf, tree_in_file
from lignum.options import require_whole
from lignum.printed_tree import is_printed_tree
from lignum.result import Result
from lignum.run_folder import RunFolder, is_run
from lignum.storage import write_output
from lsys.declarations import ANGLE_NAMES
from lsys.derivation import Step, decompose
from lsys.errors import InputError
from lsys.scope import Surroundings
from lsys.string import LString

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
DEFAULT_ANGLE = 60.0  # as in L-Py
MAX_SHAPES = 1_000_000


def _run_figure(result: Result) -> Figure:
    from bridge.view import TreeView
    from lignum.figures.model import tree_model
    from lignum.figures.pages import run_page
    from lignum.figures.stand_page import stand_page

    recipe, summary = result._recipe, result.summary
    stand, age = in_leaf(recipe, result._previous, result._stand), recipe.clock.age(result._stand)
    title = f"{recipe.name} at {float(age):g} year{'s' * (age != 1)}"
    if len(stand) > 1:
        return stand_page(result, stand, title)
    steps = summary["step"].to_numpy()
    ages = (steps - steps[-1]) / recipe.clock.steps_a_year + float(age)
    title += "" if summary["alive"].iloc[-1] else ", dead"
    foliage = recipe.species[0].parameters.foliage
    model = tree_model(TreeView(stand.cohorts[0].string), foliage.needle_reach)
    return run_page(model, title, summary, ages)


def _tree_figure(string: LString, title: str) -> Figure:
    from bridge.view import TreeView
    from lignum.figures.model import tree_model
    from lignum.figures.pages import tree_page

    return tree_page(tree_model(TreeView(string)), title)


def _grammar_figure(checked: Checked, last: Step, surroundings: Surroundings) -> Figure:
    from lignum.figures.model import turtle_model
    from lignum.figures.pages import turtle_page

    grammar, start = checked.grammar, checked.document.start
    title = f"{Path(start.source.name).stem}, step {last.number}"
    if checked.species:
        return _tree_figure(
            last_in_leaf([*(done.before for done in last.rewrites), last.string]), title
        )
    passes = decompose(last.string, grammar.interpretation, surroundings)
    string = passes[-1].after if passes else last.string
    if grammar.alphabet.flags(["F", "G", "TS", "Leaf", "{"])[string.codes].sum() > MAX_SHAPES:
        raise InputError(
            start, f"there are more than {MAX_SHAPES:,} lines to draw", "Take fewer steps."
        )
    angles = (grammar.parameters[name] for name in ANGLE_NAMES if name in grammar.parameters)
    model = turtle_model(string, next(angles, DEFAULT_ANGLE))
    if not len(model.base) and not len(model.blades):
        remedy = "Take more steps, or add rules such as A -> F under 'interpretation:'."
        raise InputError(start, f"step {last.number} has no F, G or TS to draw", remedy)
    return turtle_page(model, title)


def other_programs_trees(target: Named, units: str | None) -> LString | None:
    """The string of a tree file, unless the target is a grammar."""
    from lignum.trees.opening import as_it_is
    from lignum.trees.reading import find_skeleton

    is_file = os.path.isfile(target) and Path(target).suffix.lower() not in (".lsys", ".lpy")
    skeleton = find_skeleton(target, units) if is_file else None
    return None if skeleton is None else as_it_is(skeleton)


def _save(figure: Figure, path: Path) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=150)
    write_output(path, picture.getvalue())


def plot(
    target: Named | Result,
    out: Named | None = None,
    *,
    steps: int | None = None,
    seed: int = 0,
    set: Overrides = None,
    species: Named | None = None,
    units: str | None = None,
) -> Figure:
    """Draw a run with its growth curves, a printed tree, or a grammar, as PNG, SVG or PDF.

    `steps` is the step of the run folder or the derivation. `seed` and `set` are for a grammar,
    and `species` is for a printed tree with modules of its own.
    """
    require_whole(steps=steps, seed=seed)
    if out is not None and Path(out).suffix[1:].lower() not in FORMATS:
        remedy = f"End its name with one of .{', .'.join(FORMATS)}."
        raise InputError(os.fspath(out), "cannot draw in this format", remedy)
    if isinstance(target, Result):
        figure = _run_figure(target)
    elif is_run(target):
        folder = RunFolder.open(target)
        figure = _run_figure(stored_result(folder, chosen_step(folder, steps, "--steps")))
    elif is_printed_tree(target):
        figure = _tree_figure(tree_in_file(target, species), Path(target).name)
    elif string := other_programs_trees(target, units):
        figure = _tree_figure(string, Path(target).name)
    else:
        checked, surroundings = load(find_source(target), override_texts(set)), Surroundings(seed)
        last = deque(steps_of(checked, steps, surroundings), maxlen=1)[0]
        figure = _grammar_figure(checked, last, surroundings)
    if out is not None:
        _save(figure, Path(out))
    return figure
