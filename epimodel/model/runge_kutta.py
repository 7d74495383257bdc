"""A solver to read. `simulate` gives the same curves, with more care and more speed."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..checks.values import value_on
from ..tracing.balance import rates_in, states_shaped
from ..tracing.mistakes import Names
from .definition import Model

State = dict[str, Any]


def runge_kutta(model: Model, steps: int = 10) -> State:
    """Each state on every day, by the classic Runge-Kutta method with `steps` steps a day."""

    def parameters(t: float) -> Any:
        given = {**model.parameters, "days": model.days}
        return Names("p", {name: value_on(t, v, model.start) for name, v in given.items()})

    def slopes(t: float, x: State, p: Any) -> Any:
        shapes = {name: np.shape(value) for name, value in x.items()}
        with states_shaped(shapes):  # which flows need, to add up over groups
            return rates_in(model.rates(t, Names("x", x), p), shapes)

    def moved(x: State, slope: State, h: float) -> State:
        return {name: x[name] + h * slope[name] for name in x}

    first = model.initial(parameters(0)) if callable(model.initial) else model.initial
    x = {name: np.array(value, float) for name, value in first.items()}
    days, h = [x], 1 / steps
    for step in range(model.days * steps):
        t = step / steps
        p = parameters(t)
        k1 = slopes(t, x, p)  # at the start of the step,
        k2 = slopes(t + h / 2, moved(x, k1, h / 2), p)  # twice in its middle,
        k3 = slopes(t + h / 2, moved(x, k2, h / 2), p)
        k4 = slopes(t + h, moved(x, k3, h), p)  # and at its end
        mean = {name: (k1[name] + 2 * k2[name] + 2 * k3[name] + k4[name]) / 6 for name in x}
        x = moved(x, mean, h)
        if (step + 1) % steps == 0:
            days.append(x)
    return {name: np.array([day[name] for day in days]) for name in x}
