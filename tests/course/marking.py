"""Mark an edited solution in this process, which is far quicker than going through Otter."""

import warnings
from functools import cache
from unittest import mock

import nbformat

import epimodel
from epimodel import course
from grader import notebooks

KEY = "test-key"
NAMES = [path.stem for path in notebooks.sources()]


@cache
def parts(name):
    """The solution's code, and each test as (question, points, code)."""
    source = nbformat.read(notebooks.FOLDER / f"{name}.ipynb", 4)
    tests = [(q.name, t["points"], t["code"]) for q in notebooks.questions(source) for t in q.tests]
    code = [cell.source for cell in source.cells if cell.cell_type == "code"]
    return "\n".join(text for text in code if text not in [test[2] for test in tests]), tests


_fit, _fits = epimodel.fit, {}


def _remembered(series, *args, **options):
    """The capstone's solution and its tests make the same slow fits, under every edit."""
    call = repr([series, args, options]) if isinstance(series, str) else object()
    if call not in _fits:
        _fits[call] = _fit(series, *args, **options)
    return _fits[call]


def _run(code, names):
    with warnings.catch_warnings(action="ignore"), mock.patch.object(epimodel, "fit", _remembered):
        exec(code, names)


def solve(name, student, edits=()):
    """The variables that the solution leaves, after replacing each old text with a new one."""
    code = parts(name)[0].replace('ID = "practice"', f"ID = {student!r}")
    code = code.replace('KEY = "practice"', f"KEY = {KEY!r}")
    for old, new in edits:
        assert code.count(old) == 1, old
        code = code.replace(old, new)
    names = {}
    _run(code, names)
    return names


def _needs(test):
    return set(test.rpartition("(")[2].rstrip(")").split(", ")) - {"me"}


def verdicts(name, answers, student):
    """(points, hint or None) for each test, public or hidden, that needs only these answers."""
    me, found = course.draw(student, KEY), []
    given = answers | {"OWN": me, "me": me, "expect": course.expect}
    given["entered"] = cache(lambda forecaster: course.contest(forecaster, KEY))
    given["fitted_until"] = lambda parameters: None
    for _, points, test in parts(name)[1]:
        if _needs(test) <= answers.keys():
            try:
                _run(test, dict(given))
            except AssertionError as error:
                found.append((points, str(error)))
            else:
                found.append((points, None))
    return found


def failures(name, names, student, questions=None):
    """(question, points, hint) for each test that fails when `student` hands in these answers."""
    failed = []
    for question, points, test in parts(name)[1]:
        if questions is None or question in questions:
            try:
                _run(test, names | {"OWN": course.draw(student, KEY)})
            except AssertionError as error:
                failed.append((question, points, str(error)))
    return failed
