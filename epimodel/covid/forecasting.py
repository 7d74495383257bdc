"""`forecast`: turn a series into weeks, hand them to `outlook`, and present the result."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from .. import data
from ..atkeson.parameters import Parameters
from ..checks.files import write_file
from ..checks.quantities import ParameterError, as_date, show_date, unknown
from ..figures.panel import Panel
from ..figures.plottable import Plots
from ..fitting.fit_warnings import warn
from . import death_series
from .death_warnings import of_rates, of_slice, of_weeks
from .kalman import LEVELS, NO_FEEDBACK, WEEKS, Constants, outlook

HEMISPHERES = {"north": 1, "south": -1, "tropics": 0}
SOLSTICE = 355  # December 21, as a day of the year
SATURDAY = 5
FIPS = [f"{code:02}" for code in range(1, 57) if code not in (3, 7, 14, 43, 52)]  # alphabetical


def _hub_code(series: Any) -> str:
    """What the Hub calls the US or a state, and any other place's own name."""
    name = death_series.bundled_name(series)
    if name is None:
        return series if isinstance(series, str) else death_series.region_of(series)
    return dict(zip(sorted(data.states()), FIPS, strict=True)).get(name, "US")


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Plots):
    """Deaths in each of the next four weeks, as a distribution.

    `quantiles` has a row for each week, by its last day, and a column for each of the Forecast
    Hub's 23 levels: `quantiles[0.5]` is the median. `observed` has the past weeks. `notes` says
    what was assumed, and which reports were doubted.
    """

    quantiles: pd.DataFrame
    observed: pd.Series
    region: str = ""
    notes: tuple[str, ...] = ()
    _code: str | None = field(default=None, kw_only=True)  # the Hub's, if more than a name is known

    def panels(self, show: Any, options: dict[str, Any]) -> list[Panel]:
        """What `plot` draws: the median and three intervals, after half a year of reports."""
        past, table = self.observed.dropna(), self.quantiles
        own = {
            "data": past,
            "band": [(table[low], table[round(1 - low, 3)]) for low in (0.025, 0.1, 0.25)],
            "since": past.index[-26:][0],
            "y": "Deaths per week",
            "title": f"{self.region or 'Forecast'}: median, and 50, 80 and 95% intervals",
        }
        return [Panel({"Forecast": table[0.5]}, **own | options)]

    def _hub_table(self, location: str | None) -> pd.DataFrame:
        last = self.observed.index[-1]
        if last.day_of_week != SATURDAY:
            saturday = last - pd.Timedelta(days=(last.day_of_week - SATURDAY) % 7)
            warn(
                f"These weeks end on a {last.day_name()}, and the Hub's on a Saturday: to match "
                f"them, forecast with end='{saturday.date()}'.",
                2,
            )
        if location is None:
            location = self._code or _hub_code(self.region)
        place = str(location)
        if not place:
            warn("The series does not say where it is from: give a location.", 2)
        rows = [
            {
                "forecast_date": (last + pd.Timedelta(days=2)).date(),
                "target": f"{ahead} wk ahead inc death",
                "target_end_date": day.date(),
                "location": "'" * place.lstrip().startswith(tuple("=+-@")) + place,
                "type": "point" if level == "NA" else "quantile",
                "quantile": level,
                "value": f"{value:.10g}",
            }
            for ahead, (day, week) in enumerate(self.quantiles.iterrows(), 1)
            for level, value in [("NA", week[0.5]), *week.items()]
        ]
        return pd.DataFrame(rows)

    def to_csv(
        self, path: str | os.PathLike[str] | None = None, location: str | None = None
    ) -> str | None:
        """Write the Forecast Hub's format, or with no `path`, return it.

        `location` is by default "US", a state's FIPS code, or for any other region its name.
        """
        text = str(self._hub_table(location).to_csv(index=False, lineterminator="\n"))
        if path is None:
            return text
        write_file(path, text)
        return None

    def __repr__(self) -> str:
        seen = self.observed.dropna()
        place = f" in {self.region}" if self.region else ""
        rows = [
            f"{show_date(day):<13} {q[0.5]:>9,.0f}   {q[0.025]:,.0f} to {q[0.975]:,.0f}"
            for day, q in self.quantiles.iterrows()
        ]
        return "\n".join(
            [
                f"Deaths a week{place}, after {seen.iloc[-1]:,.0f} in the week to "
                f"{show_date(seen.index[-1])}",
                f"{'Week ending':<13} {'median':>9}   95% interval",
                *rows,
                *(textwrap.fill(f"- {note}", 88, subsequent_indent="  ") for note in self.notes),
            ]
        )


def weeks_of(daily: pd.Series) -> pd.Series:
    """Totals of seven days, counted back from the last. A week with an unknown day is unknown."""
    days = np.concatenate([np.full(-len(daily) % 7, np.nan), daily]).reshape(-1, 7)
    totals = days.sum(axis=1).round(9)  # so that seven sevenths of a report make it whole again
    return pd.Series(totals, daily.index[::-7][::-1].rename("week_ending"), name="Deaths per week")


def _past(series: Any, end: Any) -> tuple[pd.Series, list[str]]:
    """The weeks up to `end`, or up to the last report before it, and any doubts about them."""
    if end is not None:
        first, last = death_series.reports_of(series, "forecast").index[[0, -1]].date
        if not first <= (end := as_date("end", end)) < last + timedelta(weeks=1):
            raise ParameterError(f"end = {end} is outside the data, {first} to {last}.")
    deaths = death_series.deaths_of(series, "forecast", end)
    daily = deaths["daily"]
    weeks = weeks_of(daily[: daily.last_valid_index()])
    if (weeks.iloc[-8:] >= 0).sum() < 2:
        advice = f" {death_series.BLANKS}" if daily.iloc[-56:].isna().any() else ""
        raise ParameterError(
            f"Of the eight weeks to {weeks.index[-1].date()}, fewer than two have a whole count of "
            f"deaths. A forecast needs two, from daily or weekly reports.{advice}"
        )
    return weeks, [*of_rates(deaths), *of_slice(deaths)]


