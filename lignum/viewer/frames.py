"""One step as the page takes it: shapes, their values, and the string, in packed arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from lignum.figures.model import Blades, Model, Wood, joined
from lignum.viewer import scales
from lignum.viewer.packing import COARSE, EXACT, FINE, Packer
from lignum.viewer.provenance import FIELDS, Origins
from lignum_core.arrays import Floats, Indices
from lsys.strings.alphabet import LINEAGE, Field, Symbol
from lsys.strings.string import LString

VALUES = (
    *("light", "vigour", "age", "order", "sapwood", "potential", "photosynthesis"),
    *("dead", "tree"),
)


@dataclass(frozen=True)
class Part:
    """A part is some trees in a frame, with a row of `VALUES` for each piece of wood and leaf.

    Simplified trees are not `whole`. Their string has only their Roots and the organs that are
    drawn, whose fields colour them, and the page does not list it. In a plain grammar, `mothers`
    has the place in the step before of the module that each one came from.
    """

    model: Model
    of_wood: Floats
    of_leaves: Floats
    string: LString
    origins: Origins | None = None
    trees: tuple[int, ...] = ()  # whose strings those are
    whole: bool = True
    mothers: Indices | None = None


class Frame(NamedTuple):
    """A frame has a `record` for the page, its modules' fields, and each colouring's range."""

    record: dict[str, Any]
    fields: dict[str, scales.FieldScale]
    ranges: dict[str, scales.Range]


def _with_runs_merged(
    wood: Wood, values: Floats, axis: Indices, stride: int
) -> tuple[Wood, Floats]:
    """Merge every `stride` pieces of an axis into one, and return them with their values."""
    order = np.argsort(axis, kind="stable")
    along = np.arange(len(order)) - np.searchsorted(axis[order], axis[order])
    starts = np.flatnonzero(along % stride == 0)
    first = order[starts]
    last = order[np.append(starts[1:], len(order))[: len(starts)] - 1]
    merged = Wood._make(column[first] for column in wood)
    needles = np.maximum.reduceat(wood.needles[order], starts) if len(starts) else merged.needles
    return merged._replace(tip=wood.tip[last], top=wood.top[last], needles=needles), values[first]


def simplified(part: Part, axis: Indices, share: float) -> Part:
    """Keep about a `share` of the shapes: longer pieces of main axes, and fewer, larger leaves."""
    stride = int(np.ceil(1 / share))
    wood = part.model.wood
    blades = part.model.blades
    merged, of_wood = _with_runs_merged(wood, part.of_wood, axis, stride)
    size = np.linalg.norm(merged.tip - merged.base, axis=1) * (merged.radius + merged.needles)
    is_stem = of_wood[:, VALUES.index("order")] == 1
    kept = np.lexsort([-size, ~is_stem])[: max(int(share * len(axis)), is_stem.sum())]
    merged = Wood._make(column[kept] for column in merged)
    leaves = Blades._make(column[::stride] for column in blades)
    model = Model(
        merged._replace(needles=merged.needles * min(np.sqrt(stride), 3)),
        leaves._replace(area=leaves.area * stride),
    )
    return replace(part, model=model, of_wood=of_wood[kept], of_leaves=part.of_leaves[::stride])


def with_drawn_modules_only(part: Part) -> Part:
    """Cut a part's string down to its Roots and the modules that have a shape."""
    wood = part.model.wood
    leaves = part.model.blades
    is_left = part.string.codes == part.string.alphabet.records["Root"]
    is_left[wood.module] = is_left[leaves.module] = True
    place = np.cumsum(is_left) - 1
    model = Model(
        wood._replace(module=place[wood.module]), leaves._replace(module=place[leaves.module])
    )
    return replace(part, model=model, string=part.string.select(is_left), whole=False)


def _is_listed(symbol: Symbol, field: Field, *, whole: bool) -> bool:
    """Tell whether the page has a field. A lineage is too long for its numbers."""
    if field.hidden or field.role == LINEAGE:
        return False
    return field.name not in FIELDS if whole else scales.is_colourable(symbol, field)


