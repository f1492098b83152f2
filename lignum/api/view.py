"""`view`: one offline page."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lignum.api.inputs import TableLike, TreesLike, by_table
from lignum.api.targets import Request, each_named, open_target, table_of_trees
from lignum.catalogue import Overrides
from lignum.figures.targets import Still
from lignum.files.choices import NamedColumns
from lignum.files.text import Named
from lignum.files.writing import write_output
from lignum.runs.run import Run
from lsys.errors import InputError


def view(
    target: TreesLike,
    out: Named = "tree.html",
    *,
    watch: bool = False,
    tree: int | None = None,
    steps: int | None = None,
    years: int | None = None,
    seed: int = 0,
    set: Overrides = None,
    weather: TableLike | None = None,
    site: Named | None = None,
    species: Named | Sequence[Named] | None = None,
    units: str | None = None,
    column: NamedColumns = None,
) -> Path:
    """Write the page of a run, a tree file, a species or a grammar. See docs/pictures.md.

    In a large stand, the trees from `tree` on keep their strings. With `watch`, the page is rebuilt
    whenever its file is saved, until interrupted. The other options are those of `plot`.
    """
    from lignum.viewer import assembly, content, watching

    if Path(out).suffix.lower() not in (".html", ".htm"):
        raise InputError(os.fspath(out), "the viewer writes a web page", "End its name with .html.")

    named = by_table(column, cylinders=table_of_trees(target), weather=weather)

    def build() -> dict[str, Any]:
        shown = open_target(
            target, Request(steps, None, species, units, years, seed, set, weather, site, named)
        )
        if isinstance(shown, Run):
            return content.of_run(shown, tree)
        return (
            content.of_still(shown, tree)
            if isinstance(shown, Still)
            else content.of_derivation(shown)
        )

    if not watch:
        write_output(Path(out), assembly.assemble(build()))
    elif not isinstance(target, str | os.PathLike) or not any(
        map(os.path.exists, (target, f"{target}.lsys"))
    ):
        raise InputError(
            "--watch",
            "there is no file to watch",
            "Copy a built-in with `lignum new NAME --like BUILT-IN`.",
        )
    else:
        watching.watch(
            build,
            target,
            [
                file
                for file in (weather, *each_named(species))
                if isinstance(file, str | os.PathLike)
            ],
            Path(out),
        )
    return Path(out)
