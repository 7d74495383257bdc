"""Run a user's function, and turn what goes wrong into the line, the cause and the fix."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Container, Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ..checks.quantities import ModelError, unknown
from .balance import Net
from .symbols import Untraceable

LIBRARIES = tuple(str(Path(file).parent) for file in (Path(__file__).parent, np.__file__))
FIXES = {
    "if": (
        "`if`, `and`, `or`, `min`, `max` and `a < t < b` pick one branch for the whole run, but "
        "the time, the states and the parameters change. Write np.where(test, yes, no), "
        "np.minimum(a, b) or np.maximum(a, b), and join tests as (a < t) & (t < b). Pass a "
        "list to NumPy as np.array([a, b])."
    ),
    "float": (
        "This needs one plain number, but the time, the states and the parameters stand for many. "
        "Use NumPy's function, such as np.exp for math.exp, and leave out float, int and round. "
        "For a table of values by day, give the parameter a schedule. To change entries of an "
        "array, multiply it by another, as in contacts * np.array([p.a, 1])."
    ),
    "order": (
        "np.interp needs its points in rising order, with no nan among them: sort the table. To "
        "make a step, list a point twice."
    ),
    "where=": (
        "where= is available in a model only beside out=. Choose entries with np.where, as in "
        "np.where(test, a, 0).sum()."
    ),
    "size": (
        "These equations take over half a million steps of arithmetic. That is too many for "
        "anything but simulate, ensemble and sensitivity: merge some groups."
    ),
    "brackets": "&, | and ~ join tests, each in brackets of its own: (a < t) & (t < b).",
    "memory": (
        "A value is left over from an earlier call. A rate can depend only on t, x and p: for a "
        "delay or a memory, add a state."
    ),
    "equal": (
        "`t == day` is true for an instant, which changes nothing. For one whole day write "
        "np.floor(t) == day or (t >= day) & (t < day + 1), or give the parameter a schedule."
    ),
}
BUILD_IT = (
    "Build it from arithmetic, powers, exp, log, sqrt, sin, cos, tanh, minimum, maximum, clip, "
    "where, interp, comparisons, @ and sum."
)
# What to write in place of a function whose name ends in one of these.
INSTEAD = {
    "norm.cdf norm.sf": (
        "For norm.cdf(a, mean, sd), write normal_cdf((a - mean) / sd), with normal_cdf from "
        "epimodel."
    ),
    "norm.pdf": "Write np.exp(-(((a - mean) / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi)).",
    "logistic.cdf": "Write 1 / (1 + np.exp(-(a - middle) / scale)).",
    "logit": "Write np.log(a / (1 - a)).",
    "round around rint": "Write np.floor(a + 0.5).",
    "heaviside": "Write np.where(a >= 0, 1, 0).",
    "fmax nanmax": "Write np.maximum(a, b), or a.max().",
    "fmin nanmin": "Write np.minimum(a, b), or a.min().",
    "fmod divmod": "Write a % b, and a // b.",
    "bitwise_xor": "For a power write a ** b, not a ^ b. For two tests, write one != other.",
    "logical_xor": "For two tests, write one != other.",
    "isnan isfinite nan_to_num": (
        "Keep what you divide by away from zero, as in a / np.maximum(b, 1e-30)."
    ),
    "count_nonzero": "Write (a != 0).sum().",
    "piecewise vectorize searchsorted digitize isin": (
        "Write np.select([t < 20, t < 50], [a, b], c), or give the parameter a schedule."
    ),
    "interp1d CubicSpline PchipInterpolator UnivariateSpline BSpline Series DataFrame": (
        "For a table of values by day, write np.interp(t, days, values), or give the parameter a "
        "schedule. For groups, use a NumPy array."
    ),
    "interp": "Its period, and the points that go round, must be plain numbers.",
}


class Names:
    """The `x` or the `p` of a model's functions."""

    def __init__(self, letter: str, values: Mapping[str, Any], others: Container[str] = ()) -> None:
        vars(self).update(values, __letter=letter, __others=others)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        kinds = {"x": "state", "p": "parameter"}
        mine = vars(self)["__letter"]
        (other,) = kinds.keys() - mine
        if name in vars(self)["__others"]:
            raise ModelError(f"{name} is a {kinds[other]}: write {other}.{name}.")
        place = "initial" if mine == "x" else "parameters"
        raise ModelError(
            f"{unknown(kinds[mine], name, self.__dir__())} A new one goes in {place}=."
        )

    def __dir__(self) -> list[str]:
        return [name for name in vars(self) if not name.startswith("__")]

    def __getitem__(self, name: Any) -> Any:
        return getattr(self, name) if isinstance(name, str) else iter(self)

    def __iter__(self) -> Iterator[Any]:
        example = f"{vars(self)['__letter']}.{self.__dir__()[0]}"
        raise ModelError(f"The values have names, not positions: write {example}.")


