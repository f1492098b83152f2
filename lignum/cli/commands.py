"""The commands of single runs and files: what each adds to its function, and what it prints."""

import json
import os
import shlex
import sys
from collections import deque
from functools import partial
from pathlib import Path
from typing import Any

import lignum
from lignum.cli.console import (
    BAD_INPUT,
    report,
    showing_progress,
    tell,
    wants_colour,
)
from lignum.cli.options import LIST_ROWS, LIST_UNITS, REQUIRED, argument, flag, option
from lignum.cli.registry import command, in_folder
from lignum.options import FIGURE_KINDS
from lsys.errors import InputError, printable

_RUN_RESUMES = "A run can be finished with `lignum resume`."
_GRADES = option(str, "FILE", "A table of the logs' grades, in place of ours.")
_OF_PRINTED_TREES = option(
    list[str], "SPECIES", "Each of a printed tree's or stand's, with modules of its own."
)
_LAYOUT = ("short", "pretty", "branch", "colour")


def _default_picture_path(target: str, suffix: str) -> str:
    """Return the path of a target's picture, for when --out is not given."""
    name = "sweep" if os.path.exists(os.path.join(target, "study.json")) else "tree"
    in_run = os.path.join(target, f"{name}{suffix}")
    return in_run if os.path.isdir(target) else f"{Path(target).stem}{suffix}"


@command(
    _RUN_RESUMES,
    out=option(str, "RUN", "By default, a new one in runs/."),
    force=flag("--force", "Replace the run that is there."),
    where=LIST_ROWS,
    units=option(str, "UNITS", "Of a tree file, like cm,mm, or of a tree list, like dbh=mm."),
)
def run(species: str, out: str | None, **options: Any) -> None:
    """Grow a tree or a stand, and leave a run folder."""
    with showing_progress() as progress:
        grow = partial(lignum.run, species, progress=progress, **options)
        out, _ = in_folder(out, species, lambda folder: grow(out=folder))
    out = str(Path(out))
    tell(f"The run is in {out}. To see it: lignum plot {shlex.quote(out)}")


@command(
    _RUN_RESUMES,
    years=option(int, "N", "A new age to grow to."),
    keep=option(str, "years|last", "Keep fewer strings than before, and delete the others."),
)
def resume(run: str, **options: Any) -> None:
    """Finish an interrupted run, or extend a finished one."""
    from lignum.runs.report import describe

    with showing_progress() as progress:
        grown = lignum.resume(run, progress=progress, **options)._run
    tell(f"{run} has reached {describe(grown.steps, grown.stand)}")


@command(
    extra=("last", "count", "trace", *_LAYOUT),
    steps=option(int, "STEPS", "How many steps.", "--steps", "-n"),
)
def derive(last: bool, count: bool, trace: bool, **options: Any) -> None:
    """Print the L-string of each step, from step 0."""
    from lsys.strings.layout import lay_out

    layout = {name: options.pop(name) for name in _LAYOUT}
    layout["colour"] = wants_colour(layout["colour"])
    last = last or bool(layout["branch"])

    def spell(string: "lignum.LString") -> object:
        return len(string) if count else lay_out(string, **layout)

    if last and not (trace or layout["pretty"]):
        print(spell(lignum.derive(**options)))
        return
    steps = lignum.derivation(**options)
    for step in deque(steps, maxlen=1) if last else steps:
        if trace and step.rewrites:
            print(step.trace())
        if layout["pretty"] and not count:
            print(f"# step {step.number}")
        print(spell(step.string))


@command(run=argument("RUN", "A run folder, or a species, grammar or component."))
def show(colour: bool | None, **options: Any) -> None:
    """Print the L-string of a run, or a species with all that it takes in."""
    print(lignum.show(colour=wants_colour(colour), **options))


def _derived_text(derived: dict[str, Any]) -> str:
    from bridge.species.derived import derived_lines

    return "\n".join(derived_lines(derived)) or "No setting follows from traits."


