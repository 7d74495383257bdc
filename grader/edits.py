"""Take up the marks that were typed into `gradebook.csv`."""

from __future__ import annotations

import filecmp
from pathlib import Path

from .gradebook import Gradebook, Row, as_mark
from .records import Records
from .tables import RosterError, read_table

Line = dict[str, str]


def _lines(path: Path) -> list[Line]:
    table = read_table(path, ("id", "name", "file", "status"))
    return [dict(zip(table.header, row, strict=False)) for row in table.rows.values()]


def _place(line: Line) -> tuple[str, str]:
    """Whose line it is, as a spreadsheet leaves that."""
    return line.get("id", "").lstrip("'0"), line.get("file", "").lstrip("'")


def _changes(book: Gradebook, path: Path, ours: Path) -> list[tuple[Row, str, float | None]]:
    """Each row and question whose mark differs from the one that we wrote, with the new mark."""
    before = _lines(ours)
    old = {_place(line): line for line in before}
    rows = {
        _place({"id": row.student.id if row.student else "", "file": row.file}): row
        for row in book.rows
    }
    changes = []
    for line in _lines(path):
        place = _place(line)
        if place not in old or place not in rows or len(old) != len(before):
            raise RosterError(f"{path} has a row that cannot be placed, {place}: move the file.")
        for name, most in book.points.items():
            if name not in line or line[name] == old[place].get(name, ""):
                continue
            try:
                mark = as_mark(line[name], most)
            except RosterError as error:
                raise RosterError(f"In {path}, for {line.get('id')}, {name}: {error}") from None
            if mark is None or f"{mark:g}" != old[place].get(name):
                changes.append((rows[place], name, mark))
    return changes


def adopt_edits(records: Records) -> str:
    """Record any marks that were typed in, and say so."""
    path, ours = records.out / "gradebook.csv", records.folder / "gradebook.csv"
    if not path.exists():
        return ""
    if not ours.exists():
        raise RosterError(f"{path} exists, and may hold your marks: move it, or use --out.")
    filecmp.clear_cache()
    if filecmp.cmp(ours, path, shallow=False):
        return ""
    count = 0
    with records.deciding() as decisions:
        for row, name, mark in _changes(Gradebook(records), path, ours):
            if row.student:
                made = decisions["marks"].setdefault(row.student.id, {}).setdefault(name, {})
                answer = row.answers.get(name, "")
                if made.get("answer", "") != answer:
                    made.pop("comment", None)  # which was about an earlier answer
                made.update(mark=mark, answer=answer)
                count += 1
    kept = records.keep(path)
    Gradebook(records).write()
    return f"Took {count} marks from your edits to {path.name}, which are kept as {kept}."
