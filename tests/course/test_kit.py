"""The built kit, through Otter: the copies, the autograders and the folder grader."""

import csv
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest

from epimodel.course import draw
from grader import build, notebooks
from grader.running.judging import mark
from tools.book import prose

from .classroom import kit
from .marking import KEY, NAMES

each_set = pytest.mark.parametrize("name", NAMES)
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}


def gradebook(name, folder, students, *options):
    """Grade as an instructor would, under a locale that knows nothing but ASCII."""
    (folder.parent / "roster.csv").write_text(students, "utf-8")
    command = [sys.executable, "-m", "tools.course.grade", kit(name) / "autograder.zip"]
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


def test_the_command_builds_each_source_and_the_books_copy(tmp_path, monkeypatch):
    two = notebooks.sources()[:2]
    monkeypatch.setattr(notebooks, "sources", lambda: two)
    copies = build.build_all(tmp_path, KEY)
    assert copies == {p.name: nbformat.read(p.parent / "student" / p.name, 4) for p in two}
    assert [build.course_of(tmp_path / p.stem / "autograder.zip")["key"] for p in two] == [KEY] * 2
    assert len(list(tmp_path.glob("epimodel-*.whl"))) == 1


@each_set
def test_the_books_copy_is_fresh_and_runs_while_blank(name):
    stored = nbformat.read(notebooks.FOLDER / "student" / f"{name}.ipynb", 4)
    assert stored == nbformat.read(kit(name).parent / "book.ipynb", 4), "run `make assignments`"
    assert KEY in (kit(name) / f"{name}.ipynb").read_text("utf-8")
    code = "\n".join(cell.source for cell in stored.cells if cell.cell_type == "code")
    verdicts = prose.printed(code, {})
    assert "otter" not in code and "passes" not in verdicts
    assert verdicts.count("Not ") == code.count("@self_check") >= 2


@each_set
def test_the_solution_passes_its_self_checks_and_the_rubric_adds_up(name):
    solution = (kit(name) / "solution.ipynb").read_text("utf-8")
    assert solution.count("This self-check passes") == solution.count("@self_check") >= 2
    questions = notebooks.questions(nbformat.read(notebooks.FOLDER / f"{name}.ipynb", 4))
    assert f"{sum(q.points for q in questions)} points.*" in solution.split("Question 1")[0]
    rubric = (kit(name) / "rubric.md").read_text("utf-8").split("\n## ")[1:]
    parts = [[line for line in text.split("**Rubric**")[1].splitlines() if line] for text in rubric]
    totals = [sum(int(line[2:].split(":")[0]) for line in lines) for lines in parts]
    assert totals == [q.points for q in questions if q.manual] != []


@each_set
def test_the_solution_earns_everything_and_a_blank_nothing(name, tmp_path):
    hand_in(tmp_path / "in" / "cy.ipynb", kit(name) / "solution.ipynb", "β = κ = 1  # Ω")
    hand_in(tmp_path / "in" / "di.ipynb", kit(name) / f"{name}.ipynb")
    full, blank = gradebook(name, tmp_path / "in", "id,name\ncy,Zoë\ndi,李\n")
    for q in notebooks.questions(nbformat.read(notebooks.FOLDER / f"{name}.ipynb", 4)):
        assert (full[q.name], blank[q.name]) == (("", "") if q.manual else (str(q.points), "0"))
    assert (full["name"], blank["name"], blank["autograded_total"]) == ("Zoë", "李", "0")
    said = full["notes"].partition(" Its WIS")[0]
    assert said == "The notebook gives the ID 'practice', and the roster has 'cy'."


def test_the_contest_has_a_table_and_catches_a_look_at_the_future(tmp_path):
    cheat = (
        "def my_forecast(deaths, population):\n"
        "    ahead = data.deaths(deaths.attrs['region'])['daily_deaths'][deaths.index[-1] :]\n"
        "    return ahead.to_numpy()[1:29].reshape(4, 7).sum(axis=1)"
    )
    entries = {"cy": cheat, "di": "from epimodel import forecast as my_forecast"}
    entries |= {"ed": "my_forecast = baseline", "flo": "my_forecast = lambda deaths: [1, 2]"}
    for name, code in entries.items():
        hand_in(tmp_path / "in" / f"{name}.ipynb", kit("9-contest") / "9-contest.ipynb", code)
    hand_in(tmp_path / "in" / "gus.ipynb", kit("9-contest") / "solution.ipynb")
    roster = "id,name,file\n" + "".join(f"{n},={n},{n}.ipynb\n" for n in [*entries, "gus"])
    rows = gradebook("9-contest", tmp_path / "in", roster)
    assert [row["q2"] for row in rows] == ["7", "0", "0", "0", "10"]
    with (tmp_path / "out/contest.csv").open(encoding="utf-8-sig") as file:
        table = {row["name"]: row for row in csv.DictReader(file)}
    assert set(table) == {"'=cy", "'=ed", "'=gus", "epimodel.forecast", "The baseline"}
    assert table["'=ed"]["place"] == table["The baseline"]["place"] == "4"
    assert [name for name, row in table.items() if row["note"]] == ["'=cy"]
    feedback = " ".join(" ".join(p.read_text().split()) for p in tmp_path.glob("out/feedback/*"))
    assert "calls the book's forecast" in feedback and "Return 4 weekly totals" in feedback
    assert "In the forecast of" in feedback
    assert "2 more have no score" in (tmp_path / "out/summary.txt").read_text("utf-8")


