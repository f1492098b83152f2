"""NetCDF: a site's file, as FLUXNET and PLUMBER have them, or one point of a grid such as ERA5."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from lignum.climate.record import Station
from lignum.files.choices import Choices
from lignum.files.columns import Columns
from lignum.files.roles import kind
from lignum.files.table import Table, plain_words
from lignum.files.text import MAX_BYTES
from lsys.errors import InputError, Source

if TYPE_CHECKING:
    import xarray as xr

MAX_TIMES = 3_000_000
MAX_POINTS = 10_000_000
_ENGINES = {b"CDF": "scipy", b"\x89HD": "h5netcdf"}
_INSTALL = 'Install it with: pip install "lignum-fspm[netcdf]"'
_FARTHEST = 1.5  # degrees from the site to the nearest point of a grid
_FILLS_FROM = 1e19  # the usual fill values, which not every file declares


def _is_netcdf(data: bytes) -> bool:
    return data.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"))


def _netcdf_files(data: bytes, name: str) -> list[bytes]:
    """Return the NetCDF file itself, or those in a ZIP archive.

    There, ERA5 has its sums apart from the rest.
    """
    if not data.startswith(b"PK\x03\x04"):
        return [data] * _is_netcdf(data)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if member.filename.endswith(".nc")]
            if sum(member.file_size for member in members) <= MAX_BYTES:
                return list(filter(_is_netcdf, map(archive.read, members)))
    except Exception:  # a damaged archive is reported as a workbook, which it may as well be
        return []
    cause = f"it unpacks to more than {MAX_BYTES // 1_000_000} MB"
    raise InputError(name, cause, "Fetch a smaller area, or fewer years.")


def _position_names(dataset: xr.Dataset) -> list[str]:
    """Return the names of the variables of latitude and longitude, if there are both."""
    matches = {str(name): kind("weather").match(str(name)) for name in dataset.variables}
    roles = {match.role.name: name for name, match in matches.items() if match}
    return [roles["latitude"], roles["longitude"]] if {"latitude", "longitude"} <= {*roles} else []


def _at_one_point(dataset: xr.Dataset, time: str, name: str, site: Station) -> xr.Dataset:
    """Reduce a grid to its point that is nearest to the site."""
    import xarray as xr

    axes = [dataset[coordinate] for coordinate in _position_names(dataset)]
    axes = [axis.isel({time: 0}) if time in axis.dims else axis for axis in axes]
    sizes = {dimension: size for axis in axes for dimension, size in axis.sizes.items()}
    if (points := int(np.prod(list(sizes.values())))) == 1:
        return dataset
    if site.latitude is None or site.longitude is None or points > MAX_POINTS:
        remedy = "Choose one with --set site.latitude=DEGREES --set site.longitude=DEGREES."
        remedy = remedy if points <= MAX_POINTS else "Fetch a smaller area."
        raise InputError(name, f"the file has {points:,} places", remedy)
    north, east = xr.broadcast(*axes)
    across = ((east - site.longitude + 180) % 360 - 180) * np.cos(np.radians(site.latitude))
    distance = np.hypot(north - site.latitude, across)
    if distance.min() > _FARTHEST:
        cause = f"its nearest place is {float(distance.min()):.1f} degrees from the site"
        raise InputError(name, cause, "Check site.latitude and site.longitude.")
    return dataset.isel(distance.argmin(...))


def _time_variable(dataset: xr.Dataset) -> str | None:
    """Return the name of the longest series of dates. Those of other calendars are objects."""
    series = {
        str(name): (variable.size, name == "valid_time")
        for name, variable in dataset.variables.items()
        if variable.ndim == 1
        and variable.size
        and (
            variable.dtype.kind == "M"
            or (variable.dtype.kind == "O" and "calendar" in variable.encoding)
        )
    }
    return max(series, key=series.__getitem__, default=None)


def _texts(variable: xr.DataArray) -> list[str]:
    """Return a variable's values as the cells of a table."""
    values = variable.values
    if values.dtype.kind == "M":  # times stored as fractions of a day are a little off
        minutes = (values + np.timedelta64(30, "s")).astype("datetime64[m]")
        return list(np.datetime_as_string(minutes).tolist())
    if values.dtype.kind == "f":
        values = np.where(np.abs(values) < _FILLS_FROM, values, np.nan)
        return [text.removesuffix(".0") for text in values.astype(str).tolist()]
    return [" ".join(text.split()) for text in values.astype(str).tolist()]


