"""A study on disk. docs/studies.md describes the format.

Each finished run is one more line of a journal, so a killed study loses only those under way.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lignum.files import csv_text
from lignum.files.leftovers import is_empty, remove_partial_files
from lignum.files.locking import Lock, is_locked, locked_output, require_still_locked
from lignum.files.text import Named
from lignum.files.where import conditions
from lignum.files.writing import reason, write_atomically, write_output
from lignum.runs.recipe import PRODUCT
from lignum.stands.lists.species_names import meanings
from lignum.stands.places import pair_text
from lignum.studies.trials import Files, Outcome, Trial
from lignum.studies.workers import ClusterError
from lignum_core.arrays import Floats
from lsys.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
RECORD = "study.json"
JOURNAL = "runs.jsonl"
RESULTS = "results.csv"
CONTRASTS, WITHIN = "contrasts.csv", "contrasts-within.csv"
PARAMETERS, RESIDUALS, DRAWS = "parameters.csv", "residuals.csv", "draws.csv"
_CONCLUSIONS = CONTRASTS, WITHIN, PARAMETERS, RESIDUALS, DRAWS  # of the last command alone
FITTED = "fitted.txt"  # a copy of the species file that a calibration wrote
_MADE = (JOURNAL, RESULTS, FITTED, "sensitivity.csv", "sensitivity.png")
_OF_THE_STAND = (
    "manage",
    "stand",
    "where",
    "species_as",
    "units",
    "grid",
    "plot",
    "wrap",
    "column",
    "regenerate",
)
_DESIGN = "design-{}.json"
_AFRESH = "Add --force to begin again, or choose another {}."


def stored_record(path: Path) -> dict[str, Any] | None:
    """Return the contents of a folder's study.json, or None if it is no study of ours."""
    with suppress(OSError, ValueError, RecursionError):
        record = json.loads((path / RECORD).read_bytes())
        if isinstance(record, dict) and record.get("product") == PRODUCT:
            return record
    return None


def is_written_by(file: Path, folder: Path) -> bool:
    """Tell whether a file is just as the calibration in a folder wrote it."""
    with suppress(OSError):
        return file.read_bytes() == (folder / FITTED).read_bytes()
    return False


def _difference(stored: dict[str, Any], record: dict[str, Any]) -> str:
    """Say why the runs of the stored study are not those of this one, or "" if they are."""
    if stored.get("format") != FORMAT:
        return f"has format {stored.get('format')}, and this version reads {FORMAT}"
    for name in ("command", "species", "years", "overrides", "spacing", "weather", *_OF_THE_STAND):
        if stored.get(name) != record[name]:
            return f"was made with other {name}" if name != "command" else "is of another kind"
    if stored.get("every") != record["every"]:
        return f"was made with{'out' * (not stored.get('every'))} --every year"
    for name, checksum in record["sha256"].items():
        if stored.get("sha256", {}).get(name, checksum) != checksum:
            return f"was made before {name} changed"
    return ""


def _stand_record(files: Files, base: Trial) -> dict[str, object]:
    """Return the options of the stand, for study.json.

    Each is null if it was not given, as it is in a study of a release that lacked it.
    """
    siting = files.siting
    reading = files.siting.reading
    given = (
        base.manage,
        siting.stand and os.fspath(siting.stand),
        ["=".join(condition) for condition in conditions(reading.where)],
        {code: os.path.basename(path) for code, path in meanings(reading.species_as).items()},
        reading.units,
        pair_text(siting.grid, "--grid"),
        pair_text(siting.plot, "--plot"),
        siting.wrap,
        list(map(str, reading.column.given)),
        base.regenerate,
    )
    return {name: value or None for name, value in zip(_OF_THE_STAND, given, strict=True)}


def _stored_points(file: Path, names: int) -> Floats:
    """Read a design's points in a cube of so many `names`; a missing file has none."""
    if not file.exists():
        return np.empty((0, names))
    with suppress(OSError, ValueError, TypeError, KeyError, RecursionError):
        points = np.array(json.loads(file.read_bytes())["points"], np.float64)
        if points.shape[1:] == (names,) and ((points >= 0) & (points <= 1)).all():
            return points
    raise InputError(str(file), "this design is damaged", _AFRESH.format("--out"))


def _record(command: str, files: Files, base: Trial, every: str | None) -> dict[str, Any]:
    """Return the contents of study.json."""
    return {
        "product": PRODUCT,
        "format": FORMAT,
        "version": files.version,
        "command": command,
        "species": base.species,
        "years": base.years,
        "every": every,
        "overrides": list(base.overrides),
        "spacing": base.spacing,
        "weather": files.weather,
        "normals_edition": files.normals_edition,
        **_stand_record(files, base),
        "sha256": files.checksums(),
        "texts": files.texts(),
    }


