"""From lines of text to rows of cells: any separator, quotes, padding, comments and totals."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from lignum.files.table import Table, is_missing, plain_words
from lignum.files.units import is_unit
from lsys.errors import InputError, Source

MAX_LINES_ABOVE_HEADER = 200
NUMERIC = re.compile(r"[-+\u2212]?[.,]?\d")  # as a number or a date begins
_MAX_LINES_IN_A_CELL = 20
_NUMBER_OR_GAP = re.compile(r"[-+\u2212]?[\d.,]+([eE][-+]?\d+)?|[Nn][Aa][Nn]?")
_BETWEEN_SPACES = re.compile(r"(?:[(\[][^()\[\]]{0,40}[)\]]|\S)+")
_COMMENT = re.compile(r"```|#(?!N/A|[A-Z/0]+[!?]|#+$)")  # but #N/A is a cell
_TOTAL = re.compile(r"(?i)(totals?|sum|mean|average):?")


class Header(NamedTuple):
    """A header is one way to split a line into names. Its lines may end in marks of `padding`."""

    names: list[str]
    line: int
    separator: str
    padding: str = ""


def split_cells(line: str, separator: str, *, stamps: bool = False) -> list[str]:
    """Split a line into cells. Spaces do not part a bracket, nor with `stamps` a date and time."""
    if separator == " " and '"' not in line:
        line = line.partition(" !")[0]
        if stamps:
            return re.findall(r"(?<!\S)\S*\d[-/.]\S+ \d\d?:\d\d\S*|\S+", line)
        return _BETWEEN_SPACES.findall(line) if "(" in line or "[" in line else line.split()
    cells = line.split(separator)
    if '"' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    cells = list(map(str.strip, cells))
    return [cell.removeprefix("'") for cell in cells] if "'" in line else cells


def all_numbers(cells: Iterable[str]) -> bool:
    """Tell whether every cell is a number, NA or NaN."""
    return all(map(_NUMBER_OR_GAP.fullmatch, cells))


def has_number(cells: Iterable[str]) -> bool:
    """Tell whether any cell begins like a number, and is no unit such as `1/ha`."""
    return any(NUMERIC.match(cell) and (all_numbers([cell]) or not is_unit(cell)) for cell in cells)


def under_names(header: str, line: str, value: re.Pattern[str] = _BETWEEN_SPACES) -> list[str]:
    """Return the value under each name of a table of fixed widths, where some may be blank."""
    ends = [name.end() for name in re.finditer(r"[A-Za-z]\S*", header[:10_000])]
    values = list(value.finditer(line[:10_000]))
    if len(values) == len(ends):
        return [found[0] for found in values]
    placed = {min(ends, key=lambda end: abs(end - v.end()), default=0): v[0] for v in values}
    return [placed.get(end, "") for end in ends]


def _numbered(lines: Sequence[str], first: int, end: int) -> Iterator[tuple[int, str]]:
    """Yield the lines after number `first`, up to `end`. Those of one quoted cell are joined."""
    while first < end:
        line = lines[first]
        more = 0
        if line.count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', line.replace('""', "")):
            following = lines[first + 1 : first + _MAX_LINES_IN_A_CELL]
            more = next((n for n, text in enumerate(following, 1) if text.count('"') % 2), 0)
            line = " ".join(lines[first : first + more + 1])
        yield first + 1, line
        first += 1 + more


def _is_footer(cells: Sequence[str]) -> bool:
    """Tell whether a row has totals, or a credit with its years."""
    is_credit = re.search(r"(?i)\(c\)\s|©|\bcopyright\b", cells[0]) and not any(cells[2:])
    return bool(_TOTAL.fullmatch(cells[0]) or is_credit)


def table_under(
    source: Source, lines: Sequence[str], header: Header, end: int, kept: Collection[int] = ()
) -> Table:
    """Read the `lines` below a header, up to number `end`. If some are `kept`, others are blank."""
    names, _, separator, padding = header
    width = len(names)
    places = [column if column in kept else width for column in range(width)] if kept else []
    rows: list[tuple[str, ...]] = []  # of tuples, which Python's collector of cycles need not visit
    numbers, widths, margins, repeats = [], [], [], []
    for number, line in _numbered(lines, header.line, end):
        cells = split_cells(line.rstrip(padding), separator)
        filled = width
        if len(cells) != width or not cells[0][:1].isdecimal() or cells == names:  # few rows
            cells = split_cells(line, separator, stamps=True) if len(cells) > width else cells
            repeats += [number] * (cells == names)
            if (
                not any(cells)
                or cells == names
                or (separator == " " and cells[0][:1] in ("!", "*"))
            ):
                continue
            if _COMMENT.match(cells[0]):
                margins += [(number, tuple(cells))] * (
                    len(cells) == width and has_number(cells[1:])
                )
                continue
            filled = len(cells) if has_number(cells) else 0
            if filled and any(cells[width:]):
                cause = f"this row has {len(cells)} cells, and the header {width}"
                remedy = "With decimal commas, separate the cells by semicolons."
                raise InputError(source.line(number), cause, remedy)
            if separator == " " and not (rows or filled) and len(cells) < width:
                cells = under_names(lines[header.line - 1], line)
            cells = (cells + [""] * width)[:width]
            if _is_footer(cells):
                margins.append((number, tuple(cells)))
                continue
        rows.append(tuple(map([*cells, ""].__getitem__, places) if kept else cells))
        numbers.append(number)
        widths.append(filled)
    table = Table(source, names, header.line, rows, numbers, separator, False, margins, repeats)
    return _with_units_in_headings(_trimmed(table, widths))


def _with_unit(heading: str, unit: str) -> str:
    """Put a unit after a heading, unless there is none or the heading already ends with it."""
    is_repeated = plain_words(heading).endswith(f" {plain_words(unit)}")
    return heading if is_missing(unit) or is_repeated else f"{heading} ({unit})"


def _trimmed(table: Table, widths: list[int]) -> Table:
    """Cut off the rows with no number, whose `widths` are 0, at either end.

    At the top they are units and a logger's statistics, which join the header.
    """
    numeric = [row for row, width in enumerate(widths) if width]
    if not numeric:
        return table.only([])
    header = list(table.header)
    first, last = numeric[0], numeric[-1]
    for column, unit in enumerate(table.rows[0] if first else ()):
        header[column] = _with_unit(header[column], unit.strip("()[]"))
    for column, statistic in enumerate(table.rows[1] if first > 1 else ()):
        header[column] += f" {statistic}" * (statistic.lower() in ("min", "max", "std"))
    ends_early = last > first and widths[last] < min(widths[row] for row in numeric[:-1])
    cut = [(table.lines[n], table.rows[n]) for n in (*range(first), *range(last + 1, len(widths)))]
    body = table.only(range(first, last + 1))
    return replace(body, header=header, ends_early=ends_early, margins=[*cut, *table.margins])


def _with_units_in_headings(table: Table) -> Table:
    """Move a unit that follows the numbers of a column, as in `21.5 cm`, into its heading."""
    header = list(table.header)
    endings = {}
    for column, cells in enumerate(zip(*table.rows[:20], strict=True)):
        first = next((cell for cell in cells if not is_missing(cell)), "")
        if found := re.fullmatch(r"[-+]?[\d.,]+ ?(mm|cm|m|ft|in)", first[:40]):
            header[column] = _with_unit(header[column], found[1])
            endings[column] = re.compile(rf"(?<=\d) ?{found[1]}$")
    rows = [
        tuple(endings[n].sub("", cell) if n in endings else cell for n, cell in enumerate(row))
        for row in (table.rows if endings else ())
    ]
    return replace(table, header=header, rows=rows or table.rows)


def bare_table(source: Source, fits: Callable[[list[str]], bool]) -> Table | None:
    """Read a table with no header, from the first row that `fits`. Its columns are numbered."""
    top = source.text.split("\n", MAX_LINES_ABOVE_HEADER)[:MAX_LINES_ABOVE_HEADER]
    for above, line in enumerate(top):
        for separator in (";", "\t", " ", ",", "|"):
            cells = split_cells(line[:100_000].rstrip(separator), separator)
            if cells and fits(cells):
                header = Header([f"column {n + 1}" for n in range(len(cells))], above, separator)
                lines = source.text.split("\n")
                return table_under(source, lines, header, len(lines))
    return None
