"""One setting drives the launch buttons and the install note."""

import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from tools.book import repository

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
@pytest.mark.parametrize("url", ["", "https://github.com/owner/name"])
def test_buttons_and_install_note(tmp_path, url):
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    (tmp_path / "chapters").mkdir()
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: chapters/page\n")
    config = (
        (ROOT / "_config.yml").read_text("utf-8").replace("notebooks: cache", 'notebooks: "off"')
    )
    config = config.replace(f'url: "{repository.address()}"', f'url: "{url}"')
    (tmp_path / "_config.yml").write_text(config, "utf-8")
    notebook = nbformat.read(ROOT / "chapters/sandbox.ipynb", 4)
    notebook.cells = [nbformat.v4.new_markdown_cell("# Page"), nbformat.v4.new_code_cell("1")]
    nbformat.write(notebook, tmp_path / "chapters/page.ipynb")
    build = [Path(sys.executable).with_name("jupyter-book"), "build", tmp_path]
    subprocess.run(build, check=True, capture_output=True)

    page = (tmp_path / "_build/html/chapters/page.html").read_text("utf-8")
    links = [
        "mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/chapters/page.ipynb",
        "colab.research.google.com/github/owner/name/blob/main/chapters/page.ipynb",
    ]
    assert [link in page for link in links] == [bool(url)] * 2
    assert any(host in page for host in ("mybinder", "colab", "github.com")) == bool(url)
    note = nbformat.read(tmp_path / "_build/html/_sources/chapters/page.ipynb", 4).cells[0].source
    assert "%pip install" in note and (f"git+{url}" in note) == bool(url)


def test_a_wrong_address_is_named():
    with pytest.raises(ValueError, match="'owner/name'"):
        repository.checked("owner/name")
