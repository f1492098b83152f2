"""A species' measurable traits, and the settings that follow from them if a file leaves them out.

A relation reads and gives values in the units in which files write them. docs/traits.md has the
reasons, and says which figures are recalled and which are fitted.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from lignum_core.settings import choice_of, setting

NEEDED_TRAITS = "foliage.specific_area", "wood.density"  # which have no default
USUAL_VCMAX = 50  # µmol/m²/s
FROM_TRAITS = choice_of("traits.leaf", "needle", "broad")


def _trait(*values: Any) -> Any:
    return setting(*values, needs=[FROM_TRAITS])


@dataclass(frozen=True)
class Traits:
    """The section `traits` has what a flora or a database says of a species.

    Its other traits are `foliage.specific_area`, `foliage.nitrogen`, `wood.density` and
    `hydraulics.p50`.
    """

    leaf: str = setting(
        "with `needle` or `broad`, settings that a file leaves out follow from the traits",
        default="none",
        kind="choice",
        choices=("none", "needle", "broad"),
    )
    leaf_life: float = _trait("under a year means deciduous", "yr", (0.1, 30), 0.5)
    leaf_length: float = _trait("of a blade or a needle", "m", (0.002, 1), 0.08)
    shade_tolerance: float = _trait(
        "from 1, the least, to 5", "", (0.5, 5.5), 3, "Niinemets and Valladares 2006"
    )
    max_height: float = _trait("the usual greatest height", "m", (2, 130), 35)
    seed_mass: float = _trait("dry mass of one seed", "mg", (0.001, 1e6), 50)
    seed_effort: float = _trait(
        "share of its reserve that a grown tree spends on seed, with --regenerate",
        "",
        (0, 0.9),
        0.08,
    )
    least_light: float = _trait("in which a bud of a sunlit tree lives", "", (0.001, 0.9), 0.1)
    intolerant_light: float = _trait("that light at a tolerance of 1", "", (0.01, 0.9), 0.35)
    tolerance_step: float = _trait("its factor for each class of tolerance", "", (0.1, 1), 0.56)
    leaf_ageing: float = _trait(
        "mean capacity goes as the leaves' life to minus this power", "", (0, 1), 0.42
    )
    sapwood_per_leaf: float = _trait(
        "the least sapwood for a leaf area with a Vcmax of 50", "cm2/m2", (0.1, 50), 2
    )
    sapwood_upkeep: float = _trait(
        "dry mass that a volume of sapwood respires", "kg/m3/yr", (0, 100), 10
    )
    roots_per_leaf: float = _trait(
        "fine roots for a leaf area of the usual thickness", "g/m2", (1, 1000), 90
    )


Values = Mapping[str, Any]


class Relation(NamedTuple):
    """A relation gives one setting from others. `words` spell it, with its source."""

    words: str
    of: Callable[[Values], float | str]


def _is_needle(values: Values) -> bool:
    return bool(values["traits.leaf"] == "needle")


def _vcmax(values: Values) -> float:
    """Return Vcmax at 25 °C from the grams of nitrogen in a m² of leaf (Kattge et al. 2009)."""
    per_area = values["foliage.nitrogen"] / values["foliage.specific_area"]
    when_young = 34.05 + 9.71 * per_area if _is_needle(values) else 5.40 + 30.38 * per_area
    return float(when_young * max(values["traits.leaf_life"], 1) ** -values["traits.leaf_ageing"])


def _huber_value(values: Values) -> float:
    """Return the cm² of sapwood that a m² of leaf needs, which rises with its capacity."""
    return float(values["traits.sapwood_per_leaf"] * values["photosynthesis.vcmax"] / USUAL_VCMAX)


def _conductance(values: Values) -> float:
    """Return the leaves' conductance in mmol/m²/s/MPa, which suffices for what stomata let out."""
    demand = values["photosynthesis.vcmax"] * (1 + values["stomata.g1"])
    return float(demand / -values["hydraulics.stomata_shut"] / 11)


def _least_light(values: Values) -> float:
    """Return the relative light in which a bud of a sunlit tree dies.

    It falls by one factor with each class of tolerance (Niinemets and Valladares 2006).
    """
    classes = values["traits.shade_tolerance"] - 1
    return float(values["traits.intolerant_light"] * values["traits.tolerance_step"] ** classes)


