"""How far a fit's estimates could be off, given noise that persists and swells with the waves.

Residuals understate the noise, because the fit has bent to follow its slow part. So the noise is
estimated by restricted maximum likelihood, which looks only at what no parameter could have
absorbed. We average over a grid of kinds of noise, each weighted by that likelihood. A short
series cannot show whether its noise persists, so there it is taken not to, and `fit` says so.

A running total is another matter. The noise in each day's addition stays in it for good, so there
the same kinds of noise are tried for the additions, and then added up.
"""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np
from scipy.special import softmax, stdtrit

Array = Any
BLOCKS = 56  # at most this many means of neighboring observations stand in for them all
FEWEST = 20  # observations, for any persistence to be allowed for
ENOUGH = 50  # and for that allowance to be trusted
PERSISTENCE = (0.3, 0.5, 0.65, 0.78, 0.87, 0.93, 0.965)  # from one block to the next
FRESH = (0, 0.3, 0.7)  # the share of the variance that does not persist
NONE_PERSISTS = 0.7  # our belief in that, before we see the residuals
# Noise grows with a power of the fitted value, plus a floor that is a share of its peak.
SWELLING = ((0, 1), *product((0.5, 0.75, 1), (0.1, 0.02, 0.002, 0.0002)))
REACH = 2.0  # standard errors to either side, for 95%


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


def sizes_about(level: Array, peak: float, power: float, floor: float) -> Array:
    """How large the noise is at each level, up to a common factor."""
    return (np.abs(level) / max(peak, 1e-300) + floor) ** power


def _kinds(level: Array, persists: bool) -> tuple[Array, Array]:
    """The covariance of each kind of noise about `level`, up to its size, and our belief in it."""
    lags = np.abs(np.subtract.outer(*[np.arange(len(level))] * 2))
    patterns = [(np.eye(len(level)), NONE_PERSISTS)]
    for persistence, fresh in product(PERSISTENCE, FRESH) if persists else ():
        belief = (1 - NONE_PERSISTS) / len(PERSISTENCE) / len(FRESH)
        patterns.append((np.where(lags, (1 - fresh) * persistence**lags, 1), belief))
    kinds, beliefs = [], []
    for (pattern, belief), (power, floor) in product(patterns, SWELLING):
        sizes = sizes_about(level, np.abs(level).max(), power, floor)
        kinds.append(np.outer(sizes, sizes) * pattern)
        beliefs.append(belief if power else 4 * belief)  # each power has four floors
    return np.array(kinds), np.array(beliefs)


def _response(slopes: Array) -> Array:
    """How far each estimate moves with each observation."""
    curvature = slopes.T @ slopes
    ridge = (1e-12 * curvature.max() + 1e-300) * np.eye(len(curvature))
    return np.linalg.solve(curvature + ridge, slopes.T)


def _weighed(kinds: Array, beliefs: Array, slopes: Array, gaps: Array, response: Array) -> Array:
    """The covariance of the estimates: an average over `kinds`, each at its likeliest size."""
    count, k = slopes.shape
    unabsorbed, spare = np.linalg.svd(slopes)[0][:, k:], count - k
    seen = unabsorbed.T @ kinds @ unabsorbed
    seen += 1e-13 * seen.max(axis=(1, 2), keepdims=True) * np.eye(spare)
    roots = np.linalg.cholesky(seen)
    whitened = np.linalg.solve(roots, (unabsorbed.T @ gaps)[None, :, None])
    squares = (whitened**2).sum(axis=(1, 2)) + 1e-300
    likelihoods = -np.log(np.einsum("kii->ki", roots)).sum(axis=1) - spare / 2 * np.log(squares)
    weights = softmax(likelihoods + np.log(beliefs))
    covariances = (squares / spare)[:, None, None] * (response @ kinds @ response.T)
    average = np.average(covariances, 0, weights)
    # An unlikely kind that is very large would swamp that average, so sizes are averaged in logs.
    sizes = np.einsum("kii->ki", covariances) / (np.diag(average) + 1e-300)
    size = np.exp(weights @ np.log(sizes.mean(axis=1) + 1e-300))
    return average * size * (stdtrit(spare, 0.975) / REACH) ** 2


def covariance(jacobian: Array, residuals: Array, fitted: Array) -> tuple[Array, Array]:
    """The covariance of the estimates, and whether the data say anything about each."""
    count, k = jacobian.shape
    blocks = np.array_split(np.arange(count), min(count, max(BLOCKS, 3 * k)))
    slopes, gaps, level = (
        np.array([each[block].mean(axis=0) for block in blocks])
        for each in (jacobian, residuals, np.abs(fitted))
    )
    found = _weighed(*_kinds(level, count >= FEWEST), slopes, gaps, _response(slopes))
    curvature = slopes.T @ slopes
    return found, np.diag(curvature) > 1e-10 * curvature.max()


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
    additions = [np.diff(total[at], prepend=origin), np.diff(at, prepend=-1)]
    kinds, beliefs = zip(*(_kinds(each, count >= FEWEST) for each in additions), strict=True)
    summed = np.concatenate(kinds).cumsum(axis=1).cumsum(axis=2)
    # The noise in any other reading lies between that of its neighbors.
    between = np.array([np.interp(progress, progress[at], row) for row in np.eye(len(at))])
    response = _response(jacobian) @ between.T
    return _weighed(summed, np.concatenate(beliefs), jacobian[at], residuals[at], response)
