"""Whether Markov chains have converged. Each array is by step, and then by chain."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

Array = Any


def _split_scores(chains: Array) -> Array:
    """Each chain's halves as two chains, with each value replaced by its rank's normal score."""
    half = len(chains) // 2
    halves = np.hstack([chains[:half], chains[-half:]])
    return ndtri((rankdata(halves).reshape(halves.shape) - 3 / 8) / (halves.size + 1 / 4))


def _variances(scores: Array) -> tuple[float, float]:
    """The variance within a chain, and that of all of them together."""
    steps, within = len(scores), scores.var(axis=0, ddof=1).mean()
    return within, (steps - 1) / steps * within + scores.mean(axis=0).var(ddof=1)


def r_hat(chains: Array) -> float:
    """Split R-hat: how much wider all the chains range than half of one does. It should be 1.

    It is the larger of that of the values, and that of their distances from the median.
    """
    ratios = []
    for values in (chains, np.abs(chains - np.median(chains))):
        within, overall = _variances(_split_scores(values))
        ratios.append(overall / within if within else np.inf if overall else 1)
    return float(np.sqrt(max(ratios)))


def effective_draws(chains: Array) -> float:
    """How many independent draws would be worth as much as these."""
    scores = _split_scores(chains)
    steps, (within, overall) = len(scores), _variances(scores)
    if not overall:
        return float(scores.size)
    spectra = np.abs(np.fft.rfft(scores - scores.mean(axis=0), 2 * steps, axis=0)) ** 2
    covariances = np.fft.irfft(spectra, axis=0)[:steps].mean(axis=1) / steps
    correlations = 1 - (within - covariances) / overall
    correlations[0] = 1
    # Geyer's rule: add them in pairs, for as long as the pairs are positive and fall.
    pairs = correlations[: steps // 2 * 2].reshape(-1, 2).sum(axis=1)
    pairs = np.minimum.accumulate(pairs).clip(0)
    return float(scores.size / max(2 * pairs.sum() - 1, 1))
