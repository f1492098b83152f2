"""What every light model is given, and what it must answer.

A model gathers the foliage into cells whose leaves share their light. Structure is fixed within a
step, so it is asked about each direction once, and the half-hours only weight its answers.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from lignum_core.arrays import Floats, Indices, Vectors
from lignum_core.light.sky import Sky
from lignum_core.parameters import Light


class Optics(NamedTuple):
    """Shares of a beam at its first hit, and the share absorbed of what has come through a leaf."""

    absorptance: float
    transmittance: float
    second_absorptance: float

    @classmethod
    def of(cls, light: Light) -> "Optics":
        return cls(light.absorptance, light.transmittance, light.second_absorptance)


@dataclass(frozen=True)
class Canopy:
    """Patches of foliage. One without `area` (m²) only measures; a zero `normal` faces all ways."""

    centre: Vectors
    area: Floats
    normal: Vectors


@dataclass(frozen=True)
class Skylight:
    """Per cell and unit of diffuse flux: `incident` on a sensor, `absorbed` per leaf area."""

    incident: Floats
    absorbed: Floats


@dataclass(frozen=True)
class Sunlight:
    """A row per direction and a column per cell.

    `clear` is the chance that the beam arrives whole and `dimmed` that it has come through a leaf.
    `exposure` is the beam's cross-section that the cell intercepts, per leaf area.
    """

    clear: Floats
    dimmed: Floats
    exposure: Floats


class LightField(Protocol):
    cell: Indices  # of each patch
    area: Floats  # of each cell
    level_sensor: bool  # whether incident light is that on the horizontal, or from all sides

    def skylight(self, sky: Sky) -> Skylight: ...

    def sunlight(self, directions: Vectors, first: int) -> Sunlight:
        """`first` is the number of the first of these directions among all of the step's."""
        ...
