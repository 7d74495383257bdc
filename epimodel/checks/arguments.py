"""Check each argument of `Model`, and put it in a form that can be compared and cannot change."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import numpy as np

from . import values
from .frozen import Frozen
from .quantities import ModelError, ParameterError, Quantity, is_pandas, unknown

MOST_STATES = 50_000
STATE = Quantity("A state", "", "", "Its value on day 0", low=-math.inf, high=math.inf)


def is_name(name: object) -> bool:
    """Whether this can follow `x.` or `p.`. Python changes some Greek letters into their twins."""
    text = str(name)
    return text.isidentifier() and text[0] != "_" and name == unicodedata.normalize("NFKC", text)


def check_size(states: int) -> None:
    """Refuse a model that is far too large."""
    if states > MOST_STATES:
        raise ModelError(
            f"initial has {states:,} states, and the limit is {MOST_STATES:,}. A state is a "
            "compartment, not a person: merge some groups, or use SciPy's solve_ivp."
        )


def by_name(argument: str, given: Any) -> Frozen:
    """A dictionary, or an empty one for `None`."""
    if not isinstance(given, Mapping | None):
        raise ModelError(f"{argument} = {given!r:.60}: give a dictionary by name.")
    return Frozen(given or {})


def _tuple_for_list(value: Any) -> Any:
    if isinstance(value, np.ndarray) or is_pandas(value, "Index", "Series"):
        value = value.tolist()
    return tuple(value) if isinstance(value, list | range) else value


def labels(given: Any) -> Frozen:
    """A label for each name, or a tuple of them for an array."""
    return Frozen({name: _tuple_for_list(text) for name, text in by_name("labels", given).items()})


def ranges(given: Any) -> Frozen:
    """A `(low, high)` for each name."""
    pairs = {name: _tuple_for_list(ends) for name, ends in by_name("ranges", given).items()}
    for name, ends in pairs.items():
        if np.shape(ends) != (2,) or None in ends or not ends[0] < ends[1]:
            raise ModelError(f"The range of {name} is {ends!r}: give a pair, as (0, np.inf).")
    return Frozen(pairs)


def initial(given: Any) -> Any:
    """A function of the parameters, or each state's value on day 0."""
    if callable(given):
        return given
    states = by_name("initial", given.to_dict() if is_pandas(given, "Series") else given)
    check_size(sum(np.array(value, object).size for value in states.values()))
    for name, value in states.items():
        if values.is_schedule(value):
            raise ParameterError(
                f"{name} starts as a {type(value).__name__}: give a number, or a list with a "
                "value for each group."
            )
    return Frozen({name: values.checked(name, value, STATE) for name, value in states.items()})


def parameter_names(given: Any) -> Frozen:
    """The parameters, with their names checked but not yet their values."""
    parameters = by_name("parameters", given)
    for name in parameters:
        if not is_name(name) or name in ("days", "initial"):
            raise ModelError(f"A parameter cannot be named {name!r}: try plain letters.")
    return parameters


def jumps(given: Any, parameters: Mapping[str, Any]) -> tuple[Any, ...]:
    """Days, dates, and the names of parameters that hold one."""
    listed = given if np.ndim(given) else [given]
    return tuple(
        jump
        if isinstance(jump, str) and jump in parameters and not np.ndim(parameters[jump])
        else values.as_when("A jump", jump)
        for jump in listed
    )


def quantity_of(value: Any, label: str, unit: str, ends: tuple[Any, Any] | None) -> Quantity:
    """What kind of thing a parameter is, to judge by its value and its range."""
    if isinstance(value, date) or (
        isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)
    ):
        days = (ends[0], ends[1], 1) if ends else None
        return Quantity(label, "", unit, label, slider=days, kind="date")
    low, high = (-math.inf, math.inf) if ends is None else ends
    slider = (low, high, (high - low) / 100) if math.isfinite(high - low) else None
    return Quantity(label, "", unit, label, low, high, slider, schedule=True)


def first_value(name: str, value: Any, quantity: Quantity, start: date | None) -> Any:
    """A parameter of a new model. There is no earlier value, so a schedule must begin at once."""
    if values.is_schedule(value):
        steps = values.scheduled(name, value, None, start).steps
        if values.day_of(steps[0][0], start) > 0:
            raise ParameterError(
                f"{name} has no value before {values.show_when(steps[0][0])}: begin its "
                "schedule on day 0, or give a number here and the schedule to simulate. "
                "If these are values for groups, give a list."
            )
        value = values.Schedule(steps[0][1], steps)
    return values.checked(name, value, quantity)


def new_value(name: str, value: Any, old: Any, quantity: Quantity) -> Any:
    """A parameter's replacement, which must have the same shape."""
    new, shape = values.checked(name, value, quantity), values.shape_of(old)
    if values.shape_of(new) != shape:
        wanted = f"an array of the shape {shape}" if shape else "one number, or use ensemble"
        raise ParameterError(f"{name} = {value!r:.60}: give {wanted}.")
    return new


def check_series(given: Mapping[str, Any], shapes: Iterable[tuple[int, ...]]) -> None:
    """Refuse a Series that was taken for a schedule, if it has as many values as some groups."""
    lengths = {length for shape in shapes for length in shape}
    for name, value in given.items():
        if values.unnamed_numbers(value) and len(value) in lengths:
            raise ParameterError(values.not_by_time(name, value))


def check_described(
    names: Iterable[str], parameters: Mapping[str, Any], columns: list[str]
) -> None:
    """Refuse a label, a unit or a range for something that the model does not have."""
    known = [*parameters, *columns, *map(values.name_of, columns)]
    for name in set(names).difference(known):
        if name not in values.flatten(parameters):
            raise ModelError(f"In labels, units or ranges: {unknown('name', name, known)}")
