"""`fit`: least squares on one quantity, from several starting points."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from ..inputs import values as parts
from ..inputs.quantities import ParameterError, check_whole
from ..model.definition import Model
from ..model.parameters import Parameters
from ..model.run import solved
from ..model.scenarios import model_of, resolve
from . import doubts, noise, target
from .fitted import Fit, brief
from .search import APART, Search
from .space import Free, Space

FREE = (
    "r0",
    "kappa",
    "seasonal_size",
    "seasonal_peak",
    "fatigue_size",
    "fatigue_date",
    "fatigue_spread",
    "initial_exposed",
)
MAX_STEPS = 60
EQUAL = 1.05  # a valley whose RMSE is within this factor of the best fits about as well


def _deaths(
    series: Any, scenario: Any, population: Any, start: Any, end: Any
) -> tuple[Model, pd.Series, list[str]]:
    """Atkeson's scenario for a series of deaths, their 7-day mean, and any doubts about them."""
    deaths = target.deaths_of(series)
    day0, observed = target.window(deaths, start, end)
    last = observed.index[-1].date()
    found = list(doubts.of_total(7 * deaths["smooth"].dropna().iloc[::7]))
    people = target.population_of(series) if population is None else population
    if scenario is None:
        base = target.starting_scenario(day0, last, target.american(series))
        found += [target.NO_POPULATION] * (people is None)
    else:
        base = resolve(scenario)
    base = base if people is None else target.scaled(base, people)
    observed = observed[str(base.start) :]
    target.check_toll(observed.sum(), base.population)
    if len(observed):
        found += doubts.of_window(deaths["smooth"], observed, start, end)
    return base.replace(days=max((last - base.start).days, 1)), observed, found


def _result(search: Search, observed: pd.Series, found: Any) -> tuple[Fit, Any]:
    """The fit at the end of one search, and how far its intervals reach in the unit cube."""
    space = search.space
    covariance, felt = noise.covariance(found.jac, found.fun, found.fun + search.observed)
    covariance = covariance + np.diag(~felt * 1.0)
    reach = np.minimum(noise.REACH * np.diag(covariance) ** 0.5, np.where(space.periodic, 0.5, 1))
    ends = (np.where(space.periodic, x, x.clip(0, 1)) for x in (found.x - reach, found.x + reach))
    points = dict(zip(("estimate", "low", "high"), (found.x, *ends), strict=True))
    estimates = {name: space.settings(point) for name, point in points.items()}
    run = solved(space.base.replace(**estimates["estimate"]))
    reasons = list(doubts.of_values(space, found.x))
    if not found.success:
        reasons.insert(
            0, f"The search did not converge in {MAX_STEPS} steps: free fewer parameters."
        )
    table, values = pd.DataFrame(estimates, dtype=object), parts.flatten(space.base.values())
    spread = {"bounds": space.free, "first": {key: values[key] for key in space.keys}}
    spread |= {"point": found.x, "covariance": covariance}
    facts = (bool(found.success), tuple(reasons), search.quantity)
    return Fit(run, observed, table, (), *facts, _spread=spread), reach


def _best(search: Search, observed: pd.Series, starts: int, seed: int) -> Fit:
    """The deepest valley, with the next if that is nearly as deep and outside its intervals."""
    ends = [search.descend(point, 3e-3, 20) for point in search.starts(starts, seed)]
    order = np.argsort([each.cost for each in ends], kind="stable")
    best = ends[order[0]] = search.descend(ends[order[0]].x, 1e-4, MAX_STEPS)
    result, reach = _result(search, observed, best)
    errors = tuple(float(search.scale * np.sqrt(np.mean(each.fun**2))) for each in ends)
    result = dataclasses.replace(result, start_errors=errors)
    for i in order[1:]:
        apart = search.space.gaps(ends[i].x, best.x) > np.maximum(reach, APART)
        if errors[i] <= EQUAL * min(errors) + 1e-4 * search.scale and apart.any():
            rival, _ = _result(search, observed, ends[i])
            pairs = pd.concat([each.estimates["estimate"] for each in (result, rival)], axis=1)
            differences = {key: (brief(a), brief(b)) for key, a, b in pairs[apart].itertuples()}
            said = (*result.warnings, doubts.of_rival(rival.rmse, differences))
            return dataclasses.replace(result, rivals=(rival,), warnings=said)
    return result


def fit(
    series: Any,
    free: Free = FREE,
    *,
    model: Model | None = None,
    quantity: str | None = None,
    scenario: Model | str | None = None,
    population: float | None = None,
    start: Any = None,
    end: Any = None,
    starts: int = 4,
    seed: int = 0,
) -> Fit:
    """Fit the model to the centered 7-day mean of daily deaths: `fit("US")`.

    `series` is a bundled region's name, a series from `data.read`, or daily deaths by date.
    `free` names parameters, or maps each to its `(low, high)` or `None`. The others come from
    `scenario`. For the US and its states that is `nber/us`, or `2023/baseline` if `end` is after
    February 2021. Anywhere else it is `nber/us` with no variant. The days from `start` to `end`
    are fitted, by default the year from February 15, 2020. The search runs from `starts` points:
    the scenario's values, and the best that a swarm drawn with `seed` can find. So `starts=1` is
    quick, and stays near the scenario. It raises a `FitWarning` for each reason for doubt.

    For equations of your own, name the `model` and the `quantity` of it that the series measures:
    `fit(cases, ["beta"], model=mine, quantity="I")`. The series is indexed by day or by date, and
    is not smoothed. By default every parameter is free, within its range if it has one, and else
    within a factor of 100 of its value.
    """
    check_whole("starts", starts, 1)
    check_whole("seed", seed, 0)
    if isinstance(series, Model) or (model is not None and scenario is not None):
        raise ParameterError(
            "Give the observations first, and one model: fit(series, ['beta'], model=mine, "
            "quantity='I')."
        )
    given = scenario if model is None else model
    own = isinstance(given, Model) and not isinstance(given, Parameters)
    quantity = quantity or "daily_deaths"
    deaths = quantity == "daily_deaths" and not own
    if deaths:
        base, observed, found = _deaths(series, given, population, start, end)
    else:
        base, found = model_of(given or "nber/us"), []
        base = base if population is None else target.scaled(resolve(base), population)
        base, observed = target.observations(series, base, quantity, start, end)
    if own and free is FREE:
        flat, idle = parts.flatten(base.values()), parts.idle(base.values(), base.start)
        free = [key for key in flat if base.quantity(key).kind == "number" and key not in idle]
    space = Space(base, free)
    if len(observed) <= (count := len(space.keys)):
        raise ParameterError(
            f"{len(observed)} days of data from day 0 on cannot determine {count} parameters: "
            "widen the dates, or free fewer."
        )

    result = _best(Search(space, observed, quantity), observed, starts, seed)
    found += [*result.warnings, *doubts.of_error(result.rmse, observed)]
    if deaths:
        found += doubts.of_deaths(observed, count)
    if deaths and given is None and not target.american(series):
        found += doubts.of_setting(resolve(base), space.keys, observed.index[-1].date())
    for doubt in found:
        doubts.warn(doubt)
    return dataclasses.replace(result, warnings=tuple(found))
