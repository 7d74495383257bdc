"""The editor's Python, outside a browser: what it cuts from the chapters, and what it answers."""

import json
import re
import shutil
import subprocess
import sys
import zipfile
from contextlib import chdir
from io import BytesIO
from pathlib import Path
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest
from sphinx.errors import SphinxError

import epimodel as em
from tools.book import anchors, editing
from tools.editor import bundle, downloads, editors, excerpts, session

CHAPTERS = Path(__file__).parents[1] / "chapters"
NOTEBOOKS = sorted(CHAPTERS.glob("*.ipynb"))
EDITED = [path for path in NOTEBOOKS if '"editor": {' in path.read_text("utf-8")]
SIR = (CHAPTERS / "starters/1-sir.py").read_text("utf-8")


def ask(*request):
    return json.loads(session.answer(json.dumps(request)))


def made_by(code):
    exec(code, names := {})
    return names["mine"]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_model_in_sight_can_be_edited(path):
    for cell in nbformat.read(path, 4).cells:
        shown = cell.cell_type == "code" and "hide-input" not in cell.metadata.get("tags", ())
        if shown and "def rates(t, x, p)" in cell.source:
            assert "editor" in cell.metadata, cell.source


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("path", EDITED, ids=lambda path: path.stem)
def test_an_editor_starts_with_the_chapters_own_model(path, tmp_path):
    cells, names, done = nbformat.read(path, 4).cells, {}, 0
    for at, editor in editors.of_cells(path):
        asked, statements = cells[at].metadata["editor"], editors.statements_for(cells, at)
        with chdir(tmp_path):
            for each in statements[done:]:
                exec(each.text(), names)
        done = len(statements)
        if "model" in asked and "given" in asked:  # the chapter has only the function so far
            exec(asked["given"], names)
        theirs = em.simulate(eval(asked.get("model", "mine"), names)).frame
        ours = em.simulate(made_by(editor["code"])).frame
        assert ((ours - theirs).abs().max() <= 1e-3 * theirs.abs().max()).all()
        groups = [group["name"] for group in ask("trace", editor["code"])["value"]["groups"]]
        assert editor["view"]["column"] in groups


def test_only_fits_and_forecasts_need_a_notebook():
    needing = [p.stem[:2] for p in NOTEBOOKS for _, each in editors.of_exercises(p) if not each]
    assert needing == ["12", "14", "15", "16"]


def test_an_excerpt_has_what_its_model_needs_and_no_more():
    cells = [
        "import pandas as pd\nfrom math import pi\nvalues = {'a': 1}\nunused = pd.NA",
        "def rates(t, x, p):\n    unused = pi  # new\n    return {'I': -p.a * p.b * unused * x.I}",
        "values |= {'b': 2, 'a': 3}\nmine = Model(rates, {'I': 1}, values)",
    ]
    script = excerpts.script(excerpts.statements(cells))
    assert "pandas" not in script and "# new" not in script
    assert "values = {'a': 3, 'b': 2}" in script and made_by(script).b == 2


@pytest.mark.parametrize(
    "starter", list(editors.of_starters(CHAPTERS / "starters")), ids=lambda s: s["id"]
)
def test_a_starter_has_an_outbreak_and_everything_to_show(starter):
    for task in ("trace", "diagram", "latex", "chance"):
        reply = ask(task, starter["code"])
        assert "error" not in reply and reply["warnings"] == []
    assert ask("r0", starter["code"], {})["value"] > 1.5
    sick = em.simulate(made_by(starter["code"]))["I"].to_numpy()
    assert sick.max() > 2 * np.max(sick[0])


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("p.gamma * x.I", "p.gama * x.I", 8, "Did you mean 'gamma'"),
        ("p.gamma * x.I", "max(x.I, 0)", 8, "np.maximum"),
        ("p.gamma * x.I),", "p.gamma * x.I,", 6, "SyntaxError"),
        ("days=120", "days=-1", 14, "days"),
        ("mine = ", "import pandas\nmine = 1 / 0 + ", 15, "ZeroDivisionError"),
        ("mine = ", "import nowhere\nmine = ", 14, "use a notebook"),
        ("mine = ", "simulate()\nmine = ", 14, "the page solves"),
        ("mine = ", "raise SystemExit\nmine = ", 14, "SystemExit"),
        ("mine = ", "", None, "There is no model"),
    ],
)
def test_a_mistake_has_its_line(old, new, line, words):
    reply = ask("trace", SIR.replace(old, new))
    assert reply["line"] == line and words in reply["error"]


