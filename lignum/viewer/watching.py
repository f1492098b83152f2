"""Rebuilding a page whenever its files are saved.

There is no server. The page keeps loading a small script from beside itself, which says what the
latest build is, whether another is under way, and what went wrong since.
"""

import json
import logging
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from lignum.catalogue import examine, find_source
from lignum.files.text import Named
from lignum.files.writing import write_output
from lignum.viewer.assembly import assemble
from lsys.errors import InputError

PAUSE = 0.2  # seconds
Content = dict[str, Any]
_log = logging.getLogger(__name__)


def _files(target: Named, others: list[Named]) -> set[str]:
    """Return the paths of the target, and of all that it extends as far as that can be told."""
    paths = {
        os.fspath(path)
        for path in (target, f"{target}.lsys", os.path.join(target, "summary.csv"), *others)
    }
    with suppress(InputError):
        paths |= {source.name for source in examine(find_source(target)).document.sources}
    return paths


def _stamps(paths: set[str]) -> dict[str, tuple[int, int]]:
    """Return the time of last change and the size of each file that exists."""
    stamps = {}
    for path in paths:
        with suppress(OSError):
            if os.path.isfile(path):
                status = os.stat(path)
                stamps[path] = status.st_mtime_ns, status.st_size
    return stamps


def _announce(sidecar: Path, **news: object) -> None:
    """Write the script by which an open page learns some news."""
    write_output(sidecar, f"watched({json.dumps(news)});".encode())


def watch(build: Callable[[], Content], target: Named, others: list[Named], out: Path) -> None:
    """Rebuild the page `out` whenever its files change, until interrupted.

    A mistake is shown over the last good tree, which is left as the page.
    """
    sidecar = out.with_name(f"{out.name}.watch.js")
    paths = set[str]()
    content: Content = {"title": os.path.basename(target), "frames": []}
    number = 0
    try:
        while True:
            paths |= _files(target, others)
            seen = _stamps(paths)
            _announce(sidecar, isBuilding=True)
            error = ""
            try:
                content = build()
            except InputError as mistake:
                error = str(mistake)
            if not error or not number:
                number = time.time_ns() // 1000
                write_output(
                    out, assemble({**content, "watch": {"script": sidecar.name, "build": number}})
                )
            _announce(sidecar, build=number, error=error, isEmpty=not content["frames"])
            _log.info(error or "Built. Save the file to rebuild, or press Ctrl-C to stop.")
            while _stamps(paths) == seen:
                time.sleep(PAUSE)
            time.sleep(PAUSE)  # an editor may save in several writes
    except KeyboardInterrupt:
        if content["frames"]:
            write_output(out, assemble(content))
    finally:
        sidecar.unlink(missing_ok=True)
