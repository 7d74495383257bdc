"""Random runs, against probability. Each tolerance is about four standard errors."""

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

import epimodel as em
from epimodel import Flow, Model, net
from epimodel.extensions import by_age

from .flow_models import AGES, BIRTHS, CHOLERA, SIR, START, sir

pytestmark = pytest.mark.filterwarnings("error")


def test_two_outbreaks_in_five_fizzle():
    runs = em.stochastic(SIR, runs=10_000, people=1000)
    toll = 1000 * runs["R"].iloc[-1]
    assert (toll < 100).mean() == pytest.approx(0.4, abs=0.02)
    assert toll[toll >= 100].mean() == pytest.approx(1000 * em.final_size(2.5), abs=2)
    # The spread of a major outbreak's size, from the central limit theorem for epidemics.
    z = em.final_size(2.5)
    spread = np.sqrt(1000 * z * (1 - z) * (1 + 2.5**2 * (1 - z))) / (1 - 2.5 * (1 - z))
    assert toll[toll >= 100].std() == pytest.approx(spread, rel=0.06)
    people = [1000 * runs[state].to_numpy() for state in "SIR"]
    assert (
        np.min(people) >= 0
        and np.allclose(people, np.round(people))
        and np.allclose(sum(people), 1000)
    )
    assert np.allclose(runs["infected"], -runs["S"].diff().fillna(0))


def test_three_people_follow_the_master_equation():
    states = [(s, i) for s in range(3) for i in range(4 - s)]
    generator = np.zeros((len(states), len(states)))
    for k, (s, i) in enumerate(states):
        for after, rate in [((s - 1, i + 1), 0.5 * s * i / 3), ((s, i - 1), 0.2 * i)]:
            if rate:
                generator[k, states.index(after)] += rate
                generator[k, k] -= rate
    chances = expm(5 * generator)[states.index((2, 1))]
    runs = em.stochastic(SIR, 20_000, people=3, initial={"S": 2 / 3, "I": 1 / 3}, days=5)
    S, I = ((3 * runs[state].iloc[-1]).round() for state in "SI")
    counts = [((s == S) & (i == I)).sum() for s, i in states]
    assert stats.chisquare(counts, 20_000 * chances).pvalue > 0.001


def test_one_case_among_330_million():
    one = {"S": 1 - 1 / 330e6, "I": 1 / 330e6}
    runs = em.stochastic(SIR, 2000, people=330e6, initial=one, days=250)
    toll = runs["R"].iloc[-1]
    assert (toll < 0.01).mean() == pytest.approx(0.4, abs=0.045)
    assert toll[toll > 0.01].to_numpy() == pytest.approx(em.final_size(2.5), abs=1e-3)
    many = em.stochastic(SIR, 5, people=330e6)["I"].mean(axis=1)
    assert many.to_numpy() == pytest.approx(em.simulate(SIR)["I"], abs=1e-3)


def test_the_same_equation_with_other_flows_has_other_chances():
    ended = em.stochastic(BIRTHS, 4000)["N"].iloc[-1]
    assert (ended == 0).mean() == pytest.approx(0.4, abs=0.03)
    assert ended.mean() == pytest.approx(np.exp(0.3 * 30), rel=0.1)
    assert em.stochastic(BIRTHS, 200, births=0.3, deaths=0)["N"].min().min() == 1


@pytest.mark.parametrize("people", [5, 80, 1e4, 1e8])
def test_leaps_keep_the_mean_and_the_variance(people):
    decay = Model(lambda t, x, p: net(Flow("A", "B", 0.7 * x.A)), {"A": people, "B": 0}, days=2)
    left, chance = em.stochastic(decay, 8000)["A"].iloc[-1], np.exp(-1.4)
    spread = np.sqrt(people * chance * (1 - chance))
    assert left.mean() == pytest.approx(people * chance, abs=spread / 22 + 1e-3 * people)
    assert left.std() == pytest.approx(spread, rel=0.06)


