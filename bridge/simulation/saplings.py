"""The young tree that a species' seedlings become, which is grown once from its axiom."""

from collections.abc import Callable

from bridge.processes.process import Environment
from bridge.simulation.loop import Loop
from bridge.simulation.regeneration import Sapling
from bridge.species.axiom import median_seedling
from bridge.species.species import Species
from bridge.stand.stand import Stand
from bridge.tree import ledger
from bridge.tree.view import TreeView
from lignum_core.halfhours import HalfHours
from lignum_core.regeneration.seedlings import years_from_seed
from lignum_core.structure.measures import BREAST_HEIGHT

MOST_YEARS = 20


def sapling_of(species: Species, seasons: Callable[[int], HalfHours]) -> Sapling:
    """Grow an average seedling in the open, by whole years, until it passes breast height.

    One that dies first is taken as it last was alive.
    """
    loop = Loop(Environment([species], lambda _, year: seasons(year)))
    string, parameters = median_seedling(species), species.parameters
    carbon = ledger.stock(TreeView(string), parameters, ledger.CARBON)[0]
    years = years_from_seed(parameters.traits.seed_mass, carbon)
    stand = Stand.of(string)
    for _ in range(MOST_YEARS):
        for _ in range(loop.clock.steps_a_year):
            outcome = loop.step(stand)
            stand = outcome.stand
        years += 1
        string = stand.cohorts[0].string if stand.alive else string
        if outcome.summary["height_m"][0] >= BREAST_HEIGHT or not stand.alive:
            break
    return Sapling(string, years)
