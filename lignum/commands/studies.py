"""`sweep`, `sensitivity`, `calibrate` and `validate`."""

import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import lignum
from lignum.commands.console import FAILURE, counting_runs, report, tell
from lignum.commands.shared import Set, Spacing, Species, Weather, Years, command, unused_folder

Seeds = Annotated[int, Option(metavar="N", help="How many seeds for each setting.")]
FirstSeed = Annotated[int, Option(metavar="N", help="The first of them.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Processes; by default, one for each core.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Folder = Annotated[str | None, Option(metavar="DIR", help="By default, a new one in runs/.")]
Afresh = Annotated[bool, Option("--force", help="Discard the runs that the folder holds.")]
_RESUMABLE = "Finished runs are kept: give the same command, with the same --out, to go on."


@command("sweep", _RESUMABLE)
def sweep(
    species: Species,
    out: Annotated[str, Option(metavar="DIR", help="Gets results.csv. Give it again to resume.")],
    vary: Annotated[
        list[str] | None, Option(metavar="NAME=V1,V2,...", help="Values, or with NAME*= factors.")
    ] = None,
    seeds: Seeds = 1,
    seed: FirstSeed = 0,
    years: Years = None,
    weather: Weather = None,
    overrides: Set = None,
    spacing: Spacing = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    force: Afresh = False,
) -> None:
    """Grow every combination of some values, times some seeds, into one table."""
    with counting_runs() as progress:
        lignum.sweep(
            species,
            vary,
            years=years,
            seeds=seeds,
            seed=seed,
            weather=weather,
            set=overrides,
            spacing=spacing,
            workers=workers,
            scheduler=scheduler,
            out=out,
            force=force,
            progress=progress,
        )
    print(os.path.join(out, "results.csv"))


@command("sensitivity", _RESUMABLE)
def sensitivity(
    species: Species,
    vary: Annotated[
        list[str] | None,
        Option(metavar="NAME[=LOW:HIGH]", help="By default, those of Lu 2006, Table 6."),
    ] = None,
    method: Annotated[
        str, Option(metavar="NAME", help="single, paired, morris or sobol.")
    ] = "single",
    change: Annotated[float, Option(metavar="PERCENT", help="For a name with no bounds.")] = 25,
    quantity: Annotated[list[str] | None, Option(metavar="NAME", help="What to measure.")] = None,
    samples: Annotated[
        int | None, Option(metavar="N", help="[default: 10 for morris, 64 for sobol]")
    ] = None,
    seeds: Annotated[
        int | None, Option(metavar="N", help="[default: 10; 2 for morris and sobol]")
    ] = None,
    seed: FirstSeed = 0,
    years: Years = None,
    weather: Weather = None,
    overrides: Set = None,
    spacing: Spacing = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Folder = None,
    force: Afresh = False,
) -> None:
    """Find how much each parameter moves the grown tree."""
    from lignum.studies.reports import sensitivity_report

    out = out or unused_folder("sensitivity")
    with counting_runs() as progress:
        effects = lignum.sensitivity(
            species,
            vary,
            method=method,
            change=change,
            quantity=quantity,
            samples=samples,
            years=years,
            seeds=seeds,
            seed=seed,
            weather=weather,
            set=overrides,
            spacing=spacing,
            workers=workers,
            scheduler=scheduler,
            out=out,
            force=force,
            progress=progress,
        )
    tell(f"The runs, the table and its figure are in {out}")
    print(sensitivity_report(effects))


@command("calibrate")
def calibrate(
    species: Species,
    observations: Annotated[
        str, Argument(metavar="OBSERVATIONS", help="A table of age, quantity, value and SD.")
    ],
    fit: Annotated[list[str], Option(metavar="NAME=LOW:HIGH", help="A parameter and its bounds.")],
    seeds: Seeds = 8,
    seed: FirstSeed = 0,
    weather: Weather = None,
    overrides: Set = None,
    spacing: Spacing = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Annotated[
        str | None, Option(metavar="FILE", help="By default, SPECIES-fitted.lsys.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace that file.")] = False,
) -> None:
    """Fit parameters to observations, and write a species that extends the original."""
    from lignum.studies.reports import calibration_report

    out = out or f"{Path(species).stem}-fitted.lsys"
    with counting_runs() as progress:
        found = lignum.calibrate(
            species,
            observations,
            fit,
            seeds=seeds,
            seed=seed,
            weather=weather,
            set=overrides,
            spacing=spacing,
            workers=workers,
            scheduler=scheduler,
            out=out,
            force=force,
            progress=progress,
        )
    tell(f"The fitted species is {out}")
    print(calibration_report(found))


@command("validate")
def validate(
    only: Annotated[
        str | None, Option(metavar="NAME", help="A species, or a word like pine.")
    ] = None,
    seeds: Seeds = 20,
    weather: Annotated[str | None, Option(metavar="FILE", help="For the cottonwoods.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Folder = None,
) -> None:
    """Hold the built-in species against their papers. Exits 1 if a target is missed."""
    from lignum.studies.reports import validation_report

    out = out or unused_folder("validation")
    with counting_runs() as progress:
        table = lignum.validate(
            only=only,
            seeds=seeds,
            weather=weather,
            workers=workers,
            scheduler=scheduler,
            out=out,
            progress=progress,
        )
    tell(f"The table and its figure are in {out}")
    report(validation_report(table))
    if (table.verdict == "missed").any():
        sys.exit(FAILURE)
