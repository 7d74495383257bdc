"""What a column's own numbers show: new deaths, a running total, or a rolling sum."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .cleaning import one_weekday

SURE = 25  # steps that a daily count would take only by a run of luck


def is_whole(reports: pd.Series) -> bool:
    """Whether every number could be a count of people."""
    return bool((reports.dropna() % 1 == 0).all())


def apparent_kind(series: Sequence[pd.Series], sure: int = SURE) -> str | None:
    """Whether some series of one column are clearly "daily" or "cumulative".

    New deaths fall about as often as they rise. A total rises or stands, but for corrections. Fast
    growth proves nothing, since new deaths do that too.
    """
    pairs, last, most = [], 0.0, 0.0
    for reports in series:
        values = (reports[reports != 0] if one_weekday(reports) else reports).dropna().to_numpy()
        if len(values):
            pairs.append([values[:-1], np.diff(values)])
            last, most = last + values[-1], most + values.max()
    before, steps = np.hstack([[[], []], *pairs])
    falls, rises, stands = (steps < 0).sum(), (steps > 0).sum(), ((steps == 0) & (before > 0)).sum()
    slow = ((steps > 0) & (steps <= np.maximum(before / 4, 2))).sum()
    if slow + min(stands, rises) - 4 * falls >= sure and 5 * falls < rises and last > 0.8 * most:
        return "cumulative"
    lost = -steps[steps < 0].sum() / max(steps[steps > 0].sum(), 1e-9)  # the share of the rise
    often = falls >= 3 and 3 * falls >= rises and stands <= rises + falls
    if often and (lost >= 0.7 or lost >= 0.3 and last < 0.6 * most or 2 * falls >= max(rises, 24)):
        return "daily"
    return None


def unrolled(sums: pd.Series, window: int) -> pd.Series | None:
    """The daily deaths behind sums of the last `window` days, if they are beyond doubt.

    Each day's deaths are the change in the sum, and those that have just dropped out of it. That
    needs a start from nothing, and any flaw in the sums comes back as negative days.
    """
    sums = sums.loc[sums.first_valid_index() : sums.last_valid_index()].asfreq("D")
    if sums.isna().any() or sums.iloc[0] or not is_whole(sums):
        return None
    changes = sums.diff().fillna(0)
    daily = changes.groupby(np.arange(len(sums)) % window).cumsum()
    return daily if -daily.clip(upper=0).sum() <= 0.002 * daily.sum() else None


def _cannot_be_sums(values: np.ndarray) -> bool:
    """Whether, for any window, the days behind such sums would often be negative.

    The days before the first sum are unknown, but none of them can exceed it.
    """
    sums = np.trim_zeros(values, "f")
    if len(sums) < 10:
        return False
    changes = np.diff(sums, prepend=sums[0])
    for window in range(2, min(31, len(sums) // 2) + 1):
        days = np.concatenate([changes[first::window].cumsum() for first in range(window)])
        if (days < -abs(sums[0])).sum() < max(3, len(sums) / 10):  # a few may be revisions
            return False
    return True


def is_smoothed(reports: pd.Series) -> bool:
    """Whether numbers a day apart look like rolling sums or means, of any length.

    Raw counts differ from the next day's about as much as from those a few days on. Sums of three
    days or more differ by 0.58 as much, or less. A sharp wave can look the same, so unless its
    numbers rule sums out, this is a reason to ask, and no proof.
    """
    values = reports.dropna()
    if len(values) < 10 or (values.index[-1] - values.index[0]).days > 1.1 * len(values):
        return False
    if _cannot_be_sums(values.to_numpy()):
        return False
    roots = np.sqrt(values.clip(lower=0))  # so that the peaks do not decide alone

    def smooth(series: pd.Series, limit: float) -> bool:
        near, week, *far = (series.diff(lag).abs().mean() for lag in (1, 7, 3, 4, 5))
        return bool(near < limit * np.mean(far) and near < 1.1 * week)  # or it is a weekly rhythm

    # Without its trend, or else with it, provided that one day's jump is not undone the next.
    if smooth(roots - roots.rolling(21, center=True, min_periods=1).median(), 0.72):
        return True
    steps = np.diff(np.trim_zeros(roots.to_numpy(), "f"))  # not the leap with which reports begin
    steps = steps - steps.sum() / max(len(steps), 1)
    return smooth(roots, 0.8) and bool(steps[1:] @ steps[:-1] > -0.2 * steps @ steps)
