"""Read a class roster: a learning system's export, or a plain table of IDs and names."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from itertools import zip_longest
from pathlib import Path

from epimodel.course import plain

from .running.wording import shortened
from .systems import BRIGHTSPACE, CANVAS, MOODLE, PLAIN, SYSTEMS, System
from .tables import HEADER_ROWS, RosterError, Table, read_table

NAME_PARTS = ("first name", "firstname", "last name", "lastname")
HEADINGS = {
    *("name", "student", "full name", "file", "maximum grade", *NAME_PARTS),
    *(heading for system in (*SYSTEMS, PLAIN) for heading in (*system.signs, *system.ids)),
}


@dataclass(frozen=True)
class Student:
    """`ids` are all that are theirs alone, with `id` first. `row` is their line of the roster."""

    id: str
    name: str = ""
    file: str = ""
    ids: tuple[str, ...] = ()
    link: str = ""
    row: tuple[str, ...] = ()


@dataclass(frozen=True)
class Roster:
    system: System
    header: list[str]
    students: list[Student]
    possible: list[str]  # Canvas's row of points
    separator: str

    def has(self, column: str) -> bool:
        """Whether there is such a heading, in lower case."""
        return column in map(str.lower, self.header)

    def cell(self, student: Student, column: str) -> str:
        """A student's entry under a heading in lower case, or ""."""
        return dict(zip(map(str.lower, self.header), student.row, strict=False)).get(column, "")

    def find(self, text: str) -> Student:
        """The student who has this ID."""
        for student in self.students:
            if key(text) in map(key, student.ids):
                return student
        raise RosterError(f"Nobody on the roster has the ID {text!r}.")


@cache
def key(text: str) -> str:
    """An ID or a name as it is compared."""
    return " ".join(plain("ID", text).split()) if text.strip() else ""


def _header(table: Table) -> tuple[list[str], dict[int, list[str]]]:
    """The headings and the rows below them. A second row may divide "Name" into its parts."""
    rows = dict(table.rows)
    number = min(rows, default=0)
    second = [re.sub(r"(?i)^(first|last)$", r"\1 name", cell) for cell in rows.get(number, [])]
    if not second or not {cell.lower() for cell in second} <= HEADINGS | {""}:
        return table.header, rows
    del rows[number]
    return [
        below or above for above, below in zip_longest(table.header, second, fillvalue="")
    ], rows


def _system(path: Path, header: list[str]) -> System:
    for system in (*SYSTEMS, PLAIN):
        canvas = system is not CANVAS or (
            header[0] in ("student", "lastname") or "sis login id" in header
        )
        if set(system.signs) <= set(header) and set(system.ids) & set(header) and canvas:
            return system
    raise RosterError(
        f"{path.name} has no column named id or email in its first {HEADER_ROWS} rows, and is not "
        "an export in English from Canvas, Moodle, Blackboard or Brightspace. Its header seems to "
        f"be {shortened(repr(header), 200)}."
    )


def _student(system: System, cells: dict[str, str], row: list[str]) -> Student:
    ids = [cells.get(name, "") for name in system.ids]
    ids = [each.removeprefix("#") if system is BRIGHTSPACE else each for each in ids]
    ids = (
        [each for each in ids if each] if ids[0] or system is not PLAIN or "id" not in cells else []
    )
    parts = [cells.get(heading) for heading in NAME_PARTS]
    name = cells.get("name") or cells.get("student") or cells.get("full name")
    name = name or " ".join(filter(None, parts))
    link = cells.get(system.link, "") if system.link else name
    link = link.rpartition(" ")[2] if system is MOODLE else link  # "Participant 5501"
    return Student((ids or [""])[0], name, cells.get("file", ""), tuple(ids), link, tuple(row))


def _check(student: Student, system: System, where: str) -> None:
    """Refuse a row that is no student's, such as one of totals, or whose ID has been lost."""
    numbered = system is not MOODLE or student.link.isdigit()
    if not (re.search(r"\w", student.id) and numbered):
        raise RosterError(f"{where} has no ID: fill it in, or delete the row.")
    if re.fullmatch(r"\d[.,]\d+E\+\d+", student.id, re.IGNORECASE):
        raise RosterError(
            f"{where} has the ID {student.id}, which a spreadsheet has rounded. Export the roster "
            "again, and do not open it first."
        )


def read(path: Path) -> Roster:
    """The roster in a file."""
    table = read_table(path, HEADINGS)
    header, rows = _header(table)
    names = [name.lower() for name in header] or [""]
    system, students, possible = _system(path, names), dict[str, Student](), list[str]()
    for name in (*system.ids, "maximum grade"):
        if names.count(name) > 1:
            raise RosterError(f"{path.name} has two columns named {name!r}: delete one.")
    for line, row in rows.items():
        cells = dict(zip(names, row, strict=False))
        if any(row[len(header) :]):
            raise RosterError(
                f"Row {line} of {path.name} has more cells than the header: "
                f"{shortened(repr(row), 200)}."
            )
        if row == table.header:  # as where two sections' exports were joined
            continue
        if system is CANVAS and not cells.get("id"):
            if "points possible" in map(str.lower, row):
                possible = row
                continue
            if not students:
                continue
        student = _student(system, cells, row)
        is_test = student.name in ("Student, Test", "Test Student") and not cells.get("sis user id")
        is_units = not (students or student.ids or student.name or student.file)
        if (system is CANVAS and is_test) or is_units:
            continue
        _check(student, system, f"Row {line} of {path.name}")
        if key(student.id) in students:
            raise RosterError(f"Row {line} of {path.name} repeats the ID {student.id!r}.")
        students[key(student.id)] = student
    if not students:
        raise RosterError(f"{path.name} lists no students.")
    counts = Counter(each for s in students.values() for each in set(map(key, s.ids)))
    alone = [
        replace(s, ids=tuple(i for i in s.ids if i == s.id or counts[key(i)] == 1))
        for s in students.values()
    ]
    return Roster(system, header, alone, possible, table.separator)
