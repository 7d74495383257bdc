"""The prior times the likelihood, for many points at once.

A sampler walks among normal scores, which have no edge. Each stands for a point of the search's
unit cube. After them come the logs of any noise that is not known.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ..checks import values as parts
from ..checks.quantities import ParameterError, unknown
from .likelihoods import SIZES
from .search import Search
from .valley import Valley

Array = Any
ACCURATE = 0.05  # the error in a log likelihood, from fixed steps, that we let pass


class Density:
    """With no prior, a parameter is spread evenly over the cube: over its bounds, or their logs."""

    def __init__(self, valley: Valley, priors: Mapping[str, Any]) -> None:
        self.valley, self.space = valley, valley.space
        evidence = dataclasses.replace(valley.evidence.tuned(valley.expected), stated=True)
        self.search = Search(self.space, evidence, fine=True)
        self.noisy = [each for each in evidence.series if each.estimates_noise]
        self.priors = {self._checked(key, prior): prior for key, prior in priors.items()}
        # A year is cut on the far side from the estimate.
        self.turn = np.where(self.space.periodic, valley.point - 0.5, 0)
        self.pace = 0

    def _checked(self, key: str, prior: Any) -> int:
        """The position of the parameter that a prior is for."""
        space = self.space
        if key in parts.flatten(space.base.values()) and key not in space.keys:
            raise ParameterError(f"{key} has a prior, but the fit held it fixed: free it there.")
        if key not in space.keys:
            raise ParameterError(f"In priors: {unknown('free parameter', key, space.keys)}")
        at = space.keys.index(key)
        try:
            low, high = prior.cdf([space.low[at], space.high[at]])
            prior.logpdf(space.low[at])
        except (AttributeError, TypeError):
            raise ParameterError(
                f"The prior of {key} is {prior!r:.40}. Give a continuous distribution with its "
                "numbers, such as scipy.stats.lognorm(0.2, scale=0.5)."
            ) from None
        if not high - low > 1e-6:
            raise ParameterError(
                f"The prior of {key} lies outside its bounds in the fit, {space.low[at]:.3g} to "
                f"{space.high[at]:.3g}: change one of the two."
            )
        return at

    def points(self, scores: Array) -> Array:
        """The points of the cube that some scores stand for."""
        return self.space.inside(ndtr(scores[..., : len(self.turn)]) + self.turn)

    def scores(self, points: Array, random: np.random.Generator) -> Array:
        """Where walkers start, from points of the cube. No two are quite alike."""
        points = np.where(self.space.periodic, (points - self.turn) % 1, points)
        for at, prior in self.priors.items():  # a walker must start where its prior allows it
            ruled_out = ~np.isfinite(prior.logpdf(self.space.from_unit(points)[:, at]))
            values = self.space.from_unit(points)
            low, high = prior.cdf([self.space.low[at], self.space.high[at]])
            values[:, at] = prior.ppf(random.uniform(low, high, len(points)))
            points[ruled_out, at] = self.space.to_unit(values)[ruled_out, at]
        edge = np.clip(1e-3 * random.random(points.shape), 1e-9, None)
        noises = [
            np.log(min(each.noise, 1e3) if each.likelihood.is_count else each.noise)
            for each in self.noisy
        ]
        spread = 0.1 * random.standard_normal((len(points), len(noises)))
        return np.hstack([ndtri(points.clip(edge, 1 - edge)), noises + spread])

    def log_prior_of(self, at: int, points: Array) -> Array:
        """One parameter's prior, as a density along its side of the cube."""
        if at not in self.priors:
            return np.zeros(len(points))
        return self.priors[at].logpdf(self.space.from_unit(points)[:, at]) + np.log(
            self.space.stretch(points)[:, at]
        )

    def _log_prior(self, scores: Array) -> Array:
        k, points = len(self.turn), self.points(scores)
        total = -(scores[:, :k] ** 2).sum(axis=1) / 2
        total += sum(self.log_prior_of(at, points) for at in self.priors)
        # A standard deviation is even in logs. For a size, 1 / sqrt(size) is half-normal.
        for each, log_noise in zip(self.noisy, scores[:, k:].T, strict=True):
            if each.likelihood.is_count:
                total += np.where(log_noise < np.log(SIZES[1]), 0, -np.inf)
                total -= (np.exp(-log_noise) + log_noise) / 2
        return total

    def log_likelihood(self, scores: Array, pace: int) -> Array:
        """By a batch that takes `pace` steps a day, or if that is 0, by exact runs in turn."""
        search, points = self.search, self.points(scores)
        if pace:
            expected = search.roughly_expected(points, pace)
        else:
            expected = np.array([search.expected(point) for point in points])
        noises, total = iter(np.exp(scores[:, len(self.turn) :]).T), np.zeros(len(scores))
        for each, mean in search.evidence.split(expected):
            noise = next(noises)[:, None] if each.estimates_noise else each.noise
            total += each.likelihood.log_density(each.values, mean, noise).sum(axis=1)
        return total

    def choose_pace(self, scores: Array) -> None:
        """Take the fewest steps a day that match exact runs, at some of these scores."""
        some = scores[:: -(-len(scores) // 8)]
        with np.errstate(all="ignore"):
            exact = self.log_likelihood(some, 0)
            paces = self.search.paces
            for pace in [*paces, 16, 32] if paces else []:
                errors = (self.log_likelihood(some, pace) - exact)[np.isfinite(exact)]
                if len(errors) and np.abs(errors - np.median(errors)).max() < ACCURATE:
                    self.pace = pace
                    return
        self.pace = 0

    def __call__(self, scores: Array) -> Array:
        """The log of the posterior, up to a constant."""
        with np.errstate(all="ignore"):
            total = self._log_prior(scores) + self.log_likelihood(scores, self.pace)
        return np.where(np.isfinite(total), total, -np.inf)
