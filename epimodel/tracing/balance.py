"""Add up a model's flows into each state's rate of change.

The end of a flow is a state, such as "E", or part of one, such as "E[3]" or "S[1:]". Its rate may
have more axes than an end, in front: a rate for each strain can leave a single S.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cached_property, lru_cache
from typing import Any, NoReturn, Protocol

import numpy as np

from ..checks.quantities import ModelError, unknown
from .symbols import Symbols, array

Shape = tuple[int, ...]
Shapes = Mapping[str, Shape]
Index = tuple[int | slice, ...]
PART = r"\s*(?:-?\d+|(?:-?\d+)?:(?:-?\d+)?)\s*"
READ_ONLY = (
    "What net returns cannot be changed, or its rates would no longer be those of its flows. Add a "
    'Flow, as in net(rates(t, x, p), Flow("S", "R", p.shots * x.S)).'
)


_SHAPES: ContextVar[Shapes | None] = ContextVar("shapes", default=None)


@contextmanager
def states_shaped(shapes: Shapes) -> Iterator[None]:
    """Tell each `Net` that is made in here the states' shapes, in case a function reads it."""
    token = _SHAPES.set(shapes)
    try:
        yield
    finally:
        _SHAPES.reset(token)


class Declared(Protocol):
    """What is needed of a `Flow`."""

    @property
    def source(self) -> str | None: ...
    @property
    def target(self) -> str | None: ...
    @property
    def rate(self) -> Any: ...
    @property
    def name(self) -> str | None: ...
    @property
    def infects(self) -> bool: ...


@lru_cache(maxsize=4096)
def parsed(end: str) -> tuple[str, Index]:
    """The state that an end names, and the index after it."""
    found = re.fullmatch(rf"(\w+)((?:\[{PART}(?:,{PART})*\])*)", end)
    if not found:
        raise ModelError(
            f'A flow cannot end at {end!r}. Give a state, as in "E", one of its groups, as in '
            '"E[3]", or None for births and deaths.'
        )
    index: list[int | slice] = []
    for part in re.findall(r"[-\d:]+", found[2]):
        first, colon, last = part.partition(":")
        bounds = (int(each) if each else None for each in (first, last))
        index.append(slice(*bounds) if colon else int(first))
    return found[1], tuple(index)


def shape_of(rate: Any) -> Shape:
    """The shape of a number, a symbol or an array of either."""
    return rate.shape if isinstance(rate, np.ndarray) else ()


def route(flow: Declared) -> str:
    """A flow, as a message names it."""
    return f"The flow from {flow.source or 'outside'} to {flow.target or 'outside'}"


def positions(end: str, shapes: Shapes) -> Any:
    """Where in its state each entry of an end lies."""
    name, index = parsed(end)
    if name not in shapes:
        raise ModelError(
            f"A flow ends at {end!r}. {unknown('state', name, shapes)} A new state needs a value "
            "in initial=. For births or deaths, write None."
        )
    try:
        return np.arange(np.prod(shapes[name], dtype=int)).reshape(shapes[name])[index]
    except IndexError:
        has = f"has the shape {shapes[name]}" if shapes[name] else "has no groups"
        raise ModelError(f"A flow ends at {end!r}, but {name} {has}.") from None


def _amount(flow: Declared, end: str, shapes: Shapes) -> Any:
    """What a flow carries at one end, in the shape of that end's whole state."""
    (name, index), own = parsed(end), shape_of(flow.rate)
    shape = np.shape(positions(end, shapes)) if index or name not in shapes else shapes[name]
    extra = len(own) - len(shape)
    if extra < 0 or own[extra:] != shape:
        raise ModelError(
            f"{route(flow)} has a rate of the shape {own}, but {end} has the shape {shape}. Give "
            f'a rate for each group, or name one group, as in "{name}[0]".'
        )
    amount = flow.rate.sum(axis=tuple(range(extra))) if extra else flow.rate
    if not index:
        return amount
    symbolic = np.asarray(amount).dtype == object
    whole = np.zeros(shapes[name], object).view(Symbols) if symbolic else np.zeros(shapes[name])
    whole[index] = amount
    return whole


