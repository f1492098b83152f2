"""A tree's years: what its leader asked for and got, and what held it back."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

from bridge.journal.entries import DEMANDS, EXTENSIONS, STRESS
from bridge.species.schedule import ALLOCATE
from bridge.tree.ledger import ASSIMILATED, RESPIRED
from bridge.tree.vocabulary import IDS_IN_A_TREE
from lignum.runs.deaths import DeathRegister
from lignum.runs.journals import Note, notes_on
from lignum.runs.run import Run
from lignum_core.arrays import Indices
from lsys.errors import InputError

RESOURCES = "light", "water", "nitrogen", "temperature"
LIMITING = 0.8  # a factor under this limits the leader
LIMITING_CARBON = 0.95  # and one under this explains a lack of carbon


def limit_of(factors: Mapping[str, float], met: float) -> str | None:
    """Name what limited a leader, from its rule's lets and the share of its demand that was `met`.

    A leader that is short of carbon, with no factor to explain it, is short of light.
    """
    shares = {name: factors[f"by_{name}"] for name in RESOURCES if f"by_{name}" in factors}
    if not shares:
        return None
    least = min(shares, key=shares.__getitem__)
    if met < shares[least] - 1e-6:
        return least if shares[least] < LIMITING_CARBON else "light"
    return least if shares[least] < LIMITING else "none"


def _leader_notes(notes: Sequence[Note]) -> dict[int, list[Note]]:
    """Group notes by year. A demand counts in the year in which it is met, if it ever is."""
    years: dict[int, list[Note]] = defaultdict(list)
    met_in: dict[int, int] = {}
    for note in reversed(notes):
        if note.topic == EXTENSIONS:
            met_in[note.row["id"]] = note.year
        years[met_in.pop(note.row["id"], note.year) if note.topic == DEMANDS else note.year] += [
            note
        ]
    return {year: of_year[::-1] for year, of_year in years.items()}


def _means(notes: Sequence[Note]) -> dict[str, float]:
    """Return the mean of each value over the notes that have it."""
    names = dict.fromkeys(name for note in notes for name in note.values)
    return {name: fmean(n.values[name] for n in notes if name in n.values) for name in names}


def _leader(notes: Sequence[Note], is_relative: bool) -> dict[str, Any]:
    """Sum up a year's notes on a leader. If its demand `is_relative`, it asked for no length."""
    demands = [note for note in notes if note.topic == DEMANDS]
    extensions = [note for note in notes if note.topic == EXTENSIONS]
    asked, got = (float(sum(note.row[name] for note in extensions)) for name in ("asked", "got"))
    is_relative &= all(note.about["cause"] == ALLOCATE for note in extensions)
    factors = _means(demands)
    about = demands[-1].about if demands else {}
    return {
        "leader": (extensions or demands)[-1].row["id"] if extensions or demands else None,
        "asked_m": None if is_relative else asked,
        "got_m": got,
        "limit": limit_of(factors, got / asked if asked and not is_relative else 1.0),
        "factors": factors,
        "parameters": about.get("parameters", {}),
        "set_by": about.get("cause"),
        "where": about.get("where"),
    }


def _year(run: Run, tree: int, numbers: Sequence[int], notes: Sequence[Note]) -> dict[str, Any]:
    """Return one year of a tree, from the `numbers` of its steps and the notes on it."""
    species = run.species[run.stand.species[tree]]
    summaries = {number: run.steps[number].summary for number in numbers}
    gpp = {number: float(summary[ASSIMILATED][tree]) for number, summary in summaries.items()}
    stress = [note for note in notes if note.topic == STRESS]
    in_leaf = [note for note in stress if gpp.get(note.step)] or stress
    return {
        "year": run.steps[numbers[-1]].year,
        **_leader(notes, species.parameters.growth.model != "needs"),
        "height_m": float(summaries[numbers[-1]]["height_m"][tree]),
        "gpp_kgc": sum(gpp.values()),
        "respired_kgc": sum(float(summary[RESPIRED][tree]) for summary in summaries.values()),
        "stress": fmean(note.row["stress"] for note in in_leaf) if in_leaf else None,
    }


def _steps_by_year(run: Run, tree: int) -> dict[int, list[int]]:
    """Return the numbers of the steps that a tree began or ended alive, by year."""
    alive = [tree < step.trees and step.summary["alive"][tree] for step in run.steps]
    years = defaultdict(list)
    for number in range(1, len(alive)):
        if alive[number - 1] or alive[number]:
            years[run.steps[number].year].append(number)
    return years


def years_of_trees(run: Run, trees: Indices) -> Iterator[tuple[int, list[dict[str, Any]]]]:
    """Yield each of some trees with all its years, from one reading of the journals."""
    of_trees = defaultdict(list)
    for note in notes_on(run.steps, trees, [DEMANDS, EXTENSIONS, STRESS]):
        of_trees[note.row["id"] // IDS_IN_A_TREE].append(note)
    for tree in trees.tolist():
        notes = _leader_notes(of_trees[tree])
        years = _steps_by_year(run, tree).items()
        yield tree, [_year(run, tree, steps, notes.get(year, [])) for year, steps in years]


def tree_year(run: Run, tree: int, year: int | None) -> dict[str, Any]:
    """Return a year of a tree. With no `year` it is the tree's last, and `years` has them all."""
    steps = _steps_by_year(run, tree)
    if not steps:
        remedy = "Grow the run further, or choose another tree."
        raise InputError(run.name, f"tree {tree} has not grown in this run", remedy)
    if year is not None and year not in steps:
        remedy = f"Choose from {min(steps)} to {max(steps)}."
        raise InputError("--year", f"tree {tree} did not grow in year {year}", remedy)
    notes = _leader_notes(list(notes_on(run.steps, tree, [DEMANDS, EXTENSIONS, STRESS])))
    wanted = list(steps) if year is None else [year]
    years = [_year(run, tree, steps[number], notes.get(number, [])) for number in wanted]
    register = DeathRegister()
    register.read(run.steps)
    death = next((death for death in register.trees if death.tree == tree), None)
    return {
        "tree": tree,
        **years[-1],
        "died": death.year if death else None,
        "cause": death.cause if death else None,
        **({"years": years} if year is None else {}),
    }
