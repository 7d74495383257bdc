"""The 2023 model's parameters, weighed by deaths, then also surveys, then also the real doses."""

from __future__ import annotations

import dataclasses
import warnings
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import loguniform

import epimodel as em
from epimodel import data
from epimodel.fitting.sampling import KEPT
from epimodel.tracing.problem import Declaration

from .sets import RANGES, paper_error
from .trials import in_parallel

STEPS = {"deaths": 3600, "doses": 2700, "surveys": 3000}  # by evidence, the slowest first
WALKERS, SEED = 150, 0
STORED = 3  # one draw in so many
SURVEYED = "infection_seroprevalence"
SURVEY_ERROR = 0.03
LAG = pd.Timedelta(days=21)  # from a first dose to protection
EFFICACY = (0.7, 1)


def pace() -> pd.Series:
    """The share of the unvaccinated who are reached each day, from the day on which it counts."""
    left = np.log(1 - data.first_doses())
    return (-left.diff() / left.index.diff().days).shift(-1).fillna(0).shift(freq=LAG)


class _Smooth(em.Model):
    """A model that promises the solvers no short pulse, as Atkeson's own does."""

    def declaration(self) -> Declaration:
        return dataclasses.replace(super().declaration(), smooth=True)


def with_real_doses() -> em.Model:
    """Atkeson's model, in which each dose that was given protects with some `efficacy`."""
    his = em.scenario("2023/no-vaccine", vaccination_rate=pace())

    def rates(t: Any, x: Any, p: Any) -> Any:
        protected = {"vaccination_rate": p.efficacy * p.vaccination_rate}
        return his.rates(t, x, SimpleNamespace(**vars(p) | protected))

    def report(t: Any, x: Any, p: Any) -> Any:
        columns = his.report(t, x, p)
        return {name: columns[name] for name in (*his.hints.shown, *his.hints.kept, SURVEYED)}

    values = {**his.parameters, "efficacy": 0.95}
    hints = dataclasses.replace(his.hints, variants={}, idle=None, follows={}, assumptions=None)
    return _Smooth(
        rates, his.initial, values, his.days, start=his.start, report=report, hints=hints
    )


def fitted(evidence: str) -> em.Fit:
    """The best fit to some evidence. A month's deaths may miss by as much as the paper's do."""
    months = data.monthly_deaths()["cumulative_deaths"].dropna()[:"2023-05-31"].diff().dropna()
    series = {"daily_deaths": months}
    noise = {"daily_deaths": paper_error() * months.index.to_series().dt.days_in_month}
    if evidence != "deaths":
        series[SURVEYED] = data.seroprevalence()[SURVEYED][:"2021"]
        noise[SURVEYED] = SURVEY_ERROR
    model: em.Model = em.scenario("2023/baseline")
    free = dict(RANGES)
    if evidence == "doses":
        model, free["efficacy"] = with_real_doses(), EFFICACY
        del free["vaccination_rate"]
    return em.fit(series, free, model=model, likelihood="normal", noise=noise, starts=1)


def with_released_columns(table: pd.DataFrame, steps: int) -> pd.DataFrame:
    """Add what released notebooks read. This sampler records no acceptance and no memory."""
    kept = np.linspace(steps // 3, steps - 1, KEPT).round().astype(int)
    step = np.repeat(kept, WALKERS)[::STORED]
    return table.assign(seed=SEED, step=step, accepted=np.nan, autocorrelation=np.nan)


def _draws(evidence: str) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore", category=em.FitWarning):
        fit = fitted(evidence)
        priors = {key: loguniform(*ends) for key, ends in RANGES.items() if "date" not in key}
        priors = {key: prior for key, prior in priors.items() if key in fit.estimates.index}
        found = em.posterior(fit, priors, seed=SEED, steps=STEPS[evidence], walkers=WALKERS)
    real = em.ensemble(fit.parameters, found.draws)
    none: dict[str, Any] = {"efficacy" if evidence == "doses" else "vaccination_rate": 0}
    without = em.ensemble(fit.parameters, found.draws, **none)
    saved = found.summarize(without.total_deaths - real.total_deaths)
    facts = {
        "evidence": evidence,
        "r_hat": round(saved["r_hat"], 3),
        "effective_draws": round(saved["effective_draws"]),
        "worst_r_hat": round(found.summary["r_hat"].max(), 3),
    }
    table = found.draws[::STORED].copy()
    numbers = table.select_dtypes(float).columns
    table[numbers] = table[numbers].map("{:.4g}".format)
    return with_released_columns(table.assign(**facts), STEPS[evidence])


def posterior() -> pd.DataFrame:
    """Draws for each kind of evidence, with the diagnostics of the whole walk that they are from.

    `r_hat` and `effective_draws` are those of the lives saved by vaccines. `worst_r_hat` is the
    largest of any parameter's.
    """
    return in_parallel(_draws, STEPS)
