"""Weather as the physiology takes it: a value for every 30 minutes, nights included."""

from dataclasses import dataclass, fields, replace

import numpy as np

from lignum_core.arrays import Floats, Vectors

SECONDS = 1800.0
PER_DAY = 48


@dataclass(frozen=True)
class HalfHours:
    """Whole days of weather. Light is photon flux on the horizontal, in mol m⁻² s⁻¹."""

    sun: Vectors  # unit vectors towards the sun
    direct: Floats
    diffuse: Floats
    temperature: Floats  # °C

    @property
    def days(self) -> int:
        return len(self.direct) // PER_DAY

    def between(self, first_day: int, end_day: int) -> "HalfHours":
        """The days from `first_day` up to `end_day`, counted from 0."""
        span = slice(first_day * PER_DAY, end_day * PER_DAY)
        return HalfHours(*(getattr(self, field.name)[span] for field in fields(self)))

    def share(self, part: int, parts: int) -> "HalfHours":
        """One of `parts` nearly equal runs of days, counted from 0."""
        edges = np.rint(np.linspace(0, self.days, parts + 1))
        return self.between(int(edges[part]), int(edges[part + 1]))

    def scaled(self, light: float) -> "HalfHours":
        return replace(self, direct=self.direct * light, diffuse=self.diffuse * light)
