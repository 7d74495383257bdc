"""What a fit to COVID-19 deaths needs: the series, a scenario to start from, and its own doubts."""

from __future__ import annotations

import dataclasses
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from .. import data
from ..atkeson.scenarios import resolve
from ..checks.values import as_when
from ..fitting.bounds import Free
from ..fitting.estimation import estimate
from ..fitting.evidence import Evidence, Observed
from ..fitting.observations import Options, as_observed, observations
from ..fitting.results import Fit
from ..model.definition import Model
from ..running.run import solved
from . import death_series, death_warnings
from .populations import scaled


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
    base = base if people is None else scaled(base, people)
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
    if isinstance(series, str) and not result.known_valley().evidence.stated:
        observed = death_series.deaths_of(series)["smooth"][observed.index[0] : last].dropna()
    return _through(result, last.date(), observed)


def _weekly(daily: pd.Series, model: Model) -> tuple[Observed, list[str]]:
    """Weekly totals, which have no weekly cycle, and so can be taken for independent counts."""
    weeks = death_series.weeks_of(daily[: daily.last_valid_index()]).dropna()
    weeks = weeks[weeks.index > str(model.start)]
    doubts = []
    if revised := (weeks < 0).sum():
        doubts.append(f"{revised} weeks with a negative total were left out.")
    weeks = weeks[weeks >= 0].round()  # a report may have been spread over two weeks
    days = (weeks.index - pd.Timestamp(model.start)).days.to_numpy()
    return Observed("daily_deaths", weeks.to_numpy(), days, np.full(len(days), 7), True), doubts


def fit_deaths(
    series: Any,
    free: Free,
    scenario: Any,
    population: Any,
    start: Any,
    end: Any,
    options: Options,
    **search: int,
) -> Fit:
    """Atkeson's model, fitted to the 7-day mean of daily deaths, or to their weekly totals."""
    base, means, found = _prepared(series, scenario, population, start, end)
    stated = options.likelihood is not None or options.noise is not None
    days = (means.index - pd.Timestamp(base.start)).days.to_numpy()
    seen = Observed("daily_deaths", means.to_numpy(), days, np.ones_like(days), True, smoothed=3)
    if len(means):
        if stated:
            daily = death_series.deaths_of(series, end=end)["daily"][means.index[0] :]
            seen, doubts = _weekly(daily if end is not None else daily[: means.index[-1]], base)
            found += doubts
        seen = as_observed(seen, options, base)
    place = death_series.region_of(series), death_series.location_of(series)
    result = estimate(base, Evidence([seen], stated, *place), free, **search)
    keys = list(result.estimates.index)
    found += [*result.warnings, *death_warnings.of_deaths(means, len(keys))]
    if scenario is None and not death_series.american(series):
        found += death_warnings.of_setting(resolve(base), keys, means.index[-1].date())
    if end is not None:
        result = _to_end(result, series, end)
    return dataclasses.replace(result, warnings=tuple(found))


def observed(
    series: Any, model: Model, quantity: str, start: Any, end: Any, stated: bool
) -> tuple[Observed, list[str]]:
    """Deaths, or the counts in a file, as observations of a quantity of any model."""
    is_deaths = quantity == "daily_deaths"
    if not isinstance(series, str | data.CountSeries):
        spread = None if stated else shared_out
        return observations(series, model, quantity, start, end, is_flow=True, share_out=spread)
    last = None if end is None else as_when("end", end)
    if isinstance(last, float):
        last = None if model.start is None else model.start + pd.Timedelta(days=last)
    table = death_series.deaths_of(series, end=last, what=getattr(series, "what", "deaths"))
    smooth = not stated and isinstance(series, str | data.DeathSeries)
    column = "total" if quantity.startswith("cumulative") else "smooth" if smooth else "daily"
    # The reader has left a number for each day that it knows, so there is nothing to share out.
    found, doubts = observations(
        table[column], model, quantity, start, end, is_flow=is_deaths, share_out=pd.Series.copy
    )
    return dataclasses.replace(found, smoothed=3 * (column == "smooth")), doubts


def shared_out(counts: pd.Series) -> pd.Series:
    """Counts of deaths by days since day 0, with blanks read as in any series of deaths."""
    day0 = pd.Timestamp("1970-01-01")  # any date will do
    dated = counts.set_axis(day0 + pd.to_timedelta(counts.index, "D")).asfreq("D")
    daily = death_series.with_blanks_read(dated)[day0:].dropna()
    return daily.set_axis((daily.index - day0).days)
