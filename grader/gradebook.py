"""The class as it stands: each file's result, with the instructor's decisions applied."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from .records import Records, digest, put
from .roster import Roster, Student, key
from .running.judging import both_totals, identity_notes
from .running.submission import OTHER_ASSIGNMENT
from .running.wording import shortened
from .systems import PLAIN, SYSTEMS
from .tables import RosterError


@dataclass
class Row:
    """One line of the gradebook. It is final, and has a `total`, once nothing is left to settle."""

    student: Student | None
    file: str = ""
    status: str = "missing"
    notes: list[str] = field(default_factory=list)  # which the student sees too
    flags: list[str] = field(default_factory=list)  # which only the instructor sees
    scores: dict[str, float] = field(default_factory=dict)
    outdated: dict[str, float] = field(default_factory=dict)  # marks for earlier answers
    hints: dict[str, list[str]] = field(default_factory=dict)
    comments: dict[str, str] = field(default_factory=dict)
    folder: str = ""  # how the learning system began the file's name
    record: str = ""
    answers: dict[str, str] = field(default_factory=dict)  # a digest of each
    markable: bool = False  # whether its written answers are to this assignment's questions
    refused: bool = False  # whether it is the student's one file, and cannot be graded
    doubts: dict[str, str] = field(default_factory=dict)  # which `--accept` would settle
    warnings: list[str] = field(default_factory=list)  # the flags that the summary repeats
    contest: dict[str, float] = field(default_factory=dict)
    total: float | None = None

    def warn(self, text: str) -> None:
        self.flags.append(text)
        self.warnings.append(text)


def acceptance(entry: Any) -> str:
    """What `--accept` records, so that it holds only for this file and these doubts."""
    return digest(entry.get("content"), entry.get("doubts"))


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def as_csv(rows: Iterable[Sequence[str]], **options: Any) -> str:
    csv.writer(text := io.StringIO(), **options).writerows(rows)
    return text.getvalue()


def as_mark(text: str, most: float) -> float | None:
    """A mark as it was typed, or None for a blank."""
    try:
        mark = float(text.replace(",", ".").replace("_", "?")) if text.strip() else None
    except ValueError:
        mark = -1
    if mark is not None and not 0 <= mark <= most:
        raise RosterError(f"{shortened(repr(text), 40)} is not a mark from 0 to {most:g}.")
    return mark


class Gradebook:
    """Everything in the records of one grading folder."""

    def __init__(self, records: Records) -> None:
        if (stored := records.read("class")) is None:
            raise RosterError(f"{records.out} has no records: grade into it first.")
        self.records, self.decisions = records, records.decisions()
        with records.using("class"):
            self._load(stored)

    def _load(self, stored: Any) -> None:
        self.course, self.column, given = stored["course"], stored["column"], stored["roster"]
        self.out_of = stored.get("out_of")
        self.points = {name: points for name, points, _ in self.course["questions"]}
        students = [
            Student(**each | {"ids": tuple(each["ids"]), "row": tuple(each["row"])})
            for each in given["students"]
        ]
        system = next((each for each in SYSTEMS if each.name == given["system"]), PLAIN)
        self.roster = Roster(**given | {"system": system, "students": students})
        self.owners = {key(each): student for student in students for each in student.ids}
        entries = defaultdict(list)
        for entry in stored["entries"]:
            entries[entry["id"]].append(entry)
        self.rows = []
        for student in students:
            own = entries[student.id]
            rows = [self._row(student, entry, len(own)) for entry in own]
            for row in rows or [Row(student, notes=["No submission."])]:
                self._apply_marks(row, student)
                self.rows.append(row)
        self.rows += [Row(None, e["file"], "not graded", e["notes"]) for e in entries[""]]

    def _row(self, student: Student, entry: Any, files: int) -> Row:
        row = Row(student, entry["file"], "not graded", list(entry["notes"]))
        row.folder, row.record, row.answers = entry["folder"], entry["record"], entry["answers"]
        row.markable = entry.get("markable", bool(entry["answers"]))
        result = self.records.read(f"results/{row.record}")
        if result is None:
            row.flags.append("Not run yet: give the same command again.")
        else:
            with self.records.using(f"results/{row.record}"):
                self._apply_result(row, student, result)
        if self.decisions["accepted"].get(student.id) != acceptance(entry):
            row.doubts = entry.get("doubts", {})
        row.flags += entry.get("doubts", {}).values()
        if files > 1:
            row.status, row.markable, row.refused = "choose a file", False, False
        elif row.doubts and row.status == "graded":
            row.status = next(iter(row.doubts))
        return row

    def _apply_result(self, row: Row, student: Student, result: Any) -> None:
        row.notes += identity_notes(result, student.ids, self.course["key"]) + result["notes"]
        if "scores" not in result:
            row.refused = True
            if result["notes"][0].startswith(OTHER_ASSIGNMENT):
                row.markable = False
            return
        row.flags += both_totals(result)
        typed = key(result.get("typed", [""])[0])
        borrowed = self.owners.get(typed, student) != student
        if borrowed:
            row.warn("That ID belongs to another student on the roster.")
        if result.get("again"):
            row.warn("Marks may be missing: give the same command again, with a network.")
        choice = self.decisions["ids"].get(student.id)
        unsettled = "other" in result and choice not in ("roster", f"typed {typed}")
        # Until then, a slip in typing shows the better marks, and a borrowed ID the worse.
        trusted = not (borrowed or typed == "practice") if unsettled else choice != "roster"
        marks = result.get("other", result) if trusted else result
        row.scores = {name: float(marks["scores"][name]) for name in self.course["tests"]}
        row.contest = result.get("contest", {})
        row.hints = {
            name: list(dict.fromkeys(filter(None, hints)))
            for name, hints in marks["verdicts"].items()
        }
        row.status = "check ID" if unsettled else "graded"

    def _apply_marks(self, row: Row, student: Student) -> None:
        """Add the instructor's marks, each only to the answer that it was given for."""
        for name, made in self.decisions["marks"].get(student.id, {}).items():
            mark, is_current = made.get("mark"), made.get("answer", "") == row.answers.get(name, "")
            if name not in self.points:
                continue
            if is_current or (mark is not None and name in self.course["written"]):
                row.comments[name] = made.get("comment", "")
            if mark is None:
                continue
            if not is_current:
                row.outdated[name] = mark
                row.flags.append(f"The answer to {name} has changed since it was marked {mark:g}.")
            elif mark > self.points[name]:
                row.outdated[name] = mark
                row.flags.append(f"The mark of {mark:g} is more than {name} is worth.")
            else:
                if row.scores.get(name, mark) != mark:
                    row.flags.append(f"The instructor changed {name} from {row.scores[name]:g}.")
                row.scores[name] = mark
        is_settled = row.status in ("graded", "not graded", "missing") and not row.doubts
        if is_settled and not row.outdated and self.points.keys() <= row.scores.keys():
            row.total = sum(row.scores.values())

    def lines(self) -> list[list[str]]:
        """The table of `gradebook.csv`."""
        lines = [["id", "name", "file", "status", *self.points, "autograded_total", "notes"]]
        for row in self.rows:
            coded = [row.scores[name] for name in self.course["tests"] if name in row.scores]
            shown = row.outdated | row.scores
            marks = [f"{shown[name]:g}" if name in shown else "" for name in self.points]
            notes = (
                [*row.notes, *row.flags, "Not final."] if row.outdated else row.notes + row.flags
            )
            who = row.student or Student("")
            about = map(as_text, [who.id, who.name, row.file, row.status])
            total = f"{sum(coded):g}" if coded else ""
            lines.append([*about, *marks, total, as_text(" ".join(notes))])
        return lines

    def write(self) -> None:
        """Write `gradebook.csv`, and a copy by which to tell later if it has been edited."""
        text = "\ufeff" + as_csv(self.lines())
        put(self.records.folder / "gradebook.csv", text)
        put(self.records.out / "gradebook.csv", text)
