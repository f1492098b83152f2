"""Whole commands against the imports that they cannot do without. Times are by the clock."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

REPEATS = 7
ROOT = Path(__file__).parent.parent


def seconds(line: str, folder: str, **environment: str) -> tuple[float, str]:
    """The time of `python LINE`, and what it says on standard error."""
    arguments = ["-c", line] if line.startswith("import") else ["-m", *line.split()]
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return time.perf_counter() - start, done.stderr


def against(command: str, baseline: str, folder: str) -> tuple[str, str, float]:
    """The least time of each, taken in turns."""
    turns = [[seconds(line, folder)[0] for line in (command, baseline)] for _ in range(REPEATS)]
    ours, theirs = map(min, zip(*turns, strict=True))
    return f"`{command}`", f"{ours:.2f} s against {theirs:.2f} s for `{baseline}`", ours / theirs


def first_run(folder: str) -> tuple[str, str, float]:
    """With an empty cache. tests/lignum/test_first_run.py tries a read-only install."""
    command, cache = "lignum run cottonwood --years 4", Path(folder, "kernels")
    (first, said), (second, _) = (
        seconds(command, folder, NUMBA_CACHE_DIR=str(cache)) for _ in "12"
    )
    if "Compiling" not in said:
        raise RuntimeError("the first run does not say that it is compiling")
    sources = [file for name in ("bridge", "lignum_core") for file in (ROOT / name).rglob("*.py")]
    written = sum(file.read_text(encoding="utf-8").count("\n@kernel") for file in sources)
    compiled = f"says so, and compiles {len(list(cache.rglob('*.nbi')))} of {written} kernels"
    return "the first run", f"{first:.1f} s against {second:.1f} s; {compiled}", first / second


def rows() -> Iterator[tuple[str, str, float]]:
    for package in ("bridge", "lignum", "lignum_core", "lsys"):  # as pip does on installing
        compileall.compile_dir(ROOT / package, quiet=2)
    with tempfile.TemporaryDirectory() as folder:
        yield against("lignum derive algae", "import numpy, lark", folder)
        yield against("lignum run cottonwood --years 4", "import numba", folder)
        yield first_run(folder)
