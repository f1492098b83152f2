"""A column's values in its role's unit: missing codes, and the test of a unit against nature."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lignum.files.columns import Column, Columns
from lignum.files.table import is_missing
from lignum.files.units import Conversion, split_multiple
from lignum_core.arrays import Flags, Floats
from lsys.errors import InputError, quoted

NINES = (99, 99.9, 99.99)
_CODES = (999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 99999, 99999.9, 999999, 32766, 32767, 32768)
_APART = 0.55  # of a code's size, by which it must lie from every other value
_TRACES = ("t", "tr", "trace")  # of rain


class Doubt(NamedTuple):
    """This says what is unlike nature in some values, and whether they are merely unusual."""

    text: str
    is_impossible: bool = False


class Reading(NamedTuple):
    """A reading has values, the columns that gave them, how they were read, and what was odd."""

    values: Floats
    numbers: tuple[int, ...]
    label: str
    remarks: tuple[str, ...] = ()
    unit: str = ""

    @property
    def known(self) -> int:
        return int(np.isfinite(self.values).sum())

    def remarked(self, remark: str) -> "Reading":
        return self._replace(remarks=(*self.remarks, remark))

    def joined(self, other: "Reading", values: Floats) -> "Reading":
        """Return a reading of new `values` that come from this reading and the `other`."""
        label = f"{self.label} and {other.label}"
        return Reading(values, self.numbers + other.numbers, label, self.remarks + other.remarks)


class _Trial(NamedTuple):
    """These are a column's values if it is in some unit. `row` is the first out of range."""

    values: Floats
    remarks: tuple[str, ...]
    doubt: Doubt | None
    row: int = -1


def missing_codes(written: Floats, is_outside: Flags | np.bool_ = np.False_) -> Flags:
    """Flag the codes such as -9999: those out of range, and those far from all other values."""
    is_code = np.isin(np.abs(written), (*NINES, *_CODES))
    below = (written < -98.5) & is_outside
    is_code |= below & (len(np.unique(written[below])) <= 3)
    others = written[~is_code & np.isfinite(written)]
    codes = np.unique(written[is_code & (len(others) > 0)])
    far = [c for c in codes if c not in NINES and np.abs(others - c).min() > _APART * abs(c)]
    return is_code & (is_outside | np.isin(written, far))


def written_in(
    columns: Columns, column: Column, *, strict: bool = True
) -> tuple[Floats, list[str]]:
    """Return a column's numbers as written, and unless `strict`, a remark on those that are none.

    The other columns of measurements tell the decimal mark, where this one cannot.
    """
    table = columns.table
    try:
        written = table.numbers([column.number], strict=strict)[0]
    except InputError:
        others = [other.number for other in columns.all(*columns.kind.role) if other.role.unit]
        written = table.numbers([column.number, *others], strict=False)[0]
        if strict and any(not is_missing(table.rows[n][column[0]]) for n in _blanks(written)):
            raise
    words = {row: table.rows[row][column.number] for row in _blanks(written)}
    traces = [row for row, word in words.items() if word.lower() in _TRACES]
    written[traces if column.role.per_row == 1 else []] = 0
    unread = np.zeros(len(written), bool)
    unread[[row for row, word in words.items() if not is_missing(word)]] = True
    if not (unread := unread & np.isnan(written)).any():
        return written, []
    example = table.example(column.number, unread)
    return written, [f"{example} is no number; {unread.sum():,} such are taken as unknown"]


def _blanks(values: Floats) -> list[int]:
    return np.flatnonzero(np.isnan(values)).tolist()


def stated_unit(columns: Columns, column: Column, row: int | None = None) -> str:
    """Return the unit that the user or the heading gives, if any. Two that differ are refused."""
    sizes = {column.role.conversion(unit) for unit in column.units}
    if None in sizes and not columns.kind.qualifiers:
        cause = f"cannot read the unit of {quoted(column.heading)}"
        raise columns.table.header_error(cause, f"Give it by {columns.option(column, 'UNIT')}")
    if len(sizes) > 1 and not columns.kind.qualifiers:
        cause = (
            f"{quoted(column.heading)} has two units, {' and '.join(sorted(column.units)[::-1])}"
        )
        options = " or ".join(columns.option(column, unit) for unit in column.units)
        if row is not None:
            raise columns.table.error(row, cause, "Keep the one that is right.")
        raise columns.table.header_error(cause, f"Say which is right: {options}")
    return next(iter(column.units), "")


