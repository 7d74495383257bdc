"""The model: equations 1 to 7 of the appendix, in discrete time."""

from __future__ import annotations

from math import exp, isfinite
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..checks.quantities import ParameterError, as_date, whole_between

POPULATION, STEPS = 328e6, 14
SIGMA, GAMMA = 1 / 4.87, 1 / 5
FIRST, LAST = pd.Timestamp("2020-03-15"), pd.Timestamp("2020-12-17")
FASTEST = 2.0  # log beta stops here, so that no step of a search can overflow


class Coefficients(NamedTuple):
    """Log transmission is `beta0 + beta1 * activity`, and activity is `kappa0 + kappa1 * deaths`.

    Deaths are yesterday's, in thousands. `infected` and `exposed` are people on the first day.
    """

    beta0: float
    beta1: float
    kappa0: float
    kappa1: float
    infected: float
    exposed: float


def calendar(dates: pd.DatetimeIndex) -> list[tuple[float, float]]:
    """Each date's seasonal factor, phi, and the daily death rate of the infected, delta."""
    phi = 0.875 + 0.125 * np.cos(2 * np.pi * (dates - pd.Timestamp("2020-01-01")).days / 365)
    fatality = 0.008 * (1 - 0.2 * np.clip((dates - FIRST) / (LAST - FIRST), 0, 1))
    return list(zip(phi.tolist(), (GAMMA * fatality / (1 - fatality)).tolist(), strict=True))


def path(coefficients: Any, days: list[tuple[float, float]], dead: float) -> Any:
    """Deaths, activity and the number susceptible: a row for each day of a `calendar`."""
    beta0, beta1, kappa0, kappa1, I, E = map(float, coefficients)
    S, deaths, rows = POPULATION - I - E - dead, days[0][1] * I, []
    onset = SIGMA / STEPS
    for phi, delta in days:
        activity = kappa0 + kappa1 * deaths / 1000
        contact = exp(min(beta0 + beta1 * activity, FASTEST)) * phi / POPULATION / STEPS
        staying, sick, susceptible = 1 - (GAMMA + delta) / STEPS, 0.0, S
        for _ in range(STEPS):
            infections, onsets = contact * S * I, onset * E
            sick += I
            S, E, I = S - infections, E + infections - onsets, staying * I + onsets
        deaths = delta * sick / STEPS
        rows.append((deaths, activity, susceptible))
    return np.array(rows)


def predict(coefficients: Coefficients, start: Any, days: int, dead: float = 0) -> pd.DataFrame:
    """Daily deaths, activity and the susceptible for `days` from `start`, with none immune."""
    c = Coefficients(*coefficients)
    people = (c.infected, c.exposed, dead)
    if not (all(map(isfinite, c)) and min(people) >= 0 and sum(people) <= POPULATION):
        raise ParameterError(
            f"{c} with dead = {dead} cannot be run: use finite numbers, and counts of people that "
            f"are not negative and add up to at most {POPULATION:,.0f}."
        )
    days = whole_between("days", days, 1, 36_525, "days")
    dates = pd.date_range(as_date("start", start), periods=days, name="date")
    columns = ["daily_deaths", "activity", "susceptible"]
    return pd.DataFrame(path(c, calendar(dates), dead), dates, columns)
