"""`forecast`: turn a series into weeks, hand them to `outlook`, and present the result."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ..atkeson.parameters import Parameters
from ..checks.quantities import ParameterError, as_date, show_date, unknown
from ..fitting.fit_warnings import warn
from ..fitting.forecasts import LEVELS, WEEKS, Forecast, no_change
from . import death_series
from .death_series import location_of, weeks_of
from .death_warnings import of_rates, of_slice, of_total, of_weeks
from .kalman import NO_FEEDBACK, Constants, outlook
from .kalman_cases import LONGEST, WEIGHT, CaseConstants, outlook_with_cases

HEMISPHERES = {"north": 1, "south": -1, "tropics": 0}
FEWEST_CASE_WEEKS = 6
SOLSTICE = 355  # December 21, as a day of the year


def _past(series: Any, end: Any) -> tuple[pd.Series, list[str]]:
    """The weeks up to `end`, or up to the last report before it, and any doubts about them."""
    if end is not None:
        first, last = death_series.reports_of(series, "forecast").index[[0, -1]].date
        if not first <= (end := as_date("end", end)) < last + timedelta(weeks=1):
            raise ParameterError(f"end = {end} is outside the data, {first} to {last}.")
    deaths = death_series.deaths_of(series, "forecast", end)
    daily = deaths["daily"]
    weeks = weeks_of(daily[: daily.last_valid_index()])
    if (weeks.iloc[-8:] >= 0).sum() < 2:
        advice = f" {death_series.BLANKS}" if daily.iloc[-56:].isna().any() else ""
        raise ParameterError(
            f"Of the eight weeks to {weeks.index[-1].date()}, fewer than two have a whole count of "
            f"deaths. A forecast needs two, from daily or weekly reports.{advice}"
        )
    return weeks, [*of_rates(deaths), *of_slice(deaths)]


def _weekly_cases(cases: Any, weeks: pd.Series) -> tuple[pd.Series | None, list[str]]:
    """The cases in the same weeks as the deaths, or None if they are too few, and any doubts."""
    last = weeks.index[-1]
    first = (
        death_series.reports_of(cases, "forecast from", "cases")["daily_deaths"].dropna().index[0]
    )
    counts = pd.Series(np.nan, weeks.index)
    if first <= last:
        daily = death_series.deaths_of(cases, "forecast from", last, "cases")["daily"]
        counts = weeks_of(daily.reindex(pd.date_range(daily.index[0], last))).reindex(weeks.index)
    known = counts > 0
    if known.iloc[-LONGEST:].sum() < FEWEST_CASE_WEEKS or not known.iloc[-2:].any():
        return None, [
            f"The cases were not used. That takes {FEWEST_CASE_WEEKS} whole weeks of the {LONGEST} "
            f"to {show_date(last)}, with one of the last two."
        ]
    if counts[known].iloc[-LONGEST:].sum() <= weeks[known].iloc[-LONGEST:].sum():
        raise ParameterError(
            "There are no more cases than deaths in the last weeks. Give the deaths first, and the "
            "cases as counts of people."
        )
    return counts, [doubt.replace("deaths", "cases") for doubt in of_total(counts.dropna())]


def _table(quantiles: Any, weeks: pd.Series) -> pd.DataFrame:
    ahead = pd.date_range(weeks.index[-1], periods=WEEKS + 1, freq="7D", name="week_ending")[1:]
    return pd.DataFrame(quantiles, ahead, pd.Index(LEVELS, name="level"))


def usual_holidays(years: Iterable[int], american: bool) -> list[date]:
    """The days that are known to hold up reports. Thanksgiving is November's fourth Thursday."""
    days = []
    for year in years:
        thanksgiving = date(year, 11, 22 + (3 - date(year, 11, 22).weekday()) % 7)
        days += [date(year, 1, 1), *[thanksgiving] * american, date(year, 12, 25)]
    return days


