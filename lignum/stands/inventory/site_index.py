"""The fertility of a site, judged by the height that its trees have reached at their age."""

from collections.abc import Callable, Sequence

import numpy as np

from bridge.species.species import Species
from bridge.stand.plots import Rows
from lignum.stands.inventory.starting import can_start_grown
from lignum.stands.inventory.templates import Life, Seasons
from lignum.stands.places import Places
from lignum_core.arrays import Floats, Indices

FERTILITY = "site.fertility"
POOREST, RICHEST = 0.1, 2.0  # on richer sites the trees are hardly taller
_SPACINGS = 1.2, 2.5  # m; a stand has been at least as dense as now, and more space adds no height
_TOLERANCE, _MOST_TRIES = 0.02, 6
_USUAL_SLOPE = 0.5  # of log height on log fertility


def _search(excess: Callable[[float], float]) -> tuple[float, float]:
    """Find by secants the fertility with the least `excess` of log height, and return both."""
    tried = {1.0: excess(1.0)}
    fertility = 1.0
    slope = _USUAL_SLOPE
    while abs(tried[fertility]) > _TOLERANCE and len(tried) < _MOST_TRIES:
        guess = fertility * np.exp(-tried[fertility] / slope)
        last = fertility
        fertility = float(f"{np.clip(guess, POOREST, RICHEST):.3g}")
        if fertility in tried:
            break
        tried[fertility] = excess(fertility)
        slope = max((tried[fertility] - tried[last]) / np.log(fertility / last), 0.05)
    return min(tried.items(), key=lambda pair: abs(pair[1]))


def _site_trees(places: Places, species: Sequence[Species], of_tree: Indices) -> Floats:
    """Return each tree's weight: its basal area, if of the main species with height and age."""
    sizes = places.sizes
    known = (sizes.height > 0) & (sizes.age >= 1)
    known &= np.array([can_start_grown(kind) for kind in species])[of_tree]
    dbh = np.where(sizes.dbh > 0, sizes.dbh, sizes.height / 100)
    weight = np.where(known, dbh**2, 0)
    return weight * (of_tree == np.bincount(of_tree, weight).argmax())


def _past_spacing(places: Places) -> float:
    """Return the spacing in m at which the listed trees are taken to have grown up."""
    if len(places.x) == 1:
        return _SPACINGS[1]
    area = np.prod(Rows.of(places.x, places.y).with_growing_space())
    return float(np.clip(np.round(np.sqrt(area / len(places.x)), 1), *_SPACINGS))


def judged_fertility(
    places: Places | None,
    species: Sequence[Species],
    of_tree: Indices,
    changed: Callable[[int, tuple[str, ...]], Species],
    seasons: Seasons,
) -> tuple[str, ...]:
    """Return the override at which an average tree is as tall as the listed ones at their ages.

    There is none if a fertility is set, or if no tree has both a height and an age. `changed` gives
    a species, by its number, with further overrides.
    """
    if not (places and places.table) or any(FERTILITY in s.document.settings for s in species):
        return ()
    weight = _site_trees(places, species, of_tree)
    trees = np.flatnonzero(weight)
    if not len(trees):
        return ()
    heights = places.sizes.height[trees]
    ages = places.sizes.age[trees]
    height, age = (np.average(values, weights=weight[trees]) for values in (heights, ages))

    def excess(fertility: float) -> float:
        on_site = changed(int(of_tree[trees[0]]), (f"{FERTILITY}={fertility:g}",))
        life = Life(on_site, seasons, _past_spacing(places))
        grown = [life.at_age(years).height for years in ages.tolist()]
        return float(np.log(np.average(grown, weights=weight[trees]) / height))

    fertility, misfit = _search(excess)
    text = f"{FERTILITY} is judged to be {fertility:g}, from {height:.1f} m at age {age:.0f}"
    if abs(misfit) > 2.5 * _TOLERANCE:
        text += f"; none gives that height here, and this gives {height * np.exp(misfit):.1f} m"
    places.table.warn(text)
    return (f"{FERTILITY}={fertility:g}",)