class Net(Mapping[str, Any]):
    """Each state's rate of change, together with the flows that it came from."""

    def __init__(self, flows: Sequence[Declared], others: Mapping[str, Any]) -> None:
        self.flows, self.others, self._shapes = tuple(flows), dict(others), _SHAPES.get()
        for flow in self.flows:
            for end in filter(None, [flow.source, flow.target]):
                if (name := parsed(end)[0]) in self.others:
                    raise ModelError(
                        f"{name} has flows, and also a rate of its own. Make that rate a flow, "
                        f'such as Flow(None, "{name}", ...).'
                    )

    def by_state(self, shapes: Shapes) -> dict[str, Any]:
        """The rates of some states. A state that has a flow's name is its running total."""
        rates: dict[str, Any] = {}
        for flow in self.flows:
            if flow.target:
                name = parsed(flow.target)[0]
                rates[name] = rates.get(name, 0) + _amount(flow, flow.target, shapes)
        for flow in self.flows:
            if flow.source:
                name = parsed(flow.source)[0]
                rates[name] = rates.get(name, 0) - _amount(flow, flow.source, shapes)
        taken = {*rates, *self.others}
        for flow in self.flows:
            if flow.name in taken:
                raise ModelError(f"{route(flow)} is named {flow.name}, as a state is: rename it.")
            if flow.name and flow.name in shapes:
                rates[flow.name] = rates.get(flow.name, 0) + _amount(flow, flow.name, shapes)
        return {name: rates[name] for name in shapes if name in rates} | self.others

    def counted(self, states: Shapes) -> Shapes:
        """The shape of each name that flows have. Flows that share one are added up."""
        found: dict[str, Shape] = {}
        for flow in self.flows:
            if flow.name and flow.name not in states:
                shape = shape_of(flow.rate)
                found[flow.name] = min(found.get(flow.name, shape), shape, key=len)
        return found

    @cached_property
    def _rates(self) -> dict[str, Any]:
        """The rates of the model in hand. With none that fits, each has the fewest axes it can."""
        if self._shapes is not None:
            with suppress(ModelError):
                return self.by_state(self._shapes)
        whole: dict[str, Shape] = {}
        lengths: dict[str, int] = {}
        for flow in self.flows:
            for name, index in map(parsed, filter(None, [flow.source, flow.target])):
                shape = shape_of(flow.rate)
                if not index:
                    whole[name] = min(whole.get(name, shape), shape, key=len)
                elif len(index) == 1 and isinstance(index[0], int) and index[0] >= 0:
                    lengths[name] = max(lengths.get(name, 0), index[0] + 1)
        return self.by_state({name: (length,) for name, length in lengths.items()} | whole)

    def __getitem__(self, name: str) -> Any:
        return self._rates[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rates)

    def __len__(self) -> int:
        return len(self._rates)

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise ModelError(READ_ONLY)

    __setitem__ = __delitem__ = update = pop = _refuse

    def __or__(self, more: Mapping[str, Any]) -> Mapping[str, Any]:
        """With more rates. If one replaces that of some flows, only a dictionary is left."""
        if isinstance(more, Net):
            return Net(self.flows + more.flows, self.others | more.others)
        if (self.keys() - self.others.keys()).isdisjoint(more):
            return Net(self.flows, {**self.others, **more})
        return {**self, **more}

    def __repr__(self) -> str:
        return f"net({self._rates})"


def rates_in(result: Mapping[str, Any], shapes: Shapes) -> Mapping[str, Any]:
    """The rate of each state, from whatever a model's `rates` returned."""
    return result.by_state(shapes) if isinstance(result, Net) else result


def as_rate(rate: Any) -> Any:
    """A flow's rate as a number, a symbol or an array."""
    if isinstance(rate, np.ndarray):
        return array(rate) if rate.dtype == object else rate
    return array(rate) if isinstance(rate, list | tuple) else rate
