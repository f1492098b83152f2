"""Finding a kind of table in a file: among titles, legends, sheets and other tables."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from itertools import islice, product, zip_longest

from lignum.files.cells import (
    MAX_LINES_ABOVE_HEADER,
    NUMERIC,
    Header,
    all_numbers,
    bare_table,
    has_number,
    split_cells,
    table_under,
)
from lignum.files.choices import NO_CHOICES, NONE, Choices, columns_called
from lignum.files.columns import Columns
from lignum.files.roles import DataSource, Kind, kind
from lignum.files.table import Table, is_missing, listed, plain_words
from lignum.files.text import Named, read_bytes, without_padding
from lignum.files.workbook import MAX_COLUMNS, texts_in
from lsys.errors import InputError, Source

MOST_TABLES = 20  # of one sheet, that are looked through
_SEPARATORS = "\t;,|"
_MOST_NAMES = 4000
_WIDE = 50  # columns, beyond which a kind that `is_wide` keeps only those that it knows
_HAS_A_NUMBER = re.compile(r"""(?:^|[,;|\t])[\s"']*[-+\u2212]?[.,]?\d|^[^,;|\t]*\s\d\S*\s*$""")
_BLANK = re.compile(r"""[\s,;|"]*""")

Wanted = str | Kind  # by the name of its file in kinds/, or as a program has made it


def _is_row(line: str) -> bool:
    """Tell whether a line has numbers, and no more words than numbers and missing values."""
    cells = re.findall(r"""[^\s,;|"']+""", line[:2000])
    numbers = sum(bool(NUMERIC.match(cell)) for cell in cells)
    return numbers > 0 and 2 * (numbers + sum(map(is_missing, cells))) >= len(cells)


@lru_cache(maxsize=2 * MAX_LINES_ABOVE_HEADER)
def _has_numbers(line: str) -> bool:
    """Tell whether a line may be a row. Each line above it asks this, so the answer is kept."""
    return bool(_HAS_A_NUMBER.search(line)) or _is_row(line)


def _with_upper_halves(names: list[str], above: list[str]) -> list[str]:
    """Join the line `above` to names that repeat, which may be a two-line header's lower halves."""
    filled = list(filter(None, names))
    if len(set(filled)) == len(filled) or not 2 <= sum(map(bool, above)) <= len(above) <= len(
        names
    ):
        return names
    pairs = zip_longest(above, names, fillvalue="")
    return names if has_number(above) else [" ".join(pair).strip() for pair in pairs]


def _begins_as(pattern: str, cells: list[str]) -> bool:
    return len(cells) > 3 and bool(re.match(pattern, " ".join(cells)))


def stated_facts(source: DataSource, table: Table) -> list[dict[str, str] | None]:
    """Return what each of a source's patterns finds above a table, whose cells are joined by |."""
    above = table.source.text.split("\n", table.header_line)[: table.header_line][-200:]
    text = "\n".join("|".join(split_cells(line, table.separator)) for line in above)
    return [
        (found := re.search(fact, text, re.I | re.M)) and found.groupdict() for fact in source.facts
    ]


