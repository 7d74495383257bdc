"""What is traced equals NumPy, and the rest is refused by name. See also tests/browser."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import interpolate, special, stats

import epimodel as em
from epimodel.running import ensembles
from epimodel.solvers import batch, single
from epimodel.tracing.staging import Staged, pattern_of

from . import zoo
from .expressions import DAYS, Trial


def in_a_batch(program, fixed, t, y):
    calls = batch._Calls(program, fixed, tuple(range(len(y))), 2)
    out = np.empty((len(program.outputs), 2))
    with np.errstate(all="ignore"):
        calls.run(list(np.outer(y, [1.0, 1.0])), calls.at(t), out)
    return out[:, 1]


def check_rates(trial):
    problem, count = trial.model.problem(), 0
    with np.errstate(all="ignore"):
        stretches = list(zip(problem.stretches(), problem.stretches(batch=True), strict=True))
    long = [pair for pair in stretches if pair[0].end - pair[0].start > 1e-4]
    for one, many in trial.random.sample(long, min(len(long), 12)):
        core = problem.system.staged.without(pattern_of(one.fixed), ())
        for share in (0.0123, trial.random.random(), 0.9877):
            t, y = one.start + share * (one.end - one.start), trial.state()
            count += trial.compare(
                t,
                y,
                single=core.bind(one.fixed)(np.array(y, float), t)[3:],
                batch=in_a_batch(core, many.fixed, t, y)[3:],
            )
    return count


def check_report(trial):
    problem, count = trial.model.problem(), 0
    names, path = problem.find(["shown"]), np.array([trial.state() for _ in range(DAYS + 1)])
    table, report = single.columns(problem, path, names), Staged.of(problem.reporting(names))
    for day, y in enumerate(path):  # whole days, which tie with the constants
        fixed = report.setup(0, [], problem.parameters(day))
        many = in_a_batch(report.without(pattern_of(fixed), ()), fixed, day, y)
        count += trial.compare(day, y, single=table[:, day], batch=many)
    return count


@pytest.mark.parametrize("first", range(0, 60, 10))
def test_random_expressions_equal_numpy(first):
    trials = [Trial(seed) for seed in range(first, first + 10)]
    assert sum(map(check_rates, trials)) > 500 and sum(map(check_report, trials)) > 400


def on_each_day(function, **parameters):
    def report(t, x, p):
        return {"value": function(t, p)}

    model = em.Model(lambda t, x, p: {"A": 0}, {"A": 0}, parameters, 10, report=report)
    return em.simulate(model)["value"].tolist()


@pytest.mark.parametrize(
    "function",
    [
        lambda t, p: np.floor(np.log10(1000 + t)),
        lambda t, p: t // 0.1,
        lambda t, p: t % 0.7 == 0,
        lambda t, p: special.erf(1e-20 * t) * 1e20,
        lambda t, p: np.array([t / 3, -t / 3], dtype=int) @ [1, 10],
        lambda t, p: np.interp(t, [-np.inf, 3, 5, np.inf], [1, 1, 2, 2]),
        lambda t, p: np.interp(t, [0, 5, 10, 11], [1e18, 1, 1e-9, np.nan]),
        lambda t, p: np.interp(t * np.array([1, 2]), [4, 4], [1, 2], left=7, right=9).sum(),
    ],
)
def test_ties_and_last_digits(function):
    expected = [float(function(np.float64(day), None)) for day in range(11)]
    assert on_each_day(function) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("name", zoo.LOCKDOWNS)
def test_a_lockdown_however_it_is_written(name, monkeypatch):
    model = zoo.lockdown(name)
    assert em.simulate(model)["R"].iloc[-1] == pytest.approx(zoo.AFTER_LOCKDOWN, rel=1e-4)
    monkeypatch.setattr(batch, "BREAK_EVEN", 1e-9)
    monkeypatch.setattr(ensembles, "single", None)
    runs = em.ensemble(model, {"day": [20, 20]})
    assert runs["R"].iloc[-1, 0] == pytest.approx(zoo.AFTER_LOCKDOWN, rel=1e-3)


def test_the_value_after_a_lockdown_comes_from_another_solver():
    truth = zoo.reference(zoo.lockdown("where"), stops=[20])
    assert truth[-1, 2] == pytest.approx(zoo.AFTER_LOCKDOWN, rel=1e-5)


def test_a_step_in_a_table_can_hold_a_state_in_place():
    def rates(t, x, p):
        infected = np.interp(x.I, [0, 0.02, 0.02, 1], [0.5, 0.5, 0.1, 0.1]) * x.S * x.I
        return {"S": -infected, "I": infected - 0.2 * x.I}

    found = em.simulate(em.Model(rates, zoo.THERMOSTAT.initial, days=250)).frame
    assert zoo.worst(found, zoo.thermostat_by_hand()) < 1e-4


def test_points_that_parameters_put_out_of_order_stop_the_run():
    model = zoo.lockdown("a parameter twice")
    with pytest.raises(em.SolverError, match="rising order"):
        em.simulate(model, day=400)


def test_steps_too_small_to_follow_stop_the_run():
    model = em.Model(lambda t, x, p: {"A": t % 1e-9}, {"A": 0})
    with pytest.raises(em.ParameterError, match="jump more than 5,000 times on day 0"):
        em.simulate(model)


SPLINE = interpolate.CubicSpline([0, 1, 2], [1, 2, 4])
BY_DAY = pd.Series([1.0, 2.0])


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (
            lambda t, V: stats.norm.cdf(t, 30, 5),
            r"scipy.stats.norm.cdf is not .* normal_cdf\(\(a - mean",
        ),
        (lambda t, V: stats.norm(30, 5).cdf(t), "scipy.stats.norm.cdf is not"),
        (lambda t, V: stats.gamma.pdf(t, 3), "scipy.stats.gamma.pdf is not"),
        (lambda t, V: special.logit(t), r"scipy.special.logit is not .* np.log\(a / "),
        (lambda t, V: special.logsumexp(V), "scipy.special.logsumexp is not"),
        (lambda t, V: SPLINE(t), "scipy.interpolate.CubicSpline is not .* np.interp"),
        (lambda t, V: BY_DAY.loc[t], "pd.Series is not .* schedule"),
        (lambda t, V: np.round(t), r"np.round is not .* np.floor\(a \+ 0.5"),
        (lambda t, V: round(t), r"round is not .* np.floor"),
        (lambda t, V: np.heaviside(t - 3, 1), "np.heaviside is not .* np.where"),
        (lambda t, V: np.piecewise(t, [t < 3], [1, 2]), "np.piecewise is not .* np.select"),
        (lambda t, V: np.searchsorted([1, 2], t), "np.searchsorted is not .* schedule"),
        (lambda t, V: np.median(V), "np.median is not"),
        (lambda t, V: np.sort([t, 1])[0], "np.sort is not"),
        (lambda t, V: V.argmax(), "argmax is not"),
        (lambda t, V: np.linalg.eigvals(np.diag(V))[0], "np.linalg.eigvals is not"),
        (lambda t, V: t ^ 2, r"write a \*\* b"),
        (lambda t, V: np.sum(V, where=V > 1), "where= is .* np.where"),
        (lambda t, V: np.interp(t, [9, 3], [1, 2]), "rising order"),
        (lambda t, V: np.interp(t, [0, np.nan], [1, 2]), "no nan"),
        (lambda t, V: np.interp(t, [0, 1], [1, 2, 3]), "2 points and 3 values"),
    ],
)
def test_what_cannot_be_traced_is_refused_by_name(function, message):
    with pytest.raises(em.ModelError, match=message):
        em.Model(lambda t, x, p: {"A": function(t, x.V), "V": 0}, {"A": 0, "V": [1, 2]})


def forgiving_log(value):
    try:
        return math.log(value)
    except Exception:
        return 0.0


def still(t, x, p):
    return {"I": 0}


def for_a_day(t, x, p):
    return {"I": np.where((t > 200) & (t < 201), forgiving_log(p.a), 1)}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: em.Model(still, {"I": 100}, report=lambda t, x, p: {"y": forgiving_log(x.I)}),
            "reported y is 4.605 on plain numbers, but 0",
        ),
        (
            lambda: em.Model(still, lambda p: {"I": forgiving_log(p.a)}, {"a": 100}),
            "starting value of I is 4.605",
        ),
        (
            lambda: zoo.MINE.replace(initial=lambda p: zoo.SIR | {"R": forgiving_log(p.caution)}),
            "starting value of R is 3.912",
        ),
        (lambda: em.Model(for_a_day, {"I": 0}, {"a": 100}), "rate of I is 4.605 .* day 200.5"),
        (
            lambda: em.Model(lambda t, x, p: {"I": (x.I > 500) + (x.I > 900)}, {"I": [1, 1]}),
            r"1 on plain numbers, but 2 .* 1.0 \* test",
        ),
    ],
)
def test_every_function_is_audited(make, message):
    with pytest.raises(em.ModelError, match=message):
        make()


@pytest.mark.parametrize(
    ("function", "total"),
    [(lambda t: (t > 2) + (t > 6), 12), (lambda t: np.where(~(t < 4), 1, 0), 6)],
)
def test_tests_may_follow_pythons_rules_or_numpys(function, total):
    model = em.Model(lambda t, x, p: {"A": function(t)}, {"A": 0}, days=10)
    assert em.simulate(model)["A"][10] == pytest.approx(total)


def test_rounding_is_no_reason_to_refuse():
    mixing = np.random.default_rng(0).dirichlet(np.ones(20), 20)
    model = em.Model(
        lambda t, x, p: {"A": mixing @ x.A - x.A},
        {"A": [1e8 / 3] * 20},
        days=2,
        report=lambda t, x, p: {"error": x.A.sum() - sum(x.A)},
    )
    assert em.simulate(model)["A[0]"][2] == pytest.approx(1e8 / 3)
