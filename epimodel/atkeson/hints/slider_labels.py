"""The values of Atkeson's parameters, in words that a reader can picture."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from typing import Any

from ...checks.values import name_of


def _round(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.10g}"


def _one_in(share: float) -> str:
    return f"{100 * share:.3g}%, or 1 in {_round(1 / share)}" if share else "nobody dies"


def _lasts(rate: float) -> str:
    months = 12 / 365 / rate
    return f"{months:.0f} months" if months < 23.5 else f"{months / 12:.2g} years"


WORDS: dict[str, Callable[[float], str]] = {
    "r0": lambda v: f"one case infects {v:.3g}",
    "onset_rate": lambda v: f"infectious after {1 / v:.1f} days",
    "recovery_rate": lambda v: f"infectious for {1 / v:.1f} days",
    "fatality_rate": _one_in,
    "hospital_fatality": lambda v: f"{v:.0%} of them die",
    "seasonal_size": lambda v: f"{-math.expm1(-v):.0%} lower off season" if v else "no seasons",
    "fatigue_size": lambda v: f"{100 * v:.3g}% of it is left" if v < 1 else "no fatigue",
    "fatigue_spread": lambda v: f"mostly within {4 * v:g} days",
    "mitigation": lambda v: f"transmission cut by {-math.expm1(-v):.0%}" if v else "none",
    "vaccination_rate": lambda v: (
        f"half are reached in {math.log(2) / v:.0f} days" if v else "no vaccine"
    ),
    "waning_rate": lambda v: f"immunity lasts {_lasts(v)}" if v else "never wanes",
    "population": lambda v: f"{v / 1e6:,.4g} million",
    "days": lambda v: f"{v / 365:.2f} years",
    "transmissibility": lambda v: f"{v:.3g} times the original",
    "immune_escape": lambda v: f"the immune run {100 * v:.3g}% of the risk" if v else "none",
}


def _kappa(value: float, p: Any, moved: Collection[str]) -> str:
    if not value:
        return "0: nobody responds"
    if {"population", "response"} & set(moved):
        return f"{value:,.0f}: alarm at {_round(1e6 / value)} deaths a day per million"
    half = p.population / value * (math.log(2) if p.response == "exponential" else 1)
    return f"{value:,.0f}: contact halves at {_round(half)} deaths a day"


def in_words(model: Any, key: str, value: Any, moved: Collection[str]) -> str | None:
    """A slider's value. `moved` are the parameters that other sliders may have changed."""
    name = name_of(key)
    if value is None:
        return "as the original"
    if name == "kappa":
        return _kappa(value, model, moved)
    for ending, words in WORDS.items():
        if name == ending or (ending != "days" and name.endswith(f"_{ending}")):
            return words(value)
    return None
