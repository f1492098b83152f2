"""Draws the manual's pictures of whole lives into a folder."""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import lignum

SPACINGS = {
    "pinus-sylvestris": 3,
    "picea-abies": 3,
    "betula-pendula": 3.5,
    "fagus-sylvatica": 4,
    "quercus-robur": 4,
    "acer-saccharum": 4,
    "populus-deltoides": 4,
}
AGES, WIDTHS = (10, 40, 100), (1.2, 2, 2.4, 1.6, 1.9, 2.1)


def trees(path: Path) -> None:
    """Draw each species alone and in a stand, at three ages."""
    figure = Figure((15, 26), layout="constrained")
    for part, (species, spacing) in zip(
        figure.subfigures(len(SPACINGS)), SPACINGS.items(), strict=True
    ):
        part.suptitle(species, fontsize="x-large")
        row = part.subplots(1, len(WIDTHS), width_ratios=WIDTHS)
        for panels, planting in (
            (row[:3], {}),
            (row[3:], {"spacing": spacing, "grid": "4x3", "wrap": True}),
        ):
            sim = lignum.Simulation(species, seed=3, **planting)
            for axes, age in zip(panels, AGES, strict=True):
                sim.grow(age)
                lignum.plot(sim, kind="side", ax=axes)
                axes.set(
                    title=f"{f'at {spacing} m' if planting else 'alone'}, {age} years", xlabel=""
                )
                axes.set(ylabel="m" if axes is row[0] else "", anchor="S")
    figure.savefig(path, dpi=80)


def logs(path: Path) -> None:
    """Draw the logs of a pine that was pruned and thinned."""
    plan = "age 15: prune to 4.5 m\nage 45: thin 45 %\n"
    result = lignum.run(
        "pinus-sylvestris", 80, grid=3, spacing=3, wrap=True, manage=plan, seed=1, keep="last"
    )
    lignum.plot(result, path, kind="logs", log=2)


if __name__ == "__main__":
    trees(Path(sys.argv[1], "trees.png"))
    logs(Path(sys.argv[1], "logs.png"))
