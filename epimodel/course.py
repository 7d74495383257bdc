"""What the assignments import: each student's own numbers, and checks that explain a miss."""

from __future__ import annotations

import hmac
import inspect
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .atkeson.parameters import Parameters

if TYPE_CHECKING:
    from .covid.backtests import Backtest

__all__ = ["Personal", "contest", "expect", "expect_own", "personal", "self_check"]

# Changing a range, a state or `draw` would change the answers of a course in progress.
RANGES = {  # lowest, highest, decimals
    "population": (20e6, 120e6, -3),
    "r0": (2.2, 3.6, 3),
    "infectious_days": (4, 7, 2),
    "fatality_rate": (0.004, 0.009, 5),
    "kappa": (150_000, 350_000, -2),
    "delay": (18, 40, 1),
    "seasonal_size": (0.2, 0.5, 3),
    "fatigue_size": (0.3, 0.6, 3),
    "advantage": (1.3, 1.8, 3),
    "vaccination_rate": (0.003, 0.006, 5),
    "mitigation": (0.15, 0.45, 3),
    "lag": (30, 150, None),
    "seed": (0, 2**31, None),
}
# fmt: off
STATES = (  # those with enough deaths, and smooth enough data, to be worth fitting
    "Arizona", "Arkansas", "California", "Connecticut", "Florida", "Georgia", "Illinois", "Indiana",
    "Kentucky", "Louisiana", "Maryland", "Massachusetts", "Michigan", "Minnesota", "Mississippi",
    "Nevada", "New Jersey", "New Mexico", "North Carolina", "Ohio", "Oklahoma", "Pennsylvania",
    "Texas", "Virginia",
)
# fmt: on
NEAR = 0.05  # a miss by less than this share is told that it is near


@dataclass(frozen=True, repr=False)
class Personal:
    """One student's imaginary country, and their real `state`. Printing it lists the values."""

    population: float
    r0: float
    infectious_days: float
    fatality_rate: float
    kappa: float
    delay: float
    seasonal_size: float
    fatigue_size: float
    advantage: float
    vaccination_rate: float
    mitigation: float
    lag: int
    seed: int
    state: str

    @property
    def model(self) -> Parameters:
        """The country's first year with behavior alone, from one case in ten million."""
        return Parameters(
            population=self.population,
            initial_exposed=self.population / 1e7,
            r0=self.r0,
            kappa=self.kappa,
            death_delay=self.delay,
            fatality_rate=self.fatality_rate,
            days=365,
        )

    def show(self, *names: str) -> None:
        """Print some of the values: `me.show("r0", "kappa")`."""
        print(*map(self._line, names), sep="\n")

    def _line(self, name: str) -> str:
        value = getattr(self, name)
        return f"me.{name:<17} {value if isinstance(value, str) else format(value, ',.10g')}"

    def __repr__(self) -> str:
        lines = [self._line(field.name) for field in fields(self)]
        note = "Use only those that your set names: me.model has its own infectious period."
        return "\n".join([*lines, note])


def plain(name: str, text: object) -> str:
    """An ID or key as it is compared: letter case and surrounding spaces do not count."""
    if not (isinstance(text, str) and text.strip()):
        raise ValueError(f"The {name} is {text!r}: type it as text, between quotation marks.")
    return unicodedata.normalize("NFKC", text).strip().casefold()


def _uniform(key: str, name: str) -> float:
    """A hash makes it the same on every machine and in every version."""
    return int.from_bytes(hmac.digest(key.encode(), name.encode(), "sha256")[:6]) / 2**48


def draw(student_id: str, course_key: str) -> Personal:
    """The numbers for an ID."""
    student, key = plain("student ID", student_id), plain("course key", course_key)

    def uniform(name: str) -> float:
        return _uniform(key, f"{name}:{student}")

    values: dict[str, Any] = {
        name: round(low + uniform(name) * (high - low), decimals)
        for name, (low, high, decimals) in RANGES.items()
    }
    return Personal(**values, state=STATES[int(uniform("state") * len(STATES))])


def personal(student_id: str, course_key: str) -> Personal:
    """A student's own numbers. The grader uses the ID and key on record in place of these."""
    return draw(student_id, course_key)


def contest(forecaster: Callable[..., Any], course_key: str) -> Backtest:
    """The contest's `backtest`: 16 states, each from six Saturdays that the key draws.

    One Saturday falls in each eight weeks from June 2020 to May 2021.
    """
    from .covid.backtests import Backtest, backtest  # which most assignments never need

    key, tables = plain("course key", course_key), []
    for state in sorted(STATES, key=lambda state: _uniform(key, f"contest {state}"))[:16]:
        weeks = [8 * i + int(8 * _uniform(key, f"contest {state} {i}")) for i in range(6)]
        dates = [date(2020, 6, 6) + timedelta(weeks=week) for week in weeks]
        tables.append(backtest(forecaster, state, dates).scores)
    return Backtest(pd.concat(tables, ignore_index=True))


