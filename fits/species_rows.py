"""The rows by which a species on `tree` is held against measurements, with some trial values."""

import warnings
from collections.abc import Iterator
from functools import cache, partial
from types import ModuleType, SimpleNamespace
from typing import Any, NamedTuple

from scoring import SHARED, Row, rows_of, scorer
from search import Values
from thesis import Plantings
from yield_tables import height_gains

import lignum

SIDE = 5  # trees along each stand's side
LAWS = "stem", "spacing"
SPACING = 3.5  # m, of the stand whose heights are held against the yield tables
DENSE_STAND = 1.1  # the fertility of Lu's planting at 1 m


class Measured(NamedTuple):
    """A species has a kind of `leaf`, a `genus` in the data on form, and a `group` in the rest."""

    leaf: str
    genus: str | None
    group: str | None = None
    years: int = 80


SPECIES = {
    "pinus-sylvestris": Measured("needles", "Pinus", "pine"),
    "betula-pendula": Measured("leaves", "Betula", "birch"),
    "picea-abies": Measured("needles", "Picea"),
    "fagus-sylvatica": Measured("leaves", "Fagus"),
    "populus-deltoides": Measured("leaves", "Populus", "poplar", 25),
    "acer-saccharum": Measured("leaves", None, "maple"),
    "quercus-robur": Measured("leaves", "Quercus"),
}


@cache
def _as_it_is(species: str, years: int, **options: Any) -> lignum.Result:
    return lignum.run(species, years, threads=1, keep="last", **options)


def _growing_with(name: str, species: str, settings: list[str], seed: int) -> ModuleType:
    """Return a scoring program that grows a species with these settings and this seed.

    Other species, whose rows are of no use here, are grown only once.
    """

    def changed(start: Any, grown: str, *years: int, **options: Any) -> Any:
        if grown != species:
            planting = {key: options[key] for key in options.keys() & {"spacing", "grid", "wrap"}}
            return _as_it_is(grown, *years, **planting)
        fixed = {"set": [*settings, *options.get("set", ())], "seed": seed}
        return start(grown, *years, **options | fixed | {"threads": 1, "keep": "last"})

    program = scorer(name)
    runs = {name: partial(changed, getattr(lignum, name)) for name in ("run", "Simulation")}
    given = SimpleNamespace(seed=seed, set=[])
    vars(program).update(lignum=SimpleNamespace(**runs), GIVEN=given, SIDE=SIDE)
    return program


def _growth(species: str, settings: list[str], seed: int) -> Iterator[Row]:
    """Score plots by their age, felled and open-grown trees, some laws, and Lu's stands."""
    group = SPECIES[species].group
    field = _growing_with("field", species, settings, seed)
    yield from rows_of(field.rows(species, group, field.SHARED, None))
    program = _growing_with("laws", species, settings, seed)
    program.grow.cache_clear()
    yield from (row for row in rows_of(program.rows(LAWS)) if row.claim.startswith(str(group)))
    if group == "poplar":

        def run(years: int, **options: Any) -> Any:
            return field.lignum.run(species, years, **options).summary

        yield from Plantings(run, [seed]).stands(DENSE_STAND)


def _form(species: str, settings: list[str], seed: int) -> Iterator[Row]:
    """Score plots and trees by their size, and the course of the height."""
    _, genus, _, years = SPECIES[species]
    given = SimpleNamespace(species=species, genus=genus, years=years, seed=seed, set=[])
    given.cache, given.data = None, SHARED / "data"
    form = _growing_with("form", species, settings, seed)
    yield from rows_of(form.rows(given))
    summary = form.lignum.run(species, years * 5 // 4, spacing=SPACING).summary
    yield from height_gains(str(genus), summary.groupby("year").height_m.last())


def measure(species: str, tried: Values, seed: int) -> list[Row]:
    """Return the rows of one species, with values that are named as "file setting"."""
    warnings.simplefilter("ignore")
    settings = [f"{name.split()[1]}={value}" for name, value in tried.items()]
    rows = list(_growth(species, settings, seed)) if SPECIES[species].group else []
    return [*rows, *_form(species, settings, seed)] if SPECIES[species].genus else rows
