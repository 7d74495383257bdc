"""Find where a function that is not traced jumps in time, as `staging.py` does for one that is."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ..checks.quantities import ModelError
from ..tracing.mistakes import FIXES

TESTS = ("greater", "greater_equal", "less", "less_equal")
KINKS = ("maximum", "minimum")


class Findings:
    """The days from now at which something flips, and whether the time is used in any other way."""

    def __init__(self) -> None:
        self.waits: list[float] = []
        self.clocked = False

    def crossing(self, gap: Any, slope: Any) -> None:
        """Note when a straight line, which is now at `gap`, will pass zero."""
        self.waits += np.ravel(-np.divide(gap, slope)).tolist()


class Line(NDArrayOperatorsMixin):
    """The time, or a straight line in it. It acts as its present value, and keeps notes."""

    def __init__(self, value: Any, slope: Any, findings: Findings) -> None:
        self.value, self.slope, self.findings = value, slope, findings

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
        values = [np.asarray(_present(arg))[()] for arg in args]
        slopes = [arg.slope if isinstance(arg, Line) else 0.0 for arg in args]
        fixed = [not isinstance(arg, Line) for arg in args]
        name = ufunc.__name__ if method == "__call__" else ""
        result = getattr(ufunc, method)(*values)
        if name in ("add", "subtract", "negative"):
            return Line(result, ufunc(*slopes), self.findings)
        if name in ("multiply", "divide") and fixed[1]:
            return Line(result, ufunc(slopes[0], values[1]), self.findings)
        if name == "multiply" and fixed[0]:
            return Line(result, values[0] * slopes[1], self.findings)
        if name in TESTS + KINKS:
            self.findings.crossing(values[0] - values[1], slopes[0] - slopes[1])
            first = result == values[0]
            return (
                result if name in TESTS else Line(result, np.where(first, *slopes), self.findings)
            )
        if name == "absolute":
            return np.maximum(args[0], -args[0])
        if name in ("floor", "ceil") or (name in ("floor_divide", "remainder") and fixed[1]):
            self._stair(1 if len(args) == 1 else values[1])
            return Line(result, slopes[0], self.findings) if name == "remainder" else result
        if name == "equal":
            raise ModelError(FIXES["equal"])
        self.findings.clocked = True
        return result

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function is np.interp and args[0] is self and not np.ndim(self.value) and not options:
            self.findings.crossing(self.value - np.asarray(args[1]), self.slope)
        else:
            self.findings.clocked = True
        return function(*map(_present, args), **options)

    def _stair(self, width: Any) -> None:
        edge = (self.value // width + (self.slope * width > 0)) * width
        self.findings.crossing(self.value - edge, self.slope)

    def __float__(self) -> float:
        self.findings.clocked = True
        return float(self.value)

    def __int__(self) -> int:
        self._stair(1)
        return int(self.value)


def _present(value: Any) -> Any:
    return value.value if isinstance(value, Line) else value


def examined(function: Callable[[Any], Any], now: float) -> Findings:
    """What a function of time does with it, at one moment."""
    findings, finished = Findings(), False
    with np.errstate(all="ignore"), suppress(TypeError, AttributeError, IndexError, RecursionError):
        function(Line(np.float64(now), 1.0, findings))
        finished = True
    findings.clocked |= not finished  # it did something to the time that only a float allows
    return findings
