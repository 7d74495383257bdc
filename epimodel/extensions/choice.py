"""Farboodi, Jarosch and Shimer's economy: an SIR epidemic in which activity is a choice.

Those who have not recovered do not know whether they are infected, and all choose the activity `a`.
New infections are `beta a² S I`. A day at `a` loses `a - 1 - log a` days of consumption, and an
infection costs `fatality * life` of them as it ends. A cure may come on any day, and ends all loss.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from ..checks.quantities import ParameterError, declare, quantities, unknown
from ..figures.choosing import panels_of
from ..figures.panel import Panel
from ..figures.plottable import Plots
from ..model.definition import Model
from ..solvers.failures import SolverError
from ..tracing.problem import Array

FORGOTTEN = 9  # the horizon is the day that counts for exp(-9) of today


def loss(activity: Any) -> Any:
    """What a day at some activity loses, in days of consumption."""
    return activity - 1 - np.log(activity)


def chosen(risk: Any) -> Any:
    """The activity at which `1 / a - 1`, the gain from a little more, equals `risk * a`."""
    return 2 / (1 + np.sqrt(1 + 4 * risk))


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Plots):
    """One path of activity, and what it costs each person on average, in dollars.

    `frame` has `activity`, `S` and `I` by day, while no cure has come. `health` is the cost of
    deaths and `distancing` that of lost activity. `deaths` is the share of people who die. All
    three are weighted by the chance that there is still no cure, and discounted.
    """

    frame: pd.DataFrame
    health: float
    distancing: float
    deaths: float

    @property
    def cost(self) -> float:
        """Both costs together."""
        return self.health + self.distancing

    def panels(self, show: Any, options: dict[str, Any]) -> list[Panel]:
        """What `plot` draws: by default, activity."""
        return panels_of(self.frame, show or "activity", options)

    def __getitem__(self, column: str) -> pd.Series:
        return self.frame[column]

    def __contains__(self, column: object) -> bool:
        return column in self.frame

    def __repr__(self) -> str:
        return (
            f"${self.cost:,.0f} a person: ${self.health:,.0f} in deaths, "
            f"and ${self.distancing:,.0f} in lost activity"
        )


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Economy:
    """The economy of Farboodi, Jarosch and Shimer, by default with their values.

    `life` is the value of a life in days of consumption, and `consumption` a day's in dollars.
    `wait` is the mean wait for a cure, in years, and `discount` is per year. `step` is the solver's
    first time step, in days.
    """

    r0: float = declare(3.1, "R0", "", "", "", low=0.1, high=8)
    gamma: float = declare(1 / 7, "Recovery rate", "", "per day", "", low=0.02, high=0.5)
    fatality: float = declare(0.0062, "Fatality rate", "", "", "", low=1e-6, high=0.1)
    life: float = declare(197 / 0.0062, "Value of a life", "", "days", "", high=1e6)
    consumption: float = declare(123.0, "Consumption", "", "dollars", "", low=0.01, high=1e6)
    wait: float = declare(1 / 0.67, "Mean wait for a cure", "", "years", "", low=0.05, high=10)
    discount: float = declare(0.05, "Discount rate", "", "per year", "")
    susceptible: float = declare(0.9999223, "Susceptible on day 0", "", "", "", low=0.01)
    infected: float = declare(5.27e-5, "Infected on day 0", "", "", "", low=1e-12, high=0.1)
    step: float = declare(1.0, "Time step", "", "days", "", low=0.05, high=2)
    # fmt: on

    def __post_init__(self) -> None:
        for name, quantity in quantities(self).items():
            object.__setattr__(self, name, quantity.check(name, getattr(self, name)))
        if self.susceptible + self.infected > 1 + 1e-12:
            raise ParameterError(
                f"susceptible = {self.susceptible} and infected = {self.infected} add up to more "
                "than 1: lower one of them."
            )

    def replace(self, /, **changes: Any) -> Economy:
        """A copy with some values changed: `Economy().replace(wait=3)`."""
        for name in changes:
            if name not in vars(self):
                raise ParameterError(unknown("parameter", name, vars(self)))
        return dataclasses.replace(self, **changes)

    @property
    def impatience(self) -> float:
        """The rate per day at which the future fades: by discounting, and by the hope of a cure."""
        return (self.discount + 1 / self.wait) / 365

    def follow(self, activity: float | Callable[[float], float]) -> Outcome:
        """The outcome of one level of activity, or of a function that gives it for each day."""
        grid = _Grid(self, stretch=1)
        days = grid.middles.tolist()
        levels = np.array([activity(t) if callable(activity) else activity for t in days], float)
        wrong = ~((levels > 0) & (levels <= 1.5))
        if wrong.any():
            at = wrong.argmax()
            raise ParameterError(
                f"The activity on day {days[at]:g} is {levels[at]:g}: give a share of normal, "
                "above 0, such as 0.8."
            )
        return grid.outcome(levels)

    def equilibrium(self) -> Outcome:
        """Each chooses for themselves, looking ahead, and is right about what the others do."""
        grid = _Grid(self)
        activity, pace, before = np.ones(len(grid.steps)), 0.3, math.inf
        for _ in range(3000):
            change = grid.best_reply(activity) - activity
            if (gap := np.abs(change).max()) < 1e-7:
                return grid.outcome(activity)
            pace = max(pace * 0.7, 0.01) if gap > before else min(pace * 1.02, 0.3)
            activity, before = activity + pace * change, gap
        raise SolverError(f"No equilibrium was found for {self}: try a smaller step.")

    def planner(self) -> Outcome:
        """The path of activity with the least cost for all."""
        return _Grid(self).outcome(_best_path(self, min(0.97 / math.sqrt(self.r0), 1)))


def transmission(economy: Economy, activity: Any) -> Any:
    """Beta, when everyone is at some activity. A meeting takes two."""
    return economy.r0 * economy.gamma * activity**2


def growth(economy: Economy, beta: Any, S: Any) -> Any:
    """How fast I grows, as a share of itself."""
    return beta * S - economy.gamma


def harms(economy: Economy, S: Any, I: Any, activity: Any) -> tuple[Any, Any]:
    """A day's deaths, and its lost activity in days of consumption, for each person."""
    return economy.fatality * economy.gamma * I, (S + I) * loss(activity)


