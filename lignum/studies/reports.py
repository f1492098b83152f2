"""The studies' results as text. Tables are Markdown, aligned so that they also read as they are."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from lignum.runs.replicates import chief_quantities, varied_names
from lignum.studies.contrasts import contrasts_of, contrasts_within
from lignum.studies.folder import CONTRASTS, WITHIN
from lsys.errors import printable

if TYPE_CHECKING:
    import pandas as pd

    from lignum.studies.calibration import Calibration

_POOR = 2  # SD, as the root mean square of a quantity's residuals
_MOST_CONTRASTS = 36  # rows that are printed


def text_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [[printable(str(c)).replace("|", "\\|") for c in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [f"| {' | '.join(map(str.ljust, row, widths))} |" for row in cells]
    return "\n".join([lines[0], f"|{'|'.join('-' * (w + 2) for w in widths)}|", *lines[1:]])


def _number(value: float, spread: float = math.nan, *, change: bool = False) -> str:
    """Spell a value to three figures, with its spread to the same place."""
    if not math.isfinite(value):
        return ""
    places = 1 if change else max(0, 2 - math.floor(math.log10(abs(value) or 1)))
    text = f"{value:{'+' * change}.{places}f}"
    return f"{text} ± {spread:.{places}f}" if math.isfinite(spread) else text


def _published(value: float, sd: float = math.nan, *, change: bool = False) -> str:
    """Spell a published value and its SD with the digits that the paper prints."""
    text = f"{value:{'+' * change}g}" if math.isfinite(value) else ""
    return f"{text} ± {sd:g}" if math.isfinite(sd) else text


def _changes(effects: pd.DataFrame) -> str:
    """Tabulate the changes in per cent that the single and paired methods find."""
    names = [name for name in effects if name.endswith(("parameter", "change"))]
    rows = [
        [*case, *(_number(e.percent, e.percent_ci, change=True) for e in of_case.itertuples())]
        for case, of_case in effects.groupby(names, sort=False)
    ]
    header = [name.removeprefix("second_") for name in names] + list(effects.quantity.unique())
    legend = "Change of the mean in per cent, ± its 95 % confidence interval over the seeds."
    return f"{legend}\n\n{text_table(header, rows)}"


def sensitivity_report(effects: pd.DataFrame) -> str:
    if "percent" in effects:
        return _changes(effects)
    indices = [name for name in effects.columns[2:] if not name.endswith("_ci")]
    rows = [
        [row["quantity"], row["parameter"]]
        + [
            f"{row[name]:z.3g}" + f" ± {row.get(f'{name}_ci', 0):.2g}" * (f"{name}_ci" in row)
            for name in indices
        ]
        for row in effects.to_dict("records")
    ]
    table = text_table(["quantity", "parameter", *indices], rows)
    return f"± is a 95 % confidence interval, by bootstrap over the samples.\n\n{table}"


def observations_report(found: dict[str, Any]) -> str:
    columns = found["columns"]
    groups = found["by_group"]
    labels = list(groups[0]["where"])
    rows = [
        [*group["where"].values(), group["rows"]]
        + [
            "" if (mean := group[f"mean_{name}"]) is None else f"{float(f'{mean:.4g}'):g}"
            for name in columns
        ]
        for group in groups
    ]
    means = text_table([*labels, "rows", *(f"mean_{name}" for name in columns)], rows)
    choice = f"\n\nThere are {len(groups):,} groups. To take one, choose it with --where."
    return f"{text_table(['quantity', 'read from'], columns.items())}\n\n{means}" + choice * bool(
        labels
    )


def _parameters_table(parameters: pd.DataFrame) -> str:
    rows = [
        [
            *(p.parameter, f"{p.value:.12g} {p.unit}", f"{p.standard_error:.2g}"),
            f"{p.prior_mean:g} ± {p.prior_sd:g}" if p.prior_sd > 0 else f"{p.low:g} to {p.high:g}",
            *(f"{p.interval_low:.4g} to {p.interval_high:.4g}", p.doubt),
        ]
        for p in parameters.itertuples()
    ]
    known = "prior" if parameters.prior_sd.notna().any() else "bounds"
    return text_table(
        ["parameter", "value", "standard error", known, "95 % interval", "doubt"], rows
    )


def _residuals_table(residuals: pd.DataFrame) -> str:
    treatments = residuals.iloc[:, : residuals.columns.get_loc("age")]
    rows = [
        [
            *(*treatment, f"{r.age:g}", r.quantity, _number(r.observed, r.sd)),
            *(_number(r.before), _number(r.fitted), f"{r.residual / r.sd:+z.2f}"),
        ]
        for treatment, r in zip(treatments.to_numpy(), residuals.itertuples(), strict=True)
    ]
    outcome = "predicted" if residuals.held_out.all() else "fitted"
    header = ["age", "quantity", "observed", "before", outcome, "residual (SD)"]
    return text_table([*treatments, *header], rows)


def _remarks(residuals: pd.DataFrame) -> str:
    """Name the quantities that the fit does not match, and say if SDs were assumed."""
    squares = (residuals.residual / residuals.sd) ** 2
    misfits = squares.groupby(residuals.quantity, sort=False).mean() ** 0.5
    poor = " and ".join(misfits.index[misfits > _POOR])
    text = f"\nThe model does not match {poor}, so the fitted values may make up for other faults."
    assumed = "\nRows with no SD were given a tenth of their value."
    return text * bool(poor) + assumed * bool(residuals.sd_assumed.any())


def calibration_report(found: Calibration) -> str:
    residuals = found.residuals
    verdict = f"The residuals' root mean square is {found.misfit:.2f} SD"
    if math.isfinite(found.misfit_before):
        verdict += f"; before the fit it was {found.misfit_before:.2f}"
    parts = [_parameters_table(found.parameters), _residuals_table(residuals[~residuals.held_out])]
    parts += [f"{verdict}.{_remarks(residuals[~residuals.held_out])}"]
    if residuals.held_out.any():
        parts += ["These rows were held out of the fit:"]
        parts += [_residuals_table(residuals[residuals.held_out])]
        parts += [f"Their root mean square is {found.misfit_held_out:.2f} SD."]
    return "\n\n".join(parts)


def contrasts_report(table: pd.DataFrame) -> str:
    """Tabulate a sweep's contrasts of the chief quantities in its last year, if it has any.

    Of several varied names, they are those in the first, with the others alike.
    """
    within = contrasts_within(table)
    if (contrasts := contrasts_of(table) if within is None else within) is None:
        return ""
    names, repeats = varied_names(table)
    first = table[table.error == ""].iloc[0]
    reference = ", ".join(f"{n} {first[n]}" for n in (names if within is None else names[:1]))
    reference += " in the same conditions" * (within is not None)
    last = contrasts[contrasts.year == contrasts.year.max()]
    chief = [*chief_quantities(set(last.quantity)), "biomass_mg_ha"]
    last = last[last.quantity.isin(chief)].head(_MOST_CONTRASTS)
    settings = last.iloc[:, : last.columns.get_loc("year")]
    rows = [
        [
            *(*setting, c.quantity, _number(c.first), _number(c.mean), f"{c.difference:+z.3g}"),
            f"{c.low:+z.3g} to {c.high:+z.3g}"
            if math.isfinite(c.low)
            else "needs --seeds 2 or more",
        ]
        for setting, c in zip(settings.astype(object).to_numpy(), last.itertuples(), strict=True)
    ]
    header = [*settings, "quantity", "first", "mean", "difference", "95 % interval"]
    legend = f"Differences from {printable(reference)}, in year {last.year.max()}"
    files = CONTRASTS if within is None else f"{WITHIN}; {CONTRASTS} has all against the first"
    return (
        f"{legend}, paired by {' and '.join(repeats)}:\n\n{text_table(header, rows)}\n\n"
        f"Every quantity is in the folder's {files}."
    )


def _target(row: Any) -> str:
    """Say whether a row of the validation met its target, and what that is."""
    bounds = f"{row.low:.3g} to {row.high:.3g}"
    bounds = f"under {row.high:g}" if math.isinf(row.low) else bounds
    bounds = f"over {row.low:g}" if math.isinf(row.high) else bounds
    return f"{'MISSED' if row.verdict == 'missed' else 'met'}: {bounds}"


def validation_report(table: pd.DataFrame) -> str:
    weather = table.attrs["weather"] or "the built-in weather"
    parts = [
        "# Validation",
        f"The output of `lignum validate`: up to {table.attrs['seeds']} seeds that no fit used, "
        f"with Lu's plantings on {weather}.\nOur sizes are means ± SD. Our changes are in "
        "per cent, ± a 95 % confidence interval.\nA figure is `fitted` if any value was "
        "tuned with it in view, and otherwise `predicted`.",
    ]
    header = ["", "source", "measured", "their simulation", "ours", "basis", "target"]
    for title, group in table.groupby("group", sort=False):
        rows = [
            [
                *(row.what, row.source, _published(row.measured, row.sd)),
                _published(row.simulated, change=row.is_change),
                *(_number(row.ours, row.spread, change=row.is_change), row.basis, _target(row)),
            ]
            for row in group.itertuples()
        ]
        parts += [f"## {title}", text_table(header, rows)]
    met, missed = ((table.verdict == verdict).sum() for verdict in ("met", "missed"))
    return "\n\n".join([*parts, f"Targets: {met} met, {missed} missed."])
