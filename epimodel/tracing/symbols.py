"""Record what a NumPy function does, by running it on symbols in place of numbers.

Repeated work is recorded once and terms that are multiplied by zero vanish, which is why generated
code is several times faster than a direct call.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from .interpolation import in_order, interpolate
from .program import OPERATIONS, Program, Ref, Step, names

MOST_STEPS = 500_000  # in one function, which then takes about a gigabyte to compile


class Untraceable(Exception):
    """A symbol was used as only a number can be. The argument is a key of `mistakes.FIXES`,
    or the name of a function.
    """


class Tape:
    """The inputs `t`, `y` and `p` of one function, and the steps recorded so far."""

    def __init__(self, states: int, fixed: int) -> None:
        self.steps: dict[tuple[str, tuple[Ref, ...]], Symbol] = {}
        self.t = Symbol(self, "t")
        self.y: list[Any] = [Symbol(self, name) for name in names("y", states)]
        self.p: list[Any] = [Symbol(self, name) for name in names("p", fixed)]

    def add_states(self, count: int) -> None:
        """Take more states as inputs."""
        self.y += [Symbol(self, f"y{len(self.y) + i}") for i in range(count)]

    def program(self, outputs: Iterable[Any]) -> Program:
        """The steps that lead to `outputs`."""
        steps = tuple(Step(symbol.name, *key) for key, symbol in self.steps.items())
        return Program(len(self.y), len(self.p), steps, ()).only(map(self.ref, outputs))

    def ref(self, value: Any) -> Ref:
        """A symbol's name, or a number."""
        if not isinstance(value, Symbol):
            return float(value) if value == value else math.nan  # the one nan that equals itself
        if value.tape is not self:
            raise Untraceable("memory")
        return value.name


def apply(op: str, *args: Any) -> Any:
    """Record one of the `OPERATIONS`, unless its result is already known."""
    tape = next((arg.tape for arg in args if isinstance(arg, Symbol)), None)
    if tape is None:
        with np.errstate(all="ignore"):
            return float(OPERATIONS[op].array(*map(float, args)))
    refs = tuple(map(tape.ref, args))
    match op, *refs:
        case ("multiply", 0, _) | ("multiply", _, 0) | ("divide", 0, _):
            return 0.0
        case ("add" | "subtract", _, 0) | ("multiply" | "divide" | "power", _, 1):
            return args[0]
        case ("add", 0, _) | ("multiply", 1, _):
            return args[1]
        case ("power", _, 2):
            return apply("multiply", args[0], args[0])
        case ("where", test, yes, no) if isinstance(test, float) or yes == no:
            return args[1] if test else args[2]
    if (op, refs) not in tape.steps:
        if len(tape.steps) > MOST_STEPS:
            raise Untraceable("size")
        tape.steps[op, refs] = Symbol(tape, f"v{len(tape.steps)}")
        tape.steps[op, refs].logical = op in ("greater", "greater_equal", "equal")
    return tape.steps[op, refs]


def _truth(value: Any) -> Any:
    if isinstance(value, Symbol) and value.logical:
        return value
    return _logical(1 - apply("equal", value, 0))


def _logical(value: Any) -> Any:
    if isinstance(value, Symbol):
        value.logical = True
    return value


def _trunc(value: Any) -> Any:
    if isinstance(value, Symbol) and value.logical:
        return value
    above, below = apply("maximum", value, 0), apply("maximum", -value, 0)
    return apply("floor", above) - apply("floor", below)


def _call(op: str) -> Callable[..., Any]:
    return lambda *args: apply(op, *args)


