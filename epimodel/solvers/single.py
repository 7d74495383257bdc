"""Integrate one run with LSODA, a stretch at a time.

A state that sinks below the absolute tolerance turns into rounding noise, which can later grow into
a false wave. There are two defenses. By default the tolerance is set afresh whenever a state has
shrunk far. And a declared group is solved as `exp(z) * u`: the log `z` carries its size, however
small, and `u` stays near 1.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import ODEintWarning, ode, odeint

from ..tracing.problem import NOTHING, Array, Problem, Stretch, by_day
from ..tracing.staging import Staged, pattern_of
from ..tracing.symbols import Tape, apply
from . import diagnostics, failures
from .quiet import quietly

RTOL = 1e-8
ABRUPT = 0.01  # times the tolerance, so that it is well within the ramp of a switch
SHRINK = 1e-4  # how far a state may fall before its tolerance is set afresh
TINY = 1e-280
MOST_STEPS = 20_000  # in a day
PIECE = 32  # days solved at one tolerance, at most


class _Plan(NamedTuple):
    """The equations of one stretch. Their states are `plain`, each group's z and u, and a clock."""

    bind: Callable[..., Any]
    plain: list[int]
    groups: dict[int, list[int]]  # the members that are not at rest, by the group's position
    fed: dict[int, Callable[..., Any]]  # the inflow of each group that has one from outside


@lru_cache(maxsize=1024)
def _plan(staged: Staged, pattern: Any, zeros: frozenset[int], declared: Any) -> _Plan:
    resting = staged.resting(pattern, zeros)
    rates = staged.without(pattern, resting)
    groups = {g: [i for i in group if i not in resting] for g, group in enumerate(declared)}
    groups = {g: group for g, group in groups.items() if group}
    plain = sorted(set(range(rates.states)).difference(resting, *declared))
    fed = {}
    for g, group in groups.items():
        empty = staged.without(pattern, resting.union(group))
        if any(empty.outputs[i] != 0 for i in group):
            fed[g] = empty.only(empty.outputs[i] for i in group).bind

    tape = Tape(len(plain) + sum(1 + len(group) for group in groups.values()) + 1, rates.fixed)
    rest, scaled = iter(tape.y), {}
    y = {i: next(rest) for i in plain}
    for g, group in groups.items():
        # Below exp(-200) a group affects nothing but itself.
        size, u = np.exp(np.clip(next(rest), -200, 200)), [next(rest) for _ in group]
        y |= {i: size * part for i, part in zip(group, u, strict=True)}
        scaled[g] = size, u
    dy = rates(tape.t, [y.get(i, 0.0) for i in range(rates.states)], tape.p, apply)
    outputs = [dy[i] for i in plain]
    for g, (size, u) in scaled.items():
        du = [dy[i] / size for i in groups[g]]
        growth = 0 if g in fed else sum(du) / np.maximum(sum(u), TINY)  # z waits while u fills
        outputs += [growth, *(rate - growth * part for rate, part in zip(du, u, strict=True))]
    # The clock: when all else is at rest, LSODA's numerical Jacobian divides by a denormal.
    return _Plan(tape.program([*outputs, 1]).bind, plain, groups, fed)


def _joined(problem: Problem) -> Iterator[Stretch]:
    """The stretches, less the jumps at which nothing changes."""
    stretches = problem.stretches()
    last = next(stretches)
    for stretch in stretches:
        if stretch.fixed != last.fixed or problem.declared.jumps or stretch.start == stretch.end:
            yield last
            last = stretch
        else:
            last = last._replace(end=stretch.end)


def _sizes(y: Array) -> Array:
    """The size against which each state's error counts."""
    sizes = np.abs(y)
    if not sizes.any():
        return np.full(len(y), 1e-9)
    smallest = max(sizes[sizes > 0].min(), 1e-12 * sizes.max())
    return np.where(sizes > 0, np.maximum(sizes, TINY), smallest)


