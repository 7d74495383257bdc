"""Atkeson's model with three age groups. It is our extension, and is in none of his papers.

Each state has an entry for each group, as a share of the whole population. Those with a strain have
a row for each strain too. With identical groups it gives his run.
"""

from __future__ import annotations

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..atkeson import equations
from ..atkeson.forms import ORIGINAL, Form
from ..atkeson.hints.declared import GRADUAL
from ..atkeson.parameters import Parameters
from ..atkeson.scenarios import resolve
from ..checks.quantities import ParameterError
from ..model.definition import Model
from ..model.hints import Hints

GROUPS = ["Under 50", "50 to 64", "65 and over"]
# Americans in each decade of age, in millions, from the covasim package. The last is 80 to 89 here.
DECADES = [39.72, 42.33, 46.09, 44.67, 40.35, 42.12, 38.49, 24.08, 13.15]
_PEOPLE = np.repeat(DECADES, 10) / sum(DECADES) / 10
_FATALITY = 10 ** (-3.27 + 0.0524 * (np.arange(90) + 0.5)) / 100  # Levin and others (2020)
SHARES = np.add.reduceat(_PEOPLE, [0, 50, 65])
RISKS = np.add.reduceat(_PEOPLE * _FATALITY, [0, 50, 65]) / SHARES / (_PEOPLE @ _FATALITY)
COPIED = "r0 kappa fatality_rate seasonal_size seasonal_peak fatigue_size fatigue_date waning_rate"


def mixing(p: Any) -> Any:
    """How much each group's infectious share puts each group at risk, when nobody is careful.

    A share `own_age` of contacts is within one's group, and the rest are with whoever is out. The
    whole is scaled so that its largest eigenvalue is 1, and so `r0` keeps its meaning.
    """
    out = p.contacts * p.share
    matrix = p.contacts[:, None] * (p.own_age * np.eye(3) + (1 - p.own_age) * out / out.sum())
    power = matrix
    for _ in range(7):
        power = power @ power
        power = power / power.sum()
    return matrix / (matrix @ power).sum()


def by_age(scenario: Any = "2023/baseline", /, **changes: Any) -> Model:
    """A scenario as a `Model` with three age groups: under 50, 50 to 64, and 65 and over.

    Five parameters have a value for each group. `share` is its share of the people. `risk`
    multiplies its fatality rates, by default as Levin and others found. `caution` multiplies its
    kappa, `contacts` is how many people it meets, and `vaccination_rate` is its own. `own_age` is
    the share of contacts kept within a group. By default, only `share` and `risk` differ by age.

    It also has the scenario's `r0`, `kappa`, `fatality_rate`, `waning_rate`, season and fatigue. If
    the scenario's `response` is a function, each group applies it with its own kappa. It reports
    `daily_deaths`, the `oldest_share` of them, and `cumulative_deaths`, and by group `deaths`,
    `dead` and `infected`.
    """
    base = resolve(scenario)
    plain = all(isinstance(v, float) for v in (base.mitigation, base.vaccination_rate))
    if not (base.model == "seihr" and base.response != "weitz" and plain):
        raise ParameterError(
            "by_age needs the SEIHR model with no schedule, and the exponential response or a "
            "function. Give a schedule of vaccination to by_age itself."
        )
    values, ones = base.values(), [1, 1, 1]
    own = {"share": SHARES, "risk": RISKS, "caution": ones, "contacts": ones, "own_age": 0}
    own["vaccination_rate"] = [base.vaccination_rate] * 3
    copied = [*COPIED.split(), "fatigue_spread", "vaccination_start"]
    named = {"caution": "Caution", "contacts": "Contacts", "vaccination_rate": "Vaccination rate"}
    labels: dict[str, Any] = {
        key: [f"{label}, {group.lower()}" for group in GROUPS] for key, label in named.items()
    }
    labels |= dict.fromkeys(["deaths", "dead", "infected"], GROUPS)
    labels |= {"daily_deaths": "Deaths per day", "own_age": "Contacts kept to one's own age"}
    labels |= {"oldest_share": "Share of deaths at 65 and over"}
    ranges = dict.fromkeys(["share", "contacts"], (1e-6, np.inf)) | {"own_age": (0, 1)}
    ranges |= dict.fromkeys(["risk", "caution", "vaccination_rate", "kappa", "r0"], (0, np.inf))
    each = _Equations(base)
    return Model(
        each.rates,
        each.initial,
        {key: values[key] for key in copied} | own,
        base.days,
        start=base.start,
        report=each.report,
        labels=labels,
        units={"vaccination_rate": "a day", "caution": "× κ"},
        ranges=ranges,
        hints=Hints(people=base.population, gradual=GRADUAL),
    ).replace(**changes)


class _Equations:
    """Atkeson's flows, with each group's own force of infection and fatality rates."""

    def __init__(self, base: Parameters) -> None:
        self.base, self.fixed = base, base.problem().numbers
        self.form = Form("seihr", "exponential", tuple(variant.key for variant in base.variants))

    def whole(self, p: Any) -> Any:
        """`p` with what the scenario holds fixed, and with a row for each strain."""
        whole = self.form.extended(SimpleNamespace(**{**self.fixed, **vars(p)}))
        strains = whole.strains
        for name in [*ORIGINAL, "seed"]:
            setattr(strains, name, getattr(strains, name)[:, None])
        strains.fatality_rate = strains.fatality_rate * p.risk
        strains.breakthrough_fatality_rate = strains.breakthrough_fatality_rate * p.risk
        return whole

    def initial(self, p: Any) -> dict[str, Any]:
        share = p.share / p.share.sum()
        first = equations.initial(self.whole(p)) | {"infections": 0}
        return {name: np.multiply.outer(value, share) for name, value in first.items()}

    def activity(self, alarm: Any) -> Any:
        """How much each group goes out. A meeting takes two, so it is the root of the response."""
        if callable(response := self.base.response):
            return np.sqrt(np.array([response(each) for each in np.maximum(alarm, 0)]))
        return np.exp(-alarm / 2)

    def rates(self, t: Any, x: Any, p: Any) -> Mapping[str, Any]:
        p, share = self.whole(p), p.share / p.share.sum()
        deaths = equations.death_rate(x, p).sum()
        activity = self.activity(p.caution * equations.kappa(t, p) * deaths)
        beta = p.recovery_rate * p.r0 * np.exp(equations.season(t, p) - equations.mitigation(t, p))
        met = (activity * (x.I + x.Ib) / share) @ mixing(p).T
        force = p.strains.transmissibility * beta * activity * met
        return equations.seihr_flows(t, x, p, force)

    def report(self, t: Any, x: Any, p: Any) -> dict[str, Any]:
        deaths = self.base.population * equations.death_rate(x, self.whole(p))
        dead = self.base.population * x.D
        totals = {"daily_deaths": deaths.sum(), "cumulative_deaths": dead.sum()}
        some = deaths + 1e-30 * p.share * p.risk  # so that day 0 has a share too
        totals["oldest_share"] = some[2] / np.maximum(some.sum(), equations.TINY)
        infected = x.infections * p.share.sum() / p.share
        return {**totals, "deaths": deaths, "dead": dead, "infected": infected}
