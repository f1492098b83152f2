"""Putting the page together: its markup, style, scripts and data in one file."""

import json
import re
from importlib.resources import files
from typing import Any

import numpy as np
from matplotlib import colormaps

from lignum.figures.painting import (
    LEAF_BY_LIGHT,
    NAMED_COLOURS,
    NEEDLE_BY_LIGHT,
    ORGAN_COLOURS,
    PEN,
    TINTS,
)
from lignum.trees.outlines import leaf_outline
from lignum.version import __version__

_SCRIPTS = (
    *("frames", "modules", "colours", "legend", "shapes", "seedlings", "ground", "picking"),
    *("scene", "strings", "source", "choice", "lives", "inspector", "graphs", "curves", "stand"),
    *("keys", "picture", "watch", "main"),
)
_PALETTES = {  # with the stretch of each that is used; none is black, or pink like the choice
    **dict.fromkeys(("light", "vigour", "age", "photosynthesis", "field"), ("viridis", 0.15, 1.0)),
    "order": ("turbo", 0.1, 0.9),
    "sapwood": ("copper", 0.3, 1.0),
    "ground": ("cividis", 0.0, 1.0),
    "potential": ("turbo", 0.9, 0.1),
}


def _asset(name: str) -> str:
    """Read one of the page's files."""
    return (files("lignum.viewer") / "page" / name).read_text(encoding="utf-8")


def _looks() -> dict[str, Any]:
    """Return the colours and outlines that the figures use too."""
    maps = {"leaf": LEAF_BY_LIGHT, "needle": NEEDLE_BY_LIGHT, "pen": PEN}
    stops = {
        name: colour_map(np.linspace(0, 1, 21), bytes=True) for name, colour_map in maps.items()
    }
    for name, (palette, low, high) in _PALETTES.items():
        stops[name] = colormaps[palette](np.linspace(low, high, 21), bytes=True)
    return {
        "palettes": {name: colours[:, :3].tolist() for name, colours in stops.items()},
        "organColours": len(ORGAN_COLOURS),
        "namedColours": NAMED_COLOURS[:, :3].round(3).tolist(),
        "tints": TINTS[:, :3].tolist(),
        "outlines": {lobes: leaf_outline(lobes).round(3).tolist() for lobes in range(1, 10)},
    }


def assemble(content: dict[str, Any]) -> bytes:
    """Return the whole page as HTML.

    Users' text is only in the data, where no `<` is left, and is only ever set as text.
    """
    data = json.dumps(
        {**content, **_looks(), "version": __version__},
        default=lambda value: value.item(),
        allow_nan=False,
    )
    three = files("jupyter_threejs_sage") / "static" / "r130" / "three.min.js"
    parts = {
        "style": _asset("style.css"),
        "data": data.replace("<", "\\u003c"),
        "three": three.read_text(encoding="utf-8"),
        "scripts": "\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
        "sidecar": " file: 'self'" * ("watch" in content),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda name: parts[name[1]], _asset("page.html")).encode()
