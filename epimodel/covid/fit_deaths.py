"""What a fit to COVID-19 deaths needs: the series, a scenario to start from, and its own doubts."""

from __future__ import annotations

import dataclasses
from datetime import date
from typing import Any

import pandas as pd

from ..atkeson.scenarios import resolve
from ..checks.values import as_when
from ..fitting.bounds import Free
from ..fitting.least_squares import estimate
from ..fitting.results import Fit
from ..model.definition import Model
from ..running.run import solved
from . import death_series, death_warnings


def _prepared(
    series: Any, scenario: Any, population: Any, start: Any, end: Any
) -> tuple[Model, pd.Series, list[str]]:
    """Atkeson's scenario for a series of deaths, their 7-day mean, and any doubts about them."""
    deaths = death_series.deaths_of(series, end=end)
    day0, observed = death_series.window(deaths, start, end)
    last = observed.index[-1].date()
    found = list(death_warnings.of_total(7 * deaths["smooth"].dropna().iloc[::7]))
    found += [*death_warnings.of_rates(deaths), *death_warnings.of_blanks(deaths)]
    if end is not None:
        found += death_warnings.of_slice(deaths)
    people = death_series.population_of(series) if population is None else population
    if scenario is None:
        base = death_series.starting_scenario(day0, last, death_series.american(series))
        found += [death_series.NO_POPULATION] * (people is None)
    else:
        base = resolve(scenario)
    base = base if people is None else death_series.scaled(base, people)
    observed = observed[str(base.start) :]
    death_series.check_toll(observed.sum(), base.population)
    if len(observed):
        found += death_warnings.of_window(deaths["smooth"], observed, start, end)
    return base.replace(days=max((last - base.start).days, 1)), observed, found


def _through(result: Fit, last: date, observed: pd.Series) -> Fit:
    """A fit and its rivals, run on to the `last` day and set beside `observed`."""
    run = solved(result.parameters.replace(days=(last - result.parameters.start).days))
    rivals = tuple(_through(rival, last, observed) for rival in result.rivals)
    return dataclasses.replace(result, run=run, observed=observed, rivals=rivals)


def _to_end(result: Fit, series: Any, end: Any) -> Fit:
    """A fit to deaths, with the days between its last 7-day mean and `end` put back.

    A bundled region is then scored on its published means, as the book plots them. The last three
    draw on later reports, which is why the search has not seen them.
    """
    last, observed = death_series.deaths_of(series, end=end).index[-1], result.observed
    if isinstance(series, str):
        observed = death_series.deaths_of(series)["smooth"][observed.index[0] : last].dropna()
    return _through(result, last.date(), observed)


def fit_deaths(
    series: Any, free: Free, scenario: Any, population: Any, start: Any, end: Any, **search: int
) -> Fit:
    """Atkeson's model, fitted to the 7-day mean of daily deaths."""
    base, observed, found = _prepared(series, scenario, population, start, end)
    result = estimate(base, observed, "daily_deaths", free, may_pile_up=False, **search)
    keys = list(result.estimates.index)
    found += [*result.warnings, *death_warnings.of_deaths(observed, len(keys))]
    if scenario is None and not death_series.american(series):
        found += death_warnings.of_setting(resolve(base), keys, observed.index[-1].date())
    if end is not None:
        result = _to_end(result, series, end)
    return dataclasses.replace(result, warnings=tuple(found))


def reported(series: Any, model: Model, quantity: str, end: Any) -> pd.Series:
    """A bundled region's deaths, or a file's, as observations of a quantity of any model."""
    last = None if end is None else as_when("end", end)
    if isinstance(last, float):
        last = None if model.start is None else model.start + pd.Timedelta(days=last)
    return death_series.deaths_of(series, end=last)[
        "total" if quantity == "cumulative_deaths" else "smooth"
    ]


def shared_out(counts: pd.Series) -> pd.Series:
    """Counts of deaths by days since day 0, with blanks read as in any series of deaths."""
    day0 = pd.Timestamp("1970-01-01")  # any date will do
    dated = counts.set_axis(day0 + pd.to_timedelta(counts.index, "D")).asfreq("D")
    daily = death_series.with_blanks_read(dated)[day0:].dropna()
    return daily.set_axis((daily.index - day0).days)
