"""Build every assignment: python -m tools.course.build [--key KEY] [--out FOLDER].

Each gets a folder with the student's copy, the solution, the rubric and the autograder.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

from tools.book.repository import ROOT

from . import launcher, notebooks

OUT = ROOT / "build" / "assignments"
UTF8 = {"PYTHONUTF8": "1"}  # Otter opens some files in the locale's encoding
NOT_FOR_GRADING = ("jupyter", "nbval", "pytest", "sphinx")


def configuration(name: str) -> Any:
    """The cell that tells Otter what to make, which is the same for every assignment."""
    pins = re.findall(r"^\S+==\S+$", (ROOT / "requirements.txt").read_text("utf-8"), re.MULTILINE)
    settings = {
        "name": name,
        "init_cell": False,
        "export_cell": False,
        "tests": {"ok_format": False},
        "python_version": "3.11",
        "requirements": [pin for pin in pins if not pin.startswith(NOT_FOR_GRADING)],
        "generate": {"show_hidden": True},
    }
    return nbformat.v4.new_raw_cell(f"# ASSIGNMENT CONFIG\n{json.dumps(settings)}")


def pack(made: Path, target: Path, course: dict[str, Any]) -> None:
    """Otter's autograder, with our launcher, the package and its data."""
    with zipfile.ZipFile(made) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            if name == "run_autograder":
                new.writestr(name, old.read(name).replace(b"\npython ", b"\nPYTHONUTF8=1 python "))
            elif name != "run_otter.py":
                new.writestr(name, old.read(name))
        new.write(launcher.__file__, "run_otter.py")
        new.writestr("course.json", json.dumps(course))
        for path in sorted((ROOT / "epimodel").rglob("*.py")):
            new.write(path, "lib" / path.relative_to(ROOT))
        for path in sorted((ROOT / "data").rglob("*.*")):
            new.write(path, "lib/epimodel/_data" / path.relative_to(ROOT / "data"))


def course_of(autograder: Path) -> Any:
    """What `pack` recorded: the assignment's name, its course key and its questions."""
    return json.loads(zipfile.Path(autograder, "course.json").read_text("utf-8"))


def build(path: Path, out: Path, key: str) -> Any:
    """Write one assignment's folder, and return the student's copy for the book."""
    source, folder = nbformat.read(path, as_version=4), out / path.stem
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        cells = [configuration(path.stem), *source.cells]
        nbformat.write(nbformat.from_dict({**source, "cells": cells}), work / path.name)
        command = [sys.executable, "-m", "otter", "assign", path.name, "made", "--no-run-tests"]
        done = subprocess.run(command, cwd=work, env=os.environ | UTF8, capture_output=True)
        if done.returncode:
            raise SystemExit(f"Otter could not read {path.name}:\n{done.stderr.decode()[-600:]}")
        student, solution = (
            nbformat.read(work / "made" / view / path.name, as_version=4)
            for view in ("student", "autograder")
        )
        marks = [[q.name, q.points, q.manual] for q in notebooks.questions(source)]
        course = {"name": path.stem, "key": key, "questions": marks}
        pack(next(work.glob("made/autograder/*.zip")), folder / "autograder.zip", course)
    solution = NotebookClient(notebooks.finish(solution, source, key), timeout=600).execute()
    nbformat.write(solution, folder / "solution.ipynb")
    nbformat.write(notebooks.finish(student, source, key), folder / path.name)
    (folder / "rubric.md").write_text(notebooks.rubric(source), "utf-8")
    return notebooks.finish(student, source, notebooks.PRACTICE)


def build_all(out: Path, key: str) -> dict[str, Any]:
    """Build them all, and return the book's copies by file name."""
    if not re.fullmatch(r"\w[\w .-]{0,60}", key):
        raise SystemExit(
            f"The course key {key!r} cannot be used: write up to 60 letters, digits, spaces, dots "
            "or hyphens, such as spring-2027-otter."
        )
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        jobs = {path.name: pool.submit(build, path, out, key) for path in notebooks.sources()}
    return {name: job.result() for name, job in jobs.items()}


def main() -> None:
    parser = argparse.ArgumentParser("python -m tools.course.build", description=__doc__)
    parser.add_argument("--key", default=os.environ.get("COURSE_KEY") or notebooks.PRACTICE)
    parser.add_argument("--out", type=Path, default=OUT, metavar="FOLDER")
    args = parser.parse_args()
    for archive in sorted(args.out.glob("*/autograder.zip")):
        old = course_of(archive)["key"]
        if args.key == notebooks.PRACTICE != old:
            raise SystemExit(
                f"{args.out} was built with the course key {old!r}, and no key was given now. "
                "Give a key, or delete that folder to go back to the practice key."
            )
    for name, copy in build_all(args.out, args.key).items():
        nbformat.write(copy, notebooks.FOLDER / "student" / name)
    print(f"Built in {args.out}, with the course key {args.key!a}.")
    if args.key == notebooks.PRACTICE:
        print("That key is public. For a real course, run: make assignments COURSE_KEY=your-key")


if __name__ == "__main__":
    main()
