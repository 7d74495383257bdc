"""Settle the forecast's constants on 2020: python -m benchmarks.settle FOLDER [--no-feedback].

The loss is the WIS over the baseline's, for the states and for the countries with equal weight.
A large place's errors are scaled down, so that a few places do not decide it.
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
from epimodel.covid.backtests import wis
from epimodel.covid.forecasting import calendar_of, usual_holidays
from epimodel.covid.kalman import NO_FEEDBACK, Constants, outlook

from . import records

SIGNED = ("habit", "season", "holiday")  # the others are searched in logs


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

    def loss(constants: Constants) -> float:
        quantiles = outlook(reports, winter, closed, people, constants)[0].swapaxes(0, 1)
        return float(weights @ wis(quantiles, truth).sum(axis=1) / (weights @ theirs))

    return loss


def main() -> None:
    folder, first = Path(sys.argv[1]), NO_FEEDBACK if "--no-feedback" in sys.argv else Constants()
    losses = (
        prepared(records.vintages(folder), True, 0.5),
        prepared(records.replayed(folder, 2), False, 0.8),
    )
    values = dataclasses.asdict(first)

    def moved(point: Any) -> Constants:
        steps = zip(values.items(), point, strict=True)
        return Constants(
            **{k: v + u / 10 if k in SIGNED else v * np.exp(u / 2) for (k, v), u in steps}
        )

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
