"""Speed and memory of a three-year cottonwood, against the authors' C++.

    python benchmarks/speed.py [FOLDER]

FOLDER holds `baselines/plain_lsystems.py` and `data/weather/new_franklin.dat`. The C++ is not run
here. Its time is known in units of a yardstick, Y, which is run here, so the ratios are estimates.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import lignum

CPP_IN_YARDSTICKS = 550  # to age 3: 10,376 segments, 7,219 leaves, 18 x 36 sky, 0.2 m voxels
SEGMENTS, LEAVES = 10_000, 7_219
SAME_LIGHT = {"light.sky": "18x36", "light.voxel_size": 0.2}
REPEATS = 5


def yardstick(folder: Path) -> float:
    script = folder / "baselines" / "plain_lsystems.py"
    output = subprocess.check_output([sys.executable, script], text=True)
    return sum(map(float, re.findall(r"([\d.]+) s", output)))


def warm_seconds(years: int, overrides: dict[str, object], weather: Path) -> float:
    """The least CPU time of a run on one thread, reading the species and the weather included."""
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        lignum.run("cottonwood", years, weather=weather, set=overrides, threads=1)
        times.append(time.process_time() - start)
    return min(times)


def whole_command(overrides: dict[str, object], weather: Path) -> tuple[float, float]:
    """CPU seconds and peak MB of `lignum run`, with start-up and the run folder."""
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "lignum", "run", "cottonwood", "--years", "3"]
        line += ["--threads", "1", "--weather", str(weather), "--out", folder]
        line += [f"--set={name}={value}" for name, value in overrides.items()]
        process = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(line)}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return usage.ru_utime + usage.ru_stime, megabytes


def same_segments(weather: Path) -> tuple[dict[str, object], int]:
    """Shorten the internode until the three-year tree has as many segments as that of the C++."""
    internode, segments = 0.004, 0
    while segments < SEGMENTS:
        internode = round(internode * 0.9, 5)
        overrides = {**SAME_LIGHT, "internode": internode}
        summary = lignum.run("cottonwood", 3, weather=weather, set=overrides).summary
        segments = summary.segments.iloc[-1]
    return overrides, segments


def same_leaves(weather: Path) -> tuple[int, int]:
    """Short internodes bear small leaves. This is the age with as many leaves of full size."""
    summary = lignum.run("cottonwood", 10, weather=weather, set=SAME_LIGHT).summary
    years = int(summary.year[summary.leaf_area_m2 >= LEAVES * 0.007].min())
    return years, summary.segments[summary.year == years].iloc[-1]


def main(folder: Path) -> None:
    warnings.simplefilter("ignore", lignum.InputWarning)
    weather = folder / "data" / "weather" / "new_franklin.dat"
    (overrides, segments), (years, older) = same_segments(weather), same_leaves(weather)
    unit = yardstick(folder)
    seconds, megabytes = whole_command(overrides, weather)
    rows = {
        f"3 years, internode {overrides['internode']} m, {segments:,} segments, warm": (
            warm_seconds(3, overrides, weather)
        ),
        f"the same as a whole command, which peaks at {megabytes:.0f} MB": seconds,
        f"{years} years, as much leaf area as the C++, {older:,} segments, warm": (
            warm_seconds(years, dict(SAME_LIGHT), weather)
        ),
    }
    print(f"Y = {unit:.3f} s, so the C++ would take {CPP_IN_YARDSTICKS * unit:.0f} s\n")
    print("| work | CPU seconds | times the C++ (estimate) |\n|---|---|---|")
    for work, seconds in rows.items():
        print(f"| {work} | {seconds:.2f} | {CPP_IN_YARDSTICKS * unit / seconds:,.0f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared"))
