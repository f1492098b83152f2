"""A stand's results for each year: its figures per hectare, and the light on its ground."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bridge.stand.stand import Stand
from bridge.tree.ledger import ASSIMILATED, RESPIRED, SHED, YIELD
from lignum.stands import yields
from lignum.stands.present_trees import ByTree, PresentTrees
from lignum_core.arrays import Flags, Floats
from lignum_core.constants import CARBON_FRACTION
from lignum_core.light.plot import GroundLight

Columns = dict[str, NDArray[Any]]
HECTARE = 1e4
DOMINANT_PER_HECTARE = 100


@dataclass(frozen=True)
class Measures:
    """This is kept of every step: a row for each tree, the light of each plot, and the days."""

    summary: ByTree
    ground: tuple[GroundLight, ...] = ()
    daily: Columns = field(default_factory=dict)
    journal: bytes = b""  # what died and why, packed; an earlier release kept none

    @cached_property
    def year(self) -> int:
        return int(self.summary["year"][0])

    @property
    def trees(self) -> int:
        """The number of trees that had joined the stand by the end of this step."""
        summary = self.summary
        return summary.trees if isinstance(summary, PresentTrees) else len(summary["alive"])

    @property
    def rows(self) -> Columns:
        """The step's rows of summary.csv, which leave out the recruits that are gone."""
        return self.summary.rows if isinstance(self.summary, PresentTrees) else {**self.summary}


@dataclass(frozen=True)
class Ground:
    """This has the area of a stand's plots in ha, and flags on the trees that stand on them."""

    hectares: float
    counted: Flags

    @classmethod
    def of(cls, stand: Stand) -> "Ground":
        flags = [np.full(len(cohort.trees), bool(cohort.plot)) for cohort in stand.cohorts]
        return cls(sum(plot.stocked for plot in stand.plots) / HECTARE, stand.in_order(flags) > 0)

    def on_plots(self, values: NDArray[Any]) -> NDArray[Any]:
        """Return the values of the trees on plots, from a column of any step's summary."""
        return values[self.counted[: len(values)]]

    def per_hectare(self, values: NDArray[Any]) -> float:
        """Return the sum over the trees on plots, per ha; NaN if there is no plot."""
        return float(self.on_plots(values).sum() / self.hectares) if self.hectares else np.nan


def with_columns_of(model: Columns, part: Columns) -> Columns:
    """Return a `part` with the columns of a `model`.

    A step that an earlier release stored lacks some, which are left empty.
    """
    if list(part) == list(model):
        return part
    unknown = np.full(len(next(iter(part.values()))), np.nan)
    return {name: part.get(name, unknown) for name in model}


def _padded(column: NDArray[Any], trees: int) -> NDArray[Any]:
    return column if len(column) == trees else np.pad(column, (0, trees - len(column)))


def stacked(steps: Sequence[Measures], name: str) -> NDArray[Any]:
    """Return a column of the summary by step and tree, with 0 before a tree has joined."""
    return np.array([_padded(step.summary[name], steps[-1].trees) for step in steps])


def with_later_trees(steps: Sequence[Measures]) -> list[Measures]:
    """Return some steps, each with a row for every tree of the last, so that they can be compared.

    Before it joins, a tree is like one that awaits planting: it has 0 in every column, but holds
    the carbon that it will bring, which is therefore not taken for growth.
    """
    padded = [steps[-1]]
    for step in reversed(steps[:-1]):
        later = padded[-1]
        if step.trees < later.trees:
            summary = {name: _padded(column, later.trees) for name, column in step.summary.items()}
            joining = {name: column[step.trees :] for name, column in later.summary.items()}
            by_edits = joining[ASSIMILATED] - joining[RESPIRED] - joining[SHED]
            summary["stock_kgc"][step.trees :] = joining["stock_kgc"] - by_edits
            summary["reserve_kgc"][step.trees :] = joining["reserve_kgc"]
            step = replace(step, summary=summary)
        padded.append(step)
    return padded[::-1]


def by_year(steps: Sequence[Measures]) -> list[list[Measures]]:
    """Group steps by their year."""
    return [list(year) for _, year in groupby(steps, lambda step: step.year)]


def _heights(last: ByTree, ground: Ground) -> dict[str, float]:
    """Return the mean height of the living trees and that of the dominant ones, in m."""
    living = np.flatnonzero(last["alive"])
    thickest = living[np.lexsort([-last[name][living] for name in ("base_diameter_m", "dbh_m")])]
    dominant = thickest[: max(1, round(DOMINANT_PER_HECTARE * ground.hectares))]
    heights = {"mean_height_m": living, "dominant_height_m": dominant}
    return {
        k: last["height_m"][trees].mean() if len(trees) else np.nan for k, trees in heights.items()
    }


def _light(year: Sequence[Measures], ground: Ground) -> dict[str, float]:
    """Return a year's budget of light, in mol per m² of plot.

    Each term is found on its own but the last, which is what remains: mostly reflected light.
    """
    lights = [light for step in year for light in step.ground]
    area = sum(plot.area for plot in dict.fromkeys(light.plot for light in lights)) or np.nan
    above = sum(light.above * light.plot.area for light in lights) / area
    sidelight = sum(light.sidelight for light in lights) / area
    absorbed = sum(ground.on_plots(step.summary["absorbed_mol"]).sum() for step in year) / area
    on_ground = sum(light.on_plot for light in lights) / area
    return {
        "arriving_mol_m2": above + sidelight,
        "sidelight_mol_m2": sidelight,
        "absorbed_mol_m2": absorbed,
        "ground_mol_m2": on_ground,
        "discarded_mol_m2": above + sidelight - absorbed - on_ground,
    }


