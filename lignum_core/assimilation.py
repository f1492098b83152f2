"""A step's light and photosynthesis: every cell of foliage, every half-hour (Lu 2006, 3.2.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lignum_core import halfhours
from lignum_core.arrays import Floats, Indices, Vectors, weighted_rows
from lignum_core.farquhar import LightResponse, leaf_respiration, light_response
from lignum_core.halfhours import HalfHours
from lignum_core.kernels import in_threads, kernel, slices
from lignum_core.light.field import (
    CELLS_AT_ONCE,
    LightField,
    Optics,
    Sunlight,
    add_beams_to_cells,
    for_threads,
)
from lignum_core.light.sky import openness, sky_of
from lignum_core.light.sun import LOWEST_SUN, bin_sun
from lignum_core.parameters import CARBON_PER_MOLE, Light, Photosynthesis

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
def _mean_saturation(
    shade: float, whole: tuple[float, float], dimmed: tuple[float, float], enough: float
) -> float:
    """The mean of x / (1 + x) over the three states of a cell, for light x in half-lights.

    Each beam is its chance and the light that it adds to the `shade`. Light beyond `enough` is of
    no use. Division is the slowest step, so the three fractions share one denominator.
    """
    shade = shade if shade < enough else enough
    room, in_shade = enough - shade, 1 + shade
    more, some = whole[1] if whole[1] < room else room, dimmed[1] if dimmed[1] < room else room
    in_sun, in_between = in_shade + more, in_shade + some
    both = in_sun * in_between
    gain = whole[0] * more * in_between + dimmed[0] * some * in_sun
    return (shade * both + gain) / (in_shade * both)


@kernel
def _add_to_block(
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
        enough = top / (full - top) if full > top else np.inf  # where Rubisco becomes the limit
        whole_beam, dimmed_beam = (
            moments.whole_beam[moment] / half,
            moments.dimmed_beam[moment] / half,
        )
        clear, dimmed = sunlight[0][row][start:stop], sunlight[1][row][start:stop]
        exposure, diffuse = sunlight[2][row][start:stop], diffuse / half
        for cell in range(len(gross)):
            whole = clear[cell], whole_beam * exposure[cell]
            through = dimmed[cell], dimmed_beam * exposure[cell]
            gross[cell] += full * _mean_saturation(diffuse * sky[cell], whole, through, enough)


@kernel
def add_photosynthesis(
    moments: Moments,
    response: LightResponse,
    skylight: Floats,
    sunlight: tuple[Floats, Floats, Floats],
    cells: tuple[int, int],
    total: Floats,
) -> None:
    """The same, in blocks of cells that stay in the processor's cache."""
    for start in range(cells[0], cells[1], CELLS_AT_ONCE):
        block = start, min(start + CELLS_AT_ONCE, cells[1])
        _add_to_block(moments, response, skylight, sunlight, block, total)


class Kind(NamedTuple):
    """A run of cells with one kind of foliage. Without a Farquhar `leaf`, it only gathers light."""

    cells: slice
    optics: Optics
    leaf: Photosynthesis | None


class Tally:
    """The sums over a step's half-hours, for each cell of a field."""

    def __init__(
        self,
        field: LightField,
        weather: HalfHours,
        light: Light,
        kinds: Sequence[Kind],
        threads: int,
    ) -> None:
        self.field, self.weather, self.kinds, self.threads = field, weather, kinds, threads
        in_a_beam = weather.sun[:, 2] > np.sin(LOWEST_SUN)  # the rest is masked with the sky
        through_the_gap = weather.direct * np.where(in_a_beam, openness(light, weather.sun), 1)
        self.sun = bin_sun(replace(weather, direct=through_the_gap), light.sun_bin)
        self.responses = [
            light_response(k.leaf, weather.temperature) if k.leaf else None for k in kinds
        ]
        sky, diffuse = sky_of(light), self.sun.diffuse.sum()
        self.skylight = field.skylight(sky)
        self.gross = np.zeros(len(field.area))
        self.absorbed = diffuse * self.skylight.absorbed
        self.incident = diffuse * self.skylight.incident
        self.shadow = None if self.skylight.shadow is None else diffuse * self.skylight.shadow
        self.in_the_open = diffuse * (sky.radiation * self._sensed(sky.directions)).sum()
        bins_at_once = 8 * max(1, VALUES_AT_ONCE // len(field.area) // 8)  # shares out evenly
        for bins in slices(max(1, len(self.sun.directions)), bins_at_once):
            self._add(bins)

    def _sensed(self, directions: Vectors) -> Floats:
        return directions[:, 2] if self.field.level_sensor else np.ones(len(directions))

    def _add(self, bins: slice) -> None:
        """Add the half-hours of some sun bins; with the first bins, also those with no beam."""
        sun, optics = self.sun, [kind[:2] for kind in self.kinds]
        sunlight = self.field.sunlight(sun.directions[bins], bins.start)
        chosen = (sun.bin >= bins.start) & (sun.bin < bins.stop)
        beams = np.bincount(sun.bin[chosen] - bins.start, sun.beam[chosen]).astype(np.float64)
        sensed, sums = beams * self._sensed(sun.directions[bins]), (self.incident, self.absorbed)
        self.in_the_open += sensed.sum()
        add_beams_to_cells((sensed, beams), sunlight, optics, sums, self.threads)
        if self.shadow is not None and sunlight.shadow is not None:
            self.shadow += weighted_rows(beams, sunlight.shadow)
        chosen |= (sun.bin < 0) & (sun.diffuse > 0) & (bins.start == 0)
        times = np.flatnonzero(chosen)[np.argsort(sun.bin[chosen], kind="stable")]
        for kind, response in zip(self.kinds, self.responses, strict=True):
            if response:
                self._photosynthesise(kind, response, times, bins.start, sunlight)

    def _photosynthesise(
        self, kind: Kind, response: LightResponse, times: Indices, first_bin: int, beams: Sunlight
    ) -> None:
        sun, (absorptance, transmittance, second_absorptance) = self.sun, kind.optics
        moments = Moments(
            sun.bin[times] - first_bin,
            sun.diffuse[times],
            sun.beam[times] * absorptance,
            sun.beam[times] * transmittance * second_absorptance,
        )
        response = LightResponse(*(term[times] for term in response))
        rows, sky = (beams.clear, beams.dimmed, beams.exposure), self.skylight.absorbed

        def add(span: tuple[int, int]) -> None:
            add_photosynthesis(moments, response, sky, rows, span, self.gross)

        in_threads(add, for_threads(kind.cells), self.threads, len(self.gross) * len(times) // 4)

    def of(self, cell: Indices, leaf: Photosynthesis | None) -> Assimilation:
        """The totals of patches that lie in these cells."""
        carbon, in_the_open = halfhours.SECONDS * CARBON_PER_MOLE, max(self.in_the_open, 1e-300)
        respired = leaf_respiration(leaf, self.weather.temperature).sum() if leaf else 0
        return Assimilation(
            gross=carbon * self.gross[cell],
            absorbed=halfhours.SECONDS * self.absorbed[cell],
            light=np.round(self.incident[cell] / in_the_open, 6),  # so that unshaded is just 1
            respired=carbon * float(respired),
        )


def assimilate(
    field: LightField, weather: HalfHours, light: Light, leaf: Photosynthesis, threads: int
) -> Assimilation:
    """What the foliage gains and respires over a run of days in which its structure is fixed."""
    kind = Kind(slice(0, len(field.area)), Optics.of(light), leaf)
    return Tally(field, weather, light, [kind], threads).of(field.cell, leaf)
