"""`--column ROLE=HEADING[:UNIT]`: what a user says of a table's columns, before any guess."""

import re
import shlex
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lignum.files.roles import Kind, Role, kind
from lignum.files.table import plain_words
from lsys.errors import InputError, nearest, quoted

NamedColumns = Mapping[str, object] | Sequence[str] | None
NONE = "none"  # as a heading, it leaves the role unread


class Choice(NamedTuple):
    """A user gives a role this `heading`, this `unit`, or both. Either may be empty."""

    role: str
    heading: str = ""
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.role}={self.heading}" + f":{self.unit}" * bool(self.unit)


class Choices(NamedTuple):
    """These are the choices for one table. Where a command reads several, it has a `prefix`."""

    given: tuple[Choice, ...] = ()
    prefix: str = ""

    def __bool__(self) -> bool:
        return bool(self.given)

    def option(self, role: str, heading: str = "HEADING", unit: str = "") -> str:
        """Spell the option that makes a choice, as it is typed in a shell."""
        return f"--column {shlex.quote(self.prefix + str(Choice(role, heading, unit)))}"

    @property
    def headings(self) -> dict[str, str]:
        return {choice.role: choice.heading for choice in self.given if choice.heading}

    @property
    def units(self) -> dict[str, str]:
        return {choice.role: choice.unit for choice in self.given if choice.unit}


NO_CHOICES = Choices()


def columns_called(name: str, header: Sequence[str]) -> list[int]:
    """Return the columns that a user means: by heading, with or without its unit, or by number."""
    for spellings in (
        lambda text: [text.casefold(), text.rpartition(" (")[0].casefold()],
        lambda text: [plain_words(part) for part in (text, re.split(r"[(\[]", text)[0])],
        lambda text: re.findall(r"lbl: *(.*)\)", text.casefold()),  # of a logger's sensor
    ):
        wanted = {name.strip().casefold(), plain_words(name)} - {""}
        if found := [n for n, text in enumerate(header) if wanted.intersection(spellings(text))]:
            return found
    number = name.strip().lstrip("0")[:9]
    return [int(number) - 1] if number.isdecimal() and int(number) <= len(header) else []


def require_unit(role: Role, unit: str, where: str = "--column") -> None:
    """Refuse a unit that does not suit a role."""
    if unit and not role.conversion(unit):
        usual = " or ".join(role.usual or [role.unit])
        remedy = f"Write it like {usual}." if role.unit else "Leave it out."
        raise InputError(where, f"cannot read {quoted(unit)} as a unit of {role.words}", remedy)


def _choice(role: Role, text: str) -> Choice:
    """Read HEADING[:UNIT]. A colon within brackets, as in `Time (HH:MM)`, is the heading's."""
    found = re.fullmatch(r"(?s)(.*):([^:)\]]*)", text)
    heading, unit = map(str.strip, found.groups() if found and role.unit else (text, ""))
    require_unit(role, unit)
    return Choice(role.name, heading, unit)


def _pairs(column: NamedColumns) -> list[tuple[str, str]]:
    """Return each role as the user wrote it, and its text."""
    if isinstance(column, Mapping):
        column = [f"{role}={NONE if text is None else text}" for role, text in column.items()]
    texts = [column] if isinstance(column, str) else list(column or ())
    for text in texts:
        if not isinstance(text, str):
            raise TypeError(f"column takes a mapping or strings, not {type(text).__name__}")
        if not re.match(r"[^=]*\w\s*=[\s:]*[^\s:]", text):
            remedy = "Write ROLE=HEADING or ROLE=HEADING:UNIT, as in: --column dbh=MW:mm"
            raise InputError("--column", f"cannot read {quoted(text)}", remedy)
    return [(role.strip(), text.strip()) for role, _, text in (t.partition("=") for t in texts)]


def share_out(column: NamedColumns, *tables: str) -> dict[str, Choices]:
    """Give each choice to the first of a command's kinds of `tables` that has its role.

    `stand.height=...` goes to that kind of table.
    """
    given: dict[str, list[Choice]] = {table: [] for table in tables}
    for written, text in _pairs(column):
        if not tables:
            raise InputError("--column", "this is for a table, and none is read", "Leave it out.")
        prefix, _, name = written.rpartition(".")
        kinds: dict[str, Kind] = {t: kind(t) for t in tables if prefix.lower() in ("", t)}
        roles = {table: of.role_named(name) for table, of in kinds.items()}
        exact = [t for t, role in roles.items() if role and role.name == name.lower()]
        table = next(iter(exact or [t for t, role in roles.items() if role]), "")
        if not (role := roles.get(table)):
            known = [n if kinds else f"{t}.{n}" for t in kinds or tables for n in kind(t).role]
            raise InputError("--column", f"unknown role {quoted(written)}", nearest(name, known))
        if any(choice.role == role.name for choice in given[table]):
            raise InputError("--column", f"{role.name} is given twice", "Keep one.")
        given[table].append(_choice(role, text))
    return {t: Choices(tuple(given[t]), f"{t}." * (t != tables[0])) for t in tables}
