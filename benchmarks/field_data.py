"""The cottonwood's growth and its responses, as the tables of docs/model.md.

python benchmarks/field_data.py new_franklin.dat
"""

import sys
import warnings

import pandas as pd

import lignum

SEEDS = range(100, 130)  # none of these was used in fitting
AGES = [2, 3, 4, 5]
CHANGES = {  # with the changes of height and of stem mass in Lu 2006, 3.4.3 and Table 6
    "weather.light_scale=0.75": "-10 %, not given",
    "weather.light_scale=0.5": "-42 %, not given",
    "photosynthesis.jmax*=0.75": "-15 %, -53 %",
    "photosynthesis.rd*=1.25": "-15 %, -56 %",
    "wood.density*=1.25": "-15 %, -42 %",
    "wood.respiration*=1.25": "-9 %, -27 %",
    "light.voxel_size=0.1": "",
    "light.voxel_size=0.4": "",
    "light.sky=18x36": "",
    "light.sun_bin=1": "",
    "light.model=monte-carlo": "",
}


def by_year(species: str, weather: str | None, *overrides: str) -> pd.DataFrame:
    """The end of each year, for each seed."""
    runs = (lignum.run(species, 5, weather=weather, seed=seed, set=overrides) for seed in SEEDS)
    return pd.concat(run.summary.groupby("year").last() for run in runs)


def growth_row(title: str, years: pd.DataFrame) -> str:
    heights = (years.height_m[age] for age in AGES)
    cells = [f"{height.mean():.2f} ± {height.std():.2f}" for height in heights]
    wood = (years.stem_kg + years.branch_kg)[4].mean()
    return f"| {title} | {' | '.join(cells)} | {wood:.2f} |"


def main(weather: str) -> None:
    warnings.simplefilter("ignore", lignum.InputWarning)
    usual = by_year("cottonwood", weather)
    print(growth_row("`cottonwood`, fitted", usual))
    print(growth_row("the same on built-in weather", by_year("cottonwood", None)))
    print(growth_row("`cottonwood-2006`", by_year("cottonwood-2006", weather)), end="\n\n")
    for change, thesis in CHANGES.items():
        shift = by_year("cottonwood", weather, change).loc[4].mean() / usual.loc[4].mean() - 1
        ours = f"{100 * shift.height_m:+.0f} %, {100 * shift.stem_kg:+.0f} %"
        print(f"| `{change}` | {ours} | {thesis} |")


if __name__ == "__main__":
    main(sys.argv[1])
