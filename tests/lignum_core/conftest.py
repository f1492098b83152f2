import numpy as np
import pytest

from lignum.catalogue import builtin, load
from lignum_core.light.field import Canopy


@pytest.fixture
def parameters():
    """A species' parameters, with any overrides."""
    return lambda *changes, species="cottonwood": load(builtin(species), changes).species.parameters


@pytest.fixture
def crown():
    """A random crown about a metre across, with some foliage that faces all ways."""

    def make(seed, leaves=300):
        draw = np.random.default_rng(seed)
        normal = draw.normal(size=(leaves, 3)) + np.array([0, 0, 1.5])
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
        normal[: leaves // 10] = 0
        area = draw.uniform(0, 0.014, leaves) * (draw.random(leaves) > 0.1)
        return Canopy(draw.normal(0, [0.2, 0.3, 0.4], (leaves, 3)), area, normal)

    return make
