"""Atkeson's equations, written once. Every solver, the browser's included, is generated from them.

They are ordinary NumPy, like the `rates` of any `Model`. `t` is the time in days since day 0, `x`
holds the states as shares of the population, and `p` holds the parameters, with dates in days.
`x.E`, `x.I`, `x.Eb` and `x.Ib` are arrays with an entry for each strain, as is everything in
`p.strains`. Those in `Eb` and `Ib` were immune to earlier strains. `infections` is a running total,
and `antibodies` is the share who have them from infection. Neither is a compartment.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..model.flows import Flow, net
from ..tracing.symbols import normal_cdf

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


def seihr(t: Number, x: Any, p: Any) -> Mapping[str, Number]:
    """Atkeson's model, in which everyone meets everyone."""
    beta = p.recovery_rate * reproduction(t, x, p)
    force = p.strains.transmissibility * beta * (x.I + x.Ib)
    return seihr_flows(t, x, p, force)


def seihr_flows(t: Number, x: Any, p: Any, force: Number) -> Mapping[str, Number]:
    """All of its flows, given each strain's force of infection: a susceptible's risk per day."""
    sigma, gamma, xi, v = p.onset_rate, p.recovery_rate, p.waning_rate, p.strains
    zeta, nu = 1 / p.death_delay, p.hospital_fatality

    # The shares of infections that go to H, and the people who recover without it.
    severe, severe_b = v.fatality_rate / nu, v.breakthrough_fatality_rate / nu
    mild, mild_b = gamma * (1 - severe) * x.I, gamma * (1 - severe_b) * x.Ib
    survivors = (1 - nu) * zeta * x.H
    escapes = v.immune_escape > 0  # those who recover from such a strain go to R_O
    return net(
        Flow("S", "E", force * x.S, "infections", infects=True),
        Flow("R", "Eb", force * v.immune_escape * x.R, "infections", infects=True),
        Flow("E", "I", sigma * x.E),
        Flow("Eb", "Ib", sigma * x.Eb),
        Flow("I", "H", gamma * severe * x.I),
        Flow("Ib", "H", gamma * severe_b * x.Ib),
        Flow("I", "R", (1 - escapes) * mild),
        Flow("Ib", "R", (1 - escapes) * mild_b),
        Flow("I", "R_O", escapes * mild),
        Flow("Ib", "R_O", escapes * mild_b),
        Flow("H", "D", death_rate(x, p)),
        Flow("H", "R", survivors),
        Flow("S", "R", vaccination(t, p) * x.S),
        Flow("R", "S", xi * x.R),
        Flow("R_O", "S", xi * x.R_O),
        seeds(t, x, p),
        antibodies=(mild + mild_b).sum(axis=0) + survivors - xi * x.antibodies,
    )


def seeds(t: Number, x: Any, p: Any) -> list[Flow]:
    """One person a day catches a variant as it arrives.

    They come from S. The immune have the weight of one person between them, so that they stand in
    only when S is down to its last few people.
    """
    v, one = p.strains, 1 / p.population
    arriving = v.seed * ((t >= v.arrival) & (t < v.arrival + p.seed_days))
    risk = arriving / np.maximum(np.sum(x.S + one * (x.R + x.R_O)), TINY)
    return [
        Flow("S", "E", risk * x.S, "infections"),
        Flow("R", "E", risk * one * x.R, "infections"),
        Flow("R_O", "E", risk * one * x.R_O, "infections"),
    ]


def sird(t: Number, x: Any, p: Any) -> Mapping[str, Number]:
    """The same with no E and no H: infections show up in deaths at once. SIR is `kappa = 0`."""
    gamma, xi = p.recovery_rate, p.waning_rate
    recovered = (1 - p.fatality_rate) * gamma * x.I[0]
    return net(
        Flow("S", "I[0]", gamma * reproduction(t, x, p) * x.I[0] * x.S, "infections", infects=True),
        Flow("I[0]", "R", recovered),
        Flow("I[0]", "D", death_rate(x, p)),
        Flow("S", "R", vaccination(t, p) * x.S),
        Flow("R", "S", xi * x.R),
        dict.fromkeys(["E", "Eb", "Ib", "H", "R_O"], 0),
        antibodies=recovered - xi * x.antibodies,
    )


def rates(t: Number, x: Any, p: Any) -> Mapping[str, Number]:
    """The rates of change under the model that `p` names."""
    return sird(t, x, p) if p.model == "sird" else seihr(t, x, p)


def initial(p: Any) -> dict[str, Number]:
    """Day 0: a few people carry the original strain and the rest are susceptible."""
    few, nobody = p.initial_exposed / p.population, [0] * len(p.strains.seed)
    strains = dict.fromkeys(["E", "I", "Eb", "Ib"], nobody)
    strains["I" if p.model == "sird" else "E"] = [few, *nobody[1:]]
    empty = dict.fromkeys(["H", "R", "R_O", "D", "antibodies"], 0)
    return {"S": 1 - few, **strains, **empty, "infections": few}
