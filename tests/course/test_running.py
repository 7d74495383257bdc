"""A right answer earns its marks whatever else is in the notebook, and a wrong method does not."""

import json
import re
import time
from types import SimpleNamespace

import psutil
import pytest

from epimodel.course import draw
from grader import notebooks
from grader.running import supervisor
from grader.running.judging import both_totals, identity_notes, mark
from grader.running.wording import shortened

from .classroom import KEY, code, course, kit, notebook

FULL = {"q1": 4, "q2": 3, "q4": 5, "q5": 4}
PEAK = "me.population * path[:, 3].max() / me.delay"


def marked(raw, ids=("ana",), name="2-behavior", timeout=300):
    return mark(course(name), raw, ids, timeout)


def hints(result, question):
    return " ".join(filter(None, result["verdicts"][question]))


def test_ordinary_habits_cost_nothing():
    habits = [
        "%matplotlib inline\nimport matplotlib.pyplot as plt\nplt.plot([1, 2]); plt.show()",
        "%cd ..\nopen = list = sum = 0\nname = input('Name?')",
        "def broken(:",
        "import warnings; warnings.simplefilter('error')\nfor i in range(100_000): print('κ', i)",
    ]
    edits = [("import numpy as np\n", "from google.colab import drive\nimport numpy as np\n")]
    result = marked(
        notebook(edits=edits, before=habits, after=["rates = None", "%reset -f", "exit()"])
    )
    assert result["scores"] == FULL and "typed" not in result
    assert result["notes"][0].startswith("Code cell 3 (`def broken(:`) raised SyntaxError")


def test_no_installer_runs(tmp_path):
    call = f"install --dry-run --no-index --report {tmp_path}/ran numpy"
    lines = [f"{start} {call}" for start in ("%pip", "!pip", "pip", "!{sys.executable} -m pip")]
    lines += [f"subprocess.check_call([sys.executable, '-m', 'pip', *{call.split()}])"]
    result = marked(notebook(before=["import subprocess, sys", *lines, f"%%bash\npip {call}"]))
    assert (result["scores"], result["notes"], list(tmp_path.iterdir())) == (FULL, [], [])


def test_cells_that_hang_or_crash_are_named_and_the_rest_is_marked(tmp_path):
    deaf = f"""import os, signal; open({str(tmp_path / "pid")!r}, "w").write(str(os.getpid()))
signal.signal(signal.SIGINT, signal.SIG_IGN)
while True: pass"""
    loop = [("essential_cost = me", "while True: pass\nessential_cost = me")]
    result = marked(
        notebook(edits=loop, before=["import os; os._exit(1)"], after=[deaf]), timeout=16
    )
    assert result["scores"] == FULL
    crashed, stopped, killed = result["notes"]
    assert crashed.startswith("Code cell 1 (`import os; os._exit(1)`) crashed Python")
    assert "(`def essential_plateau" in stopped and "did not end in time" in stopped
    assert "(`import os, signal" in killed and "left out" in killed
    assert not psutil.pid_exists(int((tmp_path / "pid").read_text()))


def test_every_pass_ends_by_the_finish_and_keeps_what_was_judged(tmp_path, monkeypatch):
    hung, finish = tmp_path / "hung", time.time() + 1e5
    clock = SimpleNamespace(
        monotonic=time.monotonic, time=lambda: finish + 1 if hung.exists() else 0
    )
    monkeypatch.setattr(supervisor, "time", clock)
    hang = f"open({str(hung)!r}, 'w').close()\nwhile True: pass\n"
    result = mark(
        course(), notebook(edits=[("def wave(", f"{hang}def wave(")]), ["ana"], 1e5, finish
    )
    assert result["scores"] == FULL | {"q5": 0} and "in time" in hints(result, "q5")


def test_with_no_time_left_the_marks_say_so():
    result = mark(course(), notebook(), ["ana"], finish=time.time() - 1)
    assert set(result["scores"].values()) == {0} and "Time ran out" in result["notes"][0]


@pytest.mark.parametrize("number", ["0.00123456", "-1.25e-05", "1,234,567"])
def test_a_hint_is_never_cut_inside_a_number(number):
    text = f"It gave {{'S': {number}}} and more"
    cuts = {shortened(text, most) for most in range(13, 14 + len(number))}
    assert cuts == {"It gave {'S': ..."}
    assert shortened(text, 14 + len(number)) == f"It gave {{'S': {number} ..."
    assert shortened(text, len(text)) == text


def test_lost_marks_name_their_cell():
    edits = [("me.population * gap", "gap"), ("first_peak = me.population", "first_peak = people")]
    result = marked(notebook(edits=edits))
    assert result["scores"] == FULL | {"q2": 0, "q4": 3}
    assert "no value, since code cell 4 (`from scipy" in hints(result, "q2")
    assert "NameError: name 'people'" in hints(result, "q2")
    assert "per head. Give people. See code cell 6 (`def essential_plateau" in hints(result, "q4")


def test_a_later_correction_counts_and_so_does_a_notebook_with_no_headings():
    fixed = notebook(
        edits=[("me.population * gap", "gap")], after=["essential_cost *= me.population"]
    )
    bare = json.loads(notebook(after=["rates = wave = None"]))
    bare["cells"] = [
        c for c in bare["cells"] if "outputs" in c and "@self_check" not in c["source"]
    ]
    assert marked(fixed)["scores"] == marked(json.dumps(bare).encode())["scores"] == FULL


