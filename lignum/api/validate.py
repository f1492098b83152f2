"""`validate`: the built-in species against published figures."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from lignum.api.inputs import TableLike, at_site, by_table, optional_file
from lignum.figures.picture import picture
from lignum.files import csv_text
from lignum.files.choices import NamedColumns
from lignum.files.locking import Lock, locked_output
from lignum.files.text import Named
from lignum.files.writing import write_output
from lignum.options import require_whole
from lignum.progress import Observer
from lignum.studies.effects import percent_change
from lignum.studies.measures import at_ages, key_of
from lignum.studies.published import Comparison, comparisons
from lignum.studies.reports import validation_report
from lignum.studies.trials import Files, Trial, Values
from lignum.studies.workers import outcomes, started_workers
from lignum_core.arrays import Floats
from lsys.errors import InputError, nearest, quoted

if TYPE_CHECKING:
    import pandas as pd

FIRST_SEED = 200  # the fits use seeds below it


def _selected(only: str | None) -> list[Comparison]:
    """Choose the comparisons by a species' name, or by a word of a group's title."""
    every = comparisons()
    word = (only or "").strip().lower()
    found = [comparison for comparison in every if comparison.species == word]
    found = found or [
        comparison
        for comparison in every
        if word in f"{comparison.species} {comparison.group}".lower()
    ]
    if not found:
        remedy = nearest(word, dict.fromkeys(comparison.species for comparison in every))
        raise InputError("--only", f"nothing is published for {quoted(word)}", remedy)
    return found


def _trials(comparison: Comparison, overrides: tuple[str, ...], seeds: int) -> list[Trial]:
    count = min(seeds, comparison.seeds or seeds)
    return [replace(comparison.trial(overrides), seed=FIRST_SEED + n) for n in range(count)]


def _sides(comparison: Comparison) -> list[tuple[str, ...]]:
    """Return the overrides of a comparison's runs, and those of its control if it has one."""
    return [side for side in (comparison.set, comparison.against) if side is not None]


def _row(comparison: Comparison, samples: Sequence[Floats]) -> dict[str, object]:
    """Return the table's row for one comparison.

    Our figure is a mean with its SD, or a change in per cent with its confidence interval.
    """
    if comparison.against is None:
        scaled = samples[0] * comparison.scale
        ours = scaled.mean()
        spread = scaled.std(ddof=1) if len(scaled) > 1 else math.nan
    else:
        ours, spread = percent_change(*samples)
    low, high = comparison.target
    names = ("group", "what", "source", "species", "measured", "sd", "simulated")
    return {
        **{name: getattr(comparison, name) for name in names},
        "ours": ours,
        "spread": spread,
        "is_change": comparison.against is not None,
        "basis": "fitted" if comparison.fitted or comparison.fit_sd else "predicted",
        "low": low,
        "high": high,
        "verdict": "met" if low < ours < high else "missed",
    }


def _grown(
    chosen: Sequence[Comparison],
    files: Files,
    seeds: int,
    pool: tuple[int | None, str | None],
    progress: Observer | None,
) -> dict[Trial, Values]:
    """Grow each run once, and measure it for all the comparisons."""
    sides = ((comparison, side) for comparison in chosen for side in _sides(comparison))
    trials = list(dict.fromkeys(trial for pair in sides for trial in _trials(*pair, seeds)))
    measure = partial(
        at_ages, list(dict.fromkeys((comparison.quantity, comparison.age) for comparison in chosen))
    )
    with started_workers(files, *pool, runs=len(trials)) as workers:
        done = dict(zip(trials, outcomes(workers, trials, measure, progress), strict=True))
    for trial, outcome in done.items():
        if outcome.error:
            raise InputError("", f"{trial.species} cannot be grown: {outcome.error}")
    return {trial: outcome.values for trial, outcome in done.items()}


def _require_free(folder: Path) -> None:
    """Refuse a folder with files of our names, unless they are of an earlier validation."""
    with suppress(OSError):
        if (folder / "validation.csv").read_bytes().startswith(b"group,what,source,"):
            return
    for name in ("validation.csv", "validation.md", "validation.png"):
        if os.path.lexists(folder / name):
            raise InputError(
                str(folder / name), "this is not ours to replace", "Choose another --out."
            )


@contextmanager
def _claimed(out: Named | None) -> Iterator[None]:
    """Lock `out`, so that no other run or study can write to it meanwhile."""
    if out is None:
        yield
        return
    with locked_output(Lock(Path(out))):
        _require_free(Path(out))
        yield


def _table(
    chosen: Sequence[Comparison], grown: Sequence[dict[Trial, Values]], seeds: int
) -> pd.DataFrame:
    """Return a row for each comparison, from the runs that were `grown` for it."""
    import pandas as pd

    def sample(comparison: Comparison, runs: dict[Trial, Values], side: tuple[str, ...]) -> Floats:
        key = key_of(comparison.quantity, comparison.age)
        return np.array([runs[trial][key] for trial in _trials(comparison, side, seeds)])

    return pd.DataFrame(
        _row(comparison, [sample(comparison, runs, side) for side in _sides(comparison)])
        for comparison, runs in zip(chosen, grown, strict=True)
    )


def _save(table: pd.DataFrame, folder: Path) -> None:
    from lignum.figures.studies import validation_figure

    columns = {name: table[name].to_numpy() for name in table}
    write_output(folder / "validation.csv", csv_text.table(columns))
    write_output(folder / "validation.png", picture(validation_figure(table), "png", dpi=110))
    page = f"{validation_report(table)}\n\n![Our figures over the published ones](validation.png)\n"
    write_output(folder / "validation.md", page.encode())


def validate(
    *,
    only: str | None = None,
    seeds: int = 20,
    weather: TableLike | None = None,
    column: NamedColumns = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: Named | None = None,
    progress: Observer | None = None,
) -> pd.DataFrame:
    """Return a row for each published figure, with ours and a `verdict`. See docs/studies.md.

    `weather` is for Lu's plantings, with any `column`. `out` is a folder for the table and figure.
    """
    require_whole(seeds=seeds)
    chosen = _selected(only)
    files = Files.with_weather(optional_file(weather, "weather"))
    files.site = tuple(at_site(None, None, by_table(column, weather=weather)["weather"]))
    at_home = Files()

    def files_of(comparison: Comparison) -> Files:
        return at_home if comparison.own_weather and weather is not None else files

    pairs = {
        (comparison.species, files_of(comparison) is files): files_of(comparison)
        for comparison in chosen
    }
    species = [
        (study_files.add(name, study_files.site)[1], given)
        for (name, given), study_files in pairs.items()
    ]
    if weather is not None and not any(
        compiled.needs_weather and given for compiled, given in species
    ):
        raise InputError("--weather", "none of these species takes weather", "Leave it out.")
    with _claimed(out):
        found = {
            id(group): _grown(part, group, seeds, (workers, scheduler), progress)
            for group in (files, at_home)
            if (part := [comparison for comparison in chosen if files_of(comparison) is group])
        }
        table = _table(chosen, [found[id(files_of(comparison))] for comparison in chosen], seeds)
        table.attrs |= {"seeds": seeds, "weather": files.weather and Path(files.weather).name}
        if out is not None:
            _save(table, Path(out))
    return table
