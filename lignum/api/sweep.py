"""`sweep`: every combination of some values, times some seeds."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from lignum.api.inputs import TableLike, at_site, by_table, optional_file
from lignum.catalogue import Overrides
from lignum.files.choices import NamedColumns
from lignum.files.text import Named
from lignum.files.where import Where
from lignum.progress import Observer
from lignum.stands.lists.reading import ListOptions
from lignum.stands.lists.species_names import SpeciesAs
from lignum.stands.places import Pair, Siting
from lignum.studies.combinations import combinations
from lignum.studies.contrasts import contrasts_of, contrasts_within
from lignum.studies.designs import Varied, reusable
from lignum.studies.ensemble import Setup, grow_all
from lignum.studies.folder import CONTRASTS, WITHIN, study_folder
from lignum.studies.measures import at_the_end, every_year, mean_of_the_living, summary_row
from lsys.errors import InputError, quoted

if TYPE_CHECKING:
    import pandas as pd


def sweep(
    species: Named,
    vary: Varied = None,
    *,
    seeds: int = 1,
    seed: int = 0,
    years: int | None = None,
    every: str | None = None,
    draws: TableLike | None = None,
    weather: TableLike | None = None,
    site: Named | None = None,
    set: Overrides = None,
    spacing: Pair | None = None,
    stand: TableLike | None = None,
    where: Where = None,
    species_as: SpeciesAs = None,
    units: str | None = None,
    column: NamedColumns = None,
    grid: Pair | None = None,
    plot: Pair | None = None,
    wrap: bool = False,
    manage: Named | None = None,
    regenerate: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    out: Named | None = None,
    force: bool = False,
    progress: Observer | None = None,
) -> pd.DataFrame:
    """Return a row for each combination and seed, with the run's last summary. See docs/studies.md.

    `vary` is like `{"wood.density": [300, 400], "photosynthesis.jmax*": [0.75, 1.25]}`. The seeds
    count up from `seed`. With `out`, runs are saved as they finish, and the same call resumes.
    The options of a stand are those of `run`, and "species", "weather" and "manage" can vary too.
    `every="year"` gives a row for each year. Each row of the table `draws` is run with each
    combination. `out` also gets contrasts.csv, of each combination with the first.
    """
    if every is not None and (every := str(every).lower().removesuffix("s")) != "year":
        raise InputError("--every", f"cannot give a row every {quoted(every)}", "Say --every year.")
    named = by_table(column, weather=weather, stand=stand)
    reading = ListOptions(where, species_as, units, named["stand"])
    vary = reusable(vary)
    setup = Setup.of(
        species,
        years,
        seeds=seeds,
        seed=seed,
        weather=optional_file(weather, "weather"),
        set=at_site(site, set, named["weather"]),
        siting=Siting(spacing, optional_file(stand, "stand"), grid, plot, wrap, reading),
        manage=optional_file(manage, "manage"),
        regenerate=regenerate,
        workers=workers,
        scheduler=scheduler,
        varied=vary,
        resumed=None if force else out,
    )
    choices = combinations(setup, vary, optional_file(draws, "draws"))
    setup.require_stand(choices[0])
    setup.warn_of_untested(choices)
    row = mean_of_the_living if setup.has_distinct_trees else summary_row
    measure = partial(every_year if every else at_the_end, row)
    with study_folder(out, "sweep", setup.files, setup.base, force, every) as folder:
        table = grow_all(setup, choices, measure, folder, progress)
        if folder:
            folder.write_table(CONTRASTS, contrasts_of(table))
            folder.write_table(WITHIN, contrasts_within(table))
    return table
