"""`Model` in the two Python solvers. tests/browser gives the same models to the third."""

import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import special

import epimodel as em
from epimodel.running import ensembles
from epimodel.solvers import batch

from . import zoo
from .zoo import AGES, MINE, ZOO, reference, worst

LIMIT = 1e-3


@pytest.mark.parametrize("name", ZOO)
def test_one_run(name):
    assert worst(em.simulate(ZOO[name]).frame, reference(ZOO[name])) < LIMIT / 10


@pytest.mark.slow
@pytest.mark.parametrize("name", ZOO)
def test_ensembles(name, monkeypatch):
    monkeypatch.setattr(batch, "BREAK_EVEN", 0.5)  # so that the batch has its try at every model
    model = ZOO[name]
    key, value = next(iter(model.parameters.items()))
    runs = em.ensemble(model, {key: value * np.linspace(0.9, 1.1, 5)})
    for i, member in runs.members.iterrows():
        single = em.simulate(model, **member).frame
        found = np.transpose([runs[column][i] for column in single])
        assert worst(found, single.to_numpy() if i else reference(model.replace(**member))) < LIMIT


@pytest.mark.parametrize("name", ["cautious", "lull", "ages", "packed", "foxes"])
def test_the_batch_itself_solves_what_is_not_stiff(name, monkeypatch):
    monkeypatch.setattr(batch, "BREAK_EVEN", 1e-9)
    monkeypatch.setattr(ensembles, "single", None)
    key, value = next(iter(ZOO[name].parameters.items()))
    runs = em.ensemble(ZOO[name], {key: [value, 1.05 * value]})
    found = [runs[column][0] for column in em.simulate(ZOO[name]).frame]
    assert worst(np.transpose(found), reference(ZOO[name])) < LIMIT


@pytest.mark.parametrize("limit", [0.013, 0.02, 0.1])
def test_a_threshold_that_holds_a_state_in_place(limit):
    found = em.simulate(zoo.THERMOSTAT, limit=limit).frame
    assert worst(found, zoo.thermostat_by_hand(limit)) < LIMIT / 10


@pytest.mark.parametrize(
    "test",
    [
        lambda I: (I - 0.02) / 0.02 > 0,
        lambda I: np.maximum(I - 0.02, 0) > 0,
        lambda I: np.log(I / 0.02) >= 0,
    ],
)
def test_a_threshold_may_be_written_in_other_ways(test):
    def rates(t, x, p):
        infected = np.where(test(x.I), 0.1, 0.5) * x.S * x.I
        return {"S": -infected, "I": infected - 0.2 * x.I}

    found = em.simulate(em.Model(rates, zoo.THERMOSTAT.initial, days=250)).frame
    assert worst(found, zoo.thermostat_by_hand()) < LIMIT / 10


def test_each_member_may_jump_at_its_own_moment(monkeypatch):
    monkeypatch.setattr(batch, "BREAK_EVEN", 1)
    monkeypatch.setattr(ensembles, "single", None)

    def rates(t, x, p):
        return {"A": (t - p.when >= 0) * (t < p.when + 0.01), "B": np.clip((t - p.when) / 2, 0, 1)}

    when = np.linspace(1, 7, 77)
    runs = em.ensemble(em.Model(rates, {"A": 0, "B": 0}, {"when": 1}, 10), {"when": when})
    assert runs["A"].iloc[-1].to_numpy() == pytest.approx(0.01)
    assert runs["B"].iloc[-1].to_numpy() == pytest.approx(9 - when)


def test_declared_jumps_stop_the_solver():
    def rates(t, x, p):
        return {"A": np.sin((t - p.when) * 1e-3) ** 2 < 1e-12}

    model = em.Model(rates, {"A": 0}, {"when": 5.37}, 10, jumps=[5.369, 5.371])
    assert em.simulate(model)["A"].iloc[-1] == pytest.approx(0.002, rel=1e-3)