def expect_own(forecaster: Callable[..., Any]) -> None:
    """Raise an `AssertionError` if a forecaster gives the forecasts of one that the book prints."""
    from .printed_forecasters import twin_of  # which most assignments never need

    if twin := twin_of(forecaster):
        raise AssertionError(f"Its forecasts are those of {twin}. Build in an idea of your own.")


def _unlabeled(answer: Any, labels: Sequence[str]) -> Any:
    """The values in a run, a table or a dictionary: those under `labels`, if it has them all."""
    answer = getattr(answer, "frame", answer)
    if isinstance(answer, list) and answer and isinstance(answer[0], Mapping):
        answer = pd.DataFrame(answer)
    labeled = isinstance(answer, Mapping | pd.Series | pd.DataFrame)
    if labeled and labels and all(label in answer for label in labels):
        return np.transpose([answer[label] for label in labels])
    return list(answer.values()) if isinstance(answer, Mapping) else answer


def _numbers(name: str, answer: Any, labels: Sequence[str]) -> NDArray[np.float64]:
    if answer is None or answer is ...:
        raise AssertionError(f"{name} has no value yet. Does your function end with a return?")
    try:
        values = np.asarray(_unlabeled(answer, labels))
        if values.dtype.kind in "USb":
            raise TypeError
        numbers = np.squeeze(values.astype(float))
    except (TypeError, ValueError):
        kind = type(answer).__name__
        raise AssertionError(f"{name} should be a number or numbers. This {kind} is not.") from None
    if np.isnan(numbers).any():
        raise AssertionError(f"{name} has a value that is not a number (NaN).")
    return numbers


def expect(
    name: str,
    answer: Any,
    target: Any,
    mistakes: Mapping[str, Any] | None = None,
    tolerance: float = 1e-3,
    *,
    also: Sequence[Any] = (),
    labels: Sequence[str] = (),
) -> None:
    """Raise an `AssertionError` with a hint unless `answer` is within `tolerance` of `target`.

    The tolerance is relative. `mistakes` maps each hint to the answer that would earn it. `also`
    has what other right methods give, such as a search on a grid: listing them lets fewer wrong
    answers through than a tolerance that spans them. `labels` picks the entries of a dictionary,
    or the columns of a table or a run.
    """
    given, wanted = _numbers(name, answer, labels), np.squeeze(np.asarray(target, dtype=float))
    if given.shape != wanted.shape:
        raise AssertionError(f"{name} has the shape {given.shape}, and should have {wanted.shape}.")

    def within(share: float, *values: Any) -> bool:
        """Whether each number of the answer is close to its fellow in one of the values."""
        close = [np.isclose(given, np.asarray(each, dtype=float), share, 1e-15) for each in values]
        return bool(np.any(close, axis=0).all())

    if within(tolerance, wanted, *also):
        # For some students a mistake lands within the tolerance. It is still the mistake.
        for hint, value in (mistakes or {}).items():
            if within(1e-7, value) and not within(1e-5, wanted, *also):
                raise AssertionError(f"{name} is near only by luck. {hint}")
        return
    usual = {"Check its sign.": -wanted, "It is 100 times too large. A percentage?": 100 * wanted}
    is_near = within(max(NEAR, 2 * tolerance), wanted)
    verdict = f"is near, but not within {100 * tolerance:g}%" if is_near else "is not right"
    for hint, value in {**(mistakes or {}), **usual}.items():
        # A coarse step can land beside a mistake that is near too, so that match must be closer.
        if within(tolerance / 10 if is_near else tolerance, value):
            raise AssertionError(f"{name} {verdict}. {hint}")
    if is_near:
        raise AssertionError(
            f"{name} {verdict}. Look for a step or a grid that is too coarse, for rounding, or "
            "for a small slip."
        )
    raise AssertionError(
        f"{name} {verdict}. Check your method and its units, and compute it in code from your "
        "own numbers."
    )


def self_check(check: Callable[..., None]) -> None:
    """Run a check at once on the notebook's variables that it names, and print the verdict."""
    values = {
        name: check.__globals__.get(name, ...) for name in inspect.signature(check).parameters
    }
    if missing := [name for name, value in values.items() if value is ...]:
        print(f"Not answered yet: {', '.join(missing)}.")
        return
    try:
        check(**values)
    except AssertionError as error:
        print(f"Not yet. {error}")
    except Exception as error:
        print(f"Not yet. Your answer raised {type(error).__name__}: {error}")
    else:
        print("This self-check passes. The grader will try other cases too.")
