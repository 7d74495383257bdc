"""What makes Atkeson's equations a `Model`, and what they tell the solvers about themselves."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..checks.quantities import ParameterError
from ..checks.values import UNSET
from . import equations
from .measures import measures

CARRIERS = ("E", "I", "Eb", "Ib")
STATES = ("S", *CARRIERS, "H", "R", "R_O", "D", "infections", "antibodies")
SCALES = {"H": 1e-3, "D": 1e-3}  # a far smaller share than the rest, and behavior hangs on them
ORIGINAL = {
    "transmissibility": 1,
    "fatality_rate": UNSET,
    "arrival": 0,
    "immune_escape": 0,
    "breakthrough_fatality_rate": 0,
}


@dataclass(frozen=True)
class Form:
    """All that changes the equations themselves, and not just a number in them."""

    model: str
    response: str  # "exponential", "weitz" or "own"
    variants: tuple[str, ...]  # their keys

    def extended(self, p: Any) -> Any:
        """`p` with the choice of equations, and with an array of each strain's values."""
        strains = {
            name: np.hstack([value, *(getattr(p, f"{key}_{name}") for key in self.variants)])
            for name, value in ORIGINAL.items()
        }
        own = strains["fatality_rate"]
        strains["fatality_rate"] = np.where(own == UNSET, p.fatality_rate, own)
        strains["seed"] = np.array([0] + [1] * len(self.variants)) / p.population  # one a day
        every = SimpleNamespace(**strains, keys=["original", *self.variants])
        return SimpleNamespace(**vars(p), model=self.model, form=self.response, strains=every)

    def initial(self, p: Any) -> Mapping[str, Any]:
        """The states on day 0."""
        return equations.initial(self.extended(p))

    def rates(self, t: Any, x: Any, p: Any) -> Mapping[str, Any]:
        """Their rates of change."""
        return equations.rates(t, x, self.extended(p))

    def report(self, t: Any, x: Any, p: Any) -> Mapping[str, Any]:
        """The columns of a run."""
        return measures(t, x, self.extended(p))

    def gauge(self, t: Any, x: Any, p: Any) -> Mapping[str, Any]:
        """An error in an ensemble's deaths shows first among those in H who will die."""
        return {"early": p.hospital_fatality * x.H, "total": x.D} if self.model == "seihr" else {}

    def strains(self) -> list[list[str]]:
        """The states of each strain, which shrink and grow together."""
        return [[f"{name}[{i}]" for name in CARRIERS] for i in range(len(self.variants) + 1)]

    def check_hosts(self, x: Mapping[str, Any], p: Mapping[str, Any]) -> None:
        """Refuse a run in which a variant arrives when there is nobody to catch it."""
        arrivals = {key: int(p[f"{key}_arrival"]) for key in self.variants}
        for key, day in arrivals.items():
            days = min(p["seed_days"], p["days"] - day)
            seeds = days * sum(abs(day - other) < p["seed_days"] for other in arrivals.values())
            if day < len(x["S"]) and days > 0:
                hosts = (x["S"][day] + x["R"][day] + x["R_O"][day]) * p["population"]
                if hosts < seeds + 1:
                    raise ParameterError(
                        f"On day {day} there is nobody left to seed with {key}: all are infected "
                        f"or dead. Move {key}_arrival, or make the epidemic milder."
                    )
