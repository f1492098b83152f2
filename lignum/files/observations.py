"""Field measurements from a user's table."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lignum.files.cells import all_numbers
from lignum.files.choices import NO_CHOICES, Choices
from lignum.files.columns import Column, Columns
from lignum.files.finding import find_table
from lignum.files.groups import IsTreatment, groups_of, treatments_of, with_labels_filled
from lignum.files.inferred_units import Series, with_units
from lignum.files.measuring import Measuring, missing_codes, stated_unit, written_in
from lignum.files.quantities import QUANTITIES
from lignum.files.table import is_missing, listed, words_of
from lignum.files.text import Named
from lignum.files.units import is_unit
from lignum.files.where import Group, Where, as_options, column_named, conditions, rows_meeting
from lignum.options import MAX_YEARS
from lignum_core.arrays import Flags, Floats, Indices
from lsys.errors import InputError, Place, nearest, quoted

MAX_OBSERVATIONS = 100_000
_MEASURED = (*QUANTITIES, "girth")
_SD = r"\b(?:(?:s ?d|std? ?dev|std|standard deviation)(?: of)?|value)\b"


@dataclass(frozen=True)
class Observations:
    """Each observation is a row, in the unit of its quantity's name.

    `sd` is NaN where none is given.
    """

    age: Floats
    quantity: list[str]
    value: Floats
    sd: Floats


@dataclass(frozen=True)
class Grouped:
    """This is all that a table holds. Each value has its `row` of the table, and its `group`.

    `columns` says in words where the age and each quantity were found. A value's `treatment` has
    its labels in the columns that say how its trees were grown, and `place` is its line.
    """

    observations: Observations
    row: Indices
    group: Sequence[Group]
    columns: Mapping[str, str]
    treatment: Sequence[Group]
    held_out: Flags
    place: Callable[[int], Place]


def _written(columns: Columns, column: Column) -> Floats:
    """Read a column of measurements, with NaN for codes such as -9999."""
    written = written_in(columns, column)[0]
    is_code = missing_codes(written, written < 0)
    text = f"codes under {quoted(column.heading)} that count as missing"
    columns.note_rows(np.flatnonzero(is_code).tolist(), text)
    columns.use(column)
    return np.where(is_code, np.nan, written)


def _long_series(columns: Columns, names: Column, value: Column) -> list[Series]:
    """Return the series of a table with a row for each value.

    A value's unit is in a column of units, after its name, or in the header.
    """
    table, written = columns.table, _written(columns, value)
    shared = " ".join(re.findall(r"[(\[].*", value.heading))
    of_units = columns.first("unit")
    units = table.texts(of_units.number) if of_units else [""] * len(written)
    columns.uses |= {column.number: "label" for column in (names, of_units) if column}
    rows_of: dict[str, list[int]] = {}
    for row in np.flatnonzero(np.isfinite(written)).tolist():
        unit = shared if is_missing(units[row]) else f"({units[row]})"
        rows_of.setdefault(f"{table.rows[row][names.number]} {unit}".strip(), []).append(row)
    all_series = []
    for label, rows in rows_of.items():
        if not (match := columns.kind.match(label)) or match.role.name not in _MEASURED:
            raise table.error(
                rows[0], f"unknown quantity {quoted(label)}", nearest(label, QUANTITIES)
            )
        column = columns.with_given_unit(Column(value.number, label, *match))
        stated_unit(columns, column, rows[0])
        all_series.append(Series(column, np.array(rows), written[rows]))
    return all_series


def _is_measurement(columns: Columns, column: Column) -> bool:
    """Tell whether a column has measurements: `D` may head labels, and `leaf` leaves' numbers."""
    cells = [cell for cell in columns.table.texts(column.number) if not is_missing(cell)]
    is_organ = column.role.unit == "kg" and words_of(column.heading).isalpha() and not column.units
    if column.rank >= 0 and is_organ and all(map(str.isdecimal, cells)):
        return False
    return column.rank < 1 or any(all_numbers([cell]) for cell in cells)


