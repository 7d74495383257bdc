"""An invented class, graded through the command.

Running a notebook is tested elsewhere, so here `mark` reads the marks off a line in each file.
"""

import csv
import json
import re

from grader import grade, marking
from grader.gradebook import Gradebook
from grader.records import Records
from grader.running.submission import Ungradable, cells_of

from .classroom import kit, notebook


class Classroom:
    def __init__(self, root, monkeypatch):
        self.real_mark = grade.mark
        self.root, self.out, self.ran, self.source = root, root / "out", [], root / "in"
        monkeypatch.setattr(grade, "mark", self.mark)

    def mark(self, course, raw, ids, timeout):
        self.ran.append(ids[0])
        try:
            said = re.search(r"RESULT = (.*)", cells_of(raw, course["name"])[-1]["source"])
        except Ungradable:
            return self.real_mark(course, raw, ids, timeout)
        result = json.loads(said[1])
        if result.pop("interrupt", False) and self.ran.count(ids[0]) == 1:
            raise KeyboardInterrupt
        return result

    def hand_in(self, name, q1=4, typed="nobody", essay="An essay.", **more):
        def marks(q1):
            return {
                "scores": {"q1": q1, "q2": 3, "q4": 5, "q5": 4},
                "verdicts": {"q1": ["<b>Hint."]},
            }

        more |= {"other": marks(4), "typed": [typed, "test-key"]} if more.pop("other", 0) else {}
        line = f"RESULT = {json.dumps(marks(q1) | {'notes': [], **more})}"
        (path := self.source / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(b"a,b" if q1 is None else notebook(typed, after=[line], essay=essay))

    def enroll(self, text, encoding="utf-8-sig"):
        (self.root / "roster.csv").write_text(text, encoding)

    def grade(self, *options, source=None):
        given = [kit() / "autograder.zip", source or self.source, self.root / "roster.csv"]
        grade.main([*map(str, given), "--out", str(self.out), "--jobs", "1", *options])
        return self.rows()

    def rows(self, name="gradebook.csv", **options):
        with (self.out / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file, **options))

    def mark_essays(self):
        for sheet in marking._sheets(Gradebook(Records(self.out))):
            for question, mark in (("q3", "3"), ("q6", "6,0")):
                given = {"sheet": sheet, "question": question, "mark": mark, "comment": "=Good."}
                marking.save(Records(self.out), given)

    def summary(self):
        return (self.out / "summary.txt").read_text("utf-8")

    def uploaded(self):
        """Each grade in the upload, as it is written there, or None if there is no upload."""
        for path in self.out.glob("upload-*.csv"):
            separator = ";" if ";" in path.read_text("utf-8").partition("\n")[0] else ","
            column = Gradebook(Records(self.out)).column
            return [row[column] for row in self.rows(path.name, delimiter=separator)]
        return None

    def files(self):
        return {p: p.stat().st_mtime_ns for p in self.out.rglob("*") if p.is_file()}

    def type_marks(self, student, marks):
        rows = [row | marks if row["id"] == student else row for row in self.rows()]
        with (self.out / "gradebook.csv").open("w", encoding="utf-8", newline="") as file:
            table = csv.DictWriter(file, rows[0])
            table.writeheader()
            table.writerows(rows)
