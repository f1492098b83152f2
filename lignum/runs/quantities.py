"""The quantities that a table of observations may name, as a run has them."""

import warnings
from collections.abc import Iterable

import numpy as np

from bridge.stand.stand import Stand
from lignum.files.quantities import INCREMENTS, OF_A_STAND, OF_THE_BRANCHES
from lignum.runs.architecture import branch_measures
from lignum.runs.run import Run
from lignum.stands.present_trees import ByTree
from lignum.stands.tables import Ground, stacked, stand_table
from lignum_core.arrays import Floats
from lsys.errors import InputWarning


def mean_of_trees(summary: ByTree, quantity: str) -> float:
    """Return a quantity's mean over the living trees, or if there are none, over all."""
    derived = {
        "wood_kg": summary["stem_kg"] + summary["branch_kg"],
        "crown_ratio": 1 - summary["crown_base_m"] / np.maximum(summary["height_m"], 1e-9),
    }
    alive = summary["alive"] > 0
    return float((derived | {**summary})[quantity][alive if alive.any() else ~alive].mean())


def _increments(run: Run, size: str) -> Floats:
    """Return, after each step, what a size gained in the year before it.

    It is the mean of the trees that then live, so that a thinning is not taken for growth.
    """
    year = run.recipe.clock.steps_a_year
    gains = []
    for number, step in enumerate(run.steps):
        pair = [run.steps[max(number - year, 0)], step]
        earlier, later = stacked(pair, size)
        lives = (stacked(pair, "alive") > 0).all(axis=0)
        gains.append(float(np.maximum(later - earlier, 0)[lives].mean()) if lives.any() else 0.0)
    return np.array(gains)


def branches_at(run: Run, ages: Iterable[float]) -> tuple[Floats, list[dict[str, float]]]:
    """Measure the branches in the kept step that is nearest to each age. Return its age too."""
    kept = np.array(run.kept_steps())
    steps = sorted({int(kept[np.abs(run.ages[kept] - age).argmin()]) for age in ages})
    return run.ages[steps], [branch_measures(run.snapshot(step).stand) for step in steps]


def over_time(run: Run, quantity: str) -> tuple[Floats, Floats]:
    """Return the ages of a run, and a quantity at each."""
    if quantity in OF_A_STAND:
        years = stand_table(run.steps, Ground.of(run.stand))
        return np.minimum(years["year"], run.ages[-1]), years[quantity]
    if quantity in INCREMENTS:
        size, share = INCREMENTS[quantity]
        return run.ages, share * _increments(run, size)
    if quantity in OF_THE_BRANCHES:
        ages, measures = branches_at(run, np.unique(np.ceil(run.ages)))
        return ages, np.array([measured[quantity] for measured in measures])
    return run.ages, np.array([mean_of_trees(step.summary, quantity) for step in run.steps])


def warn_of_observed_ages(stand: Stand) -> None:
    """Warn that observations are set against years, which after an inventory are no tree's age."""
    if stand.is_from_inventory:
        text = (
            "these trees start from an inventory, so the observations' ages are taken as years "
            "since then; if they are the trees' ages, subtract the age at the inventory"
        )
        warnings.warn(InputWarning(text), stacklevel=1)