def _header(variable: xr.DataArray, name: object) -> str:
    """Return a name with a variable's unit in brackets if it has one."""
    unit = " ".join(re.sub(r"[()\[\]]", " ", str(variable.attrs.get("units", ""))).split())
    return f"{name} ({unit})" if unit.strip("-") else str(name)


def _series(dataset: xr.Dataset, time: str) -> Iterator[xr.DataArray]:
    """Yield each variable that has one value for each time.

    ERA5 may split them between two versions.
    """
    for variable in (dataset[name] for name in dataset.variables if time in dataset[name].dims):
        variable = variable.squeeze(
            [d for d in variable.dims if d != time and variable.sizes[d] == 1], drop=True
        )
        if set(variable.dims) == {time, "expver"}:
            yield variable.mean("expver", keep_attrs=True)
        elif variable.ndim == 1:
            yield variable


def _as_table(dataset: xr.Dataset, name: str, choices: Choices, site: Station) -> Columns:
    """Turn a dataset into a table of text, under a line with its position and its header."""
    dates = _time_variable(dataset)
    longest = max(dataset.sizes, key=dataset.sizes.__getitem__, default="")
    time = str(dataset[dates].dims[0] if dates else longest)
    if dataset.sizes.get(time, 0) > MAX_TIMES:
        raise InputError(name, f"the file has over {MAX_TIMES:,} times", "Give fewer years.")
    dataset = _at_one_point(dataset, time, name, site)
    if dates == time and dataset[time].dtype.kind == "O":
        dataset = dataset.convert_calendar("standard", time, align_on="year", use_cftime=True)
    variables = {"timestamp": dataset[dates]} if dates else {}
    variables |= {_header(v, v.name): v for v in _series(dataset, time) if v.name != dates}
    header, weather = list(variables), kind("weather")
    aliases = [_header(v, v.attrs.get("standard_name", "")) for v in variables.values()]
    above = "\n".join(plain_words(str(v.attrs.get("long_name"))) for v in variables.values())
    draft = Table(Source(name, "\n"), header, 2, [], [], ",")
    columns = Columns(draft, weather, choices, weather.source_of(above, header), aliases)
    wanted = {column.number: column.role.name for column in columns.all(*weather.role)}
    if "time" in columns.lacking({*wanted.values()} - {"clock"}):
        remedy = "Give its time a unit such as 'seconds since 2001-01-01'."
        raise InputError(name, "the file has no dates", remedy)
    blank = [""] * dataset.sizes[time]
    cells = (_texts(v) if n in wanted else blank for n, v in enumerate(variables.values()))
    rows = list(zip(*cells, strict=True))
    place = {
        axis: dataset[axis].values.flat[0] for axis in _position_names(dataset)
    } or dataset.attrs
    title = " ".join(
        f"{match.role.name} {str(value).strip()[:12]}"
        for key, value in place.items()
        if (match := weather.match(str(key))) and match.role.name.endswith("itude")
    )
    source = Source(name, "\n".join([title, *map(", ".join, [header, *rows])]))
    columns.table = Table(source, header, 2, rows, range(3, len(rows) + 3), ",")
    return columns


def find(data: bytes, name: str, choices: Choices, site: Station) -> Columns | None:
    """Return the table of a NetCDF file at the site, or None if the data are not such a file."""
    if not (parts := _netcdf_files(data, name)):
        return None
    try:
        import xarray as xr

        if any(_ENGINES[part[:3]] == "h5netcdf" for part in parts):
            import h5netcdf  # noqa: F401
    except ImportError as error:
        raise InputError(name, f"a NetCDF file needs {error.name}", _INSTALL) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            first, *others = (
                xr.open_dataset(io.BytesIO(part), engine=_ENGINES[part[:3]], decode_timedelta=False)
                for part in parts
            )
            whole = (
                xr.merge([first, *others], join="outer", compat="no_conflicts") if others else first
            )
            return _as_table(whole, name, choices, site)
    except InputError:
        raise
    except Exception as error:  # the libraries raise a dozen kinds for a damaged file
        reason = " ".join(str(error).split())[:200]
        cause = f"cannot read this NetCDF file ({reason})"
        raise InputError(name, cause, "Fetch it again, or save it as NetCDF-4 or CSV.") from None
