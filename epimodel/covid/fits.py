"""`fit`, for Atkeson's model and deaths, or for any model and any of its quantities."""

from __future__ import annotations

import dataclasses
from typing import Any

from ..atkeson.parameters import Parameters
from ..atkeson.scenarios import model_of, resolve
from ..checks.quantities import ParameterError, check_whole
from ..fitting import fit_warnings
from ..fitting.bounds import Free
from ..fitting.least_squares import estimate, every_number
from ..fitting.observations import observations
from ..fitting.results import Fit
from ..model.definition import Model

FREE = (
    "r0",
    "kappa",
    "seasonal_size",
    "seasonal_peak",
    "fatigue_size",
    "fatigue_date",
    "fatigue_spread",
    "initial_exposed",
)


def fit(
    series: Any,
    free: Free = FREE,
    *,
    model: Model | None = None,
    quantity: str | None = None,
    scenario: Model | str | None = None,
    population: float | None = None,
    start: Any = None,
    end: Any = None,
    starts: int = 4,
    seed: int = 0,
) -> Fit:
    """Fit the model to the centered 7-day mean of daily deaths: `fit("US")`.

    `series` is a bundled region's name, a series from `data.read`, or daily deaths by date, with
    blanks read as `data.read` reads them. So one row a week is a weekly total. `free` names
    parameters, or maps each to its `(low, high)` or `None`. The others come from `scenario`. For
    the US and its states that is `nber/us`, or `2023/baseline` if the means run past February 2021.
    Anywhere else it is `nber/us` with no variant. The days from `start` to `end` are fitted, by
    default the year from February 15, 2020. No estimate uses a report after `end`, so the last mean
    that is fitted is centered three days before it. The search runs from `starts` points: the
    scenario's values, and the best that a swarm drawn with `seed` can find. So `starts=1` is quick,
    and stays near the scenario. It raises a `FitWarning` for each reason for doubt.

    For equations of your own, name the `model` and the `quantity` of it that the series measures:
    `fit(cases, ["beta"], model=mine, quantity="I")`. The series is indexed by day or by date, and
    is not smoothed. By default every parameter is free, within its range if it has one, and else
    within a factor of 100 of its value.
    """
    check_whole("starts", starts, 1)
    check_whole("seed", seed, 0)
    if isinstance(series, Model) or (model is not None and scenario is not None):
        raise ParameterError(
            "Give the observations first, and one model: fit(series, ['beta'], model=mine, "
            "quantity='I')."
        )
    given = scenario if model is None else model
    own = isinstance(given, Model) and not isinstance(given, Parameters)
    quantity = quantity or "daily_deaths"
    search = {"starts": starts, "seed": seed}
    from_reader = isinstance(series, str) or hasattr(type(series), "as_of")
    if from_reader or population is not None or quantity == "daily_deaths":
        from . import death_series, fit_deaths  # which load the reader and the bundled data

    if quantity == "daily_deaths" and not own:
        result = fit_deaths.fit_deaths(series, free, given, population, start, end, **search)
    else:
        base = model_of(given or "nber/us")
        if population is not None:
            base = death_series.scaled(resolve(base), population)
        if from_reader:
            series = fit_deaths.reported(series, base, quantity, end)
        late = fit_deaths.shared_out if quantity == "daily_deaths" else None
        base, observed, found = observations(series, base, quantity, start, end, from_reader, late)
        free = every_number(base) if own and free is FREE else free
        result = estimate(base, observed, quantity, free, may_pile_up=late is None, **search)
        result = dataclasses.replace(result, warnings=(*found, *result.warnings))
    for doubt in result.warnings:
        fit_warnings.warn(doubt)
    return result
