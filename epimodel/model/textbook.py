"""The simpler models that SEIHR is compared with, and results that have a closed form."""

from __future__ import annotations

import math

from scipy.optimize import brentq

from ..inputs.quantities import ParameterError, Quantity
from .parameters import Parameters
from .scenarios import resolve

_R0 = Quantity("", "", "", "", high=1000)
_SHARE = Quantity("", "", "share of the population", "")


def sird(parameters: Parameters | str) -> Parameters:
    """The behavioral SIRD model with the same R0, generation time and shocks, and one strain."""
    p = resolve(parameters)
    if p.model == "sird":
        return p
    generation = 1 / p.onset_rate + 1 / p.recovery_rate
    return p.replace(model="sird", variants=(), recovery_rate=1 / generation)


def sir(parameters: Parameters | str) -> Parameters:
    """Plain SIR with the same R0 and generation time: no behavior, seasons, policy or waning."""
    return sird(parameters).replace(
        kappa=0, seasonal_size=0, mitigation=0, vaccination_rate=0, waning_rate=0
    )


def herd_immunity(r0: float) -> float:
    """The immune share above which infections decline: 1 - 1/R0."""
    return 1 - 1 / max(float(_R0.check("r0", r0)), 1)


def final_size(r0: float) -> float:
    """The share that an unchecked epidemic infects: the largest root of z = 1 - exp(-R0 z)."""
    r0 = _R0.check("r0", r0)
    if r0 <= 1 + 1e-9:
        return 0.0
    return float(brentq(lambda z: z + math.expm1(-r0 * z), herd_immunity(r0), 1, xtol=1e-15))


def plateau(parameters: Parameters | str, susceptible: float = 1.0) -> float:
    """The deaths per day at which behavior holds the effective reproduction number at 1.

    This is for the original strain, at the seasonal peak and before fatigue.
    """
    p = resolve(parameters)
    reach = p.r0 * _SHARE.check("susceptible", susceptible)
    if callable(p.response):
        raise ParameterError("plateau has no formula for a custom response: simulate it instead.")
    if reach <= 1:
        return 0.0
    if p.kappa == 0:
        return math.inf
    alarm = (reach - 1) ** (1 / p.response_exponent) if p.response == "weitz" else math.log(reach)
    return float(p.population * alarm / p.kappa)
