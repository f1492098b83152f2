"""`run` and `resume`."""

import shlex
from typing import Annotated

from typer import Option

import lignum
from lignum.commands.console import showing_progress, tell
from lignum.commands.shared import (
    MaxModules,
    Run,
    Seed,
    Set,
    Spacing,
    Species,
    Threads,
    Units,
    Weather,
    command,
    unused_folder,
)
from lsys.scope import DEFAULT_MAX_MODULES

_RESUMABLE = "A run can be finished with `lignum resume`."


@command("run", _RESUMABLE)
def run(
    species: Species,
    years: Annotated[
        int | None, Option(metavar="N", help="The age to grow to. [default: 4]")
    ] = None,
    weather: Weather = None,
    seed: Seed = 0,
    overrides: Set = None,
    spacing: Spacing = None,
    stand: Annotated[
        str | None, Option(metavar="FILE", help="Distinct trees: a table of x, y and species.")
    ] = None,
    grid: Annotated[
        str | None, Option(metavar="NxM", help="So many distinct trees, at --spacing.")
    ] = None,
    plot: Annotated[
        str | None, Option(metavar="WxD", help="The stand's ground in metres, if not the usual.")
    ] = None,
    wrap: Annotated[bool, Option("--wrap", help="Join the stand's opposite edges.")] = False,
    manage: Annotated[
        str | None, Option(metavar="FILE", help="Thinning, pruning and coppicing, by age.")
    ] = None,
    start: Annotated[
        str | None,
        Option("--from", metavar="FILE", help="Start from a printed L-string or a tree file."),
    ] = None,
    units: Units = None,
    threads: Threads = None,
    out: Annotated[
        str | None, Option(metavar="RUN", help="By default, a new one in runs/.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace the run that is there.")] = False,
    max_modules: MaxModules = DEFAULT_MAX_MODULES,
) -> None:
    """Grow a tree or a stand, and leave a run folder."""
    with showing_progress() as progress:
        result = lignum.run(
            species,
            years,
            weather=weather,
            seed=seed,
            set=overrides,
            spacing=spacing,
            stand=stand,
            grid=grid,
            plot=plot,
            wrap=wrap,
            manage=manage,
            from_=start,
            units=units,
            threads=threads,
            out=out or unused_folder(species),
            force=force,
            max_modules=max_modules,
            progress=progress,
        )
    tell(f"The run is in {result.folder}. To see it: lignum plot {shlex.quote(str(result.folder))}")


@command("resume", _RESUMABLE)
def resume(
    run: Run,
    years: Annotated[int | None, Option(metavar="N", help="A new age to grow to.")] = None,
    threads: Threads = None,
) -> None:
    """Finish an interrupted run, or extend a finished one."""
    from lignum.runs.result import describe

    with showing_progress() as progress:
        result = lignum.resume(run, years, threads=threads, progress=progress)
    tell(f"{run} has reached {describe(result._steps, result._stand)}")