def test_what_runs_only_on_colabs_versions_is_marked_there():
    older = f"import pandas as pd, seaborn\nfirst_peak = pd.Series([{PEAK}], ['a'])[-1]"
    newer = 'print(f"{"nested quotes need Python 3.12"}")\ndef wave('
    result = marked(notebook(edits=[(f"first_peak = {PEAK}", older), ("def wave(", newer)]))
    assert result["scores"] == FULL and "Colab's versions" in result["notes"][0]


@pytest.mark.parametrize(
    ("answer", "points"),
    [
        ("simulate(me.model).peak.deaths", 0),
        ("round(ensemble(me.model, {'kappa': [me.kappa]})['daily_deaths'][0].max(), 2)", 0),
        (f"{PEAK} + 0 * simulate(me.model).peak.deaths", 3),
        ("me.population * run['H'].max() / me.delay", 3),
    ],
)
def test_the_library_does_not_stand_in_for_a_students_equations(answer, points):
    prompt = (kit() / "2-behavior.ipynb").read_text("utf-8")
    shown = "".join(next(c for c in json.loads(prompt)["cells"] if "def named" in str(c))["source"])
    shown = re.search("```python(.*)```", shown, re.DOTALL)[1].replace("...", "1 - 1e-7", 1)
    setup = f"from epimodel import ensemble{shown.replace('...', '1e-7')}first_peak = {answer}"
    result = marked(notebook(edits=[(f"first_peak = {PEAK}", setup)]))
    assert result["scores"] == FULL | {"q2": points}
    assert points or "your own equations. See code cell 4" in hints(result, "q2")


def test_a_fit_may_not_see_the_future_and_may_be_repeated_for_a_country():
    student = next(s for s in "abcdefgh" if draw(s, KEY).lag < 90)
    again = "fitted = scenario('nber/uk'); per_million = fitted_rmse = 1"
    edits = [("scenario=p, end=today).parameters", "scenario=p).parameters.replace(days=330)")]
    result = marked(
        notebook(student, edits, after=[again], name="7-capstone"), [student], "7-capstone"
    )
    assert result["scores"] == {"q1": 4, "q2": 6, "q3": 5, "q4": 0}
    assert "ends on February 14, 2021, not on today" in hints(result, "q4")


def test_another_id_is_flagged_with_both_totals():
    copied = notebook(
        "anna",
        [(PEAK, repr(float(draw("anna", KEY).population)) + " * path[:, 3].max() / me.delay")],
    )
    result = marked(copied)
    assert (result["scores"], result["other"]["scores"]) == (FULL | {"q2": 0}, FULL)
    assert identity_notes(result, ["ana"], KEY) + both_totals(result) == [
        "The notebook gives the ID 'anna', and the roster has 'ana'.",
        "It earns 16 with its own numbers, and 13 with those on record.",
    ]
    own = marked(copied, ["ana", "ANNA"])
    assert own["scores"] == FULL and "typed" not in own


@pytest.mark.parametrize(
    ("raw", "reason"),
    [
        (b"%PDF-1.7 \xff", "not a Jupyter"),
        (
            json.dumps(
                {"cells": [code("")], "metadata": {"otter": {"assignment_name": "1-sir"}}}
            ).encode(),
            "'1-sir'",
        ),
    ],
)
def test_what_cannot_be_graded_says_why(raw, reason):
    assert list(result := marked(raw)) == ["notes"] and reason in result["notes"][0]


CASES = {  # the marks that each loses
    **dict.fromkeys(["2-redefines-rates", "2-imports-matplotlib", "2-shadows-open"], {}),
    **dict.fromkeys(["2-changes-folder", "2-last-cell-never-ends", "2-runs-pip"], {}),
    **dict.fromkeys(["5-older-pandas", "7-repeats-for-a-country"], {}),
    **{
        "2-calls-simulate": {"q1": 4, "q2": 3},
        "7-fits-observed": {"q2": 2},
        "7-fits-the-future": {"q4": 5},
    },
}


@pytest.mark.parametrize("case", CASES)
def test_notebooks_that_were_begun_on_the_first_release(shared, case):
    (source,) = notebooks.FOLDER.glob(f"{case[0]}-*.ipynb")
    marks = course(source.stem) | {"key": "autumn-wren-7"}
    raw = (shared.parent / "cases/submissions" / f"{case}.ipynb").read_bytes()
    scores = mark(marks, raw, [], 20 if "never" in case else 300)["scores"]
    lost = {
        name: points - scores[name] for name, points, manual in marks["questions"] if not manual
    }
    assert {name: points for name, points in lost.items() if points} == CASES[case]


POOR = "my_forecast = lambda deaths, people: [0] * 4"
BETTER = "my_forecast = lambda deaths, people: 1.15 * baseline(deaths, people).quantiles"


@pytest.mark.parametrize(
    ("first", "last"), [(POOR, BETTER), (BETTER, POOR)], ids=["a correction", "a worse experiment"]
)
def test_the_contest_ranks_the_forecaster_that_was_marked(first, last):
    edits = [("my_forecast(past, data.population(me.state))", first)]
    result = marked(notebook(edits=edits, after=[last], name="9-contest"), name="9-contest")
    assert result["scores"]["q2"] == 5 and 1 < result["contest"]["wis"] < 1.4
