"""The traits that a table may give: their units, plausible ranges and usual values."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class SpeciesTraits:
    """These are the traits of one species, in the units in which its file has them."""

    leaf: str  # needle or broad
    architecture: str  # rauh, massart or troll
    leaf_life: float  # yr
    leaf_length: float  # m
    shade_tolerance: float  # from 1, the least, to 5
    max_height: float  # m
    seed_mass: float  # mg
    specific_area: float  # m²/kg
    nitrogen: float  # mg/g
    density: float  # kg/m³
    p50: float  # MPa


class Expected(NamedTuple):
    """A trait of one kind of leaf is plausible from `low` to `high`, and may be assumed `usual`."""

    low: float
    usual: float
    high: float


class Trait(NamedTuple):
    """A trait is a setting of this `section`. A table gives it in any of these `roles`."""

    section: str
    unit: str
    words: str
    roles: tuple[str, ...]
    needle: Expected
    broad: Expected

    def expected(self, leaf: str) -> Expected:
        """Return the range and the usual value for needles or for broad leaves."""
        return self.needle if leaf == "needle" else self.broad


# The ranges and the usual values are chosen, as round figures for temperate and boreal trees.
TRAITS = {
    "leaf_life": Trait(
        "traits",
        "yr",
        "leaf life",
        ("leaf_life",),
        needle=Expected(0.3, 4, 30),
        broad=Expected(0.15, 0.5, 5),
    ),
    "leaf_length": Trait(
        "traits",
        "m",
        "leaf length",
        ("leaf_length",),
        needle=Expected(0.002, 0.03, 0.5),
        broad=Expected(0.005, 0.08, 1),
    ),
    "shade_tolerance": Trait(
        "traits",
        "",
        "shade tolerance",
        ("shade_tolerance",),
        needle=Expected(0.5, 3, 5.5),
        broad=Expected(0.5, 3, 5.5),
    ),
    "max_height": Trait(
        "traits",
        "m",
        "greatest height",
        ("max_height",),
        needle=Expected(2, 40, 130),
        broad=Expected(2, 30, 130),
    ),
    "seed_mass": Trait(
        "traits",
        "mg",
        "seed mass",
        ("seed_mass", "thousand_seed_mass"),
        needle=Expected(0.1, 10, 30_000),
        broad=Expected(0.005, 50, 500_000),
    ),
    "specific_area": Trait(
        "foliage",
        "m2/kg",
        "specific leaf area",
        ("specific_area", "leaf_mass_per_area"),
        needle=Expected(1, 5, 25),
        broad=Expected(2, 15, 70),
    ),
    "nitrogen": Trait(
        "foliage",
        "mg/g",
        "leaf nitrogen",
        ("nitrogen",),
        needle=Expected(4, 13, 35),
        broad=Expected(5, 22, 60),
    ),
    "density": Trait(
        "wood",
        "kg/m3",
        "wood density",
        ("density", "specific_gravity"),
        needle=Expected(200, 420, 900),
        broad=Expected(100, 550, 1400),
    ),
    "p50": Trait(
        "hydraulics",
        "MPa",
        "P50",
        ("p50",),
        needle=Expected(-19, -3.6, -1),
        broad=Expected(-15, -2.7, -0.3),
    ),
}
