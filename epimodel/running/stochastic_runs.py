"""`stochastic`: one model, run many times with whole people and chance."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..atkeson.scenarios import model_of
from ..checks.quantities import ParameterError, SettingWarning, check_whole, number_between
from ..solvers import chance
from ..tracing.chance_rules import Rules
from ..tracing.idle_settings import warn_if_idle
from ..tracing.problem import Array, by_day
from .ensembles import Ensemble, check_memory, kept_columns
from .run import calendar

ROUNDING = 1e-6  # of a person


@dataclass(frozen=True, eq=False, repr=False)
class RandomRuns(Ensemble):
    """An ensemble whose members differ by chance alone, with what it takes to draw more."""

    people: float | None
    seed: int

    usual_paths = 30


def _whole_people(rules: Rules, counts: Array, people: float | None) -> Array:
    """The counts on day 0, rounded so that the total of people stays as near as it can."""
    names, own = rules.system.states, counts[rules.people]
    if (own < -ROUNDING).any():
        raise ParameterError(f"{names[rules.people[own.argmin()]]} starts below zero people.")
    broken = np.abs(own - own.round()) > ROUNDING
    if people is None and broken.any():
        at = rules.people[broken.argmax()]
        raise ParameterError(
            f"{names[at]} starts at {counts[at]:.6g}, which is not a whole number of people. If "
            "the states are shares, say how many people a share of 1 stands for: people=1000."
        )
    floors = np.floor(own + ROUNDING)
    spare = int(round(own.sum()) - floors.sum())
    floors[np.argsort(floors - own, kind="stable")[:spare]] += 1  # the largest remainders
    if (lost := (own > 1e-12 * own.max()) & (floors == 0)).any():
        at = rules.people[lost.argmax()]
        warnings.warn(
            f"{names[at]} starts with {counts[at]:.3g} people, which rounds to nobody: raise "
            "people, or change initial.",
            SettingWarning,
            stacklevel=3,
        )
    if people and people > 1 and np.isclose(own.sum(), people**2):
        text = (
            f"The states already add up to {people:,.0f}. If they count people, leave people out."
        )
        warnings.warn(text, SettingWarning, stacklevel=3)
    whole = counts.copy()
    whole[rules.whole] = counts[rules.whole].round()
    whole[rules.people] = floors
    return whole


def stochastic(
    model: Any,
    /,
    runs: int = 100,
    people: float | None = None,
    seed: int = 0,
    *,
    keep: Sequence[str] | None = None,
    **changes: Any,
) -> RandomRuns:
    """Move whole people along a model's flows, at random: `stochastic(mine, 1000, people=500)`.

    `people` is what a share of 1 stands for. Leave it out if the states are counts, or for one of
    Atkeson's scenarios. The result has a member for each run, in the model's own units. It is exact
    where a state has under 50 people, and elsewhere leaps over many moves at once. States that are
    not people change smoothly. The same `seed` gives the same runs. `keep` and `changes` are as for
    `ensemble`. Pass the result to `Explorer` for sliders, and a button that draws again.
    """
    check_whole("runs", runs, 1)
    check_whole("seed", seed, 0)
    given = model_of(model)
    base = model_of(given, **changes)
    warn_if_idle(given, base, changes)
    problem = base.problem()
    system, people = problem.system, base.hints.people if people is None else people
    system.need_flows("Chance")
    rules, units = Rules(system), np.ones(len(system.states))
    if people is not None:
        units[rules.whole] = people = number_between("people", people, 1, 1e12)
    columns = kept_columns(base, system.columns, keep)
    check_memory(runs, base.days, len(columns) + len(system.states))
    first = units * np.array(system.initial(0, [], problem.parameters(0)), float)
    counts = chance.walk(problem, rules, _whole_people(rules, first, people), units, runs, seed)

    t = np.arange(base.days + 1.0)
    p = [value[:, None] if np.ndim(value) else value for value in problem.parameters(t)]
    report = system.outputs.only(system.outputs.outputs[system.columns.index(c)] for c in columns)
    states = [counts[:, i] / unit if f"y{i}" in report.used else 0 for i, unit in enumerate(units)]
    members, frames = pd.DataFrame(index=pd.RangeIndex(runs)), {}
    for column, values in zip(columns, report(t[:, None], states, p), strict=True):
        if system.is_daily(column):
            at = system.states.index(column)
            values = by_day(counts[:, at]) / units[at]
        if np.shape(values) != (len(t), runs):  # the same in every run
            values = np.broadcast_to(values, (len(t), runs)).copy()
        frames[column] = pd.DataFrame(values, calendar(base), members.index, float, copy=False)
    return RandomRuns(base, members, frames, people, seed)
