"""The forecasters that chapter 16 prints, so that the contest can tell a copy of one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from . import data
from .covid.backtests import asker, quantiles_of
from .covid.forecasting import baseline
from .fitting.forecasts import LEVELS

ALIKE = 0.02  # the mean gap between two forecasters' quantiles, in logs, that makes them one
STATES = ("Arizona", "Illinois", "Texas")
SATURDAYS = ("2020-07-18", "2020-10-24", "2021-01-16", "2021-04-03")
AHEAD = np.arange(1, 5)


def _mine(deaths: pd.Series, population: float, k: float = 0.08, push: float = 0.03) -> Any:
    def step(level: float, growth: float) -> tuple[float, float]:
        per_million = 1e6 * np.exp(level) / 7 / population
        growth = 0.7 * growth + push - k * np.log(1 + per_million / 6)
        return level + growth, growth

    seen = np.log(deaths.to_numpy()[-56:].reshape(8, 7).sum(axis=1).clip(0) + 1)
    level, growth = seen[0], 0.0
    for report in seen[1:]:
        level, growth = step(level, growth)
        error = np.clip(report - level, -0.5, 0.5)
        level, growth = level + 0.6 * error, growth + 0.3 * error
    rows = []
    for week in AHEAD:
        level, growth = step(level, growth)
        rows.append(np.exp(level + ndtri(LEVELS) * (0.15 + 0.08 * week)))
    return np.array(rows)


def _seasonal(deaths: pd.Series, population: float) -> Any:
    push = 0.04 * np.cos(2 * np.pi * (deaths.index[-1].day_of_year - 355) / 365)
    return _mine(deaths, population) * np.exp(push * np.cumsum([1, 1.7, 2.19, 2.53]))[:, None]


def _back_to_usual(deaths: pd.Series) -> Any:
    return _mine(deaths, 1e6 * deaths.iloc[-182:].mean() / (6 * np.expm1(0.03 / 0.08)))


def _ruler(deaths: pd.Series) -> Any:
    before, last = deaths.to_numpy()[-14:].reshape(2, 7).sum(axis=1).clip(1)
    return last * (last / before) ** AHEAD


PRINTED: list[tuple[str, Callable[..., Any]]] = [
    ("chapter 16's `mine`", _mine),
    *(
        ("chapter 16's `mine`", partial(_mine, k=k, push=push))
        for k, push in [(0, 0), (0, 0.03), (0.3, 0.03), (0.3, 0.15)]
    ),
    ("chapter 16's `back_to_usual`", _back_to_usual),
    ("chapter 16's `seasonal`", _seasonal),
    ("chapter 16's `ruler`", _ruler),
    ("the baseline", baseline),
]


def twin_of(forecaster: Callable[..., Any]) -> str | None:
    """The name of the printed forecaster whose quantiles this one gives, if there is one."""
    cases = []
    for state in STATES:
        daily = data.deaths(state)["daily_deaths"]
        daily.attrs = {"region": state}  # as a backtest has it
        cases += [(daily[:day], data.population(state)) for day in SATURDAYS]

    def logs(each: Callable[..., Any]) -> Any:
        ask = asker(each)
        quantiles = [quantiles_of(ask(past.copy(), people)) for past, people in cases]
        return np.log1p(np.maximum(quantiles, 0))

    own = logs(forecaster)
    for name, printed in PRINTED:
        if np.abs(own - logs(printed)).mean() < ALIKE:
            return name
    return None
