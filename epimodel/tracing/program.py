"""A function of time, states and fixed values as a list of steps, and its Python and JavaScript.

The inputs are named `t`, `y0`, `y1`, ... and `p0`, `p1`, ..., and the steps `v0`, `v1`, ..., so no
name of a user's ever reaches generated code. Truth values are the numbers 0 and 1.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

try:
    from scipy.special import erf, erfc
except ImportError:  # slower, but the core needs only NumPy
    erf, erfc = (np.vectorize(each, otypes=[float]) for each in (math.erf, math.erfc))

Ref = str | float  # the name of an input or a step, or a constant


class Operation(NamedTuple):
    """One operation on arrays, on Python floats and in JavaScript."""

    array: Callable[..., Any]
    python: str
    javascript: str


def _infix(function: Callable[..., Any], sign: str) -> Operation:
    return Operation(function, f"{{0}} {sign} {{1}}", f"{{0}} {sign} {{1}}")


def _test(function: Callable[..., Any], sign: str) -> Operation:
    forms = f"1.0 if {{0}} {sign} {{1}} else 0.0", f"{{0}} {sign} {{1}} ? 1 : 0"
    return Operation(lambda a, b: 1.0 * function(a, b), *forms)


_SAME_EVERYWHERE = "exp expm1 log log1p log2 log10 sqrt sin cos tan sinh cosh tanh"
OPERATIONS = {
    "add": _infix(np.add, "+"),
    "subtract": _infix(np.subtract, "-"),
    "multiply": _infix(np.multiply, "*"),
    "divide": _infix(np.divide, "/"),
    "greater": _test(np.greater, ">"),
    "greater_equal": _test(np.greater_equal, ">="),
    "equal": _test(np.equal, "=="),
    "reached": _test(np.greater_equal, ">="),  # at a corner, which needs no ramp: see staging.py
    "power": Operation(np.power, "pow({0}, {1})", "Math.pow({0}, {1})"),
    "absolute": Operation(np.abs, "abs({0})", "Math.abs({0})"),
    "floor": Operation(np.floor, "float(floor({0}))", "Math.floor({0})"),
    "floor_divide": Operation(np.floor_divide, "{0} // {1}", "floorDivide({0}, {1})"),
    "remainder": Operation(np.remainder, "{0} % {1}", "remainder({0}, {1})"),
    "arctan": Operation(np.arctan, "atan({0})", "Math.atan({0})"),
    "erf": Operation(erf, "erf({0})", "erf({0})"),
    "erfc": Operation(erfc, "erfc({0})", "erfc({0})"),
    "maximum": Operation(
        np.maximum, "{0} if {0} > {1} or {0} != {0} else {1}", "Math.max({0}, {1})"
    ),
    "minimum": Operation(
        np.minimum, "{0} if {0} < {1} or {0} != {0} else {1}", "Math.min({0}, {1})"
    ),
    "where": Operation(np.where, "{1} if {0} else {2}", "{0} ? {1} : {2}"),
    "call": Operation(lambda f, x: np.vectorize(f, otypes=[float])(x), "{0}({1})", ""),
    **{
        name: Operation(getattr(np, name), f"{name}({{0}})", f"Math.{name}({{0}})")
        for name in _SAME_EVERYWHERE.split()
    },
}


class Step(NamedTuple):
    """`name = op(*args)`."""

    name: str
    op: str
    args: tuple[Ref, ...]


def names(letter: str, count: int) -> list[str]:
    """The names of the states, with "y", or of the fixed values, with "p"."""
    return [f"{letter}{i}" for i in range(count)]


def _on_arrays(op: str, *args: Any) -> Any:
    return OPERATIONS[op].array(*args)


@dataclass(frozen=True)
class Program:
    """`outputs = f(t, y, p)`. Two programs that do the same steps are equal."""

    states: int
    fixed: int
    steps: tuple[Step, ...]
    outputs: tuple[Ref, ...]

    def only(self, outputs: Iterable[Ref]) -> Program:
        """The program for some other outputs, without the steps that they do not need."""
        outputs = tuple(outputs)
        needed, kept = set(outputs), []
        for step in reversed(self.steps):
            if step.name in needed:
                needed.update(step.args)
                kept.append(step)
        return Program(self.states, self.fixed, tuple(reversed(kept)), outputs)

    @cached_property
    def used(self) -> set[Ref]:
        """Everything that a step or an output reads."""
        return {*self.outputs, *(arg for step in self.steps for arg in step.args)}

    def following(self, *inputs: str) -> set[Ref]:
        """Some inputs, and every step that depends on them."""
        found: set[Ref] = set(inputs)
        for step in self.steps:
            if not found.isdisjoint(step.args):
                found.add(step.name)
        return found

    def inputs(self, t: Any, y: Sequence[Any], p: Sequence[Any]) -> dict[Ref, Any]:
        """The values of the inputs, by name."""
        given = [*names("y", self.states), *names("p", self.fixed)]
        return {"t": t, **dict(zip(given, [*y, *p], strict=True))}

    def __call__(
        self, t: Any, y: Sequence[Any], p: Sequence[Any], do: Callable[..., Any] = _on_arrays
    ) -> list[Any]:
        """Run the steps with NumPy's rules, or with whatever `do(op, *args)` does."""
        known = self.inputs(t, y, p)
        with np.errstate(all="ignore"):
            for name, op, args in self.steps:
                known[name] = do(op, *[known.get(arg, arg) for arg in args])
        return [known.get(output, output) for output in self.outputs]

    @cached_property
    def bind(self) -> Callable[[Sequence[Any]], Callable[[Any, float], list[float]]]:
        """Compiled for floats, as `bind(p)(y, t)`, with `y` a NumPy vector."""
        # Python raises where NumPy gives inf or nan, as in the branch that `where` throws away.
        source = [
            "def bind(p):",
            f" [{', '.join(names('p', self.fixed))}] = p",
            " def function(y, t):",
            f"  [{', '.join(names('y', self.states))}] = y.tolist()",
            "  try:",
            *(f"   {s.name} = {OPERATIONS[s.op].python.format(*s.args)}" for s in self.steps),
            f"   return [{', '.join(map(str, self.outputs))}]",
            "  except (ArithmeticError, ValueError):",
            "   return [float(value) for value in program(t, y, p)]",
            " return function",
        ]
        namespace = {**vars(math), "program": self}
        exec(compile("\n".join(source), "<generated equations>", "exec"), namespace)
        return namespace["bind"]  # type: ignore[no-any-return]

    def javascript(self) -> str:
        """The body of a function of `(t, y, p, out)`, with `solver.js`'s helpers in scope."""

        def text(ref: Ref) -> str:
            if isinstance(ref, str):
                return f"{ref[0]}[{ref[1:]}]" if ref[0] in "yp" else ref
            return repr(ref).replace("inf", "Infinity").replace("nan", "NaN")

        lines = [
            f"const {s.name} = {OPERATIONS[s.op].javascript.format(*map(text, s.args))};"
            for s in self.steps
        ]
        return "".join([*lines, *(f"out[{i}] = {text(o)};" for i, o in enumerate(self.outputs))])
