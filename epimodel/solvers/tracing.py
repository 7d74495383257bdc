"""Turn the equations into straight-line Python or JavaScript by running them on symbols.

A `Symbol` records the arithmetic done to it. Repeated work is recorded once and terms that are
multiplied by zero vanish, which is why generated code is several times faster than a direct
call. All generated names are `v0`, `v1`, ..., so none can collide with a reserved word.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.special import erfc

ARRAY: dict[str, Any] = {
    "exp": np.exp,
    "cos": np.cos,
    "erfc": erfc,
    "maximum": np.maximum,
    "minimum": np.minimum,
    "pow": np.power,
    "at_least": lambda a, b: 1.0 * (a >= b),
    "call": lambda function, x: np.vectorize(function, otypes=[float])(x),
}
_SCALAR = {"exp": math.exp, "cos": math.cos, "erfc": math.erfc, "pow": math.pow}
_PYTHON = {
    "maximum": "{0} if {0} > {1} else {1}",
    "minimum": "{0} if {0} < {1} else {1}",
    "at_least": "1.0 if {0} >= {1} else 0.0",
    "call": "{0}({1})",
}
_JAVASCRIPT = {
    "exp": "Math.exp({0})",
    "cos": "Math.cos({0})",
    "maximum": "Math.max({0}, {1})",
    "minimum": "Math.min({0}, {1})",
    "pow": "Math.pow({0}, {1})",
    "at_least": "{0} >= {1} ? 1 : 0",
}


class Symbol:
    """An input, or the result of one operation on symbols and numbers."""

    def __init__(self, tape: Tape, op: str, args: tuple[Any, ...], varies: bool) -> None:
        self.tape, self.op, self.args, self.varies = tape, op, args, varies
        self.name = f"v{len(tape.symbols)}"
        tape.symbols.append(self)

    def __bool__(self) -> bool:
        raise TypeError("The equations cannot branch on a number: use at_least or maximum.")

    def __add__(self, other: Any) -> Any:
        return self if other == 0 else _apply("+", self, other)

    def __sub__(self, other: Any) -> Any:
        return self if other == 0 else _apply("-", self, other)

    def __mul__(self, other: Any) -> Any:
        return 0 if other == 0 else self if other == 1 else _apply("*", self, other)

    def __truediv__(self, other: Any) -> Any:
        return _apply("/", self, other)

    def __pow__(self, other: Any) -> Any:
        return _apply("pow", self, other)

    def __rpow__(self, other: Any) -> Any:
        return _apply("pow", other, self)

    def __neg__(self) -> Any:
        return _apply("*", self, -1)

    def __rsub__(self, other: Any) -> Any:
        return _apply("-", other, self)

    def __rtruediv__(self, other: Any) -> Any:
        return 0 if other == 0 else _apply("/", other, self)

    __radd__, __rmul__ = __add__, __mul__


def _apply(op: str, *args: Any) -> Any:
    symbols = [arg for arg in args if isinstance(arg, Symbol)]
    if not symbols:
        return ARRAY[op](*args)
    tape, key = symbols[0].tape, (op, *args)
    if key not in tape.seen:
        tape.seen[key] = Symbol(tape, op, args, any(symbol.varies for symbol in symbols))
    return tape.seen[key]


def _function(op: str) -> Callable[..., Any]:
    return lambda *args: _apply(op, *args)


exp, cos, call = _function("exp"), _function("cos"), _function("call")
maximum, minimum, at_least = _function("maximum"), _function("minimum"), _function("at_least")


def normal_cdf(z: Any) -> Any:
    """The standard normal distribution function."""
    return 0.5 * _apply("erfc", z * -math.sqrt(0.5))


def _text(value: Any) -> str:
    return value.name if isinstance(value, Symbol) else repr(float(value))


class Tape:
    """Records one function, to be written as `bind(fixed, day)(y, t) -> list`.

    Whatever depends on neither `y` nor `t` is computed once, in `bind`.
    """

    def __init__(self, fixed: int, states: int) -> None:
        self.symbols: list[Symbol] = []
        self.seen: dict[tuple[Any, ...], Symbol] = {}
        self.fixed = [Symbol(self, "", (), False) for _ in range(fixed)]
        self.day = Symbol(self, "", (), False)
        self.y = [Symbol(self, "", (), True) for _ in range(states)]
        self.t = Symbol(self, "", (), True)

    def steps(self, outputs: Sequence[Any], varies: bool) -> list[Symbol]:
        """The operations that `outputs` need, in order."""
        needed = {output for output in outputs if isinstance(output, Symbol)}
        for symbol in reversed(self.symbols):
            if symbol in needed:
                needed.update(arg for arg in symbol.args if isinstance(arg, Symbol))
        return [s for s in self.symbols if s in needed and s.op and s.varies == varies]

    def _lines(self, outputs: Sequence[Any], varies: bool, forms: dict[str, str]) -> list[str]:
        lines = []
        for s in self.steps(outputs, varies):
            args = [_text(arg) for arg in s.args]
            plain = f"{s.op}({', '.join(args)})" if s.op in ARRAY else f" {s.op} ".join(args)
            lines.append(f"{s.name} = {forms.get(s.op, plain).format(*args)}")
        return lines

    def python(self, outputs: Sequence[Any]) -> Callable[..., Any]:
        """Compile for floats, with `y` a NumPy vector."""
        source = [
            f"def bind(fixed, {self.day.name}):",
            f"  [{', '.join(map(_text, self.fixed))}] = fixed",
            *(f"  {line}" for line in self._lines(outputs, False, _PYTHON)),
            f"  def function(y, {self.t.name}):",
            f"    [{', '.join(map(_text, self.y))}] = y.tolist()",
            *(f"    {line}" for line in self._lines(outputs, True, _PYTHON)),
            f"    return [{', '.join(map(_text, outputs))}]",
            "  return function",
        ]
        namespace: dict[str, Any] = dict(_SCALAR)
        exec(compile("\n".join(source), "<generated equations>", "exec"), namespace)
        return namespace["bind"]  # type: ignore[no-any-return]

    def javascript(self, outputs: Sequence[Any]) -> str:
        """A JavaScript expression that needs `erfc` in scope and writes its results to `out`."""
        source = [
            f"function (fixed, {self.day.name}) {{",
            *(f"const {s.name} = fixed[{i}];" for i, s in enumerate(self.fixed)),
            *(f"const {line};" for line in self._lines(outputs, False, _JAVASCRIPT)),
            f"return function (y, {self.t.name}, out) {{",
            *(f"const {s.name} = y[{i}];" for i, s in enumerate(self.y)),
            *(f"const {line};" for line in self._lines(outputs, True, _JAVASCRIPT)),
            *(f"out[{i}] = {_text(output)};" for i, output in enumerate(outputs)),
            "}; }",
        ]
        return "\n".join(source)
