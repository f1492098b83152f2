"""The gallery: each built-in component and species, with its picture and what its file declares."""

import re
from collections.abc import Iterator
from itertools import groupby, takewhile

from docs.tools import exhibits
from docs.tools.markup import code, page, prose, table
from lignum.catalogue import builtin, find_parent, site_names
from lsys.errors import Place, Problems
from lsys.syntax.document import Assignment
from lsys.syntax.files import read_document

SECTIONS = {
    "Species from traits": (
        "These [grow from their traits](traits.md), for [whole lives](whole-lives.md) at any "
        "spacing. Each is shown on its home site, alone and in a stand. Pale, bare wood is dead. "
        "`tree` is their base.",
        [*exhibits.FROM_TRAITS, "tree"],
    ),
    "Components": (
        "A species takes these in with `use NAME(parameter = value)`, and `--set NAME.parameter="
        "VALUE` changes one for a run. The trees of a picture have the same seed.",
        list(exhibits.COMPONENTS),
    ),
    "The papers' species": (
        "These are the models of [the five papers](papers.md), and hold only to those papers' "
        "ages. `sugar-maple-open` is ours, and is not validated.",
        sorted([*exhibits.OF_PAPERS, "sugar-maple-g4"]),
    ),
    "Examples": (
        "These are [written in rules](fruit-tree.md), to copy and change. None is validated. "
        "`generic-broadleaf` keeps a believable form for 30 years.",
        list(exhibits.EXAMPLES),
    ),
    "Forests with flux towers": (
        "These are for `lignum fluxes`, and are not meant to be grown. "
        "[Their picture](water.md#against-two-forests) is of their fluxes.",
        ["hyytiala-forest", "ozark-forest"],
    ),
}


def _introduction(text: str) -> list[str]:
    """Return the paragraphs of the comment that opens a file, but for any lines of commands."""
    comment = takewhile(lambda line: line.startswith("#"), text.splitlines())
    lines = (line[2:] for line in comment if not line.startswith("#  "))
    return [prose(part.strip()) for part in "\n".join(lines).split("\n\n")]


def _linked(name: str) -> str:
    """Link the name of a site, a first edition or an entry to where it is described."""
    if name in site_names():
        return f"[`{name}`](sites.md)"
    return f"[`{name}`]({'compatibility.md#editions' if '@' in name else f'#{name}'})"


def _ingredients(text: str) -> str:
    """Say what a file extends and uses."""
    sentences = []
    for keyword, verb in (("extends", "extends"), ("use", "uses")):
        if names := re.findall(rf'^{keyword} "?([\w@-]+)', text, re.MULTILINE):
            sentences.append(f"It {verb} {', '.join(map(_linked, names))}.")
    return " ".join(sentences)


def _note(place: Place) -> str:
    """Return the comment at the end of a place's line."""
    rest_of_line = place.source.text[place.end :].partition("\n")[0]
    return prose(rest_of_line.partition("#")[2].strip())


def _stated(declared: dict[str, list[Assignment]], file: str) -> dict[str, Place]:
    """Return the values that a file itself gives, in the order of its lines."""
    values = {
        name: assignment.value
        for name, assignments in declared.items()
        for assignment in assignments
        if assignment.value.source.name == file
    }
    return dict(sorted(values.items(), key=lambda item: item[1].end))


def _parameter_row(name: str, place: Place) -> tuple[str, ...]:
    value, _, limits = " ".join(place.text.split()).partition(" in [")
    allowed = limits.removesuffix("]").replace(", ", " to ")
    return code(name), prose(value), allowed, _note(place)


def _parameter_table(parameters: dict[str, Place]) -> str:
    """Make a table of parameters, without the columns that none of them fills."""
    rows = [_parameter_row(name, place) for name, place in parameters.items()]
    columns = zip(("parameter", "value", "range", "note"), *rows, strict=True)
    header, *body = zip(*(column for column in columns if any(column[1:])), strict=True)
    return table(header, body)


def _setting_rows(settings: dict[str, Place]) -> Iterator[tuple[str, str]]:
    for section, names in groupby(settings, lambda name: name.partition(".")[0]):
        values = (f"`{name.partition('.')[2]}` = {prose(settings[name].text)}" for name in names)
        yield code(section), ", ".join(values)


def _entry(name: str) -> Iterator[str]:
    source = builtin(name)
    document = read_document(source, find_parent, Problems())
    summary, *details = _introduction(source.text)
    yield from (f"### `{name}`", summary)
    if name not in exhibits.FROM_TRAITS:  # theirs is the same remark on the traits' sources
        yield from details
    if exhibit := exhibits.EXHIBITS.get(name):
        titles = "; ".join(panel.title.replace("\n", ", ") for panel in exhibit.panels)
        yield from (f"![{name}: {titles}](gallery/{name}.webp)", exhibit.caption)
    yield _ingredients(source.text)
    if parameters := _stated(document.parameters, name):
        yield _parameter_table(parameters)
    if settings := _stated(document.settings, name):
        yield table(("[settings](settings.md) of", "values"), _setting_rows(settings))


def _blocks() -> Iterator[str]:
    for title, (about, names) in SECTIONS.items():
        yield from (f"## {title}", about)
        for name in names:
            yield from _entry(name)


def gallery() -> str:
    return page(
        "Gallery",
        "the files in grammars, and `make gallery` draws its pictures",
        "Each entry has the values that its own file states. `lignum show NAME` prints the rules "
        "too, with all that the file inherits, and `lignum new MINE --like NAME` copies it.\n"
        "[The model](model.md#what-was-fitted) says what *fitted*, *tuned* and *chosen* mean.",
        *_blocks(),
    )
