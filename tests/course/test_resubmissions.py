"""A mark belongs to the answer that it was given for. The class is invented."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest

from grader import build, grade, marking
from grader.gradebook import Gradebook
from grader.records import Records
from grader.tables import RosterError

from .classroom import code

ROSTER = (
    "Identifier,Email address,Status,Grade,Maximum Grade\n"
    "Participant 12,ana,Submitted for grading,,100.00\nParticipant 13,cy,No submission,,100.00\n"
)
ANA = "Ana Ash_12_assignsubmission_file/a.ipynb"


@pytest.fixture
def marked(room):
    room.enroll(ROSTER)
    room.hand_in(ANA)
    room.grade()
    room.mark_essays()
    assert room.uploaded() == ["100"]
    return room


def returned(room):
    with zipfile.ZipFile(room.out / "feedback-moodle.zip") as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist())


def edit(room, change):
    notebook = json.loads((room.source / ANA).read_text())
    change(notebook)
    (room.source / ANA).write_text(json.dumps(notebook))


def book(room):
    return Gradebook(Records(room.out))


def save(room, question, mark, **more):
    (sheet,) = marking._sheets(book(room))
    given = {"sheet": sheet, "question": question, "mark": mark, "comment": "", **more}
    marking.save(Records(room.out), given)


def test_a_changed_answer_is_not_final_until_it_is_marked_again(marked):
    before = book(marked).rows[0].answers["q6"]
    marked.hand_in(ANA, essay="I do not know.")
    assert "Not final" in marked.grade()[0]["notes"]
    assert (marked.uploaded(), returned(marked)) == ([], "")
    assert "2 written answers to mark" in marked.summary()
    page = marking.page(book(marked), "q6")
    assert "changed since it was marked 6" in page and 'value=""' in page

    with pytest.raises(RosterError, match="Reload"):  # on a page that was open all along
        save(marked, "q6", "6", answer=before)
    with pytest.raises(RosterError, match="not a mark"):
        save(marked, "q6", "60")
    save(marked, "q3", "0")
    assert marked.uploaded() == []
    save(marked, "q6", "1")
    assert marked.uploaded() == ["68"]


def test_a_comment_on_an_earlier_answer_is_not_returned(marked):
    marked.hand_in(ANA, essay="I do not know.")
    marked.grade()
    marked.type_marks("ana", {"q3": "0", "q6": "0"})
    marked.grade()
    assert marked.uploaded() == ["64"] and "Good" not in returned(marked)


def test_a_figure_is_part_of_its_answer(marked):
    edit(marked, lambda n: n["cells"][-1].update(outputs=[{"data": {"image/png": "AAAA"}}]))
    marked.grade()
    assert (marked.uploaded(), book(marked).rows[0].outdated) == ([], {"q6": 6})
    marked.grade("--keep-marks", "ana")
    assert marked.uploaded() == ["100"]


def test_an_answer_with_no_heading_is_the_rest_of_the_notebook(room):
    room.enroll(ROSTER)
    for essay, expected in [("An essay.", None), ("I do not know.", [])]:
        room.hand_in(ANA, essay=essay)
        (room.source / ANA).write_text((room.source / ANA).read_text().replace("## Question", ""))
        room.grade()
        if expected is None:
            room.mark_essays()
    assert room.uploaded() == []


def test_answers_that_did_not_change_keep_their_marks(marked):
    edit(marked, lambda n: n["cells"].insert(1, code("import math")))
    marked.grade()
    assert marked.uploaded() == ["100"]


def test_a_kit_with_other_prompts_leaves_an_unchanged_files_marks(marked, monkeypatch):
    course_of = build.course_of
    monkeypatch.setattr(build, "course_of", lambda path: course_of(path) | {"handed": []})
    marked.grade()
    assert marked.uploaded() == ["100"]


def test_a_mark_typed_for_code_does_not_pass_to_other_code(marked):
    marked.type_marks("ana", {"q1": "0"})
    marked.grade()
    assert marked.uploaded() == ["84"] and "instructor" not in returned(marked)
    edit(marked, lambda n: n["cells"].insert(1, code("import math")))
    marked.grade()
    assert marked.uploaded() == [] and "--drop-marks ana" in marked.summary()
    marked.grade("--drop-marks", "ana")
    assert marked.uploaded() == ["100"]


def test_zeros_for_missing_work_do_not_pass_to_work_that_arrives(room):
    room.enroll(ROSTER)
    room.source.mkdir()
    room.grade()
    room.type_marks("ana", dict.fromkeys(["q1", "q2", "q3", "q4", "q5", "q6"], "0"))
    room.grade()
    assert room.uploaded() == ["0"]
    room.hand_in(ANA)
    room.grade()
    room.mark_essays()
    assert room.uploaded() == []
    room.grade("--drop-marks", "ana")
    assert room.uploaded() == ["100"]


@pytest.mark.parametrize("labeled", [True, False])
def test_another_sets_notebook_is_not_marked_and_its_student_is_told(marked, labeled):
    def change(notebook):
        notebook["metadata"] = {"otter": {"assignment_name": "1-sir"}} if labeled else {}
        notebook["cells"][0]["source"] = "# Problem set 1: SIR"

    edit(marked, change)
    assert marked.grade()[0]["status"] == "not graded"
    assert marking._sheets(book(marked)) == {} and marked.uploaded() == []
    assert "This is the notebook for" in returned(marked) and "Good" not in returned(marked)


def test_a_student_is_not_told_what_is_flagged_for_the_instructor(room):
    room.enroll(ROSTER)
    room.hand_in(ANA, 0, "cy", other=True)
    row, _ = room.grade("--roster-id", "ana")
    room.mark_essays()
    assert "gives the ID 'cy'" in returned(room)
    for flag in ("another student", "It earns"):
        assert flag in row["notes"] and flag not in returned(room)


@pytest.fixture
def version_1(tmp_path, monkeypatch):
    """Annie is marked. Benny has since changed his answer, and Diane's is another set's."""
    shutil.copytree(Path(__file__).parents[1] / "formats/grading-v1", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    course = json.loads(Path("out/records/class.json").read_text())["course"]
    with zipfile.ZipFile("kit.zip", "w") as archive:
        archive.writestr("course.json", json.dumps(course))
    result = {"scores": {"q1": 3}, "verdicts": {}, "notes": []}
    monkeypatch.setattr(grade, "mark", lambda *given: result)


def totals(again=False):
    if again:
        grade.main(["kit.zip", "in", "roster.csv", "--out", "out"])
    return [row.total for row in Gradebook(Records(Path("out"))).rows]


def test_records_of_version_1_open_with_their_marks(version_1):
    assert len(marking._sheets(Gradebook(Records(Path("out"))))) == 3
    assert totals() == totals(again=True) == totals(again=True) == [8, None, 9, None]


@pytest.mark.parametrize(
    ("old", "new", "expected"), [("AAAA", "BBBB", [None, None]), ("x = 1", "x = 2", [8, None])]
)
def test_marks_of_version_1_lapse_with_their_answers(version_1, old, new, expected):
    for path in (Path("in/annie.ipynb"), Path("in/cyril.ipynb")):
        path.write_text(path.read_text().replace(old, new))
    assert totals(again=True)[::2] == expected


def test_decisions_of_version_2_still_hold(version_1):
    totals(again=True)
    shutil.copy(
        Path(__file__).parents[1] / "formats/decisions-v2.json", "out/records/decisions.json"
    )
    grade.main(["kit.zip", "in", "roster.csv", "--out", "out", "--due", "2027-01-01 10:00"])
    assert totals() == [8, None, 9, None]
