"""What a run reports each day, as functions of the state. Like the equations, these are traced."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np

from . import equations
from .equations import TINY, Number

# Transmission is taken to go with the square of activity: a contact needs two people to be out.
# Atkeson leaves this elasticity open, and no death count depends on it.
ACTIVITY_ELASTICITY = 2

LABELS = {
    "daily_deaths": "Deaths per day",
    "cumulative_deaths": "Cumulative deaths",
    "susceptible": "Susceptible people",
    "exposed": "Exposed people",
    "infectious": "Infectious people",
    "hospitalized": "People in H",
    "immune": "Immune people",
    "cumulative_infections": "Cumulative infections",
    "effective_r": "Effective reproduction number",
    "seasonal_r0": "Reproduction number before behavior",
    "activity": "Activity (normal = 1)",
    "kappa": "Response to deaths, κ (days)",
    "death_growth": "Growth rate of deaths (per day)",
    "combined_seroprevalence": "Infected or vaccinated (share)",
    "infection_seroprevalence": "Antibodies from infection (share)",
}


def measures(t: Number, x: Any, p: Any) -> dict[str, Number]:
    """The columns of a run's table, then each strain's share of the infectious."""
    carriers, v = x.I + x.Ib, p.strains
    shares = carriers / np.maximum(carriers.sum(), TINY)
    reach = v.transmissibility * (x.S + v.immune_escape * x.R)
    # The original strain takes the weight that the others leave, so day 0 is defined too.
    mean_reach = reach[0] + (shares[1:] * (reach[1:] - reach[0])).sum()
    deaths = equations.death_rate(x, p)
    rates = equations.rates(t, x, p)
    change = equations.death_rate(SimpleNamespace(H=rates["H"], I=rates["I"]), p)  # linear in x
    return {
        "daily_deaths": p.population * deaths,
        "cumulative_deaths": p.population * x.D,
        "susceptible": p.population * x.S,
        "exposed": p.population * (x.E + x.Eb).sum(),
        "infectious": p.population * carriers.sum(),
        "hospitalized": p.population * x.H,
        "immune": p.population * (x.R + x.R_O),
        "cumulative_infections": p.population * x.infections,
        "effective_r": equations.reproduction(t, x, p) * mean_reach,
        "seasonal_r0": p.r0 * np.exp(equations.season(t, p)),
        "activity": equations.response(t, x, p) ** (1 / ACTIVITY_ELASTICITY),
        "kappa": equations.kappa(t, p),
        "death_growth": change / np.maximum(deaths, 1e-14),  # fades below the solver's precision
        "combined_seroprevalence": 1 - x.S,
        "infection_seroprevalence": x.antibodies,
        **{f"{key}_share": share for key, share in zip(v.keys, shares, strict=True)},
    }
