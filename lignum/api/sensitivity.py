"""`sensitivity`: how much each parameter moves the grown tree."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from operator import attrgetter
from typing import TYPE_CHECKING

from bridge.species.species import Species
from bridge.species.unused import circumstances
from lignum.api.inputs import TableLike, at_site, by_table, optional_file
from lignum.catalogue import Overrides
from lignum.figures.picture import picture
from lignum.files import csv_text
from lignum.files.choices import NamedColumns
from lignum.files.roles import kind
from lignum.files.text import Named
from lignum.files.where import Where
from lignum.options import require_whole
from lignum.progress import Observer
from lignum.stands.lists.reading import ListOptions
from lignum.stands.lists.species_names import SpeciesAs
from lignum.stands.places import Pair, Siting
from lignum.studies.designs import Varied, reusable
from lignum.studies.effects import METHODS
from lignum.studies.ensemble import Setup, grow_all
from lignum.studies.folder import StudyFolder, study_folder
from lignum.studies.measures import FINAL_QUANTITIES, PER_HECTARE, final_quantities
from lignum.studies.spans import read_spans, require_usable
from lignum.studies.workers import require_few_runs
from lsys.errors import InputError, InputWarning, nearest, quoted

if TYPE_CHECKING:
    import pandas as pd

# Lu 2006, Table 6, with what stands for Jmax and Rd in the other models of photosynthesis
_OF_TABLE_6 = (
    *("photosynthesis.jmax", "photosynthesis.efficiency", "photosynthesis.unshaded_rate"),
    *("photosynthesis.rd", "foliage.respiration", "wood.respiration", "wood.density"),
    *("photosynthesis.vcmax", "foliage.specific_area", "roots.per_foliage"),
)
_PAIRED = 4  # Tables 7 and 8 pair the first so many
_INDICES = ("height_m", "leaf_area_m2", "stem_kg", "branch_kg", "sapwood_kg")


def _usual_names(species: Species, method: str) -> list[str]:
    """List the settings to vary by default: those of Lu's Table 6 that affect this species."""
    case = circumstances(species)
    names = [
        name
        for name in _OF_TABLE_6
        if name in species.document.settings
        and attrgetter(name)(species.parameters)
        and not species.language.unmet_need(name, case)
    ]
    return names[:_PAIRED] if method == "paired" else names


def _quantities(asked: str | Iterable[str] | None, method: str) -> list[str]:
    """Return the standard names of the quantities asked for, or the method's default ones."""
    names = [asked] if isinstance(asked, str) else list(asked or ())
    names = [name.strip().lower() for text in names for name in text.split(",")]
    names = [
        role.name
        if name not in FINAL_QUANTITIES and (role := kind("observed").role_named(name))
        else name
        for name in names
    ]
    for name in (name for name in names if name not in FINAL_QUANTITIES):
        cause = f"unknown quantity {quoted(name)}"
        raise InputError("--quantity", cause, nearest(name, FINAL_QUANTITIES))
    return list(dict.fromkeys(names or (_INDICES if method == "single" else _INDICES[:1])))


def _require_options(method: str, change: float, samples: int | None) -> None:
    require_whole(samples=samples)
    if method not in METHODS:
        raise InputError("--method", f"unknown method {quoted(method)}", nearest(method, METHODS))
    if not 1 <= change <= 100:
        raise InputError("--change", f"{change:g} is out of range", "Give 1 to 100, in per cent.")
    if samples is not None and method in ("single", "paired"):
        raise InputError("--samples", f"{method} takes no samples", "Did you mean --seeds?")


def _warn_of_oddities(runs: pd.DataFrame, quantities: list[str]) -> None:
    texts = [f"{name} is 0 in every run" for name in quantities if not runs[name].any()]
    if dead := int((runs.alive == 0).sum()):
        texts.append(f"the tree died in {dead} of {len(runs)} runs, and counts as it then stood")
    for text in texts:
        warnings.warn(InputWarning(text), stacklevel=1)


def _require_every_run(runs: pd.DataFrame, method: str) -> None:
    if method in ("morris", "sobol") and (errors := [error for error in runs.error if error]):
        raise InputError("--vary", f"{method} needs every run: {errors[0]}", "Narrow the bounds.")


def _save(effects: pd.DataFrame, method: str, folder: StudyFolder) -> None:
    from lignum.figures.studies import sensitivity_figure

    columns = {name: effects[name].to_numpy() for name in effects}
    folder.write("sensitivity.csv", csv_text.table(columns))
    folder.write("sensitivity.png", picture(sensitivity_figure(effects, method), "png"))


def sensitivity(
    species: Named,
    vary: Varied = None,
    *,
    method: str = "single",
    change: float = 25,
    quantity: str | Iterable[str] | None = None,
    samples: int | None = None,
    seeds: int | None = None,
    seed: int = 0,
    years: int | None = None,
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
    """Return the effects of some parameters on some quantities, a row each. See docs/studies.md.

    `vary` has names, which move by `change` per cent, or bounds: `{"wood.density": (300, 450)}`.
    """
    import pandas as pd

    method = method.lower()
    _require_options(method, change, samples)
    named = by_table(column, weather=weather, stand=stand)
    reading = ListOptions(where, species_as, units, named["stand"])
    vary = reusable(vary)
    setup = Setup.of(
        species,
        years,
        seeds=METHODS[method].seeds if seeds is None else seeds,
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
    quantities = _quantities(quantity, method)
    names = vary or _usual_names(setup.species, method)
    spans = read_spans(names, setup.species, "--vary", change / 100)
    if method == "paired" and len(spans) < 2:
        raise InputError("--vary", "a pair takes two parameters", "Give at least two.")
    for name in (name for name in quantities if name in PER_HECTARE and not setup.is_stand):
        raise InputError("--quantity", f"{name} is a stand's", "Give its --spacing or --stand.")
    require_usable(spans, setup.files, setup.base, setup.species, "--vary")
    setup.warn_of_unused([span.name for span in spans])
    setup.require_stand({span.name: span.text(span.high) for span in spans})
    setup.warn_of_untested([{}])
    design = METHODS[method](spans, samples, seed)
    require_few_runs(design.size() * len(setup.seeds))
    with study_folder(out or None, "sensitivity", setup.files, setup.base, force) as folder:
        design = design.kept_in(folder)
        runs = grow_all(setup, design.choices(), final_quantities, folder, progress)
        _require_every_run(runs, method)
        _warn_of_oddities(runs, quantities)
        effects = pd.DataFrame(
            {"quantity": name, **effect}
            for name in quantities
            for effect in design.effects(runs[name].to_numpy(float).reshape(-1, len(setup.seeds)))
        )
        if folder:
            _save(effects, method, folder)
    return effects
