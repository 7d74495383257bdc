"""`backtest`: replay the past to a forecaster, and score it by the Forecast Hub's rules."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from .. import data
from ..checks.quantities import ParameterError, as_date, unknown
from ..fitting import replays
from ..fitting.fit_warnings import gathered, warn
from ..fitting.forecasts import LEVELS, SATURDAY, WEEKS, Forecast, scored
from ..fitting.results import Fit
from . import death_series
from .death_series import weeks_of
from .death_warnings import of_rates, of_slice
from .forecasting import baseline

Forecaster = Callable[..., Any]
OF_A_FIT = "To score any other kind, pass the fit itself: backtest(found, dates=[...])."
WARM_UP = 8  # weeks from the first death to the first forecast, by default


def quantiles_of(answer: Any) -> Any:
    """What a forecaster returned, as an array of four weeks by 23 levels."""
    if isinstance(answer, Forecast) and not (answer.is_flow and answer.every == 7):
        raise ParameterError(f"The forecast is not of weekly totals. {OF_A_FIT}")
    table = getattr(answer, "quantiles", answer)
    try:
        if isinstance(table, pd.DataFrame) and table.shape[1] == len(LEVELS):
            table = table.sort_index(axis=1) if table.columns.dtype.kind == "f" else table
        values = np.array(table, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape not in ((WEEKS,), (WEEKS, len(LEVELS))):
        found = f"has the shape {values.shape}" if values.size > 1 else f"is {answer!r:.40}"
        raise ParameterError(
            f"The forecast {found}. Return {WEEKS} weekly totals, or {WEEKS} rows of "
            f"{len(LEVELS)} quantiles."
        )
    if not np.isfinite(values).all():
        raise ParameterError("The forecast has a value that is missing or infinite.")
    values = values.reshape(WEEKS, -1) + np.zeros(len(LEVELS))
    if (np.diff(values) < -1e-9 * np.abs(values).max()).any():
        raise ParameterError("The forecast's quantiles fall: order them from 0.01 up to 0.99.")
    return values


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """`scores` has a row for each region, date and week ahead, with the baseline's beside it."""

    scores: pd.DataFrame

    @property
    def _ahead(self) -> str:
        return "weeks_ahead" if "weeks_ahead" in self.scores else "days_ahead"

    def summary(self, by: Any = None) -> pd.DataFrame:
        """The mean scores, by how far ahead or `by` another column. Under 1 beats the baseline."""
        means = self.scores.groupby(self._ahead if by is None else by).mean(numeric_only=True)
        means = pd.concat([means, self.scores.mean(numeric_only=True).to_frame("All").T])
        ratios = {f"relative_{k}": means[k] / means[f"baseline_{k}"] for k in ("wis", "error")}
        return means.assign(**ratios)[["wis", *ratios, "within_50", "within_95"]]

    @property
    def relative_wis(self) -> float:
        """The mean weighted interval score, over the baseline's."""
        return float(self.scores["wis"].sum() / self.scores["baseline_wis"].sum())

    @property
    def coverage(self) -> float:
        """The share of 95% intervals that held the truth."""
        return float(self.scores["within_95"].mean())

    def __repr__(self) -> str:
        rows = [
            f"{week!s:<11} {wis:>8{',.1f' if wis >= 1 else '.2g'}} {relative:>13.2f} "
            f"{error:>15.2f} {half:>7.0%} {most:>7.0%}"
            for week, wis, relative, error, half, most in self.summary().itertuples()
        ]
        heading = "      WIS  Relative WIS  Relative error  In 50%  In 95%"
        heading = self._ahead.replace("_", " ").capitalize().ljust(11) + heading
        count = len(self.scores.groupby(["region", "date"]))
        return "\n".join([f"{count:,} forecasts, against the baseline", heading, *rows])


def _takes_population(forecaster: Forecaster) -> bool:
    if not callable(forecaster):
        raise ParameterError(f"Pass the forecaster itself, and not {forecaster!r:.40}.")
    taken = inspect.signature(forecaster).parameters
    second = [each for each in taken.values() if each.default is each.empty][1:2]
    return "population" in taken or bool(second and second[0].kind != second[0].VAR_KEYWORD)


def asker(forecaster: Forecaster) -> Callable[[pd.Series, Any], Any]:
    """A forecaster as a function of the deaths and the population, however it takes them."""
    if not _takes_population(forecaster):
        return lambda deaths, people: forecaster(deaths)
    if "population" in inspect.signature(forecaster).parameters:
        return lambda deaths, people: forecaster(deaths, population=people)
    return forecaster


