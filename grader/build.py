"""Build every assignment: the student's copy, the solution, the rubric and the autograder."""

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

from epimodel.checks.files import LimitError, parse_json
from tools.book.downloads import write_wheel
from tools.book.repository import ROOT

from . import notebooks
from .records import digest
from .running.archives import DAMAGED, open_zip, read_member
from .tables import RosterError

OUT = ROOT / "build" / "assignments"
MAX_BYTES = 10_000_000  # of the questions and tests in an autograder
UTF8 = {"PYTHONUTF8": "1"}  # Otter opens some files in the locale's encoding
NOT_FOR_GRADING = ("hatchling", "jupyter", "nbval", "notebook", "otter", "pytest", "sphinx")
LAUNCH = """import sys
from pathlib import Path

source = Path(__file__).resolve().parent
sys.path.insert(0, str(source / "lib"))

from grader.running.launcher import main

main(source.parent)
"""
OTTER_TESTS = """import json
from pathlib import Path

from otter.test_files import test_case

OK_FORMAT, name = False, "{name}"
MARKS = json.loads(Path("marks.json").read_text("utf-8"))
HINTS = MARKS["verdicts"][name] if "scores" in MARKS else MARKS["notes"][-1:] * {count}

"""
COLAB = """
# a second Python, with Colab's versions
PYTHONPATH=/autograder/source/lib mamba run -n otter-env python -m grader.running.colab
"""


def configuration(name: str) -> Any:
    """The cell that tells Otter what to make, which is the same for every assignment."""
    text = "".join(
        (ROOT / f"requirements{kind}.txt").read_text("utf-8") for kind in ("", "-course")
    )
    pins = re.findall(r"^\S+==\S+", text, re.MULTILINE)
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


def _library() -> dict[str, bytes]:
    """The package, its data and the runner, by their paths in an autograder."""
    files = [*(ROOT / "epimodel").rglob("*.*"), *(ROOT / "grader/running").glob("*.*")]
    named = {p.relative_to(ROOT): p for p in [*files, ROOT / "grader/__init__.py"]}
    named |= {"epimodel/_data" / p.relative_to(ROOT / "data"): p for p in ROOT.glob("data/**/*.*")}
    return {
        f"lib/{name.as_posix()}": path.read_bytes()
        for name, path in sorted(named.items())
        if "__pycache__" not in name.parts
    }


def _repeating(name: str, tests: list[dict[str, Any]]) -> str:
    """A file of Otter's tests that repeat our verdicts."""
    cases = [
        f"@test_case(points={test['points']}, hidden={test['hidden']})\n"
        f"def test_{i}():\n    assert not HINTS[{i}], HINTS[{i}]\n"
        for i, test in enumerate(tests)
    ]
    return OTTER_TESTS.format(name=name, count=len(tests)) + "\n".join(cases)


def pack(made: Path, target: Path, course: dict[str, Any]) -> None:
    """Otter's autograder, with our runner in place of its own."""
    with zipfile.ZipFile(made) as old:
        files: dict[str, Any] = {name: old.read(name) for name in old.namelist()}
    library, settings = _library(), json.loads(files["otter_config.json"])
    files["run_autograder"] = files["run_autograder"].replace(
        b"\npython ", b"\nPYTHONUTF8=1 python "
    )
    files["setup.sh"] += COLAB.encode()
    ours = {f"tests/{name}.py": _repeating(name, tests) for name, tests in course["tests"].items()}
    ours["otter_config.json"] = json.dumps(settings | {"plugins": ["epimodel.otter_plugin.Judge"]})
    ours["course.json"] = json.dumps(course | {"library": digest(*library.values())})
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name, content in {**files, **library, **ours, "run_otter.py": LAUNCH}.items():
            new.writestr(name, content)


def course_of(autograder: Path) -> Any:
    """What `pack` recorded: the assignment's name, its course key and its questions."""
    with autograder.open("rb") as file:
        try:
            archive = open_zip(file)
            course = parse_json(read_member(archive, archive.getinfo("course.json"), MAX_BYTES))
        except LimitError as error:
            raise RosterError(f"Cannot read {autograder}: {error} Build it again.") from None
        except (KeyError, ValueError, *DAMAGED):
            course = None
    needed = {"name", "key"}
    if isinstance(course, dict) and "tests" in course:
        needed |= {"questions", "written", "handed", "library"}
    if not (isinstance(course, dict) and needed <= course.keys()):
        raise RosterError(f"{autograder} is not an autograder.zip, or is damaged: build it again.")
    return course


def build(path: Path, out: Path, key: str) -> Any:
    """Write one assignment's folder, and return the student's copy for the book."""
    try:
        source = notebooks.read(path)
        questions = notebooks.questions(source)
    except notebooks.SourceError as error:
        raise SystemExit(f"Cannot build {path.name}: {error}") from None
    folder = out / path.stem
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
        handed = notebooks.finish(student, source, key)
        course = {
            "name": path.stem,
            "key": key,
            "questions": [[q.name, q.points, q.manual] for q in questions],
            "tests": {q.name: q.tests for q in questions if not q.manual},
            "written": {q.name: "\n\n".join(q.text) for q in questions if q.manual},
            "handed": [line.strip() for cell in handed.cells for line in cell.source.splitlines()],
        }
        pack(next(work.glob("made/autograder/*.zip")), folder / "autograder.zip", course)
    solution = NotebookClient(notebooks.finish(solution, source, key), timeout=600).execute()
    nbformat.write(solution, folder / "solution.ipynb")
    nbformat.write(handed, folder / path.name)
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
    write_wheel(out)
    return {name: job.result() for name, job in jobs.items()}


def main(arguments: list[str] | None = None, command: str = "python -m grader build") -> None:
    parser = argparse.ArgumentParser(command, description=__doc__)
    parser.add_argument("--key", default=os.environ.get("COURSE_KEY") or notebooks.PRACTICE)
    parser.add_argument("--out", type=Path, default=OUT, metavar="FOLDER")
    args = parser.parse_args(arguments)
    for archive in sorted(args.out.glob("*/autograder.zip")):
        try:
            old = course_of(archive)["key"]
        except RosterError:  # and so it is built again
            continue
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
