"""Made-up tables that are right, with what each reader should find in them."""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

import lignum
from lignum_core.light.sun import mean_sun_height


def daily_weather(seed=0, latitude=52.0):
    """A temperate year, in °C, MJ/m², mm, kPa, m/s and ppm."""
    draw = np.random.default_rng(seed)
    day = np.arange(365)
    warmth = 9 - 9 * np.cos((day - 20) / 365 * 2 * np.pi) + draw.normal(0, 2, 365)
    above_the_air = 117.6 * mean_sun_height(day + 1.5, np.radians(latitude))
    saturated = 0.6108 * np.exp(17.27 * warmth / (warmth + 237.3))
    columns = {
        "date": pd.date_range("2019-01-01", periods=365).strftime("%Y-%m-%d"),
        "latitude": latitude,
        "tmin": warmth - 4,
        "tmax": warmth + 4,
        "radiation": above_the_air * draw.uniform(0.2, 0.72, 365),
        "rain": draw.gamma(0.8, 6, 365) * (draw.random(365) < 0.45),
        "vpd": saturated * draw.uniform(0.1, 0.45, 365),
        "wind": draw.uniform(2, 6, 365),
        "co2": draw.uniform(400, 420, 365),
    }
    return pd.DataFrame(columns).round(2)


def tree_list(seed=0):
    """Two plots of 20 trees, side by side, in m and cm. One in five is dead."""
    draw = np.random.default_rng(seed)
    dbh = draw.uniform(18, 36, 40)
    columns = {
        "plot": np.repeat(["A", "B"], 20),
        "tag": np.arange(101, 141),
        "x": draw.uniform(0, 19, 40) + np.repeat([0, 21], 20),
        "y": draw.uniform(0, 20, 40),
        "dbh": dbh,
        "height": 8 + 0.5 * dbh + draw.normal(0, 1, 40),
        "status": np.where(np.arange(40) % 5 == 2, "dead", "alive"),
    }
    return pd.DataFrame(columns).round(2)


def measurements(seed=0):
    """Trees of 20 to 60 years, in m and cm."""
    draw = np.random.default_rng(seed)
    age = np.repeat([20, 30, 40, 60], 3)
    height = 30 * (1 - np.exp(-age / 45)) * draw.uniform(0.95, 1.05, 12)
    columns = {"age": age, "height": height, "dbh": 1.15 * height, "lai": draw.uniform(3, 5, 12)}
    return pd.DataFrame(columns).round(2)


class Outcome(NamedTuple):
    """What a reader found, or None if it refused, and all that it said."""

    found: dict | None
    said: str


def outcome(reader, file, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            found = getattr(lignum, reader)(file, **options)
        except lignum.InputError as error:
            return Outcome(None, f"{error.cause}\n{error.remedy}")
    return Outcome(found, "\n".join(str(warning.message) for warning in caught))
