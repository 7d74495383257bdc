"""An autograder.zip under Otter: on Gradescope, and under `otter run` or `otter grade`.

Otter would run the notebook itself and test what is left at the end. So its plugin,
`epimodel.otter_plugin`, has `judge` mark the file and gives Otter an empty notebook, and Otter's
tests only repeat those verdicts.
"""

from __future__ import annotations

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

from epimodel.checks.files import parse_json, read_bytes

from .judging import both_totals, identity_notes, mark
from .submission import MAX_BYTES, Ungradable, cells_of, is_litter, read_file

# Gradescope stops at 600 seconds, and gives no marks. Otter needs some of them for itself.
SECONDS = 520
FINISH = "EPIMODEL_FINISH"  # the variable that carries the time to stop through Otter


def _ids(root: Path) -> list[str]:
    """The ID on record. `otter run` and a trial upload have none."""
    path = root / "submission_metadata.json"
    text = read_bytes(path, MAX_BYTES).strip() if path.exists() else b""
    path.write_bytes(text or b"{}")
    users = parse_json(text or b"{}").get("users") or []
    if len(users) > 1:
        raise Ungradable("This is a group submission, but each student has their own numbers.")
    return [str(user[key]) for user in users for key in ("email", "sid") if user.get(key)]


def _course(root: Path) -> Any:
    return json.loads((root / "source" / "course.json").read_text("utf-8"))


def judge(root: Path, notebook: Path) -> None:
    """Leave the marks where Otter's tests and the plugin find them."""
    course, ids = _course(root), _ids(root)
    finish = float(os.environ[FINISH]) if FINISH in os.environ else None
    try:
        result = mark(course, read_file(notebook), ids, finish=finish)
    except Ungradable as reason:
        result = {"notes": [str(reason)]}
    at_once = result.get("errors", result["notes"])
    result["later"] = both_totals(result) + [n for n in result["notes"] if n not in at_once]
    result["notes"] = identity_notes(result, ids, course["key"]) + at_once
    (root / "submission" / "marks.json").write_text(json.dumps(result), "utf-8")
    print(*result["later"], sep="\n")  # for `otter run`. Gradescope shows this to no student


def _add_later_notes(root: Path) -> None:
    """Gradescope shows its `output` at once, so what tells of hidden tests goes among them."""
    marks, path = root / "submission" / "marks.json", root / "results" / "results.json"
    if marks.exists() and (later := json.loads(marks.read_text("utf-8"))["later"]):
        report = json.loads(path.read_text("utf-8"))
        notes = {"name": "Notes", "output": "\n".join(later), "visibility": "after_published"}
        report["tests"].append(notes)
        path.write_text(json.dumps(report), "utf-8")


def launch(root: Path) -> None:
    """Run Otter on a submission that it can open, or else say what is wrong with that."""
    os.environ[FINISH] = str(time.time() + SECONDS)
    from otter.run.run_autograder import main as run_otter

    folder, name = root / "submission", _course(root)["name"]
    found = [p for p in folder.rglob("*.ipynb") if not is_litter(p.relative_to(folder).as_posix())]
    try:
        _ids(root)
        if len(found) != 1:
            raise Ungradable(f"Submit exactly one .ipynb file. This submission has {len(found)}.")
        cells = cells_of(read_file(found[0]), name)
    except Ungradable as reason:
        report = json.dumps({"score": 0, "output": str(reason)})
        (root / "results" / "results.json").write_text(report, "utf-8")
        return
    found[0].unlink()
    code: dict[str, Any] = {"outputs": [], "execution_count": None}
    plain = [
        {
            "cell_type": kind,
            "source": cell["source"],
            "metadata": {},
            **(code if kind == "code" else {}),
        }
        for cell in cells
        if (kind := cell["cell_type"]) in ("code", "markdown")
    ]
    notebook = {"cells": plain, "metadata": {"otter": {"assignment_name": name}}}
    text = json.dumps(notebook | {"nbformat": 4, "nbformat_minor": 4})
    (folder / "submission.ipynb").write_text(text, "utf-8")
    run_otter(str(root), logo=False)
    _add_later_notes(root)


def main(root: Path) -> None:
    """With a notebook's path, as the plugin gives it, judge that. With none, launch Otter."""
    return judge(root, Path(sys.argv[1])) if sys.argv[1:] else launch(root)
