"""A stand's yield over time, its path against the self-thinning line, and its diameters."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from lignum.figures.charts import AGE, tidy, time_axis
from lignum.figures.page import Panel
from lignum.runs.run import Run
from lignum.stands.present_trees import ByTree
from lignum.stands.tables import Columns, Ground, by_year, stand_table
from lignum.stands.yields import REINEKE_DBH, REINEKE_SLOPE
from lsys.errors import InputError

_BLUE = "#2d6cb0"
_BROWN = "#b5803a"
_GREEN = "#3f7d2c"
_GREY = "#777777"
_MOST_CLASSES = 20
_MOST_YEARS = 6


def _ground(run: Run) -> Ground:
    """Return the ground of a run's stand, or raise an error if it has no area."""
    ground = Ground.of(run.stand)
    if not ground.hectares:
        remedy = "Grow a stand, with --spacing, --grid or --stand."
        raise InputError(run.name, "a lone tree has no figures per hectare", remedy)
    return ground


def _total_yield(years: Columns) -> np.ndarray:
    """Return the standing volume plus all that was harvested or has died, in m³/ha."""
    return years["volume_m3_ha"] + np.cumsum(years["harvest_m3_ha"] + years["mortality_m3_ha"])


def _draw_volume(axes: Axes, years: Columns, time: str) -> None:
    """Draw the total yield, the losses, and the standing volume, which drops at each harvest."""
    standing = np.column_stack(
        [years["volume_m3_ha"] + years["harvest_m3_ha"], years["volume_m3_ha"]]
    )
    axes.plot(years["year"], _total_yield(years), color=_GREEN, label="total yield")
    axes.plot(np.repeat(years["year"], 2), standing.ravel(), color=_BLUE, label="standing")
    for name, label, colour in (("harvest", "harvested", _BROWN), ("mortality", "died", _GREY)):
        if (lost := np.cumsum(years[f"{name}_m3_ha"])).any():
            axes.step(years["year"], lost, where="post", color=colour, label=f"{label} so far")
    axes.set_ylim(bottom=0)
    tidy(axes, time, "stem volume (m³/ha)")


def _draw_increment(axes: Axes, years: Columns, time: str) -> None:
    """Draw the current and the mean annual increment of stem volume."""
    total = _total_yield(years)
    ages = years["year"]
    axes.plot(ages[1:], np.diff(total), ".-", color=_GREEN, label="current (CAI)")
    if time == AGE:
        axes.plot(ages[1:], total[1:] / ages[1:], color=_BLUE, label="mean (MAI)")
    else:
        periodic = (total[1:] - total[0]) / (ages[1:] - ages[0])
        axes.plot(ages[1:], periodic, color=_BLUE, label="mean since the start")
    axes.set_ylim(bottom=0)
    tidy(axes, time, "annual increment (m³/ha)")


def _draw_basal_area(axes: Axes, years: Columns, time: str) -> None:
    axes.plot(years["year"], years["basal_area_m2_ha"], ".-", color=_BLUE)
    axes.set_ylim(bottom=0)
    tidy(axes, time, "basal area (m²/ha)")


def yield_panels(run: Run) -> list[Panel]:
    """Return the panels of a stand's volume, increment and basal area."""
    years = stand_table(run.steps, _ground(run))
    return [
        partial(draw, years=years, time=time_axis(run))
        for draw in (_draw_volume, _draw_increment, _draw_basal_area)
    ]


def _draw_self_thinning(axes: Axes, years: Columns) -> None:
    """Draw stems against dbh, with Reineke's line through the stand's most crowded year."""
    dbh = 100 * years["quadratic_mean_dbh_m"]
    index = years["density_index"].max()
    ends = np.array([dbh[years["density_index"].argmax()] / 2, 1.3 * dbh.max()])
    line = index * (ends / 100 / REINEKE_DBH) ** -REINEKE_SLOPE
    axes.loglog(dbh, years["stems_ha"], ".-", color=_BLUE, label="the stand, by year")
    axes.loglog(ends, line, "--", color=_GREY, label=f"density index {index:,.0f}")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
        axis.set_minor_formatter(NullFormatter())
    tidy(axes, "quadratic mean dbh (cm)", "stems per ha")


def _draw_density(axes: Axes, years: Columns, time: str) -> None:
    axes.plot(years["year"], years["density_index"], ".-", color=_BLUE)
    axes.set_ylim(bottom=0)
    tidy(axes, time, "stand density index (stems of 25 cm per ha)")


def self_thinning_panels(run: Run) -> list[Panel]:
    """Return the panels of a stand's self-thinning and of its density index."""
    years = stand_table(run.steps, _ground(run))
    if not (has_dbh := years["density_index"] > 0).any():
        raise InputError(run.name, "no living tree has a dbh yet", "Grow the stand longer.")
    grown = {name: column[has_dbh] for name, column in years.items()}
    return [
        partial(_draw_self_thinning, years=grown),
        partial(_draw_density, years=years, time=time_axis(run)),
    ]


def _draw_diameters(axes: Axes, run: Run, summary: ByTree, edges: np.ndarray) -> None:
    """Draw one year's stems per ha by class of dbh, with `edges` in cm, stacked by species."""
    ground = _ground(run)
    below = np.zeros(len(edges) - 1)
    for kind, name in enumerate(run.recipe.names):
        of_species = (ground.counted & (run.stand.species == kind))[summary["tree"]]
        trees = of_species & (summary["alive"] > 0)
        stems = np.histogram(100 * summary["dbh_m"][trees], edges)[0] / ground.hectares
        label = name.replace("$", r"\$").lstrip("_")
        axes.bar(edges[:-1], stems, np.diff(edges), below, align="edge", ec="white", label=label)
        below = below + stems
    axes.set_title(f"year {summary['year'][0]}", fontsize=10)
    tidy(axes, "dbh (cm)", "stems per ha")


def diameter_panels(run: Run) -> list[Panel]:
    """Return panels for some years, evenly back from the last, with the same classes in each."""
    _ground(run)
    ends = [year[-1].summary for year in by_year(run.steps)]
    ends = [summary for summary in ends if (summary["alive"] * summary["dbh_m"]).any()] or ends[-1:]
    ends = ends[:: -max(1, -(-len(ends) // _MOST_YEARS))][::-1]
    thickest = max(1, *(100 * (summary["alive"] * summary["dbh_m"]).max() for summary in ends))
    edges = np.array(MaxNLocator(_MOST_CLASSES, steps=[1, 2, 4, 5, 10]).tick_values(0, thickest))
    return [partial(_draw_diameters, run=run, summary=summary, edges=edges) for summary in ends]
