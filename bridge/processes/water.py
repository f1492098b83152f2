"""Leaves with stomata: a plot's trees and soil through some days, from their strings and back.

Each tree's Root holds the state of its plot's soil, so a string printed alone has its water too.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bridge.processes.daily import Daily
from bridge.processes.leaves import Gains
from bridge.processes.light import PlotLight
from bridge.processes.patches import FoliagePatches
from bridge.processes.process import CohortStep
from bridge.processes.water_fields import LOWEST_POTENTIAL, STORES, TRANSPIRED
from bridge.stand.tending import IRRIGATION, defoliated
from bridge.tree.leaf_thickness import thickness_of, usual_fine_roots
from bridge.tree.ledger import LEAF_AREA
from bridge.tree.nitrogen import status_of
from bridge.tree.summary import coarse_roots, sizes_of
from bridge.tree.view import TreeView
from lignum_core.arrays import Flags, Floats
from lignum_core.constants import CARBON_PER_MOLE
from lignum_core.groups import totals
from lignum_core.halfhours import PER_DAY
from lignum_core.kernels import in_threads
from lignum_core.leaf.crowns import Crowns, CrownSums, ShadeClasses, shade_classes
from lignum_core.leaf.farquhar import downregulated
from lignum_core.leaf.settings import Stomata
from lignum_core.light.field import Sunlight
from lignum_core.nitrogen.tissues import capacity_factor
from lignum_core.parameters import Parameters
from lignum_core.structure.measures import CROWN_RADIUS, HEIGHT
from lignum_core.water.days import STATE, TRAITS, TREE, Records, Seasons, through_days
from lignum_core.water.exposure import exposure_of
from lignum_core.water.ground import first_stores
from lignum_core.water.hours import hours_of
from lignum_core.water.hydraulics import KG_PER_MOLE, network
from lignum_core.water.irrigation import irrigation_by_day
from lignum_core.water.roots import FIRST_DEPTH, INTO_THE_WATER, rooted_ground
from lignum_core.water.settings import Flood, Hydraulics
from lignum_core.water.soil import LAYERS, MPA_PER_METRE, Profile, in_other_layers, profile_of
from lignum_core.water.surface import air_of

_DAY = 86400  # s
_WITH_NO_FINE_ROOTS = 0.2


class CohortWater(NamedTuple):
    """What a cohort brings to the plot's days."""

    foliage: FoliagePatches
    light: Floats  # relative skylight, of every patch
    classes: ShadeClasses
    crowns: CrownSums
    trees: Records
    drop: Floats  # each segment's fall in potential from the ground, in MPa for 1 mol/s


@lru_cache(maxsize=16)
def _blank_tree(hydraulics: Hydraulics, stomata: Stomata, flood: Flood) -> Records:
    """Return a record with the `TRAITS` of a species, whose times are in days and degree-days."""
    traits = {
        **vars(hydraulics),
        **vars(stomata),
        "deepening": hydraulics.deepening / 1000,
        "refilling": hydraulics.refilling * _DAY,
        "tolerance": flood.tolerance,
        "lag": flood.lag / _DAY,
        "recovery": flood.recovery / _DAY,
    }
    tree = np.zeros(1, TREE)
    for name in TRAITS:
        tree[name] = traits[name]
    return tree


def _heights(view: TreeView) -> tuple[Floats, Floats]:
    """Return the height of each segment's base in m, and the sine of its elevation."""
    base, heading = view.frames
    return base[view.rows("TS"), 2].copy(), heading[view.rows("TS"), 2].copy()


def _network(view: TreeView, draw: Floats, hydraulics: Hydraulics) -> tuple[Floats, Floats, Floats]:
    """Return the `network` of trees whose patches of foliage share the flow by their `draw`."""
    wood, leaves = view.trees.segments, len(view.trees.leaf_area)
    on_wood = draw[leaves:]
    if leaves:
        on_wood = on_wood + view.trees.leaves.per_segment(draw[:leaves], len(on_wood))
    conductivity = hydraulics.conductivity, hydraulics.level_wood
    return network(wood, _heights(view), on_wood, conductivity, view.count)


