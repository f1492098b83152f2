"""Nitrogen in the string: the fields that hold it, and its place in the ledger."""

import numpy as np

from bridge.tree import ledger
from bridge.tree.leaf_thickness import foliage_carbon, usual_area
from bridge.tree.ledger import Element
from bridge.tree.view import TreeView
from lignum_core.arrays import Floats
from lignum_core.nitrogen.soil import FIRST_POOL, richness, usual_supply
from lignum_core.nitrogen.tissues import FULL, LEANEST, Contents
from lignum_core.parameters import Parameters
from lsys.strings.alphabet import Field
from lsys.strings.string import LString

UPTAKE, HARVESTED_NITROGEN, LEAF_NITROGEN = "uptake_kgn", "harvested_kgn", "leaf_nitrogen"
SOIL_FIELDS = "soil_organic", "soil_mineral", "leached"
_NO_LIMIT = 1e9  # kg
_ALMOST_NONE = 1e-30  # kg; none would mean that the tree is new to its soil
_ANY = -1e9, 1e9


def _state(name: str, default: float, meaning: str) -> Field:
    return Field(name, default, None, meaning, _ANY, protected=True)


FIELDS = [
    _state("nitrogen", 0, "its mobile store, kg of N"),
    _state("in_leaves", 0, "the most of that store that is in its foliage, kg of N"),
    Field(
        "nitrogen_status",
        1,
        "1",
        "the mobile nitrogen in its foliage over the usual, as a mean of the last years",
        (0, FULL),
        protected=True,
    ),
    _state(LEAF_NITROGEN, 0, "of its foliage when it was last in leaf, kg/kg; 0 at first"),
    _state("counted_nitrogen", 0, "its whole stock when the soil last got its litter; 0 at first"),
    _state("soil_organic", 0, "the soil's organic pool, kg of N per m2; 0 at first"),
    _state("soil_mineral", 0, "fertiliser that is left in the soil, kg of N per m2"),
    _state("leached", 0, "all that the soil has lost, kg of N per m2"),
]


def has_nitrogen(string: LString) -> bool:
    return "counted_nitrogen" in string.alphabet[string.alphabet.records["Root"]].roles


def contents_of(parameters: Parameters) -> Contents:
    return Contents.of(parameters.nitrogen, parameters.foliage)


def organ_nitrogen(string: LString, module: str, parameters: Parameters) -> Floats:
    """Return the kg of nitrogen that each module of one kind binds.

    The organs that a species declares, such as fruit, are as rich as fine roots.
    """
    contents, foliage = contents_of(parameters), parameters.foliage
    carbon = ledger.organ_carbon(string, module, parameters)
    if module == "TS":
        needles = usual_area(string, module) / foliage.specific_area
        return contents.wood * carbon + (contents.foliage - contents.wood) * needles
    if module == "Root":
        coarse = np.minimum(string.column(module, string.late(module, "coarse")), carbon)
        return contents.wood * coarse + contents.fine_roots * (carbon - coarse)
    return (contents.foliage if module == "Leaf" else contents.fine_roots) * carbon


NITROGEN = Element("kgn", "nitrogen", organ_nitrogen)


def usual_store(view: TreeView, parameters: Parameters) -> Floats:
    """Return the kg of mobile nitrogen that each tree's foliage would usually hold."""
    return contents_of(parameters).mobile * foliage_carbon(view, parameters.foliage)


def store_in_leaves(view: TreeView) -> Floats:
    """Return the kg of each tree's store that are not this year's uptake, which is put by."""
    return np.minimum(view.late("Root", "nitrogen"), view.late("Root", "in_leaves"))


def status_of(view: TreeView, parameters: Parameters) -> Floats:
    """Return each tree's nitrogen status. One that is bare, or new to its soil, has its mean."""
    usual = usual_store(view, parameters)
    status = np.clip(store_in_leaves(view) / np.maximum(usual, 1e-300), 0, FULL)
    is_known = (usual > 0) & (view.late("Root", "counted_nitrogen") != 0)
    return np.where(is_known, status, view.late("Root", "nitrogen_status"))


def spendable(view: TreeView, parameters: Parameters) -> Floats:
    """Return the kg of nitrogen that each tree may build with. One new to its soil has no limit."""
    is_new = view.late("Root", "counted_nitrogen") == 0
    spare = view.late("Root", "nitrogen") - LEANEST * usual_store(view, parameters)
    return np.where(is_new, _NO_LIMIT, np.maximum(spare, 0))


def leaf_nitrogen(view: TreeView, parameters: Parameters) -> Floats:
    """Return the kg of nitrogen in a kg of each tree's dry foliage, when it was last in leaf."""
    content = view.late("Root", LEAF_NITROGEN)
    return np.where(content > 0, content, parameters.foliage.nitrogen)


def soil_richness(view: TreeView, parameters: Parameters) -> Floats:
    """Return the `richness` of each tree's soil. With no nitrogen, that is the site's fertility."""
    if not has_nitrogen(view.string):
        return np.full(view.count, parameters.site.fertility)
    organic, mineral = (view.late("Root", name) for name in SOIL_FIELDS[:2])
    supply = usual_supply(parameters.nitrogen, parameters.foliage.nitrogen)
    pool = np.where(organic > 0, organic, FIRST_POOL)
    return richness(pool, mineral, parameters.site.fertility, supply)


def without_litter(view: TreeView, removed: Floats) -> TreeView:
    """Note that each tree has lost so many kg of nitrogen that do not fall on its soil."""
    counted = view.late("Root", "counted_nitrogen")
    return view.with_late("Root", counted_nitrogen=counted - removed * (counted != 0))


def as_taken_from_its_soil(string: LString) -> LString:
    """Return a tree whose whole stock the soil gives up in the next step, as negative litter."""
    if not has_nitrogen(string):
        return string
    return TreeView(string).with_late("Root", counted_nitrogen=np.full(1, _ALMOST_NONE)).string


def as_new_to_its_soil(string: LString) -> LString:
    """Return a tree that has forgotten its soil, and takes up a usual store in its first step."""
    if not has_nitrogen(string):
        return string
    names = "nitrogen", "in_leaves", "counted_nitrogen", *SOIL_FIELDS
    zeros = np.zeros_like(string.column("Root", "mass"))
    return string.with_columns("Root", **{string.late("Root", name): zeros for name in names})
