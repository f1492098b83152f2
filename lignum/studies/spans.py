"""The bounds and priors within which a study moves a value."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from bridge.processes.table import SETTINGS
from bridge.species.species import Species
from bridge.tree.vocabulary import SPECIES_UNITS
from lignum.stands.places import pair_text
from lignum.studies.designs import (
    MANAGE,
    SPECIES,
    WEATHER,
    Varied,
    by_name,
    chosen,
    is_spacing,
    option_named,
)
from lignum.studies.trials import Files, Trial
from lsys.errors import InputError, quoted
from lsys.units import NUMBER, read_unit

_PLUS_MINUS = r"\+/?-|±"
_PRIOR_REACH = 5  # SD to either side of its mean, within which a fit searches
_HALVINGS = 8


@dataclass(frozen=True)
class Span:
    """A span holds a name's values from `low` to `high`, or its factors if the name ends in `*`.

    A `prior` is the mean and the SD of what is known of them beforehand.
    """

    name: str
    low: float
    high: float
    unit: str = ""
    prior: tuple[float, float] | None = None

    @property
    def label(self) -> str:
        return self.name.rstrip("*")

    def at(self, share: float) -> float:
        """Return the value that lies this share of the way from `low` to `high`."""
        return self.low + share * (self.high - self.low)

    def text(self, value: float, digits: int = 12) -> str:
        """Spell a value with its unit, as an override takes it."""
        whole = self.name in SETTINGS and SETTINGS[self.name].kind == "whole"
        return f"{round(value) if whole else f'{value:.{digits}g}'} {self.unit}".strip()


def declared_unit(name: str, species: Species) -> str:
    """Return the unit that a bare number has for this name."""
    if name in species.language.settings:
        return species.language.settings[name].unit
    if name in species.document.parameters:
        declared = species.document.parameters[name][0].value.text
        if found := re.fullmatch(rf"(?>{NUMBER})\s*(.*?)\s*(?:\bin\s*\[.*)?", declared, re.DOTALL):
            with suppress(InputError):
                read_unit(found[1], name, SPECIES_UNITS)
                return found[1]
    return ""


def _two_numbers(text: str, between: str) -> tuple[float, float, str] | None:
    """Read two numbers with a sign `between` them, and their unit."""
    plain = re.sub(r"(?<=\d),(?=\d)(?!\d{3}\b)|(?<=\b0),(?=\d)", ".", text[:200])
    number = rf"\s*((?>{NUMBER}))\s*([^:,]*?)\s*"
    found = re.fullmatch(f"{number}(?:{between}){number}", plain)
    if not found or (found[2] not in ("", found[4]) and found[4] != "%"):
        return None
    if found[4] == "%" and between == _PLUS_MINUS and found[2] != "%":
        return float(found[1]), abs(float(found[1])) * float(found[3]) / 100, found[2]
    return None if found[2] not in ("", found[4]) else (float(found[1]), float(found[3]), found[4])


def _span(name: str, given: object, option: str) -> Span:
    """Read a name's bounds from `LOW:HIGH` with any unit, or from a pair.

    A fit also takes a prior, as `MEAN+-SD`.
    """
    text = given if isinstance(given, str) else ""
    if not isinstance(given, str) and isinstance(given, Iterable):
        text = ":".join(map(str, given))
    if option == "--fit" and (prior := _two_numbers(text, _PLUS_MINUS)):
        mean, sd, unit = prior
        low, high = mean - _PRIOR_REACH * sd, mean + _PRIOR_REACH * sd
        if not (low < high and math.isfinite(high - low)):
            raise InputError(option, f"the prior of {name} holds nothing", "Give an SD above 0.")
        return Span(name, low, high, unit, (mean, sd))
    if not (bounds := _two_numbers(text, ":")):
        remedy = f"Write {name}=LOW:HIGH{' or MEAN+-SD' * (option == '--fit')}"
        cause = f"cannot read the bounds of {name}, {quoted(text)}"
        raise InputError(option, cause, f"{remedy}, with any unit at the end.")
    low, high, unit = bounds
    if not (low < high and math.isfinite(high - low)):
        raise InputError(option, f"the bounds of {name} hold nothing", "Give the lower one first.")
    return Span(name, low, high, unit)


def within_its_range(span: Span, files: Files, base: Trial, species: Species) -> Span:
    """Cut the bounds that a prior gave where the species would refuse a value."""

    def is_taken(value: float) -> bool:
        trial = chosen(base, {span.name: span.text(value)}, species)
        try:
            return files.load(trial.species, trial.overrides).species is not None
        except InputError:
            return False

    def furthest(inside: float, end: float) -> float:
        if is_taken(end):
            return end
        for _ in range(_HALVINGS):
            middle = (inside + end) / 2
            inside, end = (middle, end) if is_taken(middle) else (inside, middle)
        return inside

    if not span.prior:
        return span
    mean = span.prior[0]
    return replace(span, low=furthest(mean, span.low), high=furthest(mean, span.high))


def read_spans(
    varied: Varied, species: Species, option: str, change: float | None = None
) -> list[Span]:
    """Read `NAME=LOW:HIGH` for each name. With a `change`, a bare name moves by that share."""
    return [
        Span(f"{name.rstrip('*')}*", 1 - change, 1 + change)
        if change and (given is None or (isinstance(given, str) and not given.strip()))
        else _span(name, given, option)
        for name, given in by_name(varied, species, option).items()
    ]


def require_usable(
    spans: Sequence[Span], files: Files, base: Trial, species: Species, option: str
) -> None:
    """Refuse a span if the species refuses one of its ends, or if it moves nothing."""
    for span in spans:
        if option_named(span.label, species) in (WEATHER, MANAGE, SPECIES):
            raise InputError(
                option, f"{span.label} has no bounds", "Vary files with `lignum sweep`."
            )
        if span.name.endswith("*") and is_spacing(span.label, species):
            raise InputError(option, "spacing needs bounds", "Write spacing=LOW:HIGH.")
        ends = []
        for end in (span.low, span.high):
            trial = chosen(base, {span.name: span.text(end)}, species)
            try:
                at_end = files.gather(trial.species, trial.overrides).require_species()
            except InputError as error:
                cause = f"with {span.name}={span.text(end)}, {error.cause}"
                bounds = f" Or give bounds: {span.label}=LOW:HIGH." * span.name.endswith("*")
                raise InputError(option, cause, error.remedy + bounds) from None
            ends.append(
                (
                    at_end.parameters,
                    at_end.grammar.parameters,
                    pair_text(trial.spacing, "--spacing"),
                )
            )
        if ends[0] == ends[1]:
            cause = f"{span.label} is the same at both ends, as a 0 is when it is scaled"
            raise InputError(option, cause, f"Write {span.label}=LOW:HIGH.")