def two_levels(economy: Economy, people: float, first: float, length: float, later: float) -> Model:
    """The economy as a `Model`, which a page can solve, under one policy and then another.

    Activity is `first` percent for `length` days, and then `later`. I is in logs, since it may fall
    very far and come back.
    """

    def rates(t: Any, x: Any, p: Any) -> dict[str, Any]:
        activity, I = np.where(t < p.length, p.first, p.later) / 100, np.exp(x.log_I)
        beta, weight = transmission(economy, activity), np.exp(-p.impatience * t)
        deaths, distancing = harms(economy, x.S, I, activity)
        return {
            "S": -beta * x.S * I,
            "log_I": growth(economy, beta, x.S),
            "deaths": weight * people * deaths,
            "distancing": weight * economy.consumption * distancing,
        }

    start = {"S": economy.susceptible, "log_I": math.log(economy.infected)}
    policy = {"first": first, "length": length, "later": later, "impatience": economy.impatience}
    return Model(rates, start | {"deaths": 0, "distancing": 0}, policy)


@lru_cache(maxsize=256)
def _best_path(economy: Economy, first: float) -> Array:
    """Follow the slopes downhill, from one level of activity on every day."""
    grid = _Grid(economy)
    scale = np.sqrt(grid.weights)  # or the search would neglect the distant future

    def cost(scaled: Array) -> tuple[float, Array]:
        total, slopes = grid.cost_and_slopes(scaled / scale)
        return total, slopes / scale

    bounds, options = np.c_[0.02 * scale, scale], {"ftol": 1e-10, "maxcor": 30}
    found = minimize(cost, first * scale, jac=True, bounds=bounds, options=options)
    return np.array(found.x / scale)