def _require_study_or_nothing(path: Path, option: str) -> None:
    if os.path.lexists(path) and stored_record(path) is None and not is_empty(path):
        cause = "this exists and is not a study, so it is never overwritten"
        raise InputError(str(path), cause, f"Give {option} a new or empty folder.")


@contextmanager
def study_folder(
    out: Named | None,
    command: str,
    files: Files,
    base: Trial,
    force: bool,
    every: str | None = None,
) -> Iterator[StudyFolder | None]:
    """Open the folder `out`, if one is given. No other run or study can write to it meanwhile."""
    if out is None:
        yield None
        return
    folder = StudyFolder(Path(out), force, "--folder" if command == "calibrate" else "--out")
    if not is_locked(folder.path):
        _require_study_or_nothing(folder.path, folder.option)
    with locked_output(Lock(folder.path)):
        _require_study_or_nothing(folder.path, folder.option)
        folder.begin(_record(command, files, base, every))
        try:
            yield folder
        except ClusterError as error:
            raise ClusterError(f"{error}\n{folder.how_to_resume()}") from None


class StudyFolder:
    """A folder holds the runs of one species and setting.

    Values and seeds may differ on resuming. `option` is the one that named it.
    """

    def __init__(self, path: Path, force: bool, option: str = "--out") -> None:
        self.option = option
        self.path = path
        self.force = force

    def begin(self, record: dict[str, Any]) -> None:
        """Start the study of this record, or go on with it. The folder must be locked."""
        stored = stored_record(self.path)
        if stored and not self.force:
            if difference := _difference(stored, record):
                cause = f"the study in this folder {difference}"
                raise InputError(str(self.path), cause, _AFRESH.format(self.option))
            for name in ("sha256", "texts"):
                record[name] = stored.get(name, {}) | record[name]
        remove_partial_files(self.path)
        if stored and self.force:
            self._discard([*_MADE, *(file.name for file in self.path.glob(_DESIGN.format("*")))])
        if stored:
            self._discard(_CONCLUSIONS)
        text = json.dumps(record, indent=2).encode() + b"\n"
        if stored:
            self.write(RECORD, text)
        else:
            write_output(self.path / RECORD, text)

    def _discard(self, names: Iterable[str]) -> None:
        with self._writing():
            for name in names:
                (self.path / name).unlink(missing_ok=True)

    def how_to_resume(self) -> str:
        options = f"{self.option} {self.path}" + " and without --force" * self.force
        return f"Finished runs are kept. The same command, with {options}, resumes."

    @contextmanager
    def _writing(self) -> Iterator[None]:
        """Check that the lock is still held, and add to a failed write how to resume."""
        require_still_locked(self.path)
        try:
            yield
        except OSError as error:
            text = f"{self.path}: cannot write the study: {reason(error)}\n"
            failure = OSError(f"{text}Make room, or allow writing there. {self.how_to_resume()}")
            failure.errno = error.errno
            raise failure from None

    def write(self, name: str, data: bytes) -> None:
        """Replace one of the study's files, whole or not at all."""
        with self._writing():
            write_atomically(self.path / name, data)

    def write_table(self, name: str, table: pd.DataFrame | None) -> None:
        """Write one of the study's tables, if there is one."""
        if table is not None:
            self.write(name, csv_text.table({str(n): table[n].to_numpy() for n in table}))

    def design(self, name: str, drawn: Floats) -> Floats:
        """Return the points stored under this name, then the rest of the `drawn`.

        The points lie in the unit cube, and any new ones are stored too.
        """
        file = self.path / _DESIGN.format(name)
        stored = _stored_points(file, drawn.shape[1])
        points = np.concatenate([stored, drawn[len(stored) :]])
        if len(points) > len(stored):
            self.write(file.name, json.dumps({"points": points.tolist()}).encode() + b"\n")
        return points[: len(drawn)]

    def finished(self) -> dict[Trial, Outcome]:
        """Return the runs that succeeded. One that failed, or whose line is torn, is run again."""
        found = {}
        journal = self.path / JOURNAL
        for line in journal.read_bytes().splitlines() if journal.exists() else ():
            with suppress(ValueError, TypeError, KeyError, RecursionError):
                entry = json.loads(line)
                trial = Trial(**{**entry["run"], "overrides": tuple(entry["run"]["overrides"])})
                if not entry["error"]:
                    found[trial] = Outcome(dict(entry["values"]))
        return found

    def save(self, trial: Trial, outcome: Outcome) -> None:
        """Add a run to the journal, on a line of its own even after one that is torn."""
        line = json.dumps({"run": asdict(trial), **asdict(outcome)}).encode() + b"\n"
        with self._writing(), (self.path / JOURNAL).open("a+b") as file:
            if file.seek(0, os.SEEK_END):
                file.seek(-1, os.SEEK_END)
                file.write(b"\n" * (file.read(1) != b"\n"))
            file.write(line)
