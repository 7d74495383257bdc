"""What a fit is to match: one or more series, each with its own days and likelihood."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .likelihoods import NORMAL, Likelihood
from .periods import regrouped, totals

Array = Any


@dataclass(frozen=True, eq=False)
class Observed:
    """Observations of one quantity of a model. `days` counts from that model's day 0.

    A flow's observation is its total over the `spans` days up to its own. The model's quantity is
    multiplied by `people`, and by the share `reported`, which may be a parameter's name.
    """

    quantity: str
    values: Array
    days: Array
    spans: Array
    is_flow: bool = False
    likelihood: Likelihood = NORMAL
    noise: Array = 1.0  # one number, or one for each observation
    knows_noise: bool = False  # or else it is estimated
    people: float = 1
    reported: float | str = 1
    smoothed: int = 0  # the days on each side of its own that each observation is a mean of

    @property
    def estimates_noise(self) -> bool:
        return bool(self.likelihood.noise_name) and not self.knows_noise

    @property
    def last_day(self) -> int:
        """The last day whose report went into these observations."""
        return int(self.days[-1] + self.smoothed)

    @property
    def spacing(self) -> int:
        """The days that one count covers, or the usual days from one reading to the next."""
        if self.is_flow or len(self.days) < 2:
            return int(self.spans.min())
        return int(np.median(np.diff(self.days)))

    def expected(self, curves: Array, numbers: Mapping[str, Any]) -> Array:
        """What would be observed with no noise, for a curve by day, or for each of many."""
        share = numbers[self.reported] if isinstance(self.reported, str) else self.reported
        return self.people * np.asarray(share)[..., None] * totals(curves, self.days, self.spans)

    def only(self, kept: Array) -> Observed:
        """Some of the observations."""
        noise = self.noise[kept] if np.ndim(self.noise) else self.noise
        rows = {"values": self.values[kept], "days": self.days[kept], "spans": self.spans[kept]}
        return replace(self, noise=noise, **rows)

    def with_first_noise(self) -> Observed:
        """The same, with a noise from which a search can set out, unless it is known."""
        if self.knows_noise:
            return self
        return replace(self, noise=10.0 if self.likelihood.is_count else np.abs(self.values).max())

    def on(self, days: Array, span: int) -> Observed:
        """The same kind of observation on other days, whose values are not known."""
        noise = self.noise[-1] if np.ndim(self.noise) else self.noise
        unknown, spans = np.full(len(days), np.nan), np.full(len(days), span)
        return replace(self, values=unknown, days=days, spans=spans, noise=noise)

    def by_period(self, ends: Array, length: int) -> Array:
        """A flow's total over the `length` days up to each of `ends`, or a level on those days."""
        if self.smoothed and length == 2 * self.smoothed + 1:  # a centered mean says it exactly
            return length * regrouped(self.values, self.days, self.spans, ends - self.smoothed, 1)
        return regrouped(self.values, self.days, self.spans, ends, length if self.is_flow else 1)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Several series, whose observations are laid end to end in one array.

    With no likelihood `stated`, there is one series. It is fitted by least squares, and nothing is
    assumed about its noise.
    """

    series: Sequence[Observed]
    stated: bool
    region: str = ""
    location: str = ""  # the Forecast Hub's name for it

    @property
    def quantities(self) -> list[str]:
        return [each.quantity for each in self.series]

    @property
    def values(self) -> Array:
        return np.concatenate([each.values for each in self.series])

    @property
    def last_day(self) -> int:
        return max(each.last_day for each in self.series)

    def table(self, calendar: pd.Index) -> Any:
        """The one series, or a table of them all, on a run's index."""
        series = [pd.Series(s.values, calendar[s.days], name=s.quantity) for s in self.series]
        return series[0] if len(series) == 1 else pd.concat(series, axis=1, sort=True)

    def split(self, joined: Array) -> list[tuple[Observed, Array]]:
        """Each series, with its part of an array that has an entry for every observation."""
        ends = np.cumsum([len(each.values) for each in self.series])
        return list(zip(self.series, np.split(joined, ends[:-1], axis=-1), strict=True))

    def expected(self, curves: Sequence[Array], numbers: Mapping[str, Any]) -> Array:
        """What would be observed with no noise, given each series' curve."""
        pairs = zip(self.series, curves, strict=True)
        return np.concatenate([each.expected(curve, numbers) for each, curve in pairs], axis=-1)

    def residuals(self, expected: Array) -> Array:
        """What least squares should make small."""
        parts = [
            s.likelihood.residuals(s.values, mean, s.noise) for s, mean in self.split(expected)
        ]
        return np.concatenate(parts, axis=-1)

    def log_likelihood(self, expected: Array) -> Array:
        """At the noise that each series has now."""
        return sum(
            each.likelihood.log_density(each.values, mean, each.noise).sum(axis=-1)
            for each, mean in self.split(expected)
        )

    def tuned(self, expected: Array) -> Evidence:
        """The same, with the likeliest noise for any series whose noise is not known."""
        series = []
        for each, mean in self.split(expected):
            if each.estimates_noise:
                each = replace(each, noise=each.likelihood.best_noise(each.values, mean))
            series.append(each)
        return replace(self, series=series)

    def with_values(self, values: Array) -> Evidence:
        """The same, had other numbers been observed."""
        return replace(self, series=[replace(s, values=own) for s, own in self.split(values)])

    def until(self, day: int) -> Evidence:
        """What was known on a day. A series that had not begun is left out."""
        series = [each.only(each.days + each.smoothed <= day) for each in self.series]
        return replace(self, series=[each for each in series if each.values.any()])
