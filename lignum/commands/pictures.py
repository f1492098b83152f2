"""`plot` and `view`."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import lignum
from lignum.commands.console import report
from lignum.commands.shared import OfSpecies, Seed, Set, Units, UpTo, Weather, Years, command
from lignum.options import FIGURE_KINDS


def _beside(target: str, suffix: str) -> str:
    """Where a picture goes if --out is not given."""
    in_run = os.path.join(target, f"tree{suffix}")
    return in_run if os.path.isdir(target) else f"{Path(target).stem}{suffix}"


@command("plot")
def plot(
    targets: Annotated[
        list[str], Argument(metavar="RUN|TREEFILE|GRAMMAR...", help="What to draw.")
    ],
    out: Annotated[
        str | None,
        Option(metavar="FILE", help="PNG, SVG or PDF. By default, a PNG named after it."),
    ] = None,
    kind: Annotated[str, Option(metavar="NAME", help=f"{', '.join(FIGURE_KINDS)}.")] = FIGURE_KINDS[
        0
    ],
    observed: Annotated[
        str | None, Option(metavar="FILE", help="Field data for the growth curves.")
    ] = None,
    steps: UpTo = None,
    years: Years = None,
    seed: Seed = 0,
    overrides: Set = None,
    weather: Weather = None,
    species: OfSpecies = None,
    units: Units = None,
) -> None:
    """Draw trees, their growth, or a grammar."""
    out = out or _beside(targets[0], ".png" if kind == FIGURE_KINDS[0] else f"-{kind}.png")
    lignum.plot(
        targets,
        out,
        kind=kind,
        observed=observed,
        steps=steps,
        years=years,
        seed=seed,
        set=overrides,
        weather=weather,
        species=species,
        units=units,
    )
    print(out)


@command("view")
def view(
    target: Annotated[str, Argument(metavar="RUN|TREEFILE|GRAMMAR", help="What to show.")],
    out: Annotated[
        str | None, Option(metavar="FILE.html", help="By default, named after it.")
    ] = None,
    watch: Annotated[bool, Option("--watch", help="Rebuild whenever the file is saved.")] = False,
    tree: Annotated[
        int | None, Option(metavar="ID", help="The first tree to get its string.")
    ] = None,
    steps: UpTo = None,
    years: Years = None,
    seed: Seed = 0,
    overrides: Set = None,
    weather: Weather = None,
    species: OfSpecies = None,
    units: Units = None,
) -> None:
    """Write one offline page with the tree in 3D beside its L-string."""
    out = out or _beside(target, ".html")
    if watch:
        report(out)
    lignum.view(
        target,
        out,
        watch=watch,
        tree=tree,
        steps=steps,
        years=years,
        seed=seed,
        set=overrides,
        weather=weather,
        species=species,
        units=units,
    )
    if not watch:
        print(out)
