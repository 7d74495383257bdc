"""The page's solver against plain NumPy, at every moment at which it asks for the rates."""

import json

import numpy as np
import pytest
from scipy import special

import epimodel as em
from epimodel.charts import Explorer
from epimodel.tracing.javascript import exported

from .. import zoo
from ..expressions import DAYS, Trial
from .conftest import ROOT

SOLVE = """(text) => {
  window.seen = [];
  const table = epimodel.solver(JSON.parse(text))({});
  return [Object.values(table).map(column => [...column]), seen, table[epimodel.DOUBT]];
}"""
# The random rates are noted and then set to zero, since few could be integrated.
SPY = "seen.push([t, [...y], [...out.slice(3)]]); out.fill(0, 3);"
# Ties need exact states, which no integration gives.
EXACT_STATES = "y = {}[t];"


@pytest.fixture(scope="module")
def solve(browser):
    page = browser.new_page()
    page.add_script_tag(path=ROOT / "epimodel/tracing/solver.js")

    def run(model, columns, **changed):
        problem = model.problem()
        payload = exported(problem, problem.find(columns))
        payload |= {name: text.replace("...code", payload[name]) for name, text in changed.items()}
        return page.evaluate(SOLVE, json.dumps(payload))

    yield run
    page.close()


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_random_expressions_equal_numpy(solve, first):
    count = 0
    for trial in map(Trial, range(first, first + 20)):
        path = [trial.state() for _ in range(DAYS + 1)]
        report = EXACT_STATES.format(path) + "...code"
        table, seen, _ = solve(trial.model, ["shown"], rates="...code" + SPY, report=report)
        for day, y in enumerate(path):
            count += trial.compare(day, y, page=[column[day] for column in table])
        with np.errstate(all="ignore"):
            jumps = np.array([each.start for each in trial.model.problem().stretches()])
        inside = [row for row in seen if np.abs(jumps - row[0]).min() > 1e-5]
        for t, y, rates in trial.random.sample(inside, 30):
            count += trial.compare(t, y, page=rates)
    assert count > 2500


@pytest.mark.parametrize("name", zoo.LOCKDOWNS)
def test_a_lockdown_however_it_is_written(solve, name):
    ((recovered,), _, doubt) = solve(zoo.lockdown(name), ["R"])
    assert recovered[-1] == pytest.approx(zoo.AFTER_LOCKDOWN, rel=1e-4) and doubt == ""


def test_the_error_functions_keep_their_digits(solve):
    def report(t, x, p):
        return {"values": [special.erfc((t - 100) / 8), special.erf(10.0 ** (t / 10 - 29))]}

    model = em.Model(lambda t, x, p: {"A": 0}, {"A": 0}, days=300, report=report)
    expected = report(np.arange(301.0), None, None)["values"]
    assert np.allclose(solve(model, ["values"])[0], expected, rtol=1e-12, atol=0)


def test_the_page_has_pythons_doubts(solve):
    assert "c comes within rounding of 1" in solve(zoo.IMITATION, ["c"])[2]
    assert solve(zoo.IMITATION.replace(k=0.02), ["c"])[2] == ""
    for model in zoo.ZOO.values():
        assert solve(model, list(model.initial))[2] == ""


def test_a_slider_that_takes_a_state_below_zero_says_so(open_file, tmp_path):
    Explorer(zoo.DOSES.replace(doses=5), {"doses": (0, 20, 5)}, ["V"]).save(tmp_path / "page.html")
    page = open_file(tmp_path / "page.html")
    page.get_by_label("doses").press("End")
    page.get_by_text("S is below zero on day 100.").wait_for()
