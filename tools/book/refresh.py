"""Run the notebooks and store small outputs: python -m tools.book.refresh [NOTEBOOK ...]."""

from __future__ import annotations

import base64
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

from epimodel.figures.images import packed

from . import cores, prose, repository

CHAPTERS = Path(__file__).parents[2] / "chapters"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def strip(notebook: Any) -> None:
    """Keep only text, which nbval compares, and small pictures, which GitHub shows."""
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        if "\nPredict." in f"\n{cell.source}":  # whose code may give the answer away
            cell.metadata.update(jupyter={"source_hidden": True}, cellView="form")
        for output in cell.get("outputs", []):
            if "data" in output:
                kept = {k: output.data[k] for k in ("text/plain", "text/latex") if k in output.data}
                about = {}
                if "image/png" in output.data:
                    about["image/png"] = output.metadata["image/png"]
                    kept["image/png"] = packed(base64.b64decode(output.data["image/png"]), 32, 2)
                output.data, output.metadata = kept, about


def refresh(path: Path) -> list[str]:
    """Rewrite one notebook, and return the sentences that no longer fit its results."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, record_timing=False, coalesce_streams=True, timeout=600)
    client.execute(cwd=str(path.parent))
    strip(notebook)
    repository.stamp(notebook, f"chapters/{path.name}", repository.address())
    found = prose.mistakes(notebook, repair_solutions=True)
    nbformat.write(notebook, path)
    return found


def main() -> int:
    status = 0
    paths = [Path(name) for name in sys.argv[1:]] or sorted(CHAPTERS.glob("*.ipynb"))
    cores.limit_blas()
    # Processes, because checking the prose runs the code here. A fork would keep our BLAS threads.
    with ProcessPoolExecutor(cores.COUNT, get_context("spawn")) as pool:
        results = pool.map(refresh, paths)
        for path in paths:
            print(path.name, flush=True)  # before the result, so that an error follows its name
            for mistake in next(results):
                print(f"  Rewrite by hand: {mistake}")
                status = 1
    return status


if __name__ == "__main__":
    raise SystemExit(main())
