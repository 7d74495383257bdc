"""Monthly hours of work as a daily series."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from .. import data
from ..checks.quantities import ParameterError


def daily_hours(indicator: pd.Series | None = None) -> pd.Series:
    """US hours of work on each day, relative to February 2020.

    Between the monthly figures this is a cubic spline. Given a daily `indicator` in any units, such
    as employment or mobility, it follows that series instead, scaled by a regression on the monthly
    figures and shifted to pass through them.
    """
    hours = data.weekly_hours() / data.weekly_hours()["2020-02-15"]
    dates = pd.date_range(hours.index[0], hours.index[-1], name="date")
    if indicator is None:
        spline = CubicSpline((hours.index - dates[0]).days, hours)
        return pd.Series(spline(np.arange(len(dates))), dates, name="activity")

    guide = daily("indicator", indicator).interpolate(limit_area="inside").reindex(dates).dropna()
    months = hours.index.intersection(guide.index)
    if len(months) < 3 or guide[months].nunique() < 2:
        raise ParameterError(
            f"The indicator covers the 15th of {len(months)} months from January 2020 to January "
            "2021: it must cover at least 3, and vary between them."
        )
    line = np.polynomial.Polynomial.fit(guide[months], hours[months], 1)
    fitted = pd.Series(line(guide.to_numpy()), guide.index)
    return (
        fitted + (hours - fitted).reindex(guide.index).interpolate(limit_direction="both")
    ).rename("activity")


def daily(name: str, series: object) -> pd.Series:
    """A series of numbers with a row for every date."""
    if not (
        isinstance(series, pd.Series)
        and isinstance(series.index, pd.DatetimeIndex)
        and series.index.is_unique
        and series.dtype.kind in "iuf"
    ):
        raise ParameterError(
            f"{name} is a {type(series).__name__} that cannot be used: pass a pandas Series of "
            "numbers, with dates as its index and one row for each."
        )
    return series.sort_index().asfreq("D").astype(float)
