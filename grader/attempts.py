"""Choose which of a student's files counts, and say if it was late or was never handed in."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import PurePosixPath

from .downloads import Reader
from .roster import Roster, Student, key
from .systems import CANVAS, MOODLE, PLAIN, System
from .times import read_time

ON_TIME = "Not late by the learning system's own deadline."
# Moodle's status is its state, and then remarks, with " - " between them.
SUBMITTED = ("submitted for grading", "submitted")
NOT_SUBMITTED = r"draft.*|reopened|no submission|new submission|no attempt"
REMARKS = (
    r".+ (late|early|over the time limit)|graded|resubmitted|follow.up submission received"
    r"|submission changes not allowed|extension granted until.*|assignment is overdue by.*"
    r"|not marked|in marking|marking completed|in review|ready for release|released"
)


@dataclass
class Entry:
    """One file of the download. `match` is its name in the layout of its `system`.

    `doubts` are for the instructor to settle before it counts, each under the status it causes.
    """

    name: str
    read: Reader
    system: System = PLAIN
    match: Mapping[str, str] = field(default_factory=dict)
    student: Student | None = None
    notes: list[str] = field(default_factory=list)
    doubts: dict[str, str] = field(default_factory=dict)
    notebook: bool = False
    typed: str = ""

    @property
    def when(self) -> datetime | None:
        """The time in the file's name, if there is one that can be read."""
        return read_time(self.match["time"]) if "time" in self.match else None


def _check_status(entry: Entry, status: str) -> None:
    """Note what Moodle's worksheet says of a student who has a file."""
    parts = [part.strip() for part in re.split(r" -(?!\S)", key(status))]
    state, remarks = parts[0], [part for part in parts[1:] if part]
    if re.fullmatch(NOT_SUBMITTED, state):
        entry.doubts["check status"] = f"Moodle does not have it as submitted, but as {status!r}."
    elif state not in SUBMITTED or not all(re.fullmatch(REMARKS, each) for each in remarks):
        entry.doubts["check status"] = f"Moodle's status {status!r} is not one that can be read."


def _check_time(entry: Entry, roster: Roster, status: str, due: datetime | None) -> None:
    """Note if it is late, by the system's word or by `due`, or that this cannot be told."""
    if entry.match.get("late") or re.search(r"\blate\b", key(status)):
        entry.notes.append("Late.")
        return
    if due is None or "extension granted" in key(status):
        return
    text = entry.match.get("time", "")
    if roster.system is MOODLE and entry.student:
        text = roster.cell(entry.student, "last modified (submission)")
    if when := read_time(text):
        if when > due:
            entry.notes.append(f"Late: handed in at {when:%Y-%m-%d %H:%M}.")
    elif text:
        entry.doubts["check date"] = f"Its time, {text!r}, cannot be read, so it may be late."
    elif entry.system is CANVAS or status:
        entry.notes.append(ON_TIME)
    else:
        entry.doubts["check date"] = "Nothing says when it was handed in, so it may be late."


def _last_attempt(files: list[Entry], due: datetime | None) -> list[Entry]:
    """The files of the last attempt by `due`, or of the last of all. All, if a time is unknown."""
    times = [entry.when for entry in files if entry.when]
    if len(times) < len(files):
        return files
    on_time = [time for time in times if due is None or time <= due]
    last = max(on_time or times)
    return [entry for entry in files if entry.when == last]


def chosen(
    files: list[Entry], picked: list[Entry], roster: Roster, due: datetime | None
) -> list[Entry]:
    """Which of one student's files counts, or several if that is unclear.

    `picked` are those that the instructor has named. A damaged notebook is an attempt too.
    """
    notebooks = [e for e in files if e.notebook or e.name.lower().endswith(".ipynb")]
    counted = picked or _last_attempt(notebooks or files[-1:], due)
    others = [PurePosixPath(entry.name).name for entry in files if entry not in counted]
    for entry in counted:
        status = ""
        if roster.system is MOODLE and roster.has("status") and entry.student:
            status = roster.cell(entry.student, "status")
            _check_status(entry, status)
        elif entry.student and "late" in key(roster.cell(entry.student, "status")).split():
            status = "late"
        _check_time(entry, roster, status, due)
        if len(counted) > 1:
            entry.notes.append(f"This student has {len(counted)} files: choose one.")
        if others:
            entry.notes.append(f"Not graded: {', '.join(others)}.")
    return counted
