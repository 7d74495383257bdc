"""Two results for any SIR or SEIR epidemic that need no solver."""

from __future__ import annotations

import math

from ..checks.quantities import number_between


def herd_immunity(r0: float) -> float:
    """The immune share above which infections decline: 1 - 1/R0."""
    return 1 - 1 / max(number_between("r0", r0, 0, 1000), 1)


def final_size(r0: float) -> float:
    """The share that an unchecked epidemic infects: the largest root of z = 1 - exp(-R0 z)."""
    r0 = number_between("r0", r0, 0, 1000)
    if r0 <= 1 + 1e-9:
        return 0.0
    low, high = herd_immunity(r0), 1.0  # the root lies between these, so halve the gap
    for _ in range(100):
        middle = (low + high) / 2
        if middle < -math.expm1(-r0 * middle):
            low = middle
        else:
            high = middle
    return high
