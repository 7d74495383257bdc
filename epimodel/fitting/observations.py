"""Observations of any quantity of a model, set on that model's own calendar."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..checks.quantities import ParameterError
from ..checks.values import as_when, day_of
from ..model.definition import Model
from ..running.run import calendar

DAYS = r"(?<![a-z])(days?|dates?|t|time)(?![a-z])"  # in the name of an index
FLOWS = r"^(?!.*(cum|total)).*(?<![a-z])(daily|new|incidence|per_day)(?![a-z])"  # of a quantity


def _column(series: Any, quantity: str) -> pd.Series:
    """One series of numbers, from a run, a table or anything that pandas takes for one."""
    series = getattr(series, "frame", series)
    if isinstance(series, pd.DataFrame):
        if quantity not in series and series.shape[1] > 1:
            raise ParameterError(f"The table has no column {quantity!r}: pass the one to match.")
        series = series[quantity] if quantity in series else series.iloc[:, 0]
    try:
        return pd.Series(series).astype(float)
    except (ValueError, TypeError) as error:
        raise ParameterError(f"The observations are not one series of numbers: {error}.") from None


def _doubts_of_index(index: pd.Index) -> Iterator[str]:
    """An index that does not say that it holds days."""
    name = str(index.name).lower()
    if isinstance(index, pd.PeriodIndex) and index.freqstr != "D":
        yield (
            "Each observation was taken to be from the first day of its period. To choose the "
            "day, pass series.to_timestamp(how='start') or how='end'."
        )
    if not pd.api.types.is_numeric_dtype(index) or re.search(DAYS, name):
        return
    if index.name is not None:
        yield (
            f"The index {index.name!r} was taken to count days since day 0. If it does, name it "
            "'day'. If not, index the observations by day or by date."
        )
    elif isinstance(index, pd.RangeIndex) and (index.start, index.step) == (0, 1):  # row numbers
        yield (
            "The observations have no days or dates, so they were taken to be from days 0 to "
            f"{len(index) - 1}. Say which with pd.Series(values, pd.Index(days, name='day'))."
        )


def _between(series: pd.Series, model: Model, start: Any, end: Any) -> pd.Series:
    """The observations from `start` to `end`, by days since day 0."""

    def day(name: str, when: Any) -> float:
        return day_of(as_when(name, when), model.start)

    series = series.set_axis([day("An observation's date", when) for when in series.index])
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
    return series


def observations(
    series: Any,
    model: Model,
    quantity: str,
    start: Any,
    end: Any,
    cleaned: bool,
    share_out: Callable[[pd.Series], pd.Series] | None,
) -> tuple[Model, pd.Series, list[str]]:
    """The model with enough days to reach a series' end, the series, and any doubts about it.

    Counts that are not yet `cleaned` may be late. `share_out` spreads them over their blank days.
    """
    problem = model.problem()
    if (found := problem.find([quantity])) != [quantity]:
        raise ParameterError(
            f"{quantity} has groups: match one, such as {found[0]!r}, or report their sum."
        )
    series = _column(series, quantity)
    doubts = list(_doubts_of_index(series.index))
    series = _between(series.dropna(), model, start, end)

    # A level, such as the number in bed, is simply not seen on a blank day. A count may be late.
    if not cleaned and (series % 1 == 0).all() and len(series) > 1:
        is_flow = re.search(FLOWS, quantity.lower()) or problem.system.is_daily(quantity)
        if share_out:
            series = share_out(series)
        elif is_flow and np.diff(series.index).mean() > 1.1:
            doubts.append(
                f"Each observation was taken to be one day's {quantity}. If it also counts the "
                "blank days before it, fit their .cumsum() to a running total in the model."
            )
    if problem.system.is_daily(quantity) and series.index[0] == 0 and series.iloc[0] != 0:
        doubts.append(
            f"{quantity} counts the day up to each row, so the model has none on day 0. Begin the "
            "model a day before the first count."
        )
    model = model.replace(days=max(model.days, int(series.index[-1])))
    return model, series.set_axis(calendar(model)[series.index.astype(int)]), doubts
