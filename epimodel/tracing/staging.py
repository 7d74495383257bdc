"""Rewrite a traced program so that a solver can trust it between one jump and the next.

An adaptive solver can step over a short pulse. So each comparison of `t` with something fixed, as
in `t >= p.start`, is taken out of the rates and settled once for a stretch of time, and the moment
at which it flips is worked out. The solvers stop there.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .program import Program, Ref, Step, names
from .symbols import Tape, Untraceable, apply

# "Lock down while I > x" holds I at x by switching infinitely often, which no solver can follow.
# So a comparison with a state turns from 0 to 1 over this share of the threshold.
SOFTNESS = 1e-7
ROUNDS = 12  # of states waking others, past which it is quicker to solve them all
KINKS = ("maximum", "minimum", "absolute")
TESTS = ("greater", "greater_equal")
STAIRS = ("floor", "floor_divide", "remainder")


def _threshold(ref: Ref, steps: Mapping[Ref, Step], known: Mapping[Ref, Any]) -> Any:
    """The size of the threshold that is hidden in a value which is compared with zero."""
    if ref not in steps:
        return 0.0
    _, op, args = steps[ref]
    values = [abs(known.get(arg, arg)) for arg in args]
    if op in ("add", "subtract"):
        return apply("minimum", *values)
    if op == "log":
        return 1.0
    if op == "divide":
        return apply("divide", _threshold(args[0], steps, known), values[1])
    if op == "multiply":
        inner = [_threshold(arg, steps, known) for arg in args]
        return inner[0] * values[1] + inner[1] * values[0]
    if op == "maximum":
        first = apply("reached", *(known.get(arg, arg) for arg in args))
        return apply("where", first, *(_threshold(arg, steps, known) for arg in args))
    return 0.0


def _ramp(op: str, a: Any, b: Any, size: Any) -> Any:
    """`a > b` or `a >= b`. The ramp lies to one side, so a tie and a nan are as in NumPy."""
    gap = apply("divide", a - b, SOFTNESS * size + 1e-300)
    if op == "greater":
        rising = apply("where", apply("greater", 1, gap), gap, 1)
        return apply("where", apply(op, a, b), rising, 0)
    rising = apply("where", apply("greater", gap, -1), gap + 1, 0)
    return apply("where", apply(op, a, b), 1, rising)


def softened(program: Program) -> Program:
    """The program with a very steep ramp in place of each switch that a state throws."""
    tape = Tape(program.states, program.fixed)
    known = program.inputs(tape.t, tape.y, tape.p)
    stateful = program.following(*names("y", program.states))
    steps: dict[Ref, Step] = {step.name: step for step in program.steps if step.name in stateful}
    for name, op, args in program.steps:
        a, *rest = (known.get(arg, arg) for arg in args)
        if op in TESTS and name in stateful:
            size = apply("minimum", abs(a), abs(rest[0]))
            if 0 in args:
                size = _threshold(args[0] or args[1], steps, known)
            known[name] = _ramp(op, a, rest[0], size)
        elif op == "where" and args[0] in steps and steps[args[0]].op != "reached":
            yes, no = rest
            between = apply("where", a, no + a * (yes - no), no)
            known[name] = apply("where", apply("equal", a, 1), yes, between)
        else:
            known[name] = apply(op, a, *rest)
    return tape.program(known.get(output, output) for output in program.outputs)


def settled(program: Program) -> tuple[Program, int]:
    """The program with its switches in time set as at `now`, which is one more fixed value.

    After its outputs come the times at which a switch may flip. Their number is returned too.
    """
    tape = Tape(program.states, program.fixed + 1)
    *p, now = tape.p
    known, at_now = program.inputs(tape.t, tape.y, p), program.inputs(now, tape.y, p)
    moving = program.following("t", *names("y", program.states))
    slopes: dict[Ref, Any] = {"t": 1.0}  # of whatever is a straight line in t, for now
    flips = []
    for name, op, args in program.steps:
        values, present = ([table.get(arg, arg) for arg in args] for table in (known, at_now))
        known[name], at_now[name] = apply(op, *values), apply(op, *present)
        if name not in moving:
            continue
        if moving.isdisjoint(args):
            moving.remove(name)
        if name not in moving or any(arg in moving and arg not in slopes for arg in args):
            continue
        lines = [slopes.get(arg, 0.0) for arg in args]
        if op == "absolute":
            values, present, lines = ([x[0], -x[0]] for x in (values, present, lines))
        if op in (*TESTS, *KINKS, "reached"):
            flips.append(now - apply("divide", present[0] - present[1], lines[0] - lines[1]))
        if op in (*TESTS, "reached"):
            known[name] = at_now[name]
            moving.remove(name)
        elif op in STAIRS and moving.isdisjoint(args[1:]):  # as in t % 7
            width = 1.0 if op == "floor" else values[1]
            stair = apply("floor_divide", present[0], width)
            edge = (stair + apply("greater", lines[0] * width, 0)) * width
            flips.append(now + apply("divide", edge - present[0], lines[0]))
            if op == "remainder":
                known[name], slopes[name] = values[0] - stair * width, lines[0]
            else:
                known[name] = at_now[name]
                moving.remove(name)
        elif op in KINKS:
            first = apply("greater", *(present[::-1] if op == "minimum" else present))
            known[name], slopes[name] = (
                apply("where", first, *values),
                apply("where", first, *lines),
            )
        elif op == "equal":
            raise Untraceable("equal")
        elif op in ("add", "subtract"):
            slopes[name] = apply(op, *lines)
        elif op in ("multiply", "divide") and args[1] not in moving:
            slopes[name] = apply(op, lines[0], values[1])
        elif op in ("multiply", "where") and args[0] not in moving:
            slopes[name] = apply(op, values[0], *lines[1:])
    outputs = [known.get(output, output) for output in program.outputs]
    return tape.program([*outputs, *flips]), len(flips)


@dataclass(frozen=True, eq=False)
class Staged:
    """A program in two parts. `setup` does all that depends on neither `t` nor a state.

    Its first outputs are the fixed values of `core`, and the rest are passed through.
    """

    setup: Program
    core: Program
    _cache: dict[Any, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, program: Program, passed: int = 0) -> Staged:
        """Split a program whose last `passed` outputs are fixed."""
        count = len(program.outputs) - passed
        moving = program.following("t", *names("y", program.states))
        main = program.only(program.outputs[:count])
        steps = tuple(step for step in main.steps if step.name in moving)
        read = [*(arg for step in steps for arg in step.args), *main.outputs]
        border = list(dict.fromkeys(r for r in read if isinstance(r, str) and r not in moving))
        renamed: dict[Ref, Ref] = dict(zip(border, names("p", len(border)), strict=True))
        core = Program(
            program.states,
            len(border),
            tuple(s._replace(args=tuple(renamed.get(a, a) for a in s.args)) for s in steps),
            tuple(renamed.get(output, output) for output in main.outputs),
        )
        setup = program.only([*border, *program.outputs[count:]])
        return cls(Program(0, setup.fixed, setup.steps, setup.outputs), core)

    def without(self, pattern: Sequence[float | None], zeros: Collection[int]) -> Program:
        """`core` with the fixed values that `pattern` gives, and with some states at zero."""
        key = (tuple(pattern), frozenset(zeros))
        if key not in self._cache:
            tape = Tape(self.core.states, self.core.fixed)
            y = [0.0 if i in zeros else symbol for i, symbol in enumerate(tape.y)]
            p = [s if value is None else value for s, value in zip(tape.p, pattern, strict=True)]
            self._cache[key] = tape.program(self.core(tape.t, y, p, apply))
        return self._cache[key]  # type: ignore[no-any-return]

    def resting(self, pattern: Sequence[float | None], zeros: Collection[int]) -> frozenset[int]:
        """Those of the states at zero that these rates leave there. They need no solving."""
        for _ in range(ROUNDS):
            rates = self.without(pattern, zeros).outputs
            still = frozenset(i for i in zeros if rates[i] == 0)
            if len(still) == len(zeros):
                return still
            zeros = still
        return frozenset()


def with_values(program: Program, values: Sequence[Any]) -> Program:
    """A program with its fixed values worked in, so that all which they switch off is gone."""
    tape = Tape(program.states, program.fixed)
    p = [s if callable(value) else float(value) for s, value in zip(tape.p, values, strict=True)]
    return tape.program(program(tape.t, tape.y, p, apply))


def pattern_of(fixed: Sequence[Any]) -> tuple[float | None, ...]:
    """Which fixed values are 0 or 1, and so make some steps needless."""
    return tuple(v if isinstance(v, float) and (v == 0 or v == 1) else None for v in fixed)
