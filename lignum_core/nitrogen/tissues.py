"""Nitrogen in a tree.

Each tissue binds a fixed share of nitrogen, which it takes with it when it dies. All the rest is
one mobile store, which in summer is in the foliage and is withdrawn from it before it falls. A
year's uptake is put by for the next spring. The tree's *status* is the rest of the store, over what
its foliage usually holds of it, so it does not depend on how a year is cut into steps.
"""

from typing import NamedTuple

import numpy as np

from lignum_core.arrays import Floats
from lignum_core.constants import CARBON_FRACTION
from lignum_core.nitrogen.settings import Nitrogen
from lignum_core.structure.foliage import Foliage

FULL = 1.6  # the status at which leaves hold no more, and roots take no more
LEANEST = 0.4  # the status below which no foliage is made, and which roots and wood leave alone
IN_THE_RESERVE = 0.5  # what a reserve of carbon can store, over what as much foliage usually holds
LEADER_IN_WANT = 0.5  # takes the place of `growth.leader_first` when nitrogen is what falls short
ON_COARSE_ROOTS = 0.12  # set so that a seedling's share of roots falls as in trials
MEMORY = 2.5 * 365 * 86400  # s, over which growth follows the status


class Contents(NamedTuple):
    """These are kg of nitrogen for each kgC. `mobile` is what foliage usually holds unbound."""

    wood: float
    fine_roots: float
    foliage: float
    mobile: float

    @classmethod
    def of(cls, nitrogen: Nitrogen, foliage: Foliage) -> "Contents":
        mobile = nitrogen.resorption * foliage.nitrogen
        of_dry_mass = nitrogen.in_wood, nitrogen.in_fine_roots, foliage.nitrogen - mobile, mobile
        return cls(*(content / CARBON_FRACTION for content in of_dry_mass))


def remembered(mean: Floats, status: Floats, seconds: float) -> Floats:
    """Return the running `mean` of the status, after so many `seconds` at a new `status`.

    More foliage dilutes the store, so growth that followed the status at once would alternate.
    """
    return np.minimum(mean - (status - mean) * np.expm1(-seconds / MEMORY), FULL)


def relative_leaf_nitrogen(status: Floats, nitrogen: Nitrogen) -> Floats:
    """Return the foliage's nitrogen over its usual content, at a `status` that is usually 1."""
    return 1 + nitrogen.resorption * (status - 1)


def capacity_factor(status: Floats, nitrogen: Nitrogen, downregulated: float) -> Floats:
    """Return the factor on Vcmax, Jmax and Rd (Kattge et al. 2009).

    Raised CO₂ leaves the share `downregulated` of a usual leaf's Vcmax. A leaf in want of nitrogen
    loses more, and a sated one less (Ainsworth and Long 2005).
    """
    by_content = relative_leaf_nitrogen(status, nitrogen) ** nitrogen.on_capacity
    return np.asarray(by_content * downregulated ** (1 - status))


def root_factor(status: Floats, nitrogen: Nitrogen) -> Floats:
    """Return the factor on the fine roots that foliage needs, which is above 1 in want.

    This is the functional balance of Brouwer (1962).
    """
    return relative_leaf_nitrogen(status, nitrogen) ** -nitrogen.on_roots


def coarse_root_factor(richness: Floats) -> Floats:
    """Return the factor on the coarse roots of new wood, which range further in a poor soil."""
    return np.asarray(np.maximum(richness, 0.01) ** -ON_COARSE_ROOTS)


def appetite(status: Floats, nitrogen: Nitrogen) -> Floats:
    """Return the factor on what a fine root takes up, which falls as the tree is sated."""
    return relative_leaf_nitrogen(status, nitrogen) ** -nitrogen.on_uptake


def affordable_carbon(store: Floats, rich: tuple[Floats, Floats], in_wood: float) -> Floats:
    """Return the kgC of new structure that each tree's `store` of nitrogen (kg) suffices for.

    rich: the kgC of foliage and fine roots that the tree needs, and the kg of nitrogen in them.
    in_wood: the kg of nitrogen in each kgC of whatever else it builds.
    """
    carbon, bound = rich
    store = np.maximum(store, 0)
    in_part = carbon * store / np.maximum(bound, 1e-300)
    return np.where(store < bound, in_part, carbon + (store - bound) / max(in_wood, 1e-12))
