import shutil

import nbformat
import pytest
from nbclient import NotebookClient

from tests.helpers import ROOT

# The plant is built for 18 degC with a margin of 20% on 80 ug/L, and colder water strips less and costs more.
CHECKS = """
levels = rated["units.tap.outlet.solutes_ug_per_L.TTHM"]
assert abs(levels[3] - 64) < 0.01 and levels.is_monotonic_decreasing
assert designed["cost.annual"].is_monotonic_decreasing
"""


@pytest.mark.slow
def test_the_python_tutorial_runs(tmp_path):
    folder = shutil.copytree(ROOT / "docs/tutorial", tmp_path / "tutorial")
    notebook = nbformat.read(folder / "python.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(CHECKS))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
    shown = {kind for cell in notebook.cells for output in cell.get("outputs", ()) for kind in output.get("data", ())}
    assert {"image/svg+xml", "image/png", "text/html"} <= shown