# NumPy's and SciPy's functions by name, each in terms of the operations.
FUNCTIONS: dict[str, Callable[..., Any]] = {op: _call(op) for op in OPERATIONS} | {
    "negative": lambda a: apply("multiply", a, -1),
    "positive": lambda a: a,
    "square": lambda a: a * a,
    "reciprocal": lambda a: apply("divide", 1, a),
    "fabs": _call("absolute"),
    "float_power": _call("power"),
    "exp2": lambda a: apply("power", 2, a),
    "ceil": lambda a: -apply("floor", -a),
    "trunc": _trunc,
    "sign": lambda a: apply("greater", a, 0) - apply("greater", 0, a),
    "clip": lambda a, low, high: apply("minimum", apply("maximum", a, low), high),
    "less": lambda a, b: apply("greater", b, a),
    "less_equal": lambda a, b: apply("greater_equal", b, a),
    "not_equal": lambda a, b: _logical(1 - apply("equal", a, b)),
    "logical_and": lambda a, b: _logical(apply("multiply", _truth(a), _truth(b))),
    "logical_or": lambda a, b: _logical(apply("maximum", _truth(a), _truth(b))),
    "logical_not": lambda a: _logical(1 - _truth(a)),
    "where": lambda test, yes, no: apply("where", _truth(test), yes, no),
    "ndtr": lambda a: 0.5 * apply("erfc", a * -math.sqrt(0.5)),
    "expit": lambda a: apply("divide", 1, 1 + apply("exp", -a)),
}


def _of_tests(name: str) -> Callable[..., Any]:
    def function(*args: Any) -> Any:
        if not all(a.logical if isinstance(a, Symbol) else a in (0, 1) for a in args):
            raise Untraceable("brackets")
        return FUNCTIONS[f"logical_{name}"](*args)

    return function


FUNCTIONS.update(bitwise_and=_of_tests("and"), bitwise_or=_of_tests("or"), invert=_of_tests("not"))


def _plain(value: Any) -> Any:
    """An ordinary array of objects, on which NumPy does not call back."""
    if isinstance(value, Symbol):
        box = np.empty((), object)
        box[()] = value
        return box
    return np.asarray(value, object)


