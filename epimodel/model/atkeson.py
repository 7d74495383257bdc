"""Atkeson's equations as a `Model`, with what they tell the solvers about themselves."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import date
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..inputs.quantities import ParameterError
from ..inputs.values import UNSET, Schedule
from ..solvers.problem import Declaration, Problem
from ..solvers.system import Functions
from . import equations
from .definition import Model
from .measures import LABELS, measures

CARRIERS = ("E", "I", "Eb", "Ib")
STATES = ("S", *CARRIERS, "H", "R", "R_O", "D", "infections", "antibodies")
SCALES = {
    "H": 1e-3,
    "D": 1e-3,
}  # deaths are a far smaller share than the rest, and behavior hangs on them


class Atkeson(Model):
    """The equations of `Parameters`, which adds the values."""

    variants: tuple[Any, ...]
    response: str | Callable[[float], float]
    model: str

    @property
    def _shape(self) -> tuple[Any, ...]:
        """All that changes the equations themselves, and not just a number in them."""
        form = self.response if isinstance(self.response, str) else "own"
        return self.model, form, tuple(variant.key for variant in self.variants)

    def _extended(self, p: Any) -> Any:
        """`p` with the choice of equations, and with an array of each strain's values."""
        model, form, keys = self._shape
        original = {"transmissibility": 1, "fatality_rate": UNSET, "arrival": 0}
        original |= {"immune_escape": 0, "breakthrough_fatality_rate": 0}
        strains = {
            name: np.hstack([value, *(p[f"{key}_{name}"] for key in keys)])
            for name, value in original.items()
        }
        own = strains["fatality_rate"]
        strains["fatality_rate"] = np.where(own == UNSET, p.fatality_rate, own)
        strains["seed"] = np.array([0, *[1] * len(keys)]) / p.population  # one person a day
        every = SimpleNamespace(**strains, keys=["original", *keys])
        return SimpleNamespace(**vars(p), model=model, form=form, strains=every)

    def describe(self, key: str) -> tuple[str, str]:
        """The label of a column or a parameter, and a parameter's unit."""
        names = {"original": "The original"} | {v.key: v.name for v in self.variants}
        shares = {f"{key}_share": f"{name}'s share of infections" for key, name in names.items()}
        if key in LABELS or key not in self.values():
            return (LABELS | shares).get(key, key), ""
        return self.quantity(key).label, self.quantity(key).unit

    def problem(self) -> Problem:
        """The equations and their values, as the solvers take them."""
        values = self.values()
        for name in ("mitigation", "vaccination_rate"):
            timed = isinstance(values[name], Schedule)
            values[f"{name}_scheduled"] = values[name].steps[0][0] if timed else date.max
        if callable(self.response):
            values["response"] = self.response
        functions = Functions(
            lambda p: equations.initial(self._extended(p)),
            lambda t, x, p: equations.rates(t, x, self._extended(p)),
            lambda t, x, p: measures(t, x, self._extended(p)),
            _gauge if self.model == "seihr" else None,
        )
        strains = [[f"{name}[{i}]" for name in CARRIERS] for i in range(len(self.variants) + 1)]
        declared = Declaration(
            functions,
            values,
            self.days,
            self.start,
            ranges=dict.fromkeys(STATES, (0, np.inf)),
            scales=SCALES,
            groups=strains,
            smooth=True,
            key=self._shape,
            check=self._check_hosts,
        )
        return Problem.of(declared)

    def _check_hosts(self, x: Mapping[str, Any], p: Mapping[str, Any]) -> None:
        arrivals = {v.key: int(p[f"{v.key}_arrival"]) for v in self.variants}
        for key, day in arrivals.items():
            days = min(p["seed_days"], self.days - day)
            seeds = days * sum(abs(day - other) < p["seed_days"] for other in arrivals.values())
            if day < len(x["S"]) and days > 0:
                hosts = (x["S"][day] + x["R"][day] + x["R_O"][day]) * p["population"]
                if hosts < seeds + 1:
                    raise ParameterError(
                        f"On day {day} there is nobody left to seed with {key}: all are infected "
                        f"or dead. Move {key}_arrival, or make the epidemic milder."
                    )


def _gauge(t: Any, x: Any, p: Any) -> dict[str, Any]:
    """An error in an ensemble's deaths shows first among those in H who will die."""
    return {"early": p.hospital_fatality * x.H, "total": x.D}
