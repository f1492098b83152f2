"""From a file's clock to true solar time, at the middle of each row's interval."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from lignum.climate.record import SOLAR, Record, day_of_year
from lignum_core.arrays import Flags, Floats
from lignum_core.light.sun import solar_hour
from lignum_core.site import Weather
from lsys.errors import InputError, Place, quoted

WORST_CLOCK_HOURS = 1.25  # beyond what the weather of a few weeks can shift the light by
_TO_THE_MIDDLE = {"start": 0.5, "middle": 0.0, "end": -0.5}


def read_zone(text: str, where: Place | str) -> float | str:
    """Read a time zone such as `-6`, `UTC+5:30`, `solar` or `America/Chicago`."""
    plain = text.strip().replace("\u2212", "-")
    offset = re.fullmatch(
        r"(?i)(?:utc|gmt|z)?\s*(?:([-+]?)(\d\d?(?:\.\d+)?)(?::?([0-5]\d))?\s*h?)?", plain
    )
    if offset and (hours := float(offset[2] or 0) + int(offset[3] or 0) / 60) <= 14:
        return -hours if offset[1] == "-" else hours
    try:
        return SOLAR if plain.lower() == SOLAR else ZoneInfo(plain).key
    except (KeyError, ValueError, OSError):
        remedy = "Write it like -6, UTC+5:30, America/Chicago or solar."
        raise InputError(where, f"unknown time zone {quoted(text)}", remedy) from None


def _hours_ahead(time: Floats, zone: float | str) -> Floats | float:
    """Return the hours by which the zone's clock is ahead of UTC at each time."""
    if not isinstance(zone, str):
        return zone
    hours, of_row = np.unique(np.floor(time * 24 + 1e-6), return_inverse=True)
    moments = (datetime.min + timedelta(hours=hour - 24) for hour in hours.tolist())
    offsets = [ZoneInfo(zone).utcoffset(moment) or timedelta() for moment in moments]
    return np.array([offset.total_seconds() / 3600 for offset in offsets])[of_row]


def _to_solar_time(time: Floats, longitude: float) -> Floats:
    """Convert universal time to true solar time, in days, at a longitude in degrees."""
    return np.floor(time) + solar_hour(day_of_year(time), time % 1 * 24, np.radians(longitude)) / 24


def hours_after_noon(time: Floats, light: Floats, stamps: Floats) -> float:
    """Return the hours from noon to the light's centre, which over many days is solar noon."""
    valid = np.isfinite(light)
    slot = np.unique(np.round(stamps[valid] * 96) % 96, return_inverse=True)[1]
    weight = np.maximum(light[valid], 0) / np.bincount(slot)[slot]  # so that gaps do not tilt it
    centre = (weight * np.exp(2j * np.pi * (time[valid] % 1 - 0.5))).sum()
    return float(np.angle(centre)) * 12 / np.pi


def in_solar_time(record: Record, settings: Weather, in_season: Flags) -> tuple[Record, str]:
    """Return the record in solar time, and how its clock was set.

    What the file leaves open, its light decides.
    """
    station = record.station
    light = np.where(in_season if in_season.any() else True, record.light, np.nan)
    if record.is_daily:
        return replace(record, time=np.floor(record.time + 1e-6) + 0.5), "whole days"
    time = record.time + record.step * _TO_THE_MIDDLE[station.stamps or "middle"]
    stated = station.zone == SOLAR or (station.zone is not None and station.longitude is not None)
    if station.zone != SOLAR:
        if stated or isinstance(station.zone, str):
            time = time - _hours_ahead(record.time, station.zone or 0.0) / 24
        time = _to_solar_time(time, station.longitude if stated and station.longitude else 0.0)
    late = hours_after_noon(time, light, record.time)
    zone = f"UTC{station.zone:+g}" if isinstance(station.zone, float) else station.zone
    allowed = WORST_CLOCK_HOURS + 12 * record.step * (not station.stamps)
    if stated and abs(late) > allowed:
        way = "after" if late > 0 else "before"
        record.note(
            f"in {zone} time the light peaks {abs(late):.1f} h {way} "
            "solar noon; check the time zone and the longitude"
        )
    elif not stated and station.zone is None and abs(late) > 2.5:
        record.note(
            f"the light peaks at {12 + late:.1f} h, which is "
            "taken as solar noon; is the clock in UTC?"
        )
    if stated and (station.stamps if abs(late) <= allowed else settings.time_zone):
        return replace(
            record, time=time
        ), f"{zone} time, at the {station.stamps or 'middle'} of each interval"
    peak = (12 + hours_after_noon(record.time, light, record.time)) % 24
    return replace(record, time=time - late / 24), f"set by the light, which peaks at {peak:.1f} h"
