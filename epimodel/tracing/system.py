"""A model's functions, traced and checked: all that generated code depends on."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, chain, product
from typing import Any, NamedTuple

import numpy as np

from ..checks.quantities import ModelError
from ..checks.values import name_of
from .balance import (
    Declared,
    Net,
    Shapes,
    parsed,
    positions,
    rates_in,
    route,
    shape_of,
    states_shaped,
)
from .mistakes import Names, called, refuse
from .program import Program, names
from .returned import check_rates, check_report, check_shape, check_states, shapes_of
from .staging import KINKS, STAIRS, TESTS, Staged, settled, softened
from .stand_ins import with_symbolic_arrays
from .symbols import Tape, Untraceable, array

NO_FLOWS = (
    "needs to know who moves where, and a dictionary of rates does not say. Return the flows from "
    'rates, as in net(Flow("S", "I", p.beta * x.S * x.I, infects=True), Flow("I", "R", p.gamma * '
    "x.I)), with net and Flow from epimodel."
)


class Functions(NamedTuple):
    """A model's code. Each returns a dictionary by name."""

    initial: Any  # a function of p, or the dictionary itself
    rates: Callable[[Any, Any, Any], Any]  # of t, x and p, as are the next two
    report: Callable[[Any, Any, Any], Any] | None = None
    gauge: Callable[[Any, Any, Any], Any] | None = None  # see `batch.Gauge`
    shows_states: bool = True  # whether a run has columns for them, ahead of the report

    def starting(self, p: Any) -> Any:
        """The states on day 0."""
        return self.initial(p) if callable(self.initial) else self.initial


class Move(NamedTuple):
    """One entry of a flow. Its ends and its running `total` are positions in the flat state."""

    source: int | None
    target: int | None
    total: int | None
    infects: bool
    flow: int  # which of the declared flows it belongs to


def keys(shapes: Shapes) -> list[str]:
    """A name for each number: `S`, or `S[0]`, `S[1]`, ... for an array."""
    return [
        name + "".join(index)
        for name, shape in shapes.items()
        for index in product(*([f"[{i}]" for i in range(length)] for length in shape))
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


def _flat(what: str, values: Mapping[str, Any], shapes: Shapes) -> Iterator[Any]:
    for name, shape in shapes.items():
        yield from check_shape(what, name, values[name], shape).flat


@dataclass(frozen=True)
class System:
    """The programs of a model, and the names of what goes in and comes out.

    The flat state has the model's own states, and then a running total for each flow that is
    `counted`. `flows` gives the rate of each of the `moves`, if the model declares any.
    """

    shapes: tuple[tuple[str, tuple[int, ...]], ...]  # of the states
    counted: tuple[tuple[str, tuple[int, ...]], ...]
    columns: tuple[str, ...]
    initial: Program
    rates: Program
    outputs: Program
    gauge: Program | None
    moves: tuple[Move, ...]
    flows: Program

    @cached_property
    def states(self) -> list[str]:
        """The name of each entry of the flat state."""
        return keys(dict(self.shapes + self.counted))

    @cached_property
    def own(self) -> list[str]:
        """Those that are the model's own states."""
        return keys(dict(self.shapes))

    def is_daily(self, column: str) -> bool:
        """Whether a column is a running total that a run shows by its change in each day."""
        return name_of(column) in dict(self.counted)

    def need_flows(self, who: str) -> None:
        """Refuse a model that declares no flows, since they cannot be told from its rates."""
        if not self.moves:
            raise ModelError(f"{who} {NO_FLOWS}")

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
        return self.has(*TESTS, *STAIRS)

    @cached_property
    def kinked(self) -> bool:
        """Whether the rates have a corner or a switch."""
        return self.abrupt or self.has(*KINKS, "reached")


@lru_cache(maxsize=128)
def _shared(system: System) -> System:
    """The first system equal to this one, which holds whatever has been compiled for it."""
    try:
        system.staged  # noqa: B018
    except Untraceable as error:
        refuse(error)
    return system


def starting(initial: Any, parameters: Shapes) -> tuple[Program, Shapes]:
    """The program for the state on day 0, and the shape of each state."""
    tape, first = Tape(0, len(keys(parameters))), initial
    if callable(initial):
        first = called("initial", with_symbolic_arrays(initial), named("p", parameters, tape.p, {}))
    shapes = shapes_of(first)
    check_states(shapes)
    return _recorded(tape, _flat("initial", first, shapes)), shapes


def _moves(flows: Sequence[Declared], shapes: Shapes) -> Iterator[Move]:
    sizes = accumulate(map(math.prod, shapes.values()), initial=0)
    offsets = dict(zip(shapes, sizes, strict=False))
    for number, flow in enumerate(flows):
        ends = []
        for end in (flow.source, flow.target, flow.name):
            at = None if end is None else offsets[parsed(end)[0]] + positions(end, shapes)
            ends.append(np.broadcast_to(np.array(at), shape_of(flow.rate)).ravel().tolist())
        for source, target, total in zip(*ends, strict=True):
            yield Move(source, target, total, flow.infects, number)


def _amounts(flows: Sequence[Declared]) -> Iterator[Any]:
    for flow in flows:
        yield from check_shape(route(flow), "its rate", flow.rate, shape_of(flow.rate)).flat


def trace(functions: Functions, parameters: Shapes) -> System:
    """Run a model's functions on symbols."""
    start, shapes = starting(functions.initial, parameters)

    def run(what: str, function: Any, totals: int) -> tuple[Tape, Mapping[str, Any]]:
        tape = Tape(len(start.outputs) + totals, start.fixed)
        x, p = named("x", shapes, tape.y, parameters), named("p", parameters, tape.p, shapes)
        if function is None and what != "rates":
            return tape, {}
        with states_shaped(shapes):
            return tape, called(what, with_symbolic_arrays(function), tape.t, x, p)

    tape, result = run("rates", functions.rates, 0)
    flows = result.flows if isinstance(result, Net) else ()
    counted = result.counted(shapes) if isinstance(result, Net) else {}
    every, totals = {**shapes, **counted}, len(keys(counted))
    tape.add_states(totals)
    amounts = _recorded(tape, _amounts(flows))
    changes = called("rates", rates_in, result, every)
    check_rates(changes, every)
    rates = _recorded(tape, _flat("rates", changes, every))

    tape, reported = run("report", functions.report, totals)
    shown, own = (every, tape.y) if functions.shows_states else ({}, [])
    check_report(reported, shown)
    outputs = _recorded(tape, chain(own, _flat("report", reported, shapes_of(reported))))
    tape, gauged = run("gauge", functions.gauge, totals)
    system = System(
        shapes=tuple(shapes.items()),
        counted=tuple(counted.items()),
        columns=tuple(keys({**shown, **shapes_of(reported)})),
        initial=Program(0, start.fixed, start.steps, start.outputs + (0.0,) * totals),
        rates=rates,
        outputs=outputs,
        gauge=_recorded(tape, _flat("gauge", gauged, shapes_of(gauged))) if gauged else None,
        moves=tuple(_moves(flows, every)),
        flows=amounts,
    )
    return _shared(system)
