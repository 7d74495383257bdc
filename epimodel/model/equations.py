"""The model's equations, written once.

These functions use nothing but arithmetic and the few functions of `tracing`, so they accept
floats, arrays and symbols alike. Every solver, the browser's included, is generated from them.

States are shares of the population. `t` is the time in days since day 0, and `day` is the whole
day that `t` lies in: policies switch at midnight. `p` holds the parameters as numbers (see
`system.constants`), with dates counted in days since day 0.
"""

from __future__ import annotations

from math import pi
from typing import Any, NamedTuple

from ..solvers.tracing import at_least, call, cos, exp, maximum, normal_cdf

Number = Any  # a float, an array or a symbol
TINY = 1e-300  # keeps 0/0 at 0


class Strain(NamedTuple):
    """Those who carry one strain; `Eb` and `Ib` were immune to earlier strains."""

    E: Number = 0
    I: Number = 0
    Eb: Number = 0
    Ib: Number = 0


class State(NamedTuple):
    """The compartments, and two running totals that are not compartments."""

    S: Number
    H: Number
    R: Number
    R_O: Number  # recovered from a strain that escapes immunity
    D: Number
    infections: Number
    antibodies: Number  # recoveries, less waning
    strains: list[Strain]


def season(t: Number, p: Any) -> Number:
    """Log transmission relative to its seasonal peak."""
    return p.seasonal_size * (cos(2 * pi * (t - p.seasonal_peak) / 365) - 1) / 2


def kappa(t: Number, p: Any) -> Number:
    """The strength of the response to deaths, which fatigue wears down."""
    fatigue = normal_cdf((t - p.fatigue_date) / p.fatigue_spread)
    return p.kappa * (1 - (1 - p.fatigue_size) * fatigue)


def death_rate(x: State, p: Any) -> Number:
    """Deaths per head per day."""
    if p.model == "sird":
        return p.fatality_rate * p.recovery_rate * x.strains[0].I
    return p.hospital_fatality / p.death_delay * x.H


def response(t: Number, x: State, p: Any) -> Number:
    """The share of transmission that is left once people have reacted to deaths."""
    alarm = kappa(t, p) * maximum(death_rate(x, p), 0)
    if p.response == "exponential":
        return exp(-alarm)
    if p.response == "weitz":
        return 1 / (1 + alarm**p.response_exponent)
    return call(p.response, alarm)


def reproduction(t: Number, day: Number, x: State, p: Any) -> Number:
    """The original strain's reproduction number if everyone were susceptible."""
    mitigation = p.mitigation * during(day, p.mitigation_start, p.mitigation_end)
    return p.r0 * exp(season(t, p) - mitigation) * response(t, x, p)


def during(day: Number, first: Number, end: Number) -> Number:
    """1 from day `first` up to but not including day `end`, and 0 otherwise."""
    return at_least(day, first) * (1 - at_least(day, end))


def vaccination(day: Number, p: Any) -> Number:
    """The share of the susceptible who are vaccinated per day."""
    return p.vaccination_rate * at_least(day, p.vaccination_start)


def seihr(t: Number, day: Number, x: State, p: Any) -> State:
    """The rate of change of every compartment in Atkeson's model."""
    sigma, gamma, xi = p.onset_rate, p.recovery_rate, p.waning_rate
    zeta, nu = 1 / p.death_delay, p.hospital_fatality
    beta = gamma * reproduction(t, day, x, p)

    infected = breakthroughs = seeded = to_H = to_R = to_R_O = 0
    strains = []
    for (E, I, Eb, Ib), v in zip(x.strains, p.strains, strict=True):
        force = v.transmissibility * beta * (I + Ib)
        seed = v.seed * during(day, v.arrival, v.arrival + p.seed_days)
        first, again = force * x.S, force * v.immune_escape * x.R
        strains.append(
            Strain(
                E=first + seed - sigma * E,
                I=sigma * E - gamma * I,
                Eb=again - sigma * Eb,
                Ib=sigma * Eb - gamma * Ib,
            )
        )
        severe = gamma * (v.fatality_rate / nu * I + v.breakthrough_fatality_rate / nu * Ib)
        mild = gamma * (I + Ib) - severe
        escapes = at_least(v.immune_escape, TINY)
        infected, breakthroughs, seeded = infected + first, breakthroughs + again, seeded + seed
        to_H, to_R, to_R_O = to_H + severe, to_R + (1 - escapes) * mild, to_R_O + escapes * mild

    # Seeds come from S. The immune have the weight of one person between them, so that they
    # stand in only when S is down to its last few people.
    one = 1 / p.population
    draw = seeded / maximum(x.S + one * (x.R + x.R_O), TINY)
    vaccinated, survivors = vaccination(day, p) * x.S, (1 - nu) * zeta * x.H
    return State(
        S=xi * (x.R + x.R_O) - infected - vaccinated - draw * x.S,
        H=to_H - zeta * x.H,
        R=to_R + survivors + vaccinated - breakthroughs - (xi + draw * one) * x.R,
        R_O=to_R_O - (xi + draw * one) * x.R_O,
        D=death_rate(x, p),
        infections=infected + breakthroughs + seeded,
        antibodies=to_R + to_R_O + survivors - xi * x.antibodies,
        strains=strains,
    )


def sird(t: Number, day: Number, x: State, p: Any) -> State:
    """The same with no E and no H: infections show up in deaths at once. SIR is `kappa = 0`."""
    I, gamma, xi = x.strains[0].I, p.recovery_rate, p.waning_rate
    infected = gamma * reproduction(t, day, x, p) * I * x.S
    vaccinated, recovered = vaccination(day, p) * x.S, (1 - p.fatality_rate) * gamma * I
    return State(
        S=xi * x.R - infected - vaccinated,
        H=0,
        R=recovered + vaccinated - xi * x.R,
        R_O=0,
        D=death_rate(x, p),
        infections=infected,
        antibodies=recovered - xi * x.antibodies,
        strains=[Strain(I=infected - gamma * I)],
    )


def rates(t: Number, day: Number, x: State, p: Any) -> State:
    """The rates of change under the model that `p` names."""
    return (sird if p.model == "sird" else seihr)(t, day, x, p)


def initial_state(p: Any) -> State:
    """Day 0: a few people carry the original strain and the rest are susceptible."""
    few = p.initial_exposed / p.population
    original = Strain(I=few) if p.model == "sird" else Strain(E=few)
    strains = [original, *(Strain() for _ in p.strains[1:])]
    return State(S=1 - few, H=0, R=0, R_O=0, D=0, infections=few, antibodies=0, strains=strains)
