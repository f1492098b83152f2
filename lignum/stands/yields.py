"""A stand in a forester's terms: stem volumes, density and the distribution of diameters."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lignum.stands.present_trees import ByTree
from lignum_core.arrays import Floats

REINEKE_SLOPE, REINEKE_DBH = 1.605, 0.25  # Reineke 1933; m, for his 10 inches
DBH_CLASS = 0.01  # m


def quadratic_mean(dbh: Floats) -> float:
    return float(np.sqrt((dbh**2).mean())) if len(dbh) else np.nan


def density_index(stems_ha: float, quadratic_mean_dbh: float) -> float:
    """Return the stems per ha that would be as crowded at a quadratic mean dbh of 25 cm."""
    return stems_ha * (quadratic_mean_dbh / REINEKE_DBH) ** REINEKE_SLOPE if stems_ha else 0.0


def _volume_of(trees: NDArray[Any], summary: ByTree, column: str) -> Floats:
    """Return a column in m³ for some `trees`, and 0 for the others.

    A step that an earlier release stored may lack it.
    """
    return np.where(trees, summary.get(column, np.nan), 0.0)


def standing_volume(summary: ByTree) -> Floats:
    """Return the stem volume of each living tree, in m³."""
    return _volume_of(summary["alive"], summary, "stem_volume_m3")


def harvested_volume(summary: ByTree) -> Floats:
    """Return the stem volume that was harvested from each tree in a step, in m³."""
    return _volume_of(summary["harvested_kgc"] > 0, summary, "harvested_m3")


def dead_volume(before: ByTree, after: ByTree) -> Floats:
    """Return the stem volume in m³ of each tree that died between two steps, and was not felled.

    Of one that the wind broke, it is what the tree had before.
    """
    is_felled = (after["segments"] == 0) & (after["harvested_kgc"] > 0)
    died = (before["alive"] > after["alive"]) & ~is_felled
    whole = _volume_of(died & (after["harvested_kgc"] == 0), before, "stem_volume_m3")
    return np.fmax(_volume_of(died, after, "stem_volume_m3"), whole)
