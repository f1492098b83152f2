"""`new`."""

import os
import warnings
from pathlib import Path

from lignum.api.inputs import TableLike, as_file, by_table
from lignum.catalogue import (
    SUFFIX,
    builtin,
    examine,
    find_site,
    find_source,
    is_builtin,
    is_builtin_source,
)
from lignum.files.choices import NamedColumns
from lignum.files.text import Named
from lignum.files.where import Where
from lignum.files.writing import reason
from lignum.species.species_text import species_text
from lignum.species.trait_table import chosen_row
from lignum.species.trait_values import read_traits
from lsys.errors import InputError, InputWarning, Source, quoted

_TEMPLATE = "generic-broadleaf"


def _site_from(path: Path, site: Named) -> str:
    """Check a site, and return the name by which the file at `path` uses it."""
    from lignum.climate.sites import site_overrides

    site_overrides(site)
    source = find_site(site)
    if is_builtin_source(source):
        return source.name
    try:
        relative = Path(os.path.relpath(source.name, path.parent)).as_posix()
    except ValueError:  # on another drive
        relative = Path(source.name).resolve().as_posix()
    if '"' in relative or not relative.isprintable():
        raise InputError("--site", f"a species cannot name {quoted(relative)}", "Rename the file.")
    return f'"{relative}"'


def _require_sound(source: Source) -> None:
    """Raise the first mistake of a new species, and warn of files that hide its built-ins."""
    checked = examine(source)
    for taken in checked.document.sources[1:]:
        if is_builtin(Path(taken.name).stem) and not is_builtin_source(taken):
            text = f"{source.name} takes in {taken.name}, in place of the built-in of that name"
            warnings.warn(InputWarning(text), stacklevel=1)
    checked.problems.raise_first()


def _from_traits(
    path: Path, traits: TableLike, where: Where, column: NamedColumns, site: Named | None
) -> str:
    """Return the text of the species that one row of a table describes."""
    used_site = None if site is None else _site_from(path, site)
    row = chosen_row(
        as_file(traits, "traits"), where, by_table(column, traits=traits)["traits"], path.stem
    )
    text = species_text(path.stem, row, read_traits(row), used_site)
    _require_sound(Source(str(path), text))
    return text


def new(
    name: Named,
    *,
    like: str = _TEMPLATE,
    traits: TableLike | None = None,
    where: Where = None,
    column: NamedColumns = None,
    site: Named | None = None,
) -> Path:
    """Write a commented species to start from, or a copy of the built-in that it is `like`.

    With `traits`, a file or a DataFrame, it writes a species on `tree` from one row, and warns of
    each value that it assumes. Of several rows it takes that which `where` chooses, or else that
    whose species is `name`. `site` is a built-in site or a site's file, where it is to grow.
    """
    path = Path(name if Path(name).suffix else f"{os.fspath(name)}{SUFFIX}")
    if traits is None and (where or site or column):
        option = "--where" if where else "--site" if site else "--column"
        raise InputError(option, "this is for a species from traits", "Add --traits FILE.")
    if traits is not None and like != _TEMPLATE:
        raise InputError("--like", "this and --traits each give the whole file", "Leave one out.")
    if traits is None:
        text = (builtin(like) if like == _TEMPLATE else find_source(like)).text
    else:
        text = _from_traits(path, traits, where, column, site)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        cause = f"cannot write this file: {reason(error)}"
        raise InputError(str(path), cause, "Choose another name.") from None
    return path
