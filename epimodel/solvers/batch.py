"""Integrate many runs at once, with the equations traced into NumPy calls.

Fixed Runge-Kutta steps keep all members in lockstep. The step is halved, pass after pass, for the
members that do not yet agree with the pass before. Those that never do are left to the caller.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np

from ..tracing.problem import Array, Problem, by_day
from ..tracing.program import OPERATIONS, Program, Ref, names
from ..tracing.staging import Staged, pattern_of
from .diagnostics import Suspects

CHUNK = 5000  # members whose working arrays fit in the processor's cache
AGREEMENT = 4e-4  # of a column's peak, between one pass and the next
TOLERANCE = 5e-5  # of a gauge's total
# A pass takes about as long as this many single runs, for each step a day.
BREAK_EVEN = 20


@lru_cache(maxsize=256)
def _compiled(program: Program, live: tuple[int, ...]) -> tuple[Callable[..., Any], Program, int]:
    """The steps that need a state, as calls that write into a few reused arrays.

    Also the program for the rest, whose outputs those calls take, and the number of arrays.
    """
    stateful = program.following(*names("y", program.states))
    steps = [step for step in program.steps if step.name in stateful]
    read = [*(arg for step in steps for arg in step.args), *program.outputs]
    given = list(dict.fromkeys(ref for ref in read if ref not in stateful))
    held: dict[Ref, str] = {ref: f"g{i}" for i, ref in enumerate(given)}
    held |= {f"y{i}": f"y{i}" for i in live}
    arguments = [*(f"y{i}" for i in live), *names("g", len(given))]
    targets = {output: f"o{i}" for i, output in enumerate(program.outputs)}
    last_use = {arg: step.name for step in steps for arg in step.args}
    lines, free, arrays = [], [], 0
    for name, op, args in steps:
        text = ", ".join(held[arg] for arg in args)
        free += sorted({held[a] for a in args if last_use[a] == name and held[a][0] == "r"})
        if name not in targets and not free:
            free, arrays = [f"r{arrays}"], arrays + 1
        out = held[name] = targets.get(name) or free.pop()
        if isinstance(OPERATIONS[op].array, np.ufunc):
            lines.append(f"{op}({text}, {'out=' if op.endswith('imum') else ''}{out})")
        else:
            lines.append(f"{out}[:] = {op}({text})")
    lines += [f"o{i}[:] = {held[o]}" for i, o in enumerate(program.outputs) if held[o] != f"o{i}"]
    arguments = [*names("r", arrays), *arguments, *names("o", len(program.outputs))]
    space = {op: operation.array for op, operation in OPERATIONS.items()}
    exec(f"def run({', '.join(arguments)}):\n " + "\n ".join([*lines, "pass"]), space)
    return space["run"], program.only(given), arrays


class _Calls:
    """A program with its fixed values, for a batch of `size` members."""

    def __init__(self, program: Program, fixed: Sequence[Any], live: Any, size: int) -> None:
        self.function, rest, arrays = _compiled(program, live)
        self.arrays = list(np.empty((arrays, size)))
        # NumPy takes a 0-d array faster than a float.
        self.known = rest.inputs(
            0, [0] * rest.states, [v if callable(v) else np.asarray(v) for v in fixed]
        )
        self.known |= {ref: np.array(ref) for ref in rest.used if isinstance(ref, float)}
        self.steps = [(name, OPERATIONS[op].array, args) for name, op, args in rest.steps]
        self.outputs = rest.outputs

    def at(self, t: float) -> list[Any]:
        """What `run` needs to know about a moment."""
        known = self.known
        known["t"] = t
        for name, function, args in self.steps:
            known[name] = function(*[known[arg] for arg in args])
        return [known[ref] for ref in self.outputs]

    def run(self, y: Sequence[Array], moment: Sequence[Any], out: Any) -> None:
        """Write the outputs into the rows of `out`."""
        self.function(*self.arrays, *y, *moment, *out)

    def values(self, t: float, y: Array) -> Array:
        """The outputs as a new array, for rates, which have the shape of the state."""
        out = np.empty_like(y)
        self.run(list(y), self.at(t), out)
        return out


def _needed(rates: Program, *readers: Program) -> list[int]:
    """The states that some programs read, and those on which their rates depend."""
    states = list(enumerate(names("y", rates.states)))
    used = set[Ref]().union(*(reader.used for reader in readers))
    while True:
        found = [i for i, name in states if name in used]
        used |= rates.only(rates.outputs[i] for i in found).used
        if len(found) == sum(name in used for _, name in states):
            return found


class Gauge:
    """A shortcut that a model may declare, to spare most members their second pass.

    Its gauge gives two weighted sums of the states: one whose error shows early, and the running
    total that it feeds. Each step's last stage and the next step's first differ by the error of a
    lower order, which we add up. That misses errors made while a wave is tiny, which shift it in
    time. So a run that ends during a wave, or has one after a long lull, still needs two passes.
    """

    def __init__(self, program: Program, size: int) -> None:
        self.staged, self.size = Staged.of(program), size
        self.error, self.sums = np.zeros(size), np.empty((2, 2, size))
        self.weeks: list[Array] = []

    def enter(self, p: Sequence[Any], resting: Any, live: Any) -> None:
        """Start a stretch."""
        fixed = self.staged.setup(0, [], p)
        self.calls = _Calls(self.staged.without(pattern_of(fixed), resting), fixed, live, self.size)
        self.moment = self.calls.at(0)

    def step(self, h: float, last: Sequence[Array], first: Sequence[Array]) -> None:
        """Add one step's error."""
        self.calls.run(last, self.moment, self.sums[0])
        self.calls.run(first, self.moment, self.sums[1])
        self.error += h / 6 * abs(self.sums[0, 0] - self.sums[1, 0])

    def week(self, y: Sequence[Array]) -> None:
        """Note the total."""
        self.calls.run(y, self.moment, self.sums[0])
        self.weeks.append(self.sums[0, 1].copy())

    def accurate(self, coarser: Array) -> Any:
        """Whether each member can be trusted, given its total in the pass before."""
        total = np.maximum(self.weeks[-1], 1e-300)
        weekly = np.diff(self.weeks, axis=0)[::-1] / total  # latest first
        around = np.minimum(
            np.maximum.accumulate(weekly), np.maximum.accumulate(weekly[::-1])[::-1]
        )
        lull = ((weekly < around / 20) & (around > 1e-4)).any(axis=0)
        calm = ~lull & (weekly[:1].sum(axis=0) < 0.02) & (len(weekly) > 0)
        agreed = np.abs(total - coarser) <= 4 * TOLERANCE * total
        return (self.error < TOLERANCE * total) & (calm | agreed)


