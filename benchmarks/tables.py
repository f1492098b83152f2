"""How the time and the memory to read a table grow with its rows."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from timing import Row, sized

import lignum


def weather(rows: int) -> pd.DataFrame:
    times = pd.date_range("1950", periods=rows, freq="h")
    sun = np.maximum(-np.cos(times.hour.to_numpy() * np.pi / 12), 0)
    return pd.DataFrame({"time": times, "temp": 9 + 8 * sun, "rad": 600 * sun, "rh": 70})


def trees(rows: int) -> pd.DataFrame:
    x, y, size = np.random.default_rng(0).random((3, rows))
    side = 4 * rows**0.5
    columns = {"tag": np.arange(rows), "x": side * x, "y": side * y, "dbh_cm": 15 + 20 * size}
    return pd.DataFrame(columns | {"species": "Picea abies", "status": "alive"})


def measurements(rows: int) -> pd.DataFrame:
    age = 20 + np.arange(rows) % 40
    return pd.DataFrame({"site": "a", "age": age, "height (m)": 0.4 * age})


def cost(read: Callable[[Path], object], table: pd.DataFrame) -> tuple[float, float]:
    """Return the seconds and the peak megabytes to read a table from a file."""
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder) / "table.csv", index=False, float_format="%.3f")
        start = time.process_time()
        read(path)
        seconds = time.process_time() - start
        tracemalloc.start()
        read(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return seconds, peak / 1e6


def rows() -> Iterator[Row]:
    """Yield the cost of a row in a large table, over that in one a tenth as long."""
    count = sized(100_000, 2000)
    readers = {lignum.weather: weather, lignum.stand: trees, lignum.observations: measurements}
    for read, make in readers.items():
        cost(read, make(200))
        small, large = cost(read, make(count // 10)), cost(read, make(count))
        for what, unit, few, many in zip(
            ("time", "memory"), ("s", "MB"), small, large, strict=True
        ):
            work = f"{what} for a row of `{read.__name__}`, at {count:,} rows over a tenth as many"
            yield work, f"{many:.3g} and {few:.3g} {unit}", many / few / 10