class _Grid:
    """Time in steps that lengthen, up to `stretch` times the first, with one activity in each."""

    def __init__(self, economy: Economy, stretch: float = 8) -> None:
        self.economy, rate, times = economy, economy.impatience, [0.0]
        while rate * times[-1] < FORGOTTEN:
            times.append(times[-1] + economy.step * min(1 + times[-1] // 200, stretch))
        self.steps = np.diff(times)
        self.middles = times[1:] - self.steps / 2
        self.weights = -np.diff(np.exp(-rate * np.array(times))) / rate
        self.beta, self.price = economy.r0 * economy.gamma, economy.fatality * economy.life

    def epidemic(self, activity: Array) -> Array:
        """S at both ends of each step, and I at its middle. They take turns; I moves in logs."""
        economy, rows = self.economy, []
        S, log_I = economy.susceptible, math.log(economy.infected)
        betas = transmission(economy, activity).tolist()
        for beta, h in zip(betas, self.steps.tolist(), strict=True):
            log_I += h / 2 * growth(economy, beta, S)
            I = math.exp(min(log_I, 0))
            after = S * math.exp(-beta * I * h)
            log_I += h / 2 * growth(economy, beta, after)
            rows.append((S, after, I))
            S = after
        return np.array(rows).T

    def best_reply(self, activity: Array) -> Array:
        """What one household would choose, if the others follow `activity`.

        Working back from the end gives all that a susceptible and an infected person have yet to
        lose. The gap between the two is the private price of an infection.
        """
        (before, after, I), gamma = self.epidemic(activity), self.economy.gamma
        rate, well, ill, gaps = self.economy.impatience, 0.0, self.price, []
        columns = loss(activity), transmission(self.economy, activity) * I, self.steps
        for lost, hazard, h in zip(*(column[::-1].tolist() for column in columns), strict=True):
            ill_goal = (lost + gamma * self.price) / (gamma + rate)
            ill_fade = math.exp(-(gamma + rate) * h / 2)
            ill = ill_goal + (ill - ill_goal) * ill_fade
            goal, fade = (lost + hazard * ill) / (hazard + rate), math.exp(-(hazard + rate) * h / 2)
            well = goal + (well - goal) * fade
            gaps.append(ill - well)
            well, ill = goal + (well - goal) * fade, ill_goal + (ill - ill_goal) * ill_fade
        S = (before + after) / 2
        return np.array(chosen(np.maximum(gaps[::-1], 0) * self.beta * I * S / (S + I)))

    def cost_and_slopes(self, activity: Array) -> tuple[float, Array]:
        """The cost in days of consumption, and by the chain rule, its slope in each activity."""
        (before, after, I), lost = self.epidemic(activity), loss(activity)
        choosing, toll = (before + after) / 2 + I, self.economy.gamma * self.price
        direct = self.weights * lost / 2, self.weights * (lost + toll)
        columns = before, after, I, transmission(self.economy, activity), self.steps, *direct
        by_S, by_log_I, by_beta = 0.0, 0.0, []
        for S, end, i, beta, h, of_S, of_I in np.transpose(columns)[::-1].tolist():
            by_S += of_S + by_log_I * h / 2 * beta
            late = by_log_I * h / 2 * end - by_S * end * i * h
            by_log_I += i * (of_I - by_S * end * beta * h)
            by_S = by_S * end / S + of_S + by_log_I * h / 2 * beta
            by_beta.append(late + by_log_I * h / 2 * S)
        slopes = 2 * self.beta * activity * by_beta[::-1]
        slopes += self.weights * choosing * (1 - 1 / activity)
        deaths, distancing = harms(self.economy, (before + after) / 2, I, activity)
        return self.weights @ (distancing + self.economy.life * deaths), slopes

    def outcome(self, activity: Array) -> Outcome:
        (before, after, I), economy = self.epidemic(activity), self.economy
        S, days = (before + after) / 2, pd.RangeIndex(int(self.middles[-1]) + 1, name="day")
        columns = {"activity": activity, "S": S, "I": I}
        daily = {name: np.interp(days, self.middles, each) for name, each in columns.items()}
        deaths, distancing = (float(self.weights @ each) for each in harms(economy, S, I, activity))
        dollars = economy.consumption * deaths * economy.life, economy.consumption * distancing
        return Outcome(pd.DataFrame(daily, days), *dollars, deaths)
