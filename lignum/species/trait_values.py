"""A row's traits: converted, tested against what is plausible, and completed with usual values."""

import math
import re
from typing import NamedTuple

import numpy as np

from lignum.files.columns import Column
from lignum.files.measuring import stated_unit, written_in
from lignum.files.table import is_missing
from lignum.species.architecture import architecture
from lignum.species.leaf_kind import leaf_kind
from lignum.species.trait_table import Row
from lignum.species.traits import TRAITS, SpeciesTraits
from lsys.errors import InputError, quoted

FEWEST_TRAITS = 3
LEAVES = {"needle": "needles", "broad": "broad leaves"}
_CODES_FOR_MISSING = {-99, -999, -9999}


class Cell(NamedTuple):
    """A cell has a `trait` as this `number`, in this `column`, whose heading may give a `unit`."""

    trait: str
    column: Column
    unit: str
    number: float

    @property
    def first_unit(self) -> str:
        """Return the unit that the heading gives, or else the usual one."""
        return self.unit or next(iter(self.column.role.usual), "")

    def value_in(self, unit: str) -> float:
        """Return the trait if the number is in this unit. P50 is negative, whatever its sign."""
        conversion = self.column.role.conversion(unit)
        value = float(conversion(np.array(self.number))) if conversion else self.number
        if self.column.role.name == "leaf_mass_per_area" and value:
            return 1 / value
        return -abs(value) if self.trait == "p50" else value


class Reading(NamedTuple):
    """A reading has all `traits`, with `remarks` on those that were not taken as they stood.

    `assumed` says why the leaves or the architecture were chosen, if the row did not name them.
    """

    traits: SpeciesTraits
    remarks: dict[str, str]
    assumed: list[str]


def _cells(row: Row) -> dict[str, Cell]:
    """Return the cell of each trait that a row has. Of several, the plainest heading's is taken."""
    columns, cells = row.columns, dict[str, Cell]()
    for name, trait in TRAITS.items():
        for column in sorted(columns.all(*trait.roles), key=lambda column: column.rank):
            text = row.table.rows[row.number][column.number]
            number = written_in(columns, column, strict=False)[0][[row.number]]
            if name in cells:
                break
            columns.use(column)
            if is_missing(text) or number[0] in _CODES_FOR_MISSING:
                continue
            if math.isnan(number[0]):
                cause = f"{quoted(text)} under {quoted(column.heading)} is no number"
                remedy = "Write one plain number, with the same decimal mark as in the other cells."
                raise row.error(cause, f"{remedy} A unit belongs in the heading.")
            cells[name] = Cell(name, column, stated_unit(columns, column), float(number[0]))
    return cells


def _require_enough(row: Row, cells: dict[str, Cell]) -> None:
    if len(cells) < FEWEST_TRAITS:
        found = (
            "only " + " and ".join(TRAITS[name].words for name in cells) if cells else "no trait"
        )
        cause = f"this row has {found}, which is too little to go on"
        raise row.error(cause, f"Give at least {FEWEST_TRAITS} numbers. {row.columns.kind.example}")


def _fitting_units(cell: Cell, leaf: str) -> list[str]:
    """Return the units in which a cell is plausible."""
    low, _, high = TRAITS[cell.trait].expected(leaf)
    return [unit for unit in cell.column.role.usual if low <= cell.value_in(unit) <= high]


def _implausible(row: Row, cell: Cell, leaf: str) -> InputError:
    """Return the error for a value out of its range, with the units in which it would be within."""
    trait = TRAITS[cell.trait]
    low, _, high = trait.expected(leaf)
    value = f"{cell.value_in(cell.first_unit):g} {trait.unit}".strip()
    cause = f"{cell.number:g} under {quoted(cell.column.heading)} gives {value}, but "
    cause += f"with {LEAVES[leaf]} the {trait.words} is from {low:g} to {high:g} {trait.unit}"
    remedy = "Correct it, or leave the cell empty to have a usual value assumed."
    if units := _fitting_units(cell, leaf):
        options = " or ".join(row.columns.option(cell.column, unit) for unit in units)
        remedy = f"Is it in {' or '.join(units)}? If so, convert it, or say {options}"
    return row.error(cause.strip(), remedy)


def _value(row: Row, cell: Cell, leaf: str) -> tuple[float, str]:
    """Return a cell's trait, and a remark if its unit or its sign had to be assumed."""
    trait = TRAITS[cell.trait]
    low, _, high = trait.expected(leaf)
    unit = cell.first_unit
    if not low <= cell.value_in(unit) <= high:
        fitting = _fitting_units(cell, leaf)
        if cell.unit or len(fitting) != 1:
            raise _implausible(row, cell, leaf)
        unit = fitting[0]
    remarks = []
    if not cell.unit and len(cell.column.role.usual) > 1:
        remarks.append(f"the heading has no unit, so {cell.number:g} is taken to be in {unit}")
    if cell.trait == "p50" and cell.number > 0:
        remarks.append(f"{cell.number:g} is taken as its negative")
    return cell.value_in(unit), "; ".join(remarks)


def _account(row: Row) -> None:
    """Name each column that is not used, and say so if that is for its unit."""
    columns = row.columns
    for column in (columns.all(role)[:1] for role in ("species", "leaf", "architecture")):
        columns.uses |= {label.number: label.role.name for label in column}
    for number in columns.unused():
        heading = row.table.header[number]
        match = columns.kind.match(re.split(r"[(\[]", heading)[0])
        if match and match.role.usual and not columns.kind.match(heading):
            text = f"the column {quoted(heading)} is not used, as its unit is none like"
            columns.notes.append(f"{text} {', '.join(match.role.usual)}")
            columns.uses[number] = ""
    columns.account()


def read_traits(row: Row) -> Reading:
    """Read a row's traits, and warn of all that is assumed and of the columns that are not used."""
    cells = _cells(row)
    _account(row)
    _require_enough(row, cells)
    stated = {name: c.value_in(c.unit) for name, c in cells.items() if c.unit}
    leaf, why_leaf = leaf_kind(row, stated)
    model, why_model = architecture(row, leaf)
    values = {}
    remarks = {}
    for name, trait in TRAITS.items():
        usual = trait.expected(leaf).usual, f"assumed, as usual with {LEAVES[leaf]}"
        values[name], remarks[name] = _value(row, cells[name], leaf) if name in cells else usual
    assumed = [reason for reason in (why_leaf, why_model) if reason]
    for reason in assumed:
        row.table.warn(f"assumed {reason}")
    for name in (name for name in TRAITS if remarks[name]):
        value = f"{values[name]:.4g} {TRAITS[name].unit}".strip()
        row.table.warn(f"{TRAITS[name].words} = {value}: {remarks[name]}")
    return Reading(SpeciesTraits(leaf, model, **values), remarks, assumed)
