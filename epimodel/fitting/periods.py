"""The days that each count of a flow covers, and a curve's totals over them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

Array = Any
HABIT = 14  # days of counts, from which a weekday that is always blank is taken to be a habit


def spans_of(days: Array, dates: pd.Index | None = None) -> Array | None:
    """How many days, up to its own, each count covers. None if their spacing does not show it.

    A count that is missing leaves a gap, and does not lengthen the next. But a weekday that is
    always blank, as Sunday may be, is covered by the count after it.
    """
    if len(days) < 2:
        return None
    gaps = np.diff(days)
    if isinstance(dates, pd.DatetimeIndex) and dates.is_month_end.all():
        return dates.days_in_month.to_numpy()
    if gaps.min() > 1 and not (gaps % gaps.min()).any():
        return np.full(len(days), gaps.min())
    weekdays = np.unique(days % 7)
    could_be = np.isin(np.arange(days[0], days[-1] + 1) % 7, weekdays).sum()
    if len(weekdays) < 7 and days[-1] - days[0] >= HABIT and len(days) > 0.8 * could_be:
        since_the_last = np.diff(weekdays, prepend=weekdays[-1] - 7)
        return since_the_last[np.searchsorted(weekdays, days % 7)]
    return np.ones(len(days), int) if np.median(gaps) == 1 else None


def totals(curves: Array, days: Array, spans: Array) -> Array:
    """The sum of each curve over the `spans` that end on `days`. Its last axis is the day."""
    if (spans == 1).all():
        return curves[..., days]
    so_far = np.cumsum(curves, axis=-1)
    before = np.where(days >= spans, so_far[..., np.maximum(days - spans, 0)], 0)
    return so_far[..., days] - before


def regrouped(values: Array, days: Array, spans: Array, ends: Array, length: int) -> Array:
    """The counts of the `length` days up to each of `ends`, or NaN where those are not known."""
    found = np.full(len(ends), np.nan)
    for i, end in enumerate(ends):
        inside = (days <= end) & (days - spans >= end - length)
        if spans[inside].sum() == length:
            found[i] = values[inside].sum()
    return found.round(9)  # so that seven sevenths of a count make it whole again
