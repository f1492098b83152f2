"""Finding a grammar or species by its path or its built-in name, and checking it."""

import os
import re
import tomllib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from bridge.species.component import adds_to, is_partial
from bridge.species.language import Language
from bridge.species.species import Species, compile_species, is_species
from bridge.species.unused import SITE_OPTION, circumstances, unused_settings
from bridge.tree.vocabulary import PLAIN
from lignum.files.gap_file import attach_gap_file
from lignum.files.text import Named, decode, read_bytes
from lignum_core.garbage import without_collecting
from lsys.dialects.detection import likely_dialect, may_be_from_a_book, stated_dialect
from lsys.errors import InputError, Place, Problems, Source, nearest, quoted
from lsys.syntax.document import KEYWORDS, Document, Finder, Written, override
from lsys.syntax.files import read_document
from lsys.syntax.grammar import Grammar, compile_grammar
from lsys.syntax.lint import unused_overrides
from lsys.syntax.nodes import parse_word
from lsys.syntax.versions import ADD_THE_LINE

SUFFIX = ".lsys"
BASE = "tree"  # of the species that grow from traits, and so of the components
FIRST_EDITION = "@1"  # ends the name of a species as it was before it was written anew
MAX_GRAMMAR_BYTES = 8_000_000
# The folder is not imported, as a user's file could hide it.
_FOLDER = Path(__file__).parent.with_name("grammars")
_SITES, _COMPONENTS, _EDITIONS = (_FOLDER / name for name in ("sites", "components", "editions"))
FROM_SITE = f"  # {SITE_OPTION}"  # ends each override that a site gives

Overrides = Mapping[str, object] | Iterable[str] | None


def builtin_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob(f"*{SUFFIX}"))


@cache
def _files() -> dict[str, Path]:
    """Return the file of each built-in species, grammar, component and old edition, by its name."""
    folders = _FOLDER, _COMPONENTS, _EDITIONS
    return {path.stem: path for folder in folders for path in sorted(folder.glob(f"*{SUFFIX}"))}


def component_names() -> list[str]:
    return [name for name, path in _files().items() if path.parent == _COMPONENTS]


def is_builtin(name: str) -> bool:
    """Tell whether a name is that of a built-in species, grammar, component or old edition."""
    return name in _files()


def builtin(name: str) -> Source:
    return Source(name, _files()[name].read_text(encoding="utf-8"))


def is_builtin_source(source: Source) -> bool:
    """Tell whether a source is a built-in or a built-in site, and no user's file of that name."""
    if is_builtin(source.name):
        return source.text == builtin(source.name).text
    return source.name in site_names() and source.text == builtin_site(source.name).text


def has_editions(source: Source) -> bool:
    """Tell whether a source is a built-in species that also has a first edition."""
    return is_builtin(source.name + FIRST_EDITION) and is_builtin_source(source)


class Pinned(Source):
    """This is a user's file that gets the first edition of the species that it extends."""


def pinned(source: Source) -> Source:
    """Return the first edition of a built-in species, or a user's file that will extend that."""
    if has_editions(source):
        return builtin(source.name + FIRST_EDITION)
    return source if is_builtin_source(source) else Pinned(source.name, source.text)


def site_names() -> list[str]:
    return sorted(path.stem for path in _SITES.glob(f"*{SUFFIX}"))


def builtin_site(name: str) -> Source:
    return Source(name, (_SITES / f"{name}{SUFFIX}").read_text(encoding="utf-8"))


@cache
def reserved_names() -> list[str]:
    """List the built-ins that never give way to a user's own meaning of their name."""
    return list(tomllib.loads((_FOLDER / "reserved.toml").read_text(encoding="utf-8"))["names"])


def _is_always_builtin(name: str, named_at: Place | None) -> bool:
    """Tell whether a name is reserved, or is that of a built-in which another one extends."""
    extended = named_at is not None and is_builtin(name) and is_builtin(named_at.source.name)
    return extended or name in reserved_names()


def _users_file(name: str, folder: Path | None, named_at: Place | None) -> Source | None:
    """Read the file of this name in `folder`, if there is one, with or without its suffix."""
    path = (folder or Path()) / os.path.expanduser(name)
    paths = [Path(f"{path}{suffix}") for suffix in ("", SUFFIX)]
    # A file may extend the built-in of its own name.
    if named_at and (is_builtin(name) or name in site_names()):
        paths = [candidate for candidate in paths if candidate != Path(named_at.source.name)]
    for path in (path for path in paths if os.path.exists(path) and not os.path.isdir(path)):
        return decode(read_bytes(path, "grammar", named_at, MAX_GRAMMAR_BYTES), str(path))
    return None


def find_site(site: Named) -> Source:
    """Read the site's file of this name, or else the built-in site."""
    name = os.fspath(site)
    if source := _users_file(name, None, None):
        return source
    if name.lower() in site_names():
        return builtin_site(name.lower())
    remedy = nearest(name, site_names(), f"Give a file, or one of {', '.join(site_names())}.")
    cause = f"{quoted(name)}: no such file, and no built-in site of this name"
    raise InputError(SITE_OPTION, cause, remedy)


