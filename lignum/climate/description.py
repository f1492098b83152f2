"""How a weather file is understood, as `lignum weather` reports it."""

import math
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from bridge.species.species import Species
from lignum.climate import seasons
from lignum.climate.gap_filling import gaps_in
from lignum.climate.half_hour_table import half_hour_table
from lignum.climate.optional_half_hours import TO_THE_CORE, gaps_of, unfilled_gap
from lignum.climate.record import ANY_YEAR, OPTIONAL, SOLAR, Record, Station, day_number
from lignum.climate.supply import BUILT_IN, choose_weather, latitude_of, read_for, seasons_for
from lignum.climate.whole_years import on_the_calendar
from lignum.files import csv_text
from lignum.files.table import listed
from lignum.files.text import Named, read_bytes
from lignum.files.writing import write_output
from lignum_core.arrays import Floats
from lignum_core.halfhours import PER_DAY, HalfHours
from lsys.errors import InputError, InputWarning, Source

MOST_GAPS = 10
_MEANS = {
    "mean_temperature_c": "{:.1f} °C",
    "mean_shortwave_mj_day": "{:.1f} MJ/m² a day",
    "mean_par_mol_day": "{:.1f} mol/m² a day",
}
_OTHER_MEANS = {
    "mean_vpd_kpa": "VPD {:.2f} kPa",
    "mean_wind_m_s": "wind {:.1f} m/s",
    "mean_pressure_kpa": "pressure {:.1f} kPa",
    "mean_co2_ppm": "CO2 {:.0f} ppm",
    "mean_water_table_m": "water table at a depth of {:.2f} m",
}
_MISSING = {
    "missing_temperature": "{} temperatures",
    "missing_radiation": "{} radiations",
    "missing_precipitation": "{} precipitations",
}


def _mean(values: Floats | None, factor: float = 1) -> float | None:
    """Return the mean of the known values times `factor`, or None if none is known."""
    return (
        float(np.nanmean(values)) * factor
        if values is not None and np.isfinite(values).any()
        else None
    )


def _iso(record: Record, time: float) -> str:
    """Spell a time as in ISO 8601, without the year if the record has none."""
    moment = datetime.min + timedelta(minutes=round((time - 1) * 1440))
    text = f"{moment:%Y-%m-%d}" if record.is_daily else f"{moment:%Y-%m-%dT%H:%M}"
    return text if record.station.has_years else f"-{text[4:]}"


def _as_read(record: Record) -> dict[str, Any]:
    """Report a record's span, position, means and columns, before any mending."""
    radiation = record.light if record.shortwave is None else record.shortwave
    minutes = round(record.step * 1440, 3)
    rain = record.precipitation
    return {
        "format": record.format,
        "rows": len(record.time),
        "first": _iso(record, record.time.min()),
        "last": _iso(record, record.time.max()),
        "step_minutes": minutes if minutes % 1 else int(minutes),
        "latitude": record.station.latitude,
        "longitude": record.station.longitude,
        "mean_temperature_c": _mean(record.temperature),
        "mean_shortwave_mj_day": _mean(record.shortwave, 0.0864),
        "mean_par_mol_day": _mean(record.photons, 86400),
        "total_precipitation_mm": None if rain is None else float(np.nansum(rain)),
        "mean_vpd_kpa": _mean(record.vpd),
        "mean_wind_m_s": _mean(record.wind),
        "mean_pressure_kpa": _mean(record.pressure),
        "mean_co2_ppm": _mean(record.co2),
        "mean_water_table_m": _mean(record.water_table),
        "missing_temperature": int(np.isnan(record.temperature).sum()),
        "missing_radiation": int(np.isnan(radiation).sum()),
        "missing_precipitation": None if rain is None else int(np.isnan(rain).sum()),
        "columns": dict(record.columns),
        "unused_columns": list(record.unused_columns),
    }


