"""Check a user's observations, and set them on a model's own calendar."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..checks import values as parts
from ..checks.quantities import ParameterError, number_between, unknown
from ..checks.values import as_when, day_of
from ..model.definition import Model
from .evidence import Observed
from .likelihoods import LIKELIHOODS
from .periods import regrouped, spans_of

DAYS = r"(?<![a-z])(days?|dates?|t|time)(?![a-z])"  # in the name of an index
FLOWS = r"^(?!.*(cum|total)).*(?<![a-z])(daily|new|incidence|per_day)(?![a-z])"  # of a quantity


class Options(NamedTuple):
    """What `fit` was told about how a series was observed. None is for what it was not told."""

    likelihood: Any = None
    noise: Any = None
    people: Any = None
    reported: Any = None

    def of(self, quantity: str, quantities: list[str]) -> Options:
        """One series' own, since each option may be a dictionary by quantity."""
        own = []
        for name, given in self._asdict().items():
            if isinstance(given, Mapping):
                for key in given:
                    if key not in quantities:
                        raise ParameterError(f"In {name}: {unknown('series', key, quantities)}")
                given = given.get(quantity)
            own.append(given)
        return Options(*own)


def _column(series: Any, quantity: str) -> pd.Series:
    """One series of numbers, from a run, a table or anything that pandas takes for one."""
    series = getattr(series, "frame", series)
    if isinstance(series, str):
        raise ParameterError(f"The observations of {quantity} are the text {series!r:.40}.")
    if isinstance(series, pd.DataFrame):
        if quantity not in series and series.shape[1] > 1:
            raise ParameterError(f"The table has no column {quantity!r}: pass the one to match.")
        series = series[quantity] if quantity in series else series.iloc[:, 0]
    try:
        return pd.Series(series).astype(float)
    except (ValueError, TypeError) as error:
        raise ParameterError(f"The observations are not one series of numbers: {error}.") from None


def _doubts_of_index(index: pd.Index) -> Iterator[str]:
    """An index that does not say that it holds days."""
    name = str(index.name).lower()
    if isinstance(index, pd.PeriodIndex) and index.freqstr != "D":
        yield (
            "Each observation was taken to be from the first day of its period. To choose the "
            "day, pass series.to_timestamp(how='start') or how='end'."
        )
    if not pd.api.types.is_numeric_dtype(index) or re.search(DAYS, name):
        return
    if index.name is not None:
        yield (
            f"The index {index.name!r} was taken to count days since day 0. If it does, name it "
            "'day'. If not, index the observations by day or by date."
        )
    elif isinstance(index, pd.RangeIndex) and (index.start, index.step) == (0, 1):  # row numbers
        yield (
            "The observations have no days or dates, so they were taken to be from days 0 to "
            f"{len(index) - 1}. Say which with pd.Series(values, pd.Index(days, name='day'))."
        )


def _between(series: pd.Series, model: Model, start: Any, end: Any) -> pd.Series:
    """The observations from `start` to `end`, by days since day 0."""

    def day(name: str, when: Any) -> float:
        return day_of(as_when(name, when), model.start)

    series = series.set_axis([day("An observation's date", when) for when in series.index])
    series = series.sort_index().loc[
        None if start is None else day("start", start) : None if end is None else day("end", end)
    ]
    if not series.any():
        raise ParameterError("There is nothing to fit: the observations are all missing or zero.")
    for wrong, cause in [
        (series.index < 0, "is before day 0: begin the model sooner, or give start="),
        (series.index % 1 != 0, "is not a whole day"),
        (series.index.duplicated(), "has two observations: keep one"),
        (series.abs() == float("inf"), "has an infinite value"),
    ]:
        if wrong.any():
            raise ParameterError(f"Day {series.index[wrong][0]:g} of the observations {cause}.")
    return series


def _flow_spans(given: Any, days: Any, model: Model, quantity: str) -> Any:
    """The days that each count of a flow covers."""
    if isinstance(given, pd.PeriodIndex):
        lengths = (given.end_time - given.start_time).days + 1
        by_day = pd.Series(lengths, (given.end_time - pd.Timestamp(model.start)).days)
        return by_day[~by_day.index.duplicated()].loc[days].to_numpy()
    dates = None if model.start is None else pd.Timestamp(model.start) + pd.to_timedelta(days, "D")
    spans = spans_of(days, dates)
    if spans is None:
        raise ParameterError(
            f"The counts of {quantity} are not evenly spaced, so the days that each covers are "
            "not known. Date each by its last day, or fit their .cumsum() to a running total."
        )
    return spans


