"""The row of measurements that each tree gets after each step."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bridge.ledger import Flows
from bridge.view import TreeView
from lignum_core import measures
from lignum_core.parameters import CARBON_FRACTION, Parameters

Summary = dict[str, NDArray[Any]]


def summarise(view: TreeView, flows: Flows, species: Parameters) -> Summary:
    """Columns with a value per tree. Here, at the edge, carbon becomes dry mass."""
    trees, shape = view.trees, view.shape
    wood, in_stem = species.wood.density * trees.segments.volume, trees.segments.order == 1
    carbon = {
        "stem_kg": trees.total(wood * in_stem),
        "branch_kg": trees.total(wood * ~in_stem),
        "foliage_kg": trees.total_foliage() / species.foliage.specific_area,
        "root_kg": view["Root", "mass"],
    }
    return {
        "alive": view["Root", "alive"].astype(np.int64),
        "height_m": measures.heights(trees, shape),
        "base_diameter_m": measures.base_diameters(trees),
        "dbh_m": measures.breast_diameters(trees, shape),
        "crown_base_m": measures.crown_bases(trees, shape),
        "crown_radius_m": measures.crown_radii(trees, shape),
        "leaf_area_m2": flows.leaf_area,
        "segments": np.bincount(trees.segments.tree, minlength=trees.count),
        "buds": np.bincount(trees.buds.tree, minlength=trees.count),
        **{name: mass / CARBON_FRACTION for name, mass in carbon.items()},
        "reserve_kgc": view["Root", "reserve"],
        "stock_kgc": sum(carbon.values(), view["Root", "reserve"]),
        "assimilated_kgc": flows.assimilated,
        "respired_kgc": flows.respired,
        "shed_kgc": flows.shed,
        "absorbed_mol": flows.absorbed,
        "lambda_m": flows.scale,
        "harvested_kgc": flows.harvested,
    }
