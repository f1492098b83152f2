"""`gas_exchange`: the photosynthesis and transpiration of one leaf, for a table of conditions."""

from __future__ import annotations

import os
import warnings
from typing import TYPE_CHECKING

import numpy as np

from lignum.api.inputs import TableLike, as_file, by_table
from lignum.catalogue import Overrides, load, override_texts
from lignum.editions import find_edition
from lignum.files.choices import NamedColumns
from lignum.files.leaf_conditions import ANSWERS, read_conditions
from lignum.files.text import Named
from lignum.options import USUAL_LEAF
from lignum_core.arrays import Floats
from lignum_core.leaf import energy
from lignum_core.leaf.farquhar import kinetics
from lignum_core.leaf.stomata import CONSTANTS, STANDARD_PRESSURE, gas_exchange_of, stomatal_slope
from lignum_core.water.hours import capacity_by_fertility
from lignum_core.water.surface import saturation_slope
from lsys.errors import InputError, InputWarning

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = {  # by the setting that each takes the place of, with the factor from the core's unit
    "photosynthesis.co2": ("ca_umol_mol", 1e6),
    "photosynthesis.vcmax": ("vcmax25_umol_m2_s", 1e6),
    "photosynthesis.jmax": ("jmax25_umol_m2_s", 1e6),
    "photosynthesis.rd": ("rd25_umol_m2_s", 1e6),
    "stomata.g1": ("g1_sqrt_kpa", 1),
    "stomata.g0": ("g0_mol_m2_s", 1),
}
_OF_THE_BALANCE = {"stomata.sides": "stomatal_sides", "light.absorptance": "shortwave_absorptance"}
_MOST_TRIALS, _CLOSE_ENOUGH = 200, 1e-6  # in the search for a leaf's temperature; the second in K
_AT_25 = "vcmax25_umol_m2_s", "jmax25_umol_m2_s", "rd25_umol_m2_s"


def _species_defaults(
    species: Named, overrides: list[str], given: dict[str, Floats]
) -> tuple[dict[str, float], float]:
    """Return the value of each column that the conditions may lack, and the Q10 of respiration."""
    loaded = load(find_edition(species, overrides), overrides).require_species()
    if not loaded.needs_weather:
        remedy = f"Give one with photosynthesis.model = farquhar, such as {USUAL_LEAF}."
        raise InputError(loaded.document.start, "this species has no Farquhar leaf", remedy)
    parameters = loaded.parameters
    values = {"pressure_kpa": 1e3 * STANDARD_PRESSURE}
    for name, (column, factor) in _COLUMNS.items():
        section, _, setting = name.partition(".")
        nitrogen = capacity_by_fertility(parameters) if column in _AT_25 else 1
        values[column] = factor * nitrogen * getattr(getattr(parameters, section), setting)
    used = [name for name, (column, _) in _COLUMNS.items() if column not in given]
    if "tair_c" in given:
        values["stomatal_sides"] = float(parameters.stomata.sides)
        values["shortwave_absorptance"] = energy.shortwave_absorptance(parameters.light.absorptance)
        used += [name for name, column in _OF_THE_BALANCE.items() if column not in given]
    for text in overrides:
        if text.partition("=")[0].strip("* ").lower() not in (
            *used,
            "photosynthesis.q10",
            "site.fertility",
        ):
            warnings.warn(InputWarning(f"{text} has no effect on these leaves"), stacklevel=3)
    return values, parameters.photosynthesis.q10


def _at_temperature(
    columns: dict[str, Floats], q10: float, temperature: Floats, vpd: Floats
) -> dict[str, Floats]:
    """Return the `ANSWERS` for leaves at a `temperature` in °C, in air with a `vpd` in kPa."""
    deficit = 1e-3 * vpd
    pressure = 1e-3 * columns["pressure_kpa"]
    co2 = 1e-6 * columns["ca_umol_mol"]
    at_25 = tuple(1e-6 * columns[name] for name in _AT_25)
    leaf = kinetics(CONSTANTS, at_25, q10, temperature, air=pressure / STANDARD_PRESSURE)
    stomata = np.array(
        [stomatal_slope(columns["g1_sqrt_kpa"], deficit, co2), columns["g0_mol_m2_s"]]
    )
    fixed = np.maximum(columns.get("gs_h2o_mol_m2_s", np.full(len(co2), np.nan)), 1e-12)
    net, conductance, ci = gas_exchange_of(
        leaf, 1e-6 * columns["ppfd_umol_m2_s"], co2, stomata, fixed
    )
    answers = 1e6 * net, conductance, 1e6 * ci, 1e3 * conductance * deficit / pressure
    return dict(zip(ANSWERS, answers, strict=True))


