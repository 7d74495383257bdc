"""The 2023 model's parameters, weighed by deaths, then also surveys, then also the real doses.

emcee samples each of the three, from five seeds. A pass of the solver costs little more for 500
sets than for 30, so all the chains step together, each in a thread, and share their passes.
"""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from threading import Barrier
from typing import Any

import emcee
import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

import epimodel as em
from epimodel import data
from epimodel.running.run import calendar
from epimodel.solvers import batch

from .sets import RANGES, paper_error

Array = Any
EVIDENCE = ("deaths", "surveys", "doses")  # each adds to those before it
SEEDS, WALKERS, STEPS, BURN_IN, KEPT = range(5), 64, 1800, 700, 200
SURVEY_ERROR = 0.03
LAG = pd.Timedelta(days=21)  # from a first dose to protection
EFFICACY = (0.7, 1)
START = pd.Timestamp("2020-02-15")
KEYS = list(RANGES)
RATE = KEYS.index("vaccination_rate")  # which is the efficacy, once the doses are known


@cache
def pace() -> pd.Series:
    """The share of the unvaccinated who are reached each day, from the day on which it counts."""
    left = np.log(1 - data.first_doses())
    return (-left.diff() / left.index.diff().days).shift(-1).fillna(0).shift(freq=LAG)


def values_at(points: Array, evidence: str) -> Array:
    """Every range is searched in logs, and the date in days since day 0."""
    ends = [
        [(pd.Timestamp(end) - START).days for end in pair] if key.endswith("date") else pair
        for key, pair in RANGES.items()
    ]
    ends[RATE] = EFFICACY if evidence == "doses" else ends[RATE]
    low, high = np.log(ends).T
    return np.exp(low + points * (high - low))


@cache
def _setting() -> tuple[Any, ...]:
    """One schedule serves for both kinds of vaccination, since its values may all be equal."""
    steps = {"2021-01-01": 0, **pace()}
    model = em.scenario("2023/baseline", vaccination_rate=0).replace(vaccination_rate=steps)
    totals = data.monthly_deaths()["cumulative_deaths"].dropna()[:"2023-05-31"]
    surveys = data.seroprevalence()["infection_seroprevalence"][:"2021"]
    days = [calendar(model).get_indexer(each.index) for each in (totals, surveys)]
    return steps, model.problem(), totals.to_numpy(), surveys.to_numpy(), *days, paper_error()


def log_likelihoods(values: Array, evidence: Array) -> Array:
    """For sets of values, each under its own evidence. A month may miss as the paper's does."""
    steps, problem, totals, surveys, months, taken, error = _setting()
    varied, real = dict(zip(KEYS, values.T.copy(), strict=True)), evidence == "doses"
    rate = varied.pop("vaccination_rate")
    for day, share in steps.items():
        varied[f"vaccination_rate[{pd.Timestamp(day).date()}]"] = rate * np.where(real, share, 1)
    columns = ["cumulative_deaths", "infection_seroprevalence"]
    dead, infected = batch.rough(problem, varied, columns, 1)
    misses = np.diff(dead[:, months] - totals) / np.diff(months) / error
    gaps = (infected[:, taken] - surveys) / SURVEY_ERROR
    squares = (misses**2).sum(axis=1) + (evidence != "deaths") * (gaps**2).sum(axis=1)
    return np.nan_to_num(-squares / 2, nan=-np.inf)


class _SharedPasses:
    """Holds each chain's question until all have asked, and answers them with one pass."""

    def __init__(self, evidence: Sequence[str]) -> None:
        self.evidence, self.barrier = evidence, Barrier(len(evidence), self._solve)
        self.asked: list[Array] = [None] * len(evidence)

    def _solve(self) -> None:
        counts = [len(each) for each in self.asked]
        found = log_likelihoods(np.vstack(self.asked), np.repeat(self.evidence, counts))
        self.answers = np.split(found, np.cumsum(counts))

    def log_posterior(self, normals: Array, chain: int) -> Array:
        """The chains walk among normal scores, which are even over the ranges and have no edge."""
        self.asked[chain] = values_at(ndtr(normals), self.evidence[chain])
        self.barrier.wait()
        return self.answers[chain] - (normals**2).sum(axis=1) / 2


def _walk(shared: _SharedPasses, chain: int, seed: int) -> emcee.EnsembleSampler:
    """Start from some of the plausible sets, and step by the gaps between other walkers."""
    sets = data.precomputed("plausible").sample(WALKERS, random_state=chain)[KEYS]
    sets["fatigue_date"] = (pd.to_datetime(sets["fatigue_date"]) - START).dt.days
    low, high = (np.log(values_at(np.array(end), "deaths")) for end in (0, 1))
    first = ndtri(((np.log(sets.to_numpy(float)) - low) / (high - low)).clip(0.005, 0.995))
    move = emcee.moves.DEMove(gamma0=0.22, sigma=0.4)
    sampler = emcee.EnsembleSampler(
        WALKERS, len(KEYS), shared.log_posterior, moves=move, args=[chain], vectorize=True
    )
    random = np.random.RandomState([seed, chain]).get_state()
    try:
        sampler.run_mcmc(emcee.State(first, random_state=random), STEPS)
    except BaseException:
        shared.barrier.abort()
        raise
    return sampler


def posterior() -> pd.DataFrame:
    """Draws for each kind of evidence and each seed, each with the diagnostics of its chain.

    `autocorrelation` is the longest time, in steps, that a parameter takes to forget its value.
    """
    cases = [(evidence, seed) for evidence in EVIDENCE for seed in SEEDS]
    shared, tables = _SharedPasses([evidence for evidence, _ in cases]), []
    with ThreadPoolExecutor(len(cases)) as pool:
        walks = list(pool.map(lambda i: _walk(shared, i, cases[i][1]), range(len(cases))))
    for (evidence, seed), walk in zip(cases, walks, strict=True):
        chain = walk.get_chain(discard=BURN_IN)
        steps = np.linspace(0, len(chain) - 1, KEPT).astype(int)
        kept = values_at(ndtr(chain[steps, np.arange(KEPT) % WALKERS]), evidence)
        table = pd.DataFrame(kept, columns=KEYS).map("{:.4g}".format)
        days = table["fatigue_date"].astype(float).round()
        table["fatigue_date"] = START + pd.to_timedelta(days, "D")
        if evidence == "doses":
            table = table.rename(columns={"vaccination_rate": "efficacy"})
        facts = {
            "step": BURN_IN + steps + 1,
            "accepted": round(walk.acceptance_fraction.mean(), 2),
            "autocorrelation": round(emcee.autocorr.integrated_time(chain, tol=0).max()),
        }
        tables.append(table.assign(evidence=evidence, seed=seed, **facts))
    return pd.concat(tables)
