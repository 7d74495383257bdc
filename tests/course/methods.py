"""Right answers to the assignments, worked as the chapters work and not as the solutions do.

Each method takes a student's numbers, and returns some answers by name.
"""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import ndtr

from epimodel import (
    Model,
    Variant,
    data,
    droste_stock,
    ensemble,
    final_size,
    plateau,
    scenario,
    simulate,
)
from epimodel.extensions import Economy

METHODS = []  # (the set's number, a function)


def method(number):
    def register(function):
        METHODS.append((number, function))
        return function

    return register


def euler(rates, first, values, days, steps=50):
    """Chapter 1's loop."""
    x, p, rows = first, SimpleNamespace(**values), []
    for day in range(days + 1):
        rows.append(x)
        for _ in range(steps):
            change = rates(day, SimpleNamespace(**x), p)
            x = {name: x[name] + change[name] / steps for name in x}
    return pd.DataFrame(rows)


def on_grid(miss, grid):
    """The point of a grid where a rising or falling `miss` is least, in few calls."""
    root = brentq(miss, grid[0], grid[-1], rtol=1e-4)
    return min(grid[np.argsort(abs(grid - root))[:2]], key=lambda x: abs(miss(x)))


# Set 1


def sir(t, x, p):
    infected, ended = p.r0 * p.gamma * x.S * x.I, p.gamma * x.I
    return {"S": -infected, "I": infected - ended, "R": ended}


def sir_run(r0, gamma, S, I, days):
    return simulate(Model(sir, {"S": S, "I": I, "R": 0}, {"r0": r0, "gamma": gamma}, days=days))


def sir_euler(r0, gamma, S, I, days, steps=50):
    return euler(sir, {"S": S, "I": I, "R": 0}, {"r0": r0, "gamma": gamma}, days, steps)


def sir_scipy(r0, gamma, S, I, days):
    def slopes(t, y):
        return [-r0 * gamma * y[0] * y[1], (r0 * y[0] - 1) * gamma * y[1]]

    found = solve_ivp(slopes, (0, days), [S, I], t_eval=range(days + 1))
    return pd.DataFrame({"S": found.y[0], "I": found.y[1]})


def sir_answers(me, solve):
    """Questions 3 and 5, by running a solver to the end of the epidemic."""
    toll, gamma = me.population * me.fatality_rate, 1 / me.infectious_days

    def never_infected(r0, S, I):
        return solve(r0, 0.2, S, I, 365)["S"].iloc[-1]

    def lockdown_toll(cut):
        end = solve(me.r0 * (1 - cut), gamma, 0.99, 0.01, 60).iloc[-1]
        return toll * (1 - solve(me.r0, gamma, end["S"], end["I"], 500)["S"].iloc[-1])

    return {
        "never_infected": never_infected,
        "overshoot_deaths": toll * (1 / me.r0 - never_infected(me.r0, 0.99, 0.01)),
        "lockdown_toll": lockdown_toll,
    }


@method(1)
def sir_as_a_run(me):
    return {"solve_sir": sir_run}


@method(1)
def sir_as_a_table(me):
    def solve(*given):
        return sir_run(*given).frame

    return {"solve_sir": solve} | sir_answers(me, solve)


@method(1)
def sir_as_rows_of_dictionaries(me):
    return {"solve_sir": lambda *given: sir_run(*given).frame.to_dict("records")}


@method(1)
def sir_by_euler(me):
    return sir_answers(me, sir_euler)


@method(1)
def sir_by_default_solve_ivp(me):
    return sir_answers(me, sir_scipy)


@method(1)
def sir_from_the_library(me):
    def lockdown_toll(cut):
        values = {"r0": me.r0, "gamma": 1 / me.infectious_days}
        model = Model(sir, {"S": 0.99, "I": 0.01, "R": 0}, values, days=1000)
        run = simulate(model, r0={0: me.r0 * (1 - cut), 60: me.r0})
        return me.population * me.fatality_rate * run["R"].iloc[-1]

    ideal_cut = brentq(lambda cut: final_size(me.r0 * (1 - cut)) - (1 - 1 / me.r0), 0, 0.54)
    return {"lockdown_toll": lockdown_toll, "ideal_cut": ideal_cut}


# Set 2


def seihd(t, x, p):
    deaths = x.H / p.delay
    infected = p.r0 * 0.4 * np.exp(-p.kappa * deaths) * x.S * x.I
    return {
        "S": -infected,
        "E": infected - 0.425 * x.E,
        "I": 0.425 * x.E - 0.4 * x.I,
        "H": p.f * 0.4 * x.I - deaths,
        "D": deaths,
    }