def _first(problem: Problem, size: int) -> Array:
    """The state on day 0, with a column for each member."""
    first = problem.system.initial(0, [], problem.parameters(0))
    return np.array(np.broadcast_arrays(*first, np.zeros(size))[:-1], float)


def _pass(
    problem: Problem,
    report: Staged,
    columns: Sequence[str],
    size: int,
    steps: int,
    gauge: Gauge | None = None,
    suspects: Suspects | None = None,
) -> Any:
    """The report by day, column and member, or None if every member has overflowed.

    If `suspects` are sought, every state is followed, and a member that leaves a range is lost.
    """
    staged, days = problem.system.staged, problem.declared.days
    state = _first(problem, size)
    low, high, noise = problem.limits(state)
    table, lost = np.empty((days + 1, len(report.core.outputs), size)), np.zeros(size, bool)
    every = range(len(state))
    readers = [report.core, *([gauge.staged.core] if gauge else [])]
    needed = every if suspects else _needed(staged.core, *readers)
    for start, end, p, fixed in problem.stretches(batch=True):
        pattern = pattern_of(fixed)
        resting = staged.resting(pattern, [i for i in every if not state[i].any()])
        live = tuple(i for i in needed if i not in resting)
        core = staged.without(pattern, resting)
        rates = _Calls(core.only(core.outputs[i] for i in live), fixed, live, size)
        fixed = report.setup(0, [], p)
        shown = _Calls(report.without(pattern_of(fixed), resting), fixed, live, size)
        if gauge:
            gauge.enter(p, resting, live)
        y, k, stage = state[list(live)], *np.split(np.empty((5, len(live), size)), [4])
        stage, floor, ceiling = (
            stage[0],
            low[list(live), None] - noise,
            high[list(live), None] + noise,
        )
        y_, stage_, k_ = list(y), list(stage), [list(each) for each in k]
        rates.run(y_, rates.at(start), k_[0])
        for t, until in pairwise([start, *range(math.floor(start) + 1, math.ceil(end)), end]):
            if t % 1 == 0:
                shown.run(y_, shown.at(t), table[int(t)])
                if suspects:
                    lost |= ((y < floor) | (y > ceiling)).any(axis=0)
                    suspects.look(int(t), list(live), y, partial(rates.values, t))
                elif gauge and (days - t) % 7 == 0:
                    gauge.week(y_)
                if t % 32 == 0 and not np.isfinite(y).all(axis=0).any():
                    return None
            h = (until - t) / steps
            for i in range(steps if h else 0):
                middle, after = rates.at(t + (i + 0.5) * h), rates.at(t + (i + 1) * h)
                for j, (weight, moment) in enumerate(
                    [(h / 2, middle), (h / 2, middle), (h, after)]
                ):
                    np.multiply(k[j], weight, out=stage)
                    stage += y
                    rates.run(stage_, moment, k_[j + 1])
                np.add(k[1], k[2], out=stage)
                stage += stage
                stage += k[0]
                stage += k[3]
                stage *= h / 6
                y += stage
                rates.run(y_, after, k_[0])
                if gauge:
                    gauge.step(h, k_[3], k_[0])
        state[list(live)] = y
    table[:, :, lost | ~np.isfinite(state).all(axis=0)] = np.nan
    for i, column in enumerate(columns):
        if problem.system.is_daily(column):
            table[:, i] = by_day(table[:, i])
    return table