def test_schedules_pulses_and_seasons_are_honored():
    def arrivals(t, x, p):
        pulse = 3000 * ((t >= 2.5) & (t < 2.501))
        return net(Flow(None, "N", p.rate + pulse + (t > 5) * (1 + np.sin(3 * t)), name="came"))

    model = Model(arrivals, {"N": 0}, {"rate": {0: 0, 3.25: 2, 4: 0}}, 9)
    came, expected = em.stochastic(model, 6000)["came"], em.simulate(model)["came"]
    assert (came.loc[[0, 1, 2, 5]] == 0).all().all()
    assert came.mean(axis=1).to_numpy() == pytest.approx(expected, abs=0.09)
    assert came.var(axis=1).to_numpy() == pytest.approx(expected, abs=0.25)


@pytest.mark.parametrize("people", [7, 1e6])
def test_nobody_leaves_an_empty_state(people):
    doses = Model(lambda t, x, p: net(Flow("S", "V", people / 3)), {"S": people, "V": 0}, days=30)
    runs = em.stochastic(doses, 50)
    assert runs["S"].min().min() == 0 and (runs["V"].iloc[-1] == people).all()


def test_a_threshold_is_sharp():
    def rates(t, x, p):
        return net(Flow("S", "I", np.where(x.I >= 0.02, 0, 5 * x.S)))

    runs = em.stochastic(Model(rates, {"S": 1, "I": 0}, days=3), 200, people=1000)
    assert (runs["I"].iloc[-1] == 0.02).all()


@pytest.mark.parametrize(("model", "column"), [(CHOLERA, "W"), (AGES, "infected[1]")])
def test_a_crowd_follows_the_equations(model, column):
    curve = em.simulate(model, days=60)[column]
    mean = em.stochastic(model, 4, people=1e9, days=60)[column].mean(axis=1)
    assert mean.to_numpy() == pytest.approx(curve, abs=0.005 * curve.max())


@pytest.mark.slow
def test_atkesons_model_and_ours_with_ages():
    for model in (em.scenario("nber/us", days=300), by_age("nber/us", days=150)):
        runs = em.stochastic(model, 8, keep=["cumulative_deaths"])
        assert runs.total_deaths.median() == pytest.approx(
            em.simulate(model).total_deaths, rel=0.03
        )
        assert np.allclose(runs.total_deaths, runs.total_deaths.round())


def test_a_seed_repeats_and_the_runs_can_be_drawn():
    first, again, other = (em.stochastic(SIR, 40, 1000, seed) for seed in (1, 1, 2))
    assert first["I"].equals(again["I"]) and not first["I"].equals(other["I"])
    (fan,), (paths,) = first.panels("I", {}), first.panels("I", {"paths": 25})
    assert fan.band and list(paths.curves) == ["25 random runs"] and not paths.band
    assert len(first.plot("I", x="S", paths=5).chart.concat[0].layer) == 5


def test_starting_values_that_are_not_whole_people():
    runs = em.stochastic(SIR, 1, 10, initial={"S": 0.35, "I": 0.33, "R": 0.32})
    assert [runs[state].iloc[0, 0] for state in "SIR"] == [0.4, 0.3, 0.3]
    with pytest.warns(em.SettingWarning, match="I starts with 0.1 people, which rounds to nobody"):
        em.stochastic(SIR, 1, people=100)
    with pytest.warns(em.SettingWarning, match="leave people out"):
        em.stochastic(
            Model(sir, {"S": 99, "I": 1, "R": 0}, {"beta": 0.005, "gamma": 0.2}, 5), 1, 100
        )


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: em.stochastic(SIR), em.ParameterError, "S starts at 0.999.*people=1000"),
        (lambda: em.stochastic(SIR, 0, 1000), em.ParameterError, "runs = 0"),
        (lambda: em.stochastic(SIR, people=-5), em.ParameterError, "people = -5"),
        (lambda: em.stochastic(SIR, 10**8, 1000), em.ParameterError, "GB"),
        (
            lambda: em.stochastic(SIR, 5, 1000, beta=-1),
            em.SolverError,
            "S to I is -.*each direction",
        ),
        (lambda: em.stochastic(BIRTHS, 5, deaths=0, days=200), em.SolverError, "N has too many"),
        (
            lambda: em.stochastic(SIR, 5, 1000, initial=START | {"R": -1}),
            em.ParameterError,
            "below zero",
        ),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
