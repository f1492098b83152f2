"""The space that sprays claim around each other."""

import numpy as np
import pytest

from lignum_core.structure.crowding import MESH, crowding_of


def spline(distance):
    """The quadratic B-spline, for distances in meshes."""
    distance = np.abs(distance)
    return np.where(distance < 0.5, 0.75 - distance**2, np.maximum(1.5 - distance, 0) ** 2 / 2)


def plain_crowding(places, volumes, counted):
    """Sum over all pairs of sprays that are `counted`, and over all nodes."""
    weights = spline(places[:, :, None] / MESH - np.arange(-400, 400))
    overlap = np.einsum("iak,jak->ija", weights, weights).prod(axis=2)
    return (overlap * counted) @ volumes / MESH**3


@pytest.mark.parametrize("far", [0, 200])
def test_the_mesh_agrees_with_its_plain_twin(far):
    draw = np.random.default_rng(3)
    places, volumes = draw.uniform(-2, 2, (60, 3)), draw.uniform(0, 2, 60)
    places[:10] += far
    tree = draw.integers(3, size=60)
    by_all, by_neighbours = crowding_of(places, volumes, tree, None)
    assert by_all == pytest.approx(plain_crowding(places, volumes, 1))
    assert by_neighbours == pytest.approx(plain_crowding(places, volumes, tree != tree[:, None]))


def test_evenly_spread_claims_read_as_their_share_of_the_space():
    places = 0.35 * np.indices((12, 12, 24)).reshape(3, -1).T + 0.11
    volumes, tree = np.full(len(places), 2 * 0.35**3), np.zeros(len(places), int)
    by_all, _ = crowding_of(places, volumes, tree, (4.2, 4.2))
    assert by_all[abs(places[:, 2] - 4) < 1] == pytest.approx(2)


def test_on_a_plot_that_wraps_a_tree_meets_its_copies():
    draw = np.random.default_rng(4)
    places, volumes, side = draw.uniform(-1.5, 1.5, (20, 3)), draw.uniform(0, 2, 20), 3 * MESH
    shifts = side * (np.indices((7, 7, 1)).reshape(3, -1).T - [3, 3, 0])
    copies = (shifts[:, None] + places).reshape(-1, 3)
    in_full = crowding_of(copies, np.tile(volumes, 49), np.repeat(np.arange(49), 20), None)
    wrapped = crowding_of(places, volumes, np.zeros(20, int), (side, side))
    assert np.array(wrapped) == pytest.approx(np.array(in_full)[:, 24 * 20 : 25 * 20])
    assert wrapped.by_neighbours.min() > 0
