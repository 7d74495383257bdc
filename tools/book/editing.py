"""The Sphinx extension that adds the editors to the chapters, and makes the workbench."""

from __future__ import annotations

import json
import os
import shutil
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util import logging

from epimodel import data
from epimodel.figures import markup
from tools.book import repository
from tools.editor import bundle, editors
from tools.editor.downloads import HERE, Unavailable

LOGGER = logging.getLogger(__name__)
FOLDER = "_static/editor"
WORKBENCH = "*The workbench is on this page of the built book.*"
HOW_TO_GET_IT = "Install Node.js 18 or later, and run `make book` again with a network."
BEFORE_SOLUTION = "<details>\n<summary>Solution"
IN_BED = [None, 3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]  # as in own-fit.ipynb


def _has_editor(app: Sphinx) -> bool:
    return Path(app.outdir, FOLDER, "editor.js").exists()


def _tables() -> dict[str, Any]:
    """The observations that the workbench offers, with a value for each day."""
    tables: dict[str, Any] = {"Boarding school, boys in bed": {"values": IN_BED, "people": 763}}
    for region in ["US", *data.states()]:
        deaths = data.deaths(region)["smoothed_deaths"].round(1)
        tables[f"{region}, deaths per day"] = {
            "start": str(deaths.index[0].date()),
            "values": json.loads(deaths.to_json(orient="values")),
            "people": round(data.population(region)),
            "isDeaths": True,
        }
    return tables


def write_files(app: Sphinx) -> None:
    """Write the editor, or say in one line why not. A build in CI must have it."""
    folder, chapters = Path(app.outdir, FOLDER), Path(app.srcdir, "chapters")
    if not (chapters / "workbench.ipynb").exists():  # to which every editor's link leads
        return
    try:
        bundle.write(folder)
    except Unavailable as reason:
        line = f"The book will have no code editor: {reason}. {HOW_TO_GET_IT}"
        if os.environ.get("CI"):
            raise SphinxError(line) from None
        LOGGER.info(line, color="yellow")
        return
    for name in ("button.js", "editor.css"):
        shutil.copy(HERE / "page" / name, folder)
    starters = list(editors.of_starters(chapters / "starters"))
    for path in sorted(chapters.glob("*.ipynb")):
        starters += [
            each for _, each in [*editors.of_cells(path), *editors.of_exercises(path)] if each
        ]
    url = app.config.html_theme_options["repository_url"]
    shelf = {
        "starters": starters,
        "tables": _tables(),
        "install": repository.install_note("chapters/", url),
    }
    (folder / "shelf.js").write_text(f"epimodel.shelf = {json.dumps(shelf)};\n", "ascii")


def _place(editor: editors.Editor) -> str:
    return f'<div class="epi-edit">{markup.embedded(editor)}</div>'


def add_editors(app: Sphinx, name: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(name))
    if not name.startswith("chapters/") or path.suffix != ".ipynb":
        return
    notebook, built = nbformat.reads(source[0], as_version=4), _has_editor(app)
    for at, exercise in editors.of_exercises(path):
        offer = (
            f'<p class="epi-needs">This one needs a notebook. <a href="../_sources/{name}.ipynb" '
            'download>Download the chapter</a>, and <a href="install.html">run it yourself</a>.</p>'
        )
        offer = _place(exercise) if exercise and built else offer
        cell = notebook.cells[at]
        cell.source = cell.source.replace(BEFORE_SOLUTION, f"{offer}\n\n{BEFORE_SOLUTION}")
    for at, editor in reversed(list(editors.of_cells(path)) if built else []):
        notebook.cells.insert(at + 1, nbformat.v4.new_markdown_cell(_place(editor)))
    missing = f"**This copy of the book was built without the editor.** {HOW_TO_GET_IT}"
    for cell in notebook.cells:
        cell.source = cell.source.replace(
            WORKBENCH, _place({"id": "workbench"}) if built else missing
        )
    source[0] = nbformat.writes(notebook)


def add_button(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if 'class="epi-edit"' in context.get("body", ""):
        app.add_js_file("editor/button.js", loading_method="defer")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", write_files)
    app.connect("source-read", add_editors)
    app.connect("html-page-context", add_button)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
