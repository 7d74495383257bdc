"""From each learning system's download to its upload. The class is invented."""

import csv
import shutil
import zipfile
from pathlib import Path

import nbformat
import pytest

from grader import matching, roster

# The roster, then each file with its q1 mark, then the upload after 9 points for the essays.
SYSTEMS = {
    "canvas": (
        "Student,ID,SIS User ID,SIS Login ID,Section,Set 1 (70),Set 2 (71),Current Score\n"
        ",,,,,Manual Posting,Manual Posting,\n    Points Possible,,,,,25.00,50.00,(read only)\n"
        '"Ash, Ana",12,0041,ana,A,,,\n"=Bö, Ben",2,0042,b_en,A,,,\n"Cy, Cy",13,0043,cy,A,,,\n'
        '"Student, Test",99,,f00d,A,,,\n',
        {
            "ashana_12_2_2-behavior.ipynb": 4,
            "boben_LATE_2_12_ana-1.ipynb": 1,
            "ashana_12_3_a.csv": None,
        },
        "Student,ID,SIS User ID,SIS Login ID,Section,Set 2 (71)\n"
        '"Ash, Ana",12,0041,ana,A,50\n"\'=Bö, Ben",2,0042,b_en,A,44\n',
    ),
    "moodle": (
        'Identifier,"Full name","Email address",Status,Grade,"Maximum Grade",'
        '"Last modified (grade)"\n'
        '"Participant 12","Ana Ash",ana,Submitted,,25.00,-\n'
        '"Participant 2","Ben Bö",b_en,"Submitted - 2 hours late",,25.00,-\n'
        '"Participant 13","Cy Cy",cy,,,25.00,-\n',
        {
            "Ana Ash_12_assignsubmission_file/2.ipynb": 4,
            "Ben Bö_2_assignsubmission_file_12.ipynb": 1,
        },
        "Identifier,Full name,Last modified (grade),Grade\n"
        "Participant 12,Ana Ash,-,25\nParticipant 2,Ben Bö,-,22\n",
    ),
    "blackboard": (
        '"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Set 2 [Total Pts: 25 Score] |71"\n'
        '"Ash"\t"Ana"\t"ana"\t"0041"\t""\n"Bö"\t"Ben"\t"b_en"\t"0042"\t""\n"Cy"\t"Cy"\t"cy"\t""\t""\n',
        {
            "Set_2_ana_attempt_2027-02-01-09-00-00_a.ipynb": 0,
            "Set_2_ana_attempt_2027-02-03-21-00-00_a.ipynb": 4,
            "Set_2_ana_attempt_2027-02-03-21-00-00.txt": None,
            "Set_2_ana_attempt_2027-02-05-08-00-00_a.ipynb": 2,
            "Set_2_b_en_attempt_2027-02-04-08-00-00_cy.ipynb": 1,
        },
        "Last Name,First Name,Username,Set 2 [Total Pts: 25 Score] |71\n"
        "Ash,Ana,ana,25\nBö,Ben,b_en,22\n",
    ),
    "brightspace": (
        "OrgDefinedId,Username,Last Name,First Name,"
        "Set 2 Points Grade <Numeric MaxPoints:25 Weight:5>,End-of-Line Indicator\n"
        "#0041,#ana,Ash,Ana,,#\n#0042,#b_en,Bö,Ben,,#\n#0043,#cy,Cy,Cy,,#\n",
        {
            "index.html": None,
            "7-30 - Ana Ash - Feb 3, 2027 1114 AM/a.ipynb": 0,
            "7-30 - Ana Ash - Feb 3, 2027 114 PM/a.ipynb": 4,
            "8-30 - Ben Bö - Feb 4, 2027 1201 AM/ana.ipynb": 1,
        },
        "OrgDefinedId,Username,Set 2 Points Grade <Numeric MaxPoints:25 Weight:5>,"
        "End-of-Line Indicator\n#0041,#ana,25,#\n#0042,#b_en,22,#\n",
    ),
}
RETURNED = {
    "canvas": ["ashana_12_2_feedback.ipynb", "boben_LATE_2_12_feedback.ipynb"],
    "moodle": [f"{n}_assignsubmission_file/feedback.txt" for n in ("Ana Ash_12", "Ben Bö_2")],
    "brightspace": [
        "7-30 - Ana Ash - Feb 3, 2027 114 PM/feedback.txt",
        "8-30 - Ben Bö - Feb 4, 2027 1201 AM/feedback.txt",
    ],
}


