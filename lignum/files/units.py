"""The units in people's tables: `units.toml` has their spellings, and Pint their sizes."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lignum.files.table import plain_words
from lignum_core.arrays import Floats

_MOST_SYMBOLS = 4
_TENTHS = r"(?i)\s*(?:1/10(?!\d)|tenths?(?: of)?(?: an?\b)?)(.+)|(.+?) ?[*x\u00d7] ?10\s*"
_MULTIPLE = r"\s*(0[.,]0{0,8}1|10{1,8}|1e-0?\d)(?![\d.,])(.*)"


class Conversion(NamedTuple):
    """A value is multiplied by `factor` and by a row's seconds to this `power`, and then offset."""

    factor: float
    offset: float = 0
    power: int = 0

    def __call__(self, values: Floats, seconds: Floats | float = 1) -> Floats:
        factor = self.factor * seconds**self.power
        return values * (factor if np.ndim(factor) else float(f"{factor:.14g}")) + self.offset


@cache
def _spellings() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("gon = 0.9 degree")
    return registry


def split_multiple(unit: str) -> tuple[float, str]:
    """Split `0.1 C`, `1/10 C`, `tenths of C` or `C*10` into its number and the rest."""
    if tenths := re.fullmatch(_TENTHS, unit):
        return 0.1, tenths[1] or tenths[2]
    found = re.match(_MULTIPLE, unit)
    return (float(found[1].replace(",", ".")), found[2] or "1") if found else (1.0, unit)


@lru_cache(maxsize=1024)
def _symbols(letters: str) -> list[str]:
    """Return Pint's names for the units that these letters may spell."""
    symbols = _spellings()["symbols"]
    return [name for name, spelt in symbols.items() if re.fullmatch(spelt, letters)]


def _quotients(words: str, most: int = _MOST_SYMBOLS) -> Iterator[str]:
    """Yield each way to read words such as `w m 2` or `wm2`. The first unit is over the others."""
    number = re.match(r"[1-9]\d*(?= ?[dhms])|" if most < _MOST_SYMBOLS else "", words)
    assert number is not None
    words = words[number.end() :].lstrip()
    for end in range(min(len(words), 13) if most else 0, 0, -1):
        for name in _symbols(words[:end]):
            power = re.match(r"([123](?!\d)| [123]\b)? *", words[end:])
            assert power is not None
            unit = f"({number[0] or 1} * {name} ** {int(power[1] or 1)})"
            rest = words[end + power.end() :]
            yield from (f"{unit} / {below}" for below in _quotients(rest, most - 1))
            yield from [unit] * (not rest)


@lru_cache(maxsize=4096)
def _expressions(unit: str) -> tuple[str, ...]:
    """Return all that a spelling of a unit may mean, as Pint reads it."""
    words = plain_words(re.sub(r"(?<=[a-zA-Z])(?:\^|\*\*)?-?(?=\d)", "", unit[:60]))
    for pattern, plain in _spellings()["respell"].items():
        words = re.sub(pattern, plain, words)
    return tuple(_quotients(" ".join(words.split())))


def is_unit(text: str) -> bool:
    return bool(_expressions(split_multiple(text)[1]))


def _in_terms_of(expression: str, target: str, power: int = 0) -> tuple[float, float] | None:
    """Return the factor and the offset from an expression times seconds to a `power`, if any."""
    if not power and expression == target:
        return 1, 0  # so that a table in our own units need not wait for Pint
    units = _registry()
    if scale := re.fullmatch(r"\(1 \* (deg[CF]|kelvin) \*\* 1\)", expression):
        zero, one = (units.Quantity(n, scale[1]).m_as("degC") for n in (0, 1))
        return (round(one - zero, 12), zero) if "degC" in target else None
    if re.search("deg[CF]", expression + target):
        return None
    ratio = (units(expression) * units.second**power / units(target)).to_root_units()
    return (ratio.magnitude, 0) if ratio.dimensionless else None


@dataclass(frozen=True, eq=False)
class Scale:
    """A scale is the `unit` that a quantity is converted to, with what else may be meant by it."""

    unit: str = ""
    also: Mapping[str, float] = field(default_factory=dict)  # units of other dimensions, in `unit`
    per_row: int = 0  # 1 if a rate may stand for a row's amount, and -1 if an amount for a rate
    per_area: bool = False  # whether it is a count, so that `ha` means per hectare
    only: str = ""  # a pattern that a unit's name in Pint must have, as among shares
    means: Mapping[str, str] = field(default_factory=dict)  # Pint's names that stand for others

    def _meant(self, expression: str) -> str:
        return re.sub(r"\w+", lambda word: self.means.get(word[0], word[0]), expression)

    @lru_cache(maxsize=4096)  # noqa: B019 (the scales live as long as the program)
    def conversion(self, unit: str) -> Conversion | None:
        """Return the conversion from a unit as people write it, if it suits this scale."""
        unit, side, _ = [*re.split(r"(?i) ?\b(above|below)\b(.*)", unit, maxsplit=1), "", ""][:3]
        multiple, unit = split_multiple(unit)
        multiple *= -1 if side.lower() == "above" else 1  # of a depth
        for expression in filter(
            re.compile(self.only).search, _expressions(unit) * bool(self.unit)
        ):
            expression = self._meant(expression)
            if self.per_area and not expression.startswith("(1 * count"):
                expression = f"1 / {expression}"
            for power in dict.fromkeys([0, self.per_row]):
                for target, size in {self.unit: 1, **self.also}.items():
                    if line := _in_terms_of(
                        expression, self._meant(_expressions(target)[0]), power
                    ):
                        return Conversion(multiple * size * line[0], line[1], power)
        return None
