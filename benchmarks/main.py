"""The table of speeds, in Markdown. Each row's baseline is measured in the same run.

    [SMALL=1] python benchmarks/main.py [PART ...]

The parts are listed below, and `baseline` stands for those of `BESIDE_THE_BASELINE`, which need
only git. The data and the other baselines are read from ../shared, or from $LIGNUM_REFERENCE.
"""

import math
import os
import re
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import big_grammar
import comparison
import derivation
import photosynthesis
import physiology
import rays
import stands
import start
import studies
import tables
import tree
import water
import whole_lives
from timing import Row

import lignum

FOLDER = Path(os.environ.get("LIGNUM_REFERENCE", Path(__file__).resolve().parents[2] / "shared"))
Parts = dict[str, tuple[Callable[[], Iterator[Row]], list[str]]]  # with a target for each row


def shared() -> Path:
    if not FOLDER.is_dir():
        sys.exit(f"{FOLDER}: this part needs the reference data. Set LIGNUM_REFERENCE to it.")
    return FOLDER.resolve()


def measure_yardstick() -> float:
    """Return Y in seconds, which carries the times of the authors' C++ to this machine."""
    script = shared() / "baselines" / "plain_lsystems.py"
    output = subprocess.check_output([sys.executable, script], text=True)
    return sum(map(float, re.findall(r"([\d.]+) s", output)))


@cache
def yardstick() -> float:
    return min(measure_yardstick(), measure_yardstick())


BESIDE_THE_BASELINE: Parts = {
    "commands": (whole_lives.commands, ["≥ 3"] * 2),
    "pine": (whole_lives.pine, ["≥ 3"]),
    "traits": (whole_lives.from_traits, ["≥ 3"] * 3),
    "plot": (whole_lives.plot, ["≥ 3", "≥ 2"]),
    "hectare": (whole_lives.hectare, ["≥ 3", "≥ 2"]),
    "threads": (whole_lives.threads, ["≥ 1.7", ""]),
    "first-run": (whole_lives.first_run, ["≥ 2"]),
    "big-grammar": (big_grammar.rows, ["≤ 12", ""]),
    "wood": (whole_lives.wood, ["within 0.05 of 1"] * 4),
    "papers": (comparison.papers, ["≥ 1"] * len(comparison.PAPERS)),
}
PARTS: Parts = BESIDE_THE_BASELINE | {
    "opcodes": (comparison.opcodes, ["≥ 1"] * 3),
    "water": (lambda: water.rows(yardstick()), ["≤ 2", "≤ 2", "≤ 5"]),
    "physiology": (physiology.rows, ["≤ 1.4"] * 4),
    "lives": (lambda: water.lives(yardstick()), ["≤ 50"] * 4),
    "tree": (lambda: tree.rows(shared(), measure_yardstick), ["≥ 1000", "", ""]),
    "rays": (lambda: rays.rows(shared(), yardstick()), ["≥ 1000", "≥ 1000", "≥ 1"]),
    "derivation": (lambda: derivation.rows(shared()), ["≥ 5"] * 3),
    "photosynthesis": (lambda: photosynthesis.rows(shared(), yardstick()), ["≥ 10"]),
    "sizes": (stands.sizes, ["≤ 1.3"] * 4),
    "studies": (studies.rows, ["≥ 1.7", "≤ 1.2"]),
    "tables": (tables.rows, ["≤ 1.3"] * 6),
    "start": (start.against_imports, ["≤ 3", "≤ 6"]),
}
GROUPS = {"baseline": list(BESIDE_THE_BASELINE)}


def verdict(ratio: float, target: str) -> str:
    if not target:
        return ""
    sign, bound, *_ = target.split()
    limit = float(bound)
    met = {"≥": ratio >= limit, "≤": ratio <= limit, "within": abs(ratio - 1) <= limit}[sign]
    return f"{target}: {'met' if met else 'MISSED'}"


def main(asked: list[str]) -> None:
    names = [name for word in asked for name in GROUPS.get(word, [word])]
    if unknown := set(names) - set(PARTS):
        sys.exit(f"Unknown part {min(unknown)}. Choose from: baseline, {', '.join(PARTS)}.")
    warnings.simplefilter("ignore", lignum.InputWarning)
    print("| part | work | measured | ratio | target |\n|---|---|---|---|---|")
    differ = False
    for name in names or PARTS:
        rows, targets = PARTS[name]
        for (work, measured, ratio), target in zip(rows(), targets, strict=False):
            shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:#.3g}"
            cells = name, work, measured, shown, verdict(ratio, target)
            print(f"| {' | '.join(cells)} |", flush=True)
            differ |= math.isnan(ratio)
    if differ:
        sys.exit("Some results differ from those that they are measured against.")


if __name__ == "__main__":
    main(sys.argv[1:])
