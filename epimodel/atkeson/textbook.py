"""The simpler models that SEIHR is compared with, and the height of its plateau."""

from __future__ import annotations

import math

from ..checks.quantities import ParameterError, number_between
from .parameters import Parameters
from .scenarios import resolve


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


def plateau(parameters: Parameters | str, susceptible: float = 1.0) -> float:
    """The deaths per day at which behavior holds the effective reproduction number at 1.

    This is for the original strain, at the seasonal peak and before fatigue.
    """
    p = resolve(parameters)
    reach = p.r0 * number_between("susceptible", susceptible, 0, 1, "share of the population")
    if callable(p.response):
        raise ParameterError("plateau has no formula for a custom response: simulate it instead.")
    if reach <= 1:
        return 0.0
    if p.kappa == 0:
        return math.inf
    alarm = (reach - 1) ** (1 / p.response_exponent) if p.response == "weitz" else math.log(reach)
    return float(p.population * alarm / p.kappa)
