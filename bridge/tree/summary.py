"""The row of measurements that each tree gets after each step."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridge.tree.ages import ages, mothers
from bridge.tree.declared_organs import carbon_in_all
from bridge.tree.leaf_thickness import foliage_carbon
from bridge.tree.ledger import (
    ABSORBED,
    ASSIMILATED,
    CARBON,
    HARVESTED,
    HARVESTED_VOLUME,
    LAMBDA,
    LEAF_AREA,
    LEAF_GROWTH,
    RESPIRED,
    ROOT_GROWTH,
    SEED,
    SHED,
    Element,
    Flows,
    stock,
)
from bridge.tree.nitrogen import LEAF_NITROGEN, NITROGEN, leaf_nitrogen
from bridge.tree.view import TreeView
from lignum_core.arrays import Floats, Indices
from lignum_core.constants import CARBON_FRACTION
from lignum_core.groups import totals
from lignum_core.parameters import Parameters
from lignum_core.structure.measures import tips, tree_sizes

Summary = dict[str, NDArray[Any]]
_SIZES = "height_m", "base_diameter_m", "dbh_m", "crown_base_m", "crown_radius_m"
FLOWS = ASSIMILATED, RESPIRED, SHED, ABSORBED, LAMBDA, HARVESTED, LEAF_GROWTH, ROOT_GROWTH


class MoreColumns(NamedTuple):
    """These are the flows, and the elements other than carbon, that only some species have."""

    flows: Sequence[str]
    elements: Sequence[Element]


def sizes_of(view: TreeView) -> Floats:
    """Return rows of the trees' height, basal diameter, dbh, crown base and crown radius, in m."""
    base, heading = view.wood_frames
    trees = view.trees
    rows = view.rows("TS")
    wood = trees.segments
    tip, origin = tips(base[rows], heading[rows], wood.length), base[view.rows("Root")]
    if (dead := (view.late("TS", "dead") > 0) & (wood.order > 1)).any():
        tip[dead] = origin[wood.tree[dead]]  # a dead branch is no part of the crown
    places = base[rows], tip, origin
    branching = wood.tree, wood.parent, wood.order
    return tree_sizes(branching, wood.radius, trees.borne_foliage(), trees.buds.segment, places)


def _counts(tree: Indices, trees: int) -> Indices:
    """Return how many organs each tree has, from the sorted numbers of the organs' trees."""
    bounds = tree.searchsorted(np.arange(trees + 1))
    return bounds[1:] - bounds[:-1]


def coarse_roots(view: TreeView) -> Floats:
    """Return the coarse roots of each tree, in kgC.

    They are at most the whole root mass, which a rule or a user may have cut to less.
    """
    if "coarse" not in view.string.alphabet[view.code["Root"]].roles:
        return np.zeros(view.count)
    return np.minimum(view.late("Root", "coarse"), view["Root", "mass"])


def _of_nitrogen(
    view: TreeView, flows: Flows, parameters: Parameters, more: MoreColumns
) -> Summary:
    """Return the leaves' nitrogen if any species of the run has it. The others get NaN."""
    if NITROGEN in flows.elements:
        return {LEAF_NITROGEN: leaf_nitrogen(view, parameters)}
    return {LEAF_NITROGEN: np.full(view.count, np.nan)} if NITROGEN in more.elements else {}


def _carbon_in_parts(view: TreeView, parameters: Parameters) -> dict[str, Floats]:
    """Return each tree's kgC in stem, branches, foliage and roots, by their columns' names."""
    wood = view.living.segments
    in_stem_or_not = 2 * wood.tree + (wood.order != 1)
    of_wood = totals(in_stem_or_not, parameters.wood.density * wood.volume, 2 * view.count)
    stem, branch = of_wood.reshape(-1, 2).T
    return {
        "stem_kg": stem,
        "branch_kg": branch,
        "foliage_kg": foliage_carbon(view, parameters.foliage),
        "root_kg": view["Root", "mass"],
    }


def reported_stock(view: TreeView, parameters: Parameters, element: Element) -> Floats:
    """Return each tree's stock of an element as the summary adds it up, to the last bit."""
    if element is not CARBON:
        return stock(view, parameters, element)
    return sum(
        _carbon_in_parts(view, parameters).values(), view["Root", "reserve"]
    ) + carbon_in_all(view)


def summarise(
    view: TreeView, flows: Flows, parameters: Parameters, steps: int, more: MoreColumns
) -> Summary:
    """Return the summary's columns, with a value for each tree. `steps` is the number in a year.

    Here, at the edge of the model, carbon becomes dry mass.
    """
    trees = view.trees
    wood = view.living.segments
    carbon = _carbon_in_parts(view, parameters)
    organs = carbon_in_all(view)
    return {
        "alive": view["Root", "alive"].astype(np.int64),
        **dict(zip(_SIZES, sizes_of(view), strict=True)),
        LEAF_AREA: flows[LEAF_AREA],
        "segments": _counts(wood.tree, trees.count),
        "buds": _counts(trees.buds.tree, trees.count),
        **{name: mass / CARBON_FRACTION for name, mass in carbon.items()},
        "reserve_kgc": view["Root", "reserve"],
        "stock_kgc": sum(carbon.values(), view["Root", "reserve"]) + organs,
        **{name: flows[name] for name in FLOWS},
        "coarse_root_kg": coarse_roots(view) / CARBON_FRACTION,
        "stem_volume_m3": carbon["stem_kg"] / parameters.wood.density,
        HARVESTED_VOLUME: flows[HARVESTED_VOLUME],
        "age": ages(view.string, steps),
        **{name: flows[name] for name in more.flows},
        "organ_kg": organs / CARBON_FRACTION,
        **{
            element.stock: stock(view, parameters, element)
            if element in flows.elements
            else np.zeros(view.count)
            for element in more.elements
        },
        **_of_nitrogen(view, flows, parameters, more),
        "mother": mothers(view.string),
        SEED: flows[SEED],
    }
