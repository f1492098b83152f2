"""Pine and maple against their papers, as the tables of docs/papers.md.

python benchmarks/other_papers.py
"""

import math
import tempfile
from pathlib import Path

import pandas as pd

import lignum

SEEDS = range(2000, 2020)  # none of these was used in fitting
PINES = [
    ("scots-pine-1996", 10),
    ("scots-pine-1996", 10, "wood.sapwood_senescence=0.6"),
    ("scots-pine-1998", 10, "q=0"),
    ("scots-pine-1998", 10, "q=0.2"),
    ("scots-pine-1998", 10, "light.sky=4x4"),
    ("scots-pine-1998", 10, "light.sky=10x10"),
    ("scots-pine-1998", 10, "wood.sapwood_senescence=0.6"),
    ("scots-pine", 5, "vigour_floor=1", "apical_dominance=0"),
    ("scots-pine", 5, "vigour_floor=0.05"),
    ("scots-pine", 5),
    ("scots-pine", 20),
]
TABLE_4 = {  # height, longest branch, leaf area, and radius at the base in mm
    3: (1.52, 0.41, 0.10, 4),
    1: (2.86, 1.06, 0.13, 12),
    4: (3.69, 1.66, 1.01, 13),
    5: (3.50, 2.88, 3.73, 23),
    2: (3.57, 2.00, 1.43, 16),
}


def pine_row(species: str, years: int, *overrides: str) -> str:
    result = lignum.run(species, years, set=overrides)
    last = result.summary.iloc[-1]
    radius, heartwood = (result.string.column("TS", name)[0] for name in ("radius", "heartwood"))
    per_sapwood = last.foliage_kg / (math.pi * (radius**2 - heartwood**2))
    sizes = [last.height_m, 100 * last.base_diameter_m, last.crown_radius_m, last.foliage_kg]
    cells = [f"`{' '.join([species, *overrides])}`", str(years), *(f"{x:.2f}" for x in sizes)]
    return f"| {' | '.join(cells)} | {per_sapwood:.0f} |"


def turned_height(species: str, seed: int) -> float:
    """The height at ten years of a seedling turned about its stem, by the seed's own angle."""
    seedling = str(lignum.derive(species, 0)).replace("TS(", f"/({137.5 * seed % 360})TS(", 1)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "seedling.txt")).write_text(seedling)
        return float(lignum.run(species, 10, seed=seed, from_=file).summary.height_m.iloc[-1])


def maple_row(gap: int) -> str:
    runs = (lignum.run(f"sugar-maple-g{gap}", 10, seed=seed) for seed in SEEDS)
    turned = pd.Series(turned_height(f"sugar-maple-g{gap}", seed) for seed in SEEDS)
    last = pd.DataFrame(run.summary.iloc[-1] for run in runs)
    ours = [last.height_m, last.crown_radius_m, last.leaf_area_m2, 500 * last.base_diameter_m]
    pairs = zip(ours, TABLE_4[gap], strict=True)
    cells = [f"{own.mean():.2f} ± {own.std():.2f} ({paper:g})" for own, paper in pairs]
    return f"| G{gap} | {' | '.join(cells)} | {turned.mean():.2f} ± {turned.std():.2f} |"


if __name__ == "__main__":
    print(*(pine_row(*case) for case in PINES), "", *map(maple_row, TABLE_4), sep="\n")