def test_printing_is_kept_within_a_limit():
    reply = ask("trace", f"for i in range(100_000): print(i)\n{SIR}")
    assert reply["printed"].startswith("0\n1\n") and len(reply["printed"]) < 10_100


def test_the_pages_copy_of_the_package_needs_only_numpy(tmp_path):
    zipfile.ZipFile(BytesIO(bundle.package())).extractall(tmp_path)
    script = """import json, sys
sys.modules["scipy"] = sys.modules["pandas"] = sys.modules["vl_convert"] = None
import epimodel, session
assert epimodel.__file__.startswith(sys.argv[1])
code = "from epimodel import scenario; mine = scenario('2023/baseline')"
for request in (["trace", code], ["diagram", code], ["latex", code], ["r0", code, {}]):
    print(json.loads(session.answer(json.dumps(request))).get("error", "fine"))"""
    command = [sys.executable, "-c", script, str(tmp_path)]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).split() == ["fine"] * 4


def test_every_download_is_pinned_by_its_hash():
    packages = json.loads((downloads.HERE / "package-lock.json").read_text())["packages"]
    assert all("integrity" in each and "resolved" not in each for n, each in packages.items() if n)
    assert "--require-hashes" in downloads.PIP


@pytest.mark.parametrize("lacking", ["node", "network"])
def test_a_book_builds_without_its_editor_except_in_ci(lacking, tmp_path, monkeypatch):
    monkeypatch.setattr(downloads.platformdirs, "user_cache_path", lambda name: tmp_path / "cache")
    monkeypatch.setattr(shutil, "which", lambda name: name if lacking == "network" else None)
    monkeypatch.setattr(downloads, "PIP", f"{downloads.PIP} --no-index --isolated")
    said = []
    monkeypatch.setattr(editing.LOGGER, "info", lambda line, **options: said.append(line))
    env = SimpleNamespace(doc2path=lambda name: CHAPTERS.parent / f"{name}.ipynb")
    app = SimpleNamespace(outdir=tmp_path / "html", srcdir=CHAPTERS.parent, env=env)
    monkeypatch.setenv("CI", "true")
    with pytest.raises(SphinxError, match="no code editor"):
        editing.write_files(app)
    monkeypatch.delenv("CI")
    editing.write_files(app)
    assert len(said) == 1 and "Install Node.js" in said[0] and "\n" not in said[0]
    for name, words in {
        "02-behavior": "needs a notebook",
        "workbench": "without the editor",
    }.items():
        source = [(CHAPTERS / f"{name}.ipynb").read_text("utf-8")]
        editing.add_editors(app, f"chapters/{name}", source)
        assert words in source[0] and "epi-edit" not in source[0]


def test_every_citation_names_one_entry():
    names = re.findall(r'"\*\*(.*?)\*\*', (CHAPTERS / "references.ipynb").read_text("utf-8"))
    text = "".join(path.read_text("utf-8") for path in NOTEBOOKS)
    cited = set(re.findall(r"\[([^][]*)\]\(references\.ipynb\)", text))
    general = {"bibliography", "the NBER, BPEA and 2023 papers"}
    assert {each for each in cited if not anchors.entry_for(each, names)} == general
    assert anchors.entry_for("Atkeson and Kissler", names).startswith("Atkeson and Kissler")
