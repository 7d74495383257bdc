"""A rebuild runs only what it must, and never leaves a stale page."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools.book import cache

ROOT = Path(__file__).parents[1]
KERNEL = {"kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}}
TOC = "format: jb-book\nroot: chapters/a\nchapters:\n  - file: chapters/b\n"
SHOW = "import os; from epimodel.word import WORD; print(WORD + os.environ['EPIMODEL_BOOK'])"


def put(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")


def write(book, name, code=SHOW, text="", tags=()):
    """A chapter that records each of its runs, in its working folder."""
    record = f"print({name!r}, file=open('runs.log', 'a'), flush=True)  # <!-- check: True -->"
    cells = [new_markdown_cell(f"# Page {name}\n\n{text}"), new_code_cell(record)]
    cells.append(new_code_cell(code, metadata={"tags": list(tags)}))
    put(
        book / f"chapters/{name}.ipynb", nbformat.writes(new_notebook(cells=cells, metadata=KERNEL))
    )


def build(book, error=None):
    """Build, expecting success or this error, and return the chapters that ran."""
    put(book / "chapters/runs.log", "")
    command = [Path(sys.executable).with_name("jupyter-book"), "build", book, "--warningiserror"]
    environment = os.environ | {"PYTHONPATH": str(book)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert bool(done.returncode) == bool(error), done.stderr
    assert error is None or error in done.stderr
    return sorted((book / "chapters/runs.log").read_text().split())


def page(book, name):
    return (book / f"_build/html/chapters/{name}.html").read_text("utf-8")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    book = tmp_path_factory.mktemp("book")
    shutil.copytree(ROOT / "tools", book / "tools")
    shutil.copy(ROOT / "_config.yml", book)
    put(book / "_toc.yml", TOC)
    put(book / "_static/book.css", "/* old */")
    shutil.copytree(ROOT / "epimodel", book / "epimodel")  # the extension takes its scripts there
    put(book / "epimodel/word.py", "WORD = 'original'")
    write(book, "a")
    write(book, "b")
    assert build(book) == ["a", "b"]
    return book


@pytest.fixture
def book(built, tmp_path):
    return shutil.copytree(built, tmp_path / "book")


@pytest.mark.slow
def test_prose_styles_and_settings_reach_the_site_and_nothing_runs(book):
    write(book, "a", text="Fresh prose")
    put(book / "_static/book.css", "/* new */")
    config = book / "_config.yml"
    put(config, config.read_text("utf-8").replace("author: ", "author: Somebody and "))
    assert build(book) == []
    assert "Fresh prose" in page(book, "a") and "original1" in page(book, "a")
    assert "Somebody and" in page(book, "b")
    assert (book / "_build/html/_static/book.css").read_text() == "/* new */"


@pytest.mark.slow
def test_only_an_edited_chapter_runs(book):
    write(book, "b", "print(6 * 70707)")
    assert build(book) == ["b"]
    assert "424242" in page(book, "b") and "original1" in page(book, "a")


@pytest.mark.slow
def test_a_new_tag_takes_effect(book):
    write(book, "b", tags=["remove-output"])
    assert "a" not in build(book)
    assert "original1" not in page(book, "b")


@pytest.mark.slow
def test_a_change_to_the_package_reaches_every_page(book):
    put(book / "epimodel/word.py", "WORD = 'rewritten'")
    assert build(book) == ["a", "b"]
    assert "rewritten1" in page(book, "a") and "rewritten1" in page(book, "b")
    assert len(list(book.glob("_build/.jupyter_cache/*"))) == 1


@pytest.mark.slow
def test_a_removed_page_leaves_the_site(book):
    put(book / "_toc.yml", TOC.partition("chapters:")[0])
    assert build(book) == []
    assert list(book.glob("_build/html/**/b.*")) == [] and "b.html" not in page(book, "a")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "error", "again"),
    [
        ("1 / 0", "ZeroDivisionError", ["b"]),
        ("import sys; print('grumble', file=sys.stderr)", "stderr", []),
    ],
    ids=["exception", "stderr"],
)
def test_a_faulty_chapter_fails_every_build(book, code, error, again):
    write(book, "b", code)
    assert build(book, error) == ["b"]
    assert build(book, error) == again


def fingerprint(root):
    return cache.fingerprint(root, SimpleNamespace(nb_execution_allow_errors=False))


@pytest.mark.parametrize(
    ("file", "counts"),
    [
        ("epimodel/charts/widget.js", True),
        ("data/results/states.csv", True),
        ("requirements.txt", True),
        ("constraints.txt", True),
        ("epimodel/__pycache__/cli.pyc", False),
        ("_static/book.css", False),
    ],
)
def test_which_files_empty_the_cache(tmp_path, file, counts):
    put(tmp_path / file, "old")
    before = fingerprint(tmp_path)
    put(tmp_path / file, "new")
    assert (fingerprint(tmp_path) != before) == counts


def test_an_upgrade_empties_the_cache(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    metadata = tmp_path / "example.dist-info/METADATA"
    put(metadata, "Name: example\nVersion: 1\n")
    before = fingerprint(tmp_path)
    put(metadata, "Name: example\nVersion: 2\n")
    assert fingerprint(tmp_path) != before
