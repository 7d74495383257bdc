"""System nonlinear least squares in rolling windows, and VAR-HAC standard errors."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from ..checks.quantities import ParameterError, as_date, number_between, whole_between
from ..covid.death_series import deaths_of
from ..fitting.fit_warnings import FitWarning
from .activity import daily, daily_hours
from .model import FIRST, GAMMA, LAST, Coefficients, calendar, path

NAMES = Coefficients._fields
# beta0 and beta1 move together, so the search uses the levels of log transmission and of activity
# at the window's means, the two slopes, and the logs of the infected and the exposed.
LOW = np.array([-6, -60, 0, -0.5, np.log(1e2), np.log(1e2)])
HIGH = np.array([2, 60, 2, 0.5, np.log(3e7), np.log(3e7)])


class _Sample:
    """The two observed series, and the weight of each."""

    def __init__(self, deaths: Any, activity: pd.Series | None, first: Any, last: Any) -> None:
        table = deaths_of(deaths)
        observed = (
            table["smooth"]
            if isinstance(deaths, str) or hasattr(deaths, "frame")
            else table["daily"]
        )
        activity = daily_hours() if activity is None else daily("activity", activity)
        dates = pd.date_range(first, last, name="date")
        self.frame = pd.DataFrame({"daily_deaths": observed, "activity": activity}).reindex(dates)
        self.dead = table["total"].shift().reindex(dates).ffill().fillna(0)
        for name, column in self.frame.items():
            if not (known := np.isfinite(column)).all():
                raise ParameterError(
                    f"{name} has no value on {known.idxmin().date()}: it must cover every day from "
                    f"{dates[0].date()} to {dates[-1].date()}."
                )
            if not column.std() > 0 or not column.mean() > 0:
                raise ParameterError(f"{name} must vary, and be positive on average.")
        if self.frame["activity"].max() > 2:
            raise ParameterError(
                f"activity reaches {self.frame['activity'].max():.4g}: give it relative to a "
                "normal of 1, or pass it through daily_hours."
            )
        self.scale = self.frame.std().to_numpy()


@dataclass(frozen=True, eq=False)
class Window:
    """One window's estimates and predictions. `cost` is the weighted sum of squared errors."""

    coefficients: Coefficients
    predicted: pd.DataFrame
    cost: float
    converged: bool
    at_bound: tuple[str, ...]


def _natural(theta: Any) -> Any:
    return [*theta[:4], *np.exp(theta[4:])]


def _fit(
    sample: _Sample, first: pd.Timestamp, days: int, beta1: float | None = None, near: Any = None
) -> Window:
    frame = sample.frame[first:].iloc[:days]
    observed, when, dead = frame.to_numpy(), calendar(frame.index), sample.dead[first]
    mean_deaths, mean_activity = observed.mean(axis=0)
    free = np.arange(6) != (-1 if beta1 is None else 1)

    def coefficients(point: Any) -> Any:
        level, slope, usual, reaction, *logs = (
            point if beta1 is None else np.insert(point, 1, beta1)
        )
        beta0, kappa0 = level - slope * mean_activity, usual - reaction * mean_deaths / 1000
        return _natural(np.array([beta0, slope, kappa0, reaction, *logs]))

    def errors(point: Any) -> Any:
        return ((path(coefficients(point), when, dead)[:, :2] - observed) / sample.scale).ravel()

    infected = np.log(max(observed[0, 0], 1) / when[0][1])
    reaction = (
        np.polyfit(observed[:, 0] / 1000, observed[:, 1], 1)[0] if np.ptp(observed[:, 0]) else 0
    )
    level = np.log(GAMMA / when[0][0])
    guesses = [
        [level, slope, mean_activity, reaction, infected, infected] for slope in (0, 10, -10)
    ]
    if near is not None:
        c = Coefficients(*near)
        level, usual = c.beta0 + c.beta1 * mean_activity, c.kappa0 + c.kappa1 * mean_deaths / 1000
        guesses = [[level, c.beta1, usual, c.kappa1, *np.log(near[4:].clip(1))]]
    searches = []
    for guess in guesses:
        start, bounds = np.clip(guess, LOW, HIGH)[free], (LOW[free], HIGH[free])
        # The valleys are so flat that a looser search stops in a different place on each CPU.
        searches.append(
            least_squares(errors, start, bounds=bounds, x_scale="jac", ftol=1e-10, max_nfev=2000)
        )
    best = min(searches, key=lambda search: search.cost)
    found = Coefficients(*map(float, coefficients(best.x)))
    place = (best.x - LOW[free]) / (HIGH - LOW)[free]
    names = [name for name, on in zip(NAMES, free, strict=True) if on]
    return Window(
        found,
        pd.DataFrame(path(found, when, dead)[:, :2], frame.index, frame.columns),
        float(2 * best.cost),
        bool(best.success),
        tuple(name for name, at in zip(names, place, strict=True) if not 0.005 < at < 0.995),
    )


