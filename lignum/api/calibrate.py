"""`calibrate`."""

import math
import os
import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from lignum.api.inputs import TableLike, as_file, at_site, by_table, optional_file
from lignum.catalogue import FROM_SITE, Overrides
from lignum.files.choices import Choices, NamedColumns
from lignum.files.observations import Observations, read_observations
from lignum.files.quantities import OF_A_STAND
from lignum.files.text import Named
from lignum.files.where import Where, conditions
from lignum.files.writing import write_output
from lignum.progress import Observer
from lignum.runs.quantities import warn_of_observed_ages
from lignum.stands.lists.reading import ListOptions
from lignum.stands.lists.species_names import SpeciesAs
from lignum.stands.places import Pair, Siting
from lignum.studies import published
from lignum.studies.calibration import Calibration, Predictor, calibration_of
from lignum.studies.designs import (
    Choice,
    Span,
    Varied,
    declared_unit,
    is_spacing,
    read_spans,
    require_usable,
    reusable,
)
from lignum.studies.ensemble import Setup
from lignum.studies.fitted_file import claimed_file, fitted_text, require_writable
from lignum.studies.workers import started_workers
from lsys.errors import InputError

MAX_FITTED = 20


def _observed(
    species: Named, file: Named, where: Where, choices: Choices
) -> tuple[Observations, str]:
    """Read the observations, and return them with their name in the fitted file."""
    chosen = [f"{column}={value}" for column, value in conditions(where)]
    if os.fspath(file) != published.NAME:
        rows = f" where {' and '.join(chosen)}" * bool(chosen)
        return read_observations(file, where, choices), " ".join(
            f"{Path(file).name}{rows}".splitlines()
        )
    if chosen:
        raise InputError("--where", "the published figures have no groups", "Leave it out.")
    return published.fitted_to(species), "the published figures"


def _spans(fit: Varied, setup: Setup, observed: Observations) -> list[Span]:
    """Read the bounds of the parameters to fit, and refuse those that cannot be fitted."""
    spans = read_spans(fit, setup.species, "--fit")
    if not 0 < len(spans) <= MAX_FITTED:
        remedy = f"Give 1 to {MAX_FITTED}, as in: --fit wood.density=300:450"
        raise InputError("--fit", f"there are {len(spans)} parameters to fit", remedy)
    if any(is_spacing(span.label, setup.species) for span in spans):
        raise InputError("--fit", "spacing is no part of a species", "Give it with --spacing.")
    if not setup.is_stand and (of_stands := set(observed.quantity) & set(OF_A_STAND)):
        raise InputError(
            "--spacing", f"{min(of_stands)} needs a stand", "Give its spacing, or --stand."
        )
    for span in spans:
        if any(
            re.match(rf"\s*{re.escape(span.label)}\s*\*?=", override)
            for override in setup.base.overrides
            if not override.endswith(FROM_SITE)
        ):
            raise InputError("--fit", f"{span.label} is both set and fitted", "Leave one out.")
    require_usable(spans, setup.files, setup.base, setup.species, "--fit")
    if stand := setup.require_stand({}):
        warn_of_observed_ages(stand)
    setup.warn_of_unused([span.name for span in spans])
    return [
        replace(span, unit=span.unit or declared_unit(span.name, setup.species)) for span in spans
    ]


def _fitted_lines(choice: Choice, result: Calibration) -> list[tuple[str, str]]:
    """Return the override for each fitted parameter, with a remark on it."""
    lines = [f"{name}={value}" for name, value in choice.items()]
    remarks = [
        f"fitted from {row.low:g} to {row.high:g}{'; ' * bool(row.doubt)}{row.doubt}"
        for row in result.parameters.itertuples()
    ]
    return list(zip(lines, remarks, strict=True))


def calibrate(
    species: Named,
    observations: TableLike,
    fit: Varied,
    *,
    where: Where = None,
    seeds: int = 8,
    seed: int = 0,
    weather: TableLike | None = None,
    site: Named | None = None,
    set: Overrides = None,
    spacing: Pair | None = None,
    stand: TableLike | None = None,
    stand_where: Where = None,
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
) -> Calibration:
    """Fit the mean of some seeds to a table of observations. See docs/studies.md.

    `fit` is like `{"wood.density": (300, 450)}`. `where`, like `{"species": "poplar"}`, chooses
    the rows of one group. `out` is a species file to write. The options of a stand are those of
    `run`, with `stand_where` for the rows of its tree list.
    """
    from lignum.studies import fitting

    observations = as_file(observations, "observations")
    named = by_table(column, observed=observations, weather=weather, stand=stand)
    observed, source = _observed(species, observations, where, named["observed"])
    reading = ListOptions(stand_where, species_as, units, named["stand"])
    fit = reusable(fit)
    setup = Setup.of(
        species,
        math.ceil(observed.age.max()),
        seeds=seeds,
        seed=seed,
        weather=optional_file(weather, "weather"),
        set=at_site(site, set, named["weather"]),
        siting=Siting(spacing, optional_file(stand, "stand"), grid, plot, wrap, reading),
        manage=optional_file(manage, "manage"),
        regenerate=regenerate,
        workers=workers,
        scheduler=scheduler,
        varied=fit,
    )
    spans = _spans(fit, setup, observed)
    path = None if out is None else Path(out)
    title = f"{Path(setup.base.species).stem}, fitted to {source} by `lignum calibrate`"
    title += f", at a spacing of {setup.base.spacing} m." if setup.base.spacing else "."
    text_of = partial(fitted_text, setup.species, path or Path(), title, setup.base.overrides)
    if path:
        draft = text_of([(f"{span.name}={span.text(span.low)}", "") for span in spans])
        require_writable(
            setup.species, path, draft, force, [observations, *setup.files.checksums()]
        )
    with claimed_file(path, force):
        with started_workers(setup.files, workers, scheduler, runs=2 * len(spans) * seeds) as pool:
            model = Predictor(setup, spans, observed, pool, progress)
            found = fitting.fit(model.residuals, len(spans))
            result = calibration_of(model, found)
        if path:
            write_output(path, text_of(_fitted_lines(model.choice(found.point), result)).encode())
    return replace(result, path=path)
