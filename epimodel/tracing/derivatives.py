"""Exact derivatives of a traced program, by carrying each number's slopes along with it.

They are one-sided: each says what happens as one state *rises*. That is the side that matters at a
corner such as `np.maximum(x.I, 0)`, when I is zero.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .problem import Array
from .program import OPERATIONS, Program

# The derivative of each function of one number, given that number and the function's value.
SLOPES: dict[str, Callable[[Any, Any], Any]] = {
    "exp": lambda a, value: value,
    "expm1": lambda a, value: value + 1,
    "log": lambda a, value: 1 / a,
    "log1p": lambda a, value: 1 / (1 + a),
    "log2": lambda a, value: 1 / (a * math.log(2)),
    "log10": lambda a, value: 1 / (a * math.log(10)),
    "sqrt": lambda a, value: 0.5 / value,
    "sin": lambda a, value: np.cos(a),
    "cos": lambda a, value: -np.sin(a),
    "tan": lambda a, value: 1 + value**2,
    "sinh": lambda a, value: np.cosh(a),
    "cosh": lambda a, value: np.sinh(a),
    "tanh": lambda a, value: 1 - value**2,
    "arctan": lambda a, value: 1 / (1 + a**2),
    "erf": lambda a, value: 2 / math.sqrt(math.pi) * np.exp(-(a**2)),
    "erfc": lambda a, value: -2 / math.sqrt(math.pi) * np.exp(-(a**2)),
    "floor": lambda a, value: 0,
}


class Dual(NamedTuple):
    """A number, and its slope in each direction."""

    value: Any
    slope: Any


def _dual(number: Any) -> Dual:
    return number if isinstance(number, Dual) else Dual(np.float64(number), np.float64(0))


def _times(factor: Any, slope: Any) -> Any:
    """A slope of zero stays zero, whatever it is multiplied by."""
    return np.where(slope == 0, 0, factor * slope)


def _share_of_product(a: Dual, b: Dual) -> Any:
    """`a` times the slope of `b`. If `a` leaves zero gently, even an infinite slope is lost."""
    return np.where((a.value == 0) & np.isfinite(a.slope), 0, _times(a.value, b.slope))


def _of_two(op: str, a: Dual, b: Dual) -> Dual:
    value = OPERATIONS[op].array(a.value, b.value)
    if op in ("greater", "greater_equal", "reached", "equal"):  # the slopes break a tie
        tie = OPERATIONS[op].array(a.slope, b.slope)
        return Dual(np.where(a.value == b.value, tie, value), 0.0)
    if op in ("maximum", "minimum"):
        tie = OPERATIONS[op].array(a.slope, b.slope)
        chosen = np.where(value == a.value, a.slope, b.slope)
        return Dual(value, np.where(a.value == b.value, tie, chosen))
    if op in ("add", "subtract"):
        return Dual(value, OPERATIONS[op].array(a.slope, b.slope))
    if op == "multiply":
        return Dual(value, _share_of_product(a, b) + _share_of_product(b, a))
    if op == "divide":
        return Dual(value, (a.slope - _share_of_product(Dual(value, a.slope), b)) / b.value)
    if op == "power":
        by_base = np.where(b.value == 0, 0, b.value * a.value ** (b.value - 1))
        by_exponent = np.where(value == 0, 0, value * np.log(a.value))
        return Dual(value, _times(by_base, a.slope) + _times(by_exponent, b.slope))
    if op == "remainder":
        return Dual(value, a.slope - _times(a.value // b.value, b.slope))
    return Dual(value, 0.0)  # of floor_divide


def _apply(op: str, *args: Any) -> Any:
    if not any(isinstance(arg, Dual) for arg in args):
        return OPERATIONS[op].array(*args)
    if op == "call":  # a function that is not traced has only differences
        function, (a, slope) = args
        nudge = 1e-7 * np.maximum(np.abs(a), 1)
        value, next_value = (OPERATIONS[op].array(function, each) for each in (a, a + nudge))
        return Dual(value, _times((next_value - value) / nudge, slope))
    first, *rest = map(_dual, args)
    if op == "where":
        return Dual(*(np.where(first.value, yes, no) for yes, no in zip(*rest, strict=True)))
    if op == "absolute":
        return _of_two("maximum", first, Dual(-first.value, -first.slope))
    if rest:
        return _of_two(op, first, rest[0])
    value = OPERATIONS[op].array(first.value)
    return Dual(value, _times(SLOPES[op](first.value, value), first.slope))


def jacobian(program: Program, t: float, y: Sequence[float] | Array, p: Sequence[Any]) -> Array:
    """The slope of each output, by row, in each state. It is infinite where an output jumps."""
    directions = np.eye(len(y))
    duals = [Dual(np.float64(value), slope) for value, slope in zip(y, directions, strict=True)]
    rows = np.zeros((len(program.outputs), len(y)))
    pairs = zip(program(t, duals, p, _apply), program(t, list(y), p), strict=True)
    for i, (output, value) in enumerate(pairs):
        if isinstance(output, Dual):
            smooth = np.isclose(output.value, value, rtol=1e-12, atol=0, equal_nan=True)
            rows[i] = np.where(smooth, output.slope, np.inf)
    return rows