def _note_optional_gaps(record: Record, quantity: str, starts: list[int], species: Species) -> None:
    """Warn of the gaps in an optional quantity, in the seasons that begin on the days `starts`."""
    days = species.parameters.season.days
    longest = species.parameters.weather.longest_gap / 86400
    unfilled = {start: unfilled_gap(record, quantity, start, days, longest) for start in starts}
    if long := [gap for gap in unfilled.values() if gap]:
        span = seasons.span_of(record, long[0])
        which = f"{len(long)} of {len(starts)} seasons"
        record.note(f"no {quantity.replace('_', ' ')} {span}, so it is absent from {which}")
    filled = [day for day, gap in unfilled.items() if not gap and quantity == "precipitation"]
    if short := [gap for start in filled for gap in gaps_of(record, quantity, start, days)]:
        span = seasons.span_of(record, max(short, key=lambda gap: gap.end - gap.start))
        record.note(f"short gaps in precipitation count as dry: {len(short)}, the longest {span}")


def _usable_seasons(mended: seasons.Mended, species: Species) -> list[int]:
    """Return the years with a season that the species could use.

    A warning says why there is no other.
    """
    problems: list[InputError] = []
    try:
        record, starts = seasons.covered(mended, species.parameters.season)
    except InputError as error:
        problems = [error]
        starts = {}
    longest = species.parameters.weather.longest_gap / 86400
    gaps = {year: seasons.long_gap(record, days, longest) for year, days in starts.items()}
    for problem in [*problems, *filter(None, gaps.values())][:MOST_GAPS]:
        mended.record.note(problem.cause)
    usable = {year: starts[year].start for year, gap in gaps.items() if not gap}
    for quantity in OPTIONAL if usable else ():
        if getattr(record, quantity) is not None:
            _note_optional_gaps(record, quantity, list(usable.values()), species)
    return list(usable)


def _whole_years(record: Record, species: Species) -> list[int]:
    """Return the whole years that the species could use, and warn of one that it could not."""
    try:
        years, problem = seasons_for(record, species.parameters, latitude_of(record, species))
    except InputError as error:
        years = {}
        problem = error
    if problem:
        record.note(problem.cause)
    return [year.calendar_year for year in years.values()]


def _as_mended(record: Record, species: Species) -> dict[str, Any]:
    """Report a record's clock, its gaps and its usable seasons, after mending."""
    parameters = species.parameters
    season = parameters.season if parameters.season.by == "dates" else None
    mended = seasons.mend(record, parameters.weather, season, record.station.latitude)
    solar = mended.record
    gaps = gaps_in(solar, solar.time[0] - solar.step, solar.time[-1] + solar.step)
    longest = sorted(gaps, key=lambda gap: gap.start - gap.end)[:MOST_GAPS]
    return {
        "clock": mended.clock,
        "gaps": len(gaps),
        "longest_gaps": [f"{gap.quantity} {seasons.span_of(solar, gap)}" for gap in longest],
        "seasons": _usable_seasons(mended, species) if season else _whole_years(record, species),
    }


@contextmanager
def _gathered_warnings() -> Iterator[list[str]]:
    """Yield a list that, after the block, has the text of each of its warnings.

    Each is given once.
    """
    texts: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield texts
    for text, message in {str(warning.message): warning.message for warning in caught}.items():
        warnings.warn(message, stacklevel=5)
        texts.append(text)


def _write(out: Named, used: Mapping[int, HalfHours], station: Station, species: Species) -> None:
    """Write the half-hours that a run would use, scaled by its settings, as CSV."""
    settings = species.parameters.weather
    table = half_hour_table({day: season.scaled(settings) for day, season in used.items()}, station)
    write_output(Path(out), csv_text.table(table))


def of_file(file: Named, species: Species, out: Named | None) -> dict[str, Any]:
    """Report how a weather file is understood, and write its half-hours to `out` if given."""
    with _gathered_warnings() as texts:
        record = read_for(species, read_bytes(file, "weather file"), os.fspath(file))
        report = _as_read(record) | _as_mended(record, species)
        for remark in record.remarks:
            record.note(remark)
        if out is not None:
            latitude = latitude_of(record, species)
            used, _ = seasons_for(record, species.parameters, latitude)
            _write(out, used, replace(record.station, latitude=latitude), species)
    return {**report, "warnings": texts}


