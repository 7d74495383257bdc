"""The settings of Atkeson's model that cannot change a run, and why."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any

from ...checks import values as parts
from ...checks.quantities import quantities
from ...tracing.idle_settings import is_late, period

# Some parameters, and another that makes them idle when it has this value.
SWITCHES = [
    ("mitigation_start mitigation_end", "mitigation", 0),
    ("vaccination_start", "vaccination_rate", 0),
    ("seasonal_peak", "seasonal_size", 0),
    ("fatigue_date fatigue_spread", "fatigue_size", 1),
    ("fatigue_size fatigue_date fatigue_spread response_exponent", "kappa", 0),
    ("response_exponent", "response", "exponential"),
    ("onset_rate death_delay hospital_fatality", "model", "sird"),
]
Reasons = Iterator[tuple[str, str]]


def _dated(old: Any, new: Any) -> Reasons:
    """Atkeson's policies and variants that fall outside the run."""
    outside = f"is outside {period(new)}"
    first, last = new.mitigation_start, new.mitigation_end
    if isinstance(new.mitigation, float) and new.mitigation:
        if is_late(new, first) or last <= new.start:
            span = f"{parts.show_when(first)} to {parts.show_when(last)}"
            fix = "Set mitigation_start and mitigation_end, or give a schedule"
            yield "mitigation", f"its window, {span}, {outside}. {fix}"
        elif first == last:
            yield "mitigation", "mitigation_start and mitigation_end are the same day"
    rate, day = new.vaccination_rate, new.vaccination_start
    if isinstance(rate, float) and rate and is_late(new, day):
        yield "vaccination_rate", f"vaccination_start, {parts.show_when(day)}, {outside}"
    before = old.values()
    for key, day in new.values().items():
        sudden = key.endswith(("_start", "_end", "_arrival")) and key in before
        if sudden and is_late(new, min(day, before[key])):
            yield key, f"{parts.show_when(day)} {outside}, and so is the date that it replaces"
    for variant in new.variants:
        if is_late(new, variant.arrival):
            day = parts.show_when(variant.arrival)
            for name in quantities(variant).keys() - {"arrival"}:
                yield f"{variant.key}_{name}", f"{variant.name}'s arrival, {day}, {outside}"


def _switched(model: Any, given: Collection[str]) -> Reasons:
    """Atkeson's parameters that another turns off. Given together, they are a sweep through 0."""
    values = model.values() | {"response": model.response, "model": model.model}
    escapes = [
        (f"{v.key}_breakthrough_fatality_rate", f"{v.key}_immune_escape", 0) for v in model.variants
    ]
    for keys, switch, off in SWITCHES + escapes:
        if values[switch] == off and switch not in given:
            yield from ((key, f"{switch} is {off!r}. Set that too") for key in keys.split())
    if all(is_late(model, variant.arrival) for variant in model.variants):
        yield "seed_days", "no variant arrives during the run"


def idle(
    old: Any, new: Any, given: Collection[str], moved: Collection[str], whole: bool
) -> dict[str, str]:
    """The reason for each of the `moved` that is idle. See `warn_if_idle`."""
    reasons = dict(_switched(new, given)) if whole else {}
    reasons |= dict(_dated(old, new))
    judged = {*moved, "mitigation"} if whole else moved  # a model made with it has no changes
    return {key: reason for key, reason in reasons.items() if key in judged}
