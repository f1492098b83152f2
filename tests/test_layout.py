"""What import-linter's contracts between siblings cannot see."""

import ast
import graphlib
import inspect
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

import lignum

ROOT = Path(__file__).parent.parent
PACKAGES = ("bridge", "lignum", "lignum_core", "lsys")


@pytest.mark.medium
def test_no_file_imports_one_that_imports_it_back():
    """Imports within functions and for types count too."""
    paths = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    files = {
        ".".join(p.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): p
        for p in paths
    }

    def imports(path):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                inner = (f"{node.module}.{alias.name}" for alias in node.names)
                yield from (name if name in files else node.module for name in inner)

    graph = {name: set(imports(path)) & files.keys() for name, path in files.items()}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index("lsys.errors") < order.index("lignum.api.run")


def test_no_folder_hides_a_public_name():
    assert {module.name for module in pkgutil.iter_modules(lignum.__path__)} & set(
        lignum.__all__
    ) == set()


def test_the_help_of_run_explains_every_argument():
    names = inspect.signature(lignum.run).parameters
    assert [name for name in names if f"\n    {name}: " not in inspect.getdoc(lignum.run)] == []
    shared = set(names) - {"years", "out", "force", "progress"}
    assert set(inspect.signature(lignum.Simulation).parameters) == shared


@pytest.mark.parametrize("study", ["sweep", "sensitivity", "calibrate"])
def test_a_study_takes_the_options_of_a_stand_as_run_does(study):
    names = "weather seed set spacing stand where species_as units grid plot wrap manage regenerate"
    of_run, of_study = (inspect.signature(getattr(lignum, f)).parameters for f in ("run", study))
    assert [of_study[n].default for n in names.split()] == [
        of_run[n].default for n in names.split()
    ]


@pytest.mark.parametrize("name", ["bridge.py", "lsys.py", "lignum_core.py", "lsys/__init__.py"])
def test_a_users_file_in_the_way_is_named(here, command, name):
    (here / name).parent.mkdir(exist_ok=True)
    (here / name).write_text("raise SystemExit('this must not run')")
    assert str(Path(name)) in command("list", status=2).stderr
    done = subprocess.run([sys.executable, "-c", "import lignum"], capture_output=True, text=True)
    assert f"ImportError: {here.resolve() / name}: Python takes this" in done.stderr


@pytest.mark.medium
def test_a_users_own_grammars_hide_nothing(here, command):
    (here / "grammars.py").write_text("")
    (here / "grammars").mkdir()
    assert (
        command("derive", "algae", "-n", 1, "--last").stdout
        == command("derive", "algae", "-n", 1).stdout[2:]
    )
    assert "cottonwood" in command("list").stdout


def modules_after(*arguments):
    script = "import sys, lignum.cli\ntry: lignum.cli.main()\nfinally: print(*sys.modules)"
    line = [sys.executable, "-c", script, *arguments]
    return set(subprocess.run(line, capture_output=True, text=True, check=True).stdout.split())


@pytest.mark.parametrize("name", ["derive", "check"])
def test_a_plain_grammar_starts_without_what_trees_need(name):
    heavy = {"numba", "scipy", "pandas", "bridge.processes", "lignum.runs.folder", "lignum.climate"}
    assert modules_after(name, "algae") & heavy == set()


@pytest.mark.medium
def test_a_run_with_stored_kernels_starts_without_the_compiler_or_the_readers(here):
    _, second = (modules_after("run", "cottonwood", "--years", "1") for _ in range(2))
    heavy = {"numba.np.linalg", "scipy.linalg", "pandas", "pvlib", "lignum.climate.reading"}
    assert second & heavy == set()


@pytest.mark.medium
@pytest.mark.parametrize("line", ["populus-deltoides@1", "pinus-sylvestris@1 --grid 2 --spacing 2"])
def test_a_species_for_whole_lives_starts_without_scipys_functions(here, line):
    _, second = (modules_after("run", *line.split(), "--years", "2") for _ in range(2))
    heavy = {"numba.np.arraymath", "scipy.linalg", "scipy.special", "scipy.spatial", "pandas"}
    assert second & heavy == set()
