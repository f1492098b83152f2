"""The reference pages of species files: settings, fields, processes, and what was fitted."""

import re
from collections.abc import Iterator
from dataclasses import fields as dataclass_fields
from itertools import groupby
from pathlib import Path

import grammars
from bridge.processes.table import LANGUAGE, PROCESSES, SETTINGS
from bridge.tree.vocabulary import DECLARED_ORGAN, QUERIES
from docs.tools.markup import code, page, prose, table
from lignum.species.traits import TRAITS, Expected
from lignum_core.carbon.organs import Organ
from lignum_core.settings import Setting
from lsys.strings.alphabet import Field

MARKS = "fitted", "tuned"


def _unit(text: str | None) -> str:
    return "" if text in (None, "1") else text


def _allowed(setting: Setting) -> str:
    """Put a setting's range or choices into words."""
    low, high = setting.limits
    kinds = {"choice": ", ".join(setting.choices), "text": "", "grid": f"1x2 to {high}x{4 * high}"}
    return kinds.get(setting.kind, f"{low:g} to {high:g}")


def _needs(name: str, setting: Setting) -> str:
    """Say which stages and other things a setting needs in order to have an effect."""
    users = [process for process in PROCESSES if process.uses(name)]
    is_either = len(users) == 2 and users[0].name == users[1].name
    stages = (
        code(users[0].name) if is_either else " or ".join(code(process.title) for process in users)
    )
    chosen = users[0].title if len(users) == 1 else ""
    needs = (need.words for need in setting.needs if need.words not in chosen)
    return "; ".join(filter(None, [stages, *needs]))


def _setting_row(name: str) -> tuple[object, ...]:
    setting = SETTINGS[name]
    meaning = setting.meaning + f" ({setting.source})" * bool(setting.source)
    default = "required" if setting.default is None else setting.default
    return code(name), meaning, setting.unit, _allowed(setting), default, _needs(name, setting)


def _organ_rows() -> Iterator[tuple[object, ...]]:
    for field in dataclass_fields(Organ):
        setting = field.metadata["setting"]
        yield code(field.name), setting.meaning, setting.unit, _allowed(setting), setting.default


def _expected(trait: Expected) -> str:
    return f"{trait.low:,g} to {trait.high:,g}, usually {trait.usual:g}"


def _trait_rows() -> Iterator[tuple[str, ...]]:
    for name, trait in TRAITS.items():
        ranges = _expected(trait.needle), _expected(trait.broad)
        yield code(f"{trait.section}.{name}"), trait.unit, *ranges


def settings() -> str:
    header = "name", "meaning", "unit", "range", "default", "has an effect only with"
    sections = groupby(SETTINGS, lambda name: name.partition(".")[0])
    return page(
        "Settings",
        "the declarations in lignum_core",
        "[Species files](species.md#settings) says how to write these, and [the model](model.md) "
        "has the equations in which they stand.\n"
        "A setting has an effect only with the stage and the other things in the last column, and "
        "a required one is required only then.\n"
        "Where they are lacking, an override or a setting of your own file gets a warning.",
        *(
            f"## `{name}`\n\n{table(header, map(_setting_row, members))}"
            for name, members in sections
        ),
        "## Declared organs",
        "Each [organ](organs.md) is a section of its own, in lower case, as in `berry.priority`.",
        table(header[:-1], _organ_rows()),
        "## Traits from a table",
        "[`lignum new --traits`](traits.md#a-species-from-a-table) takes these ranges, and assumes "
        "the usual value of a missing trait. They are chosen, as round figures for temperate and "
        "boreal trees.",
        table(("name", "unit", "needles", "broad leaves"), _trait_rows()),
    )


def _field_row(module: str, field: Field) -> tuple[str, ...]:
    meaning = field.meaning + "; rules only read it" * field.protected
    meaning += "; `part` shares it out" * field.is_amount
    bringers = [
        p for p in PROCESSES if field.role in [f.name for f in p.new_fields.get(module, ())]
    ]
    if len(bringers) == 1:
        meaning += f"; only with `{bringers[0].title}`"
        meaning += ", and every rule can read it" * (field.role in bringers[0].queries)
    return code(field.name), _unit(field.unit), f"{field.default:g}", meaning


def _query_rows() -> Iterator[tuple[str, ...]]:
    for name, query in QUERIES.items():
        on = code(*query.modules) or ("all" if query.on_turns else "all but turns")
        yield code(name), on, _unit(query.unit), query.meaning


def fields() -> str:
    header = "field", "unit", "default", "meaning"
    return page(
        "Fields and queries",
        "the declarations in bridge",
        "These are the fields of the [built-in modules](species.md#modules), and the other names "
        "that a rule can read.",
        *(
            f"## `{module.name}`\n\n"
            + table(header, (_field_row(module.name, field) for field in module.fields))
            for module in LANGUAGE.records
        ),
        "## Declared organs",
        "Each [organ](organs.md) of a species has these fields, and an `id` for life.",
        table(header, (_field_row(DECLARED_ORGAN.name, field) for field in DECLARED_ORGAN.fields)),
        "## What rules can read",
        "Besides the matched module's fields and the parameters, a rule can read these. They "
        "describe the tree as it stood before the phase.",
        table(("name", "on", "unit", "meaning"), _query_rows()),
    )


def _process_blocks() -> Iterator[str]:
    for process in PROCESSES:
        lists = {"Reads": process.reads, "Writes": process.writes, "Books": process.flows}
        facts = {
            "Source": prose(process.source),
            "Reach": "all the trees of a plot" if process.share else "one tree",
            **{name: code(*items) for name, items in lists.items() if items},
        }
        yield from (f"## `{process.title}`", process.does)
        yield "\n".join(f"- **{name}:** {fact}." for name, fact in facts.items())


def processes() -> str:
    return page(
        "Processes",
        "the declarations in bridge/processes",
        "These are the built-in stages of a [schedule](species.md#the-schedule). A setting in "
        "brackets chooses another process under the same name.\n"
        "Each reads and writes [fields](fields.md), and books [columns](columns.md#summary) of the "
        "summary. [The model](model.md) has their equations.",
        *_process_blocks(),
    )


def marked(text: str, mark: str) -> list[str]:
    """List the names on those lines of a species file whose comment has the `mark`."""
    names = []
    section = ""
    for line in text.splitlines():
        statement, _, comment = line.partition("#")
        if statement[:1].strip():
            section = "".join(f"{heading}." for heading in re.findall(r"^(\w+):", statement))
        if re.search(rf"\b{mark}\b", comment):
            names += [section + name for name in re.findall(r"([\w.]+)\s*=", statement)]
    return names


def _fitted_blocks() -> Iterator[str]:
    folder = Path(grammars.__file__).parent
    for file in sorted(folder.rglob("*.lsys"), key=lambda path: path.stem):
        found = {mark: marked(file.read_text(encoding="utf-8"), mark) for mark in MARKS}
        lines = [f"- **{mark.title()}:** {code(*names)}." for mark, names in found.items() if names]
        if lines:
            yield from (f"## `{file.stem}`", "\n".join(lines))


def fitted() -> str:
    return page(
        "Fitted values",
        "the comments in grammars",
        "These are the values that each species or component marks as fitted or tuned. "
        "[The model](model.md#what-was-fitted) says what the marks mean, and to what data.\n"
        "A file that `extends` another also has that one's, unless it sets them anew. "
        "`lignum new NAME --like SPECIES` writes a copy with the values themselves.",
        *_fitted_blocks(),
    )
