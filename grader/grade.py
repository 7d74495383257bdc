"""Grade a learning system's download, or a folder of notebooks.

This runs the students' code on your machine, with your permissions. Give the same command again
to resume, or to take in new files: only what has changed is run.
"""

from __future__ import annotations

import argparse
import io
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from tqdm import tqdm

from . import build, notebooks, register, reports
from .edits import adopt_edits
from .gradebook import Gradebook, acceptance
from .maximum import LARGEST
from .records import Records
from .roster import Roster, key, read
from .running import supervisor
from .running.judging import mark
from .running.submission import Ungradable
from .tables import RosterError


def _parser(command: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(command, description=__doc__)
    add = parser.add_argument
    add("assignment", help="a name such as 1-sir, or the path of an autograder.zip")
    add("folder", type=Path, help="the submissions: a zip file or a folder")
    add("roster", type=Path, help="the system's export of grades, or a CSV with id and name")
    add("--out", type=Path, metavar="FOLDER", help="default grades/ASSIGNMENT")
    add("--timeout", type=float, default=300, help="seconds for a notebook; default 300")
    add("--jobs", type=int, default=min(4, os.cpu_count() or 1), metavar="N")
    add("--column", metavar="TITLE", help="the roster's column for these grades")
    add("--out-of", type=float, metavar="POINTS", help="its maximum, if the roster is unclear")
    add("--due", metavar="TIME", help='as in "2027-02-03 23:59", or "" for none')
    for flag, value, text in [
        ("--file", "FILE=ID", "whose a file is, and that it counts; with no ID, leave it out"),
        ("--typed-id", "ID", "mark this student by the ID that their notebook gives"),
        ("--roster-id", "ID", "mark this student by the roster's ID"),
        ("--accept", "ID", "count this student's file, whose status or time is in doubt"),
        ("--keep-marks", "ID", "give this student's new answers your marks for the earlier ones"),
        ("--drop-marks", "ID", "forget your marks for this student's earlier answers"),
        ("--regrade", "ID", "run this student's notebook again"),
    ]:
        add(flag, action="append", default=[], metavar=value, help=text)
    return parser


def _course(name: str) -> Any:
    autograder = Path(name) if Path(name).is_file() else build.OUT / name / "autograder.zip"
    try:
        course = build.course_of(autograder)
    except OSError:
        built = ", ".join(sorted(path.parent.name for path in build.OUT.glob("*/autograder.zip")))
        advice = f"Choose from {built}." if built else "Run `make assignments` first."
        raise RosterError(f"{name!r} is not a built assignment. {advice}") from None
    if "tests" not in course:  # built by release 0.1, whose numbers and answers' names still hold
        with tempfile.TemporaryDirectory() as work:
            build.build(notebooks.FOLDER / f"{course['name']}.ipynb", Path(work), course["key"])
            course = build.course_of(Path(work, course["name"], "autograder.zip"))
    return course


def _run(args: Any, course: Any, files: dict[str, Any], records: Records, again: set[str]) -> None:
    def stale(name: str) -> bool:
        result = records.read(f"results/{name}")
        return not result or result.get("again") or files[name].student.id in again

    def one(name: str) -> None:
        try:
            result = mark(course, files[name].read(), files[name].student.ids, args.timeout)
        except Ungradable as reason:
            result = {"notes": [str(reason)]}
        records.write(f"results/{name}", result)

    if waiting := list(filter(stale, files)):
        print("Warning: this runs the students' code on this machine, as you.", file=sys.stderr)
        supervisor.STOP.clear()
        with ThreadPoolExecutor(args.jobs) as pool:
            try:
                jobs = [pool.submit(one, name) for name in waiting]
                for job in tqdm(as_completed(jobs), "Grading", len(jobs)):
                    job.result()
            finally:
                supervisor.STOP.set()
                pool.shutdown(cancel_futures=True)
                supervisor.STOP.clear()


def _settle_ids(args: Any, roster: Roster, files: dict[str, Any], records: Records) -> None:
    with records.deciding() as decisions:
        decisions["ids"] |= {roster.find(each).id: "roster" for each in args.roster_id}
        for student in map(roster.find, args.typed_id):
            results = [
                records.read(f"results/{n}") for n, e in files.items() if e.student == student
            ]
            if not (typed := [result["typed"][0] for result in results if "typed" in result]):
                raise RosterError(f"No notebook of {student.id} gives another ID or key.")
            decisions["ids"][student.id] = f"typed {key(typed[0])}"


def _settle_doubts(args: Any, roster: Roster, records: Records) -> None:
    entries = records.read("class")["entries"]
    with records.deciding() as decisions:
        for student in map(roster.find, args.accept):
            for entry in entries:
                if entry["id"] == student.id:
                    decisions["accepted"][student.id] = acceptance(entry)


def _settle_marks(args: Any, roster: Roster, records: Records) -> None:
    keeping, dropping = (set(map(roster.find, ids)) for ids in (args.keep_marks, args.drop_marks))
    book = Gradebook(records)
    with records.deciding() as decisions:
        for row in book.rows:
            if row.student is None or row.status == "choose a file":
                continue
            for name in row.outdated:
                marks = decisions["marks"][row.student.id]
                if row.student in keeping:
                    marks[name]["answer"] = row.answers.get(name, "")
                elif row.student in dropping:
                    del marks[name]


def main(arguments: list[str] | None = None, command: str = "python -m grader grade") -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = _parser(command)
    args = parser.parse_args(arguments)
    if not (0 < args.timeout < 1e6 and args.jobs > 0):
        parser.error(f"--timeout {args.timeout:g} and --jobs {args.jobs} must be positive numbers.")
    if args.out_of is not None and not 0 < args.out_of <= LARGEST:
        parser.error(f"--out-of {args.out_of:g} must be above 0, and at most {LARGEST}.")
    try:
        course, roster = _course(args.assignment), read(args.roster)
        records = Records(args.out or Path("grades", course["name"]))
        again = {roster.find(each).id for each in args.regrade}
        if adopted := adopt_edits(records):
            print(adopted)
        files = register.register(args, course, roster, records)
        try:
            _settle_doubts(args, roster, records)
            _settle_marks(args, roster, records)
            _run(args, course, files, records, again)
            _settle_ids(args, roster, files, records)
        finally:
            adopt_edits(records)
            summary = reports.write(Gradebook(records))
    except (OSError, ValueError, RuntimeError) as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        parser.exit(130, "Stopped. What was graded is kept: give the same command to go on.\n")
    print(f"{summary}\nIt is all in {records.out}. Read the notes in gradebook.csv.")
