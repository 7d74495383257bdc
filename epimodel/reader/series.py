"""`read`, and the series that it returns."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, Self

import pandas as pd

from ..checks.quantities import as_date, show_date
from ..figures.choosing import panels_of
from ..figures.panel import Panel
from ..figures.plottable import Plots
from . import counts, dates, names
from .daily_or_total import KINDS
from .messages import ReadError, quoted, reworded
from .reading import table_of
from .source import Source
from .suggestions import commands


def with_smoothing(frame: pd.DataFrame, what: str = "deaths") -> pd.DataFrame:
    """Name the cleaned columns for `what` they count, and add the centered 7-day mean."""
    frame = frame.rename(columns={f"{k}_deaths": f"{k}_{what}" for k in ("daily", "cumulative")})
    return frame.assign(
        **{f"smoothed_{what}": frame[f"daily_{what}"].rolling(7, center=True).mean()}
    )


@dataclass(frozen=True, eq=False, repr=False)
class CountSeries(Plots):
    """One region's counts of `what`, such as cases, for `fit`, `rt` or `forecast(cases=...)`.

    `frame` has a row for every date, with `daily_cases`, `cumulative_cases` and `smoothed_cases`,
    or the like; a missing day is NaN. `reading` says which column and rows were read, and as what.
    `notes` says what else the reader found, did and left out. `us_state` is whether the file shows
    the region to be a state of the US, as Georgia may or may not be.
    """

    frame: pd.DataFrame
    region: str
    notes: tuple[str, ...]
    reading: str = ""
    us_state: bool | None = field(default=None, kw_only=True)
    what: str = field(default="deaths", kw_only=True)
    # The file's own rows, and the frame that was made of them, before any edit by the user.
    _origin: tuple[Source, pd.DataFrame] | None = field(default=None, kw_only=True)

    def as_of(self, day: Any) -> Self:
        """The series as it stood on `day`: what `read` gives for a file that has no later row.

        A slice of `frame` is not that, since a later report may have been spread back over it. If
        you have changed the numbers in `frame`, a slice is all that can be done.
        """
        last = pd.Timestamp(as_date("day", day))
        if self._origin is not None:
            source, made = self._origin
            if made.equals(self.frame.filter(made.columns)):
                notes: list[str] = []
                frame = with_smoothing(source.as_of(min(last, made.index[-1]), notes), self.what)
                said = tuple(reworded(note, self.what) for note in notes)
                origin = (source, frame[made.columns].copy())
                return replace(self, frame=frame, notes=said, _origin=origin)
        return replace(self, frame=with_smoothing(self.frame[:last], self.what), _origin=None)

    def panels(self, show: Any, options: dict[str, Any]) -> list[Panel]:
        """What `plot` draws."""
        own = {"title": self.region}
        if show is None and self.what != "deaths":
            show, own["y"] = (
                f"daily_{self.what}",
                f"{self.what.replace('_', ' ').capitalize()} per day",
            )
        return panels_of({"Observed": self}, show, own | options)

    def __getitem__(self, column: str) -> pd.Series:
        return self.frame[column]

    def __contains__(self, column: object) -> bool:
        return column in self.frame

    def _ipython_key_completions_(self) -> list[str]:
        return list(self.frame)

    def __repr__(self) -> str:
        first, last = (show_date(day) for day in self.frame.index[[0, -1]])
        total = self.frame[f"cumulative_{self.what}"].iloc[-1]
        title = f"{self.region or 'Series'}: {total:,.0f} {self.what}, {first} to {last}"
        return "\n- ".join(filter(None, [title, self.reading, *self.notes]))


class DeathSeries(CountSeries):
    """One region's deaths, ready to pass as `data=` to a chart, or to `fit` or `forecast`.

    It is a `CountSeries` whose columns are `daily_deaths`, `cumulative_deaths` and
    `smoothed_deaths`.
    """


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
    what: str = "deaths",
) -> CountSeries:
    """Read deaths from a publisher's file, or from your own CSV or xlsx table.

    Most files need only `region`, such as "Italy" or "Cook, Illinois". Where a file could be read
    in two ways, a `ReadError` names the option that settles it: `column` (of deaths), `kind`
    ("daily" or "cumulative"), `where` (as "Sex=Female", or a dictionary), `date_order` ("dmy",
    "mdy", "ymd", "ym" for months, or "yw" or "mmwr" for ISO's or the CDC's weeks), `decimal` ("."
    or ","), `date_column`, `region_column`, `sheet` or `encoding`. `first_day` dates a table of
    numbered days, weeks or months, and `count_rows` reads one with a row for each death.
    `spread_backlogs` moves each flagged backlog to the days before it. To read other counts than
    deaths, say `what` they are: `what="cases"`.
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
    if not re.fullmatch(r"[^\W\d_][\w ]{0,39}", str(what)):
        raise ReadError(f"what = {what!r:.50} is not a name for some counts, such as 'cases'.")
    what = "deaths" if names.is_just("deaths?", what) else "_".join(what.lower().split())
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
    given["what"] = None if what == "deaths" else what
    try:
        found = table_of(file, given)
    except ReadError as error:
        error.lead, cause = reworded(error.lead, what), reworded(str(error), what)
        message = f"Cannot read {quoted(file.name)}. {cause}{commands(file, given, error)}"
        raise ReadError(message) from None
    frame = with_smoothing(found.frame, what)
    return (DeathSeries if what == "deaths" else CountSeries)(
        frame,
        found.region,
        tuple(reworded(note, what) for note in found.notes),
        reworded(found.reading, what),
        us_state=found.us_state,
        what=what,
        _origin=(found.source, frame.iloc[:, :-1].copy()),
    )
