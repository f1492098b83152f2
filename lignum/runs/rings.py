"""A stem's annual rings and knots, found by following its segments' ids through the years."""

import warnings
from typing import NamedTuple

import numpy as np

from bridge.stand.stand import Stand
from bridge.tree.ids import ids_of
from bridge.tree.view import TreeView
from lignum.runs.history import chosen_trees
from lignum.runs.run import Run
from lignum.stands.present_trees import ByTree
from lignum.stands.tables import Columns
from lignum_core.arrays import Indices
from lsys.errors import InputError, InputWarning


class StemAnalysis(NamedTuple):
    """This has `rings`, by year and segment of a tree's stem, and `knots`, by branch."""

    tree: int
    rings: Columns
    knots: Columns


def main_stem(view: TreeView) -> Indices:
    """Return the segments of the axis that begins with a lone tree's thickest."""
    wood = view.trees.segments
    foot = np.arange(len(wood.radius))
    for segment in np.flatnonzero((wood.order == 1) & (wood.parent >= 0)).tolist():
        foot[segment] = foot[wood.parent[segment]]
    return np.flatnonzero(foot == np.argmax(np.append(wood.radius * (wood.parent < 0), 0)))


def _stem_and_branches(stand: Stand, year: float) -> tuple[Columns, Columns]:
    """Return one year's rows for a lone tree's stem, and for the branches that leave it."""
    view = TreeView(stand.cohorts[0].string)
    wood = view.trees.segments
    base = view.shape.segment_base
    tip = view.shape.segment_tip
    ids = ids_of(view.string, "TS").astype(np.int64)
    stem = main_stem(view)
    side = np.flatnonzero(np.isin(wood.parent, stem) & (wood.order == 2))
    east, north, up = (tip - base)[side].T
    return {
        "year": np.full(len(stem), year),
        "segment": ids[stem],
        "base_m": base[stem, 2],
        "top_m": tip[stem, 2],
        "radius_m": wood.radius[stem],
        "heartwood_radius_m": wood.heartwood[stem],
    }, {
        "branch": ids[side],
        "segment": ids[wood.parent[side]],
        "height_m": base[side, 2],
        "azimuth_deg": np.degrees(np.arctan2(east, north)) % 360,
        "elevation_deg": np.degrees(np.arctan2(up, np.hypot(east, north))),
        "diameter_m": 2 * wood.radius[side],
        "stem_radius_m": wood.radius[wood.parent[side]],
        "last_year": np.full(len(side), year),
    }


def _stacked(parts: list[Columns], segments: Indices) -> Columns:
    """Join the years' rows that concern these segments; others have been cut off since."""
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    kept = np.isin(table["segment"], segments)
    return {name: column[kept] for name, column in table.items()}


def _with_widths(rings: Columns) -> Columns:
    """Add the rings' widths.

    The wood that a segment has in the run's first year counts as that year's.
    """
    order = np.argsort(rings["segment"], kind="stable")
    radius = rings["radius_m"][order]
    width = np.empty(len(order))
    follows = np.diff(rings["segment"][order], prepend=-1) == 0
    width[order] = radius - np.roll(radius, 1) * follows
    return rings | {"ring_width_m": width}


def _as_last_seen(branches: Columns, last_year: float) -> Columns:
    """Return a row for each branch as it was last seen, from the ground up."""
    ids = branches["branch"]
    years = branches["last_year"]
    first = np.unique(ids, return_index=True)[1]
    last = len(ids) - 1 - np.unique(ids[::-1], return_index=True)[1]
    knots = {name: column[last] for name, column in branches.items()}
    knots |= {"first_year": years[first], "attached": (years[last] == last_year).astype(np.int64)}
    order = np.argsort(knots["height_m"], kind="stable")
    return {name: column[order] for name, column in knots.items()}


def thickest_tree(summary: ByTree) -> int:
    """Return the number of the thickest tree, a living one if there is any."""
    return int(np.lexsort([summary[name] for name in ("base_diameter_m", "dbh_m", "alive")])[-1])


def _year_ends(run: Run) -> list[int]:
    """Return the kept steps that end a year or the run, and warn if some are not kept."""
    every = [n for n, age in enumerate(run.ages) if age % 1 == 0 or n == run.last_step()]
    kept = sorted(set(every) & set(run.kept_steps()))
    if len(kept) < len(every):
        text = f"{run.name} keeps {len(kept)} of its {len(every)} years, so rings are run together"
        warnings.warn(InputWarning(f"{text}; grow it with --keep years"), stacklevel=1)
    return kept


def stem_analysis(run: Run, tree: int | None = None) -> StemAnalysis:
    """Return the rings and knots of a tree, by default the thickest living one.

    A felled one is as it was at its last year's end.
    """
    tree = thickest_tree(run.steps[-1].summary) if tree is None else tree
    chosen_trees(run.stand, tree)
    years = []
    for step in _year_ends(run):
        if not (stand := run.snapshot(step).stand).has_ids:
            cause = "this run was stored before segments had ids, so its rings cannot be followed"
            raise InputError(run.name, cause, "Grow it again.")
        if run.unplanted(step)[tree]:
            continue
        if run.steps[step].summary["segments"][tree]:
            years.append(_stem_and_branches(stand.only(tree), int(np.ceil(run.ages[step]))))
        if not run.steps[step].summary["alive"][tree]:
            break
    if not years:
        raise InputError(run.name, f"tree {tree} has no stem", "Choose another, or grow it longer.")
    last = years[-1][0]
    rings, branches = (_stacked(list(parts), last["segment"]) for parts in zip(*years, strict=True))
    return StemAnalysis(tree, _with_widths(rings), _as_last_seen(branches, last["year"][0]))
