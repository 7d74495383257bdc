"""Move whole people at random, in many runs side by side. `chance.js` does the same for one.

A flow that touches a state with few people is *exact*: its people move one at a time, after random
waits, as in Gillespie's method. The others *leap*: a Poisson number move in each step, and a step
is short enough that no state turns over more than a tenth of its people. Within a step, each rate
follows the line through its values at the start and in the middle. Each run keeps its own clock.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..tracing.chance_rules import (
    BEND,
    DRIFT,
    FEW,
    MOST_PEOPLE,
    MOST_STEPS,
    SHORTEST,
    TURNOVER,
    Rules,
)
from ..tracing.problem import SOON, Array, Problem, Stretch
from ..tracing.staging import with_values
from ..tracing.system import Move
from .failures import SolverError


def _matrix(entries: list[tuple[int, int | None, float]], shape: tuple[int, int]) -> Any:
    """A sparse matrix with a row for each move, from (move, state, value). `None` is outside."""
    kept = [entry for entry in entries if entry[1] is not None]
    rows, columns, values = zip(*kept, strict=True) if kept else ((), (), ())
    matrix = csr_array(
        (np.array(values, float), (np.array(rows, int), np.array(columns, int))), shape
    )
    return matrix.toarray() if math.prod(shape) < 2000 else matrix


class _Walk:
    """Runs that are crossing one stretch of time. `y` has a column for each, and counts people."""

    def __init__(self, rules: Rules, stretch: Stretch, units: Array, steps_a_day: int) -> None:
        self.rules, self.units, self.end = rules, units[:, None], stretch.end
        staged, moves = rules.staged, rules.system.moves
        self.fixed = staged.setup(0, [], [*stretch.p, stretch.start + SOON])[: staged.core.fixed]
        program = with_values(staged.core, self.fixed)
        flowing = [i for i in range(len(moves)) if program.outputs[i] != 0]
        self.moves: list[Move] = [moves[i] for i in flowing]
        self.program = program.only(
            [*(program.outputs[i] for i in flowing), *program.outputs[len(moves) :]]
        )
        self.longest = 1 / steps_a_day if steps_a_day else 1
        self.steady = "t" not in self.program.used and not any(program.outputs[len(moves) :])

        shape, changes, sources, watched = (len(self.moves), len(units)), [], [], []
        for i, move in enumerate(self.moves):
            changes += [(i, move.source, -1.0), (i, move.target, 1.0), (i, move.total, 1.0)]
            sources.append((i, move.source, 1.0))
            if f"y{move.target}" in self.program.used:  # or its size affects nothing
                watched.append((i, move.target, 1.0))
        self.changes = _matrix(changes, shape).T
        self.sources, self.watched = _matrix(sources, shape), _matrix(sources + watched, shape)
        self.per_share = units[rules.people[0]]

    def rates(self, t: Array, y: Array) -> tuple[Array, Array]:
        """Each move's people a day, and the rates of the states that are not people."""
        table = np.empty((len(self.program.outputs), len(t)))
        for i, row in enumerate(self.program(t, list(y / self.units), self.fixed)):
            table[i] = row
        flows, others = self.per_share * table[: len(self.moves)], table[len(self.moves) :]
        np.putmask(
            flows, self.sources @ (y <= 0).astype(float) > 0, 0
        )  # nobody can leave an empty state
        if not (
            flows.min(initial=0) > -1e-9
            and np.isfinite(others).all()
            and flows.max(initial=0) < math.inf
        ):
            raise self._failure(t, flows, others)
        return np.maximum(flows, 0), others

    def _failure(self, t: Array, flows: Array, others: Array) -> SolverError:
        states, wrong = self.rules.system.states, ~((flows > -1e-9) & np.isfinite(flows))
        if not wrong.any():
            at, run = np.argwhere(~np.isfinite(others))[0]
            return SolverError(
                f"On day {t[run]:.0f} the rate of {states[self.rules.others[at]]} is not finite."
            )
        at, run = np.argwhere(wrong)[0]
        source, target = ("outside" if end is None else states[end] for end in self.moves[at][:2])
        fix = "Write one Flow for each direction."
        if not flows[at, run] < 0:
            fix = "Keep what you divide by away from zero, as in np.maximum(N, 1e-30)."
        return SolverError(
            f"On day {t[run]:.0f} the flow from {source} to {target} is {flows[at, run]:.3g} "
            f"people a day. {fix}"
        )

    def step(
        self, t: Array, y: Array, reach: Array, random: np.random.Generator
    ) -> tuple[Array, Array, Array, Any]:
        """Each run's time, state and longest step after one more, and whether it is at rest."""
        others = self.rules.others
        flows, drifts = self.rates(t, y)
        exact = self.watched @ (y < FEW).astype(float) > 0
        leaping = np.where(exact, 0, flows)
        pace = (self.watched.T @ leaping / np.maximum(y, 1)).max(axis=0)
        midnight = np.minimum(np.floor(t) + 1, self.end)
        h = np.minimum(np.minimum(midnight - t, reach), TURNOVER / (pace + 1e-300))

        # Look at the middle of the step. If the rates bend too much, try a shorter one next.
        slopes, bends = np.zeros_like(flows), np.zeros_like(drifts)
        if not self.steady or leaping.any():
            middle = y + self.changes @ leaping * (h / 2)
            middle[others] += drifts * (h / 2)
            later, later_drifts = self.rates(t + h / 2, middle)
            slopes, bends = (later - flows) / (h / 2), (later_drifts - drifts) / (h / 2)
            rough = (np.abs(later - flows) * h > BEND * flows * h + 0.02).any(axis=0)
            size = np.maximum(np.abs(y[others]), np.abs(middle[others]))
            wild = (np.abs(later_drifts - drifts) * h > DRIFT * size).any(axis=0)
            again = (rough & (h > SHORTEST["flows"])) | (wild & (h > SHORTEST["others"]))
            reach = np.where(again, h / 3, np.minimum(1.3 * reach, self.longest))
            h = np.where(again, 0, h)

        # The next exact move comes when its total rate, added up over time, reaches a random level.
        level = random.standard_exponential(len(t))
        total, rise = (flows - leaping).sum(axis=0), (slopes * exact).sum(axis=0)
        wait = 2 * level / (total + np.sqrt(total**2 + 2 * rise * level))
        fires = wait < h
        h = np.where(fires, wait, h)
        moved = np.zeros_like(flows)
        means = np.where(exact, 0, (flows + slopes * (h / 2)) * h)
        leaps = np.flatnonzero(means > 0)
        moved.put(leaps, random.poisson(means.take(leaps)))
        if fires.any():
            chances = np.maximum(flows + slopes * h, 0) * exact
            for i in range(1, len(chances)):  # which is several times quicker than cumsum
                chances[i] += chances[i - 1]
            chosen = (chances <= random.random(len(t)) * chances[-1]).sum(axis=0)
            runs = np.flatnonzero(fires & (chosen < len(flows)))
            moved[chosen[runs], runs] += 1

        after = y + self.changes @ moved
        if others:
            after[others] += (drifts + bends * (h / 2)) * h
        overdrawn = (after[self.rules.people] < 0).any(axis=0)  # very rare, and drawn again
        if overdrawn.any():
            after[:, overdrawn], h[overdrawn] = y[:, overdrawn], 0
        resting = ~flows.any(axis=0) & self.steady
        return np.where(resting | (h >= midnight - t), midnight, t + h), after, reach, resting


