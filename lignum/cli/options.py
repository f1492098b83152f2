"""Every argument and option of the command line, by the name that it has in Python."""

import inspect
from typing import Annotated, Any, NamedTuple

import typer

from lignum.cli import completion
from lignum.options import FIGURE_KINDS

REQUIRED = inspect.Parameter.empty
OF_THE_FUNCTION = object()


class Option(NamedTuple):
    """This declares a parameter to typer. Its default is the function's, unless one is given."""

    annotation: object
    default: object = OF_THE_FUNCTION


def argument(metavar: str, help: str, kind: Any = str) -> Option:
    offers = completion.for_metavar(metavar)
    declared = typer.Argument(metavar=metavar, help=help, autocompletion=offers)
    return Option(Annotated[kind, declared])


def option(
    kind: Any,
    metavar: str,
    help: str,
    *flags: str,
    default: object = OF_THE_FUNCTION,
    offers: completion.Completer | None = None,
) -> Option:
    offers = offers or completion.for_metavar(metavar)
    declared = typer.Option(*flags, metavar=metavar, help=help, autocompletion=offers)
    return Option(Annotated[kind, declared], default)


def flag(name: str, help: str) -> Option:
    return Option(Annotated[bool, typer.Option(name, help=help)])


_TREES = argument("RUN|TREEFILE", "A run, or a file of trees.")
_NAMED = "A path or a built-in name."
ARGUMENTS = {
    "species": argument("SPECIES", _NAMED),
    "grammar": argument("GRAMMAR", _NAMED),
    "run": argument("RUN", "A run folder."),
    "tree": _TREES,
    "target": _TREES,
    "file": argument("FILE", "A table of measurements."),
    "files": argument("FILE...", "Grammars, species, components or sites.", list[str]),
    "name": argument("NAME", "The file is NAME.lsys."),
    "scene": argument("SCENE", "A run, a printed tree, or a table."),
    "observations": argument("OBSERVATIONS", "A table of age, quantity, value and SD."),
}
OPTIONS = {
    # Growing
    "years": option(int, "N", "The age to grow to. [default: 4]"),
    "weather": option(str, "FILE", "Weather, in place of the species' own."),
    "site": option(str, "NAME|FILE", "Position, climate and soil, in place of the species' own."),
    "seed": option(int, "N", "Fixes every random draw."),
    "set": option(
        list[str],
        "NAME=VALUE",
        "Override a value, or scale it with NAME*=FACTOR.",
        offers=completion.settings,
    ),
    "spacing": option(str, "METRES", "One tree among endless copies: 1, or 3x1."),
    "stand": option(str, "FILE", "Distinct trees: a table of x, y and species."),
    "species_as": option(list[str], "CODE=SPECIES", "What a list's code means; * is any other."),
    "grid": option(str, "NxM", "So many distinct trees, at --spacing."),
    "plot": option(str, "WxD", "The stand's ground in metres, if not the usual."),
    "wrap": flag("--wrap", "Join the stand's opposite edges."),
    "manage": option(str, "FILE", "Felling, pruning, sowing and storms, by age."),
    "regenerate": flag("--regenerate", "Let trees set seed, and seedlings join the stand."),
    "from_": option(str, "FILE", "Start from a printed L-string, a tree file or a run.", "--from"),
    "threads": option(int, "N", "By default, one for each core."),
    "keep": option(str, "steps|years|last", "Whose strings the folder keeps."),
    "max_modules": option(int, "N", "Stop before a string grows past this."),
    "leaf_area_index": option(float, "L", "Of an even canopy, at its peak."),
    "height": option(float, "METRES", "Of that canopy."),
    "every": option(str, "day|half-hour", "The rows of the table."),
    # Strings
    "steps": option(int, "K", "The last step.", "--steps", "--step", "-n"),
    "axiom": option(str, "STRING", "Start from this."),
    "last": flag("--last", "Only the final string."),
    "count": flag("--count", "The number of modules instead."),
    "trace": flag("--trace", "Which rule fired where."),
    "step": option(int, "K", "By default, the last."),
    "year": option(int, "N", "The last step of this year."),
    "phase": option(str, "NAME", "After this phase of it."),
    "tree": option(int, "N", "Only this tree, from 0."),
    "branch": option(
        str, "N.M", "Only this branch, counting brackets: 3, or 3.2 on it.", default=None
    ),
    "id": option(int, "ID", "Only the organ or knot with this id, and all it carries.", "--id"),
    "since": option(int, "J", "What changed after step J."),
    "short": flag("--short", "Leave out the values."),
    "pretty": flag("--pretty", "Indent by axis, and number the branches."),
    "colour": option(
        bool | None,
        "",
        "By default, on a terminal.",
        "--colour/--no-colour",
        "--color/--no-color",
        default=None,
    ),
    "like": option(str, "BUILT-IN", "The built-in to copy."),
    # Files and pictures
    "as_json": flag("--json", "As JSON."),
    "species": option(str, "SPECIES", "For a printed tree with modules of its own."),
    "units": option(str, "UNIT[,UNIT]", "Of a tree file's coordinates and diameters, like cm,mm."),
    "to": option(str, "FILE", ".csv, .mtg, .xml, .glb, .ply, .obj or .vtu"),
    "of": option(
        str, "TABLE", "Segments, leaves, buds, roots, an organ, logs, harvests or seedlings."
    ),
    "sky": option(str, "NxM", "Zones by sectors. [default: 6x6]"),
    "radiation": option(float, "R", "On the horizontal. [default: 1200]"),
    "extinction": option(str, "FILE", "K by inclination."),
    "kind": option(
        str, "NAME", f"{', '.join(FIGURE_KINDS)}.", offers=completion.one_of(*FIGURE_KINDS)
    ),
    "observed": option(str, "FILE", "Field data for the growth curves."),
    "where": option(list[str], "COLUMN=VALUE", "Only these rows of the table, as in species=pine."),
    "column": option(
        list[str], "ROLE=HEADING[:UNIT]", "What a table's column holds, as in dbh=MW:mm."
    ),
    "watch": flag("--watch", "Rebuild whenever the file is saved."),
    # Studies
    "vary": option(
        list[str], "NAME=V1,V2,...", "Values, or with NAME*= factors.", offers=completion.settings
    ),
    "fit": option(
        list[str],
        "NAME=LOW:HIGH|MEAN+-SD",
        "A parameter, and its bounds or prior.",
        offers=completion.settings,
    ),
    "hold_out": option(list[str], "COLUMN=VALUE", "Predict these rows, and do not fit them."),
    "folder": option(str, "DIR", "Gets the runs, residuals.csv and draws.csv. It resumes."),
    "draws": option(str, "FILE", "Run each row of a table such as a calibration's draws.csv."),
    "method": option(str, "single|paired|morris|sobol", "How the values are varied."),
    "change": option(float, "PERCENT", "For a name with no bounds."),
    "quantity": option(list[str], "NAME", "What to measure."),
    "samples": option(int, "N", "[default: 10 for morris, 64 for sobol]"),
    "seeds": option(int, "N", "How many seeds for each setting."),
    "only": option(str, "NAME", "A species, or a word like pine."),
    "workers": option(int, "N", "Processes; by default, one for each core."),
    "scheduler": option(str, "ADDRESS", "Run on this Dask cluster."),
    "out": option(str, "DIR", "By default, a new one in runs/."),
    "force": flag("--force", "Discard the runs that the folder holds."),
}
LIST_ROWS = option(list[str], "COLUMN=VALUE", "A plot or a census of the tree list, like plot=3.")
LIST_UNITS = option(str, "NAME=UNIT,...", "Of a tree list, like dbh=mm,height=ft,xy=m.")