FIRST = {"S": 1 - 1e-7, "E": 1e-7, "I": 0, "H": 0, "D": 0}


def values_of(me):
    return {"r0": me.r0, "kappa": me.kappa, "delay": me.delay, "f": me.fatality_rate}


def named_rates(y, r0, kappa, delay, f):
    x = SimpleNamespace(**dict(zip("SEIHD", y, strict=True)))
    return seihd(0, x, SimpleNamespace(r0=r0, kappa=kappa, delay=delay, f=f))


@method(2)
def rates_as_a_dictionary(me):
    return {"rates": named_rates}


@method(2)
def rates_in_another_order_and_with_r(me):
    def rates(y, r0, kappa, delay, f):
        change = named_rates(y, r0, kappa, delay, f) | {"R": (1 - f) * 0.4 * y[2]}
        return dict(sorted(change.items()))

    return {"rates": rates}


@method(2)
def peak_of_a_models_differences(me):
    run = simulate(Model(seihd, FIRST, values_of(me), days=365))
    return {"first_peak": me.population * run["D"].diff().max()}


@method(2)
def peak_by_euler(me):
    path = euler(seihd, FIRST, values_of(me), 365)
    return {"first_peak": me.population * path["H"].max() / me.delay}


@method(2)
def peak_of_eulers_differences(me):
    return {"first_peak": me.population * euler(seihd, FIRST, values_of(me), 365)["D"].diff().max()}


@method(2)
def peak_by_default_solve_ivp(me):
    def slopes(t, y):
        return list(named_rates(y, **values_of(me)).values())

    path = solve_ivp(slopes, (0, 365), list(FIRST.values()), t_eval=range(366)).y
    return {"first_peak": me.population * path[3].max() / me.delay}


@method(2)
def plateau_by_search_and_sorted_eigenvalues(me):
    def essential_plateau(r0, kappa, S, c):
        def growth(alarm):
            return r0 * S * (c + (1 - c) * np.exp(-alarm)) - 1

        if growth(0) <= 0 or growth(50) >= 0:
            return np.where(growth(0) <= 0, 0, np.inf)
        return brentq(growth, 0, 50) / kappa

    def wave(L, delay, tau):
        sigma, gamma, zeta = 0.425, 0.4, 1 / delay
        matrix = [
            [-sigma, sigma, 0, -sigma * L],
            [gamma, -gamma, 0, 0],
            [0, zeta, -zeta, 0],
            [0, 0, 1 / tau, -1 / tau],
        ]
        s = np.sort(np.linalg.eigvals(matrix))[-1]
        return 2 * np.pi / s.imag, s.real

    cost = me.population * essential_plateau(me.r0, me.kappa, 1, 0.2) - plateau(me.model)
    return {"essential_plateau": essential_plateau, "essential_cost": cost, "wave": wave}


# Ways to count a run's deaths, for sets 3, 4, 5 and 7


def last_total(run):
    return run["cumulative_deaths"].iloc[-1]


def sum_of_every_row(run):
    return run["daily_deaths"].sum()


def sum_from_day_0(run):
    return run["daily_deaths"].iloc[:-1].sum()


def counted(number):
    """Register a method once for each way of counting."""

    def register(function):
        for count in (last_total, sum_of_every_row, sum_from_day_0):

            def with_count(me, count=count):
                return function(me, count)

            with_count.__name__ = f"{function.__name__}_{count.__name__}"
            METHODS.append((number, with_count))
        return function

    return register


# Set 3


def moving_plateau(t, S, r0, kappa, a, phi):
    psi = a * (np.cos(2 * np.pi * (t + 20) / 365) - 1) / 2
    tired = kappa * (1 - (1 - phi) * ndtr((t - 285) / 15))
    return np.maximum(np.log(r0 * S) + psi, 0) / tired


def shapley(toll):
    first = [toll(True, other) - toll(False, other) for other in (False, True)]
    second = [toll(other, True) - toll(other, False) for other in (False, True)]
    return {"first": np.mean(first), "second": np.mean(second)}


@method(3)
def one_compartment_as_a_model(me):
    def report(t, x, p):
        level = moving_plateau(t, x.S, me.r0, me.kappa, me.seasonal_size, me.fatigue_size)
        return {"deaths": level}

    def rates(t, x, p):
        return {"S": -report(t, x, p)["deaths"] / me.fatality_rate}

    run = simulate(Model(rates, {"S": 1}, days=364, report=report))
    slow_deaths = me.population * run["deaths"]
    return {"moving_plateau": moving_plateau, "slow_deaths": slow_deaths, "shapley": shapley}


