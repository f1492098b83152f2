"""Trees in text files, as `lignum show` prints them and users edit them."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path

from bridge.species import Species
from bridge.state import require_rooted, require_trees
from bridge.vocabulary import SPECIES
from lignum.catalogue import Named
from lignum.files.text import decode, read_bytes
from lignum.files.workbook import is_workbook
from lsys.alphabet import CUT, Alphabet, Field, Symbol
from lsys.errors import InputError, Source
from lsys.reading import read_string
from lsys.string import LString

MAX_ADDED_FIELDS = 100


def _source(path: Named) -> Source:
    return decode(read_bytes(Path(path), "tree file"), os.fspath(path))


def is_printed_tree(path: Named) -> bool:
    """Whether a file is a printed string, and not a grammar or another program's tree."""
    data = read_bytes(Path(path), "tree file") if os.path.isfile(path) else b""
    code = "" if is_workbook(data) else decode(data, os.fspath(path)).code
    return bool(re.match(r"\s*(?:Root(?![a-z_])|TS\s*\()", code)) and not re.search(r"->|→", code)


def _records_in(source: Source) -> Iterator[Symbol]:
    """The built-in modules, with any fields that a species added, unless they look misspelt."""
    for symbol in SPECIES.records:
        insides = " ".join(re.findall(rf"{symbol.name}\s*\(([^()]*)\)", source.code))
        names = dict.fromkeys(re.findall(r"(\w+)\s*=", insides))
        added = [name for name in names if not get_close_matches(name, symbol.field_names, 1, 0.8)]
        yield replace(symbol, fields=symbol.fields + tuple(map(Field, added[:MAX_ADDED_FIELDS])))


def _string(source: Source, species: Species | None) -> LString:
    if "Root" in source.code and "TS" in source.code and "(" not in source.code:
        remedy = "Print it again with `lignum show`, without --short."
        raise InputError(source.line(1), "this string has no values", remedy)
    if species:
        return require_trees(read_string(source, species.grammar.alphabet), species, source.line(1))
    try:
        string = read_string(source, Alphabet(records=_records_in(source), strict=True))
    except InputError as error:
        if not error.cause.startswith("unknown"):
            raise
        remedy = "Check its spelling. A tree with modules of its own needs its --species."
        raise InputError(error.where, error.cause, remedy) from None
    return require_rooted(string, source.line(1))


def read_tree(path: Named, species: Species | None) -> LString:
    """The tree in a file, pruned at any `%`. One with modules of its own needs its `species`."""
    return _pruned(_string(_source(path), species))


def read_mixed_trees(path: Named, species: Sequence[Species]) -> list[LString]:
    """A tree of each of these species in turn."""
    source = _source(path)
    starts = [found.start() for found in re.finditer(r"Root(?![a-z_])", source.code)]
    if len(starts) != len(species):
        cause = f"this file has {len(starts)} trees, and the mixed stand has {len(species)}"
        raise InputError(source.line(1), cause, "Give one for each row of the stand file.")
    trees, lines_above = [], 0
    for (start, end), kind in zip(
        pairwise([0, *starts[1:], len(source.text)]), species, strict=True
    ):
        text = source.text[start:end]
        trees.append(_pruned(_string(Source(source.name, "\n" * lines_above + text), kind)))
        lines_above += text.count("\n")
    return trees


def _pruned(string: LString) -> LString:
    if not string.count(CUT):
        return string
    from bridge.view import TreeView

    return TreeView(string).without_cuts()
