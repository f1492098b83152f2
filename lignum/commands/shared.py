"""The `lignum` application, and the options that several commands have."""

import functools
import itertools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import lignum
from lignum.commands.console import (
    clean_exit,
)

app = typer.Typer(
    help="Grow trees from text grammars and real weather. Try: lignum run cottonwood",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Species = Annotated[str, Argument(metavar="SPECIES", help="A path or a built-in name.")]
Spacing = Annotated[
    str | None, Option(metavar="METRES", help="One tree among endless copies: 1, or 3x1.")
]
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


def command(
    name: str, if_interrupted: str = ""
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def register(function: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(function)
        def guarded(*arguments: Any, **options: Any) -> None:
            with clean_exit(if_interrupted):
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


def unused_folder(species: str) -> str:
    names = (os.path.join("runs", f"{Path(species).stem}_{n:03}") for n in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))