@counted(3)
def blame(me, count):
    def toll(seasons, fatigue, kappa=me.kappa):
        a, phi = me.seasonal_size * seasons, me.fatigue_size if fatigue else 1
        return count(simulate(me.model, seasonal_size=a, fatigue_size=phi, kappa=kappa))

    total = toll(True, True)
    steady_kappa = brentq(lambda kappa: toll(True, False, kappa) - total, 5e4, 4e5, xtol=1)
    return {"fatigue_deaths": shapley(toll)["second"], "steady_kappa": steady_kappa}


@method(3)
def blame_by_chapter_5s_model(me):
    def rates(t, x, p):
        kappa = p.kappa * (1 - (1 - p.phi) * ndtr((t - 285) / 15))
        r0 = p.r0 * np.exp(p.a * (np.cos(2 * np.pi * (t + 20) / 365) - 1) / 2)
        return seihd(t, x, SimpleNamespace(r0=r0, kappa=kappa, delay=p.delay, f=p.f))

    mine = Model(rates, FIRST, values_of(me) | {"a": 0, "phi": 1}, days=365)

    def toll(seasons, fatigue):
        a, phi = me.seasonal_size * seasons, me.fatigue_size if fatigue else 1
        return me.population * simulate(mine, a=a, phi=phi)["D"].iloc[-1]

    return {"fatigue_deaths": shapley(toll)["second"]}


@method(3)
def impostor_on_a_grid(me):
    calm = me.model.replace(seasonal_size=me.seasonal_size)
    total = simulate(calm, fatigue_size=me.fatigue_size).total_deaths
    grid = np.arange(50_000, 400_000, 1000)
    return {"steady_kappa": on_grid(lambda k: simulate(calm, kappa=k).total_deaths - total, grid)}


# Set 4


def racing(me):
    variant = Variant("New", "2020-11-01", me.advantage)
    return me.model.replace(variants=[variant], vaccination_rate=me.vaccination_rate, days=1095)


@method(4)
def formulas_in_numpy(me):
    def days_to_half(days, shares):
        odds = pd.Series(shares / (1 - shares), days)
        slope, intercept = np.polyfit(odds.index - days[-1], np.log(odds), 1)
        return -intercept / slope

    def coverage(r0, efficacy, immune):
        return np.maximum(1 - 1 / (r0 * (1 - immune)), 0) / efficacy

    more = coverage(me.r0 * me.advantage, 0.95, 0.25) - coverage(me.r0, 0.95, 0.25)
    return {"days_to_half": days_to_half, "coverage": coverage, "extra_doses": me.population * more}


@method(4)
def rollout_day_by_day(me):
    def rollout_deaths(r0, kappa, S, v):
        return np.log(r0 * np.arange(S, 1 / r0, -v)).sum() / kappa

    return {"rollout_deaths": rollout_deaths}


@counted(4)
def race(me, count):
    spared = count(simulate(racing(me), variants=[]))

    def excess(rate):
        return count(simulate(racing(me), vaccination_rate=rate)) - spared

    rate = brentq(excess, me.vaccination_rate, 0.1, rtol=1e-5)
    return {"variant_deaths": excess(me.vaccination_rate), "catch_up_rate": rate}


@method(4)
def race_on_a_grid(me):
    spared = simulate(racing(me), variants=[]).total_deaths

    def excess(rate):
        return simulate(racing(me), vaccination_rate=rate).total_deaths - spared

    return {"catch_up_rate": on_grid(excess, np.arange(0.003, 0.1, 0.0001))}


# Set 5


def refereed(me):
    own = {name: getattr(me, name) for name in ("kappa", "fatality_rate", "vaccination_rate")}
    return scenario("2023/baseline", **own)


def elasticity(g, x):
    return np.polyfit(np.log([x / 1.05, x * 1.05]), np.log([g(x / 1.05), g(x * 1.05)]), 1)[0]


