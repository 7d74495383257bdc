"""Say why a run could not be solved: which state, on which day, on which line, and what to do."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..checks.values import name_of
from ..tracing.balance import states_shaped
from ..tracing.mistakes import line_of
from ..tracing.problem import Array, Problem
from ..tracing.system import named

BLOWN = 1e6  # times the largest starting value, for a state that the solver has lost
SIGNS = "Check the signs in its rate: whatever leaves a state needs a minus."


class SolverError(RuntimeError):
    """The equations could not be integrated. No part of the curve is returned."""


class Watch:
    """Rates that remember where they were last asked for, until they first fail to be finite."""

    def __init__(self, rates: Callable[[Array, float], Any]) -> None:
        self.rates = rates
        self.trail: deque[tuple[float, Array]] = deque(maxlen=200)

    def __call__(self, y: Array, t: float) -> Any:
        if not self.trail or np.isfinite(y).all():
            self.trail.append((t, y.copy()))
        result = self.rates(y, t)
        if not np.isfinite(result).all():
            raise FloatingPointError
        return result


def _error(day: float, cause: str) -> SolverError:
    first = math.floor(day)
    return SolverError(
        f"The model could not be solved between day {first} and day {first + 1}. {cause}"
    )


def out_of_range(name: str, ranges: Mapping[str, Any], day: int, value: float) -> SolverError:
    """The error for a state that has left its range, or has blown up."""
    ends = ranges.get(name, ranges.get(name_of(name)))
    if day == 0:
        return SolverError(
            f"{name} starts at {value:.3g}, which is out of its range: check initial."
        )
    if ends is not None:
        cause = f"{name} reaches {value:.3g}, outside its range of {ends[0]:g} to {ends[1]:g}."
        return _error(day - 1, f"{cause} Check that what leaves it shrinks as it empties.")
    meant = f"If that is meant, give ranges={{{name!r}: (-np.inf, np.inf)}}."
    return _error(day - 1, f"{name} blows up: it reaches {value:.3g}. {SIGNS} {meant}")


def _line(problem: Problem, t: float, y: Array) -> str:
    """Run the model's own function on numbers, to find the line that is undefined."""
    shapes = dict(problem.system.shapes)
    p = [v if callable(v) else np.float64(v) for v in problem.parameters(t)]
    given = named("x", shapes, list(y), {}), named("p", problem.shapes, p, {})
    try:
        with np.errstate(all="raise", under="ignore"), states_shaped(shapes):
            problem.declared.functions.rates(np.float64(t), *given)
    except (ArithmeticError, ValueError) as error:
        return f"{line_of(error)}{error}. "
    return ""


def blown(first: Array, later: Array) -> bool:
    """Whether some state has grown out of all proportion to the start."""
    return bool(np.abs(later).max() > BLOWN * max(np.abs(first).max(), 1))


def stalled(
    problem: Problem, first: Array, trail: Sequence[tuple[float, Array]], day: float
) -> SolverError:
    """The error for a solver that gave up. `trail` has the last times and states that it tried."""
    states, (t, y) = problem.system.states, trail[-1]
    if blown(first, y):
        at = int(np.abs(y).argmax())
        return _error(day, f"{states[at]} blows up: it reaches {y[at]:.3g}. {SIGNS}")
    try:
        rates = np.array(
            [problem.system.rates(t, list(y), problem.parameters(t)) for t, y in trail]
        )
    except ArithmeticError:  # in a function that is not traced
        rates = np.full((1, len(y)), np.nan)
    if not np.isfinite(rates[-1]).all():
        at = int(np.isfinite(rates[-1]).argmin())
        values = ", ".join(
            f"{name} = {value:.3g}" for name, value in zip(states[:8], y, strict=False)
        )
        return _error(
            day,
            f"The rate of {states[at]} is not a finite number at {values}. {_line(problem, t, y)}"
            "Keep what you divide by away from zero, and keep what goes into a log, a root or a "
            "power above it, as with np.maximum(x.I, 1e-30). A table for np.interp needs its "
            "points in rising order, and no nan.",
        )
    at = int((np.ptp(rates, axis=0) / (np.abs(rates).max(axis=0) + 1e-300)).argmax())
    return _error(
        day,
        f"The rate of {states[at]} changes too fast to follow. If it grows without limit, check "
        "its signs. If it switches back and forth, compare a state with a threshold above zero, "
        "or let the flow shrink with the state, as in np.minimum(p.doses, 10 * x.S).",
    )
