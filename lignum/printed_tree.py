"""Trees in text files, as `lignum show` prints them and users edit them."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from bridge.species import Species
from bridge.state import require_rooted, require_trees
from bridge.vocabulary import SPECIES
from lignum.catalogue import Named
from lignum.text import decode, read_bytes
from lsys.alphabet import CUT, Alphabet, Field, Symbol
from lsys.errors import InputError, Source
from lsys.reading import read_string
from lsys.string import LString

MAX_ADDED_FIELDS = 100


def _source(path: Named) -> Source:
    return decode(read_bytes(Path(path), "tree file"), os.fspath(path))


def is_printed_tree(path: Named) -> bool:
    code = _source(path).code if os.path.isfile(path) else ""
    return code.lstrip().startswith("Root") and not re.search(r"->|→", code)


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
    string = _string(_source(path), species)
    if not string.count(CUT):
        return string
    from bridge.view import TreeView

    return TreeView(string).without_cuts()
