"""The line of text that a run gives after each year."""

from collections.abc import Iterator, Sequence

import numpy as np

from bridge.stand.stand import Stand
from bridge.tree.declared_organs import kinds_of
from bridge.tree.ledger import yield_columns
from lignum.runs import diagnosis
from lignum.runs.run import Run
from lignum.stands import tables
from lignum.stands.present_trees import ByTree
from lignum.stands.tables import Ground, Measures


def _describe_tree(summary: ByTree) -> str:
    row = {name: values[0] for name, values in summary.items()}
    ending = "s" * int(row["segments"] != 1) + ("" if row["alive"] else ", dead")
    return (
        f"height {row['height_m']:.2f} m, base diameter {100 * row['base_diameter_m']:.1f} cm, "
        f"leaf area {row['leaf_area_m2']:.2f} m2, wood {row['stem_kg'] + row['branch_kg']:.2f} kg, "
        f"{row['segments']} segment{ending}"
    )


def _yields(year: Sequence[Measures], stand: Stand, ground: Ground) -> Iterator[str]:
    """Yield a phrase on a year's crop of each kind of organ that has one."""
    for kind in dict.fromkeys(kind for cohort in stand.cohorts for kind in kinds_of(cohort.string)):
        _, fresh, count = (
            np.sum([step.summary[name] for step in year], axis=0) for name in yield_columns(kind)
        )
        if count.any() and ground.hectares:
            yield f"{kind.lower()} yield {ground.per_hectare(fresh) / 1e3:.2f} Mg/ha fresh"
        elif count.any():
            yield f"{kind.lower()} yield {fresh.sum():.2f} kg fresh ({count.sum():,.0f})"


def describe(steps: Sequence[Measures], stand: Stand) -> str:
    """Return one line on the last of some steps."""
    year = tables.by_year(steps)[-1]
    ground = Ground.of(stand)
    row = tables.year_row(year, ground)
    last = year[-1].summary
    parts = [
        _describe_tree(last)
        if len(stand) == 1
        else f"{row['stems']:,} of {len(stand):,} trees alive"
    ]
    if len(stand) > 1 and row["stems"]:
        parts.append(f"mean height {row['mean_height_m']:.2f} m")
    if len(stand) > 1 and ground.hectares:
        parts.append(f"basal area {row['basal_area_m2_ha']:.1f} m2/ha")
    if ground.hectares:
        parts.append(
            f"{row['biomass_mg_ha']:.1f} Mg/ha, leaf area index {row['leaf_area_index']:.2f}"
        )
    if harvest := 2 * last["harvested_kgc"].sum():
        parts.append(
            f"harvest {row['harvest_mg_ha']:.1f} Mg/ha"
            if ground.hectares
            else f"harvest {harvest:.2f} kg"
        )
    return f"year {row['year']}: {', '.join([*parts, *_yields(year, stand, ground)])}"


def progress_line(run: Run) -> str | None:
    """Return the line for the end of a year or of a life, and else None.

    A line on why trees have died or stalled may follow.
    """
    if run.stand.can_grow and not run.year_has_ended:
        return None
    lines = [describe(run.steps, run.stand)]
    summary = run.steps[-1].summary
    if not run.stand.can_grow and len(run.stand) > 1:
        when = f"year {summary['year'][0]}, step {summary['step'][0]}"
        lines.append(f"No tree is left alive after {when}.")
    if diagnosis.is_news(run) and (why := diagnosis.of_run(run)):
        lines.append(why)
    return "\n".join(lines)


def in_brief(run: Run) -> str:
    """Describe a run's state and any diagnosis, for its `repr`."""
    why = diagnosis.of_run(run)
    return describe(run.steps, run.stand) + (f". {why}" if why else "")
