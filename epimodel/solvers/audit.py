"""Check that a traced model says what its functions say on plain numbers."""

from __future__ import annotations

import warnings

import numpy as np

from .mistakes import ModelError
from .problem import Problem
from .system import keys, named

TRIALS = 6


def audit(problem: Problem) -> None:
    """Raise a `ModelError` if the rates differ at the start, or at a few other times and states."""
    system, random = problem.system, np.random.default_rng(0)
    shapes = dict(system.shapes)
    first = np.array(system.initial(0, [], problem.parameters(0)), float)
    for trial in range(TRIALS):
        t = random.uniform(0, problem.declared.days)
        y = np.abs(first).max() * random.random(len(first)) ** trial if trial else first
        p = problem.parameters(t)
        given = named("x", shapes, y.tolist(), {}), named("p", problem.shapes, p, {})
        try:
            with warnings.catch_warnings(action="ignore"):
                rates = problem.declared.functions.rates(t, *given)
                plain = np.hstack([np.broadcast_to(rates[n], s).flat for n, s in shapes.items()])
                plain = plain.astype(float)
        except (ArithmeticError, AttributeError, TypeError, ValueError):
            continue  # a made-up state need not be one at which the rates are defined
        traced = np.array(system.rates(t, list(y), p), float)
        with np.errstate(all="ignore"):
            differs = np.abs(plain - traced) > 1e-6 * np.abs(plain) + 1e-12 * np.abs(plain).max()
        if differs.any():
            raise ModelError(
                f"The rate of {keys(shapes)[differs.argmax()]} is {plain[differs][0]:.4g} on plain "
                f"numbers, but {traced[differs][0]:.4g} as the solvers read it. Write a = a * b "
                "for a *= b on an array, write 1.0 * test to count a test as a number, and leave "
                "out try, isinstance, dtype= and out=."
            )