def _as_record(name: str, generated: Mapping[int, HalfHours], station: Station) -> Record:
    """Turn a built-in climate's seasons, keyed by first day, into a record."""
    times = [
        day + (np.arange(len(season.direct)) + 0.5) / PER_DAY for day, season in generated.items()
    ]
    time = np.concatenate(times)
    optional: dict[str, Any] = {
        name: np.concatenate([getattr(season, name) for season in generated.values()])
        / TO_THE_CORE[name]
        for name in OPTIONAL
        if all(getattr(season, name) is not None for season in generated.values())
    }
    return Record(
        Source(name, ""),
        "built-in climate",
        station,
        np.ones(len(time), np.int64),
        time,
        1 / PER_DAY,
        np.concatenate([season.temperature for season in generated.values()]),
        photons=np.concatenate([season.direct + season.diffuse for season in generated.values()]),
        **optional,
    )


def of_climate(
    name: str, species: Species, years: int, seed: int, out: Named | None
) -> dict[str, Any]:
    """Report the first seasons that a run with this seed gets from a built-in climate."""
    parameters = species.parameters
    with _gathered_warnings() as texts:
        weather = choose_weather(species, name)
    in_order = (weather.season(parameters, seed, n + 1) for n in range(years))
    generated = {
        day_number(ANY_YEAR + n, season.first_day): season for n, season in enumerate(in_order)
    }
    latitude = weather.latitude or round(math.degrees(parameters.site.latitude), 9)
    station = Station(latitude, BUILT_IN[name].longitude, SOLAR, "middle", has_years=False)
    if out is not None:
        by_dates = parameters.season.by == "dates"
        dated = generated if by_dates else on_the_calendar(generated.values(), latitude)
        _write(out, dated, station, species)
    return _as_read(_as_record(name, generated, station)) | {
        "clock": "solar time, at the middle of each interval",
        "gaps": 0,
        "longest_gaps": [],
        "seasons": list(range(1, years + 1)),
        "warnings": texts,
    }


def _year_ranges(years: list[int]) -> str:
    """Spell a list of years as ranges, such as "2001 to 2004, 2007"."""
    groups = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1) if years else []
    return ", ".join(f"{g[0]} to {g[-1]}" if len(g) > 1 else f"{g[0]}" for g in groups) or "none"


def _amounts(report: dict[str, Any], wordings: Mapping[str, str]) -> str:
    """Put the report's known values into their `wordings`, and join them by commas."""
    known = {key: wording for key, wording in wordings.items() if report[key] is not None}
    return ", ".join(wording.format(report[key]) for key, wording in known.items())


def as_text(report: dict[str, Any]) -> str:
    """Lay out a report as the lines that `lignum weather` prints."""
    place = [
        f"{name} {report[name]:g}" for name in ("latitude", "longitude") if report[name] is not None
    ]
    yearless = report["first"].startswith("--")
    rows = {
        "format": report["format"],
        "rows": f"{report['rows']:,}, every {report['step_minutes']:g} minutes",
        "span": f"{report['first']} to {report['last']}".replace("T", " ").replace("--", "")
        + ", with no year" * yearless,
        "position": ", ".join(place) or "not in the file, so that of the species",
        "clock": report["clock"],
        **{role.replace("_", " "): label for role, label in report["columns"].items()},
        "not used": listed(report["unused_columns"], 40),
        "means": _amounts(report, _MEANS),
        "other means": _amounts(report, _OTHER_MEANS),
        "total": _amounts(report, {"total_precipitation_mm": "{:,.1f} mm of precipitation"}),
        "missing": _amounts(report, _MISSING),
        "gaps": f"\n{'':20}".join(
            [
                f"{report['gaps']}, the longest:" if report["gaps"] else "none",
                *report["longest_gaps"],
            ]
        ),
        "seasons": str(len(report["seasons"])) if yearless else _year_ranges(report["seasons"]),
    }
    return "\n".join(f"{name:<20}{text}" for name, text in rows.items() if text)