def _as_counts(observed: Observed, model: Model) -> Observed:
    """Whole numbers of people. Reports that were spread over their days are added up by week."""
    name, values = observed.quantity, observed.values
    if observed.is_flow and (values % 1).any() and (observed.spans == 1).all():
        for last in observed.days[-7:][::-1]:
            ends = np.arange(last, 0, -7)[::-1]
            weeks = regrouped(values, observed.days, observed.spans, ends, 7)
            known = ~np.isnan(weeks)
            if known.sum() > 1 and not (weeks[known] % 1).any():
                rows = {"values": weeks[known], "days": ends[known]}
                observed = dataclasses.replace(observed, spans=np.full(known.sum(), 7), **rows)
                break
    wrong = (observed.values < 0) | (np.abs(observed.values - observed.values.round()) > 1e-6)
    if wrong.any():
        raise ParameterError(
            f"The {observed.likelihood.name} likelihood is for counts, and {name} is "
            f"{observed.values[wrong][0]:g} on day {observed.days[wrong][0]}. Give the counts "
            "themselves, blank any that are negative, or use likelihood='normal'."
        )
    states = np.hstack([np.ravel(each) for each in model.declaration().first().values()])
    is_own = name.partition("[")[0] in model.declaration().states or observed.is_flow
    is_share = is_own and not model.hints.kept  # a model that keeps its own columns has its units
    if is_share and observed.people == 1 and np.isclose(states.sum(), 1) and values.max() > 2:
        raise ParameterError(
            f"The model's states add up to 1, and {name} was counted up to {values.max():,.0f}. "
            "Say how many people a share of 1 stands for, as in people=1000."
        )
    return dataclasses.replace(observed, values=observed.values.round())


def _known_noise(observed: Observed, noise: Any, model: Model) -> Observed:
    """The noise as it was given: one number, or a series with one for each observation."""
    if not observed.likelihood.noise_name:
        raise ParameterError("The Poisson likelihood has no noise to set: leave noise out.")
    if isinstance(noise, pd.Series):
        days = [day_of(as_when("A date in noise", when), model.start) for when in noise.index]
        by_day = dict(zip(days, noise, strict=True))
        given = [by_day.get(day, np.nan) for day in observed.days]
        names = [f"noise on day {day}" for day in observed.days]
        noise = np.array(
            [number_between(*pair, 1e-300, 1e300) for pair in zip(names, given, strict=True)]
        )
    else:
        noise = number_between("noise", noise, 1e-300, 1e300)
    return dataclasses.replace(observed, noise=noise, knows_noise=True)


def as_observed(observed: Observed, options: Options, model: Model) -> Observed:
    """Observations, with what the user has said of how they were made."""
    changes: dict[str, Any] = {}
    if options.likelihood is not None:
        name = re.sub("[-_]", " ", str(options.likelihood).lower())
        if name not in LIKELIHOODS:
            raise ParameterError(unknown("likelihood", options.likelihood, LIKELIHOODS))
        changes["likelihood"] = LIKELIHOODS[name]
    if options.people is not None:
        changes["people"] = number_between("people", options.people, 1, 1e12)
    if isinstance(options.reported, str):
        if options.reported not in model.parameters:
            raise ParameterError(
                f"reported = {options.reported!r} is not a parameter. Add it to the model's, with "
                "a first guess, although the equations need not use it."
            )
        if isinstance(model.values()[options.reported], parts.Schedule | tuple):
            raise ParameterError(f"reported = {options.reported!r} must be a single number.")
        changes["reported"] = options.reported
    elif options.reported is not None:
        changes["reported"] = number_between("reported", options.reported, 1e-9, 1, "a share")
    observed = dataclasses.replace(observed, **changes)
    if observed.likelihood.is_count:
        observed = _as_counts(observed, model)
    if options.noise is not None:
        return _known_noise(observed, options.noise, model)
    return observed.with_first_noise()


def observations(
    series: Any,
    model: Model,
    quantity: str,
    start: Any,
    end: Any,
    *,
    is_flow: bool = False,
    share_out: Callable[[pd.Series], pd.Series] | None = None,
) -> tuple[Observed, list[str]]:
    """A series on a model's days, and any doubts about it.

    A named flow is known to be one, and the caller may know of another. `share_out` spreads late
    counts over their blank days, after which each observation is one day's.
    """
    problem = model.problem()
    if (found := problem.find([quantity])) != [quantity]:
        raise ParameterError(
            f"{quantity} has groups: match one, such as {found[0]!r}, or report their sum."
        )
    named = problem.system.is_daily(quantity)
    is_flow = is_flow or named
    series = _column(series, quantity).dropna()
    given = series.index
    if is_flow and not share_out and isinstance(given, pd.PeriodIndex):
        series = series.set_axis(given.end_time.normalize())
    doubts = list(_doubts_of_index(series.index))
    series = _between(series, model, start, end)

    # A level, such as the number in bed, is simply not seen on a blank day. A count may be late.
    whole = (series % 1 == 0).all() and len(series) > 1
    if share_out and whole:
        series = share_out(series)
    days = series.index.to_numpy().astype(int)
    spans = np.ones(len(days), int)
    if is_flow and not share_out:
        spans = _flow_spans(given, days, model, quantity)
    elif (
        not is_flow and whole and re.search(FLOWS, quantity.lower()) and np.diff(days).mean() > 1.1
    ):
        doubts.append(
            f"Each observation was taken to be one day's {quantity}. If it also counts the "
            "blank days before it, fit a named Flow, or their .cumsum() to a running total."
        )
    observed = Observed(quantity, series.to_numpy(), days, spans, is_flow)
    if named and days[0] == 0:
        if observed.values[0] != 0:
            doubts.append(
                f"{quantity} counts the days up to each row, so the model has none on day 0, and "
                "that observation was left out. Date each count by its last day, or begin the "
                "model sooner."
            )
        observed = observed.only(days > 0)
    return observed, doubts
