"""The treatments of a calibration: how the trees of each observation were grown."""

import math
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from lignum.climate.supply import BUILT_IN
from lignum.files.choices import Choices
from lignum.files.observations import Grouped, Observations, read_groups, require_one_group
from lignum.files.quantities import OF_A_STAND
from lignum.files.roles import kind
from lignum.files.table import is_missing, words_of
from lignum.files.text import Named
from lignum.files.where import Group, Where, label_key
from lignum.runs.quantities import warn_of_observed_ages
from lignum.stands.places import pair_text
from lignum.studies.designs import (
    MANAGE,
    NONE,
    SPACING,
    SPECIES,
    WEATHER,
    Choice,
    gather,
    option_named,
    require_free,
    standard_name,
)
from lignum.studies.draws import name_and_unit, with_unit
from lignum.studies.ensemble import Setup
from lignum.studies.trials import start_of
from lignum_core.arrays import Flags, Indices
from lsys.errors import InputError, quoted

MAX_TREATMENTS = 200
_ALONE = (NONE, "alone", "lone", "open", "open-grown", "open grown")
_NAMES_A_TREATMENT = r"\b(?:treatments?|treat|trt|tmt|group)"
_REMEDY = "A column named spacing, weather or manage, or as a setting, tells how each was grown. "


@dataclass(frozen=True)
class Design:
    """A design has `observed` values, each with the number of its treatment in `treatments`.

    A treatment has a value for each name that the table gives it.
    """

    observed: Observations
    treatments: Sequence[Choice]
    treatment: Indices
    held_out: Flags

    @classmethod
    def of_one_treatment(cls, observed: Observations) -> "Design":
        count = len(observed.value)
        return cls(observed, [{}], np.zeros(count, np.int64), np.zeros(count, bool))

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for treatment in self.treatments for name in treatment))

    def years(self, treatment: int) -> int:
        """Return the age to which a treatment must be grown."""
        return math.ceil(self.observed.age[self.treatment == treatment].max())


def _name_of(heading: str, setup: Setup) -> str | None:
    """Return the option, setting or parameter that a column is named as, if any."""
    with suppress(InputError):
        name = standard_name(name_and_unit(heading)[0], setup.species, "")
        return None if option_named(name, setup.species) == SPECIES else name
    return None


def _is_treatment(setup: Setup, heading: str, labels: Sequence[str]) -> bool:
    """Tell whether a column says how to grow its rows.

    One with only words like `wide` or `sunny` is a remark, and so is one that says the same in
    every row when an option gives that name too.
    """
    if not (name := _name_of(heading, setup)):
        return False
    distinct = set(map(label_key, labels))
    try:
        require_free([name], setup.files, setup.base, setup.species)
    except InputError:
        if len(distinct) == 1:
            return False
    if option_named(name, setup.species) or name in setup.species.document.parameters:
        return any(re.search(r"[\d./]", key) or key in BUILT_IN for key in distinct)
    return True


def _spacing(label: str, unit: str) -> str:
    """Spell a spacing in m, or as none."""
    if label.lower() in _ALONE:
        return NONE
    if not (to_metres := kind("observed").role["height_m"].conversion(unit or "m")):
        raise InputError("", f"a spacing cannot be in {quoted(unit)}", "Give it in m.")
    if (factor := to_metres.factor) != 1:
        number = r"\d+(?:[.,]\d+)?"
        label = re.sub(number, lambda n: f"{float(n[0].replace(',', '.')) * factor:.6g}", label)
    return str(pair_text(label, "--spacing"))


def _value(name: str, label: str, unit: str, setup: Setup, folder: Path) -> str:
    """Spell a cell as its name's value. A file is looked for beside the table first."""
    option = option_named(name, setup.species)
    if option == SPACING:
        return _spacing(label, unit)
    if option in (WEATHER, MANAGE) or name == "site.weather":
        return (folder / label).as_posix() if os.path.isfile(folder / label) else label
    return with_unit(label, unit)


