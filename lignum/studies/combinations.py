"""The settings of a sweep: every combination of its lists, with each row of its draws."""

import itertools
import math
import warnings
from contextlib import suppress

from bridge.species.species import Species
from lignum.files.text import Named
from lignum.studies.designs import (
    SPECIES,
    Choice,
    Varied,
    gather,
    option_named,
    read_lists,
    require_free,
)
from lignum.studies.draws import read_draws
from lignum.studies.ensemble import DRAW, Setup
from lignum.studies.workers import require_few_runs
from lsys.errors import InputError, InputWarning


def _site_of(species: Species) -> tuple[str, ...]:
    """Return the settings of a species' place, weather and soil, as they are written."""
    return tuple(
        f"{name}={assignments[-1].value.text}"
        for name, assignments in sorted(species.document.settings.items())
        if name.startswith(("site.", "soil."))
    )


def _other_species(setup: Setup, written: list[str], varied: list[str]) -> list[str]:
    """Take in the species that are varied, and return their names among the study's files."""
    if setup.files.places:
        remedy = "Use --grid, or make a sweep for each list."
        raise InputError("--vary", "the tree list already gives the trees' species", remedy)
    added = dict(setup.files.add(name, setup.base.overrides, varied) for name in written)
    if len(added) < len(written):
        raise InputError("--vary", "a species is given twice", "Give each once.")
    if len(set(map(_site_of, added.values()))) > 1:
        text = "these species grow on different sites; --site puts them all on one"
        warnings.warn(InputWarning(text), stacklevel=1)
    return list(added)


def _gather_all(setup: Setup, choices: list[Choice]) -> None:
    """Take in the files of all choices. One that cannot be read fails only its own runs."""
    species = setup.species
    names = [
        n for n in choices[0] if option_named(n, species) or n in ("site.weather", "light.gap")
    ]
    for values in dict.fromkeys(tuple(choice[name] for name in names) for choice in choices):
        for wanted in [*((name,) for name in names), names]:
            choice = {n: value for n, value in zip(names, values, strict=True) if n in wanted}
            with suppress(InputError):
                gather(choice, setup.files, setup.base, species)
    if SPECIES in (option_named(n, species) for n in names) and any(setup.files.new_trees.values()):
        remedy = "Make a sweep for each species."
        raise InputError("--vary", "the species cannot vary under a plan that adds trees", remedy)


def combinations(setup: Setup, vary: Varied, draws: Named | None) -> list[Choice]:
    """Return the choices of a sweep, in the order of its table."""
    species = setup.species
    lists = read_lists(vary, species)
    rows = [] if draws is None else read_draws(draws, species)
    drawn = list(rows[0]) if rows else []
    for name in {name.rstrip("*") for name in lists} & {name.rstrip("*") for name in drawn}:
        raise InputError("--draws", f"{name} is given by --vary as well", "Leave one out.")
    if any(option_named(name, species) == SPECIES for name in drawn):
        raise InputError("--draws", "a species cannot be drawn", "Give --vary species=A,B.")
    require_free(lists, setup.files, setup.base, species)
    require_free([*lists, *drawn], setup.files, setup.base, species, "--draws")
    setup.warn_of_unused([*lists, *drawn])
    require_few_runs(math.prod(map(len, lists.values())) * max(len(rows), 1) * len(setup.seeds))
    for name in (name for name in lists if option_named(name, species) == SPECIES):
        if drawn:
            text = f"the draws of {', '.join(drawn)} are given to every species alike"
            warnings.warn(InputWarning(text), stacklevel=1)
        lists[name] = _other_species(setup, lists[name], [*lists, *drawn])
    numbered: list[Choice] = [{DRAW: str(number), **row} for number, row in enumerate(rows, 1)]
    choices: list[Choice] = [
        {**dict(zip(lists, values, strict=True)), **draw}
        for values in itertools.product(*lists.values())
        for draw in numbered or [{}]
    ]
    _gather_all(setup, choices)
    return choices
