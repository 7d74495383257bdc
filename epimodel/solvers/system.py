"""A model's functions, traced and checked: all that generated code depends on."""

from __future__ import annotations

import numbers
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..inputs.quantities import unknown
from .mistakes import ModelError, Names, called, refuse
from .program import Program, names
from .staging import KINKS, TESTS, Staged, settled, softened
from .tracing import Symbol, Tape, Untraceable, array, with_symbolic_arrays

Shapes = Mapping[str, tuple[int, ...]]


class Functions(NamedTuple):
    """A model's code. Each returns a dictionary by name."""

    initial: Callable[[Any], Any]  # of p
    rates: Callable[[Any, Any, Any], Any]  # of t, x and p, as are the rest
    columns: Callable[[Any, Any, Any], Any]
    gauge: Callable[[Any, Any, Any], Any] | None = None  # see `batch.Gauge`


def is_name(name: Any) -> bool:
    """Whether this can follow `x.` or `p.`. Python changes some Greek letters into their twins."""
    text = str(name)
    return text.isidentifier() and text[0] != "_" and name == unicodedata.normalize("NFKC", text)


def keys(shapes: Shapes) -> list[str]:
    """A name for each number: `S`, or `S[0]`, `S[1]`, ... for an array."""
    return [
        name + "".join(f"[{i}]" for i in at)
        for name, shape in shapes.items()
        for at in np.ndindex(shape)
    ]


def named(letter: str, shapes: Shapes, flat: Sequence[Any], others: Shapes) -> Names:
    """The `x` or `p` that holds a flat list of numbers or symbols."""
    rest = iter(flat)
    values = {
        name: array([next(rest) for _ in np.ndindex(shape)]).reshape(shape) if shape else next(rest)
        for name, shape in shapes.items()
    }
    return Names(letter, values, others)


def _recorded(tape: Tape, outputs: Iterator[Any]) -> Program:
    try:
        return tape.program(outputs)
    except Untraceable as error:
        refuse(error)


def _shapes(values: Mapping[str, Any]) -> Shapes:
    return {name: np.array(value, object).shape for name, value in values.items()}


def _flat(what: str, values: Mapping[str, Any], shapes: Shapes) -> Iterator[Any]:
    for name, shape in shapes.items():
        value = np.array(values[name], object)
        if not all(isinstance(each, Symbol | numbers.Real | np.bool_) for each in value.flat):
            raise ModelError(f"{what} gives {name} = {values[name]!r:.60}, which is not a number.")
        if value.shape != shape and (value.shape or isinstance(value.item(), Symbol)):
            raise ModelError(
                f"{what} gives {name} the shape {value.shape}, but {name} has the shape {shape}. "
                "Give one value for each group in initial, or add the groups up with .sum()."
            )
        yield from np.broadcast_to(value, shape).flat


@dataclass(frozen=True)
class System:
    """The programs of a model, and the names of what goes in and comes out."""

    shapes: tuple[tuple[str, tuple[int, ...]], ...]  # of the states
    columns: tuple[str, ...]
    initial: Program
    rates: Program
    outputs: Program
    gauge: Program | None

    @cached_property
    def states(self) -> list[str]:
        """The name of each entry of the flat state."""
        return keys(dict(self.shapes))

    @cached_property
    def staged(self) -> Staged:
        """The rates. Their setup also takes the time, and also gives the times of jumps."""
        return Staged.of(*settled(softened(self.rates)))

    @cached_property
    def report(self) -> Program:
        """The columns of a run."""
        return softened(self.outputs)

    @cached_property
    def clocked(self) -> bool:
        """Whether the rates change with time between jumps, and so may hide a short pulse."""
        return "t" in self.staged.core.used

    def has(self, *ops: str) -> bool:
        """Whether the rates do any of these operations on a state."""
        stateful = self.rates.following(*names("y", self.rates.states))
        return any(step.op in ops and step.name in stateful for step in self.rates.steps)

    @cached_property
    def abrupt(self) -> bool:
        """Whether a state throws a switch."""
        return self.has(*TESTS, "floor")

    @cached_property
    def kinked(self) -> bool:
        """Whether the rates have a corner or a switch."""
        return self.abrupt or self.has(*KINKS)


@lru_cache(maxsize=128)
def _shared(system: System) -> System:
    """The first system equal to this one, which holds whatever has been compiled for it."""
    try:
        system.staged  # noqa: B018
    except Untraceable as error:
        refuse(error)
    return system


def trace(functions: Functions, parameters: Shapes) -> System:
    """Run a model's functions on symbols."""
    initial, rates, columns, gauge = map(with_symbolic_arrays, functions)
    slots = len(keys(parameters))
    tape = Tape(0, slots)
    first = called("initial", initial, named("p", parameters, tape.p, {}))
    shapes = _shapes(first)
    start = _recorded(tape, _flat("initial", first, shapes))
    for name in shapes:
        if not is_name(name):
            raise ModelError(f"The state {name!r} needs a name that can follow x., such as I_old.")
    if not keys(shapes):
        raise ModelError('initial is empty: give each state its value on day 0, as in {"I": 1}.')

    def run(what: str, function: Any) -> tuple[Tape, Mapping[str, Any]]:
        tape = Tape(len(start.outputs), slots)
        x, p = named("x", shapes, tape.y, parameters), named("p", parameters, tape.p, shapes)
        return tape, called(what, function, tape.t, x, p)

    def program(what: str, function: Any) -> tuple[Program, Shapes]:
        tape, values = run(what, function)
        return _recorded(tape, _flat(what, values, _shapes(values))), _shapes(values)

    tape, changes = run("rates", rates)
    for name in changes:
        if name not in shapes:
            raise ModelError(
                f"rates gives a rate for {name!r}. {unknown('state', name, shapes)} A new state "
                "needs a value in initial=, and what is only to be shown goes in report=."
            )
    for name in shapes:
        if name not in changes:
            raise ModelError(
                f'rates gives no rate for the state {name}. Add "{name}": ... to what it returns, '
                f'or "{name}": 0 if it never changes.'
            )
    changing = _recorded(tape, _flat("rates", changes, shapes))
    outputs, reported = program("report", columns)
    gauged = program("gauge", gauge)[0] if gauge else None
    return _shared(
        System(tuple(shapes.items()), tuple(keys(reported)), start, changing, outputs, gauged)
    )
