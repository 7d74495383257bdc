"""`equilibrium`: the state at which a model settles.

A long run says roughly where, Newton's method says exactly, and the eigenvalues of the Jacobian say
whether the model would come back after a nudge.
"""

from __future__ import annotations

import dataclasses
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space

from ..atkeson.scenarios import model_of
from ..checks.quantities import HORIZON, ModelError, show_number
from ..checks.values import name_of
from ..solvers import single
from ..solvers.diagnostics import SolverWarning
from ..solvers.failures import SolverError
from ..tracing.derivatives import jacobian
from ..tracing.idle_settings import warn_if_idle
from ..tracing.problem import Array, Problem
from ..tracing.staging import with_values

HORIZONS = (3650, int(HORIZON.high))  # days
FLAT = 1e-9  # of the largest eigenvalue: one that counts as zero
SAME = 1e-6  # of each state's size: the gap between two states that count as one


@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium:
    """A state at which nothing changes. `mine.replace(initial=found.state)` starts there.

    `state` has each state by name, but for running totals that still grow. It is `stable` if every
    small nudge dies away. The `eigenvalues` are per day, slowest first: the real part is how fast a
    nudge grows, and 2π over the imaginary part is the period of its waves. Conserved totals and
    running totals have none.
    """

    state: dict[str, Any]
    stable: bool
    eigenvalues: NDArray[np.complex128]

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {_shown(value)}" for name, value in self.state.items())
        lines = [f"{'Stable' if self.stable else 'Unstable'} equilibrium: {values}"]
        if len(self.eigenvalues):
            growth, pace = self.eigenvalues[0].real, "neither doubles nor halves"
            if abs(growth) > FLAT * np.abs(self.eigenvalues).max() + 1e-10:
                days = show_number(np.log(2) / abs(growth))
                pace = f"{'doubles' if growth > 0 else 'halves'} every {days} days"
            lines.append(f"In the end a nudge {pace}.")
        if turning := [abs(each.imag) for each in self.eigenvalues if each.imag]:
            lines[-1] += f" It makes waves {show_number(2 * np.pi / turning[0])} days apart."
        return "\n".join(lines)


def _shown(value: Any) -> str:
    if not np.ndim(value):
        return show_number(value)
    return f"[{', '.join(map(_shown, value[:6]))}{', ...' * (len(value) > 6)}]"


