"""Check what a model's functions return: the right names, each with numbers in the right shape."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..checks.arguments import check_size, is_name
from ..checks.quantities import ModelError, unknown
from .balance import Shapes
from .symbols import Symbol


def shapes_of(values: Mapping[str, Any]) -> Shapes:
    """The shape of each of some values."""
    return {name: np.array(value, object).shape for name, value in values.items()}


def check_shape(what: str, name: str, given: Any, shape: tuple[int, ...]) -> Any:
    """One of a function's results as an array. A constant, such as 0, stands for every group."""
    value = np.array(given, object)
    if not all(isinstance(each, Symbol | numbers.Real | np.bool_) for each in value.flat):
        raise ModelError(f"{what} gives {name} = {given!r:.60}, which is not a number.")
    if value.shape != shape and (value.shape or isinstance(value.item(), Symbol)):
        raise wrong_shape(what, name, value.shape, shape)
    return np.broadcast_to(value, shape)


def wrong_shape(what: str, name: str, given: tuple[int, ...], shape: tuple[int, ...]) -> ModelError:
    """The error for a result that has too many groups, or too few."""
    return ModelError(
        f"{what} gives {name} the shape {given}, but {name} has the shape {shape}. "
        "Give one value for each group in initial, or add the groups up with .sum()."
    )


def check_states(shapes: Shapes) -> None:
    """Refuse states that are too many, none at all, or badly named."""
    check_size(sum(map(math.prod, shapes.values())))
    for name in shapes:
        if not is_name(name):
            raise ModelError(f"The state {name!r} needs a name that can follow x., such as I_old.")
    if not any(map(math.prod, shapes.values())):
        raise ModelError('initial is empty: give each state its value on day 0, as in {"I": 1}.')


def check_rates(rates: Mapping[str, Any], shapes: Shapes) -> None:
    """Refuse rates that are not one for each state."""
    for name in rates:
        if name not in shapes:
            raise ModelError(
                f"rates gives a rate for {name!r}. {unknown('state', name, shapes)} A new state "
                "needs a value in initial=, and what is only to be shown goes in report=."
            )
    for name in shapes:
        if name not in rates:
            raise ModelError(
                f'rates gives no rate for the state {name}. Add "{name}": ... to what it returns, '
                f'or "{name}": 0 if it never changes. With net, give it a Flow, or write {name}=0.'
            )


def check_report(reported: Mapping[str, Any], taken: Shapes) -> None:
    """Refuse a reported quantity that would hide another column."""
    for name in reported:
        if name in taken:
            raise ModelError(
                f"report gives {name}, which is a state or a flow: choose another name."
            )
