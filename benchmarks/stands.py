"""Stands of distinct cottonwoods at 1 x 1 m, to age 4, each in a process of its own.

The edges wrap, so that the trees are alike in all sizes of stand.
"""

import hashlib
import json
import sys
import time
from collections.abc import Iterator
from typing import Any

from usage import peak_megabytes, usage_of


def grow(side: int, threads: int) -> dict[str, Any]:
    """Seconds, and the memory beyond that of a warm process."""
    import lignum

    lignum.run("cottonwood-stand", 1, grid=2, spacing=1, wrap=True)
    before, start = peak_megabytes(), time.perf_counter()
    result = lignum.run("cottonwood-stand", 4, grid=side, spacing=1, wrap=True, threads=threads)
    seconds, peak = time.perf_counter() - start, peak_megabytes()
    bits = hashlib.sha256(result.summary.to_csv().encode()).hexdigest()
    return {"seconds": seconds, "peak": peak, "added": peak - before, "bits": bits}


def measured(side: int, threads: int = 1) -> dict[str, Any]:
    line = [sys.executable, __file__, str(side), str(threads)]
    return json.loads(usage_of(line).output)


def threads() -> Iterator[tuple[str, str, float]]:
    runs = [measured(20, count) for count in (1, 2, 1, 2)]
    if len({run["bits"] for run in runs}) > 1:
        raise RuntimeError("one thread and two give different trees")
    one, two = (min(run["seconds"] for run in runs[first::2]) for first in (0, 1))
    yield (
        "two threads on 400 trees, same bits",
        f"{two:.1f} s against {one:.1f} s on one",
        one / two,
    )


def sizes() -> Iterator[tuple[str, str, float]]:
    first = measured(10)
    for side in (32, 100):
        run, trees = measured(side), side**2
        for what, key, unit in (("time", "seconds", "s"), ("memory", "added", "MB")):
            text = f"{run[key]:,.1f} {unit} against {first[key]:.1f} {unit} for 100"
            text += f"; peak {run['peak']:,.0f} MB" * (what == "memory")
            yield f"{what} per tree, {trees:,} trees", text, run[key] / trees / (first[key] / 100)


if __name__ == "__main__":
    print(json.dumps(grow(*map(int, sys.argv[1:]))))
