"""How often `fit`'s 95% intervals hold the truth: python -m benchmarks.coverage [TRIALS].

Every series is synthetic: an SIR epidemic with a known R0, and noise of a known kind.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import epimodel as em

Array = Any
Noise = Callable[[Array, np.random.Generator], Array]
ABOUT_INTERVALS = ("too narrow", "too wide", "far off", "may hold only")


def sir(t: Any, x: Any, p: Any) -> Any:
    return em.net(
        em.Flow("S", "I", p.beta * x.S * x.I / p.people, name="infected", infects=True),
        em.Flow("I", "R", p.gamma * x.I),
    )


SHORT = em.Model(sir, {"S": 762, "I": 1, "R": 0}, {"beta": 1.7, "gamma": 0.45, "people": 763}, 18)
LONG = em.Model(sir, {"S": 1e5, "I": 20, "R": 0}, {"beta": 0.3, "gamma": 0.15, "people": 1e5}, 128)


def lasting(size: int, persistence: float, random: np.random.Generator) -> Array:
    shocks = random.standard_normal(size + 100) * np.sqrt(1 - persistence**2)
    return lfilter([1], [1, -persistence], shocks)[100:]


NOISES: dict[str, Noise] = {
    "normal": lambda y, r: y + 0.04 * y.max() * r.standard_normal(len(y)),
    "Poisson": lambda y, r: r.poisson(y),
    "negative binomial": lambda y, r: r.negative_binomial(15, 15 / (15 + y)),
    "lasting": lambda y, r: y + 0.04 * y.max() * lasting(len(y), 0.8, r),
    "lasting counts": lambda y, r: r.poisson(y * np.exp(0.15 * lasting(len(y), 0.8, r))),
    "running total": lambda y, r: r.poisson(np.diff(y, prepend=0).clip(0)).cumsum(),
}


class Study(NamedTuple):
    """A model's `quantity`, seen `every` so many days up to the `last`, and fitted."""

    model: em.Model
    quantity: str
    last: int
    every: int
    noise: str
    likelihood: str | None


STUDIES = [
    Study(model, quantity, last, every, noise, likelihood)
    for model, last in ((SHORT, 14), (LONG, 100))
    for quantity, every, noise, likelihood in [
        ("I", 1, "normal", None),
        ("I", 1, "negative binomial", None),
        ("I", 1, "lasting", None),
        ("I", 1, "lasting counts", None),
        ("R", 1, "running total", None),
        ("I", 1, "normal", "normal"),
        ("I", 1, "Poisson", "poisson"),
        ("I", 1, "negative binomial", "negative binomial"),
        ("I", 1, "negative binomial", "poisson"),
        ("I", 1, "negative binomial", "normal"),
        ("I", 1, "lasting counts", "negative binomial"),
        ("R", 1, "running total", "poisson"),
    ]
] + [Study(LONG, "infected", 98, 7, "negative binomial", "negative binomial")]


def trial(study: Study, seed: int) -> dict[str, float]:
    """Whether the intervals held, and that of a forecast, and whether a warning doubted them."""
    truth, days = study.model, np.arange(study.every, study.model.days + 1, study.every)
    curve = em.simulate(truth)[study.quantity].rolling(study.every).sum()[days].to_numpy()
    seen = NOISES[study.noise](curve, np.random.default_rng(seed))
    series = pd.Series(seen, pd.Index(days, name="day"))
    options: dict[str, Any] = {"quantity": study.quantity, "likelihood": study.likelihood}
    with warnings.catch_warnings(action="ignore", category=em.FitWarning):
        found = em.fit(
            series.loc[: study.last], ["beta", "gamma"], model=truth, starts=1, **options
        )
    held = {
        key: low <= truth.parameters[key] <= high
        for key, _, low, high in found.estimates.itertuples()
    }
    low, high = found.interval(lambda p: p.beta / p.gamma)
    ahead = found.forecast(seed=seed).quantiles
    return held | {
        "R0": low <= truth.parameters["beta"] / truth.parameters["gamma"] <= high,
        "forecast": series[ahead.index].between(ahead[0.025], ahead[0.975]).mean(),
        "warned": any(words in " ".join(found.warnings) for words in ABOUT_INTERVALS),
    }


def coverage(study: Study, trials: int) -> pd.Series:
    return pd.DataFrame([trial(study, seed) for seed in range(trials)]).astype(float).mean()


def main() -> None:
    trials = int(sys.argv[1]) if sys.argv[1:] else 200
    for study in STUDIES:
        shares = "  ".join(f"{k} {share:4.0%}" for k, share in coverage(study, trials).items())
        count, method = study.last // study.every, study.likelihood or "default"
        print(f"{count:>3} {study.quantity:<9}{study.noise:<18}{method:<18}{shares}", flush=True)


if __name__ == "__main__":
    main()
