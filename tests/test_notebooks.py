import base64
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter, LatexExporter
from PIL import Image

from tools.book import prose

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted(ROOT.glob("chapters/*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@pytest.mark.parametrize(
    "text",
    [
        "about 7<!-- check: x as d -->",
        "about 16<!-- check: x as d -->",
        "large<!-- check: x > 10 -->",
        "```python\nprint(x)\n```\n\n```text\n7\n```",
    ],
)
def test_wrong_prose_is_caught(text):
    cells = [nbformat.v4.new_code_cell("x = 6"), nbformat.v4.new_markdown_cell(text)]
    assert len(prose.mistakes(nbformat.v4.new_notebook(cells=cells))) == 1


@each_notebook
def test_notebooks_are_small_and_hold_no_raw_directives(path):
    assert path.stat().st_size < 250_000
    for cell in nbformat.read(path, 4).cells:
        shown = [out.data for out in cell.get("outputs", []) if "data" in out]
        assert all(set(each) <= {"text/plain", "text/latex", "image/png"} for each in shown)
        if shown and shown[0]["text/plain"].startswith(("Figure", "Explorer", "Flows", "Game")):
            png = Image.open(io.BytesIO(base64.b64decode(shown[-1]["image/png"])))
            screens = max(png.height / png.width, 1)  # a figure of all 51 states is three tall
            assert 1000 < len(shown[-1]["image/png"]) < 50_000 * screens
        if cell.cell_type == "markdown":
            assert not any(mark in cell.source for mark in ("```{", ":::", "}`"))


@pytest.mark.slow
def test_a_chapter_keeps_its_pictures_through_nbconvert():
    notebook = nbformat.read(ROOT / "chapters/02-behavior.ipynb", 4)
    pictures = str(notebook).count("'image/png': 'iVBOR")
    NotebookClient(notebook, store_widget_state=False).execute(cwd=str(ROOT / "chapters"))
    page, _ = HTMLExporter().from_notebook_node(notebook)
    assert page.count('src="data:image/png') == pictures > 2
    for cell in notebook.cells:  # prose would need pandoc
        cell.source = ""
    notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert LatexExporter().from_notebook_node(notebook)[0].count("adjustimage{") == pictures


@pytest.mark.slow
@pytest.mark.parametrize(("gamma", "status"), [("0.4", 0), ("0.404", 1)])
def test_nbval_notices_a_one_percent_change_to_gamma(tmp_path, gamma, status):
    for folder in ("epimodel", "data", "chapters", "tools"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.pyc"))
    source = tmp_path / "epimodel" / "atkeson" / "parameters.py"
    text = source.read_text("utf-8")
    assert text.count('0.4, "Recovery rate') == 1
    source.write_text(text.replace('0.4, "Recovery rate', f'{gamma}, "Recovery rate'), "utf-8")
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "welcome.ipynb"],
        cwd=tmp_path / "chapters",
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == status, result.stdout
    assert ("Cell outputs differ" in result.stdout) == bool(status)
    assert ("should end with" in result.stdout) == bool(status)  # the prose's check


def test_every_figure_of_the_papers_has_a_counterpart_where_the_map_says():
    counts = {"NBER": 21, "BPEA": 5, "BPEA appendix": 2, "Appendix": 11, "2023": 10}
    captioned = set()
    for path in NOTEBOOKS:
        code = "".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code")
        code = re.sub(r'"\s+"', "", code)
        for paper, figures in re.findall(rf"({'|'.join(counts)}) Figures? ([A\d, ]+)", code):
            captioned |= {(paper, int(n), path.stem) for n in re.findall(r"\d+", figures)}
    page = nbformat.read(ROOT / "chapters/replication.ipynb", 4).cells[-1].source
    rows = re.findall(r"^\| (.+?) \| ([A\d, ]+) \| .+\((.+)\.ipynb\) \|$", page, re.MULTILINE)
    mapped = {(paper, int(n), at) for paper, ns, at in rows for n in re.findall(r"\d+", ns)}
    assert mapped == captioned
    everything = {(paper, n + 1) for paper, count in counts.items() for n in range(count)}
    assert {row[:2] for row in mapped} == everything
