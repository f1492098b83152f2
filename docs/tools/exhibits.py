"""The trees that the gallery shows for each component and species."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Panel:
    """A panel is one tree or stand, which is a built-in species with any `changes` added to it."""

    title: str
    species: str
    years: int
    changes: tuple[str, ...] = ()
    planting: dict[str, object] = field(default_factory=dict)
    bare: bool = False  # drawn after its leaves have fallen

    @property
    def text(self) -> str:
        """Return the species as `lignum.Simulation` takes it."""
        return (
            "\n".join([f"extends {self.species}", *self.changes]) if self.changes else self.species
        )


@dataclass(frozen=True)
class Exhibit:
    """An exhibit is a row of panels on one scale, with a caption."""

    caption: str
    panels: tuple[Panel, ...]
    height: float = 3.0  # inches


def _variants(
    caption: str, species: str, years: int, changes: dict[str, str], **options: object
) -> Exhibit:
    """Show a species with each of some changes, whose lines are parted by semicolons."""
    panels = (
        Panel(title, species, years, tuple(filter(None, lines.split("; "))), **options)
        for title, lines in changes.items()
    )
    return Exhibit(caption, tuple(panels))


def _life(species: str, spacing: float, ages: tuple[int, ...] = (12, 35, 80)) -> Exhibit:
    """Show a species alone at some ages, and in a stand at the last."""
    planting = {"grid": "3x2", "spacing": spacing, "wrap": True}
    alone = (Panel(f"{age} years", species, age) for age in ages)
    stand = Panel(f"{ages[-1]} years, at {spacing:g} m", species, ages[-1], planting=planting)
    return Exhibit("", (*alone, stand), height=4.4)


def _youth(species: str, *ages: int, **planting: object) -> Exhibit:
    return Exhibit("", tuple(Panel(f"{age} years", species, age, (), planting) for age in ages))


_EVEN_LIMBS = "drop use reiteration; use rauh(side = 0.8, spread = 0, internode = 0.25 m)"
_FORKING = "use reiteration(forks = 1 /m, fork_angle = 70 deg, fork_aim = 65 deg)"

COMPONENTS = {
    "rauh": _variants(
        "A Scots pine of 14 years has fewer or more branches in each tier.",
        "pinus-sylvestris",
        14,
        {f"whorl = {count}": f"use rauh(whorl = {count}, interwhorl = 0)" for count in (2, 5)},
    ),
    "massart": _variants(
        "A spruce of 22 years has shorter or longer branches.",
        "picea-abies",
        22,
        {f"side = {side}": f"use massart(side = {side})" for side in (0.35, 0.7)},
    ),
    "troll": _variants(
        "A beech of 10 years, in winter, has its own two ranks or the tiers of `rauh`.",
        "fagus-sylvatica",
        10,
        {
            "troll": "drop use reiteration",
            "rauh(whorl = 4)": "drop use reiteration; drop use troll; "
            "use rauh(whorl = 4, interwhorl = 0)",
        },
        bare=True,
    ),
    "preformed-shoots": _variants(
        "A pine of 10 years has a shorter or a longer leader in its bud.",
        "pinus-sylvestris",
        10,
        {f"leader = {m} m": f"use preformed-shoots(leader = {m} m)" for m in (0.3, 0.7)},
    ),
    "free-growth": _variants(
        "A birch of 10 years grows with and without it.",
        "betula-pendula",
        10,
        {"with": "", "without": "drop use free-growth"},
    ),
    "short-shoots": _variants(
        "A maple of 18 years, in winter, has no long twigs if all buds on its limbs make rosettes.",
        "acer-saccharum",
        18,
        {
            "without": f"{_EVEN_LIMBS}; drop use short-shoots",
            "weakest = 0.7": f"{_EVEN_LIMBS}; use short-shoots(weakest = 0.7)",
        },
        bare=True,
    ),
    "leaves": Exhibit(
        "An oak of 15 years is shown in summer and in winter.",
        (Panel("summer", "quercus-robur", 15), Panel("winter", "quercus-robur", 15, bare=True)),
    ),
    "needles": _variants(
        "A pine of 14 years keeps its needles for a shorter or a longer time.",
        "pinus-sylvestris",
        14,
        {f"leaf_life = {life} yr": f"traits: leaf_life = {life} yr" for life in (1.5, 5)},
    ),
    "branch-angle": _variants(
        "The limbs of a birch of 12 years, in winter, spread, rise or stand upright.",
        "betula-pendula",
        12,
        {
            f"insertion = {insertion}°\nset_angle = {slope}°": "use branch-angle("
            f"insertion = {insertion} deg, set_angle = {slope} deg)"
            for insertion, slope in ((85, 0), (50, 45), (25, 85))
        },
        bare=True,
    ),
    "self-pruning": _variants(
        "Spruces of 40 years at 2.5 m keep their dead branches, in grey, for 2 or 35 years.",
        "picea-abies",
        40,
        {
            f"{years} years": f"use self-pruning(dead_branch_stays = {years} yr)"
            for years in (2, 35)
        },
        planting={"grid": "2x2", "spacing": 2.5, "wrap": True},
    ),
    "reiteration": Exhibit(
        "A birch of 14 years, in winter, keeps one leader, forks, or has sprouted from a cut.",
        (
            Panel("without", "betula-pendula", 14, ("drop use reiteration",), bare=True),
            Panel("forks = 1 /m", "betula-pendula", 14, (_FORKING,), bare=True),
            Panel(
                "pollarded at 8 years",
                "betula-pendula",
                14,
                planting={"manage": "age 8: pollard at 2 m"},
                bare=True,
            ),
        ),
    ),
}

FROM_TRAITS = {
    "pinus-sylvestris": _life("pinus-sylvestris", 4),
    "picea-abies": _life("picea-abies", 4),
    "betula-pendula": _life("betula-pendula", 4, (12, 30, 60)),
    "fagus-sylvatica": _life("fagus-sylvatica", 5),
    "quercus-robur": _life("quercus-robur", 5),
    "acer-saccharum": _life("acer-saccharum", 5),
    "populus-deltoides": _life("populus-deltoides", 5, (5, 12, 25)),
}

OF_PAPERS = {
    "cottonwood": _youth("cottonwood", 2, 3, 5),
    "cottonwood-stand": _youth("cottonwood-stand", 2, 4, grid="3x2", spacing=1, wrap=True),
    "cottonwood-2006": _youth("cottonwood-2006", 2, 4),
    "scots-pine-1996": _youth("scots-pine-1996", 5, 10),
    "scots-pine-1998": _youth("scots-pine-1998", 5, 10),
    "scots-pine": _youth("scots-pine", 5, 10, 15),
    **{
        name: _youth(name, 5, 10)
        for name in (f"sugar-maple{gap}" for gap in ("", "-g1", "-g2", "-g3", "-g5", "-open"))
    },
}

EXAMPLES = {
    "malus-domestica": _youth("malus-domestica", 4, 8),
    "generic-broadleaf": _youth("generic-broadleaf", 5, 15),
    "sapling": _youth("sapling", 3, 5),
}

# The picture on the front pages has each species at an age when it is 15 to 18 m tall.
SEVEN_SPECIES = tuple(
    Panel(f"{name}\n{years} years", species, years)
    for name, species, years in (
        ("Scots pine", "pinus-sylvestris", 50),
        ("silver birch", "betula-pendula", 30),
        ("Norway spruce", "picea-abies", 45),
        ("pedunculate oak", "quercus-robur", 40),
        ("cottonwood", "populus-deltoides", 13),
        ("beech", "fagus-sylvatica", 40),
        ("sugar maple", "acer-saccharum", 35),
    )
)

EXHIBITS = COMPONENTS | FROM_TRAITS | OF_PAPERS | EXAMPLES
