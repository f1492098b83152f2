"""Letting the crowns of an inventory fit their real neighbours, before its year 0."""

from collections.abc import Sequence

from bridge.processes.process import Environment
from bridge.simulation.loop import Loop
from bridge.species.species import Species
from bridge.stand.stand import Stand
from lignum.stands.inventory.templates import Seasons
from lsys.strings.string import LString

YEARS = 3  # about the life of a needle, so that most foliage is made in its real place


def settled(
    stand: Stand, species: Sequence[Species], seasons: Seasons, seed: int
) -> dict[int, LString]:
    """Grow a stand for some years, and return the strings of the living trees by their numbers.

    Only species that grow from traits fill the room that they find, so others give none.
    """
    if not all(kind.has_traits for kind in species):
        return {}
    loop = Loop(Environment(species, lambda _, year: seasons(year), seed))
    for _ in range(YEARS * loop.clock.steps_a_year):
        stand = loop.step(stand).stand
    trees = enumerate(stand.strings())
    return {number: tree for number, tree in trees if tree.column("Root", "alive")[0]}
