"""Reading a user's text file, however it was saved."""

import codecs
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from lsys.errors import InputError, Place, Source
from lsys.strings.string import LString

Named = str | os.PathLike[str]
MAX_BYTES = 500_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_NOT_TEXT = (b"PK\x03\x04", b"%PDF", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"{\\rtf", b"\x89PNG")


@dataclass(frozen=True)
class InMemory:
    """A Python caller gave this for a file: that file's content, and any `string` it prints."""

    name: str
    data: bytes = field(repr=False)
    string: LString | None = None

    def __fspath__(self) -> str:
        return self.name


def is_file(path: Named) -> bool:
    return isinstance(path, InMemory) or os.path.isfile(path)


def _encodings(data: bytes) -> list[str]:
    """Return the encodings to try, by the byte order mark or else by where the NULs lie."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return [encoding]
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if 3 * max(even, odd) > len(data[:4000]):
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", "cp1252", "latin-1"]


def without_padding(data: bytes) -> bytes:
    """Put spaces for the NULs that old programs pad their lines with. Only such text changes."""
    top = data[:4000]
    is_wide = top.startswith(tuple(_MARKS)[:4]) or (
        4 * abs(top[::2].count(0) - top[1::2].count(0)) > len(top)
    )
    if is_wide or top.startswith(_NOT_TEXT) or re.search(rb"[\x01-\x08\x0e-\x19]", top):
        return data
    return data.rstrip(b"\0\x1a").replace(b"\0", b" ")


def decode(data: bytes, name: str) -> Source:
    """Decode a text as Unicode in any form, or else as the Western Windows code page."""
    for encoding in () if data.startswith(_NOT_TEXT) else _encodings(data):
        try:
            text = data.decode(encoding).rstrip("\0\x1a")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return Source(name, text)
    raise InputError(name, "this is not a plain text file", "Save it as text or CSV, in UTF-8.")


def read_bytes(
    path: Named, what: str, named_at: Place | None = None, limit: int = MAX_BYTES
) -> bytes:
    """Read a file's content. If another file named it, errors are reported at that place."""
    if isinstance(path, InMemory):
        return path.data
    path = Path(path)
    where = named_at or str(path)
    name = f" '{path}'" if named_at else ""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size  # which is 0 for a pipe
            data = file.read(-1 if size else limit + 1) if size <= limit else None
    except (OSError, ValueError) as error:
        reason = (getattr(error, "strerror", None) or str(error)).lower()
        raise InputError(
            where, f"cannot read the {what}{name}: {reason}", "Check the path."
        ) from None
    if data is None or len(data) > limit:
        cause = f"the {what}{name} is larger than {limit // 1_000_000} MB"
        raise InputError(where, cause, "Check that this is the file you meant.")
    return data
