"""The numbers under an explorer's chart. `static/readings.js` does the same in the browser."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from ..inputs.quantities import ParameterError, unknown
from ..inputs.values import as_when, day_of, show_when
from ..model.run import Run

CHOICES = {
    "take": ("last", "highest", "lowest", "mean", "error", "reaches"),
    "compare": ("", "change", "fewer"),
    "form": ("count", "percent", "number"),
}


@dataclass(frozen=True)
class Reading:
    """One number in an explorer's read-out: `Reading("Peak, on {day}", take="highest")`.

    `take` is the "last", "highest", "lowest" or "mean" value of the `column` between `since` and
    `until`, its root mean squared "error" against the data, or the first day on which it "reaches"
    the `level`. In `label`, "{day}" stands for the day that was taken. `compare` sets it against
    the gray curve, as a "change" or as how many "fewer". `form` is "count", "percent" or "number",
    and `unit` follows the value.
    """

    label: str
    column: str = "daily_deaths"
    _: KW_ONLY
    take: str = "last"
    since: Any = None
    until: Any = None
    level: float = 0.5
    compare: str = ""
    form: str = "count"
    unit: str = ""

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise ParameterError(unknown(name, getattr(self, name), choices))


def described(reading: Reading, run: Run, observed: pd.Series | None) -> dict[str, Any]:
    """A reading as plain values, with its dates in days."""

    def day(name: str, default: int) -> int:
        when = getattr(reading, name)
        return (
            default
            if when is None
            else max(int(day_of(as_when(name, when), run.parameters.start)), 0)
        )

    plain = vars(reading) | {"since": day("since", 0), "until": day("until", 10**6)}
    if reading.take == "error":
        if observed is None:
            raise ParameterError(
                f"An error needs data for {reading.column}: give the explorer some."
            )
        seen = observed.reindex(run.frame.index).reset_index(drop=True).dropna()
        plain["observed"] = list(seen.loc[plain["since"] : plain["until"]].items())
    return plain


def _taken(reading: Mapping[str, Any], table: Mapping[str, Any]) -> tuple[float, int]:
    column = np.asarray(table[reading["column"]])
    if reading["take"] == "error":
        gaps = [column[day] - seen for day, seen in reading["observed"] if day < len(column)]
        return (float(np.sqrt(np.mean(np.square(gaps)))) if gaps else math.nan), 0
    values = column[reading["since"] : reading["until"] + 1]
    if not len(values):
        return math.nan, 0
    picks = {"highest": values.argmax(), "lowest": values.argmin()}
    at = int(picks.get(reading["take"], len(values) - 1))
    if reading["take"] == "reaches":
        at = int((values >= reading["level"]).argmax())
        return (at + reading["since"] if values[at] >= reading["level"] else math.nan), at
    return float(values.mean() if reading["take"] == "mean" else values[at]), at + reading["since"]


def _number(value: float, form: str) -> str:
    size = abs(value)
    if form == "percent":
        text = f"{size:.0%}" if size >= 0.0995 else f"{size:.1%}"
    elif form == "count" or size >= 999.5:
        text = f"{round(size, -2 if size >= 10_000 and form == 'count' else 0):,.0f}"
    else:
        text = f"{size:.3g}".replace("e-0", "e-")
    return f"−{text}" if value < 0 and text.strip("0.%") else text


def read(
    reading: Mapping[str, Any], table: Mapping[str, Any], other: Mapping[str, Any], start: Any
) -> tuple[str, str]:
    """The label and the value of a `described` reading, for a run and the one in gray."""

    def when(day: float) -> str:
        return show_when(start + timedelta(day) if start else day)

    value, day = _taken(reading, table)
    label = reading["label"].replace("{day}", when(day))
    if reading["take"] == "reaches":
        return label, "not in this run" if math.isnan(value) else when(value)
    base = _taken(reading, other)[0] if reading["compare"] else 0.0
    value = base - value if reading["compare"] == "fewer" else value - base
    if not math.isfinite(value):
        return label, "not in this run"
    text = f"{_number(value, reading['form'])} {reading['unit']}".strip()
    if reading["compare"] == "change":
        sign, text = ("−", text[1:]) if text[0] == "−" else ("+", text)
        share = f" ({sign}{abs(value / base):.1%})" if base >= 1 else ""
        return label, sign + text + share
    return label, text
