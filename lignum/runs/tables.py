"""What a run's tables are named, and what they have beside the measurements of its steps."""

from collections.abc import Sequence

import numpy as np

from bridge.processes.daily import NO_DAYS, of_all_plots
from bridge.simulation.loop import Loop
from bridge.stand.stand import Stand
from lignum.runs.recipe import Recipe
from lignum.stands.tables import Columns, Measures
from lignum_core.arrays import Floats

SUMMARY, STAND, GROUND_LIGHT = "summary.csv", "stand.csv", "ground_light.csv"
DAILY, CARBON, DIAMETERS, DEATHS = "daily.csv", "carbon.csv", "diameters.csv", "deaths.csv"
TABLES = SUMMARY, STAND, GROUND_LIGHT, DAILY, CARBON, DIAMETERS, DEATHS


def is_stand(stand: Stand) -> bool:
    """Tell whether there are several trees, or one on a plot."""
    return len(stand) > 1 or bool(stand.plots)


def labels_of(stand: Stand, recipe: Recipe) -> Columns:
    """Return the columns that tell the trees of a stand apart."""
    if not is_stand(stand):
        return {}
    species = np.array(recipe.names, object)[stand.species]
    labels = {"x": stand.column("x"), "y": stand.column("y"), "species": species}
    tags = [*recipe.tags, *[""] * (len(stand) - len(recipe.tags))]
    return labels | ({"tag": np.array(tags, object)} if recipe.tags else {})


def with_labels(summary: Columns, labels: Columns) -> Columns:
    """Return one step's summary with the labels of the trees that had joined by then."""
    return summary | {name: column[summary["tree"]] for name, column in labels.items()}


def growth_respiration(stand: Stand, recipe: Recipe) -> Floats:
    """Return each tree's growth respiration, as a share of the carbon for its growth."""
    return np.array([species.parameters.growth.respiration for species in recipe.species])[
        stand.species
    ]


def daily_table(steps: Sequence[Measures]) -> Columns:
    return of_all_plots([step.daily for step in steps if step.daily]) or NO_DAYS


def first_measures(loop: Loop, start: Stand) -> Measures:
    """Return the measurements of step 0.

    A run counts its steps from there, whatever the trees' age.
    """
    return Measures({**loop.first_summary(start), "step": np.zeros(len(start), np.int64)})
