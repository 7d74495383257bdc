"""Fits in bulk: many regions, and many cut-off dates."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor, as_completed
from contextlib import nullcontext
from typing import Any

import loky
import pandas as pd
from tqdm import tqdm

from .. import data
from ..atkeson.scenarios import resolve
from ..checks.quantities import ParameterError, as_date
from ..fitting.fit_warnings import FitWarning, warn
from ..fitting.results import Fit
from ..running.run import simulate
from ..solvers.failures import SolverError
from . import death_series
from .fits import fit
from .populations import scaled

ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


def quiet_fit(series: Any, options: Mapping[str, Any]) -> Fit:
    """A fit whose warnings are only in its result."""
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        return fit(series, **options)


def fit_many(
    regions: Iterable[str] | Mapping[str, Any],
    *,
    populations: Mapping[str, float] | None = None,
    executor: Executor | None = None,
    progress: bool = True,
    **options: Any,
) -> dict[str, Fit]:
    """Fit many series side by side: `fit_many(data.states())`.

    `regions` lists bundled regions, or maps names to series; `options` go to `fit`. `executor`
    is any `concurrent.futures` executor, such as a Dask client's `get_executor()`; the default is
    a process for each core. A series that cannot be fitted is left out, with a `FitWarning`. One
    more gathers the warnings of all the fits.
    """
    regions = [regions] if isinstance(regions, str) else regions
    named = regions if isinstance(regions, Mapping) else {name: name for name in regions}
    fits, errors = {}, {}
    # Unlike the standard library's, loky's processes do not run the caller's script again, and
    # can be sent a lambda.
    cores = min(loky.cpu_count(), len(named) or 1)
    with (
        nullcontext(executor)
        if executor
        else loky.ProcessPoolExecutor(cores, env=ONE_THREAD) as pool
    ):
        jobs = {}
        for name, series in named.items():
            own = (
                {"population": populations[name]}
                if populations is not None and name in populations
                else {}
            )
            jobs[pool.submit(quiet_fit, series, options | own)] = name
        try:
            for job in tqdm(as_completed(jobs), "Fitting", len(jobs), disable=not progress):
                try:
                    fits[jobs[job]] = job.result()
                except (ValueError, SolverError) as error:
                    errors[jobs[job]] = error
        finally:
            for job in jobs:
                job.cancel()
    if errors and not fits:
        raise next(iter(errors.values()))
    for name, problem in errors.items():
        warn(f"{name} was left out. {problem}")
    fits = {name: fits[name] for name in named if name in fits}
    if lines := [f"\n{name}: {' '.join(f.warnings)}" for name, f in fits.items() if f.warnings]:
        warn(f"{len(lines)} of {len(fits)} fits have warnings.{''.join(lines)}")
    return fits


def forecasts(series: Any, cutoff: Any, days: int = 56, **options: Any) -> pd.DataFrame:
    """Forecasts of daily deaths for the `days` after `cutoff`, beside what was then observed.

    The columns are "Observed", "Fitted" (with `options` for `fit`), "Paper" (the scenario as it
    stands), "Plain SEIR" (fitted, with no behavior or seasons) and "No change" (the last week's
    mean). No fit sees a death reported after `cutoff`. The fits' warnings are raised, and kept in
    the table's `attrs["warnings"]`. For a forecast to rely on, use `forecast`.
    """
    cutoff, deaths = pd.Timestamp(as_date("cutoff", cutoff)), death_series.deaths_of(series)
    if not deaths.index[0] < cutoff < deaths.index[-1]:
        raise ParameterError(
            f"cutoff = {cutoff.date()} is outside the data: choose a date between "
            f"{deaths.index[0].date()} and {deaths.index[-1].date()}."
        )
    known = data.deaths(series) if isinstance(series, str) else series
    options = {"population": death_series.population_of(series), **options, "end": cutoff}
    fits = {"Fitted": quiet_fit(known, options)}
    fitted = fits["Fitted"].parameters
    paper = resolve(
        options.get("scenario") or death_series.starting_scenario(fitted.start, cutoff.date())
    )
    paper = scaled(paper, fitted.population)
    plain = paper.replace(kappa=0, seasonal_size=0, variants=[])
    free = {"r0": (1.01, 8), "initial_exposed": (1e-4, plain.population / 20)}
    fits["Plain SEIR"] = quiet_fit(known, options | {"scenario": plain, "free": free})

    ahead = pd.date_range(cutoff, periods=days + 1, name="date")[1:]
    horizon = (cutoff.date() - fitted.start).days + days
    models = {"Fitted": fitted, "Paper": paper, "Plain SEIR": fits["Plain SEIR"].parameters}
    curves = {name: simulate(p, days=horizon)["daily_deaths"] for name, p in models.items()}
    table = pd.DataFrame({"Observed": deaths["smooth"], **curves}).reindex(ahead)
    past = death_series.deaths_of(series, end=cutoff)["daily"]
    table["No change"] = past[: past.last_valid_index()].iloc[-7:].mean()
    table.attrs = {"warnings": [f"{k}: {w}" for k, each in fits.items() for w in each.warnings]}
    for doubt in table.attrs["warnings"]:
        warn(doubt)
    return table
