"""Fits to every state, from seven dates, and to synthetic data."""

from __future__ import annotations

import warnings

import numpy as np
import pandas as pd

import epimodel as em
from epimodel import data
from epimodel.covid.many_fits import quiet_fit

from .trials import in_parallel, noise

CUTOFFS = [
    "2020-04-30",
    "2020-06-15",
    "2020-07-31",
    "2020-09-15",
    "2020-10-31",
    "2020-12-15",
    "2021-01-31",
]
WEEKDAYS = np.array([0.65, 1.25, 1.3, 1.2, 1.15, 0.9, 0.55])  # roughly as in US reports


def states() -> pd.DataFrame:
    """The default fit to each state, with its warnings."""
    with warnings.catch_warnings(action="ignore", category=em.FitWarning):
        fits = em.fit_many(data.states())
    rows = [
        {"state": state, "rmse": fit.rmse, "population": fit.parameters.population}
        | fit.estimates["estimate"].to_dict()
        | {"warnings": " ".join(fit.warnings)}
        for state, fit in fits.items()
    ]
    return pd.DataFrame(rows)


def _forecast(cutoff: str) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore", category=em.FitWarning):
        table = em.forecasts("US", cutoff)
    said = [doubt for doubt in table.attrs.pop("warnings") if doubt.startswith("Fitted")]
    return table.reset_index().assign(cutoff=cutoff, warnings=len(said))


def forecasts() -> pd.DataFrame:
    """Eight-week forecasts of US deaths from each of `CUTOFFS`, with the count of warnings."""
    return in_parallel(_forecast, CUTOFFS)


def _fit_trial(seed: int) -> pd.DataFrame:
    """Odd seeds make a nation, and even ones a state of five million."""
    random, people = np.random.default_rng(seed), 330e6 if seed % 2 else 5e6
    truth = em.scenario("nber/us", population=people, initial_exposed=people / 1e7, variants=[])
    mean = em.simulate(truth, days=368)["daily_deaths"]
    mean *= np.exp(noise(random, 369, 0.1)) * WEEKDAYS[mean.index.day_of_week]
    deaths = pd.Series(random.poisson(mean), mean.index)
    fit = quiet_fit(deaths, {"scenario": truth, "starts": 1})
    found = fit.estimates
    true = pd.Series(truth.values())[found.index]
    covered = (found["low"] <= true) & (true <= found["high"])
    if seed % 4 < 2:  # half of the trials also try the band of a counterfactual
        tolls = fit.ensemble(100, fatigue_size=1).total_deaths.quantile([0.025, 0.975])
        toll = em.simulate(truth, days=365, fatigue_size=1).total_deaths
        covered["counterfactual"] = tolls.iloc[0] <= toll <= tolls.iloc[1]
    return covered.rename("covered").reset_index().rename(columns={"index": "parameter"})


def fit_coverage() -> pd.DataFrame:
    """How often `fit`'s 95% intervals hold the truth, in 200 synthetic years.

    The deaths have 10% of persistent noise, a weekly cycle, and the chance of whole numbers.
    """
    trials = in_parallel(_fit_trial, range(200)).astype({"covered": float})
    return trials.groupby("parameter", sort=False).mean().reset_index()
