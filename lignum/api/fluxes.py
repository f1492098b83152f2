"""`fluxes`."""

from __future__ import annotations

import os
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from bridge.simulation.fluxes import VOXELS_HIGH, by_day, even_canopy, half_hourly_fluxes
from bridge.simulation.loop import Loop
from bridge.species.species import Species
from bridge.stand.stand import Stand, as_one_string
from bridge.tree.state import has_foliage
from lignum.api.inputs import (
    TableLike,
    TreesLike,
    at_site,
    by_table,
    optional_file,
    printed,
    run_or_file,
)
from lignum.catalogue import Overrides, load, unused_of
from lignum.climate.supply import Weather, every_day
from lignum.editions import find_edition
from lignum.files import csv_text
from lignum.files.choices import NamedColumns
from lignum.files.text import Named
from lignum.files.writing import write_output
from lignum.options import pass_on, require_whole
from lignum.runs.folder import RunFolder, is_run, require_not_of_a_run
from lignum.runs.history import in_leaf
from lignum.runs.recipe import Member, Recipe
from lignum.runs.run import Run
from lignum.runs.start import warn_of_odd_soil
from lignum.stands.places import Pair, Siting, places_and_layout
from lignum.stands.planting import Start, mixture_of, plant
from lignum.trees.printed import printed_text
from lignum_core.halfhours import PER_DAY
from lsys.errors import InputError, Problems, quoted
from lsys.syntax.scope import DEFAULT_MAX_MODULES

if TYPE_CHECKING:
    import pandas as pd

_LIMITS = {"--leaf-area-index": (0, 20), "--height": (0.8, 150)}
_AFFECTING_FLUXES = (
    *("site.", "season.", "weather.", "light.", "photosynthesis.", "stomata.", "phenology."),
    *("soil.", "hydraulics.", "flood.", "foliage.", "wood.foliage_per_sapwood"),
)
_EITHER = "Give --leaf-area-index and --height for an even canopy, or else --from and --spacing."


def _require_one_stand(even: tuple[object, object], copied: tuple[object, object]) -> None:
    """Require both options of an `even` canopy or both of a `copied` tree, and not a mixture."""
    given = [[option is not None for option in pair] for pair in (even, copied)]
    if given not in ([[True, True], [False, False]], [[False, False], [True, True]]):
        raise InputError("fluxes", "the options do not describe one stand", _EITHER)
    for (name, (low, high)), value in zip(_LIMITS.items(), even, strict=True):
        if value is not None and not (isinstance(value, Real) and low <= float(value) <= high):
            raise InputError(name, f"{value} is out of range", f"Give from {low} to {high}.")


def _tree_in_leaf(from_: TreesLike, units: str | None) -> Start:
    """Return the tree to copy: that of a file, or a run's last before its leaves fell."""
    target = run_or_file(from_, "from_")
    if not isinstance(target, Run) and not is_run(target):
        return Start(target, units)
    run = target if isinstance(target, Run) else RunFolder.open(target)
    return Start(printed(as_one_string(in_leaf(run, run.last_step())), "from_"), units)


def _growth_only_warnings(species: Species) -> list[InputError]:
    """Return a warning for each override that could only change how the trees grow."""
    document = species.document
    problems = Problems()
    for name, (*_, last) in (document.settings | document.parameters).items():
        if last.name.source not in document.sources and not name.startswith(_AFFECTING_FLUXES):
            problems.warn(
                last.name, f"{name} has no effect on a stand that does not grow", "Leave it out."
            )
    return problems.warnings


def _require_foliage(stand: Stand) -> Stand:
    if not any(has_foliage(cohort.string) for cohort in stand.cohorts):
        remedy = "Give its run folder, or a string that was printed while it was in leaf."
        raise InputError("--from", "this tree has no foliage", remedy)
    return stand.with_ids()


def fluxes(
    species: Named,
    *,
    weather: TableLike | None = None,
    site: Named | None = None,
    leaf_area_index: float | None = None,
    height: float | None = None,
    from_: TreesLike | None = None,
    spacing: Pair | None = None,
    units: str | None = None,
    column: NamedColumns = None,
    every: str = "day",
    set: Overrides = None,
    threads: int | None = None,
    out: Named | None = None,
) -> pd.DataFrame:
    """Return the fluxes of carbon and water of a stand that does not grow, per m² of ground.

    Args:
        species: A species with stomata, such as "pinus-sylvestris".
        weather: A file or a DataFrame, all of whose days are used. By default, a year of the
            species' own climate.
        site: A built-in site or a site's file, as for `run`.
        leaf_area_index: The leaf area index of an even canopy, at its peak.
        height: The height of that canopy, in metres.
        from_: In place of an even canopy, a grown or scanned tree, as for `run`.
        spacing: The distance between the copies of that tree, in metres.
        units: The units of a tree file's coordinates and diameters, if it does not say.
        column: Which heading of a table has a role, and in which unit, as for `run`.
        every: "day" or "half-hour". A half-hour is dated by its start, in solar time.
        set: Overrides of the species' settings, as for `run`.
        threads: By default, one for each core.
        out: A CSV file to write the table to.
    """
    import pandas as pd

    require_whole(threads=threads)
    _require_one_stand((leaf_area_index, height), (from_, spacing))
    if (rows := str(every).lower()) not in ("day", "half-hour"):
        raise InputError("--every", f"cannot be {quoted(str(every))}", "Give day or half-hour.")
    named = by_table(column, weather=weather, cylinders=from_)
    overrides = tuple(at_site(site, set, named["weather"]))
    given = optional_file(weather, "weather")
    start = (
        None if from_ is None else _tree_in_leaf(from_, units)._replace(choices=named["cylinders"])
    )
    source = find_edition(species, overrides, printed_text(start.path if start else None))
    checked = load(source, overrides)
    kind = checked.require_species()
    if not kind.has_water:
        remedy = "Give one with stomata.model = medlyn; `lignum list` names those built in."
        raise InputError(checked.document.start, "this species has no stomata and no soil", remedy)
    warn_of_odd_soil(checked)
    pass_on([*checked.problems.warnings, *unused_of(kind).values(), *_growth_only_warnings(kind)])
    if start is None:
        assert height is not None and leaf_area_index is not None
        kind = load(
            source, (*overrides, f"light.voxel_size={height / VOXELS_HIGH}", "foliage.blur=0")
        ).require_species()
        stand = even_canopy(kind, float(leaf_area_index), float(height))
    else:
        places, layout = places_and_layout(Siting(spacing))
        mixture = mixture_of(places, checked, overrides)
        stand = _require_foliage(plant(mixture, places, layout, start, 0, DEFAULT_MAX_MODULES))
    days, dates = every_day(kind, given)
    loop: Loop = Recipe((Member(kind, overrides, Weather("", "")),), 0, 0, 0).loop(threads)
    columns = half_hourly_fluxes(loop, stand, days)
    if rows == "day":
        table = {"date": dates, **by_day(columns)}
    else:
        starts = dates[:, None] + np.arange(PER_DAY) * np.timedelta64(30, "m")
        table = {"date": starts.ravel(), **columns}
    if out is not None:
        _write(Path(out), given, {**table, "date": table["date"].astype(str)})
    return pd.DataFrame(table)


def _write(path: Path, weather: Named | None, table: dict[str, np.ndarray]) -> None:
    require_not_of_a_run(path)
    if weather is not None and os.path.realpath(path) == os.path.realpath(weather):
        raise InputError("--out", "this is the weather file itself", "Give another name.")
    write_output(path, csv_text.table(table))
