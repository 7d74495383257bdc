"""`simulate`, and the run that it returns."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..inputs.quantities import ParameterError, show_date
from ..solvers.single import solve
from ..solvers.system import System, numbers
from .measures import LABELS, measures
from .parameters import Parameters
from .scenarios import resolve


class Peak(NamedTuple):
    """The day with the most deaths, and the deaths per day then."""

    date: date
    deaths: float

    def __repr__(self) -> str:
        return f"{self.deaths:,.0f} deaths a day on {show_date(self.date)}"


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """One solved epidemic.

    `frame` has a row for each date from day 0 through the last, with compartments in people;
    `daily_deaths` is the rate of deaths at the start of that date. `variant_shares` has each
    strain's share of the infectious. `run["daily_deaths"]` is short for a column of `frame`.
    """

    parameters: Parameters
    frame: pd.DataFrame
    variant_shares: pd.DataFrame

    def __getitem__(self, column: str) -> pd.Series:
        return self.frame[column]

    @property
    def total_deaths(self) -> float:
        """Cumulative deaths on the last day."""
        return float(self.frame["cumulative_deaths"].iloc[-1])

    @property
    def peak(self) -> Peak:
        """The date and height of the highest daily deaths."""
        deaths = self.frame["daily_deaths"]
        return Peak(deaths.idxmax().date(), float(deaths.max()))

    @property
    def effective_r(self) -> pd.Series:
        """Infections caused by one case on each date, averaged over the strains in circulation."""
        return self.frame["effective_r"]

    @property
    def activity(self) -> pd.Series:
        """Activity relative to normal, if transmission goes with its square."""
        return self.frame["activity"]

    def deaths_averted(self, other: Run) -> float:
        """How many fewer die in this run than in `other`, which must end on the same date."""
        mine, theirs = self.frame.index[-1].date(), other.frame.index[-1].date()
        if mine != theirs:
            raise ParameterError(
                f"The runs end on different dates, {mine} and {theirs}: give both the same days."
            )
        return other.total_deaths - self.total_deaths

    def _summary(self) -> pd.Series:
        first, last = (show_date(day) for day in self.frame.index[[0, -1]])
        infections = self.frame["cumulative_infections"].iloc[-1] / self.parameters.population
        return pd.Series(
            {
                "Period": f"{first} to {last}",
                "Total deaths": f"{self.total_deaths:,.0f}",
                "Peak": repr(self.peak),
                "Infections": f"{100 * infections:.1f} per 100 people",
            }
        )

    def __repr__(self) -> str:
        return "\n".join(f"{name:<13} {value}" for name, value in self._summary().items())

    def _repr_html_(self) -> str:
        return str(self._summary().to_frame().to_html(header=False, border=0))


def simulate(parameters: Parameters | str, /, **changes: Any) -> Run:
    """Solve a scenario, given by name or as parameters: `simulate("nber/us", kappa=0)`."""
    parameters = resolve(parameters, **changes)
    system, values = System.of(parameters), list(numbers(parameters).values())
    path = solve(system, values, parameters.response)

    t = np.arange(parameters.days + 1.0)
    p = system.constants(values, parameters.response)
    with np.errstate(over="ignore", invalid="ignore"):
        columns = measures(t, t, system.unpack(list(path.T)), p)
    table = np.column_stack(np.broadcast_arrays(*columns.values()))
    dates = pd.date_range(parameters.start, periods=len(t), name="date")
    names = ["Original", *(variant.name for variant in parameters.variants)]
    return Run(
        parameters,
        pd.DataFrame(table[:, : len(LABELS)], dates, list(columns)[: len(LABELS)]),
        pd.DataFrame(table[:, len(LABELS) :], dates, names),
    )
