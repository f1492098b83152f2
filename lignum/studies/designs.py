"""What a study varies: lists of values and spans, and the trials that they make."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from bridge.processes.table import SETTINGS
from bridge.species.species import Species
from bridge.tree.vocabulary import SPECIES_UNITS
from lignum.catalogue import FROM_SITE
from lignum.stands.places import pair_text
from lignum.studies.trials import Files, Trial
from lsys.errors import InputError, nearest, quoted
from lsys.units import NUMBER, read_unit

OPTIONS = "spacing", "weather", "manage", "species"  # of `run`, that can be varied
SPACING, WEATHER, MANAGE, SPECIES = OPTIONS
NONE = "none"  # as a plan or a spacing
MAX_NAMES = 100
_PLUS_MINUS = r"\+/?-|±"
_PRIOR_REACH = 5  # SD to either side of its mean, within which a fit searches
_HALVINGS = 8

Varied = Mapping[str, object] | Iterable[str] | None
Choice = Mapping[str, str]  # a value for each varied name; a name that ends in * is scaled


def reusable(varied: Varied) -> Varied:
    """Return what is varied in a form that can be read twice, as a generator cannot."""
    return list(varied) if isinstance(varied, Iterator) else varied


def option_named(name: str, species: Species) -> str | None:
    """Return the option that a varied name stands for, unless it is a parameter of the species."""
    is_option = name.lower() in OPTIONS and name not in species.document.parameters
    return name.lower() if is_option else None


def is_spacing(name: str, species: Species) -> bool:
    return option_named(name, species) == SPACING


def chosen(base: Trial, choice: Choice, species: Species) -> Trial:
    """Return the base trial with the values of a choice."""
    options = {option_named(name, species): value for name, value in choice.items()}
    overrides = [f"{n}={value}" for n, value in choice.items() if not option_named(n, species)]
    overrides += [f"site.weather={options[WEATHER]}"] if WEATHER in options else []
    without = {option for option, value in options.items() if value.lower() == NONE}
    return replace(
        base,
        species=options.get(SPECIES, base.species),
        overrides=(*base.overrides, *overrides),
        spacing=None if SPACING in without else options.get(SPACING, base.spacing),
        manage=None if MANAGE in without else options.get(MANAGE, base.manage),
    )


def standard_name(written: str, species: Species, option: str) -> str:
    """Return a varied name in its standard spelling, or refuse it if the species lacks it."""
    bare = written.rstrip("* ")
    star = "*" * written.endswith("*")
    if bare in species.document.parameters or option_named(written, species):
        return bare + star
    settings = species.language.settings
    if bare.lower() in settings:
        return bare.lower() + star
    names = [full for full in settings if full.endswith(f".{bare.lower()}")]
    names.sort(key=lambda name: name not in species.document.settings)
    remedy = f"Did you mean {' or '.join(map(quoted, names))}?" if names else ""
    remedy = remedy or nearest(bare, [*species.document.parameters, *settings, *OPTIONS])
    raise InputError(option, f"unknown name {quoted(written)}", remedy)


def _by_name(varied: Varied, species: Species, option: str) -> dict[str, object]:
    """Return what stands after each name's `=`."""
    if isinstance(varied, Mapping):
        pairs = [(name.removesuffix("="), value) for name, value in varied.items()]
    else:
        texts = [varied] if isinstance(varied, str) else varied or ()
        pairs = [text.partition("=")[::2] for text in texts]
    if len(pairs) > MAX_NAMES:
        raise InputError(option, f"there are {len(pairs)} names", f"Give up to {MAX_NAMES}.")
    found: dict[str, object] = {}
    for written, value in pairs:
        name = standard_name(written.strip(), species, option)
        if name.rstrip("*") in (other.rstrip("*") for other in found):
            raise InputError(option, f"{name.rstrip('*')} is given twice", "Give it once.")
        found[name] = value
    return found


def _values(name: str, given: object) -> list[str]:
    """Split what is given for a name into its values.

    Between semicolons, a comma is a decimal mark. A unit at the very end is that of all.
    """
    if isinstance(given, str):
        text = re.sub(r"(?<=\d),(?=\d)", ".", given) if ";" in given else given
        given = [value for value in re.split(";" if ";" in text else ",", text) if value.strip()]
    values = [
        "x".join(map(str, value)) if isinstance(value, tuple | list) else str(value).strip()
        for value in (given if isinstance(given, Iterable) else [given])
    ]
    if not values or re.fullmatch(rf"{NUMBER}\s*:\s*{NUMBER}.*", values[0]):
        raise InputError("--vary", f"{name} has no list of values", f"Write {name}=V1,V2.")
    if len(set(values)) < len(values) or any(re.match(r"0\d+$", value) for value in values):
        remedy = "Give each once, with a decimal point and no thousands separator: 0.5,0.75"
        raise InputError("--vary", f"the values of {name} repeat, or have commas in them", remedy)
    *bare, last = values
    if all(re.fullmatch(NUMBER, value) for value in bare) and (
        unit := re.fullmatch(rf"(?>{NUMBER})(\s+\S+|[a-z]+)", last)
    ):
        return [*(value + unit[1] for value in bare), last]
    return values


def read_lists(varied: Varied, species: Species) -> dict[str, list[str]]:
    """Read `NAME=V1,V2` for each name."""
    return {n: _values(n, given) for n, given in _by_name(varied, species, "--vary").items()}


def require_free(
    names: Collection[str], files: Files, base: Trial, species: Species, option: str = "--vary"
) -> None:
    """Refuse to vary what another option has already given.

    A value replaces whatever another option gave the same name; a factor scales it.
    """
    by_set = [text for text in base.overrides if not text.endswith(FROM_SITE)]
    options = [option_named(name, species) for name in names]
    for name, varied in zip(names, options, strict=True):
        if {SPACING: base.spacing, MANAGE: base.manage}.get(varied or ""):
            raise InputError(option, f"{varied} is given by --{varied} as well", "Leave one out.")
        setting = "site.weather" if varied == WEATHER else name
        pattern = rf"\s*{re.escape(setting)}\s*\*?="
        flags = re.IGNORECASE if setting in species.language.settings else 0
        if not name.endswith("*") and any(re.match(pattern, text, flags) for text in by_set):
            raise InputError(option, f"{name} is given by --set as well", "Leave one out.")
    if options.count(WEATHER) + ("site.weather" in names) + (files.weather is not None) > 1:
        raise InputError("--weather", "it would replace the varied weather", "Leave it out.")
    if SPACING in options and files.places:
        raise InputError(option, "the tree list already gives the trees' places", "Use --grid.")


def gather(choice: Choice, files: Files, base: Trial, species: Species) -> None:
    """Take in the files that a choice names."""
    trial = chosen(base, choice, species)
    options = {option_named(name, species) for name in choice}
    if options & {WEATHER, SPECIES} or {"site.weather", "light.gap"} & set(choice):
        files.gather(trial.species, trial.overrides)
    if MANAGE in options and trial.manage:
        files.add_plan(trial.manage, base.species, base.overrides)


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
        for name, given in _by_name(varied, species, option).items()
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
