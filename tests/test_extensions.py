"""Households that choose, the planner, and ages."""

from itertools import product

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epimodel as em
from epimodel import data
from epimodel.extensions import Economy, by_age, choice
from epimodel.lessons import frontier
from epimodel.lessons.rounds import rounds, score

THEIRS = Economy()
WORLDS = [{}, {"life": 8000}, {"wait": 4}, {"r0": 1.5, "wait": 0.5}, {"gamma": 0.25, "life": 1e5}]


def independent(e, activity):
    """The cost in dollars of a path by day, from SciPy's solver."""

    def rates(t, y):
        S, I, a = y[0], np.exp(y[1]), np.interp(t, activity.index, activity)
        beta = e.r0 * e.gamma * a * a
        lost = (S + I) * (a - 1 - np.log(a)) + e.gamma * I * e.fatality * e.life
        return -beta * S * I, beta * S - e.gamma, np.exp(-e.impatience * t) * lost

    first = e.susceptible, np.log(e.infected), 0
    path = solve_ivp(rates, (0, len(activity)), first, rtol=1e-7, atol=1e-9, max_step=5)
    return e.consumption * path.y[2, -1]


def test_the_costs_are_the_authors():
    assert THEIRS.follow(1).cost == pytest.approx(21_223, abs=1)
    for outcome, parts in ((THEIRS.equilibrium(), (11_374, 1277)), (THEIRS.planner(), (860, 7227))):
        assert (outcome.health, outcome.distancing) == pytest.approx(parts, abs=2)
        assert independent(THEIRS, outcome["activity"]) == pytest.approx(outcome.cost, rel=1e-3)


@pytest.mark.slow
def test_no_small_change_helps_the_planner():
    activity = THEIRS.planner()["activity"]
    least = independent(THEIRS, activity)
    for middle, width in ((0, 15), (40, 20), (150, 60), (500, 150), (1000, 400), (0, 1e5)):
        bump = 0.01 * np.exp(-(((activity.index - middle) / width) ** 2))
        assert min(independent(THEIRS, activity + s * bump) for s in (1, -1)) > least


@pytest.mark.slow
@pytest.mark.parametrize("changes", WORLDS, ids=str)
def test_neither_the_grid_nor_the_first_guess_matters(changes):
    e = THEIRS.replace(**changes)
    for solve in (Economy.planner, Economy.equilibrium):
        assert solve(e.replace(step=0.5)).cost == pytest.approx(solve(e).cost, rel=0.001)
    lax = choice._Grid(e).outcome(choice._best_path(e, 0.95))
    assert e.planner().cost <= 1.0001 * lax.cost
    assert e.planner().cost < e.equilibrium().cost < e.follow(1).cost


def test_kappa_is_twice_r0_times_a_life_only_while_deaths_are_few():
    left = choice.chosen(3 * 250_000 / 6 * np.array([1, 100, 1000]) / 330e6) ** 2
    assert -np.log(left[0]) * 330e6 == pytest.approx(250_000, rel=1e-3)
    assert list(left[1:].round(2)) == [0.93, 0.6]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: THEIRS.replace(wiat=2), "Did you mean 'wait'"),
        (lambda: Economy(wait=540), "wait = 540"),
        (lambda: Economy(infected=0.01), "more than 1"),
        (lambda: THEIRS.follow(80), "is 80: give a share"),
        (lambda: by_age(caution=[1, 2]), "shape"),
        (lambda: by_age("weitz/awareness"), "exponential response"),
        (lambda: by_age(own_age=60), "own_age = 60"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(em.ParameterError, match=message):
        call()


@pytest.mark.parametrize("name", ["2023/baseline", "bpea/mitigation-vaccine", "nber/uk"])
def test_identical_groups_are_one_group(name):
    one = em.simulate(name)["daily_deaths"]
    three = em.simulate(by_age(name, risk=[1, 1, 1], own_age=0.4, contacts=[2, 2, 2]))
    assert np.abs(three["daily_deaths"] - one).max() < 1e-5 * one.max()


def test_each_group_applies_a_response_that_is_a_function():
    world = em.scenario("2023/baseline", days=320)
    exact = world.replace(response=lambda alarm: choice.chosen(alarm / 2) ** 2)
    alike = em.simulate(by_age(exact, risk=[1, 1, 1]))
    assert alike.total_deaths == pytest.approx(em.simulate(exact).total_deaths, rel=1e-5)
    written_out = world.replace(response=lambda alarm: np.exp(-alarm))
    mine, theirs = (em.simulate(by_age(each, caution=[0.5, 1, 3])) for each in (written_out, world))
    assert np.allclose(mine["dead"], theirs["dead"], rtol=1e-4, atol=1e-3)


def test_r0_keeps_its_meaning_under_any_mixing():
    world = em.scenario("nber/us-neither", variants=[], kappa=0, r0=1.2, days=120)
    runs = [em.simulate(m) for m in (world, by_age(world, contacts=[3, 2, 1], own_age=0.7))]
    growth = [np.log(run["daily_deaths"].iloc[-2:]).diff().iloc[-1] for run in runs]
    assert growth[1] == pytest.approx(growth[0], rel=0.005)


def test_deaths_by_age_add_up_to_the_cdcs_years():
    daily = data.deaths_by_age()
    years = daily.mul(daily.index.days_in_month, axis=0).groupby(daily.index.year).sum().round()
    assert list(years.loc[2021]) == [42_342, 103_186, 317_735]


def test_the_games_frontier_can_be_played_and_is_under_the_households():
    last, table = rounds()[3], data.precomputed("game_frontier")
    row = table.iloc[4]
    mine = score(last.played(list(np.repeat([float(a) for a in row["activity"].split()], 28))))
    assert (mine["lost"], mine["deaths"]) == pytest.approx((row["lost"], row["deaths"]), rel=1e-4)
    assert table["deaths"].is_monotonic_decreasing
    for theirs in map(score, last.others().values()):
        assert theirs["deaths"] >= 0.9999 * np.interp(
            theirs["lost"], table["lost"], table["deaths"]
        )


@pytest.mark.slow
def test_the_pages_economy_is_the_planners():
    model = choice.two_levels(THEIRS, 1, first=58, length=100, later=90)
    end = em.simulate(model, days=int(choice.FORGOTTEN / THEIRS.impatience)).frame.iloc[-1]
    own = THEIRS.follow(lambda t: 0.58 if t < 100 else 0.9)
    assert (end.deaths, end.distancing) == pytest.approx((own.deaths, own.distancing), rel=2e-3)
    lost, deaths = np.transpose(frontier._frontier(THEIRS.wait))
    assert (np.diff(deaths) < 0).all() and lost[0] < 1


def test_an_outcome_draws_its_activity():
    assert THEIRS.follow(0.8).plot().alt.startswith("Activity")


def test_no_policy_lands_below_the_frontier():
    wait = frontier.WAITS["6 months"]  # where it bends most
    economy, line = THEIRS.replace(wait=wait), np.transpose(frontier._frontier(wait))
    for first, length, later in product([0.5, 0.6, 0.78, 0.9], [60, 120, 400], [0.6, 0.85, 1]):
        own = economy.follow(lambda t: first if t < length else later)  # noqa: B023
        assert 330e6 * own.deaths >= np.interp(own.distancing, *line, right=0), (
            first,
            length,
            later,
        )
