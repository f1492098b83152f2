"""`weather`."""

import os
from collections.abc import Sequence
from typing import Any

from lignum.api.inputs import TableLike, as_file, at_site, by_table
from lignum.catalogue import Overrides, load
from lignum.climate import description
from lignum.climate.normals import NORMALS
from lignum.climate.supply import BUILT_IN
from lignum.editions import find_edition
from lignum.files.choices import NamedColumns
from lignum.files.text import Named
from lignum.options import USUAL_SPECIES, WHOLE_YEAR_SPECIES, require_whole
from lsys.errors import InputError


def _wants_whole_years(given: Named, overrides: Sequence[str]) -> bool:
    """Tell whether the overrides or the built-in climate call for whole years, and no season."""
    texts = ["".join(text.split()) for text in overrides]
    of_season = [text for text in texts if text.startswith("season.")]
    return "season.by=weather" in of_season or (os.fspath(given) in NORMALS and not of_season)


def weather(
    file: TableLike,
    *,
    set: Overrides = None,
    column: NamedColumns = None,
    species: Named = USUAL_SPECIES,
    years: int | None = None,
    seed: int | None = None,
    out: Named | None = None,
) -> dict[str, Any]:
    """Say how a weather file is read. `set` takes the `weather` and `site` settings, as in `run`.

    `column` says which heading has a role, and in which unit, as `{"radiation": "Q:J/cm2"}`.

    The means and counts are those of the file before any mending. `seasons` has the years in which
    a whole season of the `species` begins. A built-in climate is described by its first season, or
    by so many `years`, with a run's `seed`; one that has whole years gives those, unless another
    species or a season is asked for. `out` is a CSV file for the half-hours that a run gets.
    """
    require_whole(years=years, seed=seed)
    given = as_file(file, "weather")
    overrides = at_site(None, set, by_table(column, weather=file)["weather"])
    if species == USUAL_SPECIES and _wants_whole_years(given, overrides):
        species = WHOLE_YEAR_SPECIES
    kind = load(find_edition(species, overrides), overrides).require_species()
    if not kind.needs_weather:
        raise InputError("--species", "this species takes no weather", "Leave it out.")
    if os.fspath(given) in BUILT_IN:
        if years == 0:
            raise InputError("--years", "0 is out of range", "Give at least 1.")
        return description.of_climate(os.fspath(given), kind, years or 1, seed or 0, out)
    if years is not None or seed is not None:
        option = "--seed" if years is None else "--years"
        raise InputError(option, "this is only for a built-in climate", "Leave it out.")
    if out is not None and os.path.realpath(out) == os.path.realpath(given):
        raise InputError("--out", "this is the weather file itself", "Give another name.")
    return description.of_file(given, kind, out)
