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

from .quantities import (
    ParameterError,
    Quantity,
    as_date,
    is_pandas,
    number_between,
    show_date,
    unknown,
)

When = date | float
DAYS = ("day", "days", "t", "time", "date")  # names of an index that is in a model's own time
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
    if _is_number(value):
        return number_between(name, value, -36_525, 36_525, "days")
    return as_date(name, value.start_time if is_pandas(value, "Period") else value)


def is_schedule(value: Any) -> bool:
    """Whether a user has given values by date."""
    return isinstance(value, Mapping) or is_pandas(value, "Series")


def unnamed_numbers(value: Any) -> bool:
    """Whether this is a Series whose index could count days, or anything else."""
    if not is_pandas(value, "Series") or value.index.name is not None:
        return False
    return all(_is_number(label) for label in value.index)


def _by_time(index: Any) -> bool:
    """Whether an index has dates, or numbers that nothing shows to be other than days."""
    if str(index.name).lower() in DAYS:
        return True
    if index.name is None and not is_pandas(index, "RangeIndex"):
        return all(_is_number(label) or _is_date(label) for label in index)
    return all(_is_date(label) for label in index)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) or bool(re.fullmatch(r"-?\d{1,5}(\.\d+)?", str(value)))


def _is_date(value: Any) -> bool:
    if isinstance(value, str):
        return bool(re.match(r"\s*\d{4}-?[\dW]\d", value))
    return isinstance(value, date) or is_pandas(value, "Period")


def not_by_time(name: str, series: Any) -> str:
    """The message for a Series that may not be a schedule."""
    labels = ", ".join(map(str, series.index[:3])) + (", ..." if len(series) > 3 else "")
    by = "" if series.index.name is None else f"{series.index.name}: "
    return (
        f"The Series for {name} has no dates: its index is {by}{labels}. For a value in each "
        "group, pass list(series). For a schedule, make dates its index, or pass dict(series) if "
        "those are days since day 0."
    )


def scheduled(name: str, given: Any, current: Any, start: date | None) -> Schedule:
    """The `current` value until the first date of `given`, and then its values."""
    steps: dict[float, tuple[When, Any]] = {}
    if is_pandas(given, "Series") and not _by_time(given.index):
        raise ParameterError(not_by_time(name, given))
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
    if isinstance(value, np.ndarray | range) or is_pandas(value, "DataFrame"):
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


def _large_array(value: Any, quantity: Quantity) -> Any:
    """The value as an array, if it has many numbers and all of them are plainly valid."""
    try:
        array = np.asarray(value)
    except ValueError:  # rows of different lengths
        return None
    if array.size < 100 or array.dtype.kind not in "fiu" or quantity.kind != "number":
        return None
    valid = np.isfinite(array) & (array >= quantity.low) & (array <= quantity.high)
    return array.astype(float) if valid.all() else None


def _nested(array: Any) -> tuple[Any, ...]:
    return tuple(array.tolist()) if array.ndim == 1 else tuple(_nested(row) for row in array)


def checked(name: str, value: Any, quantity: Quantity) -> Any:
    """A value with every number in it checked, and with tuples for its lists and arrays."""
    if (array := _large_array(value, quantity)) is not None:
        return _nested(array)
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
            if timed and unnamed_numbers(value) and shape_of(values[name])[:1] == value.shape:
                raise ParameterError(not_by_time(name, value))
            new[name] = scheduled(name, value, values[name], start) if timed else value
    for name in {name_of(key) for key in parts} & values.keys():
        whole = new.get(name, values[name])
        new[name] = _rebuilt(name, whole, lambda key, old: parts.pop(key, old))
    if parts:
        raise ParameterError(unknown("parameter", next(iter(parts)), flatten(values)))
    return new


def idle(values: Mapping[str, Any], start: date | None) -> dict[str, str]:
    """Each key whose value is replaced by day 0, and the key that replaces it."""
    rows = [(slot, key) for day, slot, key in timetable(values, start) if day == 0]
    first = dict(rows)
    return {key: first[slot] for slot, key in rows if key != first[slot]}


def value_on(day: float, value: Any, start: date | None) -> Any:
    """What the equations see of a value on some day: a float, or an array of them."""
    if isinstance(value, Schedule):
        begun = [step for when, step in value.steps if day_of(when, start) <= day]
        value = begun[-1] if begun else value.before
    if isinstance(value, tuple):
        return np.array(value, float)
    return value if callable(value) else day_of(value, start)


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
