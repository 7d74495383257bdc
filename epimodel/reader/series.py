"""`read`, and the series that it returns."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from ..checks.quantities import as_date, show_date
from ..figures.choosing import panels_of
from ..figures.panel import Panel
from ..figures.plottable import Plots
from . import counts, dates
from .daily_or_total import KINDS
from .messages import ReadError, quoted
from .reading import table_of
from .source import Source
from .suggestions import commands


def with_smoothing(frame: pd.DataFrame) -> pd.DataFrame:
    """Add `smoothed_deaths`, the centered 7-day mean of `daily_deaths`."""
    return frame.assign(smoothed_deaths=frame["daily_deaths"].rolling(7, center=True).mean())


@dataclass(frozen=True, eq=False, repr=False)
class DeathSeries(Plots):
    """One region's deaths, ready to pass as `data=` to a chart or to `fit`.

    `frame` has a row for every date, with `daily_deaths`, `cumulative_deaths` and
    `smoothed_deaths`; a missing day is NaN. `reading` says which column and rows were read, and
    as what. `notes` says what else the reader found, did and left out. `us_state` is whether
    the file shows the region to be a state of the US, as Georgia may or may not be.
    """

    frame: pd.DataFrame
    region: str
    notes: tuple[str, ...]
    reading: str = ""
    us_state: bool | None = field(default=None, kw_only=True)
    # The file's own rows, and the frame that was made of them, before any edit by the user.
    _origin: tuple[Source, pd.DataFrame] | None = field(default=None, kw_only=True)

    def as_of(self, day: Any) -> DeathSeries:
        """The series as it stood on `day`: what `read` gives for a file that has no later row.

        A slice of `frame` is not that, since a later report may have been spread back over it. If
        you have changed the numbers in `frame`, a slice is all that can be done.
        """
        last = pd.Timestamp(as_date("day", day))
        if self._origin is not None:
            source, made = self._origin
            if made.equals(self.frame.filter(made.columns)):
                notes: list[str] = []
                frame = source.as_of(min(last, made.index[-1]), notes)
                origin = (source, frame.copy())
                return replace(
                    self, frame=with_smoothing(frame), notes=tuple(notes), _origin=origin
                )
        return replace(self, frame=with_smoothing(self.frame[:last]), _origin=None)

    def panels(self, show: Any, options: dict[str, Any]) -> list[Panel]:
        """What `plot` draws."""
        return panels_of({"Observed": self}, show, {"title": self.region} | options)

    def __getitem__(self, column: str) -> pd.Series:
        return self.frame[column]

    def __contains__(self, column: object) -> bool:
        return column in self.frame

    def _ipython_key_completions_(self) -> list[str]:
        return list(self.frame)

    def __repr__(self) -> str:
        first, last = (show_date(day) for day in self.frame.index[[0, -1]])
        total = self.frame["cumulative_deaths"].iloc[-1]
        title = f"{self.region or 'Series'}: {total:,.0f} deaths, {first} to {last}"
        return "\n- ".join(filter(None, [title, self.reading, *self.notes]))


def read(
    path: str | os.PathLike[str],
    region: str | None = None,
    *,
    column: str | None = None,
    kind: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    date_column: str | None = None,
    region_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    where: str | Sequence[str] | Mapping[str, Any] | None = None,
    first_day: date | str | None = None,
    count_rows: bool = False,
    spread_backlogs: bool = False,
) -> DeathSeries:
    """Read deaths from a publisher's file, or from your own CSV or xlsx table.

    Most files need only `region`, such as "Italy" or "Cook, Illinois". Where a file could be read
    in two ways, a `ReadError` names the option that settles it: `column` (of deaths), `kind`
    ("daily" or "cumulative"), `where` (as "Sex=Female", or a dictionary), `date_order` ("dmy",
    "mdy", "ymd", "ym" for months, or "yw" or "mmwr" for ISO's or the CDC's weeks), `decimal` ("."
    or ","), `date_column`, `region_column`, `sheet` or `encoding`. `first_day` dates a table of
    numbered days, weeks or months, and `count_rows` reads one with a row for each death.
    `spread_backlogs` moves each flagged backlog to the days before it.
    """
    choices = {"kind": KINDS, "date_order": dates.ORDERS, "decimal": counts.MARKS}
    for (argument, known), value in zip(choices.items(), (kind, date_order, decimal), strict=True):
        if value not in (None, *known):
            raise ReadError(f"{argument} = {value!r} is not one of {', '.join(map(repr, known))}.")
    if isinstance(where, Mapping):
        where = [
            f"{k}={v}" for k, vs in where.items() for v in (vs if isinstance(vs, list) else [vs])
        ]
    where = [where] if isinstance(where, str) else list(where or ())
    for each in (each for each in where if "=" not in str(each)):
        raise ReadError(f"where = {each!r} has no equals sign: write it like 'Sex=Female'.")
    file = Path(path).expanduser()
    given: dict[str, Any] = {
        "region": region if region is None else str(region),
        "where": where,
        "column": column,
    }
    given |= {"kind": kind, "date_order": date_order, "decimal": decimal, "sheet": sheet}
    given |= {"date_column": date_column, "region_column": region_column, "encoding": encoding}
    given |= {"first_day": None if first_day is None else as_date("first_day", first_day)}
    given |= {"count_rows": count_rows, "spread_backlogs": spread_backlogs}
    try:
        found = table_of(file, given)
    except ReadError as error:
        message = f"Cannot read {quoted(file.name)}. {error}{commands(file, given, error)}"
        raise ReadError(message) from None
    return DeathSeries(
        with_smoothing(found.frame),
        found.region,
        tuple(found.notes),
        found.reading,
        us_state=found.us_state,
        _origin=(found.source, found.frame.copy()),
    )