@pytest.mark.parametrize("zipped", [True, False])
@pytest.mark.parametrize("system", SYSTEMS)
def test_a_system_gets_back_what_it_imports(room, system, zipped):
    people, files, expected = SYSTEMS[system]
    room.enroll(people, "utf-16" if system == "blackboard" else "utf-8-sig")
    for name, q1 in files.items():
        room.hand_in(name if zipped else f"unpacked/{name}", q1)
    with zipfile.ZipFile(room.root / "in.zip", "w") as archive:
        for name in files if zipped else ():
            archive.write(room.source / name, name)
    ana, ben, cy = room.grade("--due", "2027-02-03 23:59", source=zipped and room.root / "in.zip")
    assert [(row["id"], row["q1"]) for row in (ana, ben, cy)] == [
        ("ana", "4"),
        ("b_en", "1"),
        ("cy", ""),
    ]
    assert ("Late" in ana["notes"], "Late" in ben["notes"], cy["status"]) == (
        False,
        True,
        "missing",
    )
    assert room.rows(f"upload-{system}.csv") == []  # nothing is final yet

    room.mark_essays()
    wanted = list(csv.reader(expected.splitlines()))
    upload = room.rows(f"upload-{system}.csv")
    found = [list(upload[0]), *(list(row.values()) for row in upload)]
    assert [line[: len(wanted[0])] for line in found] == wanted
    if system == "blackboard":
        assert "&lt;b&gt;Hint" in upload[1]["Feedback to Learner"]
        return
    with zipfile.ZipFile(room.out / f"feedback-{system}.zip") as archive:
        assert archive.namelist() == RETURNED[system]
        text = archive.read(RETURNED[system][1]).decode()
    text = nbformat.reads(text, 4).cells[0].source if system == "canvas" else text
    assert all(part in text for part in ("22 of 25", "q1: 1 of 4", "Hint.", "=Good."))


@pytest.mark.parametrize(
    ("file", "typed", "owner"),
    [
        ("A.Lee@x.edu.ipynb", "", "a.lee@x.edu"),
        ("lee@x.edu/set 1.ipynb", "", "lee@x.edu"),
        ("smithjo_LATE_417_90210_1-sir.ipynb", "", "417"),
        ("hw_2_3_final.ipynb", "", "nobody on the roster"),
        ("Untitled.ipynb", "", "9"),
        ("3/2-behavior.ipynb", "", "3"),
        ("homework 3.ipynb", "3", "3"),
        ("homework 3.ipynb", "417", "perhaps by chance"),
        ("2/Student Three.ipynb", "3", "perhaps by chance"),
        (
            "Student Three/2-behavior.ipynb",
            "3",
            "nobody on the roster. The notebook gives the ID '3'",
        ),
        ("0417.ipynb", "", "dropped its leading zeros"),
        ("4170.ipynb", "", "nobody"),
        ("417 and lee@x.edu.ipynb", "", "lee@x.edu and 417"),
        ("5-6 - Jo Roe - Feb 3, 2027 914 PM/a.ipynb", "", "2 and 3"),
    ],
)
def test_a_file_is_never_matched_by_a_guess(room, file, typed, owner):
    room.enroll(
        "id,name,file\na.lee@x.edu\nlee@x.edu\n417\n9,,Untitled.ipynb\n2,Jo Roe\n3,Jo Roe\n"
    )
    room.hand_in(file, typed=typed)
    (entry,) = matching.entries(
        room.source, roster.read(room.root / "roster.csv"), "2-behavior", {}
    )
    assert (
        entry.student.id == owner if entry.student else len(owner) > 5 and owner in entry.notes[0]
    )


def test_a_username_is_not_taken_for_the_end_of_another(room):
    room.enroll("Last Name,First Name,Username\nA,A,ana\nL,L,lee\n")
    for name in ("ana", "a_lee"):
        room.hand_in(f"Set_2_{name}_attempt_2027-02-03-21-00-00_a.ipynb")
    assert [(row["id"], row["status"]) for row in room.grade()] == [
        ("ana", "graded"),
        ("lee", "missing"),
        ("", "not graded"),
    ]


def test_doubts_are_listed_and_one_line_settles_each(room, capsys):
    room.enroll("id,name\n00731,Ana\nbenny,Ben\ncyril,Cy\ndiane,Di\n")
    for name in ("=who.ipynb", "benny/a.ipynb", "benny/b.ipynb"):
        room.hand_in(name)
    room.hand_in("cyril.ipynb", 0, "cyirl", other=True)
    room.hand_in("diane.ipynb", 0, "benny", other=True)
    rows = room.grade()
    assert [(row["status"], row["q1"]) for row in rows] == [
        ("missing", ""),
        *[("choose a file", "4")] * 2,
        *[("check ID", "4"), ("check ID", "0"), ("not graded", "")],
    ]
    said = capsys.readouterr().out
    assert "--file =who.ipynb=ID" in said and "--typed-id cyril" in said
    assert "'cyirl', and the roster has 'cyril'" in said and rows[-1]["file"] == "'=who.ipynb"
    settle = "--file==who.ipynb=00731 --file benny/b.ipynb=benny --typed-id cyril --roster-id diane"
    for rows in (room.grade(*settle.split()), room.grade()):
        assert [(row["id"], row["status"], row["q1"]) for row in rows] == [
            (id, "graded", q1)
            for id, q1 in zip(["00731", "benny", "cyril", "diane"], "4440", strict=True)
        ]


