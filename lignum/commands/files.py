"""The commands that read and write files of weather, trees and light."""

import json
from typing import Annotated

from typer import Argument, Option

import lignum
from lignum.commands.shared import AsJson, OfSpecies, Threads, Tree, Units, command
from lignum.options import USUAL_SPECIES
from lsys.errors import printable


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
    ] = USUAL_SPECIES,
) -> None:
    """Say how a weather file is read: format, columns, units, span and gaps."""
    from lignum.climate import describing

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
