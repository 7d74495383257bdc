"""Tie each of the instructor's marks to the answer that it was given for.

An entry of the class has a digest of its answer to each question, and a mark has the digest that
was current when it was given. The mark counts only while the two agree.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .answers import Part
from .records import Records, digest
from .running.submission import Cell

EARLIER = "an earlier file"  # in place of a digest, so that it agrees with none


def written_digest(found: Mapping[str, Sequence[Part]], question: str) -> str:
    """Of all that the marker is shown. With nothing under the heading, that is the rest."""
    return digest(found[question] or found["rest"])


def digests(
    course: Any, raw: bytes, cells: Sequence[Cell], found: Mapping[str, Sequence[Part]]
) -> dict[str, str]:
    """A file's answers, by question. Any cell of code may bear on any question that is code."""
    code = [cell["source"] for cell in cells if cell["cell_type"] == "code"]
    answers = dict.fromkeys(course["tests"], digest(code) if cells else digest(raw))
    for question in course["written"]:
        answers[question] = written_digest(found, question) if found else digest(raw)
    return answers


def carry_over(records: Records, marks: dict[str, Any], before: Any, same_file: Any) -> None:
    """Bring a student's marks forward from `before`, their entry in the last run.

    `same_file` is this run's entry, if the file has not changed. It keeps its marks, even where a
    new kit gives its answers other digests.
    """
    holding = [
        question
        for question, made in marks.items()
        if made.get("answer", "") == before["answers"].get(question, "")
    ]
    # Version 1 has digests only of the words of written answers. A mark for code has none, and is
    # known to be for an earlier file only if one for a written answer is.
    is_version_1 = "content" not in before
    was_replaced = len(holding) < len(marks)
    for question in holding:
        if is_version_1 and question not in before["answers"] and was_replaced:
            marks[question]["answer"] = EARLIER
        elif same_file:
            marks[question]["answer"] = same_file["answers"].get(question, EARLIER)
        elif is_version_1:
            found = records.read(f"answers/{before['record']}") or {}
            known = question in found
            marks[question]["answer"] = written_digest(found, question) if known else EARLIER
