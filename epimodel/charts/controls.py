"""A control: a list of stops, so that numbers, dates and the paper's exact value all fit."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from ..checks import values as parts
from ..checks.quantities import ParameterError, Quantity
from ..model.definition import Model

Range = tuple[Any, Any, float]  # first, last, step
MAX_STOPS = 5000


@dataclass(frozen=True)
class Control:
    """One parameter's stops and their labels. `home` is the index of the starting value.

    A `choice` between named things is shown as buttons, and anything else as a slider.
    """

    key: str
    label: str
    stops: tuple[Any, ...]
    texts: tuple[str, ...]
    home: int
    choice: bool = False


def _grid(key: str, quantity: Quantity, first: Any, last: Any, step: float) -> list[Any]:
    first, last = quantity.check(key, first), quantity.check(key, last)
    span = (last - first).days if isinstance(first, date) else last - first
    if not (step > 0 and 1 <= span / step <= MAX_STOPS):
        raise ParameterError(
            f"The slider for {key} cannot run from {first} to {last} in steps of {step}: "
            f"give (first, last, step) with 1 to {MAX_STOPS} steps upward."
        )
    offsets = [i * step for i in range(int(span / step + 1e-9) + 1)]
    if isinstance(first, date):
        return [*(first + timedelta(offset) for offset in offsets), last]
    return [quantity.check(key, f"{first + offset:.10g}") for offset in [*offsets, span]]


def _around(key: str, value: Any) -> Range:
    """The range of a parameter that declares none: from zero to twice its value."""
    if isinstance(value, date):
        return value - timedelta(180), value + timedelta(180), 1
    if key == "days":
        return 1, min(2 * value, 36_525), max(value // 500, 1)
    reach = 2 * value or 1
    return min(reach, 0), max(reach, 0), abs(reach) / 100


def _label(model: Model, key: str) -> str:
    name = parts.name_of(key)
    if not isinstance(schedule := model.values()[name], parts.Schedule):
        return model.quantity(key).label
    step, _, rest = key[len(name) + 1 :].partition("]")
    when = schedule.steps[0][0] if step == "before" else parts.as_when(key, step)
    word = "before" if step == "before" else "from"
    return f"{model.quantity(name + rest).label}, {word} {parts.show_when(when)}"


def _in_words(model: Model, key: str, value: Any, moved: Collection[str]) -> str:
    own = model.hints.words(model, key, value, moved) if model.hints.words else None
    return own or model.quantity(key).show(value)


def control(model: Model, key: str, limits: Any, moved: Collection[str]) -> Control:
    """The control for one parameter: over its declared range, the given one, or named values."""
    if key in model.hints.choices:
        label, options = model.hints.choices[key]
        home = list(options).index(getattr(model, key))
        return Control(key, label, tuple(options), tuple(options.values()), home, choice=True)
    if key == "start" and key not in model.parameters:
        raise ParameterError(f"{key} cannot have a slider: set it in the scenario instead.")
    quantity, key = model.quantity(key), parts.single(model.values(), key, model.start)
    start = parts.flatten(model.values())[key]
    if isinstance(limits, Mapping):
        stops = [quantity.check(key, value) for value in limits.values()]
        if start not in stops:
            raise ParameterError(f"{key} starts at {start}: make that one of its choices.")
        names = tuple(map(str, limits))
        return Control(key, _label(model, key), tuple(stops), names, stops.index(start), True)
    limits = limits or quantity.slider or _around(key, start)
    if not isinstance(limits, Sequence) or len(limits) not in (2, 3):
        raise ParameterError(f"The slider for {key} is {limits!r}: give (first, last, step).")
    if len(limits) == 2:
        first, last = (quantity.check(key, end) for end in limits)
        limits = first, last, (last - first) / 100 if quantity.kind == "number" else 1
    grid = set(_grid(key, quantity, *limits))
    stops = [None, *sorted(grid)] if start is None else sorted(grid | {start})
    words = tuple(_in_words(model, key, stop, moved) for stop in stops)
    return Control(key, _label(model, key), tuple(stops), words, stops.index(start))