@command(
    extra=["derived"], derived=flag("--derived", "List the settings that follow from the traits.")
)
def check(files: list[str], derived: bool, **options: Any) -> None:
    """Report up to 100 mistakes in a grammar, species, component or site, without running it."""
    failed = False
    for file in files:
        findings = lignum.check(file, **options)
        for finding in findings:
            tell(f"{finding}\n")
        warnings = sum(finding.is_warning for finding in findings)
        counts = {"error": len(findings) - warnings, "warning": warnings}
        words = [f"{n} {kind}{'s' * (n != 1)}" for kind, n in counts.items() if n]
        kind = "".join(f" ({name})" for name in (findings.dialects | findings.kinds).values())
        report(f"{file}{kind}: {', '.join(words) or 'ok'}")
        if derived and not counts["error"]:
            report(_derived_text(findings.derived))
        failed |= counts["error"] > 0
    if failed:
        sys.exit(BAD_INPUT)


@command(
    traits=option(str, "FILE", "A table of traits, from one row of which to write it."),
    site=option(str, "NAME|FILE", "Where that species is to grow."),
)
def new(**options: Any) -> None:
    """Write a small, commented species to start from, or one from a row of traits."""
    path = lignum.new(**options)
    print(path)
    tell(f"Edit it, and then: lignum check {shlex.quote(str(path))}")


@command()
def list_builtins() -> None:
    """List the built-in species, grammars, components and sites."""
    descriptions = lignum.list_builtins()
    width = max(map(len, descriptions))
    for name, description in descriptions.items():
        print(f"{name:<{width}}  {description}")
    others = {
        "Components, for `use` in a species that extends tree": lignum.list_components(),
        "Sites, for --site": lignum.list_sites(),
    }
    for heading, descriptions in others.items():
        print(f"\n{heading}:")
        for name, description in descriptions.items():
            print(f"{name:<{width}}  {description}")


@command(
    extra=["as_json"],
    file=argument("FILE", "A weather file of any format, or a built-in climate."),
    out=option(str, "FILE.csv", "Write the weather as a run would use it."),
    set=option(
        list[str],
        "NAME=VALUE",
        "What the file does not say, as in: weather.time_zone=-6, site.latitude=43.6.",
    ),
    column=option(
        list[str], "ROLE=HEADING[:UNIT]", "What a column holds, as in radiation=Q:J/cm2."
    ),
    species=option(str, "SPECIES", "Whose season to look for."),
    years=option(int, "N", "So many years of a built-in climate. [default: 1]"),
    seed=option(int, "N", "Fixes the weather of a built-in climate."),
)
def weather(as_json: bool, **options: Any) -> None:
    """Say how a weather file is read: format, columns, units, span and gaps."""
    from lignum.climate.description import as_text

    found = lignum.weather(**options)
    print(json.dumps(found, indent=2) if as_json else printable(as_text(found)))


@command(
    out=option(str, "FILE.csv", "Gets the table.", default=REQUIRED),
    from_=option(str, "TREE", "A run or a tree file, in place of an even canopy.", "--from"),
    spacing=option(str, "METRES", "Between the copies of that tree."),
)
def fluxes(**options: Any) -> None:
    """Work out the daily fluxes of carbon and water of a stand that does not grow."""
    lignum.fluxes(**options)
    print(options["out"])


@command(extra=["as_json"])
def observations(as_json: bool, **options: Any) -> None:
    """Say how a table of measurements is read: columns, units, groups and means."""
    from lignum.studies.reports import observations_report

    found = lignum.observations(**options)
    print(json.dumps(found, indent=2) if as_json else observations_report(found))


@command(
    extra=["as_json"],
    file=argument("FILE", "A list of trees."),
    where=LIST_ROWS,
    units=LIST_UNITS,
)
def stand(as_json: bool, **options: Any) -> None:
    """Say how a tree list is read: living trees, plots, species, sizes and unused columns."""
    from lignum.stands.lists.description import as_text

    found = lignum.stand(**options)
    print(json.dumps(found, indent=2) if as_json else as_text(found))


@command(extra=["as_json"])
def info(as_json: bool, **options: Any) -> None:
    """Measure a tree."""
    measures = lignum.info(**options)
    table = "\n".join(f"{name:<16}{value:.7g}" for name, value in measures.items())
    print(json.dumps(measures, indent=2) if as_json else table)


