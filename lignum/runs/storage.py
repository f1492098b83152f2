"""Strings, stands and weather as arrays on disk."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import MISSING, astuple, fields
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from bridge.processes.cohort_state import LastFoliage, OrganGPP, Stage
from bridge.species.species import Species
from bridge.stand.stand import Cohort, Stand, Understorey
from lignum.files.writing import replacing
from lignum.runs.snapshot import Snapshot
from lignum_core.arrays import Floats
from lignum_core.halfhours import HalfHours
from lignum_core.light.plot import GroundLight, Plot
from lignum_core.regeneration.seedlings import Seedlings
from lsys.strings.alphabet import Alphabet
from lsys.strings.string import LString

Arrays = Mapping[str, Any]
UNDERSTOREY = "understorey"
IN_LEAF, COHORT = "in_leaf", "cohort"  # the parts of a cohort's step, in their order


def write_arrays(path: Path, arrays: Arrays) -> None:
    with replacing(path) as file:
        np.savez(file, **arrays)


@contextmanager
def read_arrays(path: Path) -> Iterator[Arrays]:
    """Open an archive.

    Each array has a checksum. Their list has none, so it is held against the file itself.
    """
    with path.open("rb") as file, np.load(file) as arrays:
        for entry in arrays.zip.infolist():
            arrays.zip.open(entry).close()
            if entry.comment:
                raise ValueError("its list of arrays is cut short")
        yield arrays


def _differs(column: Floats, default: float) -> bool:
    """Tell whether any value is not the default. The first one mostly settles it."""
    return len(column) > 0 and bool(column[0] != default or np.count_nonzero(column != default))


def pack_string(string: LString) -> Arrays:
    """Return a string as arrays, with symbols and fields by name to outlive any renumbering.

    A table is a dict of columns. A late field that is everywhere at its default is left out.
    """
    symbols = [[symbol.name, symbol.field_names] for symbol in string.alphabet.symbols]
    tables = {}
    for code, table in string.tables.items():
        pairs = zip(string.alphabet[code].fields, table, strict=True)
        kept = {
            field.name: np.asarray(column, np.float64)
            for field, column in pairs
            if not field.role or _differs(column, field.default)
        }
        symbols[code][1] = list(kept)
        if kept:
            tables[f"table_{code}"] = kept
    return {
        "symbols": np.frombuffer(json.dumps(symbols).encode(), np.uint8),
        "codes": string.codes.astype(np.min_scalar_type(len(symbols))),
        **tables,
    }


def unpack_string(arrays: Arrays, alphabet: Alphabet, where: str) -> LString:
    """Return the string of some arrays. Fields that the stored string lacks get their defaults."""
    stored = arrays["codes"]
    tables = {}
    symbols = json.loads(arrays["symbols"].tobytes())
    renumbered = np.zeros(len(symbols), np.uint16)
    for old, count in enumerate(np.bincount(stored).tolist()):
        name, field_names = symbols[old]
        if count:
            renumbered[old] = code = alphabet.code(name, len(field_names), where)
        if count and alphabet[code].fields:
            columns = arrays.get(f"table_{old}", {})
            if not isinstance(columns, dict):  # a file has a row for each field
                columns = dict(zip(field_names, columns, strict=True))
            tables[code] = tuple(
                columns.get(field.name, np.full(count, float(field.default)))
                for field in alphabet[code].fields
            )
    return LString(alphabet, renumbered[stored], tables)


def _named(prefix: str, arrays: Arrays) -> Arrays:
    return {prefix + name: array for name, array in arrays.items()}


def _groups(arrays: Arrays, kind: str) -> list[Arrays]:
    """Return the groups of arrays that are named `KIND_0/...`, `KIND_1/...` and so on."""
    groups: dict[int, dict[str, Any]] = {}
    for name in arrays:
        if found := re.fullmatch(rf"{kind}_(\d+)/(.*)", name):
            groups.setdefault(int(found[1]), {})[found[2]] = arrays[name]
    return [groups[number] for number in range(len(groups))]


def _pack_plot(plot: Plot | None) -> Any:
    return np.array(astuple(plot) if plot else (), np.float64)


def _unpack_plot(values: Any) -> Plot:
    west, south, width, depth, wraps, squares, stocked = values.tolist()
    return Plot(west, south, width, depth, bool(wraps), int(squares), stocked)


def _pack_cohort(cohort: Cohort, foliage: LastFoliage | None) -> dict[str, Arrays]:
    labels = {"species": cohort.species, "trees": cohort.trees, "plot": _pack_plot(cohort.plot)}
    if cohort.recruits:
        labels["recruits"] = cohort.recruits
    if cohort.at_rest:
        labels["at_rest"] = 1
    production, fallen = (foliage[0]._asdict(), foliage[1]) if foliage else ({}, None)
    parts: dict[str, Arrays] = {}
    if fallen:
        stage = np.frombuffer(fallen.name.encode(), np.uint8)
        parts[IN_LEAF] = {"stage": stage, **pack_string(fallen.string)}
    return parts | {COHORT: {**labels, **pack_string(cohort.string), **production}}


def pack_snapshot(snapshot: Snapshot) -> list[dict[str, Arrays]]:
    """Return each cohort's `COHORT` and, if its leaves fell in the step, how it was `IN_LEAF`.

    The first cohort's arrays also have the seedlings of all plots.
    """
    pairs = zip_longest(snapshot.stand.cohorts, snapshot.foliage)
    first, *others = (_pack_cohort(*pair) for pair in pairs)
    for number, understorey in enumerate(snapshot.stand.understoreys):
        arrays = {**understorey.seedlings._asdict(), "topsoil": understorey.topsoil}
        arrays["awaits_seed"] = int(understorey.awaits_seed)
        first[COHORT] = {**first[COHORT], **_named(f"{UNDERSTOREY}_{number}/", arrays)}
    return [first, *others]


def _unpack_understorey(arrays: Arrays) -> Understorey:
    rows = Seedlings._make(arrays[name] for name in Seedlings._fields)
    return Understorey(rows, arrays["topsoil"], bool(arrays["awaits_seed"]))


def _unpack_foliage(parts: Mapping[str, Arrays], alphabet: Alphabet, where: str) -> LastFoliage:
    production = OrganGPP(*(parts[COHORT][name] for name in OrganGPP._fields))
    if (leafy := parts.get(IN_LEAF)) is None:
        return LastFoliage(production, None)
    stage = Stage(leafy["stage"].tobytes().decode(), unpack_string(leafy, alphabet, where))
    return LastFoliage(production, stage)


def unpack_snapshot(
    packed: Sequence[Mapping[str, Arrays]], steered: bool, species: Sequence[Species], where: str
) -> Snapshot:
    """Undo `pack_snapshot`. `where` names the file in an error."""
    cohorts = []
    foliage = []
    for parts in packed:
        arrays = parts[COHORT]
        kind = int(arrays["species"])
        alphabet = species[kind].grammar.alphabet
        plot = _unpack_plot(arrays["plot"]) if len(arrays["plot"]) else None
        string = unpack_string(arrays, alphabet, where)
        recruits, at_rest = int(arrays.get("recruits", 0)), "at_rest" in arrays
        cohorts.append(Cohort(kind, arrays["trees"], plot, string, recruits, at_rest))
        if "assimilated" in arrays:
            foliage.append(_unpack_foliage(parts, alphabet, where))
    understoreys = tuple(map(_unpack_understorey, _groups(packed[0][COHORT], UNDERSTOREY)))
    return Snapshot(Stand(tuple(cohorts), understoreys), tuple(foliage), steered)


def cohorts_of_format_1(arrays: Arrays) -> list[dict[str, Arrays]]:
    """Return the cohorts of a step in format 1.

    Its arrays stand in the file as they are, and a lone tree is just its string.
    """
    if "codes" in arrays:
        return [{COHORT: {"species": 0, "trees": np.arange(1), "plot": (), **arrays}}]
    return [{COHORT: cohort} for cohort in _groups(arrays, COHORT)]


def pack_ground(lights: Sequence[GroundLight]) -> Arrays:
    arrays: dict[str, Any] = {}
    for number, light in enumerate(lights):
        arrays |= _named(f"ground_{number}/", {**vars(light), "plot": _pack_plot(light.plot)})
    return arrays


def unpack_ground(arrays: Arrays) -> tuple[GroundLight, ...]:
    lights = []
    for of_plot in _groups(arrays, "ground"):
        values: dict[str, Any] = {name: array[()] for name, array in of_plot.items()}
        lights.append(GroundLight(**{**values, "plot": _unpack_plot(of_plot["plot"])}))
    return tuple(lights)


def _padded(values: Any, length: int) -> Any:
    """Fill a season's values up to a `length` with NaN."""
    if isinstance(values, int):
        return values
    values = np.empty(0) if values is None else values
    return np.concatenate([values, np.full((length - len(values), *values.shape[1:]), np.nan)])


