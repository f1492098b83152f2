"""Finds the values that the two forests mark as fitted to fluxes.

fluxes.py              fit them, and print the values for their files
fluxes.py FIGURE.png   only draw the files' fluxes beside the measured ones
"""

import sys
import warnings

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.optimize import least_squares
from scoring import SHARED, scorer
from search import Range, Values

import lignum
from lignum_core.arrays import Floats
from lignum_core.structure.foliage import thickness_in

IN_FULL_LIGHT = float(thickness_in(np.ones(1), plasticity=0.25)[0])


def _of_sun_leaves(*published: float) -> Range:
    """Return the range of a capacity's setting, given that of leaves which grew in full light."""
    return Range(*(value / IN_FULL_LIGHT for value in published))


RANGES = {
    "hyytiala": {
        "photosynthesis.vcmax": _of_sun_leaves(30, 55, 85),
        "photosynthesis.jmax": _of_sun_leaves(55, 100, 145),
        "soil.depth": Range(0.5, 1, 1.55),
        "soil.evaporation": Range(0, 0.7, 1.3),
    },
    "ozark": {
        "photosynthesis.vcmax": _of_sun_leaves(35, 55, 80),
        "stomata.g1": Range(3, 4.5, 8),
        "hydraulics.stomata_shut": Range(-4.2, -3.3, -2.5),
        "soil.depth": Range(0.65, 1.5, 2),
        "stomata.boundary": Range(0.35, 0.7, 2.3),  # 0.03 to 0.2 m/s for the whole canopy
    },
}
ERRORS = {"hyytiala": (0.95, 0.36, np.inf), "ozark": (2.0, 1.0, 0.15)}  # the first two are PRELES's
COLUMNS = {"gpp_gc_m2": "gpp_gc_m2_d", "et_mm": "et_mm_d", "predawn_mpa": "predawn_mpa"}
LABELS = "GPP (g C/m² a day)", "evaporation (mm a day)"


def measured(site: str) -> pd.DataFrame:
    """Read a site's daily fluxes, with an empty column for any that was not measured."""
    table = pd.read_csv(next((SHARED / "data" / "water" / "flux").glob(f"{site}_*_daily.csv")))
    return table.reindex(columns=list(dict.fromkeys([*table, *COLUMNS.values()])))


def modelled(site: str, table: pd.DataFrame, values: Values) -> pd.DataFrame:
    """Return the daily fluxes of a site's forest in the table's weather, with these values set."""
    flux = scorer("flux")
    stand = {name: flux.SITES[site][name] for name in ("leaf_area_index", "height")}
    return lignum.fluxes(f"{site}-forest", weather=table.filter(flux.DRIVERS), set=values, **stand)


def fit(site: str) -> Values:
    """Fit a site's values to its fluxes on the days from April to October."""
    table = measured(site)
    low, start, high = np.array(list(RANGES[site].values())).T
    days = pd.to_datetime(table.date).dt.month.between(4, 10)

    def residuals(values: Floats) -> Floats:
        ours = modelled(site, table, dict(zip(RANGES[site], values.tolist(), strict=True)))
        errors = (ours[list(COLUMNS)].to_numpy() - table[list(COLUMNS.values())].to_numpy())[days]
        return np.nan_to_num(errors / ERRORS[site]).ravel()

    found = least_squares(
        residuals, start, bounds=(low, high), x_scale=high - low, diff_step=0.02, ftol=1e-3
    )
    return dict(zip(RANGES[site], found.x.tolist(), strict=True))


def draw(path: str) -> None:
    figure = Figure((12, 5.5), layout="constrained")
    for site, column in zip(RANGES, figure.subplots(2, 2, sharex="col").T, strict=True):
        table = measured(site)
        ours = modelled(site, table, {})
        column[0].set_title({"hyytiala": "Hyytiälä", "ozark": "Missouri Ozark"}[site])
        for axes, (our_column, their_column), label in zip(
            column, COLUMNS.items(), LABELS, strict=False
        ):
            axes.plot(
                ours.date,
                table[their_column],
                ".",
                markersize=2.5,
                color="#555555",
                label="measured",
            )
            axes.plot(ours.date, ours[our_column], linewidth=0.6, color="#d1582a", label="modelled")
            axes.set_ylabel(label)
            axes.spines[["top", "right"]].set_visible(False)
            axes.tick_params("x", labelrotation=30)
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(),
        loc="outside upper center",
        ncols=2,
        frameon=False,
    )
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:]:
        draw(sys.argv[1])
    for name in () if sys.argv[1:] else RANGES:
        print(f"{name}:", *(f"{key}={value:.3g}" for key, value in fit(name).items()), flush=True)