def _in_balance(columns: dict[str, Floats], q10: float) -> dict[str, Floats]:
    """Return the `ANSWERS` and `tleaf_c` for lone leaves under a clear sky.

    Temperature and conductance depend on each other, so each trial goes half way to the balance.
    """
    tair, vpd, width = columns["tair_c"], columns["vpd_air_kpa"], columns["leaf_width_m"]
    absorbed = energy.heat_per_photon(columns["shortwave_absorptance"]) * columns["ppfd_umol_m2_s"]
    radiation = 1e-6 * absorbed - energy.longwave_loss(tair, 1e-3 * vpd)
    convection = energy.free_convection(width) + energy.forced_convection(
        columns["wind_m_s"], width
    )
    moisture = np.array([vpd, saturation_slope(tair)]) / columns["pressure_kpa"]
    air = np.array([*moisture, energy.radiative_conductance(tair)])
    tleaf = tair
    for _ in range(_MOST_TRIALS):
        answers = _at_temperature(columns, q10, tleaf, vpd)
        warming, flow = energy.lone_leaves(
            answers["gs_h2o_mol_m2_s"], radiation, convection, columns["stomatal_sides"], air
        )
        error = tair + warming - tleaf
        if (np.abs(error) < _CLOSE_ENOUGH).all():
            break
        tleaf = tleaf + error / 2
    return answers | {"e_mmol_m2_s": 1e3 * flow, "tleaf_c": tair + warming}


def gas_exchange(
    conditions: TableLike,
    species: Named | None = None,
    *,
    set: Overrides = None,
    column: NamedColumns = None,
) -> pd.DataFrame:
    """Return the net assimilation, conductance, Ci and transpiration of one leaf in each row.

    Args:
        conditions: A DataFrame or a file with `ppfd_umol_m2_s` (falling on the leaf), `tleaf_c` and
            `vpd_kpa`. It may also have `ca_umol_mol`, `pressure_kpa`, `vcmax25_umol_m2_s`,
            `jmax25_umol_m2_s`, `rd25_umol_m2_s`, `g1_sqrt_kpa` and `g0_mol_m2_s`. With no g1, a
            column `gs_h2o_mol_m2_s` fixes the conductance. Given `tair_c`, `vpd_air_kpa`,
            `wind_m_s` and `leaf_width_m` in place of `tleaf_c` and `vpd_kpa`, the leaf's energy
            balance finds `tleaf_c`, which is returned too. It then also reads `stomatal_sides` and
            `shortwave_absorptance`.
        species: Gives what the conditions lack. By default, a sunlit leaf of cottonwood.
        set: Overrides of the species' settings, as for `run`.
        column: Which heading has a role, and in which unit, as {"tleaf_c": "Tleaf:K"}.
    """
    import pandas as pd

    given = read_conditions(
        file := as_file(conditions, "conditions"),
        by_table(column, conditions=conditions)["conditions"],
    )
    count = len(given["ppfd_umol_m2_s"])
    index = conditions.index if isinstance(conditions, pd.DataFrame) else None
    if index is not None and len(index) != count:
        raise InputError(os.fspath(file), "a row has no values", "Remove it.")
    if "g1_sqrt_kpa" in given:
        given.pop("gs_h2o_mol_m2_s", None)
    defaults, q10 = _species_defaults(species or USUAL_LEAF, list(override_texts(set)), given)
    columns = {name: np.full(count, value) for name, value in defaults.items()} | given
    if "tair_c" in given:
        return pd.DataFrame(_in_balance(columns, q10), index)
    return pd.DataFrame(_at_temperature(columns, q10, given["tleaf_c"], given["vpd_kpa"]), index)
