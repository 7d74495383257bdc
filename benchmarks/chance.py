"""Time `stochastic` beside epydemix, which you must install first: pip install epydemix.

The model is SIR with beta = 0.5, gamma = 0.2, 1,000 people and one case, for 150 days. Two
outbreaks in five should fizzle.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

import numpy as np

from epimodel import Flow, Model, net, stochastic


def rates(t: Any, x: Any, p: Any) -> Mapping[str, Any]:
    return net(
        Flow("S", "I", p.beta * x.S * x.I, name="infected", infects=True),
        Flow("I", "R", p.gamma * x.I),
    )


def ours(runs: int) -> Any:
    """How many each run has infected."""
    model = Model(rates, {"S": 0.999, "I": 0.001, "R": 0}, {"beta": 0.5, "gamma": 0.2}, 150)
    return 1000 * stochastic(model, runs, people=1000)["R"].iloc[-1].to_numpy()


def theirs(runs: int) -> Any:
    """The same, at epydemix's default step of a day."""
    model = import_module("epydemix").EpiModel(
        compartments=list("SIR"), default_population_size=1000
    )
    model.add_transition("S", "I", kind="mediated", params=(0.5, "I"))
    model.add_transition("I", "R", kind="spontaneous", params=0.2)
    first = {"S": np.array([999]), "I": np.array([1]), "R": np.array([0])}
    found = model.run_simulations("2020-01-01", "2020-05-30", first, Nsim=runs, rng=0)
    return found.get_stacked_compartments()["R_total"][:, -1]


def timed(name: str, simulate: Callable[[int], Any], runs: int) -> float:
    """Milliseconds of CPU time for a run."""
    simulate(2)
    start = time.process_time()
    tolls = simulate(runs)
    each = 1000 * (time.process_time() - start) / runs
    print(f"{name}: {each:.3g} ms a run; {np.mean(tolls < 100):.1%} of {runs:,} fizzle")
    return each


def main() -> None:
    fast, slow = timed("epimodel", ours, 10_000), timed("epydemix", theirs, 1000)
    print(f"{slow / fast:.0f} times as fast")


if __name__ == "__main__":
    main()
