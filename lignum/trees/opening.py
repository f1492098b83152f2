"""The trees of whatever a command is given: a result, a run folder, a printed string or a file."""

import os
from dataclasses import dataclass

from bridge.species import Species
from bridge.stand import Stand
from bridge.vocabulary import SPECIES
from lignum.catalogue import Named, find_source, load
from lignum.inspecting import chosen_step, chosen_trees, in_leaf
from lignum.runs.folder import RunFolder
from lignum.runs.result import Result
from lignum.trees.from_string import skeleton_of
from lignum.trees.printed import is_printed_tree, read_tree
from lignum.trees.reading import read_skeleton
from lignum.trees.skeleton import Skeleton
from lignum.trees.to_string import string_of
from lsys.alphabet import Alphabet
from lsys.errors import InputError
from lsys.string import LString, join


@dataclass(frozen=True)
class Choice:
    """Which trees are meant, and what helps to read them."""

    step: int | None = None
    tree: int | None = None
    species: Named | None = None
    units: str | None = None
    leafy: bool = False  # as they were before the leaves fell


def _stand_of_run(target: Named | Result, choice: Choice) -> tuple[Stand, list[Species]]:
    if isinstance(target, Result) and choice.step is None:
        recipe, before, after = target._recipe, target._previous, target._stand
    elif (path := target.folder if isinstance(target, Result) else target) is None:
        raise InputError(
            "--step", "a result with no folder keeps only its last step", "Run it with `out`."
        )
    else:
        folder = RunFolder.open(path)
        recipe, step = folder.recipe, chosen_step(folder, choice.step)
        before, after = (
            folder.stand(step - 1) if step and choice.leafy else None,
            folder.stand(step),
        )
    return in_leaf(recipe, before, after) if choice.leafy else after, recipe.species


def open_skeleton(target: Named | Result, choice: Choice) -> tuple[Skeleton, list[Species]]:
    """The trees, and any species that are known for them."""
    if isinstance(target, Result) or os.path.isdir(target):
        stand, species = _stand_of_run(target, choice)
        return skeleton_of(chosen_trees(stand, choice.tree)), species
    if choice.step is not None:
        raise InputError("--step", "only a run has steps", "Leave it out.")
    species = [load(find_source(choice.species)).require_species()] if choice.species else []
    if is_printed_tree(target):
        stand = Stand.of(read_tree(target, next(iter(species), None)))
        return skeleton_of(chosen_trees(stand, choice.tree)), species
    skeleton = read_skeleton(target, choice.units)
    if choice.tree is None:
        return skeleton, species
    if not 0 <= choice.tree < len(trees := skeleton.each_tree()):
        raise InputError(
            "--tree", f"there is no tree {choice.tree}", f"Choose from 0 to {len(trees) - 1}."
        )
    return trees[choice.tree], species


def as_it_is(skeleton: Skeleton) -> LString:
    """A file's trees as a string, with nothing estimated."""
    alphabet = Alphabet(records=SPECIES.records, strict=True)
    year = float(int(skeleton.age))
    return join([string_of(tree, alphabet, year=year) for tree in skeleton.each_tree()])
