"""`rt`: the reproduction number from day to day, by the method of Cori and others (2013).

Today's cases are a Poisson count with mean R times the *infectiousness*: the sum of past cases,
each weighted by the chance that the serial interval is as long as its age. If R holds still for a
window of days, and has a gamma prior, its posterior is a gamma distribution too.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammainc, gammaincinv

from ..checks.quantities import ParameterError, check_whole, number_between
from ..checks.values import show_when
from ..figures.panel import Panel
from ..figures.plottable import Plots
from .fit_warnings import warn

Array = Any
PRIOR_MEAN, PRIOR_SD = 5, 5  # as in the R package EpiEstim
FEWEST = 12  # cases in a window, for an error of under 30%


class RtTable(Plots, pd.DataFrame):  # type: ignore[misc]
    """A DataFrame whose `plot` draws the median and its band."""

    def panels(self, show: Any, options: dict[str, Any]) -> list[Panel]:
        """What `plot` draws."""
        own: dict[str, Any] = {
            "band": (self["low"], self["high"]),
            "levels": {"": 1},
            "y": "Reproduction number",
            "title": "Rt, with its 95% interval. Above 1, cases grow",
        }
        return [Panel({"Rt": self[show or "median"]}, **own | options)]


def discretized(mean: float, sd: float, days: int) -> Array:
    """The chance of each serial interval from day 0, if it is one day plus a gamma variable.

    Each real interval is shared between the two whole days around it, which keeps its mean.
    """
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    x = np.maximum(np.arange(-2, days), 0)
    integral = x * gammainc(shape, x / scale) - shape * scale * gammainc(shape + 1, x / scale)
    return np.maximum(np.diff(integral, 2), 0)


def _weights(serial_interval: Any, mean: Any, sd: Any, days: int) -> Array:
    """The serial interval as the user gave it, as a chance for each day from day 0."""
    if (serial_interval is None) == (mean is None and sd is None) or (mean is None) != (sd is None):
        raise ParameterError(
            "Give the serial interval in one way: as daily probabilities from day 0, such as "
            "[0, 0.3, 0.5, 0.2], or as mean=2.6, sd=1.5."
        )
    if serial_interval is None:
        why = "It must be over one day."
        mean = number_between("mean", mean, 1.000001, 1000, "days", why)
        return discretized(mean, number_between("sd", sd, 1e-3, 1000, "days"), days)
    try:
        weights = np.array(serial_interval, float)
    except (TypeError, ValueError):
        weights = np.empty(0)
    if weights.ndim != 1 or len(weights) < 2 or not (weights >= 0).all():
        raise ParameterError(
            f"serial_interval = {serial_interval!r:.40} is not a list of probabilities: write it "
            "like [0, 0.3, 0.5, 0.2], or give mean= and sd=."
        )
    if abs(weights.sum() - 1) > 0.01:
        raise ParameterError(
            f"The serial interval adds up to {weights.sum():.4g}, and not to 1. Divide it by its "
            "sum, or if it is a mean and a standard deviation, give mean= and sd=."
        )
    if isinstance(serial_interval, pd.Series) and list(serial_interval.index) != [
        *range(len(weights))
    ]:
        raise ParameterError("The serial interval's index must be the days 0, 1, 2 and so on.")
    if weights[0]:
        raise ParameterError(
            f"The serial interval starts with {weights[0]:.3g}, which is the chance of 0 days, and "
            "must be 0. If it is the chance of 1 day, put a 0 in front."
        )
    return weights


def _daily(cases: Any) -> pd.Series:
    """A count for every day. Counts that have no days of their own begin on day 1."""
    if hasattr(type(cases), "as_of"):  # from the reader, whose first column is the daily one
        cases = cases.frame.iloc[:, 0]
    if isinstance(cases, pd.DataFrame) and cases.shape[1] == 1:
        cases = cases.iloc[:, 0]
    try:
        series = pd.Series(cases).astype(float)
    except (TypeError, ValueError) as error:
        raise ParameterError(f"The cases are not one series of numbers: {error}.") from None
    if not isinstance(cases, pd.Series | dict):
        series.index = pd.RangeIndex(1, len(series) + 1, name="day")
    elif series.index.inferred_type in ("date", "period"):
        series.index = pd.to_datetime(series.index.astype(str))
    series = series.sort_index()
    series = series.loc[series.first_valid_index() : series.last_valid_index()]
    if isinstance(series.index, pd.DatetimeIndex):
        gaps = np.diff(series.index.tz_localize(None).normalize()) / np.timedelta64(1, "D")
    elif pd.api.types.is_numeric_dtype(series.index):
        gaps = np.diff(series.index)
    else:
        raise ParameterError("Index the cases by day or by date, which pd.to_datetime makes.")
    if (gaps != 1).any():
        at = int(np.argmax(gaps != 1))
        raise ParameterError(
            f"After {show_when(series.index[at])} the cases go on by {gaps[at]:g} days. This needs "
            "one count for every day: share out longer periods, and write 0 for a day with none."
        )
    wrong = series[~(series >= 0) | np.isinf(series)]
    if len(wrong):
        raise ParameterError(
            f"The cases are {wrong.iloc[0]:g} on {show_when(wrong.index[0])}. Each day needs a "
            "count of 0 or more: fill in or correct it, or leave out the days up to it."
        )
    return series


def rt(
    cases: Any,
    serial_interval: Any = None,
    *,
    mean: float | None = None,
    sd: float | None = None,
    window: int = 7,
) -> RtTable:
    """The reproduction number on each day, from daily cases: `rt(cases, mean=2.6, sd=1.5).plot()`.

    This is Cori's method, with EpiEstim's defaults. The serial interval is the time from one case's
    onset to that of a case that it caused. Give its daily probabilities from day 0, or its `mean`
    and `sd`. The result is a table by the last day of each `window`, with the `mean`, the `median`,
    and the `low` and `high` ends of a 95% interval. A list of cases begins on day 1.
    """
    check_whole("window", window, 1)
    series = _daily(cases)
    counts, days = series.to_numpy(), len(series)
    if days <= window or not counts.any():
        raise ParameterError(
            f"There are {days} days and {counts.sum():g} cases. Rt needs some cases, and more than "
            f"the window's {window} days."
        )
    weights = _weights(serial_interval, mean, sd, days)
    infectiousness = np.convolve(counts, weights)[:days]
    # The first day has no past, so the first window begins on the second.
    seen, due = (
        np.convolve(each[1:], np.ones(window), "valid") for each in (counts, infectiousness)
    )
    shape = (PRIOR_MEAN / PRIOR_SD) ** 2 + seen
    scale = 1 / (PRIOR_MEAN / PRIOR_SD**2 + due)
    levels = {"low": 0.025, "median": 0.5, "high": 0.975}
    columns = {name: scale * gammaincinv(shape, level) for name, level in levels.items()}
    table = pd.DataFrame({"mean": shape * scale, **columns}, series.index[window:])
    usual: Any = mean if serial_interval is None else np.arange(len(weights)) @ weights
    table[np.arange(window + 1, days + 1) <= usual] = np.nan  # nobody could have infected them yet

    few = table.index[(seen < FEWEST) & table["mean"].notna()]
    if len(few):
        warn(
            f"Under {FEWEST} cases fall in {len(few):,} of the {len(table):,} windows, first in "
            f"that to {show_when(few[0])}, and last in that to {show_when(few[-1])}. There Rt is "
            "mostly its prior: leave those out, or widen the window."
        )
    levels_off = 2 * counts[0] < counts[-1] < 1.2 * counts[-window]
    if days > 2 * window and (np.diff(counts) >= 0).all() and levels_off:
        warn("These cases never fall. If they are a running total, pass their .diff().")
    return RtTable(table)
