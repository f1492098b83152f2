"""The numbers behind the page's graphs: those of the stand, and those of each tree."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lignum.figures import charts
from lignum.runs.run import Run
from lignum.stands.tables import Measures, by_year, stacked
from lignum.viewer.packing import Packer, rounded
from lignum_core.arrays import Floats

POINTS_OF_ALL_TREES = 100_000  # on one curve, summed over the trees
_PANELS = charts.panels_for(None, charts.PANELS)
_SIZES = [*(column for curves in _PANELS.values() for column in curves), "dbh_m"]
_FLOWS = {  # each one's colour, and the side of the axis on which its bars stand
    "assimilated": ("#7fb069", 1),
    "respired": ("#d1785a", -1),
    "shed": ("#d9b36c", -1),
    "harvested": ("#6b5b4b", -1),
    "kept": ("#222b20", 0),
}


def _mean_sizes(step: Measures) -> list[float]:
    """Return the mean sizes of the living trees after a step, or of all if none lives."""
    alive = step.summary["alive"] > 0
    return [step.summary[name][alive if alive.any() else ~alive].mean() for name in _SIZES]


def _flows(year: Sequence[Measures], last: Measures) -> Floats:
    """Return a year's `_FLOWS` in kgC, with a column for each tree of the `last` step."""
    assimilated, respired, shed, harvested = (
        stacked([*year, last], f"{name}_kgc")[:-1].sum(axis=0) for name in list(_FLOWS)[:-1]
    )
    kept = assimilated - respired - shed
    return np.array([assimilated, respired, shed - harvested, harvested, kept])


def _middles(years: Sequence[Sequence[Measures]]) -> list[float]:
    return [year[0].year - 0.5 for year in years]


def _columns(names: Sequence[str], rows: Sequence[Any]) -> dict[str, list[float | None]]:
    return {name: [rounded(row[n]) for row in rows] for n, name in enumerate(names)}


def _panels() -> list[dict[str, Any]]:
    """Return the title and the curves of each graph of a run."""
    of_sizes = [
        {
            "title": title,
            "curves": [
                {"column": c, "name": name, "ink": ink} for c, (name, ink) in curves.items()
            ],
        }
        for title, curves in _PANELS.items()
    ]
    flows = [
        {"column": name, "name": name, "ink": ink, "side": side}
        for name, (ink, side) in _FLOWS.items()
    ]
    return [*of_sizes, {"title": "carbon (kgC a year)", "curves": flows, "isYearly": True}]


def of_run(run: Run) -> dict[str, Any]:
    """Return the graphs of a run: the mean sizes of its trees, and the carbon of all together."""
    years = by_year(run.steps[1:])
    flows = [_flows(year, run.steps[-1]).sum(axis=1) for year in years]
    sizes = [_mean_sizes(step) for step in run.steps]
    return {
        "axis": charts.time_axis(run),
        "panels": _panels(),
        "times": run.ages.tolist(),
        "years": _middles(years),
        "alive": [int(step.summary["alive"].sum()) for step in run.steps],
        "columns": _columns(_SIZES, sizes) | _columns(list(_FLOWS), flows),
    }


def _sample(count: int, trees: int, period: int = 1) -> list[int]:
    """Return as many of so many points as there is room for, back from the last.

    If some must go, those that stay are whole `period`s apart.
    """
    stride = -(-count * trees // POINTS_OF_ALL_TREES)
    stride = -(-stride // period) * period if stride > 1 else 1
    return sorted({0, *range(count - 1, -1, -stride)}) if count else []


def of_each_tree(run: Run, since: int = 0) -> str:
    """Pack each tree's sizes and yearly carbon `since` a step. They are NaN unless it lives."""
    trees = len(run.stand)
    numbers = since + np.array(
        _sample(len(run.steps) - since, trees, run.recipe.clock.steps_a_year)
    )
    steps = [run.steps[number] for number in numbers]
    all_years = by_year(run.steps[since + 1 :])
    years = [all_years[number] for number in _sample(len(all_years), trees)]
    flows = np.reshape([_flows(year, steps[-1]) for year in years], (-1, len(_FLOWS), trees))
    flows = np.where(flows.any(axis=1, keepdims=True), flows, np.nan)
    alive = stacked(steps, "alive") > 0
    packer = Packer()
    for name in _SIZES:
        packer.add(name, np.where(alive, stacked(steps, name), np.nan))
    for number, name in enumerate(_FLOWS):
        packer.add(name, flows[:, number])
    return packer.text(times=run.ages[numbers].tolist(), years=_middles(years))


def of_derivation(sizes: list[int]) -> dict[str, Any]:
    """Return the graph of the number of modules at each step."""
    curve = {"column": "modules", "name": "modules", "ink": "#2d6cb0"}
    return {
        "axis": "step",
        "panels": [{"title": "length of the string", "curves": [curve]}],
        "times": list(range(len(sizes))),
        "columns": {"modules": sizes},
    }