def _richness(step: CohortStep, plot: PlotLight) -> Floats | float:
    """Return the factor on each patch's capacity that its nitrogen per area gives."""
    view, parameters = plot.lit[step].view, step.parameters
    if not (parameters.foliage.plasticity or step.species.has_nitrogen):
        return 1.0
    of_trees = np.ones(view.count)
    if step.species.has_nitrogen:
        measured = plot.days.weather.co2
        co2 = np.mean(plot.host.parameters.photosynthesis.co2 if measured is None else measured)
        kept = downregulated(np.array([co2]), parameters.photosynthesis.downregulation)[0]
        of_trees = capacity_factor(status_of(view, parameters), parameters.nitrogen, kept.item())
    return np.concatenate(
        [
            of_trees[view.tree_of(module)] * thickness_of(view.string, module)
            for module in ("Leaf", "TS")
        ]
    )


def _roots_over_usual(view: TreeView, parameters: Parameters) -> Floats:
    """Return each tree's fine roots over those that its foliage usually has.

    Older roots take up some water too, so it is no less than `_WITH_NO_FINE_ROOTS`.
    """
    usual = np.maximum(usual_fine_roots(view, parameters), 1e-100)
    return np.clip((view["Root", "mass"] - coarse_roots(view)) / usual, _WITH_NO_FINE_ROOTS, 10)


def _cohort_water(step: CohortStep, plot: PlotLight, water_table: float) -> CohortWater:
    """Sort a cohort's foliage by shade, and describe its trees as `through_days` takes them.

    Foliage draws water by its area times the square root of its light.
    """
    lit, parameters = plot.lit[step], step.parameters
    view, light = lit.view, plot.relative_light(step)
    foliage = FoliagePatches.of(view)
    of_foliage = light[: len(foliage.area)]
    acclimation = parameters.photosynthesis.acclimation
    classes = shade_classes(
        foliage.tree, foliage.area, of_foliage, acclimation, plot.skylight_above()
    )
    classes = classes._replace(capacity=classes.capacity * foliage.capacity * _richness(step, plot))
    points = lit.points.patch, lit.points.share, lit.cell
    crowns = CrownSums(plot.sums, plot.kinds[step.cohort.species], classes, points, view.count)
    trees = _blank_tree(parameters.hydraulics, parameters.stomata, parameters.flood).repeat(
        view.count
    )
    for name in STATE:
        trees[name] = view.late("Root", name)
    if parameters.hydraulics.uptake == "fine roots":
        trees["root_conductance"] *= _roots_over_usual(view, parameters)
    draw = foliage.area * np.sqrt(of_foliage + 1e-6)
    drop, trees["stem_resistance"], height = _network(view, draw, parameters.hydraulics)
    trees["leaf_area"], trees["foliage_height"] = view.trees.total_foliage(), height
    reach = min(parameters.hydraulics.root_depth, max(water_table, 0) + INTO_THE_WATER)
    at_first = np.minimum(np.maximum(height / 2, FIRST_DEPTH), reach)
    trees["rooting_depth"] = np.where(trees["rooting_depth"] > 0, trees["rooting_depth"], at_first)
    if parameters.foliage.width > 0:
        skylight = of_foliage / max(plot.skylight_above(), 1e-12)
        leaf = parameters.foliage, parameters.light.absorptance, parameters.stomata.sides
        for name, values in exposure_of(classes, skylight, view.count, *leaf).items():
            trees[name] = values
    return CohortWater(foliage, light, classes, crowns, trees, drop)


def _ground_area(cohorts: Sequence[CohortStep]) -> float:
    """Return the m² that roots reach: a wrapped plot, an open one and a margin, or a circle."""
    if (plot := cohorts[0].cohort.plot) and plot.wraps:
        return plot.area
    reach = 0.0
    for step in cohorts:
        sizes, spread = sizes_of(step.view), step.parameters.hydraulics.root_spread
        reach = max(reach, rooted_ground(sizes[HEIGHT], sizes[CROWN_RADIUS], spread).max())
    around = plot.stocked + 2 * (plot.width + plot.depth) * reach if plot else 0
    return float(around + np.pi * reach**2)