def year_row(year: Sequence[Measures], ground: Ground) -> dict[str, float]:
    """Return the figures of the living trees at the year's end, and any harvest. Masses are dry."""
    last = year[-1].summary
    per_hectare = ground.per_hectare
    alive = last["alive"]
    harvest = sum(per_hectare(step.summary["harvested_kgc"]) for step in year) / CARBON_FRACTION
    return {
        "year": int(last["year"][0]),
        "stems": int(alive.sum()),
        "stems_ha": per_hectare(alive),
        "basal_area_m2_ha": per_hectare(alive * np.pi * last["dbh_m"] ** 2 / 4),
        "biomass_mg_ha": per_hectare(
            alive * (last["stem_kg"] + last["branch_kg"] + last["foliage_kg"])
        )
        / 1e3,
        "roots_mg_ha": per_hectare(alive * last["root_kg"]) / 1e3,
        "leaf_area_index": max(per_hectare(step.summary["leaf_area_m2"]) for step in year)
        / HECTARE,
        **_heights(last, ground),
        "harvest_mg_ha": harvest / 1e3,
        **_light(year, ground),
        "area_ha": ground.hectares,
    }


def _living_dbh(summary: ByTree, ground: Ground) -> Floats:
    """Return the dbh of each living tree on a plot, in m."""
    return ground.on_plots(summary["dbh_m"])[ground.on_plots(summary["alive"]) > 0]


def _yield_row(year: Sequence[Measures], before: Measures, ground: Ground) -> dict[str, float]:
    """Return a year's volumes and density. `before` is the step that the year follows."""
    steps = [step.summary for step in year]
    per_hectare = ground.per_hectare
    last = steps[-1]
    deaths = pairwise(step.summary for step in with_later_trees([before, *year]))
    dbh = yields.quadratic_mean(_living_dbh(last, ground))
    return {
        "volume_m3_ha": per_hectare(yields.standing_volume(last)),
        "harvest_m3_ha": sum(per_hectare(yields.harvested_volume(step)) for step in steps),
        "mortality_m3_ha": sum(per_hectare(yields.dead_volume(*pair)) for pair in deaths),
        "quadratic_mean_dbh_m": dbh,
        "density_index": yields.density_index(per_hectare(last["alive"]), dbh),
    }


def _organ_yields(year: Sequence[Measures], ground: Ground) -> dict[str, float]:
    """Return a year's sums of the summary's yields, per ha, with Mg for kg."""
    found = {}
    for name in (name for name in year[-1].summary if name.startswith(YIELD)):
        total = sum(ground.per_hectare(step.summary[name]) for step in year)
        is_mass = name.endswith("_kg")
        found[f"{name[:-2]}mg_ha" if is_mass else f"{name}_ha"] = total / 1e3 if is_mass else total
    return found


def stand_row(year: Sequence[Measures], before: Measures, ground: Ground) -> dict[str, float]:
    """Return a year's row of stand.csv. `before` is the step that the year follows."""
    return year_row(year, ground) | _yield_row(year, before, ground) | _organ_yields(year, ground)


def stand_table(steps: Sequence[Measures], ground: Ground) -> Columns:
    """Return the columns of stand.csv, with a row for each year."""
    rows = [
        stand_row(year, earlier[-1], ground)
        for earlier, year in pairwise([steps[:1], *by_year(steps)])
    ]
    return {name: np.array([row.get(name, np.nan) for row in rows]) for name in rows[-1] | rows[0]}


def diameter_table(year: Sequence[Measures], ground: Ground) -> Columns:
    """Return a row for each class of dbh that has living trees at the end of one year."""
    last = year[-1].summary
    dbh = _living_dbh(last, ground)
    classes, class_of_tree, stems = np.unique(
        np.floor(dbh / yields.DBH_CLASS), return_inverse=True, return_counts=True
    )
    return {
        "year": np.full(len(classes), last["year"][0]),
        "from_dbh_m": np.round(classes * yields.DBH_CLASS, 6),
        "to_dbh_m": np.round((classes + 1) * yields.DBH_CLASS, 6),
        "stems": stems,
        "stems_ha": stems / ground.hectares,
        "basal_area_m2_ha": np.bincount(class_of_tree, np.pi * dbh**2 / 4) / ground.hectares,
    }


def ground_maps(year: Sequence[Measures]) -> list[GroundLight]:
    """Return each plot's light on the ground, summed over some steps."""
    plots = zip(*(step.ground for step in year if step.ground), strict=True)
    return [reduce(GroundLight.plus, steps) for steps in plots]


def ground_table(year: Sequence[Measures]) -> Columns:
    """Return a row for the middle of each square of one year's maps."""
    parts = [np.empty((4, 0))]
    for light in ground_maps(year):
        east, north = ((lines[1:] + lines[:-1]) / 2 for lines in (light.east, light.north))
        x, y = np.meshgrid(light.plot.west + east, light.plot.south + north)
        share = light.on_map / (light.above or np.nan)
        parts.append(np.array([x, y, light.on_map, share]).reshape(4, -1))
    x, y, light_mol, share = np.hstack(parts)
    return {
        "year": np.full(len(x), year[0].summary["year"][0]),
        "x": np.round(x, 3),
        "y": np.round(y, 3),
        "light_mol_m2": np.round(light_mol, 3),
        "share": np.round(share, 5),
    }
