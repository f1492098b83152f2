"""Every row of docs/speed.md, each beside a baseline that is measured in the same run.

    python benchmarks/main.py [PART ...]

The parts are the files beside this one. All of them take about seven minutes, half of it
for `hectare`. The baselines and the data are read from ../shared, or from $LIGNUM_REFERENCE.
"""

import os
import re
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import derivation
import photosynthesis
import rays
import stands
import start
import studies
import tree

import lignum

FOLDER = Path(os.environ.get("LIGNUM_REFERENCE", Path(__file__).resolve().parents[2] / "shared"))
Row = tuple[str, str, float]  # the work, what was measured, and the ratio


def measure_yardstick() -> float:
    """Y in seconds, which carries the times of the authors' C++ to this machine."""
    script = FOLDER / "baselines" / "plain_lsystems.py"
    output = subprocess.check_output([sys.executable, script], text=True)
    return sum(map(float, re.findall(r"([\d.]+) s", output)))


@cache
def yardstick() -> float:
    return min(measure_yardstick(), measure_yardstick())


# Each part, with the target of each of its rows
PARTS: dict[str, tuple[Callable[[], Iterator[Row]], list[str]]] = {
    "tree": (lambda: tree.rows(FOLDER, measure_yardstick), ["≥ 1000", "", ""]),
    "rays": (lambda: rays.rows(FOLDER, yardstick()), ["≥ 1000", "≥ 1000", "≥ 1"]),
    "derivation": (lambda: derivation.rows(FOLDER), ["≥ 5"] * 3),
    "photosynthesis": (lambda: photosynthesis.rows(FOLDER, yardstick()), ["≥ 10"]),
    "profile": (tree.profile, ["≤ 0.33"]),
    "threads": (stands.threads, ["≥ 1.7"]),
    "hectare": (stands.sizes, ["≤ 1.3"] * 4),
    "studies": (studies.rows, ["≥ 1.7", "≤ 1.2"]),
    "start": (start.rows, ["≤ 3", "≤ 6", ""]),
}


def verdict(ratio: float, target: str) -> str:
    if not target:
        return ""
    sign, bound = target.split()
    met = ratio >= float(bound) if sign == "≥" else ratio <= float(bound)
    return f"{target}: {'met' if met else 'MISSED'}"


def main(names: list[str]) -> None:
    if set(names) - set(PARTS) or not FOLDER.is_dir():
        sys.exit(f"The parts are: {', '.join(PARTS)}. They need the baselines in {FOLDER}.")
    warnings.simplefilter("ignore", lignum.InputWarning)
    print(f"Y = {yardstick():.3f} s\n\n| work | measured | ratio | target |\n|---|---|---|---|")
    for rows, targets in (PARTS[name] for name in names or PARTS):
        for (work, measured, ratio), target in zip(rows(), targets, strict=True):
            shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
            print(f"| {work} | {measured} | {shown} | {verdict(ratio, target)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
