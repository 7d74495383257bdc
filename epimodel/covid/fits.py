"""`fit`, for Atkeson's model and deaths, or for any model and any of its quantities."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..atkeson.parameters import Parameters
from ..atkeson.scenarios import model_of, resolve
from ..checks.quantities import ParameterError, check_whole
from ..fitting import fit_warnings
from ..fitting.bounds import Free
from ..fitting.estimation import estimate, every_number
from ..fitting.evidence import Evidence, Observed
from ..fitting.observations import Options, as_observed, observations
from ..fitting.results import Fit
from ..model.definition import Model
from ..running.run import columns_of
from .populations import scaled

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


def _is_from_reader(series: Any) -> bool:
    return isinstance(series, str) or hasattr(type(series), "as_of")


def _by_quantity(series: Any, quantity: str | None, model: Model | None) -> dict[str, Any]:
    """Each series, under the name of what it measures. `model` is the user's own, if any."""
    if isinstance(series, Mapping) and any(
        np.ndim(each) or isinstance(each, Mapping) or hasattr(each, "frame")
        for each in series.values()
    ):
        if quantity is not None:
            raise ParameterError("Each series is named by its key, so leave quantity out.")
        return dict(series)
    if quantity is None and model and "daily_deaths" not in (columns := columns_of(model)):
        if isinstance(series, pd.DataFrame):
            return dict(series.items())
        if getattr(series, "name", None) not in columns:
            raise ParameterError(
                f"Say what was observed, as in quantity={columns[-1]!r}. The model has "
                f"{', '.join(columns[:12])}."
            )
        quantity = series.name
    return {quantity or "daily_deaths": series}


def _observed(
    series: Any, model: Model, quantity: str, start: Any, end: Any, stated: bool
) -> tuple[Observed, list[str]]:
    """One series of any quantity. Deaths, and a file's counts, are read as they are elsewhere."""
    if quantity != "daily_deaths" and not _is_from_reader(series):
        return observations(series, model, quantity, start, end)
    from . import fit_deaths  # which loads the reader and the bundled data

    return fit_deaths.observed(series, model, quantity, start, end, stated)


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
    likelihood: str | Mapping[str, str] | None = None,
    noise: Any = None,
    people: float | Mapping[str, float] | None = None,
    reported: float | str | Mapping[str, float | str] | None = None,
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
    within a factor of 100 of its value. Give several series as a dictionary by quantity, each with
    its own dates. A count of a named flow covers the days up to its date: seven, if they are
    weekly. To estimate a starting value, make the model's `initial` a function of a parameter.

    With no `likelihood`, one series is fitted by least squares, and the intervals allow for noise
    that persists. "normal", "poisson" and "negative binomial" take each error to be independent,
    and give profile intervals. Deaths are then fitted as weekly totals. `noise` fixes the standard
    deviation or the size, in place of an estimate. `people` is what a share of 1 stands for.
    `reported` is the share that is counted, or the name of a parameter that holds it. Each of these
    four may be a dictionary by quantity.
    """
    check_whole("starts", starts, 1)
    check_whole("seed", seed, 0)
    if isinstance(series, Model) or (model is not None and scenario is not None):
        raise ParameterError(
            "Give the observations first, and one model: fit(series, ['beta'], model=mine, "
            "quantity='I')."
        )
    given = scenario if model is None else model
    own = given if isinstance(given, Model) and not isinstance(given, Parameters) else None
    if own and population is not None:
        raise ParameterError("For your own model, say what a share of 1 stands for with people=.")
    named, options = (
        _by_quantity(series, quantity, own),
        Options(likelihood, noise, people, reported),
    )
    stated = likelihood is not None or noise is not None or len(named) > 1
    search = {"starts": starts, "seed": seed}

    # One series of deaths, given bare, chooses its own scenario and dates.
    if not own and named.get("daily_deaths") is series:
        from .fit_deaths import fit_deaths  # which loads the reader and the bundled data

        told = options.of("daily_deaths", list(named))
        result = fit_deaths(series, free, given, population, start, end, told, **search)
    else:
        base = model_of(given or "nber/us")
        if population is not None:
            base = scaled(resolve(base), population)
        series, found = [], []
        for name, each in named.items():
            observed, doubts = _observed(each, base, name, start, end, stated)
            series.append(as_observed(observed, options.of(name, list(named)), base))
            found += doubts
        free = every_number(base) if own and free is FREE else free
        result = estimate(base, Evidence(series, stated), free, **search)
        result = dataclasses.replace(result, warnings=(*dict.fromkeys(found), *result.warnings))
    for doubt in result.warnings:
        fit_warnings.warn(doubt)
    return result
