"""What the learning system takes back: a table of grades, and a zip file of feedback."""

from __future__ import annotations

import csv
import io
import json
import re
import textwrap
import zipfile
from html import escape

from .feedback import feedback
from .gradebook import Gradebook, Row, as_csv, as_text
from .maximum import decimal_mark, maximum, stated
from .records import put
from .roster import Roster
from .systems import BLACKBOARD, BRIGHTSPACE, CANVAS, MOODLE, PLAIN, SYSTEMS
from .tables import RosterError


def column_for(roster: Roster, assignment: str, wanted: str) -> str:
    """The heading under which the grades go, or "" if only the instructor can say."""
    found = {h: m["title"] for h in roster.header if (m := re.fullmatch(roster.system.grade, h))}
    if roster.system in (PLAIN, MOODLE):
        return next(iter(found), "")
    if wanted or not found:
        named = [
            h for h, title in found.items() if wanted.casefold() in (h.casefold(), title.casefold())
        ]
        if found and len(named) != 1:
            raise RosterError(f"--column {wanted!r} is not one of: {', '.join(map(repr, found))}.")
        new = (wanted or assignment) + " Points Grade" * (roster.system is BRIGHTSPACE)
        return named[0] if named else "" if roster.system is BLACKBOARD else new
    number, _, word = assignment.partition("-")
    sign = rf"\b(set|ps|hw|homework|assignment)\W*0?{number}\b|\b{re.escape(word)}\b"
    ours = [h for h, title in found.items() if re.search(sign, title, re.IGNORECASE)]
    return ours[0] if len(ours) == 1 else ""


def _grade(book: Gradebook, row: Row, out_of: float) -> float:
    """Rounding may not lift full marks over the maximum, where Moodle would skip them."""
    assert row.total is not None
    return min(round(row.total * out_of / sum(book.points.values()), 2), out_of)


def _table(book: Gradebook, final: list[Row], out_of: float) -> str:
    """Only final grades, since a blank would erase one in Canvas."""
    roster, decimal = book.roster, decimal_mark(book.roster, book.column)
    kept = [name for name in roster.header if name.lower() in roster.system.kept]
    extra: dict[str, str] = {}
    if roster.system is MOODLE and not roster.has("last modified (grade)"):
        extra = {"Last modified (grade)": "-"}
    elif roster.system is BRIGHTSPACE:
        extra = {"End-of-Line Indicator": "#"}
    elif roster.system is BLACKBOARD:
        extra = {"Grading Notes": "", "Notes Format": "", "Feedback to Learner": ""}
        extra["Feedback Format"] = "SMART_TEXT"
    lines = [[*kept, book.column, *extra]]
    for row in final:
        assert row.student
        cells = [roster.cell(row.student, name.lower()) for name in kept]
        cells = [c if c == "-" or c == row.student.link else as_text(c) for c in cells]
        grade = f"{_grade(book, row, out_of):.10g}".replace(".", decimal)
        if roster.system is BLACKBOARD:  # whose "smart text" would obey any HTML
            extra["Feedback to Learner"] = escape(feedback(book, row), quote=False)
        lines.append([*cells, grade, *extra.values()])
    quoting = csv.QUOTE_ALL if roster.system is BLACKBOARD else csv.QUOTE_MINIMAL
    return as_csv(lines, delimiter=";" if roster.separator == ";" else ",", quoting=quoting)


def _packed(book: Gradebook) -> bytes:
    """Feedback for final grades, and for files that could not be graded, which says why."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for row in book.rows:
            if not row.folder or (row.total is None and not row.refused):
                continue
            name, text = f"{row.folder}/feedback.txt", feedback(book, row)
            if book.roster.system is CANVAS:  # which renames it after the student's own notebook
                source = textwrap.indent(text, "    ").splitlines(keepends=True)
                cell = {"cell_type": "markdown", "metadata": {}, "source": source}
                notebook = {"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
                name, text = f"{row.folder}feedback.ipynb", json.dumps(notebook, indent=1)
            archive.writestr(zipfile.ZipInfo(name), text.encode("utf-8", "backslashreplace"))
    return packed.getvalue()


def _moodle_advice(book: Gradebook, final: list[Row], out_of: float) -> list[str]:
    """The ways in which Moodle passes over a grade."""
    lines = [
        "Upload the worksheet before the feedback, and tick the box that allows updating records",
        "modified more recently. Otherwise Moodle skips anyone who has feedback or a newer grade.",
    ]
    zeros, locked = [], []
    for row in final:
        assert row.student
        if _grade(book, row, out_of) == 0:
            zeros.append(row.student.id)
        if book.roster.cell(row.student, "grade can be changed").lower() == "no":
            locked.append(row.student.id)
    if zeros:
        lines.append(f"Some versions of Moodle drop a grade of 0. Check: {', '.join(zeros)}.")
    if locked:
        lines.append(f"Moodle skips a locked or overridden grade. Free: {', '.join(locked)}.")
    if not book.roster.has("status"):
        lines.append("The worksheet has no Status column, so a draft cannot be told from the rest.")
    return lines


def _write_grades(book: Gradebook, name: str) -> list[str]:
    if not book.column:
        raise RosterError("Name the roster's column for these grades with --column.")
    possible = sum(book.points.values())
    out_of = maximum(book.roster, book.column, book.out_of) or possible
    final = [row for row in book.rows if row.total is not None]
    put(book.records.out / name, _table(book, final, out_of))
    scaled = f" and so multiplied by {out_of / possible:.4g}" if out_of != possible else ""
    where = f"under {book.column!r} in {name}"
    lines = [f"{len(final)} final grades, out of {out_of:g}{scaled}, are {where}."]
    if book.column not in book.roster.header:
        lines.append(f"The roster has no such column: give the new one a maximum of {out_of:g}.")
    elif book.out_of and (texts := stated(book.roster, book.column)):
        lines.append(f"That maximum is from --out-of. The roster has {texts[0]!r}.")
    if book.roster.system is MOODLE:
        lines += _moodle_advice(book, final, out_of)
    return lines


def write(book: Gradebook) -> list[str]:
    """Write the system's files, delete any that no longer hold, and return the summary's lines."""
    out, system = book.records.out, book.roster.system
    lines, current = [], set()
    if system is not PLAIN:
        try:
            lines = _write_grades(book, f"upload-{system.name}.csv")
            current.add(f"upload-{system.name}.csv")
        except RosterError as error:
            lines = [f"There is no upload yet. {error}"]
    if system in (CANVAS, MOODLE, BRIGHTSPACE):
        put(out / f"feedback-{system.name}.zip", _packed(book))
        current.add(f"feedback-{system.name}.zip")
    for each in SYSTEMS:
        for name in {f"upload-{each.name}.csv", f"feedback-{each.name}.zip"} - current:
            (out / name).unlink(missing_ok=True)
    return lines