def _pack_table(part: Part, code: int, name: str, packer: Packer) -> dict[str, Any]:
    """Pack the fields of one symbol's modules, and return the symbol as the page takes it."""
    symbol = part.string.alphabet[code]
    shown = {
        field: scales.where_set(field, values)
        for field, values in zip(symbol.fields, part.string.table(code), strict=True)
        if len(values) and _is_listed(symbol, field, whole=part.whole)
    }
    if shown:
        usual = COARSE if not part.whole else EXACT if symbol.name == "Root" else FINE
        dropped = [EXACT if field.role == "id" else usual for field in shown]
        packer.add(name, np.column_stack(list(shown.values())), dropped)
    return {
        "name": symbol.name,
        "named": symbol.named,
        "fields": [
            [f.name, scales.unit_of(f), f.meaning * part.whole, scales.field_key(symbol, f)]
            for f in shown
        ],
        "idColumn": next((n for n, field in enumerate(shown) if field.role == "id"), -1),
    }


def _packed_string(parts: list[Part]) -> str:
    """Pack the parts' strings as one, in which each part has its own symbols."""
    packer = Packer()
    symbols: list[dict[str, Any]] = []
    codes = []
    origins = [np.empty((0, len(FIELDS)), np.int64)]
    for part in parts:
        codes.append(part.string.codes.astype(np.int64) + len(symbols))
        for code in range(len(part.string.alphabet.symbols)):
            symbols.append(_pack_table(part, code, f"table{len(symbols)}", packer))
        if part.whole:
            origins.append(np.column_stack(part.origins or Origins.in_fields(part.string)))
        if part.mothers is not None:
            packer.add("motherSteps", np.diff(part.mothers, prepend=0))
    packer.add("codes", np.concatenate(codes))
    packer.add("origins", np.vstack(origins))
    return packer.text(symbols=symbols, trees=[tree for part in parts for tree in part.trees])


def _modules(parts: list[Part], shapes: list[Indices]) -> Indices:
    """Turn each part's module positions into positions in the parts' joined string."""
    starts = np.cumsum([0, *(len(part.string) for part in parts)])
    return np.concatenate(
        [positions + start for positions, start in zip(shapes, starts, strict=False)]
    )


def pack(parts: list[Part], **facts: object) -> Frame:
    """Pack a frame, with the `facts` that the page says of it. Whole parts must come first."""
    model = joined(part.model for part in parts)
    packer = Packer()
    wood = model.wood
    blades = model.blades
    size = np.sqrt(blades.area)[:, None]
    of_wood = np.vstack([p.of_wood for p in parts])
    of_leaves = np.vstack([p.of_leaves for p in parts])
    packer.add(
        "wood",
        np.column_stack(
            [
                wood.base,
                wood.radius,
                wood.tip,
                wood.top,
                wood.needles,
                wood.colour,
                wood.light,
                wood.green,
            ]
        ),
    )
    packer.add(
        "leaves",
        np.column_stack(
            [
                blades.base,
                size * blades.midrib,
                size * np.cross(blades.normal, blades.midrib),
                blades.lobes,
                blades.light,
                blades.green,
            ]
        ),
    )
    for name, values, modules in (
        ("wood", of_wood, [p.model.wood.module for p in parts]),
        ("leaves", of_leaves, [p.model.blades.module for p in parts]),
    ):
        packer.add(f"{name}Values", values[:, :-1], COARSE)
        packer.add(
            f"{name}Links",
            np.column_stack([_modules(parts, modules), values[:, -1].astype(np.int64)]),
        )
    fans = [
        polygon[[0, n, n + 1]] for polygon in model.polygons for n in range(1, len(polygon) - 1)
    ]
    packer.add("triangles", np.ravel(np.array(fans, np.float64)))
    values = np.vstack([of_wood, of_leaves])[:, :-1]
    points = np.vstack(
        [wood.base, wood.tip, blades.base, *model.polygons, np.zeros((0 if len(model) else 1, 3))]
    )
    fields, columns = scales.fields_in(part.string for part in parts)
    columns |= dict(zip(VALUES, values.T, strict=False))
    ranges = {key: ends for key, column in columns.items() if (ends := scales.range_of(column))}
    record = {
        **facts,
        "bounds": np.clip([points.min(axis=0), points.max(axis=0)], -1e30, 1e30).tolist(),
        "shapes": packer.text(ranges=ranges, whole=sum(len(p.trees) for p in parts if p.whole)),
        "string": _packed_string(parts),
    }
    return Frame(record, fields, ranges)


def film_of(frames: Sequence[Frame]) -> dict[str, Any]:
    """Return the frames, and the scales that serve them all."""
    return {
        "frames": [frame.record for frame in frames],
        "values": VALUES[:-1],
        "fields": {key: scale._asdict() for frame in frames for key, scale in frame.fields.items()},
        "ranges": scales.over_all_steps(frame.ranges for frame in frames),
    }
