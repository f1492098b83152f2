"""The two things that all weather must have, from a table's columns."""

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lignum.climate import nature
from lignum.climate.accumulations import from_hourly_sums
from lignum.climate.nights import with_dark_nights
from lignum.climate.record import PHOTONS_PER_JOULE, Record, day_of_year
from lignum.files.columns import Column, Columns
from lignum.files.measuring import Measuring, Reading, written_in
from lignum.files.table import plain_words
from lignum_core.arrays import Flags, Floats
from lignum_core.light.sun import day_length
from lsys.errors import InputError, quoted

NEARLY_COMPLETE = 0.98  # of the values of the fullest among several sensors
NEARLY_AS_BRIGHT = 0.9  # of the light of the brightest among them
LEAST_PHOTONS = 0.65  # of those that the shortwave implies; fewer, and their sensor is in shade
_BRIGHTEST_DAY = 550  # W/m²
_DIMMEST_SUM = 20  # W/m²; if no row has more, its amount is of a shorter time than the row
_COLD_SNAP = 12  # °C, by which no row is colder than those on both sides of it
_FILLED = r".* f(?: avg| \d+)*"  # which may also mean Fahrenheit
_UP_OR_DOWN = r"(?:up|dn|down|upper|lower)\b"  # either may be said of the sensor or of the light


def _codes_among_tenths(written: Floats, celsius: Floats) -> Flags:
    """Flag -99 and -999 where the weather around them is far warmer."""
    codes = np.isin(written, [-99, -999])
    real = np.flatnonzero(np.isfinite(celsius) & ~codes)
    if not codes.any() or not len(real):
        return codes
    after = np.searchsorted(real, np.arange(len(codes)))
    sides = celsius[real[np.clip([after - 1, after], 0, len(real) - 1)]]
    return codes & (sides.min(axis=0) > celsius + _COLD_SNAP)


