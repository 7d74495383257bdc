# ruff: noqa: E501
"""Each set's tests reward right answers, and take the right points for wrong ones."""

import re
from collections import Counter
from functools import cache

import nbformat
import numpy as np
import pytest

from benchmarks import luck
from epimodel import course
from grader import notebooks

from .marking import KEY, NAMES, failures, parts, solve
from .methods import named_rates

solution = cache(solve)
each_set = pytest.mark.parametrize("name", NAMES)
# fmt: off
MISTAKES = [  # set, the solution's text, what the student wrote, points lost, part of a hint
    (1, "me.population * per_head", "per_head", {"q3": 2}, "per head"),
    (1, "return brentq(lambda s: s", "return 1 - brentq(lambda s: s", {"q3": 5, "q5": 5}, "never infected"),
    (1, "= 1 - np.log(me.r0) / (me.r0 - 1)", "= np.log(me.r0) / (me.r0 - 1) - 1", {"q4": 3}, "sign"),
    (1, "= 1 - np.log(me.r0) / (me.r0 - 1)", "= 0.3", {"q4": 3}, "compute it in code"),
    (1, "(1 - never_infected(me.r0, S, I))", "(1 - S)", {"q5": 5}, "wave that follows"),
    (1, "(k1 + 2 * k2 + 2 * k3 + k4) / 6", "k1", {"q1": 4}, "Euler's method"),
    (1, "(k1 + 2 * k2 + 2 * k3 + k4) / 6", "(k1 + 2 * k2 + 2 * k3 + k4) / 6.005", {"q1": 4}, "is near, but not within 0.1%"),
    (1, "never_infected(me.r0, 0.99, 0.01))", "1 + __import__('epimodel').final_size(me.r0))", {"q3": 2}, "Start from S = 0.99"),
    (2, "np.exp(-kappa * deaths)", "np.exp(-kappa * D)", {"q1": 4, "q2": 3}, "not to the total"),
    (2, "me.population * path", "path", {"q2": 3}, "per head"),
    (2, "c)) / kappa", "c)) / kappa * me.population", {"q4": 4}, "deaths in people"),
    (2, "root.imag), root.real", "root.imag), -root.real", {"q5": 4}, "sign"),
    (2, "me.population * gap", "123.4", {"q4": 2}, "compute it in code"),
    (3, "+ psi, 0)", "- psi, 0)", {"q1": 4, "q2": 4}, "sign of psi"),
    (3, "append(me.population * deaths)", "append(deaths)", {"q2": 4}, "per head"),
    (3, "+ both - toll(False, True)) / 2", ")", {"q4": 5}, "both orders"),
    (3, "brentq(miss, 1e4, 1e6)", "80_000", {"q5": 3}, "compute it in code"),
    (4, " - days[-1]", "", {"q1": 4}, "last report"),
    (4, "me.population * gap", "gap", {"q2": 2}, "per head"),
    (4, "/ (kappa * v)", "/ (kappa * v) * me.population", {"q4": 3}, "deaths in people"),
    (4, "= excess(me.vaccination_rate)", "= -excess(me.vaccination_rate)", {"q5": 2}, "sign"),
    (4, "brentq(excess, me.vaccination_rate, 0.1)", "0.03", {"q5": 3}, "compute it in code"),
    (5, "= -extra_deaths(mine, fatigue", "= extra_deaths(mine, fatigue", {"q2": 2}, "sign"),
    (5, "(1 - run.activity).sum()", "run.activity.sum()", {"q2": 5}, "what is lost"),
    (5, "extra_deaths(mine, vaccination_start=late)", "20_000", {"q1": 2}, "compute it in code"),
    (5, "= extra_deaths(mine, vaccination_start=late)", "= extra_deaths(mine, vaccination_start=late) / mine.population", {"q1": 2}, "per head"),
    (5, "return simulate(base, **changes).total_deaths - simulate(base).total_deaths", "return abs(simulate(base, **changes).total_deaths - simulate(base).total_deaths)", {"q1": 1, "q2": 2}, "sign"),
    (5, "return np.log(g(1.05 * x) / g(x / 1.05))", "return abs(np.log(g(1.05 * x) / g(x / 1.05)))", {"q4": 6}, "sign"),
    (4, "return -intercept / slope - days[-1]", "return abs(-intercept / slope - days[-1])", {"q1": 4}, "sign"),
    (6, "return 14 * a * a / b / future.iloc[:14].sum() - 1", "return abs(14 * a * a / b / future.iloc[:14].sum() - 1)", {"q4": 4}, "sign"),
    (7, "fit(me.state, end=today)", "fit(observed, population=data.population(me.state), end=today)", {"q2": 2}, "smoothed twice"),
    (6, "reaction = intercept, slope", "reaction = 0.97, -0.06", {"q5": 3}, "compute it in code"),
    (6, "us_deaths.shift()[window] / 1000", "us_deaths.shift()[window]", {"q5": 3}, "thousands"),
    (6, '(me.state)["daily_deaths"]', '(me.state)["smoothed_deaths"]', {"q4": 2}, "future"),
    (6, "minimize_scalar(city_loss, bounds=(5e4, 1e6)).x", "me.kappa", {"q2": 3, "q3": 3}, "true value"),
    (6, "= trend_error(data", "= -trend_error(data", {"q4": 2}, "sign"),
    (7, "np.sqrt(((observed - smooth) ** 2).mean())", "35", {"q1": 2}, "compute it in code"),
    (7, "window, 2)[-1]", "window, 0)[-1]", {"q1": 2}, "parabola"),
    (7, "1e6 * deaths[", "deaths[", {"q1": 2}, "per head"),
    (7, "me.mitigation, **dates).deaths_averted(simulate(base))", "me.mitigation, **dates).deaths_averted(simulate(base)) * -1", {"q3": 5, "q4": 5}, "sign"),
    (7, "fit(me.state, end=today)", 'fit(me.state, ["r0"], end=today)', {"q2": 4}, "too loose"),
    (8, "(1 / a - 1) / (a * r0 * life)", "(1 / a - 1) / (r0 * life)", {"q2": 5}, "others' activity"),
    (8, "worth = alone, country", "worth = 2 * alone, country", {"q5": 3}, "is not right"),
    (8, "days=6000))[\"dead\"].iloc[-1]", "days=6000))[\"dead\"].iloc[-1] * 1.03", {"q3": 4}, "is near, but not within 2%"),
    (9, "(gaps > 0) - LEVELS", "(gaps > 0) - LEVELS[::-1]", {"q1": 3}, "too low"),
    (9, "spread = np.sqrt(", "spread = 0.3 * np.sqrt(", {"q2": 3}, "intervals hold"),
]
OTHER_METHODS = [
    (1, "return np.array(rows)", "from scipy.integrate import solve_ivp\n    return solve_ivp(lambda t, y: rates(y), (0, days), (S, I), t_eval=range(days + 1), rtol=1e-7, atol=1e-12).y.T"),
    (1, "= 1 - np.log(me.r0) / (me.r0 - 1)", "= __import__('scipy').optimize.brentq(lambda c: never_infected(me.r0 * (1 - c), 1, 1e-10) - 1 / me.r0, 0, 0.55)"),
    (1, "return np.array(rows)", "from epimodel import Model, simulate\n    return simulate(Model(lambda t, x, p: dict(zip('SI', rates([x.S, x.I]))), {'S': S, 'I': I}, days=days)).frame.to_numpy()"),
    (3, "brentq(miss, 1e4, 1e6)", "np.interp(0, [-miss(k) for k in np.geomspace(5e4, 4e5, 90)], np.geomspace(5e4, 4e5, 90))"),
    (4, "(S * np.log(r0 * S) - S + 1 / r0) / (kappa * v)", "np.log(r0 * np.arange(S - v / 200, 1 / r0, -v / 100)).sum() / 100 / kappa"),
    (5, "simulate(base, **changes).total_deaths - simulate(base).total_deaths", "(simulate(base, **changes)['daily_deaths'] - simulate(base)['daily_deaths']).rolling(2).mean().sum()"),
    (6, "np.sum(mean - observed * np.log(mean))", "-__import__('scipy').stats.poisson.logpmf(observed, mean).sum()"),
    (7, "fit(me.state, end=today)", "fit(me.state, end=today, starts=6, seed=3)"),
]
# fmt: on


