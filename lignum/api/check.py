"""`check`."""

import os
import re
from pathlib import Path

from bridge.species.axiom import first_string
from bridge.species.derived import Derived, derived_settings
from bridge.species.unused import warn_of_idle_processes
from lignum.catalogue import (
    BASE,
    Checked,
    Overrides,
    base_document,
    builtin,
    component_names,
    examine,
    find_parent,
    find_site,
    find_source,
    is_builtin_source,
    is_component,
    override_texts,
    site_names,
    unused_of,
)
from lignum.editions import chosen_edition, overridden
from lignum.files.text import Named
from lsys.errors import InputError, Place, Source
from lsys.rewriting.rewrite import axiom_string
from lsys.syntax.lint import lint
from lsys.syntax.scope import Surroundings


def _position(finding: InputError) -> tuple[str, int]:
    """Return the file and the offset of a finding, by which findings are sorted."""
    where = finding.where.origin if isinstance(finding.where, Place) else finding.where
    return (where.source.name, where.start) if isinstance(where, Place) else (where, 0)


class Findings(list[InputError]):
    """This lists mistakes and warnings.

    `dialects` has the language of each file not in LIGNUM's, and `kinds` says what each file
    was checked as, if it is a component or a site. `derived` has the `value`, `unit` and `relation`
    of each setting that follows from the traits of the last species.
    """

    def __init__(self) -> None:
        super().__init__()
        self.dialects: dict[str, str] = {}
        self.kinds: dict[str, str] = {}
        self.derived: dict[str, Derived] = {}


def _findings(checked: Checked) -> list[InputError]:
    """Return a file's mistakes and warnings, with those of its axiom and its weather."""
    problems = checked.problems
    species = checked.species
    if not problems.errors:
        lint(checked.document, checked.grammar, problems)
        with problems.noting():
            if species:
                first_string(species, Surroundings())
            else:
                axiom_string(checked.grammar, Surroundings())
    if species:
        from lignum.climate.likeness import tested_climates
        from lignum.climate.supply import choose_weather

        problems.warnings += unused_of(species).values()
        warn_of_idle_processes(species, problems)
        with problems.noting():
            tested_climates(species)
            choose_weather(species, None)
    return sorted(problems.errors + problems.warnings, key=_position)


def _as_used_by_tree(component: Source, overrides: list[str]) -> Checked:
    """Check a species that only extends `tree` and uses a component.

    The component takes the place of any that `tree` has of its name. The built-in ones whose
    parameters or rules it names are used too.
    """
    name = Path(component.name).stem
    known = base_document().components.get(name)
    dropping = f"drop use {name}\n" if known and known.text != component.text else ""
    named = set(re.findall(r"[\w-]+(?=\.[^\W\d])", component.code)) - {name}
    others = "".join(f"use {other}\n" for other in component_names() if other in named)
    text = f'extends {BASE}\n{dropping}{others}use "component"\n'
    species = Source(f"<{BASE} with {name}>", text)

    def find(place: Place) -> Source:
        if place.source != species:
            return find_parent(place)
        return component if place.line == text.count("\n") else builtin(place.text)

    return examine(species, overrides, find=find)


def _is_site(checked: Checked) -> bool:
    if not checked.document.settings:  # a plain grammar imports nothing of the climate
        return False
    from lignum.climate.sites import is_site

    return is_site(checked.document)


def _check_site(file: Named, overrides: list[str], findings: Findings) -> None:
    """Add the mistakes of a site, and those that it has when `tree` grows there."""
    from lignum.climate.sites import site_overrides

    findings.kinds[find_site(file).name] = "a site"
    checked = examine(builtin(BASE), [*site_overrides(file), *overrides])
    findings.extend(finding for finding in _findings(checked) if not finding.is_warning)


def _check_file(file: Named, overrides: list[str], findings: Findings) -> None:
    """Add what is found in a grammar, a species, a component or a site."""
    name = os.fspath(file)
    if name.lower() in site_names() and is_builtin_source(find_site(name)):
        _check_site(name, overrides, findings)
        return
    source, warning = chosen_edition(find_source(file), overridden(overrides))
    checked = examine(source, overrides)
    if warning:
        checked.problems.warn(checked.document.start, *warning.split("\n"))
    if _is_site(checked) and os.path.isfile(source.name):
        _check_site(source.name, overrides, findings)
        return
    if is_component(checked.document):
        findings.kinds[source.name] = f"a component, as used by {BASE}"
        checked = _as_used_by_tree(source, overrides)
    if checked.document.dialect:
        findings.dialects[checked.document.sources[0].name] = checked.document.dialect
    if checked.species:
        findings.derived = derived_settings(checked.species)
    findings.extend(_findings(checked))


def check(*files: Named, set: Overrides = None) -> Findings:
    """Return the warnings and up to 100 mistakes of each of some files, which are not run.

    It is a list of `InputError`, in which `is_warning` tells them apart. Its `dialects` name the
    language of each file that is not in LIGNUM's own. A component is checked as `tree` would use
    it, and a site as a site; `kinds` says so. `derived` has the `value`, `unit` and `relation` of
    each setting that follows from the last species' traits, by its name.
    """
    findings = Findings()
    overrides = override_texts(set)
    for file in files:
        try:
            _check_file(file, overrides, findings)
        except InputError as error:
            findings.append(error)
    return findings
