"""The topological code of an MTG (FORM-A).

A cell of code goes on from the last one in the column before, or after `^`, in its own column.
`/` enters an entity, `<` continues its axis and `+` branches from it. `*` is the last entity of its
column again, at another date.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from lignum.files.table import Table
from lignum.trees.checking import MAX_SEGMENTS
from lsys.errors import quoted

_TOKEN = re.compile(r"(<\.?<|\+\.?\+|[/<+])([A-Za-z_]+)(\d{0,9})")
ORGANS = re.compile(r"(?i)lea(f|ves)|fruit|flower|petiole|bud")


@dataclass
class Entity:
    """An entity has its features in `row`, if it has any, and those of other dates in `again`."""

    scale: int
    relation: str
    name: str
    before: "Entity | None"  # the entity that its code follows
    line: int
    row: int = -1
    again: list[int] = field(default_factory=list)
    followers: dict[str, "Entity"] = field(default_factory=dict)


def _steps(
    code: str, scales: dict[str, int], table: Table, row: int, at: Entity | None
) -> Iterator[tuple[str, str, int]]:
    """Yield the relation, name and scale of each entity in a cell, with any `<<` spelt out."""
    index = int(re.sub(r"\D", "", at.name) or 0) if at else 0
    if _TOKEN.sub("", code):
        raise table.error(
            row, f"cannot read the code {quoted(code)}", "Write it like ^<S2 or +A1/S1."
        )
    for relation, kind, number in _TOKEN.findall(code):
        if kind not in scales:
            raise table.error(row, f"unknown class {quoted(kind)}", "Declare it under CLASSES.")
        skipped = range(index + 1, int(number or 0)) if len(relation) > 1 else range(0)
        if len(skipped) > MAX_SEGMENTS:
            raise table.error(row, f"a tree may have {MAX_SEGMENTS:,} segments", "Check the index.")
        yield from ((relation[0], f"{kind}{n}", scales[kind]) for n in (*skipped, number))
        index = int(number or 0)


def entities_in(table: Table, scales: dict[str, int], width: int) -> list[Entity]:
    """List the entities that the code in the first `width` columns names.

    A name that is only on the way to another may be one that was given before.
    """
    ground = Entity(0, "/", "", None, 0)
    found: list[Entity] = []
    latest = [ground] * width
    aliases: dict[str, Entity] = {}
    alias = next((n for n, name in enumerate(table.header) if name.lower() == "alias"), None)
    for row, cells in enumerate(table.rows):
        for column, cell in ((n, text) for n, text in enumerate(cells[:width]) if text):
            if cell.lstrip("^") == "*":
                if latest[column] is ground:
                    raise table.error(row, "no entity stands above this *", "Give its code.")
                latest[column].again.append(row)
                continue
            at = latest[column] if cell[0] == "^" else latest[column - 1] if column else ground
            code = cell.lstrip("^").replace(" ", "")
            if (named := re.match(r"\((\w+)\)", code)) and named[1] in aliases:
                at = aliases[named[1]]
                code = code[named.end() :]
            steps = list(_steps(code, scales, table, row, at))
            for count, (relation, name, scale) in enumerate(steps, 1):
                if count == len(steps) or relation + name not in at.followers:
                    found.append(Entity(scale, relation, name, at, table.lines[row]))
                    at.followers[relation + name] = found[-1]
                at = at.followers[relation + name]
            if len(found) > 2 * MAX_SEGMENTS:
                raise table.error(
                    row, f"a tree may have {MAX_SEGMENTS:,} segments", "Split the file."
                )
            at.row = row if steps else at.row
            latest[column:] = [at] * (width - column)
            if alias is not None and cells[alias]:
                aliases[cells[alias]] = at
    return found


@dataclass(frozen=True)
class Place:
    """A place says on what segment the code stands, whether past a fork, and in which entities.

    `within` has the larger entities, and `start_row` is the row of the coordinates at which a first
    segment begins.
    """

    segment: int = -1
    forks: bool = False
    start_row: int = -1
    within: tuple[Entity, ...] = ()


def segments_among(
    entities: list[Entity], scale: int, placed: np.ndarray
) -> list[tuple[Entity, Place]]:
    """Return each segment, and the place that it grows from."""
    places: dict[int, Place] = {}
    ends: dict[int, int] = {}  # the last segment of each larger entity's own axis
    found: list[tuple[Entity, Place]] = []
    for entity in entities:
        at = places.get(id(entity.before), Place())
        if entity.scale > scale or ORGANS.match(entity.name):
            places[id(entity)] = at
            continue
        if entity.relation != "/" and entity.before and entity.before.scale < scale:
            at = replace(at, segment=ends.get(id(entity.before), at.segment), start_row=-1)
        at = replace(at, forks=at.forks if entity.relation == "/" else entity.relation == "+")
        within = tuple(larger for larger in at.within if larger.scale < entity.scale)
        if entity.scale < scale:
            start_row = entity.row if placed[entity.row] else at.start_row
            places[id(entity)] = replace(at, start_row=start_row, within=(*within, entity))
            continue
        for larger in within:
            if id(larger) not in ends or (ends[id(larger)] == at.segment and not at.forks):
                ends[id(larger)] = len(found)
        places[id(entity)] = Place(len(found), within=within)
        found.append((entity, at))
    return found
