"""How far a fit's estimates could be off, given noise that persists and swells with the waves.

Residuals understate the noise, because the fit has bent to follow its slow part. So the noise is
estimated by restricted maximum likelihood, which looks only at what no parameter could have
absorbed. We average over a grid of kinds of noise, each weighted by that likelihood.

A running total is another matter. The noise in each day's addition stays in it for good, so there
the same kinds of noise are tried for the additions, and then added up.
"""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import softmax

Array = Any
BLOCKS = 56  # at most this many means of neighboring observations stand in for them all
PERSISTENCE = (0.1, 0.3, 0.5, 0.65, 0.78, 0.87, 0.93)  # from one block to the next
FRESH = (0, 0.3, 0.6, 0.9, 1)  # the share of the variance that does not persist
SWELLING = (0, 0.5, 0.75, 1)  # the power of the fitted value with which the noise grows
REACH = 2.0  # standard errors to either side, for 95% with some 50 degrees of freedom


def is_running_total(curve: Array, observed: Array, residuals: Array) -> bool:
    """Whether the model's `curve` goes only one way, and was observed by adding things up.

    Such observations hardly ever go back, or else their errors last. Fresh readings of the same
    curve, as from surveys, go back and forth, and their Durbin-Watson statistic is near 2.
    """
    steps = np.diff(curve)
    if not abs(steps.sum()) > 0.99 * np.abs(steps).sum():
        return False
    backward = np.diff(observed) * steps.sum() < 0
    lasting = (np.diff(residuals) ** 2).sum() < (residuals**2).sum()
    return bool(backward.mean() < 0.1 or lasting)


def _kinds(level: Array) -> list[Array]:
    """The covariance of each kind of noise about `level`, up to its size."""
    lags = np.abs(np.subtract.outer(*[np.arange(len(level))] * 2))
    level = np.abs(level) / max(np.abs(level).max(), 1e-300) + 0.02
    return [
        np.outer(level, level) ** power * np.where(lags, (1 - fresh) * persistence**lags, 1)
        for persistence, fresh, power in product(PERSISTENCE, FRESH, SWELLING)
    ]


def _response(slopes: Array) -> Array:
    """How far each estimate moves with each observation."""
    curvature = slopes.T @ slopes
    ridge = (1e-12 * curvature.max() + 1e-300) * np.eye(len(curvature))
    return np.linalg.solve(curvature + ridge, slopes.T)


def _weighed(kinds: list[Array], slopes: Array, gaps: Array) -> Array:
    """The covariance of the noise: the average of `kinds`, each at its likeliest size."""
    count, k = slopes.shape
    unabsorbed, spare = np.linalg.svd(slopes)[0][:, k:], count - k
    likelihoods, sized = [], []
    for noise in kinds:
        root = np.linalg.cholesky(unabsorbed.T @ noise @ unabsorbed)
        squares = (solve_triangular(root, unabsorbed.T @ gaps, lower=True) ** 2).sum() + 1e-300
        likelihoods.append(-np.log(np.diag(root)).sum() - spare / 2 * np.log(squares))
        sized.append(squares / max(spare - 2, 0.1) * noise)
    return np.average(sized, 0, softmax(likelihoods))


def covariance(jacobian: Array, residuals: Array, fitted: Array) -> tuple[Array, Array]:
    """The covariance of the estimates, and whether the data say anything about each."""
    count, k = jacobian.shape
    blocks = np.array_split(np.arange(count), min(count, max(BLOCKS, 3 * k)))
    slopes, gaps, level = (
        np.array([each[block].mean(axis=0) for block in blocks])
        for each in (jacobian, residuals, np.abs(fitted))
    )
    noise = _weighed(_kinds(level), slopes, gaps)
    response, curvature = _response(slopes), slopes.T @ slopes
    return response @ noise @ response.T, np.diag(curvature) > 1e-10 * curvature.max()


def piled_up(jacobian: Array, residuals: Array, total: Array, origin: float) -> Array:
    """The covariance of the estimates from a running `total` that began at `origin`.

    The readings that stand in for all are evenly spaced in the total, and not in time, so that a
    long flat tail counts for as little as it adds.
    """
    count, k = jacobian.shape
    progress = np.abs(np.diff(total, prepend=origin)).cumsum()
    evenly = np.searchsorted(progress, np.linspace(0, progress[-1], max(BLOCKS, 3 * k) + 1)[1:])
    at = np.union1d(evenly, np.linspace(0, count - 1, k + 3).astype(int))
    # Noise may grow with what was added since the last of these readings, or with the time.
    additions = _kinds(np.diff(total[at], prepend=origin)) + _kinds(np.diff(at, prepend=-1))
    kinds = [each.cumsum(axis=0).cumsum(axis=1) for each in additions]
    noise = _weighed(kinds, jacobian[at], residuals[at])
    # The noise in any other reading lies between that of its neighbors.
    between = np.array([np.interp(progress, progress[at], row) for row in np.eye(len(at))])
    response = _response(jacobian) @ between.T
    return response @ noise @ response.T
