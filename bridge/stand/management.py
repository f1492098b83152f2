"""What a forester does to a stand at the end of a year."""

import math
from dataclasses import dataclass

PLANT = "plant"  # which trees, and when, is in the stand itself: see `nursery`
IRRIGATE, FERTILISE, DEFOLIATE = "irrigate", "fertilise", "defoliate"
STORM, SOW, POLLARD = "storm", "sow", "pollard"
ON_THE_SOIL = IRRIGATE, FERTILISE  # these choose no trees


@dataclass(frozen=True)
class Operation:
    """An operation is an `action` at some `ages`, and comes from a `line` of its file.

    The actions are thin, prune, coppice, pollard, plant, sow, irrigate, fertilise, defoliate and
    storm.

    It takes the listed `trees`; or those in so many `gaps`; or `every` so many rows or columns, as
    `order` says; or else, in that `order` (below, above or random), a `share` of the trees or
    enough to `leave` so many on each m², or a `basal_area`. It looks only at trees within the
    `diameters`, and if it names `species`, by their numbers, at those alone.
    """

    action: str
    ages: tuple[int, ...]
    line: int
    species: tuple[int, ...] = ()
    trees: tuple[int, ...] = ()
    every: int = 0
    order: str = "below"
    share: float = 1.0
    leave: float | None = None
    basal_area: float | None = None  # m² per m²
    diameters: tuple[float, float] = (0.0, math.inf)  # m, at breast height
    height: float = 0.0  # m; of pruning, or of a stump
    shoots: int = 1  # from a stump
    amount: float = 0.0  # m of water, kg of nitrogen or seeds per m², a share of foliage, or m/s
    gaps: int = 0
    width: float = 0.0  # m, of a gap
    centre: tuple[float, float] | None = None  # its x and y in m, if not the thickest tree's
