"""Precipitation, VPD, wind, pressure, CO₂ and the water table. A flaw in them is only a remark."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from lignum.climate import humidity, nature
from lignum.climate.accumulations import from_hourly_sums, from_running_total
from lignum.climate.record import Record
from lignum.files.columns import Column, Columns
from lignum.files.measuring import NINES, Measuring, Reading, written_in
from lignum_core.arrays import Floats
from lignum_core.halfhours import saturation
from lsys.errors import InputError, quoted

_NEARLY_COMPLETE = 0.9
_FEWEST_DEFICITS = 0.25  # of the values that another humidity has; fewer, and that one is used
_MOST_DISAGREEMENT = 3  # the factor between two deficits beyond which one has the wrong unit
_DEEPEST_ROOTS = 15  # m
_HEAVIEST_HOUR, _HEAVIEST_DAY = (
    300,
    900,
)  # mm; the heaviest falls grow as the root of their duration
_NEVER_ZERO = ("humidity", "pressure", "co2", "dew_point", "_water")  # as roles' names end


def _first_of(readings: Iterable[Reading | None], share: float) -> Reading | None:
    """Return the first reading that has a `share` as many values as the fullest."""
    tried = []
    for reading in filter(None, readings):
        tried.append(reading)
        if reading.known >= max(share, _NEARLY_COMPLETE) * len(reading.values):
            break
    most = max((reading.known for reading in tried), default=0)
    return next((reading for reading in tried if reading.known >= max(share * most, 1)), None)


@dataclass(frozen=True)
class OptionalColumns:
    """This reads what a run may do without, for a record that has its temperature.

    ERA5's `light_as_written` tells how its rain is added up.
    """

    columns: Columns
    record: Record
    light_as_written: Floats | None

    def _unless_flawed(self, column: Column, how: dict[str, Any]) -> Reading | None:
        """Read a column, or note its flaw in the record and return None."""
        role = column.role.name
        try:
            written, unread = written_in(self.columns, column, strict=False)
            if unread and np.isnan(written).all():
                raise InputError("", unread[0].partition(";")[0])
            if (role == "wind" or role.endswith(_NEVER_ZERO)) and np.fmax.reduce(
                np.abs(written)
            ) == 0:
                raise InputError("", "it holds nothing but zeros")
            return Measuring(self.columns, column, self.record.seconds, strict=False, **how).read()
        except InputError as error:
            flaw = ". ".join(filter(None, [error.cause, error.remedy]))
            self.record.remarks.append(f"{quoted(column.heading)} is not used: {flaw}")
            self.record.flaws.setdefault(role, flaw)
            return None

    def read(self, role: str, **how: Any) -> Reading | None:
        """Read the best column of a role, as `Measuring` is told `how`."""
        readings = (self._unless_flawed(column, how) for column in self.columns.all(role))
        return _first_of(readings, _NEARLY_COMPLETE)

    def _rain_by_row(self, rain: Floats, unit: str) -> tuple[Floats, list[str]]:
        """Return the mm of each row's interval alone.

        99.9 mm can fall, but not more often than all the amounts near it together.
        """
        record, role, remarks = self.record, self.columns.kind.role["precipitation"], []
        near = ((rain > 80) & (rain < 120) & ~np.isin(rain, NINES)).sum()
        is_code = np.isin(rain, [n for n in NINES if (rain == n).sum() > 1 + near and unit == "mm"])
        if (rain == -1).sum() > max((rain == 0).sum(), len(rain) / 5):
            remarks.append(
                "a precipitation of -1 is taken for none, as Finland's stations write it"
            )
            rain = np.where(rain == -1, 0, rain)
        negative = rain < role.limits[0]
        if (wrong := is_code | (negative & (2 * negative.sum() < np.isfinite(rain).sum()))).any():
            line = record.lines[wrong.argmax()]
            remarks.append(
                f"{wrong.sum()} negative amounts or codes count as missing, from line {line}"
            )
            rain = np.where(wrong, np.nan, rain)
        if (conversion := role.conversion(unit)) and conversion.power:
            return rain, remarks
        if self.columns.source.habits.get("sums_by_hour"):
            light = rain if self.light_as_written is None else self.light_as_written
            if not record.is_daily:
                return from_hourly_sums(rain, record.time, record.step, light), remarks
            by_light = (
                1
                if light is rain or record.shortwave is None
                else np.nansum(record.shortwave) / np.nansum(light)
            )
            return rain * (
                record.seconds / 86400 if record.is_monthly else round(by_light)
            ), remarks
        if (
            record.is_monthly
            or (rises := from_running_total(rain, record.time, record.step)) is None
        ):
            return rain, remarks
        return rises, [*remarks, "the precipitation is a running total, so each row's rise is used"]

    def _precipitation(self) -> Reading | None:
        """Read the precipitation in mm. Land models have their snow apart, as `Snowf`."""
        record = self.record
        most = min(_HEAVIEST_HOUR * (24 * record.step) ** 0.5, _HEAVIEST_DAY * max(record.step, 1))
        test = partial(nature.rain_doubt, record)
        rain = self.read("precipitation", ceiling=most, adjust=self._rain_by_row, test=test)
        if rain and rain.label.lower().startswith("rainf") and (snow := self.read("snowfall")):
            rain = rain.joined(snow, rain.values + snow.values)
        if rain and rain.known * record.step > 300 and not (rain.values > 0).any():
            if self.columns.source.habits.get("blank_rain"):
                return None
            option = self.columns.choices.option("precipitation", "none")
            rain = rain.remarked(
                f"no precipitation falls at all; if none was measured, say {option}"
            )
        return rain and rain._replace(values=np.maximum(rain.values, 0))

    def _wind(self) -> Reading | None:
        """Read the wind speed in m/s, or else work it out from its two components."""
        if (speed := self.read("wind")) or "wind" in self.columns.named:
            return speed
        east, north = self.read("eastward_wind"), self.read("northward_wind")
        return east and north and east.joined(north, np.hypot(east.values, north.values))

    def _water_table(self) -> Reading | None:
        """Read the water table's depth in m, and remark on a doubtful unit or sign."""
        if not (depth := self.read("water_table")):
            return None
        option = partial(self.columns.option, self.columns.as_role(depth.numbers[0], "water_table"))
        if (usual := np.nanmedian(depth.values)) > _DEEPEST_ROOTS:
            text = f"{depth.label} puts the water table {usual:g} m down, below all roots"
            return depth.remarked(f"{text}; if it is in centimetres, say {option('cm')}")
        unit, is_height, _ = depth.unit.partition(" above")
        text = (
            f"{depth.label} puts the water table above the ground in most rows; if its sign is the "
        )
        text += f"other way round, say {option(unit if is_height else f'{unit} above ground')}"
        return depth.remarked(text) if usual < 0 else depth

    def _deficits(self, saturated: Floats, pressure: Reading | None) -> Iterator[Reading | None]:
        """Yield the VPD in kPa by each measure of humidity. A day's mean RH says least."""
        record = self.record
        air = np.full(len(saturated), humidity.STANDARD_PRESSURE)
        if pressure:
            air = np.where(np.isnan(pressure.values), np.nanmean(pressure.values), pressure.values)
        vapour: dict[str, Callable[[Floats], Floats]] = {
            "relative_humidity": lambda values: saturated * values / 100,
            "vapour_pressure": lambda values: values,
            "dew_point": saturation,
            "specific_humidity": lambda values: humidity.from_specific_humidity(values, air),
            "mole_fraction_of_water": lambda values: values * 1e-6 * air,
            "absolute_humidity": partial(
                humidity.from_absolute_humidity, temperature=record.temperature
            ),
        }
        limits = {
            "vapour_pressure": _like_vapour(saturated),
            "dew_point": {"ceiling": record.temperature + 8},
        }

        def deficit(role: str) -> Reading | None:
            reading = self.read(role, **limits.get(role, {}))
            if reading and role.startswith(("specific", "mole")) and not pressure:
                reading = reading.remarked(
                    "with no air pressure, humidity is converted at sea level"
                )
            return reading and reading._replace(values=saturated - vapour[role](reading.values))

        yield from map(deficit, list(vapour)[record.is_daily :])
        high, low = (self.read(f"{end}_relative_humidity") for end in ("highest", "lowest"))
        if high and low:
            swing = 0 * saturated if record.daily_range is None else record.daily_range
            actual = humidity.from_extremes(high.values, low.values, record.temperature, swing)
            yield high.joined(low, saturated - actual)
        yield deficit("relative_humidity") if record.is_daily else None

    def _vpd(self, pressure: Reading | None) -> Reading | None:
        """Read the file's own VPD in kPa, unless its humidity belies it, or else derive it."""
        record = self.record
        swing = 0 * record.time if record.daily_range is None else record.daily_range
        saturated = humidity.daily_saturation(record.temperature, swing)
        measured = self.read("vpd", **_like_vapour(saturated))
        derived = _first_of(self._deficits(saturated, pressure), 0.5)
        derived = derived and derived._replace(label=f"from {derived.label}")
        if measured and derived and "vpd" not in self.columns.choices.units:
            both = np.isfinite(measured.values + derived.values)
            low, high = sorted(np.maximum(r.values[both], 0).sum() for r in (measured, derived))
            if high > _MOST_DISAGREEMENT * low and high > 0.1 * both.sum():
                text = f"the deficit of {measured.label} is not used, since that {derived.label}"
                measured, derived = None, derived.remarked(f"{text} is far from it")
        best = _first_of([measured, derived], _FEWEST_DEFICITS)
        return best and best._replace(values=np.maximum(best.values, 0))

    def added(self) -> Record:
        """Return the record with all the optional quantities that its table has."""
        pressure = self.read("pressure")
        readings = {
            "precipitation": self._precipitation(),
            "vpd": self._vpd(pressure),
            "wind": self._wind(),
            "pressure": pressure,
            "co2": self.read("co2"),
            "water_table": self._water_table(),
        }
        values: dict[str, Any] = {}
        for quantity, reading in readings.items():
            if reading and reading.known:
                values[quantity] = reading.values
                self.record.columns[quantity] = reading.label
                self.record.remarks.extend(reading.remarks)
                self.columns.uses |= dict.fromkeys(reading.numbers, quantity)
        return replace(self.record, **values)


def _like_vapour(saturated: Floats) -> dict[str, Any]:
    """Bound a vapour pressure or a VPD in kPa by saturation, with room for errors and means."""
    return {"ceiling": 1.5 * saturated + 0.1, "test": partial(nature.vapour_doubt, saturated)}