def var_hac(scores: Any, order: int) -> Any:
    """The long-run variance of some series, one a column, from a vector autoregression."""
    scores = scores - scores.mean(axis=0)
    n, k = scores.shape
    lags = np.hstack([scores[order - lag : n - lag] for lag in range(1, order + 1)])
    slopes = np.linalg.lstsq(lags, scores[order:], rcond=None)[0]
    shocks = scores[order:] - lags @ slopes
    multiplier = np.linalg.inv(np.eye(k) - slopes.reshape(order, k, k).sum(axis=0).T)
    return multiplier @ (shocks.T @ shocks / (len(shocks) - order * k)) @ multiplier.T


@dataclass(frozen=True, eq=False, repr=False)
class Rolling:
    """The estimates of every window. `windows` and `estimates` are indexed by the middle date."""

    windows: Mapping[pd.Timestamp, Window]
    _sample: _Sample
    _days: int
    _errors: dict[int, pd.Series] = field(default_factory=dict)  # by order

    @property
    def observed(self) -> pd.DataFrame:
        """The deaths and activity that were fitted."""
        return self._sample.frame

    @property
    def estimates(self) -> pd.DataFrame:
        """The six coefficients, a row for each window."""
        return pd.DataFrame([w.coefficients for w in self.windows.values()], list(self.windows))

    @property
    def mean_error(self) -> float:
        """The RMSE of daily deaths within a window, averaged over the windows."""
        gaps = [(w.predicted - self.observed)["daily_deaths"] for w in self.windows.values()]
        return float(np.mean([np.sqrt((gap**2).mean()) for gap in gaps]))

    def standard_errors(self, order: int = 1) -> pd.Series:
        """The appendix's VAR-HAC errors of the four behavioral coefficients, one for all windows.

        A window slides a day at a time, at estimates interpolated between the fitted ones. The
        derivatives and residuals of its middle day are pooled, and scaled to one window's length.
        """
        order = whole_between("order", order, 1, 4)
        if order not in self._errors:
            self._errors[order] = self._standard_errors(order)
        return self._errors[order].copy()

    def _standard_errors(self, order: int) -> pd.Series:
        thetas = self.estimates
        thetas[["infected", "exposed"]] = np.log(thetas[["infected", "exposed"]])
        thetas = thetas.asfreq("D").interpolate()
        if len(thetas) < 20 * order:
            raise ParameterError(
                f"The windows' middles span {len(thetas)} days, too few for order = {order}: "
                "lengthen the sample, or shorten the windows."
            )
        sample, half, h = self._sample, self._days // 2, 1e-6
        slopes, scores = [], []
        for middle, theta in zip(thetas.index, thetas.to_numpy(), strict=True):
            dates = pd.date_range(end=middle, periods=half + 1)
            when, dead = calendar(dates), sample.dead[dates[0]]
            moves = theta + h * np.vstack([np.zeros(6), np.eye(6)])
            base, *moved = (path(_natural(m), when, dead)[-1, :2] / sample.scale for m in moves)
            slopes.append((np.array(moved) - base) / h)
            scores.append(slopes[-1] @ (sample.frame.loc[middle].to_numpy() / sample.scale - base))
        bread = np.linalg.inv(np.mean([slope @ slope.T for slope in slopes], axis=0))
        variance = bread @ var_hac(np.array(scores), order) @ bread / self._days
        if not (np.diag(variance) > 0).all():
            warnings.warn(
                f"The standard errors of order = {order} are NaN, because the scores are nearly "
                "collinear. Try longer windows, or another order.",
                FitWarning,
                stacklevel=3,
            )
            return pd.Series(np.nan, list(NAMES[:4]))
        return pd.Series(np.sqrt(np.diag(variance)), list(NAMES))[:4]

    def band(self, name: str, order: int = 1) -> tuple[pd.Series, pd.Series]:
        """The nominal 95% band of one coefficient: 1.96 standard errors either side."""
        reach = 1.96 * self.standard_errors(order)[name]
        return self.estimates[name] - reach, self.estimates[name] + reach

    def __repr__(self) -> str:
        failed = sum(not w.converged for w in self.windows.values())
        bounded = sum(bool(w.at_bound) for w in self.windows.values())
        return (
            f"{len(self.windows)} windows of {self._days // 7} weeks: mean error "
            f"{self.mean_error:.0f} deaths a day; {bounded} at a bound, {failed} not converged"
        )