def _stores(view: TreeView, profile: Profile, water_table: float) -> tuple[Floats, float]:
    """Return the plot's stores of water, and the m that a change of `soil.depth` adds to them."""
    stores = np.array([view.late("Root", name)[0] for name in STORES])
    if (stores[:LAYERS] < 0).any():
        return first_stores(profile, water_table), 0.0
    depth, gained = view.late("Root", "soil_depth")[0], 0.0
    if depth not in (0, profile.bounds[-1]):
        stores[:LAYERS], gained = in_other_layers(stores[:LAYERS], depth, profile.bounds[-1])
    return stores, gained


class PlotWater:
    """The `Leaves` of cohorts that share a soil, each species in its season of one weather."""

    def __init__(self, cohorts: Sequence[CohortStep], light: PlotLight) -> None:
        self.cohorts, self.light, self.weather = cohorts, light, light.days.weather
        soil = light.host.parameters.soil
        self.profile = profile_of(soil)
        self._air = air_of(self.weather, soil.water_table)
        season = light.days.seasons[cohorts[0].host]
        due = cohorts[0].view.late("Root", IRRIGATION.name)[0]
        self._air.irrigation[:], self._still_due = irrigation_by_day(
            due, season.course.degree_days, season.days
        )
        table = self._air.water_table[0] if self.weather.days else soil.water_table
        parts = in_threads(lambda step: _cohort_water(step, light, table), cohorts, light.threads)
        self._parts = dict(zip(cohorts, parts, strict=True))
        self._trees = np.concatenate([part.trees.view(np.float64) for part in parts]).view(TREE)
        ends = np.cumsum([step.view.count for step in cohorts]).tolist()
        self._rows = {
            step: slice(end - step.view.count, end) for step, end in zip(cohorts, ends, strict=True)
        }
        self._stores, self._gained = _stores(cohorts[0].view, self.profile, table)
        self.area = _ground_area(cohorts)

    def add(self, bins: slice, beams: Sunlight) -> None:
        sums = [part.crowns for part in self._parts.values()]
        in_threads(lambda crowns: crowns.add(bins, beams), sums, self.light.threads)

    def finish(self) -> None:
        """Take the trees and the soil through the days."""
        seasons, host = self.light.days.seasons, self.light.host.parameters
        kinds = [list(seasons).index(step.cohort.species) for step in self.cohorts]
        courses = [season.now for season in seasons.values()]
        by_kind = Seasons(
            np.repeat(kinds, [step.view.count for step in self.cohorts]),
            np.array([course.in_leaf for course in courses]),
            np.array([course.capacity for course in courses]),
            np.array([course.degree_days for course in courses]),
        )
        species = [self.cohorts[0].environment.species[kind].parameters for kind in seasons]
        crowns = zip(*(part.crowns.crowns() for part in self._parts.values()), strict=True)
        self.days = through_days(
            self._trees,
            Crowns(*map(np.concatenate, crowns)),
            by_kind,
            (hours_of(self.weather, self.light.sums.sun, species, host), self._air),
            (self.profile, self._stores, self.area),
            self.light.threads,
        )
        self.days.drainage[:1] -= self._gained
        is_warm = seasons[self.cohorts[0].host].now.degree_days > 0
        self.cohorts[0].topsoil = self.days.topsoil[is_warm]

    def gains(self, step: CohortStep) -> Gains:
        """Share each class's production by leaf area times the root of light and capacity."""
        part, trees = self._parts[step], self._trees[self._rows[step]]
        area, capacity, group = part.classes
        absorbed = self.light.absorbed(step)[: len(area)]
        gross = CARBON_PER_MOLE * self.days.gross[self._rows[step]].ravel()
        weight = area * (np.sqrt(absorbed * capacity) + 1e-30)
        per_weight = gross / np.maximum(totals(group, weight, len(gross)), 1e-300)
        respired = CARBON_PER_MOLE * trees["respired"]
        return Gains(part.foliage, weight * per_weight[group], absorbed, respired, part.light)

    def daily(self, step: CohortStep) -> Daily | None:
        """Give the first cohort the days of all."""
        if step is not self.cohorts[0]:
            return None
        days = self.days
        assimilated, transpired = days.by_half_hour.reshape(2, -1, PER_DAY).sum(axis=2)
        transpiration = KG_PER_MOLE * transpired / self.area
        return {
            "year": np.full(len(days.water), step.period.year),
            "day": self.weather.day_of_year,
            "leaf_area_m2": days.leaf_area,
            "assimilated_kgc": CARBON_PER_MOLE * assimilated,
            "transpired_kg": KG_PER_MOLE * transpired,
            "water_mm": 1e3 * days.water,
            "predawn_mpa": days.predawn,
            "rain_mm": 1e3 * days.rain,
            "et_mm": 1e3 * days.evaporation + transpiration,
            "transpiration_mm": transpiration,
            "drainage_mm": 1e3 * days.drainage,
        }

    def with_state(self, step: CohortStep, view: TreeView) -> TreeView:
        """Write the soil's water and the trees' state into their Roots."""
        trees = self._trees[self._rows[step]]
        state = {name: trees[name].copy() for name in STATE}
        state["stress"] = np.clip(trees["stress"] / np.maximum(trees["weight"], 1e-300), 0, 1)
        if not step.waits:
            so_far = view.late("Root", "season_stress") * (step.part - 1)
            state["season_stress"] = np.minimum((so_far + state["stress"]) / step.part, 1)
        of_soil = np.append(self._stores, self.profile.bounds[-1])[:, None].repeat(view.count, 1)
        state |= dict(zip((*STORES, "soil_depth"), of_soil, strict=True))
        state[IRRIGATION.name] = np.full(view.count, self._still_due)
        return view.with_late("Root", **state)

    def _with_potentials(self, step: CohortStep, view: TreeView) -> TreeView:
        """Write the mean midday potential of each segment and bud."""
        trees, wood, buds = self._trees[self._rows[step]], view.trees.segments, view.trees.buds
        weight = np.maximum(trees["weight"], 1e-300)
        collar, flow = trees["collar"] / weight, trees["flow"] / weight
        potential = collar[wood.tree] - flow[wood.tree] * self._parts[step].drop
        base, rise = _heights(view)
        potential -= MPA_PER_METRE * (base + rise * wood.length)
        potential = np.maximum(np.minimum(potential, 0), -100)
        of_carriers = np.append(potential, 0)[buds.segment]
        of_buds = np.where(buds.segment >= 0, of_carriers, collar[buds.tree])
        return view.with_late("TS", potential=potential).with_late("B", potential=of_buds)

    def after(self, step: CohortStep, view: TreeView) -> tuple[TreeView, Flags]:
        """Note the trees' water and income. They die of embolism, or with no bud and no leaf."""
        trees, flows = self._trees[self._rows[step]], step.flows
        flows[TRANSPIRED] = KG_PER_MOLE * trees["transpired"]
        flows[LOWEST_POTENTIAL] = trees["lowest"].copy()
        income = view["Root", "reserve"] - step.view["Root", "reserve"]
        if step.lit_period.start != step.span.start:  # it has waited since its last step
            income += view.late("Root", "income")
        view = self.with_state(step, view.with_late("Root", income=income))
        dying = trees["kept"] == 0
        if not step.waits:
            view = self._with_potentials(step, view)
            has_buds = np.bincount(view.tree_of("B"), minlength=view.count) > 0
            dying |= ~has_buds & (flows[LEAF_AREA] == 0)
        return defoliated(view, 1 - trees["kept"], flows, step.parameters), dying
