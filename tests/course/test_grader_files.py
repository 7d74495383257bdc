"""The files that the grader reads: as people save them, damaged, and past their limits."""

import io
import json
import struct
import tracemalloc
import zipfile

import nbformat
import pytest

from grader import build, downloads, notebooks, roster
from grader.records import Records
from grader.running.judging import points
from grader.running.submission import Ungradable, cells_of
from grader.tables import RosterError

PEOPLE = "007,Ana Ash\nb2,Ben Bö\n"


def huge(path):
    """3 GB that take no room on the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.truncate(3_000_000_000)
    return path


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        f"Econ 101, spring\n\nid,name\n{PEOPLE}",
        f"Exported; today; by me\nEmail,prof@x.edu\n\nid,name\n{PEOPLE}",
        f"Student,\nid,name\n{PEOPLE}",
        f"id,name,score\n,,points\n{PEOPLE}",
        "id,Name,\n,First,Last\n007,Ana,Ash\nb2,Ben,Bö\n",
        "Class list, spring\rid;name\r007;Ana Ash\rid;name\rb2;Ben Bö\r",
        "id,name,contact\n007,Ana Ash,email\nb2,Ben Bö,\n",
    ],
)
def test_a_roster_may_have_titles_and_two_rows_of_headings(room, text):
    room.enroll(text)
    students = roster.read(room.root / "roster.csv").students
    assert [(each.id, each.name) for each in students] == [("007", "Ana Ash"), ("b2", "Ben Bö")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Title\n\nid,name\n1,Al\n,Bo", "Row 5"),
        ("id,name,ID\n1,Al,2", "two columns named 'id'"),
        ("id\n1.02E+11", "rounded"),
        ("Identifier,Grade\nParticipant 1,\nTotal,", "Row 3"),
        ("id" + ",a" * 100_000, "5,000 columns"),
        ("id\n" + "".join(f"s{i}\n" for i in range(20_001)), "20,000 rows"),
        ("id\n" + ("," * 200 + "\n") * 5_001, "1,000,000 cells"),
    ],
    ids=lambda value: value[:20],
)
def test_a_roster_that_cannot_be_used_says_why(room, text, cause):
    room.enroll(text)
    with pytest.raises(RosterError, match=cause):
        roster.read(room.root / "roster.csv")


@pytest.mark.parametrize(
    "name", ["roster.csv", "out/gradebook.csv", "out/records/class.json", "in/annie.ipynb"]
)
def test_a_huge_file_is_refused_unread(room, capsys, name):
    room.enroll("id\nannie\n")
    room.hand_in("annie.ipynb")
    room.grade()
    huge(room.root / name)
    tracemalloc.start()
    try:
        said = room.grade()[0]["notes"]
    except SystemExit:
        said = capsys.readouterr().err
    finally:
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert "over the limit of" in said and peak < 50e6


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[" * 100_000, "nested beyond"),
        ("[1]", "damaged"),
        ('{"version": 2}', "damaged"),
        ('{"version": 3}', "newer grader"),
        *[
            (f'{{"version": 1, "files": {{}}, "ids": {{}}, "marks": {marks}}}', "damaged")
            for marks in ("[]", '{"a": {"q3": {"mark": "2"}}}', '{"a": {"q3": {"mark": NaN}}}')
        ],
    ],
    ids=lambda value: value[-20:],
)
def test_damaged_decisions_are_not_taken_for_none(tmp_path, text, cause):
    (tmp_path / "records").mkdir()
    (tmp_path / "records/decisions.json").write_text(text)
    with pytest.raises(RosterError, match=cause):
        Records(tmp_path).decisions()


def declaring(raw, size):
    """The same zip file, whose list gives another size for its one member."""
    at = raw.rindex(b"PK\x01\x02") + 24
    return raw[:at] + struct.pack("<I", size) + raw[at + 4 :]


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"[" * 100_000, "nested beyond"),
        (json.dumps({"cells": [{}] * 2001}).encode(), "2,000 cells"),
        (json.dumps({"cells": [{"source": "\n" * 100_001}]}).encode(), "100,000 lines"),
        (declaring(zipped({"a.ipynb": "{}"}), 3_000_000_000), "100 MB"),
        (declaring(zipped({"a.ipynb": " " * 10_000}), 10), "damaged"),
        (zipped({"a.ipynb": "{}"}, zipfile.ZIP_BZIP2), "Deflate"),
    ],
    ids=range(6),
)
def test_a_notebook_past_a_limit_says_which(raw, cause):
    with pytest.raises(Ungradable, match=cause):
        cells_of(raw)


@pytest.mark.parametrize(
    ("names", "cause"),
    [(range(20_001), "20,000 files"), (["a/" * 600 + "b"], "1,000 characters")],
)
def test_a_download_past_a_limit_says_which(tmp_path, names, cause):
    (tmp_path / "in.zip").write_bytes(zipped(dict.fromkeys(map(str, names), ""), 0))
    with pytest.raises(RosterError, match=cause):
        downloads.files(tmp_path / "in.zip")


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"not a zip", "not an autograder"),
        (zipped({"course.json": "[]"}), "not an autograder"),
        (zipped({"course.json": "[" * 100_000}), "nested beyond"),
        (declaring(zipped({"course.json": "{}"}), 3_000_000_000), "10 MB"),
    ],
    ids=range(4),
)
def test_a_kit_that_cannot_be_read_says_why(tmp_path, raw, cause):
    (tmp_path / "kit.zip").write_bytes(raw)
    with pytest.raises(RosterError, match=cause):
        build.course_of(tmp_path / "kit.zip")


def source(settings, hidden=3):
    check = "def check_q1(x):\n    assert x\n\n\ncheck_q1(x)"
    test = "# HIDDEN\ndef grade_{0}(x):\n    assert x == 1\n\n\ngrade_{0}(\n    x,\n)"
    raw, code = nbformat.v4.new_raw_cell, nbformat.v4.new_code_cell
    cells = [
        nbformat.v4.new_markdown_cell("# A set"),
        code("from epimodel.course import expect, personal"),
        raw(f"# BEGIN QUESTION\n{settings}"),
        *[raw("# BEGIN SOLUTION"), code("x = 1  # SOLUTION"), raw("# END SOLUTION")],
        raw("# BEGIN TESTS"),
        *map(code, [check, *map(test.format, range(hidden))]),
        *[raw("# END TESTS"), raw("# END QUESTION")],
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})


@pytest.mark.parametrize(("hidden", "shares"), [(0, [2]), (2, [0, 1, 1]), (7, [0, *[2 / 7] * 7])])
def test_one_number_of_points_is_shared_among_the_hidden_tests(hidden, shares):
    (question,) = notebooks.questions(source("name: q1\npoints: 2", hidden))
    assert [test["points"] for test in question.tests] == shares
    assert points(vars(question), [None] * len(shares)) == question.points == 2


@pytest.mark.slow
def test_a_question_with_one_number_of_points_builds(tmp_path):
    nbformat.write(source("name: q1\npoints: 2"), tmp_path / "10-new.ipynb")
    build.build(tmp_path / "10-new.ipynb", tmp_path, "key")
    course = build.course_of(tmp_path / "10-new/autograder.zip")
    assert course["questions"] == [["q1", 2, False]] and course["tests"]["q1"][1]["needs"] == ["x"]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("name: q1", "points None. Give one number, or a list of 4"),
        ("name: q1\npoints: [1, 1]", "a list of 4"),
        ("name: q1\npoints: two", "'two'"),
        ("name: q1\npoints: -1", "-1"),
        ("name: first\npoints: 2", "name: q1"),
        ("name: [", "name: q1"),
    ],
)
def test_a_mistake_in_a_question_is_explained(tmp_path, settings, cause):
    nbformat.write(source(settings), tmp_path / "10-new.ipynb")
    with pytest.raises(SystemExit, match=f"Cannot build 10-new.ipynb: .*{cause}"):
        build.build(tmp_path / "10-new.ipynb", tmp_path, "key")
