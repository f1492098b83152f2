"""The ray models against the authors' C++, and how their cost grows with the crown.

    python benchmarks/rays.py [FOLDER]

FOLDER is as for speed.py, with `data/light/leaves_1000.csv` too. All runs are on one thread.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from speed import REPEATS, yardstick

from lignum.catalogue import builtin, load
from lignum.illuminating import illuminate
from lignum.light_scene import read_scene
from lignum.text import decode
from lignum_core.light.rays import Cylinders, Ellipses

PINE = load(builtin("scots-pine-1998")).require_species().parameters.light


def scene(path: Path) -> Cylinders | Ellipses:
    return read_scene(decode(path.read_bytes(), path.name))


def enlarged(organs: Cylinders | Ellipses, factor: int) -> Cylinders | Ellipses:
    """A crown of the same shape and density, with `factor` times the organs."""
    draw = np.random.default_rng(0)
    place, *rest = (np.concatenate([column] * factor) for column in organs)
    jitter = draw.normal(0, 0.1 * organs[0].std(axis=0), place.shape)
    return type(organs)((place + jitter) * factor ** (1 / 3), *rest)


def seconds(organs: Cylinders | Ellipses, sky: tuple[int, int]) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        illuminate(organs, replace(PINE, sky=sky), threads=1)
        times.append(time.process_time() - start)
    return min(times)


def main(folder: Path) -> None:
    unit, light = yardstick(folder), folder / "data" / "light"
    shoots, leaves = scene(light / "shoots_500.csv"), scene(light / "leaves_1000.csv")
    cases = [  # the scene, the sky, and the time of the C++ in yardsticks
        ("2,000 shoots, 6 x 6 sky", enlarged(shoots, 4), enlarged(shoots, 40), (6, 6), 44),
        ("1,000 leaves, 9 x 24 sky", leaves, enlarged(leaves, 10), (9, 24), 58),
    ]
    print(f"Y = {unit:.3f} s\n")
    print("| work | CPU seconds | times the C++ (estimate) | cost of ten times the organs |")
    print("|---|---|---|---|")
    for name, organs, larger, sky, theirs in cases:
        ours = seconds(organs, sky)
        ratios = f"{theirs * unit / ours:,.0f} | {seconds(larger, sky) / ours:.1f} times"
        print(f"| {name} | {ours:.3f} | {ratios} |")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared"))
