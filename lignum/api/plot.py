"""`plot`: choosing the kind of figure, and writing the file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lignum.api.inputs import TableLike, TreesLike, as_file, by_table, is_frame
from lignum.api.logs import grades_of
from lignum.api.targets import Request, open_target, table_of_trees
from lignum.catalogue import Overrides
from lignum.figures.picture import picture
from lignum.figures.targets import Derivation, Still, Target
from lignum.files import csv_text
from lignum.files.choices import Choices, NamedColumns
from lignum.files.observations import Observations, read_observations
from lignum.files.text import Named
from lignum.files.where import Where
from lignum.files.writing import write_output
from lignum.options import FIGURE_KINDS, require_whole
from lignum.runs.quantities import warn_of_observed_ages
from lignum.runs.rings import stem_analysis
from lignum.runs.run import Run
from lignum.studies.results import is_study, read_results, results_file
from lignum.timber.grades import Grade
from lsys.errors import InputError, nearest, quoted
from lsys.strings.string import LString

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from lignum.figures.page import Page

FORMATS = ("png", "svg", "pdf")
MAX_TARGETS = 12


def ring_tables(out: Named) -> list[Path]:
    """Return the paths of the tables of rings and of knots, beside their picture."""
    name = re.sub(r"[-_]?rings$", "", Path(out).stem)
    return [Path(out).with_name(f"{name}-{of}.csv".removeprefix("-")) for of in ("rings", "knots")]


def _rings(run: Run, tree: int | None, out: Named | None) -> Page:
    """Return the page of a stem's rings, and write their tables beside any `out`."""
    from lignum.figures.charts import time_axis
    from lignum.figures.rings import rings_page

    stem = stem_analysis(run, tree)
    for path, table in zip(ring_tables(out) if out else (), stem[1:], strict=False):
        write_output(path, csv_text.table(table))
    title = run.recipe.name + f", tree {stem.tree}" * (len(run.stand) > 1)
    return rings_page(stem, title, time_axis(run))


class _Stem(NamedTuple):
    """These options choose what is drawn of one stem, and where the tables of its rings go."""

    tree: int | None
    log: int | None
    grades: Sequence[Grade]
    out: Named | None


def _page(
    targets: list[Target],
    kind: str,
    observed: Observations | None,
    axes: int,
    stem: _Stem,
) -> Page:
    """Lay out the figure of this `kind`, or refuse it if the targets do not suit it.

    `axes` counts the caller's axes.
    """
    from lignum.figures import kinds, portraits

    target = targets[0]
    above = kind == "top"
    if len(targets) > 1 and kind not in FIGURE_KINDS[:3]:
        raise InputError(
            "--kind", f"{kind} takes one target", "Several can be drawn as side or top."
        )
    if observed and (
        len(targets) > 1 or not isinstance(target, Run) or kind not in ("overview", "growth")
    ):
        raise InputError(
            "--observed",
            "measurements are drawn on a run's growth curves",
            "Give one run, with --kind growth.",
        )
    if kind in ("side", "top") or (
        kind == "overview" and (len(targets) > 1 or not isinstance(target, Run))
    ):
        return portraits.side_by_side(
            [kinds.portrait_of(subject, from_above=above) for subject in targets], from_above=above
        )
    if kind == "ages" and not isinstance(target, Still):
        return kinds.ages(target, axes or kinds.MOST_AGES)
    if kind in ("taper", "light") and not isinstance(target, Derivation):
        return (kinds.taper if kind == "taper" else kinds.light)(target)
    if not isinstance(target, Run):
        raise InputError(
            "--kind", f"{kind} needs a run or a species", "This can be drawn as side or top."
        )
    if draw := kinds.OF_A_RUN.get(kind):
        return draw(target)
    if kind == "rings":
        return _rings(target, stem.tree, stem.out)
    if kind == "logs":
        from lignum.figures.logs import logs_page

        return logs_page(target, stem.tree, stem.log, stem.grades)
    if observed:
        warn_of_observed_ages(target.stand)
    return (kinds.growth if kind == "growth" else kinds.overview)(target, observed)


def _is_sweep(target: Any) -> bool:
    return {"seed", "error"} <= {*target.columns} if is_frame(target) else is_study(target)


def _sweep_page(target: Any, quantity: str | Sequence[str] | None, where: Where) -> Page:
    from lignum.figures.sweeps import sweep_page

    file = as_file(target, "sweep") if is_frame(target) else results_file(target)
    names = [quantity] if isinstance(quantity, str) else list(quantity or ())
    return sweep_page(read_results(file, where), Path(file).parent.name or "sweep", names)


