"""R0 for any model with flows, from its next-generation matrix.

While the infected are few, their numbers `x` follow `dx/dt = (F - V) x`. The matrix `F` has the
rates of new infections, and `V` those of all other movement: onset, recovery and death. Entry
(i, j) of `F V⁻¹` is how many infections in state i come from one person who starts out in state j.
Each generation multiplies the last by that matrix, so in the end they grow by its largest
eigenvalue.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..checks.quantities import ModelError
from ..tracing import disease_free
from ..tracing.derivatives import jacobian
from ..tracing.problem import Array, Problem


def next_generation_matrix(
    problem: Problem, infected: Sequence[str] | None, at: Mapping[str, Any] | None, day: float
) -> Array:
    """`F V⁻¹`, with a row and a column for each infected state."""
    system, p = problem.system, problem.parameters(day)
    state = disease_free.state(problem, at, day)

    # How each state's new infections, and its whole rate of change, depend on each other state.
    new = np.zeros((len(state), len(state)))
    for move, slopes in zip(system.moves, jacobian(system.flows, day, state, p), strict=True):
        if move.infects:
            new[move.target] += slopes
    whole = jacobian(system.rates, day, state, p)

    chosen = disease_free.infected_states(problem, infected, state, day, new, whole)
    F = new[np.ix_(chosen, chosen)]
    V = F - whole[np.ix_(chosen, chosen)]
    if len(chosen) and np.linalg.eigvals(V).real.min() <= 1e-12 * np.abs(V).max():
        names = ", ".join(system.states[i] for i in chosen[:6])
        raise ModelError(
            f"R0 is not finite: even with no new infections, {names} would never empty. Give the "
            "infected a flow out, and mark every flow of new infections with infects=True."
        )
    return np.array(F @ np.linalg.inv(V))


def spectral_radius(matrix: Array) -> float:
    """The size of a matrix's largest eigenvalue."""
    return float(np.abs(np.linalg.eigvals(matrix)).max(initial=0))
