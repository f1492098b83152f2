"""Files that are whole or absent, and strings and weather as arrays on disk."""

import io
import json
import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from lignum_core.halfhours import HalfHours
from lsys.alphabet import Alphabet
from lsys.errors import InputError
from lsys.string import LString

PARTIAL = ".partial"
Arrays = Mapping[str, Any]


def write_atomically(path: Path, data: bytes) -> None:
    """A process killed at any moment leaves the old file or the new one."""
    partial = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL}")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_output(path: Path, data: bytes) -> None:
    """Write the file that a user named with --out."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, data)
    except OSError as error:
        cause = f"cannot write this file: {(error.strerror or str(error)).lower()}"
        raise InputError(str(path), cause, "Choose another place with --out.") from None


def write_arrays(path: Path, arrays: Arrays) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    write_atomically(path, buffer.getvalue())


def pack_string(string: LString) -> Arrays:
    """Symbols and fields are stored by name, so that they outlive any renumbering."""
    symbols = [[symbol.name, symbol.field_names] for symbol in string.alphabet.symbols]
    tables = {f"table_{code}": np.array(table) for code, table in string.tables.items()}
    return {
        "symbols": np.frombuffer(json.dumps(symbols).encode(), np.uint8),
        "codes": string.codes,
        **tables,
    }


def unpack_string(arrays: Arrays, alphabet: Alphabet, where: str) -> LString:
    """Fields that the stored string lacks get their defaults."""
    stored, tables = arrays["codes"], {}
    symbols = json.loads(arrays["symbols"].tobytes())
    renumbered = np.zeros(len(symbols), np.uint16)
    for old, count in enumerate(np.bincount(stored).tolist()):
        name, field_names = symbols[old]
        if count:
            renumbered[old] = code = alphabet.code(name, len(field_names), where)
        if count and alphabet[code].fields:
            columns = dict(zip(field_names, arrays.get(f"table_{old}", ()), strict=True))
            tables[code] = tuple(
                columns.get(field.name, np.full(count, float(field.default)))
                for field in alphabet[code].fields
            )
    return LString(alphabet, renumbered[stored], tables)


def pack_seasons(seasons: tuple[HalfHours, ...]) -> Arrays:
    return {f.name: np.array([getattr(s, f.name) for s in seasons]) for f in fields(HalfHours)}


def unpack_seasons(arrays: Arrays) -> tuple[HalfHours, ...]:
    columns = (arrays[field.name] for field in fields(HalfHours))
    return tuple(HalfHours(*season) for season in zip(*columns, strict=True))
