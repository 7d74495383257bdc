"""A parameter's value as a whole, and the key of each number in it.

A value is a number or a date, a nested tuple of numbers, or a `Schedule`. The keys of its parts
look like `contact[0][1]`, `mitigation[2020-03-20]` and `mitigation[before]`.
"""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from .quantities import ParameterError, Quantity, as_date, show_date, unknown

When = date | float
UNSET = -1.0  # how the equations see a parameter that is None


@dataclass(frozen=True, repr=False)
class Schedule:
    """A value that changes. Each of `steps` holds from its date or day until the next."""

    before: Any
    steps: tuple[tuple[When, Any], ...]

    def __repr__(self) -> str:
        steps = [f"{value} from {show_when(when)}" for when, value in self.steps]
        steps = steps if len(steps) < 6 else [*steps[:2], f"{len(steps) - 3} more", steps[-1]]
        return f"<{self.before}, then {'; '.join(steps)}>"


def show_when(when: When) -> str:
    """A date or a day's number, for a reader."""
    return show_date(when) if isinstance(when, date) else f"day {when:g}"


def day_of(value: Any, start: date | None) -> float:
    """A number as it is, and a date in days since `start`."""
    if not isinstance(value, date):
        return UNSET if value is None else float(value)
    if start is None:
        raise ParameterError(
            f"{value} is a date, but the model has no calendar: give Model a start='2020-03-01', "
            "or count in days."
        )
    return float((value - start).days)


def as_when(name: str, value: Any) -> When:
    """A date, or a number of days."""
    if isinstance(value, numbers.Real) or re.fullmatch(r"-?\d{1,5}(\.\d+)?", str(value)):
        return float(Quantity("", "", "days", "", -36_525, 36_525).check(name, value))
    return as_date(name, value.start_time if isinstance(value, pd.Period) else value)


def is_schedule(value: Any) -> bool:
    """Whether a user has given values by date."""
    return isinstance(value, Mapping | pd.Series)


def scheduled(name: str, given: Any, current: Any, start: date | None) -> Schedule:
    """The `current` value until the first date of `given`, and then its values."""
    steps: dict[float, tuple[When, Any]] = {}
    if (
        isinstance(given, pd.Series)
        and isinstance(given.index, pd.RangeIndex)
        and given.index.name != "day"
    ):
        raise ParameterError(
            f"The Series for {name} has no dates. For a schedule, make them its index, or pass "
            "dict(series) to count days. For groups, pass list(series)."
        )
    for key, value in given.items():
        when = as_when(f"{name}'s date", key)
        if day_of(when, start) in steps:
            raise ParameterError(f"{name} has two values for {show_when(when)}: keep one.")
        steps[day_of(when, start)] = when, value
    if not steps:
        raise ParameterError(f"{name}'s schedule is empty: write it like {{'2020-03-20': 0.9}}.")
    old = current if isinstance(current, Schedule) else Schedule(current, ())
    first = min(steps)
    kept = [step for step in old.steps if day_of(step[0], start) < first]
    return Schedule(old.before, (*kept, *(steps[day] for day in sorted(steps))))


def _parts(value: Any) -> list[tuple[str, Any]]:
    if isinstance(value, Schedule):
        steps = [(str(when).removesuffix(".0"), part) for when, part in value.steps]
        return [("before", value.before), *steps]
    return [(str(i), part) for i, part in enumerate(value)]


def _rebuilt(key: str, value: Any, leaf: Callable[[str, Any], Any]) -> Any:
    """A copy of a value with `leaf(key, number)` in place of each number."""
    if isinstance(value, np.ndarray | pd.DataFrame | range):
        value = np.asarray(value).tolist()
    if not isinstance(value, Schedule | tuple | list):
        return leaf(key, value)
    parts = [_rebuilt(f"{key}[{label}]", part, leaf) for label, part in _parts(value)]
    if not isinstance(value, Schedule):
        return tuple(parts)
    return Schedule(parts[0], tuple(zip((when for when, _ in value.steps), parts[1:], strict=True)))


