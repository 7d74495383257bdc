"""The repository's address, from `_config.yml`, and the install note that depends on it."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import nbformat
import yaml

ROOT = Path(__file__).parents[2]
NOTE_ID = "install-note"


def checked(url: str) -> str:
    """The address without a trailing slash or `.git`. Binder and Colab both need GitHub."""
    url = re.sub(r"(\.git)?/*$", "", (url or "").strip())
    if url and not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", url):
        raise ValueError(
            f"repository.url in _config.yml is {url!r}: write it like "
            "https://github.com/OWNER/NAME, or leave it empty."
        )
    return url


def address() -> str:
    """The configured address, or "" if there is none yet."""
    config = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    return checked(config["repository"]["url"])


def install_note(url: str) -> str:
    """How to install what a downloaded notebook needs."""
    if url:
        how = f'run `%pip install "epimodel[notebook] @ git+{url}"` in a new cell'
    else:
        how = (
            'get a copy of the book\'s repository, run `%pip install "FOLDER[notebook]"` in a new '
            "cell, with the copy's path for FOLDER"
        )
    return (
        "*This notebook needs the `epimodel` package. Binder has it already. In Colab or on your "
        f"own machine, {how}, and restart the kernel. Then choose Run All Cells.*"
    )


def stamp(notebook: Any, url: str) -> None:
    """Put the install note first in a notebook that has code. The built page leaves it out."""
    notebook.cells = [cell for cell in notebook.cells if cell.get("id") != NOTE_ID]
    if any(cell.cell_type == "code" for cell in notebook.cells):
        note = nbformat.v4.new_markdown_cell(install_note(url), metadata={"tags": ["remove-cell"]})
        note.id = NOTE_ID
        notebook.cells.insert(0, note)
