"""Run a user's function, and turn what goes wrong into the line, the cause and the fix."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ..inputs.quantities import ParameterError, unknown
from .tracing import Untraceable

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
FUNCTIONS = (
    "is not available in a model. Build it from arithmetic, powers, exp, log, sqrt, sin, cos, "
    "tanh, minimum, maximum, clip, where, interp, comparisons, @ and sum."
)


class ModelError(ParameterError):
    """A mistake in a model's equations. The message has the line or the name, and the fix."""


class Names:
    """The `x` or the `p` of a model's functions."""

    def __init__(self, letter: str, values: Mapping[str, Any], others: Mapping[str, Any]) -> None:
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


def refuse(error: Exception, *given: Any) -> NoReturn:
    """Raise the `ModelError` for an error in a function that was `given` some `Names`."""
    cause = error.__cause__ if isinstance(error.__cause__, Untraceable) else error
    text = f"{type(error).__name__}: {error}."
    if isinstance(cause, Untraceable):
        text = FIXES.get(str(cause), f"{cause} {FUNCTIONS}")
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
    elif isinstance(cause, IndexError) and "arrays used as indices" in text:
        text += " Choose entries with np.where(test, yes, no)."
    elif isinstance(cause, TypeError) and ("ufunc" in text or "Symbol" in text):
        text += f" Pass a list as np.array([a, b]). If that is not it, this function {FUNCTIONS}"
    raise ModelError(line_of(error) + text) from None


def called(what: str, function: Callable[..., Any], *given: Any) -> Mapping[str, Any]:
    """The dictionary that one of a model's functions returns."""
    try:
        result = function(*given)
    except Exception as error:
        refuse(error, *given)
    if not (isinstance(result, Mapping) and all(isinstance(name, str) for name in result)):
        found = "nothing" if result is None else f"a {type(result).__name__}"
        raise ModelError(
            f'{what} gives {found}. It must return a dictionary, as in {{"S": ..., "I": ...}}.'
        )
    return result
