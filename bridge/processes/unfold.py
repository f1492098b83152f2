"""`unfold`: shoots and leaves are built from the stores, before they have earned anything."""

from typing import NamedTuple

import numpy as np

from bridge.processes.process import CohortStep, Process
from bridge.tree import ledger
from bridge.tree.leaf_thickness import with_more_foliage
from bridge.tree.ledger import LEAF_GROWTH, RESPIRED, SHED
from bridge.tree.nitrogen import contents_of, spendable
from bridge.tree.tables import filled
from bridge.tree.view import TreeView
from lignum_core.arrays import Floats
from lignum_core.carbon.flushing import shares_of_the_flush
from lignum_core.nitrogen.tissues import LEADER_IN_WANT, LEANEST
from lsys.strings.alphabet import Field

UNFOLD = "unfold"
AFFORDED = Field(
    "afforded",
    1,
    "1",
    "share of its last flush that its carbon could pay for",
    (0, 1),
    protected=True,
)


class Demands(NamedTuple):
    """Each segment is asked for a `length` in m, and for the mass of so many m² of `foliage`."""

    length: Floats
    foliage: Floats

    @classmethod
    def of(cls, view: TreeView) -> "Demands":
        """Add the demands of buds to those of the segments that bear them.

        Only the bud that ends an axis can lengthen it.
        """
        wood, buds, length = view.trees.segments, view.trees.buds, view["TS", "demand"]
        is_apical = np.append(wood.order, 0)[buds.segment] == view.walk.topology[2, view.rows("B")]
        return cls(
            length + buds.per_segment(view.late("B", "demand") * is_apical, len(length)),
            length * view["TS", "leafiness"]
            + buds.per_segment(view.late("B", "leaf_demand"), len(length)),
        )


def _shares(step: CohortStep, asked: Demands) -> tuple[Floats, Floats, Floats]:
    """Return the share of its demand that each tree's leader gets, and that of all else.

    The third value is the latter share as carbon alone would allow it.
    """
    view, parameters = step.view, step.parameters
    wood, growth = view.trees.segments, parameters.growth
    shoots = parameters.wood.density * np.pi * wood.radius**2 * asked.length
    of_leader = view.trees.total(shoots * (wood.order == 1))
    of_branches = view.trees.total(shoots) - of_leader
    of_foliage = view.trees.total(asked.foliage) / parameters.foliage.specific_area
    budget = growth.flush * np.maximum(view["Root", "reserve"], 0) * (1 - growth.respiration)
    budget *= view["Root", "alive"]
    shares = shares_of_the_flush(budget, of_leader, of_branches + of_foliage, growth.leader_first)
    if not step.species.has_nitrogen:
        return *shares, shares[1]
    contents = contents_of(parameters)
    in_foliage = (contents.foliage + LEANEST * contents.mobile) * of_foliage
    costs = contents.wood * of_leader, contents.wood * of_branches + in_foliage
    by_nitrogen = shares_of_the_flush(spendable(view, parameters), *costs, LEADER_IN_WANT)
    return np.minimum(shares[0], by_nitrogen[0]), np.minimum(shares[1], by_nitrogen[1]), shares[1]


def unfold(step: CohortStep) -> TreeView:
    """Meet the demands for length and foliage as far as the stores allow, and pay for that."""
    before, parameters = step.view, step.parameters
    asked, wood = Demands.of(before), before.trees.segments
    if not (asked.length.any() or asked.foliage.any()):
        return before
    *by_tree, afforded = _shares(step, asked)
    of_leader, share = (shares[wood.tree] for shares in by_tree)
    length = wood.length + np.where(wood.order == 1, of_leader, share) * asked.length
    no_demand = filled(0, len(length))
    view = before.with_sizes(length=length, demand=no_demand, leafiness=no_demand)
    no_demand = filled(0, len(view.trees.buds.tree))
    view = view.with_late("B", demand=no_demand, leaf_demand=no_demand)
    view = view.with_late("Root", afforded=afforded)
    view = with_more_foliage(view, share * asked.foliage, parameters.foliage)
    ledger.book_growth(before, view, step.flows, parameters)
    view = ledger.pay_for_growth(before, view, step.flows, parameters)
    failed = (length == 0) & (view["TS", "age"] == 0)
    return ledger.prune(view, step.flows, parameters, failed) if failed.any() else view


_OF_BUDS = [
    Field("demand", 0, "m", "the length that it asks `unfold` to add to its axis", (0, 1e3)),
    Field("leaf_demand", 0, "m2", "the foliage that it asks for on its segment", (0, 1e3)),
]
_CHANGED = ["TS.length", "TS.foliage", "TS.demand", "TS.leafiness", "B.demand", "B.leaf_demand"]

PROCESS = Process(
    name=UNFOLD,
    does=(
        "Lengthens each `TS` and gives it `foliage`, as it and its buds demand, "
        "from the stores of carbon and nitrogen. If those fall short, all "
        "get the same share, and only the leader's length more. Clears the demands."
    ),
    source="our own; see carbon.md",
    settings=["growth.flush", "growth.leader_first"],
    new_fields={"B": _OF_BUDS, "Root": [AFFORDED]},
    reads=[*_CHANGED, "TS.radius", "Root.reserve"],
    writes=[*_CHANGED, "Root.reserve", "Root.afforded"],
    flows=[RESPIRED, SHED, LEAF_GROWTH],
    run=unfold,
)
