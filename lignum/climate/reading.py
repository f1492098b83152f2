"""From a weather file of any format to a `Record`."""

import re
from dataclasses import replace

import numpy as np

from lignum.climate import dssat, netcdf
from lignum.climate.estimated_light import with_estimated_light
from lignum.climate.nature import warmth_without_light
from lignum.climate.optional_reading import OptionalColumns
from lignum.climate.record import OPTIONAL, Record, Station, sun_vectors
from lignum.climate.station import facts_of, station_of
from lignum.climate.temperature_and_light import Sensors
from lignum.climate.times import dated
from lignum.files.choices import NONE, Choice, Choices, require_unit, share_out
from lignum.files.columns import MOST_NAMES, Columns
from lignum.files.finding import find_in, not_found
from lignum.files.measuring import Measuring
from lignum.files.roles import PLAIN, kind
from lignum.files.table import listed
from lignum.files.text import without_padding
from lignum.files.workbook import texts_in
from lignum_core.site import Weather
from lsys.errors import quoted

_ROLES = kind("weather").role
_HUMIDITIES = [role for role in _ROLES["vpd"].displaces if not role.startswith("highest")]


def _choices(settings: Weather) -> Choices:
    """Gather what `weather.columns` and the older settings say of the columns."""
    given = {}
    for role in _ROLES:
        heading, unit = (getattr(settings, f"{role}_{part}", "") for part in ("column", "unit"))
        require_unit(_ROLES[role], unit, f"weather.{role}_unit")
        given[role] = Choice(role, heading, unit)
    texts = re.split(r";\s*(?=[\w .]+=)", settings.columns) if settings.columns else []
    for role, heading, unit in share_out(texts, "weather")["weather"].given:
        given[role] = Choice(role, heading or given[role].heading, unit or given[role].unit)
    return Choices(tuple(choice for choice in given.values() if any(choice[1:])))


def _with_humidity_told(columns: Columns) -> Columns:
    """Give what the user says of the `humidity` to the measure that its unit or its name fits."""
    given = {choice.role: choice for choice in columns.choices.given}
    _, heading, unit = given.pop("humidity", Choice(""))
    fitting = [role for role in _HUMIDITIES if _ROLES[role].conversion(unit)]
    if heading and heading.lower() != NONE:
        name = columns.table.header[columns.called(heading)[0]]
        match = columns.kind.match(name, columns.source)
        fitting += [match.role.name] if match and match.role.name in _HUMIDITIES else []
        fitting += [role for role in _HUMIDITIES if columns.kind.units_in(_ROLES[role], name)]
        role = [*fitting, _HUMIDITIES[0]][0]
        given[role] = Choice(role, heading, unit)
    elif not heading:
        given = {role: Choice(role, "", unit) for role in fitting} | given
    if heading or any(
        given[role].heading not in ("", NONE) for role in _HUMIDITIES if role in given
    ):
        given = {role: Choice(role, NONE) for role in ("vpd", *_ROLES["vpd"].displaces)} | given
    return replace(columns, choices=Choices(tuple(given.values())))


def _with_legend(columns: Columns) -> Columns:
    """Add to each heading the unit that its source gives above the table."""
    table = columns.table
    legend = re.findall(columns.source.habits.get("legend", "(?!)"), "\n".join(table.preamble))
    units = {name.upper(): f" ({unit})" for name, unit in legend}
    header = [name + units.get(name.upper(), "") for name in table.header]
    return replace(columns, table=replace(table, header=header))


def _found(data: bytes, name: str, choices: Choices, site: Station) -> tuple[Columns, str]:
    """Return a file's table of weather, and the name of its format."""
    if columns := netcdf.find(data, name, choices, site):
        return columns, "NetCDF"
    sheets = texts_in(without_padding(data), name)
    if not (columns := dssat.find(sheets[0], choices) or find_in(sheets, "weather", choices)):
        raise not_found(sheets, "weather", choices)
    return _with_legend(columns), columns.source.name


def _require_one_place(record: Record, columns: Columns) -> None:
    """Raise an error if rows of several stations share times, lest they be averaged as repeats."""
    if len(np.unique(record.time)) > 0.9 * len(record.time):
        return
    for column in columns.all("station", "latitude", "longitude"):
        places = columns.table.texts(column.number)
        for row in (n for n, place in enumerate(places) if place and place != places[0]):
            both = f"{quoted(places[0])} and {quoted(places[row])} under {quoted(column.heading)}"
            raise record.error(row, f"the file has several places, {both}", "Keep the rows of one.")


def _with_sun(record: Record, columns: Columns) -> Record:
    """Add the sun's direction, if the table has it. Lu's azimuths fold back after noon."""
    if len(angles := columns.all("sun_elevation", "sun_azimuth")) != 2:
        return record
    elevation, azimuth = (Measuring(columns, angle).read().values for angle in angles)
    columns.table.require(np.isfinite(elevation + azimuth), "the sun's position is missing")
    columns.uses |= dict.fromkeys((angle.number for angle in angles), "sun")
    if np.mean(azimuth <= np.pi) > 0.9:
        azimuth = np.where(
            (record.time % 1 > 0.5) & (azimuth <= np.pi), 2 * np.pi - azimuth, azimuth
        )
    return replace(record, sun=sun_vectors(elevation, azimuth))


def _accounted(record: Record, columns: Columns) -> Record:
    """Warn of what is noted, and remark on unknown columns where some driver is absent."""
    if odd := warmth_without_light(record):
        read = (label for role, label in record.columns.items() if role not in ("time", *OPTIONAL))
        columns.notes.append(f"{odd}; check the units of {' and '.join(read)}")
    columns.warn()
    known = {column.number for column in columns.guessed}
    unknown = columns.note_hints(n for n in columns.unused() if n not in known)
    record.remarks.extend(columns.notes)
    absent = [
        name for name in OPTIONAL if getattr(record, name) is None and name not in columns.named
    ]
    if unknown and absent and columns.source is PLAIN:
        names = listed((columns.table.header[number] for number in unknown), MOST_NAMES)
        option = columns.choices.option(absent[0])
        record.remarks.append(
            f"these columns are not used: {names}; a driver is named as in {option}"
        )
    placed = {column.number for column in columns.all("latitude", "longitude")}
    unused = (columns.table.header[number] for number in columns.unused() if number not in placed)
    return replace(record, unused_columns=tuple(name for name in unused if name != "-"))


def read_record(
    data: bytes, name: str, settings: Weather, site: Station, latitude: float
) -> Record:
    """Recognise a file's format by its content, and read it.

    What the user says of the `site` stands in for what the file says. Of a grid, the point is read
    that is nearest to it. If neither has a position, light is estimated at this `latitude`.
    """
    columns, form = _found(data, name, _choices(settings), site)
    columns = _with_humidity_told(columns)
    columns.table.require_whole()
    facts = facts_of(columns)
    record = dated(columns, station_of(columns, facts, site), site, settings, facts)
    _require_one_place(record, columns)
    sensors = Sensors(
        columns, replace(record, format=form, is_mended="is_mended" in columns.source.habits)
    )
    sensors.record = sensors.with_light()
    record = sensors.with_temperature()
    if not record.has_light:
        angstrom = (float(facts["a"]), float(facts["b"])) if "a" in facts else None
        known = record.station.latitude
        record = with_estimated_light(
            record, columns, latitude if known is None else known, angstrom
        )
    record = OptionalColumns(columns, _with_sun(record, columns), sensors.light_as_written).added()
    return _accounted(record, columns)