def _wide_series(columns: Columns) -> list[Series]:
    """Return the series of a table with a column for each quantity. The plainest names win."""
    all_series = []
    for roles in (["dbh_m", "girth"] if name == "dbh_m" else [name] for name in QUANTITIES):
        found = [column for column in columns.all(*roles) if _is_measurement(columns, column)]
        for column in (c for c in found if (c.role, c.rank) == (found[0].role, found[0].rank)):
            written = _written(columns, column)
            rows = np.flatnonzero(np.isfinite(written))
            all_series.append(Series(column, rows, written[rows]))
    return sorted(all_series, key=lambda series: series.column.number)


def _sd_columns(columns: Columns, measured: Sequence[Column]) -> dict[int, Column]:
    """Return the column of SDs for each column of values.

    An SD belongs to a column by its name, or by following it, unless it may be for all.
    """
    sds = [sd for sd in columns.all("sd") if sd.number not in columns.uses]
    numbers = {column.number for column in measured}
    owners: dict[int, Column] = {}
    for sd in sds:
        rest = " ".join(re.sub(_SD, "", words_of(sd.heading)).split()) * (sd.rank >= 0)
        match = columns.kind.match(rest)
        if rest and not (match or is_unit(rest)):
            continue
        owned = {c.number for c in measured if not match or c.role is match.role}
        is_within = sd.number - 1 in numbers and sd.number < max(numbers)
        if not match and (is_within or {n + 1 for n in numbers} <= {c.number for c in sds}):
            owned &= {sd.number - 1}
        if len(owned) > 1 or owned & set(owners):
            remedy = "Name it, as in 'height sd', or use the columns age, quantity, value, sd."
            raise columns.table.header_error("which quantity is the SD of?", remedy)
        owners |= dict.fromkeys(owned, sd._replace(units=match.units if match else (rest,)))
    return owners


def _sd(columns: Columns, series: Series, column: Column | None) -> Floats:
    """Return a series' SDs, or NaN. They have the unit of its values, unless they give another."""
    sd = (
        np.full(len(series.rows), np.nan)
        if column is None
        else _written(columns, column)[series.rows]
    )
    if column is None or np.isnan(sd).all():
        return sd
    if (unit := "".join(column.units[:1])) and not series.column.role.conversion(unit):
        cause = f"an SD of {series.quantity} cannot be in {quoted(unit)}"
        raise columns.table.header_error(
            cause, "Head it 'sd', and give it in the unit of its value."
        )
    remedy = "Correct it, or leave the cell empty if there was only one tree."
    columns.table.only(series.rows).require(~(sd <= 0), "the SD is not above 0", remedy)
    return series.converted(sd, unit)


def _ages(columns: Columns) -> tuple[Column, Floats]:
    """Return the column of ages, and its values in years."""
    if not (found := columns.all("age")):
        raise columns.refusal(["an age"])
    if any(other.heading == found[0].heading for other in found[1:]):
        cause = f"there are several columns {quoted(found[0].heading)}"
        raise columns.table.header_error(
            cause, "Put the tables below each other, with a column 'group'."
        )
    columns.use(found[0])
    age = Measuring(columns, found[0]).read().values
    return found[0], np.where(missing_codes(age, age < 0), np.nan, age)


def _with_ages(columns: Columns, all_series: list[Series], age: Floats) -> list[Series]:
    """Leave out the values that have no age, and refuse too few, too many or negative ones."""
    table = columns.table
    measured = np.isin(np.arange(len(age)), np.concatenate([[], *(s.rows for s in all_series)]))
    if (ageless := measured & np.isnan(age)).sum() == measured.sum():
        table.require(~ageless, "no row that has a value has an age", "Give each row its age.")
    columns.note_rows(np.flatnonzero(ageless).tolist(), "rows that are left out, having no age")
    remedy = "Give the tree's age, not the date: in years, or under a name like 'age (days)'."
    table.require(~(measured & ((age < 0) | (age > MAX_YEARS))), "the age is out of range", remedy)
    kept = [
        replace(s, rows=s.rows[~ageless[s.rows]], written=s.written[~ageless[s.rows]])
        for s in all_series
    ]
    if not 0 < (count := sum(len(series.rows) for series in kept)) <= MAX_OBSERVATIONS:
        raise table.header_error(
            f"this table has {count:,} values", f"Give 1 to {MAX_OBSERVATIONS:,}."
        )
    for series in kept:
        cause = f"the value of {quoted(series.column.heading)} is negative"
        table.only(series.rows).require(
            series.written >= 0, cause, "Correct it, or leave the cell empty."
        )
    return [series for series in kept if len(series.rows)]


