"""What the built book offers to download."""

import re
import subprocess
import sys
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import nbformat
import pytest

from .conftest import ROOT


@pytest.fixture
def served(site):
    server = ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=site)
    )
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}"
    server.shutdown()


def download(page, selector):
    with page.expect_download() as event:
        page.locator(selector).first.dispatch_event("click")
    return event.value


def test_the_button_downloads_from_a_file_and_from_a_server(visit, browser, served):
    online = browser.new_page()
    online.goto(f"{served}/chapters/01-sir.html")
    for page in (visit("01-sir"), online):
        file = download(page, ".btn-download-source-button")
        assert file.suggested_filename == "01-sir.ipynb"
        assert nbformat.read(file.path(), 4) == nbformat.read(ROOT / "chapters/01-sir.ipynb", 4)
    online.close()


def test_each_install_line_works_as_written(visit, tmp_path):
    page = visit("install")
    wheel = download(page, "article a[href$='.whl']")
    wheel.save_as(tmp_path / wheel.suggested_filename)
    zipfile.ZipFile(download(page, "article a[href$='.zip']").path()).extractall(tmp_path)
    commands = set()
    for root in (ROOT, tmp_path / "epimodel-notebooks"):
        paths = [*root.glob("chapters/*.ipynb"), *root.glob("assignments/student/*.ipynb")]
        assert len(paths) > 30
        for path in paths:
            notebook = nbformat.read(path, 4)
            if any(cell.cell_type == "code" for cell in notebook.cells):
                beside, alone = re.findall(r'`%pip install "(.*?)"`', notebook.cells[0].source)
                commands |= {(path.parent, beside), (tmp_path, alone)}
    for i, (folder, wanted) in enumerate(c for c in commands if "git+" not in c[1]):
        target = tmp_path / f"site{i}"
        pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", target]
        subprocess.run([*pip, wanted], cwd=folder, check=True)
        assert (target / "epimodel/_data/us_states_deaths.csv").is_file()
    assert i >= 3


def test_the_zip_has_a_readme_of_its_own(site):
    with zipfile.ZipFile(site / "downloads/epimodel-notebooks.zip") as archive:
        readme = archive.read("epimodel-notebooks/README.md").decode()
        named = re.findall(r"\]\((.*?)\)|jupyter lab (\S+)", readme)
        assert len(named) == 3 and "make " not in readme
        assert {f"epimodel-notebooks/{a or b}" for a, b in named} <= set(archive.namelist())
