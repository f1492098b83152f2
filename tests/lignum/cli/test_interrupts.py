"""Ctrl-C while the command, or one of its workers, is importing."""

import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it signals a group of processes")
PRESSING = """
import os, signal, sys, time

def press():
    os.killpg(0, signal.SIGINT)
    time.sleep(0.2)

def as_another_error():
    try:
        press()
    except KeyboardInterrupt:
        pass
    raise ImportError("initialization failed")

def in_a_finalizer():
    type("Garbage", (), {{"__del__": lambda _: press()}})()
    time.sleep(0.2)

class Finder:
    def find_spec(self, name, *_):
        if name == {module!r} and ("--process-name" in sys.orig_argv) == {in_worker}:
            sys.meta_path.remove(self)
            {how}()

sys.meta_path.insert(0, Finder())
"""


@pytest.mark.medium
@pytest.mark.parametrize(
    ("module", "how", "in_worker"),
    [
        ("lignum.version", "press", False),
        ("typer", "press", False),
        ("numpy", "as_another_error", False),
        ("pandas", "as_another_error", False),
        ("pandas", "in_a_finalizer", False),
        ("numpy", "press", True),
    ],
)
def test_ctrl_c_during_an_import_gives_one_line(here, module, how, in_worker):
    (here / "sitecustomize.py").write_text(
        PRESSING.format(module=module, how=how, in_worker=in_worker)
    )
    line = "-m lignum sweep sapling --years 1 --seeds 2 --workers 2 --out s"
    done = subprocess.run(
        [sys.executable, *line.split()],
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(here), *sys.path])},
        capture_output=True,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert done.stderr.startswith("Interrupted.") and done.stderr.count("\n") == 1, done.stderr
    assert done.returncode == 1


def test_a_program_that_imports_lignum_keeps_its_handler_of_ctrl_c():
    script = "import signal as s; old = s.getsignal(2); import lignum; assert s.getsignal(2) is old"
    subprocess.run([sys.executable, "-c", script], check=True)
