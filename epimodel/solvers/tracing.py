"""Record what a NumPy function does, by running it on symbols in place of numbers.

Repeated work is recorded once and terms that are multiplied by zero vanish, which is why generated
code is several times faster than a direct call.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import reduce
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from .program import OPERATIONS, Program, Ref, Step, names


class Untraceable(Exception):
    """A symbol was used as only a number can be. The argument is "if", "float" or a function."""


class Tape:
    """The inputs `t`, `y` and `p` of one function, and the steps recorded so far."""

    def __init__(self, states: int, fixed: int) -> None:
        self.steps: dict[tuple[str, tuple[Ref, ...]], Symbol] = {}
        self.t = Symbol(self, "t")
        self.y: list[Any] = [Symbol(self, name) for name in names("y", states)]
        self.p: list[Any] = [Symbol(self, name) for name in names("p", fixed)]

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
    "log2": lambda a: apply("log", a) / math.log(2),
    "log10": lambda a: apply("log", a) / math.log(10),
    "sinh": lambda a: (apply("expm1", a) - apply("expm1", -a)) / 2,
    "cosh": lambda a: (apply("exp", a) + apply("exp", -a)) / 2,
    "ceil": lambda a: -apply("floor", -a),
    "floor_divide": lambda a, b: apply("floor", a / b),
    "remainder": lambda a, b: a - b * apply("floor", a / b),
    "sign": lambda a: apply("greater", a, 0) - apply("greater", 0, a),
    "clip": lambda a, low, high: apply("minimum", apply("maximum", a, low), high),
    "less": lambda a, b: apply("greater", b, a),
    "less_equal": lambda a, b: apply("greater_equal", b, a),
    "not_equal": lambda a, b: _logical(1 - apply("equal", a, b)),
    "logical_and": lambda a, b: _logical(apply("multiply", _truth(a), _truth(b))),
    "logical_or": lambda a, b: _logical(apply("maximum", _truth(a), _truth(b))),
    "logical_not": lambda a: _logical(1 - _truth(a)),
    "where": lambda test, yes, no: apply("where", _truth(test), yes, no),
    "erf": lambda a: 1 - apply("erfc", a),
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


def _ufunc(_: Any, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
    name, (out,) = ufunc.__name__, options.pop("out", [None])
    options.pop("dtype", None)
    if name != "matmul" and name not in FUNCTIONS:
        raise Untraceable(name)
    if method == "__call__" and not options and all(isinstance(a, _SCALARS) for a in args):
        return FUNCTIONS[name](*args)
    if name != "matmul":
        ufunc = np.frompyfunc(FUNCTIONS[name], ufunc.nin, 1, identity=ufunc.identity)
    result = _traced(getattr(ufunc, method)(*map(_plain, args), **options))
    if isinstance(out, np.ndarray) and out.dtype == object:
        out[...] = result
        return _traced(out)
    return result


def _interp(x: Any, xs: Any, ys: Any, left: Any = None, right: Any = None) -> Any:
    xs, ys = list(xs), list(ys)
    ramps = zip(xs[:-1], xs[1:], ys[:-1], ys[1:], strict=True)
    terms = [(d - c) * np.clip((x - a) / (b - a), 0, 1) for a, b, c, d in ramps]
    inside = reduce(np.add, terms, ys[0])
    inside = inside if left is None else np.where(x < xs[0], left, inside)
    return inside if right is None else np.where(x > xs[-1], right, inside)


def _select(tests: Any, choices: Any, default: Any = 0) -> Any:
    for test, choice in reversed(list(zip(tests, choices, strict=True))):
        default = np.where(test, choice, default)
    return default


def _function(_: Any, function: Any, types: Any, args: Any, options: Any) -> Any:
    if function is np.where and len(args) == 3:
        return _traced(np.frompyfunc(FUNCTIONS["where"], 3, 1)(*map(_plain, args)))
    if function is np.interp:
        return _interp(*args, **options)
    if function is np.select:
        return _select(*args, **options)
    args = [_plain(arg).view(Symbols) if isinstance(arg, Symbol) else arg for arg in args]
    return _traced(np.empty(0).__array_function__(function, [np.ndarray], tuple(args), options))


class Symbol(NDArrayOperatorsMixin):
    """A number that is not known yet: an input, or the result of a step."""

    def __init__(self, tape: Tape, name: str) -> None:
        self.tape, self.name, self.logical = tape, name, False

    __array_ufunc__, __array_function__ = _ufunc, _function

    def __bool__(self) -> bool:
        raise Untraceable("if")

    def __float__(self, *_: Any) -> Any:
        raise Untraceable("float")

    __int__ = __index__ = __round__ = __trunc__ = __hash__ = __float__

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

    def astype(self, *args: Any, **options: Any) -> Any:
        """Truth values are numbers already."""
        if args != (float,):
            raise Untraceable("astype")
        return self


def array(values: Any, dtype: Any = None, **options: Any) -> Any:
    """`np.array`, for values that may hold symbols."""
    made = np.array(values, **options)
    return _traced(made) if made.dtype == object else np.array(values, dtype, **options)


def _blank(make: Callable[..., Any]) -> Callable[..., Any]:
    def blank(*args: Any, **options: Any) -> Any:
        made = make(*args, **options)
        return made.astype(object).view(Symbols) if made.dtype.kind in "fO" and made.ndim else made

    return blank


def _on_list(reduction: Callable[..., Any]) -> Callable[..., Any]:
    return lambda values, *args, **options: reduction(array(values), *args, **options)


_BLANKS = "zeros ones full eye zeros_like ones_like full_like"
_MAKERS = {"array": array, "asarray": array, "empty": _blank(np.zeros)}
_MAKERS |= {name: _blank(getattr(np, name)) for name in _BLANKS.split()}
_MAKERS |= {name: _on_list(getattr(np, name)) for name in ("max", "min", "any", "all")}
_NUMPY = ModuleType("numpy")
vars(_NUMPY).update(_MAKERS, __getattr__=lambda name: getattr(np, name))
_STAND_INS = {id(np): _NUMPY} | {id(getattr(np, name)): make for name, make in _MAKERS.items()}


def with_symbolic_arrays(function: Any) -> Any:
    """A copy of a function in which `np.array([x.A, x.B])` and `np.zeros(3)` can hold symbols.

    NumPy lets a type take over all of its functions but those that make arrays. So the copy, and
    its helpers from the same notebook or file, see stand-ins for those. Nothing else does.
    """
    if not isinstance(function, FunctionType):
        return function
    home: dict[str, Any] = {}
    copies: dict[int, Any] = dict(_STAND_INS)

    def stand_in(value: Any) -> Any:
        helper = isinstance(value, FunctionType) and value.__globals__ is function.__globals__
        if id(value) in copies or not helper:
            return copies.get(id(value), value)
        cells = tuple(CellType() for _ in value.__closure__ or ())
        copy = copies[id(value)] = FunctionType(
            value.__code__, home, None, value.__defaults__, cells
        )
        for cell, original in zip(cells, value.__closure__ or (), strict=True):
            with suppress(ValueError):  # a variable that has no value yet
                cell.cell_contents = stand_in(original.cell_contents)
        copy.__kwdefaults__ = value.__kwdefaults__
        vars(copy).update(vars(value))
        return copy

    home.update({name: stand_in(value) for name, value in dict(function.__globals__).items()})
    return stand_in(function)
