import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import lignum
from lignum_core.leaf.farquhar import downregulated

LEAF = {"ppfd_umol_m2_s": 1500.0, "tleaf_c": 25.0, "vpd_kpa": 1.5, "ca_umol_mol": 400.0}


def leaves(**columns):
    return lignum.gas_exchange(pd.DataFrame(LEAF | columns))


def plain_net_rate(row):
    """At 25 °C, by searching for the Ci of each limit."""
    light, jmax, ca = 0.24 * row.ppfd_umol_m2_s, row.jmax25_umol_m2_s, row.ca_umol_mol
    electrons = min(np.roots([0.85, -(light + jmax), light * jmax]))
    slope = (1 + row.g1_sqrt_kpa / max(row.vpd_kpa, 0.5) ** 0.5) / ca

    def gross(top, half):
        def net(ci):
            return top * (ci - 42.75) / (ci + half) - row.rd25_umol_m2_s

        ci = brentq(
            lambda ci: net(ci) - (row.g0_mol_m2_s / 1.57 + slope * max(net(ci), 0)) * (ca - ci),
            1,
            ca,
        )
        return net(ci) + row.rd25_umol_m2_s

    one, other = gross(row.vcmax25_umol_m2_s, 404.9 * (1 + 210 / 278.4)), gross(electrons / 4, 85.5)
    return min(np.roots([0.9999, -(one + other), one * other])) - row.rd25_umol_m2_s


def test_the_closed_form_agrees_with_a_search():
    random = np.random.default_rng(1)
    ranges = {"ppfd_umol_m2_s": (100, 2000), "vpd_kpa": (0.1, 4), "ca_umol_mol": (250, 900)}
    ranges |= {
        "vcmax25_umol_m2_s": (20, 120),
        "jmax25_umol_m2_s": (40, 200),
        "rd25_umol_m2_s": (0, 1.5),
    }
    ranges |= {"g1_sqrt_kpa": (1.5, 7), "g0_mol_m2_s": (0.001, 0.03)}
    table = pd.DataFrame(
        {name: random.uniform(*limits, 50) for name, limits in ranges.items()}
    ).assign(tleaf_c=25)
    found = lignum.gas_exchange(table)
    assert found.a_net_umol_m2_s.tolist() == pytest.approx(
        [plain_net_rate(leaf) for leaf in table.itertuples()]
    )


def test_with_no_g0_ci_is_that_of_medlyn():
    found = leaves(g1_sqrt_kpa=[2.0, 4.0], g0_mol_m2_s=0.0)
    assert found.ci_umol_mol.tolist() == pytest.approx(
        [400 * g1 / (g1 + 1.5**0.5) for g1 in (2, 4)]
    )


def test_the_open_conductance_if_given_gives_the_same_rate_but_for_the_smoothing():
    free = leaves(ppfd_umol_m2_s=[200.0, 2000.0])
    fixed = leaves(ppfd_umol_m2_s=[200.0, 2000.0], gs_h2o_mol_m2_s=free.gs_h2o_mol_m2_s)
    assert fixed.a_net_umol_m2_s.tolist() == pytest.approx(free.a_net_umol_m2_s.tolist(), rel=0.005)


def test_temperature_has_an_optimum_and_darkness_costs_carbon():
    rates = leaves(tleaf_c=np.arange(0.0, 46)).a_net_umol_m2_s
    assert 20 < rates.idxmax() < 33
    assert leaves(ppfd_umol_m2_s=[0.0], rd25_umol_m2_s=1.25).a_net_umol_m2_s[0] == pytest.approx(
        -1.25
    )


@pytest.mark.parametrize("name", ["leaf_cases", "leaf_fixed_gs_cases"])
def test_against_plantecophys(data, name):
    cases = pd.read_csv(data / "leaf" / f"{name}.csv")
    found = lignum.gas_exchange(cases)
    assert found.to_numpy() == pytest.approx(cases[found.columns].to_numpy(), rel=1e-4, abs=1e-6)


def test_what_the_conditions_lack_comes_from_the_species():
    table = pd.DataFrame(LEAF, ["top"])
    pine = lignum.gas_exchange(table, "pinus-sylvestris@1", set={"stomata.g1": 3, "stomata.g0": 0})
    assert pine.ci_umol_mol["top"] == pytest.approx(400 * 3 / (3 + 1.5**0.5))
    with pytest.warns(lignum.InputWarning, match="co2=500 has no effect"):
        lignum.gas_exchange(table, set=["photosynthesis.co2=500"])


def test_mistakes():
    with pytest.raises(lignum.InputError, match="no column tleaf_c"):
        lignum.gas_exchange(pd.DataFrame(LEAF, [0]).drop(columns="tleaf_c"))
    with pytest.raises(lignum.InputError, match="say --column tleaf_c=tleaf_c:K"):
        leaves(tleaf_c=[298.0])
    with pytest.raises(lignum.InputError, match="vpd_kpa is missing"):
        leaves(vpd_kpa=[1.0, np.nan])
    with pytest.warns(lignum.InputWarning, match="did you mean 'vcmax25_umol_m2_s'"):
        leaves(vcmax=[50.0])


def test_thin_air_lowers_assimilation():
    """With no g0, Ci is 400 g1 / (g1 + √D) ppm, and Rubisco feels its partial pressure."""
    leaf = {"vcmax25_umol_m2_s": 50, "jmax25_umol_m2_s": 100, "rd25_umol_m2_s": 1}
    found = leaves(pressure_kpa=[100.0, 85, 70], g1_sqrt_kpa=4, g0_mol_m2_s=0, **leaf)
    assert found.a_net_umol_m2_s.tolist() == pytest.approx([11.96, 11.11, 10.07], abs=0.01)


def test_acclimation_to_co2_is_that_of_the_trials_and_stops_where_they_do():
    """Ainsworth and Long 2005: at 567 ppm Vcmax is 13 % lower, and Jmax 5 %."""
    of_vcmax, of_jmax = downregulated(1e-6 * np.array([200, 380, 567, 600, 2000]), 0.35)
    assert of_vcmax[:3] == pytest.approx([1, 1, 0.87], abs=0.002)
    assert of_jmax[:3] == pytest.approx([1, 1, 0.95], abs=0.002)
    assert (of_vcmax[3], of_jmax[3]) == (of_vcmax[4], of_jmax[4])
