"""The Sphinx extension that offers the notebooks and the package for download."""

from __future__ import annotations

import json
import re
import zipfile
from pathlib import Path
from typing import Any

import nbformat
from hatchling.builders.wheel import WheelBuilder
from sphinx.application import Sphinx

from tools.book import repository

ZIP = "epimodel-notebooks"
# The zip is laid out like a clone, so that one install line serves both.
PACKAGE = ["pyproject.toml", "LICENSE", "epimodel/**/*", "data/**/*"]
README = """# Behavior and Epidemics: the notebooks

`chapters` has the book, and `assignments/student` its problem sets. The rest is the `epimodel`
package that they use. With Python 3.11 or later, run this in the folder that you unzipped:

```sh
pip install ".[notebook]" jupyterlab
jupyter lab chapters/welcome.ipynb
```

The code and text are under the [MIT license](LICENSE). The [data](data/README.md) keep their
publishers' terms.
"""
BUTTON = re.compile(r'(<a href="[^"]*_sources/[^"]*\.ipynb") target="_blank"')


def write_wheel(folder: Path) -> Path:
    """Build the package's wheel."""
    folder.mkdir(parents=True, exist_ok=True)
    builder = WheelBuilder(str(repository.ROOT))
    return Path(next(iter(builder.build(directory=str(folder), versions=["standard"]))))


def write_zip(path: Path, notebooks: dict[str, str]) -> None:
    """Pack some notebooks, by their paths in a clone, with the package's source."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in (notebooks | {"README.md": README}).items():
            archive.writestr(f"{ZIP}/{name}", text)
        for file in sorted(file for pattern in PACKAGE for file in repository.ROOT.glob(pattern)):
            if file.is_file() and "__pycache__" not in file.parts:
                archive.write(file, f"{ZIP}/{file.relative_to(repository.ROOT).as_posix()}")


def offer(app: Sphinx, error: Exception | None) -> None:
    """Write each page's notebook with its install note, then the zip and the wheel."""
    site, notebooks = Path(app.outdir), {}
    for path in sorted((site / "_sources").rglob("*.ipynb")):
        name = path.relative_to(site / "_sources").as_posix()
        notebook = nbformat.read(Path(app.srcdir) / name, as_version=4)
        repository.stamp(notebook, name, app.config.html_theme_options["repository_url"])
        notebooks[name] = nbformat.writes(notebook) + "\n"
        path.write_text(notebooks[name], "utf-8")
        # From file:// a browser ignores `download` and refuses `fetch`, but it does load a script.
        script = f"saveNotebook({json.dumps(path.name)}, {json.dumps(notebooks[name])});\n"
        Path(f"{path}.js").write_text(script, "utf-8")
        page = (site / name).with_suffix(".html")
        page.write_text(BUTTON.sub(r"\1 download", page.read_text("utf-8")), "utf-8")
    if not error and "chapters/install.ipynb" in notebooks:
        write_wheel(site / "downloads")
        write_zip(site / "downloads" / f"{ZIP}.zip", notebooks)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("build-finished", offer)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
