"""`calibrate`."""

import math
import os
import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from lignum.api.inputs import TableLike, as_file, at_site, by_table, optional_file
from lignum.catalogue import FROM_SITE, Overrides
from lignum.files.choices import Choices, NamedColumns
from lignum.files.text import Named
from lignum.files.where import Where, conditions
from lignum.files.writing import write_output
from lignum.progress import Observer
from lignum.stands.lists.reading import ListOptions
from lignum.stands.lists.species_names import SpeciesAs
from lignum.stands.places import Pair, Siting
from lignum.studies import published
from lignum.studies.calibration import Calibration, calibration_of
from lignum.studies.designs import Choice, Varied, is_spacing, reusable
from lignum.studies.ensemble import Setup
from lignum.studies.fitted_file import claimed_file, fitted_text, require_writable
from lignum.studies.folder import (
    DRAWS,
    FITTED,
    PARAMETERS,
    RESIDUALS,
    StudyFolder,
    is_written_by,
    study_folder,
)
from lignum.studies.predictor import Predictor
from lignum.studies.spans import Span, declared_unit, read_spans, require_usable, within_its_range
from lignum.studies.treatments import Design, read_design, require_growable
from lignum.studies.workers import started_workers
from lsys.errors import InputError

MAX_FITTED = 20


def _design(
    species: Named, file: Named, where: Where, choices: Choices, hold_out: Where, setup: Setup
) -> tuple[Design, str]:
    """Read the observations, and return them with their name in the fitted file."""
    if os.fspath(file) != published.NAME:
        chosen = " and ".join(map("=".join, conditions(where)))
        left_out = " and ".join(map("=".join, conditions(hold_out, "--hold-out")))
        name = Path(file).name + f" where {chosen}" * bool(chosen)
        name += f" without {left_out}" * bool(left_out)
        return read_design(file, where, choices, hold_out, setup), " ".join(name.splitlines())
    if where or hold_out:
        option = "--where" if where else "--hold-out"
        raise InputError(option, "the published figures have no groups", "Leave it out.")
    design = Design.of_one_treatment(published.fitted_to(species))
    require_growable(setup, {}, design.years(0), set(design.observed.quantity))
    return design, "the published figures"


def _spans(fit: Varied, setup: Setup, design: Design) -> list[Span]:
    """Read the bounds of the parameters to fit, and refuse those that cannot be fitted."""
    spans = read_spans(fit, setup.species, "--fit")
    if not 0 < len(spans) <= MAX_FITTED:
        remedy = f"Give 1 to {MAX_FITTED}, as in: --fit wood.density=300:450"
        raise InputError("--fit", f"there are {len(spans)} parameters to fit", remedy)
    if any(is_spacing(span.label, setup.species) for span in spans):
        raise InputError("--fit", "spacing is no part of a species", "Give it with --spacing.")
    for span in spans:
        if span.label in design.names or span.name in design.names:
            cause = f"{span.label} is both fitted and a column of the observations"
            raise InputError("--fit", cause, "Leave one out.")
        if any(
            re.match(rf"\s*{re.escape(span.label)}\s*\*?=", override)
            for override in setup.base.overrides
            if not override.endswith(FROM_SITE)
        ):
            raise InputError("--fit", f"{span.label} is both set and fitted", "Leave one out.")
    spans = [within_its_range(span, setup.files, setup.base, setup.species) for span in spans]
    require_usable(spans, setup.files, setup.base, setup.species, "--fit")
    setup.warn_of_unused([*(span.name for span in spans), *design.names])
    return [
        replace(span, unit=span.unit or declared_unit(span.name, setup.species)) for span in spans
    ]