def _leaves(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Schedule | tuple):
        for label, part in _parts(value):
            yield from _leaves(f"{key}[{label}]", part)
    else:
        yield key, value


def flatten(values: Mapping[str, Any]) -> dict[str, Any]:
    """Every single number and date, by key."""
    return dict(leaf for name, value in values.items() for leaf in _leaves(name, value))


def name_of(key: str) -> str:
    """The parameter that a key is part of."""
    return str(key).partition("[")[0]


def shape_of(value: Any) -> tuple[int, ...]:
    """The shape of the array that the equations see."""
    value = value.before if isinstance(value, Schedule) else value
    return (len(value), *shape_of(value[0])) if isinstance(value, tuple) else ()


def checked(name: str, value: Any, quantity: Quantity) -> Any:
    """A value with every number in it checked, and with tuples for its lists and arrays."""
    value = _rebuilt(name, value, quantity.check)
    parts = [part for _, part in _parts(value)] if isinstance(value, Schedule) else [value]
    try:
        if isinstance(value, Schedule | tuple) and not np.array(parts, float).size:
            raise ValueError
    except (ValueError, TypeError):
        raise ParameterError(
            f"{name} = {value!r:.80} is empty or uneven: give numbers, as many in each row and on "
            "each date."
        ) from None
    return value


def changed(values: Mapping[str, Any], changes: Mapping[str, Any], start: Any) -> dict[str, Any]:
    """The whole new value of each parameter that `changes` gives a number, a schedule or a part."""
    new: dict[str, Any] = {}
    parts = {key: value for key, value in changes.items() if "[" in key}
    for name, value in changes.items():
        if name not in parts:
            timed = name in values and is_schedule(value)
            new[name] = scheduled(name, value, values[name], start) if timed else value
    for name in {name_of(key) for key in parts} & values.keys():
        whole = new.get(name, values[name])
        new[name] = _rebuilt(name, whole, lambda key, old: parts.pop(key, old))
    for key in parts:
        raise ParameterError(unknown("parameter", key, flatten(values)))
    return new


def idle(values: Mapping[str, Any], start: date | None) -> dict[str, str]:
    """Each key whose value is replaced by day 0, and the key that replaces it."""
    rows = [(slot, key) for day, slot, key in timetable(values, start) if day == 0]
    first = dict(rows)
    return {key: first[slot] for slot, key in rows if key != first[slot]}


def single(values: Mapping[str, Any], key: str, start: date | None) -> str:
    """The key of the one number that a slider or a search moves.

    The name of a parameter that has a schedule stands for its value on day 0.
    """
    replaced = idle(values, start)
    if key in replaced:
        raise ParameterError(f"{key} never applies: on day 0, {replaced[key]} takes its place.")
    if isinstance(values.get(key), Schedule):
        key = replaced.get(f"{key}[before]", f"{key}[before]")
    if key not in (flat := flatten(values)):
        if parts := [part for part in flat if part.startswith(f"{key}[")]:
            raise ParameterError(f"{key} holds several numbers: name one, such as {parts[0]!r}.")
        raise ParameterError(unknown("parameter", key, flat))
    return key


def timetable(values: Mapping[str, Any], start: date | None) -> list[tuple[float, int, str]]:
    """For each number: the day from which it holds, the position that it fills, and its key."""
    rows, first = [], 0
    for name, value in values.items():
        steps = [(-math.inf, name, value)]
        if isinstance(value, Schedule):
            days = [-math.inf, *(day_of(when, start) for when, _ in value.steps)]
            steps = [(d, f"{name}[{k}]", v) for d, (k, v) in zip(days, _parts(value), strict=True)]
        for day, label, part in steps:
            keys = [key for key, _ in _leaves(label, part)]
            rows += [(day, first + i, key) for i, key in enumerate(keys)]
        first += len(keys)
    return [(max(day, 0.0), slot, key) for day, slot, key in sorted(rows)]
