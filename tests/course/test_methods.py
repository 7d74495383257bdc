"""What the chapters teach earns full marks, and what is only pasted from them does not.

Each method is tried on IDs of its own. Set IDS_PER_METHOD to try more of them.
"""

import ast
import inspect
import os
import re
import warnings
from contextlib import suppress
from functools import partial

import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from epimodel import baseline, course, data, fit, simulate
from grader import notebooks

from . import methods
from .marking import KEY, NAMES, verdicts

COUNT = int(os.environ.get("IDS_PER_METHOD", 0))
SLOW_SETS = (5, 6, 8)


@pytest.mark.parametrize(
    ("number", "method"), methods.METHODS, ids=[f"{n}-{m.__name__}" for n, m in methods.METHODS]
)
def test_a_chapters_method_earns_full_marks(number, method):
    missed = {}
    for i in range(COUNT or (3 if number in SLOW_SETS else 8)):
        student = f"{method.__name__} {i}"
        found = verdicts(NAMES[number - 1], method(course.draw(student, KEY)), student)
        assert any(points for points, _ in found)
        missed |= {(student, at): hint for at, (_, hint) in enumerate(found) if hint}
    assert missed == {}


@pytest.mark.parametrize("student", [f"profile {i}" for i in range(COUNT or 1)])
def test_rivals_may_be_found_as_chapter_12_finds_a_profile(student):
    me = course.draw(student, KEY)
    today = pd.Timestamp("2021-01-01") + pd.Timedelta(days=me.lag // 3)
    with warnings.catch_warnings(action="ignore"):
        best = fit(me.state, end=today)
        others = list(best.estimates.index)
        starts = [best.parameters.replace(fatality_rate=f) for f in (0.003, 0.01)]
        rivals = [fit(me.state, others, scenario=p, end=today, starts=1).parameters for p in starts]
    lives_saved = methods.measure(me, methods.sum_of_every_row)["lives_saved"]
    answers = {"rivals": rivals, "rival_lives": [lives_saved(p) for p in rivals]}
    assert verdicts("7-capstone", answers, student) == [(0, None), (5, None)]


@pytest.mark.parametrize("solve", [methods.sir_euler, methods.sir_scipy])
def test_a_solver_that_set_1_rules_out_is_warned_and_told_that_it_is_near(solve):
    for student in "abcde":
        (_, warned), (_, told) = verdicts("1-sir", {"solve_sir": solve}, student)
        assert "is near" in warned
        assert "is near" in told or "Euler's method" in told


def test_a_cost_that_stops_early_is_warned():
    early = partial(methods.cost_by_loop, days=1500)
    assert "6,000 days" in verdicts("8-policy", {"blanket_cost": early}, "ana")[0][1]


def pasted(chapter, **names):
    """The functions that a chapter and its exercises define, with the variables that they read."""
    (path,) = (notebooks.FOLDER.parent / "chapters").glob(f"{chapter:02}-*.ipynb")
    names |= {"np": np, "pd": pd, "simulate": simulate}
    for cell in nbformat.read(path, 4).cells:
        blocks = re.findall(r"```python(.*?)```", cell.source, re.DOTALL)
        for block in [cell.source] if cell.cell_type == "code" else blocks:
            for statement in ast.parse(block).body:
                if isinstance(statement, ast.FunctionDef):
                    with suppress(NameError):  # a default that is another cell's variable
                        exec(ast.unparse(statement), names)
    return names


LEVELS = baseline("Ohio").quantiles.columns.to_numpy()
FORECASTING = pasted(16, norm=norm, LEVELS=LEVELS)
FORECASTERS = {
    name: FORECASTING[name] for name in ("mine", "seasonal", "ruler", "back_to_usual")
} | {
    "baseline": baseline,
    "another k": partial(FORECASTING["mine"], k=0),
    "nudged": lambda deaths, population: 1.01 * np.array(FORECASTING["mine"](deaths, population)),
}


@pytest.mark.parametrize("name", FORECASTERS)
def test_a_pasted_forecaster_is_named(name):
    with pytest.raises(AssertionError, match="those of (chapter 16|the baseline)"):
        course.expect_own(FORECASTERS[name])


def test_a_pasted_forecaster_earns_nothing_and_an_improved_one_everything():
    def with_counting_noise(deaths, population):
        logs = np.log(FORECASTING["mine"](deaths, population))
        median = logs[:, [len(LEVELS) // 2]]
        return np.exp(median + (logs - median) * np.sqrt(1.3 + 16 / np.exp(median)))

    copied = verdicts("9-contest", {"my_forecast": FORECASTING["mine"]}, "ana")
    assert ["chapter 16's `mine`" in hint for _, hint in copied] == [True] * 4
    improved = verdicts("9-contest", {"my_forecast": with_counting_noise}, "ana")
    assert [hint for _, hint in improved] == [None] * 4


@pytest.mark.parametrize("student", ["ana", "ben", "cy"])
def test_chapter_18s_cost_is_not_the_blanket_rules(student):
    country = methods.economy_of(course.draw(student, KEY))
    answers = {
        "blanket_cost": lambda economy, a: economy.follow(a).cost,
        "best_blanket": min(country.follow(level / 100).cost for level in range(50, 100)),
    }
    hints = [hint for points, hint in verdicts("8-policy", answers, student) if points]
    assert "binds the recovered" in hints[0]
    # Where the best rule holds the virus down, so few recover that the two costs are the same.
    assert hints[1] is None if student == "cy" else "binds the recovered" in hints[1]


CHAPTERS = {
    1: [1],
    2: [2, 3],
    3: [4, 5],
    4: [6, 7, 8],
    5: [9, 10, 15],
    6: [11, 12, 14],
    7: [13, 15],
}
CHAPTERS |= {8: [17, 18]}


@pytest.mark.parametrize("number", CHAPTERS)
def test_no_function_of_a_chapter_is_an_answer_once_renamed(number):
    name, functions = NAMES[number - 1], {}
    for chapter in CHAPTERS[number]:
        names = pasted(chapter, data=data)
        functions |= {(chapter, key): f for key, f in names.items() if inspect.isfunction(f)}
    source = "\n".join(c.source for c in nbformat.read(notebooks.FOLDER / f"{name}.ipynb", 4).cells)
    answers = re.findall(r"^def (\w+)\(.*\n    # BEGIN SOLUTION", source, re.MULTILINE)
    assert functions and answers
    for answer in answers:
        for key, function in functions.items():
            try:
                found = verdicts(name, {answer: function}, "ana")
            except Exception:
                continue
            assert all(hint for points, hint in found if points), (answer, key)
