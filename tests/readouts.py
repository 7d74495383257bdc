"""An explorer's read-out in Python, to set beside what `readings.js` shows."""

import math
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import numpy as np

from epimodel.checks.values import show_when
from epimodel.running.run import solved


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


def gray_run(view, run):
    """The run that an explorer draws in gray beside another."""
    if view.versus:
        return solved(run.parameters.replace(**view.versus))
    return solved(view.model.replace(days=run.parameters.days))
