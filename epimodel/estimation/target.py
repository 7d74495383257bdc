"""The observations that a fit aims at, and the scenario that it starts from."""

from __future__ import annotations

from datetime import date, timedelta
from typing import Any

import pandas as pd

from .. import data
from ..inputs.quantities import ParameterError, as_date
from ..inputs.values import as_when, day_of
from ..model.definition import Model
from ..model.parameters import Parameters
from ..model.run import calendar
from ..model.scenarios import resolve

DAY0 = Parameters().start
BEFORE_VACCINES = date(2021, 2, 28)  # until then, vaccines had hardly affected deaths
NO_POPULATION = "No population was given, so that of the US was used: give the right one."


def deaths_of(series: Any, verb: str = "fit") -> pd.DataFrame:
    """Daily and cumulative deaths, and their 7-day mean, on every date."""
    frame = data.deaths(series) if isinstance(series, str) else getattr(series, "frame", series)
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
            "from data.read, or a pandas Series of daily deaths with one row for each date. "
            "Its index must be a DatetimeIndex, which pd.to_datetime makes."
        )
    frame = frame.sort_index().tz_localize(None)
    frame = frame.set_axis(frame.index.normalize())
    for twice in frame.index[frame.index.duplicated()]:
        raise ParameterError(f"{twice.date()} has several rows: add up each day's deaths first.")
    frame = frame.asfreq("D")
    daily = frame["daily_deaths"].astype(float)
    daily = daily.where(daily.abs() < float("inf"))
    smooth = daily.rolling(7, center=True, min_periods=4).mean()
    inside = daily.ffill().shift(3).notna() & daily.bfill().shift(-3).notna()
    total = frame.get("cumulative_deaths", daily.cumsum())
    return pd.DataFrame({"daily": daily, "total": total, "smooth": smooth.where(inside)})


def population_of(series: Any) -> int | None:
    """The population, if the series is named for a bundled region."""
    try:
        name = series if isinstance(series, str) else series.region
        return None if name == "Georgia" and name is not series else data.population(name)
    except (AttributeError, ValueError):
        return None


def region_of(series: Any) -> str:
    """The name of the place that a series is from, if it says."""
    if isinstance(series, str):
        series = data.deaths(series)
    if isinstance(series, pd.Series | pd.DataFrame):
        return str(series.attrs.get("region", ""))
    return str(getattr(series, "region", ""))


def american(series: Any) -> bool:
    """Whether a series is known to be from the US or one of its states."""
    if isinstance(series, pd.Series | pd.DataFrame):
        return region_of(series) in ("US", *data.states())
    return population_of(series) is not None


def window(deaths: pd.DataFrame, start: Any, end: Any) -> tuple[date, pd.Series]:
    """The model's day 0, and the 7-day means to fit: by default, those of its first year."""
    smooth = deaths["smooth"].dropna()
    if smooth.empty:
        raise ParameterError("There are too few days of data for even one 7-day mean.")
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


def scaled(base: Parameters, population: Any) -> Parameters:
    """A scenario for another population, with the same share exposed on day 0."""
    people = base.quantity("population").check("population", population)
    seeded = base.initial_exposed * people / base.population
    return base.replace(population=people, initial_exposed=seeded)


def observations(
    series: Any, model: Model, quantity: str, start: Any, end: Any
) -> tuple[Model, pd.Series]:
    """A series on a model's own calendar, and the model with enough days to reach its end."""
    if (found := model.problem().find([quantity])) != [quantity]:
        raise ParameterError(
            f"{quantity} has groups: match one, such as {found[0]!r}, or report their sum."
        )
    if isinstance(series, str | data.DeathSeries):
        series = deaths_of(series)["total" if quantity == "cumulative_deaths" else "smooth"]
    series = getattr(series, "frame", series)
    if isinstance(series, pd.DataFrame):
        if quantity not in series and series.shape[1] > 1:
            raise ParameterError(f"The table has no column {quantity!r}: pass the one to match.")
        series = series[quantity] if quantity in series else series.iloc[:, 0]
    try:
        series = pd.Series(series).astype(float).dropna()
    except (ValueError, TypeError) as error:
        raise ParameterError(f"The observations are not one series of numbers: {error}.") from None

    def day(name: str, when: Any) -> float:
        return day_of(as_when(name, when), model.start)

    series.index = [day("An observation's date", when) for when in series.index]
    series = series.sort_index().loc[
        None if start is None else day("start", start) : None if end is None else day("end", end)
    ]
    if not series.any():
        raise ParameterError("There is nothing to fit: the observations are all missing or zero.")
    for wrong, cause in [
        (series.index < 0, "is before day 0: begin the model sooner, or give start="),
        (series.index % 1 != 0, "is not a whole day"),
        (series.index.duplicated(), "has two observations: keep one"),
        (series.abs() == float("inf"), "has an infinite value"),
    ]:
        if wrong.any():
            raise ParameterError(f"Day {series.index[wrong][0]:g} of the observations {cause}.")
    model = model.replace(days=max(model.days, int(series.index[-1])))
    return model, series.set_axis(calendar(model)[series.index.astype(int)])
