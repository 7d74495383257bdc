"""Atkeson's equations, written once. Every solver, the browser's included, is generated from them.

They are ordinary NumPy, like the `rates` of any `Model`. `t` is the time in days since day 0, `x`
holds the states as shares of the population, and `p` holds the parameters, with dates in days.
`x.E`, `x.I`, `x.Eb` and `x.Ib` are arrays with an entry for each strain, as is everything in
`p.strains`. Those in `Eb` and `Ib` were immune to earlier strains.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import ndtr as normal_cdf

Number = Any  # a float, an array or a symbol
TINY = 1e-300  # keeps 0/0 at 0


def season(t: Number, p: Any) -> Number:
    """Log transmission relative to its seasonal peak."""
    return p.seasonal_size * (np.cos(2 * np.pi * (t - p.seasonal_peak) / 365) - 1) / 2


def kappa(t: Number, p: Any) -> Number:
    """The strength of the response to deaths, which fatigue wears down."""
    fatigue = normal_cdf((t - p.fatigue_date) / p.fatigue_spread)
    return p.kappa * (1 - (1 - p.fatigue_size) * fatigue)


def death_rate(x: Any, p: Any) -> Number:
    """Deaths per head per day."""
    if p.model == "sird":
        return p.fatality_rate * p.recovery_rate * x.I[0]
    return p.hospital_fatality / p.death_delay * x.H


def response(t: Number, x: Any, p: Any) -> Number:
    """The share of transmission that is left once people have reacted to deaths."""
    if p.form == "exponential":
        return np.exp(-kappa(t, p) * death_rate(x, p))
    alarm = kappa(t, p) * np.maximum(death_rate(x, p), 0)
    return 1 / (1 + alarm**p.response_exponent) if p.form == "weitz" else p.response(alarm)


def mitigation(t: Number, p: Any) -> Number:
    """The fall in log transmission that policy adds: within its dates, or by its schedule."""
    within = (t >= p.mitigation_start) & (t < p.mitigation_end)
    return p.mitigation * (within | (t >= p.mitigation_scheduled))


def vaccination(t: Number, p: Any) -> Number:
    """The share of the susceptible who are vaccinated per day."""
    return p.vaccination_rate * ((t >= p.vaccination_start) | (t >= p.vaccination_rate_scheduled))


def reproduction(t: Number, x: Any, p: Any) -> Number:
    """The original strain's reproduction number if everyone were susceptible."""
    return p.r0 * np.exp(season(t, p) - mitigation(t, p)) * response(t, x, p)


def seihr(t: Number, x: Any, p: Any) -> dict[str, Number]:
    """The rate of change of every state in Atkeson's model."""
    sigma, gamma, xi, v = p.onset_rate, p.recovery_rate, p.waning_rate, p.strains
    zeta, nu = 1 / p.death_delay, p.hospital_fatality
    beta = gamma * reproduction(t, x, p)

    force = v.transmissibility * beta * (x.I + x.Ib)
    first, again = force * x.S, force * v.immune_escape * x.R
    seed = v.seed * ((t >= v.arrival) & (t < v.arrival + p.seed_days))
    severe = gamma * v.fatality_rate / nu * x.I + gamma * v.breakthrough_fatality_rate / nu * x.Ib
    mild = gamma * x.I + gamma * x.Ib - severe
    escapes = v.immune_escape > 0
    to_R, to_R_O = ((1 - escapes) * mild).sum(), (escapes * mild).sum()
    vaccinated, survivors = vaccination(t, p) * x.S, (1 - nu) * zeta * x.H

    # Seeds come from S. The immune have the weight of one person between them, so that they
    # stand in only when S is down to its last few people.
    one = 1 / p.population
    draw = seed.sum() / np.maximum(x.S + one * (x.R + x.R_O), TINY)
    return {
        "S": xi * x.R + xi * x.R_O - first.sum() - vaccinated - draw * x.S,
        "E": first + seed - sigma * x.E,
        "I": sigma * x.E - gamma * x.I,
        "Eb": again - sigma * x.Eb,
        "Ib": sigma * x.Eb - gamma * x.Ib,
        "H": severe.sum() - zeta * x.H,
        "R": to_R + survivors + vaccinated - again.sum() - (xi + draw * one) * x.R,
        "R_O": to_R_O - (xi + draw * one) * x.R_O,  # recovered from a strain that escapes immunity
        "D": death_rate(x, p),
        # Two running totals that are not compartments.
        "infections": first.sum() + again.sum() + seed.sum(),
        "antibodies": to_R + to_R_O + survivors - xi * x.antibodies,
    }


def sird(t: Number, x: Any, p: Any) -> dict[str, Number]:
    """The same with no E and no H: infections show up in deaths at once. SIR is `kappa = 0`."""
    I, gamma, xi = x.I[0], p.recovery_rate, p.waning_rate
    infected = gamma * reproduction(t, x, p) * I * x.S
    vaccinated, recovered = vaccination(t, p) * x.S, (1 - p.fatality_rate) * gamma * I
    return {
        "S": xi * x.R - infected - vaccinated,
        "I": np.array([infected - gamma * I]),
        "R": recovered + vaccinated - xi * x.R,
        "D": death_rate(x, p),
        "infections": infected,
        "antibodies": recovered - xi * x.antibodies,
        **dict.fromkeys(["E", "Eb", "Ib", "H", "R_O"], 0),
    }


def rates(t: Number, x: Any, p: Any) -> dict[str, Number]:
    """The rates of change under the model that `p` names."""
    return (sird if p.model == "sird" else seihr)(t, x, p)


def initial(p: Any) -> dict[str, Number]:
    """Day 0: a few people carry the original strain and the rest are susceptible."""
    few, nobody = p.initial_exposed / p.population, [0] * len(p.strains.seed)
    strains = dict.fromkeys(["E", "I", "Eb", "Ib"], nobody)
    strains["I" if p.model == "sird" else "E"] = [few, *nobody[1:]]
    empty = dict.fromkeys(["H", "R", "R_O", "D", "antibodies"], 0)
    return {"S": 1 - few, **strains, **empty, "infections": few}