def _by_common_name(name: str) -> str:
    """Suggest the built-ins whose first line calls them so, as in `Norway spruce (Picea abies)`."""
    word = re.compile(rf"#[\w ]*\b{re.escape(name[:40].replace('-', ' '))} \(", re.IGNORECASE)
    found = [known for known in builtin_names() if word.match(builtin(known).text)]
    return f"Did you mean {' or '.join(map(quoted, found[:3]))}?" if found else ""


def find_in_folder(
    name: str, folder: Path | None, named_at: Place | None = None, what: str = ""
) -> Source:
    """Read the file of this name in `folder`, or else the built-in of this name."""
    if _is_always_builtin(name, named_at):
        return builtin(name)
    if source := _users_file(name, folder, named_at):
        return source
    if is_builtin(name.lower()):
        return builtin(name.lower())
    if name.lower() in site_names():
        remedy = f"Name a species, and add --site {name.lower()}."
        raise InputError(named_at or name, "this is a site, and no species", remedy)
    remedy = _by_common_name(name) or nearest(
        name, _files(), "Check the path, or see `lignum list`."
    )
    cause = "no such file, and no built-in of this name"
    named = f"unknown {what} {quoted(name)}" if what else quoted(name)
    raise InputError(named_at or name, f"{named}: {cause}" if named_at else cause, remedy)


def find_source(name: Named) -> Source:
    """Read a path or a built-in name. A string of several lines is itself the text."""
    if isinstance(name, str) and "\n" in name:
        return Source("<text>", name)
    path = os.fspath(name)
    is_file = not isinstance(name, str) and os.path.isfile(path)
    return find_in_folder(os.path.join(os.curdir, path) if is_file else path, None)


def find_parent(name: Place) -> Source:
    """Read the file or built-in that another file names at this place, as after `extends`."""
    text = name.verbatim.strip("\"'“”")
    folder = Path(name.source.name).parent
    if text.lower() in site_names():
        by_user = not is_builtin(name.source.name)
        return (by_user and _users_file(text, folder, name)) or builtin_site(text.lower())
    found = find_in_folder(text, folder, name)
    return pinned(found) if isinstance(name.source, Pinned) else found


@cache
def base_document() -> Document:
    """Read the base of the species that grow from traits."""
    return read_document(builtin(BASE), find_parent, Problems())


def is_component(document: Document) -> bool:
    """Tell whether a file is a component for the species that extend `tree`."""
    return is_partial(document) and adds_to(document, base_document())


def _refuse_component(document: Document) -> None:
    """Raise an error that says how to use a component, if the file is one."""
    if is_component(document):
        source = document.sources[0]
        use = f"use {Path(source.name).stem}" if is_builtin(source.name) else f'use "{source.name}"'
        remedy = f"Write a species with the lines 'extends {BASE}' and '{use}', and name that file."
        raise InputError(source.name, "this is a component, and no species", remedy)


def override_texts(overrides: Overrides) -> list[str]:
    """Spell overrides as texts, so that `{"a": 1, "b*": 2}` becomes `["a=1", "b*=2"]`."""
    if overrides is not None and hasattr(overrides, "items"):  # a mapping, or a row of a table
        return [f"{name.removesuffix('=')}={value}" for name, value in overrides.items()]
    return [overrides] if isinstance(overrides, str) else list(overrides or ())


@dataclass(frozen=True)
class Checked:
    """This is a file as it was understood, with a `species` if it is one and has no mistakes."""

    document: Document
    grammar: Grammar
    species: Species | None
    problems: Problems

    def require_species(self) -> Species:
        if self.species is None:
            cause = "this is a plain grammar, with no physiology"
            remedy = "Use `lignum derive` for it, or start a species with `lignum new`."
            raise InputError(self.document.start, cause, remedy)
        return self.species


def _language() -> Language:
    """Import the species language late, since a plain grammar has no use for the processes."""
    from bridge.processes.table import LANGUAGE

    return LANGUAGE


def _in_dialect(
    dialect: str, source: Source, problems: Problems, overrides: list[str], *, runs: bool = False
) -> Document | None:
    """Read a file in a dialect; return None if none is named, or if it declines the file.

    The imports are late, so that a file in LIGNUM's own language pays nothing for the dialects.
    """
    if not dialect:
        return None
    from lignum.files.grammar_folder import GrammarFolder
    from lsys.dialects.reading import Reading, read_dialect

    folder = GrammarFolder(source.name, MAX_GRAMMAR_BYTES)
    return read_dialect(dialect, Reading(source, folder, problems, overrides, runs))


