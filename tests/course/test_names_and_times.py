"""Whose a file is, when it came, and if it was handed in at all. The class is invented."""

from datetime import datetime

import pytest

from grader import matching, roster
from grader.times import read_time

BRIGHTSPACE = (
    "OrgDefinedId,Username,Last Name,First Name,End-of-Line Indicator\n"
    "#10203040,#ana,Ash,Ana,#\n#10203041,#bash,Ash,Bo,#\n#10203042,#sob,O'Brién,Sam Jo,#\n"
    "#10203043,#klee,Lee,Kim,#\n#10203044,#lkim,Kim,Lee,#\n"
)
CANVAS = (
    "Student,ID,SIS Login ID,Section\nj_doe@x.edu,5012,jdoe,A\njo_2,5013,jo,A\n"
    '"Two, Al",2,al,A\n"de la Cruz, Ma",998877,ma,A\n'
)
MOODLE = "Identifier,Email address,Status,Grade,Maximum Grade,Last modified (submission)\n"
DUE = ("--due", "2027-04-09 15:00")


@pytest.mark.parametrize(
    ("people", "file", "owner"),
    [
        *[
            (BRIGHTSPACE, f"81100-52000 - {label} - 09 April 2027 315 PM/a.ipynb", owner)
            for label, owner in {
                "10203040 Ash": "ana",
                "Ash 10203041": "bash",
                "10203042 OBrien": "sob",
                "Sam Jo O_Brien": "sob",
                "Ash, Ana": "ana",
                "Ash Ana": "ana",
                "Bo Ash (bash)": "bash",
                "10203043": "klee",
                "Lee, Kim": "klee",
                "Kim Lee": None,
                "Ash": None,
                "Ana Roe": None,
                "10203043 Ash": None,
            }.items()
        ],
        (BRIGHTSPACE, "81100-52000 - Ana Ash - 9 avril 2027 15h15 - hw 2 - a.ipynb", "ana"),
        (CANVAS, "j_doexedu_5012_998877_hw.ipynb", "jdoe"),
        (CANVAS, "j_doexedu_LATE_5012_998877_hw_2_3_b.ipynb", "jdoe"),
        (CANVAS, "jo_2_5013_998877_hw.ipynb", "jo"),
        (CANVAS, "twoal_2_5013_998877_hw.ipynb", "al"),
        (CANVAS, "a_b_4_998877_2_hw.ipynb", None),
        ("id\n5012\n", "j_doexedu_5012_998877_hw.ipynb", "5012"),
        ("id\nannie\n", "annie_set_2_3_final.ipynb", "annie"),
    ],
)
def test_a_name_is_read_as_each_system_writes_it(room, people, file, owner):
    room.enroll(people)
    room.hand_in(file)
    students = roster.read(room.root / "roster.csv")
    (entry,) = matching.entries(room.source, students, "2-behavior", {})
    assert (entry.student and entry.student.id) == owner


@pytest.mark.parametrize(
    "text",
    [
        "09 September 2027 315 PM",
        "9 September, 2027 3_15 pm",
        "Sep 9, 2027 315\u202fPM",
        "Sept. 9, 2027 315 p.m.",
        "September 9, 2027 1515",
        "2027-09-09 1515",
        "2027-09-09-15-15-00",
        "Thursday, 9 September 2027, 3:15 PM",
        "Thursday, September 9, 2027, 15:15",
    ],
)
def test_a_time_is_read_in_each_systems_form(text):
    assert read_time(text) == datetime(2027, 9, 9, 15, 15)


@pytest.mark.parametrize(
    "text", ["09-04-2027 315 PM", "9 avril 2027 1515", "Feb 30, 2027 315 PM", "9 April 2027", "-"]
)
def test_a_time_that_is_in_doubt_is_not_read(text):
    assert read_time(text) is None


def test_the_last_attempt_by_the_deadline_counts(room):
    room.enroll(BRIGHTSPACE)
    for time, q1 in [("1205 AM", 1), ("1205 PM", 2), ("315 PM", 3)]:
        room.hand_in(f"81100-52000 - 10203040 Ash - 09 April 2027 {time}/a.ipynb", q1)
    assert [room.grade(*options)[0]["q1"] for options in ([], DUE, [], ["--due", ""])] == [*"3223"]


def test_a_damaged_last_attempt_does_not_give_way_to_an_earlier_one(room):
    room.enroll(BRIGHTSPACE)
    room.hand_in("1-2 - Ana Ash - 08 April 2027 315 PM/a.ipynb")
    room.hand_in("1-2 - Ana Ash - 09 April 2027 315 PM/a.ipynb", None)
    assert room.grade()[0]["status"] == "not graded"


@pytest.mark.parametrize(
    ("people", "file"),
    [(BRIGHTSPACE, "1-2 - Ana Ash - 09-04-2027 315 PM/a.ipynb"), ("id\nana\n", "ana/a.ipynb")],
)
def test_a_deadline_is_never_passed_over(room, people, file):
    room.enroll(people)
    room.hand_in(file)
    assert room.grade()[0]["status"] == "graded"
    assert room.grade(*DUE)[0]["status"] == "check date"
    room.mark_essays()
    assert not room.uploaded() and "--accept ana" in room.summary()
    assert room.grade("--accept", "ana")[0]["status"] == room.grade()[0]["status"] == "graded"
    room.hand_in(file, 1)
    assert room.grade()[0]["status"] == "check date"


@pytest.mark.parametrize(
    ("due", "advice"),
    [("2027-04-09", '"2027-04-09 23:59"'), ("9/4/27", "not a time"), ("2027-04-09T10:00Z", "zone")],
)
def test_an_unclear_deadline_is_refused(room, capsys, due, advice):
    room.enroll("id\nana\n")
    with pytest.raises(SystemExit):
        room.grade("--due", due)
    assert advice in capsys.readouterr().err


@pytest.mark.parametrize(
    ("status", "time", "expected", "late"),
    [
        ("Submitted for grading - Graded", "2:15 PM", "graded", False),
        ("Submitted for grading - Not marked", "3:15 PM", "graded", True),
        ("Submitted for grading - 2 days 1 hour late -  - ", "2:15 PM", "graded", True),
        ("Submitted for grading - Extension granted until: Monday", "3:15 PM", "graded", False),
        ("Submitted for grading", "quarter past", "check date", False),
        ("Draft (not submitted)", "2:15 PM", "check status", False),
        ("Reopened", "2:15 PM", "check status", False),
        ("No submission", "2:15 PM", "check status", False),
        ("Entwurf (nicht abgegeben)", "2:15 PM", "check status", False),
        ("Submitted for grading - 2 Stunden später", "2:15 PM", "check status", False),
        ("", "2:15 PM", "check status", False),
    ],
)
def test_moodles_status_and_time_are_read_or_else_asked_about(room, status, time, expected, late):
    room.enroll(f'{MOODLE}Participant 12,ana,{status},,25,"Friday, 9 April 2027, {time}"\n')
    room.hand_in("Ana Ash_12_assignsubmission_file/a.ipynb")
    (row,) = room.grade(*DUE)
    room.mark_essays()
    assert (row["status"], "Late" in row["notes"]) == (expected, late)
    assert room.uploaded() == (["25"] if expected == "graded" else [])
    room.grade("--accept", "ana")
    assert room.uploaded() == ["25"]
