"""Answer a textbook's name for a parameter with the model's own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from .quantities import unknown

# Names for one thing. The first is the one in Atkeson's model, if that has any.
SYNONYMS = [
    line.split()
    for line in """
    r0 r_0 rnought r_naught reproduction_number
    beta β transmission_rate infection_rate contact_rate
    recovery_rate gamma γ
    onset_rate sigma σ incubation_rate
    population n pop n_people
    kappa κ
    fatality_rate ifr
    hospital_fatality nu ν
    waning_rate xi ξ
    vaccination_rate lambda lambda_ lam λ vaccination
    initial_exposed e0 i0 initial_infected
    days t_max tmax t_end horizon duration
    start t0 start_date
    """.strip().splitlines()
]
# Names for one over a parameter.
INVERSES = {
    "recovery_rate": ("infectious_days", "infectious_period"),
    "onset_rate": ("latent_period", "incubation_period"),
    "death_delay": ("zeta", "ζ"),
    "waning_rate": ("immunity_days",),
}


def _own(name: str, known: Iterable[str]) -> str | None:
    """The model's name for the same thing."""
    group = next((group for group in SYNONYMS if name.lower() in group), [])
    return next((key for key in known if key.lower() in group), None)


def unknown_parameter(
    name: str, given: Any, values: Mapping[str, Any], beside: Mapping[str, Any] | None = None
) -> str:
    """The message for a parameter that a model with these `values` lacks, given `beside` others."""
    head, number = f"Unknown parameter {name!r}.", isinstance(given, int | float) and given > 0

    def written(key: str, value: Any) -> str:
        return f"write {key}={value:.10g}" if number else f"write {key}=..."

    if own := _own(str(name), values):
        return f"{head} Here it is called {own!r}: {written(own, given)}."
    for key, inverses in INVERSES.items():
        if str(name).lower() in inverses and (own := _own(key, values)):
            return f"{head} Here {own} = 1 / {name}: {written(own, number and 1 / given)}."
    rates = beside if beside and _own("gamma", beside) else values
    gamma = _own("gamma", rates)
    if gamma and isinstance(rate := rates[gamma], int | float) and rate:
        if _own("beta", [str(name)]) and (own := _own("r0", values)):
            how = written(own, number and float(f"{given / rate:.4g}"))
            return f"{head} Here {own} = {name} / {gamma}, and {gamma} is {rate:g}: {how}."
        if _own("r0", [str(name)]) and (own := _own("beta", values)):
            how = written(own, number and float(f"{given * rate:.4g}"))
            rule = f"{own} = {name} × {gamma}, and {gamma} is {rate:g}"
            return f"{head} In an SIR model on shares, {rule}: {how}."
    return unknown("parameter", name, values)