@dataclass
class Sensors:
    """This reads the sensors of a table, whose `record` has its times.

    `light_as_written` is in W/m², before any sums in it are undone.
    """

    columns: Columns
    record: Record
    light_as_written: Floats | None = None

    def keep(self, role: str, reading: Reading) -> Floats:
        """Enter a reading in the report, and return its values."""
        self.record.columns[role.replace("_", " ")] = reading.label
        self.columns.uses |= dict.fromkeys(reading.numbers, role)
        self.columns.notes += reading.remarks
        return reading.values

    def _ranked(self, role: str) -> list[Column]:
        """Rank up and down sensors alike, and first the probes that also measure humidity."""
        sensors = self.columns.all(role)
        facing = [sensor for sensor in sensors if re.search(_UP_OR_DOWN, sensor.stem)]
        probes = partial(re.findall, self.columns.source.habits.get("probe", "(?!)"))
        humid = [
            probes(c.heading) for c in self.columns.all("relative_humidity") if probes(c.heading)
        ]
        sensors = [c._replace(rank=facing[0].rank) if c in facing else c for c in sensors]
        return [c._replace(rank=c.rank - (probes(c.heading) in humid)) for c in sensors]

    def _best(self, role: str, readings: dict[Column, Reading]) -> Reading:
        """Choose the first of several sensors, on a mast the top one, unless it has gaps."""
        first, *others = sensors = list(readings)
        if first.role.unit == "C":
            for other in (other for other in others if other.stem != first.stem):
                cause = (
                    f"{quoted(first.heading)} and {quoted(other.heading)} could both be the {role}"
                )
                options = " or ".join(map(self.columns.option, (first, other)))
                raise self.columns.table.header_error(cause, f"Say which: {options}")
        elif others:  # the brightest faces the sky, at the times when all worked
            fluxes = np.array([reading.values for reading in readings.values()])
            shared = np.isfinite(fluxes).all(axis=0) & (fluxes > 0).any(axis=0)
            means = np.abs(np.nanmean(fluxes[:, shared] if shared.any() else fluxes, axis=1))
            sensors = [sensors[n] for n in np.flatnonzero(means >= NEARLY_AS_BRIGHT * means.max())]
        most = max(readings[sensor].known for sensor in sensors)
        best = next(s for s in sensors if readings[s].known >= NEARLY_COMPLETE * most)
        for other in [sensor for sensor in readings if sensor != best][:1]:
            text = f"of {len(readings)} columns of {role}, {quoted(best.heading)} is used"
            return readings[best].remarked(f"{text}; {self.columns.option(other)} takes another")
        return readings[best]

    def read(self, role: str, usual: str = "") -> Reading | None:
        """Read the best sensor of a role. An empty or implausible one gives way to its like."""
        sensors = self._ranked(role)
        for rank in sorted({sensor.rank for sensor in sensors}):
            readings, errors = {}, []
            for sensor in (sensor for sensor in sensors if sensor.rank == rank):
                try:
                    is_air = sensor.role.unit == "C"
                    readings[sensor] = (
                        self._temperature(sensor, usual) if is_air else self._light(sensor)
                    )
                except InputError as error:
                    errors.append(error)
            if filled := {sensor: reading for sensor, reading in readings.items() if reading.known}:
                return self._best(role, filled)
            if errors:
                raise errors[0]
        return None

    def _temperature(self, sensor: Column, usual: str) -> Reading:
        """Read °C. A closing f means filled beside other such columns, and else Fahrenheit."""
        record, columns = self.record, self.columns
        marked = [
            name for name in map(plain_words, columns.table.header) if re.fullmatch(_FILLED, name)
        ]
        units = [usual] * bool(usual)
        if is_open := not (usual or sensor.units) and plain_words(sensor.heading) in marked:
            is_filled = any(not (m := columns.kind.match(n)) or m.role.unit != "C" for n in marked)
            units = ["C", "F"] if is_filled or sensor.stem in ("ta", "tair") else ["F", "C"]
            is_open = not is_filled and "temperature" not in columns.source.units
        warmer = {"tmax": 4, "tmin": -6}.get(sensor.role.name, 0)
        test = partial(nature.temperature_doubt, record, warmer)
        reading = Measuring(columns, sensor, usual=units, test=test).read()
        reading.values[_codes_among_tenths(written_in(columns, sensor)[0], reading.values)] = np.nan
        if is_open and not reading.remarks:
            other = units[reading.unit == units[0]]
            text = f"{quoted(sensor.heading)} is taken to be in {reading.unit}"
            return reading.remarked(
                f"{text}; if it is in {other}, say {columns.option(sensor, other)}"
            )
        return reading

    def _daylight_share(self) -> Floats:
        """Return the share of each day that lies between sunrise and sunset."""
        if column := self.columns.first("day_length"):
            self.columns.use(column)
            return Measuring(self.columns, column).read().values / 86400
        if (latitude := self.record.station.latitude) is None:
            cause = "srad is a mean over the daylight, and there is no dayl and no latitude"
            raise self.columns.table.header_error(cause, "Give it: --set site.latitude=DEGREES")
        return day_length(day_of_year(self.record.time) + 0.5, np.radians(latitude)) / 24

    def _over_the_row(self, sensor: Column, light: Floats, unit: str) -> tuple[Floats, list[str]]:
        """Return the mean light of each row's whole interval."""
        record, habits = self.record, self.columns.source.habits
        conversion = sensor.role.conversion(unit)
        if conversion and not conversion.power:
            is_by_day = habits.get("daylight_means") and record.is_daily and unit[0] in "wW"
            return (
                light * self._daylight_share() if is_by_day and not sensor.is_given else light,
                [],
            )
        is_dim = np.fmax.reduce(light) < _DIMMEST_SUM * (
            1 if sensor.role.unit[0] == "W" else PHOTONS_PER_JOULE
        )
        if record.is_monthly and is_dim:
            return light * record.seconds / 86400, []
        if not habits.get("sums_by_hour") or not conversion:
            return light, []
        self.light_as_written = light
        if record.is_daily and is_dim and conversion.factor == 1:
            return 24 * light, [
                "its amounts are daily means of hourly sums, and are multiplied by 24"
            ]
        return from_hourly_sums(light, record.time, record.step, light), []

    def _light(self, sensor: Column) -> Reading:
        """Read W/m² of shortwave, or mol/m²/s of photons."""
        record = self.record
        per_watt = PHOTONS_PER_JOULE if sensor.role.shares == "par" else 1
        usual = [("W/m2", "MJ/m2"), ("umol/m2/s", "mol/m2")][per_watt != 1][record.is_daily]
        is_whole = (
            not sensor.role.name.startswith("diffuse")
            and "beam_only" not in self.columns.source.habits
        )
        test = partial(nature.light_doubt, record, record.station.latitude)
        reading = Measuring(
            *(self.columns, sensor, record.seconds),
            usual=[usual],
            ceiling=_BRIGHTEST_DAY * per_watt if record.is_daily else np.inf,
            test=lambda values: test(values / per_watt) if is_whole else None,
            adjust=partial(self._over_the_row, sensor),
        ).read()
        if record.is_daily or not is_whole:
            return reading
        return reading._replace(values=with_dark_nights(reading.values, record.time, record.step))

    def with_light(self) -> Record:
        """Return the record with any shortwave, photons and diffuse share that it has."""
        found = {role: reading for role in ("radiation", "par") if (reading := self.read(role))}
        if len(found) == 2:
            both = np.isfinite(found["par"].values + found["radiation"].values)
            photons, shortwave = (found[role].values[both].sum() for role in ("par", "radiation"))
            if photons < LEAST_PHOTONS * PHOTONS_PER_JOULE * shortwave:
                text = "the photons are too few for the shortwave, and are not used"
                self.columns.notes.append(f"{text}: {found.pop('par').label}")
        light = {role: self.keep(role, reading) for role, reading in found.items()}
        share = None
        for role in () if self.record.is_daily else reversed(light):
            if (
                share is None
                and (sky := self.read(f"diffuse_{role}"))
                and np.nanmax(sky.values) > 0
            ):
                diffuse = self.keep(f"diffuse_{role}", sky)
                light[role] += diffuse if self.columns.source.habits.get("beam_only") else 0
                share = np.clip(diffuse / np.where(light[role] > 0, light[role], np.nan), 0, 1)
        shortwave, photons = light.get("radiation"), light.get("par")
        return replace(self.record, shortwave=shortwave, photons=photons, diffuse_share=share)

    def _extremes(self) -> tuple[Reading, Reading] | None:
        """Read the minima and the maxima, which have one unit."""
        if not ((high := self.read("tmax")) and (low := self.read("tmin", high.unit))):
            return None
        if (is_swapped := high.values < low.values).sum() > min(low.known, high.known) / 2:
            cause = f"the maximum, {high.label}, is below the minimum, {low.label}"
            raise self.record.error(int(is_swapped.argmax()), cause, "Check their order and units.")
        if (swing := np.nanmedian(high.values - low.values)) > 25:
            high = high.remarked(
                f"{low.label} and {high.label} are {swing:.0f} °C apart on most days"
            )
        return low, high

    def with_temperature(self) -> Record:
        """Return the record with its temperature: a day's is the mean of its maximum and minimum.

        Days with neither get their mean. If they are most days, all days get it.
        """
        record = self.record
        if (not record.is_daily and (mean := self.read("temperature"))) or not (
            pair := self._extremes()
        ):
            if not (mean := self.read("temperature")):
                raise self.columns.refusal(["temperature"], "found no column with values of {}")
            return replace(record, temperature=self.keep("temperature", mean))
        middle = (pair[0].values + pair[1].values) / 2
        known = np.isfinite(middle)
        mean = None if known.all() else self.read("temperature", pair[1].unit)
        if mean and np.isfinite(mean.values[~known]).any():
            means = self.keep("temperature", mean)
            if 2 * known.sum() < (known | np.isfinite(means)).sum():
                text = (
                    f"only {known.sum()} days have a minimum and a maximum, so the means are used"
                )
                self.columns.notes.append(text)
                return replace(record, temperature=np.where(np.isnan(means), middle, means))
            middle = np.where(known, middle, means)
        swing = np.abs(self.keep("tmin", pair[0]) - self.keep("tmax", pair[1]))
        return replace(record, temperature=middle, daily_range=swing)
