"""The settings of new shoots, wood, roots and growth."""

from dataclasses import dataclass

from lignum_core.settings import WATER, Curve, above_zero, setting
from lignum_core.structure.colours import BARKS

_STOUT = above_zero("shoots.slenderness")


@dataclass(frozen=True)
class Shoots:
    """The section `shoots` ties a new shoot's radius and foliage to its length."""

    slenderness: float = setting(
        "length over radius of a new shoot; 0 for no such tie", "", (0, 1e4), 0
    )
    primary_heartwood: float = setting(
        "share of that shoot's section that is heartwood", "", (0, 0.99), 0, needs=[_STOUT]
    )
    foliage_per_surface: float = setting(
        "foliage on that shoot's surface", "kg/m2", (0, 100), 0, needs=[_STOUT]
    )
    foliage_by_length: Curve = setting(
        "m2 of leaves on a new shoot of at least each length", "", (0, 100), 0, kind="curve"
    )


@dataclass(frozen=True)
class Wood:
    """The section `wood` describes what wood costs, supplies and bears."""

    density: float = setting("dry mass per fresh volume", "kg/m3", (50, 1500))
    foliage_per_sapwood: float = setting("foliage that sapwood can supply", "kgC/m2", (1, 5000))
    respiration: float = setting("maintenance per mass of sapwood", "1/yr", (0, 5))
    sapwood_senescence: float = setting(
        "sapwood that turns to heartwood; with growth.model = needs, only that which no foliage "
        "uses, and coarse roots whose wood is gone die at this rate too",
        "1/yr",
        (0, 1),
    )
    pipes: str = setting(
        "what above a segment its sapwood must match",
        default="foliage",
        kind="choice",
        choices=("foliage", "sapwood"),
    )
    bark_respiration: float = setting(
        "maintenance of cambium and phloem, per surface of wood", "gC/m2/yr", (0, 1000), 0
    )
    branch_sapwood: float = setting(
        "sapwood for a given foliage in a branch, over that in the stem", "", (0.2, 5), 1
    )
    ring: float = setting(
        "the least section that it needs anew, per sapwood needed", "1/yr", (0, 5), 0
    )
    surplus_growth: float = setting(
        "the most section that surplus carbon adds, per sapwood needed", "1/yr", (0, 1000), 1000
    )
    strength: float = setting("the stress that wood thickens to", "MPa", (0.1, 500), 20)
    wind_load: float = setting("of a storm, per leaf area", "Pa", (0, 1000), 10)
    by_load: float = setting(
        "0 if a surplus thickens wood by the foliage above it, 1 if by its load", "", (0, 1), 0
    )
    by_light: float = setting("foliage claims a surplus by its light, to this power", "", (0, 2), 0)
    butt_swell: float = setting("extra section of the stem at the ground", "", (0, 5), 0)
    decay: float = setting(
        "1 over the mean age at which heartwood is 63 % rotten; at 0 nothing rots or falls",
        "1/yr",
        (0, 1),
        0,
    )
    joined_length: float = setting(
        "bare internodes of branches are joined into segments up to this long; 0 for never",
        "m",
        (0, 100),
        0,
    )
    colour: str = setting(
        "of the bark, in pictures only; thin twigs stay brown",
        default="brown",
        kind="choice",
        choices=tuple(BARKS),
    )


@dataclass(frozen=True)
class Roots:
    """The section `roots` describes how roots grow, respire and die."""

    per_foliage: float = setting(
        "new root per new foliage; by need, fine root per foliage", "kg/kg", (0, 10)
    )
    respiration: float = setting("maintenance per mass of root", "1/yr", (0, 5))
    senescence: float = setting("root that dies; by need, fine root", "1/yr", (0, 1))
    coarse: float = setting("new coarse root per new wood", "kg/kg", (0, 2), 0.2)


@dataclass(frozen=True)
class Growth:
    """The section `growth` describes how carbon is shared out."""

    model: str = setting(
        "how `allocate` shares out carbon: by LIGNUM's λ, or by need",
        default="lignum",
        kind="choice",
        choices=("lignum", "needs"),
    )
    respiration: float = setting("share of the carbon for growth that is respired", "", (0, 0.9))
    reserve: float = setting("reserve kept by autumn, per foliage", "kgC/kgC", (0, 10), 0)
    storage_time: float = setting(
        "in which wood and roots use the carbon beyond that reserve; 0 for at once",
        "yr",
        (0, 20),
        0,
        needs=[WATER],
    )
    flush: float = setting("share of the reserve that `unfold` may spend", "", (0, 1), 0.8)
    leader_first: float = setting(
        "when others get a share λ of their needs, the leader gets λ^(1 - this)", "", (0, 1), 0.7
    )
    shortest_shoot: float = setting("a shorter shoot does not grow at all", "m", (0, 1), 0)
    longest_shoot: float = setting(
        "in one step; what is left over is stored", "m", (0.01, 100), 100
    )