def _read_observed(
    observed: TableLike | None, where: Where, choices: Choices
) -> Observations | None:
    """Read the chosen rows of the observations, if any are given."""
    if observed is None and where:
        raise InputError(
            "--where", "it chooses among observations, and there are none", "Add --observed."
        )
    return (
        None
        if observed is None
        else read_observations(as_file(observed, "observed"), where, choices)
    )


def _axes_list(ax: Any, targets: int) -> list[Any]:
    """Return the caller's axes as a flat list, which must have one for each target."""
    from matplotlib.axes import Axes

    row = [] if ax is None else np.ravel(np.array(ax, object)).tolist()
    if not all(isinstance(axes, Axes) for axes in row):
        raise TypeError(f"ax takes matplotlib Axes, or several, not {type(ax).__name__}")
    if ax is not None and len(row) < targets:
        raise InputError(
            "ax", f"there are {targets} targets and {len(row)} axes", "Give one for each."
        )
    return row


def plot(
    target: TreesLike | Sequence[TreesLike],
    out: Named | None = None,
    *,
    kind: str = "overview",
    observed: TableLike | None = None,
    where: Where = None,
    tree: int | None = None,
    log: int | None = None,
    grades: TableLike | None = None,
    quantity: str | Sequence[str] | None = None,
    steps: int | None = None,
    years: int | None = None,
    seed: int = 0,
    set: Overrides = None,
    weather: TableLike | None = None,
    site: Named | None = None,
    species: Named | Sequence[Named] | None = None,
    units: str | None = None,
    column: NamedColumns = None,
    ax: Axes | Sequence[Axes] | None = None,
) -> Figure:
    """Draw a run, a tree file, a species or a grammar, as PNG, SVG or PDF. See docs/pictures.md.

    `where` chooses one group of the `observed` rows, and `steps` is the step to draw. `years`,
    `seed`, `set`, `weather` and `site` are for a species or a grammar, and `species` and `units`
    for a tree file. With `ax`, one matplotlib Axes or several, the first panels of the figure are
    drawn on those, and their figure is returned. The kind "rings" is of one `tree`, and writes its
    tables beside `out`. The kind "logs" is of one `tree` too, cut by `grades`, and saws one `log`,
    counted from 1. Of a sweep's folder or table, it draws each `quantity` in the rows `where`.
    """
    if out is not None and Path(out).suffix[1:].lower() not in FORMATS:
        remedy = f"End its name with one of .{', .'.join(FORMATS)}."
        raise InputError(os.fspath(out), "cannot draw in this format", remedy)
    if kind.lower() not in FIGURE_KINDS:
        raise InputError("--kind", f"unknown kind {quoted(kind)}", nearest(kind, FIGURE_KINDS))
    targets = (
        list(target)
        if isinstance(target, Iterable)
        and not (isinstance(target, str | LString) or is_frame(target))
        else [target]
    )
    if not 0 < len(targets) <= MAX_TARGETS:
        raise InputError("plot", f"there are {len(targets)} targets", f"Give 1 to {MAX_TARGETS}.")
    if tree is not None and kind.lower() not in ("rings", "logs"):
        cause = "it chooses the stem whose rings or logs are drawn"
        raise InputError("--tree", cause, "Add --kind rings.")
    for option, value in (("--log", log), ("--grades", grades)):
        if value is not None and kind.lower() != "logs":
            raise InputError(option, "it is for the picture of a stem's logs", "Add --kind logs.")
    require_whole(log=log)
    table = next((t for t in map(table_of_trees, targets) if t is not None), None)
    named = by_table(column, observed=observed, grades=grades, cylinders=table, weather=weather)
    request = Request(steps, None, species, units, years, seed, set, weather, site, named)
    row = _axes_list(ax, len(targets))
    kind = kind.lower()
    if any(map(_is_sweep, targets)):
        others = (steps, years, set, weather, site, species, units, observed, column)
        if (
            len(targets) > 1
            or kind != FIGURE_KINDS[0]
            or any(option is not None for option in others)
        ):
            raise InputError(
                "plot", "a sweep is drawn by itself", "Give only --quantity and --where."
            )
        page = _sweep_page(targets[0], quantity, where)
    elif quantity:
        raise InputError("--quantity", "it chooses the columns of a sweep", "Leave it out.")
    else:
        measured = _read_observed(observed, where, named["observed"])
        opened = [open_target(t, request) for t in targets]
        page = _page(
            opened,
            kind,
            measured,
            len(row),
            _Stem(tree, log, grades_of(grades, named["grades"]), out),
        )
    page.draw_on(row)
    figure = row[0].figure.figure if row else page.drawn()
    if out is not None:
        write_output(Path(out), picture(figure, Path(out).suffix[1:].lower()))
    return figure