@command(
    extra=["as_json"],
    id=option(int, "ID", "The organ whose life to tell.", "--id"),
    tree=option(int, "N", "By default the thickest living tree, or that of --id."),
    year=option(int, "Y", "Only this year. By default the last, under a table of all."),
)
def why(as_json: bool, **options: Any) -> None:
    """Say what ended an organ, or what held a tree back."""
    from lignum.runs.why_text import as_text

    answer = lignum.why(**options)
    print(json.dumps(answer, indent=2) if as_json else printable(as_text(answer)))


@command(
    grades=_GRADES,
    length=option(list[float], "METRES", "Of a log. It may be repeated."),
    top=option(float, "METRES", "The least top diameter, as 0.15."),
    stump=option(float, "METRES", "The height of the first cut. [default: 0.2]"),
    felled=flag("--felled", "The stems that the plan took, and not the living trees."),
    out=option(str, "FILE.csv", "Gets a row for each log."),
)
def logs(run: str, **options: Any) -> None:
    """Cut a run's stems into logs, and add them up by grade."""
    from lignum.api.inputs import whole_run
    from lignum.timber.logs import by_grade

    grown = whole_run(run, "run")
    table = by_grade(grown, lignum.logs(lignum.Result(grown), **options)).dropna(axis="columns")
    text = table.to_string(index=False, float_format="{:.2f}".format)
    none = "No stem that gives a log was felled." if options["felled"] else "No stem gives a log."
    print(printable(text) if len(table) else none)


@command()
def export(**options: Any) -> None:
    """Write a tree, a stand or a grammar's drawing for another program."""
    print(lignum.export(**options))


@command(
    extra=["as_json"],
    out=option(str, "FILE.csv", "Gets a row for each leaf or shoot. Rays need it."),
    model=option(str, "rays|voxel", "Exact rays, or the voxels of growing trees."),
    plot=option(str, "WxD", "The ground under the voxels, in metres."),
    wrap=flag("--wrap", "Join the plot's opposite edges."),
    sun=option(float, "ZENITH", "One beam for the voxels, in degrees. By default, overcast."),
)
def light(as_json: bool, **options: Any) -> None:
    """Work out the light on every leaf or shoot by exact rays, or a plot's budget by voxels."""
    if options["model"] == "rays" and as_json:
        raise InputError("--json", "rays give a table", "Use --out, or add --model voxel.")
    if options["model"] == "rays" and options["out"] is None:
        raise InputError("--out", "the rays' table needs a file", "Add --out FILE.csv.")
    found = lignum.light(**options)
    if isinstance(found, dict):
        table = "\n".join(f"{name:<16}{share:.4f}" for name, share in found.items())
        print(json.dumps(found, indent=2) if as_json else table)
    else:
        print(options["out"])


@command(
    target=argument("RUN|SWEEP|TREEFILE|GRAMMAR...", "What to draw.", list[str]),
    out=option(str, "FILE", "PNG, SVG or PDF. By default, a PNG named after it."),
    tree=option(int, "ID", "Whose rings or logs to draw. By default, the thickest tree's."),
    log=option(int, "N", "Which of its logs to saw, from 1 at the butt."),
    grades=_GRADES,
    quantity=option(list[str], "NAME", "The columns of a sweep to draw."),
    species=_OF_PRINTED_TREES,
)
def plot(target: list[str], out: str | None, kind: str, **options: Any) -> None:
    """Draw trees, their growth, a sweep, or a grammar."""
    from lignum.api.plot import ring_tables

    out = out or _default_picture_path(
        target[0], ".png" if kind == FIGURE_KINDS[0] else f"-{kind}.png"
    )
    lignum.plot(target, out, kind=kind, **options)
    print(out, *(ring_tables(out) if kind.lower() == "rings" else ()), sep="\n")


@command(
    target=argument("RUN|TREEFILE|GRAMMAR", "What to show."),
    out=option(str, "FILE.html", "By default, named after it.", default=None),
    tree=option(int, "ID", "The first tree to get its string."),
    species=_OF_PRINTED_TREES,
)
def view(target: str, out: str | None, watch: bool, **options: Any) -> None:
    """Write one offline page with the tree in 3D beside its L-string."""
    out = out or _default_picture_path(target, ".html")
    if watch:
        report(out)
    lignum.view(target, out, watch=watch, **options)
    if not watch:
        print(out)
