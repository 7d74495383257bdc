"""`np.interp` in terms of the traced operations, with NumPy's own rules for ties and ends."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

Apply = Callable[..., Any]  # records an operation, as `tracing.apply` does


def in_order(apply: Apply, xs: Sequence[Any]) -> Any:
    """1 if no point of the table lies before the one that it follows, and 0 if one does."""
    ordered = 1.0
    for earlier, later in pairwise(xs):
        ordered = apply("multiply", ordered, apply("reached", later, earlier))
    return ordered


def interpolate(apply: Apply, x: Any, xs: Sequence[Any], ys: Sequence[Any]) -> Any:
    """The value at `x` of the line through some points, which is level beyond its ends.

    First the segment is chosen, and then one line is worked out. So an entry of the table has no
    effect outside its own segments, and the rates need only three numbers for each stretch of time.
    """
    if isinstance(xs[0], float) and xs[0] == -math.inf and len(xs) > 1:
        xs, ys = xs[1:], ys[1:]
    slopes = [
        apply("divide", apply("subtract", y1, y0), apply("subtract", x1, x0))
        for (x0, y0), (x1, y1) in pairwise(zip(xs, ys, strict=True))
    ]
    slopes.append(0.0)
    start, height, slope = xs[0], ys[0], slopes[0]
    for i in range(1, len(xs)):
        reached = apply("reached", x, xs[i])
        start = apply("where", reached, xs[i], start)
        height = apply("where", reached, ys[i], height)
        slope = apply("where", reached, slopes[i], slope)
    inside = apply("minimum", x, xs[-1])
    line = apply("add", apply("multiply", slope, apply("subtract", inside, start)), height)
    value = apply("where", apply("reached", start, inside), height, line)
    return apply("add", value, _ramps(apply, x, xs, ys))


def _ramps(apply: Apply, x: Any, xs: Sequence[Any], ys: Sequence[Any]) -> Any:
    """Zero, but for the ramp that a switch gets, at each point that the table lists twice."""
    ramps = 0.0
    for (x0, y0), (x1, y1) in pairwise(zip(xs, ys, strict=True)):
        step = apply("subtract", y1, y0)
        twice = isinstance(x0, float) and isinstance(x1, float) and x0 == x1
        if twice and not (isinstance(step, float) and not math.isfinite(step)):
            ramp = apply("subtract", apply("greater_equal", x, x0), apply("reached", x, x0))
            ramps = apply("add", ramps, apply("multiply", step, ramp))
    return ramps
