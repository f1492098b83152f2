"""The commands for grammars and their strings."""

import shlex
import sys
from collections import deque
from typing import Annotated, Any

from typer import Argument, Option

import lignum
from lignum.commands.console import BAD_INPUT, report, tell, wants_colour
from lignum.commands.shared import (
    Branch,
    Colour,
    MaxModules,
    Pretty,
    Run,
    Seed,
    Set,
    Short,
    Steps,
    Tree,
    Weather,
    command,
)
from lsys.scope import DEFAULT_MAX_MODULES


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
    from lsys.layout import lay_out

    options: dict[str, Any] = {"axiom": axiom, "seed": seed, "set": overrides, "weather": weather}
    options["max_modules"], coloured = max_modules, wants_colour(colour)

    def spell(string: "lignum.LString") -> object:
        layout = {"short": short, "pretty": pretty, "colour": coloured}
        return len(string) if count else lay_out(string, branch=branch, **layout)

    if (last or branch) and not (trace or pretty):
        print(spell(lignum.derive(grammar, steps, **options)))
        return
    each = lignum.derivation(grammar, steps, **options)
    for step in deque(each, maxlen=1) if last or branch else each:
        if trace and step.rewrites:
            print(step.trace())
        if pretty and not count:
            print(f"# step {step.number}")
        print(spell(step.string))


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
