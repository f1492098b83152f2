"""`view`: one offline page."""

import os
from pathlib import Path
from typing import Any

from lignum.catalogue import Named, Overrides
from lignum.files.writing import write_output
from lignum.runs.result import Result
from lsys.errors import InputError


def view(
    target: Named | Result,
    out: Named = "tree.html",
    *,
    watch: bool = False,
    tree: int | None = None,
    steps: int | None = None,
    years: int | None = None,
    seed: int = 0,
    set: Overrides = None,
    weather: Named | None = None,
    species: Named | None = None,
    units: str | None = None,
) -> Path:
    """Write the page of a run, a tree file, a species or a grammar. See docs/pictures.md.

    In a large stand, the trees from `tree` on keep their strings. With `watch`, the page is rebuilt
    whenever its file is saved, until interrupted. The other options are those of `plot`.
    """
    from lignum.subjects import Request, Still, open_subject
    from lignum.viewer import assembly, films, watching

    if Path(out).suffix.lower() not in (".html", ".htm"):
        raise InputError(os.fspath(out), "the viewer writes a web page", "End its name with .html.")

    def build() -> dict[str, Any]:
        subject = open_subject(target, Request(steps, years, seed, set, weather, species, units))
        if isinstance(subject, Result):
            return films.of_run(subject, tree)
        return (
            films.of_still(subject, tree)
            if isinstance(subject, Still)
            else films.of_derivation(subject)
        )

    if not watch:
        write_output(Path(out), assembly.assemble(build()))
    elif isinstance(target, Result) or not any(map(os.path.exists, (target, f"{target}.lsys"))):
        raise InputError(
            "--watch",
            "there is no file to watch",
            "Copy a built-in with `lignum new NAME --like BUILT-IN`.",
        )
    else:
        watching.watch(build, target, [path for path in (weather, species) if path], Path(out))
    return Path(out)
