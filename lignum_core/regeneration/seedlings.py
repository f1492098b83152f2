"""Seedlings as counts, which wait on the ground until they are tall enough to be trees.

A seedling's `progress` is the years of full light and ample water that its growth amounts to.
The constants are our own, and have not been tested against measurements.
"""

from typing import NamedTuple

import numpy as np

from lignum_core.arrays import Flags, Floats, Indices
from lignum_core.regeneration.seeds import MILLIGRAM
from lignum_core.structure.measures import BREAST_HEIGHT
from lignum_core.traits import Traits
from lignum_core.water.settings import Hydraulics

FIRST_HEIGHT = 0.03  # m, of a germinant
GROWTH_OF_A_YEAR = 100  # times its mass, for a germinant in the open
BEST_SURVIVAL = 0.9  # a year
FEWEST = 1e-3  # on a square; fewer are forgotten
OLDEST = 50  # years


class Seedlings(NamedTuple):
    """Each row has the `number` of seedlings of one `species` and `age` in years on one `square`.

    `mother` is the number of a tree that stands for their mothers, or -1 for seed from outside.
    """

    species: Indices
    square: Indices
    mother: Indices
    age: Indices
    number: Floats
    progress: Floats
    height: Floats  # m

    @classmethod
    def of_germinants(cls, species: int, number: Floats, mother: Indices) -> "Seedlings":
        """Return rows for the germinants of a species, given their `number` on each square."""
        size = len(number)
        rows = cls(
            species=np.full(size, species),
            square=np.arange(size),
            mother=mother,
            age=np.zeros(size, np.int64),
            number=number,
            progress=np.zeros(size),
            height=np.full(size, FIRST_HEIGHT),
        )
        return rows.only(number >= FEWEST)

    @classmethod
    def joined(cls, parts: "list[Seedlings]") -> "Seedlings":
        return cls._make(map(np.concatenate, zip(NO_SEEDLINGS, *parts, strict=True)))

    def only(self, rows: Flags | Indices) -> "Seedlings":
        return Seedlings._make(column[rows] for column in self)


NO_SEEDLINGS = Seedlings._make([*np.empty((4, 0), np.int64), *np.empty((3, 0))])


def germinating(seed_mass: float) -> float:
    """Return the share of seeds of this mass in kgC that become seedlings.

    Larger seeds do better (Moles and Westoby 2004): 5 % at a gram, and as the root of the mass.
    """
    return float(min(0.05 * np.sqrt(seed_mass / (1000 * MILLIGRAM)), 0.5))


def years_from_seed(seed_mass: float, seedling_mass: float) -> float:
    """Return the years that a seed takes in the open to become a seedling. Both are in kgC."""
    return float(max(np.log(seedling_mass / seed_mass) / np.log(GROWTH_OF_A_YEAR), 0))


def topsoil_stress(potentials: Floats, hydraulics: Hydraulics) -> float:
    """Return the mean closure of a seedling's stomata, from the topsoil's daily MPa."""
    span = hydraulics.stomata_open - hydraulics.stomata_shut
    closure = np.clip((hydraulics.stomata_open - potentials) / span, 0, 1)
    return float(closure.mean()) if len(closure) else 1.0


def survival(light: Floats, stress: float, youth: Floats, traits: Traits) -> Floats:
    """Return the share of seedlings that live through a year, at a relative `light`.

    Half as many live at `traits.least_light` as in the open. While it is young, a seedling from
    a large seed needs less (Walters and Reich 2000), and drought kills it more often. `youth` is 1
    in a germinant, and 0 at breast height.
    """
    least = traits.least_light * (traits.seed_mass / (10 * MILLIGRAM)) ** (-0.1 * youth)
    return np.asarray(BEST_SURVIVAL * light**4 / (light**4 + least**4) * (1 - stress * youth))


def a_year_older(
    rows: Seedlings, ground: tuple[Floats, float, float], traits: Traits, years_needed: float
) -> Seedlings:
    """Return the seedlings of one species after a year, without those that are too few or too old.

    ground: each square's relative light, the topsoil's stress, and a square's area in m².
    years_needed: the progress at which they reach breast height.

    They grow by light and water as the leader of `tree` does. Each needs a square of ground whose
    side is half its height.
    """
    light, stress, area = ground[0][rows.square], *ground[1:]
    number = rows.number * survival(light, stress, 1 - rows.progress / years_needed, traits)
    progress = np.minimum(rows.progress + np.sqrt(light) * (1 - stress), years_needed)
    height = FIRST_HEIGHT * (BREAST_HEIGHT / FIRST_HEIGHT) ** (progress / years_needed)
    number = np.minimum(number, area / (height / 2) ** 2)
    older = rows._replace(age=rows.age + 1, number=number, progress=progress, height=height)
    return older.only((number >= FEWEST) & (older.age <= OLDEST))