def _period(start: Any, end: Any, weeks: int) -> tuple[pd.Timestamp, pd.Timestamp, int]:
    days = 7 * whole_between("weeks", weeks, 2, 520, "weeks")
    first, last = pd.Timestamp(as_date("start", start)), pd.Timestamp(as_date("end", end))
    if (last - first).days + 1 < days:
        raise ParameterError(
            f"A window of weeks = {weeks} does not fit between {first.date()} and {last.date()}."
        )
    return first, last, days


def estimate(
    deaths: Any = "US",
    activity: pd.Series | None = None,
    *,
    weeks: int = 8,
    start: Any = FIRST,
    end: Any = LAST,
    near: pd.DataFrame | None = None,
) -> Rolling:
    """Estimate the model in windows of `weeks`, two weeks apart, and in a last one ending at `end`.

    `deaths` is "US" or a series from the reader, of which the 7-day mean is fitted, or a pandas
    Series, which is fitted as it is. `activity` is a daily series, by default `daily_hours()`.
    `near` is an earlier result's `estimates`. Each search then starts only there, which is quick.
    """
    first, last, days = _period(start, end, weeks)
    sample, final = _Sample(deaths, activity, first, last), last - pd.Timedelta(days=days - 1)
    starts = pd.date_range(first, final, freq="14D").union([final])
    middle = pd.Timedelta(days=days // 2)
    if near is not None and (len(near) != len(starts) or set(NAMES) - set(near)):
        raise ParameterError(
            f"near needs the columns {', '.join(NAMES)}, and a row for each of {len(starts)} "
            f"windows. It has {len(near)} rows."
        )
    guesses = [None] * len(starts) if near is None else near[list(NAMES)].to_numpy(float)
    windows = {
        day + middle: _fit(sample, day, days, near=guess)
        for day, guess in zip(starts, guesses, strict=True)
    }
    return Rolling(windows, sample, days)


def estimate_window(
    start: Any,
    deaths: Any = "US",
    activity: pd.Series | None = None,
    *,
    weeks: int = 8,
    beta1: float | None = None,
) -> Window:
    """Estimate one window of the appendix's sample, perhaps with `beta1` held at a given value."""
    first, _, days = _period(start, LAST, weeks)
    if beta1 is not None:
        beta1 = number_between("beta1", beta1, LOW[1], HIGH[1])
    return _fit(_Sample(deaths, activity, min(first, FIRST), LAST), first, days, beta1)
