"""The parameters that a search may move, mapped onto the unit cube."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

import numpy as np

from ..checks import values as parts
from ..checks.quantities import ParameterError
from ..model.definition import Model

Free = Sequence[str] | Mapping[str, tuple[Any, Any] | None]


class Space:
    """Bounds for each free parameter. A range that spans a factor of ten is searched in logs."""

    def __init__(self, base: Model, free: Free) -> None:
        free = [free] if isinstance(free, str) else free
        given = free if isinstance(free, Mapping) else dict.fromkeys(free)
        if not given:
            raise ParameterError("No parameter is free: name at least one, such as 'kappa'.")
        given = {parts.single(base.values(), key, base.start): ends for key, ends in given.items()}
        self.base, self.free, self.keys = base, given, list(given)
        self.dated = np.array([base.quantity(key).kind == "date" for key in given])
        self.low, self.high = np.array([self._limits(*item) for item in given.items()]).T
        self.log = ~self.dated & (self.low > 0) & (self.high >= 10 * self.low)
        hints = base.hints
        self.whole = self.dated & ~np.isin(self.keys, hints.gradual)
        self.periodic = np.array([key in hints.periodic and given[key] is None for key in given])
        # A range from zero that dwarfs the model's own value is in logs down to a hundredth of it.
        # A model that declares its bounds has chosen them to be searched as they are.
        own = np.abs([base.problem().numbers[key] for key in self.keys])
        wide = (own > 0) & (self.high - self.low > 30 * own) & ~self.log & ~self.dated
        self.knee = np.where(wide & (not hints.bounds), own / 100, 0)
        self._ends = self._scaled(self.low), self._scaled(self.high)

    def _limits(self, key: str, given: tuple[Any, Any] | None) -> tuple[float, float]:
        base, quantity = self.base, self.base.quantity(key)
        if quantity.kind == "integer" or parts.name_of(key) not in base.parameters:
            raise ParameterError(f"{key} cannot be fitted: set it in the scenario instead.")
        if given is None and key in base.hints.bounds:
            return base.hints.bounds[key]
        pair: Any = given
        if given is None:
            pair = quantity.slider[:2] if quantity.slider else self._around(key)
        if not isinstance(pair, Sequence | np.ndarray) or len(pair) != 2:
            raise ParameterError(f"The bounds of {key} are {given!r}: give a pair, (low, high).")
        low, high = (parts.flatten(base.replace(**{key: end}).values())[key] for end in pair)
        if not low < high:
            raise ParameterError(f"The bounds of {key} are {low} and {high}: put the lower first.")
        if quantity.kind == "date":
            return (low - base.start).days, (high - base.start).days
        return low, high

    def _around(self, key: str) -> list[float]:
        """From a hundredth of a parameter's value to a hundred times it, within its range."""
        value, quantity = parts.flatten(self.base.values())[key], self.base.quantity(key)
        if quantity.kind == "date" or value == 0:
            raise ParameterError(
                f"{key} = {value} needs bounds: give free={{{key!r}: (low, high)}}."
            )
        return sorted(np.clip([value / 100, value * 100], quantity.low, quantity.high).tolist())

    def _scaled(self, values: Any) -> Any:
        values = np.where(self.knee, np.arcsinh(values / np.where(self.knee, self.knee, 1)), values)
        return np.where(self.log, np.log(np.where(self.log, values, 1)), values)

    def to_unit(self, values: Any) -> Any:
        """The point of the cube that is nearest to some values."""
        low, high = self._ends
        values = np.where(self.periodic, values, np.clip(values, self.low, self.high))
        return self.inside((self._scaled(values) - low) / (high - low))

    def inside(self, point: Any) -> Any:
        """A point brought into the cube, around the year or else to the nearest face."""
        return np.where(self.periodic, point % 1, np.clip(point, 0, 1))

    def gaps(self, first: Any, second: Any) -> Any:
        """How far apart points are in each parameter."""
        gaps = np.abs(first - second)
        return np.where(self.periodic, np.minimum(gaps, 1 - gaps), gaps)

    def from_unit(self, point: Any) -> Any:
        """The values at a point of the cube, or at each of several."""
        low, high = self._ends
        scaled = low + point * (high - low)
        values = np.where(self.log, np.exp(np.where(self.log, scaled, 0)), scaled)
        values = np.where(self.knee, self.knee * np.sinh(np.where(self.knee, scaled, 0)), values)
        values = np.where(self.whole, np.round(values), values)
        return np.where(self.periodic, values, values.clip(self.low, self.high))

    def stretch(self, point: Any) -> Any:
        """How fast each value changes as the point moves along its side of the cube."""
        (low, high), values = self._ends, self.from_unit(point)
        slopes = np.where(self.knee, np.hypot(self.knee, values), np.where(self.log, values, 1))
        return (high - low) * slopes

    def settings(self, point: Any) -> dict[str, Any]:
        """The parameters at a point, with dates rounded to the day."""
        return {
            key: self.base.start + timedelta(round(value)) if dated else float(value)
            for key, value, dated in zip(self.keys, self.from_unit(point), self.dated, strict=True)
        }