def _sources(age: Column, all_series: Sequence[Series]) -> dict[str, str]:
    """Say, for each quantity, under which headings and in which units it was found."""
    found = {"age": [f"{quoted(age.heading)}, in {next(iter(age.units), 'yr')}"]}
    for series in all_series:
        unit = f", {'taken to be ' * (not series.column.units)}in {series.unit}" * bool(series.unit)
        found.setdefault(series.quantity, []).append(quoted(series.column.heading) + unit)
    return {quantity: "; ".join(texts) for quantity, texts in found.items()}


def _held_out(columns: Columns, hold_out: Where) -> Flags:
    """Flag the rows that meet the conditions of `--hold-out`."""
    table, names = columns.table, [name for name, _ in conditions(hold_out, "--hold-out")]
    rows = rows_meeting(table, hold_out, "--hold-out") if names else []
    columns.chosen_by |= {column_named(table, name) for name in names}
    return np.isin(np.arange(len(table.rows)), rows)


def read_groups(
    path: Named,
    where: Where = None,
    choices: Choices = NO_CHOICES,
    is_treatment: IsTreatment = lambda heading, labels: False,
    hold_out: Where = None,
) -> Grouped:
    """Read a table's observations, each with its group. Rows with no value are left out."""
    columns = find_table(path, "observed", choices)
    columns.table = with_labels_filled(columns)
    columns.choose_rows(where)
    of_ages, age = _ages(columns)
    names, value = columns.first("quantity"), columns.first("value")
    all_series = _long_series(columns, names, value) if names and value else _wide_series(columns)
    if not all_series and columns.table.rows and not (names and value):
        raise columns.refusal(["a known quantity"])
    sds = _sd_columns(columns, [series.column for series in all_series])
    all_series = with_units(columns, _with_ages(columns, all_series, age), age)
    rows = np.concatenate([series.rows for series in all_series])
    order = np.argsort(rows) if names and value else np.arange(len(rows))
    parts = [
        (
            [s.quantity] * len(s.rows),
            s.converted(s.written),
            _sd(columns, s, sds.get(s.column.number)),
        )
        for s in all_series
    ]
    quantity, values, sd = (np.concatenate(part)[order] for part in zip(*parts, strict=True))
    kept, place = np.unique(rows[order], return_inverse=True)
    columns.table = table = columns.table.only(kept)
    treatments = treatments_of(columns, is_treatment)
    groups = groups_of(columns, of_ages.number, treatments)
    held_out = _held_out(columns, hold_out)
    columns.account(lambda number: any(cell[:1].isdigit() for cell in table.texts(number)))
    observations = Observations(age[rows[order]], quantity.tolist(), values, sd)
    return Grouped(
        observations,
        rows[order],
        [groups[n] for n in place],
        _sources(of_ages, all_series),
        [treatments[n] for n in place],
        held_out[place],
        lambda value: table.source.line(table.lines[place[value]]),
    )


def require_one_group(path: Named, groups: Iterable[Group], remedy: str = "") -> None:
    """Refuse rows of several species or treatments."""
    if len(distinct := list(dict.fromkeys(groups))) > 1:
        names = " and ".join(quoted(name) for name, _ in distinct[0])
        labels = listed(", ".join(label for _, label in group) for group in distinct)
        cause = f"this table has {len(distinct):,} groups, which differ in {names}: {labels}"
        remedy += f"Choose one, as in: {as_options(distinct[0])}"
        raise InputError(os.fspath(path), cause, remedy)


def read_observations(
    path: Named, where: Where = None, choices: Choices = NO_CHOICES
) -> Observations:
    """Read the observations of one species and treatment, or raise an error if there are more."""
    found = read_groups(path, where, choices)
    require_one_group(path, found.group)
    return found.observations
