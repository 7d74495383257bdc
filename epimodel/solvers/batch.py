"""Integrate many runs at once, with the equations traced into NumPy calls.

Fixed Runge-Kutta steps keep all members in lockstep. Each member's error is estimated as it goes,
so that the caller can solve again those for which the steps were too long.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model import equations
from ..model.measures import measures
from .system import System
from .tracing import ARRAY, Symbol, Tape

Array = NDArray[np.float64]
_IN_PLACE = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide} | {
    name: function for name, function in ARRAY.items() if isinstance(function, np.ufunc)
}


class _Program:
    """Traced outputs as a list of calls that write into a few reused arrays.

    What does not depend on the state is worked out apart, once a day or once a moment.
    """

    def __init__(self, tape: Tape, outputs: Sequence[Any], fixed: Sequence[Any], size: int) -> None:
        self.tape, self.outputs = tape, outputs
        self.values: dict[Symbol, Any] = dict(zip(tape.fixed, fixed, strict=True))
        self.daily, self.timed = tape.steps(outputs, False), []
        self.stateful, of_state = [], set(tape.y)
        for step in tape.steps(outputs, True):
            if of_state.intersection(step.args):
                of_state.add(step)
                self.stateful.append(step)
            else:
                self.timed.append(step)
        outside = [a for s in self.stateful for a in s.args if isinstance(a, Symbol)]
        self.given = list(dict.fromkeys(a for a in [*outside, *outputs] if _is_given(a, of_state)))
        self.run = self._compile(size)

    def _compile(self, size: int) -> Callable[..., None]:
        last_use = {arg: step for step in self.stateful for arg in step.args}
        names = {s: s.name for s in [*self.tape.y, *self.given]}
        targets = {output: f"o{i}" for i, output in enumerate(self.outputs)}
        space: dict[str, Any] = {}
        lines, free = [], []

        def text(value: Any) -> str:
            if not isinstance(value, Symbol):  # NumPy takes a 0-d array faster than a float
                space[name := f"c{len(space)}"] = np.array(float(value))
            return names[value] if isinstance(value, Symbol) else name

        for step in self.stateful:
            args = ", ".join(map(text, step.args))
            done = {names[a] for a in step.args if last_use[a] is step and a in names}
            free += sorted(name for name in done if name[0] == "r")
            if step not in targets and not free:
                free.append(f"r{len(space)}")
                space[free[-1]] = np.empty(size)
            out = names[step] = targets.get(step) or free.pop()
            space[call := f"f{len(space)}"] = _IN_PLACE.get(step.op) or ARRAY[step.op]
            into = step.op in _IN_PLACE
            lines.append(f"{call}({args}, out={out})" if into else f"{out}[:] = {call}({args})")
        for i, output in enumerate(self.outputs):
            if names.get(output) != f"o{i}":
                lines.append(f"o{i}[:] = {text(output)}")
        arguments = [s.name for s in [*self.tape.y, *self.given]]
        arguments += [f"o{i}" for i in range(len(self.outputs))]
        exec(f"def run({', '.join(arguments)}):\n  " + "\n  ".join(lines), space)
        return space["run"]  # type: ignore[no-any-return]

    def _evaluate(self, steps: Sequence[Symbol]) -> None:
        for step in steps:
            args = [self.values[a] if isinstance(a, Symbol) else a for a in step.args]
            self.values[step] = (_IN_PLACE.get(step.op) or ARRAY[step.op])(*args)

    def set_day(self, day: int) -> None:
        self.values[self.tape.day] = day
        self._evaluate(self.daily)

    def at(self, t: float) -> list[Any]:
        """The arguments of `run` that come after the state and before the outputs."""
        self.values[self.tape.t] = t
        self._evaluate(self.timed)
        return [self.values[symbol] for symbol in self.given]


def _is_given(value: Any, of_state: set[Symbol]) -> bool:
    return isinstance(value, Symbol) and value not in of_state


def solve_batch(
    system: System, values: Mapping[str, Any], response: Any, columns: Sequence[str], steps: int
) -> tuple[Array, Array]:
    """The `columns` by day and member, and each member's relative error, at `steps` steps a day.

    Each of `values` is one number for all members, or an array with a number for each.
    """
    varied = [key for key in system.keys if np.ndim(values[key])]
    size, p = len(values[varied[0]]), system.constants([values[key] for key in system.keys])
    days, h = int(p.days), 1 / steps

    @cache
    def programs(live: int, seeding: tuple[bool, ...]) -> tuple[_Program, _Program]:
        """The rates and the columns while only the first `live` states can be above zero."""
        tape = Tape(len(varied) + 1, live)
        symbols = dict(zip(varied, tape.fixed, strict=False))
        q = system.constants([symbols.get(k, values[k]) for k in system.keys], tape.fixed[-1])
        for strain, on in zip(q.strains, seeding, strict=True):
            strain.seed *= on
        x = system.unpack([*tape.y, *[0] * (system.size - live)])
        rates = system.pack(equations.rates(tape.t, tape.day, x, q))[:live]
        shown = [measures(tape.t, tape.day, x, q)[column] for column in columns]
        fixed = [*(values[key] for key in varied), response]
        return _Program(tape, rates, fixed, size), _Program(tape, shown, fixed, size)

    arrivals = [np.ravel(strain.arrival) for strain in p.strains]
    ends = [np.ravel(strain.arrival + p.seed_days) for strain in p.strains]
    policy = [np.ravel(d) for d in (p.mitigation_start, p.mitigation_end, p.vaccination_start)]
    jumps = np.unique(np.concatenate([[0, days], *arrivals, *ends, *policy]).clip(0, days))
    state = np.array(
        np.broadcast_arrays(*system.pack(equations.initial_state(p)), np.zeros(size))[:-1]
    )
    table, error = np.empty((days + 1, len(columns), size)), np.zeros(size)
    watched = equations.State._fields.index("H" if system.model == "seihr" else "D")
    for start, end in pairwise(map(int, jumps)):
        live = max(
            b.stop for b, at in zip(system.blocks, arrivals, strict=True) if at.min() <= start
        )
        seeding = tuple(
            bool(np.any((a <= start) & (start < b))) for a, b in zip(arrivals, ends, strict=True)
        )
        rates, shown = programs(live, seeding)
        rates.set_day(start)
        shown.set_day(start)
        y = state[:live]
        k, stage = np.empty((4, live, size)), np.empty((live, size))
        y_, stage_, k_ = list(y), list(stage), [list(each) for each in k]
        rates.run(*y_, *rates.at(start), *k_[0])
        for day in range(start, end):
            shown.run(*y_, *shown.at(day), *table[day])
            for i in range(steps):
                middle, after = rates.at(day + (i + 0.5) * h), rates.at(day + (i + 1) * h)
                for j, (weight, moment) in enumerate(
                    [(h / 2, middle), (h / 2, middle), (h, after)]
                ):
                    np.multiply(k[j], weight, out=stage)
                    stage += y
                    rates.run(*stage_, *moment, *k_[j + 1])
                np.add(k[1], k[2], out=stage)
                stage += stage
                stage += k[0]
                stage += k[3]
                stage *= h / 6
                y += stage
                rates.run(*y_, *after, *k_[0])
                # The last stage and the next step's first differ by the error of a lower order.
                error += abs(k[3, watched] - k[0, watched])
    shown.set_day(days)
    shown.run(*y_, *shown.at(days), *table[days])
    dying = p.hospital_fatality if system.model == "seihr" else 1
    deaths = np.maximum(system.unpack(list(state)).D, equations.TINY)
    return table, h / 6 * error * dying / deaths
