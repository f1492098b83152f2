"""The figure of a sweep: some results against the first varied name."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lignum.figures.charts import tidy
from lignum.figures.page import Page, in_columns
from lignum.runs.replicates import (
    as_array,
    chief_quantities,
    is_yearly,
    mean_and_margin,
    varied_names,
)
from lsys.errors import InputError, nearest, quoted

if TYPE_CHECKING:
    import pandas as pd

MOST_LINES = 10
MOST_PANELS = 12
_LETTERS_AN_INCH = 12
_UNITS = {"_m3_ha": "m³/ha", "_m2_ha": "m²/ha", "_mg_ha": "Mg/ha", "_ha": "per ha", "_kgc": "kgC"}
_UNITS |= {"_kg": "kg", "_m3": "m³", "_m2": "m²", "_m": "m"}


def _plain(text: object) -> str:
    """Escape and shorten a user's text for matplotlib.

    It is not mathematics, and a legend leaves out what begins with an underscore.
    """
    return str(text).replace("$", r"\$").lstrip("_")[-40:]


def _label(quantity: str) -> str:
    """Turn a column's name into an axis label, with its unit in brackets."""
    ending = next((ending for ending in _UNITS if quantity.endswith(ending)), "")
    words = _plain(quantity.removesuffix(ending).replace("_", " "))
    return f"{words} ({_UNITS[ending]})" if ending else words


def _legend_entry(names: Sequence[str], values: Sequence[object]) -> str:
    pairs = zip(names, values, strict=True)
    return ", ".join(f"{_plain(n)} " * (n != "species") + _plain(value) for n, value in pairs)


def _move_legend_below(axes: Axes) -> None:
    """Put one legend under all panels, if the figure's layout can make room for it."""
    figure, legend = axes.figure, axes.get_legend()
    if legend and isinstance(figure, Figure) and figure.get_constrained_layout():
        legend.remove()
        handles, labels = axes.get_legend_handles_labels()
        across = _LETTERS_AN_INCH * figure.get_figwidth() // (max(map(len, labels)) + 8)
        if not figure.legends:
            columns = max(1, int(across))
            figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)


def _draw(axes: Axes, runs: pd.DataFrame, varied: Sequence[str], quantity: str) -> None:
    """Draw a dot for each run, and a mark for the mean of its seeds.

    Numbers are joined by a line.
    """
    across, *others = varied
    is_number = runs[across].dtype.kind in "if"
    place, names = (runs[across], ()) if is_number else runs[across].astype(str).factorize()
    runs = runs.assign(_place=place)
    groups = runs.groupby(others, sort=False, dropna=False) if others else [((), runs)]
    for number, (values, group) in enumerate(groups):
        shift = 0 if is_number else 0.4 * ((number + 0.5) / len(groups) - 0.5)
        means = group.groupby("_place")[quantity].mean()
        colour = f"C{number}"
        label = _legend_entry(others, values)
        axes.plot(means.index + shift, means, "o-" if is_number else "o", c=colour, label=label)
        axes.scatter(group["_place"] + shift, group[quantity], 8, colour, alpha=0.5, linewidths=0)
    if not is_number:
        axes.set_xticks(range(len(names)), list(map(_plain, names)), rotation=20, ha="right")
        axes.set_xlim(-0.5, len(names) - 0.5)
    tidy(axes, _plain(across), _label(quantity))
    _move_legend_below(axes)


def _draw_years(axes: Axes, runs: pd.DataFrame, varied: Sequence[str], quantity: str) -> None:
    """Draw each setting's mean through the years, with its 95 % interval as a band."""
    years = sorted(set(runs["year"]))
    over_draws = "draw" in runs and "draw" not in varied
    groups = runs.groupby(list(varied), sort=False, dropna=False) if varied else [((), runs)]
    for number, (values, group) in enumerate(groups):
        mean, margin = mean_and_margin(as_array(group, runs, [quantity], years, over_draws)[..., 0])
        axes.plot(years, mean, c=f"C{number}", label=_legend_entry(varied, values))
        low = np.where(mean >= 0, np.maximum(mean - margin, 0), mean - margin)
        axes.fill_between(years, low, mean + margin, color=f"C{number}", alpha=0.2, lw=0)
    tidy(axes, "year", _label(quantity))
    _move_legend_below(axes)


def _varied(runs: pd.DataFrame) -> list[str]:
    """Return the names to draw against. Draws are dots or a band, unless they are few settings."""
    names = varied_names(runs)[0]
    if names[:1] == ["draw"]:
        names = names[:1] * (runs["draw"].nunique() <= MOST_LINES or not is_yearly(runs))
    return [name for name in names if runs[name].nunique() > 1]


def _quantities(runs: pd.DataFrame, wanted: Sequence[str]) -> Sequence[str]:
    """Check and return the `wanted` quantities, or else the usual ones of a stand or a tree."""
    known = [name for name in runs.loc[:, "seed":].columns[1:] if runs[name].dtype.kind in "if"]
    for name in (name for name in wanted if name not in known):
        raise InputError("--quantity", f"the sweep has no {quoted(name)}", nearest(name, known))
    if len(wanted) > MOST_PANELS:
        raise InputError("--quantity", "there are too many", f"Give up to {MOST_PANELS}.")
    return wanted or chief_quantities(known)


def sweep_page(table: pd.DataFrame, title: str, quantities: Sequence[str]) -> Page:
    """Return the page of a sweep, with a panel for each quantity.

    The varied names are the columns before `seed`. Runs that failed are counted in the title.
    """
    runs = table[table.error.isna()]
    if runs.empty or not (quantities or set(chief_quantities(runs)) <= set(runs)):
        raise InputError(title, "this has no finished run of a sweep", "Run `lignum sweep` again.")
    yearly = is_yearly(runs)
    varied = _varied(runs) or ["seed"] * (not yearly)
    lines = int(np.prod([runs[name].nunique() for name in varied[not yearly :]]))
    if lines > MOST_LINES:
        cause = f"this would take {lines:,} lines, and {MOST_LINES} can be told apart"
        raise InputError(title, cause, f"Choose rows, as in --where {varied[-1]}=VALUE.")
    failed = f"; {len(table) - len(runs):,} runs failed" * (len(runs) < len(table))
    draw = partial(_draw_years if yearly else _draw, runs=runs, varied=varied)
    panels = [partial(draw, quantity=name) for name in _quantities(runs, quantities)]
    repeats = " and ".join(f"{name}s" for name in varied_names(runs)[1])
    title += f": means, with 95 % intervals over the {repeats}" * (
        yearly and runs.seed.nunique() > 1
    )
    return in_columns(title + failed, panels)