def test_a_run_resumes_and_regrading_touches_nobody_else(room):
    room.enroll("id\nannie\nbenny\ncyril\n")
    for name in ("annie", "benny", "cyril"):
        room.hand_in(f"{name}.ipynb", interrupt=name == "cyril")
    with pytest.raises(SystemExit, match="130"):
        room.grade()
    assert [row["status"] for row in room.rows()] == ["graded", "graded", "not graded"]
    room.grade()
    assert room.ran == ["annie", "benny", "cyril", "cyril"]

    room.mark_essays()
    before = room.files()
    room.grade("--regrade", "annie")
    assert room.ran[4:] == ["annie"] and room.files() == before
    room.hand_in("benny.ipynb", 2, essay="Another essay.")
    annie, benny, _ = room.grade()
    assert room.ran[5:] == ["benny"] and (annie["q6"], benny["q6"], benny["q1"]) == ("6", "6", "2")
    assert "q3 has changed since it was marked" in benny["notes"]
    touched = [path.name for path, time in room.files().items() if before.get(path) != time]
    assert [name for name in touched if name.endswith(".txt") and name[0] == "0"] == [
        "002-benny.txt"
    ]


def test_marks_typed_into_the_gradebook_are_kept(room, capsys):
    room.enroll("id\n00731\n00954\n")
    room.hand_in("00731.ipynb"), room.hand_in("00954.ipynb")
    first, second = room.grade()
    with (room.out / "gradebook.csv").open("w", encoding="cp1252", newline="") as file:
        table = csv.DictWriter(file, first, delimiter=";")  # sorted, and without its zeros
        table.writeheader()
        table.writerows([second | {"id": "954", "q1": "3"}, first | {"id": "731", "q3": "2,5"}])
    for _ in range(2):
        first, second = room.grade()
        assert (first["id"], first["q3"], second["q1"], second["autograded_total"]) == (
            "00731",
            "2.5",
            "3",
            "15",
        )
    assert capsys.readouterr().out.count("Took 2 marks") == 1


def test_decisions_of_version_1_still_hold(room):
    room.enroll("id\nannie\n"), room.hand_in("whose.ipynb", 0, "anie", other=True)
    (room.out / "records").mkdir(parents=True)
    sample = Path(__file__).parents[1] / "formats/decisions-v1.json"
    shutil.copy(sample, room.out / "records/decisions.json")
    (row,) = room.grade()
    assert (row["status"], row["q1"], row["q3"]) == ("graded", "4", "2.5")
    assert "Très bien." in (room.out / "feedback/001-annie.txt").read_text("utf-8")


def test_a_gradebook_from_elsewhere_is_left_alone(room, capsys):
    room.enroll("id\nannie\n"), room.hand_in("annie.ipynb"), room.out.mkdir()
    (room.out / "gradebook.csv").write_text("mine")
    with pytest.raises(SystemExit):
        room.grade()
    assert "may hold your marks" in capsys.readouterr().err
    assert (room.out / "gradebook.csv").read_text() == "mine"


def test_grades_go_into_no_column_by_a_guess(room, capsys):
    room.enroll(SYSTEMS["canvas"][0].replace("Set 2", "Waves"))
    room.hand_in("ashana_12_2_a.ipynb")
    room.grade()
    assert "--column" in capsys.readouterr().out and not list(room.out.glob("upload*"))
    room.grade("--column", "waves")
    assert "Waves (71)" in (room.out / "upload-canvas.csv").read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no column"),
        ("id\n", "no students"),
        ("id\na\nA\n", "repeats"),
        ("id,name\n,Al", "Row 2"),
        ("PK", "workbook"),
    ],
)
def test_a_bad_roster_is_explained(room, text, cause):
    room.enroll(text, "utf-8")
    with pytest.raises(roster.RosterError, match=cause):
        roster.read(room.root / "roster.csv")


@pytest.mark.parametrize(
    ("case", "owners"),
    {
        **dict.fromkeys(["blackboard", "brightspace"], ["sone"]),
        **{"canvas": ["sone", "stwo"], "moodle": ["sone@example.edu"]},
        **{"dropped-zeros": [None], "small-ids": ["3", None]},
    }.items(),
)
def test_other_peoples_layouts(shared, room, case, owners):
    folder = shared.parent / "cases/lms" / case
    for name in (folder / "files.txt").read_text().splitlines():
        room.hand_in(name, 4 if name.endswith(".ipynb") else None)
    entries = matching.entries(room.source, roster.read(folder / "roster.csv"), "2-behavior", {})
    assert [entry.student and entry.student.id for entry in entries] == owners
