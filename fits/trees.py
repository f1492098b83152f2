"""Fits `tree`, its components and the species on it, all at once and on many seeds.

    trees.py                        fit them, and print the values for their files
    trees.py --score [SPECIES...]   only score the files as they are

The beech is left out of the fit, which takes about 90 minutes of CPU. It has two stages. The first
has all species and values. In it the cottonwood pulls the other broadleaves towards thin crowns and
stout stems, so the second fits those again, with a separate least light for the cottonwood.
"""

import sys
import warnings
from collections.abc import Iterator, Sequence
from functools import cache, partial
from types import ModuleType, SimpleNamespace
from typing import Any, NamedTuple

from loky import get_reusable_executor
from scoring import SHARED, Row, rows_of, scorer, show
from search import Part, Range, Values, search
from thesis import Plantings

import lignum

SIDE = 5  # trees along each stand's side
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
FOR_ALL = {  # by the file that has the value. The starts were found by trial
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
FOR_BROADLEAVES = {
    "leaves": {
        "leaf_density": Range(1.2, 2.1, 3),
        "traits.intolerant_light": Range(0.17, 0.27, 0.37),
        "wood.branch_sapwood": Range(0.7, 1.2, 1.7),
        "wood.by_load": Range(0, 0.15, 0.3),
    },
    "betula-pendula": {
        "free-growth.rate": Range(0.9, 1.35, 1.8),
        "rauh.side": Range(0.25, 0.4, 0.55),
        "crown_radius": Range(3.4, 4.5, 5.6),
    },
    "quercus-robur": {
        "preformed-shoots.leader": Range(0.48, 0.58, 0.68),
        "rauh.side": Range(0.7, 0.87, 1),
        "crown_radius": Range(9, 12, 15),
    },
    "populus-deltoides": {
        "free-growth.rate": Range(0.95, 1.17, 1.39),
        "traits.least_light": Range(0.2, 0.32, 0.44),
        "seedling_reserve": Range(70, 140, 210),
    },
    "acer-saccharum": {
        "preformed-shoots.leader": Range(0.6, 0.75, 0.9),
        "rauh.side": Range(0.55, 0.75, 0.95),
        "crown_radius": Range(5, 7, 9),
    },
}


class Stage(NamedTuple):
    """A stage fits some `ranges` in rounds with these `reaches`, and also to some `laws`."""

    ranges: dict[str, dict[str, Range]]
    reaches: tuple[float, ...]
    stays_near: float
    laws: tuple[str, ...]


STAGES = (
    Stage(FOR_ALL, (0.25, 0, 0), 0.6, ("stem",)),
    Stage(FOR_BROADLEAVES, (0.25,), 1.5, ("stem", "branches", "stand_life", "old_age")),
)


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


def _growth(species: str, laws: Sequence[str], settings: list[str], seed: int) -> Iterator[Row]:
    """Score plots by their age, felled and open-grown trees, some laws, and Lu's stands."""
    group = SPECIES[species].group
    field = _growing_with("field", species, settings, seed)
    yield from rows_of(field.rows(species, group, field.SHARED, None))
    program = _growing_with("laws", species, settings, seed)
    program.grow.cache_clear()
    yield from (row for row in rows_of(program.rows(laws)) if row.claim.startswith(str(group)))
    if group == "poplar":

        def run(years: int, **options: Any) -> Any:
            return field.lignum.run(species, years, **options).summary

        yield from Plantings(run, [seed]).stands(DENSE_STAND)


def _files_of(species: str) -> tuple[str, ...]:
    return "tree", SPECIES[species].leaf, species


def measure(species: str, laws: Sequence[str], held: Values, tried: Values, seed: int) -> list[Row]:
    """Return the rows of one species, with values that are named as "file setting"."""
    warnings.simplefilter("ignore")
    _, genus, group, years = SPECIES[species]
    values = [(*name.split(), value) for name, value in (held | tried).items()]
    settings = [f"{name}={value}" for file, name, value in values if file in _files_of(species)]
    rows = list(_growth(species, laws, settings, seed)) if group else []
    if genus:
        given = SimpleNamespace(species=species, genus=genus, years=years, seed=seed, set=[])
        given.cache, given.data = None, SHARED / "data"
        rows += rows_of(_growing_with("form", species, settings, seed).rows(given))
    return rows


def fit(stage: Stage, earlier: Values) -> Values:
    """Return the values of a stage, and those `earlier` ones that are in other files."""
    held = {name: value for name, value in earlier.items() if name.split()[0] not in stage.ranges}
    ranges = {
        f"{file} {name}": of for file, values in stage.ranges.items() for name, of in values.items()
    }
    parts = [
        Part(
            [name for name in ranges if name.split()[0] in _files_of(species)],
            partial(measure, species, stage.laws, held),
        )
        for species in SPECIES
        if species in stage.ranges
    ]
    return held | search(parts, ranges, stage.reaches, stage.stays_near)


def main() -> None:
    if "--score" not in sys.argv:
        values: Values = {}
        for stage in STAGES:
            values = fit(stage, values)
        print(*(f"{name} = {value:g}" for name, value in values.items()), sep="\n")
        return
    names, submit = sys.argv[2:] or list(SPECIES), get_reusable_executor().submit
    scored = [submit(measure, species, STAGES[-1].laws, {}, {}, 1) for species in names]
    for species, rows in zip(names, scored, strict=True):
        show(species, rows.result())


if __name__ == "__main__":
    main()