@dataclass(frozen=True)
class _Search:
    """This searches one text for the tables of a kind."""

    source: Source
    kind: Kind
    choices: Choices

    @cached_property
    def lines(self) -> list[str]:
        return self.source.text.split("\n")

    @cached_property
    def _titles(self) -> list[str]:
        return [plain_words(line) for line in self.lines[:60]]

    def _splits(self, number: int, separators: str) -> Iterator[Header]:
        """Yield a line as a header, split at each of the `separators` that it has."""
        line = self.lines[number - 1][:100_000].lstrip("#")
        for mark in sorted(separators, key=line.count, reverse=True):
            if mark in line or mark == " ":
                padding = f"{line[-1]} " if line[-1:] in set(_SEPARATORS[1:]) - {mark} else ""
                text = re.sub(r"(?<=\S) +(?=[(\[])", "\0", line) if mark == " " else line
                names = [n.replace("\0", " ") for n in split_cells(text.rstrip(padding), mark)]
                above = self.lines[number - 2][:100_000] if number > 1 and mark != " " else ""
                joined = _with_upper_halves(names, split_cells(above, mark))
                for one in [names] if joined is names else [joined, names]:
                    yield Header(one, number, mark, padding)

    def _sample(self, header: Header) -> list[str]:
        """Return the first few lines with a number below a header."""
        below = self.lines[header.line : header.line + MAX_LINES_ABOVE_HEADER]
        rows = (line[:100_000].rstrip(header.padding) for line in below)
        return list(islice(filter(_has_numbers, rows), 5))

    def _fit(self, header: Header) -> int:
        """Score a header: 2 if rows as wide follow, 1 if nearly so, 0 if no rows, and else -1.

        A sentence, or a header with commas in it, is thus not split at its spaces.
        """
        rows, line, width = self._sample(header), self.lines[header.line - 1], len(header.names)
        marks = (m for m in ",;|" if m != header.separator and m not in header.padding)
        if (
            header.separator == " " or any(re.search(r"\D[;,]\S.*[;,]", n) for n in header[0])
        ) and any(
            1 <= line.count(m) <= min((row.count(m) for row in rows), default=len(line))
            for m in marks
        ):
            return -1
        widths = [
            len(split_cells(r, header.separator, stamps=s)) for r in rows for s in (False, True)
        ]
        if not rows or width in widths:
            return 2 * bool(rows)
        return 1 if max(widths) >= 0.6 * width else -1

    def _draft(self, header: Header) -> Columns:
        """Return the columns of a header, with only its first few rows."""
        names = header.names[:MAX_COLUMNS]
        cells = (split_cells(row, header.separator) for row in self._sample(header))
        rows = [row[: len(names)] for row in cells if len(row) >= len(names)]
        table = Table(self.source, names, header.line, rows, [], header.separator)
        source = self.kind.source_of("\n".join(self._titles[: header.line - 1]), names)
        return Columns(table, self.kind, self.choices, source)

    def roles_in(self, draft: Columns) -> set[str]:
        """Return the roles that a header has by its names, or by the user's word."""
        header = draft.table.header
        named = self.choices.headings.items()
        found = {role for role, name in named if columns_called(name.split("+")[0], header)}
        found |= {role for role, name in named if name != NONE and columns_called(name, header)}
        guessed = {column.role.name for column in draft.guessed}
        is_row = any(all_numbers([name]) for name in header if name) and len(guessed) < 2
        return set() if is_row else found | guessed

    def headers(self, first: int) -> Iterator[tuple[int, Header]]:
        """Yield the lines from number `first` on that may be headers, with their fit.

        Spaces come last. So that a large text is refused soon, each fit gets only so many names.
        """
        numbers = range(first, min(first + MAX_LINES_ABOVE_HEADER, len(self.lines) + 1))
        worded = [n for n in numbers if re.search(r"[^\W\d_]", self.lines[n - 1])]
        worded = [n for n in worded if n == worded[0] or not _is_row(self.lines[n - 1])]
        names_left = dict.fromkeys(range(3), _MOST_NAMES)
        for separators, number in product((_SEPARATORS, " "), worded):
            for header in self._splits(number, separators):
                if names_left.get(fit := self._fit(header), 0) > 0:
                    names_left[fit] -= len(header.names[:MAX_COLUMNS])
                    yield fit, header

    def _best_header(self, first: int) -> Header | None:
        """Return the first header that its rows bear out, or of neighbours that with most roles."""
        passing: list[tuple[tuple[bool, int], Header]] = []
        until = len(self.lines)
        for fit, header in self.headers(first):
            if header.line > until or (passing and passing[-1][0][0] and header.separator == " "):
                break
            if not (draft := self._draft(header)).lacking(self.roles_in(draft)):
                is_borne_out = fit > (header.separator == " ")
                by_name = {c.role for c in draft.guessed if c.stem and not c.is_weak}
                passing.append(((is_borne_out, len(by_name)), header))
                if is_borne_out:
                    below = range(header.line, len(self.lines))
                    until = next(
                        (n for n in below if has_number(split_cells(self.lines[n], header[2]))), 0
                    )
        return max(passing, key=lambda scored: scored[0])[1] if passing else None

    def _begins_a_table(self, number: int, header: Header) -> bool:
        """Tell whether a line among the rows is another header, with rows of its own."""
        line = self.lines[number - 1]
        if not (other := next(self._splits(number, _SEPARATORS + " "), None)) or _is_row(line):
            return False
        names = other.names[: len(list(filter(None, other.names)))]
        if len(names) < 2 or any(map(is_missing, names)) or self._fit(other) < 2:
            return False
        if (
            line in self.lines[max(header.line - 9, 0) : min(header.line + 3, number - 1)]
            or other[0] == header[0]
        ):
            return False
        above = self.lines[number - 2]
        is_set_off = _BLANK.fullmatch(above) or not (_HAS_A_NUMBER.search(above) or _is_row(above))
        known = sum(not match.is_weak for match in map(self.kind.match, names[:200]) if match)
        return known >= 2 or bool((is_set_off or known) and not line.startswith("#"))

    def _end(self, header: Header) -> tuple[int, int]:
        """Return a table's last line, before any legend, and that on which the next may begin."""
        last = header.line
        following = len(self.lines) + 1
        for number in range(header.line + 1, following):
            line = self.lines[number - 1]
            if (
                line[:1].isdecimal()
                or (_HAS_A_NUMBER.search(line) and line[0] != "#")
                or _is_row(line)
            ):
                is_legend = number > last + 1 and not (
                    self._has_cells(line, header) or _is_row(line)
                )
                last = last if is_legend else number
            elif last > header.line and line.strip() and self._begins_a_table(number, header):
                following = number
                break
        blanks = (n for n in range(last, following - 1) if _BLANK.fullmatch(self.lines[n]))
        return next(blanks, following - 1) if last > header.line else following - 1, following

    @staticmethod
    def _has_cells(line: str, header: Header) -> bool:
        return len(split_cells(line, header.separator)) >= len(header.names) - 1

    def _with_row_names(self, header: Header) -> Header:
        """Add an empty heading if the rows begin with names, to which R gives none."""
        lines = self._sample(header)
        rows = [split_cells(line, header.separator) for line in lines]
        names = {row[0] for row in rows if len(row) == len(header.names) + 1 and row[-1]}
        are_quoted = all(line.startswith('"') for line in lines)
        count_up = all(map(str.isdecimal, names)) and header.separator != ","
        has_names = rows and len(names) == len(rows) and (are_quoted or count_up)
        return header._replace(names=["", *header.names]) if has_names else header

    def _under(self, header: Header, end: int) -> Columns:
        """Read the table under a header."""
        header = self._with_row_names(header)
        draft = self._draft(header)
        kept: list[int] = []
        if self.kind.is_wide and len(header.names) > _WIDE:
            kept = [column.number for column in draft.all(*self.kind.role)]
        table = table_under(self.source, self.lines, header, end, set(kept))
        is_short = table.rows and not kept and not any(table.texts(len(header.names) - 1))
        if header.separator == " " and is_short and self.kind.match(header.names[-1]):
            cause = f"the rows have fewer cells than the header, which has {listed(header.names)}"
            raise table.header_error(cause, "Separate the columns by commas or tabs.")
        return Columns(table, self.kind, self.choices, draft.source)

    def tables(self) -> Iterator[Columns]:
        """Yield each table of the kind, or else one that has no header."""
        first, headed = 1, 0
        for _ in range(MOST_TABLES):
            header = self._best_header(first)
            end, first = self._end(header or Header([], first, ","))
            if header:
                headed += 1
                found = self._under(header, end)
                if first <= len(self.lines) or headed > 1:
                    found.notes.append(f"of its tables, only that on line {header.line} is used")
                yield found
            if first > len(self.lines):
                break
        if not headed and (bare := self._by_layout() or self._by_numbers()):
            yield bare

    def _by_numbers(self) -> Columns | None:
        """Find a table with no header, whose columns the user has numbered."""
        parts = [p.strip() for name in self.choices.headings.values() for p in name.split("+")]
        numbers = [int(part[:9]) for part in parts if part.isdecimal()]

        def fits(cells: list[str]) -> bool:
            return len(cells) >= max(numbers) and 2 * sum(has_number([c]) for c in cells) >= len(
                numbers
            )

        table = bare_table(self.source, fits) if numbers else None
        return None if table is None else Columns(table, self.kind, self.choices)

    def _by_layout(self) -> Columns | None:
        """Find a table with no header, whose rows begin as those of a known source do."""
        for source in (source for source in self.kind.source if source.layouts):
            table = bare_table(self.source, partial(_begins_as, source.row))
            if table and all(found is not None for found in stated_facts(source, table)[:1]):
                width = len(table.header)
                layouts = [re.findall(r"\S+", layout) for layout in source.layouts]
                names = min(layouts, key=lambda layout: abs(len(layout) - width))
                rows = (
                    n
                    for n, r in enumerate(table.rows)
                    if not re.fullmatch(source.skip, " ".join(r))
                )
                table = replace(table, header=[*names[:width], *table.header[len(names) :]])
                return Columns(
                    table.only(rows) if source.skip else table, self.kind, self.choices, source
                )
        return None


