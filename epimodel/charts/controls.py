"""A slider: a list of stops, so that numbers, dates and the paper's exact value all fit."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from ..inputs.quantities import ParameterError, Quantity
from ..model.parameters import RESPONSES, Parameters

Range = tuple[Any, Any, float]  # first, last, step
MAX_STOPS = 5000


@dataclass(frozen=True)
class Control:
    """One parameter's stops and their labels. `home` is the index of the starting value."""

    key: str
    label: str
    stops: tuple[Any, ...]
    texts: tuple[str, ...]
    home: int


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


def _text(key: str, quantity: Quantity, value: Any) -> str:
    if value is None:
        return "as the original"
    if key == "waning_rate":
        return f"lasts {1 / value:,.0f} days" if value else "never wanes"
    return quantity.show(value)


def control(parameters: Parameters, key: str, limits: Range | None = None) -> Control:
    """The slider for one parameter, over its declared range or the given one."""
    if key == "response":
        home = RESPONSES.index(str(parameters.response))
        return Control(key, "Form of the response", RESPONSES, ("exponential", "Weitz's"), home)
    quantity = parameters._quantity(key)
    limits, start = limits or quantity.slider, parameters.values()[key]
    if key == "start" or limits is None:
        raise ParameterError(f"{key} cannot have a slider: set it in the scenario instead.")
    grid = set(_grid(key, quantity, *limits))
    stops = [None, *sorted(grid)] if start is None else sorted(grid | {start})
    texts = tuple(_text(key, quantity, stop) for stop in stops)
    return Control(key, quantity.label, tuple(stops), texts, stops.index(start))
