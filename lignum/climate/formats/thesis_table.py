"""The weather table of Lu 2006: eight columns of numbers for each half-hour of one season."""

import re
from dataclasses import replace

import numpy as np

from lignum.climate.columns import MISSING_BELOW
from lignum.climate.record import SOLAR, Record, Station, usual_step
from lignum.climate.times import days_from_parts
from lignum.files.spreadsheet import all_numbers, bare_table
from lsys.errors import Source

_COLUMNS = {
    "day": (1, 366),
    "solar hour": (-1, 25),
    "sun elevation": (-1.6, 1.6),
    "sun azimuth": (0, 6.3),
    "direct light": (-100, 3300),
    "diffuse light": (-100, 3300),
    "temperature": (-90, 60),
}
_WIDTH = 8  # the last column, vapour deficit, is not used


def _is_row(cells: list[str]) -> bool:
    return (
        len(cells) == _WIDTH
        and all_numbers(cells)
        and bool(re.fullmatch(r"\d{1,3}([.,]0*)?", cells[0]))
    )


def read(source: Source) -> Record | None:
    """Azimuths run from north and fold back after noon."""
    if (table := bare_table(source, _is_row)) is None:
        return None
    table = replace(table, header=[*_COLUMNS, "vapour deficit"])
    table.require_whole()
    columns = [np.where(v < MISSING_BELOW, np.nan, v) for v in table.numbers(range(len(_COLUMNS)))]
    remedy = f"Lu's table has {', '.join(table.header)}; in rad, µmol/m²/s and °C.\n"
    remedy += "For another table, number its columns: --set weather.time_column=1+2 ..."
    for index, (name, (low, high)) in enumerate(_COLUMNS.items()):
        values = columns[index]
        fits = ((values >= low) & (values <= high)) | (np.isnan(values) & (index > 3))
        table.require(fits, f"the {name} is missing or out of range", remedy)
    day, hour, elevation, azimuth, direct, diffuse, temperature = columns
    azimuth = np.where((hour > 12) & (azimuth <= np.pi), 2 * np.pi - azimuth, azimuth)
    time, level = days_from_parts(table, {"day of year": day}) + hour / 24, np.cos(elevation)
    if not (step := round(usual_step(time) * 1440) / 1440):
        raise table.error(0, "the file has only one time", "Check that it is whole.")
    return Record(
        source,
        "Lu 2006",
        Station(zone=SOLAR, stamps="middle", has_years=False),
        np.array(table.lines),
        time,
        step,
        temperature,
        photons=(direct + diffuse) * 1e-6,
        diffuse_share=diffuse / np.where(direct + diffuse > 0, direct + diffuse, np.nan),
        sun=np.column_stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)]),
        columns={
            "time": "columns 1 and 2",
            "temperature": "column 7, in C",
            "par": "columns 5 and 6, in umol/m2/s",
        },
    )
