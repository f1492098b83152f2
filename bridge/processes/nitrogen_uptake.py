"""The part of `assimilate` in which a plot's trees give litter to their soil, and take from it.

Each Root holds the state of its plot's soil, as it does of the water. It also holds its tree's
stock at the last uptake, so that whatever the tree has lost since, by any cause, is its litter.
"""

from collections.abc import Sequence

import numpy as np

from bridge.processes.process import CohortStep
from bridge.tree import ledger
from bridge.tree.nitrogen import (
    LEAF_NITROGEN,
    NITROGEN,
    SOIL_FIELDS,
    UPTAKE,
    contents_of,
    status_of,
    store_in_leaves,
    usual_store,
)
from bridge.tree.summary import coarse_roots, sizes_of
from bridge.tree.view import TreeView
from lignum_core.arrays import Floats
from lignum_core.nitrogen.soil import (
    FIRST_POOL,
    SoilNitrogen,
    deposited,
    offer_of,
    shares_taken,
    usual_supply,
    with_returns,
)
from lignum_core.nitrogen.tissues import (
    FULL,
    IN_THE_RESERVE,
    appetite,
    relative_leaf_nitrogen,
    remembered,
)
from lignum_core.structure.measures import CROWN_RADIUS
from lsys.units import SECONDS_PER_YEAR


def _soil_of(cohorts: Sequence[CohortStep]) -> SoilNitrogen:
    """Return the plot's soil, as the first tree that has stood on it holds it."""
    rows = np.hstack([[step.view.late("Root", name) for name in SOIL_FIELDS] for step in cohorts])
    organic, mineral, leached = rows[:, np.argmax(rows[0] > 0)].tolist()
    return SoilNitrogen(organic or FIRST_POOL, mineral, leached)


class _Trees:
    """These are a cohort's fine roots in kgC, and amounts of nitrogen in kg, for each tree."""

    def __init__(self, step: CohortStep) -> None:
        view, parameters = step.view, step.parameters
        alive = view["Root", "alive"] > 0
        store, counted = (view.late("Root", name) for name in ("nitrogen", "counted_nitrogen"))
        usual = usual_store(view, parameters)
        self.status = status_of(view, parameters)
        self.fine_roots = (view["Root", "mass"] - coarse_roots(view)) * alive
        self.appetite = appetite(view.late("Root", "nitrogen_status"), parameters.nitrogen)
        self.first_store = np.maximum(usual - store, 0) * (alive & (counted == 0))
        with_reserve = IN_THE_RESERVE * contents_of(parameters).mobile * view["Root", "reserve"]
        self.in_leaves = store_in_leaves(view)
        excess = self.in_leaves - FULL * usual - np.maximum(with_reserve, 0)
        self.excess = np.maximum(excess, 0) * step.lit_period.share
        self.released = np.maximum(store, 0) * ~alive
        self.stock = ledger.stock(view, parameters, NITROGEN) - self.released
        self.litter = np.where(counted == 0, self.released, counted - self.stock)
        self.is_counted = alive | (counted != 0)


class PlotNitrogen:
    """The uptake of cohorts that share a soil of some `area` in m², in days of these mean °C.

    The soil's settings are those of the first cohort's species, or of the host if it has any.
    """

    def __init__(self, cohorts: Sequence[CohortStep], temperature: Floats, area: float) -> None:
        host = next((step for step in cohorts if step.cohort.species == step.host), cohorts[0])
        settings = host.parameters.nitrogen
        if not host.cohort.plot:
            area = np.pi * (sizes_of(host.view)[CROWN_RADIUS, 0] + settings.beyond_crown) ** 2
        self._trees = {step: _Trees(step) for step in cohorts}
        trees = list(self._trees.values())
        supply = host.parameters.site.fertility * self._usual_supply()
        soil, offer = offer_of(_soil_of(cohorts), temperature, supply)
        offer += deposited(len(temperature), host.parameters.site)
        active_roots = np.concatenate([part.fine_roots * part.appetite for part in trees])
        shares = shares_taken(active_roots, area, settings)
        excess = np.concatenate([part.excess for part in trees])
        taken = np.maximum(shares * offer * area - excess, 0)
        ends = np.cumsum([step.view.count for step in cohorts])
        self._taken = dict(zip(cohorts, np.split(taken, ends), strict=False))
        litter = sum(float(part.litter.sum() - part.first_store.sum()) for part in trees)
        self.soil = with_returns(soil, offer - float(taken.sum()) / area, litter / area)

    def _usual_supply(self) -> float:
        """Return the species' `usual_supply`, weighted by their fine roots."""
        species = [step.parameters for step in self._trees]
        supplies = [usual_supply(kind.nitrogen, kind.foliage.nitrogen) for kind in species]
        weights = [trees.fine_roots.sum() + 1e-12 for trees in self._trees.values()]
        return float(np.average(supplies, weights=weights))

    def taken_up(self, step: CohortStep, view: TreeView) -> TreeView:
        """Return a cohort's trees with their uptake, which is booked, and with the soil's state."""
        trees = self._trees[step]
        uptake = self._taken[step] + trees.first_store
        step.flows[UPTAKE] += uptake
        step.flows[NITROGEN.shed] += trees.released
        parameters, seconds = step.parameters, step.lit_period.share * SECONDS_PER_YEAR
        content = parameters.foliage.nitrogen * relative_leaf_nitrogen(
            trees.status, parameters.nitrogen
        )
        last_content = view.late("Root", LEAF_NITROGEN)
        soil = zip(SOIL_FIELDS, self.soil, strict=True)
        store = view.late("Root", "nitrogen") + uptake - trees.released
        return view.with_late(
            "Root",
            nitrogen=store,
            in_leaves=store if step.period.end == 1 else trees.in_leaves + trees.first_store,
            nitrogen_status=remembered(view.late("Root", "nitrogen_status"), trees.status, seconds),
            leaf_nitrogen=np.where(view.trees.total_foliage() > 0, content, last_content),
            counted_nitrogen=(trees.stock + uptake) * trees.is_counted,
            **{name: np.full(view.count, amount) for name, amount in soil},
        )
