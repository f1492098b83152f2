"""What the page shows of a stand as a whole: its figures per hectare, its map and its light."""

import base64
from typing import Any

import numpy as np

from lignum.runs.run import Run
from lignum.stands.tables import (
    Ground,
    Measures,
    by_year,
    ground_maps,
    stand_table,
    with_later_trees,
)
from lignum_core.arrays import Floats

_FIGURES = {  # each column's words, and its factor to their unit
    "stems_ha": ("stems per ha", 1),
    "basal_area_m2_ha": ("basal area, m²/ha", 1),
    "volume_m3_ha": ("volume, m³/ha", 1),
    "harvest_m3_ha": ("harvest, m³/ha", 1),
    "mortality_m3_ha": ("mortality, m³/ha", 1),
    "biomass_mg_ha": ("biomass, Mg/ha", 1),
    "dominant_height_m": ("dominant height, m", 1),
    "quadratic_mean_dbh_m": ("quadratic mean dbh, cm", 100),
    "leaf_area_index": ("leaf area index", 1),
    "density_index": ("density index", 1),
}
_SQUARES_ACROSS = 100
_TREES_IN_ALL_YEARS = 500_000


def _spelt(value: float) -> str:
    """Spell a figure to three digits, or whole from 100 on."""
    return "none" if np.isnan(value) else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _squares_at(borders: Floats) -> np.ndarray:
    """Return the map's squares that lie under evenly spread points."""
    count = min(_SQUARES_ACROSS, len(borders) - 1)
    points = borders[0] + (np.arange(count) + 0.5) / count * (borders[-1] - borders[0])
    return np.searchsorted(borders, points) - 1


def _light(year: list[Measures], origin: tuple[float, float]) -> dict[str, Any] | None:
    """Return the light on the ground of the largest plot, in per cent of the open.

    There is a byte for each square, from the north-west.
    """
    if not (maps := ground_maps(year)):
        return None
    light = max(maps, key=lambda ground_map: ground_map.plot.area)
    squares = np.ix_(_squares_at(light.north)[::-1], _squares_at(light.east))
    percent = np.clip(np.round(100 * light.on_map[squares] / (light.above or 1)), 0, 100)
    west = light.plot.west - origin[0]
    south = light.plot.south - origin[1]
    return {
        "east": (west + light.east[[0, -1]]).tolist(),
        "north": (south + light.north[[0, -1]]).tolist(),
        "columns": percent.shape[1],
        "percent": base64.b64encode(percent.astype(np.uint8).tobytes()).decode(),
        "mean": _spelt(100 * light.on_plot / (light.plot.area * light.above or np.nan)),
    }


def _trees(run: Run, step: int) -> dict[str, list[int]]:
    """Return each tree's dbh in mm, and height and crown radius in cm.

    `alive` is -1 for a tree that is not yet planted.
    """
    last = with_later_trees([run.steps[step], run.steps[-1]])[0].summary
    last = {**last} | {"alive": last["alive"].astype(np.int64) - run.unplanted(step)}
    units = {"alive": 1, "dbh_m": 1000, "height_m": 100, "crown_radius_m": 100}  # mm and cm
    columns = (
        np.round(last[name] * unit).astype(np.int64).tolist() for name, unit in units.items()
    )
    return dict(zip(("alive", "dbh", "height", "reach"), columns, strict=True))


def stand_record(run: Run, origin: tuple[float, float], since: float = 0) -> dict[str, Any]:
    """Return the stand's map, with an entry for the end of each year `since` one.

    Of a huge stand only the last has trees.
    """
    stand = run.stand
    years = by_year(run.steps)
    ground = Ground.of(run.stand)
    table = stand_table(run.steps, ground)
    ends = np.cumsum(list(map(len, years))) - 1
    is_small = len(stand) * len(years) <= _TREES_IN_ALL_YEARS
    figures = _FIGURES if ground.hectares else {}
    return {
        "x": np.round(stand.column("x") - origin[0], 2).tolist(),
        "y": np.round(stand.column("y") - origin[1], 2).tolist(),
        "kind": stand.species.tolist(),
        "species": run.recipe.names,
        "plots": [
            [plot.west - origin[0], plot.south - origin[1], plot.width, plot.depth]
            for plot in stand.plots
        ],
        "years": [
            {
                "at": run.ages[ends[n]],
                "figures": [
                    [label, _spelt(factor * table[name][n])]
                    for name, (label, factor) in figures.items()
                ],
                "light": _light(year, origin),
                "trees": _trees(run, ends[n]) if is_small or year is years[-1] else None,
            }
            for n, year in enumerate(years)
            if run.ages[ends[n]] >= since
        ],
    }
