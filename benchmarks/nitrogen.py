"""How a pine stand answers to fertiliser, and a birch seedling's roots to the soil's nitrogen.

    python benchmarks/nitrogen.py

docs/nitrogen.md has the figures. It takes about a minute.
"""

import tempfile
from pathlib import Path

import pandas as pd

import lignum

POOR = 0.6  # `site.fertility`
AGE = 40  # at which the stand is fertilised
PERIODS = (AGE, AGE + 8), (AGE + 8, AGE + 16), (AGE + 16, AGE + 24)


def stand(plan: Path | None) -> pd.DataFrame:
    """Return the stem volume in m³ and the needles' nitrogen in each year, of 16 pines at 2.5 m."""
    steps = lignum.run(
        "pinus-sylvestris",
        PERIODS[-1][1],
        grid="4x4",
        spacing=2.5,
        wrap=True,
        seed=1,
        set={"site.fertility": POOR},
        manage=plan,
        keep="last",
    ).summary
    years = steps.groupby(["year", "tree"]).last()
    nitrogen = years[years.alive > 0].leaf_nitrogen.groupby("year").mean()
    return pd.DataFrame({"volume": years.stem_volume_m3.groupby("year").sum(), "needles": nitrogen})


def fertiliser_trial() -> None:
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.txt")
        plan.write_text(f"age {AGE}: fertilise 150 kg/ha\n")
        control, fed = stand(None), stand(plan)
    for first, last in PERIODS:
        usual, more = (plot.volume[last] - plot.volume[first] for plot in (control, fed))
        print(f"volume growth from {first} to {last} years: {more / usual - 1:+.0%}")
    for name, plot in ("control", control), ("fertilised", fed):
        print(f"needles' N, {name}: {plot.needles[5:].min():.2%} to {plot.needles[5:].max():.2%}")


def seedlings() -> None:
    for fertility in 0.1, 0.3, 1, 3:
        steps = lignum.run("betula-pendula", 5, set={"site.fertility": fertility}).summary
        masses = steps.groupby("year")[["root_kg", "stem_kg", "branch_kg", "foliage_kg"]].max()
        share = masses.root_kg / masses.sum(axis=1)
        print(f"birch at {fertility}: roots are {share[3]:.2f} at 3 years, {share[5]:.2f} at 5")


if __name__ == "__main__":
    fertiliser_trial()
    seedlings()
