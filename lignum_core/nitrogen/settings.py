"""The settings of nitrogen. That of the foliage is `foliage.nitrogen`."""

from dataclasses import dataclass
from typing import Any

from lignum_core.settings import NITROGEN, WATER, setting


def _with_nitrogen(*values: Any) -> Any:
    return setting(*values, needs=[NITROGEN])


@dataclass(frozen=True)
class Nitrogen:
    """The section `nitrogen` describes the soil's supply, and what the tissues hold."""

    model: str = setting(
        "`soil` keeps accounts of nitrogen, which the trees take from a soil that they share",
        default="none",
        kind="choice",
        choices=("none", "soil"),
        needs=[WATER],
    )
    supply: float = _with_nitrogen(
        "that an ordinary soil mineralises at 10 °C, under foliage with 2 % of N",
        "g/m2/yr",
        (0, 100),
        5,
    )
    beyond_crown: float = _with_nitrogen(
        "how far past its crown a lone tree wins the soil's supply from the sward",
        "m",
        (0.1, 100),
        1,
    )
    half_roots: float = _with_nitrogen(
        "fine roots that take up half of what the soil offers", "g/m2", (1, 5000), 25
    )
    in_wood: float = _with_nitrogen("of wood and coarse roots, per dry mass", "mg/g", (0, 20), 1)
    in_fine_roots: float = _with_nitrogen("of fine roots, per dry mass", "mg/g", (0, 50), 8)
    resorption: float = _with_nitrogen(
        "share of the foliage's usual nitrogen that is withdrawn before it falls",
        "",
        (0.1, 0.9),
        0.5,
        "Aerts 1996",
    )
    on_capacity: float = _with_nitrogen(
        "Vcmax, Jmax and Rd go as the leaf's nitrogen to this power", "", (0, 2), 0.7
    )
    on_uptake: float = _with_nitrogen(
        "a root's uptake goes as the leaf's nitrogen to minus this power", "", (0, 10), 4
    )
    on_roots: float = _with_nitrogen(
        "fine roots go as the leaf's nitrogen to minus this power",
        "",
        (0, 5),
        1.6,
    )