def calendar_of(last: Any, count: int, hemisphere: str, holidays: list[date]) -> tuple[Any, Any]:
    """How wintry each of `count` weeks to `last` is, and its holidays, and so for four more."""
    ends = np.datetime64(last, "D") + 7 * np.arange(1 - count, WEEKS + 1)
    day = (ends - ends.astype("M8[Y]")).astype(int) + 1
    since = (ends[:, None] - np.array(holidays, "M8[D]")).astype(int)
    winter = HEMISPHERES[hemisphere] * np.cos(2 * np.pi * (day - SOLSTICE) / 365.25)
    return winter, (since // 7 == 0).sum(axis=1)


def forecast(
    series: Any,
    population: float | None = None,
    *,
    end: Any = None,
    hemisphere: str | None = None,
    holidays: Iterable[Any] | None = None,
    feedback: bool = True,
    cases: Any = None,
) -> Forecast:
    """Forecast deaths in the four weeks after the series ends: `forecast("Texas")`.

    `series` is what `fit` takes: a bundled region's name, a series from `data.read`, or daily
    deaths by date. One row a week is read as weekly totals. Nothing after `end` is used.
    `hemisphere` is "north" (the default), "south", or "tropics" for no seasons. `holidays` are the
    dates that hold up reports: by default Christmas and New Year's Day, and in the US Thanksgiving.
    Without `feedback`, people ignore deaths. The method is in `epimodel/covid/kalman.py`.

    `cases` are the same place's daily or weekly cases by date, or a series from `data.read` with
    `what="cases"`. They run weeks ahead of deaths, and so sharpen the forecast. None is used from
    after the last week of deaths.
    """
    weeks, doubts = _past(series, end)
    american, notes = death_series.american(series), []
    people = death_series.population_of(series) if population is None else population
    if people is None:
        people = Parameters().population
        notes.append(warn(death_series.NO_POPULATION))
    people = Parameters().quantity("population").check("population", people)
    death_series.check_toll(weeks.sum(), people)
    for doubt in [*doubts, *of_weeks(weeks)]:
        notes.append(warn(doubt))
    if hemisphere not in (None, *HEMISPHERES):
        raise ParameterError(unknown("hemisphere", hemisphere, HEMISPHERES))
    if hemisphere is None and not american:
        notes.append("Assumes a northern winter. If not, pass hemisphere='south' or 'tropics'.")
    if holidays is None:
        days = usual_holidays(range(weeks.index[0].year, weeks.index[-1].year + 2), american)
    else:
        given = [holidays] if isinstance(holidays, str | date) else holidays
        days = [as_date("A holiday", day) for day in given]
    winter, closed = calendar_of(weeks.index[-1], len(weeks), hemisphere or "north", days)
    if holidays is None and closed[-WEEKS - 1 :].any():
        names = f"{'Thanksgiving, ' * american}Christmas and New Year"
        notes.append(f"Assumes that {names} delay some reports. If not, pass holidays=[].")

    counts = None
    if cases is not None:
        if not feedback or isinstance(cases, str):
            raise ParameterError(
                "Give cases as a series by date, since none are bundled, and leave feedback on."
            )
        counts, doubts = _weekly_cases(cases, weeks)
        for doubt in doubts:
            notes.append(warn(doubt))
    if counts is None:
        constants = Constants() if feedback else NO_FEEDBACK
        quantiles, trust, _ = outlook(weeks.to_numpy(), winter, closed, people, constants)
    else:
        series_of_both = weeks.to_numpy(), counts.to_numpy()
        quantiles, trust, state = outlook_with_cases(
            *series_of_both, winter, closed, people, CaseConstants()
        )
        notes.append(f"Deaths are taken to follow {state[WEIGHT]:.0%} of any change in cases.")
    for day, count in weeks[trust < 0.5].iloc[::-1].items():
        if (weeks.index[-1] - day).days < 7 * WEEKS:
            why = "is incomplete" if np.isnan(count) else f"is out of line, at {count:,.0f}"
            notes.append(f"The week to {show_date(day)} {why}, and was given little or no weight.")
    table = _table(quantiles.round(), weeks)
    return Forecast(
        table, weeks, death_series.region_of(series), tuple(notes), _code=location_of(series)
    )


def baseline(series: Any, population: float | None = None, *, end: Any = None) -> Forecast:
    """The Forecast Hub's forecast of no change. It has no use for the `population`.

    The median is last week's count. Each week ahead adds one of the past weekly changes, up or
    down, and the result is cut at zero.
    """
    weeks, doubts = _past(series, end)
    for doubt in doubts:
        warn(doubt)
    quantiles = no_change(weeks.dropna().to_numpy(), WEEKS)
    return Forecast(
        _table(quantiles, weeks),
        weeks,
        death_series.region_of(series),
        tuple(doubts),
        _code=location_of(series),
    )
