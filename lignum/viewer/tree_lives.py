"""Each tree's life for the page: when it joined, what held it back, and how it died."""

from typing import Any

import numpy as np

from lignum.runs.deaths import DeathRegister
from lignum.runs.run import Run
from lignum.runs.tree_years import years_of_trees
from lignum.stands.tables import stacked
from lignum.viewer.packing import Packer, rounded
from lignum_core.arrays import Indices

TREE_YEARS_EXPLAINED = 6_000


def _deaths(run: Run) -> dict[int, dict[str, Any]]:
    """Return each dead tree's step, year and cause of death, and its last size alive, in m.

    A run without journals has no causes.
    """
    register = DeathRegister()
    register.read(run.steps)
    causes = {death.tree: death.cause for death in register.trees}
    alive = stacked(run.steps, "alive")
    steps, trees = np.nonzero(alive[:-1] > alive[1:])
    return {
        tree: {
            "step": before + 1,
            "year": run.steps[before + 1].year,
            "cause": causes.get(tree),
            "dbh": rounded(run.steps[before].summary["dbh_m"][tree]),
            "height": rounded(run.steps[before].summary["height_m"][tree]),
        }
        for before, tree in zip(steps.tolist(), trees.tolist(), strict=True)
    }


def _arrivals(run: Run) -> dict[int, dict[str, Any]]:
    """Return the step, the year and the mother of each tree that was not there at the start."""
    first = (stacked(run.steps, "alive") > 0).argmax(axis=0)
    arrivals = {}
    for tree in np.flatnonzero(first).tolist():
        step = run.steps[first[tree]]
        mother = int(step.summary["mother"][tree]) if "mother" in step.summary else -1
        arrivals[tree] = {"step": int(first[tree]), "year": step.year, "mother": mother}
    return arrivals


def comings_and_goings(run: Run) -> dict[str, Any]:
    """Return the trees' arrivals and deaths, and those that are still to be planted at the end."""
    return {
        "arrivals": _arrivals(run),
        "deaths": _deaths(run),
        "unplanted": np.flatnonzero(run.unplanted(run.last_step())).tolist(),
    }


def explained_trees(run: Run, first: int) -> Indices:
    """Return the trees from the `first` on, for as many as the page has room to say why."""
    years = (stacked(run.steps, "alive") > 0).sum(axis=0) / run.recipe.clock.steps_a_year
    queue = np.roll(np.arange(len(years)), -first)
    fits = np.cumsum(years[queue]) <= max(TREE_YEARS_EXPLAINED, years[first])
    return np.sort(queue[fits])


def _in_brief(year: dict[str, Any]) -> dict[str, Any]:
    """Return what `lignum why` prints of a tree's year."""
    limits = {name: size for name, size in year["factors"].items() if name.startswith("by_")}
    values = limits or year["factors"] | year["parameters"]
    return {
        **{name: year[name] for name in ("year", "leader", "limit", "set_by", "where")},
        "asked": None if year["asked_m"] is None else rounded(year["asked_m"]),
        "got": rounded(year["got_m"]),
        "values": {name: rounded(value) for name, value in values.items()},
    }


def leaders(run: Run, trees: Indices) -> str:
    """Pack what the leaders of some trees asked for and got in each year, and what limited them."""
    years = {tree: list(map(_in_brief, of_tree)) for tree, of_tree in years_of_trees(run, trees)}
    return Packer().text(years=years)
