"""What comes of regeneration, storms and rot in stands of the built-in species.

    python benchmarks/forests.py [succession | seedlings | storms | lives]...

docs/forests.md has the figures. All of it takes about ten minutes.
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd
import psutil

import lignum

BIRCH, SPRUCE, PINE = "betula-pendula", "picea-abies", "pinus-sylvestris"
BEECH, MAPLE, OAK = "fagus-sylvatica", "acer-saccharum", "quercus-robur"
SIDE = 20  # m
GUSTS = 25, 30, 35, 40  # m/s


def succession() -> None:
    """Leave 64 birches and spruces to themselves for 300 years, and time each part of that."""
    column, row = np.indices((8, 8)).reshape(2, -1)
    species = np.where((column + row) % 2, BIRCH, SPRUCE)
    stand = pd.DataFrame({"x": 2.5 * column, "y": 2.5 * row, "species": species})
    simulation = lignum.Simulation(
        SPRUCE, stand=stand, plot=SIDE, wrap=True, regenerate=True, seed=1, keep="last", threads=1
    )
    first = 0
    for year in (20, 50, 100, 150, 200, 250, 300):
        began = time.process_time()
        simulation.grow(year)
        seconds = (time.process_time() - began) / (year - first)
        print(f"{year}: {seconds:.2f} s a year, {psutil.Process().memory_info().rss / 1e6:.0f} MB")
        first = year
    living = simulation.summary.query("alive > 0 and step % 2 == 0")
    living = living.assign(m2_ha=np.pi / 4 * living.dbh_m**2 * 1e4 / SIDE**2)
    shown = living.query("year in (20, 50, 100, 150, 200, 250, 300)").groupby(["year", "species"])
    print(shown.agg({"tree": "size", "height_m": "max", "m2_ha": "sum"}).round(1).to_string())
    areas = living.groupby("year").m2_ha.sum()
    print(f"basal area from year 20: {areas[20:].min():.0f} to {areas.max():.0f} m2/ha")
    print(simulation.result().deaths.query("order == 1").cause.value_counts().to_dict())


def seedlings() -> None:
    """Sow under 40-year stands for 20 years, and count the seedlings that reach breast height."""
    gap = "year 40: cut a gap of 16 m at 9, 9"
    for canopy, sown, felling in (
        (SPRUCE, f"5000/m2 {BIRCH}", ""),
        (SPRUCE, f"5000/m2 {BIRCH}", gap),
        *((canopy, f"20/m2 {kind}", "") for canopy in (PINE, BIRCH) for kind in (BEECH, MAPLE)),
    ):
        plan = f"{felling}\nevery year from 40: sow {sown}\n"
        result = lignum.run(
            canopy, 60, grid=8, spacing=2.5, wrap=True, regenerate=True, manage=plan, keep="last"
        )
        trees = result.summary.query("species != @canopy").tree.nunique()
        print(f"{sown} under {canopy}{', with a gap' * bool(felling)}: {trees} on {SIDE**2} m2")


def storms() -> None:
    """Print the share of a 50-year stand that breaks, by its thinning and the gust."""
    for species in (SPRUCE, PINE):
        for age in (0, 12, 50):
            thinning = f"age {age}: thin 60 %" if age else None
            stand = lignum.run(
                species, 50, grid=8, spacing=2, wrap=True, manage=thinning, seed=1, keep="last"
            )
            stems, shares = stand.stand.stems.iloc[-1], []
            for gust in GUSTS:
                after = lignum.run(species, 51, from_=stand, manage=f"age 51: storm {gust} m/s")
                shares.append((after.deaths.cause == "wind").sum() / stems)
            print(species, thinning, *(f"{g}: {s:.0%}" for g, s in zip(GUSTS, shares, strict=True)))


def lives() -> None:
    """Print the age at which a tree among copies of itself, 6 m apart, dies."""
    for species in ("populus-deltoides", BIRCH, SPRUCE, BEECH, PINE, MAPLE, OAK):
        result = lignum.run(species, 500, spacing=6, seed=1, keep="last")
        print(species, result.summary.year.max(), *result.deaths.query("order == 1").cause)


if __name__ == "__main__":
    warnings.simplefilter("ignore", lignum.InputWarning)
    parts = {part.__name__: part for part in (succession, seedlings, storms, lives)}
    for name in sys.argv[1:] or parts:
        parts[name]()
