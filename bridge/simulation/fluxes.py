"""A stand that does not grow, with the leaves, the soil and the season of one that does."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from bridge.processes.assimilate import PlotFoliage, with_light_and_vigour
from bridge.processes.light import PlotLight
from bridge.processes.phenology import Season
from bridge.processes.plot_weather import PlotWeather
from bridge.processes.process import CohortStep
from bridge.processes.water import PlotWater
from bridge.simulation.loop import Loop
from bridge.species.schedule import ASSIMILATE, Period
from bridge.species.species import Species
from bridge.stand.plots import Layout
from bridge.stand.stand import Stand
from bridge.tree.ids import with_ids
from bridge.tree.leaf_thickness import as_if_grown_in_its_light, usual_fine_roots
from bridge.tree.summary import coarse_roots
from lignum_core.arrays import Floats
from lignum_core.carbon.needs import pipe_per_foliage
from lignum_core.constants import CARBON_PER_MOLE
from lignum_core.halfhours import PER_DAY, SECONDS, HalfHours
from lignum_core.phenology.season import course_of, days_since_midwinter
from lignum_core.water.hydraulics import KG_PER_MOLE
from lsys.errors import Source
from lsys.strings.reading import read_string

VOXELS_HIGH = 80  # an even canopy is one column of voxels, whose upper half has the foliage


def even_canopy(species: Species, leaf_area_index: float, height: float) -> Stand:
    """Return a stand that has an even canopy over a height in m.

    It is one stem with the sapwood of the pipe model, on the floor of one of the species' voxels.
    """
    side = species.parameters.light.voxel_size
    count = VOXELS_HIGH
    foliage = leaf_area_index * side**2 * (np.arange(count) >= count / 2) / (count / 2)
    sapwood = pipe_per_foliage(species.parameters) * np.cumsum(foliage[::-1])[::-1]
    string = read_string(Source("", "Root" + " TS" * count), species.grammar.alphabet)
    sizes = {"length": np.full(count, height / count), "radius": np.sqrt(sapwood / np.pi)}
    string = with_ids(string.with_columns("TS", foliage=foliage, **sizes))
    return Stand.of(string, Layout((side, side), wraps=True))


def _by_half_hour(water: PlotWater) -> dict[str, Floats]:
    """Return the fluxes and states of each half-hour, per m² of ground.

    A day's evaporation follows its light, and its drainage is even.
    """
    days = water.days
    weather = water.weather
    light = (weather.direct + weather.diffuse + 1e-12).reshape(-1, PER_DAY)
    evaporation = (1e3 * days.evaporation[:, None] * light / light.sum(axis=1)[:, None]).ravel()
    transpiration = KG_PER_MOLE * days.by_half_hour[1] / water.area
    rain, drainage = (1e3 * daily.repeat(PER_DAY) / PER_DAY for daily in (days.rain, days.drainage))
    if weather.precipitation is not None:
        rain = 1e3 * SECONDS * weather.precipitation
    gained = (rain - evaporation - transpiration - drainage).reshape(-1, PER_DAY).cumsum(axis=1)
    return {
        "leaf_area_index": days.leaf_area.repeat(PER_DAY) / water.area,
        "gpp_gc_m2": 1e3 * CARBON_PER_MOLE * days.by_half_hour[0] / water.area,
        "et_mm": evaporation + transpiration,
        "transpiration_mm": transpiration,
        "rain_mm": rain,
        "drainage_mm": drainage,
        "water_mm": (1e3 * days.water[:, None] + gained - gained[:, -1:]).ravel(),
        "predawn_mpa": days.predawn.repeat(PER_DAY),
    }


def _with_fresh_soil(step: CohortStep) -> CohortStep:
    """Return a cohort that is about to assimilate, on a soil that has no water of its own yet."""
    view = step.view.with_late("Root", soil_1=np.full(step.view.count, -1.0))
    view = view.with_late("Root", irrigation=np.zeros(view.count))
    return replace(step, view=view, schedule=(ASSIMILATE,))


def _with_fine_roots(step: CohortStep) -> CohortStep:
    """Return a cohort whose trees have the usual fine roots, if they had none."""
    mass = step.view["Root", "mass"]
    missing = usual_fine_roots(step.view, step.parameters) * (mass <= coarse_roots(step.view))
    return replace(step, view=step.view.with_columns("Root", mass=mass + missing))


def _with_sun_and_shade_leaves(cohorts: list[CohortStep], days: PlotWeather) -> list[CohortStep]:
    """Return cohorts whose foliage has all acclimated to its skylight, with the same area."""
    if not any(step.parameters.foliage.plasticity for step in cohorts):
        return cohorts
    light = PlotLight(cohorts, days)
    lit = [with_light_and_vigour(step, step.view, light.relative_light(step)) for step in cohorts]
    return [
        replace(step, view=as_if_grown_in_its_light(view, step.parameters.foliage))
        for step, view in zip(cohorts, lit, strict=True)
    ]


def _days_of(cohorts: list[CohortStep], year: HalfHours, missed: int) -> PlotWeather:
    """Return the seasons of a `year` whose weather begins so many days after midwinter."""
    seasons = {
        step.cohort.species: Season.of(
            year, course_of(year, step.parameters.phenology, missed), slice(0, year.days)
        )
        for step in cohorts
    }
    return PlotWeather.of_seasons(cohorts, seasons)


def half_hourly_fluxes(loop: Loop, stand: Stand, weather: HalfHours) -> dict[str, Floats]:
    """Return a stand's fluxes in each half-hour of the weather, per m² of ground.

    The soil begins at field capacity. Foliage that a drought takes is back in the next year.
    The trees' nitrogen stays as it is, which is the usual amount unless they were grown.
    """
    steps = loop.cohorts(stand, Period(1, *map(Fraction, "01")))
    cohorts = [_with_fresh_soil(step) for step in steps]
    weather = weather.scaled(loop.environment.species[cohorts[0].host].parameters.weather)
    since = days_since_midwinter(weather)
    years: list[dict[str, Floats]] = []
    for first, end in pairwise([0, *np.flatnonzero(np.diff(since) < 0) + 1, weather.days]):
        days = _days_of(cohorts, weather.between(int(first), int(end)), int(since[first]))
        if not years:
            cohorts = list(map(_with_fine_roots, _with_sun_and_shade_leaves(cohorts, days)))
        water = PlotFoliage(cohorts, days).leaves[cohorts[0]]
        assert isinstance(water, PlotWater)
        years.append(_by_half_hour(water))
        cohorts = [replace(step, view=water.with_state(step, step.view)) for step in cohorts]
    return {name: np.concatenate([fluxes[name] for fluxes in years]) for name in years[0]}


def by_day(fluxes: dict[str, Floats]) -> dict[str, Floats]:
    """Turn half-hours into days. Fluxes add up, and the rest are as at the day's end."""
    states = "leaf_area_index", "water_mm", "predawn_mpa"
    days = {name: column.reshape(-1, PER_DAY) for name, column in fluxes.items()}
    return {
        name: column[:, -1] if name in states else column.sum(axis=1)
        for name, column in days.items()
    }
