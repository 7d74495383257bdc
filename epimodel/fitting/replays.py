"""Score forecasts of any series, in whatever periods they are made for."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..checks.quantities import ParameterError
from ..checks.values import as_when, day_of, show_when
from ..running.run import calendar
from .estimation import refitted
from .evidence import Observed
from .forecasts import Forecast, no_change, scored
from .periods import spans_of
from .results import Fit

MOST_DATES = 8  # by default


def _usual_days(days: Any) -> list[int]:
    """Days in the later half of a series, each with an observation after it."""
    later = days[len(days) // 2 - 1 : -1]
    return [int(day) for day in later[:: -(-len(later) // MOST_DATES) or 1]]


def _scores(forecast: Forecast, whole: Observed, ends: Any) -> pd.DataFrame:
    """A row for each period of a forecast, whose last days are `ends`."""
    truth, past = whole.by_period(ends, forecast.every), forecast.observed.dropna().to_numpy()
    if len(past) < 2:
        raise ParameterError("The baseline needs two whole periods before it: give a later date.")
    rival = scored(no_change(past, len(ends)), truth)
    steps = np.arange(1, len(ends) + 1)
    ahead = (
        {"weeks_ahead": steps} if forecast.every == 7 else {"days_ahead": steps * forecast.every}
    )
    own = scored(forecast.quantiles.to_numpy(), truth)
    beside = {f"baseline_{key}": rival[key] for key in ("wis", "error")}
    return pd.DataFrame(ahead | {"observed": truth} | own | beside)


def _by_days(table: pd.DataFrame) -> pd.DataFrame:
    if "weeks_ahead" in table:
        table = table.assign(weeks_ahead=7 * table["weeks_ahead"])
    return table.rename(columns={"weeks_ahead": "days_ahead"})


def _replay(
    dates: Iterable[Any], first: Any, last: Any, score: Callable[[Any], pd.DataFrame]
) -> pd.DataFrame:
    tables = []
    for when in dates:
        if not first < when < last:
            raise ParameterError(
                f"There is no observation both before and after {show_when(when)}: they run from "
                f"{show_when(first)} to {show_when(last)}."
            )
        try:
            tables.append(score(when).assign(date=when))
        except Exception as error:
            error.add_note(f"In the forecast from {show_when(when)}.")
            raise
    scores = pd.concat(tables).dropna(subset="observed") if tables else pd.DataFrame()
    if scores.empty:
        raise ParameterError(
            "No forecast has a whole period after it to score: give earlier dates."
        )
    return scores[["date", *scores.columns[:-1]]].reset_index(drop=True)


def of_fit(fit: Fit, dates: Iterable[Any] | None) -> pd.DataFrame:
    """Make a fit again from what was known on each date, and score each of its series."""
    evidence, model = fit.known_valley().evidence, fit.parameters
    index = calendar(model.replace(days=evidence.last_day))
    leading = evidence.series[0]
    days = _usual_days(leading.days + leading.smoothed)
    if dates is not None:
        days = [int(day_of(as_when("A date", when), model.start)) for when in dates]

    def score(when: Any) -> pd.DataFrame:
        earlier, tables = refitted(fit, index.get_loc(when)), []
        for name in earlier.known_valley().evidence.quantities:
            forecast = earlier.forecast(name)
            ends = forecast.quantiles.index - index[0]
            ends = np.asarray(ends if model.start is None else ends.days)
            table = _scores(forecast, fit.series_of(name), ends)
            tables.append(table.assign(region=evidence.region, quantity=name))
        if len({table.columns[0] for table in tables}) > 1:  # some by week, and some by day
            tables = [_by_days(table) for table in tables]
        return pd.concat(tables)

    step = 1 if model.start is None else pd.Timedelta(days=1)
    whens = [index[0] + day * step for day in days]
    return _replay(whens, index[leading.days[0]], index[-1], score)


def of_function(
    forecaster: Callable[[pd.Series], Any], series: pd.Series, dates: Iterable[Any] | None
) -> pd.DataFrame:
    """Hand a function the past of a series that is numbered by day, and score its `Forecast`."""
    series = series.dropna().sort_index()
    days = series.index.to_numpy().astype(int)
    whole = Observed("", series.to_numpy(float), days, np.ones_like(days))

    def score(day: int) -> pd.DataFrame:
        known = days <= day  # which copies, since a slice would still be attached to the future
        forecast = forecaster(series[known])
        if not isinstance(forecast, Forecast):
            raise ParameterError(
                f"The forecast is {forecast!r:.40}. Here it must be a fit's .forecast()."
            )
        seen = whole
        if forecast.is_flow:
            seen = dataclasses.replace(whole, is_flow=True, spans=spans_of(days))
        return _scores(forecast, seen, forecast.quantiles.index.to_numpy()).assign(region="")

    whens: list[Any] = (
        _usual_days(days) if dates is None else [as_when("A date", when) for when in dates]
    )
    if not all(isinstance(when, float | int) for when in whens):
        raise ParameterError("The series is numbered by day, so give days, as in dates=[7, 8].")
    return _replay([int(when) for when in whens], days[0], days[-1], score)
