"""Find a model's state with no disease, and which of its states are infected, or say why not."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..checks import arguments
from ..checks.quantities import ModelError, is_pandas, unknown
from ..checks.values import name_of
from .problem import Array, Problem, find
from .system import System

REST = 1e-9  # of a state's size or its flows, in a day


def _positions(system: System, name: str) -> list[int]:
    if name_of(name) not in dict(system.shapes):
        raise ModelError(unknown("state", name, dict(system.shapes)))
    position = {key: i for i, key in enumerate(system.own)}
    return [position[key] for key in find([name], system.own)]


def _reached(start: Any, links: Any) -> Any:
    """Whatever can be reached from `start`, where `links[i, j]` leads from j to i."""
    found, latest = start.copy(), start
    while latest.any():
        latest = links[:, latest].any(axis=1) & ~found
        found |= latest
    return found


def _given(system: System, at: Mapping[str, Any]) -> Array:
    y = np.zeros(len(system.states))
    for name, value in arguments.initial(arguments.by_name("at", at)).items():
        where = _positions(system, name)
        if np.size(value) not in (1, len(where)):
            raise ModelError(f"at gives {name} {np.size(value)} values, but it has {len(where)}.")
        y[where] = np.ravel(value)
    return y


def _check_no_infections(problem: Problem, y: Array, day: float) -> None:
    system = problem.system
    rates = system.flows(day, list(y), problem.parameters(day))
    for move, rate in zip(system.moves, rates, strict=True):
        target = system.states[move.target] if move.target is not None else "outside"
        if not np.isfinite(rate):
            raise ModelError(
                f"The flow to {target} is undefined at that state. States left out of at are zero."
            )
        if move.infects and rate != 0:
            raise ModelError(
                f"That state is not free of disease: {target} gains {rate:.3g} infections a day. "
                "Leave the infected out of at, and turn off any that come from outside."
            )


def _everyone_susceptible(problem: Problem, day: float) -> Array:
    """The starting state, with all people put back in the state from which they can be infected."""
    system, p = problem.system, problem.parameters(day)
    y = np.array(system.initial(0, [], problem.parameters(0)), float)
    people, sources = np.zeros((2, len(y)), bool)
    links = np.zeros((len(y), len(y)), bool)
    for move in system.moves:
        ends = [end for end in (move.source, move.target) if end is not None]
        people[ends] = links[ends[0], ends[-1]] = links[ends[-1], ends[0]] = True
        if move.infects and move.source is not None:
            sources[move.source] = True
    example = system.states[sources.argmax()]
    ask = f"Give the state with no disease, as in at={{{name_of(example)!r}: ...}}."
    waiting = people.copy()
    while waiting.any():  # each group of states between which people move
        group = _reached(np.arange(len(y)) == waiting.argmax(), links)
        waiting &= ~group
        homes = np.flatnonzero(group & sources & (y != 0))
        if len(homes) > 1:
            first, second = (system.states[i] for i in homes[:2])
            raise ModelError(f"The susceptible could be in {first} or in {second}. {ask}")
        total, y[group] = y[group].sum(), 0
        y[homes] = total
    if sources.any() and not y[sources].any():
        raise ModelError(f"Nobody is susceptible on day 0. {ask}")

    def moving() -> Any:
        busiest = np.abs(np.array(system.flows(day, list(y), p), float)).max()
        rates = np.array(system.rates(day, list(y), p), float)
        return ~(np.abs(rates) <= REST * (busiest + 1e-6 * np.abs(y)))

    for _ in range(3):  # what is not people, such as fear or germs in the water, fades away
        y[moving() & ~people] = 0
    _check_no_infections(problem, y, day)
    read = [f"y{i}" in system.rates.used for i in range(len(y))]
    if (restless := moving() & read).any():
        name = system.states[restless.argmax()]
        raise ModelError(f"With everyone susceptible, {name} would not stay as it is. {ask}")
    return y


def state(problem: Problem, at: Mapping[str, Any] | None, day: float) -> Array:
    """The flat state that `at` gives, or else the plain one. Nobody is being infected in it."""
    system = problem.system
    system.need_flows("R0")
    if not any(move.infects for move in system.moves):
        raise ModelError("R0 needs to know which flows are new infections: give them infects=True.")
    at = at.to_dict() if is_pandas(at, "Series") else at  # type: ignore[union-attr]
    y = _everyone_susceptible(problem, day) if at is None else _given(system, at)
    _check_no_infections(problem, y, day)
    return y


def infected_states(
    problem: Problem, listed: Sequence[str] | None, y: Array, day: float, new: Array, whole: Array
) -> Any:
    """The positions of the states that lie between being infected and infecting others.

    `new` and `whole` are the slopes of new infections, and of the rates, at the state `y`.
    """
    system = problem.system
    targets = np.zeros(len(y), bool)
    targets[[move.target for move in system.moves if move.infects]] = True  # type: ignore[index]
    if not np.isfinite(new).all() or not np.isfinite(whole[targets]).all():
        steep = ~np.isfinite(new).all(axis=0) | ~np.isfinite(whole[targets]).all(axis=0)
        name = system.states[steep.argmax()]
        raise ModelError(
            f"R0 is not finite: infections do not rise in proportion to {name} when it is small, "
            f"as with a power of {name} under 1. Each case infects more, the fewer there are."
        )
    moves = np.nan_to_num(whole - new, nan=1) != 0
    chain = _reached(targets, moves) & _reached((new != 0).any(axis=0), moves.T)
    named = chain.copy()
    if listed is not None:
        named[:] = False
        for name in [listed] if isinstance(listed, str) else listed:
            named[_positions(system, name)] = True
    rates = np.array(system.rates(day, list(y), problem.parameters(day)), float)
    for wrong, verb in [(y != 0, "is not zero"), (rates != 0, "is filling")]:
        if (found := wrong & (named | chain)).any():
            raise ModelError(
                f"That state is not free of disease: {system.states[found.argmax()]} {verb}."
            )
    links, chosen = (moves | (new != 0)) & np.outer(chain, chain), named & chain
    missing = _reached(chosen, links) & _reached(chosen, links.T) if chosen.any() else chain
    if (missing := missing & ~named).any():
        name = system.states[missing.argmax()]
        raise ModelError(f"Infection also passes through {name}: add it to infected.")
    return np.flatnonzero(chosen)
