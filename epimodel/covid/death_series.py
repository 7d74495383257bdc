"""The observations that a fit aims at, and the scenario that it starts from."""

from __future__ import annotations

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from .. import data
from ..atkeson.parameters import Parameters
from ..atkeson.scenarios import resolve
from ..checks.quantities import ParameterError, as_date
from ..fitting.forecasts import hub_code
from ..reader import cleaning, regions

DAY0 = Parameters().start
BEFORE_VACCINES = date(2021, 2, 28)  # until then, vaccines had hardly affected deaths
NO_POPULATION = "No population was given, so that of the US was used: give the right one."
BLANKS = (
    "A blank day is unknown, unless it is blank week after week. If its deaths are in the next "
    "report, pass daily.asfreq('D').fillna(0). If they are lost, interpolate them."
)


def reports_of(series: Any, verb: str = "fit", what: str = "deaths") -> pd.DataFrame:
    """Any form of a series, as a table with a row for every date. Its columns say "deaths"."""
    counted = series.what if isinstance(series, data.CountSeries) else what
    if (counted == "deaths") != (what == "deaths"):
        raise ParameterError(f"Cannot {verb} this series as {what}: it was read as {counted}.")
    frame = data.deaths(series) if isinstance(series, str) else getattr(series, "frame", series)
    if isinstance(frame, pd.DataFrame) and counted != "deaths":
        own = frame.filter([f"daily_{counted}", f"cumulative_{counted}"])
        frame = own.rename(columns=lambda name: f"{name.partition('_')[0]}_deaths")
    frame = frame.to_frame("daily_deaths") if isinstance(frame, pd.Series) else frame
    if isinstance(frame, pd.DataFrame) and frame.index.inferred_type == "date":
        frame = frame.set_axis(pd.to_datetime(frame.index))  # as grouping by .dt.date leaves it
    if not (
        isinstance(frame, pd.DataFrame)
        and "daily_deaths" in frame
        and isinstance(frame.index, pd.DatetimeIndex)
        and frame.index.is_unique
        and frame["daily_deaths"].count()
    ):
        raise ParameterError(
            f"Cannot {verb} this {type(series).__name__}: pass a bundled region's name, a series "
            f"from data.read, or a pandas Series of daily {what} with one row for each date. "
            "Its index must be a DatetimeIndex, which pd.to_datetime makes."
        )
    frame = frame.sort_index().tz_localize(None)
    frame = frame.set_axis(frame.index.normalize())
    for twice in frame.index[frame.index.duplicated()]:
        raise ParameterError(f"{twice.date()} has several rows: add up each day's {what} first.")
    return frame.asfreq("D")


def with_blanks_read(reported: pd.Series) -> pd.Series:
    """Deaths by day, where blanks mean what they would to `data.read`."""
    dates = reported.dropna().index
    gaps = dates.to_series().diff().dt.days
    if not (gaps > 1).any() and not cleaning.one_weekday(reported):
        return reported
    if gaps.median() > 7 and not dates.is_month_end.all():  # nothing shows what such rows cover
        return reported
    daily = cleaning.spread(reported)
    return daily.reindex(daily.index.union(reported.index))


def _seven_day_means(daily: pd.Series) -> pd.Series:
    """The centered mean of the days that are sure, where there are four or more.

    The report after an unknown day is not sure, since that day's deaths may or may not be in it.
    """
    inside = daily.ffill().shift(3).notna() & daily.bfill().shift(-3).notna()
    after_gap = daily.shift().isna() & daily.ffill().shift().notna()
    return daily.mask(after_gap).rolling(7, center=True, min_periods=4).mean().where(inside)


def deaths_of(
    series: Any, verb: str = "fit", end: Any = None, what: str = "deaths"
) -> pd.DataFrame:
    """The deaths, or the counts of `what` else, as they were known on `end`, on every date.

    The columns are `reported`, as given, then `daily`, the `total`, and `smooth`, the 7-day mean.
    """
    frame = reports_of(series, verb, what)
    cleaned = isinstance(series, data.CountSeries)
    if end is not None:
        end, first = as_date("end", end), frame["daily_deaths"].dropna().index[0].date()
        if end < first:
            raise ParameterError(f"end = {end} is outside the data, which begin on {first}.")
        frame = reports_of(series.as_of(end), verb, what) if cleaned else frame[: str(end)]
    reported = frame["daily_deaths"].astype(float)
    reported = reported.where(reported.abs() < float("inf"))
    daily = reported if cleaned else with_blanks_read(reported)
    total = frame.get("cumulative_deaths", daily.cumsum())
    smooth = _seven_day_means(daily)
    table = pd.DataFrame({"reported": reported, "daily": daily, "total": total, "smooth": smooth})
    table.attrs = dict(frame.attrs)
    return table


