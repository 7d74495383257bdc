"""Time a clean build and a rebuild after an edit: python -m benchmarks.build [OTHER_CHECKOUT]."""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[1]
UNCOPIED = shutil.ignore_patterns(".*", "_build", "build", "grades", "__pycache__")


def build(book: Path) -> float:
    """Seconds to build a book, with its own copy of the package."""
    scripts = Path(sys.executable).parent
    path = f"{scripts}{os.pathsep}{os.environ['PATH']}"
    command = [str(scripts / "jupyter-book"), "build", ".", "--warningiserror"]
    environment = os.environ | {"PYTHONPATH": str(book), "PATH": path}
    start = time.perf_counter()
    subprocess.run(command, cwd=book, env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def edit(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("edited = True"))
    nbformat.write(notebook, path)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.build", description=__doc__)
    parser.add_argument("other", nargs="?", type=Path, help="a checkout to build for comparison")
    parser.add_argument("--edit", nargs="+", default=["03-delay"], metavar="CHAPTER")
    args = parser.parse_args()
    if args.other and not (args.other / "_config.yml").is_file():
        parser.error(f"{args.other} has no _config.yml")
    for name in args.edit:
        if not (ROOT / "chapters" / f"{name}.ipynb").is_file():
            parser.error(f"there is no chapters/{name}.ipynb")
    with tempfile.TemporaryDirectory() as temporary:
        book = shutil.copytree(ROOT, Path(temporary, "ours"), ignore=UNCOPIED)
        print(f"Clean build: {build(book):.0f} s", flush=True)
        for name in args.edit:
            edit(book / "chapters" / f"{name}.ipynb")
            print(f"Rebuild after editing {name}: {build(book):.0f} s", flush=True)
        if args.other:
            other = shutil.copytree(args.other, Path(temporary, "other"), ignore=UNCOPIED)
            print(f"Clean build of {args.other}: {build(other):.0f} s")


if __name__ == "__main__":
    main()