def _is_empty(label: str) -> bool:
    """Tell whether a cell gives no value. A spreadsheet's error is a value, and is refused."""
    return is_missing(label) and not re.match(rf"{NONE}|#(?!n/a)|[-+]?inf", label.lower())


def _choice(labels: Group, setup: Setup, folder: Path) -> Choice:
    """Return a treatment's values. An empty cell leaves its name as the command has it."""
    return {
        name: _value(name, label, name_and_unit(heading)[1], setup, folder)
        for heading, label in labels
        if (name := _name_of(heading, setup)) and not _is_empty(label)
    }


def require_growable(setup: Setup, choice: Choice, years: int, quantities: set[str]) -> None:
    """Take in a treatment's files, and refuse it if it cannot give these quantities."""
    gather(choice, setup.files, setup.base, setup.species)
    recipe, stand = start_of(setup.files, replace(setup.trial(choice), years=years))
    recipe.require_weather()
    if not stand.plots and (of_stands := quantities & set(OF_A_STAND)):
        cause = f"{min(of_stands)} needs a stand"
        raise InputError("--spacing", cause, "Give its spacing, or --stand.")
    warn_of_observed_ages(stand)


def _is_of_species(heading: str) -> bool:
    """Tell whether a column of groups names species or clones, and not treatments."""
    match = kind("observed").match(heading)
    is_group = not match or match.role.name == "group"
    return is_group and not re.search(_NAMES_A_TREATMENT, words_of(heading))


def _require_told_apart(file: Named, found: Grouped, treatment: Indices) -> None:
    """Refuse rows of several species, and groups of rows that would be grown alike."""
    species = (tuple(pair for pair in g if _is_of_species(pair[0])) for g in set(found.group))
    if len(set(species)) > 1:
        require_one_group(file, found.group)
    for number in np.unique(treatment):
        groups = (found.group[value] for value in np.flatnonzero(treatment == number).tolist())
        require_one_group(file, groups, _REMEDY)


def _require_few(file: Named, treatments: int) -> None:
    if treatments > MAX_TREATMENTS:
        cause = f"this table has {treatments:,} treatments, and the limit is {MAX_TREATMENTS}"
        raise InputError(os.fspath(file), cause, "Round their values, or choose rows by --where.")


def read_design(
    file: Named, where: Where, choices: Choices, hold_out: Where, setup: Setup
) -> Design:
    """Read the observations of a fit, and refuse any treatment that cannot be grown."""
    found = read_groups(file, where, choices, partial(_is_treatment, setup), hold_out)
    observed = found.observations
    names = [str(_name_of(heading, setup)) for heading, _ in found.treatment[0]]
    if len({name.rstrip("*") for name in names}) < len(names):
        raise InputError(os.fspath(file), "two columns give the same setting", "Keep one.")
    if found.held_out.all():
        raise InputError("--hold-out", "it leaves no rows to fit", "Hold out fewer.")
    require_free(names, setup.files, setup.base, setup.species, os.fspath(file))
    spellings = {labels: value for value, labels in reversed(list(enumerate(found.treatment)))}
    _require_few(file, len(spellings))
    treatments: list[Choice] = []
    treatment = np.zeros(len(observed.value), np.int64)
    for labels, first in sorted(spellings.items(), key=lambda pair: pair[1]):
        rows = np.array([labels == of_row for of_row in found.treatment])
        quantities = set(np.array(observed.quantity)[rows].tolist())
        try:
            choice = _choice(labels, setup, Path(file).parent)
            require_growable(setup, choice, math.ceil(observed.age[rows].max()), quantities)
        except InputError as error:
            if not labels:
                raise
            told = " and ".join(f"{heading} {quoted(label)}" for heading, label in labels)
            raise InputError(
                found.place(first), f"with {told}, {error.cause}", error.remedy
            ) from None
        treatments += [choice] * (choice not in treatments)
        treatment[rows] = treatments.index(choice)
    _require_told_apart(file, found, treatment)
    return Design(observed, treatments, treatment, found.held_out)