FUNCTIONS = [
    lambda a: 2**a + a**-1.5 + np.square(a) + np.power(a, 3),
    lambda a: np.log10(a) + np.log2(a) + np.log1p(a) + np.expm1(a) + np.exp2(a),
    lambda a: np.tan(a / 9) + np.arctan(a) + np.sinh(a) + np.cosh(a),
    lambda a: special.erf(a) + special.expit(a) + special.ndtr(a),
    lambda a: np.floor(a) + np.ceil(a) + a // 0.7 + -a % 0.7 + np.sign(a - 2.05),
    lambda a: np.where(~(a <= 1.55) & ((a < 3.05) | (a >= 4.05)), a, -a),
    lambda a: np.where(a > 2.05, np.log(a - 2.05), 1 / a),
    lambda a: np.interp(a, [1.5, 2, 4], [1, 5, 2]) + np.interp(a, [2, 3], [1, 2], left=0, right=9),
    lambda a: np.select([a < 2, a < 4], [a, 7], -1) + np.max([a, 3]),
    lambda a: np.outer([1, a], np.stack([a, 2.0])).mean() + np.cumsum(a * np.arange(3))[-1],
    lambda a: np.any(a * np.array([1, 2]) > 5.05) + sum(np.array([a, 1.0]).clip(1.25, 3)),
]


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("function", FUNCTIONS)
def test_functions_mean_what_they_mean_in_numpy(function):
    def report(t, x, p):
        return {"value": function(x.A)}

    run = em.simulate(em.Model(lambda t, x, p: {"A": 0.37}, {"A": 1}, days=12, report=report))
    expected = [float(function(np.float64(1 + 0.37 * day))) for day in range(13)]
    assert run["value"].to_numpy() == pytest.approx(expected)


def test_the_branch_that_is_not_taken_may_be_undefined():
    def rates(t, x, p):
        return {"A": 1, "B": np.where(x.A > 5, np.sqrt(x.A - 5), 0) + 1 / (1 + np.exp(800 * x.A))}

    assert em.simulate(em.Model(rates, {"A": 1, "B": 0}, days=8))["B"][8] == pytest.approx(16 / 3)


def test_a_variable_that_has_changed_is_read_again():
    world = SimpleNamespace(speed=1)
    model = em.Model(lambda t, x, p: {"A": world.speed}, {"A": 0}, days=10)
    world.speed = 3
    assert em.simulate(model)["A"][10] == pytest.approx(30)


def test_the_optional_parts():
    model = em.Model(
        lambda t, x, p: {"N": np.where(t >= p.opening, p.visits, 0)},
        lambda p: {"N": p.first},
        {"opening": "2021-01-05", "visits": 2, "first": 7},
        10,
        start="2021-01-01",
        report=lambda t, x, p: {"double": 2 * x.N},
        labels={"N": "Visitors"},
        units={"N": "people"},
        ranges={"visits": (0, 5)},
    )
    run = em.simulate(model, opening="2021-01-09", first=1)
    assert run["double"]["2021-01-11"] == pytest.approx(10) and list(run.frame) == ["N", "double"]
    assert model.describe("N") == ("Visitors", "people") and model.visits == 2
    assert "highest 5 on Jan 11, 2021" in repr(run)
    with pytest.raises(em.ParameterError, match="visits = 6 is out of range"):
        em.simulate(model, visits=6)


def test_groups_have_names():
    run = em.simulate(AGES, **{"fatality[2]": 0.1})
    assert list(run["I"]) == ["I[0]", "I[1]", "I[2]"]
    assert run.parameters == AGES.replace(fatality=np.array([1e-4, 2e-3, 0.1])) != AGES
    runs = em.ensemble(AGES, {"fatality": [[0, 0, 0], [1e-4, 2e-3, 0.1]]}, keep=["D", "I"])
    assert runs["D"].iloc[-1].tolist() == pytest.approx([0, run["D"].iloc[-1]], rel=1e-4)
    assert runs["I"].shape == (201, 6)


def test_atkesons_models_are_models():
    for model in (em.scenario("2023/baseline"), em.sird("nber/us"), MINE):
        assert isinstance(model, em.Model) and pickle.loads(pickle.dumps(model)) == model