def lost(failed):
    points = Counter()
    for question, worth, _ in failed:
        points[question] += worth
    return dict(+points)


@each_set
@pytest.mark.parametrize("student", ["ana", "00417"])
def test_the_solution_earns_full_marks(name, student):
    assert failures(name, solution(name, student), student) == []


@pytest.mark.parametrize(
    ("number", "old", "new", "points", "hint"), MISTAKES, ids=range(len(MISTAKES))
)
def test_a_mistake_loses_its_points_and_gets_a_hint(number, old, new, points, hint):
    name = NAMES[number - 1]
    failed = failures(name, solve(name, "ana", [(old, new)]), "ana")
    assert lost(failed) == points
    assert any(hint in message for _, worth, message in failed if worth), failed


@pytest.mark.parametrize(("number", "old", "new"), OTHER_METHODS, ids=range(len(OTHER_METHODS)))
def test_another_method_passes(number, old, new):
    name = NAMES[number - 1]
    assert failures(name, solve(name, "ana", [(old, new)]), "ana") == []


@pytest.mark.parametrize("name", NAMES[:-1])  # the contest's answers are all functions
def test_numpy_scalars_and_plain_floats_pass(name):
    names = solution(name, "ana")
    numbers = {key: value for key, value in names.items() if isinstance(value, float)}
    assert numbers
    for kind in (float, np.float32):
        assert failures(name, names | {k: kind(v) for k, v in numbers.items()}, "ana") == []


