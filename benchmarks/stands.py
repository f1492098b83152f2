"""The cost of a tree in stands of up to a hectare: cottonwoods at 1 x 1 m, to age 4.

    python benchmarks/stands.py [SIDE ...]

Each stand of SIDE x SIDE distinct trees grows on one thread in a process of its own. The edges
wrap, so that the trees are alike in all sizes of stand. The hectare takes several minutes.
"""

import json
import resource
import subprocess
import sys
import time

SIDES = [10, 32, 100]


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (
        20 if sys.platform == "darwin" else 10
    )


def grow(side: int, threads: int) -> dict[str, float]:
    """Seconds, and the memory beyond that of a warm process."""
    import lignum

    lignum.run("cottonwood-stand", 1, grid=2, spacing=1, wrap=True)
    before, start = peak_megabytes(), time.perf_counter()
    result = lignum.run("cottonwood-stand", 4, grid=side, spacing=1, wrap=True, threads=threads)
    seconds, peak = time.perf_counter() - start, peak_megabytes()
    stock = float(result.summary.stock_kgc.sum())
    return {"seconds": seconds, "peak": peak, "added": peak - before, "stock": stock}


def measured(side: int, threads: int = 1) -> dict[str, float]:
    line = [sys.executable, __file__, "--one", str(side), str(threads)]
    return json.loads(subprocess.check_output(line))


def main(sides: list[int]) -> None:
    print(
        "| trees | seconds | peak (MB) | time per tree | memory per tree |\n|---|---|---|---|---|"
    )
    first = None
    for side in sides:
        run, trees = measured(side), side**2
        each = run["seconds"] / trees, run["added"] / trees
        first = first or each
        cells = f"{trees:,}", f"{run['seconds']:.1f}", f"{run['peak']:,.0f}"
        print(
            f"| {' | '.join(cells)} | {each[0] / first[0]:.2f} | {each[1] / first[1]:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps(grow(*map(int, sys.argv[2:]))))
    else:
        main([*map(int, sys.argv[1:])] or SIDES)