def rough(
    problem: Problem, varied: Mapping[str, Array], columns: Sequence[str], steps: int
) -> Array:
    """The `columns` by column, member and day, from one pass. The caller must judge its error."""
    report, count = Staged.of(problem.reporting(columns)), len(next(iter(varied.values())))
    with np.errstate(all="ignore"):
        found = _pass(problem.at(varied), report, columns, count, steps)
    if found is None:
        return np.full((len(columns), count, problem.declared.days + 1), np.nan)
    return np.moveaxis(np.asarray(found), 0, -1)


def solve_batch(
    problem: Problem, varied: Mapping[str, Array], columns: Sequence[str]
) -> tuple[Array, Any, Any]:
    """The `columns` by column, day and member, the members still to be solved, and the suspect."""
    system, report = problem.system, Staged.of(problem.reporting(columns))
    count = len(next(iter(varied.values())))
    table = np.full((len(columns), problem.declared.days + 1, count), np.nan)
    totals, agreements = np.full(count, np.nan), np.zeros(count, int)
    suspect = np.zeros(count, bool)
    # At a corner, two passes can be wrong by the same amount. Three hardly can.
    enough = 2 if system.kinked and not system.gauge else 1
    for steps in (1, 2, 4, 8, 16, 32):
        waiting = np.flatnonzero(agreements < enough)
        # A first pass is useless without the next, unless there is a gauge.
        first = steps == max(problem.steps_a_day, 1) and not system.gauge
        if len(waiting) < BREAK_EVEN * steps * (2 if first else 1):
            break
        if steps < problem.steps_a_day:
            continue
        for part in np.array_split(waiting, -(-len(waiting) // CHUNK)):
            some = problem.at({key: column[part] for key, column in varied.items()})
            gauge = Gauge(system.gauge, len(part)) if system.gauge else None
            with np.errstate(all="ignore"):  # a member that overflows is solved again
                suspects = None if gauge else Suspects(some, _first(some, len(part)))
                found = _pass(some, report, columns, len(part), steps, gauge, suspects)
                if found is None:
                    continue
                suspect[part] = suspects.found() if suspects else False
                found = found.swapaxes(0, 1)
                at = slice(part[0], part[-1] + 1) if part[-1] - part[0] < len(part) else part
                if gauge:
                    agreed = gauge.accurate(totals[part]) & np.isfinite(found).all(axis=(0, 1))
                    totals[part] = gauge.weeks[-1]
                else:
                    gaps = np.abs(found - table[:, :, at]).max(axis=1)
                    agreed = (gaps <= AGREEMENT * np.abs(found).max(axis=1)).all(axis=0)
            agreements[part] = np.where(agreed, agreements[part] + 1, 0)
            table[:, :, at] = found
    solved = agreements >= enough
    return table, np.flatnonzero(~solved), np.flatnonzero(solved & suspect)