def ledger(me, extra_deaths, days_lost):
    mine = refereed(me)
    usual = days_lost(simulate(mine))
    sacrifice = days_lost(simulate(mine, fatigue_size=1)) - usual
    late = pd.Timestamp("2021-01-01") + pd.Timedelta(days=me.lag)

    def sensitivity_to(name):
        def saved(value):
            return extra_deaths(mine.replace(**{name: value}), vaccination_rate=0)

        return elasticity(saved, getattr(mine, name))

    names = ["kappa", "vaccination_rate", "fatality_rate"]
    return {
        "extra_deaths": extra_deaths,
        "late_deaths": extra_deaths(mine, vaccination_start=late),
        "days_lost": days_lost,
        "vaccine_days": days_lost(simulate(mine, vaccination_rate=0)) - usual,
        "lives_per_day": -extra_deaths(mine, fatigue_size=1) / sacrifice,
        "elasticity": elasticity,
        "sensitivity": {name: sensitivity_to(name) for name in names},
    }


@method(5)
def ledger_by_sums(me):
    def extra_deaths(base, **changes):
        return sum_of_every_row(simulate(base, **changes)) - sum_of_every_row(simulate(base))

    return ledger(me, extra_deaths, lambda run: (1 - run["activity"].iloc[:-1]).sum())


@method(5)
def ledger_by_integrals(me):
    def extra_deaths(base, **changes):
        return simulate(base).deaths_averted(simulate(base, **changes))

    def days_lost(run):  # as chapter 10's state, `cost`, has it
        return (1 - run.activity).rolling(2).mean().sum()

    return ledger(me, extra_deaths, days_lost)


@method(5)
def sensitivity_by_ensembles(me):
    mine, found = refereed(me), {}
    for name in ("fatality_rate", "kappa", "vaccination_rate"):
        members = {name: [getattr(mine, name) / 1.05, getattr(mine, name) * 1.05]}
        none = mine.replace(vaccination_rate=0)
        if name == "vaccination_rate":
            without = simulate(none).total_deaths
        else:
            without = ensemble(none, members).total_deaths
        low, high = without - ensemble(mine, members).total_deaths
        found[name] = np.log(high / low) / np.log(1.05**2)
    return {"sensitivity": found, "elasticity": elasticity}


# Set 6


def loss(observed, mean):
    return (mean - observed * np.log(mean)).sum()


def city_loss(me):
    def expected(kappa):
        run = simulate(me.model, population=500_000, initial_exposed=5, kappa=kappa)
        return run["daily_deaths"].iloc[1:]

    counts = np.random.RandomState(me.seed).poisson(expected(me.kappa))
    return lambda kappa: loss(counts, expected(kappa))


@method(6)
def profile_on_a_grid(me):
    of, middle = city_loss(me), int(round(me.kappa, -3))
    reach = int(round(0.3 * me.kappa, -3))
    losses = pd.Series({k: of(k) for k in range(middle - reach, middle + reach, 1000)})
    inside = losses.index[losses <= losses.min() + 1.92]
    return {"loss": loss, "kappa_hat": losses.idxmin(), "interval": (inside.min(), inside.max())}


@method(6)
def ruler_and_regression_in_pandas(me):
    def trend_error(daily, cutoff):
        means = daily.rolling(14).mean()
        a, b, truth = means[cutoff], means.shift(14)[cutoff], 14 * means.shift(-14)[cutoff]
        return (14 * a * a / b - truth) / truth

    cutoff = pd.Timestamp("2020-09-01") + pd.Timedelta(days=me.lag)
    days = pd.date_range(pd.Timestamp("2020-02-15") + pd.Timedelta(days=me.lag), periods=56)
    deaths = (data.deaths("US")["smoothed_deaths"].shift() / 1000)[days]
    hours = droste_stock.daily_hours()[days]
    slope = deaths.cov(hours) / deaths.var()
    return {
        "trend_error": trend_error,
        "state_error": trend_error(data.deaths(me.state)["daily_deaths"], cutoff),
        "reaction": pd.Series({"kappa0": hours.mean() - slope * deaths.mean(), "kappa1": slope}),
    }


# Set 7


