"""What a worker sends back of a grown tree."""

from collections.abc import Callable, Sequence

import numpy as np

from bridge.stand.stand import as_one_string
from bridge.tree.view import TreeView
from lignum.files.quantities import INCREMENTS, OF_A_STAND, OF_A_TREE, OF_THE_BRANCHES
from lignum.runs.architecture import branch_measures
from lignum.runs.quantities import branches_at, mean_of_trees, over_time
from lignum.runs.run import Run
from lignum.stands.tables import Ground, stand_table
from lignum.studies.trials import Values
from lignum_core.constants import CARBON_FRACTION

OF_THE_WOOD = ("sapwood_kg", "foliage_per_sapwood", "shoot_foliage_per_sapwood", "low_reach_m")
_OF_CROWDING = ("quadratic_mean_dbh_m", "density_index")
_TOTALS = ("total_harvest_m3_ha", "total_mortality_m3_ha", "total_yield_m3_ha")
PER_HECTARE = (*OF_A_STAND, *_OF_CROWDING, *_TOTALS)
FINAL_QUANTITIES = (*OF_A_TREE, "sapwood_kg", *INCREMENTS, *OF_THE_BRANCHES, *PER_HECTARE)
_LOWEST_WHORL = 0.5  # m
_IN_YEAR = " in year "

Row = Callable[[Run, int], Values]  # of a step


def _per_hectare(run: Run) -> dict[int, Values]:
    """Return a stand's figures by year, with the volumes of all years until then."""
    if not run.stand.plots:
        return {}
    years = stand_table(run.steps, Ground.of(run.stand))
    lost = [
        [years[f"{name}_m3_ha"][: row + 1].sum() for row in range(len(years["year"]))]
        for name in ("harvest", "mortality")
    ]
    totals = zip(_TOTALS, [*lost, years["volume_m3_ha"] + np.sum(lost, axis=0)], strict=True)
    columns = {name: years[name] for name in (*OF_A_STAND, *_OF_CROWDING)} | dict(totals)
    return {
        int(year): {name: float(column[row]) for name, column in columns.items()}
        for row, year in enumerate(years["year"])
    }


def mean_of_the_living(run: Run, step: int) -> Values:
    """Return the means of the living trees in a step, and their number."""
    summary = run.steps[step].summary
    means = {name: mean_of_trees(summary, name) for name in summary if name != "tree"}
    return means | {
        "year": run.steps[step].year,
        "step": step,
        "alive": int(summary["alive"].sum()),
    }


def summary_row(run: Run, step: int) -> Values:
    """Return a step's row of the summary. Of an axiom with several trees, it is their mean."""
    return {
        name: (column[0] if len(column) == 1 else column.mean()).item()
        for name, column in run.steps[step].summary.items()
    }


def at_the_end(row: Row, run: Run) -> Values:
    """Return the `row` of the last step, and of a stand the figures per hectare."""
    return row(run, run.last_step()) | _per_hectare(run).get(run.steps[-1].year, {})


def every_year(row: Row, run: Run) -> Values:
    """Return what `at_the_end` would in each year, under names that `by_year` takes apart."""
    per_hectare = _per_hectare(run)
    steps = range(min(1, run.last_step()), len(run.steps))
    return {
        f"{name}{_IN_YEAR}{year}": value
        for year, step in {run.steps[step].year: step for step in steps}.items()
        for name, value in (row(run, step) | per_hectare.get(year, {})).items()
    }


def by_year(values: Values) -> list[Values]:
    """Return a row for each year of `every_year`, and any other values as one row."""
    years: dict[str, Values] = {}
    for key, value in values.items():
        name, _, year = key.partition(_IN_YEAR)
        years.setdefault(year, {})[name] = value
    return list(years.values()) or [{}]


def _wood_measures(run: Run) -> Values:
    """Measure the sapwood in the last step, and the reach of the lowest branches in m.

    Masses are dry, in kg. Foliage is in kg per m² of sapwood: at the base, and in new shoots.
    """
    view = TreeView(as_one_string(run.stand))
    species = run.recipe.species[0].parameters
    wood = view.trees.segments
    tips = view.shape.segment_tip
    foliage = wood.foliage / species.foliage.specific_area / CARBON_FRACTION
    new = view["TS", "age"] == 0
    low = view.shape.segment_base[:, 2] < _LOWEST_WHORL
    densities = np.array([member.parameters.wood.density for member in run.recipe.species])
    density = densities[run.stand.species][wood.tree]
    alive = view["Root", "alive"] > 0
    sapwood = density / CARBON_FRACTION * wood.sapwood_area * wood.length
    counted = alive if alive.any() else ~alive
    with np.errstate(invalid="ignore", divide="ignore"):
        values = (
            sapwood[counted[wood.tree]].sum() / counted.sum(),
            foliage.sum() / wood.sapwood_area[wood.parent < 0].sum(),
            foliage[new].sum() / wood.sapwood_area[new].sum(),
            np.hypot(*tips[low & (wood.order == 2), :2].T).max(initial=0),
        )
    return dict(zip(OF_THE_WOOD, map(float, values), strict=True))


def _alive(run: Run) -> int:
    """Return 1 if any tree lives at the end of the run, and otherwise 0."""
    return int(run.steps[-1].summary["alive"].any())


def final_quantities(run: Run) -> Values:
    """Return the quantities of the last step whose sensitivity can be asked for."""
    last = run.steps[-1].summary
    sizes = {name: mean_of_trees(last, name) for name in OF_A_TREE}
    sizes["sapwood_kg"] = _wood_measures(run)["sapwood_kg"]
    sizes |= {name: float(over_time(run, name)[1][-1]) for name in INCREMENTS}
    per_hectare = _per_hectare(run).get(run.steps[-1].year, {})
    return {"alive": _alive(run), **sizes, **branch_measures(run.stand), **per_hectare}


def key_of(quantity: str, age: float) -> str:
    """Return the name under which `at_ages` gives a quantity at an age."""
    return f"{quantity} at {float(age)!r}"


def at_ages(wanted: Sequence[tuple[str, float]], run: Run) -> Values:
    """Return quantities at ages, interpolated between steps.

    Those of the wood are of the last step, and those of the branches of the nearest.
    """
    values: Values = {"alive": _alive(run)}
    measured_at, branches = branches_at(run, [a for name, a in wanted if name in OF_THE_BRANCHES])
    for quantity in dict.fromkeys(quantity for quantity, _ in wanted):
        ages = [age for name, age in wanted if name == quantity]
        if quantity in OF_THE_WOOD:
            found = np.full(len(ages), _wood_measures(run)[quantity])
        elif quantity in OF_A_STAND and not run.stand.plots:
            found = np.full(len(ages), np.nan)
        elif quantity in OF_THE_BRANCHES:
            found = np.array([branches[np.abs(measured_at - a).argmin()][quantity] for a in ages])
        else:
            found = np.interp(ages, *over_time(run, quantity))
        values |= {key_of(quantity, age): float(v) for age, v in zip(ages, found, strict=True)}
    return values
