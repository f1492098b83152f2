"""The quantities that a table of observations may name, as a run has them."""

import warnings

import numpy as np

from bridge.stand.stand import Stand
from lignum.files.quantities import OF_A_STAND
from lignum.runs.run import Run
from lignum.stands.present_trees import ByTree
from lignum.stands.tables import Ground, stand_table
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


def over_time(run: Run, quantity: str) -> tuple[Floats, Floats]:
    """Return the ages of a run, and a quantity at each."""
    if quantity in OF_A_STAND:
        years = stand_table(run.steps, Ground.of(run.stand))
        return np.minimum(years["year"], run.ages[-1]), years[quantity]
    return run.ages, np.array([mean_of_trees(step.summary, quantity) for step in run.steps])


def warn_of_observed_ages(stand: Stand) -> None:
    """Warn that observations are set against years, which after an inventory are no tree's age."""
    if stand.is_from_inventory:
        text = (
            "these trees start from an inventory, so the observations' ages are taken as years "
            "since then; if they are the trees' ages, subtract the age at the inventory"
        )
        warnings.warn(InputWarning(text), stacklevel=1)
