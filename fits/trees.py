"""Fits `tree`, its components and the species on it, all at once and on several seeds.

    trees.py [FOLDER]               fit them, and print the values for their files
    trees.py --score [SPECIES...]   only score the files as they are

The beech is left out of the fit, which takes under an hour of CPU. A FOLDER keeps the trials, so
that a fit which was stopped goes on. Empty it when the model changes.
"""

import sys
from functools import partial
from pathlib import Path

from loky import get_reusable_executor
from scoring import show
from search import Part, Range, Values, search, stored
from species_rows import SPECIES, measure

RANGES = {  # by the file that has the value. The starts are from trials and earlier fits
    "tree": {
        "on_height": Range(0.9, 1.3, 1.7),
        "shyness": Range(0, 0.3, 0.6),
        "leaf_density": Range(1.5, 2.4, 3.3),
        "sparseness": Range(0.03, 0.068, 0.11),
        "shoot_space": Range(0.1, 0.5, 0.9),
        "self-pruning.upkeep": Range(0.1, 0.42, 0.75),
        "growth.respiration": Range(0.24, 0.34, 0.44),
        "nitrogen.supply": Range(3, 5, 7),
        "traits.tolerance_step": Range(0.54, 0.63, 0.72),
    },
    "needles": {
        "traits.intolerant_light": Range(0.33, 0.43, 0.53),
        "wood.branch_sapwood": Range(1.9, 2.8, 3.7),
        "wood.by_light": Range(1.4, 1.8, 2),
    },
    "leaves": {
        "traits.intolerant_light": Range(0.22, 0.33, 0.44),
        "wood.branch_sapwood": Range(0.7, 1.2, 1.7),
        "wood.by_load": Range(0, 0.1, 0.2),
    },
    "pinus-sylvestris": {
        "preformed-shoots.leader": Range(0.41, 0.53, 0.65),
        "rauh.side": Range(0.2, 0.32, 0.44),
        "crown_radius": Range(3.8, 5.3, 6.8),
    },
    "betula-pendula": {
        "free-growth.rate": Range(0.8, 1.3, 1.8),
        "rauh.side": Range(0.26, 0.41, 0.56),
        "crown_radius": Range(3.2, 4.3, 5.4),
    },
    "picea-abies": {
        "preformed-shoots.leader": Range(0.45, 0.56, 0.67),
        "massart.side": Range(0.48, 0.68, 0.88),
        "crown_radius": Range(3.5, 4.8, 6.1),
    },
    "quercus-robur": {
        "preformed-shoots.leader": Range(0.47, 0.58, 0.69),
        "rauh.side": Range(0.7, 0.87, 1),
        "crown_radius": Range(9, 13, 17),
    },
    "populus-deltoides": {
        "free-growth.rate": Range(1, 1.35, 1.7),
        "rauh.side": Range(0.25, 0.5, 0.75),
    },
    "acer-saccharum": {
        "preformed-shoots.leader": Range(0.6, 0.76, 0.92),
        "rauh.side": Range(0.5, 0.7, 0.9),
        "crown_radius": Range(4.5, 6.5, 8.5),
    },
}
REACHES = 0.2, 0
STAYS_NEAR = 1.0


def _files_of(species: str) -> tuple[str, ...]:
    return "tree", SPECIES[species].leaf, species


def fit(folder: Path | None) -> Values:
    """Return the values that suit the species best. A `folder` keeps the trials."""
    ranges = {
        f"{file} {name}": of for file, values in RANGES.items() for name, of in values.items()
    }
    parts = [
        Part(
            [name for name in ranges if name.split()[0] in _files_of(species)],
            partial(stored, folder and folder / species, partial(measure, species)),
        )
        for species in SPECIES
        if species in RANGES
    ]
    return search(parts, ranges, REACHES, STAYS_NEAR)


def main() -> None:
    if "--score" not in sys.argv:
        values = fit(Path(sys.argv[1]) if sys.argv[1:] else None)
        print(*(f"{name} = {value:g}" for name, value in values.items()), sep="\n")
        return
    names, submit = sys.argv[2:] or list(SPECIES), get_reusable_executor().submit
    scored = [submit(measure, species, {}, 1) for species in names]
    for species, rows in zip(names, scored, strict=True):
        show(species, rows.result())


if __name__ == "__main__":
    main()
