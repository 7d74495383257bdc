"""The same filter, for a model of three numbers in which cases lead deaths.

Past cases, each weighted by the chance that a death comes so long after, are the cases that are
*due*. Deaths are those times a fatality ratio, which does not hold still. So each week the *level*,
the log of deaths, moves by

    weight * growth of the cases due + drift + habit + season - response to deaths.

With a weight of 1, the other terms are the change in the log of the ratio. The filter learns the
*drift*, which fades, and also the *weight*: if cases surge and deaths do not follow, it falls.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..fitting.forecasts import WEEKS
from .kalman import LEVEL, Constants, Outlook, delayed, follow

Array = Any
DRIFT, WEIGHT = 1, 2
LONGEST = 8  # weeks from a case to its death's report


@dataclass(frozen=True)
class CaseConstants(Constants):
    """Those that this model reads in another way, and its own. The shock is now the drift's."""

    lasting: float = 0.63
    habit: float = 0.06
    season: float = 0.09
    response: float = 0.2
    holiday: float = 0.11
    wedge_shock: float = 0.07
    chance: float = 1.55
    paperwork: float = 0.28
    doubt: float = 5
    lag: float = 4.4  # the mean of a gamma distribution of weeks, from the start of a case's week
    shape: float = 6.4  # and its shape
    weight: float = 0.86  # where the weight starts, and where it slowly returns
    case_holiday: float = 0.1  # the share of its week's cases that a holiday puts off
    case_learning: float = 0.5  # the share of each surprise in cases that goes into their growth
    case_surprise: float = 0.46  # the most of a surprise that counts toward that
    case_lasting: float = 0.6  # the share of that growth that is left after a week
    # Three guards against a wave that is milder than the last.
    limit: float = 0.5  # the growth of the cases due, past which more growth counts for little
    weight_spread: float = 0.25  # how far the weight may wander
    surge: float = 0.3  # the level's further standard deviation, over that growth


def growth_due(cases: Array, holidays: Array, c: CaseConstants) -> Array:
    """The weekly growth of the cases due. Cases that are not known carry on at a fading rate."""
    seen = np.log(np.where(cases > 0, cases, np.nan) + 5)
    seen = seen - delayed(holidays, c.case_holiday)[: len(cases)]
    first = np.take_along_axis(seen, np.argmax(seen > 0, axis=0)[None], 0)[0]
    level, growth = np.nan_to_num(first), 0.0
    levels = [level] * LONGEST
    for week in range(len(cases) + WEEKS):
        growth = c.case_lasting * growth
        surprise = np.nan_to_num(seen[week] - level - growth) if week < len(cases) else 0
        level = level + growth + surprise
        growth += c.case_learning * np.clip(surprise, -c.case_surprise, c.case_surprise)
        levels.append(level)
    ages = np.arange(LONGEST + 1) + 0.5
    chances = ages ** (c.shape - 1) * np.exp(-ages * c.shape / c.lag)
    windows = np.lib.stride_tricks.sliding_window_view(np.exp(levels), LONGEST + 1, axis=0)
    due = np.log(windows @ chances[::-1])
    return np.diff(due, axis=0, prepend=due[:1])


def outlook_with_cases(
    reports: Array, cases: Array, winter: Array, holidays: Array, people: Array, c: CaseConstants
) -> Outlook:
    """A forecast from weekly deaths and the same weeks' cases. The rest is as for `outlook`."""
    leads, kept = c.limit * np.tanh(growth_due(cases, holidays, c) / c.limit), 0.9

    def predict(state: Array, cov: Array, week: int) -> tuple[Array, Array]:
        (level, drift, weight), lead = np.moveaxis(state, -1, 0), leads[week]
        per_million = 1e6 * np.exp(level) / 7 / people
        push = c.habit + c.season * winter[week] - c.response * np.log1p(per_million / c.alarm)
        drift = c.lasting * drift
        level = np.clip(level + weight * lead + drift + push, -3, np.log(people / 100))
        state = np.stack([level, drift, c.weight + kept * (weight - c.weight)], -1)

        slopes = np.zeros(cov.shape) + np.diag([1, c.lasting, kept])
        slopes[..., LEVEL, DRIFT], slopes[..., LEVEL, WEIGHT] = c.lasting, lead
        shocks = np.diag([0.02**2, c.wedge_shock**2, (1 - kept**2) * c.weight_spread**2])
        cov = slopes @ cov @ slopes.swapaxes(-1, -2) + shocks
        cov[..., LEVEL, LEVEL] += (c.surge * lead) ** 2
        return state, cov

    def restart(count: Array) -> tuple[Array, Array]:
        first = np.broadcast_arrays(np.log(count + 0.3), 0, c.weight)
        return np.stack(first, -1), np.diag([0.5, 0.1, c.weight_spread]) ** 2

    return follow(reports, holidays, c, predict, restart)
