"""A table of the conditions of single leaves, for `lignum.gas_exchange`."""

from difflib import get_close_matches

from lignum.files.choices import Choices
from lignum.files.finding import find_table
from lignum.files.measuring import values_of
from lignum.files.text import Named
from lignum_core.arrays import Floats
from lignum_core.halfhours import saturation

OF_THE_LEAF = "tleaf_c", "vpd_kpa"
OF_THE_AIR = "tair_c", "vpd_air_kpa", "wind_m_s", "leaf_width_m"  # these may stand in their place
_OF_THE_BALANCE = *OF_THE_AIR, "stomatal_sides", "shortwave_absorptance"
ANSWERS = "a_net_umol_m2_s", "gs_h2o_mol_m2_s", "ci_umol_mol", "e_mmol_m2_s"
_RESULTS = "rd_umol_m2_s", "gb_heat_mol_m2_s"  # of other programs, which resemble conditions


def read_conditions(file: Named, choices: Choices) -> dict[str, Floats]:
    """Read the air's conditions, or the leaf's. With all of the air's, `tleaf_c` is an answer."""
    columns = find_table(file, "conditions", choices)
    table = columns.table
    table.require_whole()
    has = [role for role in columns.kind.role if columns.first(role)]
    of_air = [role in has for role in OF_THE_AIR]
    is_balanced = all(of_air) or (any(of_air[:2]) and "tleaf_c" not in has)
    is_balanced |= all(of_air[:2]) and not {*OF_THE_LEAF} <= {*has}
    wanted = [
        r for r in columns.kind.role if r not in (OF_THE_LEAF if is_balanced else _OF_THE_BALANCE)
    ]
    absent = [role for role in wanted if role not in has]
    taken = {column.number for column in columns.all(*has)}
    for number, name in enumerate(map(str.lower, table.header)):
        alike = [role for role in absent if name and role.startswith(name.partition("_")[0])]
        if number not in taken and name not in (*ANSWERS, *_RESULTS):
            for meant in (get_close_matches(name, absent, 1, 0.75) or alike)[:1]:
                table.warn(f"the column '{name}' is not used; did you mean '{meant}'?")
    if twice := next((role for role in has if len(columns.all(role)) > 1), None):
        raise table.header_error(f"there are two columns {twice}", "Remove one.")
    needed = (*OF_THE_LEAF, *OF_THE_AIR, *has)
    values = {role: values_of(columns, role) for role in wanted if role in needed}
    if "tair_c" in values:
        possible = values["vpd_air_kpa"] <= 1.01 * saturation(values["tair_c"])
        table.require(possible, "vpd_air_kpa is more than dry air has at this tair_c")
    columns.warn()
    return values
