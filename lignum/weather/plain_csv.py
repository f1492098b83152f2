"""A table with columns of time, air temperature and radiation, found by their names."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from lignum.spreadsheet import Table, plain_words
from lignum.weather.dates import read_times
from lignum.weather.record import PHOTONS_PER_JOULE, VISIBLE_SHARE, Record, without_missing_marks
from lsys.errors import InputError, quoted

Conversion = TypeVar("Conversion")

# A header is its quantity's name, and after it perhaps a unit. Case and punctuation are dropped.
_MEAN = r"(?: ?(?:avg|mean|2 ?m))?"
_NAMES = {
    "date": r"(?:date|day)(?: local| utc)?",
    "time": r"(?:(?:local )?time|time ?stamp(?: start)?|date ?time|hour)(?: local| utc)?",
    "temperature": r"(?:(?:air ?)?temp(?:erature)?(?: air)?|t ?air|air ?t|ta|t|t2m)" + _MEAN,
    "photons": r"(?:par|ppfd|photon flux(?: density)?)(?: in)?" + _MEAN,
    "shortwave": r"(?:(?:(?:global|solar|short ?wave|sw) ?)*rad(?:iation|n)?|short ?wave|"
    r"(?:solar )?irradiance|sw(?: ?in|down)?|rg|ghi|srad)" + _MEAN,
}
_CELSIUS: dict[str, tuple[float, float]] = {
    "": (1, 0),
    "c": (1, 0),
    "celsius": (1, 0),
    "k": (1, -273.15),
    "kelvin": (1, -273.15),
}
_CELSIUS |= dict.fromkeys(["f", "fahrenheit"], (5 / 9, -160 / 9))
_PHOTONS = {"wm2": PHOTONS_PER_JOULE, "kwm2": 1e3 * PHOTONS_PER_JOULE, "umolm2s": 1e-6}
_PHOTONS |= {"w": PHOTONS_PER_JOULE, "umolsm2": 1e-6, "umol": 1e-6}
_DEGREES = r"(?:deg ?|degrees? |o)?(?:c|f|k|celsius|kelvin|fahrenheit)"
_UNIT = rf"(?: {_DEGREES}| (?:k?wh?|umol|[mk]?j)(?: ?m.*| s.*)?)?"
_REMEDY = "Name the columns time, temperature and either radiation (W/m2) or par (umol/m2/s)."
_DIMMEST_PEAK = 2e-5  # mol/m²/s; a brightest hour below this is in another unit


def _meaning(name: str) -> tuple[str, str] | None:
    """The quantity that a header names, and its unit."""
    label, bracketed = (*re.split(r"[(\[]", name, maxsplit=1), "")[:2]
    for quantity, pattern in _NAMES.items():
        if found := re.fullmatch(f"{pattern}(?P<unit>{_UNIT})", plain_words(label)[:80]):
            return quantity, bracketed or found["unit"]
    return None


def is_header(cells: list[str]) -> bool:
    found = {meaning[0] for meaning in map(_meaning, cells[:1000]) if meaning}
    return (
        bool(found & {"date", "time"})
        and "temperature" in found
        and len(found - {"date", "time"}) > 1
    )


def _columns(table: Table) -> dict[str, tuple[int, str]]:
    """Each quantity's column and unit."""
    found: dict[str, tuple[int, str]] = {}
    for column, name in enumerate(table.header):
        if meaning := _meaning(name):
            if meaning[0] in found:
                names = f"{quoted(table.header[found[meaning[0]][0]])} and {quoted(name)}"
                cause = f"{names} could both be the {meaning[0]}"
                raise InputError(table.source.line(table.header_line), cause, "Rename one.")
            found[meaning[0]] = column, meaning[1]
    return found


def _unit_key(unit: str) -> str:
    return re.sub(
        r"^(?:degrees?|deg|o)|photons?|per|(?<=s)1$", "", plain_words(unit).replace(" ", "")
    )


def _look_up(table: Table, column: int, known: Mapping[str, Conversion], key: str) -> Conversion:
    if key not in known:
        cause = f"the unit of {quoted(table.header[column])} is not one that can be read"
        raise InputError(table.source.line(table.header_line), cause, _REMEDY)
    return known[key]


def _under_unit_row(table: Table) -> Table:
    """A first row with no number in it holds units, and is joined to the header."""
    if not table.rows or any(re.match(r"[-+.]?\d", cell) for cell in table.rows[0]):
        return table
    header = [f"{name} ({unit})" for name, unit in zip(table.header, table.rows[0], strict=False)]
    return replace(table, header=header, rows=table.rows[1:], lines=table.lines[1:])


def _stamps(table: Table, columns: dict[str, tuple[int, str]]) -> list[str]:
    if "date" not in columns or "time" not in columns:
        return table.texts((columns.get("time") or columns["date"])[0])
    clocks = (
        f"{text}:00" if re.fullmatch(r"\d\d?", text) else text
        for text in table.texts(columns["time"][0])
    )
    pairs = zip(table.texts(columns["date"][0]), clocks, strict=True)
    return [clock if len(clock) > 14 else f"{day} {clock}" for day, clock in pairs]


def _require_daylight(record: Record) -> None:
    light = record.light
    if 0 < np.nanmax(light, initial=0) < _DIMMEST_PEAK:
        cause = "this is the most light in the file, and too little for the unit assumed"
        raise record.error(int(np.nanargmax(light)), cause, _REMEDY)


def read_plain_csv(table: Table) -> Record:
    """Radiation is shortwave in W/m², and PAR is in µmol/m²/s, unless the header says otherwise."""
    table = _under_unit_row(table)
    if not table.rows:
        raise InputError(
            table.source.line(table.header_line), "no rows follow this header", _REMEDY
        )
    columns = _columns(table)
    in_photons = "photons" in columns
    (warm, warm_unit), (lit, lit_unit) = (
        columns["temperature"],
        columns["photons" if in_photons else "shortwave"],
    )
    scale, shift = _look_up(table, warm, _CELSIUS, _unit_key(warm_unit))
    lit_key = _unit_key(lit_unit) or ("umol" if in_photons else "w")
    photons = _look_up(table, lit, _PHOTONS, lit_key) / (
        VISIBLE_SHARE if in_photons and "w" in lit_key else 1
    )
    time = read_times(table, _stamps(table, columns))
    temperature, light = map(without_missing_marks, table.numbers([warm, lit]))
    record = Record(
        table.source, np.array(table.lines), time, temperature * scale + shift, light * photons
    )
    record.require_plausible(
        "Give the unit in the header, as in temperature (F) or par (umol/m2/s)."
    )
    _require_daylight(record)
    return record
