"""The explorers that a chapter declares."""

from functools import cache
from pathlib import Path
from unittest import mock

import cloudpickle
import nbformat

from epimodel.charts import Explorer
from tools.book import prose

from .once import once


@cache
def declared(chapter):
    """Their descriptions, in order."""

    def fill(folder):
        (folder / "views").write_bytes(cloudpickle.dumps(_run(chapter)))

    return cloudpickle.loads((once(f"views-{chapter}", fill) / "views").read_bytes())


def _run(chapter):
    made, original = [], Explorer.__init__

    def record(self, *args, **options):
        original(self, *args, **options)
        made.append(self._view)

    notebook = nbformat.read(Path(__file__).parents[1] / "chapters" / f"{chapter}.ipynb", 4)
    last = max(i for i, cell in enumerate(notebook.cells) if "Explorer: " in str(cell))
    notebook.cells = notebook.cells[: last + 1]
    with mock.patch.object(Explorer, "__init__", record):
        prose.run_code(notebook)
    return made
