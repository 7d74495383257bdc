"""One best point of a search, and the other points around it that the data would allow."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from math import isclose
from typing import Any

import numpy as np
from scipy.special import ndtri

from ..checks import values as parts
from ..checks.quantities import ParameterError
from ..model.definition import Model
from . import noise, profiles
from .bounds import Space
from .evidence import Evidence, Observed
from .search import Search

Array = Any
REFIT = "Pass the model that it was made with, or fit again."
WIDEST = 0.3  # of a range: the standard deviation of draws that the data do not limit


@dataclass(frozen=True, eq=False)
class Valley:
    """The fitted `model`, as a `point` with a `covariance` in the unit cube of its search.

    That cube is set by the `bounds` and by the `first` values of the free parameters.
    """

    model: Model
    evidence: Evidence
    bounds: Mapping[str, Any]
    first: Mapping[str, Any]
    point: Array
    covariance: Array
    piles_up: bool = False  # whether the noise is that of a running total

    @cached_property
    def space(self) -> Space:
        space = Space(self.model.replace(**self.first), self.bounds)
        fitted = parts.flatten(self.model.values())
        for key, value in space.settings(self.point).items():
            if value != fitted[key] and (
                isinstance(value, date) or not isclose(value, fitted[key])
            ):
                raise ParameterError(f"This fit was made with another range for {key}. {REFIT}")
        return space

    @cached_property
    def expected(self) -> Array:
        """What the fitted model expects of each observation."""
        return Search(self.space, self.evidence, fine=True).expected(self.point)

    def noise_factors(self, each: Observed, count: int, random: np.random.Generator) -> Array:
        """Draws of how many times larger the noise's variance is than its estimate."""
        if not each.estimates_noise:
            return np.ones(count)
        seen = len(each.values)
        spare = seen * (1 - len(self.point) / len(self.expected))
        return seen / random.chisquare(max(spare, 1), count)

    def _swelling(self, count: int, random: np.random.Generator) -> Array:
        """Draws of how much wider the estimates' errors are, as the noise is itself estimated."""
        ratios = []
        for each, mean in self.evidence.split(self.expected):
            rule = each.likelihood
            wider = rule.widened(each.noise, self.noise_factors(each, count, random)[:, None])
            ratio = rule.variance(mean, wider) / rule.variance(mean, each.noise)
            ratios.append(np.broadcast_to(ratio, (count, len(mean))))
        return np.sqrt(np.hstack(ratios).mean(axis=1, keepdims=True))

    def points(self, count: int, random: np.random.Generator) -> Array:
        """Refits to the fitted curve plus draws of the noise."""
        search = Search(self.space, self.evidence.with_values(self.expected))
        search.own = self.point  # where its rough runs have to be good
        sizes, axes = np.linalg.eigh(self.covariance)
        steps = random.standard_normal((count, len(sizes))) * sizes.clip(0, WIDEST**2) ** 0.5
        steps = steps @ axes.T
        if self.evidence.stated:
            steps *= self._swelling(count, random)
        points = self.space.inside(self.point + steps)
        if search.pace:
            noises = steps @ search.jacobian(self.point).T
            points, _ = search.slide(points, 10, noises + search.rough(self.point[None]))
        return points

    def interval(self, function: Callable[[Model], float], level: float) -> tuple[float, float]:
        """The interval of any number that the parameters decide."""
        space, search = self.space, Search(self.space, self.evidence, fine=True)
        search.steps = np.where(space.dated, 1 / (space.high - space.low), search.steps)

        def number(point: Array) -> float:
            return float(function(space.base.replace(**space.settings(point))))

        if self.evidence.stated:
            low, high = profiles.interval(search, number, self.point, self.covariance, level)
            return low[0], high[0]
        slopes = search.slopes(number, self.point)
        toward = self.covariance @ slopes / np.sqrt(slopes @ self.covariance @ slopes + 1e-300)
        reach = noise.REACH * ndtri((1 + level) / 2) / ndtri(0.975)
        ends = [number(space.inside(self.point + side * reach * toward)) for side in (-1, 0, 1)]
        return min(ends), max(ends)
