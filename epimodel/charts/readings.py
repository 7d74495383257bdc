"""The numbers under an explorer's chart. `static/readings.js` works them out."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any

import pandas as pd

from ..checks.quantities import ParameterError, unknown
from ..checks.values import as_when, day_of
from ..running.run import Run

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
