"""The example notebooks run from top to bottom in a real kernel."""

import os

import nbformat
import pytest
from nbclient import NotebookClient

from tests.docs.pages import ROOT

each_notebook = pytest.mark.parametrize(
    "path", sorted((ROOT / "examples").glob("*.ipynb")), ids=lambda path: path.name
)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


@each_notebook
def test_a_notebook_is_stored_without_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.outputs or cell.execution_count for cell in code_cells(notebook))


@pytest.mark.slow
@each_notebook
def test_a_notebook_runs_without_warnings_and_ends_with_a_plot(path, tmp_path, monkeypatch):
    for name in "IPYTHONDIR", "JUPYTER_DATA_DIR":  # so that no kernel or setting of the user's is used
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    assert [output.text for output in outputs if "Warning:" in output.get("text", "")] == []
    assert "image/png" in outputs[-1].data
