"""Signs, in a run that was solved, that it is not what its author meant.

One is a state that goes below zero. The other is a state that comes within rounding of a level, as
a share may come to 1, and is later pushed away: when it leaves depends on digits that were lost.
`solver.js` looks for both in the same way.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..checks.values import name_of
from ..tracing.problem import Array, Problem, by_state

NEGATIVE = 1e-6  # of a state's own peak: more than rounding can take it below zero
NUDGE = -1e-6  # the relative change that measures a slope
NEAR = 1e-3  # the gap to a level, as a share of that level, within which we follow its growth
GROWTH = 7.0  # the log of the growth of such a gap that makes the lost digits matter


class SolverWarning(UserWarning):
    """A run that was solved, but that may not be right."""


def doubts(problem: Problem, path: Array) -> list[str]:
    """What to tell the author of a run, whose `path` has a row for each day."""
    if problem.declared.scales:  # such a model has said which sizes matter, and has ranges
        return []
    own = problem.system.own
    found = below_zero(own, problem.declared.ranges, path), lost_digits(problem, path)
    return [text for text in found if text]


def unranged(states: Sequence[str], ranges: Mapping[str, Any]) -> Any:
    """For each state, whether the model gives it no range."""
    return np.isnan(by_state(states, ranges, (np.nan, np.nan))[:, 0])


def negative(first: Array, lowest: Array, highest: Array) -> Any:
    """Whether each state began at zero or above, and went below by more than rounding."""
    noise = NEGATIVE * highest + 1e-12 * np.abs(first).max(axis=0)
    return (first >= 0) & (lowest < -noise)


def below_zero(states: Sequence[str], ranges: Mapping[str, Any], path: Array) -> str:
    """The warning for the first state with no range to go below zero, or nothing."""
    path = path[:, : len(states)]
    found = negative(path[0], path, path.max(axis=0)) & unranged(states, ranges)
    if not found.any():
        return ""
    day, state = np.argwhere(found)[0]
    key = states[state]
    name = name_of(key)
    return (
        f"{key} is below zero on day {day}, and falls to {path[:, state].min():.3g}. If it counts "
        f"people, let what leaves it shrink as it empties, as in np.minimum(p.doses, 10 * "
        f"x.{name}). If it may be negative, give ranges={{{name!r}: (-np.inf, np.inf)}}."
    )


def push_from_level(rates: Callable[[Array], Array], y: Array, near: float = NEAR) -> Array:
    """The growth rate of each state's gap to a level that it is `near`, and otherwise zero.

    `y` has a row for each state. At such a level the state's rate is nothing whatever the others
    do, so two different nudges to all of the states measure the same slope.
    """
    now = rates(y)
    uneven = 2 + 3 * (np.arange(len(y))[:, None] * 0.618 % 1)
    slope = (rates(y * (1 + NUDGE)) - now) / (NUDGE * y)
    again = (rates(y * (1 + NUDGE * uneven)) - now) / (NUDGE * uneven * y)
    alone = np.abs(again - slope) < 0.05 * np.abs(slope)
    return np.where(alone & (np.abs(now) < near * np.abs(slope * y)), slope, 0)


def lost_digits(problem: Problem, path: Array) -> str:
    """The warning for a state that leaves a level after coming within rounding of it."""
    days, y = np.arange(float(len(path))), path.T
    p = problem.parameters(days)

    def rates(y: Array) -> Array:
        return np.array(np.broadcast_arrays(days, *problem.system.rates(days, list(y), p))[1:])

    with np.errstate(all="ignore"):
        moved = y != y[:, :1]  # a state that never did is exact
        staying = np.abs(np.diff(y, prepend=y[:, :1])) < 0.05 * np.abs(y)
        push = np.where(moved & staying, push_from_level(rates, y), 0)
        for state in np.flatnonzero(push.clip(min=0).sum(axis=1) > GROWTH):
            nudged = y.copy()
            nudged[state] *= 1 + NUDGE
            slope = (rates(nudged) - rates(y))[state] / (NUDGE * y[state])
            own = np.abs(slope - push[state]) < 0.05 * np.abs(slope)
            day = _day_of_escape(y[state], np.where(own, push[state], 0))
            if day is not None:
                return _log_odds(problem.system.states[state], y[state, day], day)
    return ""


def _day_of_escape(values: Array, push: Array) -> int | None:
    """The day on which a gap began to grow, if it then grew too far during one stay at a level."""
    growth, began = 0.0, 0
    for day, value in enumerate(values):
        if growth <= 0 or abs(value - values[began]) > 0.05 * abs(values[began]):
            growth, began = 0.0, day
        growth += push[day]
        if growth > GROWTH:
            return began
    return None


def _log_odds(name: str, level: float, day: int) -> str:
    return (
        f"{name} comes so near {level:.4g} that the gap between them is lost to rounding, and from "
        f"day {day} it is pushed away. So the run cannot be trusted after that day. Make the gap "
        "itself a state, or for a share c, its log-odds z: write c = 1 / (1 + np.exp(-x.z)), and "
        "give z the rate of c without the factor c * (1 - c)."
    )


class Suspects:
    """The members of a batch that show either sign. A single run can then confirm it."""

    def __init__(self, problem: Problem, first: Array) -> None:
        self.first, self.lowest, self.highest = first.copy(), first.copy(), first.copy()
        self.is_excused = bool(problem.declared.scales)  # as in `doubts`
        self.unranged = unranged(problem.system.states, problem.declared.ranges)[:, None]
        self.pinned = np.zeros(first.shape[1], bool)

    def look(self, day: int, live: list[int], y: Array, rates: Callable[[Array], Array]) -> None:
        """Note one day's values of the `live` states."""
        if self.is_excused:
            return
        self.lowest[live] = np.minimum(self.lowest[live], y)
        if day % 4 == 0:
            self.highest[live] = np.maximum(self.highest[live], y)
            # A batch takes fixed steps, so it loses a gap only to the rounding of floats.
            push = push_from_level(rates, y, near=1e-9)
            self.pinned |= ((push > 0) & (y != self.first[live])).any(axis=0)

    def found(self) -> Any:
        """For each member, whether it is suspect."""
        below = negative(self.first, self.lowest, self.highest) & self.unranged
        return self.pinned | below.any(axis=0)