def _table(quantiles: Any, weeks: pd.Series) -> pd.DataFrame:
    ahead = pd.date_range(weeks.index[-1], periods=WEEKS + 1, freq="7D", name="week_ending")[1:]
    return pd.DataFrame(quantiles, ahead, pd.Index(LEVELS, name="level"))


def usual_holidays(years: Iterable[int], american: bool) -> list[date]:
    """The days that are known to hold up reports. Thanksgiving is November's fourth Thursday."""
    days = []
    for year in years:
        thanksgiving = date(year, 11, 22 + (3 - date(year, 11, 22).weekday()) % 7)
        days += [date(year, 1, 1), *[thanksgiving] * american, date(year, 12, 25)]
    return days


def calendar_of(last: Any, count: int, hemisphere: str, holidays: list[date]) -> tuple[Any, Any]:
    """How wintry each of `count` weeks to `last` is, and its holidays, and so for four more."""
    ends = np.datetime64(last, "D") + 7 * np.arange(1 - count, WEEKS + 1)
    day = (ends - ends.astype("M8[Y]")).astype(int) + 1
    since = (ends[:, None] - np.array(holidays, "M8[D]")).astype(int)
    winter = HEMISPHERES[hemisphere] * np.cos(2 * np.pi * (day - SOLSTICE) / 365.25)
    return winter, (since // 7 == 0).sum(axis=1)


def forecast(
    series: Any,
    population: float | None = None,
    *,
    end: Any = None,
    hemisphere: str | None = None,
    holidays: Iterable[Any] | None = None,
    feedback: bool = True,
) -> Forecast:
    """Forecast deaths in the four weeks after the series ends: `forecast("Texas")`.

    `series` is what `fit` takes: a bundled region's name, a series from `data.read`, or daily
    deaths by date. One row a week is read as weekly totals. Nothing after `end` is used.
    `hemisphere` is "north" (the default), "south", or "tropics" for no seasons. `holidays` are the
    dates that hold up reports: by default Christmas and New Year's Day, and in the US Thanksgiving.
    Without `feedback`, people ignore deaths. The method is in `epimodel/covid/kalman.py`.
    """
    weeks, doubts = _past(series, end)
    american, notes = death_series.american(series), []
    people = death_series.population_of(series) if population is None else population
    if people is None:
        people = Parameters().population
        notes.append(warn(death_series.NO_POPULATION))
    people = Parameters().quantity("population").check("population", people)
    death_series.check_toll(weeks.sum(), people)
    for doubt in [*doubts, *of_weeks(weeks)]:
        notes.append(warn(doubt))
    if hemisphere not in (None, *HEMISPHERES):
        raise ParameterError(unknown("hemisphere", hemisphere, HEMISPHERES))
    if hemisphere is None and not american:
        notes.append("Assumes a northern winter. If not, pass hemisphere='south' or 'tropics'.")
    if holidays is None:
        days = usual_holidays(range(weeks.index[0].year, weeks.index[-1].year + 2), american)
    else:
        given = [holidays] if isinstance(holidays, str | date) else holidays
        days = [as_date("A holiday", day) for day in given]
    winter, closed = calendar_of(weeks.index[-1], len(weeks), hemisphere or "north", days)
    if holidays is None and closed[-WEEKS - 1 :].any():
        names = f"{'Thanksgiving, ' * american}Christmas and New Year"
        notes.append(f"Assumes that {names} delay some reports. If not, pass holidays=[].")

    constants = Constants() if feedback else NO_FEEDBACK
    quantiles, trust = outlook(weeks.to_numpy(), winter, closed, people, constants)
    for day, count in weeks[trust < 0.5].iloc[::-1].items():
        if (weeks.index[-1] - day).days < 7 * WEEKS:
            why = "is incomplete" if np.isnan(count) else f"is out of line, at {count:,.0f}"
            notes.append(f"The week to {show_date(day)} {why}, and was given little or no weight.")
    table = _table(quantiles.round(), weeks)
    return Forecast(
        table, weeks, death_series.region_of(series), tuple(notes), _code=_hub_code(series)
    )


def baseline(series: Any, population: float | None = None, *, end: Any = None) -> Forecast:
    """The Forecast Hub's forecast of no change. It has no use for the `population`.

    The median is last week's count. Each week ahead adds one of the past weekly changes, up or
    down, and the result is cut at zero.
    """
    weeks, doubts = _past(series, end)
    for doubt in doubts:
        warn(doubt)
    known = weeks.dropna().to_numpy()
    changes = np.concatenate([np.diff(known), -np.diff(known)])
    # Evenly spaced quantiles stand in for random draws, so that there is no seed.
    grid, spread, rows = (np.arange(200) + 0.5) / 200, np.zeros(1), []
    changes = np.quantile(changes, grid)
    for _ in range(WEEKS):
        sums = np.sort(np.add.outer(spread, changes), axis=None)
        spread = sums[(grid * len(sums)).astype(int)]
        row = np.interp(LEVELS, np.linspace(0, 1, len(sums)), sums)
        rows.append((row - row[::-1]) / 2)
    quantiles = np.maximum(max(known[-1], 0) + np.array(rows), 0)
    return Forecast(
        _table(quantiles, weeks),
        weeks,
        death_series.region_of(series),
        tuple(doubts),
        _code=_hub_code(series),
    )