def _lsoda(rates: Any, y: Array, times: Array, rtol: Any, atol: Any, longest: float) -> Any:
    options = {"tcrit": times[-1:], "hmax": longest, "mxstep": MOST_STEPS}
    with quietly(), warnings.catch_warnings(action="error", category=ODEintWarning):
        try:
            return odeint(rates, y, times, rtol=rtol, atol=atol, **options)
        except (ODEintWarning, ArithmeticError):
            return np.full((1, len(y)), np.nan)


def _bdf(rates: Any, y: Array, times: Array, rtol: Any, atol: Any, longest: float) -> Any:
    """The method for stiff equations, which LSODA may fail to choose when it starts near rest."""

    def safe(t: float, y: Array) -> Any:
        try:
            return rates(y, t)
        except ArithmeticError:
            return np.full(len(y), np.nan)

    options = {"rtol": rtol, "atol": atol, "max_step": longest, "nsteps": MOST_STEPS}
    solver = ode(safe).set_integrator("vode", method="bdf", with_jacobian=True, **options)
    solver.set_initial_value(y, times[0])
    with quietly(), warnings.catch_warnings(action="ignore"):
        rows = [solver.integrate(t).copy() for t in times[1:] if solver.successful()]
    return np.array([y, *rows]) if solver.successful() else np.full((1, len(y)), np.nan)


