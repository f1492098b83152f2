"""The seedlings of a stand that regenerates, as the page takes them."""

from typing import Any

import numpy as np

from bridge.stand.stand import Stand
from lignum.viewer.packing import Packer
from lignum_core.regeneration.seedlings import Seedlings
from lignum_core.regeneration.seeds import Squares

ROWS_IN_A_FRAME = 4_000
_GOLDEN = 0.6180339887  # its multiples spread evenly, so a sample of squares has no stripes


def seedling_record(stand: Stand, origin: tuple[float, float]) -> dict[str, Any] | None:
    """Return the seedlings that have come up, or None for a stand that does not regenerate.

    A row has its square's middle and sides, and a species, age, number and height. If there are too
    many rows, the page gets only a `share` of the squares.
    """
    if not stand.understoreys:
        return None
    squares = []
    for plot, understorey in zip(stand.plots, stand.understoreys, strict=True):
        grid = Squares.of(plot)
        corner = np.array([plot.west, plot.south]) - origin
        middles = corner + grid.places(understorey.seedlings.square)
        squares.append(np.hstack([middles, np.broadcast_to(grid.sides, middles.shape)]))
    rows = Seedlings.joined([understorey.seedlings for understorey in stand.understoreys])
    table = np.column_stack([np.vstack(squares), rows.species, rows.age, rows.number, rows.height])
    is_up = rows.age > 0
    share = min(1, ROWS_IN_A_FRAME / max(int(is_up.sum()), 1))
    packer = Packer()
    packer.add("rows", table[is_up & (rows.square * _GOLDEN % 1 < share)])
    hectares = sum(plot.area for plot in stand.plots) / 1e4
    return {
        "data": packer.text(),
        "share": share,
        "perHectare": float(rows.number[is_up].sum() / hectares),
    }
