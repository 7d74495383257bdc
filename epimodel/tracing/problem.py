"""A traced system together with its values, and the stretches of time between its jumps."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks.quantities import ParameterError, unknown
from ..checks.values import day_of, flatten, name_of, shape_of, timetable, value_on
from .balance import Shapes
from .mistakes import Names, called
from .program import Program
from .returned import check_states, shapes_of
from .system import Functions, System, keys, starting, trace

Array = NDArray[np.float64]
SOON = 1e-7  # days after a jump at which the switches are read
HUGE = 1e18  # times the largest starting value, or 1: a state beyond it has blown up
NOISE = 1e-7  # how far past its range, on the same scale, a state may go by rounding
FINE_STEPS = 4  # a day, at least, for rates that follow the clock in ways that we cannot foresee
MOST_JUMPS = 5000  # in one day of one run
NOTHING = np.empty(0)
LARGE_STATES, LARGE_PARAMETERS = 48, 3000  # past either, NumPy itself beats generated code


@dataclass(frozen=True)
class Declaration:
    """What a model tells the solvers. All but the first four may be left out.

    `values` holds numbers, dates, nested tuples and schedules by name. `jumps` are days, dates or
    the names of parameters. `ranges` limit states, and `scales` are the sizes below which they no
    longer matter; without scales, every state is followed however small it gets. In each of the
    `groups`, the states shrink and grow together and their rates are proportional to them, so they
    can be followed below the smallest float. `smooth` promises no short pulse between jumps.
    Models with the same `key` have the same equations, and are traced only once. `check` sees the
    states on each day that was solved, and may raise.
    """

    functions: Functions
    values: Mapping[str, Any]
    days: int
    start: Any
    jumps: Sequence[Any] = ()
    ranges: Mapping[str, Sequence[float]] = field(default_factory=dict)
    scales: Mapping[str, float] = field(default_factory=dict)
    groups: Sequence[Sequence[str]] = ()
    smooth: bool = False
    key: Hashable = None
    check: Callable[[Mapping[str, Array], Mapping[str, Any]], None] | None = None

    @cached_property
    def parameters(self) -> Shapes:
        """The shape of each parameter."""
        return {name: shape_of(value) for name, value in self.values.items()}

    @cached_property
    def states(self) -> Shapes:
        """The shape of each state."""
        if callable(self.functions.initial) and not self._has_large_parameters:
            return starting(self.functions.initial, self.parameters)[1]
        shapes = shapes_of(self.first())
        check_states(shapes)
        return shapes

    def every_shape(self) -> Iterator[tuple[int, ...]]:
        """Those of the parameters and of the states."""
        yield from self.parameters.values()
        yield from self.states.values()

    def first(self) -> Mapping[str, Any]:
        """The states on day 0, as plain numbers."""
        p = {name: value_on(0, value, self.start) for name, value in self.values.items()}
        return called("initial", self.functions.starting, Names("p", p, {}))

    @property
    def _has_large_parameters(self) -> bool:
        return sum(map(math.prod, self.parameters.values())) > LARGE_PARAMETERS

    @cached_property
    def large(self) -> bool:
        """Whether to solve it by calling its functions, and to trace it only if that is needed."""
        if self.key is not None:  # it is traced only once
            return False
        states = sum(map(math.prod, self.states.values()))
        return self._has_large_parameters or states > LARGE_STATES


def find(names: Sequence[str], columns: Sequence[str]) -> list[str]:
    """Those of the `columns` that have these names. An array's stands for all of its entries."""
    found, known = [], set(columns)
    for name in names:
        parts = [name] if name in known else [c for c in columns if c.startswith(f"{name}[")]
        if not parts:
            arrays = dict.fromkeys(map(name_of, columns))
            raise ParameterError(unknown("column", name, [*arrays, *columns]))
        found += parts
    return list(dict.fromkeys(found))


def by_state(states: Sequence[str], given: Mapping[str, Any], default: Any) -> Array:
    """For each state, what is `given` for it or for its whole array."""
    return np.array([given.get(key, given.get(name_of(key), default)) for key in states])


def limits(
    states: Sequence[str], ranges: Mapping[str, Any], first: Array
) -> tuple[Array, Array, float]:
    """The lowest and the highest that each state may be, and the allowance for rounding."""
    size = float(np.abs(first).max())
    huge = HUGE * max(size, 1)
    low, high = by_state(states, ranges, (-huge, huge)).T
    return low, high, NOISE * size


def by_day(totals: Array) -> Array:
    """How much a running total rose in the day up to each row."""
    return np.diff(totals, axis=0, prepend=totals[:1])