class _Solver:
    """One run in progress. The true state is `y`, times `exp(z)` for the members of a group."""

    def __init__(self, problem: Problem, slack: float) -> None:
        self.problem, self.groups = problem, tuple(map(tuple, problem.groups))
        self.rtol = RTOL * (ABRUPT if problem.system.abrupt else slack)
        self.y = np.array(problem.system.initial.bind(problem.parameters(0))(NOTHING, 0))
        self.z = np.zeros(len(self.groups))
        self.scales = problem.by_state(problem.declared.scales, 1.0)
        self.path = np.zeros((problem.declared.days + 1, len(self.y)))
        self.path[0], self.solved = self.y, 1
        self.methods = [_lsoda, _bdf]  # the one that last worked comes first

    def cross(self, stretch: Stretch) -> None:
        """Solve a stretch, in pieces that shrink to a day where there is trouble."""
        zeros = frozenset(np.flatnonzero(self.y == 0).tolist())
        plan = _plan(self.problem.system.staged, pattern_of(stretch.fixed), zeros, self.groups)
        rates = plan.bind(stretch.fixed)
        longest = math.inf if self.problem.declared.scales else PIECE
        start, length, loose = stretch.start, longest, False
        while start < stretch.end:
            end = min(stretch.end, math.floor(start) + length)
            times = np.array([start, *range(math.floor(start) + 1, math.ceil(end)), end], float)
            self._rescale(plan, stretch, start)
            reached = self._piece(plan, rates, times, loose, self.methods[0])
            if reached is None and len(times) == 2:
                reached = self._piece(plan, rates, times, loose, self.methods[1])
                self.methods = self.methods if reached is None else self.methods[::-1]
            if reached is not None:
                start, length, loose = reached, min(2 * length, longest), False
            elif not loose:
                length, loose = 1, len(times) == 2
            else:
                watch = failures.Watch(rates)
                self._piece(plan, watch, times, loose, _lsoda)
                self.check()
                trail = [(t, self._true(plan, y[None])[0]) for t, y in watch.trail]
                raise failures.stalled(self.problem, self.path[0], trail, start)

    def _rescale(self, plan: _Plan, stretch: Stretch, t: float) -> None:
        for g, group in plan.groups.items():
            total = np.abs(self.y[group]).sum()
            z = self.z[g] + math.log(total) if total else -math.inf
            if g in plan.fed:
                true = self.y.copy()
                for members, log in zip(self.groups, self.z, strict=True):
                    true[list(members)] *= math.exp(log)
                inflow = np.abs(plan.fed[g](stretch.fixed)(true, t)).sum()
                z = max(z, math.log(inflow) if inflow > 0 else -200)
            if total:
                self.y[group] *= math.exp(self.z[g] - z)
            self.z[g] = z if z > -math.inf else 0

    def _piece(
        self, plan: _Plan, rates: Any, times: Array, loose: bool, method: Any
    ) -> float | None:
        """Solve as far through `times` as can be trusted, and say how far that is."""
        count, declared = len(plan.plain), self.problem.declared
        grouped = [part for g, at in plan.groups.items() for part in ([self.z[g]], self.y[at])]
        y0 = np.concatenate([self.y[plan.plain], *grouped, times[:1]])
        sizes = self.scales[plan.plain] if declared.scales else _sizes(y0[:count])
        # An error in z is a relative error in the group, so z and u get an absolute tolerance.
        atol, rtol = np.full(len(y0), 3 * self.rtol), np.full(len(y0), self.rtol / 100)
        atol[:count], rtol[:count] = min(self.rtol, RTOL) * SHRINK * sizes, self.rtol
        steps = self.problem.steps_a_day
        longest = min(times[-1] - times[0], 1) / steps if steps else 20
        if loose:  # a state near zero whose rate jumps is judged by where a rough pass takes it
            atol[:count] = 1e-9 * sizes.max(initial=1)
            rough = method(rates, y0, times, rtol, atol, longest)
            if not np.isfinite(rough).all():
                return None
            atol[:count] = 1e-9 * np.maximum(np.abs(rough[:, :count]).max(axis=0), sizes)
        piece = method(rates, y0, times, rtol, atol, longest)
        if not np.isfinite(piece).all():
            return None
        if not declared.scales:
            now = np.abs(piece[1:, :count])
            shrunk = ((now > TINY) & (now < SHRINK * sizes)).any(axis=1)
            piece = piece[: shrunk.argmax() + 2] if shrunk.any() else piece
        whole = np.flatnonzero(times[1 : len(piece)] % 1 == 0) + 1
        self.path[self.solved : self.solved + len(whole)] = self._true(plan, piece[whole])
        self.solved += len(whole)
        self.y[plan.plain], at = piece[-1, :count], count
        for g, group in plan.groups.items():
            self.z[g], self.y[group] = piece[-1, at], piece[-1, at + 1 : at + 1 + len(group)]
            at += 1 + len(group)
        return float(times[len(piece) - 1])

    def _true(self, plan: _Plan, rows: Array) -> Array:
        true, at = np.zeros((len(rows), len(self.y))), len(plan.plain)
        true[:, plan.plain] = rows[:, :at]
        for group in plan.groups.values():
            true[:, group] = np.exp(rows[:, at : at + 1]) * rows[:, at + 1 : at + 1 + len(group)]
            at += 1 + len(group)
        return true

    def check(self) -> Array:
        """The days solved so far, unless a state has left its range."""
        problem, path = self.problem, self.path[: self.solved]
        if problem.declared.check:
            states = dict(zip(problem.system.states, path.T, strict=True))
            problem.declared.check(states, problem.numbers)
        low, high, noise = problem.limits(np.nan_to_num(path[0], posinf=0, neginf=0))
        inside = (path >= low - noise) & (path <= high + noise)
        if not inside.all():
            day, state = np.argwhere(~inside)[0]
            name, ranges = problem.system.states[state], problem.declared.ranges
            raise failures.out_of_range(name, ranges, int(day), path[day, state])
        return np.clip(path, low, high)


def solve(problem: Problem, slack: float = 1) -> Array:
    """The flat state on every day, one row a day. `slack` multiplies the relative tolerance."""
    solver = _Solver(problem, slack)
    try:
        with np.errstate(all="ignore"):
            for stretch in _joined(problem):
                solver.cross(stretch)
        return solver.check()
    except failures.SolverError:
        path = solver.path[: solver.solved]
        if problem.declared.scales or failures.blown(path[0], path):
            raise
        if cause := diagnostics.lost_digits(problem, path):
            raise failures.SolverError(f"The model could not be solved. {cause}") from None
        raise


def columns(problem: Problem, path: Array, names: Sequence[str] | None = None) -> Array:
    """What a solved path reports, one row a column."""
    t = np.arange(float(len(path)))
    program = problem.system.report if names is None else problem.reporting(names)
    table = np.empty((len(program.outputs), len(t)))
    for i, column in enumerate(program(t, list(path.T.copy()), problem.parameters(t))):
        table[i] = column
    for i, name in enumerate(problem.system.columns if names is None else names):
        if problem.system.is_daily(name):
            table[i] = by_day(table[i])
    return table
