"""The built kit, through Otter: the copies, the autograders and the folder grader."""

import csv
import json
import os
import subprocess
import sys
import zipfile

import nbformat
import psutil
import pytest

from tools.book import prose
from tools.course import build, grade, notebooks, roster

from .marking import KEY, NAMES

each_set = pytest.mark.parametrize("name", NAMES)
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    out = tmp_path_factory.mktemp("kit")
    copies = build.build_all(out, KEY)
    return out, copies


def gradebook(kit, name, folder, students, *options):
    """Grade as an instructor would, under a locale that knows nothing but ASCII."""
    (folder.parent / "roster.csv").write_text(students, "utf-8")
    command = [sys.executable, "-m", "tools.course.grade", kit[0] / name / "autograder.zip"]
    command += [folder, folder.parent / "roster.csv", "--out", folder.parent / "out", *options]
    done = subprocess.run(command, env=os.environ | ASCII_LOCALE, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "runs the students' code" in done.stderr
    with (folder.parent / "out" / "gradebook.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def hand_in(path, notebook, *more):
    notebook = nbformat.read(notebook, 4)
    notebook.cells += [nbformat.v4.new_code_cell(code) for code in more]
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)


@each_set
def test_the_books_copy_is_fresh_and_runs_while_blank(kit, name):
    stored = nbformat.read(notebooks.FOLDER / "student" / f"{name}.ipynb", 4)
    assert stored == kit[1][f"{name}.ipynb"], "run `make assignments`"
    assert KEY in (kit[0] / name / f"{name}.ipynb").read_text("utf-8")
    code = "\n".join(cell.source for cell in stored.cells if cell.cell_type == "code")
    verdicts = prose.printed(code, {})
    assert "otter" not in code and "passes" not in verdicts
    assert verdicts.count("Not ") == code.count("@self_check") >= 3


@each_set
def test_the_solution_passes_its_self_checks_and_the_rubric_adds_up(kit, name):
    solution = (kit[0] / name / "solution.ipynb").read_text("utf-8")
    assert solution.count("This self-check passes") == solution.count("@self_check") >= 3
    questions = notebooks.questions(nbformat.read(notebooks.FOLDER / f"{name}.ipynb", 4))
    assert f"{sum(q.points for q in questions)} points.*" in solution.split("Question 1")[0]
    rubric = (kit[0] / name / "rubric.md").read_text("utf-8").split("\n## ")[1:]
    parts = [[line for line in text.split("**Rubric**")[1].splitlines() if line] for text in rubric]
    totals = [sum(int(line[2:].split(":")[0]) for line in lines) for lines in parts]
    assert totals == [q.points for q in questions if q.manual] != []


@each_set
def test_the_solution_earns_everything_and_a_blank_nothing(kit, name, tmp_path):
    hand_in(tmp_path / "in" / "cy.ipynb", kit[0] / name / "solution.ipynb", "β = κ = 1  # Ω")
    hand_in(tmp_path / "in" / "di.ipynb", kit[0] / name / f"{name}.ipynb")
    full, blank = gradebook(kit, name, tmp_path / "in", "id,name\ncy,Zoë\ndi,李\n")
    for q in notebooks.questions(nbformat.read(notebooks.FOLDER / f"{name}.ipynb", 4)):
        assert (full[q.name], blank[q.name]) == (("", "") if q.manual else (str(q.points), "0"))
    assert (full["name"], blank["name"], blank["autograded_total"]) == ("Zoë", "李", "0")
    assert full["notes"] == "The notebook gives the ID 'practice', not the one on record."


def test_bad_submissions_get_a_reason_and_the_rest_a_grade(kit, tmp_path):
    folder, solution = tmp_path / "in", kit[0] / "1-sir" / "solution.ipynb"
    pid = tmp_path / "pid"
    hang = f"import os; open({str(pid)!r}, 'w').write(str(os.getpid()))\nwhile True: pass"
    hand_in(folder / "a.ipynb", solution, hang)
    hand_in(folder / "b.ipynb", solution, "import os; os._exit(1)")
    (folder / "c.ipynb").write_bytes(b"%PDF-1.7 \xff")
    hand_in(folder / "-d (1) é; $x.ipynb.txt", solution, "%pip install nothing\n1 / 0")
    copied = "me = __import__('epimodel.course').course.draw('b', 'test-key')\n"
    hand_in(
        folder / "e" / "work.ipynb",
        solution,
        copied + "ideal_cut = 1 - np.log(me.r0) / (me.r0 - 1)",
    )
    hand_in(folder / "f.ipynb", kit[0] / "2-behavior" / "solution.ipynb")
    hand_in(folder / "=nobody.ipynb", solution)
    names = 'id;name\na;\nb;\nc;\nd;"=HYPERLINK(""x"")"\ne;@e\nf;\ng;\n'
    a, b, c, d, e, f, g, stray = gradebook(kit, "1-sir", folder, names, "--timeout", "45")
    reasons = ["still running", "crashed", "not a Jupyter", "'2-behavior'", "nobody on the roster"]
    for row, reason in zip((a, b, c, f, stray), reasons, strict=True):
        assert reason in row["notes"] and (row["status"], row["q1"]) == ("not graded", "")
    kernel = int(pid.read_text())
    assert not psutil.pid_exists(kernel) or psutil.Process(kernel).status() == "zombie"
    assert d["autograded_total"] == "17" and "ZeroDivisionError" in d["notes"]
    assert (d["name"], e["name"], stray["file"]) == ('\'=HYPERLINK("x")', "'@e", "'=nobody.ipynb")
    assert (e["q1"], e["q4"], e["q5"], g["status"]) == ("4", "0", "0", "missing")
    feedback = (tmp_path / "out" / "feedback" / "005-e.txt").read_text("utf-8")
    assert "q4: 0 of 3\n    ideal_cut is not within" in feedback

    before = (tmp_path / "out" / "gradebook.csv").read_bytes()
    arguments = [kit[0] / "1-sir" / "autograder.zip", folder, tmp_path / "roster.csv"]
    with pytest.raises(SystemExit):
        grade.main([*map(str, arguments), "--out", str(tmp_path / "out")])
    assert (tmp_path / "out" / "gradebook.csv").read_bytes() == before


def test_the_autograder_carries_the_package_and_reports_as_gradescope_expects(kit, tmp_path):
    zipfile.ZipFile(kit[0] / "6-estimation" / "autograder.zip").extractall(tmp_path / "source")
    (tmp_path / "results").mkdir()
    where = f"import epimodel; assert epimodel.__file__.startswith({str(tmp_path.resolve())!r})"
    solution = kit[0] / "6-estimation" / "solution.ipynb"
    hand_in(tmp_path / "submission" / "My work.ipynb", solution, where)
    (tmp_path / "submission_metadata.json").write_text('{"users": [{"email": "Practice"}]}')
    subprocess.run([sys.executable, tmp_path / "source" / "run_otter.py"], check=True)
    report = json.loads((tmp_path / "results" / "results.json").read_text("utf-8"))
    assert report["output"] == ""
    assert sum(test.get("score", 0) for test in report["tests"]) == 15
    assert "PYTHONUTF8=1 python" in (tmp_path / "source" / "run_autograder").read_text()
    assert "scipy==" in (tmp_path / "source" / "environment.yml").read_text()


@pytest.mark.parametrize(
    ("file", "owner"),
    [
        ("A.Lee@x.edu.ipynb", "a.lee@x.edu"),
        ("lee@x.edu/set 1.ipynb", "lee@x.edu"),
        ("smithjo_LATE_417_90210_1-sir.ipynb", "417"),
        ("Untitled.ipynb", "9"),
        ("4170.ipynb", None),
        ("417 and lee@x.edu.ipynb", None),
    ],
)
def test_whose_file(file, owner):
    students = [roster.Student(id) for id in ("a.lee@x.edu", "lee@x.edu", "417")]
    students.append(roster.Student("9", file="Untitled.ipynb"))
    if owner:
        assert roster.owner(file, students).id == owner
    else:
        with pytest.raises(roster.RosterError, match="name matches"):
            roster.owner(file, students)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no column"),
        ("id\n", "no students"),
        ("id\na\nA\n", "repeats"),
        ("id,name\n,Al", "Row 2"),
    ],
)
def test_a_bad_roster_is_explained(tmp_path, text, cause):
    (tmp_path / "roster.csv").write_text(text)
    with pytest.raises(roster.RosterError, match=cause):
        roster.read(tmp_path / "roster.csv")