class _Search:
    """The rates of the states that are not running totals, each in units of its own size."""

    def __init__(self, problem: Problem, path: Array) -> None:
        self.p, self.whole = problem.parameters(0), path[-1]
        self.every = with_values(problem.system.rates, self.p)
        self.live = list(range(len(self.whole)))
        while True:  # a running total is a state that no rate reads
            self.program = self.every.only(self.every.outputs[i] for i in self.live)
            read = [i for i in self.live if f"y{i}" in self.program.used]
            if read == self.live:
                break
            self.live = read
        self.names = [problem.system.states[i] for i in self.live]
        sizes = np.abs(path[:, self.live]).max(axis=0)
        self.absent, self.sizes = sizes == 0, np.where(sizes, sizes, sizes.max(initial=0) or 1)
        self.path = path[:, self.live] / self.sizes
        self.random = np.random.default_rng(0)
        self.conserved = self._conserved()
        # The run can reach only states with its totals, and with none of what it never has.
        self.fixed = np.vstack([self.conserved, np.eye(len(self.live))[self.absent]])

    def full(self, z: Array) -> list[float]:
        """The whole flat state."""
        y = self.whole.copy()
        y[self.live] = z * self.sizes
        return list(y)

    def rates(self, z: Array) -> Array:
        return np.array(self.program(0, self.full(z), self.p) / self.sizes, float)

    def slopes(self, z: Array) -> Array:
        slopes = jacobian(self.program, 0, self.full(z), self.p)[:, self.live]
        return np.array(slopes * self.sizes / self.sizes[:, None])

    def _conserved(self) -> Array:
        """A row for each weighted sum of the states that no rate can change."""
        count = len(self.live)
        seen = self.path[np.geomspace(1, len(self.path), 30).astype(int) - 1]
        tried = np.vstack([seen, self.random.uniform(0.05, 1, (2 * count + 8, count))])
        rates = np.array([self.rates(z) for z in tried]).reshape(len(tried), count)
        rates = rates[np.isfinite(rates).all(axis=1)]
        norms = np.linalg.norm(rates, axis=0)
        norms[norms == 0] = 1
        sums = null_space(rates / norms, 1e-11).T / norms
        return np.array(sums / np.linalg.norm(sums, axis=1, keepdims=True))

    def newton(self, z: Array) -> Array | None:
        """A state near `z` at which the rates are zero, and which the run could reach."""
        for _ in range(40):
            matrix = np.vstack([self.slopes(z), self.fixed])
            gaps = np.concatenate([self.rates(z), self.fixed @ (z - self.path[0])])
            if not (np.isfinite(matrix).all() and np.isfinite(gaps).all()):
                return None
            scale = np.abs(matrix).max(axis=1, initial=0) + 1e-300
            step = np.linalg.lstsq(matrix / scale[:, None], gaps / scale, rcond=1e-13)[0]
            z = z - step
            if np.abs(step).max(initial=0) < 1e-11:
                below = (z < -1e-9) & (self.path.min(axis=0) >= -1e-9)
                solved = (np.abs(gaps) <= 1e-9 * scale).all() and not below.any()
                return np.where(np.abs(z) < 1e-11, 0, z) if solved else None
        return None

    def roots(self) -> list[Array]:
        """All that Newton's method finds, from the run and from some random states."""
        count, late = len(self.live), self.path[len(self.path) // 2 :]
        scattered = self.random.random((12 if count <= 30 else 0, count)) ** 3
        found: list[Array] = []
        for start in [self.path[-1], late.mean(axis=0), self.path.mean(axis=0), *scattered]:
            root = self.newton(start)
            if root is not None and all(_gap(root, other) > SAME for other in found):
                found.append(root)
        return found

    def eigenvalues(self, z: Array, fixed: Array) -> Any:
        """Those of the nudges that leave some weighted sums alone, slowest first."""
        free = null_space(fixed, 1e-9) if len(fixed) else np.eye(len(z))
        values = np.linalg.eigvals(free.T @ self.slopes(z) @ free).astype(complex)
        values.imag[np.abs(values.imag) < FLAT * np.abs(values).max(initial=0)] = 0  # rounding
        return values[np.lexsort((-values.imag, -values.real))]


def _gap(first: Array, second: Array) -> float:
    return float(np.abs(first - second).max(initial=0))


def _is_stable(eigenvalues: Any) -> bool:
    return bool((eigenvalues.real < -FLAT * np.abs(eigenvalues).max(initial=0)).all())


def _settled(search: _Search, last_try: bool) -> Array | None:
    """The root that the run is coming to, or on the last try, the one that it goes round."""
    path, roots = search.path, sorted(search.roots(), key=lambda z: _gap(z, search.path[-1]))
    earlier, late = np.array_split(path[len(path) // 2 :], 2)
    if roots and _gap(roots[0], path[-1]) < (0.05 if last_try else SAME):
        sizes = np.abs(search.eigenvalues(roots[0], search.fixed))
        if (sizes <= FLAT * sizes.max(initial=0) + 1e-15).any():
            raise ModelError(
                "There is no single equilibrium: where this model stops depends on where it "
                "starts, as when an epidemic burns out, or else it is exactly at a threshold. Read "
                "the last row of simulate, or add births or waning immunity."
            )
    stable = [z for z in roots if _is_stable(search.eigenvalues(z, search.fixed))]
    if stable:
        gap = _gap(late, stable[0])
        nearing = gap < 0.99 * _gap(earlier, stable[0]) and (last_try or gap < 0.05)
        if gap < SAME or nearing:
            if len(stable) > 1:
                at = np.abs(stable[1] - stable[0]).argmax()
                other = f"{search.names[at]} = {show_number(stable[1][at] * search.sizes[at])}"
                text = f"From other starting values the model can settle elsewhere, with {other}."
                warnings.warn(text, SolverWarning, stacklevel=3)
            return stable[0]
    low, high = late.min(axis=0) - SAME, late.max(axis=0) + SAME
    circled = [z for z in roots if ((low <= z) & (z <= high)).all()]
    return circled[0] if last_try and circled else None


def _check_timeless(problem: Problem) -> None:
    rates = problem.system.rates
    changing = [key for day, slot, key in problem.timetable if day > 0 and f"p{slot}" in rates.used]
    cause = f"{name_of(changing[0])} follows a schedule" if changing else "the rates use t"
    if changing or "t" in with_values(rates, problem.parameters(0)).used:
        raise ModelError(
            f"There is no equilibrium, because the rates depend on time: {cause}. Turn off any "
            "seasons, dates and schedules, by giving their parameters plain values."
        )


def _result(problem: Problem, search: _Search, z: Array) -> Equilibrium:
    y = np.array(search.full(z))
    growth = np.abs(np.array(search.every(0, list(y), search.p), float))
    still = growth <= 1e-12 * np.abs(y)
    still[search.live] = True
    state, at = {}, 0
    for name, shape in problem.system.shapes:
        part = slice(at, at := at + int(np.prod(shape)))
        if still[part].all():
            state[name] = y[part].reshape(shape) if shape else float(y[part][0])
    eigenvalues = search.eigenvalues(z, search.conserved)
    return Equilibrium(state, _is_stable(eigenvalues), eigenvalues)


def equilibrium(model: Any, /, **changes: Any) -> Equilibrium:
    """Where a model settles from its starting values, with any changes: `equilibrium(mine).state`.

    If it goes round for ever, this is the unstable state in the middle. It is an error if the rates
    depend on time, or if there is no single such state, as in an SIR epidemic with no births.
    """
    given = model_of(model)
    base = model_of(given, **changes)
    warn_if_idle(given, base, changes)
    problem = base.problem()
    _check_timeless(problem)
    for days in HORIZONS:
        long = dataclasses.replace(
            problem, declared=dataclasses.replace(problem.declared, days=days)
        )
        try:
            path = single.solve(long)
        except SolverError as error:
            raise ModelError(f"There is no equilibrium that the model reaches. {error}") from None
        with np.errstate(all="ignore"):
            search = _Search(problem, path)
            if not search.live:
                raise ModelError("There is no single equilibrium: no rate depends on any state.")
            root = _settled(search, last_try=days == HORIZONS[-1])
            if root is not None:
                return _result(problem, search, root)
    name = search.names[np.ptp(search.path[days // 2 :], axis=0).argmax()]
    raise ModelError(
        f"The model reaches no equilibrium: after 100 years, {name} is still changing. Does it "
        "grow without limit, or do people die while none are born?"
    )
