"""The notebooks under Colab's versions. Colab itself cannot be reached from a test."""

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient

from grader import notebooks
from grader.running.colab import VERSIONS, interpreter
from tools.book import downloads

from ..course.classroom import kit
from .conftest import ROOT, environment, run

pytestmark = pytest.mark.slow
WIDGET = "application/vnd.jupyter.widget-view+json"
WITH_CODE = [p for p in sorted(ROOT.glob("chapters/*.ipynb")) if b'"outputs":' in p.read_bytes()]
# As in google/colab/output/_widgets.py of googlecolab/colabtools: once a library asks for the
# custom manager, a hook marks the widgets that pass through the display publisher.
COLAB = f"""
import sys, types
def _mark(message):
    content = message["content"]
    if {WIDGET!r} in content.get("data", ()):
        about = content.setdefault("metadata", {{}}).setdefault({WIDGET!r}, {{}})
        about["colab"] = {{"custom_widget_manager": {{"url": "manager.js"}}}}
    return message
_output = sys.modules["google.colab.output"] = types.ModuleType("google.colab.output")
_output.enable_custom_widget_manager = lambda: get_ipython().display_pub.register_hook(_mark)
_output._widgets = types.SimpleNamespace(_installed_url="manager.js")
sys.modules["rfc3987_syntax"] = None  # seconds to import, and used by nothing here
import numpy, pandas, altair, ipywidgets, matplotlib.pyplot
"""


@pytest.fixture(scope="module")
def colab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("colab")
    python = environment(folder / "venv", VERSIONS, interpreter())
    downloads.write_wheel(folder)
    before = set(run(python, "-m", "pip", "freeze").splitlines())
    # The first use is in the kernel that installed it, with no restart.
    note = nbformat.read(ROOT / "chapters/welcome.ipynb", 4).cells[0].source
    line = note.split("alone: `")[1].partition("`")[0]
    line = line if "git+" not in line else f'%pip install "{next(folder.glob("*.whl"))}[notebook]"'
    cells = [line, "import epimodel\nepimodel.simulate('nber/us').plot()"]
    first = executed(python, [nbformat.v4.new_code_cell(text) for text in cells], folder)
    return python, before, set(run(python, "-m", "pip", "freeze").splitlines()), first


def executed(python, cells, folder):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(COLAB), *cells])
    manager = AsyncKernelManager()
    manager.kernel_spec.argv = [str(python), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    client = NotebookClient(notebook, km=manager, timeout=600, store_widget_state=False)
    client.execute(cwd=str(folder), cleanup_kc=True)
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def having(kind, outputs):
    return [output for output in outputs if kind in output.get("data", {})]


def test_installing_changes_nothing_and_needs_no_restart(colab):
    _, before, after, first = colab
    assert before < after and "ipywidgets==7.7.1" in before
    added = {line.split("=")[0].split()[0] for line in after - before}
    assert added == {"emcee", "epimodel", "loky", "pycountry", "vl-convert-python"}
    assert having("image/png", first)


@pytest.mark.parametrize("path", WITH_CODE, ids=lambda p: p.stem)
def test_a_chapter_runs_and_its_widgets_are_marked(colab, path, tmp_path):
    cells = nbformat.read(path, 4).cells
    stored = [output for cell in cells for output in cell.get("outputs", [])]
    outputs = executed(colab[0], cells, tmp_path)
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert len(having("image/png", outputs)) == len(having("image/png", stored))
    live = [o for o in having("text/plain", stored) if o.data["text/plain"].startswith("Picture")]
    live = [o for o in live if o.output_type == "display_data"]
    assert len(having(WIDGET, outputs)) == len(live)
    for output in having(WIDGET, outputs):
        assert "custom_widget_manager" in output.metadata[WIDGET]["colab"]


@pytest.mark.parametrize("path", notebooks.sources()[1::3], ids=lambda p: p.stem)
def test_an_assignments_self_checks_pass(colab, path, tmp_path):
    cells = nbformat.read(kit(path.stem) / "solution.ipynb", 4).cells
    said = "".join(output.get("text", "") for output in executed(colab[0], cells, tmp_path))
    checks = sum(cell.source.count("@self_check") for cell in cells)
    assert said.count("This self-check passes") == checks > 0


def test_a_model_that_blows_up_prints_only_our_error(colab):
    code = """
import epimodel as em
try:
    em.simulate(em.Model(lambda t, x, p: {"I": x.I**2}, {"I": 1}, days=5))
except RuntimeError as error:
    print(error)
"""
    printed = run(colab[0], "-c", code)
    assert "I blows up" in printed and "lsoda" not in printed