@method(7)
def data_day_by_day(me):
    today = pd.Timestamp("2021-01-01") + pd.Timedelta(days=me.lag // 3)
    deaths = data.deaths(me.state)
    observed, days = deaths["smoothed_deaths"]["2020-02-15":today].to_numpy(), np.arange(29)
    gaps = [
        observed[i + 14] - np.polyval(np.polyfit(days, observed[i : i + 29], 2), 14)
        for i in range(len(observed) - 28)
    ]
    return {
        "per_million": 1e6 * deaths["daily_deaths"][:today].sum() / data.population(me.state),
        "roughness": np.sqrt(np.mean(np.square(gaps))),
    }


@counted(7)
def measure(me, count):
    def lives_saved(parameters):
        vaccine = {"vaccination_start": "2021-01-01", "vaccination_rate": me.vaccination_rate}
        base = parameters.replace(days=685, **vaccine)
        dates = {"mitigation_start": "2020-10-01", "mitigation_end": "2021-04-01"}
        return count(simulate(base)) - count(simulate(base, mitigation=me.mitigation, **dates))

    return {"lives_saved": lives_saved}


@method(7)
def measure_as_a_schedule(me):
    def lives_saved(parameters):
        base = parameters.replace(days=685, vaccination_rate={"2021-01-01": me.vaccination_rate})
        run = simulate(base, mitigation={"2020-10-01": me.mitigation, "2021-04-01": 0})
        return run.deaths_averted(simulate(base))

    return {"lives_saved": lives_saved}


# Set 8


def economy_of(me):
    life = me.kappa / (2 * me.r0)
    return Economy(r0=me.r0, gamma=1 / me.infectious_days, fatality=me.fatality_rate, life=life)


def cost_by_loop(e, a, h=0.25, days=6000):
    """Chapter 17's loop."""
    S, I, total = e.susceptible, e.infected, 0
    beta, price, lost = e.r0 * e.gamma * a**2, e.gamma * e.fatality * e.life, a - 1 - math.log(a)
    for weight in np.exp(-e.impatience * np.arange(0, days, h)).tolist():
        total += h * weight * (lost + price * I)
        new = h * beta * S * I
        S, I = S - new, I + new - h * e.gamma * I
    return e.consumption * total


def cost_by_days(e, a):
    return cost_by_loop(e, a, h=1)


def cost_by_model(e, a):
    """Chapter 18's model, with everyone bound."""

    def rates(t, x, p):
        infected = e.r0 * e.gamma * p.a**2 * x.S * x.I
        dollars = e.consumption * np.exp(-e.impatience * t)
        lost = p.a - 1 - np.log(p.a) + e.gamma * x.I * e.fatality * e.life
        return {"S": -infected, "I": infected - e.gamma * x.I, "cost": dollars * lost}

    first = {"S": e.susceptible, "I": e.infected, "cost": 0}
    return simulate(Model(rates, first, {"a": a}, days=4500))["cost"].iloc[-1]


def cost_by_default_solve_ivp(e, a):
    def slopes(t, y):
        new = e.r0 * e.gamma * a**2 * y[0] * y[1]
        lost = a - 1 - np.log(a) + e.gamma * e.fatality * e.life * y[1]
        return [-new, new - e.gamma * y[1], e.consumption * np.exp(-e.impatience * t) * lost]

    return solve_ivp(slopes, (0, 6000), [e.susceptible, e.infected, 0]).y[2, -1]


def cost_by_library(e, a):
    return e.follow(a).health + e.consumption * (a - 1 - np.log(a)) / e.impatience


def blanket(me, cost, levels):
    country = economy_of(me)
    return {"blanket_cost": cost, "best_blanket": min(cost(country, n / 100) for n in levels)}


@method(8)
def blanket_by_chapter_17s_loop(me):
    return blanket(me, cost_by_loop, range(50, 100))


@method(8)
def blanket_by_daily_steps(me):
    return blanket(me, cost_by_days, range(50, 100))


@method(8)
def blanket_by_chapter_18s_model(me):
    return blanket(me, cost_by_model, range(40, 101, 2))


@method(8)
def blanket_by_default_solve_ivp(me):
    return blanket(me, cost_by_default_solve_ivp, range(40, 101))


@method(8)
def blanket_on_a_fine_grid(me):
    return blanket(me, cost_by_library, np.arange(50, 100, 0.5))


@method(8)
def plateau_of_those_who_choose(me):
    def household_plateau(r0, life):
        def growth(risk):
            return r0 * (2 / (1 + np.sqrt(1 + 4 * risk))) ** 2 - 1

        return brentq(growth, 0, 100) / (r0 * life)

    level = me.population * household_plateau(me.r0, economy_of(me).life)
    return {"household_plateau": household_plateau, "understated": level / plateau(me.model)}


@method(8)
def worth_in_finer_steps(me):
    country = economy_of(me).replace(step=0.5)
    sooner = country.replace(wait=country.wait - me.lag / 365)
    alone = country.equilibrium().cost - sooner.equilibrium().cost
    return {"worth": [alone, country.planner().cost - sooner.planner().cost]}
