"""Open a submitted notebook, and find where in it each question is answered."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from epimodel.checks.files import LimitError, check_size, parse_json, read_bytes

from .archives import open_zip, read_member
from .wording import shortened

MAX_BYTES, MAX_CELLS, MAX_LINES = 100_000_000, 2_000, 100_000
OTHER_ASSIGNMENT = "This is the notebook for"
Cell = dict[str, Any]


class Ungradable(Exception):
    """A reason why a submission has no score."""


def is_litter(name: str) -> bool:
    """Whether a computer, and not a person, left this file."""
    path = PurePosixPath(name)
    hidden = path.name in (".DS_Store", "Thumbs.db", "desktop.ini") or path.name.startswith("._")
    return hidden or bool({".ipynb_checkpoints", "__MACOSX"} & set(path.parts))


def past_a_limit(error: LimitError) -> Ungradable:
    return Ungradable(f"Cannot read the file: {error} Hand in the notebook with fewer outputs.")


def read_file(path: Path) -> bytes:
    """A submitted file, unless it is too large."""
    try:
        return read_bytes(path, MAX_BYTES)
    except LimitError as error:
        raise past_a_limit(error) from None


def _unzipped(raw: bytes) -> bytes:
    with open_zip(io.BytesIO(raw)) as archive:
        found = [i for i in archive.infolist() if i.filename.endswith(".ipynb")]
        (only,) = (i for i in found if not is_litter(i.filename))
        return read_member(archive, only, MAX_BYTES)


def _check_length(cells: Sequence[Cell]) -> None:
    if len(cells) > MAX_CELLS:
        raise LimitError(f"it is over the limit of {MAX_CELLS:,} cells.")
    if sum("".join(cell["source"]).count("\n") for cell in cells) > MAX_LINES:
        raise LimitError(f"its cells are over the limit of {MAX_LINES:,} lines.")


def _check_assignment(given: Any, cells: Sequence[Cell], assignment: str) -> None:
    """Go by the name in the metadata, or by the title if an editor has dropped that."""
    if given is None:
        texts = [cell["source"] for cell in cells if cell["cell_type"] == "markdown"]
        title = re.search(r"^# (Problem set (\d+)):", "\n".join(texts[:3]), re.MULTILINE)
        number = assignment.partition("-")[0]
        given = title[1] if title and number.isdigit() and title[2] != number else assignment
    if given != assignment:
        other = shortened(repr(given), 40)
        raise Ungradable(f"{OTHER_ASSIGNMENT} {other}, not for {assignment!r}.")


def cells_of(raw: bytes, assignment: str = "") -> list[Cell]:
    """The cells of a notebook, or of the one notebook in a zip, with each source as one text."""
    try:
        check_size(len(raw), MAX_BYTES)
        notebook = parse_json(_unzipped(raw) if raw[:2] == b"PK" else raw)
        _check_length(notebook["cells"])
        cells = [
            {**cell, "cell_type": str(cell["cell_type"]), "source": "".join(cell["source"])}
            for cell in notebook["cells"]
        ]
        given = notebook.get("metadata", {}).get("otter", {}).get("assignment_name")
    except LimitError as error:
        raise past_a_limit(error) from None
    except Exception:
        raise Ungradable("The file is not a Jupyter notebook, or is damaged.") from None
    if assignment:
        _check_assignment(given, cells, assignment)
    return cells


def typed_id(cells: Sequence[Cell]) -> str:
    """The ID as it stands in the code, if it is plain text there."""
    code = "\n".join(cell["source"] for cell in cells if cell["cell_type"] == "code")
    found = re.search(r"""^STUDENT_ID\s*=\s*["']?([^"'\n#]*)""", code, re.MULTILINE)
    return found[1].strip() if found else ""


def sections(cells: Sequence[Cell]) -> dict[str, range]:
    """The positions of the cells under each question's heading, by a name such as "q3"."""
    starts: dict[str, int] = {}
    for i, cell in enumerate(cells):
        heading = re.search(r"^[ \t]*#+[ \t]*Question (\d+)\b", cell["source"], re.MULTILINE)
        if cell["cell_type"] == "markdown" and heading:
            starts.setdefault(f"q{heading[1]}", i)
    ends = [*list(starts.values())[1:], len(cells)]
    return {name: range(i, end) for (name, i), end in zip(starts.items(), ends, strict=False)}


def moments(cells: Sequence[Cell], question: str) -> list[int]:
    """The code cells after which an answer is due: its self-check, and the last of its section."""
    code = [i for i, cell in enumerate(cells) if cell["cell_type"] == "code"]
    checks = [i for i in code if re.search(rf"^def check_{question}\b", cells[i]["source"], re.M)]
    section = sections(cells).get(question, ())
    inside = [i for i in code if i in section]
    return sorted({code.index(i) for i in [*checks[:1], *inside[-1:]]})