@pytest.mark.parametrize("dated", [False, True])
def test_fit_recovers_synthetic_parameters(dated):
    model = MINE.replace(start="2024-02-01") if dated else MINE
    truth = em.simulate(model, beta=0.41, caution=80)["I"].iloc[::3]
    noisy = truth * np.random.default_rng(0).normal(1, 0.02, len(truth))
    found = em.fit(noisy, ["beta", "caution"], model=model, quantity="I")
    assert [found.parameters.beta, found.parameters.caution] == pytest.approx([0.41, 80], rel=0.03)
    assert found.rmse == pytest.approx(np.std(noisy - truth), rel=0.1) and "in I" in repr(found)


def test_bounds_that_dwarf_the_value():
    truth = em.simulate(MINE, beta=0.4)["I"]
    found = em.fit(truth, {"beta": (0, 1000)}, model=MINE, quantity="I", starts=1)
    assert found.parameters.beta == pytest.approx(0.4, rel=1e-3) and found.warnings == ()


def test_fit_to_another_of_atkesons_columns():
    truth = em.simulate("nber/us", kappa=180_000)["infectious"][:"2020-09"]
    found = em.fit(truth, ["kappa"], scenario="nber/us", quantity="infectious", starts=1)
    assert found.parameters.kappa == pytest.approx(180_000, rel=1e-3)


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        ([1, 2, 3, 4], {"quantity": "J"}, "Unknown column 'J'"),
        ([1, 2, 3, 4], {"quantity": "I", "model": AGES}, r"has groups.*I\[0\]"),
        (pd.Series(1.0, pd.date_range("2020-01-01", periods=9)), {}, "no calendar"),
        (pd.Series(1.0, [-1, 0, 1, 2, 3]), {}, "Day -1 .* before day 0"),
        (pd.Series(1.0, [0, 0.5, 1, 2, 3]), {}, "Day 0.5 .* not a whole day"),
        (["a", "b"], {}, "not one series of numbers"),
        ([1, 2], {}, "cannot determine 3"),
        (MINE, {}, "observations first"),
    ],
)
def test_bad_observations(series, options, message):
    with pytest.raises(em.ParameterError, match=message):
        em.fit(series, **{"model": MINE, "quantity": "I"} | options)


def seeded(p):
    return {"S": 1 - p.beta / 500, "I": p.beta / 500, "R": np.zeros(2).sum()}


def test_a_run_goes_on_from_a_row_of_another():
    model = em.Model(zoo.ages, AGES.initial, AGES.parameters, 200, report=all_sick)
    whole = em.simulate(model).frame
    rest = em.simulate(model, initial=whole.iloc[20], days=180).frame
    assert worst(rest, whole[20:].to_numpy()) < 1e-5
    row = em.simulate(MINE).frame.iloc[20]
    assert em.Model(zoo.cautious, row, MINE.parameters, 300) == MINE.replace(initial=row)


def all_sick(t, x, p):
    return {"sick": x.I.sum()}


def test_changed_starting_values_can_be_pickled():
    model = MINE.replace(initial=seeded).replace(initial={"R": 0.5})
    assert pickle.loads(pickle.dumps(model)) == model
    assert em.simulate(model).frame.iloc[0].tolist() == [0.999, 0.001, 0.5]


@pytest.mark.parametrize("kind", [list, np.array, pd.Index, pd.Series])
def test_labels_and_ranges_may_be_any_kind_of_list(kind):
    def make():
        options = {"labels": {"I": kind(["a", "b", "c"])}, "ranges": {"beta": kind([0, 1])}}
        return em.Model(zoo.ages, AGES.initial, AGES.parameters, **options)

    assert make() == make() and make().describe("I[1]") == ("b", "")


def test_a_model_has_a_limit_of_size():
    for initial in ({"I": np.zeros(10**6)}, lambda p: {"I": np.zeros(10**6)}):
        with pytest.raises(em.ModelError, match="1,000,000 states, and the limit is 50,000"):
            em.Model(lambda t, x, p: {"I": 0}, initial)