def _merit(found: Columns) -> tuple[bool, int]:
    """Rank tables: one of several rows first, and then by the roles that their kind prefers."""
    has = sum(bool(found.first(*roles.split())) for roles in found.kind.prefers)
    return len(found.table.rows) > 1, has


def _kind(wanted: Wanted) -> Kind:
    return kind(wanted) if isinstance(wanted, str) else wanted


def find_in(
    sheets: Sequence[Source], name: Wanted, choices: Choices = NO_CHOICES
) -> Columns | None:
    """Return the best table of a kind in some texts, with a note if there are others."""
    tables = [found for sheet in sheets for found in _Search(sheet, _kind(name), choices).tables()]
    if not tables:
        return None
    best = max(tables, key=_merit)
    if others := [t.table.source.name for t in tables if t.table.source is not best.table.source]:
        best.notes.append(f"only this sheet is read, and not {listed(others)}")
    return best


def not_found(sheets: Sequence[Source], name: Wanted, choices: Choices = NO_CHOICES) -> InputError:
    """Return the error that says what a file lacks, at its likeliest header."""
    search = _Search(max(sheets, key=lambda sheet: len(sheet.text.strip())), _kind(name), choices)
    if not search.source.text.strip():
        return InputError(search.source.line(1), "the file is empty", search.kind.example)
    drafts = [(fit, search._draft(h)) for fit, h in search.headers(1) if h.names[1:]]
    drafts = [(fit, draft) for fit, draft in drafts if not has_number(draft.table.header[:2])]
    bare = Columns(Table(search.source, [], 1, [], [], ","), search.kind, choices)
    best = max(drafts, key=lambda d: (d[0], len(search.roles_in(d[1]))), default=(0, bare))[1]
    if best is not bare:
        best.all(*choices.headings)  # raises an error if the user has named a column wrongly
    return best.refusal(best.lacking(search.roles_in(best)) or list(search.kind.needs))


def sheets_in(path: Named, what: str) -> list[Source]:
    """Return a text file's text, or each sheet of a workbook."""
    return texts_in(without_padding(read_bytes(path, what)), os.fspath(path))


def find_table(path: Named, name: Wanted, choices: Choices = NO_CHOICES) -> Columns:
    """Read a file's table of a kind, or raise an error that says what the file lacks."""
    sheets = sheets_in(path, _kind(name).what)
    if (found := find_in(sheets, name, choices)) is None:
        raise not_found(sheets, name, choices)
    return found
