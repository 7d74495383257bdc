"""Least squares on one quantity of any model, from several starting points."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from ..checks import values as parts
from ..checks.quantities import ParameterError, show_briefly
from ..model.definition import Model
from ..running.run import solved
from . import fit_warnings, noise
from .bounds import Free, Space
from .results import Fit
from .search import APART, Search

MAX_STEPS = 60
EQUAL = 1.05  # a valley whose RMSE is within this factor of the best fits about as well


def _result(search: Search, observed: pd.Series, found: Any, may_pile_up: bool) -> tuple[Fit, Any]:
    """The fit at the end of one search, and how far its intervals reach in the unit cube."""
    space = search.space
    run = solved(space.base.replace(**space.settings(found.x)))
    fitted = found.fun + search.observed
    covariance, felt = noise.covariance(found.jac, found.fun, fitted)
    curve = run[search.quantity].to_numpy()[: search.days[-1] + 1] / search.scale
    if may_pile_up and noise.is_running_total(curve, search.observed, found.fun):
        covariance = noise.piled_up(found.jac, found.fun, fitted, curve[0])
    covariance = covariance + np.diag(~felt * 1.0)
    reach = np.minimum(noise.REACH * np.diag(covariance) ** 0.5, np.where(space.periodic, 0.5, 1))
    ends = (np.where(space.periodic, x, x.clip(0, 1)) for x in (found.x - reach, found.x + reach))
    points = dict(zip(("estimate", "low", "high"), (found.x, *ends), strict=True))
    estimates = {name: space.settings(point) for name, point in points.items()}
    reasons = list(fit_warnings.of_values(space, found.x))
    if not found.success:
        reasons.insert(
            0, f"The search did not converge in {MAX_STEPS} steps: free fewer parameters."
        )
    table, values = pd.DataFrame(estimates, dtype=object), parts.flatten(space.base.values())
    spread = {"bounds": space.free, "first": {key: values[key] for key in space.keys}}
    spread |= {"point": found.x, "covariance": covariance}
    facts = (bool(found.success), tuple(reasons), search.quantity)
    return Fit(run, observed, table, (), *facts, _spread=spread), reach


def _best(search: Search, observed: pd.Series, starts: int, seed: int, may_pile_up: bool) -> Fit:
    """The deepest valley, with the next if that is nearly as deep and outside its intervals."""
    ends = [search.descend(point, 3e-3, 20) for point in search.starts(starts, seed)]
    order = np.argsort([each.cost for each in ends], kind="stable")
    best = ends[order[0]] = search.descend(ends[order[0]].x, 1e-4, MAX_STEPS)
    result, reach = _result(search, observed, best, may_pile_up)
    errors = tuple(float(search.scale * np.sqrt(np.mean(each.fun**2))) for each in ends)
    result = dataclasses.replace(result, start_errors=errors)
    for i in order[1:]:
        apart = search.space.gaps(ends[i].x, best.x) > np.maximum(reach, APART)
        if errors[i] <= EQUAL * min(errors) + 1e-4 * search.scale and apart.any():
            rival, _ = _result(search, observed, ends[i], may_pile_up)
            pairs = pd.concat([each.estimates["estimate"] for each in (result, rival)], axis=1)
            differences = {
                key: (show_briefly(a), show_briefly(b)) for key, a, b in pairs[apart].itertuples()
            }
            said = (*result.warnings, fit_warnings.of_rival(rival.rmse, differences))
            return dataclasses.replace(result, rivals=(rival,), warnings=said)
    return result


def every_number(model: Model) -> list[str]:
    """The key of each of a model's numbers that applies at some time, leaving out its dates."""
    flat, idle = parts.flatten(model.values()), parts.idle(model.values(), model.start)
    return [key for key in flat if model.quantity(key).kind == "number" and key not in idle]


def estimate(
    model: Model,
    observed: pd.Series,
    quantity: str,
    free: Free,
    *,
    starts: int,
    seed: int,
    may_pile_up: bool = True,
) -> Fit:
    """The best fit to observations on the model's own calendar. It raises none of its `warnings`.

    Unless told that its noise cannot pile up, it looks at whether the quantity is a running total.
    """
    space = Space(model, free)
    if len(observed) <= len(space.keys):
        raise ParameterError(
            f"{len(observed)} days of data from day 0 on cannot determine {len(space.keys)} "
            "parameters: widen the dates, or free fewer."
        )
    result = _best(Search(space, observed, quantity), observed, starts, seed, may_pile_up)
    said = (*result.warnings, *fit_warnings.of_error(result.rmse, observed))
    return dataclasses.replace(result, warnings=said)
