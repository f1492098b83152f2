"""Other people's measurements and the programs that score against them, beside the project."""

import importlib
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from lignum.catalogue import builtin
from lignum_core.arrays import Floats

SHARED = Path(__file__).resolve().parents[2] / "shared"
MARGIN = 0.7  # a row costs nothing within this share of the way to its bound


class Row(NamedTuple):
    """A row holds the model's value for one claim, and the bounds that it should lie within.

    If the value is a root mean square error, its `bias` is the mean error.
    """

    claim: str
    value: float
    low: float
    high: float
    bias: float | None = None

    @property
    def holds(self) -> bool:
        return self.low <= self.value <= self.high

    @property
    def position(self) -> float:
        """Return 0 in the middle of its range or at no error, and 1 or -1 at a bound."""
        if not np.isfinite(self.value) or self.low == self.high:
            return 0.0 if self.holds else 3.0
        if self.low == 0 or self.high == 1:
            return self.value / self.high if self.low == 0 else (self.value - 1) / (1 - self.low)
        value, low, high = (
            np.log([max(self.value, 1e-9), self.low, self.high]) if self.low > 0 else self[1:4]
        )
        return float(np.clip((2 * value - low - high) / (high - low), -3, 3))

    @property
    def parts(self) -> tuple[float, float]:
        """Return two terms whose squares add up to the position's, and which are nearly linear."""
        if self.bias is None or not np.isfinite(self.bias):
            return float(np.clip(self.position, -3, 3)), 0.0
        rest = np.sqrt(max(self.value**2 - self.bias**2, 0))
        return float(np.clip(self.bias / self.high, -3, 3)), min(rest / self.high, 3)


def scorer(name: str) -> ModuleType:
    """Import the scoring program of this name from beside the project."""
    if not SHARED.is_dir():
        sys.exit(f"The fit needs the measurements in {SHARED}.")
    sys.path.append(str(SHARED / "scores"))
    return importlib.import_module(name)


def _bias(note: str = "") -> float | None:
    """Return the mean error that a scorer's note states, if it does."""
    if ratio := re.search(r"ours/measured ([\d.]+)", note):
        return float(np.log(max(float(ratio[1]), 1e-9)))
    return float(note.split()[1]) if note.startswith("bias") else None


def rows_of(scored: Iterable[Sequence[Any]]) -> list[Row]:
    """Turn a scorer's claims into rows, one for each of their values."""
    return [
        Row(claim, value, low, high, _bias(*note))
        for claim, values, low, high, *note in scored
        for value in np.atleast_1d(np.asarray(values, float)).tolist()
    ]


def misfit(positions: Floats) -> Floats:
    """Return the cost of each position. Passing a bound costs more than coming near it."""
    distance = np.abs(positions)
    return np.maximum(distance - MARGIN, 0) + 2 * np.clip(distance - 0.93, 0, 0.15)


def value_in_file(species: str, name: str) -> float:
    """Return a parameter or setting, as the built-in species' own file has it."""
    text = builtin(species).text
    section, _, key = name.rpartition(".")
    lead = rf"^{section}:(?s:.*?)\b" if section else "^param "
    return float(re.findall(rf"{lead}{key} *= *(-?[\d.]+)", text, re.MULTILINE)[0])


def species_file(folder: Path, species: str, values: Mapping[str, float]) -> str:
    """Write a file that extends a species with other values, and return its path."""
    lines = [f"extends {species}"]
    for name, value in values.items():
        section, _, key = name.rpartition(".")
        lines.append(f"{section}:\n  {key} = {value}" if section else f"param {key} = {value}")
    path = folder / "trial.lsys"
    path.write_text("\n".join(lines) + "\n")
    return str(path)


def show(title: str, rows: Iterable[Row]) -> None:
    print(f"\n{title}")
    for row in rows:
        verdict = "ok  " if row.holds else "MISS"
        bounds = f"({row.low:.3g} to {row.high:.3g})"
        bias = "" if row.bias is None else f", bias {row.bias:+.2f}"
        print(f"{verdict} {row.claim:58} {row.value:.3g}  {bounds}{bias}")
