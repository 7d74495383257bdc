"""Integrate a large model by calling its own NumPy function.

Generated code takes one step for each number, and NumPy one for each array, so with many
states NumPy is the quicker. The defenses are those of `single.py`: the run stops at every jump, and
a state that shrinks is followed relative to its own size.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import ode

from ..checks.quantities import ModelError
from ..checks.values import Schedule, day_of
from ..tracing.mistakes import Names, refuse
from ..tracing.plain_calls import PlainCalls, flat
from ..tracing.problem import FINE_STEPS, MOST_JUMPS, SOON, Array, Declaration, by_day, limits
from ..tracing.returned import shapes_of
from ..tracing.system import keys
from . import clock, diagnostics, failures
from .quiet import quietly

RTOL = 1e-9
SHRINK = 1e-4  # how far a state may fall before its tolerance is set afresh
FAINT = 1e-9  # of the largest in its array: the size of an entry that has yet to grow
TINY = 1e-280
MOST_STEPS = 500  # in a day, past which the equations are taken to be stiff
MOST_STIFF = 3000  # states, since the stiff method needs a matrix of all their pairs


class GaveUp(failures.SolverError):
    """A run that this solver could not finish, though the traced one might."""


class _Stretch(NamedTuple):
    start: float
    end: float
    p: Names
    clocked: bool


class _Solver:
    """One run in progress."""

    def __init__(self, declared: Declaration) -> None:
        self.declared, self.calls = declared, PlainCalls(declared)
        self.y, self.stiff = self.calls.first(), False
        self.shapes = {**self.calls.shapes, **self.calls.counted}
        self.grown = self.y != 0
        self.rows, self.parameters = [self.y], [self.calls.parameters(0)]
        self.mistake: Exception | None = None

    def stretches(self) -> Iterator[_Stretch]:
        """The run, split at every jump."""
        declared, start, count = self.declared, 0.0, 0
        schedules = [value for value in declared.values.values() if isinstance(value, Schedule)]
        changes = [day_of(when, declared.start) for each in schedules for when, _ in each.steps]
        p = self.parameters[0]
        while start < declared.days:
            now = start + SOON
            if any(abs(start - day) <= SOON for day in changes):
                p = self.calls.parameters(now)
            found = clock.examined(partial(self.calls.returned, y=self.y, p=p), now)
            jumps = [
                p[j] if isinstance(j, str) else day_of(j, declared.start) for j in declared.jumps
            ]
            times = [*changes, *jumps, *(now + wait for wait in found.waits), declared.days]
            end = min(time for time in times if time > start + SOON / 2)
            end = min(round(max(end, start + 2 * SOON), 9), declared.days)
            yield _Stretch(start, end, p, found.clocked)
            count = count + 1 if math.floor(end) == math.floor(start) else 0
            if count > MOST_JUMPS:
                raise GaveUp(f"The rates jump more than {MOST_JUMPS:,} times on day {start:.0f}.")
            start = end

    def _sizes(self) -> Array:
        """The size against which each state's error counts."""
        sizes, at = np.abs(self.y), 0
        least = sizes[sizes > 0].min(initial=1)
        for shape in self.shapes.values():
            part = slice(at, at := at + math.prod(shape))
            faint = FAINT * (sizes[part].max(initial=0) or least)
            self.grown[part] = (self.grown[part] | (sizes[part] > faint)) & (sizes[part] > TINY)
            sizes[part] = np.where(self.grown[part], sizes[part], max(faint, TINY))
        return sizes

    def _begin(self, stretch: _Stretch, t: float, sizes: Array) -> Any:
        def rates(t: float, y: Array) -> Array:
            inside = min(max(t, stretch.start + SOON / 2), stretch.end - SOON / 2)
            try:
                return self.calls.rates(np.float64(inside), y, stretch.p)
            except Exception as error:  # which SciPy could not pass on
                self.mistake = error
                return np.full(len(y), np.nan)

        longest = min(stretch.end - stretch.start, 1 / FINE_STEPS if stretch.clocked else 20)
        solver = ode(rates).set_integrator(
            "vode",
            method="bdf" if self.stiff else "adams",
            with_jacobian=self.stiff,
            rtol=RTOL,
            atol=RTOL * SHRINK * sizes,
            max_step=longest,
            nsteps=10 * MOST_STEPS if self.stiff else MOST_STEPS,
        )
        return solver.set_initial_value(self.y, t)

    def cross(self, stretch: _Stretch) -> None:
        """Solve a stretch, a day at a time."""
        t, solver, sizes = stretch.start, None, self._sizes()
        while t < stretch.end:
            solver = solver or self._begin(stretch, t, sizes)
            end = min(math.floor(t) + 1, stretch.end)
            y = solver.integrate(end).copy()
            if self.mistake:
                refuse(self.mistake)
            if not (solver.successful() and np.isfinite(y).all()):
                if self.stiff or len(y) > MOST_STIFF:
                    raise GaveUp(
                        f"The model could not be solved between day {math.floor(t)} and the next. "
                        "A rate there is undefined, blows up, or changes too fast to follow."
                    )
                self.stiff, solver = True, None
                continue
            t, self.y = end, y
            if t % 1 == 0:
                self.rows.append(y)
                self.parameters.append(stretch.p)
            if (self.grown & (np.abs(y) < SHRINK * sizes)).any() or t % 32 == 0:
                solver, sizes = None, self._sizes()


def solve(declared: Declaration) -> tuple[list[str], Array, list[str]]:
    """The names of a run's columns, a row of values for each, and any doubts about them."""
    solver = _Solver(declared)
    calls, states = solver.calls, keys(solver.shapes)
    low, high, noise = limits(states, declared.ranges, solver.y)
    try:
        with quietly(), warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            for stretch in solver.stretches():
                # A row that begins a stretch has that stretch's parameters.
                if stretch.start % 1 == 0:
                    solver.parameters[-1] = stretch.p
                solver.cross(stretch)
        solver.parameters[-1] = calls.parameters(declared.days)
    except ModelError:
        raise
    except (ArithmeticError, LookupError, ValueError) as error:
        refuse(error)
    finally:
        path = np.array(solver.rows)
        outside = (path < low - noise) | (path > high + noise)
        if outside.any():  # which is the cause of any other failure
            day, at = map(int, np.argwhere(outside)[0])
            raise failures.out_of_range(states[at], declared.ranges, day, path[day, at])
    path = path.clip(low, high)
    doubt = diagnostics.below_zero(keys(calls.shapes), declared.ranges, path)
    reports = [
        calls.reported(t, y, p)
        for t, (y, p) in enumerate(zip(path, solver.parameters, strict=True))
    ]
    extra = np.array([flat(each, shapes_of(reports[0])) for each in reports])
    own = len(keys(calls.shapes))
    table = np.hstack([path[:, :own], by_day(path[:, own:]), extra])
    return calls.columns(), table.T, [doubt] if doubt else []
