"""Arrays as the page takes them: rounded, deflated and written in base 64."""

import base64
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

EXACT = 0  # bits dropped from a number, which leaves 7 digits
FINE = 8  # leaves 4 digits
COARSE = 15  # leaves nearly 3 digits


@dataclass
class Packer:
    """A packer gathers arrays of 4-byte numbers.

    Their first bytes go first, then their second, which packs well.
    """

    sizes: dict[str, tuple[str, int]] = field(default_factory=dict)
    chunks: list[bytes] = field(default_factory=list)

    def add(self, name: str, values: NDArray[Any], dropped: int | Sequence[int] = FINE) -> None:
        """Add an array, with so many bits `dropped` from its floats, in all or in each column.

        A table is written column after column.
        """
        is_whole = values.dtype.kind in "iu"
        if is_whole:
            bits = np.ascontiguousarray(values, "<i4").view("<u4")
        else:
            bits = np.ascontiguousarray(np.clip(values, -1e30, 1e30), "<f4").view("<u4")
            shift = np.array(dropped, np.uint32)
            bits = (bits + (np.uint32(1) << shift >> 1)) >> shift << shift
        self.sizes[name] = "int" if is_whole else "float", bits.size
        self.chunks.append(bits.T.ravel().view(np.uint8).reshape(-1, 4).T.tobytes())

    def text(self, **header: object) -> str:
        """Return a JSON line of the `header` and sizes, then the arrays, deflated in base 64."""
        line = json.dumps({**header, "sizes": self.sizes}).encode() + b"\n"
        return base64.b64encode(zlib.compress(b"".join([line, *self.chunks]), 5)).decode()


def rounded(value: float) -> float | None:
    """Return a number to five digits for the page's JSON, or None if it is not finite."""
    return float(f"{value:.5g}") if np.isfinite(value) else None
