"""`list_builtins`, `check` and `new`: help with writing grammars."""

import os
from pathlib import Path

from bridge.state import first_string
from lignum.catalogue import (
    SUFFIX,
    Named,
    Overrides,
    builtin,
    builtin_names,
    examine,
    find_source,
    override_texts,
)
from lsys.errors import InputError, Place
from lsys.lint import lint
from lsys.scope import Surroundings

_TEMPLATE = "sapling"


def list_builtins() -> dict[str, str]:
    """Each built-in species and grammar, with the first line of its file."""
    return {name: builtin(name).text.partition("\n")[0].lstrip("# ") for name in builtin_names()}


def _order(finding: InputError) -> tuple[str, int]:
    where = finding.where
    return (where.source.name, where.start) if isinstance(where, Place) else (where, 0)


def _findings(file: Named, overrides: list[str]) -> list[InputError]:
    checked = examine(find_source(file), overrides)
    problems, species = checked.problems, checked.species
    if not problems.errors:
        lint(checked.document, checked.grammar, problems)
        with problems.noting():
            first_string(species, Surroundings()) if species else checked.grammar.start(
                Surroundings()
            )
    if species:
        from lignum.climate.supply import choose_weather

        with problems.noting():
            choose_weather(species, None)
    return sorted(problems.errors + problems.warnings, key=_order)


def check(*files: Named, set: Overrides = None) -> list[InputError]:
    """Every mistake and warning in some files, which are not run. See `InputError.is_warning`."""
    findings = []
    for file in files:
        try:
            findings += _findings(file, override_texts(set))
        except InputError as error:
            findings.append(error)
    return findings


def new(name: Named, *, like: str = _TEMPLATE) -> Path:
    """Write a commented species to start from, or a copy of the built-in that it is `like`."""
    path = Path(name if Path(name).suffix else f"{os.fspath(name)}{SUFFIX}")
    text = find_source(like).text
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        cause = f"cannot write this file: {(error.strerror or str(error)).lower()}"
        raise InputError(str(path), cause, "Choose another name.") from None
    return path
