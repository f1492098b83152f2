"""Searches for the whole-life species' best values, around those of their files.

    whole_lives.py SPECIES...            fit them, and print the values for their files
    whole_lives.py --hold-out SPECIES... fit them without every fourth study
    whole_lives.py --score SPECIES...    only score the files as they are

The scores of every fourth study, in alphabetical order, are printed apart from the others'.
"""

import sys
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import pandas as pd
from scoring import SHARED, Row, rows_of, scorer, show, species_file, value_in_file
from search import Part, Range, Values, search
from thesis import Plantings

import lignum

GROUPS = {
    "populus-deltoides@1": "poplar",
    "pinus-sylvestris@1": "pine",
    "acer-saccharum@1": "maple",
    "betula-pendula@1": "birch",
}
BOUNDS = {  # each search starts from the value in the species' file
    "populus-deltoides@1": {
        "shade_power": (0.4, 1),
        "branching": (3, 6),
        "ageing": (0, 0.3),
        "spray": (0.3, 1),
        "late_leaves": (0.8, 2.4),
        "deep_shade": (0.05, 0.18),
        "least_yield": (0.06, 0.22),
        "wood.foliage_per_sapwood": (110, 260),
        "wood.surplus_growth": (0.6, 2.4),
        "wood.bark_respiration": (40, 220),
        "wood.wind_load": (5, 22),
        "wood.branch_sapwood": (0.9, 2.2),
        "wood.ring": (0, 0.15),
        "wood.butt_swell": (0.4, 0.8),
        "roots.per_foliage": (0.4, 1.2),
        "growth.leader_first": (0.85, 1),
        "rivals": (3000, 15000),
    },
    "pinus-sylvestris@1": {
        "extension": (0.35, 0.6),
        "wilting": (-1.1, -0.75),
        "side_drive": (0.3, 0.55),
        "needles": (0.1, 0.24),
        "deep_shade": (0.2, 0.38),
        "wood.foliage_per_sapwood": (180, 400),
        "wood.ring": (0, 0.1),
        "wood.surplus_growth": (0.05, 0.5),
        "roots.per_foliage": (0.15, 0.5),
    },
    "acer-saccharum@1": {
        "extension": (0.3, 0.5),
        "level_share": (0.3, 0.9),
        "spray": (0.5, 1.1),
        "wood.foliage_per_sapwood": (80, 220),
        "wood.bark_respiration": (40, 80),
    },
    "betula-pendula@1": {
        "extension": (0.7, 1.3),
        "side_drive": (0.6, 1),
        "spray": (0.25, 0.6),
        "wood.foliage_per_sapwood": (110, 240),
        "wood.surplus_growth": (0.05, 0.5),
    },
}
YIELD_CLASSES = {"poplar": ("Populus", (1, 3)), "pine": ("Pinus", (2, 5))}
REACHES = {
    "populus-deltoides@1": (0.2, 0.12, 0.07),
    "pinus-sylvestris@1": (0.2, 0.12),
    "acer-saccharum@1": (0.2, 0.12),
    "betula-pendula@1": (0.2, 0.12),
}
FIELD = SHARED / "data" / "field"


def _part_of_the_data(folder: Path, *, held_out: bool) -> Path:
    """Copy the field data into a new folder: every fourth study if `held_out`, or else the rest."""
    part = folder / f"held_out_{held_out}"
    part.mkdir()
    for file in FIELD.glob("*.csv"):
        table = pd.read_csv(file)
        if "study" in table and file.stem != "trees_open_grown":
            studies = sorted(set(table.study.dropna()))
            table = table[table.study.isin(studies[1::4]) == held_out]
        table.to_csv(part / file.name, index=False)
    return part


def _thesis(species: str, seed: int, open_grown: float = 0.68, stand: float = 3.3) -> list[Row]:
    """Score Lu's three plantings, of which two have a fertility of their own."""
    plantings = Plantings(
        lambda years, **options: lignum.run(species, years, **options).summary,
        range(seed, seed + 3),
    )
    return [*plantings.alone(open_grown), *plantings.stands(stand)]


def _rotations(species: str, genus: str, classes: tuple[int, ...]) -> Iterator[Row]:
    """Score thinned plots of 36 trees against a yield table."""
    rotation = scorer("rotation")
    rotation.SIDE = 6  # type: ignore[attr-defined]
    _, first, last = rotation.ROTATIONS[genus]
    tables = pd.read_csv(FIELD / "yield_tables.csv", index_col="age_yr")
    tables = tables[tables.species.str.startswith(genus)].query(f"{first} <= age_yr <= {last}")
    for yield_class in classes:
        table = tables[tables.yield_class == yield_class].dropna(subset="dbh_m")
        for claim, *values in islice(rotation.rows(species, table), 2, None):
            yield Row(f"class {yield_class}: {claim}", *values)


def _ranges(species: str) -> dict[str, Range]:
    return {
        name: Range(low, value_in_file(species, name), high)
        for name, (low, high) in BOUNDS[species].items()
    }


def _rows(species: str, holds_out: bool, values: Values, seed: int) -> list[Row]:
    """Score a species with these values. Only Lu's plantings take the seed."""
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        file = species_file(Path(name), species, values)
        data = _part_of_the_data(Path(name), held_out=False) if holds_out else FIELD
        rows = rows_of(scorer("field").rows(file, GROUPS[species], data, None))
        rows += _thesis(file, seed) if species == "populus-deltoides@1" else []
        if GROUPS[species] in YIELD_CLASSES:
            rows += _rotations(file, *YIELD_CLASSES[GROUPS[species]])
    return rows


def score(species: str, values: Values) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for held_out in (False, True):
            data = _part_of_the_data(folder, held_out=held_out)
            scored = scorer("field").rows(
                species_file(folder, species, values), GROUPS[species], data, folder
            )
            rows = [
                row
                for row in rows_of(scored)
                if not held_out or row.claim.startswith(("plots", "felled"))
            ]
            show(f"{species}, {'every fourth study' if held_out else 'the other studies'}", rows)


def main() -> None:
    warnings.simplefilter("ignore")
    for species in [word for word in sys.argv[1:] if not word.startswith("--")] or GROUPS:
        values: Values = {}
        if "--score" not in sys.argv:
            part = Part(list(BOUNDS[species]), partial(_rows, species, "--hold-out" in sys.argv))
            values = search([part], _ranges(species), REACHES[species])
            print(
                f"{species}:", *(f"{name}={value:g}" for name, value in values.items()), flush=True
            )
        score(species, values)


if __name__ == "__main__":
    main()
