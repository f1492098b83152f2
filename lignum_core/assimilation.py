"""A step's light and photosynthesis: every cell of foliage, every half-hour (Lu 2006, 3.2.2)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lignum_core import halfhours
from lignum_core.arrays import Floats, Indices, Vectors, weighted_rows
from lignum_core.farquhar import LightResponse, leaf_respiration, light_response
from lignum_core.halfhours import HalfHours
from lignum_core.kernels import in_threads, kernel, slices
from lignum_core.light.field import LightField
from lignum_core.light.sky import openness, sky_of
from lignum_core.light.sun import LOWEST_SUN, bin_sun
from lignum_core.parameters import CARBON_PER_MOLE, Light, Photosynthesis

CELLS_AT_ONCE = 512
VALUES_AT_ONCE = 1_000_000  # directions times cells; this bounds memory


@dataclass(frozen=True)
class Assimilation:
    """Totals of a step for each patch of the canopy, per m² of leaf."""

    gross: Floats  # kgC
    absorbed: Floats  # mol of photons
    light: Floats  # relative to that on an unshaded sensor
    respired: float  # kgC


class Moments(NamedTuple):
    """Half-hours: the row of the sun's direction or -1, and the flux of each kind of light."""

    row: Indices
    diffuse: Floats
    whole_beam: Floats  # absorbed from a beam that arrives whole, per unit of exposure
    dimmed_beam: Floats


@kernel
def gross_rate(light: float, ceiling: float, saturated: float, half_light: float) -> float:
    """E5 to E11 for absorbed `light`; see `LightResponse`."""
    rate = saturated * light / (light + half_light)
    return rate if rate < ceiling else ceiling


@kernel
def add_photosynthesis(
    moments: Moments,
    response: LightResponse,
    skylight: Floats,
    sunlight: tuple[Floats, Floats, Floats],
    cells: tuple[int, int],
    total: Floats,
) -> None:
    """Add each half-hour's expected gross rate to the `total` of a range of cells.

    A cell is in the whole beam, in the dimmed beam or out of it. The rate is averaged over these
    states, since the rate at their mean light would be too high.
    """
    start, stop = cells
    sky, gross = skylight[start:stop], total[start:stop]
    for moment in range(len(moments.row)):
        row, diffuse = moments.row[moment], moments.diffuse[moment]
        top, full, half = response[0][moment], response[1][moment], response[2][moment]
        if row < 0:
            for cell in range(len(gross)):
                gross[cell] += gross_rate(diffuse * sky[cell], top, full, half)
            continue
        whole_beam, dimmed_beam = moments.whole_beam[moment], moments.dimmed_beam[moment]
        clear, dimmed = sunlight[0][row][start:stop], sunlight[1][row][start:stop]
        exposure = sunlight[2][row][start:stop]
        for cell in range(len(gross)):
            shade = diffuse * sky[cell]
            in_shade = gross_rate(shade, top, full, half)
            in_sun = gross_rate(shade + whole_beam * exposure[cell], top, full, half)
            in_between = gross_rate(shade + dimmed_beam * exposure[cell], top, full, half)
            gain = clear[cell] * (in_sun - in_shade) + dimmed[cell] * (in_between - in_shade)
            gross[cell] += in_shade + gain


class _Tally:
    """The sums over a step's half-hours, for each cell."""

    def __init__(
        self, field: LightField, weather: HalfHours, light: Light, leaf: Photosynthesis
    ) -> None:
        self.field, self.light = field, light
        in_a_beam = weather.sun[:, 2] > np.sin(LOWEST_SUN)  # the rest is masked with the sky
        through_the_gap = weather.direct * np.where(in_a_beam, openness(light, weather.sun), 1)
        self.sun, sky = (
            bin_sun(replace(weather, direct=through_the_gap), light.sun_bin),
            sky_of(light),
        )
        self.response = light_response(leaf, weather.temperature)
        self.skylight = field.skylight(sky)
        diffuse = self.sun.diffuse.sum()
        self.gross = np.zeros(len(field.area))
        self.absorbed = diffuse * self.skylight.absorbed
        self.incident = diffuse * self.skylight.incident
        self.in_the_open = diffuse * (sky.radiation * self._sensed(sky.directions)).sum()

    def _sensed(self, directions: Vectors) -> Floats:
        return directions[:, 2] if self.field.level_sensor else np.ones(len(directions))

    def add(self, bins: slice, threads: int) -> None:
        """Add the half-hours of some sun bins; with the first bins, also those with no beam."""
        sun, light = self.sun, self.light
        sunlight = self.field.sunlight(sun.directions[bins], bins.start)
        chosen = (sun.bin >= bins.start) & (sun.bin < bins.stop)
        beams = np.bincount(sun.bin[chosen] - bins.start, sun.beam[chosen]).astype(np.float64)
        dimmed = light.transmittance * sunlight.dimmed
        kept = light.absorptance * sunlight.clear + light.second_absorptance * dimmed
        sensed = beams * self._sensed(sun.directions[bins])
        self.in_the_open += sensed.sum()
        self.incident += weighted_rows(sensed, sunlight.clear + dimmed)
        self.absorbed += weighted_rows(beams, kept * sunlight.exposure)
        chosen |= (sun.bin < 0) & (sun.diffuse > 0) & (bins.start == 0)
        times = np.flatnonzero(chosen)[np.argsort(sun.bin[chosen], kind="stable")]
        moments = Moments(
            sun.bin[times] - bins.start,
            sun.diffuse[times],
            sun.beam[times] * light.absorptance,
            sun.beam[times] * light.transmittance * light.second_absorptance,
        )
        response = LightResponse(*(term[times] for term in self.response))
        rows = sunlight.clear, sunlight.dimmed, sunlight.exposure

        def photosynthesise(cells: slice) -> None:
            span = cells.start, cells.stop
            add_photosynthesis(moments, response, self.skylight.absorbed, rows, span, self.gross)

        size = len(self.gross)
        in_threads(photosynthesise, slices(size, CELLS_AT_ONCE), threads, size * len(times) // 4)


def assimilate(
    field: LightField, weather: HalfHours, light: Light, leaf: Photosynthesis, threads: int
) -> Assimilation:
    """What the foliage gains and respires over a run of days in which its structure is fixed."""
    tally = _Tally(field, weather, light, leaf)
    bins_at_once = max(8, VALUES_AT_ONCE // len(field.area))
    for bins in slices(max(1, len(tally.sun.directions)), bins_at_once):
        tally.add(bins, threads)
    carbon = halfhours.SECONDS * CARBON_PER_MOLE
    relative = np.round(tally.incident / max(tally.in_the_open, 1e-300), 6)  # so unshaded is just 1
    return Assimilation(
        gross=carbon * tally.gross[field.cell],
        absorbed=halfhours.SECONDS * tally.absorbed[field.cell],
        light=relative[field.cell],
        respired=carbon * float(leaf_respiration(leaf, weather.temperature).sum()),
    )
