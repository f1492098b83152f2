import numpy as np
import pytest

from lignum_core.carbon.flushing import drawn_from_store, shares_of_the_flush


def test_the_store_is_drawn_on_as_in_many_small_steps():
    held, drawn, steps = 2.0, 0.0, 20000
    for _ in range(steps):
        drawn, held = drawn + 0.8 * held / steps, held + (3 - 0.8 * held) / steps
    assert drawn_from_store(np.array([2.0]), np.array([3.0]), 0.8) == pytest.approx(drawn, rel=1e-4)


def test_the_leader_fares_better_and_the_whole_budget_is_spent():
    budget, leader, others = np.array([2.5, 20]), np.full(2, 1.0), np.full(2, 9.0)
    of_leader, share = shares_of_the_flush(budget, leader, others, 0.5)
    assert of_leader == pytest.approx([0.5, 1])
    assert of_leader * leader + share * others == pytest.approx([2.5, 10])