def _fitted(
    setup: Setup,
    spans: list[Span],
    design: Design,
    folder: StudyFolder | None,
    progress: Observer | None,
) -> tuple[Choice, Calibration]:
    """Search for the best values, and write the tables into any folder."""
    from lignum.studies import fitting

    in_the_cube = [
        ((s.prior[0] - s.low) / (s.high - s.low), s.prior[1] / (s.high - s.low))
        if s.prior
        else (0.5, np.inf)
        for s in spans
    ]
    priors = fitting.Priors(*np.array(in_the_cube).T)
    at_once = 2 * len(spans) * len(setup.seeds) * len(design.treatments)
    with started_workers(setup.files, setup.workers, setup.scheduler, at_once) as pool:
        expected = fitting.expected_points(len(spans))
        model = Predictor(setup, spans, design, pool, folder, progress, expected)
        found = fitting.fit(model.residuals, len(spans), priors, model.chance)
        result = calibration_of(model, found)
    model.report(is_last=True)
    if folder:
        folder.write_table(PARAMETERS, result.parameters)
        folder.write_table(RESIDUALS, result.residuals)
        folder.write_table(DRAWS, result.draws)
    return model.choice(found.point), result


def _fitted_lines(choice: Choice, result: Calibration) -> list[tuple[str, str]]:
    """Return the override for each fitted parameter, with a remark on it."""
    lines = [f"{name}={value}" for name, value in choice.items()]
    remarks = [
        (
            f"fitted with a prior of {row.prior_mean:g} +- {row.prior_sd:g}"
            if row.prior_sd > 0
            else f"fitted from {row.low:g} to {row.high:g}"
        )
        + f"{'; ' * bool(row.doubt)}{row.doubt}"
        for row in result.parameters.itertuples()
    ]
    return list(zip(lines, remarks, strict=True))


def calibrate(
    species: Named,
    observations: TableLike,
    fit: Varied,
    *,
    where: Where = None,
    hold_out: Where = None,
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
    folder: Named | None = None,
    force: bool = False,
    progress: Observer | None = None,
) -> Calibration:
    """Fit the mean of some seeds to a table of observations. See docs/studies.md.

    `fit` is like `{"wood.density": (300, 450), "photosynthesis.vcmax": "90+-10"}`. `where`, like
    `{"species": "poplar"}`, chooses rows, and `hold_out` keeps some out of the fit. `out` is a
    species file to write. `folder` keeps the runs and the tables, and the same call resumes. The
    options of a stand are those of `run`, with `stand_where` for the rows of its tree list.
    """
    observations = as_file(observations, "observations")
    named = by_table(column, observed=observations, weather=weather, stand=stand)
    reading = ListOptions(stand_where, species_as, units, named["stand"])
    fit = reusable(fit)
    setup = Setup.of(
        species,
        None,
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
        resumed=None if force else folder,
    )
    design, source = _design(species, observations, where, named["observed"], hold_out, setup)
    setup = replace(setup, base=replace(setup.base, years=math.ceil(design.observed.age.max())))
    spans = _spans(fit, setup, design)
    setup.warn_of_untested(design.treatments)
    path = None if out is None else Path(out)
    title = f"{Path(setup.base.species).stem}, fitted to {source} by `lignum calibrate`"
    title += f", at a spacing of {setup.base.spacing} m." if setup.base.spacing else "."
    text_of = partial(fitted_text, setup.species, path or Path(), title, setup.base.overrides)
    replaces = force or bool(path and folder and is_written_by(path, Path(folder)))
    if path:
        draft = text_of([(f"{span.name}={span.text(span.low)}", "") for span in spans])
        inputs = [observations, *setup.files.checksums()]
        require_writable(setup.species, path, draft, replaces, inputs)
    with (
        claimed_file(path, replaces),
        study_folder(folder, "calibrate", setup.files, setup.base, force) as kept,
    ):
        choice, result = _fitted(setup, spans, design, kept, progress)
        if path:
            text = text_of(_fitted_lines(choice, result)).encode()
            if kept:
                kept.write(FITTED, text)
            write_output(path, text)
    return replace(result, path=path)
