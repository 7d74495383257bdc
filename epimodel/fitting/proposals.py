"""Where a sampler's walkers try to go next, given where walkers have been before."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import logsumexp

Array = Any
TAILS = 8  # degrees of freedom of each cloud, so that it reaches past what has been seen
MOST_CLOUDS = 10


class Clouds:
    """A mixture of Student's t that is shaped like some points, and so can follow a bent valley."""

    def __init__(self, points: Array, random: np.random.RandomState) -> None:
        count, k = points.shape
        clouds = int(np.clip(count // (50 * k), 1, MOST_CLOUDS))
        overall = np.atleast_2d(np.cov(points.T))
        overall += 1e-9 * np.diag(np.diag(overall)) + 1e-24 * np.eye(k)
        self.weights = np.full(clouds, 1 / clouds)
        self.centers = points[random.choice(count, clouds, replace=False)]
        self.roots = np.array([np.linalg.cholesky(overall)] * clouds)
        for _ in range(30):  # expectation-maximization
            logs = self._log_densities(points)
            shares = np.exp(logs - logsumexp(logs, axis=0)) + 1e-12
            sizes = shares.sum(axis=1)
            self.weights, self.centers = sizes / sizes.sum(), shares @ points / sizes[:, None]
            for i, gaps in enumerate(points - self.centers[:, None]):
                # A small cloud borrows the shape of the whole, and so cannot shrink to a point.
                own = (shares[i] * gaps.T) @ gaps + k * overall / clouds
                self.roots[i] = np.linalg.cholesky(own / (sizes[i] + k))

    def _log_densities(self, points: Array) -> Array:
        """By cloud and point, up to a constant."""
        gaps = (points - self.centers[:, None]) @ np.linalg.inv(self.roots).swapaxes(1, 2)
        heights = np.log(self.weights) - np.log(np.einsum("cii->ci", self.roots)).sum(axis=1)
        falls = (TAILS + points.shape[1]) / 2 * np.log1p((gaps**2).sum(axis=2) / TAILS)
        return heights[:, None] - falls

    def log_density(self, points: Array) -> Array:
        return logsumexp(self._log_densities(points), axis=0)

    def redraw(self, points: Array, kept: Array, random: np.random.RandomState) -> Array:
        """New points, each of which has `kept` a share of an old one's place in its cloud.

        Were the old points draws from the mixture, the new would be too. With nothing kept, they
        are fresh draws.
        """
        count, k = points.shape
        logs = self._log_densities(points)
        which = np.argmax(logs + random.gumbel(size=logs.shape), axis=0)  # by their chances
        centers, roots = self.centers[which], self.roots[which]
        places = np.linalg.solve(roots, (points - centers)[..., None])[..., 0]
        # Student's t is a normal of a random width, about which the old point says something.
        widths = np.sqrt((TAILS + (places**2).sum(axis=1)) / random.chisquare(TAILS + k, count))
        fresh = widths[:, None] * random.standard_normal((count, k))
        places = kept * places + np.sqrt(1 - kept**2) * fresh
        return centers + (roots @ places[..., None])[..., 0]


class Proposals:
    """Each walker leaps within the clouds, or steps by the gap between two old points.

    None looks at where the others are now. So each is a Markov chain of its own, and one pass of
    the solver serves them all.
    """

    def __init__(self, past: Array, leaping: float, random: np.random.RandomState) -> None:
        self.past, self.leaping, self.clouds = past, leaping, Clouds(past, random)

    def __call__(self, points: Array, random: np.random.RandomState) -> tuple[Array, Array]:
        """The points to try, and the log of the odds of the way back against the way there."""
        count, k = points.shape
        first, second = self.past[random.randint(len(self.past), size=(2, count))]
        strides = 1.2 / np.sqrt(k) * np.exp(random.normal(0, 0.6, (count, 1)))
        stepped = points + strides * (first - second + 1e-9 * random.standard_normal((count, k)))
        kept = 1 - random.choice([1, 0.5, 0.25, 0.1], (count, 1))
        fresh, leaps = self.clouds.redraw(points, kept, random), random.random(count) < self.leaping
        back = self.clouds.log_density(points) - self.clouds.log_density(fresh)
        return np.where(leaps[:, None], fresh, stepped), np.where(leaps, back, 0)
