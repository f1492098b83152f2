"""The quick arithmetic of made-up weather, against scipy and plain loops."""

import numpy as np
import pytest
from scipy import special

from lignum.climate import distributions, generator, normals
from lignum_core.halfhours import saturation

DRAWS = np.random.default_rng(0).random(5000)
TAILS = np.geomspace(2.0**-53, 0.5, 500)


def test_the_normal_distribution_is_scipys():
    shares = np.concatenate([DRAWS, TAILS, 1 - TAILS])
    values = special.ndtri(shares)
    assert distributions.normal_quantiles(shares) == pytest.approx(values, rel=1e-13, abs=1e-14)
    assert distributions.normal_shares(values) == pytest.approx(shares, rel=1e-12, abs=0)


def test_the_gamma_distribution_is_scipys():
    for shares, error in ((np.append(DRAWS, TAILS), 1e-11), (1 - TAILS[TAILS > 1e-9], 1e-6)):
        expected = pytest.approx(special.gammaincinv(0.7, shares), rel=error, abs=0)
        assert distributions.gamma_quantiles(0.7, shares) == expected
    assert distributions.gamma_quantiles(0.7, 1 - TAILS).max() < 40
    assert distributions.gamma_quantiles(0.7, 1 - TAILS).min() > 0
    assert len(distributions.gamma_quantiles(0.7, np.empty(0))) == 0


def test_each_anomaly_follows_from_the_day_before():
    expected = special.ndtri(DRAWS)
    for day in range(1, len(expected)):
        expected[day] = 0.7 * expected[day - 1] + np.sqrt(1 - 0.7**2) * expected[day]
    assert generator.anomalies(DRAWS, 0.7) == pytest.approx(expected, abs=1e-12)


def test_wet_days_are_a_markov_chain():
    expected = [DRAWS[0] < 0.4]
    for draw in DRAWS[1:]:
        expected.append(draw < 0.75 * 0.4 + 0.25 * expected[-1])
    assert normals.wet_days(DRAWS, np.full(len(DRAWS), 0.4)).tolist() == expected


def test_each_day_has_its_mean_humidity():
    temperature = 30 * DRAWS[:4800] - 5
    humidity = np.linspace(0.05, 0.999, 100)
    relative = 1 - normals._deficit(temperature, humidity) / saturation(temperature)
    assert relative.reshape(100, 48).mean(axis=1) == pytest.approx(humidity, rel=1e-12)
