"""`Model`: differential equations, their starting values and their parameters."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, Self

from ..checks import arguments, values
from ..checks.frozen import Frozen
from ..checks.quantities import HORIZON, ParameterError, Quantity, as_date
from ..checks.synonyms import unknown_parameter
from ..tracing.audit import audit, check_equations
from ..tracing.problem import Declaration, Problem
from ..tracing.restarts import restarted
from ..tracing.system import Functions
from .hints import Hints

Function = Callable[[Any, Any, Any], Mapping[str, Any]]  # of t, x and p
NO_HINTS = Hints()


class Model:
    """Equations of your own, for `simulate`, `ensemble`, `fit` and `Explorer`.

    `rates(t, x, p)` returns each state's change per day, by name, or the `net` of some flows. It is
    ordinary NumPy on the time `t` in days, the states `x.S`, `x.I`, ... and the parameters
    `p.beta`, .... `initial` has each state's value on day 0, or is a function of `p` that returns
    them. A state or a parameter may be a list, for age groups. A parameter may be a date if there
    is a `start`, and the equations see it in days.

    The rest is optional. `report(t, x, p)` returns more quantities to show. `labels` and `units`
    describe any name, and an array may have a list of labels. `ranges` gives a name its `(low,
    high)`: values outside are refused, and sliders and fits span it. A comparison such as `t >
    p.lockdown` is noticed by itself; `jumps` lists any other days, dates or parameters at which the
    solver must stop. `hints` are described in `epimodel/model/hints.py`, and may change.
    """

    rates: Function
    initial: Any
    parameters: Mapping[str, Any]
    days: int
    start: Any
    report: Function | None
    labels: Mapping[str, Any]
    units: Mapping[str, str]
    ranges: Mapping[str, Any]
    jumps: Sequence[Any] = ()
    hints: Hints = NO_HINTS

    def __init__(
        self,
        rates: Function,
        initial: Mapping[str, Any] | Callable[[Any], Mapping[str, Any]],
        parameters: Mapping[str, Any] | None = None,
        days: int = 365,
        *,
        start: date | str | None = None,
        report: Function | None = None,
        labels: Mapping[str, str] | None = None,
        units: Mapping[str, str] | None = None,
        ranges: Mapping[str, tuple[Any, Any]] | None = None,
        jumps: Sequence[Any] = (),
        hints: Hints = NO_HINTS,
    ) -> None:
        given = arguments.parameter_names(parameters)
        self._set(
            rates=rates,
            initial=arguments.initial(initial),
            parameters=given,
            days=HORIZON.check("days", days),
            start=None if start is None else as_date("start", start),
            report=report,
            labels=arguments.labels(labels),
            units=arguments.by_name("units", units),
            ranges=arguments.ranges(ranges),
            jumps=arguments.jumps(jumps, given),
            hints=hints,
        )
        checked = {
            name: arguments.first_value(name, value, self.quantity(name), self.start)
            for name, value in given.items()
        }
        self._set(parameters=Frozen(checked))
        arguments.check_series(given, self.declaration().every_shape())
        columns = check_equations(self.declaration())
        arguments.check_described([*self.labels, *self.units, *self.ranges], self.values(), columns)

    def values(self) -> dict[str, Any]:
        """Every parameter by name, and `days`."""
        return {**self.parameters, "days": self.days}

    def replace(self, /, **changes: Any) -> Self:
        """A copy with other parameters, `days`, `start` or `initial`: `mine.replace(beta=0.3)`."""
        new = copy.copy(self)
        if "start" in changes and "start" not in self.parameters:
            new._set(start=as_date("start", changes.pop("start")))
        if "days" in changes:
            new._set(days=HORIZON.check("days", changes.pop("days")))
        initial = changes.pop("initial", None)
        if initial is not None:
            new._set(initial=restarted(self.declaration(), self.initial, initial))
        parameters = dict(self.parameters)
        for name, value in values.changed(self.parameters, changes, new.start).items():
            quantity = self.quantity(name, value)
            parameters[name] = arguments.new_value(name, value, parameters[name], quantity)
        new._set(parameters=Frozen(parameters))
        if callable(initial):
            check_equations(new.declaration())
        return new

    def quantity(self, key: str, given: Any = None) -> Quantity:
        """The label, unit and range of a parameter. What it was `given` helps an error's advice."""
        name = values.name_of(key)
        if name == "days":
            return HORIZON
        if name in self.parameters:
            ends = self.ranges.get(key, self.ranges.get(name))
            return arguments.quantity_of(self.parameters[name], *self.describe(key), ends)
        if not callable(self.initial) and name in self.initial:
            raise ParameterError(
                f"{name} is a state: pass initial={{{name!r}: ...}}, or a function of p."
            )
        raise ParameterError(unknown_parameter(name, given, self.values()))

    def describe(self, key: str) -> tuple[str, str]:
        """The label and the unit of a state, a parameter or a reported quantity."""
        name = values.name_of(key)
        group = key.removeprefix(name)  # such as "[0]", or nothing
        label = self.labels.get(name, name)
        if isinstance(label, tuple):  # one for each group
            label = {f"[{i}]": text for i, text in enumerate(label)}.get(group, key)
        else:
            label = f"{label}{group}"
        if group:
            label = self.labels.get(key, label)
        return str(label), str(self.units.get(key, self.units.get(name, "")))

    def declaration(self) -> Declaration:
        """The functions and their values, as the solvers take them."""
        functions = Functions(self.initial, self.rates, self.report)
        return Declaration(functions, self.values(), self.days, self.start, self.jumps, self.ranges)

    def problem(self) -> Problem:
        """The same, with the functions traced."""
        problem = Problem.of(self.declaration())
        if problem.declared.large:  # a small one was audited when it was made
            audit(problem)
        return problem

    def _set(self, **fields: Any) -> None:
        """Fill in a model that is still being made."""
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(
            f"A model does not change: write model.replace({name}=...) for a copy."
        )

    if not TYPE_CHECKING:  # or no misspelled attribute would be noticed

        def __getattr__(self, name):
            """`mine.beta` is short for `mine.parameters["beta"]`."""
            if name not in vars(self).get("parameters", ()):
                raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")
            return self.parameters[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *vars(self).get("parameters", ())]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self.rates)

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value}" for name, value in self.values().items())
        return f"Model({getattr(self.rates, '__name__', 'rates')}, {settings})"
