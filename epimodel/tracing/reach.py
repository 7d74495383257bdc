"""Which parameters can change a run, found from the traced programs without solving them."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np

from ..checks.values import name_of
from .problem import SOON, Problem
from .program import OPERATIONS, names
from .system import keys

NOTHING: frozenset[str] = frozenset()


def _apply(op: str, *args: Any) -> Any:
    """A number where all is known, and otherwise the parameters that the result depends on."""
    open_ = [arg for arg in args if isinstance(arg, frozenset)]
    if not open_:
        return float(OPERATIONS[op].array(*args))
    if op == "where" and not isinstance(args[0], frozenset):
        return args[1] if args[0] else args[2]
    if (op == "multiply" and 0 in args) or (op == "divide" and args[0] == 0):
        return 0.0
    return NOTHING.union(*open_)


def reach(problem: Problem, moved: Collection[str]) -> tuple[set[str], set[str]]:
    """Of the `moved` parameters: those that the code reads, and those that the run can feel."""
    system, staged = problem.system, problem.system.staged
    owners = [name_of(key) for key in keys(problem.shapes)]
    slots = dict(zip(names("p", len(owners)), owners, strict=True))
    felt = {slots[ref] for ref in slots if ref in system.initial.used | system.outputs.used}
    read = felt | {slots[ref] for ref in slots if ref in system.rates.used}
    with np.errstate(all="ignore"):
        for stretch in problem.stretches():
            if read & set(moved) <= felt:
                break
            pairs = zip(owners, stretch.p, strict=True)
            p = [frozenset([name]) if name in moved else value for name, value in pairs]
            fixed = staged.setup(0, [], [*p, stretch.start + SOON], _apply)[: staged.core.fixed]
            rates = staged.core(NOTHING, [NOTHING] * staged.core.states, fixed, _apply)
            felt = felt.union(*(rate for rate in rates if isinstance(rate, frozenset)))
    return read, felt