def _unpadded(values: dict[str, Any]) -> HalfHours:
    """Return a stored season without the NaN that filled it up."""
    length = np.isfinite(values["direct"]).sum()
    known = {name: column for name, column in values.items() if not np.isnan(column).all()}
    arrays: dict[str, Any] = {
        k: column[:length] if column.ndim else int(column) for k, column in known.items()
    }
    return HalfHours(**arrays)


def pack_seasons(seasons: Sequence[tuple[HalfHours, ...]]) -> Arrays:
    """Return the seasons of each species as arrays; the first one's names have no prefix.

    A quantity is NaN in a season that lacks it, and is left out if all do. So is the leap day of a
    common year.
    """
    arrays: dict[str, Any] = {}
    for number, of_species in enumerate(seasons):
        columns = {}
        longest = max((len(season.direct) for season in of_species), default=0)
        for field in fields(HalfHours):
            rows = [getattr(season, field.name) for season in of_species]
            if field.default is not None or any(row is not None for row in rows):
                columns[field.name] = np.array([_padded(row, longest) for row in rows])
        arrays |= _named(f"other_{number - 1}/" if number else "", columns)
    return arrays


def unpack_seasons(arrays: Arrays) -> list[tuple[HalfHours, ...]]:
    seasons = []
    for of_species in (arrays, *_groups(arrays, "other")):
        names = [f.name for f in fields(HalfHours) if f.default is MISSING or f.name in of_species]
        stored = zip(*(of_species[name] for name in names), strict=True)
        seasons.append(tuple(_unpadded(dict(zip(names, row, strict=True))) for row in stored))
    return seasons
