"""A mistake in a model names the line or the name, and the fix."""

import math

import numpy as np
import pytest

import epimodel as em

from .zoo import AGES, MINE

DOSES = [1, 2, 3]


def branches(t, x, p):
    if x.I > 0.1:
        return {"I": 0}
    return {"I": 1}


def chained(t, x, p):
    return {"I": 10 < t < 20}


def helper(value):
    return math.exp(value)


def undefined(t, x, p):
    pressure = np.log(0.5 - x.I)
    return {"I": 0.1 + 0.001 * pressure}


PAST = []


def in_place(t, x, p):
    rows = np.linspace(1, 4, 4).reshape(2, 2)
    for row in rows:
        row *= x.I
    return {"I": rows.sum()}


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        (branches, r"Line 16, in branches, `if x.I > 0.1:`.*np\.where"),
        (chained, r"10 < t < 20.*\(a < t\) & \(t < b\)"),
        (lambda t, x, p: {"I": max(x.I, 0)}, r"max\(x.I, 0\).*np\.maximum"),
        (lambda t, x, p: {"I": 1 if p.beta else 0}, r"np\.where"),
        (lambda t, x, p: {"I": helper(x.I)}, r"in helper, `return math.exp\(value\)`.*np\.exp"),
        (lambda t, x, p: {"I": DOSES[int(t)]}, "schedule"),
        (lambda t, x, p: {"I": t == 5}, r"instant.*\(t >= day\)"),
        (lambda t, x, p: {"I": p.betta}, r"p\.betta.*Did you mean 'beta'"),
        (lambda t, x, p: {"I": x.i}, "Unknown state 'i'. Did you mean 'I'"),
        (lambda t, x, p: {"I": x.beta}, r"write p\.beta"),
        (lambda t, x, p: {"I": p.I}, r"write x\.I"),
        (lambda t, x, p: {"I": beta}, r"NameError.*Write p\.beta"),  # noqa: F821
        (lambda t, x, p: {"I": x[0]}, r"names, not positions: write x\.I"),
        (lambda t, x, p: {"I": np.arcsin(x.I)}, "arcsin is not available"),
        (lambda t, x, p: {}, 'no rate for the state I. Add "I"'),
        (lambda t, x, p: {"I": 0, "R": 0}, "rate for 'R'.*initial="),
        (lambda t, x, p: None, "gives nothing.*dictionary"),
        (lambda t, x, p: [0], "gives a list"),
        (lambda t, x, p: {"I": (x.I,)}, r"shape \(1,\)"),
        (lambda t, x, p: {"I": None}, "I = None, which is not a number"),
        (lambda t, x, p: {"I": np.random.rand() * x.I}, "another answer each time"),
        (lambda t, x, p: {"I": t % 7 == 6}, r"instant.*np\.floor"),
        (lambda t, x, p: {"I": t > 10 & (t < 20)}, "brackets"),
        (lambda t, x, p: {"I": t > "2020-03-20"}, "put a date in parameters="),
        (lambda t, x, p: {"I": 1 if np.isscalar(p.beta) else 2}, "is 1 on plain numbers, but 2"),
        (in_place, r"a = a \* b"),
        (lambda t, x, p: {"I": (PAST.append(x.I), PAST[0])[1]}, "add a state"),
        (lambda t, x: {"I": 0}, r"arguments \(t, x, p\)"),
    ],
)
def test_in_the_equations(rates, message):
    with pytest.raises(em.ModelError, match=message):
        em.Model(rates, {"I": 0.01}, {"beta": 1})


def test_one_rate_is_not_spread_over_groups():
    with pytest.raises(em.ModelError, match=r"I has the shape \(2,\)"):
        em.Model(lambda t, x, p: {"I": -x.I.sum()}, {"I": [1, 2]})


@pytest.mark.parametrize(
    ("rates", "options", "message"),
    [
        (lambda t, x, p: {"I": p.beta * x.I**2}, {}, "day (99|100) .* I blows up.*signs"),
        (lambda t, x, p: {"I": p.beta * x.I}, {}, "day 46 .* I blows up.*If that is meant"),
        (undefined, {}, r"rate of I .* Line 30, in undefined, `pressure = np.log.*np\.maximum"),
        (lambda t, x, p: {"I": p.beta / (x.I - 0.01)}, {}, "day 0 .* rate of I .* divide"),
        (lambda t, x, p: {"I": -p.beta}, {"ranges": {"I": (0, 1)}}, "I reaches -0.99, outside"),
        (
            lambda t, x, p: {"I": 0.5 - np.where(x.I > 0, p.beta, 0)},
            {},
            r"I changes too fast.*np\.minimum",
        ),
    ],
)
def test_in_the_run(rates, options, message):
    model = em.Model(rates, {"I": 0.01}, {"beta": 1}, **options)
    with pytest.raises(em.SolverError, match=message):
        em.simulate(model)
    with pytest.raises(em.SolverError, match=f"Member 0: .*{message}"):
        em.ensemble(model, {"beta": np.ones(45)})


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: em.simulate(MINE, betta=1), "Did you mean 'beta'"),
        (lambda: em.simulate(MINE, I=0.1), "I is a state: pass initial="),
        (lambda: em.simulate(MINE, initial={"i": 1}), "Did you mean 'I'"),
        (lambda: em.simulate(MINE, beta=np.nan), "not a finite number"),
        (lambda: em.simulate(MINE, beta=[1, 2]), "one number, or use ensemble"),
        (lambda: em.simulate(AGES, fatality=0.1), r"shape \(3,\)"),
        (lambda: em.simulate(AGES, **{"fatality[3]": 0.1}), r"Did you mean 'fatality\[2\]'"),
        (lambda: em.ensemble(MINE, {"beta": [1]}, keep=["J"]), "Unknown column 'J'"),
        (lambda: em.ensemble(MINE, {"beta": [1], "gamma": [1, 2]}), "equally long"),
        (lambda: em.Model(MINE.rates, [1, 0, 0]), "initial = .* dictionary"),
        (lambda: em.Model(MINE.rates, {"S": "many"}), "S = 'many'"),
        (lambda: em.Model(MINE.rates, MINE.initial, {"days": 3}), "cannot be named 'days'"),
        (lambda: em.Model(MINE.rates, MINE.initial, MINE.parameters, units={"J": ""}), "name 'J'"),
        (lambda: em.Model(MINE.rates, MINE.initial, {"\u00b5": 3}), "plain letters"),
        (lambda: em.Model(MINE.rates, MINE.initial, ranges={"I": (0, None)}), "np.inf"),
        (lambda: em.plateau(MINE), "Atkeson's scenarios"),
    ],
)
def test_in_the_values(mistake, message):
    with pytest.raises(em.ParameterError, match=message):
        mistake()


def test_a_model_cannot_be_changed_in_place():
    with pytest.raises(AttributeError, match=r"replace\(beta="):
        MINE.beta = 1
