"""Which species a list's names and codes stand for, and `--species-as CODE=SPECIES`."""

import os
import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from lignum.catalogue import (
    FIRST_EDITION,
    SUFFIX,
    builtin_names,
    find_in_folder,
    is_builtin,
    reserved_names,
)
from lignum.files.columns import Columns
from lignum.files.table import Table, is_missing, listed, plain_words
from lignum.files.where import label_key
from lsys.errors import InputError, quoted

SpeciesAs = Mapping[str, object] | Sequence[str] | None
EVERY_OTHER = "*"


def spelt_as_builtin(name: str) -> str:
    return re.sub(r"[\s_]+", "-", name.lower())


@cache
def _synonyms() -> dict[str, str]:
    """Return the built-in species for each of its other names and codes."""
    entries = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {
        plain_words(name): species
        for species, entry in entries.items()
        for name in (*entry["names"], *(f"spcd {code}" for code in entry.get("fia", ())))
    }


def builtin_for(name: str) -> str | None:
    """Return the built-in species of a name, if there is one.

    A Latin name may be followed by its author or variety, but a hybrid is another species.
    """
    words = plain_words(name.replace("\u00d7", " x ")).split()
    latin = words[:2] if "x" not in words else words
    if "-".join(latin) in _synonyms().values():
        return "-".join(latin)
    return _synonyms().get(" ".join(words)) or _synonyms().get(" ".join(latin))


def meanings(species_as: SpeciesAs) -> dict[str, str]:
    """Return each code's species: the name of a built-in, or the whole path of a file."""
    if isinstance(species_as, Mapping):
        pairs = [(str(code), str(species)) for code, species in species_as.items()]
    else:
        texts = [species_as] if isinstance(species_as, str) else list(species_as or ())
        pairs = [(text.partition("=")[0], text.partition("=")[2]) for text in texts]
    found: dict[str, str] = {}
    for code, name in ((code.strip(), name.strip()) for code, name in pairs):
        if not (code and name) or label_key(code) in map(label_key, found):
            remedy = "Write CODE=SPECIES, once for each code, as in: PISY=pinus-sylvestris"
            raise InputError("--species-as", f"cannot use {quoted(code)}", remedy)
        found[code] = _species_named(name)
    return found


def _is_file(folder: Path, name: str) -> bool:
    return any(os.path.isfile(f"{folder / os.path.expanduser(name)}{s}") for s in ("", SUFFIX))


def _species_named(name: str) -> str:
    """Return the built-in or the file that a user means by a name, or refuse it."""
    spelt = spelt_as_builtin(name)
    if spelt in reserved_names() or (is_builtin(spelt) and not _is_file(Path(), name)):
        return spelt
    try:
        return os.path.abspath(find_in_folder(name, None).name)
    except InputError as error:
        if builtin := builtin_for(name):
            return builtin
        raise InputError("--species-as", f"{quoted(name)}: {error.cause}", error.remedy) from None


def _names(cells: Sequence[str], headings: Sequence[str]) -> list[str]:
    """Return all that a row calls its species. A genus goes before an epithet in another column."""
    named = {h: cell for h, cell in zip(headings, cells, strict=True) if not is_missing(cell)}
    genus = named.pop("genus", "")
    names = list(named.values())
    epithet = named.get("species") or named.get("speciesname") or ""
    if genus and not epithet.lower().startswith(genus.lower()):
        names.insert(0 if epithet else len(names), f"{genus} {epithet}".strip())
    return names


def _species_of(
    names: list[str], means: Mapping[str, str], folder: Path, run_species: str
) -> str | None:
    """Return the species that a row's names stand for, if any.

    What the user says comes first, then a reserved built-in, a file of that very name, and any
    other built-in.
    """
    for name in (name for name in names if label_key(name) in means):
        return means[label_key(name)]
    fitting = reserved_names() if EVERY_OTHER in means else builtin_names()
    for name in names:
        spelt = spelt_as_builtin(name)
        if is_builtin(spelt) and spelt.removesuffix(FIRST_EDITION) in reserved_names():
            return spelt
        if _is_file(folder, name) or name.lower() in (
            run_species.lower(),
            Path(run_species).stem.lower(),
        ):
            return name
        if is_builtin(spelt) and spelt.removesuffix(FIRST_EDITION) in fitting:
            return spelt
    return next(filter(None, map(builtin_for, names)), None)


def without_a_species(names: Sequence[str], table: Table) -> list[str]:
    """Return the names that `read_species` has left as they were written."""
    folder = Path(table.source.name).parent
    return [
        name for name in sorted({*names} - {""}) if not (is_builtin(name) or _is_file(folder, name))
    ]


def _note_other_heading(columns: Columns) -> None:
    """Note a column that names species under a heading that does not say so."""
    known = set(map(plain_words, builtin_names()))
    for number in columns.unused()[:1000] if "species" not in columns.named else ():
        cells = set(map(plain_words, {row[number] for row in columns.table.rows[:1000]}))
        if cells & known or any(cell.endswith(" lsys") for cell in cells):
            column = columns.as_role(number, "species")
            text = f"the column {quoted(column.heading)} is not used"
            columns.notes.append(f"{text}; to grow what it names, say {columns.option(column)}")


def read_species(columns: Columns, species_as: SpeciesAs, run_species: str) -> list[str]:
    """Read each row's species.

    It is a built-in or a file where one fits, empty for the `run_species`, or else as written.
    """
    table = columns.table
    naming = columns.all("species") + columns.all("genus")[:1]
    headings = [
        plain_words(column.heading.partition(" (")[0]).replace(" ", "") for column in naming
    ]
    said = meanings(species_as)
    if len(set(headings)) < len(headings):
        raise table.header_error(
            "two columns name the species", f"Say which, as in {columns.option(naming[0])}"
        )
    for column in naming:
        columns.use(column, "species")
    if not naming:
        _note_other_heading(columns)
    rows = [tuple(row[column.number] for column in naming) for row in table.rows]
    names = {cells: _names(cells, headings) for cells in set(rows)}
    written = {label_key(name) for of_row in names.values() for name in of_row} | {EVERY_OTHER}
    if absent := [code for code in said if label_key(code) not in written]:
        columns.notes.append(f"--species-as names {listed(absent)}, which no living tree has")
    means = {label_key(c): s for c, s in said.items()}
    folder = Path(table.source.name).parent
    species = {}
    for cells, of_row in names.items():
        codes = [
            f"spcd {c.removesuffix('.0').lstrip('0')}"
            for c, h in zip(cells, headings, strict=True)
            if h in ("spcd", "speciesfia")
        ]
        fitting = _species_of(of_row + codes, means, folder, run_species)
        species[cells] = (
            fitting or means.get(EVERY_OTHER) or unicodedata.normalize("NFC", "".join(of_row[:1]))
        )
    return [species[cells] for cells in rows]