@each_set
def test_a_classmates_numbers_score_nothing(name):
    theirs = solution(name, "00417")
    assert course.draw("ana", KEY) != theirs["me"]
    failed = Counter(question for question, worth, _ in failures(name, theirs, "ana") if worth)
    numeric = Counter()
    for question, worth, test in parts(name)[1]:
        answers = test.rpartition("(")[2].rstrip(")").split(", ")
        # A general function is right for everyone, unless it has the classmate's numbers built in.
        personal = answers[0] in ("lockdown_toll", "lives_saved")
        numeric[question] += bool(worth and (personal or not callable(theirs[answers[0]])))
    assert failed == +numeric


@pytest.mark.parametrize("answer", ["0.5", True, [0.5, 0.5], float("nan"), {}, None, ...])
def test_what_is_not_the_number_fails_with_a_hint(answer):
    with pytest.raises(AssertionError, match="^x "):
        course.expect("x", answer, 0.5)


def test_a_mistake_within_the_tolerance_is_still_the_mistake():
    course.expect("x", 1.0002, 1, {"Slip.": 1.0005})
    with pytest.raises(AssertionError, match="Slip"):
        course.expect("x", 1.0005, 1, {"Slip.": 1.0005})


@pytest.mark.parametrize(
    ("answer", "hint"),
    [
        (1.004, "is near, but not within 0.1%. Look for a step"),
        (0.96, "is near"),
        (1.0205, "is near, but not within 0.1%. Look for a step"),
        (1.02, "is near, but not within 0.1%. Slip"),
        (1.2, "is not right. Check your method"),
    ],
)
def test_a_near_miss_is_told_that_it_is_near(answer, hint):
    with pytest.raises(AssertionError, match=hint):
        course.expect("x", answer, 1, {"Slip.": 1.02})


def test_other_right_answers_pass_and_what_lies_between_does_not():
    course.expect("x", [1.01, 2], [1, 2], also=[[1.01, 2.02]])
    with pytest.raises(AssertionError, match="near"):
        course.expect("x", [1.005, 2], [1, 2], also=[[1.01, 2.02]])


def test_a_dictionary_passes_a_check_that_has_no_labels():
    """So are the checks in a notebook or a kit of an earlier release."""
    course.expect("rates", {"S": -0.012, "E": 0.012}, [-0.012, 0.012])
    with pytest.raises(AssertionError, match="sign"):
        course.expect("rates", {"E": -0.012, "S": 0.012}, [-0.012, 0.012], labels=["S", "E"])


@pytest.mark.parametrize("name", NAMES[:-1])
def test_a_set_shows_only_numbers_that_it_uses(name):
    code = parts(name)[0]
    shown = re.findall(r'"(\w+)"', " ".join(re.findall(r"me\.show\(.*", code)))
    in_model = {"population", "r0", "kappa", "delay", "fatality_rate"}
    used = set(re.findall(r"\bme\.(\w+)", code)) | (in_model if "me.model" in code else set())
    assert shown and set(shown) <= used


@each_set
def test_a_sets_examples_run(name):
    cells = nbformat.read(notebooks.FOLDER / f"{name}.ipynb", 4).cells
    for example in re.findall(r"```python(.*?)```", "".join(c.source for c in cells), re.DOTALL):
        example = example.replace('"S": ..., "E": ...', '"S": 1, "E": 1e-7')
        exec(example, dict(solution(name, "ana")))
        if "def named" in example:
            exec(example, solution(name, "ana") | {"rates": named_rates})


def test_personal_numbers_never_change():
    me = course.personal(" Ana@Example.edu ", "Spring")
    assert (
        me
        == course.personal("ana@example.edu", "spring")
        != course.personal("ana@example.edu", "fall")
    )
    assert (me.r0, me.population, me.lag, me.seed, me.state) == (
        2.756,
        79991000.0,
        63,
        1534475867,
        "Oklahoma",
    )
    with pytest.raises(ValueError, match="student ID is 417"):
        course.personal(417, "spring")


def test_no_known_mistake_passes_in_any_set():
    surveys = [luck.survey(student) for student in "012"]
    assert len({place.split()[0] for place, made in surveys[0].items() if made}) == len(NAMES)
    assert [luck.lucky_mistakes(each) for each in surveys] == [[], [], []]
    assert set(luck.copying(surveys).values()) == {0}