@dataclass(frozen=True)
class Measuring:
    """This reads a column in the unit that nature bears out.

    `test` doubts values, and `adjust` first turns running totals and the like into each row's own.
    No value may pass its row's `ceiling`. The `usual` units stand in for those of the role.
    """

    columns: Columns
    column: Column
    seconds: Floats | float = 1
    strict: bool = True
    usual: Sequence[str] = ()
    ceiling: Floats | float = np.inf
    test: Callable[[Floats], Doubt | None] = lambda _: None
    adjust: Callable[[Floats, str], tuple[Floats, list[str]]] = lambda values, _: (values, [])

    @cached_property
    def _written(self) -> tuple[Floats, list[str]]:
        return written_in(self.columns, self.column, strict=self.strict)

    def _is_outside(self, values: Floats) -> Flags:
        low, high = self.column.role.limits
        return (values < low) | (values > np.fmin(high, self.ceiling))

    def _doubt(self, values: Floats) -> Doubt | None:
        """Test the median against the role's typical range, and all values by `test`."""
        role, known = self.column.role, values[np.isfinite(values)]
        if len(known) and not role.typical[0] <= (median := np.median(known)) <= role.typical[1]:
            return Doubt(f"a {role.words} of {median:.3g} {role.unit} on most days is unusual")
        return self.test(values) if len(known) else None

    def _trial(self, unit: str) -> _Trial:
        """Read the column in a unit. Zeros fit any, so they do not count among the values."""
        table, number, written = self.columns.table, self.column.number, self._written[0]
        if not (conversion := self.column.role.conversion(unit) if unit else Conversion(1)):
            return _Trial(written, (), Doubt(f"cannot read {quoted(unit)} as its unit", True))
        values = conversion(written, self.seconds)
        is_code = missing_codes(written, self._is_outside(values))
        doubtful = is_code & ~self._is_outside(values)
        values, remarks = self.adjust(np.where(is_code, np.nan, values), unit)
        if doubtful.any():
            remarks.append(f"{table.example(number, doubtful)} is taken for a missing code")
        outside = self._is_outside(values)
        counted = (np.isfinite(values) & (written != 0)).sum()
        most = self.columns.kind.outliers
        if outside.sum() > max(most * counted, bool(most) and counted > 9):
            row = int(outside.argmax())
            text = f"{quoted(table.rows[row][number])} under {quoted(self.column.heading)}"
            return _Trial(values, (), Doubt(f"{text} is out of range in {unit}", True), row)
        if outside.any():
            text = f"{outside.sum()} values out of range count as missing"
            remarks.append(f"{text}, like {table.example(number, outside)}")
        values = np.where(outside, np.nan, values)
        return _Trial(values, tuple(remarks), self._doubt(values))

    def _possible(self, units: Sequence[str]) -> list[str]:
        """Leave out repeats, and tenths unless the column has only whole numbers."""
        are_whole = not np.any(self._written[0] % 1 > 0)
        return [u for u in dict.fromkeys(units) if are_whole or split_multiple(u)[0] >= 1]

    def _advice(self, units: Sequence[str]) -> str:
        """Say how to give one of these units, or any unit if there are none."""
        options = [f"if it is in {u}, say {self.columns.option(self.column, u)}" for u in units]
        return "; ".join(options) or f"give its unit by {self.columns.option(self.column, 'UNIT')}"

    def _clean_units(self) -> list[str]:
        """Return the role's units in which nothing is in doubt, with one name for each size."""
        role = self.column.role
        by_values: dict[bytes, str] = {}
        for unit in self._possible([*self.usual, *role.usual, *role.rare]):
            values, _, doubt, _ = self._trial(unit)
            if not doubt and np.isfinite(values).any():
                by_values.setdefault(values.round(9).tobytes(), unit)
        return list(by_values.values())

    def _settled(self, unit: str, trial: _Trial) -> tuple[str, list[str]]:
        """Return the unit to go on with despite a trial's doubt, and any remark, or refuse it."""
        column, table, doubt = self.column, self.columns.table, trial.doubt
        if doubt is None:
            return unit, []
        clean = self._clean_units()
        if doubt.is_impossible and len(clean) == 1 and (not column.units or column.role.overrules):
            return clean[0], []
        remedy = f"Correct it, or {self._advice(clean)}"
        if trial.row >= 0:
            raise table.error(trial.row, doubt.text, remedy)
        read_as = f" in {unit}" * bool(column.role.conversion(unit))
        text = f"{quoted(column.heading)}{read_as}: {doubt.text}"
        if doubt.is_impossible and not column.is_given:
            raise table.header_error(text, remedy)
        return unit, [text + f"; {self._advice(clean)}" * (not column.is_given)]

    def read(self) -> Reading:
        """Return the values. An impossible unit gives way if it was a guess, or else is refused."""
        column, role = self.column, self.column.role
        stated = stated_unit(self.columns, column)
        known = [stated] if stated else self.columns.source.units.get(role.shares or role.name, [])
        likely = known or self.usual or role.usual or [role.unit]
        trials = {unit: self._trial(unit) for unit in self._possible(likely) or likely}
        possible = (
            u for u, trial in trials.items() if not (trial.doubt and trial.doubt.is_impossible)
        )
        first = next(possible, next(iter(trials)))
        unit, remarks = self._settled(first, trials[first])
        if unit != likely[0] and unit not in known:
            remarks.append(f"{quoted(column.heading)} is taken to be in {unit}, as its values show")
        label = column.heading
        if unit != stated or column.is_given or unit not in label:
            label += f", in {unit}{' (assumed)' * (unit not in known)}"
        values, more, _, _ = trials.get(unit) or self._trial(unit)
        return Reading(values, (column.number,), label, (*self._written[1], *remarks, *more), unit)


def values_of(columns: Columns, role: str, *, needed: bool = True) -> Floats:
    """Read a role's column in its unit, and enter it as used. If `needed`, no cell may be empty."""
    if not (column := columns.first(role)):
        raise columns.refusal([role], "there is no column {}")
    if column.role.unit and not column.units:  # so that no other unit is guessed
        column = column._replace(units=(column.role.unit,))
    reading = Measuring(columns, column).read()
    columns.table.require(np.isfinite(reading.values) | (not needed), f"{role} is missing")
    columns.use(column)
    columns.notes += reading.remarks
    return reading.values
