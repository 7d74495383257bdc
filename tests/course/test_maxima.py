"""A grade is scaled to the column's maximum, or else it is not uploaded. The class is invented."""

import csv
import io

import pytest

FILES = {
    "canvas": "ashana_12_2_a.ipynb",
    "moodle": "Ana Ash_12_assignsubmission_file/a.ipynb",
    "blackboard": "Set 2_ana_attempt_2027-02-01-09-00-00_a.ipynb",
    "brightspace": "7-30 - Ana Ash - Feb 3, 2027 114 PM/a.ipynb",
}


def enroll(room, system, most, separator=",", heading="Maximum Grade"):
    rows = {
        "canvas": [
            ["Student", "ID", "SIS Login ID", "Section", "Set 2 (71)"],
            ["    Points Possible", "", "", "", most],
            ["Ash, Ana", "12", "ana", "A", ""],
        ],
        "moodle": [
            ["Identifier", "Full name", "Email address", "Status", "Grade", heading],
            ["Participant 12", "Ana Ash", "ana", "Submitted for grading", "", most],
        ],
        "blackboard": [
            ["Last Name", "First Name", "Username", f"Set 2 [Total Pts: {most}] |71"],
            ["Ash", "Ana", "ana", ""],
        ],
        "brightspace": [
            ["Username", "Last Name", "First Name", f"Set 2 Points Grade{most}"],
            ["#ana", "Ash", "Ana", ""],
        ],
    }[system]
    if system == "brightspace":
        rows = [[*rows[0], "End-of-Line Indicator"], [*rows[1], "#"]]
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator="\n").writerows(rows)
    room.enroll(text.getvalue())


def graded(room, system, *roster, q1=1.5):
    """The upload for 22.5 of 25."""
    enroll(room, system, *roster)
    room.hand_in(FILES[system], q1)
    room.grade()
    room.mark_essays()
    return room.uploaded()


@pytest.mark.parametrize(
    ("system", "most", "separator", "grade"),
    [
        ("moodle", "100.000", ",", "90"),
        ("moodle", "100,000", ";", "90"),
        ("moodle", "10.000", ",", "9"),
        ("moodle", "25.00000", ";", "22.5"),
        ("moodle", "25,00", ",", "22,5"),
        ("moodle", "1000.00", ",", "900"),
        ("canvas", "1,000.00", ",", "900"),
        ("canvas", "1.000,00", ";", "900"),
        ("canvas", "1\u202f000,00", ";", "900"),
        ("canvas", "1’000.00", ",", "900"),
        ("canvas", "1,000", ",", "900"),
        ("canvas", "25", ";", "22,5"),
        ("blackboard", "1,000 Score", "\t", "900"),
        ("blackboard", "1 000 Score", "\t", "900"),
        ("blackboard", "12.5 Score", "\t", "11.25"),
        ("brightspace", " <Numeric MaxPoints:1,000 Weight:5>", ",", "900"),
        ("brightspace", " <Numeric MaxPoints:100.000>", ",", "90"),
    ],
)
def test_a_maximum_is_read_in_any_locales_form(room, system, most, separator, grade):
    assert graded(room, system, most, separator) == [grade]


@pytest.mark.parametrize(
    ("system", "most", "cause"),
    [
        ("moodle", "1,000", "could be 1 or 1000"),
        ("moodle", "", "does not say"),
        ("moodle", "0.00", "'0.00', which is not"),
        ("moodle", "-3.00", "'-3.00', which is not"),
        ("moodle", "nan", "'nan', which is not"),
        ("canvas", "1.000", "could be 1 or 1000"),
        ("canvas", "1,00,0", "'1,00,0', which is not"),
        ("canvas", "", "does not say"),
        ("blackboard", "25 Percentage", "as Percentage"),
        ("blackboard", "many Score", "which is not"),
        ("brightspace", "", "does not say"),
        ("brightspace", " <Numeric Weight:5>", "does not say"),
    ],
)
def test_a_doubtful_maximum_stops_the_upload_until_it_is_given(room, system, most, cause):
    assert graded(room, system, most) is None
    assert cause in room.summary()
    assert "--out-of" in room.summary()
    for options in (["--out-of", "200"], []):
        room.grade(*options)
        assert room.uploaded() == ["180"]


def test_the_instructors_maximum_lapses_when_the_roster_gives_another(room):
    graded(room, "moodle", "1,000")
    room.grade("--out-of", "1000")
    enroll(room, "moodle", "50.00")
    room.grade()
    assert room.uploaded() == ["45"]


def test_a_scale_gets_no_numbers_and_an_earlier_upload_is_deleted(room):
    assert graded(room, "moodle", "100.00") == ["90"]
    enroll(room, "moodle", "Fail\nPass", ",", "Scale")
    room.grade("--out-of", "100")
    assert room.uploaded() is None and "on a scale" in room.summary()


def test_rounding_does_not_pass_the_maximum(room):
    assert graded(room, "moodle", "66.667", q1=4) == ["66.667"]


def test_the_summary_says_what_moodle_would_skip(room):
    room.enroll(
        "Identifier,Email address,Status,Grade,Maximum Grade,Grade can be changed\n"
        "Participant 12,ana,Submitted for grading,,25,No\nParticipant 13,cy,No submission,,25,Yes\n"
    )
    room.hand_in(FILES["moodle"])
    room.grade()
    room.mark_essays()
    room.type_marks("cy", dict.fromkeys(["q1", "q2", "q3", "q4", "q5", "q6"], "0"))
    room.grade()
    assert room.uploaded() == ["25", "0"]
    for advice in ("worksheet before the feedback", "grade of 0. Check: cy.", "Free: ana."):
        assert advice in room.summary()