def walk(problem: Problem, rules: Rules, first: Array, units: Array, runs: int, seed: int) -> Array:
    """The counts by day, state and run. A state's count is its value times its entry in `units`."""
    random, state = np.random.default_rng(seed), np.repeat(first[:, None], runs, axis=1)
    path = np.empty((len(first), problem.declared.days + 1, runs))
    path[:, 0], path[0, 1:] = state, np.nan  # the first state marks the days that were skipped
    with np.errstate(all="ignore"):
        for stretch in problem.stretches():
            if stretch.end > stretch.start:
                crossing = _Walk(rules, stretch, units, problem.steps_a_day)
                _cross(crossing, stretch, state, path, random)
    for day in range(1, problem.declared.days + 1):  # by a run that came to rest
        np.copyto(path[:, day], path[:, day - 1], where=np.isnan(path[0, day]))
    return path.swapaxes(0, 1)


def _cross(
    crossing: _Walk, stretch: Stretch, state: Array, path: Array, random: np.random.Generator
) -> None:
    """Take every run to the end of a stretch, and note each one's state at each midnight."""
    runs, y = np.arange(state.shape[1]), state.copy()
    t, reach = np.full(len(runs), stretch.start), np.full(len(runs), crossing.longest, float)
    steps = np.zeros(len(runs), int)
    while len(runs):
        before = t
        t, y, reach, resting = crossing.step(t, y, reach, random)
        dawn = (t > before) & (t == np.floor(t))
        woken = np.flatnonzero(dawn)
        path[:, t[woken].astype(int), runs[woken]] = y.take(woken, axis=1)
        steps = np.where(dawn, 0, steps + 1)
        if steps.max() > MOST_STEPS or y[crossing.rules.people].max() > MOST_PEOPLE:
            raise _too_busy(crossing, t, y, int(steps.argmax()))
        done = resting | (t >= stretch.end)
        if done.any():
            state[:, runs[done]] = y[:, done]
            going = (each.compress(~done, axis=-1) for each in (runs, t, y, reach, steps))
            runs, t, y, reach, steps = going


def _too_busy(crossing: _Walk, t: Array, y: Array, run: int) -> SolverError:
    states, people = crossing.rules.system.states, crossing.rules.people
    if y[people].max() > MOST_PEOPLE:
        name = states[people[y[people].max(axis=1).argmax()]]
        return SolverError(
            f"By day {t.max():.0f}, {name} has too many people to count: it blows up."
        )
    turnover = (crossing.watched.T @ crossing.rates(t, y)[0] / np.maximum(y, 1))[:, run]
    return SolverError(
        f"Day {t[run]:.0f} takes over {MOST_STEPS:,} steps: people pass through "
        f"{states[turnover.argmax()]} far faster than it fills. Slow its flow out, or merge it "
        "with the next state."
    )