def _traced(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype == object:
        return value.view(Symbols) if value.ndim else value.item()
    return value


def _each(function: Callable[..., Any], *args: Any) -> Any:
    """A function of single numbers, on each entry of some arrays."""
    with np.errstate(all="ignore"):  # constants are worked out here, even in a branch not taken
        return _traced(np.frompyfunc(function, len(args), 1)(*map(_plain, args)))


def _cast(values: Any, dtype: Any) -> Any:
    """What `astype` would leave of some values. Truth values are numbers already."""
    kind = np.dtype(dtype).kind
    if kind not in "fObiu":
        raise Untraceable(f"dtype={np.dtype(dtype).name}")
    if kind in "fO":
        return values
    return _each(_truth if kind == "b" else _trunc, values)


def _ufunc(_: Any, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
    name = ufunc.__name__
    if name != "matmul" and name not in FUNCTIONS:
        raise Untraceable(f"{'np' if hasattr(np, name) else 'scipy.special'}.{name}")
    if method == "__call__" and not options and all(isinstance(a, _SCALARS) for a in args):
        return FUNCTIONS[name](*args)
    (out,) = options.pop("out", [None])
    dtype = options.pop("dtype", None)
    mask = options.pop("where", True)
    if method == "at" or (mask is not True and (method != "__call__" or out is None)):
        raise Untraceable(f"np.{name}.at" if method == "at" else "where=")
    if method in ("reduce", "accumulate"):
        args = (_cast(args[0], bool if name.startswith("logical") else dtype),)
    if name != "matmul":
        ufunc = np.frompyfunc(FUNCTIONS[name], ufunc.nin, 1, identity=ufunc.identity)
    result = _cast(_traced(getattr(ufunc, method)(*map(_plain, args), **options)), dtype)
    if mask is not True:
        result = _each(FUNCTIONS["where"], mask, result, out)
    if isinstance(out, np.ndarray) and out.dtype == object:
        out[...] = result
        return _traced(out)
    return result


def _table(values: Any) -> list[Any]:
    return [each if isinstance(each, Symbol) else float(each) for each in values]


def _interp(
    x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Any:
    xs, ys = _table(xp), _table(fp)
    if len(xs) != len(ys) or not xs:
        raise ValueError(f"np.interp was given {len(xs)} points and {len(ys)} values")
    if period is not None:  # the table goes round, so it has no ends
        period, left, right = abs(period), None, None
        x, xs = x % period, [each % period for each in xs]
        order = np.argsort(xs)
        xs, ys = [xs[i] for i in order], [ys[i] for i in order]
        xs, ys = [xs[-1] - period, *xs, xs[0] + period], [ys[-1], *ys, ys[0]]
    ordered = in_order(apply, xs)
    if not isinstance(ordered, Symbol) and not ordered:
        raise Untraceable("order")
    value = _each(lambda one: interpolate(apply, one, xs, ys), x)
    if left is not None:
        value = _each(FUNCTIONS["where"], np.less(array(x), xs[0]), left, value)
    if right is not None:
        value = _each(FUNCTIONS["where"], np.greater(array(x), xs[-1]), right, value)
    return _each(_call("where"), ordered, value, math.nan)  # parameters may put it out of order


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for test, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = _each(FUNCTIONS["where"], test, choice, default)
    return default


def _function(_: Any, function: Any, types: Any, args: Any, options: Any) -> Any:
    if function is np.where and len(args) == 3:
        return _each(FUNCTIONS["where"], *args)
    args = [_plain(arg).view(Symbols) if isinstance(arg, Symbol) else arg for arg in args]
    try:
        if function in (np.interp, np.select):
            own = _interp if function is np.interp else _select
            return own(*map(_traced, args), **options)
        return _traced(np.empty(0).__array_function__(function, [np.ndarray], tuple(args), options))
    except (Untraceable, TypeError, AttributeError) as error:
        if str(error) in ("order", "memory", "where=", "size"):
            raise
        module = function.__module__.replace("numpy", "np")
        raise Untraceable(f"{module}.{function.__name__}") from None


def _refusing(name: str) -> Callable[..., NoReturn]:
    def refuse(*args: Any, **options: Any) -> NoReturn:
        raise Untraceable(name)

    return refuse


class Symbol(NDArrayOperatorsMixin):
    """A number that is not known yet: an input, or the result of a step."""

    def __init__(self, tape: Tape, name: str) -> None:
        self.tape, self.name, self.logical = tape, name, False

    __array_ufunc__, __array_function__ = _ufunc, _function

    __bool__ = _refusing("if")
    __float__ = __int__ = __index__ = __trunc__ = __hash__ = _refusing("float")
    __round__ = round = _refusing("round")

    def astype(self, dtype: Any) -> Any:
        """The number as a float, a whole number or a truth value."""
        return _cast(self, dtype)

    def __call__(self, argument: Any) -> Any:
        return apply("call", self, argument)

    def __format__(self, _: str) -> str:
        return repr(self)

    def __repr__(self) -> str:
        return "<any number>"

    def __getattr__(self, name: str) -> Any:
        # NumPy's way with an ordinary array of objects: np.exp(a) calls a[0].exp().
        if name not in FUNCTIONS:
            raise AttributeError(f"a single number has no {name!r}")
        return lambda *others: FUNCTIONS[name](self, *others)


_SCALARS = (Symbol, float, int)


class Symbols(np.ndarray):
    """An array of symbols and numbers."""

    __array_ufunc__, __array_function__ = _ufunc, _function  # type: ignore[assignment]

    argmax, argmin, argsort = _refusing("argmax"), _refusing("argmin"), _refusing("argsort")
    sort, round, nonzero = _refusing("sort"), _refusing("round"), _refusing("nonzero")
    std, var = _refusing("std"), _refusing("var")

    def astype(self, dtype: Any, *args: Any, **options: Any) -> Any:
        """A copy, as floats, whole numbers or truth values."""
        return _cast(self.copy(), dtype)


def array(values: Any, dtype: Any = None, **options: Any) -> Any:
    """`np.array`, for values that may hold symbols."""
    made = np.array(values, **options)
    if made.dtype != object:
        return np.array(values, dtype, **options)
    return _cast(_traced(made), dtype)


def normal_cdf(z: Any) -> Any:
    """The chance that a standard normal number is below `z`: a smooth step from 0 to 1.

    It takes a number or an array, and may be used in a model's equations.
    """
    if np.asarray(z).dtype == object:
        return _each(FUNCTIONS["ndtr"], z)
    return 0.5 * OPERATIONS["erfc"].array(np.multiply(z, -math.sqrt(0.5)))
