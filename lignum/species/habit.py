"""The components that a species gets from its traits."""

from lignum.species.traits import SpeciesTraits

PIONEER_TOLERANCE = 2.2  # broad leaves that bear less shade than this have free growth
CONIFERS = {
    "rauh": [
        "use rauh(whorl = 4.5, interwhorl = 0 /m, side = 0.3, spread = 0.15)",
        "use branch-angle(insertion = 68 deg, set_angle = 20 deg, twig_angle = 15 deg)",
    ],
    "massart": [
        "use massart",
        "use branch-angle(insertion = 75 deg, set_angle = 0 deg, twig_angle = -15 deg)",
    ],
    "troll": [
        "use troll(side = 0.45)",
        "use branch-angle(insertion = 75 deg, set_angle = 0 deg, twig_angle = -15 deg)",
    ],
}


def habit(traits: SpeciesTraits) -> list[str]:
    """Return the lines that choose a species' components and their arguments."""
    if traits.leaf == "needle":
        pruning = "use self-pruning(dead_branch_stays = 25 yr)"
        return [
            *CONIFERS[traits.architecture],
            "use needles",
            pruning,
            "param crown_radius = 4.5 m",
        ]
    lines = [f"use {traits.architecture}", "use short-shoots", "use reiteration"]
    if traits.shade_tolerance < PIONEER_TOLERANCE:
        lines += ["use free-growth", "param crown_radius = 7 m"]
    return lines
