"""A storm breaks each stem that cannot bear the wind on its crown. Neighbours shelter it."""

from collections.abc import Sequence

import numpy as np

from bridge.journal.journal import WIND
from bridge.processes.assimilate import die
from bridge.processes.light_probes import from_the_corner, shade_of
from bridge.processes.process import CohortStep, by_plot
from bridge.stand.management import STORM
from bridge.stand.stand import each_tree
from bridge.stand.stump import stump_of
from bridge.tree import ledger
from bridge.tree.rot import rot_radii
from bridge.tree.state import has_foliage
from bridge.tree.view import TreeView
from lignum_core.arrays import Floats
from lignum_core.groups import greatest
from lignum_core.light.probes import Shade
from lignum_core.mechanics.strength import FRESH_PER_CARBON, GRAVITY, bending_moments
from lignum_core.mechanics.wind import (
    BREAKING,
    WIND_PATHS,
    bending_stress,
    storm_pressure,
    strongest_gust,
)
from lsys.randomness import derive_keys, seed_key, uniform
from lsys.strings.string import join

BARE = 0.4  # the drag of a crown in winter, over that in leaf
FLAWS = 0.25  # by which a stem may be weaker or stronger than its wood says


def _moments(step: CohortStep, view: TreeView, shade: Shade, gust: float) -> Floats:
    """Return the bending moment at the base of each segment of trees in leaf, in N m."""
    wood, shape = view.trees.segments, view.shape
    foliage = view.trees.borne_foliage() * (1 if has_foliage(step.view.string) else BARE)
    sails = np.flatnonzero(foliage)
    tips, weights = shape.segment_tip[sails], np.full(len(WIND_PATHS), 1 / len(WIND_PATHS))
    exposure = np.round(shade.light_at(tips, WIND_PATHS, weights, step.environment.threads), 6)
    drag = np.zeros(len(foliage))
    drag[sails] = foliage[sails] * exposure * storm_pressure(gust, tips[:, 2])
    weight = GRAVITY * FRESH_PER_CARBON * step.parameters.wood.density * wood.volume
    return bending_moments(wood.parent, shape.segment_base, shape.segment_tip, drag, weight)


def _breaks(step: CohortStep, view: TreeView, moments: Floats) -> Floats:
    """Return the height in m at which each tree breaks, or -1. Only its lower half is tried."""
    wood, height = view.trees.segments, view.shape.segment_base[:, 2]
    top = greatest(wood.tree, np.ascontiguousarray(height), view.count, 0.0)
    stem = np.flatnonzero((wood.order == 1) & (height <= top[wood.tree] / 2))
    stress = bending_stress(moments[stem], wood.radius[stem], rot_radii(view, stem))
    draws = uniform(derive_keys(seed_key(step.environment.seed), STORM, step.cohort.trees))
    strength = BREAKING * step.parameters.wood.strength * (1 + FLAWS * (2 * draws - 1))
    failing = np.flatnonzero(stress > strength[wood.tree[stem]])
    weakest_last = stem[failing[np.argsort(stress[failing], kind="stable")]]
    breaks = np.full(view.count, -1.0)
    breaks[wood.tree[weakest_last]] = view.shape.segment_tip[weakest_last, 2].clip(0)
    return np.where(step.view["Root", "alive"] > 0, breaks, -1)


def _break(step: CohortStep, heights: Floats) -> None:
    """Kill the trees that break at some `heights` in m, and shed all that was above those."""
    before, broken = step.view, heights >= 0
    trees = zip(each_tree(before.string), heights.tolist(), strict=True)
    rest = join([tree if height < 0 else stump_of(tree, height) for tree, height in trees])
    view = ledger.shed_to(before, rest, step.flows, step.parameters)
    if step.journal:
        step.journal.blame_for_trees(WIND, broken)
    step.reach_with_ids(STORM, die(step, view, broken))
    step.remember_cut(before.string)


def blow(cohorts: Sequence[CohortStep], gust: float) -> None:
    """Let a `gust` in m/s, as measured at 10 m, pass over all the trees at the end of a year."""
    standing = [step for step in cohorts if len(step.view["TS", "length"])]
    alone = [[step] for step in standing if not step.cohort.plot]
    for group in (*by_plot(standing).values(), *alone):
        views = from_the_corner({step: step.in_leaf for step in group})
        shade = shade_of(views, scatters=False)
        for step, view in views.items():
            if ((heights := _breaks(step, view, _moments(step, view, shade, gust))) >= 0).any():
                _break(step, heights)


def yearly_storm(cohorts: Sequence[CohortStep]) -> None:
    """Blow the year's strongest gust, if the site has storms."""
    first = cohorts[0]
    if in_fifty_years := first.environment.species[first.host].parameters.site.storm:
        draw = uniform(derive_keys(seed_key(first.environment.seed), WIND, first.period.year))
        blow(cohorts, strongest_gust(in_fifty_years, float(draw[0])))
