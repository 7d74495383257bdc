"""Call a model's functions on plain numbers, with nothing traced."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..checks.values import value_on
from .balance import Net, Shapes, rates_in, states_shaped
from .mistakes import Names, called
from .problem import Array, Declaration
from .returned import check_rates, check_report, check_shape, shapes_of, wrong_shape
from .system import keys


class PlainCalls:
    """A model's functions on one flat vector: its states, and then its named flows' totals."""

    def __init__(self, declared: Declaration) -> None:
        self.declared, self.functions, self.shapes = declared, declared.functions, declared.states

    def parameters(self, day: float) -> Names:
        """The `p` of one day."""
        given, start = self.declared.values, self.declared.start
        values = {name: value_on(day, value, start) for name, value in given.items()}
        return Names("p", values, self.shapes)

    def named(self, y: Array) -> Names:
        """The `x` that a flat vector holds. Its arrays are copies, which a function may change."""
        values, at = {}, 0
        for name, shape in self.shapes.items():
            size = math.prod(shape)
            values[name] = y[at : at + size].reshape(shape).copy() if shape else y[at]
            at += size
        return Names("x", values, self.declared.values)

    @cached_property
    def counted(self) -> Shapes:
        """The shapes of the named flows."""
        with np.errstate(all="ignore"), states_shaped(self.shapes):
            x, p = self.named(self._states), self.parameters(0)
            result = called("rates", self.functions.rates, np.float64(0), x, p)
            counted = result.counted(self.shapes) if isinstance(result, Net) else {}
            rates = rates_in(result, {**self.shapes, **counted})
        check_rates(rates, {**self.shapes, **counted})
        for name, shape in self.shapes.items():
            check_shape("rates", name, rates[name], shape)
            if shape and isinstance(rates[name], np.floating) and rates[name]:  # as from a sum
                raise wrong_shape("rates", name, (), shape)
        return counted

    @cached_property
    def _states(self) -> Array:
        first = self.declared.first()
        checked = {
            k: check_shape("initial", k, first[k], shape) for k, shape in self.shapes.items()
        }
        return flat(checked, self.shapes)

    def first(self) -> Array:
        """The flat vector on day 0."""
        return np.concatenate([self._states, np.zeros(len(keys(self.counted)))])

    def returned(self, t: Any, y: Array, p: Names) -> Any:
        """What the model's `rates` returns."""
        with states_shaped(self.shapes):
            return self.functions.rates(t, self.named(y), p)

    def rates(self, t: Any, y: Array, p: Names) -> Array:
        """The flat vector's rate of change."""
        shapes = {**self.shapes, **self.counted}
        return flat(rates_in(self.returned(t, y, p), shapes), shapes)

    def reported(self, t: float, y: Array, p: Names) -> Mapping[str, Any]:
        """What `report` gives."""
        if self.functions.report is None:
            return {}
        with np.errstate(all="ignore"), states_shaped(self.shapes):
            return called("report", self.functions.report, np.float64(t), self.named(y), p)

    def columns(self) -> list[str]:
        """The names of a run's columns."""
        own = {**self.shapes, **self.counted} if self.functions.shows_states else {}
        extra = self.reported(0, self._states, self.parameters(0))
        check_report(extra, own)
        return keys({**own, **shapes_of(extra)})


def flat(values: Mapping[str, Any], shapes: Shapes) -> Array:
    """Some values in one vector. A single number fills a whole array."""
    vector, at = np.empty(sum(map(math.prod, shapes.values()))), 0
    for name, shape in shapes.items():
        size = math.prod(shape)
        vector[at : at + size].reshape(shape)[...] = values[name]
        at += size
    return vector
