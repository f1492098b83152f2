"""`show` and `info`: looking into a run."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from bridge.state import at_stage, stage_of, step_of
from lignum.catalogue import Named, find_source, load
from lignum.printed_tree import read_tree
from lignum.recipe import Recipe
from lignum.run_folder import RunFolder
from lsys.errors import InputError, nearest, quoted
from lsys.layout import lay_out
from lsys.string import LString

if TYPE_CHECKING:
    from bridge.loop import Stage


def chosen_step(folder: RunFolder, step: int | None, option: str = "--step") -> int:
    last = folder.last_step()
    if step is not None and not 0 <= step <= last:
        raise InputError(option, f"{folder.path} has no step {step}", f"Choose from 0 to {last}.")
    return last if step is None else step


def _end_of_year(folder: RunFolder, year: int, step: int | None) -> int:
    yearly, first = len(folder.recipe.species.steps), step_of(folder.string(0))
    years = range(-(-first // yearly), (first + folder.last_step()) // yearly + 1)
    if step is not None or year not in years:
        remedy = f"Choose from {years.start} to {years.stop - 1}, and leave out --step."
        raise InputError("--year", f"cannot show the end of year {year}", remedy)
    return year * yearly - first


def replay(recipe: Recipe, before: LString) -> list[Stage]:
    """The stages of the step that follows `before`. They are not stored, but grown again."""
    stages: list[Stage] = []
    recipe.simulation().step(before, stages.append)
    return stages


def in_leaf(strings: list[LString]) -> LString:
    """The last of a step's strings that has foliage, so that a tree is not seen bare in autumn."""
    leafy = (
        s
        for s in reversed(strings)
        if s.column("Leaf", "area").any() or s.column("TS", "foliage").any()
    )
    return next(leafy, strings[-1])


def _after_phase(folder: RunFolder, step: int, phase: str) -> LString:
    if step == 0:
        raise InputError(
            "--phase", "step 0 is the start, and has no phases", "Choose a later step."
        )
    before = folder.string(step - 1)
    replayed = replay(folder.recipe, before)
    stages = {stage.name: count for count, stage in enumerate(replayed, start=1)}
    if phase not in stages:
        remedy = nearest(phase, stages, " ").strip() + f" Its phases are: {', '.join(stages)}."
        raise InputError("--phase", f"step {step} has no phase {quoted(phase)}", remedy.strip())
    string = replayed[stages[phase] - 1].view.string
    return (
        string
        if stages[phase] == len(replayed)
        else at_stage(string, stage_of(before) + stages[phase])
    )


def _one_tree(string: LString, tree: int) -> LString:
    bounds = [*string.positions(string.alphabet.records["Root"]).tolist(), len(string)]
    if not 0 <= tree < len(bounds) - 1:
        raise InputError(
            "--tree", f"there is no tree {tree}", f"Choose from 0 to {len(bounds) - 2}."
        )
    return string.part(bounds[tree], bounds[tree + 1])


def show(
    run: Named,
    step: int | None = None,
    *,
    year: int | None = None,
    phase: str | None = None,
    tree: int | None = None,
    branch: str | None = None,
    since: int | None = None,
    short: bool = False,
    pretty: bool = False,
    colour: bool = False,
) -> str:
    """The L-string after a `step` of a run (by default the last), or after one `phase` of it.

    `year` picks the last step of that year, and `branch` one branch, as "3.2". With `since`, the
    text says what changed after that step.
    """
    folder = RunFolder.open(run)
    step = chosen_step(folder, step) if year is None else _end_of_year(folder, year, step)
    if since is not None:
        from lignum.changes import changes

        if phase or branch or tree is not None or since > step:
            remedy = "Give it an earlier step than --step, and no --phase, --branch or --tree."
            raise InputError("--since", "this compares two whole steps", remedy)
        return changes(folder, chosen_step(folder, since, "--since"), step, short=short)
    string = folder.string(step) if phase is None else _after_phase(folder, step, phase)
    string = string if tree is None else _one_tree(string, tree)
    return lay_out(
        string,
        short=short,
        pretty=pretty,
        colour=colour,
        branch=None if branch is None else str(branch),
    )


def tree_in_file(path: Named, species: Named | None) -> LString:
    return read_tree(path, load(find_source(species)).require_species() if species else None)


def info(tree: Named, *, species: Named | None = None) -> dict[str, float]:
    """Measure the last tree of a run, or a printed L-string. Height is that of the wood."""
    if os.path.isdir(tree):
        folder = RunFolder.open(tree)
        string = folder.string(folder.last_step())
    else:
        string = tree_in_file(tree, species)
    from bridge.view import TreeView
    from lignum_core.measures import vertical_extent

    view = TreeView(string)
    segments = view.trees.segments
    return {
        "segments": len(segments.length),
        "leaves": len(view.trees.leaf_area),
        "total_length_m": float(segments.length.sum()),
        "height_m": vertical_extent(view.shape),
        "wood_volume_m3": float(segments.volume.sum()),
        "max_order": int(segments.order.max(initial=0)),
    }
