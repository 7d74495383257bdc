"""Settle the forecast's constants on 2020.

    python -m benchmarks.settle FOLDER [--no-feedback | --cases]

The loss is the WIS over the baseline's, for the states and for the countries with equal weight.
A large place's errors are scaled down, so that a few places do not decide it. With cases
there are only the states, and the three guards are held where they are.
"""

from __future__ import annotations

import dataclasses
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from epimodel import baseline
from epimodel.covid.death_series import weeks_of
from epimodel.covid.forecasting import calendar_of, usual_holidays
from epimodel.covid.kalman import NO_FEEDBACK, Constants, outlook
from epimodel.covid.kalman_cases import CaseConstants, outlook_with_cases
from epimodel.fitting.forecasts import wis

from . import records

SIGNED = ("habit", "season", "holiday", "case_holiday")  # the others are searched in logs
HELD = ("limit", "weight_spread", "surge", "doubt", "alarm", "skew", "follow", "habit_spread")


def prepared(places: Any, american: bool, power: float) -> Any:
    """A function from constants to the relative WIS of the forecasts made in 2020."""
    places = [place for place in places if place.daily.index[-1] < pd.Timestamp("2020-12-28")]
    rivals = [baseline(place.daily) for place in places]
    count, holidays = (
        max(len(each.observed) for each in rivals),
        usual_holidays([2020, 2021], american),
    )
    reports = np.array([np.r_[[np.nan] * (count - len(r.observed)), r.observed] for r in rivals]).T
    calendars = [calendar_of(p.daily.index[-1], count, p.hemisphere, holidays) for p in places]
    winter, closed = np.transpose(calendars, (1, 2, 0))
    people = np.array([place.population for place in places])
    truth = np.array([p.truth[r.quantiles.index] for p, r in zip(places, rivals, strict=True)])
    theirs = pd.Series(wis([each.quantiles for each in rivals], truth).sum(axis=1))
    weights = theirs.groupby(np.array([place.name for place in places])).transform("sum") ** -power

    cases = np.full(reports.shape, np.nan)
    for i, place in enumerate(places):
        if place.cases is not None:
            weeks = weeks_of(place.cases[: place.daily.index[-1]]).iloc[-count:]
            cases[-len(weeks) :, i] = weeks

    def loss(constants: Constants) -> float:
        if isinstance(constants, CaseConstants):
            found = outlook_with_cases(reports, cases, winter, closed, people, constants)
        else:
            found = outlook(reports, winter, closed, people, constants)
        quantiles = found.quantiles.swapaxes(0, 1)
        return float(weights @ wis(quantiles, truth).sum(axis=1) / (weights @ theirs))

    return loss


def main() -> None:
    folder, first = Path(sys.argv[1]), NO_FEEDBACK if "--no-feedback" in sys.argv else Constants()
    losses = [prepared(records.vintages(folder), True, 0.5)]
    values = dataclasses.asdict(first)
    if "--cases" in sys.argv:
        first = CaseConstants()
        values = {k: v for k, v in dataclasses.asdict(first).items() if k not in HELD}
    else:
        losses.append(prepared(records.replayed(folder, 2), False, 0.8))

    def moved(point: Any) -> Constants:
        steps = zip(values.items(), point, strict=True)
        changes = {k: v + u / 10 if k in SIGNED else v * np.exp(u / 2) for (k, v), u in steps}
        return dataclasses.replace(first, **changes)

    def loss(point: Any) -> float:
        return float(np.mean([each(moved(point)) for each in losses]))

    origin = np.zeros(len(values))
    found = minimize(
        lambda x: 100 * loss(x) + 0.03 * x @ x, origin, options={"maxiter": 12, "eps": 1e-3}
    )
    print(f"Relative WIS {loss(origin):.3f} as they stand, and {loss(found.x):.3f} with:")
    print(
        {key: round(float(value), 3) for key, value in dataclasses.asdict(moved(found.x)).items()}
    )


if __name__ == "__main__":
    main()
