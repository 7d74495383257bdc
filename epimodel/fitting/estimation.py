"""Find the parameters that match the evidence best, from several starting points."""

from __future__ import annotations

import dataclasses
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..checks import values as parts
from ..checks.quantities import ParameterError, show_briefly
from ..model.definition import Model
from ..running.run import Run, solved
from . import fit_warnings, noise, profiles, residual_checks
from .bounds import Free, Space
from .evidence import Evidence
from .results import MOST_PROFILED, Fit
from .search import APART, Search
from .valley import Valley

Array = Any
MAX_STEPS = 60
EQUAL = 1.05  # a valley whose RMSE is within this factor of the best fits about as well
LIKELY = 2  # and so does one whose log likelihood is within this of the best


class _Descent(NamedTuple):
    """Where one search ended. `loss` is minus the log likelihood, or with none, the RMSE."""

    found: Any  # SciPy's result
    evidence: Evidence
    loss: float
    rmse: float


def _descend(search: Search, point: Array, tolerance: float, steps: int) -> _Descent:
    """Least squares. With a likelihood, the parameters and the noise are fitted by turns."""
    found, evidence = search.descend(point, tolerance, steps), search.evidence
    if not evidence.stated:
        rmse = float(evidence.series[0].noise * np.sqrt(np.mean(found.fun**2)))
        return _Descent(found, evidence, rmse, rmse)
    height = search.tune(found.x)
    for _ in range(steps // 3 if any(each.estimates_noise for each in evidence.series) else 0):
        found = search.descend(found.x, tolerance, steps)
        before, height = height, search.tune(found.x)
        if not height - before > 10 * tolerance:
            break
    rmse = float(np.sqrt(np.mean((search.expected(found.x) - evidence.values) ** 2)))
    descent = _Descent(found, search.evidence, -height, rmse)
    search.aim_at(evidence)  # for the next start
    return descent


def _covariance_of_noise(end: _Descent, run: Run) -> tuple[Array, bool]:
    """The covariance with no likelihood, and whether it is that of a running total."""
    (each,), found = end.evidence.series, end.found
    observed = each.values / each.noise
    fitted, curve = found.fun + observed, run[each.quantity].to_numpy()
    covariance, felt = noise.covariance(found.jac, found.fun, fitted)
    piles_up = not each.is_flow and noise.is_running_total(curve, observed, found.fun)
    if piles_up:
        origin = each.on(np.array([0]), 1).expected(curve, run.parameters.values())[0] / each.noise
        covariance = noise.piled_up(found.jac, found.fun, fitted, origin)
    return covariance + np.diag(~felt * 1.0), piles_up


def _covariance_of_likelihood(search: Search, point: Array) -> Array:
    """The inverse of the information, kept within the cube."""
    evidence = search.evidence
    search.aim_at(evidence.with_values(search.expected(point)))
    slopes = search.unit * search.jacobian(point)
    search.aim_at(evidence)
    sizes, axes = np.linalg.eigh(slopes.T @ slopes)
    return axes / np.maximum(sizes, 1) @ axes.T


def _interval_ends(search: Search, valley: Valley) -> Array:
    """The points of the cube that have each parameter's low end, and its high end."""
    point, periodic = valley.point, search.space.periodic
    reach = noise.REACH * np.diag(valley.covariance) ** 0.5
    reach = np.minimum(reach, np.where(periodic, 0.5, 1))
    ends = np.array([point - reach, point + reach])
    if valley.evidence.stated and len(point) <= MOST_PROFILED:
        for i in np.flatnonzero(~periodic):
            found = profiles.interval(search, itemgetter(i), point, valley.covariance, 0.95)
            ends[:, i] = [value for value, _ in found]
    return np.where(periodic, ends, ends.clip(0, 1))


def _result(search: Search, end: _Descent) -> tuple[Fit, Array]:
    """The fit at the end of one search, and how far its intervals reach in the unit cube."""
    space, point, evidence = search.space, end.found.x, end.evidence
    run = solved(space.base.replace(**space.settings(point)))
    search.aim_at(evidence)
    if evidence.stated:
        covariance, piles_up = _covariance_of_likelihood(search, point), False
    else:
        covariance, piles_up = _covariance_of_noise(end, run)
    values = parts.flatten(space.base.values())
    first = {key: values[key] for key in space.keys}
    valley = Valley(run.parameters, evidence, space.free, first, point, covariance, piles_up)
    ends = _interval_ends(search, valley)
    points = dict(zip(("estimate", "low", "high"), (point, *ends), strict=True))
    table = pd.DataFrame({name: space.settings(at) for name, at in points.items()}, dtype=object)

    reasons = list(fit_warnings.of_values(space, point))
    if not end.found.success:
        advice = f"The search did not converge in {MAX_STEPS} steps: free fewer parameters."
        reasons.insert(0, advice)
    if evidence.stated:
        curves = [run[quantity].to_numpy() for quantity in evidence.quantities]
        reasons += fit_warnings.of_ends(space, point, ends)
        reasons += residual_checks.of_likelihood(evidence, valley.expected, curves, len(point))
        reasons += residual_checks.of_few(evidence, len(point))
    facts = (bool(end.found.success), tuple(reasons), evidence.quantities[0])
    result = Fit(run, evidence.table(run.frame.index), table, (), *facts, valley=valley)
    return result, np.abs(ends - point).max(axis=0)


def _about_as_good(end: _Descent, best: _Descent) -> bool:
    if best.evidence.stated:
        return end.loss <= best.loss + LIKELY
    return bool(end.loss <= EQUAL * best.loss + 1e-4 * best.evidence.series[0].noise)


def _best(space: Space, evidence: Evidence, starts: int, seed: int) -> Fit:
    """The deepest valley, with the next if that is nearly as deep and outside its intervals."""
    search = Search(space, evidence)
    ends = [_descend(search, point, 3e-3, 20) for point in search.starts(starts, seed)]
    order = np.argsort([each.loss for each in ends], kind="stable")
    best, tolerance = ends[order[0]], 1e-4
    if evidence.stated:
        search, tolerance = Search(space, best.evidence, fine=True), 1e-7
    best = ends[order[0]] = _descend(search, best.found.x, tolerance, MAX_STEPS)
    result, reach = _result(search, best)
    result = dataclasses.replace(result, start_errors=tuple(each.rmse for each in ends))
    for i in order[1:]:
        apart = space.gaps(ends[i].found.x, best.found.x) > np.maximum(reach, APART)
        if _about_as_good(ends[i], best) and apart.any():
            rival, _ = _result(search, ends[i])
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


def _with_shares_bounded(free: Free, evidence: Evidence, model: Model) -> Free:
    """A share reported lies under 1, unless the user or the model has given it other bounds."""
    free = [free] if isinstance(free, str) else free
    bounds: dict[str, Any] = dict(free.items()) if hasattr(free, "items") else dict.fromkeys(free)
    for name in (each.reported for each in evidence.series if isinstance(each.reported, str)):
        if name in bounds and bounds[name] is None and name not in model.ranges:
            bounds[name] = (min(model.parameters[name] / 100, 0.01), 1)
    return bounds


def estimate(model: Model, evidence: Evidence, free: Free, *, starts: int, seed: int) -> Fit:
    """The best fit of a model to some evidence. It raises none of its `warnings`."""
    last = max((int(each.days[-1]) for each in evidence.series if len(each.days)), default=0)
    model = model.replace(days=max(model.days, last))
    space = Space(model, _with_shares_bounded(free, evidence, model))
    count = len(evidence.values) if evidence.series else 0
    if count <= len(space.keys):
        raise ParameterError(
            f"{count} days of data from day 0 on cannot determine {len(space.keys)} "
            "parameters: widen the dates, or free fewer."
        )
    result = _best(space, evidence, starts, seed)
    said = list(result.warnings)
    if not evidence.stated:
        said += fit_warnings.of_error(result.rmse, evidence.values)
        if result.rmse > 1e-5 * np.abs(evidence.values).max():  # or there is no noise to measure
            said += residual_checks.of_length(count)
    return dataclasses.replace(result, warnings=tuple(said))


def refitted(fit: Fit, day: int) -> Fit:
    """The same fit, made afresh from only what was known on a day."""
    valley = fit.known_valley()
    start, evidence = valley.space.base, valley.evidence.until(day)
    series = [each.with_first_noise() for each in evidence.series]
    evidence = dataclasses.replace(evidence, series=series)
    return estimate(start, evidence, valley.bounds, starts=len(fit.start_errors) or 1, seed=0)
