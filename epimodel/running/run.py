"""`simulate`, and the run that it returns."""

from __future__ import annotations

import inspect
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from ..atkeson.scenarios import listing, model_of, settable
from ..checks.files import write_file
from ..checks.quantities import ModelError, ParameterError, show_number, unknown
from ..checks.values import show_when
from ..figures.plottable import Plots
from ..model.definition import Model
from ..solvers import diagnostics, large, single
from ..solvers.diagnostics import SolverWarning
from ..tracing.idle_settings import warn_if_idle
from ..tracing.plain_calls import PlainCalls
from ..tracing.problem import Array
from . import completion


class Peak(NamedTuple):
    """The day with the most deaths, and the deaths per day then."""

    date: Any
    deaths: float

    def __repr__(self) -> str:
        return f"{self.deaths:,.0f} deaths a day on {show_when(self.date)}"


def _when(label: Any) -> date | float:
    return label.date() if isinstance(label, pd.Timestamp) else int(label)


@dataclass(frozen=True, eq=False, repr=False)
class Run(Plots):
    """One solved epidemic. `run["daily_deaths"]` is short for a column of `frame`.

    `frame` has a row for each day from day 0 through the last. For Atkeson's model, compartments
    are in people, `daily_deaths` is the rate of deaths at the start of that date, and
    `variant_shares` has each strain's share of the infectious. For a `Model` of your own, the
    columns are its states, its named flows and what it reports. An array has the columns "I[0]",
    "I[1]", ..., and `run["I"]` is a table of them.
    """

    parameters: Any
    frame: pd.DataFrame
    variant_shares: pd.DataFrame

    def __getitem__(self, column: Any) -> Any:
        if isinstance(column, str) and column not in self.frame:
            if column not in self:
                raise KeyError(unknown("column", column, self.frame))
            column = [name for name in self.frame if name.startswith(f"{column}[")]
        found = self.frame[column]
        names = [found.name] if isinstance(found, pd.Series) else found.columns
        found.attrs["labels"] = {key: self.parameters.describe(key) for key in names}  # for charts
        return found

    def __contains__(self, column: object) -> bool:
        return any(name == column or name.startswith(f"{column}[") for name in self.frame)

    def _ipython_key_completions_(self) -> list[str]:
        return list(self.frame)

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write `frame`, with its dates or days in the first column."""
        quoted = self.frame.rename(columns=lambda name: "'" * (name[:1] in "=+-@") + name)
        write_file(path, quoted.to_csv(float_format="%.10g", lineterminator="\n"))

    @property
    def total_deaths(self) -> float:
        """Cumulative deaths on the last day."""
        return float(self["cumulative_deaths"].iloc[-1])

    @property
    def peak(self) -> Peak:
        """The date and height of the highest daily deaths."""
        deaths = self["daily_deaths"]
        return Peak(_when(deaths.idxmax()), float(deaths.max()))

    @property
    def effective_r(self) -> pd.Series:
        """Infections caused by one case on each date, averaged over the strains in circulation."""
        return self["effective_r"]

    @property
    def activity(self) -> pd.Series:
        """Activity relative to normal, if transmission goes with its square."""
        return self["activity"]

    def deaths_averted(self, other: Run) -> float:
        """How many fewer die in this run than in `other`, which must end on the same date."""
        mine, theirs = _when(self.frame.index[-1]), _when(other.frame.index[-1])
        if mine != theirs:
            raise ParameterError(
                f"The runs end on different dates, {mine} and {theirs}: give both the same days."
            )
        return other.total_deaths - self.total_deaths

    def _summary(self) -> pd.Series:
        first, last = (show_when(_when(day)) for day in self.frame.index[[0, -1]])
        summary = self.parameters.hints.summary or _highs_and_ends
        return pd.Series({"Period": f"{first} to {last}", **summary(self)})

    def __repr__(self) -> str:
        return "\n".join(f"{name:<13} {value}" for name, value in self._summary().items())

    def _repr_html_(self) -> str:
        return str(self._summary().to_frame().to_html(header=False, border=0))


def _highs_and_ends(run: Run) -> dict[str, str]:
    return {
        str(name): f"highest {show_number(column.max())} on {show_when(_when(column.idxmax()))}, "
        f"ends at {show_number(column.iloc[-1])}"
        for name, column in run.frame.dropna(axis=1, how="all").items()
    }


def columns_of(model: Model) -> Sequence[str]:
    """The names of a model's columns."""
    declared = model.declaration()
    return PlainCalls(declared).columns() if declared.large else model.problem().system.columns


def calendar(model: Model) -> pd.Index:
    """A run's dates, or its days if the model has no start date."""
    if model.start is None:
        return pd.RangeIndex(model.days + 1, name="day")
    return pd.date_range(model.start, periods=model.days + 1, name="date")


def simulate(parameters: Any, /, **changes: Any) -> Run:
    """Solve a scenario, a `Model` or a fit, with any changes: `simulate("nber/us", kappa=0)`.

    A number holds for the whole run. A schedule, such as `mitigation={"2020-03-20": 0.9}`, holds
    from its first date. A change that can have no effect raises a `SettingWarning`.

    A `Model` of your own takes its parameters, `days`, `start` and `initial`. A scenario takes:
    """
    base = model_of(parameters)
    model = model_of(base, **changes)
    warn_if_idle(base, model, changes)
    return solved(model)


def solved(model: Model) -> Run:
    """The run of a model as it stands, with no advice on its settings."""
    columns, table, doubts = solution(model)
    for doubt in doubts:
        warnings.warn(doubt, SolverWarning, stacklevel=3)
    apart, days = model.hints.variants, calendar(model)
    own = [i for i, column in enumerate(columns) if column not in apart]
    others = [columns.index(column) for column in apart]
    return Run(
        model,
        pd.DataFrame(table[own].T, days, [columns[i] for i in own], copy=False),
        pd.DataFrame(table[others].T, days, list(apart.values()), copy=False),
    )


def solution(model: Model) -> tuple[Sequence[str], Array, list[str]]:
    """The names of a run's columns, a row of values for each, and any doubts about them."""
    declared = model.declaration()
    if declared.large:
        try:
            return large.solve(declared)
        except large.GaveUp as failure:  # the traced solver may do better, or say why not
            try:
                problem = model.problem()
            except ModelError:
                raise failure from None
    else:
        problem = model.problem()
    path = single.solve(problem)
    return problem.system.columns, single.columns(problem, path), diagnostics.doubts(problem, path)


simulate.__doc__ = f"{inspect.cleandoc(simulate.__doc__ or '')}\n\n{listing()}"
completion.offer(settable)
