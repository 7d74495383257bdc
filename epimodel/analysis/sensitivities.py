"""`sensitivity`: which parameters matter most to an outcome."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from ..atkeson.scenarios import model_of
from ..checks import values as parts
from ..checks.quantities import ParameterError, number_between
from ..model.definition import Model
from ..running.run import Run, solved

MOST = 500  # parameters that are tried unasked


def _measure(outcome: str | Callable[[Run], float], model: Model) -> float:
    run = solved(model)
    if isinstance(outcome, str) and outcome not in run.frame:
        model.problem().find([outcome])  # which names the nearest, if there is no such column
        raise ParameterError(f"{outcome} has groups: name one, or give a function of the run.")
    value = run[outcome].iloc[-1] if isinstance(outcome, str) else outcome(run)
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ParameterError(
            f'The outcome is {value!r:.60}: give one number, as lambda run: run["I"].max() does.'
        )
    return float(value)


def _keys(model: Model, names: Sequence[str] | None) -> list[str]:
    """The numbers that can change by a percentage: not dates, and not counts of days."""
    values = parts.flatten(model.values())
    idle = parts.idle(model.values(), model.start)
    plain = [key for key, value in values.items() if isinstance(value, float) and key not in idle]
    if names is None:
        if len(plain) > MOST:
            raise ParameterError(f"There are {len(plain):,} numbers to try: name some parameters.")
        return plain
    keys = []
    for name in [names] if isinstance(names, str) else names:
        model.quantity(name)  # which refuses an unknown name
        found = [key for key in plain if key == name or key.startswith(f"{name}[")]
        if not found:
            raise ParameterError(f"{name} cannot change by a percentage: compare runs instead.")
        keys += found
    return keys


def sensitivity(
    model: Any,
    outcome: str | Callable[[Run], float],
    parameters: Sequence[str] | None = None,
    *,
    step: float = 0.01,
) -> pd.Series:
    """The elasticity of an outcome in each parameter, largest first: `sensitivity(mine, "R")`.

    An elasticity of 2 means that 1% more of the parameter gives 2% more of the outcome. `outcome`
    is a column, for its last value, or a function of a run, such as `lambda run: run["I"].max()` or
    `reproduction_number`. Each of the `parameters`, by default all but dates and whole numbers,
    moves up and down by the share `step`, with the others fixed. One that is zero cannot move.
    """
    if not (isinstance(outcome, str) or callable(outcome)):
        raise ParameterError(f"outcome = {outcome!r:.60}: give a column, or a function of a run.")
    base, step = model_of(model), number_between("step", step, 1e-6, 0.5)
    keys, usual = _keys(base, parameters), _measure(outcome, base)
    if usual == 0:
        raise ParameterError("The outcome is zero, so it cannot change by a percentage.")
    values, elasticities = parts.flatten(base.values()), {}
    for key in keys:
        found = {0.0: usual}
        for change in (-step, step) if values[key] else ():
            try:
                moved = base.replace(**{key: values[key] * (1 + change)})
            except ParameterError:  # it is at the end of its range, so one side must do
                continue
            found[change] = _measure(outcome, moved)
        low, high = min(found), max(found)
        elasticities[key] = (found[high] - found[low]) / (high - low) / usual if high > low else 0.0
    ranked = pd.Series(elasticities, name="elasticity", dtype=float).rename_axis("parameter")
    return ranked.sort_values(key=abs, ascending=False, kind="stable")
