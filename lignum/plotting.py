"""`plot`: choosing the kind of figure, and writing the file."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from lignum.catalogue import Named, Overrides
from lignum.files.writing import write_output
from lignum.options import FIGURE_KINDS
from lignum.runs.result import Result
from lsys.errors import InputError, nearest, quoted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from lignum.observations import Observations
    from lignum.subjects import Subject

FORMATS = ("png", "svg", "pdf")
MAX_TARGETS = 12


def _figure(subjects: list[Subject], kind: str, observed: Observations | None) -> Figure:
    from lignum.figures import kinds, portraits
    from lignum.subjects import Derivation, Still

    subject, above = subjects[0], kind == "top"
    if len(subjects) > 1 and kind not in FIGURE_KINDS[:3]:
        raise InputError(
            "--kind", f"{kind} takes one target", "Several can be drawn as side or top."
        )
    if observed and (
        len(subjects) > 1 or not isinstance(subject, Result) or kind not in ("overview", "growth")
    ):
        raise InputError(
            "--observed",
            "measurements are drawn on a run's growth curves",
            "Give one run, with --kind growth.",
        )
    if kind in ("side", "top") or (
        kind == "overview" and (len(subjects) > 1 or not isinstance(subject, Result))
    ):
        return portraits.side_by_side(
            [kinds.portrait_of(own, from_above=above) for own in subjects], from_above=above
        )
    if kind == "ages" and not isinstance(subject, Still):
        return kinds.ages(subject)
    if kind in ("taper", "light") and not isinstance(subject, Derivation):
        return (kinds.taper if kind == "taper" else kinds.light)(subject)
    if not isinstance(subject, Result):
        raise InputError(
            "--kind", f"{kind} needs a run or a species", "This can be drawn as side or top."
        )
    if kind in ("carbon", "stand"):
        return (kinds.carbon if kind == "carbon" else kinds.stand)(subject)
    return (kinds.growth if kind == "growth" else kinds.overview)(subject, observed)


def picture(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    """The same figure gives the same bytes."""
    import matplotlib

    data, stamps = io.BytesIO(), {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    with matplotlib.rc_context({"svg.hashsalt": "lignum", "pdf.fonttype": 42}):
        figure.savefig(data, format=kind, dpi=dpi, metadata=stamps.get(kind))
    return data.getvalue()


def plot(
    target: Named | Result | Sequence[Named | Result],
    out: Named | None = None,
    *,
    kind: str = "overview",
    observed: Named | None = None,
    steps: int | None = None,
    years: int | None = None,
    seed: int = 0,
    set: Overrides = None,
    weather: Named | None = None,
    species: Named | None = None,
    units: str | None = None,
) -> Figure:
    """Draw a run, a tree file, a species or a grammar, as PNG, SVG or PDF. See docs/pictures.md.

    `steps` is the step to draw. `years`, `seed`, `set` and `weather` are for a species or a
    grammar, and `species` and `units` for a tree file.
    """
    from lignum.observations import read_observations
    from lignum.subjects import Request, open_subject

    if out is not None and Path(out).suffix[1:].lower() not in FORMATS:
        remedy = f"End its name with one of .{', .'.join(FORMATS)}."
        raise InputError(os.fspath(out), "cannot draw in this format", remedy)
    if kind.lower() not in FIGURE_KINDS:
        raise InputError("--kind", f"unknown kind {quoted(kind)}", nearest(kind, FIGURE_KINDS))
    targets = [target] if isinstance(target, str | os.PathLike | Result) else list(target)
    if not 0 < len(targets) <= MAX_TARGETS:
        raise InputError("plot", f"there are {len(targets)} targets", f"Give 1 to {MAX_TARGETS}.")
    measured = None if observed is None else read_observations(observed)
    request = Request(steps, years, seed, set, weather, species, units)
    figure = _figure([open_subject(own, request) for own in targets], kind.lower(), measured)
    if out is not None:
        write_output(Path(out), picture(figure, Path(out).suffix[1:].lower()))
    return figure
