"""The commands that grow many runs."""

import os
import sys
from functools import partial
from pathlib import Path
from typing import Any

import lignum
from lignum.cli.console import (
    FAILURE,
    counting_runs,
    report,
    tell,
)
from lignum.cli.options import LIST_ROWS, LIST_UNITS, REQUIRED, flag, option
from lignum.cli.registry import command, in_folder

_STUDY_RESUMES = (
    "Finished runs are kept: give the same command, with the same --out and no --force, to go on."
)
_FIRST_SEED = option(int, "N", "The first of the seeds.")


@command(
    _STUDY_RESUMES,
    seed=_FIRST_SEED,
    where=LIST_ROWS,
    units=LIST_UNITS,
    out=option(str, "DIR", "Gets results.csv. Give it again to resume.", default=REQUIRED),
    every=option(str, "year", "A row for each year, and not only the last."),
)
def sweep(**options: Any) -> None:
    """Grow every combination of some values, times some seeds, into one table."""
    from lignum.studies.reports import contrasts_report

    with counting_runs() as progress:
        table = lignum.sweep(progress=progress, **options)
    if (options["seeds"] > 1 or options["draws"]) and (text := contrasts_report(table)):
        tell(text)
    print(os.path.join(options["out"], "results.csv"))


@command(
    _STUDY_RESUMES,
    seed=_FIRST_SEED,
    where=LIST_ROWS,
    units=LIST_UNITS,
    vary=option(list[str], "NAME[=LOW:HIGH]", "By default, those of Lu 2006, Table 6."),
    seeds=option(int, "N", "[default: 10; 2 for morris and sobol]"),
)
def sensitivity(out: str | None, **options: Any) -> None:
    """Find how much each parameter moves the grown tree."""
    from lignum.studies.reports import sensitivity_report

    with counting_runs() as progress:
        study = partial(lignum.sensitivity, progress=progress, **options)
        out, effects = in_folder(out, "sensitivity", lambda folder: study(out=folder))
    tell(f"The runs, the table and its figure are in {out}")
    print(sensitivity_report(effects))


@command(
    "Only a --folder keeps the runs. If you gave one, the same command with no --force goes on.",
    seed=_FIRST_SEED,
    stand_where=LIST_ROWS,
    units=LIST_UNITS,
    out=option(str, "FILE", "By default, SPECIES-fitted.lsys."),
    force=flag("--force", "Replace that file, and discard the folder's runs."),
)
def calibrate(species: str, out: str | None, **options: Any) -> None:
    """Fit parameters to observations, and write a species that extends the original."""
    from lignum.studies.reports import calibration_report

    out = out or f"{Path(species).stem}-fitted.lsys"
    with counting_runs() as progress:
        found = lignum.calibrate(species, out=out, progress=progress, **options)
    tell(f"The fitted species is {out}")
    print(calibration_report(found))


@command(weather=option(str, "FILE", "For the cottonwoods."))
def validate(out: str | None, **options: Any) -> None:
    """Hold the built-in species against their papers. Exits 1 if a target is missed."""
    from lignum.studies.reports import validation_report

    with counting_runs() as progress:
        study = partial(lignum.validate, progress=progress, **options)
        out, table = in_folder(out, "validation", lambda folder: study(out=folder))
    tell(f"The table and its figure are in {out}")
    report(validation_report(table))
    if (table.verdict == "missed").any():
        sys.exit(FAILURE)
