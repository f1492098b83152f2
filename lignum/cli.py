"""The `lignum` command. Each subcommand passes its options to the function of the same name."""

import functools
import io
import itertools
import json
import logging
import os
import shlex
import sys
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import lignum
from lignum.climate import describing
from lignum.console import BAD_INPUT, clean_exit, report, showing_progress, tell, wants_colour
from lignum.plotting import KINDS
from lignum.result import describe
from lsys.errors import printable
from lsys.layout import lay_out
from lsys.scope import DEFAULT_MAX_MODULES

app = typer.Typer(
    help="Grow trees from text grammars and real weather. Try: lignum run cottonwood",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Run = Annotated[str, Argument(metavar="RUN", help="A run folder.")]
Seed = Annotated[int, Option(metavar="N", help="Fixes every random draw.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Override a value, or scale it with NAME*=FACTOR."),
]
Weather = Annotated[
    str | None, Option(metavar="FILE", help="Weather, in place of the species' own.")
]
Threads = Annotated[int | None, Option(metavar="N", help="By default, one for each core.")]
Steps = Annotated[int | None, Option("--steps", "-n", metavar="STEPS", help="How many steps.")]
MaxModules = Annotated[int, Option(metavar="N", help="Stop before a string grows past this.")]
AsJson = Annotated[bool, Option("--json", help="As JSON.")]
Units = Annotated[
    str | None,
    Option(metavar="UNIT[,UNIT]", help="Of a tree file's coordinates and diameters, like cm,mm."),
]
Tree = Annotated[int | None, Option(metavar="ID", help="Only this tree, from 0.")]
UpTo = Annotated[int | None, Option("--steps", "--step", "-n", metavar="K", help="The last step.")]
Years = Annotated[
    int | None, Option(metavar="N", help="The age to grow a species to. [default: 4]")
]
Short = Annotated[bool, Option("--short", help="Leave out the values.")]
Pretty = Annotated[bool, Option("--pretty", help="Indent by axis, and number the branches.")]
Branch = Annotated[str | None, Option(metavar="N.M", help="Only this branch: 3, or 3.2 on it.")]
Colour = Annotated[
    bool | None,
    Option("--colour/--no-colour", "--color/--no-color", help="By default, on a terminal."),
]
OfSpecies = Annotated[
    str | None, Option(metavar="SPECIES", help="For a printed tree with modules of its own.")
]


def command(name: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def register(function: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(function)
        def guarded(*arguments: Any, **options: Any) -> None:
            with clean_exit():
                function(*arguments, **options)

        return app.command(name)(guarded)

    return register


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"lignum {lignum.__version__}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Options that come before any command."""


def _unused_folder(species: str) -> str:
    names = (os.path.join("runs", f"{Path(species).stem}_{n:03}") for n in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


@command("run")
def run(
    species: Annotated[str, Argument(metavar="SPECIES", help="A path or a built-in name.")],
    years: Annotated[
        int | None, Option(metavar="N", help="The age to grow to. [default: 4]")
    ] = None,
    weather: Weather = None,
    seed: Seed = 0,
    overrides: Set = None,
    spacing: Annotated[
        str | None, Option(metavar="METRES", help="One tree among endless copies: 1, or 3x1.")
    ] = None,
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
            out=out or _unused_folder(species),
            force=force,
            max_modules=max_modules,
            progress=progress,
        )
    tell(f"The run is in {result.folder}. To see it: lignum plot {shlex.quote(str(result.folder))}")


@command("resume")
def resume(
    run: Run,
    years: Annotated[int | None, Option(metavar="N", help="A new age to grow to.")] = None,
    threads: Threads = None,
) -> None:
    """Finish an interrupted run, or extend a finished one."""
    with showing_progress() as progress:
        result = lignum.resume(run, years, threads=threads, progress=progress)
    tell(f"{run} has reached {describe(result._steps, result._stand)}")


@command("derive")
def derive(
    grammar: Annotated[str, Argument(metavar="GRAMMAR", help="A path or a built-in name.")],
    steps: Steps = None,
    axiom: Annotated[str | None, Option(metavar="STRING", help="Start from this.")] = None,
    seed: Seed = 0,
    overrides: Set = None,
    weather: Weather = None,
    last: Annotated[bool, Option("--last", help="Only the final string.")] = False,
    count: Annotated[bool, Option("--count", help="The number of modules instead.")] = False,
    trace: Annotated[bool, Option("--trace", help="Which rule fired where.")] = False,
    short: Short = False,
    pretty: Pretty = False,
    branch: Branch = None,
    colour: Colour = None,
    max_modules: MaxModules = DEFAULT_MAX_MODULES,
) -> None:
    """Print the L-string of each step, from step 0."""
    each = lignum.derivation(
        grammar,
        steps,
        axiom=axiom,
        seed=seed,
        set=overrides,
        weather=weather,
        max_modules=max_modules,
    )
    colour = wants_colour(colour)
    for step in deque(each, maxlen=1) if last or branch else each:
        if trace and step.rewrites:
            print(step.trace())
        if pretty and not count:
            print(f"# step {step.number}")
        print(
            len(step.string)
            if count
            else lay_out(step.string, short=short, pretty=pretty, colour=colour, branch=branch)
        )


@command("show")
def show(
    run: Run,
    step: Annotated[int | None, Option(metavar="K", help="By default, the last.")] = None,
    year: Annotated[int | None, Option(metavar="N", help="The last step of this year.")] = None,
    phase: Annotated[str | None, Option(metavar="NAME", help="After this phase of it.")] = None,
    tree: Tree = None,
    branch: Branch = None,
    since: Annotated[int | None, Option(metavar="J", help="What changed after step J.")] = None,
    short: Short = False,
    pretty: Pretty = False,
    colour: Colour = None,
) -> None:
    """Print the L-string of a run."""
    layout = {"short": short, "pretty": pretty, "colour": wants_colour(colour)}
    print(
        lignum.show(
            run, step, year=year, phase=phase, tree=tree, branch=branch, since=since, **layout
        )
    )


@command("check")
def check(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Grammars or species.")],
    overrides: Set = None,
) -> None:
    """Report every mistake in a grammar or species, without running it."""
    failed = False
    for file in files:
        findings = lignum.check(file, set=overrides)
        for finding in findings:
            tell(f"{finding}\n")
        warnings = sum(finding.is_warning for finding in findings)
        errors = len(findings) - warnings
        counts = [
            f"{n} {kind}{'s' * (n != 1)}"
            for n, kind in ((errors, "error"), (warnings, "warning"))
            if n
        ]
        report(f"{file}: {', '.join(counts) or 'ok'}")
        failed |= errors > 0
    if failed:
        sys.exit(BAD_INPUT)


@command("new")
def new(
    name: Annotated[str, Argument(metavar="NAME", help="The file is NAME.lsys.")],
    like: Annotated[str, Option(metavar="BUILT-IN", help="The built-in to copy.")] = "sapling",
) -> None:
    """Write a small, commented species to start from."""
    path = lignum.new(name, like=like)
    print(path)
    tell(f"Edit it, and then: lignum check {shlex.quote(str(path))}")


@command("list")
def list_builtins() -> None:
    """List the built-in species and grammars."""
    descriptions = lignum.list_builtins()
    for name, description in descriptions.items():
        print(f"{name:<{max(map(len, descriptions))}}  {description}")


@command("weather")
def weather(
    file: Annotated[str, Argument(metavar="FILE", help="A weather file of any format.")],
    as_json: AsJson = False,
    overrides: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=VALUE",
            help=(
                "What the file does not say, as in: weather.radiation_column=Rg, "
                "weather.radiation_unit=J/cm2, weather.time_zone=-6, site.latitude=43.6."
            ),
        ),
    ] = None,
    species: Annotated[
        str, Option(metavar="SPECIES", help="Whose season to look for.")
    ] = describing.USUAL_SPECIES,
) -> None:
    """Say how a weather file is read: format, columns, units, span and gaps."""
    found = lignum.weather(file, set=overrides, species=species)
    print(json.dumps(found, indent=2) if as_json else printable(describing.as_text(found)))


@command("info")
def info(
    tree: Annotated[str, Argument(metavar="RUN|TREEFILE", help="A run, or a file of trees.")],
    as_json: AsJson = False,
    species: OfSpecies = None,
    units: Units = None,
) -> None:
    """Measure a tree."""
    measures = lignum.info(tree, species=species, units=units)
    table = "\n".join(f"{name:<16}{value:.7g}" for name, value in measures.items())
    print(json.dumps(measures, indent=2) if as_json else table)


@command("export")
def export(
    target: Annotated[str, Argument(metavar="RUN|TREEFILE", help="A run, or a file of trees.")],
    to: Annotated[str, Option(metavar="FILE", help=".csv, .mtg, .xml, .glb, .ply, .obj or .vtu")],
    step: Annotated[int | None, Option(metavar="K", help="By default, the last.")] = None,
    tree: Tree = None,
    species: OfSpecies = None,
    units: Units = None,
) -> None:
    """Write a tree or a stand for another program."""
    print(lignum.export(target, to, step=step, tree=tree, species=species, units=units))


@command("light")
def light(
    scene: Annotated[str, Argument(metavar="SCENE", help="A run, a printed tree, or a table.")],
    out: Annotated[str, Option(metavar="FILE.csv", help="Gets a row for each leaf or shoot.")],
    sky: Annotated[
        str | None, Option(metavar="NxM", help="Zones by sectors. [default: 6x6]")
    ] = None,
    radiation: Annotated[
        float | None, Option(metavar="R", help="On the horizontal. [default: 1200]")
    ] = None,
    extinction: Annotated[str | None, Option(metavar="FILE", help="K by inclination.")] = None,
    species: OfSpecies = None,
    units: Units = None,
    threads: Threads = None,
) -> None:
    """Work out the light on every leaf or shoot, by exact rays."""
    lignum.light(
        scene,
        out,
        sky=sky,
        radiation=radiation,
        extinction=extinction,
        species=species,
        units=units,
        threads=threads,
    )
    print(out)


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
    kind: Annotated[str, Option(metavar="NAME", help=f"{', '.join(KINDS)}.")] = KINDS[0],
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
    out = out or _beside(targets[0], ".png" if kind == KINDS[0] else f"-{kind}.png")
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


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace"
            )
    for notices in map(logging.getLogger, ("lignum", "lignum_core")):
        notices.setLevel(logging.INFO)
        notices.addHandler(logging.StreamHandler())
    app(prog_name="lignum")
