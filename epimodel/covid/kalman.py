"""The forecast's whole method: a behavioral model of four numbers, corrected by each week's report.

The *level* is the log of a week's deaths, and *growth* is its change from week to week. Deaths
follow infections, so growth moves a share of the way toward the growth of infections, which is

    habit + wedge + season - response to deaths.

The *wedge* is whatever else is pushing transmission for now, and fades. The *habit* is how this
place behaves when few are dying, and hardly moves. None of the four is seen. A Kalman filter keeps
a best guess of each, with its covariance: it steps them forward, and then corrects them by a share
of its error on the new report. A forecast is four more steps with no correction.

Each array may have further axes after the weeks, to follow many series at once.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..fitting.forecasts import LEVELS, WEEKS

Array = Any
LEVEL, GROWTH, WEDGE, HABIT = range(4)


@dataclass(frozen=True)
class Constants:
    """Rates are in log points a week. `docs/forecasting.md` says how they were settled."""

    follow: float = 0.5  # the share of the way that growth moves toward that of infections
    lasting: float = 0.73  # the share of the wedge that is left after a week
    habit: float = 0.03  # the growth of infections when nobody is dying, at first
    season: float = 0.14  # what midwinter adds to that, and midsummer takes away
    response: float = 0.38  # what people take away, times log(1 + deaths / alarm)
    alarm: float = 6  # daily deaths per million, beyond which the response flattens
    holiday: float = 0.09  # the share of its week's reports that a holiday puts off by a week
    wedge_shock: float = 0.11  # standard deviations, of each week's news
    habit_spread: float = 0.05  # and of the habit from place to place
    chance: float = 1.35  # a count's variance over its mean
    paperwork: float = 0.31  # a report's further variance, over the series' own jaggedness
    doubt: float = 6  # the standard errors by which a report must miss to get half its weight
    skew: float = 0.14  # forecast errors are symmetric in deaths to this power
    width: float = 0.95  # and have this scale, with Student's t on four degrees of freedom


# The best that the same search finds when people ignore deaths.
NO_FEEDBACK = Constants(
    follow=0.65, lasting=0.66, habit=-0.11, season=0.06, response=0, wedge_shock=0.17, width=0.87
)


class Outlook(NamedTuple):
    """The next four weeks' quantiles, the trust given to each past report, and the state now."""

    quantiles: Array
    trust: Array
    state: Array


def step(state: Array, push: Array, people: Array, c: Constants) -> Array:
    """One week of the model. `push` is the season's, and `people` is the population."""
    level, growth, wedge, habit = np.moveaxis(state, -1, 0)
    per_million = 1e6 * np.exp(level) / 7 / people
    infections = habit + wedge + push - c.response * np.log1p(per_million / c.alarm)
    growth = np.clip(growth + c.follow * (infections - growth), -1.5, 1.5)
    level = np.clip(level + growth, -3, np.log(people / 100))
    return np.stack([level, growth, c.lasting * wedge, habit], -1)


def jaggedness(reports: Array) -> Array:
    """The variance of log reports about a local line, beyond chance, as known after each week."""
    counts = np.where(reports >= 0, reports, np.nan) + 1
    bend, size = np.diff(np.log(counts), 2, axis=0), (counts[2:] + counts[1:-1] + counts[:-2]) / 3
    excess = np.minimum(bend**2 / 6, 0.22) - 1 / size  # one backlog must not count for much
    weight = 0.13 * size / (size + 10) * (size > 1)  # nor a week with hardly any deaths
    known = np.full(counts.shape, 0.02)
    for week in range(2, len(counts)):
        change = np.nan_to_num(weight[week - 2] * (excess[week - 2] - known[week - 1]))
        known[week] = np.maximum(known[week - 1] + change, 0)
    return known


def delayed(holidays: Array, share: float) -> Array:
    """The log of what holidays do to each week's report: put off a share, to the week after."""
    return -share * np.diff(holidays, axis=0, prepend=0)


def follow(
    reports: Array,
    holidays: Array,
    c: Constants,
    predict: Callable[[Array, Array, int], tuple[Array, Array]],
    restart: Callable[[Array], tuple[Array, Array]],
) -> Outlook:
    """The filter, for any model whose first number is the level.

    `predict(state, covariance, week)` takes one step, and `restart(count)` gives a first guess.
    """
    late, noise = delayed(holidays, c.holiday), c.paperwork * jaggedness(reports)
    shape = np.shape(reports[0])
    state, cov = (np.zeros((*shape, *each.shape)) for each in restart(np.zeros(())))
    begun, surprise, trust, ahead = np.zeros(shape, bool), np.zeros(shape), [], []
    for week in range(len(reports) + WEEKS):
        state, cov = predict(state, cov, week)
        expected = np.exp(state[..., LEVEL] + late[week])
        variance = cov[..., LEVEL, LEVEL] + noise[np.clip(week - 1, 0, len(reports) - 1)]
        if week >= len(reports):
            ahead.append((expected, variance + c.chance / (expected + 0.2)))
            continue

        # Correct. One report far out of line is likely a backlog, but two in a row are a turn.
        known = reports[week] >= 0
        count = np.where(known, reports[week], 0)
        error = np.log((count + 0.5) / (expected + 0.5))
        variance = variance + c.chance / np.sqrt((count + 0.5) * (expected + 0.5))
        before, surprise = surprise, known * error / np.sqrt(variance)
        turned = (before * surprise > 0) & (abs(before) > 2) & (count > 0)
        trust.append(known * np.where(turned, 1, 1 / (1 + (surprise / c.doubt) ** 4)))
        gain = cov[..., LEVEL] * (trust[-1] / variance)[..., None]
        state = state + gain * error[..., None]
        cov = cov - gain[..., None] * cov[..., None, LEVEL, :]

        # Until some week has had three deaths, start again from each report.
        first, vague = restart(count)
        state = np.where(begun[..., None], state, first)
        cov = np.where(begun[..., None, None], cov, vague)
        trust[-1], begun = np.where(begun, trust[-1], known), begun | (count >= 3)
        latest = state

    middle, variances = np.moveaxis(np.array(ahead), 1, 0)[..., None]
    spread = c.width * np.sqrt(np.minimum(variances, 9)) * stdtrit(4, LEVELS)
    quantiles = middle * np.maximum(1 + c.skew * spread, 0) ** (1 / c.skew)
    return Outlook(quantiles, np.array(trust), latest)


def outlook(reports: Array, winter: Array, holidays: Array, people: Array, c: Constants) -> Outlook:
    """A forecast from deaths alone.

    `reports` has weekly deaths, with NaN for a week that is not known. `winter`, from -1 to 1, and
    the count of `holidays` go on for four weeks more.
    """
    a = c.follow
    slopes = np.array([[1, 1 - a, a, a], [0, 1 - a, a, a], [0, 0, c.lasting, 0], [0, 0, 0, 1]])
    shocks = np.diag([0.02, 0, c.wedge_shock, 0.005]) ** 2

    def predict(state: Array, cov: Array, week: int) -> tuple[Array, Array]:
        # People react to the news, which is known, so that adds no uncertainty.
        return step(state, c.season * winter[week], people, c), slopes @ cov @ slopes.T + shocks

    def restart(count: Array) -> tuple[Array, Array]:
        first = np.broadcast_arrays(np.log(count + 0.3), 0.5 * (count >= 3), 0, c.habit)
        return np.stack(first, -1), np.diag([0.5, 0.3, 1.4 * c.wedge_shock, c.habit_spread]) ** 2

    return follow(reports, holidays, c, predict, restart)
