"""Every species of the first release gives the summary that it gave, alone and in stands.

`tests/stored/summaries-1.csv` was written by commit cd66d9b from these cases, and is never
rewritten. It has the last step of each year. Processors round `exp` and `log` differently, and a
few years of growth make up to 1e-6 of that.
"""

from pathlib import Path

import pandas as pd
import pytest

import lignum

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
STORED = Path(__file__).parents[1] / "stored" / "summaries-1.csv"
SPECIES = ["cottonwood", "cottonwood-2006", "cottonwood-stand", "sapling", "scots-pine"]
SPECIES += ["scots-pine-1996", "scots-pine-1998", "sugar-maple", "sugar-maple-open"]
SPECIES += [f"sugar-maple-g{gap}" for gap in range(1, 6)]
FILES = {
    "mixture.csv": "x,y,species\n0,0,cottonwood\n1,0,scots-pine\n0,1,sugar-maple\n1,1,sapling\n",
    "plan.txt": "age 1: prune to 0.5 m\nage 2: thin 30 % from above\nage 3: coppice\n",
}
CASES = {
    **{name: (name, 5, {}) for name in SPECIES},
    **{f"{name} among copies": (name, 3, {"spacing": 1}) for name in SPECIES},
    **{f"{name} in a grid": (name, 3, {"grid": "2x1", "spacing": 0.7}) for name in SPECIES},
    "mixture": ("cottonwood", 4, {"stand": "mixture.csv"}),
    "managed": ("cottonwood-stand", 4, {"grid": 2, "spacing": 1, "manage": "plan.txt"}),
    "in deep shade": ("cottonwood", 3, {"set": {"weather.light_scale": 0.1}}),
    "by leaf rays": ("cottonwood", 3, {"set": {"light.model": "leaf-rays"}}),
    "by voxels": ("scots-pine", 5, {"set": {"light.model": "voxel"}}),
}


def yearly_summary(case):
    for name, text in FILES.items():
        Path(name).write_text(text)
    species, years, options = CASES[case]
    summary = lignum.run(species, years, seed=7, **options).summary
    return summary.groupby(["year", "tree"]).tail(1).select_dtypes("number")


@pytest.mark.parametrize("case", CASES)
def test_the_summary_is_that_of_the_first_release(here, case):
    stored = pd.read_csv(STORED, index_col="case").loc[case].dropna(axis=1)
    summary = yearly_summary(case)[stored.columns]
    assert summary.to_numpy() == pytest.approx(stored.to_numpy(), rel=1e-5, abs=1e-9)


@pytest.mark.medium
def test_ten_years_of_cottonwood_do_not_depend_on_how_its_rules_are_run(monkeypatch):
    by_opcodes = lignum.run("cottonwood", 10).summary.to_numpy()
    monkeypatch.setattr("bridge.rules.passes._by_opcodes", lambda *_: None)
    by_arrays = lignum.run("cottonwood", 10).summary.to_numpy()
    assert by_arrays == pytest.approx(by_opcodes, rel=1e-6, abs=1e-9)
