"""A plain description of an explorer. `page` writes it as HTML, for the book or a notebook."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..checks import values as parts
from ..figures.panel import Panel
from ..model.definition import Model
from ..model.hints import Event
from ..running.run import Run
from ..running.stochastic_runs import RandomRuns
from ..tracing.problem import Problem
from .controls import Control

Table = Mapping[str, Any]


class Pane(NamedTuple):
    """A panel with the gray curves, the columns drawn live on it, and whether its axis grows."""

    panel: Panel
    columns: list[str]
    stretches: bool


@dataclass(frozen=True, eq=False)
class View:
    """`start` is the run at the controls' homes, and `other` is the gray one beside it.

    As a control moves, the gray run stays, up to the present horizon. If there are changes in
    `versus`, it has the present settings with those instead.
    """

    start: Run
    other: Run
    controls: Sequence[Control]
    panes: Sequence[Pane]
    readings: Sequence[Mapping[str, Any]]
    events: Sequence[Event]
    reference: str
    versus: Mapping[str, Any]
    caption: str
    alt: str
    until: int  # the last day that is drawn, if the run goes on
    problems: Mapping[str, Problem]  # for each setting of the choices that change the equations
    draws: RandomRuns | None = None
    extras: dict[str, Any] = field(default_factory=dict)  # more for the page's scripts

    @property
    def model(self) -> Model:
        """The model at the controls' homes."""
        return self.start.parameters  # type: ignore[no-any-return]

    @property
    def drawn(self) -> list[str]:
        """The column of each live curve."""
        return [column for pane in self.panes for column in pane.columns]

    @property
    def gray_moves(self) -> bool:
        """Whether a control can change the gray curves."""
        return bool(self.versus) or any(control.key == "days" for control in self.controls)

    def apart(self, table: Table, other: Table) -> bool:
        """Whether a gray curve can be seen. It gets no label while it lies under the live one."""
        return any(not np.array_equal(table[column], other[column]) for column in self.drawn)


def arrays_of(run: Run) -> Table:
    """Every column of a run, with each variant's share as "alpha_share" and so on."""
    shares = run.variant_shares
    names = [*run.frame.columns, *run.parameters.hints.variants]
    return dict(zip(names, [*run.frame.to_numpy().T, *shares.to_numpy().T], strict=True))


def table_of(run: Run, until: int | None = None) -> Table:
    """The same as Series, up to a day."""
    days = run.frame.index[: None if until is None else until + 1]
    return {key: pd.Series(values[: len(days)], days) for key, values in arrays_of(run).items()}


def ceiling(value: float) -> float:
    """A round number at or a little above `value`, or 0 if that is not positive."""
    if not 1e-300 < value < math.inf:
        return 0.0
    unit = 10.0 ** math.floor(math.log10(value)) / 2
    return math.ceil(value / unit) * unit


def span(curves: Sequence[Any], room: float = 1) -> tuple[float, float]:
    """Round limits that hold zero and some curves."""
    low, high = min(map(np.nanmin, curves)), max(map(np.nanmax, curves))
    bottom = -ceiling(-room * low) if low < -1e-6 * high else 0.0
    return bottom, ceiling(room * high) or float(bottom == 0)


def events_of(model: Model, moved: Sequence[str]) -> list[Event]:
    """What happens when, among the things that are in play or that a control can bring in."""
    values = model.values()
    found = [
        event
        for event in model.hints.events
        if (event.switch in moved or values.get(event.switch) != event.off)
        and not isinstance(values.get(event.switch), parts.Schedule)
    ]
    found += [Event(model.describe(j)[0], j) for j in model.jumps if isinstance(j, str)]
    for name, value in values.items():
        if isinstance(value, parts.Schedule) and len(value.steps) <= 6:
            label = f"{model.quantity(name).label} changes"
            days = [parts.day_of(when, model.start) for when, _ in value.steps]
            found += [Event("" if i else label, day) for i, day in enumerate(days)]
    return found


def event_days(events: Sequence[Event], model: Model) -> list[float]:
    """The day of each event, or -1 for one that does not happen."""
    values = parts.flatten(model.values())
    return [
        -1
        if values.get(e.switch) == e.off
        else parts.day_of(values.get(str(e.at), e.at), model.start)
        for e in events
    ]
