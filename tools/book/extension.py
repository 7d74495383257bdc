"""The Sphinx extension that makes the built book self-contained."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from epimodel.figures import markup
from tools.book import repository


def configure(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    options["navbar_persistent"] = []  # or the theme shows two search bars
    url = options["repository_url"] = repository.checked(options.get("repository_url", ""))
    options["use_repository_button"] = bool(url)
    launchers = {
        "binderhub_url": "https://mybinder.org",
        "colab_url": "https://colab.research.google.com",
    }
    options["launch_buttons"] = {**launchers, "notebook_interface": "jupyterlab"} if url else {}


def drop_checks(app: Sphinx, name: str, source: list[str]) -> None:
    source[0] = re.sub(r"<!-- check: .*? -->", "", source[0])


def write_assets(app: Sphinx) -> None:
    static = Path(app.outdir) / "_static"
    static.mkdir(parents=True, exist_ok=True)
    for name in [*markup.STYLES, markup.MEMORY, *markup.scripts_for(" ".join(markup.SCRIPTS))]:
        (static / name).write_text(markup.asset(name), encoding="utf-8")
    for name in markup.STYLES:
        app.add_css_file(name)
    app.add_js_file(markup.MEMORY, priority=1)


def add_scripts(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    # Thebe is unused, and its inline settings are declared twice, which is a console error.
    for files in (context["script_files"], context["css_files"]):
        files[:] = [
            file for file in files if "thebe" not in f"{file.filename} {file.attributes}".lower()
        ]
    for script in markup.scripts_for(context.get("body", "")):
        app.add_js_file(script, loading_method="defer")


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("tools.book.anchors")
    app.setup_extension("tools.book.cache")
    app.setup_extension("tools.book.downloads")
    app.setup_extension("tools.book.editing")
    app.setup_extension("tools.book.execution")
    app.setup_extension("tools.book.pages")
    app.setup_extension("tools.book.search")
    app.connect("config-inited", configure, priority=900)
    app.connect("builder-inited", write_assets)
    app.connect("source-read", drop_checks)
    app.connect("html-page-context", add_scripts, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
