"""A table's cells, and the numbers that they spell with either decimal mark."""

import math
import re
import unicodedata
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lignum_core.arrays import Flags, Floats
from lsys.errors import InputError, InputWarning, Source, printable, quoted
from lsys.units import NUMBER

_MISSING = {"", "na", "nan", "n/a", "#n/a", "null", "none", "-", "--", "---", ".", "?", "missing"}
_MISSING |= {"#div/0!", "#value!", "#num!", "inf", "-inf"}
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})+"
_NUMBERS = {  # by decimal mark
    ".": re.compile(rf"{NUMBER}|{_GROUPED % ','}(?:\.\d*)?"),
    ",": re.compile(rf"{NUMBER.replace('.', ',')}|{_GROUPED % '[.]'}(?:,\d*)?"),
}
_UNUSUAL = re.compile(r"[^-+.0-9eE]")
_TIDY = str.maketrans({"\u2212": "-", "\u2013": "-"} | dict.fromkeys(" '\u2019\u00a0\u202f\u2009"))


@dataclass(frozen=True)
class Table:
    """A table has its cells as text. `lines` holds each row's line in the source."""

    source: Source
    header: Sequence[str]
    header_line: int
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    separator: str
    ends_early: bool = False  # whether the last row has fewer cells than any before it
    margins: Sequence[tuple[int, Sequence[str]]] = ()  # lines and cells of notes, units and totals
    repeats: Sequence[int] = ()  # the lines on which the header stands again

    def error(self, row: int, cause: str, remedy: str) -> InputError:
        """Return an error that points to a row's line in the source."""
        return InputError(self.source.line(self.lines[row]), cause, remedy)

    def header_error(self, cause: str, remedy: str) -> InputError:
        return InputError(self.source.line(max(self.header_line, 1)), cause, remedy)

    def warn(self, text: str) -> None:
        """Warn the user of something in this table, under the name of its file."""
        warnings.warn(InputWarning(printable(f"{self.source.name}: {text}")), stacklevel=1)

    def example(self, column: int, rows: Flags) -> str:
        """Quote the cell of the first of the flagged `rows`, for a message."""
        row = int(rows.argmax())
        cell = quoted(self.rows[row][column])
        return f"{cell} under {quoted(self.header[column])} on line {self.lines[row]}"

    def require(
        self, fits: Flags | np.bool_, cause: str, remedy: str = "Correct the row, or remove it."
    ) -> None:
        """Raise an error at the first row that `fits` does not flag."""
        for row in np.flatnonzero(~fits)[:1].tolist():
            raise self.error(row, cause, remedy)

    def require_whole(self) -> None:
        """Raise an error if the table has no rows, or is cut off in its last one."""
        if not self.rows:
            raise self.header_error("no rows follow this header", "Check that the file is whole.")
        if self.ends_early:
            cause = "the file is cut off in the middle of this row"
            raise self.error(-1, cause, "Fetch the whole file again, or remove the row.")

    @property
    def preamble(self) -> list[str]:
        """Return the lines above the header."""
        return self.source.text.split("\n", self.header_line)[: max(self.header_line - 1, 0)]

    def only(self, rows: Iterable[int]) -> "Table":
        """Return the table with only these rows."""
        kept = list(rows)
        return replace(self, rows=[self.rows[n] for n in kept], lines=[self.lines[n] for n in kept])

    def texts(self, column: int) -> list[str]:
        """Return the cells of one column."""
        return [row[column] for row in self.rows]

    def numbers(self, columns: Sequence[int], *, strict: bool = True) -> list[Floats]:
        """Read some columns as numbers, with NaN for missing ones. They share one decimal mark.

        Unless `strict`, a cell that is no number is missing too.
        """
        cells = [self.texts(column) for column in columns]
        if self.separator != ";" and not _UNUSUAL.search("".join(map("".join, cells))):
            with suppress(ValueError):  # the common case, many times faster
                values = np.array(cells, np.float64)
                if np.isfinite(values).all():
                    return list(values)
        tidy = [{text: _tidied(text) for text in texts} for texts in cells]
        mark = self._decimal_mark(cells, tidy)
        columns_read = []
        for column, texts, spelt in zip(columns, cells, tidy, strict=True):
            known = {text: _number(plain, mark) for text, plain in spelt.items()}
            for text, plain in spelt.items() if strict else ():
                if math.isnan(known[text]) and not is_missing(plain):
                    raise self._no_number(text, column, mark)
            columns_read.append(np.array([known[text] for text in texts], np.float64))
        return columns_read

    def _decimal_mark(self, cells: list[list[str]], tidy: list[dict[str, str]]) -> str:
        """Return the decimal mark that most cells imply, or raise an error if it is in doubt."""
        votes = dict.fromkeys(_NUMBERS, 0)
        doubtful = None
        for texts, spelt in zip(cells, tidy, strict=True):
            for text, plain in spelt.items():
                fits = [mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(plain)]
                if len(fits) == 1:
                    votes[fits[0]] += 1
                elif fits and ("," in plain or ("." in plain and self.separator == ";")):
                    doubtful = doubtful or (texts.index(text), plain)
        if doubtful and not any(votes.values()):
            cause = f"{quoted(doubtful[1])} could have a decimal mark or a thousands separator"
            raise self.error(doubtful[0], cause, "Save the file without thousands separators.")
        return max(votes, key=votes.__getitem__)

    def _no_number(self, text: str, column: int, mark: str) -> InputError:
        cause = f"{quoted(text)} under {quoted(self.header[column])} is no number"
        remedy = f"Write it like 12{mark}5, or leave the cell empty."
        return self.error(self.texts(column).index(text), cause, remedy)


def _number(plain: str, mark: str) -> float:
    """Read a tidied cell with this decimal `mark`, or return NaN if it is no finite number."""
    if not _NUMBERS[mark].fullmatch(plain):
        return math.nan
    value = float(plain.replace("," if mark == "." else ".", "").replace(",", "."))
    return value if math.isfinite(value) else math.nan


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def _tidied(text: str) -> str:
    """Strip a number of spaces and apostrophes, and make its digits and minus sign plain."""
    return (
        text.replace(" ", "").replace("'", "")
        if text.isascii()
        else unicodedata.normalize("NFKC", text.translate(_TIDY))
    )


def plain_words(text: str) -> str:
    """Return a header in lower case, without its accents and punctuation."""
    folded = unicodedata.normalize("NFKD", text[:200].replace("\u00ba", " ")).lower()
    folded = folded.replace("%", " percent ")
    return " ".join(
        re.findall(r"[a-z0-9]+", re.sub("[\u0300-\u036f]", "", folded).replace("\u03bc", "u"))
    )


def words_of(text: str) -> str:
    """Return a text's plain words, with those of `MeanHeight` apart."""
    return plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]))


def listed(names: Iterable[str], most: int = 20) -> str:
    """List names for a message: each once, and only the first few of very many."""
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most:,} more" * (len(distinct) > most)
    return ", ".join(map(quoted, distinct[:most])) + more
