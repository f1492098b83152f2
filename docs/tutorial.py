"""Draws the tutorials' pictures: follows each page in an empty folder, and shrinks them."""

import re
import shlex
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

DOCS = Path(__file__).parent
PAGES = "tutorial.md", "fruit-tree.md"
BOX = (900, 400)
COLOURS = 64


def follow(page: str, folder: Path) -> None:
    """Write the page's files into a folder, and run its commands there."""
    pattern = (
        r"^```(?:lsys|text) (\S+)\n((?s:.*?))^```|^\$ lignum ((?:new|run|plot) (?!.*--from).*)"
    )
    for name, text, command in re.findall(pattern, page, re.MULTILINE):
        if name:
            (folder / name).write_text(text, encoding="utf-8")
        else:
            line = [sys.executable, "-m", "lignum", *shlex.split(command)]
            subprocess.run(line, cwd=folder, check=True)


def draw(path: Path) -> None:
    """Make the pictures that a page shows."""
    page = path.read_text(encoding="utf-8")
    with TemporaryDirectory() as folder:
        follow(page, Path(folder))
        for name in re.findall(r"\]\(tutorial/(\w+\.png)\)", page):
            picture = Image.open(Path(folder, name)).convert("RGB")
            picture.thumbnail(BOX, Image.Resampling.LANCZOS)
            small = picture.quantize(COLOURS, Image.Quantize.FASTOCTREE)
            small.save(DOCS / "tutorial" / name, optimize=True)


if __name__ == "__main__":
    for name in PAGES:
        draw(DOCS / name)
