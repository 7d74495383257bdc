"""Record the class as a download has it: whose each file is, and what it answers."""

from __future__ import annotations

import re
from datetime import datetime
from typing import Any

from . import answers, marks, matching, uploads
from .attempts import Entry
from .maximum import stated
from .records import Records, digest
from .roster import Roster, key
from .running.submission import Cell, Ungradable, cells_of
from .tables import RosterError


def _due(given: str | None, earlier: str | None) -> datetime | None:
    """The deadline, which is remembered until another, or "", is given."""
    text = earlier if given is None else given.strip()
    if not text:
        return None
    try:
        due = datetime.fromisoformat(text)
    except ValueError:
        raise RosterError(f'--due {text!r} is not a time such as "2027-02-03 23:59".') from None
    if due.tzinfo:
        raise RosterError(f"--due {due} has a time zone: give it as the files' names have it.")
    if re.fullmatch(r"[\dW-]{7,10}", text):
        raise RosterError(f'--due {text} needs a time of day, as in --due "{due:%Y-%m-%d} 23:59".')
    return due


def _record_name(raw: bytes, ids: Any, course: Any) -> str:
    """A file is run again when anything that its result depends on has changed."""
    return digest(raw, ids, course["key"], course["tests"], course["library"])


def _contents(entry: Entry, course: Any) -> tuple[bytes, list[Cell]]:
    """A file's bytes, and its cells if it is a notebook for this assignment."""
    try:
        raw = entry.read()
    except Ungradable as reason:
        return str(reason).encode(), []
    try:
        return raw, cells_of(raw, course["name"])
    except Ungradable:
        return raw, []


def _settled_files(args: Any, roster: Roster, records: Records) -> tuple[dict[str, str], list[str]]:
    """The owners that the instructor has given to files, and the files named in this command."""
    given = dict(pair.rpartition("=")[::2] for pair in args.file)
    given = {name: owner and roster.find(owner).id for name, owner in given.items()}
    known = {key(each) for student in roster.students for each in student.ids} | {""}
    settled = {f: i for f, i in records.decisions()["files"].items() if key(i) in known}
    settled = {f: i for f, i in settled.items() if not i or i not in given.values()} | given
    return settled, list(given)


def _options(args: Any, course: Any, roster: Roster, earlier: Any) -> dict[str, Any]:
    """What this command says, or else the last. `--out-of` lapses if the maximum changes."""
    due = _due(args.due, earlier.get("due"))
    wanted = earlier.get("wanted", "") if args.column is None else args.column
    column = uploads.column_for(roster, course["name"], wanted)
    options = {"due": due and due.isoformat(), "wanted": wanted, "column": column}
    texts = stated(roster, column)
    out_of = args.out_of
    if out_of is None and (earlier.get("column"), earlier.get("stated")) == (column, texts):
        out_of = earlier["out_of"]
    return options | {"out_of": out_of, "stated": texts}


class _Earlier:
    """The class as the last run left it."""

    def __init__(self, records: Records, course: Any) -> None:
        self.stored = records.read("class") or {}
        self.entries: dict[str, list[Any]] = {}
        if not self.stored:
            return
        with records.using("class"):
            if (name := self.stored["course"]["name"]) != course["name"]:
                raise RosterError(f"{records.out} holds {name}: use another --out.")
            self.ids = {each["id"]: each["ids"] for each in self.stored["roster"]["students"]}
            for entry in self.stored["entries"]:
                self.entries.setdefault(entry["id"], []).append(entry)

    def record_name(self, raw: bytes, student: str) -> str:
        """What the last run called these bytes, if this student handed them in."""
        if student not in self.entries:
            return ""
        return _record_name(raw, self.ids[student], self.stored["course"])


def register(args: Any, course: Any, roster: Roster, records: Records) -> dict[str, Entry]:
    """Record the class and its written answers, and return the files by their records' names."""
    earlier = _Earlier(records, course)
    options = _options(args, course, roster, earlier.stored)
    due = _due(options["due"], None)
    settled, named = _settled_files(args, roster, records)
    skip = [args.roster, records.out]
    listed, files, by_earlier_name = [], {}, {}
    for entry in matching.entries(args.folder, roster, course["name"], settled, due, skip, named):
        line: dict[str, Any] = {"id": "", "file": entry.name, "notes": entry.notes}
        listed.append(line)
        if student := entry.student:
            raw, cells = _contents(entry, course)
            name = _record_name(raw, student.ids, course)
            found = answers.written(cells, course) if cells else {}
            records.write(f"answers/{name}", answers.within_limit(found))
            line |= {
                "id": student.id,
                "record": name,
                "content": digest(raw),
                "folder": entry.match.get("folder", "") if entry.system is roster.system else "",
                "answers": marks.digests(course, raw, cells, found),
                "markable": bool(found),
                "doubts": entry.doubts,
            }
            files[name] = entry
            by_earlier_name[earlier.record_name(raw, student.id)] = line
    with records.deciding() as decisions, records.using("class"):
        decisions["files"] = settled
        for student_id, made in decisions["marks"].items():
            for before in earlier.entries.get(student_id, []):
                marks.carry_over(records, made, before, by_earlier_name.get(before["record"]))
    about = vars(roster) | {
        "system": roster.system.name,
        "students": list(map(vars, roster.students)),
    }
    records.write("class", {"course": course, "roster": about, "entries": listed, **options})
    return files