def weeks_of(daily: pd.Series) -> pd.Series:
    """Totals of seven days, counted back from the last. A week with an unknown day is unknown."""
    days = np.concatenate([np.full(-len(daily) % 7, np.nan), daily]).reshape(-1, 7)
    totals = days.sum(axis=1).round(9)  # so that seven sevenths of a report make it whole again
    return pd.Series(totals, daily.index[::-7][::-1].rename("week_ending"), name="Deaths per week")


def bundled_name(series: Any) -> str | None:
    """The name of the US or of a state, if the series is known to be from there."""
    name = series if isinstance(series, str) else region_of(series)
    if not name:
        return None
    try:
        found = regions.find(name, ["US", *data.states()])[0]
    except ValueError:
        return None
    if found == "US" or isinstance(series, str | pd.Series | pd.DataFrame):
        return found
    is_state = getattr(series, "us_state", None)
    if is_state is None:  # not from a file, so there is only the name to go by
        is_state = not regions.is_country(name)
    return found if is_state else None


def population_of(series: Any) -> int | None:
    """The population, if the series is a bundled region's name, or was read for one."""
    name = None if isinstance(series, pd.Series | pd.DataFrame) else bundled_name(series)
    return None if name is None else data.population(name)


def region_of(series: Any) -> str:
    """The name of the place that a series is from, if it says."""
    if isinstance(series, str):
        series = data.deaths(series)
    if isinstance(series, pd.Series | pd.DataFrame):
        return str(series.attrs.get("region", ""))
    return str(getattr(series, "region", ""))


def location_of(series: Any) -> str:
    """What the Forecast Hub calls the US or a state, and any other place's own name."""
    name = bundled_name(series)
    if name is None:
        return series if isinstance(series, str) else region_of(series)
    return hub_code(name)


def american(series: Any) -> bool:
    """Whether a series is known to be from the US or one of its states."""
    return bundled_name(series) is not None


def window(deaths: pd.DataFrame, start: Any, end: Any) -> tuple[date, pd.Series]:
    """The model's day 0, and the 7-day means to fit: by default, those of its first year."""
    smooth = deaths["smooth"].dropna()
    if smooth.empty:
        advice = f" {BLANKS}" if deaths["daily"].isna().any() else ""
        raise ParameterError(f"There are too few known days for even one 7-day mean.{advice}")
    covered = f"The 7-day means run from {smooth.index[0].date()} to {smooth.index[-1].date()}."
    seen = deaths["total"][deaths["total"] > 0]
    day0 = DAY0
    # An outbreak that begins in some other season or year gets a day 0 of its own.
    if len(seen) and seen.iloc[0] < 100 and not -60 < (seen.index[0].date() - DAY0).days < 150:
        day0 = seen.index[0].date() - timedelta(30)
    first = max(day0, smooth.index[0].date()) if start is None else as_date("start", start)
    day0 = min(day0, first, smooth.index[-1].date())
    year_end = day0 + timedelta(365)
    last = as_date("end", end) if end is not None else year_end
    if end is None and (last - first).days < 90:
        last = first + timedelta(365)
    observed = smooth[
        str(min(first, smooth.index[-1].date()) if start is None else first) : str(last)
    ]
    if last < first and start is not None:
        raise ParameterError(f"end = {last} is before start = {first}: swap them.")
    if not observed.sum() > 0:
        raise ParameterError(f"There are no deaths to fit from {first} to {last}. {covered}")
    return day0, observed


def starting_scenario(day0: date, last: date, american: bool = True) -> Parameters:
    """The paper's scenario for a period, or for another place or time, one with no variant."""
    if day0 == DAY0 and american:
        return resolve("nber/us" if last <= BEFORE_VACCINES else "2023/baseline")
    us = resolve("nber/us", variants=[], start=day0)
    return us.replace(
        fatigue_date=us.fatigue_date + (day0 - DAY0), seasonal_peak=us.seasonal_peak + (day0 - DAY0)
    )


def check_toll(deaths: float, population: float) -> None:
    """Refuse more deaths than people."""
    if deaths > population:
        raise ParameterError(
            f"population = {population:,.0f} is less than the {deaths:,.0f} deaths: "
            "give it in people, and check that the deaths are daily."
        )
