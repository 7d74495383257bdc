"""How observations scatter around a model's curve.

Each likelihood has one number for its `noise`: the normal's standard deviation, or the negative
binomial's size. The Poisson ignores it. Each also has residuals whose squares add up to twice what
the log likelihood falls short of a perfect fit. So least squares on those is maximum likelihood.
"""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import betaln, gammaln, xlogy

Array = Any
FEWEST = 1e-9  # expected counts: under this, rounding in the solver would decide the likelihood
SIZES = (1e-2, 1e7)  # of a negative binomial, from very wild to as good as Poisson


class Likelihood(Protocol):
    """The arrays may have further axes in front, for many curves at once."""

    name: str
    noise_name: str  # blank if it has no noise to estimate
    is_count: bool

    def log_density(self, seen: Array, mean: Array, noise: Array) -> Array: ...

    def residuals(self, seen: Array, mean: Array, noise: Array) -> Array: ...

    def variance(self, mean: Array, noise: Array) -> Array: ...

    def best_noise(self, seen: Array, mean: Array) -> float: ...

    def widened(self, noise: Array, factor: Array) -> Array:
        """The noise whose own part of the variance is `factor` times as large."""

    def draw(self, mean: Array, noise: Array, random: np.random.Generator) -> Array: ...


def _positive(mean: Array) -> Array:
    return np.maximum(mean, 0) + FEWEST


class Normal:
    """Errors of one size, whatever the height of the curve."""

    name, noise_name, is_count = "normal", "standard deviation", False

    def log_density(self, seen: Array, mean: Array, noise: Array) -> Array:
        return -(((seen - mean) / noise) ** 2) / 2 - np.log(noise * np.sqrt(2 * np.pi))

    def residuals(self, seen: Array, mean: Array, noise: Array) -> Array:
        return mean / noise - seen / noise

    def variance(self, mean: Array, noise: Array) -> Array:
        return noise**2 * np.ones_like(mean)

    def best_noise(self, seen: Array, mean: Array) -> float:
        rounding = 1e-7 * np.abs(seen).max()
        return float(max(np.sqrt(np.mean((seen - mean) ** 2)), rounding))

    def widened(self, noise: Array, factor: Array) -> Array:
        return noise * np.sqrt(factor)

    def draw(self, mean: Array, noise: Array, random: np.random.Generator) -> Array:
        return random.normal(mean, noise)


class Poisson:
    """Counts that differ by pure chance, so that their variance is their mean."""

    name, noise_name, is_count = "poisson", "", True

    def log_density(self, seen: Array, mean: Array, noise: Array) -> Array:
        mean = _positive(mean)
        return xlogy(seen, mean) - mean - gammaln(seen + 1)

    def residuals(self, seen: Array, mean: Array, noise: Array) -> Array:
        mean = _positive(mean)
        deviance = 2 * (xlogy(seen, seen / mean) - (seen - mean))
        return np.sign(mean - seen) * np.sqrt(np.maximum(deviance, 0))

    def variance(self, mean: Array, noise: Array) -> Array:
        return _positive(mean)

    def best_noise(self, seen: Array, mean: Array) -> float:
        return 1.0

    def widened(self, noise: Array, factor: Array) -> Array:
        return noise

    def draw(self, mean: Array, noise: Array, random: np.random.Generator) -> Array:
        return random.poisson(_positive(mean))


class NegativeBinomial:
    """Counts that scatter more than that. Their variance is mean + mean² / size."""

    name, noise_name, is_count = "negative binomial", "size", True

    def log_density(self, seen: Array, mean: Array, noise: Array) -> Array:
        mean, size = _positive(mean), noise
        ways = -betaln(seen + 1, size) - np.log(seen + size)
        return ways - size * np.log1p(mean / size) + xlogy(seen, mean / (mean + size))

    def residuals(self, seen: Array, mean: Array, noise: Array) -> Array:
        mean, size = _positive(mean), noise
        beyond = (seen + size) * np.log1p((seen - mean) / (mean + size))
        deviance = 2 * (xlogy(seen, seen / mean) - beyond)
        return np.sign(mean - seen) * np.sqrt(np.maximum(deviance, 0))

    def variance(self, mean: Array, noise: Array) -> Array:
        return _positive(mean) * (1 + _positive(mean) / noise)

    def best_noise(self, seen: Array, mean: Array) -> float:
        def loss(log_size: float) -> float:
            return float(-self.log_density(seen, mean, np.exp(log_size)).sum())

        # The loss is flat for large sizes, where a search alone could come to rest.
        grid = np.linspace(np.log(SIZES[0]), np.log(SIZES[1]), 13)
        best = int(np.argmin([loss(each) for each in grid]))
        around = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        return float(np.exp(minimize_scalar(loss, bounds=around, method="bounded").x))

    def widened(self, noise: Array, factor: Array) -> Array:
        return noise / factor

    def draw(self, mean: Array, noise: Array, random: np.random.Generator) -> Array:
        return random.poisson(random.gamma(noise, _positive(mean) / noise))


NORMAL = Normal()
LIKELIHOODS: dict[str, Likelihood] = {
    each.name: each for each in (NORMAL, Poisson(), NegativeBinomial())
}
