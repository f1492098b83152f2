"""What a study varies: lists of values, and the trials that they make."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from bridge.species.species import Species
from lignum.catalogue import FROM_SITE
from lignum.studies.trials import Files, Trial
from lsys.errors import InputError, nearest, quoted
from lsys.units import NUMBER

OPTIONS = "spacing", "weather", "manage", "species"  # of `run`, that can be varied
SPACING, WEATHER, MANAGE, SPECIES = OPTIONS
NONE = "none"  # as a plan or a spacing
MAX_NAMES = 100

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
    known = [*species.document.parameters, *settings]
    names = [full for full in known if full.endswith(f".{bare.lower()}")]
    names.sort(key=lambda name: name not in species.document.settings)
    remedy = f"Did you mean {' or '.join(map(quoted, names))}?" if names else ""
    remedy = remedy or nearest(bare, [*known, *OPTIONS])
    raise InputError(option, f"unknown name {quoted(written)}", remedy)


def by_name(varied: Varied, species: Species, option: str) -> dict[str, object]:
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
    return {n: _values(n, given) for n, given in by_name(varied, species, "--vary").items()}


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