def _pasts(
    name: str, series: Any, daily: pd.Series, dates: Any, what: str
) -> dict[pd.Timestamp, pd.DataFrame]:
    """The deaths as they were known on each of the dates, by the day of their last report."""
    if dates is None:
        days = daily.index[daily.fillna(0).cumsum() > 0][7 * WARM_UP : -7 * WEEKS]
        days = days[days.day_of_week == SATURDAY]
    else:
        days = [pd.Timestamp(as_date("A date", day)) for day in dates]
    first, last = daily.first_valid_index(), daily.index[-1]
    pasts: dict[pd.Timestamp, pd.DataFrame] = {}
    for day in days:
        if not first < day <= last - pd.Timedelta(days=7):
            raise ParameterError(
                f"{name} has no week both before and after {day.date()}: it runs from "
                f"{first.date()} to {last.date()}. {OF_A_FIT}"
            )
        known = death_series.deaths_of(series, "forecast", day, what)
        known = known[: known["daily"].last_valid_index()]
        if dates is not None or (weeks_of(known["daily"]).iloc[-8:] >= 0).sum() > 2:
            pasts.setdefault(known.index[-1], known)
    return pasts


def backtest(
    forecaster: Forecaster | Fit,
    regions: Any = None,
    dates: Iterable[Any] | None = None,
    *,
    population: float | Mapping[str, float] | None = None,
) -> Backtest:
    """Score a forecaster from many past dates: `backtest(forecast, ["Ohio", "Texas"])`.

    `forecaster(deaths, population)` gets a Series of daily deaths that ends on the date. It returns
    a `Forecast`, four rows of 23 quantiles, or just four weekly totals. `regions` is one series, a
    list of bundled regions, or a dictionary of series, with a `population` for each. `dates` are by
    default every Saturday from eight weeks after the first death to four weeks before the end.
    No report after the date is seen, but rows that their publisher has revised since stay revised.
    Each `FitWarning` is raised once, with the first place and date that drew it.

    `backtest(found, dates=[7, 8, 9])` takes a fit of any model in place of all that. It is made
    again from the observations up to each day or date, and its own `forecast` is scored.
    """
    dates = (
        dates if dates is None else [dates] if isinstance(dates, str | date | int) else list(dates)
    )
    if isinstance(forecaster, Fit):
        if regions is not None:
            raise ParameterError(
                "A fit has its own observations: write backtest(found, dates=...)."
            )
        return Backtest(replays.of_fit(forecaster, dates))
    if isinstance(regions, pd.Series) and pd.api.types.is_numeric_dtype(regions.index):
        ask = asker(forecaster)
        with gathered() as found:
            scores = replays.of_function(lambda past: ask(past, population), regions, dates)
        for doubt in dict.fromkeys(found):
            warn(doubt)
        return Backtest(scores)
    ask, tables = asker(forecaster), []
    doubted: dict[str, list[str]] = {}
    if isinstance(regions, list | tuple):
        listed = regions
        regions = {death_series.region_of(each) or i: each for i, each in enumerate(listed)}
        if len(regions) < len(listed):
            raise ParameterError("Two of the series have one name: pass a dictionary of them.")
    named = regions if isinstance(regions, Mapping) else {death_series.region_of(regions): regions}
    for name in population.keys() - named.keys() if isinstance(population, Mapping) else ():
        raise ParameterError(f"In population: {unknown('region', name, map(str, named))}")
    for name, series in named.items():
        what = series.what if isinstance(series, data.CountSeries) else "deaths"
        daily = death_series.deaths_of(series, "forecast", what=what)["daily"]
        people = population.get(name) if isinstance(population, Mapping) else population
        people = death_series.population_of(series) if people is None else people
        if people is None and _takes_population(forecaster):
            raise ParameterError(f"Give the population of {name or 'the series'}.")
        label = {"region": death_series.region_of(series)} if death_series.american(series) else {}
        table = data.deaths(series) if isinstance(series, str) else series
        for day, known in _pasts(name or "The series", table, daily, dates, what).items():
            whole = daily.reindex(pd.date_range(daily.index[0], day + pd.Timedelta(weeks=WEEKS)))
            truth = weeks_of(whole).to_numpy()[-WEEKS:]
            # A new array, since a slice would still be attached to the future.
            past = pd.Series(
                known["daily"].to_numpy().copy(),
                pd.date_range(known.index[0], day),
                name=f"daily_{what}",
            )
            past.attrs = label
            case = f"{name or 'the series'} from {day.date()}"
            try:
                rival = scored(quantiles_of(baseline(past)), truth)
                with gathered() as found:
                    own = scored(quantiles_of(ask(past, people)), truth)
            except Exception as error:
                error.add_note(f"In the forecast of {case}.")
                raise
            for doubt in dict.fromkeys([*of_rates(known), *of_slice(known), *found]):
                doubted.setdefault(doubt, []).append(case)
            keys = {"region": name, "date": day, "weeks_ahead": range(1, WEEKS + 1)}
            beside = {f"baseline_{key}": rival[key] for key in ("wis", "error")}
            tables.append(pd.DataFrame(keys | {"observed": truth} | own | beside))
    if not tables:
        raise ParameterError(
            f"There is no date to forecast from: give dates=, or over {WARM_UP + WEEKS} weeks."
        )
    for doubt, (first, *others) in doubted.items():
        more = f", and {len(others):,} more of the {len(tables):,}" if others else ""
        warn(f"In the forecast of {first}{more}: {doubt}")
    return Backtest(pd.concat(tables).dropna(subset="observed").reset_index(drop=True))