def line_of(error: BaseException) -> str:
    """The last line of the user's own code that ran, as "Line 2 of rates, `...`: "."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not frame.filename.startswith(LIBRARIES)]
    own = [frame for frame in own if "site-packages" not in frame.filename] or own
    if not own:
        return ""
    text = f", `{own[-1].line}`" if own[-1].line else ""
    return f"Line {own[-1].lineno}, in {own[-1].name}{text}: "


def _library_call(error: BaseException) -> str:
    """The name of the library's function that the user's last line called, if it was one."""
    name = ""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        module = str(frame.f_globals.get("__name__")).split(".")
        if module[0] not in ("numpy", "scipy", "pandas"):
            name = name if frame.f_code.co_filename.startswith(LIBRARIES) else ""
        elif not name and module[-1] != "mixins":  # which is how a symbol does arithmetic
            package = {"numpy": "np", "pandas": "pd"}.get(module[0], ".".join(module[:2]))
            owner, function = frame.f_locals.get("self"), frame.f_code.co_name
            if package == "scipy.stats" and hasattr(owner, "cdf"):
                function = f"{getattr(getattr(owner, 'dist', owner), 'name', '')}.{function}"
            elif owner is not None:
                function = type(getattr(owner, "obj", owner)).__name__  # `obj` is behind .loc
            name = f"{package}.{function}"
    return name


def _unavailable(function: str) -> str:
    for endings, fix in INSTEAD.items():
        if f".{function}".endswith(tuple(f".{ending}" for ending in endings.split())):
            return f"{function} is not available in a model. {fix}"
    return f"{function} is not available in a model. {BUILD_IT}"


def refuse(error: Exception, *given: Any) -> NoReturn:
    """Raise the `ModelError` for an error in a function that was `given` some `Names`."""
    cause = error.__cause__ if isinstance(error.__cause__, Untraceable) else error
    text = f"{type(error).__name__}: {error}."
    on_symbols = isinstance(cause, TypeError) and ("ufunc" in text or "Symbol" in text)
    masking = isinstance(cause, IndexError) and "arrays used as indices" in text
    if (isinstance(cause, Untraceable) or on_symbols or masking) and _library_call(error):
        text = _unavailable(_library_call(error))
        if text.startswith("np."):
            text += " If you gave it a list, first try np.array([a, b])."
    elif isinstance(cause, Untraceable):
        text = FIXES.get(str(cause)) or _unavailable(str(cause))
    elif isinstance(cause, ModelError):
        text = str(cause)
    elif isinstance(cause, NameError):
        for names in given:
            if isinstance(names, Names) and cause.name in vars(names):
                text += f" Write {vars(names)['__letter']}.{cause.name}."
    elif isinstance(cause, TypeError) and "positional argument" in text and not line_of(error):
        text += f" Define it with the arguments {'(t, x, p)' if len(given) == 3 else '(p)'}."
    elif "convert string to float" in text:
        text += " t counts days: put a date in parameters=, and compare t with that."
    elif masking:
        text += " Choose entries with np.where(test, yes, no)."
    elif on_symbols:
        text += f" Pass a list as np.array([a, b]). If that is not it, {_unavailable('it')}"
    raise ModelError(line_of(error) + text) from None


def called(what: str, function: Callable[..., Any], *given: Any) -> Mapping[str, Any]:
    """The dictionary that one of a model's functions returns."""
    try:
        result = function(*given)
    except Exception as error:
        refuse(error, *given)
    if isinstance(result, Net):
        return result
    if not (isinstance(result, Mapping) and all(isinstance(name, str) for name in result)):
        found = "nothing" if result is None else f"a {type(result).__name__}"
        flows = ", or net(...) of its flows" if what == "rates" else ""
        raise ModelError(
            f"{what} gives {found}. It must return a dictionary, as in "
            f'{{"S": ..., "I": ...}}{flows}.'
        )
    return result
