"""What `lignum stand` says of a tree list."""

from collections import Counter
from typing import Any

import numpy as np

from lignum.files.table import listed
from lignum.stands.lists.reading import TreeList
from lignum_core.arrays import Floats
from lsys.errors import printable


def _mean(values: Floats, weights: Floats | None) -> float | None:
    known = np.isfinite(values)
    return (
        float(np.average(values[known], weights=None if weights is None else weights[known]))
        if known.any()
        else None
    )


def _range(values: Floats) -> list[float] | None:
    return (
        [float(np.nanmin(values)), float(np.nanmax(values))] if np.isfinite(values).any() else None
    )


def describe(trees: TreeList) -> dict[str, Any]:
    """Return the counts, ranges and means of a list, and the use of its columns."""
    counts = Counter(filter(None, trees.species))
    columns, weights = trees.columns, trees.per_hectare
    uses = dict.fromkeys(columns.chosen_by, "chosen by --where") | columns.uses
    return {
        "trees": len(trees.x),
        "stems_ha": None if weights is None else float(weights.sum() / len(np.unique(trees.plot))),
        "plots": len(np.unique(trees.plot)),
        "species": sorted(counts) or None,
        "x_range": _range(trees.x),
        "y_range": _range(trees.y),
        "mean_dbh_m": _mean(trees.sizes.dbh, weights),
        "mean_height_m": _mean(trees.sizes.height, weights),
        "mean_crown_base_m": _mean(trees.sizes.crown_base, weights),
        "mean_age": _mean(trees.sizes.age, weights),
        "trees_of_species": dict(sorted(counts.items())),
        "columns": {columns.table.header[number]: use for number, use in uses.items()},
        "unused_columns": [columns.table.header[number] for number in columns.unused()],
    }


def as_text(found: dict[str, Any]) -> str:
    """Lay out what `describe` has found."""
    rows = {"living trees": f"{found['trees']:,}", "plots": f"{found['plots']:,}"}
    if found["stems_ha"]:
        rows["standing for"] = f"{found['stems_ha']:,.0f} trees a hectare"
    if counts := found["trees_of_species"]:
        rows["species"] = ", ".join(f"{name} ({count:,})" for name, count in counts.items())
    for axis in "xy":
        span = found[f"{axis}_range"]
        rows[axis] = "{:.10g} to {:.10g} m".format(*span) if span else "none; a run needs --plot"
    for name, factor, unit in (
        ("dbh_m", 100, "cm"),
        ("height_m", 1, "m"),
        ("crown_base_m", 1, "m"),
        ("age", 1, "years"),
    ):
        if (mean := found[f"mean_{name}"]) is not None:
            rows[f"mean {name.removesuffix('_m').replace('_', ' ')}"] = (
                f"{factor * mean:.1f} {unit}"
            )
    rows["columns"] = ", ".join(f"{name!r} as {use}" for name, use in found["columns"].items())
    rows["not used"] = listed(found["unused_columns"]) or "none"
    return printable("\n".join(f"{name:<17}{text}" for name, text in rows.items()))