def test_the_autograder_carries_the_package_and_reports_as_gradescope_expects(tmp_path):
    zipfile.ZipFile(kit("6-estimation") / "autograder.zip").extractall(tmp_path / "source")
    (tmp_path / "results").mkdir()
    where = f"import epimodel; assert epimodel.__file__.startswith({str(tmp_path.resolve())!r})"
    solution = kit("6-estimation") / "solution.ipynb"
    hand_in(tmp_path / "submission" / "My work.ipynb", solution, where)
    (tmp_path / "submission_metadata.json").write_text('{"users": [{"email": "Practice"}]}')
    subprocess.run([sys.executable, tmp_path / "source" / "run_otter.py"], check=True)
    report = json.loads((tmp_path / "results" / "results.json").read_text("utf-8"))
    assert report["output"] == ""
    assert sum(test.get("score", 0) for test in report["tests"]) == 15
    assert "grader.running.colab" in (tmp_path / "source" / "setup.sh").read_text()
    assert "PYTHONUTF8=1 python" in (tmp_path / "source" / "run_autograder").read_text()
    assert "scipy==" in (tmp_path / "source" / "environment.yml").read_text()


@pytest.mark.slow
def test_gradescope_shows_nothing_of_the_hidden_tests_at_once(tmp_path):
    zipfile.ZipFile(kit("2-behavior") / "autograder.zip").extractall(tmp_path / "source")
    (tmp_path / "results").mkdir()
    path = tmp_path / "submission" / "a.ipynb"
    hand_in(path, kit("2-behavior") / "solution.ipynb")
    typed_in = f"{draw('practice', KEY).population} * gap"
    path.write_text(path.read_text("utf-8").replace("me.population * gap", typed_in), "utf-8")
    (tmp_path / "submission_metadata.json").write_text('{"users": [{"email": "cy"}]}')
    subprocess.run([sys.executable, tmp_path / "source" / "run_otter.py"], check=True)
    report = json.loads((tmp_path / "results" / "results.json").read_text("utf-8"))
    assert report["output"] == "The notebook gives the ID 'practice', and the roster has 'cy'."
    assert [t["name"] for t in report["tests"] if t["visibility"] == "visible"] == ["Public Tests"]
    assert report["tests"][-1]["output"].startswith("It earns 16 with its own numbers, and 14")


def test_otter_run_and_empty_metadata_give_our_marks(tmp_path):
    autograder, path = kit("2-behavior") / "autograder.zip", tmp_path / "submission/a.ipynb"
    hand_in(path, kit("2-behavior") / "solution.ipynb", "open = rates = 0\n%cd ..")
    path.write_text(path.read_text("utf-8").replace("me.population * gap", "gap"), "utf-8")
    ours = mark(build.course_of(autograder), path.read_bytes(), [])["scores"]
    assert ours == {"q1": 4, "q2": 3, "q4": 3, "q5": 4}

    otter = Path(sys.executable).with_name("otter")
    subprocess.run([otter, "run", "-a", autograder, path], cwd=tmp_path, check=True)
    zipfile.ZipFile(autograder).extractall(tmp_path / "source")
    (tmp_path / "results").mkdir()
    (tmp_path / "submission_metadata.json").touch()
    subprocess.run([sys.executable, tmp_path / "source" / "run_otter.py"], check=True)
    for report in (tmp_path / "results.json", tmp_path / "results/results.json"):
        tests = json.loads(report.read_text("utf-8"))["tests"]
        assert {test["name"]: test["score"] for test in tests if "score" in test} == ours
        assert "That is deaths per head" in str(tests)


@each_set
def test_a_notebook_begun_on_the_first_release_has_the_same_answers(name):
    released = json.loads((Path(__file__).parents[1] / "formats/answers.json").read_text())[name]
    course = build.course_of(kit(name) / "autograder.zip")
    needs = {q: sorted({n for t in ts for n in t["needs"]}) for q, ts in course["tests"].items()}
    assert {"questions": course["questions"], "answers": needs} == released