class Stretch(NamedTuple):
    """A time with no jump in it, the parameters then, and the fixed values of the rates' core."""

    start: float
    end: float
    p: list[Any]
    fixed: list[Any]


_traced: dict[Hashable, System] = {}


@dataclass(frozen=True, eq=False)
class Problem:
    """Everything that a solver needs.

    `numbers` has a float for each key, or an array with one for each member of a batch. Each row
    of `timetable` is a day, the position of a parameter, and the key of its value from that day.
    """

    declared: Declaration
    system: System
    shapes: Shapes
    numbers: Mapping[str, Any]
    timetable: Sequence[tuple[float, int, str]]

    @classmethod
    def of(cls, declared: Declaration) -> Problem:
        """Trace a model. A user's is traced every time: it may read variables that have changed."""
        shapes = declared.parameters
        system = _traced.get(declared.key) or trace(declared.functions, shapes)
        if declared.key is not None:
            _traced[declared.key] = system
        flat = flatten(declared.values).items()
        numbers = {key: v if callable(v) else day_of(v, declared.start) for key, v in flat}
        return cls(declared, system, shapes, numbers, timetable(declared.values, declared.start))

    def at(self, numbers: Mapping[str, Any]) -> Problem:
        """The same problem with some other values."""
        return dataclasses.replace(self, numbers={**self.numbers, **numbers})

    @property
    def steps_a_day(self) -> int:
        """The fewest steps that a solver may take, or 0 for no limit."""
        return FINE_STEPS if self.system.clocked and not self.declared.smooth else 0

    @property
    def groups(self) -> list[list[int]]:
        """The declared groups, by position."""
        return [[self.system.states.index(key) for key in group] for group in self.declared.groups]

    def by_state(self, given: Mapping[str, Any], default: Any) -> Array:
        """One of `given` for each entry of the flat state."""
        return by_state(self.system.states, given, default)

    def limits(self, first: Array) -> tuple[Array, Array, float]:
        """The lowest and the highest that each state may be, and the allowance for rounding."""
        return limits(self.system.states, self.declared.ranges, first)

    def find(self, columns: Sequence[str]) -> list[str]:
        """The columns with these names. An array's name stands for all of its entries."""
        return find(columns, self.system.columns)

    def reporting(self, columns: Sequence[str]) -> Program:
        """The program for some of the columns."""
        report = self.system.report
        return report.only(report.outputs[self.system.columns.index(name)] for name in columns)

    def parameters(self, day: Any) -> list[Any]:
        """The flat parameters on a day, or on each of an array of days."""
        p: list[Any] = [None] * self.system.rates.fixed
        for when, slot, key in self.timetable:
            if when <= 0 or (np.ndim(day) == 0 and when <= day):
                p[slot] = self.numbers[key]
            elif np.ndim(day):
                p[slot] = np.where(day >= when, self.numbers[key], p[slot])
        return p

    def slot(self, name: str) -> int:
        """The position of a parameter."""
        return keys(self.shapes).index(name)

    def stretches(self, batch: bool = False) -> Iterator[Stretch]:
        """The run, split at every jump. The last stretch is the last day, and has no length."""
        declared, staged = self.declared, self.system.staged
        waiting, p = list(reversed(self.timetable)), self.parameters(0)
        named = [self.slot(jump) for jump in declared.jumps if isinstance(jump, str)]
        given = [day_of(j, declared.start) for j in declared.jumps if not isinstance(j, str)]
        start, today = 0.0, 0
        while True:
            while waiting and waiting[-1][0] <= start + SOON:
                _, slot, key = waiting.pop()
                p = [*p[:slot], self.numbers[key], *p[slot + 1 :]]
            now = [*p, start + SOON]
            found = staged.setup(0, [], now) if batch else staged.setup.bind(now)(NOTHING, 0)
            fixed, flips = found[: staged.core.fixed], found[staged.core.fixed :]
            times = [*flips, *given, *(p[slot] for slot in named), declared.days]
            times += [waiting[-1][0]] if waiting else []
            times = np.hstack(times).tolist() if batch else times
            # A flip that is about as early as the reading gets a short stretch of its own.
            end = min((time for time in times if time > start + SOON / 2), default=math.inf)
            end = max(end, start + 2 * SOON)
            end = min(float(round(end, 9)), declared.days)
            yield Stretch(start, end, p, fixed)
            if start == declared.days:
                return
            today = today + 1 if math.floor(end) == math.floor(start) else 0
            if today > MOST_JUMPS and today > MOST_JUMPS * max(map(np.size, p), default=1):
                raise ParameterError(
                    f"The rates jump more than {MOST_JUMPS:,} times on day {math.floor(end)}. Look "
                    "for a %, a // or an np.floor of t whose steps are tiny, and leave it out."
                )
            start = float(end)
