"""Integrate one run.

Two traps shape this file. An adaptive solver can step over a two-day pulse, so the run is split
at every jump. And a dying strain sinks below any absolute tolerance, where rounding noise takes
its place and can later grow into a false wave. So each strain is solved as `exp(z) * u`: the log
`z` carries its size, however small, and `u` stays near 1. A strain is left out until it arrives.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import ODEintWarning, odeint

from ..inputs.quantities import ParameterError
from ..model import equations
from .system import SHARED, System
from .tracing import Tape, exp, maximum, minimum

RTOL = 1e-8
# Deaths are a far smaller share than the other states, and behavior hangs on them.
ATOL = [1e-15 if name in ("H", "D") else 1e-12 for name in equations.State._fields[:SHARED]]
NOISE = 1e-7  # the most negative share that counts as rounding


class SolverError(RuntimeError):
    """The equations could not be integrated. No part of the curve is returned."""


@lru_cache(maxsize=256)
def _compiled(system: System, live: tuple[int, ...]) -> Callable[..., Any]:
    """The rates of the shared states, then of `z` and `u` for each live strain, then 1."""
    widths = [system.widths[i] for i in live]
    tape = Tape(len(system.keys) + 1 + len(live), SHARED + len(live) + sum(widths) + 1)
    *values, response = tape.fixed[: len(system.keys) + 1]
    settled = tape.fixed[len(system.keys) + 1 :]
    p = system.constants(values, response)
    for i, strain in enumerate(p.strains):
        strain.seed *= i in live

    rest = iter(tape.y[SHARED:])
    scaled = [(next(rest), [next(rest) for _ in range(width)]) for width in widths]
    # Below exp(-200) a strain affects nothing but itself, and its own equations are linear.
    sizes = [exp(minimum(maximum(z, -200), 1)) for z, _ in scaled]
    y: list[Any] = [*tape.y[:SHARED], *[0] * sum(system.widths)]
    for i, size, (_, u) in zip(live, sizes, scaled, strict=True):
        y[system.blocks[i]] = [size * part for part in u]
    dy = system.pack(equations.rates(tape.t, tape.day, system.unpack(y), p))

    outputs = dy[:SHARED]
    for i, size, (_, u), on in zip(live, sizes, scaled, settled, strict=True):
        du = [rate / size for rate in dy[system.blocks[i]]]
        growth = on * sum(du) / maximum(sum(u), equations.TINY)
        outputs += [growth, *(rate - growth * part for rate, part in zip(du, u, strict=True))]
    # A clock: when all else is at rest, LSODA's numerical Jacobian divides by a denormal.
    return tape.python([*outputs, 1])


def solve(
    system: System, values: list[float], response: Any = None, slack: float = 1
) -> NDArray[np.float64]:
    """The flat state on every day, one row a day. `slack` multiplies the relative tolerance."""
    p = system.constants(values)
    days = int(p.days)
    path = np.zeros((days + 1, system.size))
    path[0] = system.pack(equations.initial_state(p))
    arrivals = [int(strain.arrival) for strain in p.strains]
    seeded = [0, *(arrival + int(p.seed_days) for arrival in arrivals[1:])]
    jumps = {0, days, *arrivals, *seeded}
    if p.mitigation:
        jumps |= {int(p.mitigation_start), int(p.mitigation_end)}
    if p.vaccination_rate:
        jumps.add(int(p.vaccination_start))

    strains: dict[int, Any] = {}  # z, then u
    if (first := path[0, system.blocks[0]]).sum() > 0:
        strains[0] = [np.log(first.sum()), *first / first.sum()]
    for start, end in pairwise(sorted(day for day in jumps if 0 <= day <= days)):
        for i in range(1, len(arrivals)):
            if arrivals[i] == start:
                strains[i] = [-np.log(p.population), *[0.0] * system.widths[i]]
            elif i in strains:
                z, *u = strains[i]
                strains[i] = [z + np.log(sum(u)), *np.divide(u, sum(u))]
        _check_hosts(system, p, path[start], start, end)
        live = tuple(sorted(strains))
        settled = [float(start >= seeded[i]) for i in live]  # z is held while u fills from zero
        rates = _compiled(system, live)([*values, response, *settled], start)
        y0 = np.concatenate([path[start, :SHARED], *(strains[i] for i in live), [start]])
        piece = _integrate(rates, y0, start, end, slack * RTOL)

        path[start : end + 1, :SHARED] = piece[:, :SHARED]
        at = SHARED
        for i in live:
            block = piece[:, at : at + 1 + system.widths[i]]
            path[start : end + 1, system.blocks[i]] = np.exp(block[:, :1]) * block[:, 1:]
            strains[i], at = block[-1], at + block.shape[1]
    if not path.min() > -NOISE:
        raise SolverError(_failure(0, days, "a compartment turned negative or undefined"))
    return np.maximum(path, 0)


def _check_hosts(system: System, p: Any, y: NDArray[np.float64], start: int, end: int) -> None:
    x = system.unpack(list(y))
    seeding = [
        key
        for key, strain in zip(system.variants, p.strains[1:], strict=True)
        if strain.arrival <= start < strain.arrival + p.seed_days
    ]
    if seeding and (x.S + x.R + x.R_O) * p.population < len(seeding) * (end - start) + 1:
        raise ParameterError(
            f"On day {start} there is nobody left to seed with {' and '.join(seeding)}: all are "
            f"infected or dead. Move {seeding[0]}_arrival, or make the epidemic milder."
        )


def _integrate(
    rates: Any, y0: NDArray[np.float64], start: int, end: int, tolerance: float
) -> NDArray[np.float64]:
    # An error in z is a relative error in the strain, so z and u get an absolute tolerance.
    scaled = len(y0) - SHARED
    atol, rtol = ATOL + [3 * tolerance] * scaled, [tolerance] * SHARED + [tolerance / 100] * scaled
    with warnings.catch_warnings():
        warnings.simplefilter("error", ODEintWarning)
        try:
            times = np.arange(start, end + 1.0)
            piece = odeint(rates, y0, times, rtol=rtol, atol=atol, hmax=20, mxstep=20_000)
        except (ODEintWarning, ArithmeticError) as error:
            raise SolverError(_failure(start, end, str(error).split(".")[0])) from error
    if not np.isfinite(piece).all():
        raise SolverError(_failure(start, end, "the rates are not finite"))
    return np.asarray(piece)


def _failure(start: int, end: int, cause: str) -> str:
    return (
        f"The model could not be solved between day {start} and day {end}: {cause}. Try less "
        "extreme parameters, and check that any custom response returns a finite share."
    )
