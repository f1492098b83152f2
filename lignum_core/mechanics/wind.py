"""The fall of the wind through a canopy, and what a storm does to a stem."""

import numpy as np

from lignum_core.arrays import Floats

AIR_DENSITY = 1.25  # kg/m³
DRAG = 0.2  # of a m² of foliage: its silhouette, streamlined, with the swaying that gusts cause
ROUGHNESS = 1.0  # m, of wooded land
BREAKING = 2.5  # times `wood.strength`, which is what wood thickens to
_SLANT = np.radians(15)
# Momentum comes into a canopy from all sides at a slant, and foliage takes it as it does light.
WIND_PATHS = np.array(
    [
        [np.cos(_SLANT) * np.cos(turn), np.cos(_SLANT) * np.sin(turn), np.sin(_SLANT)]
        for turn in np.radians([20, 110, 200, 290])
    ]
)


def relative_wind(skylight: Floats, shelter: float) -> Floats:
    """Return the wind's speed over that in the open, where the relative `skylight` is from 0 to 1.

    Wind falls exponentially with the leaf area around and above (Inoue 1963; Cionco 1965), and so
    does skylight. One is therefore a power of the other. That power, the `shelter`, is the wind's
    coefficient of extinction over that of skylight.
    """
    return skylight**shelter


def storm_pressure(gust: float, height: Floats) -> Floats:
    """Return the N on a m² of unsheltered foliage at a `height` in m.

    The `gust` is in m/s at 10 m, and the wind's profile is logarithmic.
    """
    speed = gust * np.log1p(np.maximum(height, 0) / ROUGHNESS) / np.log1p(10 / ROUGHNESS)
    return np.asarray(DRAG * AIR_DENSITY / 2 * speed**2)


def bending_stress(moment: Floats, radius: Floats, hollow: Floats) -> Floats:
    """Return the MPa that a `moment` in N m causes in a tube with these two radii in m."""
    return 4e-6 * moment * radius / (np.pi * np.maximum(radius**4 - hollow**4, 1e-300))


def strongest_gust(in_fifty_years: float, draw: float) -> float:
    """Return a year's strongest gust in m/s, from a `draw` between 0 and 1.

    It has a Gumbel distribution whose scale is a tenth of its mode.
    """
    reduced, at_fifty = -np.log(-np.log([draw, 1 - 1 / 50]))
    return float(in_fifty_years * (10 + reduced) / (10 + at_fifty))
