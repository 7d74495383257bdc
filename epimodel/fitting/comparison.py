"""`compare`: rank fits by how likely they make the data, and by how they forecast its end."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..checks.quantities import ParameterError, whole_between
from .estimation import refitted
from .evidence import Evidence
from .fit_warnings import warn
from .forecasts import LEVELS, scored
from .results import Fit


def _same(first: Evidence, second: Evidence) -> bool:
    """Whether two fits saw the same numbers, whatever their models call them."""
    shapes = [[len(each.values) for each in evidence.series] for evidence in (first, second)]
    return shapes[0] == shapes[1] and bool(np.allclose(first.values, second.values))


def _held_out(fit: Fit, days: int, seed: int) -> dict[str, float]:
    """Fit again without the last days, and score what that fit expects of each observation."""
    whole = fit.known_valley().evidence
    cutoff = whole.last_day - days
    earlier = refitted(fit, cutoff)
    predictions, random = earlier.predictions(whole.last_day, seed), np.random.default_rng(seed)
    scores, held = [], []
    for each in whole.series:
        wanted = each.only(each.days - each.spans - each.smoothed >= cutoff)
        if len(wanted.days):
            seen = earlier.series_of(each.quantity)
            if seen.estimates_noise:
                wanted = dataclasses.replace(wanted, noise=seen.noise)
            drawn = predictions.observed(seen, wanted, random)
            found = scored(np.quantile(drawn, LEVELS, axis=0).T, wanted.values)
            scores += list(found["wis"])
            held += list(found["within_95"])
    if not scores:
        raise ParameterError(f"No whole observation lies in the last {days} days: raise held_out.")
    return {"held_out_wis": float(np.mean(scores)), "within_95": float(np.mean(held))}


def compare(
    fits: Mapping[str, Fit] | Sequence[Fit], held_out: int | None = None, *, seed: int = 0
) -> pd.DataFrame:
    """A table of fits to the same data, best first: `compare({"SIR": sir, "SEIR": seir})`.

    `delta_aic` is how far each AIC lies above the lowest: under 2 is a tie, and over 10 is clear.
    Each fit is also made again without its last `held_out` days, by default a quarter of them, and
    forecasts those. `held_out_wis` is its mean weighted interval score there, where lower is
    better, and `within_95` is the share that its 95% band held. `held_out=0` skips that.
    """
    if isinstance(fits, Sequence):
        fits = {f"Fit {i}": each for i, each in enumerate(fits, 1)}
    if not (isinstance(fits, Mapping) and fits and all(isinstance(f, Fit) for f in fits.values())):
        raise ParameterError("Give the results of fit by name: compare({'SIR': a, 'SEIR': b}).")
    evidence = {name: fit.known_valley().evidence for name, fit in fits.items()}
    first_name, first = next(iter(evidence.items()))
    for name, own in evidence.items():
        if not _same(first, own):
            raise ParameterError(
                f"{first_name} and {name} were fitted to different observations, so their "
                "likelihoods cannot be compared. Fit both to the same series and dates."
            )
    if not all(own.stated for own in evidence.values()):
        warn("A fit with no likelihood= is scored as if its errors were normal and independent.")
    span = first.last_day - min(int(each.days[0]) for each in first.series)
    days = round(span / 4) if held_out is None else whole_between("held_out", held_out, 0, span - 1)
    rows: dict[str, dict[str, Any]] = {}
    for name, fit in fits.items():
        count = len(fit.estimates) + len(fit.noise)
        rows[name] = {"parameters": count, "log_likelihood": fit.log_likelihood, "aic": fit.aic}
        rows[name]["delta_aic"] = fit.aic - min(each.aic for each in fits.values())
        if days:
            rows[name] |= _held_out(fit, days, seed)
    return pd.DataFrame(rows.values(), list(rows)).sort_values("aic", kind="stable")
