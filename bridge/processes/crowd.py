"""`crowd`: buds learn how much of the space around them is claimed, by any tree of their plot."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from bridge.processes.process import CohortStep, Process
from bridge.tree.view import TreeView
from lignum_core.arrays import Floats
from lignum_core.structure.crowding import crowding_of
from lsys.strings.alphabet import Field


def crowding_on_plot(cohorts: Sequence[CohortStep]) -> dict[CohortStep, Floats]:
    """Return the rows of `Crowding` for the buds of cohorts that share a plot, or of a lone one."""
    plot = cohorts[0].cohort.plot
    views = [step.view.traced() for step in cohorts]
    views = [view.seen_from(plot.west, plot.south) if plot else view.alone() for view in views]
    places = [view.frames[0][view.rows("B")] for view in views]
    volumes = np.concatenate([view.late("B", "volume") for view in views])
    period = (plot.width, plot.depth) if plot and plot.wraps else None
    firsts = accumulate((view.count for view in views), initial=0)
    trees = [first + view.tree_of("B") for first, view in zip(firsts, views, strict=False)]
    crowding = crowding_of(np.concatenate(places), volumes, np.concatenate(trees), period)
    parts = np.split(np.round(crowding, 6), list(accumulate(map(len, places))), axis=1)
    return dict(zip(cohorts, parts, strict=False))


def crowd(step: CohortStep) -> TreeView:
    """Write each bud's `crowding` and `contact`."""
    by_all, by_neighbours = (step.shared or crowding_on_plot([step]))[step]
    return step.view.with_late("B", crowding=by_all, contact=by_neighbours)


PROCESS = Process(
    name="crowd",
    does=(
        "Adds up the `volume` that the plot's buds claim, and gives each bud the `crowding` "
        "within about a metre of it. Over 1, more is claimed than there is room for."
    ),
    source="after Palubicki et al. 2009; see traits.md",
    new_fields={
        "B": [
            Field("volume", 0, "m3", "the space that its spray would fill if alone", (0, 1e3)),
            Field("crowding", 0, "1", "the space that is claimed, over the space", (0, 1e9)),
            Field("contact", 0, "1", "the part of that which other trees claim", (0, 1e9)),
        ]
    },
    reads=["B.volume"],
    writes=["B.crowding", "B.contact"],
    run=crowd,
    share=crowding_on_plot,
)
