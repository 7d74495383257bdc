"""Profile intervals: how far a number can move before no values of the parameters fit.

The number is pulled toward some target, and all the parameters and the noise are fitted again. The
interval ends where that best log likelihood has fallen by 1.92, for 95%.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from .evidence import Evidence
from .search import Search

Array = Any
PULL = 30  # the residual for staying put: the number then comes within 0.5% of its target
CLOSE = 2e-3  # in standard errors, to the end of the interval
MOST_TRIES = 30


class _Try(NamedTuple):
    """The best fit with the number pulled some `distance`, and its fall in standard errors."""

    distance: float
    fall: float
    value: float
    point: Array


def limit_of(evidence: Evidence, k: int, level: float) -> float:
    """The fall at which an interval ends, as the square root of twice the log likelihood's.

    Normal errors of unknown size have an exact rule, which matters in a short series.
    """
    unknown = [each.estimates_noise and not each.likelihood.is_count for each in evidence.series]
    if not all(unknown):
        return float(ndtri((1 + level) / 2))
    count = len(evidence.values)
    spare = max(count - k - len(unknown) + 1, 1)
    return float(np.sqrt(count * np.log1p(stdtrit(spare, (1 + level) / 2) ** 2 / spare)))


def _end(
    search: Search, number: Callable[[Array], float], best: Array, step: float, limit: float
) -> _Try:
    """One end of the interval, on the side of a first `step` in the number."""
    peak, middle = search.tune(best), number(best)

    def pulled(distance: float, start: Array) -> _Try:
        def residuals(point: Array) -> Array:
            short = 1 - (number(point) - middle) / (distance * step)
            return np.append(search.unit * search.residuals(point), PULL * np.nan_to_num(short))

        point = search.descend(start, 1e-6, 25, residuals).x
        fall = np.sqrt(2 * max(peak - search.tune(point), 0))
        return _Try(distance, fall, number(point), point)

    inside, outside, distance = _Try(0, 0, middle, best), None, 1.0
    for _ in range(MOST_TRIES):
        last = pulled(distance, inside.point)
        if abs(last.fall - limit) < CLOSE:
            return last
        if last.fall > limit:
            outside = last
        elif outside is None and abs(last.value - inside.value) < 1e-6 * abs(distance * step):
            return last  # it is against a bound
        else:
            inside = last
        if outside is None:
            distance *= np.clip(limit / max(inside.fall, 1e-9), 1, 4)
        elif outside.distance - inside.distance < 1e-3 * outside.distance:
            break  # as for a date, which moves by whole days
        else:
            share = np.clip((limit - inside.fall) / (outside.fall - inside.fall), 0.02, 0.98)
            distance = inside.distance + share * (outside.distance - inside.distance)
    return inside


def interval(
    search: Search, number: Callable[[Array], float], best: Array, covariance: Array, level: float
) -> list[tuple[float, Array]]:
    """The low end and the high end of a function of the point, each with the point that has it."""
    slopes = search.slopes(number, best)
    limit = limit_of(search.evidence, len(best), level)
    step = min(limit * np.sqrt(slopes @ covariance @ slopes), 0.1 * np.abs(slopes).max())
    step = step or 0.01 * abs(number(best)) or 0.01  # it may be flat here, and not further off
    ends = [_end(search, number, best, side * step, limit) for side in (-1, 1)]
    return [(end.value, end.point) for end in ends]