def _decay(values: Values) -> float:
    """Return the rate of decay in 1/yr, which is high in light, rich wood and in pioneers.

    The directions are those of Weedon et al. (2009) and Loehle (1988). The powers and the level are
    chosen so that a birch lives for about 130 years, and an oak for over 300.
    """
    by_wood = (500 / values["wood.density"] * values["foliage.nitrogen"] / 20) ** 2
    return float(by_wood * (values["traits.seed_mass"] / 10) ** -0.1 / 70)


def _leaf_width(values: Values) -> float:
    return 0.0015 if _is_needle(values) else float(0.6 * values["traits.leaf_length"])


def _drawn_size(values: Values) -> float:
    """Return the m² of a blade, or of the needles on a twig, for pictures."""
    length = values["traits.leaf_length"]
    return float(0.13 * length if _is_needle(values) else 0.45 * length**2)


RELATIONS = {
    "phenology.habit": Relation(
        "deciduous if the leaves live under a year",
        lambda v: "deciduous" if v["traits.leaf_life"] < 1 else "evergreen",
    ),
    "photosynthesis.vcmax": Relation("linear in nitrogen per area; Kattge et al. 2009", _vcmax),
    "photosynthesis.jmax": Relation(
        "1.67 times Vcmax; Medlyn et al. 2002", lambda v: 1.67 * v["photosynthesis.vcmax"]
    ),
    "photosynthesis.rd": Relation(
        "1.5 % of Vcmax; Collatz et al. 1991", lambda v: 0.015 * v["photosynthesis.vcmax"]
    ),
    "traits.least_light": Relation(
        "falls by one factor for each class of tolerance; Niinemets and Valladares 2006",
        _least_light,
    ),
    "hydraulics.stomata_shut": Relation(
        "follows P50, and levels off at -3 MPa; after Martin-StPaul et al. 2017",
        lambda v: 3 * math.expm1(v["hydraulics.p50"] / 2),
    ),
    "hydraulics.stomata_open": Relation(
        "0.6 of the way to shut", lambda v: 0.6 * v["hydraulics.stomata_shut"]
    ),
    "hydraulics.slope": Relation(
        "16 + 1092 exp(P50); Domec and Gartner 2001",
        lambda v: 16 + 1092 * math.exp(v["hydraulics.p50"]),
    ),
    "hydraulics.leaf_conductance": Relation(
        "in step with the leaves' demand for water; after Brodribb and Feild 2000", _conductance
    ),
    "hydraulics.root_conductance": Relation(
        "as the leaves'", lambda v: v["hydraulics.leaf_conductance"]
    ),
    "wood.strength": Relation(
        "two fifths of the strength of green wood, which goes as density; Niklas and Spatz 2010",
        lambda v: 0.05 * v["wood.density"],
    ),
    "wood.respiration": Relation(
        "goes with the sapwood's volume, and not its mass; Ryan et al. 1995",
        lambda v: v["traits.sapwood_upkeep"] / v["wood.density"],
    ),
    "wood.decay": Relation(
        "faster with light wood, rich leaves and small seeds; after Weedon et al. 2009", _decay
    ),
    "wood.foliage_per_sapwood": Relation(
        "from the Huber value and SLA",
        lambda v: 5000 / (_huber_value(v) * v["foliage.specific_area"]),
    ),
    "roots.per_foliage": Relation(
        "from the roots per leaf area and SLA",
        lambda v: v["traits.roots_per_leaf"] * v["foliage.specific_area"] / 1000,
    ),
    "growth.reserve": Relation(
        "up to a year's new foliage, as tolerant trees store more; Kobe 1997",
        lambda v: v["traits.shade_tolerance"] / 5 / max(v["traits.leaf_life"], 1),
    ),
    "nitrogen.in_wood": Relation(
        "a twentieth of the leaves'; after Kerkhoff et al. 2006",
        lambda v: v["foliage.nitrogen"] / 20,
    ),
    "nitrogen.in_fine_roots": Relation(
        "a third of the leaves', net of what is withdrawn; after Kerkhoff et al. 2006",
        lambda v: v["foliage.nitrogen"] / 3,
    ),
    "foliage.width": Relation("0.6 of a blade's length, or 1.5 mm for a needle", _leaf_width),
    "foliage.needle_length": Relation("the leaf's length", lambda v: v["traits.leaf_length"]),
    "foliage.leaf_size": Relation("from the leaf's length, for pictures", _drawn_size),
}
