"""How Atkeson's model is best drawn, summed up and fitted."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...checks.quantities import show_briefly
from ...checks.values import Schedule
from ...model.hints import Choice, Event, Hints
from .idle_rules import idle
from .slider_labels import in_words

READINGS: tuple[dict[str, Any], ...] = (
    {"label": "Deaths by {day}", "column": "cumulative_deaths"},
    {"label": "Change from the {reference}", "column": "cumulative_deaths", "compare": "change"},
    {"label": "Peak, on {day}", "take": "highest", "unit": "a day"},
)
EVENTS = (
    Event("Fatigue", "fatigue_date", "fatigue_size", 1),
    Event("Policy on", "mitigation_start", "mitigation"),
    Event("Policy off", "mitigation_end", "mitigation"),
    Event("Vaccine", "vaccination_start", "vaccination_rate"),
)
RESPONSE = Choice("Form of the response", {"exponential": "Exponential", "weitz": "Weitz's"})
# These are part of the format of a stored fit. Any other parameter gets its slider's range.
BOUNDS = {
    "r0": (1.1, 8),
    "kappa": (1e4, 2e7),
    "death_delay": (3, 90),
    "seasonal_size": (0, 2),
    "seasonal_peak": (-200, 165),
    "fatigue_size": (0.02, 1),
    "fatigue_date": (60, 400),
    "fatigue_spread": (2, 90),
}
GRADUAL = ("seasonal_peak", "fatigue_date")  # all other dates switch at midnight
# Past these, a value says more about what the model lacks than about the epidemic.
IMPLAUSIBLE = {
    "r0": (0, 5, "above the estimates for the original strain"),
    "kappa": (0, 1e6, "over four times Atkeson's"),
    "seasonal_size": (0, 1.4, "which cuts transmission by over three quarters"),
    "fatigue_size": (0.05, 1, "which leaves almost no response"),
}
ASSUMED = (  # those that a fit names if it held them fixed
    "r0 kappa seasonal_size seasonal_peak fatigue_size fatigue_date population death_delay "
    "fatality_rate onset_rate recovery_rate"
)


def _summary(run: Any) -> dict[str, str]:
    infections = run["cumulative_infections"].iloc[-1] / run.parameters.population
    return {
        "Total deaths": f"{run.total_deaths:,.0f}",
        "Peak": repr(run.peak),
        "Infections": f"{100 * infections:.1f} per 100 people",
    }


def _assumptions(p: Any, fixed: Mapping[str, Any]) -> str:
    found = [f"{key} {show_briefly(fixed[key])}" for key in ASSUMED.split() if key in fixed]
    found += [f"{v.name} from {v.arrival}" for v in p.variants] or ["no variants"]
    if isinstance(p.vaccination_rate, Schedule):
        found.append("vaccines on a schedule")
    else:
        found.append(
            f"vaccines from {p.vaccination_start}" if p.vaccination_rate else "no vaccines"
        )
    if p.mitigation:
        found.append("mitigation")
    return ", ".join([*found, "and the rest of .fixed"])


def hints_for(p: Any) -> Hints:
    """The hints of some `Parameters`."""
    strains = {"original_share": "Original"} | {f"{v.key}_share": v.name for v in p.variants}
    return Hints(
        people=p.population,
        shown=["daily_deaths"],
        kept=["cumulative_deaths"],
        variants=strains,
        summary=_summary,
        idle=idle,
        reference="paper",
        readings=READINGS,
        events=[*EVENTS, *(Event(v.name, f"{v.key}_arrival") for v in p.variants)],
        choices={"response": RESPONSE},
        shares=[*strains, "combined_seroprevalence", "infection_seroprevalence"],
        limits={"activity": (0, 1)},
        steady=True,
        words=in_words,
        bounds=BOUNDS | {"initial_exposed": (1e-4, p.population / 1000)},
        periodic=["seasonal_peak"],
        gradual=GRADUAL,
        follows={f"{v.key}_fatality_rate": "fatality_rate" for v in p.variants},
        implausible=IMPLAUSIBLE,
        assumptions=_assumptions,
    )
