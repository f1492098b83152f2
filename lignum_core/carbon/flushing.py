"""A tree's store of carbon: what the flush of spring takes of it, and what wood and roots take."""

import numpy as np

from lignum_core.arrays import Floats


def shares_of_the_flush(
    budget: Floats, leader: Floats, others: Floats, leader_first: float
) -> tuple[Floats, Floats]:
    """Return the share of its demand that each tree's leader gets, and that of all else.

    The amounts are in kg of one element: what the tree can spend, the cost of the leader's wood,
    and that of all other shoots and foliage. By apical control, the leader gets the share that all
    would get evenly, raised to the power 1 - `leader_first`. It gets no more than half of the
    budget, so that a seedling has leaves too.
    """

    def affordable(means: Floats, cost: Floats) -> Floats:
        return np.clip(means / np.maximum(cost, 1e-100), 0, 1)

    favoured = affordable(budget, leader + others) ** (1 - leader_first)
    of_leader = np.minimum(favoured, affordable(budget / 2, leader))
    return of_leader, affordable(budget - of_leader * leader, others)


def drawn_from_store(held: Floats, income: Floats, turnover: Floats) -> Floats:
    """Return the kgC that growth draws in a step from a store that it uses at a steady rate.

    held, income: the kgC in the store at first, and those that come in evenly during the step.
    turnover: the step's length over the store's time constant τ.
    This solves dC/dt = I - C/τ, so it does not depend on how a year is cut into steps.
    """
    turnover = np.maximum(turnover, 1e-9)
    of_held = -np.expm1(-turnover)
    drawn = held * of_held + income * (1 - of_held / turnover)
    return np.clip(drawn, 0, np.maximum(held + income, 0))
