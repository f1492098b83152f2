"""A table's columns by role: reading each, testing it against nature, and accounting for all."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from lignum.files.choices import NO_CHOICES, NONE, Choices, columns_called
from lignum.files.roles import PLAIN, DataSource, Kind, Match, Role
from lignum.files.table import Table, is_missing, listed, words_of
from lignum.files.where import Where, as_options, column_named, conditions, rows_where
from lignum.files.workbook import MAX_COLUMNS
from lsys.errors import InputError, nearest, quoted

MOST_NAMES = 40  # of columns, that a message lists
_SAMPLE = 20  # rows, by whose cells a column with an unknown heading may be known
_LAST_RANK = 500
_OF_QUALITY = r"\b(?:qc|flag|source|uncert\w*|sd|std|err\w*)\b|m(?:in|ax)(?:imum)?\b"  # of values


class Column(NamedTuple):
    """A column has this `number` from 0, and the fields of a `Match`. `is_given` is of its unit."""

    number: int
    heading: str
    role: Role
    rank: float
    stem: str = ""
    units: tuple[str, ...] = ()
    year: int = 0
    is_weak: bool = False
    is_given: bool = False


@dataclass
class Columns:
    """This knows the role of each column of a `table`, and keeps account of what has been read.

    `uses` says how each column was used, and `notes` has what else the user should be told.
    """

    table: Table
    kind: Kind
    choices: Choices = NO_CHOICES
    source: DataSource = PLAIN
    aliases: Sequence[str] = ()  # a second heading of each column, as NetCDF's standard names are
    uses: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    chosen_by: set[int] = field(default_factory=set)  # the columns of --where

    def _match(self, number: int) -> Match | None:
        """Return a column's role by its heading, by its alias, or else by what its cells say."""
        found = self.kind.match(self.table.header[number], self.source)
        if self.aliases and (alias := self.kind.match(self.aliases[number])):
            return found if found and found.role is alias.role else alias._replace(rank=_LAST_RANK)
        cells = [row[number] for row in self.table.rows[:_SAMPLE] if not is_missing(row[number])]
        for role in self.kind.role.values() if cells and (not found or found.is_weak) else ():
            if role.cells and all(re.fullmatch(role.cells, cell[:100].lower()) for cell in cells):
                return Match(role, _LAST_RANK)
        return found

    @cached_property
    def guessed(self) -> list[Column]:
        """The columns whose role is known without the user's word."""
        matches = enumerate(map(self._match, range(len(self.table.header[:MAX_COLUMNS]))))
        return [Column(n, self.table.header[n], *match) for n, match in matches if match]

    def called(self, name: str) -> list[int]:
        """Return the columns that a user means by `A` or `A+B`, or raise an error."""
        header = list(self.table.header[:MAX_COLUMNS])
        numbers = []
        for part in [name] if columns_called(name, header) else name.split("+"):
            if len(found := columns_called(part, header)) != 1:
                cause = f"{'several columns are' if found else 'no column is'} named {quoted(part)}"
                remedy = f"Give its number, such as {found[0] + 1}." if found else ""
                raise self.table.header_error(cause, remedy or nearest(part, header[:60]))
            numbers += found
        return numbers

    @cached_property
    def named(self) -> dict[str, list[int]]:
        """The columns that the user has named, by role. A role that is not to be read has none."""
        headings = self.choices.headings
        named = {role: self.called(name) for role, name in headings.items() if name.lower() != NONE}
        ousted = (other for role in named for other in self.kind.role[role].displaces)
        return {role: [] for role in (*ousted, *headings)} | named

    def as_role(self, number: int, role: str) -> Column:
        """Return a column in a role, whatever its heading says that it holds."""
        heading = self.table.header[number]
        units = self.kind.units_in(self.kind.role[role], heading, self.source)
        guess = self.kind.match(heading, self.source)
        return Column(
            number, heading, self.kind.role[role], -1, "", units, guess.year if guess else 0
        )

    def with_given_unit(self, column: Column) -> Column:
        """Give a column the user's unit for its role, or for a role that it shares a unit with."""
        role, given = column.role, self.choices.units
        alike = [n for n in given if role.shares and self.kind.role[n].shares == role.shares]
        units = [given[name] for name in (role.name, *alike) if name in given]
        return column._replace(units=(units[0],), is_given=True) if units else column

    def all(self, *roles: str) -> list[Column]:
        """Return the columns of some roles: the user's, or else all that fit, the surest first."""
        taken = {number for numbers in self.named.values() for number in numbers}
        found: list[Column] = []
        for role in roles:
            guessed = (c for c in self.guessed if c.role.name == role and c.number not in taken)
            named = [self.as_role(number, role) for number in self.named.get(role, ())]
            found += (
                named if role in self.named else sorted(guessed, key=lambda c: (c.rank, -c.year))
            )
        return list(map(self.with_given_unit, found))

    def first(self, *roles: str) -> Column | None:
        return next(iter(self.all(*roles)), None)

    def lacking(self, roles: Collection[str]) -> list[str]:
        """Return those of the kind's needs that columns of these roles do not meet."""
        needs = self.kind.needs.items()
        return [need for need, ways in needs if not any({*w.split()} <= {*roles} for w in ways)]

    def option(self, column: Column, unit: str = "", role: str = "") -> str:
        """Spell the option that gives a column its role, or another, and any unit."""
        short = re.split(r" ?[(\[]", column.heading)[0]
        names = (name for name in (short, column.heading) if len(name) < 40 and ":" not in name)
        name = next((n for n in names if columns_called(n, self.table.header) == [column[0]]), "")
        return self.choices.option(role or column.role.name, name or f"{column.number + 1}", unit)

    def refusal(self, needs: Sequence[str], wording: str = "") -> InputError:
        """Return the error of a table that does not meet some needs, or lacks some roles."""
        roles = [self.kind.needs.get(need, [need])[0].split() for need in needs]
        options = " ".join(self.choices.option(role) for way in roles for role in way)
        names = listed(filter(None, self.table.header), MOST_NAMES)
        remedy = f"Its columns are {names}.\nSay which to use: {options}"
        if not names:
            wanted = (
                roles.split()[0]
                for roles in self.kind.prefers[:1]
                if roles.split()[0] not in options
            )
            options = " ".join([options, *map(self.choices.option, wanted)])
            remedy = f"It has no header, so give each column's number, from 1: {options}"
        if not self.kind.takes_choices:
            remedy = f"Its columns are {names}." * bool(names)
        cause = (wording or self.kind.refusal).format(" or ".join(needs))
        return self.table.header_error(cause, f"{remedy}\n{self.kind.example}".strip())

    def use(self, column: Column, use: str = "") -> None:
        """Enter a column as used, and say so if only its cells told its role."""
        if column.rank == _LAST_RANK and column.number not in self.uses and not self.aliases:
            text = f"{quoted(column.heading)} is taken for the {column.role.words}, by its cells"
            self.notes.append(text)
        self.uses.setdefault(column.number, use or column.role.words)

    def choose_rows(self, where: Where) -> None:
        """Keep only the rows that meet the conditions of `--where`."""
        self.table = rows_where(self.table, where)
        self.chosen_by = {column_named(self.table, name) for name, _ in conditions(where)}

    def unused(self) -> list[int]:
        used = self.chosen_by.union(self.uses)
        return [n for n, name in enumerate(self.table.header) if name and n not in used]

    def note_rows(self, rows: Sequence[int], text: str) -> None:
        """Note how many rows something is true of, and where the first is."""
        if len(rows):
            self.notes.append(
                f"{text}: {len(rows):,}, the first on line {self.table.lines[rows[0]]}"
            )

    def note_hints(self, numbers: Iterable[int]) -> list[int]:
        """Note each of these columns that looks like a role that none has. Return the others."""
        roles = self.kind.role
        filled = {column.role.name for column in self.all(*roles) if column.number in self.uses}
        closed = filled.union(self.named, *(roles[name].displaces for name in filled))
        wanted = [r for r in roles.values() if r.hint and closed.isdisjoint([r.name, *r.displaces])]
        others = []
        for number in list(numbers)[:MAX_COLUMNS]:
            words = words_of(self.table.header[number])
            role = next((role for role in wanted if re.search(role.hint, words)), None)
            if role is None or re.search(_OF_QUALITY, words):
                others.append(number)
                continue
            column = self.as_role(number, role.name)
            advice = f"say {self.option(column)}"
            if role.by_where:
                advice = f"choose the rows with {as_options([(column.heading, 'LABEL')])}"
            text = f"the column {quoted(column.heading)} is not used"
            self.notes.append(f"{text}; if it is the {role.words}, {advice}")
        return others

    def account(self, matters: Callable[[int], bool] = lambda _: True) -> None:
        """Warn of all that is noted, of rows that are no data, and of unused columns."""
        table = self.table
        if others := list(filter(matters, self.note_hints(self.unused()))):
            names = listed((table.header[number] for number in others), 200)
            self.notes.append(f"these columns are not used: {names}")
        first = table.lines[0] if table.rows else 0
        if lines := [line for line, cells in table.margins if line > first and any(cells[1:])]:
            self.notes.append(
                f"totals and notes are not read: {len(lines)}, from line {min(lines)}"
            )
        if table.repeats:
            text = f"the header stands again on line {table.repeats[0]}"
            self.notes.append(f"{text}, and the rows under both are read as one table")
        self.warn()

    def warn(self) -> None:
        """Give each note as a warning, once."""
        for note in dict.fromkeys(self.notes):
            self.table.warn(note)
        self.notes.clear()
