"""Fits `tree`, its components and the species on it, all at once and on many seeds.

    trees.py                        fit them, and print the values for their files
    trees.py --score [SPECIES...]   only score the files as they are

The beech is left out of the fit. It takes about 80 minutes of CPU.
"""

import sys
import warnings
from collections.abc import Iterator
from functools import partial
from types import ModuleType, SimpleNamespace
from typing import Any, NamedTuple

from loky import get_reusable_executor
from scoring import SHARED, Row, rows_of, scorer, show
from search import Part, Range, Values, search
from thesis import Plantings

import lignum

SIDE = 5  # trees along each stand's side
REACHES = 0.25, 0, 0
DENSE_STAND = 3.3  # the fertility of Lu's planting at 1 m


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
LEFT_OUT = "fagus-sylvatica"
RANGES = {  # by the file that has the value. The starts were found by trial
    "tree": {
        "on_height": Range(0.9, 1.3, 1.7),
        "shyness": Range(0.2, 0.8, 1.4),
        "sparseness": Range(0.1, 0.5, 0.9),
        "shoot_space": Range(0.15, 0.5, 0.85),
        "self-pruning.limb_ageing": Range(50, 130, 210),
        "self-pruning.upkeep": Range(0.4, 1, 1.6),
        "growth.respiration": Range(0.24, 0.36, 0.48),
        "nitrogen.supply": Range(3, 5, 7),
        "traits.tolerance_step": Range(0.53, 0.65, 0.77),
    },
    "needles": {
        "leaf_density": Range(1.4, 2.5, 3.6),
        "traits.intolerant_light": Range(0.28, 0.42, 0.56),
        "wood.branch_sapwood": Range(1.6, 2.6, 3.6),
    },
    "leaves": {
        "leaf_density": Range(0.9, 1.7, 2.5),
        "traits.intolerant_light": Range(0.18, 0.3, 0.42),
        "wood.branch_sapwood": Range(0.7, 1.15, 1.6),
    },
    "pinus-sylvestris": {
        "preformed-shoots.leader": Range(0.42, 0.55, 0.68),
        "rauh.side": Range(0.25, 0.37, 0.49),
        "crown_radius": Range(3.5, 4.8, 6.1),
    },
    "betula-pendula": {
        "free-growth.rate": Range(0.4, 0.9, 1.4),
        "rauh.side": Range(0.25, 0.4, 0.55),
        "crown_radius": Range(3, 4.2, 5.4),
    },
    "picea-abies": {
        "preformed-shoots.leader": Range(0.33, 0.43, 0.53),
        "massart.side": Range(0.4, 0.58, 0.76),
        "crown_radius": Range(4, 5.5, 7),
    },
    "quercus-robur": {
        "preformed-shoots.leader": Range(0.38, 0.5, 0.62),
        "rauh.side": Range(0.55, 0.8, 1),
        "crown_radius": Range(7, 11, 15),
    },
    "populus-deltoides": {
        "free-growth.rate": Range(0.65, 1, 1.35),
        "rauh.side": Range(0.22, 0.42, 0.62),
        "seedling_reserve": Range(30, 100, 170),
    },
    "acer-saccharum": {
        "preformed-shoots.leader": Range(0.5, 0.68, 0.86),
        "rauh.side": Range(0.45, 0.62, 0.79),
        "crown_radius": Range(5.5, 8, 10.5),
    },
}


def _growing_with(name: str, settings: list[str], seed: int) -> ModuleType:
    """Return a scoring program whose runs have these settings and this seed, and one thread."""

    def changed(start: Any) -> Any:
        def started(*arguments: Any, **options: Any) -> Any:
            fixed = {"set": [*settings, *options.get("set", ())], "seed": seed}
            return start(*arguments, **options | fixed | {"threads": 1, "keep": "last"})

        return started

    program = scorer(name)
    runs = SimpleNamespace(run=changed(lignum.run), Simulation=changed(lignum.Simulation))
    vars(program).update(lignum=runs, GIVEN=SimpleNamespace(seed=seed, set=[]), SIDE=SIDE)
    return program


def _growth(species: str, group: str, settings: list[str], seed: int) -> Iterator[Row]:
    """Score plots by their age, felled and open-grown trees, stems in stands, and Lu's stands."""
    field = _growing_with("field", settings, seed)
    yield from rows_of(field.rows(species, group, field.SHARED, None))
    laws = _growing_with("laws", settings, seed)
    stands = vars(laws).setdefault("ALL_STANDS", laws.STANDS)
    vars(laws).update(STANDS={group: stands[group]})
    laws.grow.cache_clear()
    yield from rows_of(laws.stem())
    if group == "poplar":

        def run(years: int, **options: Any) -> Any:
            return field.lignum.run(species, years, **options).summary

        yield from Plantings(run, [seed]).stands(DENSE_STAND)


def measure(species: str, values: Values, seed: int) -> list[Row]:
    """Return the rows of one species, with values that are named as "file setting"."""
    warnings.simplefilter("ignore")
    _, genus, group, years = SPECIES[species]
    settings = [f"{name.split()[1]}={value}" for name, value in values.items()]
    rows = list(_growth(species, group, settings, seed)) if group else []
    if genus:
        given = SimpleNamespace(
            species=species, genus=genus, years=years, seed=seed, set=[], cache=None
        )
        given.data = SHARED / "data"
        rows += rows_of(_growing_with("form", settings, seed).rows(given))
    return rows


def fit() -> Values:
    ranges = {
        f"{file} {name}": of for file, values in RANGES.items() for name, of in values.items()
    }
    parts = [
        Part(
            [name for name in ranges if name.split()[0] in ("tree", measured.leaf, species)],
            partial(measure, species),
        )
        for species, measured in SPECIES.items()
        if species != LEFT_OUT
    ]
    return search(parts, ranges, REACHES)


def main() -> None:
    if "--score" not in sys.argv:
        print(*(f"{name} = {value:g}" for name, value in fit().items()), sep="\n")
        return
    names = sys.argv[2:] or list(SPECIES)
    scored = get_reusable_executor().map(partial(measure, values={}, seed=1), names)
    for species, rows in zip(names, scored, strict=True):
        show(species, rows)


if __name__ == "__main__":
    main()
