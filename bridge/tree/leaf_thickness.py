"""Sun and shade leaves. A leaf's `thickness` is its mass per area over that of the species."""

import numpy as np

from bridge.tree.view import TreeView
from lignum_core.arrays import Floats
from lignum_core.groups import totals
from lignum_core.kernels import kernel
from lignum_core.parameters import Parameters
from lignum_core.structure.foliage import Foliage, thickness_in
from lsys.strings.alphabet import Field
from lsys.strings.string import LString

AREA_FIELDS = {"Leaf": "area", "TS": "foliage"}
THICKNESS = Field(
    "thickness",
    0,
    "1",
    "its foliage's mass and nitrogen per area, over the species'; 0 if it has not acclimated",
    (0, 100),
    inherited=True,
    protected=True,
)


def _field(string: LString, module: str) -> str | None:
    """Return the name of a module's thickness, which only a species with water has."""
    return string.alphabet.symbols[string.alphabet.records[module]].roles.get(THICKNESS.name)


def thickness_of(string: LString, module: str) -> Floats | float:
    """Return the thickness of the foliage of each `Leaf` or each `TS`."""
    if (name := _field(string, module)) and (thickness := string.column(module, name)).any():
        return thickness + (thickness == 0)
    return 1.0


@kernel
def _at_usual_thickness(area: Floats, thickness: Floats) -> Floats:
    usual = np.empty(len(area))
    for row in range(len(area)):
        usual[row] = area[row] * (thickness[row] + (thickness[row] == 0))
    return usual


def usual_area(string: LString, module: str) -> Floats:
    """Return the m² that each module's foliage would have at the species' specific area."""
    area, name = string.column(module, AREA_FIELDS[module]), _field(string, module)
    return _at_usual_thickness(area, string.column(module, name)) if name and len(area) else area


def foliage_carbon(view: TreeView, foliage: Foliage) -> Floats:
    """Return the mass of each tree's foliage, in kgC."""
    needles, leaves = (
        totals(view.tree_of(module), usual_area(view.string, module), view.count)
        for module in ("TS", "Leaf")
    )
    return (needles + leaves) / foliage.specific_area


def usual_fine_roots(view: TreeView, parameters: Parameters) -> Floats:
    """Return the kgC of fine roots that each tree's foliage usually has.

    A shade leaf needs fewer for its mass, since it has less light to transpire and to work with. So
    they go as the leaf's area times the square of its thickness.
    """
    string, served = view.string, np.zeros(view.count)
    for module in AREA_FIELDS:
        area = usual_area(string, module) * thickness_of(string, module)
        served += totals(view.tree_of(module), area, view.count)
    return parameters.roots.per_foliage * served / parameters.foliage.specific_area


def acclimated(view: TreeView, foliage: Foliage) -> TreeView:
    """Give new foliage the thickness that suits its light. It keeps its mass, and not its area."""
    if not (foliage.plasticity and _field(view.string, "TS")):
        return view
    for module, name in AREA_FIELDS.items():
        area, thickness = view[module, name], view.late(module, THICKNESS.name)
        if (new := np.flatnonzero((area > 0) & (thickness == 0))).size:
            area, thickness = area.copy(), thickness * (area > 0)
            thickness[new] = thickness_in(view[module, "light"][new], foliage.plasticity)
            area[new] /= thickness[new]
            view = view.with_columns(module, **{name: area}).with_late(module, thickness=thickness)
    return view


def as_if_grown_in_its_light(view: TreeView, foliage: Foliage) -> TreeView:
    """Give new foliage the thickness that suits its light. It keeps its area, and not its mass."""
    thick = acclimated(view, foliage)
    for module, name in AREA_FIELDS.items():
        thick = thick.with_columns(module, **{name: view[module, name]})
    return thick


def with_more_foliage(view: TreeView, added: Floats, foliage: Foliage) -> TreeView:
    """Give each segment the mass of so many usual m², as leaves that suit its `light`."""
    area = view["TS", "foliage"]
    if not (foliage.plasticity and _field(view.string, "TS")):
        return view.with_columns("TS", foliage=area + added / thickness_of(view.string, "TS"))
    grows = np.flatnonzero(added)
    area, thickness = area.copy(), view.late("TS", THICKNESS.name).copy()
    area[grows] += added[grows] / thickness_in(view["TS", "light"][grows], foliage.plasticity)
    thickness[grows] = (usual_area(view.string, "TS")[grows] + added[grows]) / area[grows]
    return view.with_columns("TS", foliage=area).with_late("TS", thickness=thickness)
