"""The components that a species gets from its traits.

Their arguments are round figures near those that were fitted to the built-in species.
"""

from lignum.species.traits import SpeciesTraits

PIONEER_TOLERANCE = 2.2  # broad leaves that bear less shade than this have free growth
SHOOTS = "use preformed-shoots(leader = 0.55 m)"
CONIFERS = {
    "rauh": [
        "use rauh(whorl = 4.5, interwhorl = 0 /m, internode = 0.4 m, side = 0.38, spread = 0.15)",
        "use branch-angle(insertion = 68 deg, set_angle = 20 deg, twig_angle = 15 deg)",
    ],
    "massart": [
        "use massart",
        "use branch-angle(insertion = 75 deg, set_angle = -5 deg, twig_angle = -20 deg)",
    ],
    "troll": [
        "use troll(side = 0.45)",
        "use branch-angle(insertion = 75 deg, set_angle = 0 deg, twig_angle = -15 deg)",
    ],
}
BROADLEAVES = {
    "rauh": [
        "use rauh(side = 0.9)",
        "use reiteration(fork_angle = 60 deg, fork_aim = 65 deg)",
        "use branch-angle(insertion = 60 deg, set_angle = 40 deg, uprightness = 0.5 /m)",
        "use preformed-shoots(leader = 0.6 m)",
    ],
    "massart": [
        "use massart",
        "use reiteration",
        "use branch-angle(insertion = 65 deg, set_angle = 25 deg, twig_angle = 10 deg)",
        SHOOTS,
    ],
    "troll": [
        "use troll",
        "use reiteration(forks = 0.2 /m)",
        "use branch-angle(set_angle = 45 deg, twig_angle = 5 deg, uprightness = 0.5 /m)",
        SHOOTS,
    ],
}


def _crown(traits: SpeciesTraits, widest: float) -> str:
    """Return the crown's radius: the share `widest` of the height, and less if it bears shade."""
    share = widest * (1 - (traits.shade_tolerance - 1) / 8)
    return f"param crown_radius = {max(share * traits.max_height, 2):.1f} m"


def habit(traits: SpeciesTraits) -> list[str]:
    """Return the lines that choose a species' components and their arguments."""
    model = traits.architecture
    if traits.leaf == "needle":
        pruning = "use self-pruning(dead_branch_stays = 25 yr)"
        return [*CONIFERS[model], "use needles", SHOOTS, pruning, _crown(traits, 0.16)]
    if traits.shade_tolerance < PIONEER_TOLERANCE:
        return [
            f"use {model}(side = 0.45)",
            "use short-shoots",
            "use reiteration(forks = 0.05 /m, lowest_fork = 8 m)",
            "use branch-angle(insertion = 43 deg, set_angle = 60 deg)",
            "use free-growth",
            _crown(traits, 0.2),
        ]
    architecture, *others = BROADLEAVES[model]
    return [architecture, "use short-shoots", *others, _crown(traits, 0.42)]
