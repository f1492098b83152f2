"""A gap's mask from a user's file, which a run then stores like a file that it extends."""

import re

from lsys.errors import Source
from lsys.syntax.document import Document, Finder, Written
from lsys.syntax.nodes import parse_word
from lsys.units import NUMBER


def attach_gap_file(document: Document, find: Finder) -> None:
    """If `light.gap` names a file, enter its table as the curve of that name."""
    place = document.settings["light.gap"][-1].value if "light.gap" in document.settings else None
    if place is None or place.text.isidentifier() or re.fullmatch(NUMBER, place.text):
        return
    from lignum.files.curve_file import read_curve_file  # other species start without it

    source = find(place)
    document.sources.append(source)
    angles, blocked = read_curve_file(source, "blocked", "elevation, blocked (%)", 100)
    points = "".join(
        f"({x}, {y})" for x, y in zip((-1.0, *angles), blocked[:1] + blocked, strict=True)
    )
    written = Source(source.name, points).whole()
    document.curves[place.text] = Written(written, parse_word(written))
