"""Tables as spreadsheets save them: any separator, either decimal mark, titles above."""

import csv
import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lignum_core.arrays import Floats
from lsys.errors import InputError, Source, quoted
from lsys.units import NUMBER

MAX_LINES_ABOVE_HEADER = 200
_SEPARATORS = ("\t", ";", ",", "|", " ")
_MISSING = {"", "na", "nan", "n/a", "#n/a", "null", "none", "-", "--", ".", "?", "missing"}
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})+"
_NUMBERS = {  # by decimal mark
    ".": re.compile(rf"{NUMBER}|{_GROUPED % ','}(?:\.\d*)?"),
    ",": re.compile(rf"{NUMBER.replace('.', ',')}|{_GROUPED % '[.]'}(?:,\d*)?"),
}
_UNUSUAL = re.compile(r"[^-+.0-9eE]")
_TIDY = str.maketrans({"\u2212": "-", "\u2013": "-"} | dict.fromkeys(" '\u2019\u00a0\u202f\u2009"))


@dataclass(frozen=True)
class Table:
    """Cells as text. `lines` holds each row's line in the source."""

    source: Source
    header: Sequence[str]
    header_line: int
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    separator: str

    def error(self, row: int, cause: str, remedy: str) -> InputError:
        return InputError(self.source.line(self.lines[row]), cause, remedy)

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def numbers(self, columns: Sequence[int]) -> list[Floats]:
        """Some columns as numbers, with NaN for missing ones. They share one decimal mark."""
        cells = [self.texts(column) for column in columns]
        if self.separator != ";" and not _UNUSUAL.search("".join(map("".join, cells))):
            with suppress(ValueError):  # the common case, many times faster
                return list(np.array(cells, np.float64))
        cells = [[text.translate(_TIDY) for text in texts] for texts in cells]
        mark = self._decimal_mark(cells)
        return [
            np.array([self._number(text, mark, row, column) for row, text in enumerate(texts)])
            for column, texts in zip(columns, cells, strict=True)
        ]

    def _decimal_mark(self, cells: list[list[str]]) -> str:
        votes, doubtful = dict.fromkeys(_NUMBERS, 0), None
        for texts in cells:
            for row, text in enumerate(texts):
                fits = [mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(text)]
                if len(fits) == 1:
                    votes[fits[0]] += 1
                elif fits and ("," in text or ("." in text and self.separator == ";")):
                    doubtful = row, text
        if doubtful and not any(votes.values()):
            cause = f"{quoted(doubtful[1])} could have a decimal mark or a thousands separator"
            raise self.error(doubtful[0], cause, "Save the file without thousands separators.")
        return max(votes, key=votes.__getitem__)

    def _number(self, text: str, mark: str, row: int, column: int) -> float:
        if _NUMBERS[mark].fullmatch(text):
            value = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
            if math.isfinite(value):
                return value
        if text.lower() in _MISSING:
            return math.nan
        cause = f"{quoted(self.rows[row][column])} under {quoted(self.header[column])} is no number"
        raise self.error(row, cause, f"Write it like 12{mark}5, or leave the cell empty.")


def plain_words(text: str) -> str:
    """A header in lower case, without its punctuation."""
    folded = text.lower().translate(str.maketrans("\u00b5\u03bc²¹\u00ba", "uu21 "))
    return " ".join(re.findall(r"[a-z0-9]+", folded))


def split_cells(line: str, separator: str, *, stamps: bool = False) -> list[str]:
    """With `stamps`, the space between a date and its time does not separate."""
    if separator == " " and '"' not in line:
        return re.findall(r"\S*\d[-/.]\S+ \d\d?:\d\d\S*|\S+" if stamps else r"\S+", line)
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip().removeprefix("'") for cell in cells]


def is_comment(cells: list[str]) -> bool:
    """A spreadsheet's errors, such as #N/A and #DIV/0!, begin with a # too, but are cells."""
    return bool(re.match(r"#(?!N/A|[A-Z/0]+[!?]|#+$)", cells[0]))


def _body(source: Source, header: list[str], header_line: int, separator: str) -> Table:
    rows, lines = [], []
    width = max(index for index, name in enumerate(header) if name) + 1
    for number, line in enumerate(source.text.split("\n")[header_line:], start=header_line + 1):
        cells = split_cells(line, separator)
        if len(cells) > len(header):
            cells = split_cells(line, separator, stamps=True)
        if not any(cells) or cells == header or is_comment(cells):
            continue
        if any(cells[len(header) :]):
            cause = f"this row has {len(cells)} cells, and the header {width}"
            remedy = "With decimal commas, separate the cells by semicolons."
            raise InputError(source.line(number), cause, remedy)
        rows.append(cells + [""] * (len(header) - len(cells)))
        lines.append(number)
    return Table(source, header, header_line, rows, lines, separator)


def read_table(source: Source, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table under the first line that `is_header`, if there is such a line."""
    top = source.text.split("\n", MAX_LINES_ABOVE_HEADER)[:MAX_LINES_ABOVE_HEADER]
    worded = [(n, line) for n, line in enumerate(top, 1) if re.search("[A-Za-z]", line)]
    for separators in (_SEPARATORS[:-1], _SEPARATORS[-1:]):
        for number, line in worded:
            for separator in sorted(separators, key=line.count, reverse=True):
                if is_header(cells := split_cells(line.lstrip("#"), separator)):
                    return _body(source, cells, number, separator)
    return None
