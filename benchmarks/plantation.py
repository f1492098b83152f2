"""`cottonwood-stand` against the thesis's plantations, as the table of docs/stands.md.

python benchmarks/plantation.py new_franklin.dat
"""

import sys
import warnings

import pandas as pd

import lignum

SEEDS = range(100, 130)


def main(weather: str) -> None:
    warnings.simplefilter("ignore", lignum.InputWarning)
    for spacing, years, steps in ((1, 4, [4, 8, 16]), (3, 7, [26, 28])):
        runs = (
            lignum.run("cottonwood-stand", years, spacing=spacing, weather=weather, seed=seed)
            for seed in SEEDS
        )
        rows = pd.concat(run.summary for run in runs).eval(
            "wood = stem_kg + branch_kg\nratio = 1 - crown_base_m / height_m"
        )
        shown = rows[rows.step.isin(steps)].groupby("step")[
            ["height_m", "wood", "stem_kg", "branch_kg", "root_kg", "ratio"]
        ]
        print(shown.agg(["mean", "std"]).round(2).to_string())


if __name__ == "__main__":
    main(sys.argv[1])
