"""Each paper's runs, as named sets of parameters."""

from __future__ import annotations

from datetime import date, timedelta
from functools import cache
from math import log
from typing import Any

from ..checks.quantities import ParameterError, quantities, unknown
from ..model.definition import Model
from ..tracing.idle_settings import warn_if_idle
from .parameters import Parameters, Variant


@cache
def _catalog() -> dict[str, tuple[Parameters, str]]:
    day0, alpha = Parameters().start, date(2020, 12, 1)
    us = Parameters(
        seasonal_size=0.35,
        seasonal_peak=day0 - timedelta(20),
        fatigue_size=0.375,
        fatigue_date=day0 + timedelta(285),
        fatigue_spread=15,
        variants=(Variant("Alpha", alpha, 5 / 3),),
    )
    uk = Parameters(
        population=67.9e6,
        initial_exposed=10,
        r0=3.6,
        kappa=140_000,
        seasonal_size=1,
        seasonal_peak=day0 - timedelta(15),
        fatigue_size=0.575,
        fatigue_date=day0 + timedelta(305),
        fatigue_spread=8,
        variants=(Variant("Alpha", date(2020, 9, 1), 5 / 3.6),),
    )
    bpea = us.replace(days=1825)
    vaccine = bpea.replace(vaccination_rate=0.004)
    appendix = vaccine.replace(alpha_transmissibility=1.5)
    latest = appendix.replace(
        days=1219,
        hospital_fatality=1,
        waning_rate=1 / 1095,
        variants=(
            Variant("Alpha", alpha, 1.5),
            Variant("Delta", date(2021, 4, 25), 1.5 * 1.75),
            Variant("Omicron", date(2021, 11, 6), 1.5 * 1.75 * 2.45, 0.002, 1 / 25, 0.00004),
        ),
    )
    early = latest.vaccination_start - timedelta(180)
    weitz = Parameters(
        population=1e7,
        initial_exposed=1,
        onset_rate=1 / 2,
        recovery_rate=1 / 6,
        fatality_rate=0.01,
        hospital_fatality=1,
        death_delay=14,
        response="weitz",
        kappa=1e7 / 50,  # transmission halves at 50 deaths a day
        days=400,
    )
    # fmt: off
    catalog = {
        "nber/us": (us, "US with seasons, fatigue and Alpha; no vaccine"),
        "nber/uk": (uk, "UK with seasons, fatigue and Alpha; no vaccine"),
        "bpea/no-vaccine": (bpea, "nber/us over five years"),
        "bpea/no-behavior": (us.replace(kappa=0), "No response to deaths"),
        "bpea/mitigation": (bpea.replace(mitigation=log(2)), "Transmission halved for two years"),
        "bpea/vaccine": (vaccine, "Vaccines from January 2021"),
        "bpea/mitigation-vaccine": (vaccine.replace(mitigation=log(2)), "Mitigation and vaccines"),
        "bpea/waning": (vaccine.replace(waning_rate=1 / 547.5), "Immunity that lasts 18 months"),
        "appendix/baseline": (appendix, "Vaccines, and Alpha only 50% more transmissible"),
        "appendix/mitigation-vaccine": (appendix.replace(mitigation=0.5), "With mitigation too"),
        "2023/baseline": (latest, "Alpha, Delta, Omicron, vaccines and waning, to June 2023"),
        "2023/no-vaccine": (latest.replace(vaccination_rate=0), "No vaccines"),
        "2023/no-behavior": (latest.replace(kappa=0), "No response to deaths"),
        "2023/early-vaccine": (latest.replace(vaccination_start=early), "Vaccines 180 days sooner"),
        "2023/strong-behavior": (latest.replace(fatigue_size=1), "The response never tires"),
        "2023/weak-behavior": (
            latest.replace(fatigue_size=1, kappa=0.375 * latest.kappa), "Tired from the start"),
    }
    # fmt: on
    ablations: dict[str, tuple[dict[str, float], str]] = {
        "no-seasonality": ({"seasonal_size": 0}, "without seasons"),
        "no-fatigue": ({"fatigue_size": 1}, "without fatigue"),
        "neither": ({"seasonal_size": 0, "fatigue_size": 1}, "without seasons or fatigue"),
        "short-delay": ({"death_delay": 0.1}, "with a stay in H of 0.1 days"),
    }
    for base, prefix in [
        ("nber/us", "nber/us-"),
        ("nber/uk", "nber/uk-"),
        ("appendix/baseline", "appendix/"),
    ]:
        for name, (changes, text) in ablations.items():
            catalog[prefix + name] = (catalog[base][0].replace(**changes), f"{base} {text}")
    catalog["weitz/awareness"] = (weitz, "Weitz's response to deaths, with no shocks")
    return catalog


def scenarios() -> dict[str, str]:
    """Every scenario's name, with a line about it."""
    return {name: text for name, (_, text) in _catalog().items()}


def scenario(name: str, /, **changes: Any) -> Parameters:
    """A paper's parameters, with any changes: `scenario("2023/baseline", r0=2.5)`."""
    base = resolve(name)
    changed = resolve(base, **changes)
    warn_if_idle(base, changed, changes, whole=False)
    return changed


def model_of(model: Any, /, **changes: Any) -> Model:
    """Accept any model, a fit or a run of one, or a scenario's name."""
    if isinstance(model, Model):
        found = model
    elif isinstance(getattr(model, "parameters", None), Model):
        found = model.parameters
    elif isinstance(model, str) and model in _catalog():
        found = _catalog()[model][0]
    else:
        raise ParameterError(unknown("scenario", model, _catalog()))
    return found.replace(**changes) if changes else found


def name_of_scenario(model: Model) -> str:
    """The first name that a model has among the scenarios, or nothing."""
    return next((name for name, (each, _) in _catalog().items() if each == model), "")


def listing() -> str:
    """What a scenario can be told, for the help on `simulate`."""
    lines = [
        f"- `{prefix}{key}` ({quantity.unit or quantity.kind}): {quantity.meaning}"
        for prefix, owner in (("", Parameters), ("alpha_", Variant))
        for key, quantity in quantities(owner).items()
    ]
    last = (
        "- The same for any other variant, and `variants`, `response` and `model`: see `Parameters`"
    )
    return "\n".join([*lines, last])


def settable(model: object) -> list[str]:
    """The parameters of a model or a named scenario. Anything else has none."""
    known = isinstance(model, Model) or (isinstance(model, str) and model in _catalog())
    return list(model_of(model).values()) if known else []


def resolve(parameters: Model | str, /, **changes: Any) -> Parameters:
    """Accept Atkeson's parameters, or a scenario's name."""
    model = model_of(parameters, **changes)
    if not isinstance(model, Parameters):
        raise ParameterError(f"This works on Atkeson's scenarios, and not on {model!r:.80}.")
    return model
