"""Writes the manual's reference pages from the code: `python -m docs.tools.reference`."""

from pathlib import Path

from docs.tools.gallery_page import gallery
from docs.tools.interface_pages import columns, functions, options
from docs.tools.species_pages import fields, fitted, processes, settings

PAGES = {
    Path(__file__).parents[1] / f"{write.__name__}.md": write
    for write in (gallery, settings, fields, processes, fitted, options, functions, columns)
}

if __name__ == "__main__":
    for path, write in PAGES.items():
        path.write_text(write(), encoding="utf-8")