def _read_as_native(
    source: Source, overrides: list[str], axiom: str | None, find: Finder
) -> Checked:
    """Read and check a file in LIGNUM's own language. A file that it extends may be in another."""
    problems = Problems()

    def translate(parent: Source) -> Document | None:
        return _in_dialect(stated_dialect(parent), parent, problems, overrides)

    document = read_document(source, find, problems, translate, is_builtin_source)
    return _compiled(document, problems, overrides, axiom, find)


def _other_dialect(source: Source, native: Checked) -> str:
    """Return the dialect to try for a file that has been read as LIGNUM's own, or "" for none."""
    if len(native.document.sources) > 1 or native.document.schedule or native.species:
        return ""
    if native.document.language > 1:
        return ""
    if native.problems.errors:
        return likely_dialect(source)
    return "textbook" if may_be_from_a_book(source) else ""


def _lacks_language_line(native: Checked | None) -> bool:
    return native is not None and any(e.remedy == ADD_THE_LINE for e in native.problems.errors)


@without_collecting()
def examine(
    source: Source,
    overrides: Iterable[str] = (),
    axiom: str | None = None,
    find: Finder = find_parent,
) -> Checked:
    """Read and check a file, in whichever dialect it is, gathering its mistakes."""
    dialect = stated_dialect(source)
    overrides = list(overrides)
    native = None
    if not dialect:
        native = _read_as_native(source, list(overrides), axiom, find)
        dialect = _other_dialect(source, native)
    problems = Problems()
    runs = bool(native and not native.problems.errors)
    if document := _in_dialect(dialect, source, problems, overrides, runs=runs):
        translated = _compiled(document, problems, overrides, axiom, find)
        if not (problems.errors and dialect == "textbook" and _lacks_language_line(native)):
            return translated
    assert native is not None  # a dialect that a file states never declines it
    return native


def _apply(
    document: Document, overrides: list[str], language: Language | None, problems: Problems
) -> None:
    """Apply the overrides. Those of a site also take away any fertility that the files set."""
    if any(text.endswith(FROM_SITE) for text in overrides):
        if language is None:
            raise InputError(SITE_OPTION, "a plain grammar has no use for a site", "Leave it out.")
        lost = document.settings.pop("site.fertility", None)
        is_set = any(re.match(r"(?i)\s*site\.fertility\s*=", text) for text in overrides)
        if lost and not is_set and not is_builtin_source(lost[-1].name.source):
            value = lost[-1].value
            remedy = f"To keep it, add --set site.fertility={value.text}, or leave out --site."
            if not re.fullmatch(r"1(\.0*)?", value.text):
                problems.warn(value, "--site replaces this fertility by the site's", remedy)
    for text in overrides:
        option = SITE_OPTION if text.endswith(FROM_SITE) else "--set"
        with problems.noting():
            settings = language.settings if language else ()
            override(document, text.removesuffix(FROM_SITE), settings, option)


def _compiled(
    document: Document, problems: Problems, overrides: list[str], axiom: str | None, find: Finder
) -> Checked:
    """Apply the overrides and any new axiom to a document, and compile its grammar or species."""
    of_species = is_species(document)
    if of_species and document.turtle:
        cause = f"a species cannot be built on a file in {document.dialect}"
        raise InputError(document.start, cause, "Write its rules in the species' own file.")
    for name, place in () if of_species else document.sections.items():
        remedy = nearest(f"{name}:", KEYWORDS, "A rule needs an arrow, as in A -> AB.")
        problems.add(InputError(place, f"unknown heading {quoted(name)}", remedy))
    language = _language().with_organs_of(document, Problems()) if of_species else None
    _apply(document, overrides, language, problems)
    with problems.noting():
        attach_gap_file(document, find)
    if axiom is not None:
        place = Source("--axiom", axiom).whole()
        document.words["axiom"] = Written(place, parse_word(place))
    grammar, species = (
        compile_species(document, language, problems)
        if language
        else (compile_grammar(document, PLAIN, problems), None)
    )
    if not problems.errors:
        unused_overrides(document, grammar, problems)
    return Checked(document, grammar, species, problems)


def load(
    source: Source,
    overrides: Iterable[str] = (),
    axiom: str | None = None,
    find: Finder = find_parent,
) -> Checked:
    """Read and check a file as `examine` does, but raise its first mistake and count the others."""
    checked = examine(source, overrides, axiom, find)
    if checked.problems.errors:
        _refuse_component(checked.document)
    if others := checked.problems.errors[1:]:
        first = checked.problems.errors[0]
        more = f"`lignum check` lists {len(others)} more mistake{'s' * (len(others) > 1)}."
        raise InputError(first.where, first.cause, f"{first.remedy}\n{more}".strip())
    checked.problems.raise_first()
    return checked


def unused_of(
    species: Species, replaced: Collection[str] = (), **known: bool
) -> dict[str, InputError]:
    """Return a warning for each setting that has no effect in some `Circumstances`, by its name."""
    is_users_file = not is_builtin(species.document.sources[0].name)
    return unused_settings(
        species, circumstances(species, replaced, **known), is_users_file=is_users_file
    )
