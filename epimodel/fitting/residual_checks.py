"""Look at a fit's residuals for the reasons why its intervals would not hold 95% of the time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import chdtrc, fdtr

from . import noise
from .evidence import Evidence, Observed

Array = Any
RARE = 0.01  # the chance with which each check may doubt a fit that is sound
Z = 2.33  # the same, in standard errors


def _of_runs(scores: Array) -> Iterator[str]:
    """Errors that last from one observation to the next."""
    if len(scores) < 6:
        return
    centered = scores - scores.mean()
    lasting = centered[1:] @ centered[:-1] / (centered @ centered + 1e-300)
    # A fit bends toward its errors, and so leaves them less alike than they were.
    if lasting > max(Z / np.sqrt(len(scores)) - 3 / len(scores), 0.15):
        yield (
            f"the errors come in runs, with a correlation of {lasting:.2f} from one to the next. "
            "The model misses something, or the noise persists, so the intervals are too narrow."
        )


def _of_size(each: Observed, scores: Array, k: float) -> Iterator[str]:
    """Errors that are larger or smaller than a noise that was not estimated."""
    spare = max(len(scores) - k, 1)
    ratio, chance = scores @ scores / spare, chdtrc(spare, scores @ scores)
    fix = "leave noise out" if each.knows_noise else "use likelihood='negative binomial'"
    if ratio > 1.3 and chance < 2 * RARE:
        yield (
            f"the errors have {ratio:.3g} times the variance that the likelihood allows, so the "
            f"intervals are too narrow: {fix}."
        )
    elif ratio < 0.6 and chance > 1 - RARE:
        yield (
            f"the errors have {ratio:.2g} of the variance that the likelihood allows, so the "
            "intervals are too wide."
        )


def _of_swelling(seen: Array, mean: Array, scores: Array) -> Iterator[str]:
    """Errors that grow with the curve, by Koenker's form of the Breusch-Pagan test.

    A short series often passes that test unfairly, so there it is enough that they are counts.
    """
    if np.ptp(mean) == 0 or np.ptp(scores**2) == 0:
        return
    together = np.corrcoef(np.sqrt(np.abs(mean)), scores**2)[0, 1]
    are_counts = (seen >= 0).all() and (seen == seen.round()).all()
    if together > Z / np.sqrt(len(scores)):
        reason = "the errors grow with the curve"
    elif are_counts and len(seen) < noise.ENOUGH and mean.max() > 10 * mean.min():
        reason = "the numbers look like counts, whose errors grow with the curve"
    else:
        return
    yield (
        f"{reason}, which the normal likelihood does not allow, so the intervals may be far off. "
        "For counts, use likelihood='negative binomial'."
    )


def of_likelihood(
    evidence: Evidence, expected: Array, curves: list[Array], k: int
) -> Iterator[str]:
    """What the residuals of `k` parameters say against the likelihood that was stated."""
    count = len(expected)
    for (each, mean), curve in zip(evidence.split(expected), curves, strict=True):
        if not each.is_flow and noise.is_running_total(curve, each.values, each.values - mean):
            yield (
                f"{each.quantity} looks like a running total, whose errors pile up, so the "
                "intervals are far too narrow. Fit its changes to a named Flow, or leave "
                "likelihood out."
            )
            continue
        if np.abs(each.values - mean).max() < 1e-5 * np.abs(each.values).max():
            continue  # there is nothing but rounding to look at
        scores = (each.values - mean) / np.sqrt(each.likelihood.variance(mean, each.noise))
        telling = np.full(len(mean), True)
        if each.likelihood.is_count:  # a count of 0 where 0.01 was expected says nothing
            telling = (mean > 0.5) | (each.values > 2)
        found = list(_of_runs(scores[telling]))
        if not each.estimates_noise and telling.sum() > 2:
            found += _of_size(each, scores[telling], k * len(mean) / count)
        if not each.likelihood.is_count and len(mean) > 2:
            found += _of_swelling(each.values, mean, scores)
        yield from (f"In {each.quantity}, {doubt}" for doubt in found)


def of_few(evidence: Evidence, k: int) -> Iterator[str]:
    """Estimating the noise from few counts costs a profile some coverage, as in a regression."""
    count = len(evidence.values)
    if any(each.estimates_noise and each.likelihood.is_count for each in evidence.series):
        covered = fdtr(1, count - k, (count - k) * np.expm1(3.84 / count))
        if covered < 0.91:
            yield (
                f"{count} observations are few for {k} parameters and the noise, so the intervals "
                f"may hold only {covered:.0%} of the time. Try posterior, with priors."
            )


def of_length(count: int) -> Iterator[str]:
    """A series that is too short for the noise to be measured, when no likelihood was stated."""
    if count < noise.ENOUGH:
        yield (
            f"{count} observations are too few to show how long their errors last. If they do "
            "last, the intervals are too narrow. If they do not, say so with likelihood=."
        )
