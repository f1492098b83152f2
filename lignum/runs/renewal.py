"""What `--regenerate` needs of a run, and the table of its seedlings."""

import warnings

import numpy as np

from bridge.simulation.regeneration import sets_seed
from bridge.stand.management import SOW
from bridge.stand.stand import Stand
from lignum.files.table import listed
from lignum.runs.recipe import Recipe
from lignum.stands.tables import Columns
from lignum_core.regeneration.seedlings import Seedlings
from lignum_core.regeneration.seeds import Squares
from lsys.errors import InputError, InputWarning

MAX_HECTARES = 100
_OF_TRAITS = "Use a species that extends tree, such as pinus-sylvestris."


def _require_sowable(recipe: Recipe, stand: Stand) -> None:
    """Refuse a plan that sows where no seedling could come up."""
    for sowing in (operation for operation in recipe.operations if operation.action == SOW):
        assert recipe.management is not None
        line = recipe.management.line(sowing.line)
        if not recipe.regenerate:
            raise InputError(line, "this run keeps no seedlings", "Add --regenerate.")
        if not stand.plots:
            raise InputError(line, "there is no ground to sow", "Give its size with --plot.")
        if not all(sets_seed(recipe.species[kind]) for kind in sowing.species):
            raise InputError(line, "this species cannot grow from seed", _OF_TRAITS)


def require_fit_to_regenerate(recipe: Recipe, stand: Stand) -> None:
    """Refuse a stand that cannot renew itself as asked, and warn if it can only in part."""
    _require_sowable(recipe, stand)
    if not recipe.regenerate:
        return
    kinds = zip(recipe.names, recipe.species, strict=True)
    barren = [name for name, species in kinds if not sets_seed(species)]
    if len(barren) == len(recipe.species):
        raise InputError("--regenerate", f"{recipe.name} cannot set seed", _OF_TRAITS)
    if (hectares := sum(plot.area for plot in stand.plots) / 1e4) > MAX_HECTARES:
        cause = f"the plot has {hectares:,.0f} ha, and seedlings are kept on at most {MAX_HECTARES}"
        raise InputError("--regenerate", cause, "Grow a smaller one.")
    notes = {
        f"no seed is set by {listed(barren)}, for want of traits": barren,
        "with no plot, seed is set but no seedling comes up; give --plot": not stand.plots,
    }
    for text in (text for text, holds in notes.items() if holds):
        warnings.warn(InputWarning(f"--regenerate: {text}"), stacklevel=1)


def seedling_table(stand: Stand, recipe: Recipe) -> Columns:
    """Return a row for each square, species and age that has seedlings."""
    places = [np.empty((0, 2))]
    for plot, understorey in zip(stand.plots, stand.understoreys, strict=False):
        middles = Squares.of(plot).places(understorey.seedlings.square)
        places.append(middles + np.array([plot.west, plot.south]))
    x, y = np.round(np.concatenate(places), 3).T
    rows = Seedlings.joined([understorey.seedlings for understorey in stand.understoreys])
    return {
        "x": x,
        "y": y,
        "species": np.array(recipe.names, object)[rows.species],
        "age": rows.age,
        "height_m": rows.height,
        "seedlings": rows.number,
        "mother": rows.mother,
    }
