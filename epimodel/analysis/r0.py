"""`reproduction_number`. Its method is in `model/reproduction.py`."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from ..atkeson.scenarios import model_of
from ..checks.quantities import ModelError, SettingWarning
from ..checks.values import as_when, day_of
from ..model.reproduction import next_generation_matrix, spectral_radius
from ..tracing.idle_settings import warn_if_idle
from ..tracing.problem import Problem

MOST_JUMPS = 200  # after which R0 is read again, in case it has changed


def reproduction_number(
    model: Any,
    /,
    infected: Sequence[str] | None = None,
    at: Mapping[str, Any] | None = None,
    *,
    day: Any = None,
    **changes: Any,
) -> float:
    """R0 of a model with flows: `reproduction_number(mine, infected=["I"], at={"S": 1})`.

    It is the spectral radius of the next-generation matrix, at the state `at`, which must be free
    of disease. States left out of `at` are zero. By default everyone is susceptible, and `infected`
    is every state between catching the disease and passing it on. With several strains it is the
    largest of theirs, unless `infected` names the states of one. Rates that change with time are
    read on the `day`, which may be a date. `changes` are as for `simulate`.
    """
    given = model_of(model)
    base = model_of(given, **changes)
    warn_if_idle(given, base, changes)
    problem = base.problem()
    when = 0.0 if day is None else day_of(as_when("day", day), base.start)
    r0 = spectral_radius(next_generation_matrix(problem, infected, at, when))
    if day is None:
        for later in _other_days(problem):
            with suppress(ModelError):  # as on a day when infections come from outside
                then = spectral_radius(next_generation_matrix(problem, infected, at, later))
                if not np.isclose(then, r0, rtol=1e-6):
                    text = f"R0 is {r0:.4g} on day 0, and {then:.4g} on day {later:.4g}: give day=."
                    warnings.warn(text, SettingWarning, stacklevel=2)
                    break
    return r0


def _other_days(problem: Problem) -> list[float]:
    """Some days on which the rates may differ from those of day 0."""
    starts = [stretch.start for stretch in islice(problem.stretches(), 1, MOST_JUMPS)]
    starts = [day for day in starts if day < problem.declared.days]
    spread = [round(share * problem.declared.days) for share in (0.13, 0.37, 0.61, 0.89)]
    return [*starts, *spread] if "t" in problem.system.rates.used else starts
