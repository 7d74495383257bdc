"""Time long tables and many patches beside `solve_ivp`, with `Model()` counted."""

from __future__ import annotations

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from epimodel import Model, simulate

from .single_run import milliseconds

DAYS = 365
Case = tuple[Callable[..., Any], dict[str, Any], dict[str, Any]]  # rates, initial and parameters


def sir(infected: Any, x: Any) -> dict[str, Any]:
    return {"S": -infected, "I": infected - 0.2 * x.I, "R": 0.2 * x.I}


def table(length: int) -> Case:
    days = np.linspace(0, DAYS, length)
    betas = np.random.default_rng(0).uniform(0.15, 0.4, length)

    def rates(t: Any, x: Any, p: Any) -> dict[str, Any]:
        return sir(np.interp(t, days, betas) * x.S * x.I, x)

    return rates, {"S": 0.999, "I": 0.001, "R": 0.0}, {}


def patches(count: int) -> dict[str, Any]:
    seed = np.eye(1, count)[0] / 1000
    return {"S": 1 - seed, "I": seed, "R": np.zeros(count)}


def ring(count: int) -> Case:
    def rates(t: Any, x: Any, p: Any) -> dict[str, Any]:
        met = 0.9 * x.I + 0.05 * (np.roll(x.I, 1) + np.roll(x.I, -1))
        return sir(p.beta * x.S * met, x)

    return rates, patches(count), {"beta": 0.5}


def coupled(count: int) -> Case:
    def rates(t: Any, x: Any, p: Any) -> dict[str, Any]:
        return sir(x.S * (p.contacts @ x.I), x)

    contacts = np.random.default_rng(0).random((count, count)) / count / 5 + 0.4 * np.eye(count)
    return rates, patches(count), {"contacts": contacts}


def by_scipy(case: Case, rtol: float = 1e-8, **options: Any) -> Any:
    """The infectious on each day, by SciPy's default method."""
    rates, initial, parameters = case
    p = SimpleNamespace(**parameters)

    def flat(t: float, y: Any) -> Any:
        S, I, R = y if len(y) == 3 else y.reshape(3, -1)
        return np.hstack(list(rates(t, SimpleNamespace(S=S, I=I, R=R), p).values()))

    first, days = np.hstack(list(initial.values())), range(DAYS + 1)
    found = solve_ivp(flat, (0, DAYS), first, t_eval=days, rtol=rtol, atol=rtol / 1e4, **options)
    return found.y.reshape(3, -1, DAYS + 1)[1].T


def by_us(case: Case) -> Any:
    return simulate(Model(*case, DAYS))["I"].to_numpy().reshape(DAYS + 1, -1)


def main() -> None:
    cases = {f"np.interp, {n} points": table(n) for n in (100, 200, 365)}
    cases |= {f"Ring of {n}": ring(n) for n in (24, 50, 100, 200, 500)}
    cases |= {f"{n} patches, all coupled": coupled(n) for n in (16, 24, 50, 500)}
    print(f"{'Model':<26}{'Ours, ms':>9}{'SciPy, ms':>11}{'Ratio':>7}  Our error  Its error")
    for name, case in cases.items():
        truth = by_scipy(case, 1e-11, max_step=0.5)
        errors = (np.abs(solve(case) - truth).max() / truth.max() for solve in (by_us, by_scipy))
        ours, theirs = milliseconds(lambda: by_us(fresh(case)), lambda: by_scipy(case), repeats=3)  # noqa: B023
        times = f"{ours:9.0f}{theirs:11.0f}{ours / theirs:7.1f}"
        print(f"{name:<26}{times}{''.join(f'{error:11.0e}' for error in errors)}")


def fresh(case: Case) -> Case:
    """The same model with one constant changed, so that nothing compiled before can be reused."""
    rates, initial, parameters = case
    tiny = float(np.random.default_rng().random()) * 1e-30

    def changed(t: Any, x: Any, p: Any) -> dict[str, Any]:
        found = rates(t, x, p)
        return {**found, "R": found["R"] + tiny}

    return changed, initial, parameters


if __name__ == "__main__":
    main()
