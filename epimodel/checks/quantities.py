"""What a parameter is (name, symbol, unit, valid range, slider) and how a value is checked."""

from __future__ import annotations

import dataclasses
import difflib
import math
import numbers
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import Any, Literal

EARLIEST, LATEST = date(1800, 1, 1), date(2150, 12, 31)


class ParameterError(ValueError):
    """A parameter, scenario name or parameter file that cannot be used."""


class ModelError(ParameterError):
    """A mistake in a model's equations. The message has the line or the name, and the fix."""


class SettingWarning(UserWarning):
    """A setting that has no effect on the run, or not the one that was meant."""


@dataclass(frozen=True)
class Quantity:
    """One parameter's description, read by validation, sliders and the notation table."""

    label: str
    symbol: str
    unit: str
    meaning: str
    low: float = 0
    high: float = 1
    slider: tuple[Any, Any, float] | None = None  # first, last, step
    kind: Literal["number", "integer", "date"] = "number"
    hint: str = ""
    schedule: bool = False  # whether it may follow one

    def check(self, name: str, value: object) -> Any:
        """Return `value` as a float, int or date, or raise an error that names it."""
        if self.kind == "date":
            return as_date(name, value)
        check = whole_between if self.kind == "integer" else number_between
        return check(name, value, self.low, self.high, self.unit, self.hint)

    def show(self, value: Any) -> str:
        """Format a value for a reader, with its unit."""
        if isinstance(value, date):
            return show_date(value)
        text = show_number(value) if isinstance(value, float | int) else str(value)
        return f"{text} {self.unit}".strip()


HORIZON = Quantity(
    "Horizon",
    "",
    "days",
    "Last day of the run",
    low=1,
    high=36_525,
    kind="integer",
    hint="The limit is 100 years.",
)


def declare(default: Any, *args: Any, **kwargs: Any) -> Any:
    """A dataclass field that carries its `Quantity`."""
    return dataclasses.field(default=default, metadata={"quantity": Quantity(*args, **kwargs)})


def quantities(owner: Any) -> dict[str, Quantity]:
    """The declared quantities of a dataclass, by field name."""
    kind: Any = owner if isinstance(owner, type) else type(owner)
    return _declared(kind)


@cache
def _declared(kind: Any) -> dict[str, Quantity]:
    return {f.name: f.metadata["quantity"] for f in dataclasses.fields(kind) if f.metadata}


def show_number(value: float) -> str:
    """A number with four digits, or all those before the point."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def show_briefly(value: Any) -> str:
    """A number to three digits, or anything else as it is."""
    return f"{float(f'{value:.3g}'):,.10g}" if isinstance(value, float) else str(value)


def show_date(day: date) -> str:
    """A date as the book writes it, whatever the locale."""
    months = "JanFebMarAprMayJunJulAugSepOctNovDec"
    return f"{months[3 * day.month - 3 : 3 * day.month]} {day.day}, {day.year}"


def as_date(name: str, value: object) -> date:
    """Read a date, a datetime or text such as 2021-01-01."""
    try:
        day = date.fromisoformat(value.strip()) if isinstance(value, str) else value
        if isinstance(day, datetime):
            day = date(day.year, day.month, day.day)
    except (ValueError, TypeError) as error:
        raise ParameterError(
            f"{name} = {value!r} is not a date ({error}): write it like 2021-01-31."
        ) from None
    if not isinstance(day, date):
        raise ParameterError(f"{name} = {value!r} is not a date: write it like '2021-01-31'.")
    if not EARLIEST <= day <= LATEST:
        raise ParameterError(f"{name} = {day} is out of range: use {EARLIEST} to {LATEST}.")
    return day


def as_number(name: str, value: object) -> float:
    """Read a finite number, or text such as 2.5e5."""
    number = math.nan
    if isinstance(value, str | numbers.Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except (ValueError, OverflowError):
            number = math.nan
    if not math.isfinite(number):
        raise ParameterError(
            f"{name} = {value!r} is not a finite number: write it like 0.25, 250000 or 2.5e5."
        )
    return number


def number_between(
    name: str, value: object, low: float, high: float, unit: str = "", hint: str = ""
) -> float:
    """Read a number from `low` to `high`."""
    number = as_number(name, value)
    if not low <= number <= high:
        raise ParameterError(
            f"{name} = {value} is out of range: use a value from {low:,.12g} to "
            f"{high:,.12g}{f' ({unit})' if unit else ''}. {hint}".strip()
        )
    return number


def whole_between(
    name: str, value: object, low: float, high: float, unit: str = "", hint: str = ""
) -> int:
    """Read a whole number from `low` to `high`."""
    number = number_between(name, value, low, high, unit, hint)
    if not number.is_integer():
        raise ParameterError(f"{name} = {value} is not a whole number: try {round(number)}.")
    return int(number)


def is_pandas(value: object, *kinds: str) -> bool:
    """Whether this is a "Series", a "DataFrame" or the like, found without importing pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and any(isinstance(value, getattr(pandas, kind)) for kind in kinds)


def check_whole(name: str, value: object, least: int) -> None:
    """Refuse a count or a seed that is not an integer, or is under `least`."""
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise ParameterError(f"{name} = {value!r}: give a whole number, {least} or more.")


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a misspelt name, with the nearest right ones."""
    by_lower = {choice.lower(): choice for choice in known}
    wanted = str(name).lower()
    near = difflib.get_close_matches(wanted, by_lower, n=3)
    near = near or [choice for choice in by_lower if wanted[2:] and wanted in choice][:5]
    if near:
        options = " or ".join(repr(by_lower[choice]) for choice in near)
        return f"Unknown {kind} {name!r}. Did you mean {options}?"
    choices = list(by_lower.values())
    more = f" and {len(choices) - 60} more" if len(choices) > 60 else ""
    return f"Unknown {kind} {name!r}. Choose from: {', '.join(choices[:60])}{more}."
