"""Run an earlier release's chapters on today's package: python -m tools.book.released COMMIT ...

A chapter fails if a cell raises an error. Text that differs from what the release stored is shown,
to be read: correcting a wrong result is no break.
"""

from __future__ import annotations

import contextlib
import difflib
import io
import json
import os
import subprocess
import sys
import tempfile
import traceback
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from . import cores

ROOT = Path(__file__).parents[2]


def _git(*arguments: str) -> str:
    return subprocess.check_output(["git", *arguments], cwd=ROOT, text=True)


def run(chapter: str) -> tuple[bool, str]:
    """Whether a chapter, named as COMMIT:PATH, runs, and what went wrong or changed."""
    from IPython.core.interactiveshell import InteractiveShell

    os.environ["EPIMODEL_BOOK"] = "1"  # so that every figure is drawn, as HTML
    main = sys.modules["__main__"]
    shell, said = InteractiveShell.instance(), []
    shell.reset()
    sys.modules["__main__"] = main  # which IPython replaces, and where the pool looks for `run`
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for cell in json.loads(_git("show", chapter))["cells"]:
            if cell["cell_type"] != "code":
                continue
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                result = shell.run_cell("".join(cell["source"]))
            if error := result.error_before_exec or result.error_in_exec:
                return False, "".join(traceback.format_exception(error)[-3:])
            stored = "".join(text for each in cell["outputs"] for text in each.get("text", ""))
            changes = difflib.ndiff(stored.splitlines(), printed.getvalue().splitlines())
            said += [f"  no longer prints: {line[2:]}\n" for line in changes if line[0] == "-"]
    return True, "".join(said)


def main() -> int:
    chapters = [
        f"{commit}:{path}"
        for commit in sys.argv[1:]
        for path in _git("ls-tree", "--name-only", commit, "chapters/").split()
        if path.endswith(".ipynb")
    ]
    cores.limit_blas()
    failures = 0
    with ProcessPoolExecutor(cores.COUNT, get_context("spawn")) as pool:
        for chapter, (ran, said) in zip(chapters, pool.map(run, chapters), strict=True):
            print(f"{chapter}: {'runs' if ran else 'FAILS'}\n{said}", end="", flush=True)
            failures += not ran
    return int(failures > 0)


if __name__ == "__main__":
    raise SystemExit(main())
