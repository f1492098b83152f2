"""The notebooks run from top to bottom, with their own assertions, and are stored clean."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from traitlets.config import Config

from tests.marks import slow

NOTEBOOKS = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))


@pytest.mark.medium
@pytest.mark.parametrize(
    "path",
    [p if p.stem == "own-process" else slow(p)[0] for p in NOTEBOOKS],
    ids=lambda path: path.stem,
)
def test_a_notebook_runs_and_shows_a_figure_and_its_trees(here, path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count or cell.metadata for cell in code)
    no_ports = Config({"KernelManager": {"transport": "ipc"}})  # parallel tests could race for one
    NotebookClient(notebook, config=no_ports).execute()
    outputs = [output for cell in code for output in cell.outputs]
    assert [
        output for output in outputs if output.output_type == "error"
    ] == []  # as from a failed picture
    shown = [output.data for output in outputs if "data" in output]
    assert any("image/png" in data and "text/html" not in data for data in shown)
    assert any(data.get("text/html", "").startswith("<iframe") for data in shown)
