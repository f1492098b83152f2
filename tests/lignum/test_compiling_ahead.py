"""The process that compiles kernels beside a first run."""

import pytest
from numba import typeof

import lignum
from lignum import compiling_ahead
from lignum_core.compiling_helper import COMPILING_HELPER, CompilingHelper
from lignum_core.kernels import _Kernel


def signatures_of(work, monkeypatch):
    """Return each kernel that some work calls, with the types of its arguments."""
    found = set()
    call = _Kernel.__call__

    def noting(kernel, *arguments):
        found.add((kernel.__name__, tuple(map(typeof, arguments))))
        return call(kernel, *arguments)

    with monkeypatch.context() as patches:
        patches.setattr(_Kernel, "__call__", noting)
        work()
    return found


@pytest.mark.medium
def test_it_compiles_what_a_run_needs_and_leaves_the_rules_to_the_run(monkeypatch):
    needed = signatures_of(lambda: lignum.run("pinus-sylvestris", 4, threads=1), monkeypatch)
    water = signatures_of(compiling_ahead.compile_water, monkeypatch)
    growth = dict(signatures_of(compiling_ahead.compile_growth, monkeypatch))
    assert water and water <= needed
    assert "sweep" in growth and "interpret" in dict(needed).keys() - growth.keys()


@pytest.mark.parametrize(
    ("species", "threads", "is_wanted"),
    [("pinus-sylvestris", 2, True), ("pinus-sylvestris", 1, False), ("cottonwood", 2, False)],
)
def test_it_is_only_for_species_with_water_on_several_threads(
    monkeypatch, species, threads, is_wanted
):
    monkeypatch.setattr(COMPILING_HELPER, "start", lambda: None)
    monkeypatch.setattr(COMPILING_HELPER, "module", None)
    lignum.Simulation(species, threads=threads)
    assert COMPILING_HELPER.module == (compiling_ahead.__name__ if is_wanted else None)


def test_it_ends_when_its_parent_lets_go_of_its_input(tmp_path, monkeypatch):
    lines = "from lignum_core.compiling_helper import end_with_parent", "end_with_parent()"
    (tmp_path / "endless.py").write_text("\n".join([*lines, "import time", "time.sleep(600)"]))
    monkeypatch.syspath_prepend(tmp_path)
    helper = CompilingHelper()
    helper.module = "endless"
    helper.start()
    helper.process.stdin.close()
    assert helper.process.wait(60) == 0
